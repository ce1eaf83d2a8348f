"""A smooth surface in the wind's frame, sampled once so that its model is not needed again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import shapely

from georisk.arrays import Array, Values
from georisk.findings import UNDERSTATED, caution
from georisk.footprints import interpolation
from georisk.footprints.interpolation import Lattice
from georisk.footprints.tracing import (
    FARTHEST,
    Surface,
    circle_about,
    lopsided_outline,
    reach_of,
    share_missed,
    warn_cut_off,
)

_SCAN_RADII = np.geomspace(0.05, FARTHEST, 30)
_SCAN_ANGLES = np.array([0, 3, 6, 12, 24, 48, 96, 180.0])
_SCAN = tuple(np.outer(_SCAN_RADII, turn(np.radians(_SCAN_ANGLES))) for turn in (np.cos, np.sin))
# A coarse scan may fall either side of a narrow peak, so it looks for values this much below the floor.
_MARGIN = 1.0
_DEEPEST = 100.0
_STEP, _ROUND_STEP = 0.17, 0.02
# A lopsided surface may have ridges any way, so it starts at about 4 % of the radius and 1 degree.
_LOPSIDED_STEPS = (0.04, 0.01)
_TOLERANCE, _MOST = 0.003, 160_000
_ALONG = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2


@dataclass(frozen=True, eq=False)
class Table:
    """Values over radius (rows) and angle off the wind's axis (columns), read by cubic interpolation.

    It holds all the ground on which the surface reaches its floor. With one column it is the same all round,
    and is small enough to keep its ``unrounded`` values too, beside those in single precision.
    A lopsided surface is tabulated about its peak at ``origin``: ``values`` to the left of it, and ``right`` likewise.
    """

    values: Array
    lattice: Lattice
    unrounded: Array | None = None
    right: "Table | None" = None
    origin: complex = 0

    @classmethod
    def sample(
        cls, surface: Surface, floor: float, ceiling: float = math.inf, *,
        is_round: bool = False, is_lopsided: bool = False, most: int = _MOST,
    ) -> "Table":  # fmt: skip
        """The lattice is refined, up to ``most`` points, until it follows the values between floor and ceiling.

        The surface should vary by about 1 where it changes notably, as a probit or a logarithm does.
        """
        floor, ceiling = float(floor), float(ceiling)
        if is_lopsided and (circle := circle_about(surface, floor - _MARGIN))[1]:
            return cls.about(*circle, surface, floor, ceiling)
        scan = np.fmax(surface(*((xy[:, :1] for xy in _SCAN) if is_round else _SCAN)), floor - _DEEPEST)
        row, column, outer_column, change = interpolation.extent(scan, floor - _MARGIN)
        if row < 0:
            return cls(np.full((2, 1), floor - _DEEPEST, np.float32), (1.0, 1.0, 1.0, 1.0))
        if scan[-1].max() >= floor:
            warn_cut_off()
        last = len(_SCAN_ANGLES) - 1
        frame = (
            float(_SCAN_RADII[min(max(change - 2, 2), row)]),
            float(_SCAN_RADII[min(row + 1, len(_SCAN_RADII) - 1)]),
            float(_SCAN_ANGLES[min(outer_column + 1, last)]) / 4,
            0.0 if is_round else float(_SCAN_ANGLES[min(column + 1, last)]),
        )
        return cls._refined(surface, floor, ceiling, most, frame, (_ROUND_STEP if is_round else _STEP, _STEP))

    @classmethod
    def about(cls, peak: complex, radius: float, surface: Surface, floor: float, ceiling: float) -> "Table":
        """A lopsided table, for a surface that reaches its floor only within this circle."""
        frame = (radius / 200, radius, 180.0, 180.0)
        left, right = (
            cls._refined(_side(surface, peak, way), floor, ceiling, _MOST, frame, _LOPSIDED_STEPS) for way in (1, -1)
        )
        table = replace(left, right=right, origin=peak)
        if share_missed(surface, table.at, floor, ceiling) > 0.03:
            message = "An effect changes too sharply for its size, and is only roughly mapped."
            caution(UNDERSTATED("effect-too-sharp"), message)
        return table

    @classmethod
    def _refined(
        cls, surface: Surface, floor: float, ceiling: float, most: int, frame: Lattice, steps: Sequence[float]
    ) -> "Table":
        is_round, is_lopsided = frame[3] == 0, steps is _LOPSIDED_STEPS
        while True:
            lattice, downwind, crosswind = _points(*frame, *steps)
            sampled = surface(downwind, crosswind)
            held = _softened(sampled, floor)
            if is_lopsided:
                # It may drop to nothing towards its peak, as well as away from it.
                held = np.maximum(held, np.flip(_softened(np.flip(sampled), floor)))
            table = cls(held, lattice, np.where(np.isclose(sampled, held), sampled, held) if is_round else None)
            # A fourth-order error falls sixteenfold as the step is halved.
            misses = interpolation.roughness(table.values, lattice, floor - _MARGIN / 2, ceiling)
            finer = [1 if miss <= _TOLERANCE else 2 if miss < 8 * _TOLERANCE else 4 for miss in misses]
            while math.prod(finer) > max(most / downwind.size, 1):
                finer[int(finer[1] >= finer[0])] //= 2
            if finer == [1, 1]:
                return table
            steps = [step / times for step, times in zip(steps, finer, strict=True)]

    def alike(self, surface: Surface) -> "Table":
        """Another surface on the same lattice."""
        radius_scale, radius_step, angle_scale, angle_step = self.lattice
        radii = np.maximum(radius_scale * np.sinh(np.arange(self.values.shape[0]) * radius_step), _SCAN_RADII[0] / 10)
        angles = np.radians(angle_scale * np.sinh(np.arange(self.values.shape[1]) * angle_step))
        values = _side(surface, self.origin, 1)(np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles)))
        right = self.right and self.right.alike(_side(surface, self.origin, -1))
        return Table(values.astype(np.float32), self.lattice, None, right, self.origin)

    @property
    def is_round(self) -> bool:
        return self.values.shape[1] == 1

    @property
    def is_lopsided(self) -> bool:
        return self.right is not None

    def at(self, downwind: Values, crosswind: Values) -> Array:
        """Minus infinity beyond the table."""
        if self.right is None:
            return self._read(downwind, crosswind)
        x, y = np.broadcast_arrays(downwind - self.origin.real, crosswind - self.origin.imag)
        found, radius = np.full(x.shape, -np.inf), self.lattice[0] * math.sinh((len(self.values) - 1) * self.lattice[1])
        near = x * x + y * y <= radius**2
        for side, own in ((self, near & (y >= 0)), (self.right, near & (y < 0))):
            found[own] = side._read(x[own], y[own])
        return found

    def _read(self, x: Values, y: Values) -> Array:
        radius, angle = np.hypot(x, y), np.degrees(np.arctan2(np.abs(y), x))
        flat = (np.ascontiguousarray(values, dtype=float).ravel() for values in (radius, angle))
        values = self.values if self.unrounded is None else self.unrounded
        return interpolation.values_at(values, self.lattice, *flat).reshape(np.shape(radius))

    def reach(self, level: float) -> float:
        """The greatest distance from the release that reaches the level, in metres; 0 if none does."""
        return _lopsided_reach(self, level) if self.right else interpolation.farthest(self.values, self.lattice, level)

    def wide_within(self, angle: float, level: float) -> float:
        """A distance beyond which the level is not reached more than about this many degrees off the axis."""
        column = math.ceil(math.asinh(angle / self.lattice[2]) / self.lattice[3])
        if self.is_round or column >= self.values.shape[1]:
            return math.inf if self.is_round else 0.0
        rows = (self.values[:, column:] >= np.float64(level)).nonzero()[0]
        return self.lattice[0] * math.sinh((rows[-1] + 1) * self.lattice[1]) if len(rows) else 0.0

    def _flank(self, level: float) -> Array:
        """One side of the outline at a level, from its upwind tip on, as rows of (downwind, crosswind)."""
        reach = self.reach(level)
        if reach == 0:
            return np.empty((0, 2))
        if self.is_round:
            radii, angles = np.full(91, reach), np.linspace(180, 0, 91)
        else:
            radii = reach * _ALONG
            angles = interpolation.widest_angles(self.values, self.lattice, level, radii)
            if angles[0] >= 179.9:
                # The edge sweeps from behind the release to its front, often within a few metres of radius.
                behind = radii[np.argmax(angles < 179.9) - 1]
                radii = behind + (reach - behind) * (1 - np.cos(np.linspace(0, np.pi, 81))) / 2
                angles = interpolation.widest_angles(self.values, self.lattice, level, radii)
            angles[-1] = 0
            start = max(int(np.argmax(angles > 0)) - 1, 0)
            radii, angles = radii[start:], angles[start:]
        turned = radii * np.exp(1j * np.radians(angles))
        return turned.view(float).reshape(-1, 2)

    def outline(self, level: float) -> shapely.Geometry:
        if self.right is not None:
            radius = max(interpolation.farthest(side.values, side.lattice, level) for side in (self, self.right))
            return lopsided_outline(self.at, level, (self.origin, 1.01 * radius))
        side = self._flank(level)
        return shapely.Polygon(np.vstack([side[1:-1] * (1, -1), side[::-1]])) if len(side) > 2 else shapely.Polygon()


@lru_cache(maxsize=256)
def _lopsided_reach(table: Table, level: float) -> float:
    return reach_of(table.outline(level))


def _softened(values: Array, floor: float) -> Array:
    held = np.empty(values.shape, np.float32)
    interpolation.soften(np.ascontiguousarray(values, float), floor, floor - _DEEPEST, held)
    return held


def _side(surface: Surface, origin: complex, way: int) -> Surface:
    return lambda x, y: surface(origin.real + x, origin.imag + way * y)


@lru_cache(maxsize=512)
def _points(
    radius_scale: float, reach: float, angle_scale: float, widest: float, radius_step: float, angle_step: float
) -> tuple[Lattice, Array, Array]:
    def spaced(scale: float, end: float, step: float, least: int) -> tuple[float, Array]:
        span = math.asinh(end / scale)
        count = max(math.ceil(span / step), math.ceil(least * _STEP / step))
        return span / count, scale * np.sinh(np.linspace(0, span, count + 1))

    radius_step, radii = spaced(radius_scale, reach, radius_step, 12)
    angle_step, angles = spaced(angle_scale, widest, angle_step, 10) if widest else (1.0, np.zeros(1))
    radii[0] = min(radii[1] / 10, _SCAN_RADII[0])
    points = np.outer(radii, np.exp(1j * np.radians(angles)))
    return (radius_scale, radius_step, angle_scale, angle_step), points.real.copy(), points.imag.copy()
