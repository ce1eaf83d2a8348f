"""The files of ``georisk effects``."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_hex

from georisk._version import __version__
from georisk.assessment.threat_zones import Threats
from georisk.export.figures.diagrams import effects_downwind
from georisk.export.figures.png import save_png
from georisk.export.files.folder import replacing, write_manifest
from georisk.export.files.gis_files import write_geojson
from georisk.export.files.names import EFFECT_FILES
from georisk.export.files.tables import write_csv
from georisk.export.style import plain
from georisk.export.webmap.page import WebMap
from georisk.export.webmap.site import add_sources
from georisk.findings import Caution
from georisk.gis.frame import WGS84
from georisk.site.drawing import SiteLayer
from georisk.weather.rose import direction_name

_MANIFEST = "effects.json"


def save_threats(threats: Threats, warnings: Sequence[Caution], folder: Path) -> list[Path]:
    mapped = threats.zones is not None and threats.releases is not None
    names = [
        name for name in EFFECT_FILES if (mapped or "zones" not in name) and (threats.profiles or ".png" not in name)
    ]
    with replacing(folder, names, _MANIFEST) as staging:
        write_csv(threats.distances, staging / "distances.csv")
        if threats.profiles:
            save_png(effects_downwind(threats.profiles), staging / "effects.png")
        if threats.zones is not None and threats.releases is not None:
            write_geojson(threats.zones.in_crs(WGS84), staging / "threat_zones.geojson")
            _write_map(threats.name, threats.zones, threats.releases, warnings, staging / "threat_zones.html")
        record = {"georisk_version": __version__, "name": threats.name, "warnings": list(warnings), "files": names}
        write_manifest(record | {"findings": [warning.as_finding(1.0) for warning in warnings]}, staging / _MANIFEST)
    return [folder / name for name in names]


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
        wind, key = direction_name(first["wind_from"]), list(zip(names, styles, strict=True))[::-1]
        case = f"{first['incident']}: {first['outcome']}; weather {first['weather']}; wind from {wind}"
        page.add(case, zones.shapes[shown.index], styles, [(name,) for name in names], group="Threat zones", key=key)
    if len(cases) != 1:
        many = f"This is the first of {len(cases)} cases. Choose one with --incident, --outcome and --weather."
        notes.append(many if len(cases) else "No threshold is reached.")
    add_sources(page, {"releases": releases})
    in_view = zones.shapes[shown.index] if len(shown) else shapely.buffer(releases.shapes, 100)
    page.save(path, list(in_view), notes, warnings)
