"""A physical effect in the wind's frame: what every effect model hands on."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from georisk.arrays import Array
from georisk.footprints import Zone
from georisk.footprints.tracing import Surface

Value = Callable[[Array, Array, float], Array]
# Given a height and an exponent n: the peak concentration, and the seconds at that peak that give the load of C^n.
Passage = Callable[[float, float], tuple[Surface, Surface]]


class Quantity(Enum):
    """Its name in results, how many of that unit make the SI unit, and the words, unit and scale shown to people."""

    CONCENTRATION = ("concentration_ppm", 1e6, "Concentration", "ppm", 1e6)
    HEAT_FLUX = ("heat_flux_w_m2", 1.0, "Heat flux", "kW/m2", 1e-3)
    OVERPRESSURE = ("overpressure_pa", 1.0, "Overpressure", "kPa", 1e-3)
    LETHALITY = ("lethality", 1.0, "Lethality", "%", 100.0)

    def __init__(self, key: str, per_si: float, title: str, shown_unit: str, shown_per_si: float) -> None:
        self.key, self.per_si, self.title, self.shown_unit, self.shown_per_si = (
            key,
            per_si,
            title,
            shown_unit,
            shown_per_si,
        )


def _holds_anywhere(distance: float) -> None:
    """For models with no limit on distance."""


@dataclass(frozen=True, eq=False)
class Effect:
    """``value`` gives a volume fraction, W/m2, Pa or chance of death at metres downwind, to the left and up.

    Attributes
    ----------
    duration
        Seconds; None for an effect without end.
    centre
        Metres downwind, if the effect is the same all round that point.
    bearing
        The way it points, if it does not turn with the wind.
    check_distance
        Warns if the model is out of its range there.
    gas_density
        Of the pure gas in the air's state (kg/m3), which turns a volume fraction into a mass concentration.
    passage
        For a cloud whose time of passing varies from place to place.
    at_points
        Values at a few points (arrays of x, y, z), where that is quicker or finer than ``value``.
    flame
        1 within the flame, and 0 elsewhere.
    fatal_level
        For a flash fire, the concentration within which everyone dies.
    impulse
        Of a blast, in Pa s.
    flammable_ground
        For a flash fire, its zone, where that is quicker to find than by tracing ``value``.
    is_compact
        Whether the ground that it reaches is always about as long as it is wide, or longer.
    is_lopsided
        Whether it differs left and right of its axis, or peaks off it.
    known_between
        For one that was worked out elsewhere, a point (downwind, left) at its outer edge and one at its highest level.
    """

    quantity: Quantity
    description: str
    value: Value
    duration: float | None = None
    centre: float | None = None
    bearing: float | None = None
    check_distance: Callable[[float], None] = _holds_anywhere
    gas_density: float = float("nan")
    passage: Passage | None = None
    at_points: Callable[[Array, Array, Array], Array] | None = None
    flame: Value | None = None
    fatal_level: float | None = None
    impulse: Surface | None = None
    flammable_ground: Callable[[], tuple[Zone, ...]] | None = None
    is_compact: bool = False
    is_lopsided: bool = False
    known_between: tuple[tuple[float, float], tuple[float, float] | None] | None = None

    def at_height(self, height: float) -> Surface:
        return lambda downwind, crosswind: self.value(downwind, crosswind, height)

    def times(self, factor: float) -> "Effect":
        """So many times as strong everywhere. A flame keeps its size."""

        def scaled(read: Callable[..., Array]) -> Callable[..., Array]:
            return lambda *point: factor * read(*point)

        def passage(height: float, n: float) -> tuple[Surface, Surface]:
            assert self.passage is not None
            peak, seconds = self.passage(height, n)
            return scaled(peak), seconds

        return replace(
            self,
            value=scaled(self.value),
            passage=self.passage and passage,
            at_points=self.at_points and scaled(self.at_points),
            impulse=self.impulse and scaled(self.impulse),
            flammable_ground=None,
        )

    def at(self, points: Array) -> Array:
        """Values at rows of (downwind, crosswind, height)."""
        if self.at_points is not None:
            return self.at_points(*points.T)
        return np.array([self.value(np.array([x]), np.array([y]), z)[0] for x, y, z in points])


def figure(value: float) -> str:
    """Three figures, for descriptions."""
    return f"{float(f'{value:.3g}'):,.12g}"
