"""Percentiles of risk on a grid, and their contours.

Sampling every cell would take minutes. Nodes are sampled on ever finer lattices, wherever interpolation from the
coarser one would miss; and the risk as stated, which is known at every cell, shows where that is.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy.ndimage import maximum_filter

from georisk.arrays import Array
from georisk.engine.contours import LEVELS
from georisk.gis.grid import Grid
from georisk.risk.grids import GridPlan, trace_level
from georisk.risk.surface import Surface
from georisk.uncertainty.mixing import Mix, percentiles
from georisk.uncertainty.responses import Ground

LOW, HIGH = "p05", "p95"

_TOLERANCE, _FAINTEST = 0.02, min(LEVELS) / 30
_COARSEST_ACROSS, _WIDER_ACROSS = 24, 256
# How many nodes of each lattice are sampled at most: on the results' own grid, and on those for contours alone.
_MOST_NODES, _FEW_NODES = 8000, 600
# The rows of what is known at a node. The chances of exceeding each level follow.
_STATED, _SUMMED, _LOW, _HIGH, _CHANCES = range(5)


@dataclass(frozen=True, eq=False)
class Bands:
    """``stated`` is the risk that the run found. The chance is wanted that each of ``levels`` is reached."""

    ground: Ground
    mix: Mix
    slot: int
    stated: Surface
    levels: Sequence[float]
    _grids: dict[Grid, list[Array]] = field(default_factory=dict, init=False)

    def on(self, grid: Grid, most: int = _MOST_NODES) -> list[Array]:
        """The 5th percentile, the 95th, and the chance of each level."""
        if grid not in self._grids:
            stated = self.stated.on(grid)
            known = _refined(lambda rows, columns: self._at(grid.points_at(rows, columns)), stated, most)
            # The little by which interpolation still misses the stated risk is put right in its percentiles too.
            summed, weights = known[_SUMMED], percentiles(self.mix.weights[self.mix.weights.any(axis=1)])
            for row, own in ((_LOW, weights[:, 0]), (_HIGH, weights[:, 2])):
                ratio = np.divide(known[row], summed, out=np.full_like(summed, np.median(own)), where=summed > 0)
                known[row] = np.maximum(known[row] + (stated - summed) * np.minimum(ratio, max(own.max(), 1)), 0)
                known[row][known[row] < 1e-5 * summed * (stated == 0)] = 0
            low, high = np.minimum(known[_LOW], known[_HIGH]), known[_HIGH]
            self._grids[grid] = [
                low,
                high,
                *(_consistent(*each, low, high) for each in zip(known[_CHANCES:], self.levels, strict=True)),
            ]
        return self._grids[grid]

    def _at(self, points: Array) -> Array:
        """From the second of the rows that are known at a node."""

        def figures(rows: Array) -> Array:
            return np.column_stack([percentiles(rows)[:, ::2], *((rows >= at).mean(axis=1) for at in self.levels)])

        found = np.zeros((_CHANCES - 1 + len(self.levels), len(points)), np.float32)
        for some, values in self.ground.at(points):
            felt = np.flatnonzero(values.any(axis=(0, 1)))
            # Neighbours feel the same terms, and are summed together.
            felt = felt[np.lexsort((points[some[felt], 1], np.arange(len(felt)) // 1024))]
            found[0, some] = values[:, self.slot].sum(axis=0)
            found[1:, some[felt]] = self.mix.reduced(values[:, :, felt], figures).T
        return found

    def contours(self, plan: GridPlan) -> dict[tuple[str, float], shapely.MultiPolygon]:
        """By percentile and level. They go on beyond the grid wherever the 95th percentile does."""
        self.on(plan.main)
        plan, found = replace(plan, beyond=self._wider(plan.main)), {}
        for row, name in enumerate((LOW, HIGH)):
            for level in LEVELS:
                if not (area := trace_level(plan, _Percentile(self, row), level, whole=True)).is_empty:
                    found[name, level] = area
        return found

    def _wider(self, main: Grid) -> Grid | None:
        middle, half = [axis.mean() for axis in main.axes()], main.half_width
        corners = main.frame.points_to(main.crs, *shapely.get_coordinates(self.ground.in_range).T)
        farthest, edge = np.abs(np.transpose(corners) - middle).max(initial=0), np.linspace(-1, 1, 50)
        ring = np.concatenate([(edge + 1j) * turn for turn in (1, 1j, -1, -1j)])
        while half < farthest:
            points = np.column_stack(
                main.frame.points_from(main.crs, *(middle + half * ring.view(float).reshape(-1, 2)).T)
            )
            if self._at(points)[_HIGH - 1].max() < min(LEVELS):
                break
            half *= 1.5
        if half == main.half_width:
            return None
        return Grid.about(main.frame, main.crs, middle, 2 * half / (_WIDER_ACROSS - 2), _WIDER_ACROSS)


@dataclass(frozen=True)
class _Percentile:
    bands: Bands
    row: int

    def on(self, grid: Grid) -> Array:
        return self.bands.on(grid, _FEW_NODES)[self.row]


def _consistent(chance: Array, level: float, low: Array, high: Array) -> Array:
    """A chance that was interpolated must agree with the percentiles, which follow every edge."""
    least, most = np.where(low >= level, 0.95, np.where(high >= level, 0.05, 0)), np.where(low >= level, 1, 0.95)
    return np.clip(chance, least, np.where(high >= level, most, 0.05 * (high > 0))).astype(np.float32)


def _refined(sample: Callable[[Array, Array], Array], stated: Array, most: int) -> list[Array]:
    cells = len(stated)
    stride = 2 ** max(int(np.log2(cells / _COARSEST_ACROSS)), 0)
    padded = np.pad(stated, (0, -(cells - 1) % stride), "edge")
    rows, columns = np.indices(padded[::stride, ::stride].shape) * stride
    known = [padded[::stride, ::stride], *sample(rows.ravel(), columns.ravel()).reshape(-1, *rows.shape)]
    doubt = maximum_filter((known[_HIGH] > 0).astype(np.float32), 3)
    while stride > 1:
        stride //= 2
        known = [_halved(values, row < _CHANCES) for row, values in enumerate(known)]
        true = padded[::stride, ::stride]
        doubt = maximum_filter(_halved(doubt, False), 3)
        wanted = np.maximum(doubt, _miss(known[_STATED], true))
        wanted[::2, ::2] = 0
        rows, columns = np.nonzero(wanted > _TOLERANCE)
        kept = np.argsort(-wanted[rows, columns], kind="stable")[:most]
        rows, columns = rows[kept], columns[kept]
        found = np.vstack([true[rows, columns], sample(rows * stride, columns * stride)])
        misses = [_miss(known[row][rows, columns], found[row]) for row in (_LOW, _HIGH)]
        misses += [np.abs(known[row][rows, columns] - found[row]) for row in range(_CHANCES, len(known))]
        # Halving the step quarters the miss on a smooth slope, and halves it at a kink.
        doubt = np.zeros_like(doubt)
        doubt[rows, columns] = np.max(misses, axis=0, initial=0) / 2
        for values, new in zip(known, found, strict=True):
            values[rows, columns] = new
    return [values[:cells, :cells] for values in known]


def _miss(guessed: Array, true: Array) -> Array:
    return np.abs(guessed - true) / (np.maximum(guessed, true) + np.float32(_FAINTEST))


def _halved(values: Array, is_risk: bool) -> Array:
    """With nodes between all. Risk falls steeply, so its fourth root is what is interpolated."""
    roots = np.sqrt(np.sqrt(values)) if is_risk else values
    finer = np.empty((2 * len(values) - 1,) * 2, np.float32)
    finer[::2, ::2] = roots
    finer[::2, 1::2] = (roots[:, 1:] + roots[:, :-1]) / 2
    finer[1::2] = (finer[2::2] + finer[:-2:2]) / 2
    if is_risk:
        np.square(np.square(finer, out=finer), out=finer)
        finer[::2, ::2] = values
    return finer
