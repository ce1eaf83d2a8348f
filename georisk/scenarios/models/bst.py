"""The ``bst`` effect: Baker, Strehlow and Tang's blast."""

from functools import partial
from typing import Annotated, Literal, Self

from pydantic import model_validator

from georisk import units
from georisk.findings import RANGE, InputError, caution
from georisk.physics.explosion import vapour_cloud_blast as cloud
from georisk.scenarios.effect import Effect, figure
from georisk.scenarios.models.blast import Charge, CloudBlast, blast
from georisk.study.fields import Energy, Spec, lenient, quantity
from georisk.weather.conditions import Air

Grade = Literal["low", "medium", "high"]


class FlameSpeed(Spec):
    """Given outright, or looked up from the plant and the fuel."""

    flame_mach: Annotated[float, quantity(units.NUMBER, 0.01, 5.2)] | None = None
    confinement: Annotated[Literal["2D", "2.5D", "3D"], lenient(str.upper)] | None = None
    congestion: Grade | None = None
    reactivity: Grade | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        described = [self.confinement, self.congestion, self.reactivity]
        if any(described) if self.flame_mach else not all(described):
            raise InputError("give either flame_mach, or all of confinement, congestion and reactivity.")
        return self


def flame_mach(spec: FlameSpeed) -> float:
    mach = spec.flame_mach or cloud.pierorazio_flame_mach(
        str(spec.confinement), str(spec.congestion), str(spec.reactivity)
    )
    if mach < 0.2:
        caution(
            RANGE("bst-slow-flame"),
            "The Baker-Strehlow-Tang curves are scaled down from Mach 0.2 for this slower flame.",
        )
    return mach


class Bst(CloudBlast, FlameSpeed):
    energy: Energy | None = None

    def of_charge(self, charge: Charge, air: Air) -> Effect:
        mach = flame_mach(self)
        return blast(
            f"Baker-Strehlow-Tang blast at Mach {mach:g} of {figure(charge.energy / 1e6)} MJ{charge.origin}",
            charge.centre,
            partial(cloud.tang_baker_overpressure, energy=charge.energy, flame_mach=mach, ambient=air.pressure),
            partial(cloud.tang_baker_impulse, energy=charge.energy, flame_mach=mach, ambient=air.pressure),
            lambda distance: cloud.check_chart_range(distance, 2 * charge.energy, air.pressure, 10),
        )
