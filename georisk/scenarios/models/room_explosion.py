"""The ``room_explosion`` effect."""

from georisk.findings import InputError
from georisk.physics.explosion.vapour_cloud_blast import CLOUD_ENERGY_DENSITY
from georisk.scenarios.effect import Effect, figure
from georisk.scenarios.effect_model import EffectModel, Setting
from georisk.scenarios.models.blast import Charge, Strength
from georisk.scenarios.models.burning import heat_of
from georisk.scenarios.models.multi_energy import MultiEnergy


class RoomExplosion(EffectModel):
    """A multi-energy blast of the most fuel that the room holds, as far as its air can burn it."""

    strength: Strength = 7.0

    ignores_weather = True

    def effect(self, setting: Setting) -> Effect:
        release, room = setting.release, setting.release.indoors
        if room is None:
            raise InputError("room_explosion needs a source in a room. Give the source its room.")
        energy = min(room.fuel * heat_of(release.substance, self.model), room.volume * CLOUD_ENERGY_DENSITY)
        origin = f", in a room of {figure(room.volume)} m3 that reaches {figure(room.concentration * 100)} % by volume"
        blast = MultiEnergy(model="multi_energy", strength=self.strength)
        return blast.of_charge(Charge(max(energy, 1.0), 0.0, origin), setting.weather.air)
