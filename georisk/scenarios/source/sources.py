"""From a study's ``source`` to its release."""

from dataclasses import replace
from functools import partial

import numpy as np

from georisk.constants import GRAVITY
from georisk.findings import INPUT, RANGE, UNDERSTATED, InputError, caution
from georisk.physics.release import discharge, flashing
from georisk.scenarios.source.gas_flow import expanded_speed, gas_flow, is_liquid_at
from georisk.scenarios.source.release import Release
from georisk.study import sources
from georisk.substances import Substance
from georisk.weather.conditions import Air

_LARGEST_USUAL_HOLE = 1.5


def release_from(source: sources.Source, substance: Substance, air: Air) -> Release:
    release = _common(source, substance, air)
    match source:
        case sources.Instantaneous():
            release = _instantaneous(source, release, air)
        case sources.Continuous():
            release = _gas_at_known_rate(replace(release, rate=source.rate, diameter=source.diameter), air)
        case sources.Jet():
            release = _jet(source, release, air)
        case sources.LiquidHole():
            release = _liquid_hole(source, release, air)
        case sources.GasHole():
            return _gas_hole(source, release, air)
        case sources.TwoPhaseHole():
            release = _two_phase_hole(source, release, air)
        case sources.FireRelief():
            release = _fire_relief(source, release)
        case sources.Pool():
            release = _pool(source, release, air)
    if release.is_liquid:
        substance.require_liquid(release.temperature)
    return (
        release if isinstance(source, sources.Instantaneous) else _limited(release, source.duration, source.inventory)
    )


def stopped(release: Release, seconds: float) -> Release:
    """The same release, if it is shut off after so long."""
    if release.rate is None:
        raise InputError("stopped_after needs a source with a rate, but this has none. Remove it.")
    return _limited(release, seconds, release.mass)


def _common(source: sources.Source, substance: Substance, air: Air) -> Release:
    written = getattr(source, "pressure", None)
    pressure = None if written is None else written.absolute(air.pressure)
    release = Release(substance, "given rate", source.height, source.temperature or air.temperature, pressure=pressure)
    release = replace(release, dilution=getattr(source, "dilution", None))
    if isinstance(source, sources.Opening):
        if source.diameter > _LARGEST_USUAL_HOLE and not isinstance(source, sources.Jet):
            caution(
                INPUT("very-large-hole"),
                f"The hole is {source.diameter:g} m across. A bare number is metres; write mm if that was meant.",
            )
        release = replace(release, diameter=source.diameter, direction=source.direction, bearing=source.bearing)
        release = replace(
            release, elevation=float(np.radians(90 if source.direction == "vertical" else source.elevation or 0))
        )
    if isinstance(source, sources.Spilling):
        usual = (
            "purple_book"
            if isinstance(source, sources.Instantaneous)
            else "kletz"
            if release.direction == "down"
            else "devaull_king"
        )
        bund = np.sqrt(4 * (source.bund_area or np.inf) / np.pi)
        release = replace(release, pool_diameter=float(bund), surface=source.surface, rainout=source.rainout or usual)
    return release


def _limited(release: Release, duration: float | None, inventory: float | None) -> Release:
    """The release ends when it is stopped or runs out."""
    if release.rate is None:
        return replace(release, duration=duration, mass=inventory)
    if inventory is not None:
        duration = min(duration or np.inf, inventory / release.rate)
    return replace(release, duration=duration, mass=duration and duration * release.rate)


def _driving_pressure(release: Release, air: Air, head: float = 0.0) -> float:
    assert release.pressure is not None
    if release.pressure < air.pressure or (release.pressure < air.pressure + 1e-3 and head < 1e-6):
        raise InputError(
            f"nothing flows out: the pressure, {release.pressure:g} Pa absolute, is not above the air's "
            f"{air.pressure:g} Pa. A bare number is Pa absolute; write it like 5.3 barg."
        )
    return release.pressure


