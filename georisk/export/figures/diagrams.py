"""The flammability triangle, and observed against predicted."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation

from georisk.arrays import Array
from georisk.export.figures.plots import make_logarithmic

_RISE = np.sqrt(3) / 2
_AIR = 0.21


def _on_triangle(fuel: Any, oxygen: Any) -> tuple[Array, Array]:
    """Oxygen at the left corner, nitrogen at the right and fuel on top."""
    fuel, oxygen = np.asarray(fuel, dtype=float), np.asarray(oxygen, dtype=float)
    return 1 - oxygen - fuel / 2, fuel * _RISE


def flammability_triangle(
    name: str, lfl: float, ufl: float, limiting_oxygen: float, oxygen_demand: float, region: Array
) -> Figure:
    figure = Figure(figsize=(8, 7), layout="constrained")
    axes = figure.subplots()
    axes.set(aspect="equal", xlim=(-0.14, 1.14), ylim=(-0.13, 0.95))
    axes.set_axis_off()
    for step in np.arange(1, 10) / 10:
        for fuel, oxygen in (
            ([step, step], [0, 1 - step]),
            ([0, 1 - step], [step, step]),
            ([0, 1 - step], [1 - step, 0]),
        ):
            axes.plot(*_on_triangle(fuel, oxygen), color="#dde1e7", linewidth=0.7, zorder=0)
        for point, shift in (
            ((step, 0), (0.03, 0)),
            ((1 - step, step), (-0.03, 0.012)),
            ((0, 1 - step), (-0.012, -0.03)),
        ):
            x, y = np.add(_on_triangle(*point), shift)
            axes.text(x, y, f"{step * 100:.0f}", ha="center", va="center", fontsize=9)
    axes.plot(*_on_triangle([0, 0, 1, 0], [0, 1, 0, 0]), color="#1c2330")
    axes.text(0.5, -0.09, "Nitrogen, % by volume", ha="center")
    axes.text(0.13, 0.48, "Oxygen, % by volume", rotation=60, ha="center", va="center")
    axes.text(0.87, 0.48, "Fuel, % by volume", rotation=-60, ha="center", va="center")
    whole = len(region) > 3
    axes.fill(
        *_on_triangle(*region.T),
        color="#bc3754",
        alpha=0.45,
        label="Flammable, roughly" if whole else "Flammable in air and nitrogen",
    )
    axes.plot(*_on_triangle([1, 0], [0, _AIR]), color="#2b6cb0", label="Fuel in air")
    axes.plot(
        *_on_triangle([0, 1 / (1 + oxygen_demand)], [0, oxygen_demand / (1 + oxygen_demand)]),
        "--",
        color="#1c2330",
        linewidth=1,
        label="Stoichiometric",
    )
    axes.plot(
        *_on_triangle([0, 1 - limiting_oxygen], [limiting_oxygen] * 2),
        ":",
        color="#00584f",
        label=f"Limiting oxygen, {limiting_oxygen:.1%}",
    )
    limits = np.array([lfl, ufl])
    axes.plot(
        *_on_triangle(limits, _AIR * (1 - limits)),
        "o",
        color="#bc3754",
        markersize=5,
        label=f"Limits in air, {lfl:.1%} and {ufl:.1%}",
    )
    axes.legend(loc="upper left", frameon=False)
    axes.set_title(f"Flammability of {name}", parse_math=False)
    if not whole:
        axes.text(
            1.13,
            0.93,
            "Its limits in oxygen are not known.\nMixtures left of the air line\nburn too, and are not shaded.",
            ha="right",
            va="top",
            color="#bc3754",
        )
    return figure


def observed_against_predicted(pairs: pd.DataFrame) -> Figure:
    """A panel for each set of trials with more than a few points; the dashed lines are a factor of two."""
    sets = [(name, group) for name, group in pairs.groupby("set", sort=False) if len(group) > 5]
    figure = Figure(figsize=(10, 5 * ((len(sets) + 1) // 2)), layout="constrained")
    for axes, (name, group) in zip(figure.subplots((len(sets) + 1) // 2, 2).flat, sets, strict=False):
        unit, values = group["unit"].iloc[0], group[["observed", "predicted"]].to_numpy()
        make_logarithmic(axes, f"Observed, {unit}", f"Predicted, {unit}")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(LogFormatterSciNotation())
        span = np.array([values[values > 0].min() / 1.5, values.max() * 1.5])
        for factor, style in ((1, "-"), (2, "--"), (0.5, "--")):
            axes.plot(span, factor * span, style, color="#566070", linewidth=1)
        for (trial, points), marker in zip(group.groupby("trial", sort=False), "os^Dv<>PX*" * 5, strict=False):
            axes.plot(points["observed"], points["predicted"], marker, markersize=4.5, alpha=0.8, label=trial)
        axes.set(xlim=span, ylim=span, title=name, aspect="equal")
        axes.legend(fontsize=9)
    return figure
