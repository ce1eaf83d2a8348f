"""What one task's accidents do to every item, if each incident happens once a year and every item is there."""

import math
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.engine import polar
from georisk.engine.cases import Place
from georisk.escalation.accidents import Accident, Origin, accidents_of
from georisk.escalation.failure import CAUSES, Exposed, Failing, Plant
from georisk.escalation.loads import NODES_EACH, WINDS, Blow
from georisk.escalation.separation import for_thresholds
from georisk.risk.hazards import Hazards, Laid, Source, Stage, Task
from georisk.weather.conditions import Period

_FEWEST_BINS = 32
# No load fails an item beyond this many metres, or this many times the distance at which it kills.
_FARTHEST_LOAD, _BEYOND_DEATH = 3000.0, 6
_WIND_OF_CELL = (np.arange(polar.ANGLES) + NODES_EACH // 2) // NODES_EACH % WINDS


class Bins(NamedTuple):
    """The winds in which chains are followed: equal parts of a rose's sectors, or else the sectors' centres."""

    number: int
    each: int
    is_spread: bool

    @classmethod
    def of(cls, sectors: int, continuous: bool) -> "Bins":
        each = math.ceil(_FEWEST_BINS / sectors) if continuous else 1
        return cls(sectors * each, each, continuous)

    @property
    def directions(self) -> Array:
        return (np.arange(self.number) - (self.each - 1) / 2) * 360 / self.number % 360

    @property
    def of_cells(self) -> Array:
        return _bins_of_cells(self.number, self.each)

    def gathered(self, cells: Array) -> Array:
        """A frequency by the lattice's cells, in a row for each of ``WIND_FROM`` and a column for each bin."""
        return np.bincount(_WIND_OF_CELL * self.number + self.of_cells, cells, WINDS * self.number).reshape(WINDS, -1)


@cache
def _bins_of_cells(count: int, each: int) -> Array:
    return np.floor((polar.NODES + polar.STEP / 2) * count / 360 + each / 2).astype(int) % count


class Start(NamedTuple):
    """A case that can fail something: its ``frequency`` in each bin, and a row of ``chances`` for each of ``items``.

    Its lethality is that of the scenario or of its ``stage``, and that of ``blasts``: for each the x and y of its
    centre, its three shares, and its radius in each bin.
    """

    scenario: int
    stage: int | None
    period: Period | None
    place: Place
    stretch: int | None
    frequency: Array
    items: Array
    chances: Array
    blasts: list[Array]


class Direct(NamedTuple):
    """By scenario: its ``frequency``, that with which each of ``CAUSES`` fails each item, and the greatest heat and
    overpressure at each. ``separations`` has the distances that each item's two thresholds ask for.
    """

    frequency: Array
    causes: Array
    loads: Array
    separations: Array
    starts: list[Start]


def direct_failures(hazards: Hazards, plant: Plant, thresholds: Array, continuous: bool) -> Stage:
    def inputs(task: Task) -> object:
        points = shapely.multipoints([(station.place.x, station.place.y) for station in task.stations])
        gap = shapely.distance(plant.shapes[plant.others(task.source.id)], points).min(initial=np.inf)
        is_near = gap < max(_FARTHEST_LOAD, _BEYOND_DEATH * task.source.reaches.max())
        return (plant.key, thresholds.tolist(), continuous) if is_near else None

    return Stage("failures", inputs, partial(_direct, plant, thresholds, continuous))


def _direct(plant: Plant, thresholds: Array, continuous: bool, source: Source, laid: Laid) -> Direct:
    count, items, others = len(source.scenarios), len(plant.items), plant.others(source.id)
    frequency, causes, loads = np.zeros(count), np.zeros((count, len(CAUSES), items)), np.zeros((count, 2, items))
    origins, starts = [], []
    for station, listed in laid:
        accidents = accidents_of(source, listed, continuous, np.full(len(source.frequencies), station.share))
        origins.append(Origin(station.place, station.releases, accidents))
        exposed, known = Exposed(plant, station.place, others), dict[Blow, tuple[Failing, Array, Array]]()
        for accident in accidents:
            i, weights = accident.position, accident.weights
            frequency[i] += weights.sum()
            if accident.blow not in known:
                found = exposed.failing(accident.blow)
                known[accident.blow] = found, np.flatnonzero(found.chance.any(axis=1)), _by_cause(found)
            found, hit, by_cause = known[accident.blow]
            for greatest, load in zip(loads[i], (found.heat, found.overpressure), strict=True):
                if load.any():
                    felt = load[:, 0] if load.shape[1] == 1 else load[:, weights > 0].max(axis=1)
                    greatest[others] = np.maximum(greatest[others], felt)
            if len(hit):
                causes[i][:, others] += (
                    by_cause[..., 0] * weights.sum() if by_cause.shape[2] == 1 else by_cause @ weights
                )
                starts.append(
                    _start(accident, station.place, station.stretch, continuous, others[hit], found.chance[hit])
                )
    separations = for_thresholds(plant, thresholds, source, origins)
    return Direct(frequency, causes, loads, separations, [each for each in starts if each.chances.any()])


def _by_cause(found: Failing) -> Array:
    """The chance of failure, shared among its causes in proportion to their own."""
    scale = found.chance / np.maximum(found.causes[0] + found.causes[1] + found.causes[2], 1e-300)
    return np.array([cause * scale for cause in found.causes])


def _start(
    accident: Accident, place: Place, stretch: int | None, continuous: bool, items: Array, chance: Array
) -> Start:
    case, stages = accident.case, accident.scenario.modelled.stages or ()
    bins = Bins.of(len(case.wind.rose.probabilities), continuous)
    often, blasts = bins.gathered(accident.cells), []
    frequency = often.sum(axis=0)
    per_frequency = 1 / np.maximum(frequency, 1e-300)
    chances = chance * (frequency > 0) if chance.shape[1] == 1 else chance @ often * per_frequency
    for blast in case.blasts:
        bearing = math.radians(blast.upwind + 180 + place.north)
        centre = place.x + blast.distance * math.sin(bearing), place.y + blast.distance * math.cos(bearing)
        for radii, shares in blast.terms:
            by_cell = np.maximum(radii, np.append(radii[1:], radii[0])) * accident.cells
            blasts.append(np.concatenate([centre, shares, np.bincount(bins.of_cells, by_cell) * per_frequency]))
    stage = stages.index(case.terms) if case.terms in stages else None
    return Start(accident.position, stage, case.period, place, stretch, frequency, items, chances.astype("f4"), blasts)
