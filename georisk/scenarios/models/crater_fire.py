"""The ``crater_fire`` effect."""

from dataclasses import replace
from typing import Any

import numpy as np

from georisk.arrays import Array
from georisk.findings import cautions_to
from georisk.physics.fire.fireball import roberts_fireball
from georisk.physics.release.outflow import Outflow
from georisk.scenarios.effect import Effect
from georisk.scenarios.effect_model import EffectModel, Setting
from georisk.scenarios.models.fireball import Fireball
from georisk.scenarios.models.jet_fire import JetFire
from georisk.scenarios.source.release import FLAME_SECONDS
from georisk.study.fields import PositiveShare

# A burn goes with this power of the heat flux.
_DOSE = 4 / 3


class CraterFire(EffectModel):
    """A ruptured pipeline that is lit at once: a fireball, and then a jet fire from its crater.

    The fireball holds what leaves while it burns. The flux is the steady one with the dose of the first 20 s.
    """

    mass_fraction: PositiveShare = 1.0

    def effect(self, setting: Setting) -> Effect:
        release, rate = setting.release, setting.release.flow("crater_fire")
        speed = release.speed() if release.speed else 0.0
        flow = release.history or Outflow.steady(rate, release.duration or 1e6, np.nan, release.temperature, 1.0, speed)
        seconds = FLAME_SECONDS
        with cautions_to(lambda message: None):
            for _ in range(12):
                mass = float(flow.released_by(seconds))
                seconds = float(roberts_fireball(mass * self.mass_fraction).duration)
        # A gas has none of the soot and spray of a BLEVE, for which the fireball's usual share of the heat holds.
        own = None if release.is_liquid else release.substance.get("radiant_fraction")
        radiates: dict[str, Any] = {"radiant_fraction": own} if own else {}
        burst = replace(release, rate=None, mass=mass, history=None)
        ball = Fireball(model="fireball", mass_fraction=self.mass_fraction, **radiates).effect(
            replace(setting, given_release=burst)
        )
        if seconds >= flow.duration * (1 - 1e-6):
            return ball
        rest = release.following(flow.since(seconds))
        rest = rest if release.speed else replace(rest, speed=None)
        jet = JetFire(model="jet_fire", mass_fraction=self.mass_fraction).effect(replace(setting, given_release=rest))
        first = ball.duration or seconds
        later = min(max(FLAME_SECONDS - first, 0), jet.duration or np.inf)

        def flux(x: Array, y: Array, z: float) -> Array:
            dose = first * ball.value(x, y, z) ** _DOSE + later * jet.value(x, y, z) ** _DOSE
            return (dose / (first + later)) ** (1 / _DOSE)

        description = f"{ball.description}; then a {jet.description}"
        return replace(jet, description=description, value=flux, duration=first + (jet.duration or 0), flame=ball.flame)
