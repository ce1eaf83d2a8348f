"""Later accidents in individual and societal risk. A chain is credited to the scenario that starts it."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from georisk import cache
from georisk.arrays import Array
from georisk.engine.people import People
from georisk.engine.societal import EXPECTED, FREQUENCY, WORST, FnCurve
from georisk.escalation.chains import Chains
from georisk.escalation.overlap import Overlap, Points
from georisk.escalation.targets import Targets
from georisk.escalation.victim_points import TILE, Clusters, Lattices, OnLattices, clusters_of, fineness, site_box
from georisk.risk.contributions import TALLIED, AtPoints
from georisk.risk.hazards import Hazards
from georisk.risk.totals import Risks
from georisk.site.population import PUBLIC

_MOST_EXACT, _TILE = 400, 96
# With more incidents times nodes than this, the frequencies go in first.
_MOST_APART = 4e7
# Deaths found in two ways are taken as those of one accident if they are within this factor.
_SAME_ACCIDENT = 3.0
# Ever longer chains kill ever more, ever more rarely, and would otherwise set the worst case.
_RAREST = 1e-12


class _Moves(NamedTuple):
    """Chains that kill more than their first accident: the scenario that starts each, its number among the
    stretches or -1, its frequency, and its deaths before and added.
    """

    scenario: Array
    stretch: Array
    frequency: Array
    before: Array
    added: Array


class _Deaths(NamedTuple):
    """By audience, if each incident happens once a year. ``tallies`` has the expected deaths added and the worst
    deaths, by period, scenario and sector. ``by_cluster`` has a row for each incident.
    """

    moves: dict[str, _Moves]
    stretches: list[tuple[str, int]]
    tallies: dict[str, Array]
    by_cluster: dict[str, tuple[Clusters, Array]]


class ChainRisk:
    """``key`` stands for the chains, which hold no frequency; nor does anything that is kept under it."""

    def __init__(self, key: str, chains: Chains, hazards: Hazards, targets: Targets) -> None:
        self._key, self._chains, self._hazards, self._targets = key, chains, hazards, targets
        numbers: dict[str, int] = {}
        self._incident = np.array([numbers.setdefault(s.incident.id, len(numbers)) for s in hazards.scenarios])
        self._weights = hazards.frequencies[np.unique(self._incident, return_index=True)[1]]

    def _overlap(self) -> tuple[Overlap, Array]:
        """With the scenario of each start in each batch."""
        overlap = cache.once(f"overlap {self._key}", partial(Overlap, self._chains, self._hazards, self._targets))
        return overlap, np.array([start.scenario for start in self._chains.starts])[overlap.start]

    def on_ground(self) -> OnLattices:
        later, frame = self._targets.later, self._hazards.site.frame
        events = [
            (place, max(s.reach for s in later[row].values())) for row, place in self._chains.events if row in later
        ]
        given = frame, events, fineness(self._chains.winds)
        lattices = cache.once(cache.key_of("lattices", *given), partial(Lattices.about, *given))
        is_apart = len(self._weights) * len(lattices.points) < _MOST_APART

        def laid() -> Array:
            (overlap, scenario), points = self._overlap(), Points.of(lattices.points, TILE)
            if is_apart:
                return overlap.lay(points, self._incident[scenario], len(self._weights)).added
            return overlap.lay(points, 0 * scenario, 1, factor=self._hazards.frequencies[scenario]).added

        added = cache.once(cache.key_of("ground", self._key, is_apart or self._weights.tolist()), laid, on_disk=True)
        return OnLattices(lattices, np.einsum("i,ij->j", self._weights, added) if is_apart else added[0])

    def at(self, points: Array) -> AtPoints:
        def laid() -> tuple[Array, Array]:
            overlap, scenario = self._overlap()
            rows, row = np.unique(scenario, return_inverse=True)
            return rows, overlap.lay(
                Points.of(points, min(len(points), _TILE)), row, len(rows), len(points) <= _MOST_EXACT
            ).added[:, : len(points)]

        rows, added = cache.once(cache.key_of("points", self._key, points), laid, on_disk=True)
        return AtPoints(rows, np.arange(len(points)), added * self._hazards.frequencies[rows, None])

    def _deaths(self, audiences: dict[str, People], in_range: shapely.Geometry) -> _Deaths:
        box, frame = site_box(self._hazards.site), self._hazards.site.frame
        keys = {name: cache.key_of("clusters", frame, box, people.key) for name, people in audiences.items()}

        def laid() -> _Deaths:
            found = {
                name: cache.once(key, partial(clusters_of, audiences[name], frame, box)) for name, key in keys.items()
            }
            return self._among(found, in_range.buffer(50 + in_range.envelope.length / 50))

        return cache.once(cache.key_of("deaths", self._key, keys), laid, on_disk=True)

    def _among(self, clusters: dict[str, Clusters], region: shapely.Geometry) -> _Deaths:
        (overlap, scenario), names = self._overlap(), list(clusters)
        before, added = (np.zeros((len(names), 2, len(each)), np.float32) for each in (overlap.start, overlap.share))
        by_cluster = {
            name: (each, np.zeros((len(self._weights), len(each.exact)), "f4")) for name, each in clusters.items()
        }
        for is_exact in (True, False):
            parts = [
                (name, chosen, Points.of(each.points[chosen], _TILE, 1 + outdoors, each.people[:, outdoors, chosen], i))
                for i, (name, each) in enumerate(clusters.items())
                if len(
                    chosen := np.flatnonzero((each.exact == is_exact) & shapely.intersects_xy(region, *each.points.T))
                )
                for outdoors in range(2)
            ]
            if parts:
                points, first = Points.joined([part for _, _, part in parts]), 0
                laid = overlap.lay(points, self._incident[scenario], len(self._weights), is_exact)
                before[: len(laid.before)] += laid.before
                added[: len(laid.after)] += laid.after
                for name, chosen, part in parts:
                    by_cluster[name][1][:, chosen] += laid.added[:, first : first + len(chosen)]
                    first += len(part.places)
        numbers: dict[tuple[str, int], int] = {}
        stretch = np.array(
            [
                -1 if s.stretch is None else numbers.setdefault((s.place.id, s.stretch), len(numbers))
                for s in self._chains.starts
            ]
        )
        start = np.repeat(np.arange(len(scenario)), np.diff(overlap.first))
        by_period, found = (
            overlap.frequency * [overlap.day, 1 - overlap.day],
            _Deaths({}, list(numbers), {}, by_cluster),
        )
        shape = (2, len(self._incident), overlap.sector.max() + 1)
        for i, name in enumerate(names):
            counted = [i] if name in TALLIED or PUBLIC not in names else [names.index(PUBLIC), i]
            more = added[counted].sum(axis=0)
            period, ending = np.nonzero(more * (by_period > 0)[:, start])
            own = start[ending]
            numbered = scenario[own].astype("i4"), stretch[overlap.start[own]].astype("i4")
            deaths = before[counted].sum(axis=0)[period, own], more[period, ending]
            found.moves[name] = moves = _Moves(*numbered, by_period[period, own] * overlap.share[ending], *deaths)
            if name in TALLIED:
                cell, worst = (
                    np.ravel_multi_index((period, moves.scenario, overlap.sector[own]), shape),
                    np.zeros(np.prod(shape), "f4"),
                )
                np.maximum.at(worst, cell, moves.before + moves.added)
                found.tallies[name] = np.reshape(
                    [np.bincount(cell, moves.frequency * moves.added, len(worst)), worst], (2, *shape)
                )
        return found

    def in_deaths(self, risks: Risks, audiences: dict[str, People], in_range: shapely.Geometry) -> Risks:
        found, weights = self._deaths(audiences, in_range), self._hazards.frequencies
        curves, stretches, tallies = dict(risks.curves), dict(risks.stretches), risks.tallies.copy()
        for name, moves in found.moves.items():
            often = moves.frequency * weights[moves.scenario]
            curves[name] = with_chains(curves[name], often, moves.before, moves.added)
            for number, stretch in enumerate(found.stretches if name == PUBLIC else ()):
                own = np.flatnonzero(moves.stretch == number)
                stretches[stretch] = with_chains(
                    stretches.get(stretch, FnCurve()), often[own], moves.before[own], moves.added[own]
                )
        for name, (expected, worst) in found.tallies.items():
            most, own = curves[name].points()[0].max(initial=0), tallies[TALLIED.index(name)]
            for period in range(2):
                scenario, sector = np.nonzero(expected[period] * weights[:, None])
                more, greatest = expected[period, scenario, sector] * weights[scenario], worst[period, scenario, sector]
                # An outcome is listed by period only where that matters to its first accident.
                when = np.where(tallies[0, 1 + period, scenario, FREQUENCY].any(axis=1), 1 + period, 0)
                happens = tallies[0, when, scenario, FREQUENCY]
                sector = np.where(happens[np.arange(len(sector)), sector] > 0, sector, happens.argmax(axis=1))
                np.add.at(own[:, :, EXPECTED], (when, scenario, sector), more)
                np.maximum.at(own[:, :, WORST], (when, scenario, sector), np.minimum(greatest, most))
            mean = own[:, :, EXPECTED] / np.maximum(tallies[0, :, :, FREQUENCY], 1e-300)
            own[:, :, WORST] = np.maximum(own[:, :, WORST], np.minimum(mean, most))
        return replace(risks, curves=curves, stretches=stretches, tallies=tallies)

    def by_shape(self, audiences: dict[str, People], in_range: shapely.Geometry) -> dict[str, Array]:
        """The deaths added among each audience's shapes."""
        found = {}
        for name, (clusters, deaths) in self._deaths(audiences, in_range).by_cluster.items():
            cluster, shape, part = clusters.members
            found[name] = np.bincount(shape, (self._weights @ deaths)[cluster] * part, len(audiences[name].shapes))
        return found


