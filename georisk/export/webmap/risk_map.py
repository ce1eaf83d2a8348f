"""The map of a run."""

from pathlib import Path

import numpy as np
import shapely

from georisk.assessment.results import Results
from georisk.export.bands import apart
from georisk.export.style import LEVEL_COLOURS, band_name, power_of_ten
from georisk.export.webmap import loads as map_loads
from georisk.export.webmap import planning as map_planning
from georisk.export.webmap import site as map_site
from georisk.export.webmap.outcomes import packed_outcomes
from georisk.export.webmap.page import WebMap
from georisk.export.webmap.people import add_people
from georisk.export.webmap.surface import risk_surface
from georisk.export.webmap.uncertainty import add_uncertainty
from georisk.site.drawing import SiteLayer

_ALWAYS_IN_VIEW, _FENCES_ACROSS = 1e-6, 6


def write_risk_map(results: Results, path: Path) -> None:
    layers, inputs = results._layers, results._inputs
    page = WebMap(results.summary["name"], inputs.site.frame, inputs.study.spec.map)
    surface, notes = risk_surface(results)
    page.add_drawn("Risk surface", "surface", group="Risk", ramp=sorted(LEVEL_COLOURS.items()))
    _add_contours(page, layers["contours"])
    if not len(layers["contours"].shapes):
        notes.append("No cell of the raster reaches 10⁻⁸ a year.")
    if results._uncertainty is not None:
        add_uncertainty(page, results)
    map_planning.add_planning_zones(page, results)
    if "population" in layers:
        notes += add_people(page, layers["population"])
    map_planning.add_verdicts(page, results)
    if "load_contours" in layers:
        map_loads.add_load_contours(page, layers["load_contours"])
    map_site.add_zones(page, layers["effect_zones"])
    map_site.add_surroundings(page, results)
    if "buildings" in layers:
        map_loads.add_buildings(page, layers["buildings"])
    map_site.add_sources(page, layers)
    if "escalation" in layers:
        map_loads.add_escalation(page, layers["escalation"])
    map_site.add_receptors(page, layers["receptors"])
    outcomes, left_out = packed_outcomes(results)
    page.embed(surface=surface, views=_views(results), **outcomes)
    page.save(path, _opening_view(layers), notes + left_out, results.warnings)


def _add_contours(page: WebMap, contours: SiteLayer) -> None:
    levels, bands = contours.table["level"].tolist(), apart(contours.shapes)
    styles = [
        {"color": LEVEL_COLOURS[v], "weight": 1.5, "fillColor": LEVEL_COLOURS[v], "fillOpacity": 0.45} for v in levels
    ]
    names = [band_name(level) for level in levels]
    drawn = np.flatnonzero(~shapely.is_empty(bands))[::-1]
    page.add(
        "Individual risk a year",
        bands[drawn],
        [styles[i] for i in drawn],
        [("Individual risk", f"{names[i]} a year") for i in drawn],
        group="Risk",
        key=list(zip(names, styles, strict=True)),
        tags=[power_of_ten(levels[i]) for i in drawn],
        role="risk",
    )


def _sources(layers: dict[str, SiteLayer]) -> list[shapely.Geometry]:
    box = shapely.box(*(shapely.total_bounds(layers["releases"].shapes) + np.array([-20, -20, 20, 20])))
    return [box, *(shape for name in ("boundary", "equipment") if name in layers for shape in layers[name].shapes)]


def _opening_view(layers: dict[str, SiteLayer]) -> list[shapely.Geometry]:
    """A fenced site opens without the faint contours that would leave it a speck, but with the receptors in them."""
    contours, receptors = layers["contours"], layers["receptors"].shapes
    if not len(contours.shapes):
        return [*_sources(layers), *layers["effect_zones"].shapes]
    shown = contours.shapes
    if "boundary" in layers:
        widest = _FENCES_ACROSS * shapely.minimum_bounding_radius(layers["boundary"].shapes[0])
        is_near = shapely.minimum_bounding_radius(shapely.envelope(shown)) < widest
        shown = shown[is_near | (contours.table["level"].to_numpy() >= _ALWAYS_IN_VIEW)]
    return [*_sources(layers), *shown, *receptors[shapely.intersects(contours.shapes[-1], receptors)]]


def _views(results: Results) -> dict[str, list[float]]:
    site = _sources(results._layers)
    everything = [*site, *results._layers["contours"].shapes]
    return {"Site": shapely.total_bounds(site).tolist(), "All": shapely.total_bounds(everything).tolist()}
