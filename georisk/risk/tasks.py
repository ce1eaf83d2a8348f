"""One task of the engine: a few stations, laid over the grids, receptors and people."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.assessment.preparation import ON_SITE, PUBLIC
from georisk.engine import polar
from georisk.engine.cases import Case
from georisk.engine.individual import Measures, risk_at, unprotected, with_shelter
from georisk.engine.overlay import Overlay
from georisk.engine.people import People
from georisk.engine.risk_table import Rosette
from georisk.engine.rose_convolution import rosette_of
from georisk.engine.societal import WORST, FnCurve, Winds
from georisk.footprints import Drawn
from georisk.gis.grid import Grid, Locator, Window
from georisk.risk.stations import Station
from georisk.risk.surroundings import Listed, Surroundings
from georisk.scenarios.scenario import Scenario
from georisk.study.schema import DirectionsSpec
from georisk.weather.conditions import Period

_NO_DEATHS = np.zeros(polar.ANGLES)


@dataclass(frozen=True, eq=False)
class Job:
    """What every task shares. ``probes`` is a rising row of x and a row of y; ``receptors`` has a row for each.

    ``audiences`` holds the public, those on site, and any proposed development, whose deaths add to the public's.
    """

    scenarios: Sequence[Scenario]
    surroundings: Surroundings
    locators: dict[Grid, Locator]
    probes: Array
    receptors: Array
    audiences: dict[str, People]
    is_societal: bool
    directions: DirectionsSpec
    day_share: float


@dataclass
class Sums:
    """Scenarios go by their position.

    Attributes
    ----------
    by_sector
        For each scenario, audience and period: the rows of ``societal``'s tally, for each sector of its rose.
    curves
        For each audience.
    stretches
        The public's curve for each stretch of each line.
    at_receptors
        Each scenario's part of ``receptors``, where it has any.
    reaches
        Of the scenarios whose blasts reach beyond their own footprints.
    """

    receptors: Array
    by_sector: dict[tuple[int, str, Period | None], Array] = field(default_factory=dict)
    curves: dict[str, FnCurve] = field(default_factory=lambda: defaultdict(FnCurve))
    stretches: dict[tuple[str, int], FnCurve] = field(default_factory=lambda: defaultdict(FnCurve))
    at_receptors: dict[int, Array] = field(default_factory=dict)
    reaches: dict[int, float] = field(default_factory=dict)

    def merge(self, other: "Sums") -> None:
        self.receptors += other.receptors
        for key, tally in other.by_sector.items():
            if (known := self.by_sector.setdefault(key, tally)) is not tally:
                known[:WORST] += tally[:WORST]
                known[WORST] = np.maximum(known[WORST], tally[WORST])
        for name, curve in other.curves.items():
            self.curves[name].merge(curve)
        for stretch, curve in other.stretches.items():
            self.stretches[stretch].merge(curve)
        for scenario, risk in other.at_receptors.items():
            self.at_receptors[scenario] = self.at_receptors.get(scenario, 0) + risk
        for scenario, reach in other.reaches.items():
            self.reaches[scenario] = max(reach, self.reaches.get(scenario, 0))


class Found(NamedTuple):
    """``windows`` has each grid's window and its risk; ``at_probes`` the measures at the probes numbered."""

    sums: Sums
    windows: list[tuple[Window, Array]]
    probes: Array
    at_probes: Array


@dataclass
class _Cases:
    """A station's cases at their whole frequency. Those in ``direct`` are not in the rosette."""

    listed: list[Listed]
    scale: polar.Scale
    reach: float
    rosette: Rosette | None
    direct: list[Case]
    # The share of the frequency at stations where nobody is within reach.
    unopposed: float = 0.0


def work_on(job: Job, stations: Sequence[Station]) -> Found:
    task, open_country = _Task(job, stations), {}
    for station in stations:
        # Along a line, all stations at which a cloud meets nothing have the same cases.
        if task.is_open(station):
            if id(station.chosen) not in open_country:
                open_country[id(station.chosen)] = task.cases(station)
            task.add(station, open_country[id(station.chosen)])
        else:
            task.add(station, cases := task.cases(station))
            task.finish(cases)
    for cases in open_country.values():
        task.finish(cases)
    windows = [(window, risk[0]) for window, _, _, risk in task.grids]
    return Found(task.sums, windows, task.probes, task.at_probes())