def _instantaneous(source: sources.Instantaneous, release: Release, air: Air) -> Release:
    substance, temperature = release.substance, release.temperature
    release = replace(release, method="instantaneous", mass=source.mass, volume=source.volume)
    if source.phase is not None:
        return replace(release, is_liquid=source.phase == "liquid")
    if release.pressure is not None:
        return replace(release, is_liquid=is_liquid_at(substance, release.pressure, temperature))
    if substance.is_supercritical(temperature) or "boiling_point" not in substance:
        return release
    if temperature < substance.boiling_point(air.pressure):
        return replace(release, is_liquid=True)
    assumption = (
        f"The source gives no phase or pressure, so the {substance.name} is taken as a liquefied gas that flashes"
        f"{'' if source.rainout else ' and stays wholly airborne'}. Give phase: gas or phase: liquid."
    )
    return replace(release, is_liquid=True, rainout=source.rainout or "none", assumption=assumption)


def _gas_at_known_rate(release: Release, air: Air) -> Release:
    if release.diameter is None or release.rate is None:
        return release
    flux = release.rate / discharge.circle_area(release.diameter)
    return replace(
        release, speed=partial(expanded_speed, release.substance, float(flux), release.temperature, air.pressure)
    )


def _jet(source: sources.Jet, release: Release, air: Air) -> Release:
    substance, temperature = release.substance, release.temperature
    release = replace(release, rate=source.rate)
    if release.pressure is not None:
        _driving_pressure(release, air, head=1)
    liquid = (
        is_liquid_at(substance, release.pressure or air.pressure, temperature)
        if source.phase is None
        else source.phase == "liquid"
    )
    if not liquid:
        return _gas_at_known_rate(replace(release, method="gas jet"), air)

    def speed() -> float:
        """The liquid's own, and the thrust of its vapour pressure, up to what its flash can give."""
        flux, density = (
            source.rate / discharge.circle_area(source.diameter),
            substance.at("liquid_density", temperature),
        )
        boiling = substance.boiling_point(air.pressure)
        if temperature <= boiling:
            return float(flux / density)
        thrust = (min(substance.vapour_pressure(temperature), release.pressure or np.inf) - air.pressure) / flux
        work = substance.mean("liquid_heat_capacity", boiling, temperature) * (
            temperature - boiling - boiling * np.log(temperature / boiling)
        )
        return float(min(flux / density + thrust, np.hypot(flux / density, np.sqrt(2 * max(work, 0)))))

    return replace(release, method="liquid jet", is_liquid=True, speed=speed)


def _liquid_hole(source: sources.LiquidHole, release: Release, air: Air) -> Release:
    substance, pressure = release.substance, _driving_pressure(release, air, source.liquid_head)
    substance.require_liquid(release.temperature)
    _check_not_boiling(release, pressure)
    gauge, density = pressure - air.pressure, substance.at("liquid_density", release.temperature)
    rate = discharge.bernoulli_liquid_rate(
        source.diameter, gauge, density, source.discharge_coefficient, source.liquid_head
    )
    speed = float(np.sqrt(2 * (gauge / density + GRAVITY * source.liquid_head)))
    return replace(release, method="liquid flow", is_liquid=True, rate=float(rate), speed=lambda: speed)


def _check_not_boiling(release: Release, pressure: float) -> None:
    substance = release.substance
    if "vapour_pressure" in substance and pressure < 0.9 * (vapour := substance.vapour_pressure(release.temperature)):
        caution(
            UNDERSTATED("liquid-below-vapour-pressure"),
            f"The pressure is below the vapour pressure of {substance.name} at the source's temperature, "
            f"{vapour / 1e5:.3g} bara, so it cannot be a liquid there. Check both: the rate may be too low.",
        )


