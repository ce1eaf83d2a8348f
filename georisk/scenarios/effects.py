"""Which model serves each ``effect`` of a study."""

from dataclasses import dataclass

from georisk.findings import INPUT, UNDERSTATED, InputError, caution
from georisk.harm.toxic import probit_sets
from georisk.scenarios.clouds import Clouds
from georisk.scenarios.effect import Effect, figure
from georisk.scenarios.models import blasts, dispersion, fireballs, jet_fires, plumes, pool_fires
from georisk.scenarios.source.release import Release
from georisk.scenarios.vulnerability.thresholds import limits_of
from georisk.study import effects
from georisk.weather.conditions import WeatherClass


@dataclass(frozen=True)
class Setting:
    """What a model may draw on besides its own keys."""

    given_release: Release | None
    weather: WeatherClass
    clouds: Clouds
    receptor_height: float

    def release(self, model: str) -> Release:
        if self.given_release is None:
            raise InputError(f"{model} needs the incident's substance and source. Add them.")
        return self.given_release


def ignores_weather(spec: effects.Effect) -> bool:
    return not needs_cloud(spec) and isinstance(spec, effects.Fireball | effects.Burst | effects.CloudBlast)


def needs_cloud(spec: effects.Effect | None) -> bool:
    return (
        isinstance(spec, effects.Dispersion | effects.FlashFire | effects.CloudExplosion)
        or getattr(spec, "fuel", None) == "cloud"
    )


def effect_of(spec: effects.Effect, setting: Setting, has_harm: bool = False) -> Effect:
    weather = setting.weather
    if isinstance(spec, effects.CloudExplosion):
        spec = _on_its_own(spec)
    if isinstance(spec, effects.Tnt | effects.MultiEnergy | effects.Bst):
        return _cloud_blast(spec, setting)
    release = setting.release(spec.model)
    match spec:
        case effects.GaussianPlume():
            return plumes.gaussian_plume(spec, release, weather)
        case effects.BritterMcQuaid():
            return plumes.britter_mcquaid(release, weather)
        case effects.Dispersion():
            parts = [release.substance, *(part for part, _ in release.substance.parts)]
            toxic = has_harm or any(probit_sets(part.name) or limits_of(part) for part in parts)
            return dispersion.dispersion(spec, release, weather, setting.clouds.of(release, weather), toxic)
        case effects.FlashFire():
            return dispersion.flash_fire(
                spec, release, weather, setting.clouds.of(release, weather), setting.receptor_height
            )
        case effects.Fireball():
            return fireballs.fireball(spec, release, weather)
        case effects.PoolFire():
            return pool_fires.pool_fire(spec, release, weather)
        case effects.JetFire():
            return jet_fires.jet_fire(spec, release, weather)
        case effects.VesselBurst() | effects.BleveBlast():
            return blasts.burst(spec, release, weather.air)


def _on_its_own(spec: effects.CloudExplosion) -> effects.FlashFire | effects.MultiEnergy:
    """What can be said of it without the map."""
    if spec.strength is not None:
        return effects.MultiEnergy(
            model="multi_energy", fuel="cloud", strength=spec.strength, mass_fraction=spec.mass_fraction
        )
    caution(
        UNDERSTATED("congested-blast-not-shown"),
        "An explosion in congestion depends on the wind's direction, so only its burning cloud is given here.",
    )
    return effects.FlashFire(model="flash_fire")


def _cloud_blast(spec: effects.Tnt | effects.MultiEnergy | effects.Bst, setting: Setting) -> Effect:
    given = spec.tnt_mass if isinstance(spec, effects.Tnt) else spec.energy
    charge = blasts.Charge(given, spec.offset or 0.0) if given else _charge_of_fuel(spec, setting)
    if charge.energy < 1:
        caution(
            INPUT("nothing-flammable-when-lit"),
            "No part of the cloud is flammable when it is lit, so it does not explode.",
        )
        return blasts.no_blast(charge)
    if isinstance(spec, effects.Tnt):
        return blasts.tnt_blast(spec, charge, setting.weather.air)
    if isinstance(spec, effects.MultiEnergy):
        return blasts.multi_energy(spec, charge, setting.weather.air)
    return blasts.bst(spec, charge, setting.weather.air)


def _charge_of_fuel(spec: effects.Tnt | effects.MultiEnergy | effects.Bst, setting: Setting) -> blasts.Charge:
    release = setting.release(f"{spec.model} without its own {'tnt_mass' if spec.model == 'tnt' else 'energy'}")
    release.substance.require_fuel(spec.model)
    heat = spec.mass_fraction * release.substance["heat_of_combustion"]
    if spec.fuel == "release":
        return blasts.Charge(release.whole_mass(spec.model) * heat, spec.offset or 0.0)
    drifts = setting.clouds.of(release, setting.weather)
    mass, centre, time = dispersion.flammable_cloud(release, drifts, spec.ignition_time)
    origin = f", from {figure(mass)} kg of flammable cloud after {figure(time)} s"
    return blasts.Charge(mass * heat, centre if spec.offset is None else spec.offset, origin)
