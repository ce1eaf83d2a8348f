"""The Gaussian plume."""

import numpy as np

from georisk.arrays import Values
from georisk.findings import RANGE, caution


def pasquill_gifford_plume(
    rate: Values, wind_speed: Values, sigma_y: Values, sigma_z: Values, y: Values, z: Values, height: Values = 0.0
) -> Values:
    """Concentration (kg/m3) in a steady passive plume that the ground reflects.

    Release rate (kg/s), wind speed (m/s), the plume's spread at this distance (m), the point's offset across
    the wind and its height (m), and the release's height (m). Pasquill and Gifford, as in CCPS (2000).
    Valid for a gas about as dense as air, in wind of 1 m/s or more, from 100 m to 10 km: see ``check_plume_range``.
    """
    across = (y / sigma_y) ** 2
    direct = np.exp(-0.5 * (across + ((z - height) / sigma_z) ** 2))
    # With the source or the point on the ground, the two paths are equally long.
    on_ground = isinstance(z * height, float) and z * height == 0
    reflected = direct if on_ground else np.exp(-0.5 * (across + ((z + height) / sigma_z) ** 2))
    return rate / (2 * np.pi * wind_speed * sigma_y * sigma_z) * (direct + reflected)


def check_plume_range(distance: float, wind_speed: float, duration: float | None = None) -> None:
    """Warn if a result at this distance (m) lies outside the plume's range; ``duration`` (s) is the release's."""
    if wind_speed < 1:
        caution(RANGE("gaussian-light-wind"), "The Gaussian plume does not hold in wind below 1 m/s.")
    if 0 < distance < 100:
        caution(
            RANGE("gaussian-near-source"),
            "The Gaussian plume is used nearer than 100 m, where its sigmas are extrapolated.",
        )
    if distance > 10_000:
        caution(
            RANGE("gaussian-far-field"), "The Gaussian plume is used beyond 10 km, where its sigmas are extrapolated."
        )
    # Britter and McQuaid's bound, below which a release acts as a puff.
    if duration is not None and wind_speed * duration < 0.6 * distance:
        caution(
            RANGE("gaussian-short-release"),
            "The release is too short to form a steady plume so far out, so its concentration is overstated.",
        )
