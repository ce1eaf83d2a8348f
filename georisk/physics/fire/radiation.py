"""Thermal radiation on its way from a flame to a target."""

import math
from dataclasses import dataclass

import numpy as np

from georisk.arrays import Array, Values
from georisk.compiled import compiled
from georisk.constants import ATMOSPHERE

# The straight pieces that stand for each rim.
_ARC = 12


def mudan_water_pressure(temperature: Values, relative_humidity: Values) -> Values:
    """Partial pressure of water (Pa) in air at a temperature (K) and a humidity from 0 to 1 (Mudan and Croce 1988)."""
    return ATMOSPHERE * relative_humidity * np.exp(14.4114 - 5328 / temperature)


def pietersen_transmissivity(path: Values, water_pressure: Values) -> Values:
    """The share of radiation that crosses a path (m) of air with this partial pressure of water (Pa).

    Pietersen and Huerta (1985), as in CCPS (2000). Fitted for a product of the two from 1e4 to 1e5; within 10 %
    of fuller models from 10 to 500 m in ordinary air, and held at 1 for short or dry paths.
    """
    return np.minimum(2.02 * np.maximum(water_pressure * path, 1.0) ** -0.09, 1.0)


def point_source_flux(radiated_power: Values, distance: Values) -> Values:
    """Flux (W/m2) on a surface that faces a point radiating so many watts, before the air's losses."""
    return radiated_power / (4 * np.pi * np.maximum(distance, 1e-3) ** 2)


@dataclass(frozen=True, eq=False)
class SolidFlame:
    """A tilted cylinder of elliptical section, its base level and its centre at ``base`` (x, y, z in metres).

    ``axis`` runs from the middle of the base to the middle of the top; the radii lie along x and y.
    """

    base: tuple[float, float, float]
    axis: tuple[float, float, float]
    radius_x: float
    radius_y: float

    def _local(self, x: Array, y: Array, z: Array) -> tuple[Array, Array, Array]:
        """Coordinates in which the flame is an upright cylinder of unit radius and height."""
        up = (z - self.base[2]) / self.axis[2]
        return (
            (x - self.base[0] - up * self.axis[0]) / self.radius_x,
            (y - self.base[1] - up * self.axis[1]) / self.radius_y,
            up,
        )

    def contains(self, x: Array, y: Array, z: Array) -> Array:
        along, across, up = self._local(x, y, z)
        return (np.hypot(along, across) <= 1) & (up >= 0) & (up <= 1)

    def distance_to(self, x: Array, y: Array, z: Array) -> Array:
        """About the distance to the nearest part of the flame, in metres."""
        (a, b, c), x, y, z = self.axis, x - self.base[0], y - self.base[1], z - self.base[2]
        part = ((x * a + y * b + z * c) / (a * a + b * b + c * c)).clip(0, 1)
        return np.maximum(np.sqrt((x - part * a) ** 2 + (y - part * b) ** 2 + (z - part * c) ** 2) - self.radius_y, 0)

    def view_vector(self, x: Array, y: Array, z: Array) -> Array:
        """The view factors of surfaces facing +x, +y and +z, along a last axis; its length is the greatest view factor.

        Lambert's integral round the flame's silhouette, so it is right at any point outside the flame.
        """
        points = np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(float)
        shape, vectors = (
            tuple(map(float, (*self.base, *self.axis, self.radius_x, self.radius_y))),
            np.zeros(points.shape),
        )
        _lambert(points.reshape(-1, 3), shape, np.empty((2 * _ARC + 3, 3)), vectors.reshape(-1, 3))
        return vectors

    def view_factor(self, x: Array, y: Array, z: Array) -> Array:
        """For the worst-facing surface; 1 inside the flame."""
        return np.where(self.contains(x, y, z), 1.0, np.minimum(np.linalg.norm(self.view_vector(x, y, z), axis=-1), 1))


