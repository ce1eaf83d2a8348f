"""The dense-gas correlations of Britter and McQuaid (1988).

For releases on flat ground without momentum, with the wind at 10 m; they take no account of stability or
roughness. ``gravity`` is g (ρ - ρair) / ρair at the source. Concentrations are ratios to the source's.
"""

import numpy as np

from georisk.arrays import Array, Values
from georisk.datafiles import packaged_toml
from georisk.findings import RANGE, caution


def britter_mcquaid_curves(release: str, alpha: float) -> tuple[Array, Array]:
    """The charted concentration ratios of a ``plume`` or ``puff``, falling, and the β at which each is reached."""
    curves = packaged_toml(__package__, "britter_mcquaid.toml")[release]
    held = min(alpha, 1.0)
    lines = [next(line for line in lines if held <= line[0]) for lines in curves.values()]
    return np.array(list(map(float, curves))), np.array([slope * held + intercept for _, slope, intercept in lines])


def _ratio(release: str, alpha: float, scaled: Values) -> Values:
    """Between the curves in logarithms; towards the source as 1 / (1 + k x²); beyond them as 1 / x²."""
    ratios, betas = britter_mcquaid_curves(release, alpha)
    beta = np.log10(np.maximum(scaled, 1e-9))
    near = 1 / (1 + (1 / ratios[0] - 1) * 10 ** (2 * (beta - betas[0])))
    charted = np.exp(np.interp(beta, betas, np.log(ratios))) * 10 ** (-2 * np.maximum(beta - betas[-1], 0))
    return np.where(beta < betas[0], near, charted)


def plume_alpha(volume_rate: float, gravity: float, wind_speed: float) -> float:
    return 0.2 * float(np.log10(gravity**2 * volume_rate / wind_speed**5))


def puff_alpha(volume: float, gravity: float, wind_speed: float) -> float:
    return 0.5 * float(np.log10(gravity * np.cbrt(volume) / wind_speed**2))


def britter_mcquaid_plume(x: Values, volume_rate: float, gravity: float, wind_speed: float) -> Values:
    """On the ground x metres downwind of a steady source of so many m3/s; a ten-minute mean."""
    return _ratio("plume", plume_alpha(volume_rate, gravity, wind_speed), x / np.sqrt(volume_rate / wind_speed))


def britter_mcquaid_puff(x: Values, volume: float, gravity: float, wind_speed: float) -> Values:
    """The peak on the ground x metres downwind of an instantaneous release of so many m3."""
    return _ratio("puff", puff_alpha(volume, gravity, wind_speed), x / np.cbrt(volume))


def plume_outline(x: Values, volume_rate: float, gravity: float, wind_speed: float) -> tuple[Values, float]:
    """The plume's half-width (m) at x, and how far upwind it reaches."""
    buoyancy_length, source = gravity * volume_rate / wind_speed**3, np.sqrt(volume_rate / wind_speed)
    spread = 2.5 * np.cbrt(buoyancy_length * np.maximum(x, 0) ** 2)
    return source + 8 * buoyancy_length + spread, float(source / 2 + 2 * buoyancy_length)


def puff_radius(time: Values, volume: float, gravity: float) -> Values:
    """The puff's radius (m) after so many seconds. Its centre drifts at 0.4 of the wind."""
    return np.sqrt(np.cbrt(volume) ** 2 + 1.2 * np.sqrt(gravity * volume) * time)


def non_isothermal(ratio: Values, temperature: float, air_temperature: float) -> Values:
    """The true volume fraction of a cold gas, which swells as it warms, from the charts' ratio."""
    return ratio / (ratio + (1 - ratio) * temperature / air_temperature)


def check_britter_mcquaid_range(alpha: float, ratio: float, release: str) -> None:
    # Their criteria for a dense release: 0.15 for a plume and 0.2 for a puff.
    if alpha < (1.2 * np.log10(0.15) if release == "plume" else np.log10(0.2)):
        caution(
            RANGE("britter-mcquaid-not-dense"),
            "The release is too slight for its wind to act as dense, so Britter and McQuaid's charts do not apply.",
        )
    if alpha > 1:
        caution(
            RANGE("britter-mcquaid-beyond-charts"),
            "Britter and McQuaid's charts end at α = 1, and are read there for this large release in light wind.",
        )
    if ratio < britter_mcquaid_curves(release, alpha)[0][-1]:
        caution(
            RANGE("britter-mcquaid-low-concentration"),
            "Britter and McQuaid's charts are extended below their lowest concentration.",
        )
