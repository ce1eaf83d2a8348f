"""Blast from TNT, and the mass of it that stands for another explosion. Distances in m, masses in kg."""

import numpy as np

from georisk.arrays import Values
from georisk.constants import ATMOSPHERE
from georisk.datafiles import packaged_toml
from georisk.findings import RANGE, caution

# 1120 cal/g, in Crowl and Louvar.
TNT_ENERGY = 4.686e6


def brasie_tnt_mass(
    mass: Values, heat_of_combustion: Values, efficiency: Values, tnt_energy: Values = TNT_ENERGY
) -> Values:
    """The TNT that stands for a cloud of fuel (Brasie and Simpson 1968). Efficiency is 0.01 to 0.1 in the open.

    It overstates pressure near the cloud, and takes no account of congestion.
    """
    return efficiency * mass * heat_of_combustion / tnt_energy


def scaled_distance(distance: Values, tnt_mass: Values) -> Values:
    """Hopkinson's scaled distance, m/kg^⅓."""
    return distance / np.cbrt(tnt_mass)


def check_tnt_range(distance: float, tnt_mass: float) -> None:
    if not 0.2 <= scaled_distance(distance, tnt_mass) <= 198.5:
        caution(
            RANGE("tnt-scaled-distance"), "The TNT curves are used outside scaled distances of 0.2 to 198 m/kg^(1/3)."
        )


def _swisdak(quantity: str, scaled: Values) -> Values:
    """Held at the first fit's near end. A last fit that is a power law goes on; another is held at its far end."""
    rows = packaged_toml(__package__, "kingery_bulmash.toml")[quantity]
    log_z = np.log(np.clip(scaled, rows[0][0], np.inf if len(rows[-1]) == 4 else rows[-1][1]))
    fits = [np.polynomial.polynomial.polyval(log_z, row[2:]) for row in rows]
    return np.exp(np.choose(np.searchsorted(np.log([row[1] for row in rows[:-1]]), log_z), fits))


def _sachs(distance: Values, tnt_mass: Values, ambient: float) -> Values:
    return scaled_distance(distance, tnt_mass) * np.cbrt(ambient / ATMOSPHERE)


def kingery_bulmash_overpressure(distance: Values, tnt_mass: Values, ambient: float = ATMOSPHERE) -> Values:
    """Peak side-on overpressure (Pa) of a charge on the ground, in air at ``ambient`` Pa.

    Kingery and Bulmash (1984), by Swisdak's (1994) fits: 0.2 to 198 m/kg^⅓, and falling on beyond.
    """
    return 1000 * ambient / ATMOSPHERE * _swisdak("overpressure", _sachs(distance, tnt_mass, ambient))


def kingery_bulmash_impulse(distance: Values, tnt_mass: Values, ambient: float = ATMOSPHERE) -> Values:
    """Side-on impulse (Pa s); 0.2 to 158 m/kg^⅓, and falling on beyond."""
    return np.cbrt(tnt_mass * (ambient / ATMOSPHERE) ** 2) * _swisdak("impulse", _sachs(distance, tnt_mass, ambient))


def kingery_bulmash_duration(distance: Values, tnt_mass: Values, ambient: float = ATMOSPHERE) -> Values:
    """Duration of the positive phase (s); 0.2 to 40 m/kg^⅓, and held at its last value beyond."""
    return np.cbrt(tnt_mass * ATMOSPHERE / ambient) * _swisdak("duration", _sachs(distance, tnt_mass, ambient)) / 1000


def kinney_graham_overpressure(distance: Values, tnt_mass: Values, ambient: float = ATMOSPHERE) -> Values:
    """Peak side-on overpressure (Pa) of a charge in free air. Kinney and Graham (1985); 0.05 to 500 m/kg^⅓."""
    z = scaled_distance(distance, tnt_mass)
    return (
        ambient
        * 808
        * (1 + (z / 4.5) ** 2)
        / np.sqrt((1 + (z / 0.048) ** 2) * (1 + (z / 0.32) ** 2) * (1 + (z / 1.35) ** 2))
    )


def crowl_louvar_overpressure(distance: Values, tnt_mass: Values, ambient: float = ATMOSPHERE) -> Values:
    """Kinney and Graham's pressure doubled for the ground, as Crowl and Louvar give it.

    It overstates a surface burst.
    """
    return 2 * kinney_graham_overpressure(distance, tnt_mass, ambient)


TNT_CURVES = {
    "kingery_bulmash": kingery_bulmash_overpressure,
    "kinney_graham": kinney_graham_overpressure,
    "crowl_louvar": crowl_louvar_overpressure,
}
