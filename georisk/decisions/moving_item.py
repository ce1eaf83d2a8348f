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
from georisk.decisions.estimates import Estimates, Name, ladder_for, ratios_to, whole_curve
from georisk.decisions.places import Places, gathered, shifted
from georisk.decisions.trials import Trials
from georisk.engine.people import People
from georisk.engine.people_samples import sample_people
from georisk.findings import cautions_to
from georisk.planning.judgement import Judgement, PlanningRisk
from georisk.planning.verdicts import Accident
from georisk.planning.zoning import people_around
from georisk.risk.hazards import Hazards
from georisk.risk.peaks import summits
from georisk.risk.surface import Surface
from georisk.risk.totals import calculate, surface_of
from georisk.site.population import ON_SITE, PUBLIC

# About the seconds of one core that the anchors may take, and how many there are at least and at most.
_SECONDS, _FEWEST, _MOST = 10.0, 30, 300
_AT_ONCE = 400_000


class _Watched(NamedTuple):
    """Rows of x and y by subject, where each subject's start, the risk of all else there, and the source's own peak."""

    points: Array
    subjects: Array
    starts: Array
    rest: Array
    own: Hazards | None
    peak: float


def item_estimates(trials: Trials, item: str, places: Places, region: shapely.Geometry) -> Estimates:
    base = trials.base
    inputs, risks, judgement = base._inputs, base._risks, base._judgement
    own, site = _alone(risks.hazards, item), inputs.site
    assert own is not None
    in_range = region.convex_hull.buffer(1.01 * own.reach_of[item] + 2 * places.grid.cell_size)
    audiences = people_around(
        inputs.planning, inputs.population, site, inputs.grids.in_range, in_range, trials.findings
    )
    crowds = {name: _crowd(people, in_range, region, own) for name, people in audiences.items()}
    verdicts = [each for each in judgement.verdicts if not each.row["proposed"]] if judgement else []
    kinds = dict.fromkeys(kind for each in verdicts for kind in judgement.risks_of(each).values()) if judgement else {}
    watched = {kind: _watch(judgement, kind, item, region, risks.surface) for kind in kinds if judgement}
    here = calculate(own, audiences, np.empty((0, 2)), lambda *_: None)
    deaths = ladder_for([risks.curves[PUBLIC], here.curves[PUBLIC]])

    def at_anchor(
        anchor: tuple[Array, Array, Array],
    ) -> tuple[dict[str, Array], dict[PlanningRisk | None, Array], Array]:
        offset, some, _ = anchor
        shifts = np.vstack([[0, 0], places.offsets[some] - offset])
        # The anchors' tables are many, and none is needed again.
        with cache.Memory(cache.Memory()).in_use(), cautions_to(lambda message: None):
            found = calculate(_moved(own, item, offset), audiences, np.empty((0, 2)), lambda *_: None)
            killed = {
                name: _deaths(found.surface, *crowd, shifts, found.curves[name].expected_deaths)
                for name, crowd in crowds.items()
            }
            highest = {}
            for kind, each in watched.items():
                moved = each.own and (surface_of(_moved(each.own, item, offset)) if kind else found.surface)
                highest[kind] = _highest(moved, each, shifts[1:])
        return killed, highest, found.curves[PUBLIC].or_more(deaths)

    seconds = 0.02 + sum(task.seconds for task in own.tasks) * len(watched or [1])
    anchors = list(places.anchors(int(np.clip(_SECONDS / seconds, _FEWEST, _MOST))))
    figures: dict[Name, Array] = {
        name: np.full(len(places), max(risks.curves[name].expected_deaths - here.curves[name].expected_deaths, 0.0))
        for name in (PUBLIC, ON_SITE)
    }
    highest = {kind: np.zeros((len(judgement.subjects), len(places))) for kind in watched if judgement}
    rest = np.maximum(risks.curves[PUBLIC].or_more(deaths) - here.curves[PUBLIC].or_more(deaths), 0)
    often = np.tile(rest.astype(np.float32), (len(places), 1))
    for (_, some, shares), (killed, tops, curve) in zip(
        anchors, trials.spread("Trying places", at_anchor, anchors, seconds), strict=True
    ):
        often[some] += shares[:, None] * curve
        for name, values in killed.items():
            figures[name][some] += shares * values
        for kind, values in tops.items():
            highest[kind][watched[kind].subjects[:, None], some] += shares * values.T
    found = Estimates(figures)
    if judgement is None:
        return found
    sources = shifted(site.shape_of(item), places.offsets)
    subject, place = (
        shapely.STRtree(sources).query([each.shape for each in judgement.subjects], "intersects").reshape(2, -1)
    )
    for kind, each in watched.items():
        highest[kind][subject, place] = np.maximum(highest[kind][subject, place], each.peak)
    for ruled in verdicts:
        figures |= {
            (ruled.key, effect): highest[kind][ruled.position] for effect, kind in judgement.risks_of(ruled).items()
        }
        figures |= {
            (ruled.key, line.id): ratios_to(line, deaths, often)
            for line, own_curve in ruled.lines
            if whole_curve(own_curve)
        }
        if ruled.position is not None and (reaches := judgement.zoning(ruled.criteria.name).reaches):
            shape = judgement.subjects[ruled.position].shape
            gaps, found.accidents[ruled.key] = shapely.distance(sources, shape), {}
            for zone, listed in reaches.items():
                met: list[Accident | None] = [None] * len(places)
                for reach in reversed(listed):
                    is_own = reach.origin.equals_exact(site.shape_of(item), 1e-6)
                    within = (gaps if is_own else np.full(len(places), shape.distance(reach.origin))) <= reach.distance
                    met = (
                        [
                            reach.accident if inside else earlier
                            for inside, earlier in zip(within.tolist(), met, strict=True)
                        ]
                        if within.any()
                        else met
                    )
                found.accidents[ruled.key][zone] = met
    return found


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
    judgement: Judgement, kind: PlanningRisk | None, item: str, region: shapely.Geometry, risk: Surface
) -> _Watched:
    surface = judgement.zoning(kind.criteria).doses[kind.effect].surface if kind else risk
    own = _alone(surface.hazards, item)
    probes = judgement.survey.probes(region.convex_hull.buffer(1.01 * own.reach_of[item] + 1 if own else 1.0))
    thinned = np.unique(gathered(probes.points, probes.owner, region, 0.06, 2.0), return_index=True)[1]
    today, subject, _ = judgement.watched(kind)
    points, owner = np.vstack([probes.points[thinned], today]), np.append(probes.owner[thinned], subject)
    points, owner = points[np.argsort(owner, kind="stable")], np.sort(owner)
    rest = Surface(
        surface.hazards, {name: pieces for name, pieces in surface.pieces.items() if name != item}, surface.added
    )
    peak = float(summits(surface.of_source(item), [])[1].max()) if own else 0.0
    return _Watched(points, *np.unique(owner, return_index=True), rest.at(*points.T), own, peak)


def _highest(surface: Surface | None, watched: _Watched, shifts: Array) -> Array:
    """On each subject (columns), with the source at each shift."""
    found = []
    for some in np.array_split(shifts, min(len(shifts) * len(watched.points) // _AT_ONCE + 1, len(shifts))):
        points = (watched.points - some[:, None]).reshape(-1, 2)
        own = surface.at(*points.T) if surface else np.zeros(len(points))
        found.append(np.maximum.reduceat(own.reshape(len(some), -1) + watched.rest, watched.starts, axis=1))
    return np.vstack(found)
