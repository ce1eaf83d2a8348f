"""Individual risk all round one release point, as a polar table from which any number of points are read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled, compiled_step
from georisk.engine import polar
from georisk.engine.cases import NEAREST

_INDEXED, _RUN = 2048, 64


@dataclass(frozen=True, eq=False)
class RiskTable:
    """``layers`` holds tables over ``radii`` and evenly spaced nodes; ``mix`` turns them into several measures.

    One that ``is_fixed`` is of blasts, which stay where they are if the release shifts a little.
    """

    radii: Array
    layers: Array
    mix: Array | None = None
    is_fixed: bool = False

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        """The ring within each of many even steps of radius, and the inverse of the gap after each ring."""
        steps = np.arange(_INDEXED + 1) * (self.radii[-1] / _INDEXED)
        return (self.radii.searchsorted(steps) - 1).clip(0, len(self.radii) - 2).astype(np.uint16), 1 / np.diff(
            self.radii
        )

    @cached_property
    def summit(self) -> tuple[float, float]:
        """Where it is highest: the radius, and the wind that blows there."""
        ring, node = divmod(int(self.layers[0].argmax()), self.layers.shape[2])
        return max(float(self.radii[ring]), 1.01 * NEAREST), node * 360 / self.layers.shape[2]

    def add_to(
        self,
        totals: Array,
        x: Array,
        y: Array,
        block: Sequence[int],
        releases: Array,
        north: float,
        factor: float,
        stride: int = 1,
        corner: tuple[int, int] = (0, 0),
    ) -> None:
        """Add each layer (first axis of ``totals``) in a block of points, as the mean over ``releases``.

        ``block`` is the first row, the row after the last, and the same for columns. ``x`` and ``y`` give every
        ``stride``-th point, which is 1 or a multiple of 64, and ``totals`` starts at the row and column ``corner``.
        """
        where = np.array([*block, *corner, stride], np.int64)
        _add_at(
            self.radii, *self._index, self.layers, releases, float(north), factor / len(releases), x, y, where, totals
        )


def joined(weighted: Sequence[tuple[RiskTable, float]]) -> RiskTable:
    """Their sum as one table, which is quicker to read."""
    radii = np.unique(np.concatenate([table.radii for table, _ in weighted]))
    total = np.zeros((len(radii), max(table.layers.shape[2] for table, _ in weighted)), np.float32)
    for table, weight in weighted:
        values = table.layers[0]
        if 1 < values.shape[1] < total.shape[1]:
            values = np.zeros((len(values), total.shape[1]), np.float32)
            polar.add_refined(table.layers[0], 1.0, values)
        position = np.interp(radii[radii <= table.radii[-1]], table.radii, np.arange(len(values)))
        _add_rows(values, position, float(weight), total)
    return RiskTable(radii, total[None])


@compiled
def _add_rows(table: Array, position: Array, weight: float, totals: Array) -> None:
    """Rows of the table, interpolated to these positions among them. One column stands for all."""
    for row in range(len(position)):
        below = min(int(position[row]), len(table) - 2)
        outer, inner = np.float32((position[row] - below) * weight), np.float32((below + 1 - position[row]) * weight)
        if table.shape[1] == 1:
            value = inner * table[below, 0] + outer * table[below + 1, 0]
            for node in range(totals.shape[1]):
                totals[row, node] += value
        else:
            for node in range(totals.shape[1]):
                totals[row, node] += inner * table[below, node] + outer * table[below + 1, node]


@compiled
def _add_at(
    radii: Array,
    index: Array,
    per_gap: Array,
    layers: Array,
    releases: Array,
    north: float,
    factor: float,
    x: Array,
    y: Array,
    where: Array,
    totals: Array,
) -> None:
    """Points are taken in short runs. Indices are unsigned, which spares a check on each."""
    nodes, reach, stride, one = np.uint64(layers.shape[2]), radii[-1], where[6], np.uint64(1)
    per_metre, innermost, weight = (len(index) - 1) / reach, max(radii[0], NEAREST), np.float32(factor)
    xs, ys, radius = np.empty(_RUN), np.empty(_RUN), np.empty(_RUN)
    onward, node = np.empty(_RUN, np.float32), np.empty(_RUN, np.uint32)
    for line in range(where[0], where[1]):
        row, down, start = line // stride, line % stride / stride, where[2]
        while start < where[3]:
            count = min(_RUN - start % _RUN, where[3] - start)
            if stride == 1:
                for i in range(count):
                    xs[i], ys[i] = x[line, start + i], y[line, start + i]
            else:
                j, first = start // stride, start % stride
                ax, ay = x[row, j] + down * (x[row + 1, j] - x[row, j]), y[row, j] + down * (y[row + 1, j] - y[row, j])
                dx = (x[row, j + 1] + down * (x[row + 1, j + 1] - x[row, j + 1]) - ax) / stride
                dy = (y[row, j + 1] + down * (y[row + 1, j + 1] - y[row, j + 1]) - ay) / stride
                for i in range(count):
                    xs[i], ys[i] = ax + (first + i) * dx, ay + (first + i) * dy
            down_to, across_to = np.uint64(line - where[4]), np.uint64(start - where[5])
            for release in range(len(releases)):
                if not _polar(
                    xs, ys, count, releases[release, 0], releases[release, 1], north, nodes, reach, radius, node, onward
                ):
                    continue
                for layer in range(np.uint64(len(layers))):
                    for i in range(np.uint64(count)):
                        distance = max(radius[i], innermost)
                        if distance >= reach:
                            continue
                        ring = np.uint64(index[np.uint64(distance * per_metre)])
                        while radii[ring + one] < distance:
                            ring += one
                        here = np.uint64(node[i])
                        ahead = here + one if here + one < nodes else np.uint64(0)
                        a, c = layers[layer, ring, here], layers[layer, ring + one, here]
                        a += onward[i] * (layers[layer, ring, ahead] - a)
                        c += onward[i] * (layers[layer, ring + one, ahead] - c)
                        outward = np.float32((distance - radii[ring]) * per_gap[ring])
                        totals[layer, down_to, across_to + i] += weight * (a + outward * (c - a))
            start += count


@compiled_step
def _polar(
    xs: Array, ys: Array, count: int, x: float, y: float, north: float, nodes: Any, reach: float,
    radius: Array, node: Array, onward: Array,
) -> int:  # fmt: skip
    """As ``Place.polar``, in nodes; and how many are within reach.

    It is free of branches and calls, so that the processor does several points at once. The arctangent is
    Abramowitz and Stegun's 4.4.47, true to 1e-5.
    """
    within = 0
    for i in range(count):
        east, ahead = xs[i] - x, ys[i] - y
        ratio = min(abs(east), abs(ahead)) / (max(abs(east), abs(ahead)) + 1e-30)
        square = ratio * ratio
        angle = ratio * (
            0.999866 + square * (-0.3302995 + square * (0.180141 + square * (-0.085133 + square * 0.0208351)))
        )
        angle = math.pi / 2 - angle if abs(east) > abs(ahead) else angle
        angle = math.pi - angle if ahead < 0 else angle
        radius[i] = math.sqrt(east * east + ahead * ahead)
        turns = 0.5 - north / 360 + (-angle if east < 0 else angle) / (2 * math.pi) if radius[i] >= NEAREST else 0.5
        position = min((turns - np.floor(turns)) * nodes, nodes - 1e-6)
        node[i], onward[i] = np.int32(position), position - np.floor(position)
        within += radius[i] < reach
    return within
