"""Charts as SVG, for pages, notebooks and, through ``png``, files. Importing matplotlib would slow every run."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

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
_PENS = {"line": (2, None), "dashed": (1.6, "7 4"), "dotted": (1.8, "2 3")}
_KINDS = list(_PENS)


@dataclass(frozen=True)
class Key:
    """An entry of a legend. Its kinds are line, dashed, dotted, dot, ring, area, band, tint and heading."""

    label: str
    colour: str
    kind: str = "area"


@dataclass(frozen=True)
class Drawing:
    svg: Element
    keys: list[Key] = field(default_factory=list)
    remark: str = ""


@dataclass(frozen=True)
class Line:
    """One of a single point is drawn as a dot, and NaN leaves a gap. One of the kind band is a filled outline."""

    label: str
    x: Array
    y: Array
    colour: str
    kind: str = "line"


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    logarithmic: bool = True
    label: Callable[[float], str] = "{:,.10g}".format

    @classmethod
    def of_decades(cls, title: str, values: Array) -> "Axis":
        low = 10.0 ** math.floor(math.log10(values[values > 0].min()))
        axis = cls(title, low, max(10.0 ** math.ceil(math.log10(values.max())), low * 10))
        return axis if low > 5e-4 and axis.high < 5e4 else replace(axis, label=power_of_ten)

    @classmethod
    def of_frequency(cls, title: str, values: Array, most_decades: int = 7) -> "Axis":
        values = values[values > 0] if (values > 0).any() else np.array([1e-8])
        top = math.ceil(math.log10(values.max()) + 0.1)
        bottom = math.floor(math.log10(values.min()) - 0.1)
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


def path_through(runs: Iterable[Iterable[Sequence[float]]]) -> str:
    return "".join("M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in run) for run in runs)


def series(i: int) -> tuple[str, str]:
    """The colour and kind of the i-th of many lines."""
    turn, colour = divmod(i, len(SERIES_COLOURS))
    return SERIES_COLOURS[colour], _KINDS[turn % 3]


def line_chart(title: str, lines: Sequence[Line], x: Axis, y: Axis, width: int = FULL, height: int = 300) -> Drawing:
    across, down = width - _LEFT - _RIGHT, height - _TOP - _BOTTOM
    grid, labels, drawn = "", [], []
    for tick in x.ticks(across // 45):
        at = float(x.share(tick)) * across
        grid += path_through([[(at, 0), (at, down)]])
        labels.append(text(x.label(tick), _LEFT + at, _TOP + down + 15, fill=GREY))
    for tick in y.ticks(down // 18):
        at = (1 - float(y.share(tick))) * down
        grid += path_through([[(0, at), (across, at)]])
        labels.append(text(y.label(tick), _LEFT - 6, _TOP + at + 4, "end", fill=GREY))
    keys = [Key(s.label, s.colour, "dot" if len(s.x) == 1 and s.kind in _PENS else s.kind) for s in lines]
    for line, key in reversed(list(zip(lines, keys, strict=True))):
        points = np.round(np.column_stack([x.share(line.x) * across, (1 - y.share(line.y)) * down]), 1)
        drawn += stroke(points, line.colour, key.kind)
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
    return Drawing(svg, [key for key in keys if key.label])


def stroke(points: Array, colour: str, kind: str = "line") -> list[Element]:
    if kind == "band":
        return [element("path", d=path_through([points.tolist()]), fill=colour, fill_opacity=0.45)]
    if kind not in _PENS:
        fill = colour if kind == "dot" else "none"
        return [element("circle", cx=x, cy=y, r=3.5, fill=fill, stroke=colour) for x, y in points.tolist()]
    points = points[np.append(True, np.diff(np.round(points * 2), axis=0).any(axis=1))]
    runs = " ".join("|" if math.isnan(y) else f"{x:g},{y:g}" for x, y in points.tolist()).split("|")
    pen = {"fill": "none", "stroke": colour, "stroke_width": _PENS[kind][0], "stroke_dasharray": _PENS[kind][1]}
    return [element("polyline", points=run.strip(), **pen) for run in runs if run.strip()]


def mark(key: Key, x: float, y: float) -> Element:
    """What stands before an entry in the legend of a file. A page's style sheet draws its own."""
    if key.kind == "area":
        return element("rect", x=x + 10, y=y - 5, width=10, height=10, fill=key.colour)
    return stroke(np.array([(x, y), (x + 20, y)] if key.kind in _PENS else [(x + 15, y)]), key.colour, key.kind)[0]


def profile_chart(profiles: Mapping[str, pd.DataFrame], width: int = FULL, height: int = 320) -> Drawing:
    """Individual risk along lines, or across them where distances are negative."""
    distance, risk = pd.concat(profiles)[["distance_m", "individual_risk"]].to_numpy(float).T
    unit, metres = ("km", 1000) if np.ptp(distance) > 10_000 else ("m", 1)
    where = "to the right of the line" if distance[0] < 0 else "from the start"
    if len({rows["distance_m"].iloc[0] < 0 for rows in profiles.values()}) > 1:
        where = "from the start, or to the right of a line that is crossed"
    lines = []
    for i, (name, rows) in enumerate(profiles.items()):
        # Those on top are broken, so that where two agree both show.
        look = series(i)[0], _KINDS[(len(profiles) - 1 - i) % 3]
        lines.append(Line(name, rows["distance_m"].to_numpy() / metres, rows["individual_risk"].to_numpy(), *look))
    x = Axis(f"Distance {where}, {unit}", distance.min() / metres, distance.max() / metres, logarithmic=False)
    chart = line_chart("Risk along a line", lines, x, Axis.of_frequency("Individual risk a year", risk), width, height)
    return chart if (risk > 0).any() else replace(chart, remark="No risk is found on this line.")


def fn_chart(
    curves: Mapping[str, pd.DataFrame],
    limits: Sequence[Line] = (),
    width: int = FULL,
    height: int = 320,
    band: pd.DataFrame | None = None,
) -> Drawing | None:
    """From one death up; from lower only if some curve has no accident that kills one. None if all are empty.

    ``band`` has ``fatalities``, ``p05`` and ``p95``.
    """
    curves = {name: curve for name, curve in curves.items() if len(curve)}
    if not curves:
        return None
    most = [float(curve["fatalities"].iloc[-1]) for curve in curves.values()]
    most += [] if band is None else [float(band.loc[band["p95"] > band["p95"].max() * 1e-6, "fatalities"].max())]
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
    if band is not None and len(own := band[band["fatalities"] >= left]):
        x = np.append(left, np.repeat(own["fatalities"].to_numpy(), 2))
        high, low = (np.append(np.repeat(own[key].to_numpy(float), 2), 0.0) for key in ("p95", "p05"))
        limits = [
            *limits,
            Line("5th to 95th percentile", np.append(x, x[::-1]), np.append(high, low[::-1]), "#9ec3e0", "band"),
        ]
        shown = np.append(shown, high[0])
    axes = Axis("Deaths, N", left, right), Axis.of_frequency("Accidents a year with N or more deaths", shown, 9)
    return line_chart("F-N curve", [*lines, *limits], *axes, width, height)
