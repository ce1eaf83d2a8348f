"""The geometry of a table: its columns of coordinates, or of WKT."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk import units
from georisk.arrays import Array
from georisk.findings import InputError, some_of, suggestion
from georisk.gis.formats.contents import Contents
from georisk.gis.frame import WGS84
from georisk.gis.layers.table import Provenance
from georisk.gis.shapes import local_crs
from georisk.study.layer import LayerSpec
from georisk.tables.column_units import unit_named
from georisk.tables.headings import heading, named, squeezed
from georisk.tables.numerals import Numerals, degrees_and_side
from georisk.tables.rows import Unreadable

FIELDS = ("longitude", "latitude", "x", "y", "wkt")

_DEGREES = r"(dd|deg|degrees|decimal|decimaldegrees|wgs84|gps|[ne])?"
_LENGTH = r"(coord|coordinate)?(m|mm|ft)?"
_PATTERNS = {
    "longitude": re.compile(rf"(gps)?(longitude|long|lon|lng){_DEGREES}"),
    "latitude": re.compile(rf"(gps)?(latitude|lat){_DEGREES}"),
    "x": re.compile(rf"(x|pointx|eastings?){_LENGTH}"),
    "y": re.compile(rf"(y|pointy|northings?){_LENGTH}"),
    "wkt": re.compile(r"wkt|wktgeom|wktgeometry|geometrywkt"),
    "geometry": re.compile(r"geometry|geom|thegeom"),
}
_DEEPEST_WKT = 1000


def no_geometry(label: str, names: Iterable[Any], spec: LayerSpec) -> InputError:
    names = list(names)
    for column in (spec.fields[name] for name in FIELDS if name in spec.fields):
        if not named(column, names):
            return InputError(f"{label}: there is no column '{column}'. {suggestion(column, names)}")
    return InputError(
        f"{label}: the table has no geometry. Give it columns named longitude and latitude, x and y, or WKT, or name "
        f"them, as in fields: {{longitude: COLUMN, latitude: COLUMN}}. Its columns are: {some_of(names, 30)}."
    )


def with_shapes(table: pd.DataFrame, provenance: Provenance, spec: LayerSpec, label: str) -> Contents:
    """Only latitude and longitude say which system they are in. A cell that cannot be read gives an ``Unreadable``."""
    located = coordinate_columns(list(table.columns), spec)
    if not located:
        raise no_geometry(label, table.columns, spec)
    for axis, column in located.items():
        rivals = [] if axis in spec.fields else _matching(axis, table.columns)
        if not all(table[rival].equals(table[column]) for rival in rivals):
            raise InputError(f"{label}: {some_of(rivals)} could each be '{axis}'. Name one under fields.")
    provenance.own_columns.update(column for axis in _PATTERNS for column in _matching(axis, table.columns))
    provenance.own_columns.update(located.values())
    if len(located) == 1:
        shapes, crs = _from_wkt(table[next(iter(located.values()))], label)
        return Contents(table, shapes, crs, provenance)
    numerals = Numerals(label, lambda: (table[c].tolist() for c in table), spec.decimal, provenance.separator)
    x, y = (_numbers(axis, column, table[column].tolist(), numerals) for axis, column in located.items())
    points = np.column_stack([[c if isinstance(c, float) else math.nan for c in cells] for cells in (x, y)])
    shapes = shapely.points(points)
    for row in np.flatnonzero(np.isnan(points).any(axis=1)).tolist():
        faults = [cell for cell in (x[row], y[row]) if isinstance(cell, Unreadable)]
        half = Unreadable(f"it has only one of {' and '.join(map(str, located.values()))}. Give both.")
        shapes[row] = faults[0] if faults else None if x[row] is None and y[row] is None else half
    if "latitude" in located:
        return Contents(table, shapes, WGS84, provenance)
    return Contents(table, shapes, None, provenance, _metres(located, provenance, label))


def _matching(axis: str, names: Iterable[Any]) -> list[Any]:
    return [name for name in names if _PATTERNS[axis].fullmatch(squeezed(heading(name)))]


def coordinate_columns(names: Sequence[Any], spec: LayerSpec) -> dict[str, Any]:
    """By axis: one column of WKT, or those of x and y, or none."""
    forms = [("wkt",), ("longitude", "latitude"), ("x", "y"), ("geometry",)]
    if spec.origin is not None or (spec.crs is not None and local_crs(spec.crs).is_projected):
        forms.insert(1, forms.pop(2))
    for form in [form for form in forms if set(form) & set(spec.fields)] or forms:
        found = {a: named(spec.fields[a], names) if a in spec.fields else _matching(a, names) for a in form}
        if all(found.values()):
            return {axis: columns[0] for axis, columns in found.items()}
    return {}


def _metres(located: dict[str, Any], provenance: Provenance, label: str) -> float | None:
    said = set()
    for axis, column in located.items():
        match = _PATTERNS[axis].fullmatch(squeezed(heading(column)))
        said |= {match and match[3], unit_named(provenance.row_units.get(column, ""), ("length",))}
    if len(found := sorted(filter(None, said))) > 1:
        raise InputError(f"{label}: its coordinates are in both {' and '.join(found)}. Give them in one unit.")
    return units.to_si(f"1 {found[0]}", units.LENGTH) if found else None


def _numbers(axis: str, column: Any, cells: list[Any], numerals: Numerals) -> list[float | Unreadable | None]:
    in_degrees = axis in {"longitude", "latitude"}
    plain = numerals.reader(column, cells, has_thousands=not in_degrees)
    numbers: list[float | Unreadable | None] = []
    for cell in cells:
        try:
            numbers.append(_number(cell, axis, in_degrees, plain))
        except InputError as error:
            numbers.append(Unreadable(f"column '{column}': {error}"))
    if axis == "longitude" and re.search(r"(?i)[\W_]w(est)?\W*$", str(column)):
        return [Unreadable(f"column '{column}' counts west. Give longitude east, with west negative.")] * len(cells)
    return numbers


def _number(cell: Any, axis: str, in_degrees: bool, plain: Callable[[str], str]) -> float | None:
    if isinstance(cell, Unreadable):
        raise InputError(cell.reason)
    if (not isinstance(cell, str) and pd.isna(cell) is True) or not (text := str(cell).strip()):
        return None
    written = plain(text) if isinstance(cell, str) else text
    try:
        if math.isfinite(number := float(written)) and "_" not in written:
            return number
    except ValueError:
        pass
    if in_degrees and (angle := degrees_and_side(text)):
        if angle[1] not in ("NS" if axis == "latitude" else "EW"):
            raise InputError(f"{cell!r} is no {axis}. Latitude and longitude may be swapped.")
        return angle[0]
    raise InputError(f"{cell!r} is not a coordinate. Write a plain number, like {51.8851 if in_degrees else 431250.5}.")


def _from_wkt(column: pd.Series, label: str) -> tuple[Array, Any]:
    shapes, codes = np.full(len(column), None, dtype=object), set()
    for row, cell in enumerate(column.tolist()):
        if isinstance(cell, bytes):
            shapes[row] = shapely.from_wkb(cell, on_invalid="ignore")
        elif pd.isna(cell) is not True and (text := str(cell).strip()):
            if extended := re.match(r"(?i)SRID=(\d+);", text):
                codes.add(extended[1])
                text = text[extended.end() :]
            try:
                if text.upper().count("COLLECTION") < _DEEPEST_WKT:
                    shapes[row] = shapely.from_wkt(text, on_invalid="fix")
            except (shapely.errors.ShapelyError, NotImplementedError):
                pass
            if shapes[row] is None:
                hint = (
                    "Excel cuts a cell at 32,767 characters."
                    if len(text) > 32_000
                    else "Write it like POINT (4.27 51.88)."
                )
                shapes[row] = Unreadable(f"column '{column.name}': {text[:40]!r} is not WKT. {hint}")
    if len(codes) > 1:
        raise InputError(f"{label}: its rows are in different systems, SRID {some_of(sorted(codes))}. Use one.")
    return shapes, local_crs(f"EPSG:{codes.pop()}") if codes else None
