"""Writing every file on a study's measures."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from georisk.decisions.measures import Weighed
from georisk.export.contour_changes import FELL, ROSE, moved_ground
from georisk.export.files.folder import replacing, write_manifest
from georisk.export.files.gis_files import write_geopackage
from georisk.export.files.names import MEASURE_FILES, MEASURES_MANIFEST
from georisk.export.files.tables import write_csv
from georisk.export.report.alarp import alarp_page, findings_of
from georisk.export.style import LEVEL_COLOURS, power_of_ten
from georisk.export.warnings import once_by_code
from georisk.export.webmap.backdrop import add_site, backdrop
from georisk.export.webmap.page import Style
from georisk.gis.shapes import proj_offline
from georisk.site.drawing import SiteLayer


def save_measures(found: Weighed, folder: Path) -> Path:
    frame = found._base._inputs.site.frame
    rows = [(name, level, area) for name, each in found._outcomes().items() for level, area in each.contours.items()]
    table = pd.DataFrame(
        [(name, level, area.area) for name, level, area in rows], columns=["measures", "level", "area_m2"]
    )
    layers = {
        "contours_before": found._base._plain_layers["contours"],
        "contours_after": SiteLayer.of(frame, table, [area for *_, area in rows]),
    }
    with proj_offline(), replacing(folder, MEASURE_FILES, MEASURES_MANIFEST) as staging:
        for name, own in found.tables.items():
            write_csv(own, staging / f"{name}.csv")
        write_geopackage(layers, found._base.crs, staging / "measures.gpkg")
        (staging / "measures.html").write_text(alarp_page(found), encoding="utf-8", errors="backslashreplace")
        _write_map(found, staging / "measures_map.html")
        write_manifest(found.summary | {"files": list(MEASURE_FILES)}, staging / MEASURES_MANIFEST)
    return folder


def _write_map(found: Weighed, path: Path) -> None:
    base, before = found._base, found._before.contours
    page = backdrop(base, f"{base.summary['name']}: measures")
    lines: dict[float, Style] = {
        level: {"color": colour, "weight": 2, "fill": False} for level, colour in LEVEL_COLOURS.items()
    }
    fills: dict[tuple[str, str], Style] = {
        way: {"stroke": False, "color": way[1], "fillColor": way[1], "fillOpacity": 0.75} for way in (FELL, ROSE)
    }
    for i, (name, after) in enumerate(found._outcomes().items()):
        drawn = [
            (ground[way], fills[way], (name, f"{way[0].capitalize()}, across {power_of_ten(level)} a year"))
            for level, ground in moved_ground(before, after.contours).items()
            for way in fills
        ]
        drawn += [
            (area.boundary, lines[level], (name, f"{power_of_ten(level)} a year"))
            for level, area in after.contours.items()
        ]
        if drawn := [each for each in drawn if not each[0].is_empty]:
            shapes, styles, labels = zip(*drawn, strict=True)
            key = [(way[0].capitalize(), style) for way, style in fills.items() if style in styles]
            title = name if len(name) < 60 else f"A set of {name.count(' + ') + 1}: {name[:45]}…"
            page.add(
                title,
                np.array(shapes, dtype=object),
                styles,
                labels,
                i == 0,
                group="Contours with each measure",
                key=key,
            )
    styles = [lines[level] | {"dashArray": "6 5", "weight": 1.5} for level in before]
    names = [f"{power_of_ten(level)} a year" for level in before]
    edges, key = shapely.boundary(np.array([*before.values()], dtype=object)), list(zip(names, styles, strict=True))
    page.add("Contours today", edges, styles, [("Today", each) for each in names], group="Risk", key=key)
    view = [*add_site(page, base), *(area for level, area in before.items() if level >= 1e-6)]
    page.save(
        path, view, list(findings_of(found)), [text for text, _ in once_by_code(found.summary, MEASURES_MANIFEST)]
    )
