"""Colours and number formats that the map, the report and the terminal share."""

import math
from itertools import pairwise

# Dark to light, so that the order survives colour blindness and a grey print.
LEVEL_COLOURS = {1e-3: "#320a5e", 1e-4: "#781c6d", 1e-5: "#bc3754", 1e-6: "#ed6925", 1e-7: "#fbb61a", 1e-8: "#e6d95c"}
# Blue, amber and red stay apart for the colour-blind, as green and red do not.
VERDICT_COLOURS = {"good": "#1f6fb2", "middle": "#e0a100", "bad": "#b3202c", "none": "#8791a0"}
# From the best verdict to the worst.
VERDICT_TONES = {"acceptable": "good", "conditional": "middle", "undetermined": "none", "unacceptable": "bad"}
# From the innermost planning zone outwards.
ZONE_COLOURS = ("#3f007d", "#6a3fa5", "#9479c4", "#b7a8d9", "#d3cbe8")
# By the people a hectare at which each begins.
DENSITY_COLOURS = {0: "#e6e9ed", 10: "#ccd2da", 50: "#a7b0bc", 150: "#7b8696"}
# By the chance at which each begins.
CHANCE_COLOURS = {0.05: "#d9e6f2", 0.25: "#9ec3e0", 0.5: "#5a9bcb", 0.75: "#2a6fae", 0.95: "#0b3d78"}
CHANCE_NAMES = [*(f"{low * 100:g} to {high * 100:g} %" for low, high in pairwise(CHANCE_COLOURS)), "95 % or more"]
# Paler than the verdicts' own colours, so that a site shows on them.
VERDICT_SHADES = dict(zip(VERDICT_TONES, ("#9cc3e6", "#f5d988", "#b9bfc9", "#e8a3a8"), strict=True))
INK = "#1c2330"
# Each load's name, its unit, and the SI value of that unit.
LOADS = {
    "overpressure_pa": ("Overpressure", "kPa", 1e3),
    "heat_flux_w_m2": ("Heat flux", "kW/m²", 1e3),
    "concentration_ppm": ("Concentration", "ppm", 1.0),
}

_PREFIXES = (("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 1.0))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power_of_ten(level: float) -> str:
    return "10" + str(round(math.log10(level))).translate(_SUPERSCRIPTS)


def band_name(level: float) -> str:
    """Of the risks from this contour up to the next."""
    return power_of_ten(level) + (" or more" if level == max(LEVEL_COLOURS) else f" to {power_of_ten(level * 10)}")


def verdict_colour(verdict: object) -> str:
    return VERDICT_COLOURS[VERDICT_TONES.get(str(verdict), "none")]


def zone_colour(rank: int) -> str:
    return ZONE_COLOURS[min(rank, len(ZONE_COLOURS)) - 1]


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


def scientific(value: float) -> str:
    """Three figures, as in 5.18e-5."""
    if math.isnan(value):
        return "–"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def plain(value: float) -> str:
    """Three figures or the whole number, without an exponent unless it is tiny."""
    if math.isnan(value):
        return "–"
    if 0 < abs(value) < 0.001:
        return scientific(value)
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def with_unit(value: float, unit: str) -> str:
    """Four figures, in the unit that an engineer would write."""

    def figures(number: float) -> str:
        return f"{float(f'{number:.4g}'):,.12g}" if number == 0 or 1e-4 <= abs(number) < 1e9 else scientific(number)

    if unit == "K":
        return f"{figures(value)} K ({value - 273.15:.1f} degC)"
    if unit == "by volume":
        return f"{figures(value * 100)} % by volume"
    if unit == "kg/mol":
        return f"{figures(value * 1000)} g/mol"
    if unit.startswith(("J", "W", "Pa")):
        prefix, scale = next(
            ((p, s) for p, s in _PREFIXES if abs(value) >= s), ("m", 1e-3) if unit == "J" else ("", 1.0)
        )
        return f"{figures(value / scale)} {prefix}{unit}"
    return f"{figures(value)} {unit}".strip()
