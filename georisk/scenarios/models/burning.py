"""What the fire effects share."""

from georisk.substances import Substance
from georisk.substances.substance import MissingProperty

# No flame has been measured brighter (W/m2); point sources would be, close up.
BRIGHTEST_FLAME = 400e3
# The most of its heat that a hydrocarbon flame radiates (Mudan and Croce 1988).
MOST_RADIANT = 0.4


def heat_of(substance: Substance, model: str) -> float:
    substance.require_fuel(model)
    return substance["heat_of_combustion"]


def radiant_fraction_of(substance: Substance) -> float:
    if "radiant_fraction" not in substance:
        raise MissingProperty(
            f"{substance.name} has no radiant_fraction. Give one in the effect: from 0.15 to {MOST_RADIANT} is usual."
        )
    return substance["radiant_fraction"]
