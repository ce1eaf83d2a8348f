"""Buildings, as OpenStreetMap and cadastres have them, and the people that their type and floor area imply."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk import units
from georisk.arrays import Array
from georisk.findings import INPUT, UNDERSTATED, UNVERIFIED, InputError, caution, some_of
from georisk.gis.ground import ground_areas, unwrapped
from georisk.gis.layers.table import FeatureTable, within
from georisk.gis.population.counts import Counts
from georisk.gis.population.occupancy import Occupancies, type_name
from georisk.gis.population.vectors import FIELDS, FeatureLayer, feature_layer, given_counts
from georisk.study.population import PopulationSpec
from georisk.weather.conditions import PERIODS, Period

BUILDING_FIELDS = ("type", "levels", "height", "floor_area")
# Columns that stand for a field when the study names none. A shapefile cuts names to ten letters.
_LEVELS = (
    "levels",
    "building:levels",
    "building_levels",
    "building_l",
    "building:l",
    "num_floors",
    "storeys",
    "floors",
)
_TYPES = ("building", "type", "class", "use")
# Types that say less than an amenity or shop tag on the same building.
_VAGUE = {"yes", "commercial", "public", "civic", "retail", "residential", "industrial"}
_NOT_A_BUILDING = ""
_HALLS = ("industrial", "warehouse", "agricultural", "assembly", "retail")


@dataclass(frozen=True)
class Buildings:
    """``classes`` has each feature's class, by its name and figures. ``floor_area`` is NaN for a bare point."""

    label: str
    degrees: Array
    classes: pd.DataFrame
    floor_area: Array

    def present(self, period: Period) -> Array:
        by_area = self.floor_area / self.classes["area_per_person"].to_numpy()
        return self.classes["people"].fillna(pd.Series(by_area)).to_numpy() * self.classes[period].to_numpy()

    def described(self) -> str:
        names = self.classes["name"]
        kinds = _tallied(names[names != _NOT_A_BUILDING], 20)
        others = np.count_nonzero(names == _NOT_A_BUILDING)
        return f"{len(names) - others:,} buildings: {kinds}" + (f"; {others:,} other features" if others else "")


def building_layer(table: FeatureTable, spec: PopulationSpec, occupancies: Occupancies) -> FeatureLayer:
    """A building's own count, where the layer has one, stands over the estimate."""
    table.check_fields(*FIELDS, *BUILDING_FIELDS)
    counts = Counts(spec)
    given = given_counts(table, counts)
    estimated = np.isnan(given["day"] + given["night"])
    buildings = _read_buildings(table, occupancies, estimated)
    present = {p: np.where(np.isnan(given[p]), buildings.present(p), given[p]) for p in PERIODS}
    people = present["day"] + present["night"]
    is_line = shapely.get_dimensions(buildings.degrees) == 1
    fault = "it has no floor area to estimate people from. Draw it as a polygon, or give it floor_area or people."
    faults = dict.fromkeys(np.flatnonzero(np.isnan(people)).tolist(), fault)
    table.refuse(faults | dict.fromkeys(np.flatnonzero(is_line & (people > 0)).tolist(), "it is a line. Close it."))
    layer = feature_layer(table, spec, buildings.degrees, present, [buildings.described(), *counts.described()])
    for column in (f"indoor_{period}" for period in PERIODS):
        layer.table[column] = layer.table[column].fillna(buildings.classes[column])
    kinds = buildings.classes["name"].str.replace("_", " ").str.capitalize().astype(object)
    layer.table["name"] = layer.table["name"].mask(layer.table["name"] == "", kinds)
    if people[estimated].any():
        caution(
            UNVERIFIED("people-estimated-from-buildings"),
            f"{table.label}: people are estimated from the type and floor area of buildings, with occupancies that are "
            "generic unless the study gives its own. Give real counts for the buildings that matter most.",
        )
    # Land use and boundaries would make the layer seem to reach farther than its buildings do.
    kept = (buildings.classes["name"] != _NOT_A_BUILDING).to_numpy() | (people > 0)
    return replace(layer, degrees=layer.degrees[kept], table=layer.table[kept])


