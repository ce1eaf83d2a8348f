"""The cloud from a tank that is overfilled, as at Buncefield."""

import numpy as np

from georisk.arrays import Values

# Of the liquid, the share that splashes into drops fine enough to evaporate whole.
SPLASHED = 0.02


def atkinson_coldrick_entrained_air(tank_diameter: Values, fall: Values, rate: Values) -> Values:
    """The air (kg/s) that a cascade of so many kg/s draws down a tank of this diameter and height (m).

    Atkinson and Coldrick (2012), recalled and unverified. Fitted to gasoline at about 115 kg/s from tanks of about
    25 m by 10 m, in calm air.
    """
    return 90 * (tank_diameter / 25) ** 0.75 * (fall / 10) ** 0.45 * (rate / 115) ** 0.25


def saturated_vapour_rate(air_rate: Values, vapour_share: Values, molar_mass_ratio: float) -> Values:
    """The vapour (kg/s) that makes this volume share with a flow of air, given its molar mass over air's."""
    share = np.minimum(vapour_share, 0.999)
    return air_rate * molar_mass_ratio * share / (1 - share)
