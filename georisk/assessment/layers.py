"""The vector layers of a result."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.assessment.inputs import Inputs
from georisk.engine.contours import polygons_of
from georisk.engine.people_samples import Samples
from georisk.footprints import Drawn, Term, Zone
from georisk.risk.hazards import Hazards
from georisk.risk.kilometres import Kilometre
from georisk.risk.surface import Surface
from georisk.risk.totals import EXPECTED_DEATHS
from georisk.site.drawing import SiteLayer
from georisk.site.equipment import Equipment
from georisk.site.population import ON_SITE, PUBLIC
from georisk.weather.conditions import PERIODS

_OUTLINE_LETHALITY = 0.01
# People are drawn this far beyond the effects, to show what surrounds the contours.
_SURROUNDINGS = 3000.0
_ZONE_COLUMNS = ["incident", "outcome", "weather", "at", "lethality", "wind_from", "reach_m", "frequency"]


def site_layers(inputs: Inputs, outcomes: pd.DataFrame, kilometres: list[Kilometre]) -> dict[str, SiteLayer]:
    site = inputs.site
    layers = {"releases": (pd.DataFrame({"id": list(site.places)}), [site.shape_of(source) for source in site.places])}
    if inputs.equipment is not None:
        layers["equipment"] = (_equipment(inputs.equipment, outcomes), list(site.equipment.values()))
    if site.boundary is not None:
        layers["boundary"] = (pd.DataFrame({"area_m2": [site.boundary.area]}), [site.boundary])
    if kilometres:
        rows = [(each.line, each.start, each.end, each.curve.expected_deaths) for each in kilometres]
        table = pd.DataFrame(rows, columns=["line", "from_m", "to_m", EXPECTED_DEATHS])
        layers["worst_kilometres"] = (table, [each.shape for each in kilometres])
    return {name: SiteLayer.of(site.frame, *layer) for name, layer in layers.items()}


def _equipment(equipment: Equipment, outcomes: pd.DataFrame) -> pd.DataFrame:
    rows = [(item.id, item.type, item.spec.substance, item.spec.inventory) for item in equipment.items]
    table = pd.DataFrame(rows, columns=["id", "type", "substance", "inventory_kg"]).astype({"inventory_kg": float})
    totals = outcomes.groupby("at").agg({"reach_m": "max", EXPECTED_DEATHS: "sum", "share_of_risk": "sum"})
    return table.join(totals, on="id")


def population_layer(inputs: Inputs, surface: Surface, samples: Samples, by_chains: dict[str, Array]) -> SiteLayer:
    """With where the expected deaths fall, from the samples. They add up to the F-N curve's to within the sampling."""
    site, population, inside = inputs.site, inputs.population, np.flatnonzero(samples.part)
    assert population is not None
    people, shape, risk = (
        population.people,
        samples.shape[inside],
        surface.sheltered_at(samples.x[inside], samples.y[inside]),
    )
    counts = [people.counted(period, *where)[shape] for period in PERIODS for where in ((1, 0), (0, 1))]
    deaths = np.bincount(shape, samples.part[inside] * (risk * counts).sum(axis=0), len(people.shapes)).astype(float)
    deaths[population.on_site] += by_chains.get(ON_SITE, 0)
    deaths[~population.on_site] += by_chains.get(PUBLIC, 0)
    near = people.within(_SURROUNDINGS, shapely.union(inputs.grids.in_range.envelope, site.sources.envelope))
    table = population.table.drop(columns="layer").assign(**{EXPECTED_DEATHS: deaths})
    return SiteLayer(site.frame, table.iloc[near].reset_index(drop=True), people.shapes[near])


def effect_zones(hazards: Hazards, outcomes: pd.DataFrame) -> SiteLayer:
    """Each outcome's outline in each weather class, in the wind that most often brings it.

    Along a line it is drawn at the middle, and a drifting cloud at its largest.
    """
    outline_of, likeliest = cache(outline), cache(lambda wind: wind.likeliest)
    drawn = [(i, *outline_of(s.modelled.terms)) for i, s in enumerate(hazards.scenarios)]
    drawn = [row for row in drawn if not row[2].is_empty]
    scenarios = [hazards.scenarios[i] for i, _, _ in drawn]
    wind_from = np.array([likeliest(next(iter(scenario.winds.values()))) for scenario in scenarios])
    places = np.array([(p.x, p.y, p.north) for p in (hazards.site.places[s.at] for s in scenarios)]).reshape(-1, 3)
    shapes = np.array([shape for _, _, shape in drawn], dtype=object)
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    offsets, reach = points[:, 0] + 1j * points[:, 1], np.zeros(len(shapes))
    np.maximum.at(reach, owner, np.abs(offsets))
    laid = offsets * np.exp(1j * np.radians(270 - wind_from - places[:, 2]))[owner]
    shapes = shapely.set_coordinates(shapes, np.column_stack([laid.real, laid.imag]) + places[owner, :2])
    table = outcomes.iloc[[i for i, _, _ in drawn]].reset_index(drop=True)
    table = table.assign(lethality=[level for _, level, _ in drawn], wind_from=wind_from, reach_m=reach)
    return SiteLayer(hazards.site.frame, table[_ZONE_COLUMNS], shapes)


def outline(terms: Sequence[Term]) -> tuple[float, shapely.Geometry]:
    """The lethality at the outline, and the outline: a zone's own edge, or where a field falls to 1 %."""
    levels, outlines = [], []
    for footprint, shares in terms:
        if shares.unprotected:
            level = (
                footprint.lethality_inside if isinstance(footprint, Zone) else max(_OUTLINE_LETHALITY, footprint.cutoff)
            )
            shape = footprint.outline(level)
            levels.append(level)
            outlines.append(shape.simplify(footprint.reach * 2e-5) if isinstance(footprint, Drawn) else shape)
    if len(outlines) == 1:
        return levels[0], outlines[0]
    return min(levels, default=0.0), polygons_of(shapely.union_all([polygons_of(shape) for shape in outlines]))
