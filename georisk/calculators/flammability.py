"""Flammability."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from georisk import units
from georisk.calculators.base import Answer, Answers, Calculator, Listed, OfSubstance, absolute, number
from georisk.constants import ATMOSPHERE
from georisk.findings import INPUT, RANGE, UNDERSTATED, UNVERIFIED, InputError, caution
from georisk.physics.fire import flammability as models
from georisk.study.fields import Name, PositiveShare, Temperature, VesselPressure
from georisk.study.substances import HeatCapacityRatio
from georisk.substances import Substance
from georisk.substances.formula import atoms_in

_FRACTION = "by volume"
_AT_ONE_ATMOSPHERE = units.VesselPressure(ATMOSPHERE, gauge=False)


class LeChatelier(Calculator):
    """Flammable limits of a mixture of fuels, from limits of your own.

    georisk calc le-chatelier --amounts 0.8%,2%,0.5% --lfl 1.2%,5.3%,3.1% --ufl 7.5%,15%,32%
    """

    name = "le-chatelier"
    amounts: Annotated[list[PositiveShare], Listed]
    lfl: Annotated[list[PositiveShare], Listed]
    ufl: Annotated[list[PositiveShare], Listed]

    def answers(self) -> Answers:
        return _of_mixture(self.amounts, self.lfl, self.ufl)


def _of_mixture(amounts: list[float], lower: list[float], upper: list[float]) -> Answers:
    if not len(amounts) == len(lower) == len(upper) > 0:
        raise InputError("give one amount and one pair of limits for each fuel.")
    lfl, ufl = (models.le_chatelier_limit(np.array(amounts), np.array(limits)) for limits in (lower, upper))
    answers = {"lfl": number(lfl, _FRACTION), "ufl": number(ufl, _FRACTION)}
    if (fuel := sum(amounts)) < 1 - 1e-9:
        answers["as_given_in_air"] = Answer("too lean" if fuel < lfl else "too rich" if fuel > ufl else "flammable")
    return answers


class FlammableLimits(Calculator):
    """Flammable limits of one or several fuels at a temperature and pressure (Zabetakis, Le Chatelier).

    georisk calc flammable-limits --substances methane,ethane,propane --amounts 1%,2%,3% --temperature "50 degC"
    """

    name = "flammable-limits"
    substances: Annotated[list[Name], Listed]
    amounts: Annotated[list[PositiveShare], Listed] = Field(default=[1.0])
    temperature: Temperature = 298.15
    pressure: VesselPressure = _AT_ONE_ATMOSPHERE
    form: Literal["product", "sum"] = "product"

    def answers(self) -> Answers:
        lower, upper = [], []
        for fuel in map(self._catalogue.find, self.substances):
            fuel.require_fuel(self.name)
            if self.temperature >= (fuel.get("autoignition_temperature") or np.inf):
                caution(INPUT("above-autoignition"), f"{fuel.name} ignites by itself at this temperature.")
            heat = fuel["heat_of_combustion"] * fuel["molar_mass"]
            lfl, ufl = models.zabetakis_limits_at_temperature(
                fuel["lfl"], fuel["ufl"], self.temperature, heat, self.form
            )
            if self.pressure != _AT_ONE_ATMOSPHERE:
                ufl = models.zabetakis_upper_limit_at_pressure(ufl, absolute(self.pressure))
            lower.append(float(lfl))
            upper.append(float(ufl))
        return _of_mixture(self.amounts, lower, upper)


class Jones(Calculator):
    """Rough flammable limits and limiting oxygen from a formula. A known lfl improves the latter.

    georisk calc jones --formula C4H10 --lfl 1.9%
    """

    name = "jones"
    formula: Name
    lfl: PositiveShare | None = None

    def answers(self) -> Answers:
        demand = models.oxygen_demand(atoms_in(self.formula))
        if demand <= 0:
            raise InputError(f"{self.formula} takes up no oxygen, so it is no fuel.")
        lfl, ufl = models.jones_limits(demand)
        return {
            "oxygen_demand": number(demand, "mol/mol"),
            "stoichiometric": number(models.stoichiometric_fraction(demand), _FRACTION),
            "lfl": number(lfl, _FRACTION),
            "ufl": number(ufl, _FRACTION),
            "limiting_oxygen": number(models.bodurtha_limiting_oxygen(self.lfl or lfl, demand), _FRACTION),
        }


class FlashPoint(Calculator):
    """A pure liquid's flash point from its boiling point and chemical group (Satyanarayana and Rao).

    georisk calc flash-point --boiling-point "111 degC" --group hydrocarbons
    """

    name = "flash-point"
    boiling_point: Temperature
    group: Name

    def answers(self) -> Answers:
        caution(
            UNDERSTATED("flash-point-estimated"),
            "An estimated flash point can be 25 K too high, which is on the unsafe side. Prefer a measured one.",
        )
        return {"flash_point": number(models.satyanarayana_rao_flash_point(self.boiling_point, self.group), "K")}


class SolutionFlashPoint(OfSubstance):
    """The flash point of one flammable liquid dissolved in an inert one (Raoult).

    georisk calc solution-flash-point --substance methanol --mole-fraction 0.63
    """

    name = "solution-flash-point"
    mole_fraction: PositiveShare

    def answers(self) -> Answers:
        fuel = self.material
        pressure = models.raoult_flash_pressure(fuel.vapour_pressure(fuel["flash_point"]), self.mole_fraction)
        caution(
            RANGE("raoult-ideal-solution"),
            "Raoult's law is for ideal solutions. An alcohol or ketone in water flashes at a lower temperature.",
        )
        return {"flash_point": number(fuel.boiling_point(float(pressure)), "K")}


class Compression(OfSubstance):
    """The temperature after adiabatic compression, against the substance's autoignition.

    The gas is air unless a heat capacity ratio is given.

    georisk calc compression --substance hexane --temperature "38 degC" --pressure "1 bara" --final-pressure "35 bara"
    """

    name = "compression"
    temperature: Temperature
    pressure: VesselPressure
    final_pressure: VesselPressure
    heat_capacity_ratio: HeatCapacityRatio = 1.4

    def answers(self) -> Answers:
        start, ratio, ignites_at = (
            absolute(self.pressure),
            self.heat_capacity_ratio,
            self.material["autoignition_temperature"],
        )
        final = models.poisson_compression_temperature(self.temperature, start, absolute(self.final_pressure), ratio)
        return {
            "final_temperature": number(final, "K"),
            "autoignition_temperature": number(ignites_at, "K"),
            "autoignites": Answer("yes" if final >= ignites_at else "no"),
            "pressure_to_autoignite": number(start * (ignites_at / self.temperature) ** (ratio / (ratio - 1)), "Pa"),
        }


def flammability_diagram(fuel: Substance) -> dict[str, Any]:
    """What the triangular diagram shows."""
    fuel.require_fuel("a flammability diagram")
    demand, lfl, ufl = fuel.oxygen_demand(), fuel["lfl"], fuel["ufl"]
    if "limiting_oxygen" not in fuel:
        caution(
            UNVERIFIED("limiting-oxygen-estimated"),
            f"The limiting oxygen of {fuel.name} is estimated from its LFL, which is not always on the safe side.",
        )
    oxygen = fuel.get("limiting_oxygen") or float(models.bodurtha_limiting_oxygen(lfl, demand))
    in_oxygen = (fuel["lfl_in_oxygen"], fuel["ufl_in_oxygen"]) if "lfl_in_oxygen" in fuel else None
    region = models.flammable_region(lfl, ufl, oxygen, demand, in_oxygen)
    return {
        "name": fuel.name,
        "lfl": lfl,
        "ufl": ufl,
        "limiting_oxygen": oxygen,
        "oxygen_demand": demand,
        "region": region,
    }
