"""Individual risk all round one release point, as a polar table from which any number of points are read."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.engine.cases import NEAREST

# The first row, the row after the last, and the same for columns.
Block = tuple[int, int, int, int]

_INDEXED = 8192


@dataclass(frozen=True, eq=False)
class Rosette:
    """``layers`` holds tables over ``radii`` and evenly spaced nodes; ``mix`` turns them into the measures."""

    radii: Array
    layers: Array
    mix: Array

    @cached_property
    def first(self) -> "Rosette":
        """The first measure alone."""
        if self.mix[0, 0] == 1 and not self.mix[0, 1:].any():
            return Rosette(self.radii, self.layers[:1], np.ones((1, 1)))
        return Rosette(self.radii, np.tensordot(self.mix[:1].astype(np.float32), self.layers, 1), np.ones((1, 1)))

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        """The ring within each of many even steps of radius, and the inverse of the gap after each ring."""
        steps = np.ceil(self.radii[:-1] / self.radii[-1] * _INDEXED).astype(int)
        counts = np.diff(np.r_[0, steps[1:], _INDEXED + 1])
        return np.repeat(np.arange(len(steps), dtype=np.uint32), counts), 1 / np.diff(self.radii)

    def add_to(
        self, totals: Array, x: Array, y: Array, block: Block, releases: Array, north: float, factor: float
    ) -> None:
        """Add each layer (first axis of ``totals``) in a block of points, for a release at each of ``releases``."""
        _add_at(self.radii, *self._index, self.layers, releases, north, factor, x, y, block, totals)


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
    block: Block,
    totals: Array,
) -> None:
    """Indices are unsigned, which spares a check on each."""
    nodes, reach, count, one = np.uint32(layers.shape[2]), radii[-1], block[3] - block[2], np.uint32(1)
    per_metre, innermost, weight = (len(index) - 1) / reach, max(radii[0], NEAREST), np.float32(factor)
    radius, onward, node = np.empty(count), np.empty(count, np.float32), np.empty(count, np.uint32)
    for line in range(block[0], block[1]):
        for release in range(len(releases)):
            xs, ys = x[line, block[2] : block[3]], y[line, block[2] : block[3]]
            _polar(xs, ys, releases[release, 0], releases[release, 1], north, layers.shape[2], radius, node, onward)
            for layer in range(len(layers)):
                table, total = layers[layer].ravel(), totals[layer, line, block[2] :]
                for i in range(np.uint32(count)):
                    distance = max(radius[i], innermost)
                    if distance >= reach:
                        continue
                    ring = index[np.uint32(distance * per_metre)]
                    while radii[np.uint32(ring + one)] < distance:
                        ring = np.uint32(ring + one)
                    here = np.uint32(ring * nodes + node[i])
                    ahead = np.uint32(here + one) if node[i] + one < nodes else np.uint32(ring * nodes)
                    a, b, c, d = (
                        table[here],
                        table[ahead],
                        table[np.uint32(here + nodes)],
                        table[np.uint32(ahead + nodes)],
                    )
                    inner, outer = a + onward[i] * (b - a), c + onward[i] * (d - c)
                    total[i] += weight * (
                        inner + np.float32((distance - radii[ring]) * per_gap[ring]) * (outer - inner)
                    )


@compiled
def _polar(
    xs: Array, ys: Array, x: float, y: float, north: float, nodes: int, radius: Array, node: Array, onward: Array
) -> None:
    """As ``Place.polar``, in nodes. Free of branches and calls, so that the processor does several points at once.

    The arctangent is Abramowitz and Stegun's 4.4.47, true to 1e-5.
    """
    for i in range(len(xs)):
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
