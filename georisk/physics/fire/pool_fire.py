"""Pool fires. Diameters and lengths are in m, burning rates in kg/m2/s, densities in kg/m3 and wind in m/s.

The flame correlations rest on fires from about 1 to 50 m across.
"""

import numpy as np

from georisk.arrays import Values
from georisk.constants import GRAVITY
from georisk.findings import RANGE, caution


def check_pool_fire_range(diameter: float) -> None:
    if not 1 <= diameter <= 100:
        caution(RANGE("pool-fire-diameter"), "The pool fire correlations are used outside 1 to 100 m of diameter.")


def burgess_burning_rate(heat_of_combustion: Values, latent_heat: Values, sensible_heat: Values = 0.0) -> Values:
    """The burning rate of a large pool on land, from heats in J/kg; ``sensible_heat`` brings the liquid to the boil.

    Burgess, Strasser and Grumer (1961), as in CCPS (2000). It overstates alcohols and understates cryogens.
    """
    return 1e-3 * heat_of_combustion / (latent_heat + sensible_heat)


def babrauskas_burning_rate(large_pool_rate: Values, extinction: Values, diameter: Values) -> Values:
    """The lower burning rate of a small pool, with the fuel's extinction coefficient kβ (1/m).

    Babrauskas (1983); above 0.2 m.
    """
    return large_pool_rate * (1 - np.exp(-extinction * diameter))


def equilibrium_diameter(spill_rate: Values, burning_rate: Values) -> Values:
    """The diameter at which a pool burns as fast as it is fed (kg/s). CCPS (2000)."""
    return 2 * np.sqrt(spill_rate / (np.pi * burning_rate))


def scaled_wind(wind_speed: Values, burning_rate: Values, diameter: Values, density: Values) -> Values:
    """The wind over the plume's own speed, u*. Correlations differ in which density they take."""
    return wind_speed / np.cbrt(GRAVITY * burning_rate * diameter / density)


def _scaled_burning(burning_rate: Values, diameter: Values, air_density: Values) -> Values:
    return burning_rate / (air_density * np.sqrt(GRAVITY * diameter))


def thomas_flame_length(diameter: Values, burning_rate: Values, air_density: Values) -> Values:
    """Thomas (1963), in still air; usual in wind too."""
    return 42 * diameter * _scaled_burning(burning_rate, diameter, air_density) ** 0.61


def thomas_flame_length_in_wind(
    diameter: Values, burning_rate: Values, air_density: Values, wind_speed: Values
) -> Values:
    """Thomas (1963), as in the Yellow Book, with the wind at 10 m."""
    wind = np.maximum(scaled_wind(wind_speed, burning_rate, diameter, air_density), 1)
    return 55 * diameter * _scaled_burning(burning_rate, diameter, air_density) ** 0.67 * wind**-0.21


def moorhouse_flame_length(
    diameter: Values, burning_rate: Values, air_density: Values, wind_speed: Values, vapour_density: Values
) -> Values:
    """Moorhouse (1982), from LNG fires, with the wind at 10 m and the vapour at its boiling point."""
    wind = np.maximum(scaled_wind(wind_speed, burning_rate, diameter, vapour_density), 1)
    return 6.2 * diameter * _scaled_burning(burning_rate, diameter, air_density) ** 0.254 * wind**-0.044


def heskestad_flame_length(diameter: Values, heat_release: Values) -> Values:
    """Heskestad (1983), from the heat release (W), in still air."""
    return np.maximum(0.235 * (heat_release / 1000) ** 0.4 - 1.02 * diameter, 0.05 * diameter)


def aga_tilt(diameter: Values, burning_rate: Values, wind_speed: Values, vapour_density: Values) -> Values:
    """Tilt from upright (radians), with the wind at 1.6 m. American Gas Association (1974): none in a light wind."""
    return np.arccos(np.maximum(scaled_wind(wind_speed, burning_rate, diameter, vapour_density), 1) ** -0.5)


def pritchard_tilt(diameter: Values, wind_speed: Values, air_viscosity: Values = 1.5e-5) -> Values:
    """Tilt from upright (radians), with the wind at 10 m and kinematic viscosity in m2/s.

    Pritchard and Binding (1992).
    """
    froude, reynolds = wind_speed**2 / (GRAVITY * diameter), wind_speed * diameter / air_viscosity
    c = 0.666 * froude**0.333 * reynolds**0.117
    return np.arcsin(2 * c / (np.sqrt(4 * c**2 + 1) + 1))


def moorhouse_drag(diameter: Values, wind_speed: Values) -> Values:
    """The flame's base along the wind, over the pool's diameter, with the wind at 10 m. Moorhouse (1982)."""
    return np.maximum(1.5 * (wind_speed**2 / (GRAVITY * diameter)) ** 0.069, 1)


def mudan_smoky_emissive_power(diameter: Values) -> Values:
    """Mean surface flux (W/m2) of a sooty fire: 140 kW/m2 of flame behind 20 kW/m2 of smoke. Mudan and Croce (1988)."""
    return 20e3 + 120e3 * np.exp(-0.12 * diameter)


def mudan_clean_emissive_power(diameter: Values, greatest: Values, optical_length: Values) -> Values:
    """Surface flux (W/m2) of a fire without smoke, which nears ``greatest`` as it grows optically thick.

    Mudan (1984).
    """
    return greatest * (1 - np.exp(-diameter / optical_length))


def shokri_emissive_power(diameter: Values) -> Values:
    """Effective surface flux (W/m2) to go with Heskestad's flame. Shokri and Beyler (1989), as in NUREG-1805."""
    return 58e3 * 10 ** (-0.00823 * diameter)


def yellow_book_emissive_power(
    diameter: Values,
    length: Values,
    burning_rate: Values,
    heat_of_combustion: Values,
    radiant_fraction: Values,
    smoke: Values = 0.0,
) -> Values:
    """Surface flux (W/m2): the radiated power over the flame's side and top, with a share of it hidden by smoke.

    Yellow Book (CPR 14E), chapter 6, which takes 0.8 for oil products and 20 kW/m2 for the smoke.
    """
    clear = radiant_fraction * burning_rate * heat_of_combustion / (1 + 4 * length / diameter)
    return clear * (1 - smoke) + 20e3 * smoke
