"""The ``flash_fire`` effect."""

from dataclasses import replace
from typing import Annotated

import numpy as np
import shapely
from pydantic import StrictBool

from georisk import units
from georisk.arrays import Array
from georisk.findings import RANGE, caution
from georisk.footprints import Traced, Zone, tracing
from georisk.physics.dispersion.atmosphere import INSTANT
from georisk.physics.dispersion.flammable import flammable_ground
from georisk.physics.fire import flash_fire as flame
from georisk.physics.fire import radiation
from georisk.physics.fire.flammability import stoichiometric_fraction
from georisk.scenarios.air import water_pressure_of, wind_at
from georisk.scenarios.effect import Effect, Quantity, figure
from georisk.scenarios.effect_model import EffectModel, Setting
from georisk.scenarios.models.dispersion import concentration, flammable_cloud, total
from georisk.study.fields import Duration, quantity


class FlashFire(EffectModel):
    lfl_fraction: Annotated[float, quantity(units.SHARE, 0.01, 1)] = 1.0
    ignition_time: Duration | None = None
    radiation: StrictBool = False

    needs_cloud = True

    def effect(self, setting: Setting) -> Effect:
        release, drifts, height = setting.release, setting.drifts, setting.receptor_height
        release.substance.require_fuel("flash_fire")
        level = self.lfl_fraction * release.substance["lfl"] / setting.richness
        # A layer that is only knee deep still burns those who stand in it.
        cloud = concentration(setting, INSTANT, or_lower=True)
        when = "all the ground that it ever covers"
        if self.ignition_time is not None:
            clouds, time = [drift.cloud() for drift in drifts], self.ignition_time
            when = f"lit after {time:g} s"

            def at_ignition(x: Array, y: Array, z: Array | float) -> Array:
                return total([part.section(x, z, np.full(np.shape(x), time), or_lower=True)(y) for part in clouds], x)

            def ground() -> tuple[Zone, ...]:
                (x,), (y,) = flammable_ground(clouds, level, height, np.array([time]), or_lower=True)
                return (Traced.along(x, y),) if y.any() else ()

            cloud = replace(
                cloud, value=at_ignition, at_points=at_ignition, flammable_ground=ground if clouds else None
            )
        mass = flammable_cloud(release, drifts, self.ignition_time)[0]
        extent = f"flash fire to {figure(level * 100)} % by volume, {when}"
        description = f"{extent}, with {figure(mass)} kg above the LFL; {cloud.description}"
        cloud = replace(cloud, description=description, fatal_level=level, passage=None)
        return _radiating(cloud, level, setting) if self.radiation else cloud


def _radiating(cloud: Effect, level: float, setting: Setting) -> Effect:
    """A wall of flame, as wide as the cloud, at the cloud's nearest edge for as long as the flame takes to cross it."""
    outline = tracing.outline(cloud.at_height(setting.receptor_height), level)
    if outline.is_empty:
        return Effect(Quantity.HEAT_FLUX, cloud.description, lambda x, y, z: np.zeros(np.shape(x)), 0.0)
    substance, wind, drifts = setting.release.substance, wind_at(setting.weather, 10), setting.drifts
    upwind, _, downwind, half_width = outline.bounds
    middle, history = (upwind + downwind) / 2, max(drifts, key=lambda drift: float(drift.feed.source.mass)).history
    depth, concentration = (
        float(np.interp(max(middle, downwind / 2), history.x, v)) for v in (history.depth, history.concentration)
    )
    stoichiometric = float(stoichiometric_fraction(substance.oxygen_demand()))
    tall = float(flame.raj_emmons_flame_height(depth, concentration, stoichiometric, substance["molar_mass"], wind))
    water = water_pressure_of(setting.weather.air)
    edge = outline.simplify(half_width / 200)

    def flux(x: Array, y: Array, z: float) -> Array:
        gap = shapely.distance(edge, shapely.points(x, y))
        view = np.where(gap > 0, radiation.wall_view_factor(gap, tall, 2 * half_width), 1.0)
        return flame.FLASH_FIRE_EMISSIVE_POWER * view * radiation.pietersen_transmissivity(gap, water)

    caution(
        RANGE("flash-fire-radiation"),
        "Radiation from a flash fire rests on few tests, and the flame is held at its nearest for the whole burn.",
    )
    duration = (downwind - upwind) / float(flame.raj_emmons_flame_speed(wind))
    description = f"{cloud.description}; flame {figure(tall)} m high for {figure(duration)} s"
    return Effect(Quantity.HEAT_FLUX, description, flux, duration, check_distance=cloud.check_distance)