class _Task:
    def __init__(self, job: Job, stations: Sequence[Station]) -> None:
        self.job, self.sums = job, Sums(np.zeros(len(job.receptors)))
        boxes = np.array([_box(station, station.reach * 1.04) for station in stations])
        box = (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0))
        self.grids = []
        for locator in job.locators.values():
            window = locator.window(box)
            x, y = locator.centres(window)
            self.grids.append((window, x, y, np.zeros((1, *x.shape), np.float32)))
        self.probes = _inside(job.probes, box)
        self._x, self._y = job.probes[:, None, self.probes].copy()
        # By the mix that turns a rosette's layers into the measures.
        self._layers: dict[bytes, tuple[Array, Array]] = {}
        self._measures: Measures = with_shelter(job.day_share) if job.audiences else unprotected
        self._at_probes = np.zeros((5 if job.audiences else 1, len(self.probes)))
        self._cloud_reaches: dict[int, float] = {}

    def is_open(self, station: Station) -> bool:
        """Whether it lies on a line, at a place where its clouds meet nothing."""
        if station.stretch is None:
            return False
        if (group := id(station.chosen)) not in self._cloud_reaches:
            clouds = (self.job.scenarios[i].modelled.cloud for i in station.chosen)
            self._cloud_reaches[group] = max((cloud.reach for cloud in clouds if cloud), default=-1.0)
        return self._cloud_reaches[group] < 0 or self.job.surroundings.is_open(
            station.place, self._cloud_reaches[group]
        )

    def cases(self, station: Station) -> _Cases:
        listed = self.job.surroundings.cases(station.place, self.job.scenarios, station.chosen)
        continuous = self.job.directions.individual == "continuous"
        swept: list[Case] = []
        direct: list[Case] = []
        for scenario, case, _ in listed:
            if case.blasts:
                self.sums.reaches[scenario] = max(case.reach, self.sums.reaches.get(scenario, 0))
            if case.reach == 0 or case.frequency == 0:
                continue
            # A drawn zone's edge is taken exactly, except along a line, which blurs it anyway.
            drawn = station.stretch is None and any(isinstance(f, Drawn) and not f.is_round for f, _ in case.terms)
            (direct if drawn or not case.wind.is_spread(continuous) else swept).append(case)
        reaches = [f.reach for _, case, _ in listed for f, _ in case.terms if f.reach > 0 and not f.is_round]
        scale = polar.ring_scale(min(reaches, default=100.0), len(reaches))
        rosette = rosette_of(swept, scale, self._measures) if swept else None
        return _Cases(listed, scale, max((case.reach for _, case, _ in listed), default=0.0), rosette, direct)

    def add(self, station: Station, cases: _Cases) -> None:
        if cases.reach > 0:
            self._individual(station, cases)
            self._at_receptors(station, cases)
        if self.job.is_societal:
            self._societal(station, cases)

    def finish(self, cases: _Cases) -> None:
        """Tally the frequencies of accidents that could reach nobody."""
        continuous = self.job.directions.societal == "continuous"
        for scenario, case, is_societal in cases.listed if cases.unopposed else ():
            if is_societal:
                for period, part in self._periods(case):
                    tally = self._tally(scenario, PUBLIC, period, case)
                    Winds.of(case, continuous).tally(case.frequency * part * cases.unopposed, _NO_DEATHS, tally)

    def _individual(self, station: Station, cases: _Cases) -> None:
        box, part = _box(station, cases.reach * 1.04), station.share / len(station.releases)
        for (outer, x, y, risk), locator in zip(self.grids, self.job.locators.values(), strict=True):
            rows, columns = (
                slice(max(inner.start - whole.start, 0), max(inner.stop - whole.start, 0))
                for inner, whole in zip(locator.window(box), outer, strict=True)
            )
            if not x[rows, columns].size:
                continue
            if cases.rosette is not None:
                where = (rows.start, min(rows.stop, len(x)), columns.start, min(columns.stop, x.shape[1]))
                cases.rosette.first.add_to(risk, x, y, where, station.releases, station.place.north, part)
            if cases.direct:
                found = self._directly(
                    station, cases.direct, x[rows, columns].ravel(), y[rows, columns].ravel(), unprotected
                )
                risk[0, rows, columns] += found.reshape(x[rows, columns].shape)
        start, end = self._x[0].searchsorted(box[0::2]).tolist()
        if cases.rosette is not None and end > start:
            mix = cases.rosette.mix
            if mix.tobytes() not in self._layers:
                self._layers[mix.tobytes()] = mix, np.zeros((mix.shape[1], *self._x.shape), np.float32)
            totals = self._layers[mix.tobytes()][1]
            cases.rosette.add_to(
                totals, self._x, self._y, (0, 1, start, end), station.releases, station.place.north, part
            )
        if cases.direct and end > start:
            x, y = self._x[0, start:end], self._y[0, start:end]
            self._at_probes[:, start:end] += self._directly(station, cases.direct, x, y, self._measures)

    def at_probes(self) -> Array:
        return sum((mix @ totals[:, 0] for mix, totals in self._layers.values()), self._at_probes).astype(np.float32)

    def _directly(self, station: Station, cases: Sequence[Case], x: Array, y: Array, measures: Measures) -> Array:
        continuous = self.job.directions.individual == "continuous"
        places = (replace(station.place, x=east, y=north) for east, north in station.releases.tolist())
        risks = (risk_at(cases, *place.polar(x, y), continuous, measures) for place in places)
        return sum(risks, np.zeros(1)) * (station.share / len(station.releases))

    def _at_receptors(self, station: Station, cases: _Cases) -> None:
        near = _inside(self.job.receptors.T, _box(station, cases.reach))
        if not len(near):
            return
        offsets = self.job.receptors[near] - station.releases[:, None] + (station.place.x, station.place.y)
        radius, upwind = station.place.polar(*offsets.reshape(-1, 2).T)
        by_scenario, nearest = defaultdict(list), radius.min()
        for scenario, case, _ in cases.listed:
            if case.reach >= nearest:
                by_scenario[scenario].append(case)
        for scenario, group in by_scenario.items():
            found = risk_at(group, radius, upwind, self.job.directions.individual == "continuous")
            if found.any():
                risk = np.zeros(len(self.job.receptors))
                risk[near] = found.reshape(-1, len(near)).mean(axis=0) * station.share
                self.sums.receptors += risk
                self.sums.at_receptors[scenario] = self.sums.at_receptors.get(scenario, 0) + risk

    def _societal(self, station: Station, cases: _Cases) -> None:
        listed = [(scenario, case) for scenario, case, is_societal in cases.listed if is_societal]
        overlays = {
            name: Overlay(station.place, people, near, [case for _, case in listed], cases.scale)
            for name, people in self.job.audiences.items()
            if len(near := people.near(station.place, cases.reach))
        }
        if not overlays:
            cases.unopposed += station.share
            return
        continuous = self.job.directions.societal == "continuous"
        public = FnCurve() if station.stretch is not None else self.sums.curves[PUBLIC]
        proposed = [name for name in self.job.audiences if name not in (PUBLIC, ON_SITE)]
        for scenario, case in listed:
            winds = Winds.of(case, continuous)
            for period, part in self._periods(case):
                frequency = case.frequency * part * station.share
                deaths = {
                    name: overlay.deaths(case, period or "night", winds.wind_from) for name, overlay in overlays.items()
                }
                existing = deaths.get(PUBLIC, _NO_DEATHS[: len(next(iter(deaths.values())))])
                public.add_winds(winds, frequency, existing)
                winds.tally(frequency, existing, self._tally(scenario, PUBLIC, period, case))
                if ON_SITE in deaths:
                    self.sums.curves[ON_SITE].add_winds(winds, frequency, deaths[ON_SITE])
                    winds.tally(frequency, deaths[ON_SITE], self._tally(scenario, ON_SITE, period, case))
                for name in proposed:
                    self.sums.curves[name].add_winds(
                        winds, frequency, existing + deaths[name] if name in deaths else existing
                    )
        if station.stretch is not None and public.expected_deaths > 0:
            self.sums.curves[PUBLIC].merge(public)
            self.sums.stretches[station.place.id, station.stretch].merge(public)

    def _periods(self, case: Case) -> list[tuple[Period | None, float]]:
        """A class that names no period is split between day and night, where that changes who is exposed."""
        if case.period is None:
            terms = [*case.terms, *(term for blast in case.blasts for term in blast.terms)]
            if any(people.differs_by_day(shares) for people in self.job.audiences.values() for _, shares in terms):
                return [("day", self.job.day_share), ("night", 1 - self.job.day_share)]
        return [(case.period, 1.0)]

    def _tally(self, scenario: int, audience: str, period: Period | None, case: Case) -> Array:
        if (key := (scenario, audience, period)) not in self.sums.by_sector:
            self.sums.by_sector[key] = np.zeros((3, len(case.wind.rose.probabilities)))
        return self.sums.by_sector[key]


def _box(station: Station, reach: float) -> tuple[float, float, float, float]:
    (west, south), (east, north) = station.bounds
    return west - reach, south - reach, east + reach, north + reach


def _inside(points: Array, box: Sequence[float]) -> Array:
    x, y = points
    return np.flatnonzero((x >= box[0]) & (x <= box[2]) & (y >= box[1]) & (y <= box[3]))
