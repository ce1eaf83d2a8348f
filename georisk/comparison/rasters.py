"""Rasters of risk, and where two of them are known to differ."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from affine import Affine
from pyproj import CRS, Transformer

from georisk.arrays import Array
from georisk.engine.contours import LEVELS

# Two sums of the same terms in single precision agree to this.
ROUNDING = 1e-6
# The tag of a GeoTIFF whose overviews are rasters of risk in their own right.
EXACT_OVERVIEWS = "risk at the centres of the cells"
# What is allowed between cells besides their curvature: risk ripples with the rings and bearings that it was laid on.
_RIPPLE = 0.02
_MOST_CELLS, _ROWS_AT_ONCE = 25_000_000, 256


@dataclass(frozen=True, eq=False)
class Raster:
    """North up. ``outside`` is the value beyond its edges: 0, or NaN where that is not known.

    ``sources`` are the shapes in ``crs`` at which risk may peak between two cells' centres.
    """

    values: Array
    transform: Affine
    crs: CRS
    outside: float = 0.0
    sources: tuple[object, ...] = ()

    def cells_to(self, x: Array, y: Array) -> Array:
        """The columns and rows from its corner to points in its own system."""
        place = self.transform
        if self.crs.is_geographic:
            x = x - 360 * np.round((x - place.c - place.a * self.values.shape[1] / 2) / 360)
        return np.array([(x - place.c) / place.a, (y - place.f) / place.e])

    def read(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The risk at points in its own system, and how far off that may be: not at all at a cell's centre."""
        (column, row), (rows, columns) = np.round(self.cells_to(x, y) - 0.5, 5), self.values.shape
        held = (np.abs(row - (rows - 1) / 2) <= rows / 2) & (np.abs(column - (columns - 1) / 2) <= columns / 2)
        # Beyond a grid that cuts off no contour, all that is known is that risk is below the faintest.
        risk, doubt = np.full(row.shape, self.outside, np.float32), np.full(row.shape, min(LEVELS), np.float32)
        row, column = row[held], column[held]
        down, across = row % 1, column % 1
        if not (between := down + across > 0).any():
            risk[held], doubt[held] = self.values[row.astype(int), column.astype(int)], 0
            return risk, doubt
        found, bend = np.zeros((2, len(row)))
        for i, share in ((np.floor(row), 1 - down), (np.ceil(row), down)):
            for j, part in ((np.floor(column), 1 - across), (np.ceil(column), across)):
                corner = i.astype(int).clip(0, rows - 1), j.astype(int).clip(0, columns - 1)
                found, bend = found + share * part * self.values[corner], np.maximum(bend, self._bend[corner])
        risk[held], doubt[held] = found, np.where(between, bend + _RIPPLE * found, 0)
        return risk, doubt

    @cached_property
    def _bend(self) -> Array:
        """Second differences: eight times the error of interpolating a smooth slope, and the whole of a zone's edge."""
        from rasterio.features import rasterize
        from scipy.ndimage import correlate1d

        bend = sum(np.abs(correlate1d(self.values, [1, -2, 1], axis, mode="nearest")) for axis in (0, 1))
        if self.sources:
            touched = rasterize(self.sources, self.values.shape, transform=self.transform, all_touched=True)
            return np.where(touched > 0, np.inf, bend)
        return np.asarray(bend)


def change(before: Array, after: Array, doubt: Array | float = 0.0) -> Array:
    """After less before, but 0 where rounding and ``doubt`` could account for it."""
    return np.where(np.abs(after - before) <= doubt + ROUNDING * np.maximum(before, after), 0, after - before)


def difference(old: Raster, new: Raster) -> tuple[Raster, bool]:
    """On the cells of the coarser, carried on to cover both; and whether every cell of it is exact."""
    if (old.crs, old.transform, old.values.shape) == (new.crs, new.transform, new.values.shape):
        return Raster(change(old.values, new.values), old.transform, old.crs, old.outside + new.outside), True
    # Only at the coarser one's centres is it known, and there the finer one is known well.
    own, other = (new, old) if old.crs == new.crs and new.transform.a > old.transform.a else (old, new)
    place, (rows, columns) = _covering(own, other)
    values, onward = np.empty((rows, columns), np.float32), Transformer.from_crs(own.crs, other.crs, always_xy=True)
    for start in range(0, rows, _ROWS_AT_ONCE):
        block = values[start : start + _ROWS_AT_ONCE]
        x, y = _points(place, np.arange(columns) + 0.5, start + np.arange(len(block)) + 0.5)
        before, doubt = old.read(x, y)
        after, more = new.read(*((x, y) if old.crs == new.crs else onward.transform(x, y)))
        block[:] = change(before, after, doubt + more)
    corner = other.cells_to(*_points(place, np.arange(2), np.arange(2)))[:, [0, 1], [0, 1]]
    is_exact = old.crs == new.crs and np.allclose(corner - corner[:, :1].round(), [0, 1], rtol=0, atol=5e-6)
    return Raster(values, place, old.crs, old.outside + new.outside), bool(is_exact)


def _points(place: Affine, columns: Array, rows: Array) -> tuple[Array, ...]:
    return tuple(np.meshgrid(place.c + place.a * columns, place.f + place.e * rows))


def _covering(own: Raster, other: Raster) -> tuple[Affine, tuple[int, int]]:
    """Where both would take too many cells, every third or fifth centre, and so on."""
    place, (rows, columns) = own.transform, own.values.shape
    x, y = _points(other.transform, *(np.linspace(0, count, 9) for count in other.values.shape[::-1]))
    column, row = np.round(own.cells_to(*Transformer.from_crs(other.crs, own.crs, always_xy=True).transform(x, y)), 3)
    left, top = math.floor(min(column.min(), 0)), math.floor(min(row.min(), 0))
    across, down = math.ceil(max(column.max(), columns)) - left, math.ceil(max(row.max(), rows)) - top
    step = math.ceil(math.sqrt(across * down / max(_MOST_CELLS, 2 * own.values.size, 2 * other.values.size))) | 1
    place = Affine(place.a * step, 0, place.c + left * place.a, 0, place.e * step, place.f + top * place.e)
    return place, (math.ceil(down / step), math.ceil(across / step))
