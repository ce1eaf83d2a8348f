"""A release indoors: how it fills the room, and what leaves by the vent. All in SI."""

from typing import NamedTuple

import numpy as np

from georisk.arrays import Array

# The room is followed until all but this share has left, or for a week.
_LEFT, _LONGEST = 1e-3, 6e5


class Venting(NamedTuple):
    """At each time: the mass that has left by the vent, the rate at which it does, and the volume fraction inside."""

    time: Array
    vented: Array
    rate: Array
    concentration: Array


def well_mixed_room(time: Array, entered: Array, gas_density: float, volume: float, ventilation: float) -> Venting:
    """From the mass of vapour that has ``entered`` by each time, with ``ventilation`` in m3/s.

    The vapour mixes at once through the room at the air's temperature, and pushes out its own volume besides what
    the ventilation takes. The room stays whole. Near the leak, and under a layer, concentrations are higher.
    """
    emptying = min(volume / ventilation * np.log(1 / _LEFT), _LONGEST)
    rising = time[-1] * np.append(np.geomspace(1e-4, 1, 40), np.linspace(0, 1, 21))
    times = np.append(np.union1d(time, rising), time[-1] + emptying * np.linspace(0, 1, 61)[1:] ** 2)
    total = np.interp(times, time, entered)
    inflow = np.diff(total) / np.diff(times) / gas_density
    concentration = np.zeros(len(times))
    for step, (gas, span) in enumerate(zip(inflow.tolist(), np.diff(times).tolist(), strict=True)):
        steady = gas / (gas + ventilation)
        concentration[step + 1] = steady + (concentration[step] - steady) * np.exp(-(gas + ventilation) * span / volume)
    rate = concentration * gas_density * (ventilation + np.append(inflow[0], inflow))
    return Venting(times, np.maximum.accumulate(total - concentration * gas_density * volume), rate, concentration)
