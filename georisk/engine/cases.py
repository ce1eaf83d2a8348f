"""What the engine is given: places, and the cases that start from each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.footprints import Shares, Term, Zone
from georisk.weather.conditions import Period
from georisk.weather.rose import Wind

# Closer than this a point has no meaningful bearing from the release, and is taken to lie this far north of it.
NEAREST = 0.05


@dataclass(frozen=True)
class Place:
    """A release point in the site frame. ``north`` is the frame's bearing of true north there, in degrees."""

    id: str
    x: float
    y: float
    north: float = 0.0

    def offsets(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Metres east and north of this place."""
        sin, cos = np.sin(np.radians(self.north)), np.cos(np.radians(self.north))
        dx, dy = x - self.x, y - self.y
        return dx * cos - dy * sin, dx * sin + dy * cos

    def polar(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Each point's distance, and the direction from which the wind blows straight at it (0 to 360)."""
        east, north = self.offsets(x, y)
        radius = np.hypot(east, north)
        upwind = np.mod(np.degrees(np.arctan2(east, north)) + 180, 360)
        return np.maximum(radius, NEAREST), np.where(radius < NEAREST, 180.0, upwind)

    def turned(self, shape: shapely.Geometry, wind_from: float) -> shapely.Geometry:
        """A shape in the wind's frame, laid in the site frame."""
        towards = np.radians(wind_from + 180 + self.north)
        rotation = np.array([[np.sin(towards), np.cos(towards)], [-np.cos(towards), np.sin(towards)]])
        return shapely.transform(shape, lambda points: points @ rotation + (self.x, self.y))


@dataclass(frozen=True, eq=False)
class Blast:
    """An explosion that is fixed on the map, ``distance`` metres from the release and downwind of ``upwind``.

    ``terms`` gives, for each wind direction of the lattice, the radius of circles whose shares add up. It kills nobody
    in ``cloud``, who are dead already. Its multi-energy ``strength``, and its ``energy`` (J) in each wind, give
    its load anywhere.
    """

    distance: float
    upwind: float
    terms: tuple[tuple[Array, Shares], ...]
    cloud: Zone
    strength: float
    energy: Array

    def gaps(self, radius: Array, upwind: Array) -> Array:
        """How far from its centre the points lie that are so placed about the release."""
        across = 2 * radius * self.distance * np.cos(np.radians(upwind - self.upwind))
        return np.sqrt(np.maximum(radius**2 + self.distance**2 - across, 0))

    @cached_property
    def reach(self) -> float:
        return self.distance + max(float(radii.max()) for radii, _ in self.terms) if self.terms else 0.0


@dataclass(frozen=True, eq=False)
class Case:
    """One outcome in one weather class.

    ``frequency`` is the class's share of the incident's; ``wind`` holds the outcome's share of that.
    ``chance`` is a further share for each wind direction of the lattice, such as that of ignition.
    The lethalities of ``terms`` and ``blasts`` add up.
    """

    frequency: float
    wind: Wind
    period: Period | None
    terms: tuple[Term, ...]
    chance: Array | None = None
    blasts: tuple[Blast, ...] = ()

    @cached_property
    def reach(self) -> float:
        """How far it can kill anyone, in metres."""
        return max([0.0, *(footprint.reach for footprint, _ in self.terms), *(blast.reach for blast in self.blasts)])
