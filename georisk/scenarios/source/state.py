"""The state in which a substance is kept: its phase, and the way that it expands from there."""

from dataclasses import dataclass
from functools import cached_property

from georisk.findings import INPUT, RANGE, UNDERSTATED, InputError, caution
from georisk.physics.release.fluid import Expansion, Fluid
from georisk.physics.release.gases import ideal_gas_density
from georisk.physics.release.nozzle import Flux, Hole, fauske_relaxing_flux
from georisk.study.sources import Contained
from georisk.substances import Substance
from georisk.substances.fluids import gas_of, ideal_gas_of, liquid_of, speed_of_sound
from georisk.weather.conditions import Air

_FOR_EXPANSION = ("heat_capacity_ratio", "gas_heat_capacity")


def is_liquid_at(substance: Substance, pressure: float, temperature: float) -> bool:
    """From 5 % below the saturation pressure upward. A substance with no vapour pressure is taken for a gas."""
    if substance.is_supercritical(temperature) or "vapour_pressure" not in substance:
        return False
    return bool(pressure >= 0.95 * substance.vapour_pressure(temperature))


def gas_density(substance: Substance, pressure: float, temperature: float) -> float:
    if not any(key in substance for key in _FOR_EXPANSION) or is_liquid_at(substance, 0.9 * pressure, temperature):
        return float(ideal_gas_density(substance["molar_mass"], temperature, pressure))
    path = (fluid := gas_of(substance)).isentrope(fluid.entropy_at(pressure, temperature, is_liquid=False))
    return 1 / path.at_pressure(path.volume, pressure)


def chilled(substance: Substance, pressure: float, says_liquid: bool, air: Air) -> float | None:
    """The temperature of what is said to be a liquid, where at the air's it could not be one."""
    if not says_liquid or "vapour_pressure" not in substance or is_liquid_at(substance, pressure, air.temperature):
        return None
    if pressure < (substance.get("critical_pressure") or float("inf")) * 0.98:
        temperature, how = substance.boiling_point(pressure), "a saturated liquid at its pressure"
    else:
        temperature, how = substance.boiling_point(air.pressure), "a pumped liquid at its normal boiling point"
    caution(
        INPUT("taken-as-cold-liquid"),
        f"With no temperature, the {substance.name} is taken as {how}: {temperature - 273.15:.0f} degC. "
        "Give its temperature if it is colder, or its phase if it is a gas.",
    )
    return temperature


def pressure_of_liquid(substance: Substance, pressure: float, temperature: float) -> float:
    """A liquid is never below its vapour pressure."""
    vapour = float(substance.vapour_pressure(temperature)) if "vapour_pressure" in substance else 0.0
    if pressure < 0.9 * vapour:
        caution(
            INPUT("pressure-raised-to-saturation"),
            f"At {temperature - 273.15:.0f} degC liquid {substance.name} has a vapour pressure of {vapour / 1e5:.3g} "
            f"bara, so it cannot be at {pressure / 1e5:.3g} bara. The vapour pressure was used. Check both.",
        )
    return max(pressure, vapour)


