"""What the explosions share: a blast about a centre, the fuel of a cloud, and the gas of a bursting vessel."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from georisk import units
from georisk.arrays import Array, Values
from georisk.findings import INPUT, InputError, caution
from georisk.physics.explosion import tnt, vessel_burst
from georisk.scenarios.effect import Effect, Quantity, figure
from georisk.scenarios.effect_model import EffectModel, Setting
from georisk.scenarios.models.burning import heat_of
from georisk.scenarios.models.dispersion import flammable_cloud
from georisk.scenarios.source.release import Release
from georisk.study.fields import Duration, Offset, PositiveShare, VesselPressure, Volume, quantity
from georisk.weather.conditions import Air

Curve = Callable[[Array], Values]
Strength = Annotated[float, quantity(units.NUMBER, 1, 10)]
EnergyMethod = Literal["brode", "isentropic", "isothermal", "availability"]
VesselShape = Literal["sphere", "raised_sphere", "cylinder"]


@dataclass(frozen=True)
class Charge:
    """The combustion energy (J) of an explosion, its centre (m downwind), and words on where they came from."""

    energy: float
    centre: float
    origin: str = ""


def blast(description: str, centre: float, pressure: Curve, impulse: Curve, check: Callable[[float], None]) -> Effect:
    """Distances run along the ground from the centre."""
    where = f", centred {figure(centre)} m downwind" if abs(centre) >= 0.5 else ""
    return Effect(
        Quantity.OVERPRESSURE,
        description + where,
        lambda x, y, z: np.asarray(pressure(np.hypot(x - centre, y))),
        centre=centre,
        check_distance=lambda distance: check(abs(distance - centre)),
        impulse=lambda x, y: np.asarray(impulse(np.hypot(x - centre, y))),
    )


class CloudBlast(EffectModel):
    """Its fuel is the whole release; or, with ``fuel: cloud``, the flammable part of the drifting cloud."""

    fuel: Literal["release", "cloud"] = "release"
    mass_fraction: PositiveShare = 1.0
    ignition_time: Duration | None = None
    offset: Offset | None = None

    @model_validator(mode="after")
    def _only_clouds_drift(self) -> Self:
        if self.ignition_time is not None and self.fuel != "cloud":
            raise InputError("ignition_time needs fuel: cloud. Add that, or remove it.")
        if self.fuel == "cloud" and (getattr(self, "energy", None) or getattr(self, "tnt_mass", None)):
            raise InputError("with fuel: cloud the explosion's size comes from the cloud. Remove one of the two.")
        return self

    @property
    def needs_cloud(self) -> bool:  # type: ignore[override]
        return self.fuel == "cloud"

    @property
    def ignores_weather(self) -> bool:  # type: ignore[override]
        return self.fuel != "cloud"

    @abstractmethod
    def of_charge(self, charge: Charge, air: Air) -> Effect: ...

    def effect(self, setting: Setting) -> Effect:
        size = "tnt_mass" if hasattr(self, "tnt_mass") else "energy"
        if given := getattr(self, size):
            charge = Charge(given, self.offset or 0.0)
        else:
            charge = self._fuel(replace(setting, model=f"{self.model} without its own {size}"))
        if charge.energy >= 1:
            return self.of_charge(charge, setting.weather.air)
        caution(
            INPUT("nothing-flammable-when-lit"),
            "No part of the cloud is flammable when it is lit, so it does not explode.",
        )
        return blast(f"no explosion{charge.origin}", 0.0, np.zeros_like, np.zeros_like, lambda distance: None)

    def _fuel(self, setting: Setting) -> Charge:
        heat = self.mass_fraction * heat_of(setting.release.substance, self.model)
        if self.fuel == "release":
            return Charge(setting.release.whole_mass(self.model) * heat, self.offset or 0.0)
        mass, centre, time = flammable_cloud(setting.release, setting.drifts, self.ignition_time)
        origin = f", from {figure(mass)} kg of flammable cloud after {figure(time)} s"
        return Charge(mass * heat, centre if self.offset is None else self.offset, origin)


class Burst(EffectModel):
    """``pressure`` and ``volume`` default to the source's."""

    pressure: VesselPressure | None = None
    volume: Volume | None = None
    shape: VesselShape = "sphere"
    offset: Offset = 0.0
    energy_method: EnergyMethod

    ignores_weather = True

    @abstractmethod
    def contents(self, release: Release, pressure: float, air: Air) -> tuple[float, float, float]:
        """At the burst: the temperature, the vessel's volume, and that of the gas which drives the blast."""

    def effect(self, setting: Setting) -> Effect:
        release, substance, air = setting.release, setting.release.substance, setting.weather.air
        pressure = self.pressure.absolute(air.pressure) if self.pressure else release.pressure
        if pressure is None or pressure <= air.pressure:
            raise InputError(
                f"{self.model} needs a pressure at burst above the air's. "
                "Give it in the effect, like pressure: 20 barg."
            )
        temperature, volume, gas_volume = self.contents(release, pressure, air)
        ratio = substance.heat_capacity_ratio(temperature)
        energy = vessel_burst.burst_energies(pressure, gas_volume, air.pressure, ratio)[self.energy_method]
        shock = vessel_burst.prugh_surface_pressure(
            pressure, temperature, substance["molar_mass"], ratio, air.pressure, air.temperature
        )
        surface, mass = shock - air.pressure, energy / tnt.TNT_ENERGY
        virtual = vessel_burst.prugh_virtual_distance(energy, volume, surface, air.pressure)
        return blast(
            f"burst of a {self.shape} with {figure(energy / 1e6)} MJ ({self.energy_method}), "
            f"{figure(surface / 1000)} kPa at its wall",
            self.offset,
            lambda distance: vessel_burst.prugh_overpressure(
                distance, energy, virtual, surface, self.shape, air.pressure
            ),
            lambda distance: tnt.kingery_bulmash_impulse(distance + virtual, mass, air.pressure),
            lambda distance: tnt.check_tnt_range(distance + virtual, mass),
        )
