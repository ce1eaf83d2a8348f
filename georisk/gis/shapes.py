"""Geometry as it was drawn, made fit for use: flat, valid, of the wanted types and in degrees."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import shapely
from pyproj import CRS
from pyproj.network import is_network_enabled, set_network_enabled  # type: ignore[attr-defined]

from georisk.arrays import Array
from georisk.findings import InputError
from georisk.gis.frame import parse_crs
from georisk.gis.ground import repair

DIMENSIONS = {"Point": 0, "LineString": 1, "Polygon": 2}
GIVE_CRS = "Give the right one, as in {path: FILE, crs: EPSG:27700}."

_GATHER = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
_REMOTE = re.compile(r'(?i)(?:=|PARAMETERFILE|EXTENSION|"value")[^=\]}]{0,500}?(?://|\\\\|\\/)')


def local_crs(written: str) -> CRS:
    """As ``parse_crs``, for a definition that names no grid or file on another computer."""
    refuse_remote(written)
    with proj_offline():
        return parse_crs(written)


def refuse_remote(definition: str, label: str = "") -> None:
    if _REMOTE.search(re.sub(r'(URI|REMARK|SCOPE)\["[^"]*"|"(\$schema|remarks|scope)":\s*"[^"]*"', "", definition)):
        raise InputError(
            f"{label}{': ' * bool(label)}the coordinate system '{definition[:80]}' names a file on a network, which "
            "georisk never fetches. Give its EPSG code, like crs: EPSG:27700."
        )


@contextmanager
def proj_offline() -> Iterator[None]:
    """PROJ downloads grids where PROJ_NETWORK is set, as it is in some conda environments."""
    was_on = is_network_enabled()
    if was_on:
        set_network_enabled(False)
    try:
        yield
    finally:
        if was_on:
            set_network_enabled(True)


def flatten_collections(shapes: Array, dimensions: set[int]) -> list[int]:
    """Keep each collection's parts of the highest wanted dimension. Return the rows that lost other parts."""
    mixed = []
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION).tolist():
        parts = shapely.get_parts(shapes[row])
        while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
            parts = shapely.get_parts(parts)
        parts = parts[~shapely.is_empty(parts)]
        if 2 in dimensions and 1 not in dimensions:
            close_outlines(parts)
        found = shapely.get_dimensions(parts)
        kept = max(dimensions & set(found.tolist()) or set(found.tolist()))
        shapes[row] = _GATHER[kept](parts[found == kept]) if (found == kept).sum() > 1 else parts[found == kept][0]
        if (found != kept).any() and kept in dimensions:
            mixed.append(row)
    return mixed


def close_outlines(shapes: Array) -> None:
    """Lines that end where they begin become polygons. An outline inside another of its feature is a hole."""
    for row in np.flatnonzero(shapely.get_dimensions(shapes) == 1).tolist():
        rings = [shapely.get_coordinates(part) for part in shapely.get_parts(shapely.line_merge(shapes[row]))]
        if rings and all(len(ring) > 3 and _ends_meet(ring) for ring in rings):
            areas = [shapely.Polygon(ring[:-1]) for ring in rings]
            shapes[row] = areas[0] if len(areas) == 1 else shapely.build_area(shapely.node(shapely.multilinestrings(
                [area.exterior for area in areas]
            )))  # fmt: skip


def repair_polygons(shapes: Array, is_geographic: bool) -> tuple[list[int], list[int]]:
    """Return the rows that were repaired, and those of them that had no area and became points."""
    repaired = []
    for row in np.flatnonzero((shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)).tolist():
        shape = shapes[row]
        if is_geographic and shape.bounds[2] - shape.bounds[0] > 180:
            # Across the antimeridian a sound polygon only seems to cross itself.
            shapes[row] = shape = shapely.transform(shape, lambda points: points + (points[:, :1] < 0) * [360, 0])
            if shape.is_valid:
                continue
        repair(shapes[row : row + 1])
        repaired.append(row)
    return repaired, [row for row in repaired if shapes[row].geom_type == "Point"]


def _ends_meet(line: Array) -> bool:
    """A circle turned into segments may miss its start by rounding."""
    return bool(np.abs(line[0] - line[-1]).max() <= 1e-6 * np.ptp(line, axis=0).max())
