"""The ``pool_fire`` effect."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import StrictBool

from georisk.arrays import Array
from georisk.constants import GRAVITY
from georisk.findings import INPUT, RANGE, UNDERSTATED, InputError, caution
from georisk.physics.fire import pool_fire as pool
from georisk.physics.fire import radiation
from georisk.physics.release.gases import ideal_gas_density
from georisk.physics.release.pools import LEAST_DEPTH
from georisk.scenarios.air import density_of, water_pressure_of, wind_at
from georisk.scenarios.effect import Effect, Quantity, figure
from georisk.scenarios.effect_model import EffectModel, Setting
from georisk.scenarios.models.burning import BRIGHTEST_FLAME, MOST_RADIANT, heat_of, radiant_fraction_of
from georisk.scenarios.source.release import Release
from georisk.study.fields import PositiveShare
from georisk.study.substances import BurningRate, HeatFlux
from georisk.substances import Substance
from georisk.weather.conditions import Air, WeatherClass


class PoolFire(EffectModel):
    radiation: Literal["solid_flame", "point_source"] = "solid_flame"
    flame_length: Literal["thomas", "thomas_wind", "moorhouse", "heskestad"] = "thomas"
    tilt: Literal["pritchard", "aga", "none"] = "pritchard"
    drag: StrictBool = True
    burning_rate: BurningRate | None = None
    emissive_power: HeatFlux | None = None
    radiant_fraction: PositiveShare | None = None
    mass_fraction: PositiveShare = 1.0
    late: StrictBool = False

    ignores_momentum = True

    @property
    def needs_cloud(self) -> bool:  # type: ignore[override]
        return self.late

    def effect(self, setting: Setting) -> Effect:
        release, weather = setting.release, setting.weather
        # Until it is lit, a pool grows as far as evaporation lets it.
        widths = [drift.feed.source.width for drift in setting.drifts if drift.feed.is_pool] if self.late else []
        grown = float(max(widths, default=0.0)) * 2 / np.sqrt(np.pi)
        flame, water = pool_flame(self, release, weather, grown), water_pressure_of(weather.air)
        radius = flame.diameter / 2
        axis = (flame.length * float(np.sin(flame.tilt)), 0.0, flame.length * float(np.cos(flame.tilt)))
        floor = release.height if release.is_pool else 0.0
        solid = radiation.SolidFlame((radius * (flame.drag - 1), 0.0, floor), axis, radius * flame.drag, radius)
        if self.radiation == "solid_flame":
            surface = emissive_power(self, release.substance, flame)
            strength = f"{figure(surface / 1000)} kW/m2"

            def flux(x: Array, y: Array, z: float) -> Array:
                up = np.full(np.shape(x), z)
                return (
                    surface
                    * solid.view_factor(x, y, up)
                    * radiation.pietersen_transmissivity(solid.distance_to(x, y, up), water)
                )

        else:
            share = self.radiant_fraction or radiant_fraction_of(release.substance)
            strength = f"radiating {share:g} of its heat"

            def flux(x: Array, y: Array, z: float) -> Array:
                distance = np.sqrt((x - solid.base[0] - axis[0] / 2) ** 2 + y**2 + (z - floor - axis[2] / 2) ** 2)
                bare = np.minimum(radiation.point_source_flux(share * flame.heat_release, distance), BRIGHTEST_FLAME)
                return bare * radiation.pietersen_transmissivity(distance, water)

        def check_distance(distance: float) -> None:
            if self.radiation == "point_source" and distance < 2.5 * flame.diameter:
                caution(
                    RANGE("pool-fire-point-source-near"),
                    "The point source for a pool fire is used within 2.5 diameters of its centre, "
                    "where it does not hold.",
                )

        def in_flame(x: Array, y: Array, z: float) -> Array:
            """On the pool, or where the leaning flame passes through."""
            on_pool = (np.hypot(x, y) <= radius) & (z >= floor)
            return 1.0 * (on_pool | solid.contains(x, y, np.full(np.shape(x), z)))

        burnt_in = release.mass and release.mass * self.mass_fraction / (flame.burning_rate * np.pi * radius**2)
        description = (
            f"pool fire ({self.radiation}) {figure(flame.diameter)} m across, "
            f"burning {figure(flame.burning_rate)} kg/m2/s; "
            f"flame {figure(flame.length)} m long, tilted {np.degrees(flame.tilt):.0f}°, {strength}"
        )
        duration = max(burnt_in or 0, release.lasts or 0) or None
        centre = 0.0 if flame.tilt == 0 and flame.drag == 1 else None
        return Effect(
            Quantity.HEAT_FLUX,
            description,
            flux,
            duration,
            centre,
            check_distance=check_distance,
            flame=in_flame,
            is_compact=True,
        )


@dataclass(frozen=True)
class PoolFlame:
    """In SI; ``tilt`` is in radians and ``drag`` a ratio."""

    diameter: float
    burning_rate: float
    length: float
    tilt: float
    drag: float
    heat_release: float


def pool_flame(spec: PoolFire, release: Release, weather: WeatherClass, grown: float = 0.0) -> PoolFlame:
    substance, air = release.substance, weather.air
    heat = heat_of(substance, "pool_fire")
    if not release.is_liquid:
        raise InputError("pool_fire needs a liquid, but the source gives a gas. Use a pool or a liquid source.")
    burning = _burning_rate(spec, release, air)
    diameter = _burning_diameter(release, burning, air, spec.mass_fraction, grown)
    pool.check_pool_fire_range(diameter)
    wind, density, power = wind_at(weather, 10), density_of(air), burning * heat * np.pi / 4 * diameter**2

    def vapour_density() -> float:
        return float(ideal_gas_density(substance["molar_mass"], substance.boiling_point(air.pressure), air.pressure))

    length = {
        "thomas": lambda: pool.thomas_flame_length(diameter, burning, density),
        "thomas_wind": lambda: pool.thomas_flame_length_in_wind(diameter, burning, density, wind),
        "moorhouse": lambda: pool.moorhouse_flame_length(diameter, burning, density, wind, vapour_density()),
        "heskestad": lambda: pool.heskestad_flame_length(diameter, power),
    }[spec.flame_length]()
    tilt = {
        "pritchard": lambda: pool.pritchard_tilt(diameter, wind),
        "aga": lambda: pool.aga_tilt(diameter, burning, wind_at(weather, 1.6), vapour_density()),
        "none": lambda: 0.0,
    }[spec.tilt]()
    drag = pool.moorhouse_drag(diameter, wind) if spec.drag else 1.0
    return PoolFlame(diameter, burning, float(length), float(tilt), float(drag), power)


def _burning_rate(spec: PoolFire, release: Release, air: Air) -> float:
    substance = release.substance
    if spec.burning_rate is not None:
        return spec.burning_rate
    if release.is_pool and release.rate is not None:
        given = release.rate / (np.pi / 4 * release.pool_diameter**2)
        if not 0.01 <= given <= 0.5:
            caution(
                INPUT("unusual-burning-rate"),
                f"The pool's rate makes it burn at {given:.2g} kg/m2/s, which is unusual. "
                "Give the fire a burning_rate.",
            )
        return given
    if release.surface == "water" and release.temperature < 250:
        caution(
            UNDERSTATED("cryogen-burns-on-water"),
            "A cryogen burns faster on water than on land, up to twice as fast. Give the fire a burning_rate.",
        )
    if "burning_rate" in substance:
        return substance["burning_rate"]
    return estimated_burning_rate(substance, release.temperature, air.pressure)


def estimated_burning_rate(substance: Substance, temperature: float, ambient: float) -> float:
    boiling = substance.boiling_point(ambient)
    rise = max(boiling - temperature, 0.0)
    warming = rise and rise * substance.mean("liquid_heat_capacity", temperature, boiling)
    latent = substance.at("latent_heat", boiling)
    return float(pool.burgess_burning_rate(substance["heat_of_combustion"], latent, warming))


def _burning_diameter(release: Release, burning: float, air: Air, share: float, grown: float) -> float:
    if release.is_pool:
        return release.pool_diameter
    spilled = (1 - release.flashed(air.pressure)) * share
    if spilled <= 0:
        raise InputError("pool_fire needs a pool, but all of this liquid flashes. Use a fireball or a jet_fire.")
    largest = release.pool_diameter
    if release.mass is not None:
        density = release.substance.at("liquid_density", release.cooled(air.pressure))
        volume = release.mass * spilled / density
        # The lesser of Mudan's (1984) spreading fire and the film in which the liquid would come to rest.
        spreading = 2 * (volume**3 * GRAVITY * (density / burning) ** 2) ** (1 / 8)
        largest = min(largest, spreading, np.sqrt(4 * volume / (np.pi * LEAST_DEPTH[release.surface])))
    if release.rate is None:
        return float(largest)
    return float(min(largest, max(pool.equilibrium_diameter(release.rate * spilled, burning), grown)))


def emissive_power(spec: PoolFire, substance: Substance, flame: PoolFlame) -> float:
    if spec.emissive_power is not None:
        return spec.emissive_power

    def radiating(share: float) -> float:
        return share * flame.heat_release / (np.pi * flame.diameter * (flame.length + flame.diameter / 4))

    if spec.radiant_fraction is not None:
        return radiating(spec.radiant_fraction)
    if "emissive_power" in substance:
        thickness = substance.get("optical_length") or 1e-9
        clear = float(pool.mudan_clean_emissive_power(flame.diameter, substance["emissive_power"], thickness))
        return min(clear, radiating(MOST_RADIANT))
    if substance.flame == "smoky":
        return float(pool.mudan_smoky_emissive_power(flame.diameter))
    return radiating(radiant_fraction_of(substance))
