"""How a passive plume spreads. Each function takes the distance downwind (m) and gives σy and σz (m).

All hold from 100 m to 10 km over flat ground, for concentrations averaged over about ten minutes.
"""

import numpy as np

from georisk.arrays import Values
from georisk.datafiles import packaged_toml

Sigmas = tuple[Values, Values]


def briggs_rural_sigmas(distance: Values, stability: str) -> Sigmas:
    """Briggs (1973), for open country and Pasquill classes A to F."""
    return _briggs("briggs_rural", distance, stability)


def briggs_urban_sigmas(distance: Values, stability: str) -> Sigmas:
    """Briggs (1973), for towns and Pasquill classes A to F."""
    return _briggs("briggs_urban", distance, stability)


def pasquill_gifford_sigmas(distance: Values, stability: str) -> Sigmas:
    """The Pasquill-Gifford curves for classes A to F, as quadratics in the logarithm of distance.

    Class A's fit for σz grows again towards the source, so inside 100 m it follows its tangent at 100 m.
    """
    fits = packaged_toml(__package__, "sigmas.toml")["pasquill_gifford"][stability]
    log_km = np.log(distance / 1000)
    (iy, jy, ky), (iz, jz, kz) = fits["y"], fits["z"]
    fitted = np.maximum(log_km, np.log(0.1)) if stability == "A" else log_km
    return np.exp(iy + (jy + ky * log_km) * log_km), np.exp(iz + jz * log_km + kz * fitted * (2 * log_km - fitted))


def power_law_sigmas(distance: Values, y: tuple[float, float], z: tuple[float, float]) -> Sigmas:
    """σ = coefficient × distance ^ exponent, with a (coefficient, exponent) pair for each."""
    return y[0] * distance ** y[1], z[0] * distance ** z[1]


def _briggs(terrain: str, distance: Values, stability: str) -> Sigmas:
    fits = packaged_toml(__package__, "sigmas.toml")[terrain][stability]
    # A root and a quotient are several times quicker than a power.
    y, z = (
        a * distance / np.sqrt(1 + b * distance) if c == -0.5 else a * distance * (1 + b * distance) ** c
        for a, b, c in (fits["y"], fits["z"])
    )
    return y, z


NAMED_SIGMAS = {
    "briggs_rural": briggs_rural_sigmas,
    "briggs_urban": briggs_urban_sigmas,
    "pasquill_gifford": pasquill_gifford_sigmas,
}