def with_chains(curve: FnCurve, frequency: Array, before: Array, added: Array) -> FnCurve:
    """The curve once accidents of this frequency, which killed ``before``, kill ``added`` more.

    Each leaves the step nearest to its first deaths, so none counts twice. Where that step has too little to give, the
    steps below make it up. Chains that together are rarer than ``_RAREST`` a year count at the last step before them.
    """
    if not frequency.any():
        return curve
    deaths, or_more = curve.points()
    held = or_more - np.append(or_more[1:], 0)
    if len(deaths):
        step = np.sqrt(deaths[1:] * deaths[:-1]).searchsorted(before)
        listed = (before * _SAME_ACCIDENT > deaths[step]) & (before < _SAME_ACCIDENT * deaths[step])
        before, wanted = np.where(listed, deaths[step], before), np.bincount(step, frequency * listed, len(deaths))
        short = np.cumsum((wanted - held)[::-1])
        owed = (short - np.minimum.accumulate(np.minimum(short, 0)))[::-1]
        left = held - wanted - np.append(owed[1:], 0)
        held = np.where(left > 1e-6 * held, left, 0.0)
    moved = FnCurve()
    moved.add(np.append(held, frequency), np.append(deaths, before + added))
    more, often = moved.points()
    moved.cap(max(deaths.max(initial=0), more[often >= min(_RAREST, often[0])][-1]))
    moved.expected_deaths = curve.expected_deaths + float(frequency @ added)
    return moved
