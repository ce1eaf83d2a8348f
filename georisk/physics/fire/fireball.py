"""Fireballs. The correlations rest on tests and accidents from 1 kg to a few hundred tonnes of hydrocarbon."""

from typing import NamedTuple

import numpy as np

from georisk.arrays import Values
from georisk.findings import RANGE, caution

_LARGEST_KNOWN = 1e6


class FireballSize(NamedTuple):
    """Metres and seconds."""

    diameter: Values
    duration: Values
    centre_height: Values


def roberts_fireball(mass: Values) -> FireballSize:
    """From the mass of fuel (kg): D = 5.8 M^⅓; t = 0.45 M^⅓, or 2.6 M^⅙ above 30 t.

    Roberts (1982), as in CCPS (2000).
    """
    diameter = 5.8 * np.cbrt(_checked(mass))
    return FireballSize(diameter, np.where(mass < 30_000, 0.45 * np.cbrt(mass), 2.6 * mass ** (1 / 6)), 0.75 * diameter)


def pietersen_fireball(mass: Values) -> FireballSize:
    """D = 6.48 M^0.325 and t = 0.825 M^0.26. Pietersen and Huerta (1985), as in CCPS (2000), case study 8.2."""
    diameter = 6.48 * _checked(mass) ** 0.325
    return FireballSize(diameter, 0.825 * mass**0.26, 0.75 * diameter)


def yellow_book_fireball(mass: Values) -> FireballSize:
    """D = 6.48 M^0.325 and t = 0.852 M^0.26, with the centre one diameter up. Yellow Book (CPR 14E), chapter 6."""
    diameter = 6.48 * _checked(mass) ** 0.325
    return FireballSize(diameter, 0.852 * mass**0.26, diameter)


FIREBALL_SIZES = {"roberts": roberts_fireball, "pietersen": pietersen_fireball, "yellow_book": yellow_book_fireball}


def _checked(mass: Values) -> Values:
    if np.any(mass < 1) or np.any(mass > _LARGEST_KNOWN):
        caution(RANGE("fireball-mass"), "The fireball correlations are used outside 1 kg to 1000 t of fuel.")
    return mass


def first_hemisphere_diameter(diameter: Values) -> Values:
    """The fireball's diameter (m) while it is still a hemisphere on the ground: 1.3 times its greatest (CCPS 2000)."""
    return 1.3 * diameter


def roberts_radiant_fraction(burst_pressure: Values) -> Values:
    """The share of the heat that is radiated, from the vapour pressure at burst (Pa). Roberts (1982); up to 6 MPa."""
    return np.minimum(0.00325 * burst_pressure**0.32, 0.48)


def yellow_book_net_heat(
    heat_of_combustion: Values, latent_heat: Values, liquid_heat_capacity: Values, liquid_fraction: Values = 1.0
) -> Values:
    """The heat (J/kg) left to radiate once the liquid has been boiled and raised by 1700 K. Yellow Book, chapter 6."""
    return heat_of_combustion - liquid_fraction * (latent_heat + liquid_heat_capacity * 1700)


def hymes_surface_flux(radiated_energy: Values, diameter: Values, duration: Values) -> Values:
    """The fireball's mean surface flux (W/m2), from the energy that it radiates (J).

    Roberts (1981) and Hymes (1983).
    """
    return radiated_energy / (np.pi * diameter**2 * duration)


def sphere_view_factor(diameter: Values, distance: Values) -> Values:
    """For a surface that faces a sphere, at a distance from its centre (m); 1 inside it."""
    return (diameter / 2 / np.maximum(distance, diameter / 2)) ** 2


def hymes_point_flux(mass: Values, heat_of_combustion: Values, radiant_fraction: Values, distance: Values) -> Values:
    """Flux (W/m2) at a distance from the centre (m), before the air's losses. Hymes (1983), as in CCPS (2000).

    It assumes a duration of 0.45 M^⅓ at any mass, and holds outside the fireball.
    """
    return 2.2 * radiant_fraction * heat_of_combustion * mass ** (2 / 3) / (4 * np.pi * distance**2)
