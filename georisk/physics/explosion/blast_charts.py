"""The shapes fitted to blast charts, and interpolation between a chart's curves."""

from collections.abc import Callable

import numpy as np

from georisk.arrays import Values
from georisk.datafiles import packaged_toml


def decay(x: Values, plateau: float, sharpness: float, near: float, steep: float, far: float, slope: float) -> Values:
    """A plateau that gives way to a steep power law, then to one near 1/x. It falls for ever."""
    log_x = np.log(np.maximum(x, 1e-6))
    log_falling = np.logaddexp(np.log(near) - steep * log_x, np.log(far) - slope * log_x)
    return np.exp(-np.logaddexp(-sharpness * np.log(plateau), -sharpness * log_falling) / sharpness)


def dip(x: Values, far: float, rise: float, at: float, abrupt: float, fall: float, until: float, slow: float) -> Values:
    """A level that sinks to a trough, and recovers to ``far``."""
    x = np.maximum(x, 0.25)
    return far + rise / (1 + (x / at) ** abrupt) - fall / (1 + (x / until) ** slow)


def read_chart(
    name: str, label: float, x: Values, form: Callable[..., Values] = decay, *, rising: bool = False
) -> Values:
    """The chart's value at scaled distance ``x``, between its two curves nearest to ``label``.

    ``rising`` keeps a curve from falling below those before it, as fits to curves that merge otherwise can.
    """
    chart = packaged_toml(__package__, "blast_charts.toml")[name]
    position = float(np.interp(np.log(label), np.log(chart["labels"]), np.arange(len(chart["labels"]))))
    lower, upper = int(np.floor(position)), int(np.ceil(position))
    values = np.array([form(x, *curve) for curve in chart["curves"][0 if rising else lower : upper + 1]])
    values = np.maximum.accumulate(values) if rising else values
    return values[lower - upper - 1] ** (1 - position + lower) * values[-1] ** (position - lower)
