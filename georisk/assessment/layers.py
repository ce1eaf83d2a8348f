"""The vector layers of a result, kept in the site frame until they are asked for in some coordinate system."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from georisk.arrays import Array
from georisk.assessment.preparation import Prepared
from georisk.assessment.tables import EXPECTED_DEATHS
from georisk.engine.contours import polygons_of
from georisk.engine.people import People
from georisk.footprints import Drawn, Term, Zone
from georisk.gis.frame import SiteFrame
from georisk.risk.calculation import Risks
from georisk.risk.kilometres import Kilometre
from georisk.site.equipment import Equipment
from georisk.weather.conditions import PERIODS

_OUTLINE_LETHALITY = 0.01
# People are drawn this far beyond the effects, to show what surrounds the contours.
_SURROUNDINGS = 3000.0
_ZONE_COLUMNS = ["incident", "outcome", "weather", "at", "lethality", "wind_from", "reach_m", "frequency"]


@dataclass(frozen=True)
class SiteLayer:
    frame: SiteFrame
    table: pd.DataFrame
    shapes: Array

    def in_crs(self, crs: CRS) -> GeoDataFrame:
        shapes = self.frame.shapes_to(crs, self.shapes)
        # Projecting can fold a sliver over itself.
        for row in np.flatnonzero(~shapely.is_valid(shapes)):
            shapes[row] = polygons_of(shapes[row])
        return GeoDataFrame(self.table.copy(), geometry=shapes, crs=crs)


def site_layers(
    prepared: Prepared,
    risks: Risks,
    contours: dict[float, shapely.MultiPolygon],
    outcomes: pd.DataFrame,
    kilometres: list[Kilometre],
) -> dict[str, SiteLayer]:
    site = prepared.site
    areas = np.array(list(contours.values()), dtype=object)
    layers = {
        "contours": (pd.DataFrame({"level": np.array(list(contours)), "area_m2": shapely.area(areas)}), areas),
        "effect_zones": _effect_zones(prepared, outcomes),
        "releases": (pd.DataFrame({"id": list(site.places)}), [site.shape_of(source) for source in site.places]),
        "receptors": (pd.DataFrame({"id": site.receptor_ids, "individual_risk": risks.receptors}), site.receptors),
    }
    if prepared.equipment is not None:
        layers["equipment"] = (_equipment(prepared.equipment, outcomes), list(site.equipment.values()))
    if site.boundary is not None:
        layers["boundary"] = (pd.DataFrame({"area_m2": [site.boundary.area]}), [site.boundary])
    if kilometres:
        rows = [(each.line, each.start, each.end, each.curve.expected_deaths) for each in kilometres]
        table = pd.DataFrame(rows, columns=["line", "from_m", "to_m", EXPECTED_DEATHS])
        layers["worst_kilometres"] = (table, [each.shape for each in kilometres])
    if (population := prepared.population) is not None:
        near = population.people.within(_SURROUNDINGS, shapely.union(prepared.in_range.envelope, site.sources.envelope))
        table = population.table.drop(columns="layer").assign(
            **{EXPECTED_DEATHS: _deaths_by_shape(population.people, risks)}
        )
        layers["population"] = (table.iloc[near].reset_index(drop=True), population.people.shapes[near])
    return {
        name: SiteLayer(site.frame, table, np.array(shapes, dtype=object)) for name, (table, shapes) in layers.items()
    }


def _equipment(equipment: Equipment, outcomes: pd.DataFrame) -> pd.DataFrame:
    rows = [(item.id, item.type, item.spec.substance, item.spec.inventory) for item in equipment.items]
    table = pd.DataFrame(rows, columns=["id", "type", "substance", "inventory_kg"]).astype({"inventory_kg": float})
    totals = outcomes.groupby("at").agg({"reach_m": "max", EXPECTED_DEATHS: "sum", "share_of_risk": "sum"})
    return table.join(totals, on="id")


def _deaths_by_shape(people: People, risks: Risks) -> Array:
    """Where the expected deaths fall, from the samples. They add up to the F-N curve's to within the sampling."""
    samples = risks.samples
    counts = [people.counted(period, *where)[samples.shape] for period in PERIODS for where in ((1, 0), (0, 1))]
    return np.bincount(samples.shape, samples.part * (risks.at_samples[1:] * counts).sum(axis=0), len(people.shapes))


def _effect_zones(prepared: Prepared, outcomes: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """Each outcome's outline in each weather class, in the wind that most often brings it.

    Along a line it is drawn at the middle, and a drifting cloud at its largest.
    """
    outline_of, likeliest = cache(outline), cache(lambda wind: wind.likeliest)
    drawn = [(i, *outline_of(s.modelled.terms)) for i, s in enumerate(prepared.scenarios)]
    drawn = [row for row in drawn if not row[2].is_empty]
    scenarios = [prepared.scenarios[i] for i, _, _ in drawn]
    wind_from = np.array([likeliest(next(iter(scenario.winds.values()))) for scenario in scenarios])
    places = np.array([(p.x, p.y, p.north) for p in (prepared.site.places[s.at] for s in scenarios)]).reshape(-1, 3)
    shapes = np.array([shape for _, _, shape in drawn], dtype=object)
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    offsets, reach = points[:, 0] + 1j * points[:, 1], np.zeros(len(shapes))
    np.maximum.at(reach, owner, np.abs(offsets))
    laid = offsets * np.exp(1j * np.radians(270 - wind_from - places[:, 2]))[owner]
    shapes = shapely.set_coordinates(shapes, np.column_stack([laid.real, laid.imag]) + places[owner, :2])
    table = outcomes.iloc[[i for i, _, _ in drawn]].reset_index(drop=True)
    table = table.assign(lethality=[level for _, level, _ in drawn], wind_from=wind_from, reach_m=reach)
    return table[_ZONE_COLUMNS], shapes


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
