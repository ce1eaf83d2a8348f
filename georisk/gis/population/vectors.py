"""Population layers of polygons and points."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.findings import INPUT, InputError, caution, some_of
from georisk.gis.frame import ELLIPSOID
from georisk.gis.ground import Discs, Surroundings, ground_areas, repair, unwrapped
from georisk.gis.layers.table import FeatureTable, yes_or_no
from georisk.gis.population.counts import DENSEST, Counts, code_tally, warn_of_codes
from georisk.gis.population.coverage import extent_of
from georisk.gis.population.placed import PEOPLE, Placed
from georisk.study.population import PopulationSpec
from georisk.study.weather import read_share
from georisk.weather.conditions import PERIODS, Period

COUNT_FIELDS = ("people", "people_day", "people_night")
FIELDS = (*COUNT_FIELDS, "indoor_day", "indoor_night", "on_site", "id", "name")
# A layer with no more vertices is kept whole, however far it extends.
_SMALL_LAYER = 200_000


@dataclass(frozen=True)
class FeatureLayer:
    """Valid shapes in WGS 84, each with its row of the table that ``Placed`` describes."""

    label: str
    spec: PopulationSpec
    degrees: Array
    table: pd.DataFrame
    notes: list[str]

    def place(self, surroundings: Surroundings) -> Placed:
        discs = Discs.around(self.degrees, surroundings.frame)
        near = discs.touching(surroundings.nearby)
        kept = np.arange(len(self.degrees)) if shapely.count_coordinates(self.degrees) <= _SMALL_LAYER else near
        shapes = surroundings.frame.from_degrees(self.degrees[kept])
        # Projecting can fold a sliver over itself.
        repair(shapes)
        extent = None
        if not self.table["on_site"].all():
            extent = extent_of(shapes[np.isin(kept, near)], len(self.degrees), surroundings)
        return Placed(
            self.label,
            self.spec,
            shapes,
            self.table.iloc[kept].reset_index(drop=True),
            {period: float(self.table[f"people_{period}"].sum()) for period in PERIODS},
            self.notes,
            pd.Series(discs.gaps_to(surroundings.sources), self.table["feature"]),
            extent,
        )


def counted_layer(table: FeatureTable, spec: PopulationSpec) -> FeatureLayer:
    """Census areas, grids, address points and drawn places: whatever has its people in a column."""
    table.check_fields(*FIELDS)
    shapes = unwrapped(table.shapes("Polygon", "Point"))
    is_point = shapely.get_dimensions(shapes) == 0
    kinds = {"polygons": np.count_nonzero(~is_point), "points": np.count_nonzero(is_point)}
    notes = [" and ".join(f"{many:,} {kind if many > 1 else kind[:-1]}" for kind, many in kinds.items() if many)]
    columns = [str(column) for name in COUNT_FIELDS if (column := table.column(name)) is not None]
    if spec.people_each is not None:
        if columns:
            raise InputError(f"{table.label}: it has its own counts, in {some_of(columns)}. Remove people_each.")
        same = dict.fromkeys(PERIODS, np.full(len(table), spec.people_each))
        return feature_layer(table, spec, shapes, same, [*notes, f"{spec.people_each:g} people each"])
    if not columns:
        hint = "To give every feature the same number, add a setting like people_each: 2.4."
        if table.column("building") is not None:
            hint = "To estimate people from the buildings, add values: buildings."
        raise InputError(f"{table.missing('people')} {hint}")
    counts = Counts(spec)
    present = _filled(table, given_counts(table, counts), counts)
    notes.append(f"{spec.density_text if spec.values == 'density' else 'counts'} from {', '.join(columns)}")
    warn_of_codes(table.label, np.maximum(*(code_tally(present[period]) for period in PERIODS)), counts, "features")
    if spec.values == "density":
        fault = "it has no area, so a density gives it no people. Draw it as a polygon, or use counts."
        table.refuse_where(is_point, fault)
        areas = ground_areas(shapes) / spec.density_area
        present = {period: density * areas for period, density in present.items()}
    else:
        _warn_of_placeholder(table, shapes, present["night"], counts)
    return feature_layer(table, spec, shapes, present, notes + counts.described())


def feature_layer(
    table: FeatureTable, spec: PopulationSpec, shapes: Array, present: dict[Period, Array], notes: list[str]
) -> FeatureLayer:
    columns: dict[str, Any] = {"feature": np.arange(len(table)) + 1, "name": np.array(table.names(), dtype=object)}
    for period in PERIODS:
        columns[f"people_{period}"] = present[period]
        columns[f"indoor_{period}"] = numbers(table, f"indoor_{period}", read_share)
    columns["on_site"] = [spec.on_site if word is None else word for word in table.optional("on_site", yes_or_no)]
    layer = FeatureLayer(table.label, spec, shapes, pd.DataFrame(columns), notes)
    if not spec.separate:
        _warn_of_copies(table, layer)
    return layer


def numbers(table: FeatureTable, name: str, read: Any) -> Array:
    """A column as floats, with NaN for what is not given."""
    return np.array(table.optional(name, read), dtype=np.float64)


def given_counts(table: FeatureTable, counts: Counts) -> dict[Period, Array]:
    """``people_day`` and ``people_night``, with ``people`` standing in for whichever is not given."""
    always = numbers(table, "people", counts.read)
    if table.is_mapped("people") and not (table.is_mapped("people_day") or table.is_mapped("people_night")):
        return dict.fromkeys(PERIODS, always)
    own = {period: numbers(table, f"people_{period}", counts.read) for period in PERIODS}
    return {period: np.where(np.isnan(given), always, given) for period, given in own.items()}


def _filled(table: FeatureTable, present: dict[Period, Array], counts: Counts) -> dict[Period, Array]:
    absent = np.isnan(present["day"] + present["night"])
    has_columns = table.column("people") is not None or all(table.column(name) is not None for name in PEOPLE)
    if counts.spec.missing is None or not has_columns:
        remedy = " To give every empty cell one figure, add a setting like missing: 0." if has_columns else ""
        fault = "its number of people is missing. Give people, or both people_day and people_night; write 0 for nobody."
        table.refuse_where(absent, fault + remedy)
        return present
    counts.replaced["missing"] += int(absent.sum())
    return {period: np.nan_to_num(given, nan=counts.spec.missing) for period, given in present.items()}


def _warn_of_placeholder(table: FeatureTable, shapes: Array, people: Array, counts: Counts) -> None:
    """Statistics offices put residents with no address in a made-up cell, and tables end with a total."""
    top = int(np.argmax(people))
    most, others = people[top], np.delete(people, top)
    if np.count_nonzero(others) < 3 or most in counts.codes.values():
        return
    if most >= 100 and abs(most - others.sum()) < 1e-6 * most:
        sign = "as many as all the others together, so it looks like a row of totals"
    elif len(others) >= 20 and most >= max(1000, 5 * others.max()):
        west, south, east, north = shapely.bounds(shapes).T
        x, y = (west + east) / 2, (south + north) / 2
        gap = np.delete(ELLIPSOID.inv(x, y, np.full_like(x, x[top]), np.full_like(y, y[top]))[2], top).min()
        area = ground_areas(shapes[top : top + 1])[0]
        if gap < 5000 + 2 * np.sqrt(area) and not 0 < area < most / DENSEST:
            return
        sign = (
            f"{most / others.max():.0f} times as many as any other and {gap / 1000:.1f} km from the nearest, "
            "so it looks like a placeholder for people with no known address"
        )
    else:
        return
    caution(
        INPUT("population-placeholder"),
        f"{table.label}, {table.feature(top)} holds {most:,.0f} people: {sign}. They were counted there. Leave them "
        f"out with where or with codes: {{{most:.15g}: 0}}, or confirm them with codes: {{{most:.15g}: {most:.15g}}}.",
    )


def _warn_of_copies(table: FeatureTable, layer: FeatureLayer) -> None:
    """A join in a GIS repeats a polygon with its count. Points are left alone, since flats share an address."""
    marks = pd.DataFrame(shapely.bounds(layer.degrees)).assign(area=shapely.area(layer.degrees), **layer.table[PEOPLE])
    marks = marks[(marks["area"] > 0) & (marks[PEOPLE].sum(axis=1) > 0)]
    if len(copies := marks.index[marks.duplicated()]):
        caution(
            INPUT("population-features-repeated"),
            f"{layer.label}, {some_of(map(table.feature, copies))}: the same outline and count as an earlier feature, "
            "and counted again. Remove the copies, or add separate: true if they are other people.",
        )
