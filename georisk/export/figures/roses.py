"""Wind roses, stacked by weather class, for matplotlib."""

from collections.abc import Sequence
from typing import cast

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from georisk.arrays import Array
from georisk.export.figures.rose_stacks import Pair, class_colours, class_name, stacks_by_period
from georisk.weather.conditions import WeatherClass
from georisk.weather.rose import COMPASS

ROSES_SIZE = (9.0, 6.0)


def draw_roses(figure: FigureBase, classes: Sequence[WeatherClass]) -> None:
    """Draw a rose for the day and one for the night, or a single rose where no class has a period.

    The figure should have a constrained layout and be about ``ROSES_SIZE`` inches.
    """
    colours, stacks = class_colours(classes), stacks_by_period(classes)
    longest = max(float(np.sum(list(stack.values()), axis=0).max()) for stack in stacks.values())
    rings = np.asarray(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]).tick_values(0, longest or 1))[1:]
    for position, (title, stack) in enumerate(stacks.items(), 1):
        axes = cast(PolarAxes, figure.add_subplot(1, len(stacks), position, projection="polar"))
        _draw_rose(axes, stack, colours, rings)
        axes.set_title(title, fontsize=11, pad=12)
    figure.legend(
        handles=[Patch(color=colour, label=class_name(pair)) for pair, colour in colours.items()],
        title="Stability and wind speed. Bars point to where the wind comes from.",
        loc="outside lower center",
        ncols=min(len(colours), 6),
        frameon=False,
        fontsize=9,
        title_fontsize=9,
    )


def _draw_rose(axes: PolarAxes, stack: dict[Pair, Array], colours: dict[Pair, str], rings: Array) -> None:
    reached = np.zeros(len(next(iter(stack.values()))))
    bearings = np.arange(len(reached)) * 360 / len(reached)
    for pair, shares in stack.items():
        width = 0.9 * 2 * np.pi / len(reached)
        axes.bar(np.radians(bearings), shares, width, reached, color=colours[pair], edgecolor="white", linewidth=0.3)
        reached = reached + shares
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(range(0, 360, 45), COMPASS[::2], fontsize=9)
    # The rings are labelled where the bars are shortest.
    clearest = bearings[np.argmin(reached + np.roll(reached, 1) + np.roll(reached, -1))]
    axes.set_rgrids(rings[:-1], [f"{ring:g} %" for ring in rings[:-1]], clearest, fontsize=8, color="#333a44")
    axes.set_ylim(0, rings[-1])
    axes.set_axisbelow(False)
    axes.grid(color="#8d95a1", linewidth=0.5, alpha=0.45)
    axes.spines["polar"].set_color("#c9ced6")
