"""What each term gives in each version of the site: on the ground, at receptors, and in deaths."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.engine.people import People
from georisk.engine.societal import FnCurve, Steps
from georisk.findings import cautions_to
from georisk.planning import doses
from georisk.planning.harm_levels import Levels
from georisk.planning.schema import EffectSpec
from georisk.risk import contributions
from georisk.risk.hazards import Hazards, worked_out_together
from georisk.risk.surface import Added, Surface
from georisk.risk.totals import Risks
from georisk.scenarios.scenario import Progress
from georisk.site.population import PUBLIC
from georisk.uncertainty.terms import Terms
from georisk.workers import in_threads

_MOST_AT_ONCE = 12_000_000


def _completed(terms: Terms, values: Array, added: Array, is_frequency: bool = True) -> Array:
    """The values by term, slot and place, with the outermost steps extrapolated, and with the chains' terms adding up
    to what the run found them to add. Later events are laid as accidents of their own, and so count some who are dead
    already.
    """
    last = len(terms.steps) - 1
    for end, inner, within in ((0, 1, 2), (last, last - 1, last - 2)) if last else ():
        beyond = np.maximum(2 * np.sqrt(values[:, inner]) - np.sqrt(values[:, within]), 0) ** 2
        most = np.maximum(terms.ceilings[:, None], values[:, inner]) if is_frequency else np.inf
        values[:, end] = np.minimum(beyond, most)
    own = values[terms.first : -1, terms.stated].sum(axis=0)
    added = np.maximum(added, 0)
    share = np.minimum(np.divide(added, own, out=np.ones(len(own)), where=own > 0), 1.0)
    values[terms.first : -1] *= share.astype(values.dtype)
    values[-1] = np.maximum(added - share * own, 0) * (terms.first < terms.count - 1)
    return values


class Ground:
    """Individual risk, or the frequency of some lesser harm. ``surfaces`` goes by version."""

    def __init__(self, terms: Terms, surfaces: Sequence[tuple[Surface, Array]], added: Added | None) -> None:
        self._terms, self._added = terms, added
        self._surfaces = [
            (surface, {each.id: np.unique(groups[each.positions]) for each in surface.hazards.sources})
            for surface, groups in surfaces
        ]

    @classmethod
    def of_dose(cls, terms: Terms, effect: EffectSpec, levels: Levels) -> "Ground":
        first, surfaces = slice(terms.first_scenarios), []
        listed = zip(terms.versions[0].scenarios[first], terms.of_scenario[first], strict=True)
        numbers = {tuple(scenario.ids.values()): term for scenario, term in listed}
        for version in terms.versions:
            hazards = doses.dosed(replace(version, scenarios=version.scenarios[first]), effect, levels)
            groups = np.array([numbers[tuple(each.ids.values())] for each in hazards.scenarios], int)
            (found,) = hazards.worked_out([contributions.by_group(contributions.apart_on_ground(hazards), groups)])
            surfaces.append((Surface.of(hazards, found), groups))
        return cls(terms, surfaces, None)

    @property
    def in_range(self) -> shapely.Geometry:
        return _range_of(surface.hazards for surface, _ in self._surfaces)

    def at(self, points: Array) -> Iterator[tuple[Array, Array]]:
        """Some of the rows of x and y at a time: their numbers, and the values there by term and slot."""
        terms, order = self._terms, np.argsort(points[:, 0], kind="stable")
        size = max(_MOST_AT_ONCE // (terms.count * terms.width), 64)
        for start in range(0, len(points), size):
            some = order[start : start + size]
            yield some, self._at(*points[some].T)

    def whole_at(self, points: Array) -> Array:
        """For a few points."""
        values = np.zeros((self._terms.count, self._terms.width, len(points)), np.float32)
        for some, found in self.at(points):
            values[:, :, some] = found
        return values

    def _at(self, x: Array, y: Array) -> Array:
        values = np.zeros((self._terms.count, self._terms.width, len(x)), np.float32)

        def read(version: int) -> None:
            (surface, own), slot = self._surfaces[version], self._terms.slots[version]
            surface.add_apart(x, y, {name: [values[term, slot] for term in rows] for name, rows in own.items()})

        in_threads(read, range(len(self._surfaces)))
        np.maximum(values, 0, out=values)
        values *= self._terms.frequencies[:, None, None].astype(np.float32)
        return _completed(self._terms, values, self._added.at(x, y) if self._added else np.zeros(len(x)))


def widest_range(terms: Terms) -> shapely.Geometry:
    """All the ground on which any version can kill."""
    return _range_of(terms.versions)


def _range_of(versions: Iterable[Hazards]) -> shapely.Geometry:
    reaches: dict[shapely.Geometry, float] = defaultdict(float)
    for source in (source for hazards in versions for source in hazards.sources):
        reaches[source.shape] = max(reaches[source.shape], float(source.reaches.max()))
    return shapely.union_all([shape.buffer(reach * 1.02, quad_segs=4) for shape, reach in reaches.items()])


class Responses:
    """``risks`` has any later accidents that count, and ``first`` has none. Values go by term, slot and place."""

    def __init__(
        self, terms: Terms, risks: Risks, first: Risks, audiences: dict[str, People], progress: Progress
    ) -> None:
        self._terms, self._risks, self._first, groups = terms, risks, first, terms.of_scenario
        points, surfaces = shapely.get_coordinates(risks.hazards.site.receptors), []
        self._at_points: list[list[tuple[Array, Array, Array]]] = []
        self._curves: dict[str | tuple[str, int], list[tuple[int, int, Steps]]] = defaultdict(list)
        jobs = []
        for hazards in terms.versions:
            stages = (
                contributions.apart_on_ground(hazards),
                contributions.at_points(hazards, points),
                contributions.deaths_among(hazards, audiences),
            )
            jobs.append((hazards, [contributions.by_group(each, groups) for each in stages]))
        with cautions_to(lambda message: None):
            done = worked_out_together(jobs, "Varying the risk", progress)
        for i, (hazards, (ground, at_points, deaths)) in enumerate(zip(terms.versions, done, strict=True)):
            surfaces.append((Surface.of(hazards, ground), groups))
            self._at_points.append([])
            for task, (_, felt), (_, found) in zip(hazards.tasks, at_points, deaths, strict=True):
                own = groups[task.source.positions]
                self._at_points[i] += [(own[felt.scenarios], felt.points, felt.risk)] if felt else []
                for (name, group), steps in found.curves.items():
                    entry = int(np.unique(own)[group]), terms.slots[i], steps
                    self._curves[name if isinstance(name, str) else PUBLIC].append(entry)
                    if not isinstance(name, str):
                        self._curves[task.source.id, name].append(entry)
        self.ground = Ground(terms, surfaces, risks.surface.added)

    def at_receptors(self) -> Iterator[Array]:
        """Some at a time, in their order."""
        terms, count = self._terms, self._risks.receptor_count
        size = max(_MOST_AT_ONCE // (terms.count * terms.width), 64)
        for start in range(0, count, size):
            some = slice(start, min(start + size, count))
            values = np.zeros((terms.count, terms.width, some.stop - start))
            for slot, parts in zip(terms.slots, self._at_points, strict=True):
                for own, points, risk in parts:
                    held = (points >= start) & (points < some.stop)
                    np.add.at(values[:, slot], (own[:, None], points[held] - start), risk[:, held])
            values *= terms.frequencies[:, None, None]
            yield _completed(terms, values, (self._risks.receptors - self._first.receptors)[some])

    def expected_deaths(self, audience: str) -> Array:
        terms = self._terms
        values = np.zeros((terms.count, terms.width, 1))
        for term, slot, steps in self._curves[audience]:
            values[term, slot] += steps[3] * terms.frequencies[term]
        added = self._risks.curves[audience].expected_deaths - self._first.curves[audience].expected_deaths
        return _completed(terms, values, np.array([added]), is_frequency=False)

    def most_deaths(self, curves: Iterable[str | tuple[str, int]]) -> float:
        return max((float(steps[2].max(initial=0)) for name in curves for *_, steps in self._curves[name]), default=0.0)

    def or_more(self, curves: Mapping[str | tuple[str, int], float], deaths: Array) -> Array:
        """How often so many die or more, on the weighted sum of audiences' curves, or of lines' stretches."""
        terms, added = self._terms, np.zeros(len(deaths))
        values = np.zeros((terms.count, terms.width, len(deaths)))
        for name, weight in curves.items():
            for term, slot, (_, often, killed, _) in self._curves[name]:
                rising = np.append(np.cumsum(often[::-1])[::-1], 0)[killed.searchsorted(deaths * (1 - 1e-5))]
                values[term, slot] += weight * terms.frequencies[term] * rising
            for way, risks in ((1, self._risks), (-1, self._first)):
                curve = risks.curves[name] if isinstance(name, str) else risks.stretches.get(name, FnCurve())
                added += way * weight * curve.or_more(deaths)
        return _completed(terms, values, added)
