"""Zones whose edge is traced from a model, such as a cloud's lower flammable limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from georisk.arrays import Array, Values
from georisk.compiled import compiled, compiled_step
from georisk.footprints import tracing
from georisk.footprints.zones import Drawn, Ellipse, Zone


@dataclass(frozen=True, eq=False)
class Traced(Zone):
    """``flank`` is the edge on one side of the wind's axis, as rows of (downwind, crosswind) from the upwind tip on.

    It starts and ends on the axis, and runs along it between separate parts.
    """

    flank: Array

    @classmethod
    def along(cls, downwind: Array, half_width: Array) -> "Traced":
        flank = np.zeros((len(downwind) + 2, 2))
        flank[1:-1, 0], flank[1:-1, 1], flank[0, 0], flank[-1, 0] = downwind, half_width, downwind[0], downwind[-1]
        return cls(1.0, flank)

    @classmethod
    def where(
        cls, surface: tracing.Surface, level: float, coarse: bool = False, is_lopsided: bool = False
    ) -> tuple[Zone, ...]:
        """The zone in which the surface reaches the level, if it does anywhere."""
        if is_lopsided:
            shape = tracing.lopsided_outline(surface, level)
            return () if shape.is_empty else (Outlined(1.0, shape),)
        flanks = [cls.along(x, y).flank for x, y in tracing.flanks(surface, level, coarse)]
        return (cls(1.0, np.vstack(flanks)),) if flanks else ()

    @cached_property
    def reach(self) -> float:
        return float(np.hypot(*self.flank.T).max())

    @cached_property
    def area(self) -> float:
        return float(2 * np.trapezoid(self.flank[:, 1], self.flank[:, 0]))

    @property
    def geometry(self) -> shapely.Geometry:
        on_axis = self.flank[:, 1] <= 0
        parts = np.split(self.flank, np.flatnonzero(on_axis[1:] & on_axis[:-1]) + 1)
        rings = [np.vstack([side[1:-1] * (1, -1), side[::-1]]) for side in parts if len(side) > 2]
        return shapely.Polygon(rings[0]) if len(rings) == 1 else shapely.MultiPolygon(map(shapely.Polygon, rings))

    def half_width(self, downwind: Values) -> Array:
        return np.asarray(np.interp(downwind, self.flank[:, 0], self.flank[:, 1], left=0, right=0))

    def lethality(self, downwind: Values, crosswind: Values) -> Array:
        return (np.abs(crosswind) < self.half_width(downwind)) * self.lethality_inside

    def crossings(self, radii: Array) -> tuple[Array, Array, Array]:
        """``radii`` must rise."""
        return _crossings(self.flank, radii)


@dataclass(frozen=True)
class Outlined(Zone):
    """Any polygons in the wind's frame. They may have holes, and need not touch the axis."""

    shape: shapely.Geometry
    is_mirrored: bool = False

    @cached_property
    def reach(self) -> float:
        return tracing.reach_of(self.shape)

    @property
    def corner_radii(self) -> tuple[float, ...]:
        return self.shape.distance(shapely.Point(0, 0)), self.reach

    @property
    def is_lopsided(self) -> bool:
        return not self.is_mirrored

    @cached_property
    def sides(self) -> tuple[Zone, Zone]:
        left, right = (Outlined(self.lethality_inside, half | _mirror(half), True) for half in self._halves)
        return left, right

    @property
    def geometry(self) -> shapely.Geometry:
        return self.shape

    def lethality(self, downwind: Values, crosswind: Values) -> Array:
        shapely.prepare(self.shape)
        return shapely.intersects_xy(self.shape, downwind, crosswind) * self.lethality_inside

    @cached_property
    def _halves(self) -> list[shapely.Geometry]:
        """Both folded onto the left, and running clockwise as a flank does."""
        left = shapely.box(-self.reach, 0, self.reach, self.reach)
        return [
            shapely.orient_polygons((s & left).buffer(0), exterior_cw=True) for s in (self.shape, _mirror(self.shape))
        ]

    def crossings(self, radii: Array) -> tuple[Array, Array, Array]:
        rings = [np.empty((0, 2)), *map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(self._halves)))]
        rows, angles, signs = map(np.concatenate, zip(*(_crossings(ring, radii) for ring in rings), strict=True))
        return rows, angles, signs / 2


@dataclass(frozen=True)
class DrawnOutline(Outlined, Drawn):
    """One that is written in the study."""


def _mirror(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.transform(shape, lambda points: points * (1, -1))


def union(zones: Sequence[Zone]) -> Zone:
    """Of zones of lethality 1. Symmetrical ones must narrow towards the axis, as all do that come from a model."""
    if len(zones) == 1 or all(zone.is_round for zone in zones):
        return max(zones, key=lambda zone: zone.reach)
    if any(zone.is_lopsided for zone in zones):
        return Outlined(1.0, shapely.union_all([zone.geometry.buffer(0) for zone in zones]))
    traced = [as_traced(zone) for zone in zones]
    x = np.unique(np.concatenate([zone.flank[:, 0] for zone in traced]))
    widths = np.array([zone.half_width(x) for zone in traced])
    widest = widths.max(axis=0)
    covering = [zone for zone, width in zip(zones, widths, strict=True) if (width >= widest * 0.999).all()]
    return covering[0] if covering else Traced.along(x, widest)


def as_traced(zone: Zone) -> Traced:
    if isinstance(zone, Traced):
        return zone
    assert isinstance(zone, Ellipse)
    angles = np.linspace(np.pi, 0, 61)[1:-1]
    x, y = zone.centre + zone.half_length * np.cos(angles), zone.half_width * np.sin(angles)
    return Traced.along(np.r_[zone.centre - zone.half_length, x, zone.centre + zone.half_length], np.r_[0, y, 0])


def _crossings(flank: Array, radii: Array) -> tuple[Array, Array, Array]:
    """Room is made for two crossings of each circle, and the work is done again if there are more."""
    count, room = 2 * len(radii), -1
    while count > room:
        room = count
        rows, angles, signs = np.empty(room, np.int64), np.empty(room), np.empty(room)
        count = _cross(flank, radii, rows, angles, signs)
    return rows[:count], angles[:count], signs[:count]


@compiled
def _cross(flank: Array, radii: Array, rows: Array, angles: Array, signs: Array) -> int:
    """Each edge is cut at its nearest point to the release, so that each part only approaches or only leaves."""
    count = 0
    for edge in range(len(flank)):
        x, y = flank[edge, 0], flank[edge, 1]
        next_x, next_y = flank[(edge + 1) % len(flank), 0], flank[(edge + 1) % len(flank), 1]
        dx, dy = next_x - x, next_y - y
        length = dx * dx + dy * dy + 1e-300
        foot, miss = -(x * dx + y * dy) / length, (x * dy - y * dx) ** 2 / length
        first, last = _rank(radii, math.hypot(x, y)), _rank(radii, math.hypot(next_x, next_y))
        nearest = min(first, last)
        if 0 < foot < 1:
            nearest = min(nearest, _rank(radii, math.hypot(x + foot * dx, y + foot * dy)))
        for sign in (-1.0, 1.0):
            for row in range(nearest, first if sign < 0 else last):
                along = foot + sign * math.sqrt(max(radii[row] ** 2 - miss, 0.0) / length)
                angle = math.degrees(math.atan2(abs(y + along * dy), x + along * dx))
                if angle > 0 and count < len(rows):
                    rows[count], angles[count], signs[count] = row, angle, sign
                count += angle > 0
    return count


@compiled_step
def _rank(rising: Array, value: float) -> int:
    """How many are below the value."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
