"""Running the engine over every station, and adding up what it finds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.assessment.preparation import Prepared
from georisk.engine.people_samples import Samples, sample_people
from georisk.gis.grid import Grid
from georisk.risk.stations import Station, stations_of
from georisk.risk.tasks import Job, Sums, work_on
from georisk.risk.transects import Transect, transects_of
from georisk.scenarios.scenario import Progress, Scenario
from georisk.workers import in_parallel

COMPUTING = "Computing risk"

# About the seconds that a scenario takes at one station, with and without a drifting cloud.
_WITH_CLOUD, _PLAIN, _STATION = 2e-3, 3e-4, 1e-3
_TASKS, _SHORTEST_TASK, _LONGEST_TASK = 16, 0.1, 2.0


@dataclass(frozen=True)
class Risks:
    """``at_samples`` holds the measures of ``individual.with_shelter`` at the samples of people.

    ``sums`` has the receptors, curves and tallies, and ``along`` the risk on each of ``transects``.
    """

    sums: Sums
    grids: dict[Grid, Array]
    samples: Samples
    at_samples: Array
    transects: list[Transect] = field(default_factory=list)
    along: list[Array] = field(default_factory=list)

    @property
    def receptors(self) -> Array:
        return self.sums.receptors


def calculate(prepared: Prepared, progress: Progress) -> Risks:
    site, population = prepared.site, prepared.population
    samples = Samples.none()
    if population is not None:
        sources = [site.shape_of(source) for source in site.places]
        samples = sample_people(population.people, prepared.in_range, sources, prepared.day_share)
    transects = transects_of(site, prepared.reach_of)
    probes = np.vstack([np.column_stack([samples.x, samples.y]), *(transect.points for transect in transects)])
    job = _job(prepared, prepared.scenarios, prepared.grids.all, probes, with_people=True)
    sums, grids, at_probes = _run(job, stations_of(site, prepared.scenarios, prepared.reaches), probes, progress)
    at_samples, *along = np.split(at_probes, np.cumsum([len(samples.x), *(len(t.points) for t in transects)])[:-1], 1)
    return Risks(sums, grids, samples, at_samples, transects, [values[0] for values in along])


def frequency_of_reaching(
    prepared: Prepared, scenarios: Sequence[Scenario], grids: Sequence[Grid], points: Array
) -> tuple[dict[Grid, Array], Array]:
    """Individual risk for scenarios with other footprints, such as those of a dangerous dose.

    It is given on the grids, and at the rows of x and y in ``points``.
    """
    reaches = prepared.surroundings.reaches(prepared.site, scenarios)
    job = _job(prepared, scenarios, grids, points, with_people=False)
    _, on_grids, at_points = _run(job, stations_of(prepared.site, scenarios, reaches), points, lambda *_: None)
    return on_grids, at_points[0]


def _job(
    prepared: Prepared, scenarios: Sequence[Scenario], grids: Sequence[Grid], probes: Array, with_people: bool
) -> Job:
    audiences = prepared.audiences if with_people else {}
    # Worked out once here, rather than by every worker.
    for people in audiences.values():
        people.prepare()
    return Job(
        scenarios,
        prepared.surroundings,
        {grid: grid.locator() for grid in grids},
        np.ascontiguousarray(probes[np.argsort(probes[:, 0], kind="stable")].T),
        shapely.get_coordinates(prepared.site.receptors if with_people else []),
        audiences,
        with_people,
        prepared.study.spec.method.directions,
        prepared.rules["day_share"],
    )


def _run(job: Job, stations: list[Station], points: Array, progress: Progress) -> tuple[Sums, dict[Grid, Array], Array]:
    tasks, seconds = _tasks(stations, job.scenarios)
    total = Sums(np.zeros(len(job.receptors)))
    # Pages of memory that stay zero are never taken, so empty country costs nothing.
    grids = {grid: np.zeros((grid.cells, grid.cells), np.float32) for grid in job.locators}
    probes = np.zeros((5, job.probes.shape[1]))
    done, reported, count = 0.0, 0, len(job.scenarios)
    progress(COMPUTING, 0, count)
    for task, found in zip(tasks, in_parallel(work_on, job, tasks, seconds), strict=True):
        total.merge(found.sums)
        for risk, (window, values) in zip(grids.values(), found.windows, strict=True):
            risk[window] += values
        for total_row, row in zip(probes, found.at_probes, strict=False):
            total_row[found.probes] += row
        done += sum(station.share * len(station.chosen) for station in task)
        while reported < round(done):
            progress(COMPUTING, reported := reported + 1, count)
    at_points = np.empty_like(probes)
    at_points[:, np.argsort(points[:, 0], kind="stable")] = probes
    return total, grids, at_points


def _tasks(stations: list[Station], scenarios: Sequence[Scenario]) -> tuple[list[list[Station]], float]:
    """Runs of neighbouring stations, each worth about the same time; and the seconds for all."""
    known: dict[int, float] = {}
    for station in stations:
        if id(station.chosen) not in known:
            clouds = sum(scenarios[i].modelled.cloud is not None for i in station.chosen)
            known[id(station.chosen)] = _STATION + clouds * _WITH_CLOUD + (len(station.chosen) - clouds) * _PLAIN
    costs = np.array([known[id(station.chosen)] for station in stations])
    each = float(np.clip(costs.sum() / _TASKS, _SHORTEST_TASK, _LONGEST_TASK))
    tasks: dict[tuple[int, ...], list[Station]] = defaultdict(list)
    for station, before in zip(stations, (np.cumsum(costs) - costs).tolist(), strict=True):
        # A task's window on a grid spans all its stations, so those far apart do not share one.
        cell = max(4 * 2.0 ** np.ceil(np.log2(max(station.reach, 1))), 4000.0)
        tasks[int(before / each), round(station.place.x / cell), round(station.place.y / cell)].append(station)
    return list(tasks.values()), float(costs.sum())
