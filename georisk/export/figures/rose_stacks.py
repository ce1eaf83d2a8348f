"""The bars of a wind rose, by weather class, and the rose as inline SVG."""

import math
from collections.abc import Sequence

import numpy as np

from georisk.arrays import Array
from georisk.export.figures.charts import FULL, GREY, GRID, Drawing, Key, picture, round_up, text
from georisk.export.figures.markup import Element, element
from georisk.export.style import rgb
from georisk.weather.conditions import WeatherClass
from georisk.weather.rose import COMPASS, Rose
from georisk.weather.steps import Steps

Pair = tuple[str, float]

# Warm for unstable air, green for neutral and cool for stable; within a class, the stronger wind is the darker.
_COLOURS = {"A": "#c4451c", "B": "#ee9b2f", "C": "#d9c84a", "D": "#4fa58b", "E": "#7c9fdb", "F": "#4b2a80"}
_RADIUS = 88


def stacks_by_period(classes: Sequence[WeatherClass]) -> dict[str, dict[Pair, Array]]:
    """By its title, a stack for the day and one for the night, or a single one where no class has a period."""
    sectors, stacks = max(len(item.rose.probabilities) for item in classes), {}
    for period in ("day", "night", None):
        if own := [item for item in classes if item.period == period]:
            title = _title(period, sum(item.probability for item in own), len(own) == len(classes))
            stacks[title] = _stack(own, sectors)
    return stacks


def class_name(pair: Pair) -> str:
    return f"{pair[0]}, {pair[1]:.3g} m/s"


def rose_chart(classes: Sequence[WeatherClass]) -> Drawing:
    colours, stacks = class_colours(classes), stacks_by_period(classes)
    longest = max(float(np.sum(list(stack.values()), axis=0).max()) for stack in stacks.values()) or 1.0
    step = round_up(longest / 4)
    rings, roses = step * np.arange(1, math.ceil(longest / step - 1e-9) + 1), []
    for i, (title, stack) in enumerate(stacks.items()):
        middle = f"translate({FULL * (i + 0.5) / len(stacks):g} {_RADIUS + 38})"
        heading = text(title, 0, -_RADIUS - 25, font_weight=600)
        roses.append(element("g", heading, *_rose(stack, colours, rings), transform=middle))
    keys = [Key(class_name(pair), colour) for pair, colour in colours.items()]
    return Drawing(picture("Wind rose", FULL, 2 * _RADIUS + 60, *roses), keys)


def _rose(stack: dict[Pair, Array], colours: dict[Pair, str], rings: Array) -> list[Element]:
    def at(bearing: float, radius: float) -> tuple[float, float]:
        return round(radius * math.sin(bearing), 1), round(-radius * math.cos(bearing), 1)

    scale, reached = _RADIUS / rings[-1], np.cumsum(list(stack.values()), axis=0)
    bearings = np.linspace(0, 2 * np.pi, reached.shape[1], endpoint=False)
    half = 0.9 * np.pi / len(bearings)
    parts = [element("circle", r=ring * scale, fill="none", stroke=GRID) for ring in rings]
    # Each bar starts at the centre, and the shorter ones cover it.
    for pair, radii in reversed(list(zip(stack, (reached * scale).tolist(), strict=True))):
        wedges = "".join(
            "M0 0L{} {}A{r:.1f} {r:.1f} 0 {wide} 1 {} {}z".format(
                *at(bearing - half, r), *at(bearing + half, r), r=r, wide=int(half > np.pi / 2)
            )
            for bearing, r in zip(bearings, radii, strict=True)
        )
        parts.append(element("path", d=wedges, fill=colours[pair], stroke="#ffffff", stroke_width=0.4))
    for i, point in enumerate(COMPASS[::4]):
        x, y = at(i * np.pi / 2, _RADIUS + 10)
        parts.append(text(point, x, y + 4, fill=GREY))
    # The rings are labelled where the bars are shortest, clear of the compass points.
    clearest = min(
        np.pi / 4 + np.arange(4) * np.pi / 2, key=lambda b: np.interp(b, bearings, reached[-1], period=2 * np.pi)
    )
    return parts + [text(f"{ring:g} %", *at(clearest, ring * scale), halo=True, font_size=9) for ring in rings]


def _title(period: str | None, share: float, alone: bool) -> str:
    if period is None and alone:
        return "All hours"
    return f"{(period or 'any time').capitalize()}, {share:.0%} of the year"


def class_colours(classes: Sequence[WeatherClass]) -> dict[Pair, str]:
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
