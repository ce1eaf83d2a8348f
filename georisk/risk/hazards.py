"""A site's scenarios by source, cut into tasks whose results are kept under keys that hold no frequency."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from georisk import cache
from georisk.arrays import Array
from georisk.engine.people import People
from georisk.findings import Caution, caution, cautions_to
from georisk.risk.stations import Station, stations_of
from georisk.risk.surroundings import Listed, Surroundings
from georisk.scenarios.scenario import Progress, Scenario
from georisk.site.layout import Site
from georisk.study.schema import DirectionsSpec
from georisk.workers import in_parallel

COMPUTING = "Computing risk"

# About the seconds that a scenario takes at one station, with and without a drifting cloud; and that a task should.
_WITH_CLOUD, _PLAIN, _STATION = 1e-3, 2e-4, 1e-3
_TASKS, _SHORTEST_TASK, _LONGEST_TASK = 16, 0.15, 5.0


@dataclass(frozen=True, eq=False)
class Source:
    """``positions`` is where its ``scenarios`` stand among all. ``incident`` numbers the incident of each."""

    id: str
    key: str
    shape: shapely.Geometry
    scenarios: list[Scenario]
    positions: Array
    incident: Array
    reaches: Array

    @cached_property
    def frequencies(self) -> Array:
        """Of its incidents."""
        return np.array([self.scenarios[i].frequency for i in np.unique(self.incident, return_index=True)[1]])

    @cached_property
    def box(self) -> shapely.Geometry:
        return shapely.box(*(self.shape.bounds + np.array([-1, -1, 1, 1]) * (1.1 * self.reaches.max() + 1)))


class Task(NamedTuple):
    key: str
    source: Source
    stations: list[Station]
    seconds: float


# Each of a task's stations with its cases, which stations in open country share.
Laid = list[tuple[Station, list[Listed]]]


class Stage(NamedTuple):
    """``inputs`` gives, for the key, all else that ``work`` reads of a task; or None if there is nothing to do."""

    name: str
    inputs: Callable[[Task], object]
    work: Callable[[Source, Laid], Any]
    on_disk: bool = True


@dataclass(frozen=True, eq=False)
class Hazards:
    """``people`` light clouds, and draw a line's stations together. ``day_share`` is the day's part of the year."""

    site: Site
    scenarios: Sequence[Scenario]
    surroundings: Surroundings
    directions: DirectionsSpec
    day_share: float
    people: People | None = None

    @cached_property
    def sources(self) -> list[Source]:
        by_source: dict[str, list[int]] = defaultdict(list)
        for i, scenario in enumerate(self.scenarios):
            by_source[scenario.at].append(i)
        return [self._source(name, positions) for name, positions in by_source.items()]

    def among(self, people: People) -> "Hazards":
        found = replace(self, surroundings=self.surroundings.among(people), people=people)
        vars(found)["sources"] = self.sources
        return found

    def _source(self, name: str, positions: list[int]) -> Source:
        scenarios, shape = [self.scenarios[i] for i in positions], self.site.shape_of(name)
        keys = {scenario.incident.id: scenario.key for scenario in scenarios}
        key = cache.key_of(name, self.site.frame, shape, keys, self.surroundings.key, self.directions)

        def described() -> tuple[Array, Array]:
            number = {incident: i for i, incident in enumerate(keys)}
            reaches = [self.surroundings.reach(self.site, scenario) for scenario in scenarios]
            return np.array([number[scenario.incident.id] for scenario in scenarios]), np.array(reaches)

        return Source(name, key, shape, scenarios, np.array(positions), *cache.once(key, described))

    @cached_property
    def reach_of(self) -> dict[str, float]:
        """A bound on how far each source can kill, in metres."""
        return dict.fromkeys(self.site.places, 0.0) | {each.id: float(each.reaches.max()) for each in self.sources}

    @cached_property
    def frequencies(self) -> Array:
        """Of each scenario's incident."""
        return np.array([scenario.frequency for scenario in self.scenarios])

    @cached_property
    def tasks(self) -> list[Task]:
        found = []
        for source in self.sources:
            reach = max((cloud.reach for s in source.scenarios if (cloud := s.modelled.cloud)), default=0.0)
            matter = self.people is not None and (source.id in self.site.lines or (reach and self.surroundings.crowds))
            key = cache.key_of(source.key, matter and self.people and self.people.digest(source.box.buffer(reach)))
            for i, (stations, seconds) in enumerate(cache.once(key, partial(self._runs, source))):
                found.append(Task(f"{key} {i}", source, stations, seconds))
        return found

    def _runs(self, source: Source) -> list[tuple[list[Station], float]]:
        """Of neighbouring stations, each run worth about the same time."""
        stations = stations_of(self.site, source.scenarios, source.reaches.tolist(), self.people)
        each = np.array([_PLAIN if s.modelled.cloud is None else _WITH_CLOUD for s in source.scenarios])
        costs = np.array([_STATION + each[list(station.chosen)].sum() for station in stations])
        run = (np.cumsum(costs) - costs) // np.clip(costs.sum() / _TASKS, _SHORTEST_TASK, _LONGEST_TASK)
        members = np.split(np.arange(len(run)), np.flatnonzero(np.diff(run)) + 1)
        return [([stations[i] for i in some], float(costs[some].sum())) for some in members]

    def laid(self, task: Task) -> Laid:
        scenarios, open_country, found = task.source.scenarios, {}, []  # type: ignore[var-annotated]
        reaches: dict[tuple[int, ...], float] = {}
        for station in task.stations:
            if (group := station.chosen) not in reaches:
                reaches[group] = max((c.reach for i in group if (c := scenarios[i].modelled.cloud)), default=-1.0)
            # Along a line, all stations at which a cloud meets nothing have the same cases.
            is_open = station.stretch is not None and (
                reaches[group] < 0 or self.surroundings.is_open(station.place, reaches[group])
            )
            cases = open_country.get(group) if is_open else None
            found.append((station, cases or self.surroundings.cases(station.place, scenarios, group)))
            if is_open:
                open_country[group] = found[-1][1]
        return found

    def worked_out(self, stages: Sequence[Stage], progress: Progress = lambda *_: None) -> list[list[tuple[str, Any]]]:
        """For each stage and task, the key and the result. Only what no cache holds is done."""
        return worked_out_together([(self, stages)], COMPUTING, progress)[0]


