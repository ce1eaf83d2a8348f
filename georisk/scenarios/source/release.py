"""What an incident lets out."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from georisk.findings import InputError
from georisk.physics.release import flashing
from georisk.substances import Substance


@dataclass(frozen=True, eq=False)
class Release:
    """A source term, in SI.

    ``rate`` is None for an instantaneous release or a pool of unknown rate, and ``mass`` for a release without end.
    ``speed`` gives the jet's once it has expanded; it is worked out only if asked for, as it needs more properties.
    ``elevation`` is the jet's angle above the level, in radians.
    ``pool_diameter`` is a pool source's own, or the most that a bund lets a spill reach.
    """

    substance: Substance
    method: str
    height: float
    temperature: float
    is_liquid: bool = False
    is_pool: bool = False
    rate: float | None = None
    duration: float | None = None
    mass: float | None = None
    pressure: float | None = None
    volume: float | None = None
    diameter: float | None = None
    direction: str | None = None
    elevation: float = 0.0
    bearing: float | None = None
    speed: Callable[[], float] | None = None
    pool_diameter: float = np.inf
    surface: str = "land"
    rainout: str = "devaull_king"
    dilution: float | None = None
    assumption: str | None = None

    def flow(self, model: str) -> float:
        if self.rate is None:
            kind = "a pool with no rate" if self.is_pool else "instantaneous"
            raise InputError(f"{model} needs a steady flow, but the source is {kind}. Give a source with a rate.")
        return self.rate

    def whole_mass(self, model: str) -> float:
        if self.mass is None:
            raise InputError(f"{model} needs a mass, but the source has no end. Give its duration or its inventory.")
        return self.mass

    def flashed(self, ambient: float) -> float:
        """The part of a liquid that turns to vapour as it leaves."""
        return flash_fraction(self.substance, self.temperature, ambient) if self.is_liquid else 1.0

    def cooled(self, ambient: float) -> float:
        """Its temperature once it is out: a liquid flashes down to its boiling point."""
        return min(self.temperature, self.substance.boiling_point(ambient)) if self.is_liquid else self.temperature

    def airborne(self, ambient: float) -> float:
        """The part that does not reach the ground as liquid."""
        if not self.is_liquid or "sublimation_heat" in self.substance:
            return 1.0
        return float(flashing.AIRBORNE_FRACTIONS[self.rainout](self.flashed(ambient)))


def flash_fraction(substance: Substance, temperature: float, ambient: float, form: str = "linear") -> float:
    boiling = substance.boiling_point(ambient)
    if temperature <= boiling:
        return 0.0
    capacity = substance.mean("liquid_heat_capacity", boiling, temperature)
    capacity += (substance.get("fusion_heat") or 0) / (temperature - boiling)
    return float(flashing.flash_fraction(temperature, boiling, capacity, heat_to_vapour(substance, boiling), form))


def heat_to_vapour(substance: Substance, temperature: float) -> float:
    """J/kg, from whatever the substance condenses to at the air's pressure."""
    return substance.get("sublimation_heat") or substance.at("latent_heat", temperature)


def volatility(substance: Substance, boiling_point: float) -> float:
    """How much the logarithm of the vapour pressure falls per unit of 1/T, just below the boiling point."""
    cooler = 0.88 * boiling_point
    ratio = substance.vapour_pressure(boiling_point) / substance.vapour_pressure(cooler)
    return float(np.log(ratio) / (1 / cooler - 1 / boiling_point))
