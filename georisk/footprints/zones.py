"""Zones: shapes with one lethality inside and none outside, whose edges the engine takes exactly."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from georisk.arrays import Array, Values
from georisk.compiled import compiled

_VERTICES = 1440


@dataclass(frozen=True, eq=False)
class Zone(ABC):
    lethality_inside: float

    @property
    @abstractmethod
    def reach(self) -> float:
        """The greatest distance from the release, in metres."""

    @property
    def corner_radii(self) -> tuple[float, ...]:
        """Distances from the release at which the zone's width changes abruptly."""
        return ()

    @property
    def is_round(self) -> bool:
        """Whether it is the same in every wind direction."""
        return False

    @property
    def is_lopsided(self) -> bool:
        return False

    @property
    def sides(self) -> tuple["Zone", "Zone"]:
        """The symmetrical zones that mirror its left half and its right half."""
        return self, self

    @property
    @abstractmethod
    def geometry(self) -> shapely.Polygon:
        """The shape in the wind's frame."""

    @abstractmethod
    def crossings(self, radii: Array) -> tuple[Array, Array, Array]:
        """Where circles about the release meet the edge on one side of the wind's axis.

        For each crossing: the index of its radius, its angle off the axis in degrees, and +1 if the zone lies towards
        the axis from there or -1 if away. So the zone is the signed sum of arcs that start on the axis.
        A lopsided zone gives the crossings of both sides, at half weight.
        """

    @abstractmethod
    def lethality(self, downwind: Values, crosswind: Values) -> Array: ...

    def tabulate(self, radii: Array, step: float) -> Array:
        """Mean lethality at each radius (rows) over each ``step`` degrees off the axis, as far round as it goes.

        Of a lopsided footprint it is the mean of the two sides.
        """
        row, angle, sign = self.crossings(radii)
        table = np.zeros((len(radii), min(int(angle.max(initial=0) / step) + 1, round(180 / step))), np.float32)
        _cover(row, angle / step, sign * self.lethality_inside, table)
        return table

    def outline(self, level: float) -> shapely.Geometry:
        return self.geometry if level <= self.lethality_inside else shapely.Polygon()


@compiled
def _cover(row: Array, position: Array, weight: Array, table: Array) -> None:
    for i in range(len(row)):
        for cell in range(min(int(position[i]) + 1, table.shape[1])):
            table[row[i], cell] += weight[i] * min(position[i] - cell, 1.0)


@dataclass(frozen=True)
class Drawn(Zone):
    """A shape given by a formula or by its outline, which is laid on the map with its edge exact."""


@dataclass(frozen=True)
class _ByFormula(Drawn):
    @abstractmethod
    def arcs(self, radius: Array) -> list[tuple[Array, Array]]:
        """Where circles about the release run inside the zone: from and to, 0 to 180 degrees off the wind's axis."""

    def lethality(self, downwind: Values, crosswind: Values) -> Array:
        angle = np.degrees(np.arctan2(np.abs(crosswind), downwind))
        inside = np.zeros(np.shape(angle), dtype=bool)
        for start, end in self.arcs(np.hypot(downwind, crosswind)):
            inside |= (start <= angle) & (angle <= end) & (start < end)
        return inside * self.lethality_inside

    def crossings(self, radii: Array) -> tuple[Array, Array, Array]:
        start, end = (np.concatenate(side) for side in zip(*self.arcs(radii), strict=True))
        row = np.arange(len(start)) % max(len(radii), 1)
        last, first = np.flatnonzero(end > start), np.flatnonzero((end > start) & (start > 0))
        signs = np.repeat([1.0, -1.0], [len(last), len(first)])
        return np.append(row[last], row[first]), np.append(end[last], start[first]), signs


@dataclass(frozen=True)
class Sector(_ByFormula):
    """A slice of a circle with its tip at the release; ``arc`` is the full angle in degrees."""

    radius: float
    arc: float

    @property
    def reach(self) -> float:
        return self.radius

    @property
    def corner_radii(self) -> tuple[float, ...]:
        return (self.radius,)

    @property
    def is_round(self) -> bool:
        return self.arc >= 360

    @cached_property
    def geometry(self) -> shapely.Polygon:
        angles = np.radians(np.linspace(-self.arc / 2, self.arc / 2, int(self.arc / 360 * _VERTICES) + 3))
        rim = self.radius * np.column_stack([np.cos(angles), np.sin(angles)])
        return shapely.Polygon(rim[:-1] if self.is_round else np.vstack([[0, 0], rim]))

    def arcs(self, radius: Array) -> list[tuple[Array, Array]]:
        return [(np.zeros_like(radius), np.where(radius <= self.radius, self.arc / 2, 0.0))]


@dataclass(frozen=True)
class Ellipse(_ByFormula):
    """An ellipse or a circle, its ``centre`` so many metres downwind."""

    half_length: float
    half_width: float
    centre: float

    @classmethod
    def circle(cls, radius: float, centre: float = 0.0, lethality: float = 1.0) -> "Ellipse":
        return cls(lethality, radius, radius, centre)

    @property
    def reach(self) -> float:
        return max(self.corner_radii)

    @cached_property
    def corner_radii(self) -> tuple[float, ...]:
        a, b, centre = self.half_length, self.half_width, self.centre
        radii = [abs(centre - a), abs(centre + a)]
        # Besides the two tips, the flanks may hold the nearest or the farthest point.
        if a != b and abs(cosine := centre * a / (b**2 - a**2)) < 1:
            radii.append(float(np.hypot(centre + a * cosine, b * np.sqrt(1 - cosine**2))))
        return tuple(radii)

    @property
    def is_round(self) -> bool:
        return self.centre == 0 and self.half_length == self.half_width

    @cached_property
    def geometry(self) -> shapely.Polygon:
        angles = np.linspace(0, 2 * np.pi, _VERTICES, endpoint=False)
        return shapely.Polygon(
            np.column_stack([self.centre + self.half_length * np.cos(angles), self.half_width * np.sin(angles)])
        )

    def arcs(self, radius: Array) -> list[tuple[Array, Array]]:
        a, b, centre = self.half_length, self.half_width, self.centre
        radius = np.maximum(radius, 1e-9)
        ahead, behind = np.zeros_like(radius), np.full_like(radius, 180.0)
        if self.is_round:
            return [(ahead, np.where(radius <= a, behind, ahead))]
        # A point at this radius is inside where square x² + linear x + constant <= 0, x being its distance downwind.
        square, linear = 1 / a**2 - 1 / b**2, -2 * centre / a**2
        constant = (centre / a) ** 2 + (radius / b) ** 2 - 1

        def angle(downwind: Array) -> Array:
            return np.degrees(np.arccos(np.clip(downwind / radius, -1, 1)))

        if square == 0:
            edge = angle(-constant / linear)
            return [(ahead, edge)] if centre > 0 else [(edge, behind)]
        discriminant = linear**2 - 4 * square * constant
        crosses = discriminant > 0
        # This form of the roots stays accurate for an ellipse that is nearly a circle.
        q = -(linear + np.copysign(np.sqrt(np.where(crosses, discriminant, 1.0)), linear)) / 2
        one, other = angle(q / square), angle(constant / q)
        first, second = np.minimum(one, other) * crosses, np.maximum(one, other) * crosses
        return [(first, second)] if square > 0 else [(ahead, first), (second, behind)]
