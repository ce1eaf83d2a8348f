"""The deaths of a chain, with nobody dying twice, and its place on the F-N curve."""

from collections.abc import Sequence

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.engine.cases import Case, Place
from georisk.engine.societal import FnCurve
from georisk.escalation.loads import WIND_FROM, sizes_of
from georisk.footprints import Term

_STEP, _RING_RATIO = 1.25, 1.04
# Deaths found in two ways are taken as those of one accident if they are within this factor.
_SAME_ACCIDENT = 3.0


class Probes:
    """Points about one release. The ``exact`` keep their own distance, and the rest go to the nearest ring.

    A row of lethality has a value for the unprotected at every point, then one indoors and one outdoors at each of the
    last ``peopled``.
    """

    def __init__(self, place: Place, points: Array, exact: Array, peopled: int) -> None:
        self._radius, self._upwind = place.polar(*points.T)
        rounded = _RING_RATIO ** np.round(np.log(self._radius) / np.log(_RING_RATIO))
        self._radii, self._ring = np.unique(np.where(exact, self._radius, rounded), return_inverse=True)
        self._peopled = peopled

    def table(self, terms: Sequence[Term]) -> Array:
        """Lethality by measure, ring and angle off the wind."""
        parts = [
            (np.array(shares, np.float32), footprint.tabulate(self._radii[:rows], _STEP))
            for footprint, shares in terms
            if (rows := int(self._radii.searchsorted(footprint.reach, side="right")))
        ]
        table = np.zeros((3, *np.max([(0, 0), *(part.shape for _, part in parts)], axis=0)), np.float32)
        for shares, part in parts:
            table[:, : len(part), : part.shape[1]] += shares[:, None, None] * part
        return table

    def read(self, table: Array, wind_from: float, row: Array) -> None:
        _read(table, self._ring, self._upwind, wind_from, self._peopled, row)

    def add_blasts(self, case: Case, wind: int, ambient: float, row: Array) -> None:
        for blast in case.blasts:
            gaps, largest = blast.gaps(self._radius, self._upwind), int(blast.energy.argmax())
            # Every radius goes with the blast's size.
            part = sizes_of(blast, ambient)[wind] / np.cbrt(blast.energy[largest] / ambient)
            for radii, shares in blast.terms:
                within = gaps < radii[largest] * part
                people = within[len(gaps) - self._peopled :]
                row += np.concatenate([within * shares[0], people * shares[1], people * shares[2]])
        np.minimum(row, 1, out=row)


def laid_from(case: Case, wind: int) -> float:
    return float(WIND_FROM[wind] if case.wind.bearing is None else (case.wind.bearing + 180) % 360)


@compiled
def _read(table: Array, ring: Array, upwind: Array, wind_from: float, peopled: int, row: Array) -> None:
    row[:] = 0
    points, last = len(ring), int(180 / _STEP) - 1
    for p in range(points):
        if ring[p] < table.shape[1]:
            off_axis = abs(upwind[p] - wind_from)
            cell = min(int(min(off_axis, 360 - off_axis) / _STEP), last)
            if cell < table.shape[2]:
                for measure in range(3 if p >= points - peopled else 1):
                    row[p + measure * peopled] = min(max(table[measure, ring[p], cell], 0.0), 1.0)


@compiled
def add_chains(
    struck: Array,
    later: Array,
    endings: Array,
    start: Array,
    frequency: Array,
    first: Array,
    item: Array,
    people: Array,
    watched: int,
    totals: Array,
    at_watched: Array,
    deaths: Array,
) -> None:
    """What these ``endings`` add to the lethality ``struck`` of their starts, if items have the lethality ``later``.

    ``totals`` gains, at each probe, a row of the risk added and a row of what it would be if people could die twice.
    ``at_watched`` gains the former by start, for the first probes. ``deaths`` is given the same two for each ending and
    each row of ``people``, who are at the last probes.
    """
    probes = struck.shape[1]
    killed, plain, offset = np.empty(probes, np.float32), np.empty(probes, np.float32), probes - people.shape[1]
    for k in endings:
        killed[:], plain[:] = 0, 0
        for failure in range(first[k], first[k + 1]):
            lethality = later[item[failure]]
            for p in range(probes):
                killed[p] += lethality[p] - killed[p] * lethality[p]
                plain[p] += lethality[p]
        dead, often, added, twice = struck[start[k]], frequency[k], totals[0], totals[1]
        for p in range(probes):
            killed[p] -= killed[p] * dead[p]
            added[p] += often * killed[p]
            twice[p] += often * plain[p]
        for p in range(watched):
            at_watched[start[k], p] += often * killed[p]
        for group in range(len(people)):
            once, summed, counts, some, every = (
                np.float32(0),
                np.float32(0),
                people[group],
                killed[offset:],
                plain[offset:],
            )
            for p in range(len(counts)):
                once += counts[p] * some[p]
                summed += counts[p] * every[p]
            deaths[0, k, group], deaths[1, k, group] = once, summed


def with_chains(curve: FnCurve, frequency: Array, before: Array, added: Array) -> FnCurve:
    """The curve once accidents of this frequency, which killed ``before``, kill ``added`` more.

    Each leaves the step nearest to its first deaths, so none counts twice. Where that step has too little to give, the
    steps below make it up.
    """
    kept = (added > 0) & (frequency > 0)
    if not kept.any():
        return curve
    frequency, before, added = frequency[kept], before[kept], added[kept]
    deaths, or_more = curve.points()
    held = or_more - np.append(or_more[1:], 0)
    if len(deaths):
        step = np.sqrt(deaths[1:] * deaths[:-1]).searchsorted(before)
        listed = (before * _SAME_ACCIDENT > deaths[step]) & (before < _SAME_ACCIDENT * deaths[step])
        before, wanted = np.where(listed, deaths[step], before), np.bincount(step, frequency * listed, len(deaths))
        short = np.cumsum((wanted - held)[::-1])
        owed = (short - np.minimum.accumulate(np.minimum(short, 0)))[::-1]
        left = held - wanted - np.append(owed[1:], 0)
        held = np.where(left > 1e-6 * held, left, 0.0)
    moved = FnCurve()
    moved.add(np.append(held, frequency), np.append(deaths, before + added))
    moved.expected_deaths = curve.expected_deaths + float(frequency @ added)
    return moved
