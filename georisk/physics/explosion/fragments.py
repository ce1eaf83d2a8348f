"""Fragments from bursting vessels."""

import numpy as np

from georisk.arrays import Values
from georisk.findings import RANGE, UNVERIFIED, caution

_METRES_PER_CUBE_ROOT_KG = 120.0


def holden_reeves_fragment_count(volume: Values) -> Values:
    """The number of large fragments from the BLEVE of a sphere, by its volume (m3).

    Holden and Reeves (1985), as in CCPS (2000); 700 to 2,500 m3. The line goes negative for small vessels, so those
    get its value at 700 m3, about three: a cylinder's two ends and its shell.
    """
    if np.any(volume < 700) or np.any(volume > 2500):
        caution(
            RANGE("fragment-count-volume"),
            "The number of fragments is correlated for 700 to 2,500 m3 only; smaller vessels are given about three.",
        )
    return -3.77 + 0.0096 * np.maximum(volume, 700)


def holden_reeves_share_within(distance: Values) -> Values:
    """The share of a BLEVE's fragments that land within a distance (m): an exponential through 80 % at 300 m (CCPS
    2000).
    """
    return 1 - 0.2 ** (distance / 300)


def birk_fragment_range(mass: Values, volume: Values) -> Values:
    """The farthest throw (m) from a BLEVE of so many kg of LPG in a tank of this volume (m3). Birk (1996)."""
    caution(
        UNVERIFIED("birk-range-unverified"), "Birk's fragment range is recalled from the literature and unverified."
    )
    return np.where(volume < 5, 90 * mass**0.33, 465 * mass**0.1)


def clancey_fragment_range(tnt_mass: Values) -> Values:
    """The farthest throw (m) of fragments from so many kg of TNT: Clancey's (1972) chart, as 120 W^⅓."""
    caution(
        UNVERIFIED("clancey-range-unverified"),
        "The line that stands for Clancey's chart of fragment range is recalled from the literature and unverified.",
    )
    return _METRES_PER_CUBE_ROOT_KG * np.cbrt(tnt_mass)


def clancey_charge(fragment_range: Values) -> Values:
    """The least TNT (kg) that can throw a fragment so far (m): the inverse of ``clancey_fragment_range``."""
    return (fragment_range / clancey_fragment_range(1.0)) ** 3


def holden_reeves_landing_density(distance: Values, farthest: float) -> Values:
    """The chance that one fragment lands on a square metre at this distance (m), if none flies beyond ``farthest``.

    Ranges follow ``holden_reeves_share_within``, and all bearings are alike.
    """
    per_metre = np.log(5) / 300 * (1 - holden_reeves_share_within(distance)) / holden_reeves_share_within(farthest)
    return np.where(distance <= farthest, per_metre / (2 * np.pi * distance), 0.0)
