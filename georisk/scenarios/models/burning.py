"""What the fire effects share."""

from georisk.constants import AIR_MOLAR_MASS
from georisk.physics.fire import radiation
from georisk.physics.release.gases import ideal_gas_density
from georisk.substances import Substance
from georisk.substances.substance import MissingProperty
from georisk.weather.conditions import Air

# No flame has been measured brighter (W/m2); point sources would be, close up.
BRIGHTEST_FLAME = 400e3
# The most of its heat that a hydrocarbon flame radiates (Mudan and Croce 1988).
MOST_RADIANT = 0.4


def water_pressure_of(air: Air) -> float:
    return float(radiation.mudan_water_pressure(air.temperature, air.relative_humidity))


def density_of(air: Air) -> float:
    return float(ideal_gas_density(AIR_MOLAR_MASS, air.temperature, air.pressure))


def heat_of(substance: Substance, model: str) -> float:
    substance.require_fuel(model)
    return substance["heat_of_combustion"]


def radiant_fraction_of(substance: Substance) -> float:
    if "radiant_fraction" not in substance:
        raise MissingProperty(
            f"{substance.name} has no radiant_fraction. Give one in the effect: from 0.15 to {MOST_RADIANT} is usual."
        )
    return substance["radiant_fraction"]
