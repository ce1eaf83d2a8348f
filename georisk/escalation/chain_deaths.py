"""Every chain laid over the ground and the people, to find whom it kills that its first accident has not."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt, map_coordinates
from scipy.spatial import KDTree

from georisk.arrays import Array
from georisk.engine import polar
from georisk.engine.cases import Case, Place
from georisk.engine.overlay import Overlay
from georisk.escalation.accidents import is_continuous
from georisk.escalation.chains import Batch, Chains
from georisk.escalation.loads import NODES_EACH, WIND_FROM, WINDS, about_winds
from georisk.escalation.overlap import Probes, add_chains, laid_from
from georisk.escalation.victim_points import Lattice, lattice_for
from georisk.gis.grid import Grid
from georisk.weather.conditions import PERIODS, Period


@dataclass(frozen=True, eq=False)
class Followed:
    """``totals`` holds, at each probe, the risk that chains add and what it would be if people could die twice.

    From ``position`` on there is a row for each chain: the scenario and wind that start it, its frequency, the day's
    part of that, its number in ``stretches`` or -1, and the deaths in each of ``groups`` ``before`` and ``added``.
    """

    chains: Chains
    lattice: Lattice
    totals: Array
    at_receptors: Array
    groups: list[tuple[str, Period]]
    stretches: list[tuple[str, int]]
    position: Array
    wind: Array
    frequency: Array
    day: Array
    stretch: Array
    before: Array
    added: Array

    @cached_property
    def _shares(self) -> Array:
        """NaN at probes that no later event reaches."""
        added, twice = self.totals
        return np.divide(added, twice, out=np.full(len(added), np.nan), where=twice > 0).clip(0, 1)

    @cached_property
    def _on_lattice(self) -> Array:
        lattice = self.lattice
        shares = self._shares[len(lattice.receptors) :][: lattice.side**2].reshape(lattice.side, -1)
        if np.isnan(shares).all():
            return np.ones(shares.shape)
        return shares[tuple(distance_transform_edt(np.isnan(shares), return_distances=False, return_indices=True))]

    def _between(self, x: Array, y: Array) -> Array:
        return map_coordinates(self._on_lattice, self.lattice.index_of(x, y), order=1, mode="nearest")

    def share_at(self, points: Array) -> Array:
        """Of the later events' own individual risk, the share that counts."""
        probes = self.lattice.points
        gap, nearest = KDTree(probes).query(points, distance_upper_bound=1e-6)
        own = self._shares[np.minimum(nearest, len(probes) - 1)]
        return np.where(np.isfinite(gap) & ~np.isnan(own), own, self._between(*points.T))

    def scaled(self, grid: Grid, risk: Array) -> Array:
        locator = grid.locator()
        for start in range(0, grid.cells, 256):
            window = (slice(start, min(start + 256, grid.cells)), slice(0, grid.cells))
            if (reached := risk[window] > 0).any():
                risk[window][reached] *= self._between(*(each[reached] for each in locator.centres(window)))
        return risk

    def sheltered_shares_at(self, points: Array) -> Array:
        """A row for those indoors and one for those outdoors, from the nearest lump of people."""
        lumps = self.lattice.lumps
        if not len(lumps):
            return np.ones((2, len(points)))
        shares = np.nan_to_num(self._shares[-2 * len(lumps) :], nan=1.0).reshape(2, -1)
        return shares[:, KDTree(lumps).query(points)[1]]

    def by_scenario(self) -> dict[int, Array]:
        """Each first scenario's part of the risk that chains add at the receptors."""
        parts = self.at_receptors.copy()
        # A receptor at the very edge of a later event may be missed by every chain that was followed.
        parts[:, ~parts.any(axis=0)] = np.bincount(self.position, self.frequency, len(parts))[:, None]
        parts /= parts.sum(axis=0)
        return {position: parts[position] for position in np.flatnonzero(parts.any(axis=1)).tolist()}


def follow(chains: Chains) -> Followed:
    follower = _Follower(chains)
    rows = [follower.follow(batch) for batch in chains.batches]
    shared = (follower.totals, follower.at_receptors, follower.groups, list(follower.stretches))
    return Followed(chains, follower.lattice, *shared, *map(np.concatenate, zip(*rows, strict=True)))


