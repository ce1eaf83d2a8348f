"""Fields: lethality that varies smoothly from place to place."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from statistics import NormalDist

import numpy as np
import shapely
from scipy.special import ndtr

from georisk.arrays import Array
from georisk.footprints import interpolation
from georisk.footprints.table import Table
from georisk.footprints.zones import Zone

# Degrees between the points at which a lopsided field is read.
_FINEST = 0.25


@lru_cache(maxsize=256)
def deviate(lethality: float) -> float:
    """The probit, less 5."""
    return math.inf if lethality >= 1 else NormalDist().inv_cdf(lethality)


@dataclass(frozen=True, eq=False)
class Field:
    """Lethality by a probit, which is 5 + ``gain`` × the table + ``offset``.

    Lethality below ``cutoff`` counts as none, and it never exceeds ``most``. Those whom the footprints in ``after``
    have killed are not counted again.
    """

    table: Table
    cutoff: float
    gain: float = 1.0
    offset: float = 0.0
    most: float = 1.0
    after: "tuple[Zone | Field, ...]" = ()

    @cached_property
    def _response(self) -> interpolation.Response:
        return float(self.gain), float(self.offset), deviate(self.cutoff), deviate(self.most)

    def _level(self, lethality: float) -> float:
        return (deviate(lethality) - self.offset) / self.gain

    @cached_property
    def reach(self) -> float:
        """The greatest distance from the release with any lethality, in metres; 0 if there is none."""
        return self.table.reach(self._level(self.cutoff)) if self.most >= self.cutoff else 0.0

    @property
    def is_round(self) -> bool:
        return self.table.is_round and all(other.is_round for other in self.after)

    @cached_property
    def is_lopsided(self) -> bool:
        return self.table.is_lopsided or any(other.is_lopsided for other in self.after)

    @property
    def corner_radii(self) -> tuple[float, ...]:
        """Distances from the release at which lethality jumps all round."""
        return (self.reach, *(r for other in self.after for r in other.corner_radii)) if self.is_round else ()

    def lethality(self, downwind: Array, crosswind: Array) -> Array:
        value = np.minimum(ndtr(self.gain * self.table.at(downwind, crosswind) + self.offset), self.most)
        value = np.where(value >= self.cutoff, value, 0.0)
        for other in self.after:
            value *= 1 - other.lethality(downwind, crosswind)
        return value

    def tabulate(self, radii: Array, step: float) -> Array:
        """As for a zone."""
        if self.is_lopsided:
            return by_side(self, radii, step).mean(axis=0)
        if self.table.is_round:
            along = replace(self, after=()).lethality(radii, 0 * radii)
            table = np.repeat(along.astype(np.float32)[:, None], round(180 / step), axis=1)
        else:
            table = interpolation.mean_lethality(self.table.values, self.table.lattice, self._response, radii, step)
        for other in self.after:
            dead = other.tabulate(radii, step)[:, : table.shape[1]]
            table[:, : dead.shape[1]] *= np.maximum(1 - dead, 0)
        return table

    def wide_within(self, angle: float) -> float:
        """The distance from the release within which it may spread more than this many degrees off the axis."""
        return self.table.wide_within(angle, self._level(self.cutoff))

    def outline(self, level: float) -> shapely.Geometry:
        return self.table.outline(self._level(max(level, self.cutoff))) if level <= self.most else shapely.Polygon()


def by_side(footprint: Zone | Field, radii: Array, step: float) -> Array:
    """As ``tabulate``, for the left side and then the right (first axis), each as far as straight upwind."""
    cells, parts = round(180 / step), math.ceil(step / _FINEST)
    if isinstance(footprint, Zone):
        tables = [side.tabulate(radii, step) for side in footprint.sides]
        return np.array([np.pad(table, ((0, 0), (0, cells - table.shape[1]))) for table in tables])
    points = radii[:, None] * np.exp(1j * np.radians((np.arange(cells * parts) + 0.5) * step / parts))
    alone = replace(footprint, after=())
    found = np.array([alone.lethality(points.real, way * points.imag) for way in (1, -1)])
    means = found.reshape(2, len(radii), cells, parts).mean(axis=3)
    return math.prod((np.maximum(1 - by_side(other, radii, step), 0) for other in footprint.after), start=means)
