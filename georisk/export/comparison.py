"""Writing every file of a comparison."""

from pathlib import Path

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.comparison.differences import SIDES, VERDICT_KEYS, Compared, change_in_words
from georisk.comparison.rasters import Raster
from georisk.engine.contours import LEVELS
from georisk.export import bands
from georisk.export.figures.charts import HALF, Drawing, Key, Line, fn_chart, series
from georisk.export.figures.static_map import StaticMap
from georisk.export.files.folder import replacing, write_manifest
from georisk.export.files.gis_files import write_geopackage
from georisk.export.files.names import COMPARISON_FILES
from georisk.export.files.rasters import write_geotiff
from georisk.export.files.tables import write_csv
from georisk.export.report.blocks import Figure, rendered
from georisk.export.style import INK, LEVEL_COLOURS, VERDICT_COLOURS, power_of_ten
from georisk.export.webmap.page import WebMap
from georisk.gis.shapes import proj_offline
from georisk.site.drawing import SiteLayer

MANIFEST = "comparison.json"

_ROWS_SHOWN = 60
_CHANGE_COLOURS = {"better": VERDICT_COLOURS["good"], "worse": VERDICT_COLOURS["bad"]}
# From the greatest change down.
_STEPS = LEVELS[1:]
_SHADES = {
    ("Risk fell", -1): ("#084a91", "#2676b8", "#5ba3d0", "#9dcae1", "#d0e1f2"),
    ("Risk rose", 1): ("#980c13", "#d01d1f", "#f5523a", "#fc8f6f", "#fdcab5"),
}

# By heading, each band's ground and its entry in the legend.
_Changes = dict[str, list[tuple[shapely.Geometry, Key]]]


def save_comparison(comparison: Compared, folder: Path) -> Path:
    with proj_offline():
        layers = {f"contours_{side}": _layer(comparison, i, "contours") for i, side in enumerate(SIDES)}
        if len((verdicts := _changed_verdicts(comparison)).shapes):
            layers["verdict_changes"] = verdicts
        changes = _changes(comparison)
        with replacing(folder, COMPARISON_FILES, MANIFEST) as staging:
            raster = Raster(comparison.difference, comparison.transform, comparison.crs)
            write_geotiff(raster, staging / "difference.tif", "Individual risk after, less that before")
            write_geopackage(layers, comparison.crs, staging / "comparison.gpkg")
            for name, table in comparison.tables.items():
                write_csv(table, staging / f"{name}.csv")
            _write_map(comparison, layers, changes, staging / "comparison_map.html")
            _write_page(comparison, layers, changes, staging / "comparison.html")
            write_manifest(comparison.summary | {"files": list(COMPARISON_FILES)}, staging / MANIFEST)
    return folder


def _layer(comparison: Compared, side: int, name: str) -> SiteLayer:
    """In the site frame of the first result."""
    frame = comparison._sides[0].frame
    return SiteLayer(frame, *comparison._sides[side].layer(name, frame))


def _changed_verdicts(comparison: Compared) -> SiteLayer:
    """Those that have a place."""
    changes = comparison.tables["verdict_changes"]
    places: dict[tuple[str, ...], shapely.Geometry] = {}
    for layer in (_layer(comparison, side, "verdicts") for side in (0, 1) if len(changes)):
        places |= dict(zip(map(tuple, layer.table.reindex(columns=VERDICT_KEYS).to_numpy()), layer.shapes, strict=True))
    shapes = np.array([places.get(tuple(key)) for key in changes[VERDICT_KEYS].to_numpy()], dtype=object)
    placed = shapely.is_geometry(shapes)
    return SiteLayer(comparison._sides[0].frame, changes[placed].reset_index(drop=True), shapes[placed])


def _changes(comparison: Compared) -> _Changes:
    place, found = (comparison.transform, comparison.crs, comparison._sides[0].frame), {}
    for (heading, sign), colours in _SHADES.items():
        change = np.nan_to_num(sign * comparison.difference).clip(0)
        areas = bands.apart(np.array([bands.area_reaching(step, change, *place) for step in _STEPS], dtype=object))
        keys = (
            Key(f"by {power_of_ten(step)} a year or more", colour) for step, colour in zip(_STEPS, colours, strict=True)
        )
        found[heading] = list(zip(areas, keys, strict=True))
    blank = bands.area_reaching(0.5, np.isnan(comparison.difference).astype(np.float32), *place)
    found["Not known"] = [(blank, Key("beyond a grid that ends before its risk does", "#dde1e7"))]
    return {heading: kept for heading, own in found.items() if (kept := [band for band in own if not band[0].is_empty])}


def _view(comparison: Compared, layers: dict[str, SiteLayer]) -> list[shapely.Geometry]:
    """Without the faintest contour, which can be so wide that all the others would be a speck."""
    view = [shape.buffer(10) for side in (0, 1) for shape in _layer(comparison, side, "releases").shapes]
    for contours in (layers[f"contours_{side}"] for side in SIDES):
        view += [*contours.shapes[contours.table["level"] > min(LEVELS)]] or [*contours.shapes]
    return view


