"""What the models say of one outcome in one state of the air, as plain data that can be stored and sent."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from georisk.findings import INPUT, UNDERSTATED, Caution, InputError, caution, cautions_to, some_of
from georisk.footprints import EVERYONE, Term, Zone
from georisk.footprints.cloud import FlammableCloud
from georisk.footprints.terms import together
from georisk.physics.dispersion.atmosphere import INSTANT
from georisk.scenarios.consequence import Consequence
from georisk.scenarios.delayed import BlastRule, blast_rules, open_blast, staged_cloud
from georisk.scenarios.effect import Effect, Quantity, figure
from georisk.scenarios.loads import Load, load_of
from georisk.scenarios.models import dispersion
from georisk.scenarios.models.cloud_explosion import CloudExplosion
from georisk.scenarios.models.flash_fire import FlashFire
from georisk.scenarios.vulnerability.harm import Terms
from georisk.study.zones import SizedByModel, extent_of
from georisk.weather.rose import Steering

_LADDER = (10 ** (np.arange(-8, 25) / 6)).round(6).tolist()


class SourceTerm(NamedTuple):
    """In SI. ``rate`` is None for a release that comes at once."""

    substance: str
    method: str
    rate: float | None
    mass: float | None
    duration: float | None


class Explosion(NamedTuple):
    """How a cloud explodes: at its centre with a ``strength``, or else in congestion."""

    strength: float | None
    mass_fraction: float
    rules: tuple[BlastRule, ...]


@dataclass(frozen=True, eq=False)
class Modelled:
    """``terms`` is the lethality. An outcome that burns the drifting cloud has it for each of the cloud's stages.

    ``too_near`` lists warnings, each with the distance within which a receptor or person brings it on.
    ``leading`` is the position, among the outcome's effects, of the one that kills farthest.
    """

    source: SourceTerm | None
    effect: str | None
    harm: str
    terms: Terms
    bearing: float | None = None
    cloud: FlammableCloud | None = None
    stages: tuple[Terms, ...] | None = None
    explosion: Explosion | None = None
    loads: tuple[Load, ...] = ()
    too_near: tuple[tuple[Caution, float], ...] = ()
    steering: Steering | None = None
    leading: int = 0

    @property
    def reach(self) -> float:
        """In metres, leaving out blasts in congestion."""
        return max((footprint.reach for terms in self.stages or [self.terms] for footprint, _ in terms), default=0.0)


class _Part(NamedTuple):
    """One effect of an outcome."""

    effect: Effect
    harm: str
    terms: Terms
    load: Load | None


def modelled(consequence: Consequence, with_loads: bool) -> Modelled:
    outcome, release = consequence.outcome, consequence.release
    source = None
    if release is not None:
        outdoors = release.outdoors
        source = SourceTerm(release.substance.name, outdoors.method, outdoors.rate, release.mass, outdoors.lasts)
    if (evasions := outcome.harm and outcome.harm.evasions) and (outcome.zone or consequence.method.shelter == "none"):
        caution(
            INPUT("evasion-has-no-effect"),
            f"{some_of(evasions)} under harm changes nothing for a zone, or with shelter: none.",
        )
    lit, unlit = consequence.incident.after_ignition
    cloud = _cloud(consequence) if outcome.is_explosion or outcome.id in lit | unlit else None
    if outcome.zone is not None:
        effect = consequence.effect
        if effect is not None and not isinstance(extent_of(outcome.zone), SizedByModel):
            caution(
                INPUT("fixed-zone-overrides-effect"),
                "The zone has a fixed size, so risk comes from the zone alone and not from the effect.",
            )
        terms = () if consequence.zone is None else ((consequence.zone, EVERYONE),)
        load = _load(consequence, ()) if with_loads and effect else None
        description, harm = None if effect is None else effect.description, consequence.harm_description()
        return Modelled(source, description, harm, terms, consequence.bearing, cloud, loads=(load,) if load else ())
    burns_cloud = outcome.is_explosion or (outcome.id in lit and outcome.effect == FlashFire(model="flash_fire"))
    parts = [_part(part, with_loads) for part in consequence.parts()[burns_cloud:]]
    joined, stages, explosion = [part.terms for part in parts], None, None
    descriptions, harms = [part.effect.description for part in parts], [part.harm for part in parts]
    checked = [(part.effect, _reach(part.terms)) for part in parts]
    if burns_cloud:
        assert cloud is not None
        stages, explosion, effect, description, harm = _burning(consequence, cloud, joined)
        descriptions, harms, checked = [description, *descriptions], [harm, *harms], [(effect, cloud.reach), *checked]
    bearing = _bearing([effect for effect, _ in checked])
    drifting = max((reach for effect, reach in checked if effect.quantity is Quantity.CONCENTRATION), default=0.0)
    return Modelled(
        source,
        "; with ".join(descriptions),
        "; ".join(dict.fromkeys(harms)),
        stages[cloud.largest] if stages and cloud else together(joined) if joined else (),
        bearing,
        cloud,
        stages,
        explosion,
        tuple(part.load for part in parts if part.load),
        tuple(warning for effect, reach in checked if reach for warning in _near_warnings(effect, reach)),
        consequence.steering(drifting) if bearing is None else None,
        max(range(len(checked)), key=lambda i: checked[i][1]),
    )


def _bearing(joined: list[Effect]) -> float | None:
    """Effects of one accident are laid out together. Those that are the same all round fit any bearing."""
    bearings = [effect.bearing for effect in joined if effect.centre != 0] or [joined[0].bearing]
    if len(set(bearings)) > 1:
        way = "turn with the wind" if bearings[0] is None else f"point at {bearings[0]:g}°"
        message = f"Effects joined by also do not point the same way, and are all taken to {way}. Make them outcomes."
        caution(UNDERSTATED("mixed-bearings"), message)
    return bearings[0]


def _reach(terms: Terms) -> float:
    return max((footprint.reach for footprint, shares in terms if shares.unprotected), default=0.0)


def _part(consequence: Consequence, with_loads: bool) -> _Part:
    def work() -> _Part:
        assert consequence.effect is not None
        terms = consequence.harm.terms()
        fatal = tuple(footprint for footprint, _ in terms if isinstance(footprint, Zone))
        load = _load(consequence, fatal) if with_loads else None
        return _Part(consequence.effect, consequence.harm.description, terms, load)

    return consequence.once(work)


def _load(consequence: Consequence, fatal: tuple[Zone, ...]) -> Load | None:
    effect, spec = consequence.effect, consequence.outcome.effect
    assert effect is not None and spec is not None
    if effect.fatal_level or effect.quantity is Quantity.LETHALITY:
        return None
    return load_of(effect, spec.model, consequence.method.receptor_height, fatal)


def _cloud(consequence: Consequence) -> FlammableCloud:
    setting = consequence.setting
    if (key := (setting.release, setting.weather, setting.richness)) not in consequence.known:
        consequence.known[key] = staged_cloud(
            setting.release, setting.drifts, setting.receptor_height, setting.weather.air, setting.richness
        )
    return consequence.known[key]


def _burning(
    consequence: Consequence, cloud: FlammableCloud, others: list[Terms]
) -> tuple[tuple[Terms, ...], Explosion | None, Effect, str, str]:
    """Each stage's terms, the explosion, the cloud's effect, and words for the model and the harm."""
    setting, spec = consequence.setting, consequence.outcome.effect
    if (key := (setting.release, setting.weather, "effect")) not in consequence.known:
        consequence.known[key] = dispersion.concentration(setting, INSTANT)
    effect, harm, name, explosion = consequence.known[key], "everyone in the cloud dies", "flash fire", None
    if isinstance(spec, CloudExplosion):
        factor, is_sheltered = consequence.factors.get(spec.model, 1.0), consequence.method.shelter != "none"
        rules = tuple(BlastRule(at / factor, shares) for at, shares in blast_rules(consequence.rules, is_sheltered))
        explosion = Explosion(spec.strength, spec.mass_fraction, rules)
        harm += f", and from {rules[0].overpressure / 1000:.3g} kPa"
        where = f"of strength {spec.strength:g} at its centre" if spec.strength else "where it lies in congestion"
        name += f", with a multi-energy blast {where},"
        if not spec.strength and any(zone.is_lopsided for terms in others for zone, _ in terms):
            raise InputError("an explosion in congestion cannot take a lopsided effect under also. Make it an outcome.")
    stages = []
    for stage in cloud.stages:
        # Outcomes that burn alike share their footprints, and so the engine's work on them.
        if (
            alike := (stage, explosion if explosion and explosion.strength else None, *others)
        ) not in consequence.known:
            blast: list[Term] = []
            if explosion and explosion.strength:
                ambient = setting.weather.air.pressure
                blast = open_blast(stage, explosion.mass_fraction, explosion.strength, explosion.rules, ambient)
            consequence.known[alike] = together([[(stage.zone, EVERYONE)], *filter(None, [blast, *others])])
        stages.append(consequence.known[alike])
    times = " or ".join(figure(stage.time) for stage in cloud.stages)
    when = f"lit after {times} s" if times else "which is flammable nowhere up to the receptor height"
    return tuple(stages), explosion, effect, f"{name} of the cloud, {when}; {effect.description}", harm


def _near_warnings(effect: Effect, reach: float) -> list[tuple[Caution, float]]:
    """Warn of what the model says at its reach. What it would say only of nearer places is kept for later."""
    effect.check_distance(reach)
    return [(message, min(within, reach)) for message, within in _warnings_within(effect.check_distance)]


@lru_cache(maxsize=256)
def _warnings_within(check: Callable[[float], None]) -> list[tuple[Caution, float]]:
    """Those given beside the release, each with the distance from which it no longer is."""
    heard: list[Caution] = []
    with cautions_to(heard.append):
        check(_LADDER[0])
        ends = dict.fromkeys(heard, float("inf"))
        for distance in _LADDER[1:]:
            if all(end < distance for end in ends.values()):
                break
            heard.clear()
            check(distance)
            ends |= {message: min(end, distance) for message, end in ends.items() if message not in heard}
    return list(ends.items())
