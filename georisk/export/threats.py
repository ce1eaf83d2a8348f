"""The files of ``georisk effects``."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from georisk._version import __version__
from georisk.assessment.layers import SiteLayer
from georisk.assessment.threat_zones import Profile, Threats
from georisk.export.figures.plots import make_logarithmic, save_png
from georisk.export.files.folder import replacing
from georisk.export.files.gis_files import write_geojson
from georisk.export.files.names import EFFECT_FILES
from georisk.export.files.tables import write_csv
from georisk.export.style import plain
from georisk.export.webmap.page import WebMap
from georisk.export.webmap.site import RELEASE
from georisk.gis.frame import WGS84
from georisk.weather.rose import direction_name

_MANIFEST = "effects.json"
_MOST_LINES = 10


def save_threats(threats: Threats, warnings: Sequence[str], folder: Path) -> list[Path]:
    mapped = threats.zones is not None and threats.releases is not None
    names = [
        name for name in EFFECT_FILES if (mapped or "zones" not in name) and (threats.profiles or ".png" not in name)
    ]
    with replacing(folder, names, _MANIFEST) as staging:
        write_csv(threats.distances, staging / "distances.csv")
        if threats.profiles:
            save_png(_profiles_plot(threats.profiles), staging / "effects.png")
        if threats.zones is not None and threats.releases is not None:
            write_geojson(threats.zones.in_crs(WGS84), staging / "threat_zones.geojson")
            _write_map(threats.name, threats.zones, threats.releases, warnings, staging / "threat_zones.html")
        record = {"georisk_version": __version__, "name": threats.name, "warnings": list(warnings), "files": names}
        (staging / _MANIFEST).write_text(json.dumps(record, indent=2), encoding="utf-8")
    return [folder / name for name in names]


def _profiles_plot(profiles: Sequence[Profile]) -> Figure:
    quantities = list(dict.fromkeys(profile.quantity for profile in profiles))
    figure = Figure(figsize=(9, 3.8 * len(quantities)), layout="constrained")
    for axes, quantity in zip(figure.subplots(len(quantities), squeeze=False)[:, 0], quantities, strict=True):
        same = [profile for profile in profiles if profile.quantity is quantity]
        make_logarithmic(axes, "Distance downwind, m", f"{quantity.title}, {quantity.shown_unit}")
        lines = [
            axes.plot(p.distance, np.where(p.value > 0, p.value * quantity.shown_per_si, np.nan))[0]
            for p in same[:_MOST_LINES]
        ]
        top = max(profile.value.max() for profile in same[:_MOST_LINES]) * quantity.shown_per_si or 1.0
        ends = [p.value[-1] * quantity.shown_per_si for p in same[:_MOST_LINES] if p.value[-1] > 0]
        axes.set(
            ylim=(max(min(ends, default=top / 1e3) / 2, top / 1e7), 2 * top),
            xlim=(min(p.distance[0] for p in same), max(p.distance[-1] for p in same)),
        )
        title = f"The first {_MOST_LINES} of {len(same)}" if len(same) > _MOST_LINES else None
        legend = axes.legend(
            lines,
            [p.label[:60] for p in same[:_MOST_LINES]],
            title=title,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure


def _write_map(title: str, zones: SiteLayer, releases: SiteLayer, warnings: Sequence[str], path: Path) -> None:
    """One outcome in one weather class: zones of several would hide each other."""
    page, table, notes = WebMap(title, zones.frame), zones.table, []
    cases = table[["incident", "outcome", "weather"]].drop_duplicates()
    shown = table.iloc[:0]
    if len(cases):
        shown = table[(table[cases.columns] == cases.iloc[0]).all(axis=1)].sort_values(
            "distance_m", ascending=False, kind="stable"
        )
        first = shown.iloc[0]
        colours = [to_hex(colormaps["inferno"](position)) for position in np.linspace(0.85, 0.2, len(shown))]
        styles = [{"color": colour, "weight": 2, "fillColor": colour, "fillOpacity": 0.3} for colour in colours]
        names = [f"{row.threshold}: {plain(row.distance_m)} m" for row in shown.itertuples()]
        page.add("Threat zones", zones.shapes[shown.index], styles, [(name,) for name in names])
        wind = direction_name(first["wind_from"])
        heading = f"{first['incident']}: {first['outcome']}; weather {first['weather']}; wind from {wind}"
        page.explain(heading, list(zip(names, styles, strict=True))[::-1])
    if len(cases) != 1:
        many = f"This is the first of {len(cases)} cases. Choose one with --incident, --outcome and --weather."
        notes.append(many if len(cases) else "No threshold is reached.")
    page.add(
        "Releases",
        releases.shapes,
        [RELEASE] * len(releases.shapes),
        [(name, "Release") for name in releases.table["id"]],
        tags=releases.table["id"].tolist(),
    )
    page.save(
        path, [*(zones.shapes[shown.index] if len(shown) else shapely.buffer(releases.shapes, 100))], notes, warnings
    )
