"""From a release to the clouds that it feeds: what is airborne at once, and the vapour of its pool."""

from dataclasses import dataclass, replace

import numpy as np

from georisk.constants import AIR_MOLAR_MASS, GAS_CONSTANT
from georisk.findings import INPUT, RANGE, InputError, caution
from georisk.physics.dispersion.mixing import AIR_HEAT_CAPACITY
from georisk.physics.dispersion.source import ENDLESS, CloudSource
from georisk.physics.release import pools
from georisk.scenarios.air import density_of, wind_at
from georisk.scenarios.effect import figure
from georisk.scenarios.source.release import Release, heat_to_vapour, volatility
from georisk.weather.conditions import Air, WeatherClass

# How long a pool is followed, in seconds, unless the release lasts longer.
POOL_HORIZON = 3600.0

# Volumes of air that the burst of a flashing liquid draws in (CCPS 2000), in full from this flash on.
_BURST_DILUTION, _FULL_BURST = 10.0, 0.1
# W/m2 taken up by a pool under the sky that each class implies.
_SUNSHINE = {"A": 600.0, "B": 500.0, "C": 350.0, "D": 100.0, "E": 0.0, "F": 0.0}
_SQUARE_OF_CIRCLE = np.sqrt(np.pi) / 2
_GENTLE_SPEED = 30.0
_CHEMISTRY = {
    "hydrogen fluoride": "forms chains of molecules, which makes it denser and colder, and heats up with moist air",
    "nitrogen dioxide": "pairs up into N2O4, which makes it denser",
    "hydrogen chloride": "forms an acid mist in moist air",
}


@dataclass(frozen=True)
class Feed:
    source: CloudSource
    description: str


def feeds_of(release: Release, weather: WeatherClass) -> list[Feed]:
    air, substance = weather.air, release.substance
    if release.assumption:
        caution(INPUT("liquid-state-assumed"), release.assumption)
    for name in sorted({part.like or part.name for part, _ in ((substance, 1), *substance.parts)} & set(_CHEMISTRY)):
        caution(
            RANGE("dispersion-ignores-chemistry"),
            f"Dispersion ignores the chemistry of {name}, which {_CHEMISTRY[name]}.",
        )
    if release.bearing is not None:
        caution(
            INPUT("dispersion-ignores-bearing"),
            "Dispersion takes a level jet as pointing downwind, where it reaches farthest; its bearing is not used.",
        )
    if release.is_pool and release.rate is not None:
        vapour = _pool_vapour(
            release, air, release.rate, release.duration or ENDLESS, release.pool_diameter, release.temperature
        )
        return [Feed(vapour, "pool")]
    airborne = 0.0 if release.is_pool else release.airborne(air.pressure)
    feeds = [_airborne(release, air, airborne)] if airborne > 1e-9 else []
    if airborne < 1 - 1e-9:
        feeds += _pool(release, weather, 1 - airborne)
    return feeds


def _vapour_heat_capacity(release: Release, temperature: float, air: Air) -> float:
    substance = release.substance
    if "gas_heat_capacity" in substance:
        return float(substance.figure("gas_heat_capacity").at((temperature + air.temperature) / 2))
    if "heat_capacity_ratio" in substance:
        return GAS_CONSTANT / substance["molar_mass"] / (1 - 1 / substance["heat_capacity_ratio"])
    # At the air's own temperature it changes nothing.
    return AIR_HEAT_CAPACITY if abs(temperature - air.temperature) < 0.5 else substance["gas_heat_capacity"]


