"""Discharge, flash and relief."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from georisk import units
from georisk.calculators.base import Answer, Answers, Calculator, InAir, Listed, OfSubstance, absolute, number
from georisk.physics.release import discharge, flashing
from georisk.physics.release.nozzle import Hole
from georisk.physics.release.vessel import Vessel, haque_blowdown
from georisk.scenarios.source.gas_flow import gas_flow
from georisk.scenarios.source.release import flash_fraction
from georisk.scenarios.source.sources import release_from
from georisk.study.fields import (
    Area,
    PositiveShare,
    Size,
    SpecificEnergy,
    Temperature,
    VesselPressure,
    Volume,
    quantity,
)
from georisk.study.sources import GasHole, LiquidHole, TwoPhaseHole


class Discharge(OfSubstance, InAir):
    """Flow through a hole, as liquid, as gas, or flashing (two_phase).

    georisk calc discharge --substance hydrogen --flow gas --diameter "5 mm" --pressure "350 bara"
    """

    name = "discharge"
    flow: Literal["liquid", "gas", "two_phase"]
    diameter: Size
    pressure: VesselPressure
    temperature: Temperature | None = None
    discharge_coefficient: PositiveShare | None = None

    def answers(self) -> Answers:
        kind: Any = {"liquid": LiquidHole, "gas": GasHole, "two_phase": TwoPhaseHole}[self.flow]
        given = {
            key: value for key in ("diameter", "temperature", "discharge_coefficient") if (value := getattr(self, key))
        }
        source = kind(type=f"{self.flow}_hole", pressure=absolute(self.pressure, self.air_pressure), **given)
        release = release_from(source, self.material, self.air)
        assert release.speed is not None
        return {
            "method": Answer(release.method),
            "rate": number(release.rate, "kg/s"),
            "expanded_speed": number(release.speed(), "m/s"),
        }


class Blowdown(OfSubstance, InAir):
    """How a vessel of gas empties through a hole, with no heat from its walls. A study's vessel source has that heat.

    georisk calc blowdown --substance methane --volume "10 m3" --diameter "25 mm" --pressure "60 bara" --times 10,30,60
    """

    name = "blowdown"
    volume: Volume
    diameter: Size
    pressure: VesselPressure
    temperature: Temperature | None = None
    discharge_coefficient: PositiveShare = 1.0
    times: Annotated[list[Annotated[float, quantity(units.TIME)]], Listed] = Field(default=[])

    def answers(self) -> Answers:
        pressure = absolute(self.pressure, self.air_pressure, above=self.air_pressure)
        flow = gas_flow(self.material, pressure, self.temperature or self.air_temperature, self.air_pressure)
        mass, coefficient = self.volume * flow.density, self.discharge_coefficient
        hole, vessel = Hole(self.diameter, coefficient, coefficient), Vessel(self.volume, 0.0)
        out, inside = haque_blowdown(flow.fluid, vessel, hole, mass, flow.entropy, 0.0, self.air_pressure)
        history = {"rate": out.rate, "pressure": out.pressure, "temperature": inside}
        answers = {
            "method": Answer(flow.method),
            "inventory": number(mass, "kg"),
            "first_rate": number(history["rate"][0], "kg/s"),
            "time_to_empty": number(out.duration, "s"),
        }
        for time in self.times:
            for key, unit in {"rate": "kg/s", "pressure": "Pa", "temperature": "K"}.items():
                after = 0.0 if key == "rate" else None
                answers[f"{key}_at_{time:g}_s"] = number(np.interp(time, out.time, history[key], right=after), unit)
            answers[f"released_at_{time:g}_s"] = number(out.released_by(time), "kg")
        return answers


class Flash(OfSubstance, InAir):
    """The part of a liquid that flashes, and the part that stays airborne by each rule.

    georisk calc flash --substance chlorine --temperature "18 degC"
    """

    name = "flash"
    temperature: Temperature
    form: Literal["linear", "exponential"] = "linear"

    def answers(self) -> Answers:
        self.material.require_liquid(self.temperature)
        flashed = flash_fraction(self.material, self.temperature, self.air_pressure, self.form)
        airborne = {
            f"airborne_{name}": number(rule(flashed))
            for name, rule in flashing.AIRBORNE_FRACTIONS.items()
            if name != "none"
        }
        return {"flash_fraction": number(flashed)} | airborne


class Relief(Calculator):
    """Heat input and relief flow of a vessel in a pool fire (NFPA 58).

    georisk calc relief --wetted-area "650 ft2" --environment-factor 0.3 --latent-heat "257 kJ/kg"
    """

    name = "relief"
    wetted_area: Area
    latent_heat: SpecificEnergy
    environment_factor: PositiveShare = 1.0

    def answers(self) -> Answers:
        heat = discharge.nfpa_fire_heat_input(self.wetted_area, self.environment_factor)
        return {"heat_input": number(heat, "W"), "rate": number(heat / self.latent_heat, "kg/s")}
