"""Individual risk worked out at the points themselves: the yearly chance of death for someone always there."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.engine import polar
from georisk.engine.cases import Blast, Case
from georisk.footprints import Drawn, Field, Footprint, Shares, Zone
from georisk.footprints.field import by_side
from georisk.weather.conditions import Period

# From a term's period and shares, how much it counts in each of the measures wanted.
Measures: TypeAlias = Callable[[Period | None, Shares], tuple[float, ...]]

_BATCH = 1 << 17
_BLAST_SIZES = 24


def unprotected(period: Period | None, shares: Shares) -> tuple[float, ...]:
    return (shares.unprotected,)


def with_shelter(day_share: float) -> Measures:
    """Individual risk; then the yearly chance of dying by day indoors, by day outdoors, and the same by night."""

    def measures(period: Period | None, shares: Shares) -> tuple[float, ...]:
        day = day_share if period is None else float(period == "day")
        return shares.unprotected, *(part * share for part in (day, 1 - day) for share in shares[1:])

    return measures


def risk_at(
    cases: Sequence[Case], radius: Array, upwind: Array, continuous: bool, measures: Measures = unprotected
) -> Array:
    """Each measure (rows) at points so placed about the release (columns)."""
    order = np.argsort(radius)
    radius, upwind = radius[order], upwind[order]
    risk = np.zeros((len(measures(None, Shares())), len(radius)))
    # A drawn zone recurs in every weather class.
    groups: dict[tuple[Footprint, tuple[float, ...], bool], list[Case]] = defaultdict(list)
    for case in cases:
        for footprint, shares in case.terms:
            if any(weights := measures(case.period, shares)):
                groups[footprint, weights, case.wind.is_spread(continuous)].append(case)
        for blast in case.blasts:
            for radii, shares in blast.terms:
                for near in _batches(radius, blast.reach if any(weights := measures(case.period, shares)) else 0):
                    bearings = upwind[near, None]
                    gaps = blast.gaps(radius[near, None], bearings)
                    risk[:, near] += np.outer(
                        weights, of_blast(case, blast, radii, radius[near], bearings, gaps, continuous)
                    )
    for (footprint, weights, is_spread), group in groups.items():
        for near in _batches(radius, footprint.reach, 2000 if is_spread and isinstance(footprint, Field) else _BATCH):
            where = (footprint, group, radius[near], upwind[near])
            risk[:, near] += np.outer(weights, _swept(*where) if is_spread else _along_few(*where, continuous))
    unsorted = np.empty_like(risk)
    unsorted[:, order] = risk
    return unsorted


def _batches(rising: Array, reach: float, size: int = _BATCH) -> Iterator[slice]:
    end = int(rising.searchsorted(reach, side="right"))
    return (slice(start, min(start + size, end)) for start in range(0, end, size))


def _swept(footprint: Footprint, cases: Sequence[Case], radius: Array, upwind: Array) -> Array:
    if footprint.is_round:
        whole = sum(case.frequency * polar.wind_cells(case).sum() for case in cases)
        return whole * footprint.lethality(radius, 0 * radius)
    if isinstance(footprint, Drawn) and len(cases) > 1 and all(case.chance is None for case in cases):
        density = sum(
            (case.wind.density * case.frequency for case in cases[1:]), cases[0].wind.density * cases[0].frequency
        )
        between = density.integral
    else:

        def between(start: Array, end: Array) -> Array:  # type: ignore[misc]
            return np.sum([case.frequency * polar.wind_between(case, start, end) for case in cases], axis=0)

    # A point lies left of the axis in a wind from a greater bearing than the one that blows straight at it.
    halves = [(1, 0), (0, 1)] if footprint.is_lopsided else [(1, 1)]
    risk = np.zeros(len(radius))
    if isinstance(footprint, Zone):
        for side, (left, right) in zip(footprint.sides, halves, strict=False):
            row, angle, sign = side.crossings(radius)
            often = between(upwind[row] - right * angle, upwind[row] + left * angle)
            risk += np.bincount(row, sign * often, len(radius))
        return footprint.lethality_inside * np.maximum(risk, 0)
    step = polar.STEP / 2
    tables = by_side(footprint, radius, step) if footprint.is_lopsided else footprint.tabulate(radius, step)[None]
    edges = np.arange(tables.shape[2] + 1) * step
    for table, (left, right) in zip(tables, halves, strict=True):
        risk += (table * np.diff(between(upwind[:, None] - right * edges, upwind[:, None] + left * edges))).sum(axis=1)
    return risk.clip(0)


def _along_few(footprint: Footprint, cases: Sequence[Case], radius: Array, upwind: Array, continuous: bool) -> Array:
    frequencies: dict[float, float] = defaultdict(float)
    for case in cases:
        for wind_from, share in zip(case.wind.directions, polar.by_sector_centre(case, continuous), strict=True):
            if share > 0:
                frequencies[0.0 if footprint.is_round else wind_from] += case.frequency * share
    risk = np.zeros(len(radius))
    for wind_from, frequency in frequencies.items():
        off_axis = np.radians(wind_from - upwind)
        risk += frequency * footprint.lethality(radius * np.cos(off_axis), radius * np.sin(off_axis))
    return risk


def of_blast(
    case: Case, blast: Blast, radii: Array, rings: Array, bearings: Array, gaps: Array, continuous: bool = True
) -> Array:
    """How often a blast of these radii reaches points outside its cloud: some (columns) on each rising ring (rows)."""
    largest = float(radii.max())
    if largest == 0:
        return np.zeros(gaps.shape)
    sizes = (np.arange(_BLAST_SIZES)[:, None] + 0.5) / _BLAST_SIZES * largest
    winds = polar.wind_cells(case, continuous) * (np.maximum(radii, np.append(radii[1:], radii[0])) >= sizes)
    crossings = blast.cloud.crossings(rings)
    return case.frequency * _blasted(polar.running(winds), largest, gaps, bearings, *crossings)


@compiled
def _blasted(sums: Array, largest: float, gaps: Array, bearings: Array, row: Array, angle: Array, sign: Array) -> Array:
    """Row k of ``sums`` runs over the winds in which the blast has at least the k-th size."""
    risk, nodes = np.zeros(gaps.shape), (sums.shape[1] - 3) // 2
    for ring in range(gaps.shape[0]):
        for i in range(gaps.shape[1]):
            if gaps[ring, i] < largest:
                risk[ring, i] = sums[int(gaps[ring, i] / largest * len(sums)), nodes]
    for crossing in range(len(row)):
        ring = row[crossing]
        for i in range(gaps.shape[1]):
            if gaps[ring, i] < largest:
                running = sums[int(gaps[ring, i] / largest * len(sums))]
                for side in (-1, 1):
                    position = (bearings[ring, i] + side * angle[crossing]) * nodes / 360 + nodes // 2 + 1
                    node = int(position)
                    value = running[node] + (position - node) * (running[node + 1] - running[node])
                    risk[ring, i] -= side * sign[crossing] * value
    for ring in range(gaps.shape[0]):
        for i in range(gaps.shape[1]):
            if risk[ring, i] < 1e-9 * sums[0, nodes]:
                risk[ring, i] = 0.0
    return risk