def _write_map(comparison: Compared, layers: dict[str, SiteLayer], changes: _Changes, path: Path) -> None:
    summary = comparison.summary
    page = WebMap(f"{summary['before']['name']} and {summary['after']['name']}", comparison._sides[0].frame)

    def add(name: str, shapes: Array, words: list[str], looks: list[dict[str, object]]) -> None:
        page.add(name, shapes, looks, [(name, text) for text in words], key=list(zip(words, looks, strict=True)))

    for heading, own in changes.items():
        looks = [{"stroke": False, "color": key.colour, "fillColor": key.colour, "fillOpacity": 0.65} for _, key in own]
        add(heading, np.array([area for area, _ in own], dtype=object), [key.label for _, key in own], looks)
    for side, dashes in zip(SIDES, ("6 5", None), strict=True):
        levels, edges = layers[f"contours_{side}"].table["level"], shapely.boundary(layers[f"contours_{side}"].shapes)
        looks = [{"color": LEVEL_COLOURS.get(v, INK), "weight": 2, "fill": False, "dashArray": dashes} for v in levels]
        add(f"Contours {side}", edges, [f"{power_of_ten(level)} a year" for level in levels], looks)
    if verdicts := layers.get("verdict_changes"):
        rows = list(verdicts.table.itertuples())
        colours = {row.change: _CHANGE_COLOURS.get(row.change, VERDICT_COLOURS["none"]) for row in rows}
        kinds = {change: {"color": colour, "weight": 3, "fillOpacity": 0.2} for change, colour in colours.items()}
        labels = [
            (
                row.id,
                f"{row.criteria}: {row.verdict_before or 'none'} to {row.verdict_after or 'none'}",
                row.reason_after,
            )
            for row in rows
        ]
        page.add(
            "Verdicts that changed", verdicts.shapes, [kinds[r.change] for r in rows], labels, key=[*kinds.items()]
        )
    page.save(path, _view(comparison, layers), [summary["conclusion"]], summary["warnings"])


def _maps(comparison: Compared, layers: dict[str, SiteLayer], changes: _Changes) -> list[Drawing]:
    view = _view(comparison, layers)
    contours, difference = (StaticMap(title, view, HALF, HALF) for title in ("Contours", "Change in individual risk"))
    for side in SIDES:
        layer = layers[f"contours_{side}"]
        for level, area in zip(layer.table["level"], layer.shapes, strict=True):
            key = Key(power_of_ten(level), LEVEL_COLOURS.get(level, INK), "line")
            contours.draw([area], key if side == "after" else Key("", key.colour, "dashed"), line=1.3)
            contours.keys += [key] * (key not in contours.keys)
    for heading, own in changes.items():
        difference.heading(heading)
        for area, key in own:
            difference.draw([area], key, line=0)
    if not all(difference.holds(area) for own in changes.values() for area, _ in own):
        difference.remark = "Some lies beyond this map; comparison_map.html shows it whole."
    sources = np.concatenate([_layer(comparison, side, "releases").shapes for side in (0, 1)])
    for page in (contours, difference):
        page.draw(_layer(comparison, 1, "boundary").shapes, Key("", INK, "line"), line=0.6)
        page.draw(sources, Key("", INK, "dot"), radius=1.4)
    return [contours.finish(), difference.finish()]


def _write_page(comparison: Compared, layers: dict[str, SiteLayer], changes: _Changes, path: Path) -> None:
    curves, verdicts, receptors = (comparison.tables[n] for n in ("fn_curves", "verdict_changes", "receptor_changes"))
    lines = comparison._sides[1].table("fn_criteria", "criteria", "label", "fatalities", "frequency")
    limits = [
        Line(
            f"{name}: {label}", rows["fatalities"].to_numpy(), rows["frequency"].to_numpy(), series(i + 1)[0], "dashed"
        )
        for i, ((name, label), rows) in enumerate(lines.groupby(["criteria", "label"], sort=False))
    ]
    chart = fn_chart({side: curves[curves["result"] == side] for side in reversed(SIDES)}, limits)
    contours, difference = _maps(comparison, layers, changes)
    receptors = receptors.sort_values("difference", key=abs, ascending=False, kind="stable")
    page = rendered(
        "comparison.html",
        comparison.summary["after"]["name"],
        summary=comparison.summary,
        colours=_CHANGE_COLOURS,
        change=change_in_words,
        contours=Figure(contours, "Risk a year: dashed before, and solid after. Sources and the fence are black."),
        difference=Figure(difference, "After less before." if changes else "No change of 10⁻⁸ a year or more."),
        curves=chart and Figure(chart, "The public's F-N curves. A result in which nobody dies has none."),
        verdicts=verdicts.head(_ROWS_SHOWN).to_dict("records"),
        all_verdicts=len(verdicts),
        is_judged=any("verdicts.csv" in saved.summary["files"] for saved in comparison._sides),
        receptors=receptors.head(_ROWS_SHOWN).astype(object).where(receptors.notna(), None).to_dict("records"),
        all_receptors=len(receptors),
    )
    path.write_text(page, encoding="utf-8", errors="backslashreplace")
