"""The ``dispersion`` and ``flash_fire`` effects, and the cloud that an explosion takes its fuel from."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.findings import RANGE, caution
from georisk.footprints import Traced, Zone, tracing
from georisk.physics.dispersion.atmosphere import INSTANT, REFERENCE_AVERAGING
from georisk.physics.dispersion.flammable import flammable_ground, flammable_history
from georisk.physics.dispersion.ground_plan import GroundPlan
from georisk.physics.dispersion.integral import History
from georisk.physics.fire import flash_fire as flame
from georisk.physics.fire import radiation
from georisk.physics.fire.flammability import stoichiometric_fraction
from georisk.physics.release.gases import ideal_gas_density
from georisk.scenarios.air import wind_at
from georisk.scenarios.clouds import Drift
from georisk.scenarios.effect import Effect, Quantity, figure
from georisk.scenarios.source.release import Release
from georisk.study import effects
from georisk.weather.conditions import WeatherClass

_NEAR, _FAR = 10.0, 10_000.0
# The Richardson number at which a cloud's weight halves its mixing.
_DENSE = 5.0


def dispersion(
    spec: effects.Dispersion, release: Release, weather: WeatherClass, drifts: Sequence[Drift], toxic: bool
) -> Effect:
    longest = max((float(drift.feed.source.duration) for drift in drifts), default=0.0)
    usual = float(np.clip(longest, INSTANT, REFERENCE_AVERAGING)) if toxic or not release.substance.burns else INSTANT
    return concentration(release, weather, drifts, spec.averaging_time or usual)


def concentration(release: Release, weather: WeatherClass, drifts: Sequence[Drift], averaging_time: float) -> Effect:
    """A jet and its pool disperse apart, and their peaks are added as if they came together."""
    clouds = [drift.cloud(averaging_time) for drift in drifts]

    @cache
    def plans(height: float, *exponents: float) -> list[GroundPlan]:
        return [GroundPlan(cloud, height, exponents) for cloud in clouds]

    def value(x: Array, y: Array, z: float) -> Array:
        return _total([plan.averaged_peak(x, y) for plan in plans(z)], x)

    def passage(height: float, n: float) -> tuple[tracing.Surface, tracing.Surface]:
        def peak(x: Array, y: Array) -> Array:
            return _total([plan.peak(x, y) for plan in plans(height, n)], x)

        def seconds(x: Array, y: Array) -> Array:
            if len(clouds) == 1:
                return plans(height, n)[0].passage(x, y, n)
            peaks, times = (
                np.array([read(plan) for plan in plans(height, n)]).reshape(-1, *x.shape)
                for read in (lambda p: p.peak(x, y), lambda p: p.passage(x, y, n))
            )
            shares = peaks / np.maximum(peaks.sum(axis=0), 1e-300)
            # Both are there while the shorter lasts, and the longer alone after that.
            return times.min(axis=0, initial=1e9) + ((times - times.min(axis=0, initial=1e9)) * shares**n).sum(axis=0)

        return peak, seconds

    def check_distance(distance: float) -> None:
        if wind_at(weather, 10) < 1:
            caution(
                RANGE("dispersion-light-wind"),
                "In wind below 1 m/s a cloud's drift is uncertain, and slopes steer it more than the wind does.",
            )
        if 0 < distance < _NEAR:
            caution(
                RANGE("dispersion-near-source"),
                f"Dispersion is used within {_NEAR:.0f} m of the source, where its shape and surroundings matter.",
            )
        if distance > _FAR:
            caution(
                RANGE("dispersion-far-field"),
                "Dispersion is used beyond 10 km, where weather and ground are unlikely to stay the same.",
            )

    paths = " + ".join(f"{drift.feed.description}: {regimes(drift.history)}" for drift in drifts) or "no vapour"
    return Effect(
        Quantity.CONCENTRATION,
        f"dispersion over {figure(averaging_time)} s ({paths})",
        value,
        duration=0.0 if release.rate is None and not release.is_pool else release.duration,
        check_distance=check_distance,
        gas_density=float(
            ideal_gas_density(release.substance["molar_mass"], weather.air.temperature, weather.air.pressure)
        ),
        passage=passage,
        at_points=lambda x, y, z: _total([cloud.peak(x, y, z) for cloud in clouds], x),
    )


def _total(parts: list[Array], like: Array) -> Array:
    return np.minimum(sum(parts, np.zeros(np.shape(like))), 1.0)


def regimes(history: History) -> str:
    """In words, what drives the cloud over each stretch of its first 10 km."""
    h, near = history, np.flatnonzero(history.x <= _FAR)
    rising = np.gradient(h.height) > 0.01 * np.gradient(h.x)
    kinds = np.select(
        [(h.jet_share > 0.5) & rising & (h.contact < 0.5), h.jet_share > 0.5, h.richardson > _DENSE, h.contact < 0.5],
        ["rising", "jet", "dense", "passive aloft"],
        "passive",
    )
    stretches = [
        (str(kind), float(h.x[list(steps)[-1]])) for kind, steps in groupby(near, key=lambda step: kinds[step])
    ]
    starts = [0.0, *(end for _, end in stretches)]
    # A stretch too short to matter goes with the next.
    kept = [(kind, end) for (kind, end), start in zip(stretches[:-1], starts, strict=False) if end > 1.3 * start + 1]
    merged = [(kind, list(group)[-1][1]) for kind, group in groupby([*kept, stretches[-1]], key=lambda item: item[0])]
    form = "puff" if h.puffiness[0] > 0.5 else "plume, a puff far off" if h.stretch[near[-1]] > 1.5 else "plume"
    return ", ".join([*(f"{kind} to {figure(end)} m" for kind, end in merged[:-1]), f"{merged[-1][0]} {form}"])


def flammable_cloud(release: Release, drifts: Sequence[Drift], time: float | None) -> tuple[float, float, float]:
    """The mass above the lower limit (kg), its centre (m downwind) and the time: that given, or when the mass is
    greatest.
    """
    limit = release.substance["lfl"]
    clouds = [(drift.cloud(), float(drift.feed.source.mass)) for drift in drifts]
    if not clouds:
        return 0.0, 0.0, time or 0.0
    times = np.array([time]) if time else None
    histories = [flammable_history(cloud, mass, limit, times) for cloud, mass in clouds]
    times = np.unique(np.concatenate([history.time for history in histories]))
    masses = np.array([np.interp(times, history.time, history.mass) for history in histories])
    total = masses.sum(axis=0)
    # A puff stays wholly flammable for a while. The last such moment has it farthest from the source.
    full = np.flatnonzero(total >= 0.98 * total.max())
    moment = full[-1] if release.rate is None and not release.is_pool else full[0]
    centres = [np.interp(times[moment], history.time, history.centre) for history in histories]
    return float(total[moment]), float(masses[:, moment] @ centres / max(total[moment], 1e-300)), float(times[moment])


def flash_fire(
    spec: effects.FlashFire, release: Release, weather: WeatherClass, drifts: Sequence[Drift], height: float
) -> Effect:
    release.substance.require_fuel("flash_fire")
    level = spec.lfl_fraction * release.substance["lfl"]
    cloud = concentration(release, weather, drifts, INSTANT)
    when = "all the ground that it ever covers"
    if spec.ignition_time is not None:
        clouds, time, when = (
            [drift.cloud() for drift in drifts],
            spec.ignition_time,
            f"lit after {spec.ignition_time:g} s",
        )

        def at_ignition(x: Array, y: Array, z: Array | float) -> Array:
            return _total([part.concentration(x, y, z, np.full(np.shape(x), time)) for part in clouds], x)

        def ground() -> tuple[Zone, ...]:
            (x,), (y,) = flammable_ground(clouds, level, height, np.array([time]))
            return (Traced.along(x, y),) if y.any() else ()

        cloud = replace(cloud, value=at_ignition, at_points=at_ignition, flammable_ground=ground if clouds else None)
    mass = flammable_cloud(release, drifts, spec.ignition_time)[0]
    extent = f"flash fire to {figure(level * 100)} % by volume, {when}"
    description = f"{extent}, with {figure(mass)} kg above the LFL; {cloud.description}"
    cloud = replace(cloud, description=description, fatal_level=level, passage=None)
    return _radiating(cloud, level, release, weather, drifts, height) if spec.radiation else cloud


def _radiating(
    cloud: Effect, level: float, release: Release, weather: WeatherClass, drifts: Sequence[Drift], height: float
) -> Effect:
    """A wall of flame, as wide as the cloud, at the cloud's nearest edge for as long as the flame takes to cross it."""
    outline = tracing.outline(cloud.at_height(height), level)
    if outline.is_empty:
        return Effect(Quantity.HEAT_FLUX, cloud.description, lambda x, y, z: np.zeros(np.shape(x)), 0.0)
    substance, wind = release.substance, wind_at(weather, 10)
    upwind, _, downwind, half_width = outline.bounds
    middle, history = (upwind + downwind) / 2, max(drifts, key=lambda drift: float(drift.feed.source.mass)).history
    depth, concentration = (
        float(np.interp(max(middle, downwind / 2), history.x, v)) for v in (history.depth, history.concentration)
    )
    stoichiometric = float(stoichiometric_fraction(substance.oxygen_demand()))
    tall = float(flame.raj_emmons_flame_height(depth, concentration, stoichiometric, substance["molar_mass"], wind))
    water = float(radiation.mudan_water_pressure(weather.air.temperature, weather.air.relative_humidity))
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