def worked_out_together(
    jobs: Sequence[tuple[Hazards, Sequence[Stage]]], name: str, progress: Progress
) -> list[list[list[tuple[str, Any]]]]:
    """What ``worked_out`` gives for each, from one pool of workers."""
    keys, found, due = [], dict[Any, Any](), []
    for job, (hazards, stages) in enumerate(jobs):
        keys.append([[_key(task, stage) for task in hazards.tasks] for stage in stages])
        for i, own in enumerate(zip(*keys[-1], strict=True)):
            named = {key: stage for key, stage in zip(own, stages, strict=True) if key}
            found |= {key: cache.recall(key, stage.on_disk) for key, stage in named.items()}
            if wanted := {key: stage for key, stage in named.items() if not found[key]}:
                due.append(_Due(job, i, wanted, hazards.tasks[i].seconds))
    # The longest first, so that the workers finish together.
    due.sort(key=lambda each: -each.seconds * len(each.stages))
    seconds, every = np.cumsum([each.seconds for each in due]), [hazards for hazards, _ in jobs]
    count, reported = len(every[0].scenarios), 0
    progress(name, 0, count)
    for spent, results in zip(seconds, in_parallel(_work, every, due, seconds.max(initial=0)), strict=True):
        found |= {key: cache.remember(key, entry) for key, entry in results.items()}
        while reported < int(count * spent / seconds[-1]):
            progress(name, reported := reported + 1, count)
    if reported < count:
        progress(name, count, count)
    if due:
        cache.trim()
    listed = (found[key] for own in keys for row in own for key in row if key)
    for heard in dict.fromkeys(each for _, cautions in listed for each in cautions):
        caution(heard.tag, heard)
    return [[[(str(key), found[key][0] if key else None) for key in row] for row in own] for own in keys]


class _Due(NamedTuple):
    job: int
    task: int
    stages: dict[str, Stage]
    seconds: float


def _key(task: Task, stage: Stage) -> str | None:
    given = stage.inputs(task)
    return cache.key_of(task.key, stage.name, given) if given else None


def _work(every: list[Hazards], due: _Due) -> dict[str, Any]:
    hazards, found = every[due.job], {}
    heard: dict[Caution, None] = {}
    with cautions_to(heard.setdefault):
        laid = hazards.laid(task := hazards.tasks[due.task])
        for key, stage in due.stages.items():
            found[key] = stage.work(task.source, laid), list(heard)
            if stage.on_disk:
                cache.keep(key, found[key])
    return found
