"""The ``multi_energy`` effect."""

from functools import partial

from georisk.physics.explosion import vapour_cloud_blast as cloud
from georisk.scenarios.effect import Effect, figure
from georisk.scenarios.models.blast import Charge, CloudBlast, Strength, blast
from georisk.study.fields import Energy
from georisk.weather.conditions import Air


class MultiEnergy(CloudBlast):
    strength: Strength
    energy: Energy | None = None

    def of_charge(self, charge: Charge, air: Air) -> Effect:
        return blast(
            f"multi-energy blast of strength {self.strength:g} and {figure(charge.energy / 1e6)} MJ{charge.origin}",
            charge.centre,
            partial(
                cloud.van_den_berg_overpressure, energy=charge.energy, strength=self.strength, ambient=air.pressure
            ),
            partial(cloud.van_den_berg_impulse, energy=charge.energy, strength=self.strength, ambient=air.pressure),
            lambda distance: cloud.check_chart_range(distance, charge.energy, air.pressure, 100),
        )
