"""Ideal gases."""

from georisk.arrays import Values
from georisk.constants import GAS_CONSTANT


def ideal_gas_density(molar_mass: Values, temperature: Values, pressure: Values) -> Values:
    """Density (kg/m3) from molar mass (kg/mol), temperature (K) and absolute pressure (Pa)."""
    return molar_mass * pressure / (GAS_CONSTANT * temperature)
