"""The textbook clouds: the ``gaussian_plume`` and ``britter_mcquaid`` effects."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from georisk.arrays import Array
from georisk.constants import AIR_MOLAR_MASS, GRAVITY
from georisk.findings import RANGE, UNDERSTATED, InputError, caution
from georisk.physics.dispersion import britter_mcquaid as charts
from georisk.physics.dispersion import gaussian, sigmas
from georisk.physics.release.gases import ideal_gas_density
from georisk.scenarios.air import wind_at
from georisk.scenarios.effect import Effect, Quantity
from georisk.scenarios.source.release import Release
from georisk.study.effects import GaussianPlume
from georisk.weather.conditions import WeatherClass

_DENSE = 1.2


def gaussian_plume(spec: GaussianPlume, release: Release, weather: WeatherClass) -> Effect:
    rate, molar_mass = release.flow("gaussian_plume"), release.substance["molar_mass"]
    density = float(ideal_gas_density(molar_mass, weather.air.temperature, weather.air.pressure))
    spread = _spread(spec, weather)
    if molar_mass / release.temperature > _DENSE * AIR_MOLAR_MASS / weather.air.temperature:
        caution(
            UNDERSTATED("dense-gas-as-passive"),
            f"The released {release.substance.name} is denser than air, but the Gaussian plume treats it as passive. "
            "The real cloud is wider and lower, and may reach a different distance: see the dispersion model.",
        )

    def volume_fraction(x: Array, y: Array, z: float) -> Array:
        sigma_y, sigma_z = spread(np.maximum(x, 1e-3))
        concentration = gaussian.pasquill_gifford_plume(
            rate, weather.wind_speed, sigma_y, sigma_z, y, z, release.height
        )
        # At the point source itself the formula passes pure gas.
        return np.where(x > 0, np.minimum(concentration / density, 1.0), 0.0)

    return Effect(
        Quantity.CONCENTRATION,
        f"Gaussian plume, {spec.sigmas if isinstance(spec.sigmas, str) else 'power-law'} sigmas",
        volume_fraction,
        duration=release.duration,
        check_distance=_plume_range(weather.wind_speed, release.duration),
        gas_density=density,
    )


@lru_cache(maxsize=1024)
def _plume_range(wind_speed: float, duration: float | None) -> Callable[[float], None]:
    """Shared between plumes, so that what it says at each distance is worked out once."""
    return partial(gaussian.check_plume_range, wind_speed=wind_speed, duration=duration)


def _spread(spec: GaussianPlume, weather: WeatherClass) -> Callable[[Array], sigmas.Sigmas]:
    if isinstance(spec.sigmas, str):
        return partial(sigmas.NAMED_SIGMAS[spec.sigmas], stability=weather.stability)
    by_class = spec.sigmas if isinstance(spec.sigmas, dict) else {weather.stability: spec.sigmas}
    for stability, laws in by_class.items():
        if stability == weather.stability:
            y, z = ((law.coefficient, law.exponent) for law in (laws.y, laws.z))
            return partial(sigmas.power_law_sigmas, y=y, z=z)
    raise InputError(f"sigmas has no power laws for stability {weather.stability}. Add them.")


def britter_mcquaid(release: Release, weather: WeatherClass) -> Effect:
    """The whole release is taken as vapour, at its boiling point if it is a liquid."""
    substance, air, wind = release.substance, weather.air, wind_at(weather, 10)
    temperature = (
        min(release.temperature, substance.boiling_point(air.pressure)) if release.is_liquid else release.temperature
    )
    density = float(ideal_gas_density(substance["molar_mass"], temperature, air.pressure))
    gravity = GRAVITY * (density / float(ideal_gas_density(AIR_MOLAR_MASS, air.temperature, air.pressure)) - 1)
    if gravity <= 0:
        raise InputError(
            f"britter_mcquaid needs a dense gas, but this {substance.name} is lighter than air. Use dispersion."
        )
    if release.height > 2 or release.direction is not None:
        caution(
            RANGE("britter-mcquaid-source"),
            "Britter and McQuaid's charts are for the ground and no momentum, "
            "so the source's height and jet are ignored.",
        )
    kind = "puff" if release.rate is None and not release.is_pool else "plume"
    amount = (release.whole_mass("britter_mcquaid") if kind == "puff" else release.flow("britter_mcquaid")) / density
    arguments = (amount, gravity, wind)
    ratio_at = charts.britter_mcquaid_puff if kind == "puff" else charts.britter_mcquaid_plume
    ages = np.append(0, np.geomspace(1e-2, 1e6, 200))
    radii = charts.puff_radius(ages, amount, gravity)

    def passing(x: Array) -> tuple[Array, Array, float]:
        """The cloud's half-width and its time of passing at x, and how far upwind it reaches."""
        if kind == "plume":
            half_width, upwind = charts.plume_outline(x, *arguments)
            return np.asarray(half_width), np.full(np.shape(x), release.duration or np.inf), upwind
        radius = np.interp(x, 0.4 * wind * ages + radii, radii)
        return radius, 2 * radius / (0.4 * wind), float((radii - 0.4 * wind * ages).max())

    def volume_fraction(x: Array, y: Array, z: float) -> Array:
        half_width, _, upwind = passing(x)
        inside = (x >= -upwind) & (np.abs(y) <= half_width)
        return inside * charts.non_isothermal(ratio_at(np.abs(x), *arguments), temperature, air.temperature)

    def check_distance(distance: float) -> None:
        alpha = (charts.puff_alpha if kind == "puff" else charts.plume_alpha)(*arguments)
        charts.check_britter_mcquaid_range(alpha, float(ratio_at(distance, *arguments)), kind)
        if kind == "plume" and release.duration and wind * release.duration < 2.5 * distance:
            caution(
                RANGE("britter-mcquaid-short-release"),
                "The release is too short for Britter and McQuaid's plume so far out, "
                "so its concentration is overstated.",
            )

    return Effect(
        Quantity.CONCENTRATION,
        f"Britter-McQuaid {kind}, at ground level and even across its width",
        volume_fraction,
        duration=0.0 if kind == "puff" else release.duration,
        check_distance=check_distance,
        gas_density=density * temperature / air.temperature,
        passage=lambda height, n: (lambda x, y: volume_fraction(x, y, height), lambda x, y: passing(x)[1]),
    )
