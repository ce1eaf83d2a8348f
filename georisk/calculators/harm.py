"""Harm to people and things."""

from typing import Annotated

import numpy as np

from georisk import units
from georisk.calculators.base import Answer, Answers, Calculator, Distance, InAir, OfSubstance, Overpressure, number
from georisk.findings import InputError
from georisk.harm import damage, evasion
from georisk.harm.physical import physical_probits
from georisk.harm.probit import finney_probability, finney_probit
from georisk.harm.toxic import probit_sets, published_probit
from georisk.physics.release.gases import ideal_gas_density
from georisk.scenarios.vulnerability.thresholds import volume_fraction
from georisk.study.fields import Duration, Name, quantity
from georisk.study.harm import AirChanges
from georisk.study.substances import HeatFlux


class Probit(Calculator):
    """A probability from a probit, or a probit from a probability.

    georisk calc probit --probability 1%
    """

    name = "probit"
    probit: Annotated[float, quantity(units.NUMBER, -100, 100)] | None = None
    probability: Annotated[float, quantity(units.SHARE, 1e-12, 1 - 1e-12)] | None = None

    def answers(self) -> Answers:
        if self.probit is not None and self.probability is None:
            return {"probability": number(finney_probability(self.probit))}
        if self.probability is not None and self.probit is None:
            return {"probit": number(finney_probit(self.probability))}
        raise InputError("give one of probit and probability.")


class Toxic(OfSubstance, InAir):
    """Lethal concentrations by every published probit, and the lethality of one outdoors and indoors.

    georisk calc toxic --substance chlorine --exposure "10 min" --concentration "433 ppm" --air-changes 1
    """

    name = "toxic"
    exposure: Duration
    concentration: Name | None = None
    air_changes: AirChanges | None = None
    stay: Duration = 1800.0

    def answers(self) -> Answers:
        gas, answers = self.material, {}
        if not probit_sets(gas.name):
            raise InputError(f"there is no toxic probit for {gas.name}.")
        density = float(ideal_gas_density(gas["molar_mass"], self.air_temperature, self.air_pressure))
        fraction = self.concentration and volume_fraction(self.concentration, density)
        if fraction and not 0 < fraction <= 1:
            raise InputError(f"{self.concentration} is no possible concentration. Give one from nothing to pure gas.")
        for source in probit_sets(gas.name):
            probit = published_probit(gas.name, source)
            for label, share in (("lc01", 0.01), ("lc50", 0.5)):
                answers[f"{label}_{source}"] = number(
                    probit.lethal_fraction(share, self.exposure, density) * 1e6, "ppm"
                )
            if fraction:
                answers[f"lethality_{source}"] = number(probit.lethality(fraction, self.exposure, density))
            if fraction and self.air_changes:
                seconds = evasion.indoor_equivalent_exposure(
                    self.exposure, self.air_changes, probit.n, max(self.stay, self.exposure)
                )
                answers[f"lethality_indoors_{source}"] = number(probit.lethality(fraction, seconds, density))
        if fraction and self.air_changes:
            answers["peak_indoors"] = number(
                fraction * 1e6 * evasion.indoor_peak(self.exposure, self.air_changes), "ppm"
            )
        return answers


class Heat(Calculator):
    """What a heat flux does. Given the distance from the fire, people run from it after a delay.

    georisk calc heat --flux "12.5 kW/m2" --exposure "20 s"
    """

    name = "heat"
    flux: HeatFlux
    exposure: Duration
    distance: Distance | None = None
    speed: Annotated[float, quantity(units.SPEED, 0.01, 10)] = 4.0
    delay: Annotated[float, quantity(units.TIME)] = 5.0

    def answers(self) -> Answers:
        seconds = (
            self.exposure
            if self.distance is None
            else evasion.tno_escape_exposure(self.distance, self.exposure, self.speed, self.delay)
        )
        pain = float(damage.api_time_to_pain(self.flux))
        return {
            "effective_exposure": number(seconds, "s"),
            "thermal_dose": number((self.flux / 1000) ** (4 / 3) * seconds, "(kW/m2)^(4/3) s"),
            **{
                name: number(probit.of_heat(self.flux, seconds)) for name, probit in physical_probits(heat=True).items()
            },
            "time_to_pain": number(pain, "s") if np.isfinite(pain) else Answer("over a minute"),
            "effect": Answer(damage.world_bank_radiation_effect(self.flux)),
            "flare_design": Answer(damage.api_flare_allowance(self.flux)),
        }


class BlastDamage(Calculator):
    """What a side-on overpressure does to people, buildings and equipment. An impulse adds the probits that need it.

    georisk calc blast-damage --overpressure "3 psi" --impulse "300 Pa s"
    """

    name = "blast-damage"
    overpressure: Overpressure
    impulse: Annotated[float, quantity(units.IMPULSE, 1e-3, 1e7)] | None = None

    def answers(self) -> Answers:
        probits = {
            name: probit
            for name, probit in physical_probits(heat=False).items()
            if self.impulse or not probit.needs_impulse
        }
        return {
            **{
                name: number(probit.of_blast(self.overpressure, self.impulse or np.nan))
                for name, probit in probits.items()
            },
            "buildings": Answer(damage.clancey_building_damage(self.overpressure)),
            **{item: Answer(harm) for item, harm in damage.equipment_damage(self.overpressure).items()},
        }
