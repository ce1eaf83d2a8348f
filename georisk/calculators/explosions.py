"""Explosions."""

from typing import Annotated

from georisk import units
from georisk.calculators.base import Answer, Answers, Calculator, Distance, InAir, OfSubstance, absolute, number
from georisk.constants import ATMOSPHERE
from georisk.findings import InputError
from georisk.physics.explosion import confined_explosion as confined
from georisk.physics.explosion import fragments, tnt, vessel_burst
from georisk.physics.explosion import vapour_cloud_blast as cloud
from georisk.scenarios.models.blast import EnergyMethod, Strength, VesselShape
from georisk.scenarios.models.bst import FlameSpeed, flame_mach
from georisk.study.fields import (
    Energy,
    Mass,
    Name,
    PositiveNumber,
    PositiveShare,
    Temperature,
    VesselPressure,
    Volume,
    quantity,
)


class Tnt(InAir):
    """Blast from a mass of TNT; or of a fuel, if its substance and an efficiency are given.

    georisk calc tnt --substance methane --mass "1 t" --efficiency 0.02 --distance "50 m"
    """

    name = "tnt"
    mass: Mass
    distance: Distance
    substance: Name | None = None
    efficiency: PositiveShare | None = None

    def answers(self) -> Answers:
        if (self.substance is None) != (self.efficiency is None):
            raise InputError(
                "for a fuel give both its substance and an efficiency, from 0.01 to 0.1; for TNT give neither."
            )
        mass = self.mass
        if self.substance and self.efficiency:
            fuel = self._catalogue.find(self.substance)
            fuel.require_fuel(self.name)
            mass = float(tnt.brasie_tnt_mass(mass, fuel["heat_of_combustion"], self.efficiency))
        scaled, where = tnt.scaled_distance(self.distance, mass), (self.distance, mass, self.air_pressure)
        tnt.check_tnt_range(self.distance, mass)
        return {
            "tnt_mass": number(mass, "kg"),
            "scaled_distance": number(scaled, "m/kg^(1/3)"),
            **{f"overpressure_{name}": number(curve(*where), "Pa") for name, curve in tnt.TNT_CURVES.items()},
            "impulse": number(tnt.kingery_bulmash_impulse(*where), "Pa s"),
            "duration": number(tnt.kingery_bulmash_duration(*where), "s"),
        }


class CloudCharge(InAir):
    distance: Distance
    energy: Energy | None = None
    volume: Volume | None = None

    @property
    def joules(self) -> float:
        if (self.energy is None) == (self.volume is None):
            raise InputError("give one of energy and volume, the congested volume that the cloud fills.")
        return self.energy or cloud.CLOUD_ENERGY_DENSITY * (self.volume or 0)


class MultiEnergy(CloudCharge):
    """Blast by the TNO multi-energy method, from an energy or from a congested volume at 3.5 MJ/m3.

    georisk calc multi-energy --energy "221 GJ" --strength 10 --distance "131 m"
    """

    name = "multi-energy"
    strength: Strength

    def answers(self) -> Answers:
        where = (self.distance, self.joules, self.strength, self.air_pressure)
        cloud.check_chart_range(self.distance, self.joules, self.air_pressure, 100)
        return {
            "overpressure": number(cloud.van_den_berg_overpressure(*where), "Pa"),
            "duration": number(cloud.van_den_berg_duration(*where), "s"),
            "impulse": number(cloud.van_den_berg_impulse(*where), "Pa s"),
        }


class Bst(CloudCharge, FlameSpeed):
    """Blast on the ground by the Baker-Strehlow-Tang method, at a flame speed given or looked up.

    georisk calc bst --volume "5000 m3" --confinement 2.5D --congestion high --reactivity medium --distance "100 m"
    """

    name = "bst"

    def answers(self) -> Answers:
        where = (self.distance, self.joules, flame_mach(self), self.air_pressure)
        cloud.check_chart_range(self.distance, 2 * self.joules, self.air_pressure, 10)
        return {
            "flame_mach": number(where[2]),
            "overpressure": number(cloud.tang_baker_overpressure(*where), "Pa"),
            "impulse": number(cloud.tang_baker_impulse(*where), "Pa s"),
        }


