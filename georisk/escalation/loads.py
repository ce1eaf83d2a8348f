"""The loads of one accident, and their values at points in each wind."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from georisk.arrays import Array
from georisk.engine import polar
from georisk.engine.cases import Blast, Case, Place
from georisk.footprints import Footprint, Table
from georisk.footprints.cloud import Stage
from georisk.physics.explosion.vapour_cloud_blast import van_den_berg_overpressure
from georisk.scenarios.effect import Quantity
from georisk.scenarios.loads import FAINTEST_BLAST, FAINTEST_GAS, FAINTEST_HEAT, Load
from georisk.scenarios.modelled import Modelled

# These directions, 2.5 degrees apart, include the centres of 8, 12, 16 and 36 sectors.
WINDS = 144
WIND_FROM = np.arange(WINDS) * 360 / WINDS
NODES_EACH = polar.ANGLES // WINDS
_SCALED = np.geomspace(0.2, 2000, 600)
_FAINTEST = {Quantity.HEAT_FLUX: FAINTEST_HEAT, Quantity.OVERPRESSURE: FAINTEST_BLAST}


def about_winds(at_nodes: Array) -> Array:
    """Values at the nodes of the polar lattice, in a row for each of ``WIND_FROM``."""
    return np.concatenate([at_nodes[-(NODES_EACH // 2) :], at_nodes[: -(NODES_EACH // 2)]]).reshape(WINDS, NODES_EACH)


def by_wind(cells: Array) -> Array:
    """Sums of the polar lattice's cells about each of ``WIND_FROM``."""
    return about_winds(cells + np.concatenate([cells[-1:], cells[:-1]])) @ np.full(NODES_EACH, 0.5)


@lru_cache(maxsize=1 << 14)
def reach_of(table: Table, level: float) -> float:
    return table.reach(float(np.log(level)))


@cache
def _chart(strength: float, ambient: float) -> Array:
    return np.log(van_den_berg_overpressure(_SCALED, ambient, strength, ambient))


def cloud_overpressure(distance: Array, size: Array | float, strength: float, ambient: float) -> Array:
    """Of a multi-energy blast whose ``size`` is the cube root of its energy over the air's pressure."""
    scaled = np.log(np.maximum(distance, 1e-3) / np.maximum(size, 1e-9))
    return np.exp(np.interp(scaled, np.log(_SCALED), _chart(strength, ambient), right=-np.inf))


@lru_cache(maxsize=1024)
def sizes_of(blast: Blast, ambient: float) -> Array:
    """Its size in each of ``WIND_FROM``, if it happens then."""
    energy = about_winds(blast.energy)
    return np.cbrt(energy.sum(axis=1) / np.maximum((energy > 0).sum(axis=1), 1) / ambient)


class OpenBlast(NamedTuple):
    """A cloud that explodes ``centre`` metres downwind."""

    centre: float
    size: float
    strength: float


@dataclass(frozen=True)
class Blow:
    """``thrown`` is the mass (kg) in a vessel that bursts into fragments, or else 0."""

    loads: tuple[Load, ...]
    bearing: float | None
    ambient: float
    open_blast: OpenBlast | None = None
    blasts: tuple[Blast, ...] = ()
    thrown: float = 0.0

    @classmethod
    def of(cls, found: Modelled, case: Case, ambient: float) -> "Blow":
        explosion, blast = found.explosion, None
        if explosion and explosion.strength and (stage := stage_of(found, case)):
            size = float(np.cbrt(explosion.mass_fraction * stage.energy / ambient))
            blast = OpenBlast(stage.centre, size, explosion.strength)
        bursts = any(load.model in ("vessel_burst", "bleve_blast") for load in found.loads)
        mass = (found.source.mass if bursts and found.source else 0.0) or 0.0
        return cls(found.loads, case.wind.bearing, ambient, blast, case.blasts, mass)

    def of_kind(self, quantity: Quantity) -> list[Load]:
        return [load for load in self.loads if load.quantity is quantity]


