"""Writing every file of a search for the best place."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from georisk.comparison.rasters import Raster
from georisk.decisions.placement import TODAY, Placed
from georisk.export import place_classes
from georisk.export.files.folder import replacing, write_manifest
from georisk.export.files.gis_files import write_geopackage
from georisk.export.files.names import PLACEMENT_FILES, PLACEMENT_MANIFEST
from georisk.export.files.rasters import write_geotiff
from georisk.export.files.tables import write_csv
from georisk.export.report.placement import CHOSEN, findings_of, placement_page, way_to
from georisk.export.warnings import once_by_code
from georisk.export.webmap.backdrop import add_site, backdrop
from georisk.export.webmap.packing import packed
from georisk.export.webmap.page import Style
from georisk.gis.shapes import proj_offline
from georisk.site.drawing import SiteLayer

_GROUP = "Places"
_MOST_CELLS = 30_000


def save_placement(found: Placed, folder: Path) -> Path:
    frame = found._places.grid.frame
    with proj_offline(), replacing(folder, PLACEMENT_FILES, PLACEMENT_MANIFEST) as staging:
        verdicts = place_classes.areas(found, place_classes.by_verdict(found))
        layers = {
            "best_places": SiteLayer(frame, found.tables["best_places"], place_classes.named_shapes(found)),
            "place_verdicts": SiteLayer.of(
                frame, pd.DataFrame({"verdict": [key.label for key in verdicts]}, dtype=object), [*verdicts.values()]
            ),
        }
        for name, table in found.tables.items():
            write_csv(table, staging / f"{name}.csv")
        raster = Raster(found.expected_fatalities, found.transform, found.crs)
        write_geotiff(raster, staging / "placement.tif", "Expected deaths per year with it at this place")
        write_geopackage(layers, found._base.crs, staging / "placement.gpkg")
        (staging / "placement.html").write_text(placement_page(found), encoding="utf-8", errors="backslashreplace")
        _write_map(found, staging / "placement_map.html")
        write_manifest(found.summary | {"files": list(PLACEMENT_FILES)}, staging / PLACEMENT_MANIFEST)
    return folder


def _fill(colour: str) -> Style:
    return {"stroke": False, "color": colour, "fillColor": colour, "fillOpacity": 0.8}


def _write_map(found: Placed, path: Path) -> None:
    base, thing, rows = found._base, found._request.name, found.tables["best_places"].to_dict("records")
    page = backdrop(base, f"{base.summary['name']}: the best place for {thing}")
    deaths = "Deaths added a year" if found._request.is_plot else "Expected deaths a year"
    for title, classes in (("Verdict", place_classes.by_verdict(found)), (deaths, place_classes.by_deaths(found))):
        if not (areas := place_classes.areas(found, classes)) or (title == deaths and not found._has_people):
            continue
        styles, show = [_fill(key.colour) for key in areas], title == deaths or not found._has_people
        key = [(each.label.capitalize(), style) for each, style in zip(areas, styles, strict=True)]
        if title == deaths and len(found._places) <= _MOST_CELLS:
            palette = [_fill(each.colour) for each in classes[1]]
            page.add_many(title, _cells(found), palette, classes[0], group=_GROUP, key=key, **_cell_labels(found))
        else:
            labels = [(f"With {thing} here", f"{title}: {each.label}") for each in areas]
            page.add(title, np.array([*areas.values()], dtype=object), styles, labels, show, group=_GROUP, key=key)
    view = add_site(page, base)
    named, chosen = (
        place_classes.named_shapes(found),
        {"radius": 7, "color": "#ffffff", "weight": 2, "fillColor": CHOSEN, "fillOpacity": 1},
    )
    styles = [chosen | {"color": CHOSEN, "fillColor": "#ffffff"} if row["place"] == TODAY else chosen for row in rows]
    if shapely.get_dimensions(named[0]):
        styles = [
            {"color": CHOSEN, "weight": 2.5, "fillOpacity": 0.1}
            | ({"dashArray": "6 4"} if row["place"] == TODAY else {})
            for row in rows
        ]
    titles = [(f"Place: {row['place']}", way_to(row).capitalize(), row["verdict"]) for row in rows]
    key = list(zip(("Today", "Confirmed by a full run"), styles, strict=False))
    page.add(
        "Places named",
        named,
        styles,
        titles,
        group=_GROUP,
        key=key,
        tags=[row["place"] for row in rows],
        role="receptors",
    )
    warnings = [text for text, _ in once_by_code(found.summary, PLACEMENT_MANIFEST)]
    page.save(path, [*view, found._region], list(findings_of(found)), warnings)


def _cells(found: Placed) -> np.ndarray:
    places = found._places
    corners = places.cells[:, None] + np.array([(-0.5, -0.5), (-0.5, 0.5), (0.5, 0.5), (0.5, -0.5)])
    return shapely.polygons(places.centres(corners.reshape(-1, 2)).reshape(-1, 4, 2))


def _cell_labels(found: Placed) -> dict[str, object]:
    table = found.tables["places"]
    headings = np.where(table["allowed"], table["verdict"].str.capitalize(), "Ruled out: " + table["obstacle"])
    deaths = table.filter(like="fatalities_per_year").sum(axis=1).to_numpy()
    line = "{0} deaths a year with it here"
    return {"headings": headings.tolist(), "line": line, "figures": packed(deaths, "float32")}