class _Follower:
    def __init__(self, chains: Chains) -> None:
        self._chains, self._prepared = chains, (prepared := chains.pairs.prepared)
        reaches = {row: max(s.reach for s in by_class.values()) for row, by_class in chains.later.items()}
        circles = [shapely.Point(p.x, p.y).buffer(reaches[row] * 1.01 + 1) for row, p in chains.places.items()]
        work = sum(len(batch.endings.start) + len(batch.endings.item) for batch in chains.batches)
        self.lattice = lattice_for(prepared, shapely.union_all(circles), list(chains.places.values()), work)
        self.groups = [(audience, period) for audience in prepared.audiences for period in PERIODS]
        self._width = len(self.lattice.points) + 2 * len(self.lattice.lumps)
        self.totals = np.zeros((2, self._width))
        self.at_receptors = np.zeros((len(prepared.scenarios), len(self.lattice.receptors)))
        self.stretches: dict[tuple[str, int], int] = {}
        self._probes: dict[Place, Probes] = {}
        self._alone = {row: self._deaths_alone(row, reach) for row, reach in reaches.items()}
        self._everyone = [prepared.audiences[audience].present[period].sum() for audience, period in self.groups]

    def _about(self, place: Place) -> Probes:
        if place not in self._probes:
            self._probes[place] = Probes(place, self.lattice.points, self.lattice.exact, len(self.lattice.lumps))
        return self._probes[place]

    def _deaths_alone(self, row: int, reach: float) -> dict[str, Array]:
        """By weather class: the engine's count for the later event in each wind (rows) and group (columns)."""
        place, weathers = self._chains.places[row], [batch.weather for batch in self._chains.batches]
        scenarios = [self._chains.later[row][weather] for weather in weathers]
        cases = [Case(1.0, scenario.winds[None], None, scenario.modelled.terms) for scenario in scenarios]
        turning = [f.reach for case in cases for f, _ in case.terms if f.reach > 0 and not f.is_round]
        deaths, scale = np.zeros((len(cases), WINDS, len(self.groups))), polar.ring_scale(min(turning, default=100.0))
        continuous = is_continuous(self._prepared, "societal")
        for audience, people in self._prepared.audiences.items():
            if reach > 0 and len(near := people.near(place, reach)):
                overlay = Overlay(place, people, near, cases, scale)
                for case, counted in zip(cases, deaths, strict=True):
                    for period in PERIODS:
                        found = about_winds(overlay.deaths(case, period))
                        column = self.groups.index((audience, period))
                        counted[:, column] = found.mean(axis=1) if continuous else found[:, NODES_EACH // 2]
        return dict(zip(weathers, deaths, strict=True))

    def _struck(self, batch: Batch) -> Array:
        """The lethality of each start's own accident."""
        struck, rows, alike = np.empty((len(batch.wind), self._width), np.float32), 0, defaultdict(list)
        for starts in batch.starts:
            found = self._prepared.scenarios[starts.position].modelled
            terms = found.stages[starts.stage] if found.stages and starts.stage is not None else found.terms
            alike[starts.place, terms].append((starts, rows))
            rows += len(starts.wind)
        for (place, terms), group in alike.items():
            probes = self._about(place)
            table = probes.table(terms)
            for starts, first in group:
                for wind, row in zip(starts.wind.tolist(), struck[first:], strict=False):
                    probes.read(table, laid_from(starts.case, wind), row)
                    if starts.case.blasts:
                        probes.add_blasts(starts.case, wind, self._prepared.study.spec.weather.air.pressure, row)
        return struck

    def follow(self, batch: Batch) -> tuple[Array, ...]:
        chains, endings, people = self._chains, batch.endings, self.lattice.people
        struck, later = self._struck(batch), np.zeros((len(chains.pairs.rows), self._width), np.float32)
        probes = {row: self._about(chains.places[row]) for row in np.unique(endings.item) if row in chains.later}
        tables = {row: each.table(chains.later[row][batch.weather].modelled.terms) for row, each in probes.items()}
        wind, watched = batch.wind[endings.start], np.zeros((len(struck), len(self.lattice.receptors)))
        lumped = np.zeros((2, len(wind), len(self.groups)), np.float32)
        for direction in np.unique(wind).tolist():
            for row, table in tables.items():
                probes[row].read(table, float(WIND_FROM[direction]), later[row])
            add_chains(
                struck, later, np.flatnonzero(wind == direction), endings.start, batch.of_endings, endings.first,
                endings.item, people, watched.shape[1], self.totals, watched, lumped,
            )  # fmt: skip
        np.add.at(self.at_receptors, batch.position, watched)
        alone = np.zeros((len(later), WINDS, len(self.groups)), np.float32)
        for row in tables:
            alone[row] = self._alone[row][batch.weather]
        added = np.add.reduceat(alone[endings.item, wind[endings.ending]], endings.first[:-1])
        added *= np.divide(lumped[0], lumped[1], out=np.ones_like(added), where=lumped[1] > 0)
        before = (struck[:, self._width - people.shape[1] :] @ people.T)[endings.start]
        added = np.minimum(added, np.maximum(np.array(self._everyone, np.float32) - before, 0))
        day, stretch = np.repeat(
            [self._when_and_where(each.case, each.place, each.stretch) for each in batch.starts],
            [len(each.wind) for each in batch.starts],
            axis=0,
        )[endings.start].T
        return batch.position[endings.start], wind, batch.of_endings, day, stretch, before, added

    def _when_and_where(self, case: Case, place: Place, stretch: int | None) -> tuple[float, int]:
        day = self._prepared.rules["day_share"] if case.period is None else float(case.period == "day")
        return day, -1 if stretch is None else self.stretches.setdefault((place.id, stretch), len(self.stretches))
