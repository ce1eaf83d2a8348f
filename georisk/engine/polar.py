"""The polar lattice about a release, on which turning with the wind is a shift in angle.

Node n is the wind from n steps round from north, and also the bearing at which that wind blows. Cell n lies between
nodes n and n + 1.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.engine.cases import NEAREST, Case
from georisk.footprints import Field, Footprint
from georisk.footprints.field import by_side
from georisk.weather.steps import Steps

ANGLES = 720
STEP = 360 / ANGLES
NODES = np.arange(ANGLES) * STEP
# Where a field is wide, so many cells serve as one.
COARSER = 4

# Up to this many footprints at one place, the edges of each show in their sum, and the lattice is finer.
_FEW = 24


class Scale(NamedTuple):
    """Rings are evenly spaced well within ``radius``, and in proportion well beyond it."""

    radius: float
    is_fine: bool


@cache
def _rings(scale: Scale) -> Array:
    ratio = 1.03 if scale.is_fine else 1.045
    rings = scale.radius * (ratio ** np.arange(math.ceil(math.log(3e5 / scale.radius, ratio))) - 1)
    rings[0] = min(NEAREST, rings[1] / 2)
    return rings


def ring_scale(smallest_reach: float, footprints: int = 1) -> Scale:
    return Scale(2.0 ** min(max(math.floor(math.log2(max(smallest_reach, 1e-3) / 2)), -1), 4), footprints <= _FEW)


def rings_to(scale: Scale, reach: float) -> Array:
    """Rising radii, the last of which lies beyond the reach."""
    rings = _rings(scale)
    return rings[: int(rings.searchsorted(reach, side="right")) + 1]


@dataclass(frozen=True, eq=False)
class Cells:
    """A field's mean lethality at each radius (rows) in each cell off the wind's axis, on one side of it.

    The rows of ``wide`` come first and have coarser cells.
    """

    wide: Array
    narrow: Array

    @classmethod
    def of(cls, field: Footprint, radii: Array, step: float = STEP, is_fine: bool = True) -> "Cells":
        """At those of the rising radii that are within its reach."""
        radii = radii[: int(radii.searchsorted(field.reach, side="right"))]
        split = int(radii.searchsorted(field.wide_within(40.0 if is_fine else 16.0))) if isinstance(field, Field) else 0
        parts = ((radii[:split], step * COARSER), (radii[split:], step))
        return cls(*(field.tabulate(rows, size) if len(rows) else _NO_CELLS for rows, size in parts))


_NO_CELLS = np.zeros((0, 1), np.float32)


@lru_cache(maxsize=1024)
def cells_on_rings(field: Field, scale: Scale, step: float) -> Cells:
    return Cells.of(field, _rings(scale), step, scale.is_fine)


def lopsided_risk(footprint: Footprint, radii: Array, wind: Array) -> Array:
    """At each radius (rows) and node, given the frequency of each cell of wind."""
    return _without_noise(np.fft.irfft(_spectrum(footprint, radii, len(wind)).conj() * np.fft.rfft(wind)))


def lopsided_deaths(footprint: Footprint, radii: Array, people: Array) -> Array:
    """With the wind from each node, given the people at each radius (rows) in each cell."""
    spectrum = _spectrum(footprint, radii, ANGLES) * np.fft.rfft(people.astype(float))
    return _without_noise(np.roll(np.fft.irfft(spectrum.sum(axis=0)), 1))


def _spectrum(footprint: Footprint, radii: Array, nodes: int) -> Array:
    """Of the cells all round, from the axis to the left. A point lies left of a wind from a greater bearing."""
    left, right = by_side(footprint, radii, 360 / nodes).astype(float)
    return np.fft.rfft(np.hstack([left, right[:, ::-1]]))


def _without_noise(sums: Array) -> Array:
    return np.where(sums > 1e-7 * np.abs(sums).max(initial=0), sums, 0.0)


def coarsened(cells: Array) -> Array:
    """Sums over the coarser cells, along the last axis."""
    return sum(cells[..., part::COARSER] for part in range(1, COARSER)) + cells[..., ::COARSER]


@compiled
def add_refined(coarse: Array, weight: float, fine: Array) -> None:
    """Add rows of values at the coarser nodes to rows at every node."""
    nodes = coarse.shape[1]
    times = fine.shape[1] // nodes
    for row in range(len(coarse)):
        for node in range(nodes):
            here, ahead = coarse[row, node] * weight, coarse[row, (node + 1) % nodes] * weight
            for part in range(times):
                fine[row, node * times + part] += here + (ahead - here) * part / times


@compiled
def diagonals(products: Array) -> Array:
    """For each node, the sum over rows j of the entries that lie j cells to either side of it."""
    width, nodes = products.shape
    sums = np.zeros((1, nodes))
    total = sums[0]
    for j in range(width):
        row = products[j]
        ahead, behind = row[j:], row[: nodes - j - 1]
        for n in range(nodes - j):
            total[n] += ahead[n]
        for n in range(j):
            total[nodes - j + n] += row[n]
        later = total[j + 1 :]
        for n in range(nodes - j - 1):
            later[n] += behind[n]
        for n in range(j + 1):
            total[n] += row[nodes - j - 1 + n]
    return sums


@compiled
def beside(cells: Array, width: int) -> Array:
    """Row j holds, for each node, the sum of the two cells that lie j cells to either side of it."""
    nodes = len(cells)
    twice, matrix = np.empty(2 * nodes, np.float32), np.empty((width, nodes), np.float32)
    for n in range(nodes):
        twice[n] = twice[nodes + n] = cells[n]
    for j in range(width):
        ahead, behind, row = twice[j:], twice[nodes - j - 1 :], matrix[j]
        for n in range(nodes):
            row[n] = ahead[n] + behind[n]
    return matrix


@compiled
def running(cells: Array) -> Array:
    """Each row's running sum at every node, from half a turn before north to half a turn after the full circle."""
    rows, nodes = cells.shape
    sums = np.zeros((rows, 2 * nodes + 3))
    for row in range(rows):
        total, cell = 0.0, nodes // 2 - 1
        for n in range(1, 2 * nodes + 3):
            total += cells[row, cell]
            sums[row, n], cell = total, cell + 1 if cell + 1 < nodes else 0
    return sums


