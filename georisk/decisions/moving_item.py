"""The risk with one source at each of many places.

The engine is run with the source at each anchor, among the people and ignition sources that are there. For the places
about an anchor its risk is shifted over the ground, and the four nearest anchors are blended.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from georisk import cache
from georisk.arrays import Array
from georisk.decisions.estimates import Estimates, ladder_for, ratios_to, whole_curve
from georisk.decisions.places import Places, gathered, shifted
from georisk.decisions.trials import Trials
from georisk.engine.people import People
from georisk.engine.people_samples import sample_people
from georisk.engine.societal import EXPECTED
from georisk.findings import cautions_to
from georisk.planning.effect_zones import Reach
from georisk.planning.judgement import Judgement, PlanningRisk
from georisk.planning.verdicts import Accident
from georisk.planning.zoning import people_around
from georisk.risk.hazards import Hazards
from georisk.risk.peaks import summits
from georisk.risk.surface import Surface
from georisk.risk.totals import Risks, calculate, surface_of
from georisk.site.population import ON_SITE, PUBLIC

# About the seconds of one core that the anchors may take, and how many there are at least and at most.
_SECONDS, _FEWEST, _MOST = 20.0, 30, 300
_AT_ONCE = 400_000


class _Watched(NamedTuple):
    """Rows of x and y by subject, where each subject's start, the risk of all else there, and the source's own peak."""

    points: Array
    subjects: Array
    starts: Array
    rest: Array
    own: Hazards | None
    peak: float


class _Anchored(NamedTuple):
    """From one anchor: by audience, the deaths at each place about it; by kind of risk, the highest on each subject
    (columns) likewise; and at the anchor itself, the public's F-N curve and how often it fails each other item.
    """

    deaths: dict[str, Array]
    highest: dict[PlanningRisk | None, Array]
    curve: Array
    fails: Array


class _Mover:
    """``own`` has the item's incidents, and its later event as often as others bring that on today."""

    def __init__(self, trials: Trials, item: str, places: Places, region: shapely.Geometry) -> None:
        base = trials.base
        inputs, risks, judgement, escalation = base._inputs, base._risks, base._judgement, base._escalation
        self._item, self._places, self._escalation = item, places, escalation
        later = escalation.later(risks.hazards) if escalation else None
        first, event = _alone(risks.hazards, item), later and _alone(later[0], item)
        assert first is not None
        self._first, self.own = first, replace(first, scenarios=[*first.scenarios, *(event.scenarios if event else ())])
        in_range = region.convex_hull.buffer(1.01 * self.own.reach_of[item] + 2 * places.grid.cell_size)
        where = inputs.site, inputs.grids.in_range, in_range
        self._audiences = people_around(inputs.planning, inputs.population, *where, trials.findings)
        self._crowds = {name: _crowd(people, in_range, region, first) for name, people in self._audiences.items()}
        self.verdicts = [each for each in judgement.verdicts if not each.row["proposed"]] if judgement else []
        kinds = {kind: None for each in self.verdicts if judgement for kind in judgement.risks_of(each).values()}
        self.watched = {
            kind: _watch(judgement, kind, item, region, risks.surface, event) for kind in kinds if judgement
        }
        self.here = self._risks(self.own)
        self.ladder = ladder_for([risks.curves[PUBLIC], self.here.curves[PUBLIC]])
        self.fails = escalation.failed_by(first) if escalation else {}
        self.by_failure = {name: np.zeros(len(self.fails)) for name in (PUBLIC, ON_SITE)}
        if later is not None:
            events, column = self._risks(later[0]), [list(self.fails).index(each.at) for each in later[0].scenarios]
            for name, deaths in self.by_failure.items():
                np.add.at(deaths, column, events.of_scenarios(EXPECTED, name) / later[0].frequencies)

    def _risks(self, hazards: Hazards) -> Risks:
        return calculate(hazards, self._audiences, np.empty((0, 2)), lambda *_: None)

    def at(self, anchor: tuple[Array, Array, Array]) -> _Anchored:
        (offset, some, _), item = anchor, self._item
        shifts = np.vstack([[0, 0], self._places.offsets[some] - offset])
        # The anchors' tables are many, and none is needed again.
        with cache.Memory(cache.Memory()).in_use(), cautions_to(lambda message: None):
            found = self._risks(_moved(self.own, item, offset))
            deaths = {
                name: _deaths(found.surface, *crowd, shifts, found.curves[name].expected_deaths)
                for name, crowd in self._crowds.items()
            }
            highest = {}
            for kind, each in self.watched.items():
                moved = surface_of(_moved(each.own, item, offset)) if kind and each.own else found.surface
                highest[kind] = _highest(moved if each.own else None, each, shifts[1:])
            fails = self._escalation.failed_by(_moved(self._first, item, offset)) if self._escalation else {}
        return _Anchored(deaths, highest, found.curves[PUBLIC].or_more(self.ladder), np.array([*fails.values()]))


