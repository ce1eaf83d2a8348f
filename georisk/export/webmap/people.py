"""People on the map, and where the expected deaths fall among them."""

import math

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.export import bands
from georisk.export.webmap.packing import packed
from georisk.export.webmap.page import Style, WebMap
from georisk.risk.totals import EXPECTED_DEATHS
from georisk.site.drawing import SiteLayer

_GROUP = "Population"
_SHADES: list[Style] = [
    {"color": "#39465a", "weight": 0.6, "opacity": 0.35, "fillColor": "#39465a", "fillOpacity": opacity}
    for opacity in (0.07, 0.15, 0.28, 0.5)
]
_AT_POINT: Style = {"radius": 3.5, "color": "#ffffff", "weight": 0.8, "fillColor": "#39465a", "fillOpacity": 0.9}
_ON_SITE: Style = {"color": "#0b6e75", "weight": 1, "fillColor": "#0b6e75", "fillOpacity": 0.3}
_DEATH_COLOURS = ("#c6dbef", "#6baed6", "#2171b5", "#08306b")
_MOST_DRAWN, _MOST_SQUARES = 20_000, 10_000
_SUMMED = ["people_day", "people_night", EXPECTED_DEATHS]


def add_people(page: WebMap, people: SiteLayer) -> list[str]:
    shapes, table, notes = people.shapes, people.table, []
    if len(shapes) > _MOST_DRAWN + _MOST_SQUARES:
        shapes, table, side = _gathered(shapes, table)
        notes.append(
            f"Of {len(people.shapes):,} places with people, the {_MOST_DRAWN:,} most at risk are drawn as they are, "
            f"and the rest added up in squares of {side:,.0f} m. The risk was worked out on them all."
        )
    if not len(shapes):
        return notes
    hectares, on_site = shapely.area(shapes) / 1e4, table["on_site"].to_numpy(bool)
    counts = table[["people_day", "people_night"]].to_numpy(float)
    names = table["name"].fillna("").astype(str).tolist()
    headings = names if any(names) else []
    density = counts.max(axis=1) / np.where(hectares > 0, hectares, 1)
    shade = np.select([on_site, hectares == 0], [len(_SHADES) + 1, len(_SHADES)], bands.density_band(density))
    palette, meanings = [*_SHADES, _AT_POINT, _ON_SITE], [*bands.DENSITY_NAMES, "At a point", "On site"]
    key = [(meanings[i], palette[i]) for i in np.unique(shade)]
    labels = {"headings": headings, "line": "{0} people by day, {1} by night", "figures": packed(counts, "float32")}
    page.add_many("People", shapes, palette, shade, group=_GROUP, key=key, **labels)
    _add_deaths(page, shapes, hectares, table[EXPECTED_DEATHS].to_numpy(float), headings)
    return notes


def _add_deaths(page: WebMap, shapes: Array, hectares: Array, deaths: Array, headings: list[str]) -> None:
    """By the hectare, so that a place does not look worse for being large."""
    if not (deaths > 0).any():
        return
    steps, names = bands.decades(deaths / np.where(hectares > 0, hectares, 1), len(_DEATH_COLOURS))
    palette = [{"color": colour, "weight": 0.5, "fillColor": colour, "fillOpacity": 0.9} for colour in _DEATH_COLOURS]
    unit = "a hectare" if hectares.all() else "a hectare or point" if hectares.any() else "at a point"
    key = [(f"{name.capitalize()} a year, {unit}", palette[step]) for step, name in reversed(names.items())]
    labels = {"headings": headings, "line": "{0} deaths expected a year", "figures": packed(deaths, "float32")}
    chosen = np.where(deaths > 0, steps, -1)
    page.add_many("Expected deaths", shapes, palette, chosen, show=False, group=_GROUP, key=key, **labels)


def _gathered(shapes: Array, table: pd.DataFrame) -> tuple[Array, pd.DataFrame, float]:
    """The places most at risk, and squares for the rest; and the side of a square in metres."""
    west, south, east, north = shapely.bounds(shapes).T
    x, y, figures = (west + east) / 2, (south + north) / 2, table[_SUMMED].to_numpy(float)
    risk = figures[:, 2] / np.maximum(figures[:, :2].max(axis=1), 1e-9) + 1e-30 / (1 + np.hypot(x, y))
    order = np.argpartition(np.where(table["on_site"].to_numpy(bool), -np.inf, -risk), _MOST_DRAWN)
    kept, rest = np.sort(order[:_MOST_DRAWN]), order[_MOST_DRAWN:]
    least = max(float(np.median((east - west)[rest])), 5.0) * math.sqrt(len(rest) / _MOST_SQUARES)
    side = 25 * 2.0 ** math.ceil(math.log2(least / 25))
    while True:
        cells = np.floor(x[rest] / side).astype(np.int64) * 2**32 + np.floor(y[rest] / side).astype(np.int64)
        square, distinct = pd.factorize(cells)
        if len(distinct) <= _MOST_SQUARES:
            break
        side *= 2
    member = np.empty(len(distinct), int)
    member[square] = rest
    left, bottom = np.floor(x[member] / side) * side, np.floor(y[member] / side) * side
    sums = {name: np.bincount(square, figures[rest, i]) for i, name in enumerate(_SUMMED)}
    squares = pd.DataFrame(sums).assign(name="", on_site=False)
    return (
        np.append(shapely.box(left, bottom, left + side, bottom + side), shapes[kept]),
        pd.concat([squares, table.iloc[kept][squares.columns]], ignore_index=True),
        side,
    )
