"""A flammable cloud's stages, and what burns or explodes if it is lit in each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from georisk.footprints import EVERYONE, Ellipse, Shares, Term, Traced
from georisk.footprints.cloud import FlammableCloud, Stage
from georisk.footprints.traced import as_traced, union
from georisk.physics.dispersion.flammable import flammable_ground, flammable_history, telling_times
from georisk.physics.explosion.vapour_cloud_blast import van_den_berg_scaled_range
from georisk.rules import Rules
from georisk.scenarios.clouds import Drift
from georisk.scenarios.source.release import Release
from georisk.substances import Substance
from georisk.weather.conditions import Air

_STAGES = 4
# A stage is not set apart until the cloud is this many metres long.
_SHORTEST_STAGE = 10.0
_LATEST = 3600.0
_LONGER = 1.08
# Gas that has risen this many metres is clear of the plant that would make it explode.
_TALLEST_PLANT = 30.0


class BlastRule(NamedTuple):
    """An overpressure (Pa), and the shares of people who die from there on, added to those of lower rules."""

    overpressure: float
    shares: Shares


def blast_rules(rules: Rules, sheltered: bool) -> tuple[BlastRule, ...]:
    fatal = rules["blast_fatal_overpressure"]
    if not sheltered:
        return (BlastRule(fatal, EVERYONE),)
    inside, damaging = rules["blast_indoors"], min(rules["blast_indoor_overpressure"], fatal)
    return BlastRule(fatal, Shares(1.0, 1 - inside, 1.0)), BlastRule(damaging, Shares(0.0, inside, 0.0))


def staged_cloud(
    release: Release, drifts: Sequence[Drift], height: float, air: Air, richness: float = 1.0
) -> FlammableCloud:
    """Stages end as the cloud passes each quarter of its greatest reach."""
    release.substance.require_fuel("delayed ignition")
    if not drifts:
        return FlammableCloud(())
    limit, clouds = release.substance["lfl"] / richness, [drift.cloud() for drift in drifts]
    times = telling_times(clouds, limit, _LATEST)
    # A layer that is only knee deep still finds ignition, and burns those who stand in it.
    x, y = flammable_ground(clouds, limit, height, times, or_lower=True)
    seconds, areas = np.diff(times, prepend=0), np.trapezoid(y, x)
    pool = _lightable_pool(release, drifts, air)
    if not areas.any():
        return FlammableCloud(() if pool is None else (Stage(pool[0], 0.0, 0.0, 0.0, (pool,)),))
    reach = np.maximum.accumulate(np.where(areas > 0, np.hypot(x, y).max(axis=1), 0))
    steps = max(min(_STAGES, int(reach[-1] / _SHORTEST_STAGE)), 1)
    stage_of = np.where(areas > 0, np.ceil(reach / reach[-1] * steps - 0.05).clip(1), 0)
    members = [np.flatnonzero(stage_of == stage) for stage in np.unique(stage_of[areas > 0])]
    largest = [int(rows[areas[rows].argmax()]) for rows in members]
    # A cloud that is much longer at another time than when it is largest has a stage for each.
    tips, last = np.hypot(x, y).max(axis=1) * (areas > 0), members[-1]
    farthest = int(last[tips[last].argmax()])
    if tips[farthest] > _LONGER * tips[largest[-1]]:
        largest[-1:] = sorted((largest[-1], farthest))
        is_earlier = last < sum(largest[-2:]) / 2
        members[-1:] = last[is_earlier], last[~is_earlier]
    histories = [
        flammable_history(cloud, float(drift.feed.source.mass), limit, times[largest], _TALLEST_PLANT)
        for cloud, drift in zip(clouds, drifts, strict=True)
    ]
    mass = np.sum([history.mass for history in histories], axis=0)
    centre = np.sum([history.mass * history.centre for history in histories], axis=0) / np.maximum(mass, 1e-300)
    zones = {int(row): Traced.along(x[row], y[row]) for row in np.flatnonzero(areas)}
    if pool is not None:
        bare = [row for row, zone in zones.items() if zone.half_width(0.0) < pool[0].reach / 2]
        zones |= {row: as_traced(union([zones[row], pool[0]])) for row in bare}
    heat = release.substance["heat_of_combustion"]
    return FlammableCloud(
        tuple(
            Stage(
                zones[row],
                float(times[row]),
                float(mass[i]) * heat,
                float(centre[i]),
                tuple((zones[member], float(seconds[member])) for member in rows.tolist()),
            )
            for i, (row, rows) in enumerate(zip(largest, members, strict=True))
        )
    )


def flash_point_of(substance: Substance, air: Air) -> float:
    """Where none is known, the temperature at which the vapour over the liquid reaches its lower limit."""
    return substance.get("flash_point") or substance.boiling_point(substance["lfl"] * air.pressure)


def _lightable_pool(release: Release, drifts: Sequence[Drift], air: Air) -> tuple[Traced, float] | None:
    """With its seconds. Liquid above its flash point is flammable at its surface, however thin its cloud."""
    source = next((drift.feed.source for drift in drifts if drift.feed.is_pool), None)
    if source is None or "vapour_pressure" not in release.substance:
        return None
    if release.cooled(air.pressure) < flash_point_of(release.substance, air):
        return None
    return as_traced(Ellipse.circle(float(source.width) / np.sqrt(np.pi))), min(float(source.duration), _LATEST)


def open_blast(stage: Stage, share: float, strength: float, rules: Sequence[BlastRule], ambient: float) -> list[Term]:
    """A multi-energy blast of a share of the cloud, at its centre."""
    scale = float(np.cbrt(share * stage.energy / ambient))
    radii = [scale * van_den_berg_scaled_range(rule.overpressure, strength, ambient) for rule in rules]
    return [
        (as_traced(Ellipse.circle(radius, stage.centre)), rule.shares)
        for radius, rule in zip(radii, rules, strict=True)
        if radius > 0
    ]
