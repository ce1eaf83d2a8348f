"""The ``tnt``, ``multi_energy``, ``bst``, ``vessel_burst`` and ``bleve_blast`` effects."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from georisk.arrays import Array, Values
from georisk.findings import INPUT, RANGE, UNDERSTATED, InputError, caution
from georisk.physics.explosion import tnt, vessel_burst
from georisk.physics.explosion import vapour_cloud_blast as cloud
from georisk.physics.release.gases import ideal_gas_density
from georisk.scenarios.effect import Effect, Quantity, figure
from georisk.scenarios.source.release import Release, flash_fraction
from georisk.study import effects
from georisk.weather.conditions import Air

Curve = Callable[[Array], Values]

# Crowl and Louvar's choice for an unconfined cloud.
_USUAL_EFFICIENCY = 0.02


@dataclass(frozen=True)
class Charge:
    """The combustion energy (J) of an explosion, its centre (m downwind), and words on where they came from."""

    energy: float
    centre: float
    origin: str = ""


def _blast(description: str, centre: float, pressure: Curve, impulse: Curve, check: Callable[[float], None]) -> Effect:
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


def no_blast(charge: Charge) -> Effect:
    return _blast(f"no explosion{charge.origin}", 0.0, np.zeros_like, np.zeros_like, lambda distance: None)


def tnt_blast(spec: effects.Tnt, charge: Charge, air: Air) -> Effect:
    if spec.tnt_mass is None and spec.efficiency is None:
        caution(
            INPUT("tnt-efficiency-assumed"),
            f"The TNT efficiency is not given, so {_USUAL_EFFICIENCY} is used. "
            "Values up to 0.1 are usual for congested plant.",
        )
    if spec.curve == "kinney_graham":
        caution(
            UNDERSTATED("free-air-blast-curve"),
            "Kinney and Graham's curve is for free air, and understates an explosion on the ground.",
        )
    mass = spec.tnt_mass or float(
        tnt.brasie_tnt_mass(1.0, charge.energy, spec.efficiency or _USUAL_EFFICIENCY, spec.tnt_energy or tnt.TNT_ENERGY)
    )
    return _blast(
        f"{figure(mass)} kg of TNT ({spec.curve}){charge.origin}",
        charge.centre,
        lambda distance: tnt.TNT_CURVES[spec.curve](distance, mass, air.pressure),
        lambda distance: tnt.kingery_bulmash_impulse(distance, mass, air.pressure),
        lambda distance: tnt.check_tnt_range(float(tnt.scaled_distance(distance, mass))),
    )


def multi_energy(spec: effects.MultiEnergy, charge: Charge, air: Air) -> Effect:
    return _blast(
        f"multi-energy blast of strength {spec.strength:g} and {figure(charge.energy / 1e6)} MJ{charge.origin}",
        charge.centre,
        partial(cloud.van_den_berg_overpressure, energy=charge.energy, strength=spec.strength, ambient=air.pressure),
        partial(cloud.van_den_berg_impulse, energy=charge.energy, strength=spec.strength, ambient=air.pressure),
        lambda distance: cloud.check_chart_range(
            float(cloud.sachs_distance(distance, charge.energy, air.pressure)), 100
        ),
    )


def flame_mach(spec: effects.FlameSpeed) -> float:
    mach = spec.flame_mach or cloud.pierorazio_flame_mach(
        str(spec.confinement), str(spec.congestion), str(spec.reactivity)
    )
    if mach < 0.2:
        caution(
            RANGE("bst-slow-flame"),
            "The Baker-Strehlow-Tang curves are scaled down from Mach 0.2 for this slower flame.",
        )
    return mach


def bst(spec: effects.Bst, charge: Charge, air: Air) -> Effect:
    mach = flame_mach(spec)
    return _blast(
        f"Baker-Strehlow-Tang blast at Mach {mach:g} of {figure(charge.energy / 1e6)} MJ{charge.origin}",
        charge.centre,
        partial(cloud.tang_baker_overpressure, energy=charge.energy, flame_mach=mach, ambient=air.pressure),
        partial(cloud.tang_baker_impulse, energy=charge.energy, flame_mach=mach, ambient=air.pressure),
        lambda distance: cloud.check_chart_range(
            float(cloud.sachs_distance(distance, 2 * charge.energy, air.pressure)), 10
        ),
    )


def burst(spec: effects.VesselBurst | effects.BleveBlast, release: Release, air: Air) -> Effect:
    substance = release.substance
    pressure = spec.pressure.absolute(air.pressure) if spec.pressure else release.pressure
    if pressure is None or pressure <= air.pressure:
        raise InputError(
            f"{spec.model} needs a pressure at burst above the air's. Give it in the effect, like pressure: 20 barg."
        )
    volume, temperature = spec.volume or release.volume, release.temperature
    if isinstance(spec, effects.BleveBlast):
        temperature = substance.boiling_point(pressure)
        substance.require_liquid(temperature)
        volume, gas_volume = _bleve_volumes(release, volume, pressure, temperature, air)
    else:
        if release.is_liquid and release.assumption is None:
            caution(
                UNDERSTATED("burst-omits-flash"),
                "vessel_burst counts only the gas in the volume, and not the liquid's flash. For that use bleve_blast.",
            )
        density = float(ideal_gas_density(substance["molar_mass"], temperature, pressure))
        if volume is None and release.is_liquid:
            raise InputError(
                "vessel_burst needs the volume of gas in the vessel. Give it, or use bleve_blast for a liquefied gas."
            )
        volume = gas_volume = volume or release.whole_mass("vessel_burst without a volume") / density
    ratio = substance.heat_capacity_ratio(temperature)
    energy = vessel_burst.burst_energies(pressure, gas_volume, air.pressure, ratio)[spec.energy_method]
    shock = vessel_burst.prugh_surface_pressure(
        pressure, temperature, substance["molar_mass"], ratio, air.pressure, air.temperature
    )
    surface, mass = shock - air.pressure, energy / tnt.TNT_ENERGY
    virtual = vessel_burst.prugh_virtual_distance(energy, volume, surface, air.pressure)
    return _blast(
        f"burst of a {spec.shape} with {figure(energy / 1e6)} MJ ({spec.energy_method}), "
        f"{figure(surface / 1000)} kPa at its wall",
        spec.offset,
        lambda distance: vessel_burst.prugh_overpressure(distance, energy, virtual, surface, spec.shape, air.pressure),
        lambda distance: tnt.kingery_bulmash_impulse(distance + virtual, mass, air.pressure),
        lambda distance: tnt.check_tnt_range(float(tnt.scaled_distance(distance + virtual, mass))),
    )


def _bleve_volumes(
    release: Release, volume: float | None, pressure: float, temperature: float, air: Air
) -> tuple[float, float]:
    """The vessel's volume (full of liquid, if not given), and that of its vapour once the liquid has flashed."""
    substance, mass = release.substance, release.whole_mass("bleve_blast")
    liquid = mass / substance.at("liquid_density", temperature)
    if volume is not None and liquid > 1.3 * volume:
        raise InputError(
            f"{mass:g} kg of liquid {substance.name} take {liquid:.3g} m3, more than the vessel's {volume:g} m3. "
            "Check both."
        )
    vapour_density = ideal_gas_density(substance["molar_mass"], temperature, pressure)
    flashed = vessel_burst.prugh_flashed_volume(
        mass, flash_fraction(substance, temperature, air.pressure), vapour_density
    )
    return volume or liquid, max((volume or 0) - liquid, 0) + float(flashed)
