"""Loads on the map: escalation between items, the loads exceeded at a frequency, and buildings."""

from typing import Any

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.export.bands import decades
from georisk.export.style import LEVEL_COLOURS, LOADS, band_name, plain, power_of_ten, scientific
from georisk.export.webmap.page import Style, WebMap
from georisk.site.drawing import SiteLayer

_GROUP = "Escalation and loads"
_CAUSES = {"heat": "#c23b00", "blast": "#0059a8", "fragments": "#14181f"}
_MOST_ARROWS = 30
# The widths of the arrows in each of the highest decades of frequency.
_WIDTHS = (1.1, 2.2, 3.5)
_COLOURS = {"overpressure_pa": "#0059a8", "heat_flux_w_m2": "#6e3200", "concentration_ppm": "#00644b"}


def add_escalation(page: WebMap, pairs: SiteLayer) -> None:
    frequency = pairs.table["frequency"].to_numpy(float)
    order = np.argsort(-frequency, kind="stable")[: min(_MOST_ARROWS, int((frequency > 0).sum()))][::-1]
    if not len(order):
        return
    rows, (steps, names) = pairs.table.iloc[order].to_dict("records"), decades(frequency[order], len(_WIDTHS))
    styles = [_arrow(_CAUSES.get(row["cause"], "#14181f"), _WIDTHS[d]) for row, d in zip(rows, steps, strict=True)]
    labels = [
        (
            f"{row['source']} → {row['target']}",
            f"Fails it {scientific(row['frequency'])} times a year, mostly by {row['cause']}",
            f"Chiefly {row['incident']}: {row['outcome']}; {plain(row['distance_m'])} m apart",
        )
        for row in rows
    ]
    causes = {row["cause"] for row in rows}
    key = [(f"Mostly by {cause}", _arrow(colour, 2.2)) for cause, colour in _CAUSES.items() if cause in causes]
    key += [(f"{name.capitalize()} a year", _arrow("#5b6472", _WIDTHS[d])) for d, name in reversed(names.items())]
    if (count := int((frequency > 0).sum())) > len(order):
        key.append((f"The {len(order)} most frequent of {count:,} pairs", {}))
    page.add("Escalation", _bowed(pairs.shapes[order]), styles, labels, False, group=_GROUP, key=key, role="arrows")


def _arrow(colour: str, width: float) -> Style:
    return {
        "color": colour,
        "weight": width,
        "opacity": 0.9 if width > _WIDTHS[0] else 0.6,
        "fill": False,
        "arrow": True,
    }


def _bowed(lines: Array) -> Array:
    """Each curves to its left, so that the two arrows of a pair lie apart, and stops short of its target."""
    start, end = (shapely.get_coordinates(shapely.get_point(lines, i)) @ (1, 1j) for i in (0, -1))
    along = np.linspace(0.03, 0.95, 13)
    points = start[:, None] + (end - start)[:, None] * (along + 0.4j * along * (1 - along))
    return shapely.linestrings(points.real, points.imag)


def add_load_contours(page: WebMap, contours: SiteLayer) -> None:
    table = contours.table.reset_index(drop=True).fillna({"substance": ""})
    for (quantity, substance, frequency), rows in table.groupby(["quantity", "substance", "frequency"], sort=False):
        (title, unit, size), colour = LOADS[quantity], _COLOURS[quantity]
        rows = rows.sort_values("level")
        levels = [f"{plain(level / size)} {unit}" for level in rows["level"]]
        widths = np.linspace(1, 2.6, len(rows)).tolist()
        styles = [{"color": colour, "weight": width, "fillColor": colour, "fillOpacity": 0.09} for width in widths]
        often = _often(frequency)
        title += f" of {substance}" if substance else ""
        labels = [(f"{title}: {level} or more", f"At least {often} times a year") for level in levels]
        key = [(f"{level} or more", style) for level, style in zip(levels, styles, strict=True)][::-1]
        name, shapes = f"{title}, {often} a year", contours.shapes[rows.index]
        page.add(name, shapes, styles, labels, False, group=_GROUP, key=key, tags=levels, role="contours")


def _often(frequency: float) -> str:
    return power_of_ten(frequency) if f"{frequency:.2e}".startswith("1.00") else scientific(frequency)


def add_buildings(page: WebMap, buildings: SiteLayer) -> None:
    """Coloured by the risk to someone always inside, on the scale of the contours."""
    levels = sorted(LEVEL_COLOURS, reverse=True)
    colours = [*(LEVEL_COLOURS[level] for level in levels), "#f4f4f0"]
    palette = [{"color": "#14181f", "weight": 1.2, "fillColor": colour, "fillOpacity": 1} for colour in colours]
    meanings = [*map(band_name, levels), f"Below {power_of_ten(levels[-1])}"]
    rows = buildings.table.to_dict("records")
    bands = (buildings.table["occupant_risk"].fillna(0).to_numpy(float)[:, None] < levels).sum(axis=1)
    key = [(f"{meanings[band]} a year indoors", palette[band]) for band in np.unique(bands)]
    styles, labels = [palette[band] for band in bands], [_building_label(row) for row in rows]
    tags = [str(row["id"]) for row in rows]
    page.add("Buildings", buildings.shapes, styles, labels, group=_GROUP, key=key, tags=tags)


def _building_label(row: dict[str, Any]) -> list[str]:
    parts = {cause: row[f"risk_{cause}"] for cause in ("blast", "fire", "toxic")}
    chiefly = f", chiefly {max(parts, key=parts.__getitem__)}" if row["occupant_risk"] > 0 else ""
    return [
        f"{row['id']} ({str(row['type']).replace('_', ' ')})",
        f"Risk to someone always inside {scientific(row['occupant_risk'])} a year{chiefly}",
        f"Collapse by blast {scientific(row['frequency_collapse'])} times a year",
        f"Exceeded {_often(row['design_frequency'])} times a year: {plain(row['overpressure_pa'] / 1000)} kPa, "
        f"{plain(row['heat_flux_w_m2'] / 1000)} kW/m²",
    ]
