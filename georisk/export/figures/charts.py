"""Charts as inline SVG. Importing matplotlib alone would take longer than all the rest of saving a small run."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.export.figures.markup import Element, element
from georisk.export.style import INK, power_of_ten

# In pixels: the width of the text on an A4 page, and of each of two figures side by side.
FULL, HALF = 680, 330
# Okabe and Ito's, which the colour-blind can tell apart.
SERIES_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
GREY, GRID = "#566070", "#e3e6eb"

_LEFT, _RIGHT, _TOP, _BOTTOM = 54, 22, 10, 40


@dataclass(frozen=True)
class Key:
    """An entry of a legend."""

    label: str
    colour: str
    kind: Literal["line", "dashed", "dotted", "area", "band", "tint", "dot", "ring", "heading"] = "area"


@dataclass(frozen=True)
class Drawing:
    svg: Element
    keys: list[Key] = field(default_factory=list)
    remark: str = ""


@dataclass(frozen=True)
class Line:
    """One of a single point is drawn as a dot."""

    label: str
    x: Array
    y: Array
    colour: str
    kind: Literal["line", "dashed", "dotted"] = "line"


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    logarithmic: bool = True
    label: Callable[[float], str] = "{:,.10g}".format

    @classmethod
    def of_frequency(cls, title: str, values: Array, most_decades: int = 7) -> "Axis":
        top = math.ceil(math.log10(values.max()) + 0.1)
        bottom = math.floor(math.log10(values[values > 0].min()) - 0.1)
        return cls(title, 10.0 ** min(max(bottom, top - most_decades), top - 3), 10.0**top, label=power_of_ten)

    def share(self, values: Array | float) -> Array:
        """How far along the axis. Zero on a logarithmic one lies far below it."""
        scale = (lambda v: np.log10(np.maximum(v, self.low * 1e-20))) if self.logarithmic else np.asarray
        return (scale(values) - scale(self.low)) / (scale(self.high) - scale(self.low))

    def ticks(self, most: int) -> list[float]:
        if self.logarithmic:
            first, last = math.ceil(math.log10(self.low) - 1e-9), math.floor(math.log10(self.high) + 1e-9)
            return [10.0**power for power in range(first, last + 1, math.ceil((last - first + 1) / most) or 1)]
        step = round_up((self.high - self.low) / most)
        return [i * step for i in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= value * (1 - 1e-9))


def picture(title: str, width: float, height: float, *parts: Element) -> Element:
    return element(
        "svg", *parts, viewBox=f"0 0 {width:g} {height:g}", width=width, height=height, role="img", aria_label=title,
        font_size=11, fill=INK, stroke_linejoin="round",
    )  # fmt: skip


def text(words: str, x: float, y: float, anchor: str = "middle", halo: bool = False, **more: object) -> Element:
    if halo:
        more |= {"stroke": "#ffffff", "stroke_width": 2.5, "paint_order": "stroke"}
    return element("text", words, x=float(x), y=float(y), text_anchor=anchor, **more)


def line_chart(title: str, lines: Sequence[Line], x: Axis, y: Axis, width: int = FULL, height: int = 300) -> Drawing:
    across, down = width - _LEFT - _RIGHT, height - _TOP - _BOTTOM
    grid, labels, drawn = "", [], []
    for tick in x.ticks(across // 45):
        at = float(x.share(tick)) * across
        grid += f"M{at:.1f} 0V{down}"
        labels.append(text(x.label(tick), _LEFT + at, _TOP + down + 15, fill=GREY))
    for tick in y.ticks(down // 18):
        at = (1 - float(y.share(tick))) * down
        grid += f"M0 {at:.1f}H{across}"
        labels.append(text(y.label(tick), _LEFT - 6, _TOP + at + 4, "end", fill=GREY))
    for line in reversed(lines):
        points = np.round(np.column_stack([x.share(line.x) * across, (1 - y.share(line.y)) * down]), 1)
        drawn.append(_stroke(line, points))
    area = {"x": _LEFT, "y": _TOP, "width": across, "height": down}
    svg = picture(
        title, width, height,
        # An inner svg cuts off what lies beyond the axes.
        element("svg", element("path", d=grid, stroke=GRID), *drawn, **area),
        element("rect", fill="none", stroke="#a7b0bc", **area),
        *labels,
        text(x.title, _LEFT + across / 2, height - 6),
        text(y.title, -(_TOP + down / 2), 12, transform="rotate(-90)"),
    )  # fmt: skip
    keys = [Key(s.label, s.colour, "dot" if len(s.x) == 1 else s.kind) for s in lines]
    return Drawing(svg, [key for key in keys if key.label])


def _stroke(line: Line, points: Array) -> Element:
    if len(points) == 1:
        return element("circle", cx=points[0, 0], cy=points[0, 1], r=4, fill=line.colour)
    moved = np.append(True, np.diff(np.round(points * 2), axis=0).any(axis=1))
    written = " ".join(f"{x:g},{y:g}" for x, y in points[moved].tolist())
    width, dashes = {"line": (2, None), "dashed": (1.6, "7 4"), "dotted": (1.8, "2 3")}[line.kind]
    return element(
        "polyline", points=written, fill="none", stroke=line.colour, stroke_width=width, stroke_dasharray=dashes
    )


def fn_chart(
    curves: Mapping[str, pd.DataFrame], limits: Sequence[Line] = (), width: int = FULL, height: int = 320
) -> Drawing | None:
    """From one death up; from lower only if some curve has no accident that kills one. None if all are empty."""
    curves = {name: curve for name, curve in curves.items() if len(curve)}
    if not curves:
        return None
    most = [float(curve["fatalities"].iloc[-1]) for curve in curves.values()]
    left = 1.0 if most[0] > 1 else 10.0 ** math.floor(math.log10(most[0]) - 1)
    right = 10.0 ** math.ceil(math.log10(max([*most, *(limit.x.min() for limit in limits)])) + 0.005)
    lines = []
    for i, (name, curve) in enumerate(curves.items()):
        deaths, frequency = curve.loc[curve["fatalities"] >= left, ["fatalities", "frequency"]].to_numpy(float).T
        # "N or more" holds up to and including each N, and drops just after it.
        x, y = np.append(left, np.repeat(deaths, 2)), np.append(np.repeat(frequency, 2), 0.0)
        colour = SERIES_COLOURS[(i - 1) % len(SERIES_COLOURS)] if i else INK
        if len(deaths):
            lines.append(Line(name, x, y, colour))
        else:
            lines.append(Line(f"{name}: below {left:g} deaths", np.full(2, left), np.zeros(2), colour))
    shown = np.concatenate([*(line.y for line in lines), *(limit.y[limit.x <= right] for limit in limits)])
    axes = Axis("Deaths, N", left, right), Axis.of_frequency("Accidents a year with N or more deaths", shown, 9)
    return line_chart("F-N curve", [*lines, *limits], *axes, width, height)
