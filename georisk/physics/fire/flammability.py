"""Flammability of gases and liquids, after Crowl and Louvar, Chemical Process Safety. Limits are volume fractions."""

from collections.abc import Mapping

import numpy as np

from georisk.arrays import Array, Values
from georisk.datafiles import packaged_toml
from georisk.findings import RANGE, InputError, caution, suggestion

OXYGEN_IN_AIR = 0.21

_KILOCALORIE = 4184.0
_REFERENCE_TEMPERATURE = 298.15


def oxygen_demand(atoms: Mapping[str, float]) -> float:
    """Moles of oxygen that burn one mole to CO2, water, SO2, P2O5, nitrogen and hydrogen halides."""
    count = {element: atoms.get(element, 0.0) for element in ("C", "H", "O", "S", "P")}
    halogens = sum(atoms.get(element, 0.0) for element in ("F", "Cl", "Br", "I"))
    return count["C"] + max(count["H"] - halogens, 0) / 4 - count["O"] / 2 + count["S"] + 1.25 * count["P"]


def stoichiometric_fraction(oxygen_demand: Values) -> Values:
    """The volume fraction of fuel in air that burns with none of either left."""
    return 1 / (1 + oxygen_demand / OXYGEN_IN_AIR)


def le_chatelier_limit(amounts: Array, limits: Array) -> float:
    """The lower or upper limit of a mixture of fuels, from their amounts by volume and their own limits.

    Le Chatelier (1891). Good for the lower limit of similar fuels; poorer for the upper, for polar fuels and
    at high pressure.
    """
    return float(np.sum(amounts) / np.sum(amounts / limits))


def jones_limits(oxygen_demand: Values) -> tuple[Values, Values]:
    """Rough lower and upper limits of a hydrocarbon: 0.55 and 3.5 times the stoichiometric fraction (Jones 1938).

    They are not always on the safe side.
    """
    stoichiometric = stoichiometric_fraction(oxygen_demand)
    return 0.55 * stoichiometric, np.minimum(3.5 * stoichiometric, 1.0)


def bodurtha_limiting_oxygen(lfl: Values, oxygen_demand: Values) -> Values:
    """A rough oxygen fraction below which a fuel cannot burn when diluted with nitrogen: the oxygen that burns its
    LFL.
    """
    return lfl * oxygen_demand


def zabetakis_limits_at_temperature(
    lfl: Values, ufl: Values, temperature: Values, molar_heat_of_combustion: Values, form: str = "product"
) -> tuple[Values, Values]:
    """Limits at a temperature (K), from those at 25 °C and the net heat of combustion (J/mol).

    Zabetakis (1959), for hydrocarbon vapours below their autoignition temperature. With x = 0.75 ΔT / ΔHc in
    kcal/mol, ``product`` multiplies the limits by 1 ∓ x, as Zabetakis did; ``sum`` moves them by x per cent of volume.
    """
    change = 0.75 * (temperature - _REFERENCE_TEMPERATURE) / (molar_heat_of_combustion / _KILOCALORIE)
    lower, upper = (
        (lfl * (1 - change), ufl * (1 + change)) if form == "product" else (lfl - change / 100, ufl + change / 100)
    )
    if np.any(lower <= 0) or np.any(upper <= lower):
        raise InputError(
            "that temperature is too far from 25 degC for Zabetakis's rule, which leaves no flammable range."
        )
    return lower, np.minimum(upper, 1.0)


def zabetakis_upper_limit_at_pressure(ufl: Values, pressure: Values) -> Values:
    """The upper limit at a pressure (Pa absolute), from that at one atmosphere. The lower limit hardly changes.

    Zabetakis (1965): empirical, for hydrocarbons above atmospheric pressure.
    """
    if np.any(pressure < 1e5):
        caution(
            RANGE("zabetakis-low-pressure"),
            "Zabetakis's rule for the upper flammable limit does not hold below atmospheric pressure, "
            "and is not applied.",
        )
    return np.minimum(ufl + 0.206 * np.log10(np.maximum(pressure, 1e5) / 1e5), 1.0)


def satyanarayana_rao_flash_point(boiling_point: Values, group: str) -> Values:
    """A pure liquid's flash point (K) from its boiling point (K) and chemical group (Satyanarayana and Rao 1992).

    For liquids that boil between 300 and 600 K. Hydrocarbons come within about 5 K; alcohols and esters can be
    10 to 25 K too high.
    """
    groups = packaged_toml(__package__, "flash_point.toml")["groups"]
    if group not in groups:
        raise InputError(f"'{group}' is no chemical group. {suggestion(group, groups)}")
    if np.any(boiling_point < 300) or np.any(boiling_point > 600):
        caution(
            RANGE("flash-point-boiling-range"),
            "The flash point correlation is used for a liquid that boils outside 300 to 600 K.",
        )
    a, b, c = groups[group]
    x = c / boiling_point
    return a + b * x**2 * np.exp(-x) / (1 - np.exp(-x)) ** 2


def raoult_flash_pressure(pressure_at_flash_point: Values, mole_fraction: Values) -> Values:
    """The pure fuel's vapour pressure (Pa) at which its solution in an inert liquid flashes.

    By Raoult's law, so for ideal solutions: an alcohol in water flashes at a lower temperature than this gives.
    """
    return pressure_at_flash_point / mole_fraction


def poisson_compression_temperature(
    temperature: Values, pressure: Values, final_pressure: Values, heat_capacity_ratio: Values
) -> Values:
    """The temperature (K) of an ideal gas after adiabatic compression between two absolute pressures."""
    return temperature * (final_pressure / pressure) ** (1 - 1 / heat_capacity_ratio)


def flammable_region(
    lfl: float, ufl: float, limiting_oxygen: float, oxygen_demand: float, in_oxygen: tuple[float, float] | None = None
) -> Array:
    """Corners of the approximate flammable region, as rows of (fuel, oxygen) fractions; the rest is nitrogen.

    It joins the limits in air to the nose, where the limiting oxygen meets the stoichiometric line, and to the
    limits ``in_oxygen``. Without those it ends at the air line.
    """
    corners = [
        (lfl, OXYGEN_IN_AIR * (1 - lfl)),
        (limiting_oxygen / oxygen_demand, limiting_oxygen),
        (ufl, OXYGEN_IN_AIR * (1 - ufl)),
    ]
    if in_oxygen is not None:
        corners = [(in_oxygen[0], 1 - in_oxygen[0]), *corners, (in_oxygen[1], 1 - in_oxygen[1])]
    return np.array(corners)