def item_estimates(trials: Trials, item: str, places: Places, region: shapely.Geometry) -> Estimates:
    mover, risks, judgement = _Mover(trials, item, places, region), trials.base._risks, trials.base._judgement
    passes = len(mover.watched or [1]) + bool(mover.fails)
    seconds = 0.02 + passes * sum(task.seconds for task in mover.own.tasks)
    anchors, count = list(places.anchors(int(np.clip(_SECONDS / seconds, _FEWEST, _MOST)))), len(places)
    rest = {
        name: risks.curves[name].expected_deaths - mover.here.curves[name].expected_deaths for name in mover.by_failure
    }
    deaths, fails = {name: np.full(count, value) for name, value in rest.items()}, np.zeros((count, len(mover.fails)))
    highest = {kind: np.zeros((len(judgement.subjects), count)) for kind in mover.watched if judgement}
    others = risks.curves[PUBLIC].or_more(mover.ladder) - mover.here.curves[PUBLIC].or_more(mover.ladder)
    often = np.tile(np.maximum(others, 0).astype(np.float32), (count, 1))
    for (_, some, shares), found in zip(
        anchors, trials.spread("Trying places", mover.at, anchors, seconds), strict=True
    ):
        often[some] += shares[:, None] * found.curve
        # A load falls steeply with distance.
        fails[some] += shares[:, None] * np.sqrt(found.fails)
        for name, values in found.deaths.items():
            deaths[name][some] += shares * values
        for kind, values in found.highest.items():
            highest[kind][mover.watched[kind].subjects[:, None], some] += shares * values.T
    more = fails**2 - list(mover.fails.values())
    estimates = Estimates(
        {name: np.maximum(deaths[name] + np.einsum("pi,i->p", more, own), 0) for name, own in mover.by_failure.items()},
        fails=dict(zip(mover.fails, fails.T**2, strict=True)),
    )
    if judgement is not None:
        source = risks.hazards.site.shape_of(item)
        sources, subjects = shifted(source, places.offsets), [each.shape for each in judgement.subjects]
        subject, place = shapely.STRtree(sources).query(np.array(subjects, object), "intersects").reshape(2, -1)
        for kind, each in mover.watched.items():
            highest[kind][subject, place] = np.maximum(highest[kind][subject, place], each.peak)
        for ruled in mover.verdicts:
            for effect, kind in judgement.risks_of(ruled).items():
                estimates.figures[ruled.key, effect] = highest[kind][ruled.position]
            for line in (line for line, curves in ruled.lines if whole_curve(curves)):
                estimates.figures[ruled.key, line.id] = ratios_to(line, mover.ladder, often)
            if ruled.position is not None and (reaches := judgement.zoning(ruled.criteria.name).reaches):
                where = subjects[ruled.position], source, sources
                estimates.accidents[ruled.key] = {zone: _reaching(listed, *where) for zone, listed in reaches.items()}
    return estimates


def _reaching(
    reaches: list[Reach], subject: shapely.Geometry, source: shapely.Geometry, places: Array
) -> list[Accident | None]:
    """With the source at each place, the most frequent accident that reaches the subject."""
    gaps, met = shapely.distance(places, subject), np.full(len(places), len(reaches))
    for i, reach in reversed(list(enumerate(reaches))):
        is_own = reach.origin.equals_exact(source, 1e-6)
        met = np.where((gaps if is_own else subject.distance(reach.origin)) <= reach.distance, i, met)
    return [reaches[i].accident if i < len(reaches) else None for i in met.tolist()]