@dataclass(frozen=True)
class Stored:
    """In SI. ``fluid`` is None for a liquid that does not boil at the air's pressure."""

    substance: Substance
    is_liquid: bool
    pressure: float
    temperature: float
    ambient: float
    fluid: Fluid | None

    @classmethod
    def of(cls, source: Contained, substance: Substance, air: Air) -> "Stored":
        pressure, temperature = source.pressure.absolute(air.pressure) if source.pressure else None, source.temperature
        if pressure is not None and pressure < air.pressure * (1 - 1e-6):
            raise InputError(
                f"nothing flows out: the pressure, {pressure:g} Pa absolute, is below the air's {air.pressure:g} Pa. "
                "A bare number is Pa absolute; write it like 5.3 barg."
            )
        if temperature is None and pressure is not None:
            says_liquid = source.phase == "liquid" or (source.phase is None and substance.is_named_liquid)
            temperature = chilled(substance, pressure, says_liquid, air)
        temperature = temperature or air.temperature
        if pressure is None:
            if substance.is_supercritical(temperature) or not (
                "vapour_pressure" in substance or source.phase == "liquid"
            ):
                raise InputError(
                    f"{substance.name} has no saturation pressure at {temperature - 273.15:.0f} degC. "
                    "Give the pressure, like 200 barg; or, for a cold liquid, its temperature."
                )
            saturated = substance.vapour_pressure(temperature) if "vapour_pressure" in substance else 0.0
            pressure = max(float(saturated), air.pressure)
        is_liquid = source.phase == "liquid" or (
            source.phase is None and is_liquid_at(substance, pressure, temperature)
        )
        if not is_liquid:
            return cls(substance, False, pressure, temperature, air.pressure, _gas(substance, pressure, temperature))
        substance.require_liquid(temperature)
        pressure, fluid = max(pressure_of_liquid(substance, pressure, temperature), air.pressure), None
        if "vapour_pressure" in substance and substance.vapour_pressure(temperature) > air.pressure:
            fluid = liquid_of(substance)
            boils_at = fluid.vapour_pressure(temperature)
            pressure, fluid = max(pressure, boils_at), fluid if boils_at > air.pressure else None
        return cls(substance, True, pressure, temperature, air.pressure, fluid)

    @property
    def description(self) -> str:
        if self.fluid is None:
            return "liquid"
        return f"{'flashing liquid' if self.is_liquid else 'gas'}, by {self.fluid.description}"

    @cached_property
    def entropy(self) -> float:
        assert self.fluid is not None
        return self.fluid.entropy_at(self.pressure, self.temperature, self.is_liquid)

    @cached_property
    def _whole_path(self) -> Expansion:
        if self.fluid is not None:
            return self.fluid.isentrope(self.entropy)
        density, sound = (
            self.substance.at("liquid_density", self.temperature),
            speed_of_sound(self.substance, self.temperature),
        )
        return Expansion.of_cold_liquid(self.pressure, self.temperature, density, float(sound))

    @property
    def density(self) -> float:
        return 1 / self._whole_path.at_pressure(self._whole_path.volume, self.pressure)

    @property
    def enthalpy(self) -> float:
        return self._whole_path.at_pressure(self._whole_path.enthalpy, self.pressure)

    def isentrope(self, more: float = 0.0) -> Expansion:
        """Down to the air's pressure, from so many pascals ``more`` than its own."""
        return self._whole_path.between(self.pressure + more, self.ambient)

    def isenthalp(self, more: float = 0.0) -> Expansion:
        whole = self._whole_path if self.fluid is None else self.fluid.isenthalp(self.enthalpy)
        return whole.between(self.pressure + more, self.ambient)

    @property
    def flashed(self) -> tuple[float, float]:
        """Its temperature and its share of vapour, once at rest in the open."""
        if self.fluid is None:
            return self.temperature, 0.0
        temperature, vapour = self.fluid.flashed(self.enthalpy, self.ambient)
        return float(temperature), float(vapour)

    def flux(self, hole: Hole, more: float = 0.0) -> Flux:
        return fauske_relaxing_flux(self.isentrope(more), hole, self.fluid.critical_pressure if self.fluid else 0.0)


def _gas(substance: Substance, pressure: float, temperature: float) -> Fluid:
    if is_liquid_at(substance, 0.9 * pressure, temperature):
        caution(
            UNDERSTATED("liquid-treated-as-gas"),
            f"At this pressure and temperature {substance.name} is a liquid, but its phase is given as gas. "
            "It is treated as an ideal gas; a liquid leak would be much greater.",
        )
        return ideal_gas_of(substance)
    fluid = gas_of(substance)
    if pressure > fluid.pressures[-1]:
        caution(
            RANGE("pressure-beyond-table"),
            f"The properties of {substance.name} are known only up to {fluid.pressures[-1] / 1e5:.0f} bar.",
        )
    return fluid
