"""Writing every file of a comparison."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from geopandas import GeoDataFrame
from jinja2 import Environment, PackageLoader, StrictUndefined
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio.io import MemoryFile

from georisk.arrays import Array
from georisk.comparison.differences import SIDES, VERDICT_KEYS, Compared, change_in_words
from georisk.engine.contours import area_at_least
from georisk.export import style
from georisk.export.figures import comparison_figures as figures
from georisk.export.files.folder import replacing
from georisk.export.files.names import COMPARISON_FILES
from georisk.export.files.tables import write_csv
from georisk.export.webmap.page import WebMap
from georisk.gis.shapes import proj_offline

MANIFEST = "comparison.json"

_ROWS_SHOWN = 60
_CHANGE_COLOURS = {"better": style.VERDICT_COLOURS["good"], "worse": style.VERDICT_COLOURS["bad"]}


def save_comparison(comparison: Compared, folder: Path) -> Path:
    with proj_offline():
        scene, changed = figures.Scene.of(comparison), _changed_features(comparison)
        with replacing(folder, COMPARISON_FILES, MANIFEST) as staging:
            _write_difference(comparison, staging / "difference.tif")
            _write_layers(comparison, scene, changed, staging / "comparison.gpkg")
            for name, table in comparison.tables.items():
                write_csv(table, staging / f"{name}.csv")
            _write_map(comparison, scene, changed, staging / "comparison_map.html")
            _write_page(comparison, scene, staging / "comparison.html")
            summary = comparison.summary | {"files": list(COMPARISON_FILES)}
            (staging / MANIFEST).write_text(json.dumps(summary, indent=2, allow_nan=False), encoding="utf-8")
    return folder


def _changed_features(comparison: Compared) -> tuple[pd.DataFrame, Array]:
    """The changed verdicts that have a place."""
    changes = comparison.tables["verdict_changes"]
    shapes: dict[tuple[str, ...], shapely.Geometry] = {}
    for saved in comparison._sides if len(changes) else ():
        table, found = saved.layer("verdicts", comparison._sides[0].frame)
        shapes |= dict(zip(table.reindex(columns=VERDICT_KEYS).itertuples(index=False, name=None), found, strict=True))
    keys = list(changes[VERDICT_KEYS].itertuples(index=False, name=None))
    placed = np.array([key in shapes for key in keys], dtype=bool)
    return changes[placed].reset_index(drop=True), np.array([shapes[k] for k in keys if k in shapes], dtype=object)


def _write_difference(comparison: Compared, path: Path) -> None:
    height, width = comparison.difference.shape
    # Built in memory because GDAL only logs a failed write to disk.
    with MemoryFile() as memory:
        with memory.open(
            driver="COG", width=width, height=height, count=1, dtype="float32", crs=comparison.crs.to_wkt(),
            transform=comparison.transform, compress="deflate", predictor="yes", overview_resampling="average",
            nodata=np.nan if np.isnan(comparison.difference).any() else None,
        ) as raster:  # fmt: skip
            raster.write(comparison.difference, 1)
            raster.set_band_description(1, "Individual risk after, less that before")
            raster.set_band_unit(1, "1/year")
        path.write_bytes(memory.read())


def _write_layers(comparison: Compared, scene: figures.Scene, changed: tuple[pd.DataFrame, Array], path: Path) -> None:
    layers = {
        f"contours_{side}": (pd.DataFrame({"level": np.array([*areas], float)}), np.array([*areas.values()], object), 2)
        for side, areas in scene.contours.items()
    }
    table, shapes = changed
    dimensions = shapely.get_dimensions(shapes)
    for dimension in np.unique(dimensions).tolist():
        name = "verdict_changes" + ("_points", "_lines", "")[dimension]
        layers[name] = table[dimensions == dimension], shapes[dimensions == dimension], dimension
    for name, (table, shapes, dimension) in layers.items():
        placed = comparison._sides[0].frame.shapes_to(comparison.crs, shapes) if len(shapes) else shapes
        try:
            pyogrio.write_dataframe(
                GeoDataFrame(table.reset_index(drop=True), geometry=list(placed), crs=comparison.crs), path, layer=name,
                driver="GPKG", geometry_type=("MultiPoint", "MultiLineString", "MultiPolygon")[dimension],
                promote_to_multi=True, dataset_options={"VERSION": "1.3"},
            )  # fmt: skip
        except (DataSourceError, DataLayerError) as error:
            raise OSError(f"{path.name}: {error}") from error


def _write_map(comparison: Compared, scene: figures.Scene, changed: tuple[pd.DataFrame, Array], path: Path) -> None:
    summary = comparison.summary
    page = WebMap(f"{summary['before']['name']} and {summary['after']['name']}", comparison._sides[0].frame)
    wide = figures.Scene.of(comparison, figures.STEPS[0])
    for name, sign, colours in (("Risk fell", -1, figures.FALLS), ("Risk rose", 1, figures.RISES)):
        inner, bands = shapely.MultiPolygon(), []
        for step, colour in zip(reversed(figures.STEPS), reversed(colours), strict=True):
            held = wide if step == figures.STEPS[0] else scene
            change = np.nan_to_num(sign * held.difference).clip(0)
            area = area_at_least(change, held.x, held.y, step).simplify((held.x[1] - held.x[0]) / 4)
            if not (band := area.difference(inner)).is_empty:
                look = {"stroke": False, "color": colour, "fillColor": colour, "fillOpacity": 0.65}
                bands.append((band, look, f"by {style.power_of_ten(step)} a year or more"))
            inner = area
        shapes = np.array([band for band, _, _ in bands], dtype=object)
        page.add(name, shapes, [look for _, look, _ in bands], [(name, words) for _, _, words in bands])
        page.explain(name, [(words, look) for _, look, words in bands])
    for side, areas in scene.contours.items():
        dashes = {"dashArray": "6 5"} if side == "before" else {}
        looks = [{"color": style.LEVEL_COLOURS.get(v, "black"), "weight": 2, "fill": False} | dashes for v in areas]
        words = [f"{style.power_of_ten(level)} a year" for level in areas]
        edges = shapely.boundary(np.array([*areas.values()], dtype=object))
        page.add(f"Contours {side}", edges, looks, [(text, side) for text in words])
        page.explain(f"Contours {side}", list(zip(words, looks, strict=True)))
    table, shapes = changed
    kinds = {
        change: {"color": _CHANGE_COLOURS.get(change, style.VERDICT_COLOURS["none"]), "weight": 3, "fillOpacity": 0.2}
        for change in table["change"]
    }
    labels = [
        (row.id, f"{row.criteria}: {row.verdict_before or 'none'} to {row.verdict_after or 'none'}", row.reason_after)
        for row in table.itertuples()
    ]
    page.add("Verdicts that changed", shapes, [kinds[change] for change in table["change"]], labels)
    page.explain("Verdicts", list(kinds.items()))
    view = shapely.box(scene.x[0], scene.y[0], scene.x[-1], scene.y[-1])
    page.save(path, [view], [summary["conclusion"]], summary["warnings"])


def _write_page(comparison: Compared, scene: figures.Scene, path: Path) -> None:
    environment = Environment(loader=PackageLoader("georisk.export"), autoescape=True, undefined=StrictUndefined)
    environment.filters.update(
        scientific=lambda value: style.scientific(np.nan if value is None else value),
        plain=lambda value: style.plain(np.nan if value is None else value),
        power_of_ten=style.power_of_ten,
        change=change_in_words,
    )
    curves, verdicts, receptors = (comparison.tables[n] for n in ("fn_curves", "verdict_changes", "receptor_changes"))
    lines = comparison._sides[1].table("fn_criteria", "criteria", "label", "fatalities", "frequency")
    receptors = receptors.sort_values("difference", key=abs, ascending=False, kind="stable")
    page = environment.get_template("comparison.html").render(
        summary=comparison.summary,
        sides=SIDES,
        colours=_CHANGE_COLOURS,
        contours=figures.contours_figure(scene),
        difference=figures.difference_figure(scene),
        curves=figures.curves_figure(curves, lines) if len(curves) else None,
        verdicts=verdicts.head(_ROWS_SHOWN).to_dict("records"),
        all_verdicts=len(verdicts),
        is_judged=any("verdicts.csv" in saved.summary["files"] for saved in comparison._sides),
        receptors=receptors.head(_ROWS_SHOWN).astype(object).where(receptors.notna(), None).to_dict("records"),
        all_receptors=len(receptors),
    )
    path.write_text(page, encoding="utf-8")