def _alone(hazards: Hazards, item: str) -> Hazards | None:
    own = [each for each in hazards.scenarios if each.at == item]
    return replace(hazards, scenarios=own) if own else None


def _moved(hazards: Hazards, item: str, offset: Array) -> Hazards:
    site, place = hazards.site, hazards.site.places[item]
    lines = {item: shifted(site.lines[item], offset[None])[0]} if item in site.lines else {}
    places = {item: site.places_at(item, np.array([[place.x, place.y]]) + offset)[0]}
    return replace(hazards, site=replace(site, places=places, lines=lines))


def _crowd(
    people: People, in_range: shapely.Geometry, region: shapely.Geometry, hazards: Hazards
) -> tuple[Array, Array]:
    """Rows of x and y, and the people there by day and by night, indoors and out (rows)."""
    samples = sample_people(people, in_range, [region.centroid], hazards.day_share)
    held = samples.people > 0
    points, shape = np.column_stack([samples.x, samples.y])[held], samples.shape[held]
    square = gathered(
        points, np.where(people.is_point[shape] & (len(people.shapes) < 400), shape, -1), region, 0.08, 4.0
    )
    weight = samples.people[held]
    middles = np.column_stack([np.bincount(square, weight * axis) / np.bincount(square, weight) for axis in points.T])
    return middles, np.array(
        [np.bincount(square, counts[shape] * samples.part[held]) for counts in people.by_shelter()]
    )


def _deaths(surface: Surface, points: Array, people: Array, shifts: Array, exact: float) -> Array:
    """With the source at each shift but the first, which is nil and at which the engine found ``exact``."""
    if not len(points) or not shifts.any():
        return np.full(len(shifts) - 1, exact)
    found = []
    for some in np.array_split(shifts, len(shifts) * len(points) // _AT_ONCE + 1):
        risk = surface.sheltered_at(*(points - some[:, None]).reshape(-1, 2).T)
        found.append(np.einsum("mp,msp->s", people, risk.reshape(len(people), len(some), len(points))))
    at_anchor, *others = np.concatenate(found)
    trust = np.minimum(np.array(others) / at_anchor, 2.0) if at_anchor else 1.0
    return np.maximum(others + (exact - at_anchor) * trust, 0)


def _watch(
    judgement: Judgement,
    kind: PlanningRisk | None,
    item: str,
    region: shapely.Geometry,
    risk: Surface,
    event: Hazards | None,
) -> _Watched:
    surface = judgement.zoning(kind.criteria).doses[kind.effect].surface if kind else risk
    own = _alone(surface.hazards, item)
    probes = judgement.survey.probes(region.convex_hull.buffer(1.01 * own.reach_of[item] + 1 if own else 1.0))
    thinned = np.unique(gathered(probes.points, probes.owner, region, 0.06, 2.0), return_index=True)[1]
    today, subject, _ = judgement.watched(kind)
    points, owner = np.vstack([probes.points[thinned], today]), np.append(probes.owner[thinned], subject)
    points, owner = points[np.argsort(owner, kind="stable")], np.sort(owner)
    rest = Surface(surface.hazards, {name: each for name, each in surface.pieces.items() if name != item}).at(*points.T)
    if surface.added:
        rest += np.maximum(surface.added.at(*points.T) - (surface_of(event).at(*points.T) if event else 0), 0)
    peak = float(summits(surface.of_source(item), [])[1].max()) if own else 0.0
    return _Watched(points, *np.unique(owner, return_index=True), rest, own, peak)


def _highest(surface: Surface | None, watched: _Watched, shifts: Array) -> Array:
    """On each subject (columns), with the source at each shift."""
    found = []
    for some in np.array_split(shifts, min(len(shifts) * len(watched.points) // _AT_ONCE + 1, len(shifts))):
        points = (watched.points - some[:, None]).reshape(-1, 2)
        own = surface.at(*points.T) if surface else np.zeros(len(points))
        found.append(np.maximum.reduceat(own.reshape(len(some), -1) + watched.rest, watched.starts, axis=1))
    return np.vstack(found)
