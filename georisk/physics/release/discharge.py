"""Flow through holes and relief valves."""

import numpy as np

from georisk.arrays import Values
from georisk.constants import GAS_CONSTANT, GRAVITY

_SQUARE_FOOT = 0.09290304
_BTU_PER_HOUR = 0.29307107


def circle_area(diameter: Values) -> Values:
    return np.pi / 4 * diameter**2


def bernoulli_liquid_rate(
    diameter: Values, gauge_pressure: Values, density: Values, discharge_coefficient: Values = 0.61, head: Values = 0.0
) -> Values:
    """Mass flow (kg/s) of a liquid through a hole.

    Diameter (m), pressure above the liquid (Pa gauge), density (kg/m3) and height of liquid over the hole (m).
    Bernoulli's equation, as in CCPS (2000); 0.61 is the coefficient of a sharp-edged hole. Valid while the
    liquid does not boil before it leaves the hole, and an upper bound where it does.
    """
    speed = np.sqrt(2 * (gauge_pressure / density + GRAVITY * head))
    return discharge_coefficient * circle_area(diameter) * density * speed


def choked_pressure_ratio(heat_capacity_ratio: Values) -> Values:
    """The ratio of outside to inside pressure below which an ideal gas leaves a hole at the speed of sound."""
    k = heat_capacity_ratio
    return (2 / (k + 1)) ** (k / (k - 1))


def saint_venant_gas_rate(
    diameter: Values,
    pressure: Values,
    temperature: Values,
    molar_mass: Values,
    heat_capacity_ratio: Values,
    ambient_pressure: Values,
    discharge_coefficient: Values = 1.0,
) -> Values:
    """Mass flow (kg/s) of an ideal gas through a hole, choked or not.

    Diameter (m), pressures (Pa absolute), temperature (K) and molar mass (kg/mol). The isentropic nozzle of
    Saint-Venant and Wantzel, as in CCPS (2000). Valid where the gas is near ideal: within a few per cent up
    to about a quarter of its critical pressure.
    """
    k = heat_capacity_ratio
    ratio = np.maximum(ambient_pressure / pressure, choked_pressure_ratio(k))
    expansion = 2 * k / (k - 1) * (ratio ** (2 / k) - ratio ** ((k + 1) / k))
    flux = pressure * np.sqrt(molar_mass / (GAS_CONSTANT * temperature) * expansion)
    return discharge_coefficient * circle_area(diameter) * flux


def nfpa_fire_heat_input(wetted_area: Values, environment_factor: Values = 1.0) -> Values:
    """Heat (W) that enters a vessel engulfed in a pool fire, from its wetted area (m2).

    NFPA 58, as in CCPS (2000): 34,500 F A^0.82 Btu/h with A in ft2. F is 1 for a bare vessel and 0.3 for
    an insulated one. It assumes no prompt fire fighting or drainage, and does not hold for a jet fire.
    """
    return 34_500 * environment_factor * (wetted_area / _SQUARE_FOOT) ** 0.82 * _BTU_PER_HOUR


def nfpa_fire_relief_rate(wetted_area: Values, latent_heat: Values, environment_factor: Values = 1.0) -> Values:
    """Vapour (kg/s) boiled off by ``nfpa_fire_heat_input``, with the latent heat (J/kg) at the relief pressure."""
    return nfpa_fire_heat_input(wetted_area, environment_factor) / latent_heat