def stage_of(found: Modelled, case: Case) -> Stage | None:
    """The stage at which the case burns its cloud."""
    if not found.stages or found.cloud is None:
        return None
    listed = case.terms in found.stages
    return found.cloud.stages[found.stages.index(case.terms) if listed else found.cloud.largest]


def _linearly(table: Table, radius: Array, off_axis: Array) -> Array:
    radius_scale, radius_step, angle_scale, angle_step = table.lattice
    columns = np.arcsinh(off_axis / angle_scale) / angle_step * (1 - 1e-9)
    rows = np.broadcast_to(np.arcsinh(radius / radius_scale)[:, None] / radius_step, columns.shape)
    return map_coordinates(table.values, [rows, columns], output=float, order=1, cval=-1e3)


class Spots:
    """Points about one release. A load has a row for each, and a column for each wind or one for all winds."""

    def __init__(self, place: Place, points: Array, every: int = 1) -> None:
        """``every`` above 1 gives a quick look: at only each so-manyth wind, with tables read linearly."""
        self.radius, self.upwind = place.polar(*points.T)
        self._every = every
        self._known: dict[object, Array] = {}

    @cached_property
    def _turning(self) -> tuple[Array, Array]:
        return self._laid(WIND_FROM[:: self._every])

    @cached_property
    def _off_axis(self) -> Array:
        return np.abs((self.upwind[:, None] - WIND_FROM[:: self._every] + 180) % 360 - 180)

    def _laid(self, wind_from: Array) -> tuple[Array, Array]:
        off_axis = np.radians(wind_from - self.upwind[:, None])
        return self.radius[:, None] * np.cos(off_axis), self.radius[:, None] * np.sin(off_axis)

    def frame(self, bearing: float | None, is_round: bool = False) -> tuple[Array, Array]:
        """Metres downwind and across."""
        if is_round:
            return self.radius[:, None], np.zeros((len(self.radius), 1))
        return self._turning if bearing is None else self._laid(np.array([bearing + 180]))

    def load(self, load: Load, bearing: float | None) -> Array:
        if (key := (load, bearing)) not in self._known:
            near = self.radius <= reach_of(load.table, _FAINTEST.get(load.quantity, FAINTEST_GAS)) + abs(load.centre)
            x, y = self.frame(bearing, (load.table.is_round and load.centre == 0) or not near.any())
            self._known[key] = np.zeros(x.shape)
            if (
                self._every > 1
                and x.shape[1] > 1
                and load.centre == 0
                and bearing is None
                and not load.table.is_lopsided
            ):
                self._known[key][near] = np.exp(_linearly(load.table, self.radius[near], self._off_axis[near]))
            else:
                self._known[key][near] = load.at(x[near], y[near])
        return self._known[key]

    def inside(self, footprints: tuple[Footprint, ...], bearing: float | None) -> Array:
        """The greatest lethality of any."""
        if (key := (footprints, bearing)) not in self._known:
            found = np.zeros((len(self.radius), 1))
            for footprint in footprints:
                if (near := self.radius <= footprint.reach).any():
                    x, y = self.frame(bearing, footprint.is_round)
                    values = np.zeros(x.shape)
                    values[near] = footprint.lethality(x[near], y[near])
                    found = np.maximum(found, values)
            self._known[key] = found
        return self._known[key]

    def overpressure(self, blow: Blow) -> Array:
        """The greatest of the accident's blasts."""
        found = np.zeros((len(self.radius), 1))
        for load in blow.of_kind(Quantity.OVERPRESSURE):
            found = np.maximum(found, self.load(load, blow.bearing))
        if cloud := blow.open_blast:
            x, y = self.frame(None)
            gaps = np.hypot(x - cloud.centre, y)
            found = np.maximum(found, cloud_overpressure(gaps, cloud.size, cloud.strength, blow.ambient))
        for blast in blow.blasts:
            sizes = sizes_of(blast, blow.ambient)[:: self._every]
            values, gaps = np.zeros((len(self.radius), len(sizes))), blast.gaps(self.radius, self.upwind)[:, None]
            values[:, sizes > 0] = cloud_overpressure(gaps, sizes[sizes > 0], blast.strength, blow.ambient)
            found = np.maximum(found, values)
        return found
