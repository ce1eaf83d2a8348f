"""Deflagrations of gas and dust in closed vessels, after Crowl and Louvar. None of this holds for a detonation."""

import numpy as np

from georisk.arrays import Values
from georisk.constants import ATMOSPHERE

# The highest deflagration index of St-0, St-1 and St-2, in Pa m/s.
_ST_CLASSES = (0.0, 200e5, 300e5)


def lees_maximum_pressure(
    pressure: Values, temperature: Values, flame_temperature: Values, mole_ratio: Values = 1.0
) -> Values:
    """Absolute pressure (Pa) after burning, from that before, the temperatures (K), and moles after over moles
    before.
    """
    return pressure * mole_ratio * flame_temperature / temperature


def bartknecht_pressure_rise(index: Values, volume: Values) -> Values:
    """The fastest rise of pressure (Pa/s) by the cubic law, from KG or KSt (Pa m/s) and the volume (m3).

    Valid for compact vessels with the turbulence and ignition of the test that gave the index.
    """
    return index / np.cbrt(volume)


def bartknecht_index(pressure_rise: Values, volume: Values) -> Values:
    """KG or KSt (Pa m/s) from a test's fastest rise of pressure (Pa/s) and its volume (m3)."""
    return pressure_rise * np.cbrt(volume)


def at_initial_pressure(value: Values, pressure: Values, tested_at: Values = ATMOSPHERE) -> Values:
    """An absolute maximum pressure, or a rate of rise, in proportion to the absolute pressure before ignition."""
    return value * pressure / tested_at


def st_class(index: float) -> str:
    """A dust's hazard class, from its KSt (Pa m/s)."""
    return f"St-{np.searchsorted(_ST_CLASSES, round(index))}"