def buildings_to_fill(table: FeatureTable, occupancies: Occupancies) -> Buildings:
    """What a census is spread onto. In a layer of bare footprints or addresses, any feature may be a home."""
    table.check_fields(*BUILDING_FIELDS)
    is_bare = not any(_has(table, key) for key in (*_TYPES, "man_made", "amenity"))
    return _read_buildings(table, occupancies, np.ones(len(table), dtype=bool), "house" if is_bare else None)


def _read_buildings(
    table: FeatureTable, occupancies: Occupancies, estimated: Array, only: str | None = None
) -> Buildings:
    """``estimated`` marks the features whose class matters, and about which there may be warnings."""
    shapes = unwrapped(table.shapes("Polygon", "Point", "LineString"))
    footprint = ground_areas(shapes)
    names = pd.Series([only] * len(table)) if only else _classify(table, shapes, footprint, occupancies, estimated)
    if (names == _NOT_A_BUILDING).all() and estimated.all():
        raise InputError(f"{table.label}: none of its features is a building. Name its types with fields: {{type: X}}.")
    figures = {name: dict(occupancy) for name, occupancy in occupancies.classes.items()}
    figures[_NOT_A_BUILDING] = {"people": 0, "levels": 1, "day": 0, "night": 0, "home": False}
    classes = pd.DataFrame.from_dict(figures, orient="index").astype(float).loc[names].reset_index(names="name")
    levels = _measure(table, next((name for name in _LEVELS if _has(table, name)), "levels"), units.NUMBER, 200)
    storeys = np.maximum(
        np.floor(_measure(table, "height", units.LENGTH, 1e3) / occupancies.figures["storey_height"]), 1
    )
    # A hall is one storey however tall it is.
    storeys[classes["name"].isin(_HALLS)] = np.nan
    levels = pd.Series(np.maximum(levels, 1)).fillna(pd.Series(storeys)).fillna(classes["levels"]).to_numpy()
    floor_area = _measure(table, "floor_area", units.AREA, 1e7)
    floor_area = np.where(np.isnan(floor_area), np.where(footprint > 0, footprint * levels, np.nan), floor_area)
    return Buildings(table.label, shapes, classes, floor_area)


def _classify(table: FeatureTable, shapes: Array, footprint: Array, known: Occupancies, estimated: Array) -> pd.Series:
    """Each feature's class."""
    column = "type" if table.is_mapped("type") else next((name for name in _TYPES if _has(table, name)), "type")
    # Spreadsheets and YAML turn OpenStreetMap's yes and no into true and false.
    written = _tag(table, column).replace({"true": "yes", "false": "no"})
    is_osm = str(table.column(column)).strip().lower() == "building"
    is_building = (written != "no") & (written.notna() | (not is_osm))
    written = written.fillna("yes")
    by_type = written.map(known.class_of)
    structure, amenity, land = (_tag(table, key).map(known.class_of) for key in ("man_made", "amenity", "landuse"))
    by_tag = amenity.fillna(_tag(table, "tourism").map(known.class_of))
    for key, name in (("shop", "retail"), ("office", "office")):
        by_tag = by_tag.mask(by_tag.isna() & _tag(table, key).notna(), name)
    # Toilets or a cycle shed in a building do not empty it, unless that is all that is known of it.
    is_vague = written.isin(_VAGUE) & ((by_tag != "empty") | (written == "yes"))
    names = by_type.mask(is_vague & by_tag.notna(), by_tag).fillna(by_tag).fillna(structure).astype(object)
    names = names.mask((structure == "empty") & (by_type.isna() | written.isin(_VAGUE)), structure)
    untyped = (names.isna() & is_building).to_numpy()
    grounds = by_tag.fillna(land).where(~is_building & (footprint > 0)).replace("empty", np.nan).dropna()
    names[untyped] = _of_grounds(shapes[untyped], grounds, shapes, footprint)
    by_size = (names.isna() & is_building).to_numpy()
    sizes = [footprint[by_size] <= known.figures[f"largest_untyped_{name}"] for name in ("house", "mixed")]
    names[by_size] = np.select(sizes, ["house", "mixed"], "industrial")
    if (guessed := untyped & estimated).any():
        ways = {"the land they stand on": guessed & ~by_size, "their size": guessed & by_size}
        taken = "; ".join(f"by {way}, {_tallied(names[rows])}" for way, rows in ways.items() if rows.any())
        caution(
            INPUT("building-type-guessed"),
            f"{table.label}: {guessed.sum():,} buildings have no known type ({_tallied(written[guessed])}), and were "
            f"classed {taken}. Give each type a class, as in occupancy: {{'{written[guessed].mode()[0]}': house}}.",
        )
    is_land = _tag(table, "landuse").notna() | (structure == "empty") | (written == "no")
    if len(skipped := np.flatnonzero(~is_building & ~is_land & estimated)):
        caution(
            UNDERSTATED("features-not-buildings"),
            f"{table.label}: {len(skipped):,} features are not tagged as buildings, and hold nobody: "
            f"{some_of(map(table.feature, skipped.tolist()))}. Give them people, or leave them out with where.",
        )
    return names.where(is_building, _NOT_A_BUILDING)


