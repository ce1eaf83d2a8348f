"""Footprints laid over the people near one release point: deaths for each wind direction."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.engine import polar
from georisk.engine.binning import point_counts, points_on_rings
from georisk.engine.cases import Blast, Case, Place
from georisk.engine.people import People
from georisk.footprints import Drawn, Field, Footprint, Shares, Zone
from georisk.weather.conditions import Period

# Up to this many points each keep their own radius; more share the polygons' rings.
_POINTS_KEPT_APART = 200
_DRAWN_RATIO, _ROUND_RATIO = 1.0125, 1.01
# A zone's width changes fastest beside its corners, so rings crowd there.
_BESIDE_CORNERS = 1 + np.array([sign * gap for sign in (-1, 1) for gap in (1e-7, *0.04 / 1.25 ** np.arange(26))])
_NOBODY = np.zeros(polar.ANGLES)


@dataclass(frozen=True, eq=False)
class _Bins:
    """People in the cells of rising ``radii``. ``scale`` is that of the lattice, if they are its rings."""

    radii: Array
    cells: Array
    scale: polar.Scale | None = None

    @cached_property
    def occupied(self) -> Array:
        return np.flatnonzero(self.cells.any(axis=1))

    @cached_property
    def coarse(self) -> Array:
        return polar.coarsened(self.cells)

    @cached_property
    def _sums(self) -> tuple[Array, Array]:
        return self.radii[self.occupied], polar.running(self.cells[self.occupied])

    def deaths(self, footprint: Footprint) -> Array:
        if not len(self.occupied) or self.radii[self.occupied[0]] > footprint.reach:
            return _NOBODY
        if footprint.is_lopsided:
            return polar.lopsided_deaths(footprint, self.radii[self.occupied], self.cells[self.occupied])
        deaths = np.zeros((1, polar.ANGLES))
        if isinstance(footprint, Zone):
            radii, sums = self._sums
            row, angle, sign = footprint.crossings(radii)
            polar.add_arcs(sums, row, 0 * row, angle, sign * footprint.lethality_inside, deaths)
            return np.where(deaths[0] > 1e-9 * deaths.max(), deaths[0], 0.0)
        table = (
            polar.cells_on_rings(footprint, self.scale, polar.STEP)
            if self.scale
            else polar.Cells.of(footprint, self.radii)
        )
        first, last = self.occupied[0], self.occupied[-1] + 1
        split, end = len(table.wide), min(len(table.wide) + len(table.narrow), last)
        # Direct sums are as fast as an FFT for narrow plumes, and leave zeros exactly zero.
        if end > max(first, split):
            rows = slice(max(first, split), end)
            deaths = polar.diagonals(table.narrow[rows.start - split : end - split].T @ self.cells[rows])
        if first < split:
            rows = slice(first, min(split, last))
            polar.add_refined(polar.diagonals(table.wide[rows].T @ self.coarse[rows]), 1.0, deaths)
        return deaths[0]


class Overlay:
    """``cases`` are all that will be asked about, and ``near`` numbers the people within their reach."""

    def __init__(self, place: Place, people: People, near: Array, cases: Sequence[Case], scale: polar.Scale) -> None:
        self._place, self._people, self._scale = place, people, scale
        self._footprints = list(dict.fromkeys(footprint for case in cases for footprint, _ in case.terms))
        turning = [footprint.reach for footprint in self._footprints if not footprint.is_round]
        self._turning_reach = max([0.0, *turning, *(blast.reach for case in cases for blast in case.blasts)])
        self._polygons, points = near[~people.is_point[near]], near[people.is_point[near]]
        self._nearest = people.gaps(place, self._polygons).min(initial=np.inf)
        radius, upwind = place.polar(*people.bounds[points, :2].T)
        order = np.argsort(radius)
        self._points, self._radius, self._upwind = points[order], radius[order], upwind[order]
        self._bins: dict[tuple[int, bool, bool], _Bins] = {}
        self._round_bins: dict[int, tuple[Array, Array]] = {}
        self._about_blasts: dict[tuple[float, float, int], tuple[Array, ...]] = {}
        self._known: dict[tuple[Footprint, int, bytes], Array] = {}

    def deaths(self, case: Case, period: Period, wind_from: Array | None = None) -> Array:
        """Deaths with the wind from each of these directions; or, given None, from each of ``polar.NODES``."""
        deaths = np.zeros(polar.ANGLES if wind_from is None else len(wind_from))
        for footprint, shares in case.terms:
            pattern, count = self._pattern(period, shares)
            if count > 0 and footprint.reach > 0:
                # A footprint recurs in classes that differ only in their period, and a drawn one in all.
                key = (footprint, pattern, b"" if wind_from is None else wind_from.tobytes())
                if key not in self._known:
                    self._known[key] = self._share_killed(footprint, pattern, wind_from)
                deaths += count * self._known[key]
        for blast in case.blasts:
            for radii, shares in blast.terms:
                pattern, count = self._pattern(period, shares)
                if count > 0:
                    killed = count * self._share_blasted(blast, radii, pattern)
                    deaths += killed if wind_from is None else killed[polar.node_of(wind_from)]
        return deaths

    def _pattern(self, period: Period, shares: Shares) -> tuple[int, float]:
        return self._people.pattern(period, shares.indoors, shares.outdoors)

    def _share_killed(self, footprint: Footprint, pattern: int, wind_from: Array | None) -> Array:
        if footprint.is_round:
            radii, people = self._round(pattern)
            return footprint.lethality(radii, 0 * radii) @ people
        drawn = isinstance(footprint, Drawn)
        if wind_from is None:
            deaths = self._binned(pattern, drawn, points=False).deaths(footprint)
            return deaths + self._binned(pattern, drawn, points=True).deaths(footprint) if len(self._points) else deaths
        off_axis = np.radians(wind_from[:, None] - self._upwind)
        lethality = footprint.lethality(self._radius * np.cos(off_axis), self._radius * np.sin(off_axis))
        at_points = lethality @ self._people.shares(pattern, self._points)
        if not isinstance(footprint, Drawn):
            in_polygons = self._binned(pattern, drawn, points=False).deaths(footprint)
            return at_points + np.interp(wind_from, polar.NODES, in_polygons, period=360)
        overlaps = [self._people.overlapped_by(self._place.turned(footprint.geometry, wind)) for wind in wind_from]
        covered = [self._people.shares(pattern, found) @ part for found, part in overlaps]
        return at_points + footprint.lethality_inside * np.array(covered)

    def _in_polygons(self, pattern: int, rings: Array, angles: int) -> Array:
        density = self._people.shares(pattern, self._polygons) / self._people.areas[self._polygons]
        # Rings nearer than anyone are left out of the work.
        first = min(max(int(rings.searchsorted(self._nearest)) - 1, 0), len(rings) - 1)
        cells = np.zeros((len(rings), angles), np.float32)
        cells[first:] = self._people.edges.binned(self._place, self._polygons, density, rings[first:], angles)
        return cells

    def _round(self, pattern: int) -> tuple[Array, Array]:
        """Radii, and the people at each."""
        if pattern not in self._round_bins:
            radii, people = self._radius, self._people.shares(pattern, self._points)
            if len(self._polygons):
                rings = self._round_rings
                radii = np.append(radii, rings)
                people = np.append(people, self._in_polygons(pattern, rings, 8).sum(axis=1, dtype=float))
            self._round_bins[pattern] = radii[people > 0], people[people > 0]
        return self._round_bins[pattern]

    def _binned(self, pattern: int, drawn: bool, points: bool) -> _Bins:
        if (pattern, drawn, points) not in self._bins:
            rings = self._drawn_rings if drawn else polar.rings_to(self._scale, self._turning_reach)
            scale, count = None if drawn else self._scale, len(self._points)
            if not points:
                cells = self._in_polygons(pattern, rings, polar.ANGLES) if len(self._polygons) else _NOBODY[None]
            elif count > _POINTS_KEPT_APART:
                people = self._people.shares(pattern, self._points)
                cells = points_on_rings(self._radius, self._upwind, people, rings, polar.ANGLES)
            else:
                people, rings, scale = self._people.shares(pattern, self._points), self._radius, None
                cells = point_counts(np.arange(count), self._upwind, people, count, polar.ANGLES)
            self._bins[pattern, drawn, points] = _Bins(rings, cells.astype(np.float32, copy=False), scale)
        return self._bins[pattern, drawn, points]

    @cached_property
    def _round_rings(self) -> Array:
        footprints = [footprint for footprint in self._footprints if footprint.is_round and footprint.reach > 0]
        rings = [np.outer(footprint.corner_radii, [1 - 1e-7, 1 + 1e-7]).ravel() for footprint in footprints]
        if reaches := [footprint.reach for footprint in footprints if isinstance(footprint, Field)]:
            rings.append(_spaced(min(reaches) / 20, max(reaches), _ROUND_RATIO))
        return np.unique(np.concatenate(rings))

    @cached_property
    def _drawn_rings(self) -> Array:
        zones = [zone for zone in self._footprints if isinstance(zone, Drawn) and not zone.is_round]
        reaches = [zone.reach for zone in zones]
        corners = np.outer([radius for zone in zones for radius in zone.corner_radii if radius], _BESIDE_CORNERS)
        rings = np.unique(np.append(_spaced(min(reaches) / 100, max(reaches), _DRAWN_RATIO), corners))
        return rings[rings <= max(reaches) * (1 + 2e-7)]

    def _share_blasted(self, blast: Blast, radii: Array, pattern: int) -> Array:
        key = (blast.distance, blast.upwind, pattern)
        if key not in self._about_blasts:
            parts = []
            for bins in (self._binned(pattern, False, points) for points in (False, True)):
                row, cell = np.nonzero(bins.coarse)
                parts.append((bins.radii[row], (cell + 0.5) * polar.STEP * polar.COARSER, bins.coarse[row, cell]))
            radius, upwind, people = (np.concatenate(column) for column in zip(*parts, strict=True))
            gap = blast.gaps(radius, upwind)
            rings, ring = np.unique(radius, return_inverse=True)
            order = np.argsort(gap)
            gap, ring, upwind, people = (column[order] for column in (gap, ring, upwind, people.astype(float)))
            self._about_blasts[key] = gap, ring, upwind, people, rings
        gap, ring, upwind, people, rings = self._about_blasts[key]
        within = int(gap.searchsorted(radii.max()))
        if within == 0:
            return _NOBODY
        cloud = blast.cloud.tabulate(rings, polar.STEP * polar.COARSER)
        deaths = np.append(0, np.cumsum(people[:within]))[gap[:within].searchsorted(radii)]
        _spare_those_in_cloud(gap[:within], ring, upwind / polar.STEP, people, cloud, radii, deaths)
        return np.maximum(deaths, 0)


def _spaced(start: float, end: float, ratio: float) -> Array:
    return np.geomspace(start, end, int(np.log(end / start) / np.log(ratio)) + 2)


@compiled
def _spare_those_in_cloud(
    gap: Array, ring: Array, node: Array, people: Array, cloud: Array, radii: Array, deaths: Array
) -> None:
    nodes = len(radii)
    for i in range(len(gap)):
        centre = round(node[i])
        for cell in range(cloud.shape[1]):
            covered = cloud[ring[i], cell] * people[i]
            if covered > 0:
                for off_axis in range(cell * polar.COARSER, (cell + 1) * polar.COARSER):
                    for wind in ((centre + off_axis) % nodes, (centre + nodes - off_axis - 1) % nodes):
                        if radii[wind] > gap[i]:
                            deaths[wind] -= covered
