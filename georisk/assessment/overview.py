"""What was understood of a study, in a line for each part."""

from collections import Counter, defaultdict

import shapely

from georisk.assessment.inputs import Inputs
from georisk.site.equipment import Equipment
from georisk.site.population import ON_SITE


def overview(inputs: Inputs) -> dict[str, str]:
    spec, site, grid, population = inputs.study.spec, inputs.site, inputs.grids.main, inputs.population
    west, south, east, north = shapely.bounds(site.sources)
    lines = {
        "Study": spec.name,
        "Site": f"latitude {site.middle.latitude:.5f}, longitude {site.middle.longitude:.5f}",
        "Extent": f"sources over {east - west:,.0f} m by {north - south:,.0f} m; effects out to "
        f"{max(inputs.hazards.reach_of.values()):,.0f} m",
        "Rule set": inputs.rules.name,
    }
    if inputs.equipment is not None:
        lines |= _equipment(inputs.equipment)
    lines["Release points"] = str(len(site.places) - len(site.lines))
    if site.lines:
        lines["Release lines"] = f"{len(site.lines)}, {sum(line.length for line in site.lines.values()):,.0f} m in all"
    generated = len(inputs.study.origins)
    lines["Incidents"] = f"{len(spec.incidents)}" + (f", {generated} of them from the equipment" if generated else "")
    lines["Outcomes"] = str(sum(len(incident.outcomes) for incident in spec.incidents))
    lines["Weather classes"] = str(len(spec.weather.classes))
    if (observed := spec.weather.observations) is not None:
        aside = "".join(f"; {count:,} set aside as {why}" for why, count in observed["set_aside"].items())
        lines["Weather file"] = f"{observed['file']}: {observed['hours_used']:,} hours used{aside}"
    totals = {} if population is None else population.totals
    lines["People"] = ", ".join(f"{people:,.0f} by {period}" for period, people in totals.items()) or "no layer"
    if (staff := inputs.audiences.get(ON_SITE)) is not None:
        lines["  on site"] = ", ".join(f"{people.sum():,.0f} by {period}" for period, people in staff.present.items())
    lines |= {f"  layer {i}": line for i, line in enumerate(population.understood if population else [], 1)}
    for title, features in (("Ignition sources", site.ignition), ("Congested areas", site.congestion)):
        if features is not None:
            lines[title] = str(len(features.names))
    if site.boundary is not None:
        lines["Boundary"] = f"{site.boundary.area / 1e4:,.1f} ha"
    lines["Receptors"] = str(len(site.receptor_ids))
    lines |= inputs.planning.understood | inputs.targets.understood
    return lines | {"Raster": f"{grid.cells} by {grid.cells} cells of {grid.cell_size:g} m"}


def _equipment(equipment: Equipment) -> dict[str, str]:
    types = Counter(item.type for item in equipment.items)
    tonnes: dict[str, float] = defaultdict(float)
    for item in equipment.items:
        tonnes[item.spec.substance or ""] += (item.spec.inventory or 0) / 1000
    held = (f"{name} {f'{amount:,.3f}'.rstrip('0').rstrip('.')} t" for name, amount in tonnes.items() if amount)
    return {
        "Equipment": f"{len(equipment.items)} items: " + ", ".join(f"{count} {kind}" for kind, count in types.items()),
        "Inventories": ", ".join(held) or "none given as a mass",
    }
