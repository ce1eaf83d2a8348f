"""The ``tnt`` effect."""

from typing import Annotated, Literal

from georisk import units
from georisk.findings import INPUT, UNDERSTATED, caution
from georisk.physics.explosion import tnt
from georisk.scenarios.effect import Effect, figure
from georisk.scenarios.models.blast import Charge, CloudBlast, blast
from georisk.study.fields import Mass, PositiveShare, quantity
from georisk.weather.conditions import Air

# Crowl and Louvar's choice for an unconfined cloud.
_USUAL_EFFICIENCY = 0.02


class Tnt(CloudBlast):
    efficiency: PositiveShare | None = None
    curve: Literal["kingery_bulmash", "kinney_graham", "crowl_louvar"] = "kingery_bulmash"
    tnt_mass: Mass | None = None
    tnt_energy: Annotated[float, quantity(units.SPECIFIC_ENERGY, 4e6, 5e6)] | None = None

    def of_charge(self, charge: Charge, air: Air) -> Effect:
        if self.tnt_mass is None and self.efficiency is None:
            caution(
                INPUT("tnt-efficiency-assumed"),
                f"The TNT efficiency is not given, so {_USUAL_EFFICIENCY} is used. "
                "Values up to 0.1 are usual for congested plant.",
            )
        if self.curve == "kinney_graham":
            caution(
                UNDERSTATED("free-air-blast-curve"),
                "Kinney and Graham's curve is for free air, and understates an explosion on the ground.",
            )
        mass = self.tnt_mass or float(
            tnt.brasie_tnt_mass(
                1.0, charge.energy, self.efficiency or _USUAL_EFFICIENCY, self.tnt_energy or tnt.TNT_ENERGY
            )
        )
        return blast(
            f"{figure(mass)} kg of TNT ({self.curve}){charge.origin}",
            charge.centre,
            lambda distance: tnt.TNT_CURVES[self.curve](distance, mass, air.pressure),
            lambda distance: tnt.kingery_bulmash_impulse(distance, mass, air.pressure),
            lambda distance: tnt.check_tnt_range(distance, mass),
        )