def _of_grounds(buildings: Array, grounds: pd.Series, shapes: Array, areas: Array) -> Array:
    """The class of the smallest of the grounds, such as a school's or an industrial estate, that each stands in."""
    largest_first = grounds.index.to_numpy()[np.argsort(-areas[grounds.index], kind="stable")]
    ground, building = shapely.STRtree(shapely.point_on_surface(buildings)).query(shapes[largest_first], "intersects")
    smallest = np.full(len(buildings), -1)
    np.maximum.at(smallest, building, ground)
    return np.append(grounds[largest_first].to_numpy(dtype=object), np.array([None]))[smallest]


def _has(table: FeatureTable, key: str) -> bool:
    return table.column(key) is not None or (table.column("other_tags") is not None and _tag(table, key).notna().any())


def _cells(table: FeatureTable, key: str) -> pd.Series:
    """A column, or else that key among the other_tags into which GDAL packs most of OpenStreetMap's."""
    if table.column(key) is not None or table.column("other_tags") is None:
        return pd.Series(table.optional(key, lambda cell: cell), dtype=object)
    packed = pd.Series(table.optional("other_tags", str), dtype=object)
    return packed.str.extract(f'"{key}"=>"([^"]*)"', expand=False).astype(object)


def _tag(table: FeatureTable, key: str) -> pd.Series:
    cells = _cells(table, key)
    return cells.map({cell: type_name(cell) for cell in cells.dropna().unique()}).astype(object)


def _measure(table: FeatureTable, key: str, kind: units.Kind, most: float) -> Array:
    """NaN where not given. Volunteers' tags hold anything, so one that cannot be read only warns."""
    unread = []

    def read(cell: Any) -> float:
        try:
            return within(kind, 0, most)(cell) or np.nan
        except InputError:
            unread.append(cell)
            return np.nan

    if table.column(key) is None and table.column("other_tags") is not None:
        values = _cells(table, key).map(read, na_action="ignore").tolist()
    else:
        values = (table.optional if kind is units.NUMBER else table.quantities)(key, read)
    if unread:
        caution(
            INPUT("building-size-unreadable"),
            f"{table.label}: {len(unread):,} values of {key} cannot be read "
            f"({some_of(map(repr, dict.fromkeys(unread)))}), so those buildings were sized without them. Correct them.",
        )
    return np.array(values, dtype=np.float64)


def _tallied(names: pd.Series, most: int = 10) -> str:
    return some_of((f"{many:,} {name}" for name, many in names.value_counts().items()), most)
