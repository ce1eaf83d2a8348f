"""What each incident of one task contributes, if it happens once a year: on the ground, at points, and in deaths."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.cache import key_of
from georisk.engine import polar
from georisk.engine.cases import Case
from georisk.engine.individual import Measures, risk_at, unprotected, with_shelter
from georisk.engine.overlay import Overlay
from georisk.engine.people import People
from georisk.engine.risk_table import RiskTable
from georisk.engine.rose_convolution import tables_of
from georisk.engine.societal import FnCurve, Steps, Winds
from georisk.footprints import Drawn
from georisk.risk.hazards import Hazards, Laid, Source, Stage, Task
from georisk.risk.stations import Station
from georisk.risk.surroundings import Listed
from georisk.site.population import ON_SITE, PUBLIC
from georisk.weather.conditions import Period

# The first two axes of the tallies.
TALLIED: tuple[str, ...] = (PUBLIC, ON_SITE)
WHEN: tuple[Period | None, ...] = (None, "day", "night")
# A source with more incidents has one set of tables for all, made afresh when a frequency changes.
_MOST_APART = 8
WEIGHTED = -1
_NO_DEATHS = np.zeros(polar.ANGLES)


class OnGround(NamedTuple):
    """Individual risk about a station, by the number of the incident, or ``WEIGHTED`` where the frequencies are in it.

    Each table has the unprotected's risk, and then the other measures. The ``direct`` cases are in no table.
    """

    tables: list[tuple[int, RiskTable, RiskTable]]
    direct: list[tuple[int, Case]]


class AtPoints(NamedTuple):
    """``risk`` has a row for each of ``scenarios`` and a column for each of ``points``."""

    scenarios: Array
    points: Array
    risk: Array


class Deaths(NamedTuple):
    """``tallies`` goes by ``TALLIED``, ``WHEN``, scenario, the rows of ``societal``'s tally, and sector.

    ``curves`` goes by audience, or by stretch for the public, and incident. ``reaches`` takes in blasts.
    """

    tallies: Array
    curves: dict[tuple[str | int, int], Steps]
    reaches: Array


def on_ground(hazards: Hazards) -> Stage:
    def inputs(task: Task) -> object:
        return len(task.source.frequencies) <= _MOST_APART or task.source.frequencies.tolist()

    continuous = hazards.directions.individual == "continuous"
    return Stage("ground", inputs, partial(_on_ground, continuous, with_shelter(hazards.surroundings.day_share), True))


def apart_on_ground(hazards: Hazards) -> Stage:
    """The unprotected's risk alone, on the usual nodes, with every incident apart however many there are."""
    work = partial(_on_ground, hazards.directions.individual == "continuous", unprotected, False)
    return Stage("ground, apart", lambda task: True, work)


def by_group(stage: Stage, groups: Array) -> Stage:
    """The stage with its scenarios summed by these numbers, and not by incident. It is not kept on disk."""

    def own(source: Source) -> Array:
        return np.unique(groups[source.positions], return_inverse=True)[1]

    def inputs(task: Task) -> object:
        return (given := stage.inputs(task)) and (given, own(task.source).tolist())

    return Stage(
        stage.name, inputs, lambda source, laid: stage.work(replace(source, incident=own(source)), laid), False
    )


def at_points(hazards: Hazards, points: Array) -> Stage:
    key, tree = key_of(points), shapely.STRtree(shapely.points(points))
    return Stage(
        "points",
        lambda task: key if len(tree.query(task.source.box)) else None,
        partial(_at_points, hazards.directions.individual == "continuous", points),
    )


def deaths_among(hazards: Hazards, audiences: dict[str, People]) -> Stage:
    """``audiences`` holds the public, those on site, and any proposed development, whose deaths add to the public's."""
    digests = {s.id: [(name, people.digest(s.box)) for name, people in audiences.items()] for s in hazards.sources}
    # Worked out once here, rather than by every worker.
    for people in audiences.values():
        people.prepare()
    work = partial(_deaths, hazards.directions.societal == "continuous", hazards.surroundings.day_share, audiences)
    return Stage("deaths", lambda task: [digests[task.source.id]], work)


def scale_for(cases: Iterable[Case]) -> polar.Scale:
    reaches = [f.reach for case in cases for f, _ in case.terms if f.reach > 0 and not f.is_round]
    return polar.ring_scale(min(reaches, default=100.0), len(reaches))


