"""Ideal gases."""

import math

from georisk.arrays import Values
from georisk.constants import GAS_CONSTANT


def ideal_gas_density(molar_mass: Values, temperature: Values, pressure: Values) -> Values:
    """Density (kg/m3) from molar mass (kg/mol), temperature (K) and absolute pressure (Pa)."""
    return molar_mass * pressure / (GAS_CONSTANT * temperature)


def lucas_viscosity(
    temperature: float, molar_mass: float, critical_temperature: float, critical_pressure: float
) -> float:
    """Of a gas at low pressure (Pa s), from SI. Lucas (1980), within about 10 % without his terms for polarity."""
    reduced = temperature / critical_temperature
    scale = 0.176 * (critical_temperature / ((molar_mass * 1e3) ** 3 * (critical_pressure / 1e5) ** 4)) ** (1 / 6)
    shape = 0.807 * reduced**0.618 - 0.357 * math.exp(-0.449 * reduced) + 0.340 * math.exp(-4.058 * reduced) + 0.018
    return 1e-7 * shape / scale
