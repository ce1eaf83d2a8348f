"""Writing every file of a run."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path

from georisk import cache
from georisk.assessment.results import Results
from georisk.comparison.rasters import Raster
from georisk.export.files import gis_files, qgis, rasters
from georisk.export.files.folder import MANIFEST, replacing, write_manifest
from georisk.export.files.names import CHANCE_FILE, RESULT_FILES, UNCERTAINTY_FILES
from georisk.export.files.tables import write_csv
from georisk.export.files.workbook import write_results_workbook
from georisk.export.report import write_report
from georisk.findings import Caution, InputError, caution, cautions_to
from georisk.gis.frame import WGS84
from georisk.gis.shapes import proj_offline
from georisk.workers import CAN_FORK, in_parallel, worker_count

# Worth a fork, but never worth sending the results to a fresh interpreter.
_SECONDS = 1.0
_MOST_KEPT = 200 << 20

_Writer = Callable[[Results, Path], None]


def restore_results(key: str, folder: Path) -> bool:
    """Write the files that were saved with this key, if the cache still has them."""
    if files := cache.recall(key, on_disk=True):
        with replacing(folder, list(files)) as staging:
            for name, content in files.items():
                (staging / name).write_bytes(content)
    return bool(files)


def save_results(results: Results, folder: Path, key: str | None = None) -> Path:
    """A warning raised on the way joins those of ``summary.json``, and is passed on to the caller."""
    listed = (*RESULT_FILES, *(UNCERTAINTY_FILES if results._uncertainty else ()))
    names = [name for name in listed if not name.endswith(".csv") or name[:-4] in results.tables]
    names += [
        f"{name}.{kind}"
        for name in results.uncertainty_rasters
        if f"{name}.tif" not in names
        for kind in ("tif", "qml")
    ]
    # Made once here, and not by every writer.
    _ = results._layers, results.individual_risk, results._overviews
    with proj_offline(), replacing(folder, names) as staging:
        others = in_parallel(_attempt, (results, staging), [None, _write_map, _write_tables_and_report], _SECONDS)
        # The first task is empty, and only sets the others going.
        next(others)
        if not CAN_FORK or worker_count() == 1:
            # It sets filters for warnings as it loads, which the other thread would undo.
            import_module("folium")
        # GDAL's files are written with no fork. GDAL and PROJ let go of Python's lock, so where there is no forking,
        # as on Windows, a thread still gives them the second core.
        with ThreadPoolExecutor(1) as thread:
            gis = thread.submit(_attempt, (results, staging), _write_gis_files)
            # Nothing may still be writing when the staging folder is moved or cleared.
            reports = [*others, gis.result()]
        if failures := [report for report in reports if isinstance(report, Exception)]:
            raise failures[0]
        heard = list(dict.fromkeys(each for report in reports if isinstance(report, list) for each in report))
        summary = results.summary | {"warnings": [*results.warnings, *heard], "files": names}
        summary["findings"] = [*summary["findings"], *(each.as_finding(0.0) for each in heard)]
        write_manifest(summary, staging / MANIFEST)
        if key and sum((staging / name).stat().st_size for name in names) < _MOST_KEPT:
            cache.keep(key, {name: (staging / name).read_bytes() for name in names})
            cache.trim()
    for each in heard:
        caution(each.tag, each)
    return folder


def _attempt(what: tuple[Results, Path], write: _Writer | None) -> list[Caution] | OSError | InputError:
    heard: list[Caution] = []
    try:
        with cautions_to(heard.append):
            if write is not None:
                write(*what)
    except (OSError, InputError) as error:
        return error
    return heard


def _write_map(results: Results, folder: Path) -> None:
    # Importing folium takes as long as all else for a small study, so it is done beside the rest.
    from georisk.export.webmap.risk_map import write_risk_map

    write_risk_map(results, folder / "map.html")


def _write_tables_and_report(results: Results, folder: Path) -> None:
    for name, table in results.tables.items():
        write_csv(table, folder / f"{name}.csv")
    write_results_workbook(results, folder / "results.xlsx")
    write_report(results, folder / "report.html")


def _write_gis_files(results: Results, folder: Path) -> None:
    risk = Raster(results.individual_risk, results.transform, results.crs)
    rasters.write_geotiff(risk, folder / "individual_risk.tif", overviews=results._overviews)
    rasters.write_bands(risk, folder / "risk_bands.tif")
    (folder / "individual_risk.qml").write_text(qgis.risk_style(), encoding="utf-8")
    (folder / "risk_bands.qml").write_text(qgis.bands_style(), encoding="utf-8")
    contours = results._layers["contours"].in_crs(WGS84)
    gis_files.write_geojson(contours, folder / "contours.geojson")
    gis_files.write_kml(contours, results.summary["name"], folder / "contours.kml")
    for name, values in results.uncertainty_rasters.items():
        raster, path = Raster(values, results.transform, results.crs), folder / f"{name}.tif"
        if is_chance := CHANCE_FILE.fullmatch(path.name):
            rasters.write_geotiff(raster, path, "Chance that the level is exceeded", unit="1")
        else:
            rasters.write_geotiff(raster, path, f"Individual risk of death per year, percentile {name[-2:]}")
        (folder / f"{name}.qml").write_text(qgis.chance_style() if is_chance else qgis.risk_style(), encoding="utf-8")
    if bands := results._layers.get("contour_bands"):
        gis_files.write_geojson(bands.in_crs(WGS84), folder / "contour_bands.geojson")
    gis_files.write_geopackage(results._layers, results.crs, folder / "results.gpkg")
