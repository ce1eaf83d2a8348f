"""Blast from a vapour cloud on the ground. Distances in m, the cloud's combustion energy in J, pressures in Pa."""

from functools import cache

import numpy as np

from georisk.arrays import Values
from georisk.constants import ATMOSPHERE
from georisk.datafiles import packaged_toml
from georisk.findings import RANGE, caution
from georisk.physics.explosion.blast_charts import dip, read_chart

SOUND_SPEED = 340.0
# Of a stoichiometric mixture of a hydrocarbon with air, J/m3.
CLOUD_ENERGY_DENSITY = 3.5e6

_CHARGE_RADIUS = 0.24
_SLOWEST_CHARTED = 0.2


def sachs_distance(distance: Values, energy: Values, ambient: float = ATMOSPHERE) -> Values:
    return distance / np.cbrt(energy / ambient)


def check_chart_range(distance: float, energy: float, ambient: float, farthest: float) -> None:
    if sachs_distance(distance, energy, ambient) > farthest:
        caution(
            RANGE("blast-chart-extended"), f"A blast chart is extended beyond its last scaled distance of {farthest:g}."
        )


def van_den_berg_overpressure(distance: Values, energy: Values, strength: float, ambient: float = ATMOSPHERE) -> Values:
    """Peak side-on overpressure by the TNO multi-energy method, for a strength from 1 to 10 (detonation).

    Van den Berg (1985), by fits to the Yellow Book's charts. The charge is a hemisphere, so the ground is allowed
    for. Scaled distances up to 100, and falling on beyond.
    """
    scaled = np.maximum(sachs_distance(distance, energy, ambient), _CHARGE_RADIUS)
    return ambient * read_chart("multi_energy_overpressure", strength, scaled, rising=True)


@cache
def van_den_berg_scaled_range(overpressure: float, strength: float, ambient: float = ATMOSPHERE) -> float:
    """The Sachs distance out to which a blast of this strength reaches the overpressure; 0 if it never does."""
    scaled = np.geomspace(_CHARGE_RADIUS, 1e4, 2000)
    found = np.asarray(van_den_berg_overpressure(scaled, ambient, strength, ambient))
    return float(np.exp(np.interp(-np.log(overpressure), -np.log(found), np.log(scaled)))) * (found[0] >= overpressure)


def van_den_berg_duration(distance: Values, energy: Values, strength: float, ambient: float = ATMOSPHERE) -> Values:
    """Duration of the positive phase (s), as for ``van_den_berg_overpressure``."""
    scaled = read_chart("multi_energy_duration", strength, sachs_distance(distance, energy, ambient), dip)
    return scaled * np.cbrt(energy / ambient) / SOUND_SPEED


def van_den_berg_impulse(distance: Values, energy: Values, strength: float, ambient: float = ATMOSPHERE) -> Values:
    """Side-on impulse (Pa s) of a triangular wave."""
    arguments = (distance, energy, strength, ambient)
    return van_den_berg_overpressure(*arguments) * van_den_berg_duration(*arguments) / 2


def tang_baker_overpressure(distance: Values, energy: Values, flame_mach: float, ambient: float = ATMOSPHERE) -> Values:
    """Peak side-on overpressure by the Baker-Strehlow-Tang method. The energy is doubled here, for the ground.

    Tang and Baker (1999), by fits to their charts: Mach 0.2 to 5.2 and scaled distances up to 10, falling on beyond.
    A slower flame scales the slowest curve by the pressure at its front, 2.4 M² / (1 + M).
    """
    chart = read_chart("bst_overpressure", flame_mach, sachs_distance(distance, 2 * energy, ambient))
    slower = min(flame_mach / _SLOWEST_CHARTED, 1)
    return ambient * chart * slower**2 * (1 + _SLOWEST_CHARTED) / (1 + slower * _SLOWEST_CHARTED)


def tang_baker_impulse(distance: Values, energy: Values, flame_mach: float, ambient: float = ATMOSPHERE) -> Values:
    """Side-on impulse (Pa s), as for ``tang_baker_overpressure``. Below Mach 0.2 it goes with the flame's speed."""
    chart = read_chart("bst_impulse", flame_mach, sachs_distance(distance, 2 * energy, ambient))
    return chart * np.cbrt(2 * energy * ambient**2) / SOUND_SPEED * min(flame_mach / _SLOWEST_CHARTED, 1)


def pierorazio_flame_mach(confinement: str, congestion: str, reactivity: str) -> float:
    """Flame speed for 2D, 2.5D or 3D expansion, and low, medium or high congestion and reactivity."""
    speeds = packaged_toml(__package__, "flame_speeds.toml")["speeds"]
    return float(speeds[confinement][reactivity][("low", "medium", "high").index(congestion)])
