"""Societal risk: how often accidents of each size happen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.engine import polar
from georisk.engine.cases import Case
from georisk.weather.rose import Wind

# Accidents whose deaths differ by less than this ratio share one step of the F-N curve, at the larger number.
_STEP_RATIO = 1.005
_FEWEST, _MOST = 1e-6, 1e10
_PER_LOG = 1 / math.log(_STEP_RATIO)
_STEPS = int(math.log(_MOST / _FEWEST) * _PER_LOG) + 1

# An F-N curve's steps that are in use, their frequencies and deaths, and the expected deaths.
Steps = tuple[Array, Array, Array, float]

# The rows of a tally by wind sector.
FREQUENCY, EXPECTED, WORST = range(3)


@dataclass(frozen=True)
class Winds:
    """The winds that can blow: each one's sector, its index among the directions computed, and its probability.

    ``wind_from`` lists those directions; None stands for all the nodes of the lattice.
    """

    wind_from: Array | None
    sector: Array
    node: Array
    probability: Array

    @classmethod
    def of(cls, case: Case, continuous: bool) -> "Winds":
        if not case.wind.is_spread(continuous):
            sectors = np.arange(len(case.wind.rose.probabilities))
            return cls(case.wind.directions, sectors, sectors, polar.by_sector_centre(case, continuous))
        winds = _spread(case.wind)
        if case.chance is None:
            return winds
        return cls(None, winds.sector, winds.node, winds.probability * case.chance[winds.node])

    def tally(self, frequency: float, deaths: Array, by_sector: Array) -> None:
        """Add to each sector's frequency and expected deaths, and keep its greatest deaths."""
        _tally(self.sector, self.node, self.probability, frequency, deaths, by_sector)


@lru_cache(maxsize=256)
def _spread(wind: Wind) -> Winds:
    width = wind.rose.sector_width
    # A node on the edge between two sectors serves both, each with its own part of the probability.
    cuts = np.union1d(polar.NODES + polar.STEP / 2, wind.rose.centres + width / 2)
    start, end = np.append(cuts[-1] - 360, cuts[:-1]), cuts
    middle = (start + end) / 2
    probability = wind.density.integral(start, end)
    possible = probability > 0
    sector = np.round(middle / width).astype(int) % len(wind.rose.centres)
    return Winds(None, sector[possible], polar.node_of(middle)[possible], probability[possible])


class FnCurve:
    def __init__(self) -> None:
        self._frequency, self._deaths = np.zeros(_STEPS), np.zeros(_STEPS)
        self.expected_deaths = 0.0

    def add(self, frequency: Array, deaths: Array) -> None:
        """Add accidents, each with its yearly frequency."""
        self.add_winds(Winds(None, np.empty(0), np.arange(len(deaths)), frequency), 1.0, deaths)

    def add_winds(self, winds: Winds, frequency: float, deaths: Array) -> None:
        self.expected_deaths += _add(winds.node, winds.probability, frequency, deaths, self._frequency, self._deaths)

    def merge(self, other: "FnCurve", weight: float = 1.0) -> None:
        self._frequency += weight * other._frequency
        np.maximum(self._deaths, other._deaths, out=self._deaths)
        self.expected_deaths += float(weight * other.expected_deaths)

    def cap(self, most: float) -> None:
        """Count accidents that kill more as killing this many."""
        beyond = self._deaths > most * (1 + 1e-5)
        often, expected = self._frequency[beyond].sum(), self.expected_deaths
        self._frequency[beyond] = self._deaths[beyond] = 0
        self.add(np.array([often]), np.array([most]))
        self.expected_deaths = expected

    def steps(self) -> "Steps":
        used = np.flatnonzero(self._frequency).astype(np.uint16)
        return used, self._frequency[used], self._deaths[used], self.expected_deaths

    @classmethod
    def of(cls, weighted: Sequence[tuple["Steps", float]]) -> "FnCurve":
        total = cls()
        if weighted := [(steps, weight) for steps, weight in weighted if weight]:
            used, frequency, deaths = (np.concatenate([steps[i] for steps, _ in weighted]) for i in range(3))
            frequency *= np.repeat([weight for _, weight in weighted], [len(steps[0]) for steps, _ in weighted])
            total._frequency += np.bincount(used := used.astype(int), frequency, _STEPS)
            np.maximum.at(total._deaths, used, deaths)
            total.expected_deaths = float(sum(steps[3] * weight for steps, weight in weighted))
        return total

    def points(self) -> tuple[Array, Array]:
        """Deaths, rising, and the yearly frequency of that many or more."""
        used = self._frequency > 0
        # Rounding keeps 50 people from falling short of a criterion at 50 through the last bits of a sum.
        found, whole = self._deaths[used], np.round(self._deaths[used])
        rounded = np.where(np.abs(found - whole) < 2e-6 * whole, whole, found)
        deaths, first = np.unique(rounded, return_index=True)
        return deaths, np.cumsum(self._frequency[used][::-1])[::-1][first]

    def or_more(self, deaths: Array) -> Array:
        """How often so many die, or more. A step that should lie at just that many counts, whatever its rounding."""
        steps, frequency = self.points()
        return np.append(frequency, 0.0)[steps.searchsorted(deaths * (1 - 1e-5))]

    def __reduce__(self) -> tuple[object, ...]:
        return FnCurve.of, ([(self.steps(), 1.0)],)


@compiled
def _add(node: Array, probability: Array, frequency: float, deaths: Array, steps: Array, most: Array) -> float:
    expected, last, step = 0.0, -1.0, 0
    for i in range(len(node)):
        count, often = deaths[node[i]], frequency * probability[i]
        if count > 0 and often > 0:
            if count != last:
                last, step = count, int(math.log(min(max(count, _FEWEST), _MOST) / _FEWEST) * _PER_LOG)
            steps[step] += often
            most[step] = max(most[step], count)
            expected += often * count
    return expected


@compiled
def _tally(sector: Array, node: Array, probability: Array, frequency: float, deaths: Array, by_sector: Array) -> None:
    for i in range(len(node)):
        often = frequency * probability[i]
        if often > 0:
            by_sector[FREQUENCY, sector[i]] += often
            by_sector[EXPECTED, sector[i]] += often * deaths[node[i]]
            by_sector[WORST, sector[i]] = max(by_sector[WORST, sector[i]], deaths[node[i]])