@compiled
def _lambert(points: Array, shape: tuple[float, ...], corners: Array, vectors: Array) -> None:
    base_x, base_y, base_z, axis_x, axis_y, axis_z, radius_x, radius_y = shape
    for i in range(len(points)):
        x, y, z = base_x - points[i, 0], base_y - points[i, 1], base_z - points[i, 2]
        up = -z / axis_z
        along, across = (-x - up * axis_x) / radius_x, (-y - up * axis_y) / radius_y
        facing, half = math.atan2(across, along), math.acos(1 / max(math.hypot(along, across), 1.0))
        for level, way, face_is_seen in ((1.0, 1.0, up > 1), (0.0, -1.0, up < 0)):
            # Each rim shows its near arc, or its far one where its face can be seen.
            step = way * (2 * half - 2 * math.pi * face_is_seen) / _ARC
            # Corners a little outside the rim give each polygon the area of its arc.
            outside = math.sqrt(step / math.sin(step)) if step != 0 else 1.0
            cos, sin = outside * math.cos(facing - way * half), outside * math.sin(facing - way * half)
            step_cos, step_sin = math.cos(step), math.sin(step)
            for corner in range(0 if level else _ARC + 1, _ARC + 1 if level else 2 * _ARC + 2):
                corners[corner, 0] = x + level * axis_x + radius_x * cos
                corners[corner, 1] = y + level * axis_y + radius_y * sin
                corners[corner, 2] = z + level * axis_z
                cos, sin = cos * step_cos - sin * step_sin, sin * step_cos + cos * step_sin
        for axis in range(3):
            corners[-1, axis] = corners[0, axis]
        for corner in range(2 * _ARC + 2):
            ax, ay, az = corners[corner, 0], corners[corner, 1], corners[corner, 2]
            bx, by, bz = corners[corner + 1, 0], corners[corner + 1, 1], corners[corner + 1, 2]
            normal_x, normal_y, normal_z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
            square, dot = normal_x**2 + normal_y**2 + normal_z**2, ax * bx + ay * by + az * bz
            slope = square / (dot * dot)
            if dot > 0 and slope < 0.04:
                weight = (1 - slope * (1 / 3 - slope * (1 / 5 - slope / 7))) / dot
            else:
                weight = math.atan2(math.sqrt(square), dot) / max(math.sqrt(square), 1e-300)
            vectors[i, 0] += weight * normal_x / (2 * math.pi)
            vectors[i, 1] += weight * normal_y / (2 * math.pi)
            vectors[i, 2] += weight * normal_z / (2 * math.pi)


def hankinson_multipoint_flux(
    sources: Array, powers: Array, radii: Array, water_pressure: float, x: Array, y: Array, z: float
) -> Array:
    """Flux (W/m2) on the worst-facing surface from point sources (rows of x, y, z) of these powers (W).

    Hankinson and Lowesmith (2012). No target comes nearer to a source than the flame's radius there (m).
    """
    along, across, up = (sources[:, axis, None] - np.ravel(at) for axis, at in enumerate((x, y, np.array(z))))
    distance = np.maximum(np.sqrt(along**2 + across**2 + up**2), radii[:, None])
    through = pietersen_transmissivity(distance - radii[:, None], water_pressure)
    flux = np.asarray(point_source_flux(powers[:, None], distance) * through)
    towards = sum(((flux / distance) * offset).sum(axis=0) ** 2 for offset in (along, across, up))
    # Among the sources their directions cancel, yet a surface still faces about half of them.
    return np.maximum(np.sqrt(towards), flux.sum(axis=0) / 2).reshape(np.shape(x))


def wall_view_factor(distance: Values, height: Values, width: Values) -> Values:
    """The greatest view factor of an upright rectangle, from the ground at a distance before its middle (all in m)."""
    near = np.maximum(distance, 1e-6)
    half, slant, side = width / 2, np.hypot(near, height), np.hypot(near, width / 2)
    facing = height / slant * np.arctan(half / slant) + half / side * np.arctan(height / side)
    upward = np.arctan(half / near) - near / slant * np.arctan(half / slant)
    return np.hypot(facing, upward) / np.pi