def _airborne(release: Release, air: Air, airborne: float) -> Feed:
    substance, duration = release.substance, 0.0 if release.rate is None else release.duration or ENDLESS
    mass = airborne * (release.whole_mass("dispersion") if release.rate is None else release.rate * duration)
    temperature = release.cooled(air.pressure)
    capacity = _vapour_heat_capacity(release, temperature, air)
    source = CloudSource(mass, duration, substance["molar_mass"], temperature, capacity, release.height)
    description, volumes = "gas", 0.0
    if release.is_liquid:
        flashed, boiling = release.flashed(air.pressure), substance.boiling_point(air.pressure)
        source = replace(
            source,
            liquid=max(1 - flashed / airborne, 0),
            latent_heat=heat_to_vapour(substance, boiling),
            boiling_point=boiling,
            volatility=volatility(substance, boiling),
        )
        description = f"{flashed:.0%} flashes, {airborne:.0%} stays airborne"
        if release.rate is None:
            volumes = _BURST_DILUTION * min(flashed / _FULL_BURST, 1)
    volumes = volumes if release.dilution is None else release.dilution
    source = replace(source, air=volumes * AIR_MOLAR_MASS / substance["molar_mass"])
    if release.rate is None:
        return Feed(replace(source, inertia=1.0), description)
    if release.direction is None:
        if release.speed is not None and release.speed() > _GENTLE_SPEED:
            caution(
                INPUT("source-without-momentum"),
                "A continuous source has no momentum, though gas leaves this opening fast. "
                "A jet source would dilute sooner.",
            )
        return Feed(replace(source, width=(release.diameter or 0) * _SQUARE_OF_CIRCLE), description)
    assert release.speed is not None
    speed = release.speed()
    if release.direction != "down":
        along, up = speed * np.cos(release.elevation), speed * np.sin(release.elevation)
        return Feed(replace(source, inertia=1.0, speed_along=float(along), speed_up=float(up)), description)
    # A jet that points down loses its momentum on the ground, having taken in air on its way (Chen and Rodi 1980).
    drawn_in = 0.177 * release.height * np.sqrt(density_of(air) * speed * duration / mass)
    return Feed(
        replace(source, height=0.0, air=float(drawn_in), width=0.4 * release.height),
        f"{description}, hitting the ground",
    )


def _pool(release: Release, weather: WeatherClass, spilled: float) -> list[Feed]:
    substance, air = release.substance, weather.air
    if "sublimation_heat" in substance:
        raise InputError(
            f"{substance.name} cannot form a pool: at the air's pressure it is a solid or a gas. Give a rate."
        )
    boiling = substance.boiling_point(air.pressure)
    start = min(release.temperature, boiling)
    # The line that gives the vapour pressure runs through the boiling point and the pool's first temperature.
    cool = min(start, 0.95 * boiling)
    slope = float(np.log(air.pressure / substance.vapour_pressure(cool)) / (1 / cool - 1 / boiling))
    density, capacity, latent = (
        substance.at(key, start) for key in ("liquid_density", "liquid_heat_capacity", "latent_heat")
    )
    liquid = pools.Liquid(substance["molar_mass"], density, capacity, latent, boiling, slope)
    if release.surface == "water" and (liquid.density >= 1000 or substance.atoms.keys() & {"N", "O", "F"}):
        caution(
            INPUT("spill-taken-to-float"),
            f"{substance.name} may sink or dissolve in water, but is taken to float and stay apart.",
        )
    if release.is_pool:
        # With no inventory the pool is a metre deep, and never runs dry.
        mass = release.mass or liquid.density * np.pi / 4 * release.pool_diameter**2
        feeding, until = 0.0, release.duration or POOL_HORIZON
    elif release.rate is None:
        mass, feeding, until = spilled * release.whole_mass("dispersion"), 0.0, POOL_HORIZON
    else:
        feeding = min(release.duration or POOL_HORIZON, 24 * POOL_HORIZON)
        mass, until = spilled * release.rate * feeding, max(feeding, POOL_HORIZON)
    spill = pools.Spill(mass, feeding, start, release.surface, release.pool_diameter, fills=release.is_pool)
    history = pools.briscoe_shaw_pool(
        spill, liquid, wind_at(weather, 10), air.temperature, air.pressure, _SUNSHINE[weather.stability], max(until, 1)
    )
    rate, duration, diameter, temperature = history.equivalent()
    if rate < 1e-12:
        return []
    description = f"pool of {figure(diameter)} m giving {figure(rate)} kg/s for {figure(duration)} s"
    return [Feed(_pool_vapour(release, air, rate, duration, diameter, temperature), description)]


def _pool_vapour(
    release: Release, air: Air, rate: float, duration: float, diameter: float, temperature: float
) -> CloudSource:
    substance = release.substance
    molar_mass = substance["molar_mass"]
    # Over a pool below its boiling point, the vapour is at best saturated.
    saturated = (
        min(float(substance.vapour_pressure(temperature)) / air.pressure, 1) if "vapour_pressure" in substance else 1.0
    )
    return CloudSource(
        mass=rate * duration,
        duration=duration,
        molar_mass=molar_mass,
        temperature=temperature,
        heat_capacity=_vapour_heat_capacity(release, temperature, air),
        height=release.height if release.is_pool else 0.0,
        width=diameter * _SQUARE_OF_CIRCLE,
        air=(1 / max(saturated, 1e-9) - 1) * AIR_MOLAR_MASS / molar_mass,
    )
