"""Wind roses. Wind is named by where it blows from, in degrees clockwise from true north."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.weather.steps import Steps

COMPASS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
# Degrees to which the direction of a steered footprint is kept.
_STEERED = 3.0


def compass_for(points: Iterable[str]) -> tuple[str, ...]:
    """The 16-point compass if any of these points has three letters, else the 8-point one."""
    return COMPASS if any(len(point) == 3 for point in points) else COMPASS[::2]


def steps_by_compass(values: Mapping[str, float], other: float) -> Steps:
    return Steps.of_sectors([values.get(point, other) for point in compass_for(values)])


def direction_name(bearing: float) -> str:
    """The compass point at this bearing, or the bearing in degrees where there is none."""
    point, rest = divmod(bearing % 360, 22.5)
    return COMPASS[int(point)] if rest < 1e-9 else f"{bearing % 360:.4g}°"


@dataclass(frozen=True)
class Rose:
    """The probabilities of equal sectors, the first centred on north."""

    probabilities: tuple[float, ...]

    @classmethod
    def uniform(cls) -> "Rose":
        return cls((1 / 8,) * 8)

    @property
    def sector_width(self) -> float:
        return 360 / len(self.probabilities)

    @property
    def centres(self) -> Array:
        return np.arange(len(self.probabilities)) * self.sector_width


class Steering(NamedTuple):
    """A jet on a ``bearing``, or on any, that carries a footprint this ``share`` of its way; the wind does the rest."""

    bearing: float | None
    share: float

    def turned(self, wind_from: Array) -> Array:
        """The wind that would lay the footprint where the two together do."""
        if self.bearing is None:
            return wind_from
        wind, jet = np.exp(1j * np.radians(wind_from)), -np.exp(1j * np.radians(self.bearing))
        return np.degrees(np.angle((1 - self.share) * wind + self.share * jet)) % 360

    def density(self, of_wind: Steps) -> Steps:
        if self.bearing is None:
            evenly = Steps.constant(float(of_wind.integral(0.0, 360.0)) / 360)
            return of_wind if len(of_wind.values) == 1 else of_wind * (1 - self.share) + evenly * self.share
        starts = np.arange(0, 360, 0.25)
        sector = np.round(self.turned(starts + 0.125) / _STEERED).astype(int) % round(360 / _STEERED)
        shares = np.bincount(sector, of_wind.integral(starts, starts + 0.25), round(360 / _STEERED))
        return Steps.of_sectors((shares / _STEERED).tolist())


@dataclass(frozen=True)
class Wind:
    """A rose, reweighted by the chance that an outcome follows in each direction.

    A footprint with a ``bearing`` points that way whatever the wind does; one with ``steering`` lies between a jet
    and the wind. Directions are then those of the wind that would lay it so.
    """

    rose: Rose
    share: Steps
    bearing: float | None = None
    steering: Steering | None = None

    def is_spread(self, continuous: bool) -> bool:
        """Whether the footprint sweeps through every direction, rather than lying along a few."""
        return continuous and self.bearing is None

    @property
    def directions(self) -> Array:
        """For each sector, the wind that would lay the footprint as it lies."""
        return self.axes if self.bearing is None else np.full(len(self.axes), (self.bearing + 180) % 360)

    @property
    def axes(self) -> Array:
        """The sectors' centres, as steered."""
        return self.rose.centres if self.steering is None else self.steering.turned(self.rose.centres)

    @cached_property
    def density(self) -> Steps:
        """Probability per degree, with each sector's probability spread evenly over it."""
        density = Steps.of_sectors(self.rose.probabilities) * self.share * (1 / self.rose.sector_width)
        return density if self.steering is None else self.steering.density(density)

    @cached_property
    def at_centres(self) -> Array:
        """The probability at each sector's centre. A centre on a step of the share takes half of each side."""
        centres = self.rose.centres
        found = np.array(self.rose.probabilities) * (self.share.at(centres - 1e-6) + self.share.at(centres + 1e-6)) / 2
        is_aimless = self.steering is not None and self.steering.bearing is None
        return found + self.steering.share * (found.mean() - found) if self.steering and is_aimless else found

    def by_sector(self, continuous: bool) -> Array:
        if not continuous:
            return self.at_centres
        half = self.rose.sector_width / 2
        return self.density.integral(self.rose.centres - half, self.rose.centres + half)

    @property
    def likeliest(self) -> float:
        # A steered footprint's sectors are those in which it lies, and not those of the wind.
        by_sector = self.by_sector(continuous=self.steering is None or self.steering.bearing is None)
        return float(self.directions[np.argmax(np.round(by_sector, 12))])
