"""Contours of a grid of individual risk."""

import contourpy
import numpy as np
import shapely

from georisk.arrays import Array, Values

LEVELS = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
_NO_RISK = 1e-12
_TILE = 1024


def reaches(risk: Array, level: Values) -> Array:
    """Where risk is at least ``level``. A sum that should equal the level counts, whatever its rounding."""
    return risk >= level * (1 - 1e-6)


def area_at_least(risk: Array, x: Array, y: Array, level: float) -> shapely.Geometry:
    """The valid polygons in which risk is at least ``level``, for values at cell centres ``x`` (columns) and ``y``.

    Risk falls about exponentially between cells, so its logarithm is what is interpolated.
    """
    # The outermost cells hold to the grid's edge, half a cell beyond their centres.
    x, y = (np.concatenate([[1.5 * a[0] - a[1] / 2], a, [1.5 * a[-1] - a[-2] / 2]]) for a in (x, y))
    polygons, tiles = [], 0
    for top in range(-1, risk.shape[0], _TILE):
        for left in range(-1, risk.shape[1], _TILE):
            # Tiles share their border cells, so their parts of an area meet exactly.
            above = reaches(risk[max(top, 0) : top + _TILE + 1, max(left, 0) : left + _TILE + 1], level)
            if above.any():
                rows, columns = (
                    np.arange(
                        max(start, max(start, 0) + found[0] - 1), min(start + _TILE, max(start, 0) + found[-1] + 1) + 1
                    )
                    for start, found in (
                        (top, np.flatnonzero(above.any(axis=1))),
                        (left, np.flatnonzero(above.any(axis=0))),
                    )
                )
                polygons += _traced(risk, rows, columns, x[columns + 1], y[rows + 1], level)
                tiles += 1
    if tiles > 1:
        return polygons_of(shapely.union_all([polygons_of(polygon) for polygon in polygons]))
    return polygons_of(shapely.MultiPolygon(polygons))


def _traced(risk: Array, rows: Array, columns: Array, x: Array, y: Array, level: float) -> list[shapely.Polygon]:
    """Rows and columns beyond the grid repeat its edge."""
    around = (
        np.arange(span[0] - 1, span[-1] + 2).clip(0, size - 1)
        for span, size in zip((rows, columns), risk.shape, strict=True)
    )
    values = risk[np.ix_(*around)]
    height = np.log10(np.maximum(values, _NO_RISK) / level, dtype=float)
    # Cells beside a zone's edge would otherwise pull the line onto their centres.
    height = np.where(reaches(values, level), np.maximum(height, 1e-6), np.minimum(height, -1e-6))
    beside = np.maximum(
        np.maximum(height[:-2, 1:-1], height[2:, 1:-1]), np.maximum(height[1:-1, :-2], height[1:-1, 2:])
    )
    height = np.where(values[1:-1, 1:-1] <= 0, -np.maximum(beside, 1e-6), height[1:-1, 1:-1])
    tracer = contourpy.contour_generator(x, y, height, fill_type="OuterOffset")
    return [
        shapely.Polygon(points[: offsets[1]], np.split(points, offsets[1:-1])[1:])
        for points, offsets in zip(*tracer.filled(0, np.inf), strict=True)
    ]


def polygons_of(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """The shape as a valid multipolygon."""
    valid = shape if shape.is_valid else shapely.make_valid(shape, method="structure", keep_collapsed=False)
    parts = shapely.get_parts(shapely.get_parts(valid))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and not part.is_empty])
