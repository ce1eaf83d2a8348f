"""What each task's accidents do to every item, if each incident happens once a year and every item is there.

They are kept by task and item, so a change to one item redoes only its row and its column.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from georisk import cache
from georisk.arrays import Array
from georisk.engine import polar
from georisk.engine.cases import Blast, Case, Place
from georisk.escalation.accidents import Accident, Origin
from georisk.escalation.exceedance_curves import Kind
from georisk.escalation.failure import CAUSES, Exposed, Failing, Plant
from georisk.escalation.loads import NODES_EACH, WINDS, Blow
from georisk.escalation.separation import for_thresholds
from georisk.findings import Caution, caution, cautions_to
from georisk.footprints import Ellipse
from georisk.risk.hazards import Hazards, Laid, Source, Stage, Task
from georisk.risk.stations import Station
from georisk.scenarios.effect import Quantity
from georisk.weather.conditions import Period
from georisk.workers import in_parallel

_FEWEST_BINS = 32
# About the seconds that one case takes on one item.
_EACH_CASE = 1.5e-4
_NO_CLOUD = Ellipse.circle(0.0)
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


@lru_cache
def _bins_of_cells(count: int, each: int) -> Array:
    return np.floor((polar.NODES + polar.STEP / 2) * count / 360 + each / 2).astype(int) % count


class Start(NamedTuple):
    """A case that has a load, with its ``frequency`` in each bin.

    Its lethality is that of the scenario or of its ``stage``, and that of ``blasts``: for each the x and y of its
    centre, its three shares, and its radius in each bin.
    """

    scenario: int
    stage: int | None
    period: Period | None
    place: Place
    stretch: int | None
    frequency: Array
    blasts: list[Array]


class OnItem(NamedTuple):
    """By scenario: how often each of ``CAUSES`` fails one item, and the greatest heat and overpressure there.

    ``separations`` is what its two thresholds ask for. Each of ``starts`` has a row of ``chances``, by bin.
    """

    causes: Array
    loads: Array
    separations: Array
    starts: Array
    chances: Array


class Direct(NamedTuple):
    """Of one task. ``frequency`` goes by scenario, and ``items`` by row."""

    frequency: Array
    starts: list[Start]
    items: dict[int, OnItem]


# Of a station, the cases that have a load. So that it is light, each has the number of its stage and no footprints.
_Forceful = list[tuple[int, int | None, Case]]


def forceful_cases(hazards: Hazards, plant: Plant) -> Stage:
    def is_near(task: Task) -> bool | None:
        points = shapely.multipoints([(station.place.x, station.place.y) for station in task.stations])
        gap = shapely.distance(plant.shapes[plant.others(task.source.id)], points).min(initial=np.inf)
        return bool(gap < max(_FARTHEST_LOAD, _BEYOND_DEATH * task.source.reaches.max())) or None

    return Stage("loads", is_near, _forceful)


def _forceful(source: Source, laid: Laid) -> list[_Forceful]:
    kinds = [{kind.quantity for kind in Kind.all_of(scenario)} for scenario in source.scenarios]
    light: dict[Blast, Blast] = {}
    known: dict[int, _Forceful] = {}
    for listed in {id(listed): listed for _, listed in laid}.values():
        known[id(listed)] = []
        for i, case, _ in listed:
            if kinds[i] - {Quantity.CONCENTRATION}:
                stages = source.scenarios[i].modelled.stages or ()
                blasts = tuple(light.setdefault(each, replace(each, cloud=_NO_CLOUD)) for each in case.blasts)
                stage = stages.index(case.terms) if case.terms in stages else None
                known[id(listed)].append((i, stage, replace(case, terms=(), blasts=blasts)))
    return [known[id(listed)] for _, listed in laid]


def direct_failures(hazards: Hazards, plant: Plant, thresholds: Array) -> list[Direct | None]:
    """For each task; None where no item is near."""
    (stage,), continuous = (
        hazards.worked_out([forceful_cases(hazards, plant)]),
        hazards.directions.societal == "continuous",
    )
    shared = cache.key_of(plant.physics, plant.congested)
    item_keys = [cache.key_of(shared, *each) for each in zip(plant.shapes, plant.items, thresholds.T, strict=True)]
    entries, due = dict[int, tuple[str, Any]](), []
    for i, (task, (key, cases)) in enumerate(zip(hazards.tasks, stage, strict=True)):
        if cases is not None:
            key = cache.key_of("failures", key, plant.volumes.get(task.source.id))
            entries[i] = key, cache.recall(key, on_disk=True) or (None, None, {})
            if missing := [row for row in plant.others(task.source.id) if item_keys[row] not in entries[i][1][2]]:
                due.append((i, cases, np.array(missing)))
    seconds = sum(_EACH_CASE * len(cases) * len(rows) ** 0.5 for _, by_station, rows in due for cases in by_station)
    fresh = in_parallel(_direct, (hazards, plant, thresholds, continuous), due, seconds)
    for (i, _, _), (found, heard) in zip(due, fresh, strict=True):
        key, (_, _, earlier) = entries[i]
        columns = {each: earlier[each] for each in item_keys if each in earlier}
        columns |= {item_keys[row]: (column, heard) for row, column in found.items.items()}
        entries[i] = key, cache.remember(key, (found.frequency, found.starts, columns))
        cache.keep(*entries[i])
    results: list[Direct | None] = [None] * len(stage)
    for i, (_, (frequency, starts, columns)) in entries.items():
        own = {row: columns[item_keys[row]] for row in plant.others(hazards.tasks[i].source.id).tolist()}
        results[i] = Direct(frequency, starts, {row: column for row, (column, _) in own.items()})
        for each in dict.fromkeys(each for _, heard in own.values() for each in heard):
            caution(each.tag, each)
    return results


def _direct(
    context: tuple[Hazards, Plant, Array, bool], due: tuple[int, list[_Forceful], Array]
) -> tuple[Direct, list[Caution]]:
    (hazards, plant, thresholds, continuous), (task, by_station, rows) = context, due
    _, source, stations, _ = hazards.tasks[task]
    count, heard = len(source.scenarios), dict[Caution, None]()
    frequency, causes, loads = (
        np.zeros(count),
        np.zeros((len(rows), count, len(CAUSES))),
        np.zeros((len(rows), count, 2)),
    )
    width = max(Bins.of(len(s.weather.rose.probabilities), continuous).number for s in source.scenarios)
    origins, starts, hits = [], [], [(np.empty(0, int), np.empty(0, int), np.empty((0, width), np.float32))]
    with cautions_to(heard.setdefault):
        for station, cases in zip(stations, by_station, strict=True):
            exposed, known = (
                Exposed(plant, station.place, rows) if cases else None,
                dict[Blow, tuple[Failing, Array, Array]](),
            )
            origins.append(Origin(station.place, station.releases, []))
            for i, stage, case in cases:
                scenario, cells = (
                    source.scenarios[i],
                    polar.wind_cells(case, continuous) * (case.frequency * station.share),
                )
                if exposed is None or not cells.any():
                    continue
                whole = replace(case, terms=(scenario.modelled.stages or ())[stage]) if stage is not None else case
                origins[-1].accidents.append(accident := Accident.of(i, scenario, whole, cells))
                bins, weights = Bins.of(len(case.wind.rose.probabilities), continuous), accident.weights
                starts.append(start := _start(accident, stage, station, bins))
                frequency[i] += weights.sum()
                if accident.blow not in known:
                    found = exposed.failing(accident.blow)
                    known[accident.blow] = found, np.flatnonzero(found.chance.any(axis=1)), _by_cause(found)
                found, hit, by_cause = known[accident.blow]
                for kind, load in enumerate((found.heat, found.overpressure)):
                    felt = load[:, 0] if load.shape[1] == 1 else load[:, weights > 0].max(axis=1)
                    np.maximum(loads[:, i, kind], felt, out=loads[:, i, kind])
                if len(hit):
                    causes[:, i] += (by_cause * weights).sum(axis=2).T
                    chances = np.zeros((len(hit), width), np.float32)
                    often = np.broadcast_to(found.chance[hit], (len(hit), WINDS)) @ bins.gathered(cells)
                    chances[:, : bins.number] = often / np.maximum(start.frequency, 1e-300)
                    hits.append((hit, np.full(len(hit), len(starts) - 1), chances))
        separations = for_thresholds(plant, thresholds, source, origins)
    column, number, chances = (np.concatenate(each) for each in zip(*hits, strict=True))
    own = ((column == k) & chances.any(axis=1) for k in range(len(rows)))
    items = {
        row: OnItem(causes[k], loads[k], separations[:, row], number[some], chances[some])
        for k, (row, some) in enumerate(zip(rows.tolist(), own, strict=True))
    }
    return Direct(frequency, starts, items), list(heard)


def _by_cause(found: Failing) -> Array:
    """The chance of failure, shared among its causes in proportion to their own."""
    scale = found.chance / np.maximum(found.causes[0] + found.causes[1] + found.causes[2], 1e-300)
    return np.array([cause * scale for cause in found.causes])


def _start(accident: Accident, stage: int | None, station: Station, bins: Bins) -> Start:
    place, frequency, blasts = station.place, np.bincount(bins.of_cells, accident.cells), []
    for blast in accident.case.blasts:
        bearing = math.radians(blast.upwind + 180 + place.north)
        centre = place.x + blast.distance * math.sin(bearing), place.y + blast.distance * math.cos(bearing)
        for radii, shares in blast.terms:
            by_bin = np.bincount(bins.of_cells, np.maximum(radii, np.append(radii[1:], radii[0])) * accident.cells)
            blasts.append(np.concatenate([centre, shares, by_bin / np.maximum(frequency, 1e-300)]))
    return Start(accident.position, stage, accident.case.period, place, station.stretch, frequency, blasts)
