"""The map and the F-N plot of a comparison."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from georisk.arrays import Array
from georisk.comparison.differences import SIDES, Compared
from georisk.comparison.saved_results import Raster
from georisk.export.figures.plots import make_logarithmic
from georisk.export.style import LEVEL_COLOURS, power_of_ten

STEPS = (1e-8, 1e-7, 1e-6, 1e-5, 1e-4)
FALLS, RISES = (
    [to_hex(colormaps[name](part)) for part in np.linspace(0.2, 0.9, len(STEPS))] for name in ("Blues", "Reds")
)

_ACROSS = 600
_LOOKS: dict[str, tuple[str, Any]] = {"before": ("#566070", "--"), "after": ("#bc3754", "-")}


@dataclass(frozen=True)
class Scene:
    """In the site frame of the first result. ``difference`` has a column for each ``x`` and a row for each ``y``."""

    contours: dict[str, dict[float, shapely.Geometry]]
    sources: dict[str, Array]
    fence: Array
    x: Array
    y: Array
    difference: Array

    @classmethod
    def of(cls, comparison: Compared, least: float = STEPS[1]) -> "Scene":
        """Its square holds the contours of ``least``, and so every change of that much."""
        frame, contours, sources = comparison._sides[0].frame, {}, {}
        for side, saved in zip(SIDES, comparison._sides, strict=True):
            table, shapes = saved.layer("contours", frame)
            contours[side] = dict(zip(table.get("level", ()), shapes, strict=True))
            sources[side] = saved.layer("releases", frame)[1]
        # The faintest contour can be so wide that all the others would be a speck.
        shown = [
            [a for level, a in areas.items() if level >= least] or list(areas.values()) for areas in contours.values()
        ]
        west, south, east, north = shapely.total_bounds([*shown[0], *shown[1], *np.concatenate([*sources.values()])])
        span = np.linspace(-1, 1, _ACROSS) * max(east - west, north - south, 20) * 0.56
        x, y = (west + east) / 2 + span, (south + north) / 2 + span
        raster = Raster(comparison.difference, comparison.transform, comparison.crs, np.nan)
        difference = raster.at(*frame.points_to(raster.crs, *np.meshgrid(x, y)))
        return cls(contours, sources, comparison._sides[1].layer("boundary", frame)[1], x, y, difference)


def contours_figure(scene: Scene) -> str:
    figure, axes = _ground(scene)
    for side, areas in scene.contours.items():
        for level, area in areas.items():
            _trace(axes, area, color=LEVEL_COLOURS.get(level, "black"), linestyle=_LOOKS[side][1], linewidth=1.5)
    levels = sorted({level for areas in scene.contours.values() for level in areas}, reverse=True)
    keys = [Line2D([], [], color=LEVEL_COLOURS.get(level, "black"), label=power_of_ten(level)) for level in levels]
    keys += [Line2D([], [], color="#1c2330", linestyle=_LOOKS[side][1], label=side) for side in SIDES]
    figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False)
    return _as_svg(figure)


def difference_figure(scene: Scene) -> str:
    figure, axes = _ground(scene)
    edges = [-step for step in reversed(STEPS)] + list(STEPS)
    colours = ListedColormap([*reversed(FALLS), "#ffffff", *RISES]).with_extremes(bad="#eceef2")
    image = axes.imshow(
        scene.difference, cmap=colours, norm=BoundaryNorm(edges, colours.N, extend="both"), origin="lower",
        extent=(scene.x[0], scene.x[-1], scene.y[0], scene.y[-1]), interpolation="none",
    )  # fmt: skip
    bar = figure.colorbar(image, location="bottom", ticks=edges, aspect=32, pad=0.02)
    bar.set_ticklabels([("−" if edge < 0 else "+") + power_of_ten(abs(edge)) for edge in edges], fontsize=8)
    bar.set_label("Change in individual risk, per year")
    return _as_svg(figure)


def _ground(scene: Scene) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(5.6, 6.2), layout="constrained")
    axes = figure.subplots()
    for shape in scene.fence:
        _trace(axes, shape, color="#1c2330", linewidth=0.8, zorder=3)
    for shape in np.concatenate([*scene.sources.values()]):
        marker = "+" if shapely.get_dimensions(shape) == 0 else ""
        _trace(axes, shape, color="#1c2330", linewidth=0.8, marker=marker, markersize=4, zorder=3)
    axes.set(xlim=scene.x[[0, -1]], ylim=scene.y[[0, -1]], aspect="equal", xlabel="Metres east", ylabel="Metres north")
    return figure, axes


def _trace(axes: Axes, shape: shapely.Geometry, **style: Any) -> None:
    edge = shape.boundary if shapely.get_dimensions(shape) == 2 else shape
    parts = [np.vstack([shapely.get_coordinates(part), [np.nan] * 2]) for part in shapely.get_parts(edge)]
    if parts:
        axes.plot(*np.vstack(parts).T, **style)


def curves_figure(curves: pd.DataFrame, lines: pd.DataFrame) -> str:
    """Both F-N curves, with the criteria's lines."""
    most = curves["fatalities"].max()
    left = 1.0 if most > 1 else 10 ** np.floor(np.log10(most) - 1)
    curves = curves[curves["fatalities"] >= left]
    top = 10 ** np.ceil(np.log10(max(curves["frequency"].max(), min(lines["frequency"].max(), 1e-3))) + 0.2)
    bottom = min(10 ** np.floor(np.log10(max(curves["frequency"].min(), 1e-11)) - 0.2), top / 1000)
    figure = Figure(figsize=(9, 4.6), layout="constrained")
    axes = figure.subplots()
    make_logarithmic(axes, "Deaths, N", "Frequency of N or more deaths, per year")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(value)))
    drawn, names = [], []
    for side, curve in curves.groupby("result", sort=False):
        deaths, frequency, (colour, dashes) = curve["fatalities"].tolist(), curve["frequency"].tolist(), _LOOKS[side]
        x, y = [left, *deaths, deaths[-1]], [frequency[0], *frequency, bottom / 10]
        drawn += axes.step(x, y, where="pre", color=colour, linestyle=dashes, linewidth=2, zorder=3)
        names.append(side)
    for i, ((name, label), line) in enumerate(lines.groupby(["criteria", "label"], sort=False)):
        marker, colour = "D" if len(line) == 1 else "", ("#1f6fb2", "#e0a100", "#320a5e", "#2a9d8f")[i % 4]
        dashes = "none" if marker else ("-", ":", "-.")[i // 4 % 3]
        drawn += axes.plot(line["fatalities"], line["frequency"], color=colour, marker=marker, linestyle=dashes, lw=1)
        names.append(f"{name}:\n{label}")
    axes.set(xlim=(left, 10 ** np.ceil(np.log10(most) + 0.05)), ylim=(bottom, top))
    for text in figure.legend(drawn, names, loc="outside right upper", frameon=False, fontsize=8.5).get_texts():
        text.set_parse_math(False)
    return _as_svg(figure)


def _as_svg(figure: Figure) -> str:
    text = io.StringIO()
    # A fixed salt and no date make the same input give the same file.
    with rc_context({"svg.hashsalt": "georisk"}):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "<svg" + text.getvalue().partition("<svg")[2]
