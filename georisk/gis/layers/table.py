"""A layer's features in WGS 84, with its columns under georisk's names."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import Transformer
from pyproj.exceptions import ProjError

from georisk import units
from georisk.arrays import Array
from georisk.findings import INPUT, InputError, caution, some_of, suggestion
from georisk.gis.frame import WGS84, transformed
from georisk.gis.layers import columns
from georisk.gis.layers.columns import Column
from georisk.gis.shapes import DIMENSIONS, GIVE_CRS, close_outlines, flatten_collections, proj_offline, repair_polygons
from georisk.study.fields import bounded, repeated
from georisk.tables import column_units
from georisk.tables.headings import named, squeezed
from georisk.tables.numerals import Mark, Numerals
from georisk.tables.rows import Unreadable, refuse

T = TypeVar("T")

_YES, _NO = {"1", "1.0", "true", "yes", "y", "t"}, {"0", "0.0", "false", "no", "n", "f"}
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\u200e\u200f\ufeff")


@dataclass
class Provenance:
    """What a file's format says about its features, beyond their values.

    ``counted_in`` and ``numbers`` give each feature's place as the user sees it, such as line 7. ``row_units`` comes
    from a row of units below the header. ``own_columns`` are the format's, or gave the geometry.
    """

    counted_in: str = "feature"
    numbers: Sequence[Any] | None = None
    names_are_cut: bool = False
    is_drawing: bool = False
    separator: str = ""
    row_units: dict[Any, str] = field(default_factory=dict)
    own_columns: set[Any] = field(default_factory=set)
    no_crs: str = f"the layer does not say which coordinate system it is in. {GIVE_CRS}"


class FeatureTable:
    """``fields`` maps georisk's names to the layer's own columns, and ``units`` maps them to their units."""

    def __init__(
        self,
        features: GeoDataFrame,
        label: str,
        fields: Mapping[str, str],
        units: Mapping[str, str] | None = None,
        decimal: Mark | None = None,
        provenance: Provenance | None = None,
    ) -> None:
        self.label, self._features, self._fields, self._units = label, features, fields, units or {}
        self._columns = [column for column in features.columns if column != features.geometry.name]
        if features.empty:
            raise InputError(f"{label}: the layer has no features. Check its path, layer and where.")
        if not features.columns.is_unique:
            twice = some_of(features.columns[features.columns.duplicated()])
            raise InputError(f"{label}: it has more than one column named {twice}. Rename or remove one.")
        self._from = provenance or Provenance()
        self._names_are_cut = self._from.names_are_cut or columns.look_cut(self._columns)
        self._numerals = Numerals(label, self._text_columns, decimal, self._from.separator)
        self._asked = set(self._from.own_columns)

    def __len__(self) -> int:
        return len(self._features)

    def check_fields(self, *known: str) -> None:
        problems = [
            f"{self.label}: '{name}' under {key} is not a field of this layer. {suggestion(name, known)}"
            for key, names in (("fields", self._fields), ("units", self._units))
            for name in names
            if name not in known
        ]
        problems += [
            f"{self.label}: there is no column '{column}'. {suggestion(column, self._columns)}"
            for name, column in self._fields.items()
            if self.column(name) is None
        ]
        if problems:
            raise InputError(*problems)

    def column(self, name: str) -> Any:
        """The column that holds this field, whatever its case; None if there is none."""
        found = self._find(name, is_quantity=False)
        return found[0].name if found else None

    def unread_columns(self) -> list[str]:
        """Those that hold something and that no call has asked for."""
        unread = [column for column in self._columns if column not in self._asked]
        return [str(column) for column in unread if any(cell is not None for cell in self._cells(column))]

    def is_mapped(self, name: str) -> bool:
        return name in self._fields

    def missing(self, name: str) -> InputError:
        return InputError(
            f"{self.label}: there is no '{name}' column. Add one, or name the column that holds it, as in "
            f"fields: {{{name}: COLUMN}}. The columns are: {some_of(self._columns, 30) or 'none'}."
        )

    def values(self, name: str, read: Callable[[Any], T]) -> list[T]:
        """Every feature's value of a field. ``read`` is given None for an empty cell."""
        found = self._find(name, is_quantity=False)
        if not found:
            raise self.missing(name)
        return self._read(name, found[0], read, is_quantity=False)

    def optional(self, name: str, read: Callable[[Any], T]) -> list[T | None]:
        """As ``values``, with None for an empty cell or an absent column."""
        if self.column(name) is None:
            return [None] * len(self)
        return self.values(name, lambda cell: None if cell is None else read(cell))

    def quantities(self, name: str, read: Callable[[Any], T]) -> list[T | None]:
        """As ``optional``, for a field whose unit may end its column's name. ``read`` is given it as "50 t".

        Columns in different units, such as inventory_t and inventory_kg, may share the rows between them.
        """
        merged: list[T | None] = [None] * len(self)
        found = self._find(name, is_quantity=True)
        for column in found:
            values = self._read(name, column, lambda cell: None if cell is None else read(cell), is_quantity=True)
            pairs = list(zip(merged, values, strict=True))
            clash = f"{some_of(item.name for item in found)} could each be '{name}', and differ. Name one under fields."
            self.refuse({row: clash for row, pair in enumerate(pairs) if None not in pair and pair[0] != pair[1]})
            merged = [new if old is None else old for old, new in pairs]
        return merged

    def quantities_or_text(self, name: str) -> list[Any]:
        """As ``quantities``, but never refused: where a cell cannot be read as one, it is left as it stands."""
        merged: list[Any] = [None] * len(self)
        try:
            for column in self._find(name, is_quantity=True):
                cells = self._read(name, column, lambda cell: cell, is_quantity=True, keeps_faulty=True)
                merged = [new if old is None else old for old, new in zip(merged, cells, strict=True)]
        except InputError as error:
            caution(INPUT("field-not-read"), f"The {name} was not read. {error}")
            return [None] * len(self)
        return merged

    def refuse(self, faults: Mapping[int, str]) -> None:
        refuse(self.label, faults, self.feature, "features")

    def refuse_where(self, faulty: Array, fault: str) -> None:
        self.refuse(dict.fromkeys(np.flatnonzero(faulty).tolist(), fault))

    def place(self, row: int) -> str:
        """Where the user finds a feature in the file: "feature 3", "line 7" or "row 7"."""
        return f"{self._from.counted_in} {row + 1 if self._from.numbers is None else self._from.numbers[row]}"

    def feature(self, row: int) -> str:
        return self.place(row) + (f" ({name})" if (name := self._names[row]) else "")

    def ids(self) -> list[str]:
        """Every feature's id, which no other may have."""
        ids = self.values("id", as_id)
        if twice := repeated(ids):
            rows = (row for row, name in enumerate(ids) if name == twice[0])
            raise InputError(
                f"{self.label}: the id {some_of(map(repr, twice))} is used more than once. Give each its own. "
                f"'{twice[0]}' is at {some_of(map(self.place, rows))}."
            )
        return ids

    def names(self) -> list[str]:
        """What a person would call each feature; empty where the layer does not say."""
        return list(self._names)

    def shapes(self, *types: str) -> Array:
        """Valid, flat geometries in degrees, of these types or their multi-part forms."""
        shapes = shapely.force_2d(np.asarray(self._features.geometry.array, dtype=object))
        self.refuse_where(
            shapely.is_missing(shapes) | shapely.is_empty(shapes),
            "it has no geometry. Draw it, remove it, or set skip_empty: true on the layer to leave such features out.",
        )
        points, owner = shapely.get_coordinates(shapes, return_index=True)
        not_finite = np.bincount(owner[~np.isfinite(points).all(axis=1)], minlength=len(shapes)) > 0
        self.refuse_where(not_finite, "one of its coordinates is not a number. Draw it again.")
        wanted = {DIMENSIONS[name] for name in types}
        if mixed := flatten_collections(shapes, wanted):
            caution(
                INPUT("mixed-geometry"),
                f"{self.label}: only the main shape was used where types are mixed: {self._some(mixed)}.",
            )
        if 2 in wanted and (1 not in wanted or self._from.is_drawing):
            close_outlines(shapes)
        allowed = " or ".join(f"{name.lower()}s" for name in types).replace("linestring", "line")
        faults = {}
        for row in np.flatnonzero(~np.isin(shapely.get_dimensions(shapes), list(wanted))).tolist():
            is_open = 2 in wanted and shapely.get_dimensions(shapes[row]) == 1
            remedy = f"{'Close' if is_open else 'Redraw'} it, or leave it out with where."
            faults[row] = f"it is a {shapes[row].geom_type}, but this layer takes {allowed}. {remedy}"
        self.refuse(faults)
        crs = self._features.crs
        repaired, collapsed = repair_polygons(shapes, crs is not None and crs.is_geographic)
        if 0 not in wanted:
            self.refuse(dict.fromkeys(collapsed, "the polygon has no area. Draw it again."))
        if repaired:
            caution(
                INPUT("polygons-repaired"), f"{self.label}: invalid polygons were repaired: {self._some(repaired)}."
            )
        with proj_offline():
            degrees = self._in_degrees(shapes)
        # Conversion moves vertices by a hair, which can make edges that touched cross.
        repair_polygons(degrees, is_geographic=True)
        return degrees

    @cached_property
    def _names(self) -> list[str]:
        for name in ("id", "name"):
            if found := named(self._fields.get(name, name), self._columns):
                self._asked.add(found[0])
                cells = self._cells(found[0])
                return ["" if cell is None or isinstance(cell, Unreadable) else _as_text(cell) for cell in cells]
        return [""] * len(self)

    def _some(self, rows: Iterable[int]) -> str:
        return some_of(map(self.feature, rows))

    def _cells(self, column: Any) -> list[Any]:
        cells = self._features[column]
        return [
            None if empty or (isinstance(cell, str) and not cell.strip()) else cell
            for cell, empty in zip(cells.tolist(), cells.isna().tolist(), strict=True)
        ]

    def _text_columns(self) -> Iterable[list[Any]]:
        ids = named(self._fields.get("id", "id"), self._columns)
        text = self._features.select_dtypes(exclude=["number", "bool"]).columns
        return (self._features[column].tolist() for column in self._columns if column in text and column not in ids)

    def _find(self, name: str, is_quantity: bool) -> list[Column]:
        if name in self._fields:
            alike = named(self._fields[name], self._columns)
            found = [columns.mapped(name, column, is_quantity, self._names_are_cut) for column in alike]
        else:
            found = columns.holding(name, self._columns, is_quantity, self._names_are_cut)
        self._asked.update(column.name for column in found)
        if len(found) > 1 and (not is_quantity or any(column.doubt for column in found)):
            if any(self._cells(column.name) != self._cells(found[0].name) for column in found[1:]):
                alike = [f"'{column.name}'" for column in found]
                raise InputError(f"{self.label}: {some_of(alike)} could each be '{name}'. Name one under fields.")
            return found[:1]
        return found

    def _read(
        self, name: str, column: Column, read: Callable[[Any], T], is_quantity: bool, keeps_faulty: bool = False
    ) -> list[T]:
        kinds = column_units.kinds_of(name) if is_quantity else ()
        row_unit, cells = self._from.row_units.get(column.name, ""), self._cells(column.name)
        unit = columns.agreed_unit(column, kinds, self._units.get(name, ""), row_unit, self.label)
        is_label = read is as_id or name in {"id", "name", "fed_by"}
        plain = self._numerals.reader(column.name, cells)
        values, faults = [], {}
        bare: list[int] = []
        own_units: dict[int, str] = {}
        for row, cell in enumerate(cells):
            try:
                if isinstance(cell, Unreadable):
                    raise InputError(cell.reason)
                if isinstance(cell, str) and not is_label:
                    cell = plain(cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()
                if (unit or kinds) and not is_label and (match := _NUMBER_AND_UNIT.fullmatch(str(cell))):
                    if not match[2]:
                        bare.append(row)
                        cell = f"{cell} {unit}" if unit else cell
                    elif own := column_units.cell_unit(match[2], kinds, unit):
                        own_units[row], cell = own, f"{match[1]} {own}"
                if not (column.doubt and bare and not unit):
                    values.append(read(cell))
            except InputError as error:
                if keeps_faulty:
                    values.append(read(f"({cell})"))
                    continue
                incomplete = unit in column_units.INCOMPLETE and bare[-1:] == [row] and "ambiguous" in str(error)
                faults[row] = f"column '{column.name}': {error}" + (
                    f" {column_units.how_to_set(name, kinds)}" if incomplete else ""
                )
        if column.doubt and bare and not unit:
            raise InputError(
                f"{self.label}, column '{column.name}': {column.doubt}. {column_units.how_to_set(name, kinds)}"
            )
        self.refuse(faults)
        self._tell_units(name, column, unit, kinds, bare, own_units)
        return values

    def _tell_units(
        self, name: str, column: Column, unit: str, kinds: tuple[str, ...], bare: list[int], own_units: dict[int, str]
    ) -> None:
        place = f"{self.label}, column '{column.name}'"
        if unit:
            if others := [row for row, own in own_units.items() if own != unit]:
                caution(
                    INPUT("cell-unit-differs"),
                    f"{place} is in {unit}, but a cell's own unit was used for {self._some(others)}.",
                )
        elif kinds and bare:
            base = column_units.base_unit(kinds)
            is_foreign = squeezed(column.name) != squeezed(name)
            if is_foreign or set(own_units.values()) - {base}:
                remedy = column_units.how_to_set(name, kinds)
                caution(
                    INPUT("column-unit-assumed"),
                    f"{place}: numbers with no unit were read in {base}: {self._some(bare)}. {remedy}",
                )
        if column.is_cut and "_per_" in name:
            caution(
                INPUT("column-name-cut"),
                f"{place} was read as {name}, cut to ten letters. To confirm it, map it under fields.",
            )

    def _in_degrees(self, shapes: Array) -> Array:
        crs = self._features.crs
        # A GeoPackage with no system has one that is called undefined.
        if crs is None or not (crs.is_geographic or crs.is_projected) or crs.name.lower().startswith("undefined"):
            raise InputError(f"{self.label}: {self._from.no_crs}")
        try:
            transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
        except ProjError:
            raise InputError(f"{self.label}: {crs.name} cannot be converted to WGS 84. {GIVE_CRS}") from None
        degrees = transformed(shapes, transformer)
        west, south, east, north = shapely.bounds(degrees).T
        on_earth = (np.maximum(-south, north) <= 90) & (west >= -360) & (east <= 360)
        if not on_earth.all():
            row = int(np.argmin(on_earth))
            x, y = shapely.get_coordinates(shapes[row])[0]
            self.refuse({row: f"({x:.10g}, {y:.10g}) is no place in {crs.name}: x and y may be swapped, or the "
                         f"coordinate system wrong. {GIVE_CRS}"})  # fmt: skip
        if crs.is_projected and (area := crs.area_of_use):
            # Ten degrees allows for a grid used beyond its zone.
            span = (area.east - area.west) % 360 or 360
            outside = (
                ((west - area.west + 10) % 360 > span + 20) | (south < area.south - 10) | (north > area.north + 10)
            )
            if outside.all():
                caution(
                    INPUT("layer-outside-crs-area"),
                    f"{self.label} lies far outside the area that {crs.name} is meant for. Check its crs.",
                )
        # Degrees taken for metres shrink a site to a speck, which distances between layers need not show.
        points = shapely.get_coordinates(shapes)
        if crs.is_projected and (np.abs(points) <= (180, 90)).all() and 0 < np.ptp(points, axis=0).max() < 0.5:
            raise InputError(f"{self.label}: its coordinates look like degrees, not {crs.name}. {GIVE_CRS}")
        return degrees


def within(kind: units.Kind, low: float, high: float) -> Callable[[Any], float]:
    """Reads a cell into SI, and holds it to a range."""
    return lambda cell: bounded(cell, units.to_si(cell, kind), kind, low, high)


def as_id(cell: Any) -> str:
    if cell is None or cell is pd.NaT or not _as_text(cell):
        raise InputError("the id is empty. Give every feature one.")
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise InputError(
            f"the id is the date or time {cell}, which is what Excel makes of an id like 1-2 or MAR1. "
            "Format the column as text, and type the id again."
        )
    return _as_text(cell)


def yes_or_no(cell: Any) -> bool:
    word = str(cell).strip().lower()
    if word not in _YES | _NO:
        raise InputError(f"{cell!r} is neither yes nor no. Write true or false.")
    return word in _YES


def _as_text(cell: Any) -> str:
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return (text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)).strip()