def _on_ground(continuous: bool, measures: Measures, is_final: bool, source: Source, laid: Laid) -> list[OnGround]:
    known: dict[int, OnGround] = {}
    is_apart = not is_final or len(source.frequencies) <= _MOST_APART
    for station, listed in laid:
        if id(listed) in known:
            continue
        known[id(listed)] = found = OnGround([], [])
        swept, is_point = defaultdict(list), station.stretch is None
        for scenario, case, _ in listed:
            incident = int(source.incident[scenario])
            # A drawn zone's edge is taken exactly, except along a line, which blurs it anyway.
            drawn = is_point and any(isinstance(f, Drawn) and not f.is_round for f, _ in case.terms)
            if case.reach == 0 or case.frequency == 0:
                continue
            if drawn or not case.wind.is_spread(continuous):
                found.direct.append((incident, case))
            else:
                swept[incident if is_apart else WEIGHTED].append((incident, case))
        scale = scale_for(case for _, case, _ in listed)
        nodes = polar.ANGLES * (2 if scale.is_fine and is_point and is_final else 1)
        for incident, members in swept.items():
            factors = [source.frequencies[i] for i, _ in members if incident == WEIGHTED]
            tables = tables_of([case for _, case in members], scale, measures, nodes, factors)
            found.tables.extend((incident, *pair) for pair in tables)
    return [known[id(listed)] for _, listed in laid]


def _at_points(continuous: bool, points: Array, source: Source, laid: Laid) -> AtPoints:
    risks: dict[int, Array] = defaultdict(lambda: np.zeros(len(points)))
    for station, listed in laid:
        near = np.flatnonzero(((points >= station.box[:2]) & (points <= station.box[2:])).all(axis=1))
        if not len(near):
            continue
        offsets = points[near] - station.releases[:, None] + (station.place.x, station.place.y)
        radius, upwind = station.place.polar(*offsets.reshape(-1, 2).T)
        by_scenario, nearest = defaultdict(list), radius.min()
        for scenario, case, _ in listed:
            if case.reach >= nearest:
                by_scenario[scenario].append(case)
        for scenario, group in by_scenario.items():
            if (found := risk_at(group, radius, upwind, continuous)).any():
                risks[scenario][near] += found.reshape(-1, len(near)).mean(axis=0) * station.share
    risk = np.array(list(risks.values())).reshape(len(risks), len(points))
    return AtPoints(np.array(list(risks), int), felt := np.flatnonzero(risk.any(axis=0)), risk[:, felt])


def _deaths(continuous: bool, day_share: float, audiences: dict[str, People], source: Source, laid: Laid) -> Deaths:
    sectors = max(len(scenario.weather.rose.probabilities) for scenario in source.scenarios)
    tallies, reaches = np.zeros((len(TALLIED), len(WHEN), len(source.scenarios), 3, sectors)), 0 * source.reaches
    curves: dict[tuple[str | int, int], FnCurve] = defaultdict(FnCurve)
    proposed, incidents = [name for name in audiences if name not in TALLIED], source.incident.tolist()

    def periods(case: Case) -> list[tuple[Period | None, float]]:
        """A class that names no period is split between day and night, where that changes who is exposed."""
        if case.period is None:
            terms = [*case.terms, *(term for blast in case.blasts for term in blast.terms)]
            if any(people.differs_by_day(shares) for people in audiences.values() for _, shares in terms):
                return [("day", day_share), ("night", 1 - day_share)]
        return [(case.period, 1.0)]

    def add(listed: list[Listed], share: float, overlays: dict[str, Overlay], public: str | int = PUBLIC) -> None:
        for scenario, case, is_societal in listed:
            reaches[scenario], incident = max(reaches[scenario], case.reach), incidents[scenario]
            winds = Winds.of(case, continuous)
            for period, part in periods(case) if is_societal else ():
                often, tally = case.frequency * part * share, tallies[:, WHEN.index(period), scenario]
                deaths = {
                    name: each.deaths(case, period or "night", winds.wind_from) for name, each in overlays.items()
                }
                existing = deaths.get(PUBLIC, _NO_DEATHS[: len(next(iter(deaths.values()), _NO_DEATHS))])
                winds.tally(often, existing, tally[0])
                if PUBLIC in deaths:
                    curves[public, incident].add_winds(winds, often, existing)
                if ON_SITE in deaths:
                    curves[ON_SITE, incident].add_winds(winds, often, deaths[ON_SITE])
                    winds.tally(often, deaths[ON_SITE], tally[1])
                for name in proposed if deaths else ():
                    curves[name, incident].add_winds(winds, often, existing + deaths.get(name, 0))

    # Stations that reach nobody have only their frequencies to tally, and do that together.
    unopposed: dict[int, tuple[list[Listed], float]] = {}
    for station, listed in laid:
        if overlays := overlays_at(station, [case for _, case, _ in listed], audiences):
            add(listed, station.share, overlays, PUBLIC if station.stretch is None else station.stretch)
        else:
            unopposed[id(listed)] = listed, station.share + unopposed.get(id(listed), ([], 0.0))[1]
    for listed, share in unopposed.values():
        add(listed, share, {})
    return Deaths(tallies, {key: curve.steps() for key, curve in curves.items() if curve.expected_deaths}, reaches)


def overlays_at(station: Station, cases: list[Case], audiences: dict[str, People]) -> dict[str, Overlay]:
    """For each audience that has anybody within reach."""
    reach = max((case.reach for case in cases), default=0.0)
    near = {name: people.near(station.place, reach) for name, people in audiences.items()}
    return {
        name: Overlay(station.place, audiences[name], found, cases, scale_for(cases))
        for name, found in near.items()
        if len(found)
    }