def _gas_hole(source: sources.GasHole, release: Release, air: Air) -> Release:
    flow = gas_flow(release.substance, _driving_pressure(release, air), release.temperature, air.pressure)
    area = source.discharge_coefficient * float(discharge.circle_area(source.diameter))
    release = replace(release, method=flow.method, rate=flow.flux * area, speed=lambda: flow.speed)
    volume = source.volume or (source.inventory and source.inventory / float(flow.path.density[0]))
    if not volume:
        return _limited(release, source.duration, None)
    history = flow.blowdown(volume, area)
    released = float(np.interp(source.duration or np.inf, history["time"], history["released"]))
    if source.duration is None:
        # What the cold gas leaves behind follows as it warms.
        released = max(
            released, volume * float(flow.path.density[0]) * (1 - air.pressure / float(flow.path.pressure[0]))
        )
    method = f"{flow.method}, at its first rate until the vessel has blown down"
    return _limited(replace(release, method=method, volume=volume), source.duration, released)


def _two_phase_hole(source: sources.TwoPhaseHole, release: Release, air: Air) -> Release:
    substance, temperature = release.substance, release.temperature
    substance.require_liquid(temperature)
    vapour = float(substance.vapour_pressure(temperature))
    release = replace(release, pressure=release.pressure or vapour)
    pressure = _driving_pressure(release, air)
    _check_not_boiling(release, pressure)
    if "critical_temperature" in substance and temperature > 0.9 * substance["critical_temperature"]:
        caution(
            RANGE("two-phase-near-critical"),
            "The two-phase flow models are used above 0.9 of the critical temperature.",
        )
    density, capacity = (substance.at(key, temperature) for key in ("liquid_density", "liquid_heat_capacity"))
    slope = float(substance.vapour_pressure(temperature + 0.5) - substance.vapour_pressure(temperature - 0.5))
    omega = float(flashing.leung_omega(temperature, density, capacity, vapour, slope))
    flux, speed = flashing.leung_mass_flux(pressure, vapour, density, omega, air.pressure)
    if source.method == "fauske":
        if vapour < 2 * air.pressure:
            caution(
                RANGE("fauske-low-vapour-pressure"),
                "Fauske's two-phase flow needs a vapour pressure well above the air's. Use method: leung.",
            )
        flux = float(flashing.fauske_mass_flux(temperature, capacity, slope, density, max(pressure - vapour, 0)))
    rate = source.discharge_coefficient * float(discharge.circle_area(source.diameter)) * flux
    return replace(
        release, method=f"two-phase flow ({source.method.title()})", is_liquid=True, rate=rate, speed=lambda: speed
    )


def _fire_relief(source: sources.FireRelief, release: Release) -> Release:
    substance = release.substance
    if release.pressure is not None and source.temperature is None:
        release = replace(release, temperature=substance.boiling_point(release.pressure))
    latent_heat = source.latent_heat
    if latent_heat is None:
        substance.require_liquid(release.temperature)
        if (
            release.pressure is None
            and source.temperature is None
            and substance.figure("latent_heat").temperatures is not None
        ):
            caution(
                UNDERSTATED("relief-boils-at-ambient"),
                "The relief has no pressure or latent_heat, so it boils at the air's temperature, "
                "which understates the flow.",
            )
        latent_heat = substance.at("latent_heat", release.temperature)
    rate = discharge.nfpa_fire_relief_rate(source.wetted_area, latent_heat, source.environment_factor)
    return replace(release, method="fire relief", rate=float(rate))


def _pool(source: sources.Pool, release: Release, air: Air) -> Release:
    """An open pool cannot be hotter than its boiling point."""
    substance, temperature = release.substance, release.temperature
    if source.temperature is not None:
        substance.require_liquid(temperature)
    if "boiling_point" in substance:
        temperature = min(temperature, substance.boiling_point(air.pressure))
    return replace(
        release,
        method=f"pool of {source.diameter:g} m on {source.surface}",
        temperature=temperature,
        is_liquid=True,
        is_pool=True,
        rate=source.rate,
        pool_diameter=source.diameter,
        surface=source.surface,
    )
