"""The flame that runs through a vapour cloud."""

import numpy as np

from georisk.arrays import Values
from georisk.constants import AIR_MOLAR_MASS, GRAVITY

# W/m2, measured in the LNG and propane flash fires at Maplin Sands (CCPS 1994).
FLASH_FIRE_EMISSIVE_POWER = 173e3

_EXPANSION = 8.0


def raj_emmons_flame_speed(wind_speed: Values) -> Values:
    """m/s: 2.3 times the wind."""
    return 2.3 * wind_speed


def raj_emmons_flame_height(
    depth: Values, concentration: Values, stoichiometric: float, molar_mass: float, wind_speed: float
) -> Values:
    """Height (m) of the flame in a cloud of this depth (m) and volume fraction of fuel.

    Raj and Emmons (1975), as in CCPS (1994), from few data. Their height is that of the fuel left to burn in a
    plume, and is zero for a lean cloud; the burnt gas alone stands twice the cloud's depth, which is kept as a floor.
    """
    density = 1 + concentration * (molar_mass / AIR_MOLAR_MASS - 1)
    air_to_fuel = (1 - stoichiometric) * AIR_MOLAR_MASS / (stoichiometric * molar_mass)
    rich = np.maximum(concentration - stoichiometric, 0) / (_EXPANSION * (1 - stoichiometric))
    froude = raj_emmons_flame_speed(wind_speed) ** 2 / (GRAVITY * depth)
    return depth * np.maximum(
        20 * np.cbrt(froude * density**2 * rich * air_to_fuel**2 / (1 - rich) ** 3), np.cbrt(_EXPANSION)
    )
