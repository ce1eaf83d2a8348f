"""Bursting vessels. Pressures are Pa absolute, volumes m3 and energies J; the gas is ideal."""

import numpy as np

from georisk.arrays import Values
from georisk.constants import AIR_MOLAR_MASS, ATMOSPHERE
from georisk.physics.explosion import tnt
from georisk.physics.explosion.vapour_cloud_blast import sachs_distance

# CCPS (1994): how much more than a sphere on the ground each shape gives, against the scaled distance.
_SHAPE_FACTORS = {
    "sphere": ([1.0], [1.0]),
    "raised_sphere": ([0.9, 1.1], [2.0, 1.1]),
    "cylinder": ([0.27, 0.33, 3.2, 3.8], [4.0, 1.6, 1.6, 1.4]),
}


def brode_energy(pressure: Values, volume: Values, ambient: Values, heat_capacity_ratio: Values) -> Values:
    """What it takes to raise the gas to its pressure at constant volume. Brode (1959)."""
    return (pressure - ambient) * volume / (heat_capacity_ratio - 1)


def baker_isentropic_energy(pressure: Values, volume: Values, ambient: Values, heat_capacity_ratio: Values) -> Values:
    """The work of an expansion without heat. Baker et al. (1983)."""
    k = heat_capacity_ratio
    return pressure * volume / (k - 1) * (1 - (ambient / pressure) ** (1 - 1 / k))


def brown_isothermal_energy(pressure: Values, volume: Values, ambient: Values) -> Values:
    """The work of an expansion at constant temperature, an upper bound at high pressure. Brown (1985)."""
    return pressure * volume * np.log(pressure / ambient)


def crowl_availability_energy(pressure: Values, volume: Values, ambient: Values) -> Values:
    """The most mechanical energy that the gas can give up to the atmosphere. Crowl (1992)."""
    return pressure * volume * (np.log(pressure / ambient) - 1 + ambient / pressure)


def burst_energies(pressure: float, volume: float, ambient: float, heat_capacity_ratio: float) -> dict[str, float]:
    return {
        "brode": float(brode_energy(pressure, volume, ambient, heat_capacity_ratio)),
        "isentropic": float(baker_isentropic_energy(pressure, volume, ambient, heat_capacity_ratio)),
        "isothermal": float(brown_isothermal_energy(pressure, volume, ambient)),
        "availability": float(crowl_availability_energy(pressure, volume, ambient)),
    }


def prugh_surface_pressure(
    pressure: float,
    temperature: float,
    molar_mass: float,
    heat_capacity_ratio: float,
    ambient: float = ATMOSPHERE,
    air_temperature: float = 298.0,
) -> float:
    """The absolute pressure of the shock as it leaves the vessel, which no point outside can exceed.

    The shock-tube relation, for gas at a temperature (K). Prugh (1988) prints it with the air's constants rounded.
    """
    k = heat_capacity_ratio
    sound_ratio = np.sqrt(1.4 * air_temperature / AIR_MOLAR_MASS / (k * temperature / molar_mass))
    shock = np.geomspace(1, pressure / ambient, 2000)
    expansion = 1 - (k - 1) * sound_ratio * (shock - 1) / np.sqrt(2.8 * (2.8 + 2.4 * (shock - 1)))
    possible = expansion > 0
    log_burst = np.log(shock[possible]) - 2 * k / (k - 1) * np.log(expansion[possible])
    return ambient * float(np.interp(np.log(pressure / ambient), log_burst, shock[possible]))


def prugh_virtual_distance(
    energy: float, volume: float, surface_overpressure: float, ambient: float = ATMOSPHERE
) -> float:
    """Metres to add to a distance from the vessel's centre, so that TNT gives the shock's true pressure at its wall."""
    mass = energy / tnt.TNT_ENERGY
    distances = np.cbrt(mass) * np.geomspace(500, 0.2, 600)
    pressures = np.maximum.accumulate(tnt.kingery_bulmash_overpressure(distances, mass, ambient))
    return max(
        float(np.interp(surface_overpressure, pressures, distances)) - float(np.cbrt(3 * volume / (4 * np.pi))), 0.0
    )


def prugh_overpressure(
    distance: Values,
    energy: float,
    virtual_distance: float,
    surface_overpressure: float,
    shape: str = "sphere",
    ambient: float = ATMOSPHERE,
) -> Values:
    """Peak side-on overpressure (Pa) at a distance (m) from the centre of a vessel on the ground.

    Prugh (1988): the TNT curve far off, brought down to the surface pressure near the vessel. All the energy goes
    into blast, though a ductile vessel spends about half on its fragments. Shapes other than a sphere take the
    factors of CCPS (1994) for their worst direction.
    """
    pressure = tnt.kingery_bulmash_overpressure(distance + virtual_distance, energy / tnt.TNT_ENERGY, ambient)
    factor = np.interp(sachs_distance(distance, 2 * energy, ambient), *_SHAPE_FACTORS[shape])
    return np.minimum(pressure * factor, surface_overpressure)


def prugh_flashed_volume(liquid_mass: Values, flash_fraction: Values, vapour_density: Values) -> Values:
    """The volume that a BLEVE's flash would fill at the burst pressure, to add to the vapour space. Prugh (1991)."""
    return liquid_mass * flash_fraction / vapour_density
