"""The ``cloud_explosion`` effect."""

from georisk.findings import UNDERSTATED, caution
from georisk.scenarios.effect import Effect
from georisk.scenarios.effect_model import EffectModel, Setting
from georisk.scenarios.models.blast import Strength
from georisk.scenarios.models.flash_fire import FlashFire
from georisk.scenarios.models.multi_energy import MultiEnergy
from georisk.study.fields import PositiveShare


class CloudExplosion(EffectModel):
    """The drifting cloud burns, and explodes where it lies in congestion; or, given a ``strength``, at its centre."""

    strength: Strength | None = None
    mass_fraction: PositiveShare = 1.0

    needs_cloud = True

    def effect(self, setting: Setting) -> Effect:
        """What can be said of it without the map."""
        if self.strength is not None:
            burnt = MultiEnergy(
                model="multi_energy", fuel="cloud", strength=self.strength, mass_fraction=self.mass_fraction
            )
            return burnt.effect(setting)
        caution(
            UNDERSTATED("congested-blast-not-shown"),
            "An explosion in congestion depends on the wind's direction, so only its burning cloud is given here.",
        )
        return FlashFire(model="flash_fire").effect(setting)