class VesselBurst(OfSubstance, InAir):
    """The energy of a bursting vessel of gas by each method, the shock at its wall, and the blast at a distance.

    georisk calc vessel-burst --substance nitrogen --volume "10 m3" --pressure "50 barg" --distance "30 m"
    """

    name = "vessel-burst"
    volume: Volume
    pressure: VesselPressure
    temperature: Temperature | None = None
    distance: Distance | None = None
    shape: VesselShape = "sphere"
    energy_method: EnergyMethod = "brode"

    def answers(self) -> Answers:
        gas, ambient, temperature = self.material, self.air_pressure, self.temperature or self.air_temperature
        pressure, ratio = absolute(self.pressure, ambient, above=ambient), gas.heat_capacity_ratio(temperature)
        energies = vessel_burst.burst_energies(pressure, self.volume, ambient, ratio)
        shock = vessel_burst.prugh_surface_pressure(
            pressure, temperature, gas["molar_mass"], ratio, ambient, self.air_temperature
        )
        energy, surface = energies[self.energy_method], shock - ambient
        answers = {f"energy_{name}": number(value, "J") for name, value in energies.items()}
        answers |= {"tnt_mass": number(energy / tnt.TNT_ENERGY, "kg"), "surface_overpressure": number(surface, "Pa")}
        if self.distance is not None:
            virtual = vessel_burst.prugh_virtual_distance(energy, self.volume, surface, ambient)
            answers["overpressure"] = number(
                vessel_burst.prugh_overpressure(self.distance, energy, virtual, surface, self.shape, ambient), "Pa"
            )
        return answers


class Fragments(Calculator):
    """The number and range of fragments from a vessel of LPG, their range from TNT, and the TNT from a range.

    georisk calc fragments --volume "1000 m3" --mass "400 t" --distance "500 m"
    """

    name = "fragments"
    volume: Volume | None = None
    mass: Mass | None = None
    tnt_mass: Mass | None = None
    distance: Distance | None = None

    def answers(self) -> Answers:
        if not (self.volume or self.tnt_mass or self.distance) or (self.mass and not self.volume):
            raise InputError("give a volume (with the mass in it, for the range), a tnt_mass or a distance.")
        answers = {}
        if self.volume:
            answers["count"] = number(fragments.holden_reeves_fragment_count(self.volume))
            if self.mass:
                answers["range_birk"] = number(fragments.birk_fragment_range(self.mass, self.volume), "m")
        if self.tnt_mass:
            answers["range_clancey"] = number(fragments.clancey_fragment_range(self.tnt_mass), "m")
        if self.distance:
            answers["share_landing_within"] = number(fragments.holden_reeves_share_within(self.distance))
            answers["tnt_mass_for_that_range"] = number(fragments.clancey_charge(self.distance), "kg")
        return answers


class ConfinedExplosion(Calculator):
    """The pressure that a deflagration reaches in a closed vessel. The ratio is of moles after to moles before.

    georisk calc confined-explosion --pressure "1 bara" --temperature "298 K" --flame-temperature "2600 K"
    """

    name = "confined-explosion"
    pressure: VesselPressure
    temperature: Temperature
    flame_temperature: Temperature
    mole_ratio: PositiveNumber = 1.0

    def answers(self) -> Answers:
        final = confined.lees_maximum_pressure(
            absolute(self.pressure), self.temperature, self.flame_temperature, self.mole_ratio
        )
        return {"maximum_pressure": number(final, "Pa")}


class CubicLaw(Calculator):
    """The fastest rise of pressure in a vessel from KG or KSt, or that index from a test's rise; and a dust's class.

    A pressure before ignition scales the rise, and a maximum_pressure measured from one atmosphere.

    georisk calc cubic-law --index "200 bar m/s" --volume "8 m3"
    """

    name = "cubic-law"
    volume: Volume
    index: Annotated[float, quantity(units.DEFLAGRATION_INDEX, 0, 1e9)] | None = None
    pressure_rise: Annotated[float, quantity(units.Kind("rise of pressure", "Pa/s", "500 bar/s"), 0, 1e11)] | None = (
        None
    )
    pressure: VesselPressure | None = None
    maximum_pressure: VesselPressure | None = None

    def answers(self) -> Answers:
        if (self.index is None) == (self.pressure_rise is None):
            raise InputError("give one of index and pressure_rise.")
        index = self.index or float(confined.bartknecht_index(self.pressure_rise or 0, self.volume))
        if 0 < index < 1e4:
            raise InputError(f"an index of {index:g} Pa m/s is far too low. Write its unit, like 200 bar m/s.")
        start = absolute(self.pressure) if self.pressure else ATMOSPHERE
        answers = {
            "index": number(index, "Pa m/s"),
            "pressure_rise": number(
                confined.at_initial_pressure(confined.bartknecht_pressure_rise(index, self.volume), start), "Pa/s"
            ),
            "class_if_dust": Answer(confined.st_class(index)),
        }
        if self.maximum_pressure:
            answers["maximum_pressure"] = number(
                confined.at_initial_pressure(absolute(self.maximum_pressure), start), "Pa"
            )
        return answers
