"""Wind roses, stacked by weather class."""

import math
from collections.abc import Sequence

import numpy as np

from georisk.arrays import Array
from georisk.export.figures.charts import FULL, GREY, GRID, Drawing, Key, path_through, picture, round_up, text
from georisk.export.figures.markup import Element, element
from georisk.export.style import rgb
from georisk.weather.conditions import WeatherClass
from georisk.weather.rose import COMPASS, Rose
from georisk.weather.steps import Steps

Pair = tuple[str, float]

# Warm for unstable air, green for neutral and cool for stable; within a class, the stronger wind is the darker.
_COLOURS = {"A": "#c4451c", "B": "#ee9b2f", "C": "#d9c84a", "D": "#4fa58b", "E": "#7c9fdb", "F": "#4b2a80"}
_REMARK = "Bars point to where the wind comes from. Colours give the stability and the wind speed."


def rose_chart(classes: Sequence[WeatherClass], radius: float = 88) -> Drawing:
    """A rose for the day and one for the night, or a single one where no class has a period."""
    sectors, colours = max(len(item.rose.probabilities) for item in classes), _colours(classes)
    stacks: dict[str, dict[Pair, Array]] = {}
    for period in ("day", "night", None):
        if own := [item for item in classes if item.period == period]:
            title = f"{(period or 'any time').capitalize()}, {sum(item.probability for item in own):.0%} of the year"
            stacks["All hours" if period is None and not stacks else title] = _stack(own, sectors)
    radius = min(radius, FULL / len(stacks) / 2 - 20)
    longest = max(float(np.sum(list(stack.values()), axis=0).max()) for stack in stacks.values()) or 1.0
    step = round_up(longest / 4)
    rings, roses = step * np.arange(1, math.ceil(longest / step - 1e-9) + 1), []
    for i, (title, stack) in enumerate(stacks.items()):
        middle = f"translate({FULL * (i + 0.5) / len(stacks):g} {radius + 38})"
        heading = text(title, 0, -radius - 25, font_weight=600)
        roses.append(element("g", heading, *_rose(stack, colours, rings, radius), transform=middle))
    keys = [Key(f"{letter}, {speed:.3g} m/s", colour) for (letter, speed), colour in colours.items()]
    return Drawing(picture("Wind rose", FULL, 2 * radius + 60, *roses), keys, _REMARK)


def _rose(stack: dict[Pair, Array], colours: dict[Pair, str], rings: Array, radius: float) -> list[Element]:
    def at(bearing: float, out: float) -> tuple[float, float]:
        return round(out * math.sin(bearing), 1), round(-out * math.cos(bearing), 1)

    scale, reached = radius / rings[-1], np.cumsum(list(stack.values()), axis=0)
    bearings = np.linspace(0, 2 * np.pi, reached.shape[1], endpoint=False)
    arc = np.linspace(-0.9, 0.9, 3 + 2 * (24 // len(bearings))) * np.pi / len(bearings)
    parts = [element("circle", r=ring * scale, fill="none", stroke=GRID) for ring in rings]
    # Each bar starts at the centre, and the shorter ones cover it.
    for pair, radii in reversed(list(zip(stack, (reached * scale).tolist(), strict=True))):
        wedges = [[(0, 0), *(at(bearing + off, r) for off in arc)] for bearing, r in zip(bearings, radii, strict=True)]
        parts.append(element("path", d=path_through(wedges), fill=colours[pair], stroke="#ffffff", stroke_width=0.4))
    for i, point in enumerate(COMPASS[::4]):
        x, y = at(i * np.pi / 2, radius + 10)
        parts.append(text(point, x, y + 4, fill=GREY))
    # The rings are labelled where the bars are shortest, clear of the compass points.
    clearest = min(
        np.pi / 4 + np.arange(4) * np.pi / 2, key=lambda b: np.interp(b, bearings, reached[-1], period=2 * np.pi)
    )
    return parts + [text(f"{ring:g} %", *at(clearest, ring * scale), halo=True, font_size=9) for ring in rings]


def _colours(classes: Sequence[WeatherClass]) -> dict[Pair, str]:
    colours, pairs = {}, {(item.stability, item.wind_speed) for item in classes}
    for name, speed in sorted(pairs):
        speeds = sorted(other for letter, other in pairs if letter == name)
        shade = (speeds.index(speed) / (len(speeds) - 1) - 0.5) if len(speeds) > 1 else 0.0
        base = np.array(rgb(_COLOURS[name]))
        mixed = base * (1 - 0.9 * shade) if shade > 0 else base - (255 - base) * 1.2 * shade
        colours[name, speed] = "#" + bytes(round(part) for part in mixed.tolist()).hex()
    return colours


def _stack(classes: Sequence[WeatherClass], sectors: int) -> dict[Pair, Array]:
    """Per cent of these classes' time in each sector, the most stable first."""
    total = sum(item.probability for item in classes) or 1.0
    stack: dict[Pair, Array] = {}
    for item in sorted(classes, key=lambda item: (-ord(item.stability), item.wind_speed)):
        pair = item.stability, item.wind_speed
        stack[pair] = stack.get(pair, 0) + 100 * item.probability / total * _in_sectors(item.rose, sectors)
    return stack


def _in_sectors(rose: Rose, sectors: int) -> Array:
    centres, half = np.arange(sectors) * 360 / sectors, 180 / sectors
    return Steps.of_sectors(rose.probabilities).integral(centres - half, centres + half) / rose.sector_width