@compiled
def add_arcs(sums: Array, source: Array, target: Array, half_angle: Array, weight: Array, totals: Array) -> None:
    """For each arc, add what a row of ``running`` sums holds within its half-angle of every node to a row of totals."""
    nodes = totals.shape[1]
    for arc in range(len(weight)):
        position = half_angle[arc] * nodes / 360
        whole = int(position)
        part, factor, total = position - whole, weight[arc], totals[target[arc]]
        ahead, behind = sums[source[arc], nodes // 2 + 1 + whole :], sums[source[arc], nodes // 2 - whole :]
        for n in range(nodes):
            inner = ahead[n] - behind[n + 1]
            total[n] += factor * (inner + part * (ahead[n + 1] - behind[n] - inner))


@lru_cache(maxsize=256)
def _cells_of(density: Steps) -> Array:
    return density.integral(NODES, NODES + STEP)


def wind_cells(case: Case, continuous: bool = True) -> Array:
    """The share of the case's frequency for which the wind comes from each cell."""
    if continuous:
        cells = _cells_of(case.wind.density)
        return cells if case.chance is None else cells * (case.chance + np.append(case.chance[1:], case.chance[0])) / 2
    node, probability = node_of(case.wind.axes), by_sector_centre(case)
    return (np.bincount(node, probability, ANGLES) + np.bincount((node - 1) % ANGLES, probability, ANGLES)) / 2


def by_sector_centre(case: Case, continuous: bool = False) -> Array:
    """The share of the case's frequency in each sector of its rose, for a footprint that lies along few directions."""
    shares = case.wind.by_sector(continuous)
    if case.chance is None:
        return shares
    if not continuous:
        return shares * case.chance[node_of(case.wind.axes)]
    sector = np.round((NODES + STEP / 2) / case.wind.rose.sector_width).astype(int) % len(shares)
    return np.bincount(sector, wind_cells(case), len(shares))


def node_of(bearing: Array) -> Array:
    return np.round(bearing / STEP).astype(int) % ANGLES


def wind_between(case: Case, start: Array, end: Array) -> Array:
    """The share of the case's frequency for which the wind comes from between these bearings."""
    if case.chance is None:
        return case.wind.density.integral(start, end)
    sums = running(wind_cells(case)[None])[0]
    bearings = (np.arange(len(sums)) - ANGLES // 2 - 1) * STEP
    return np.interp(end, bearings, sums) - np.interp(start, bearings, sums)
