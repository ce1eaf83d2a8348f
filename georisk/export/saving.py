"""Writing every file of a run."""

import json
from collections.abc import Callable
from pathlib import Path

from georisk.assessment.results import Results
from georisk.export.files import gis_files, qgis, rasters
from georisk.export.files.folder import MANIFEST, replacing
from georisk.export.files.names import RESULT_FILES
from georisk.export.files.tables import write_csv
from georisk.export.files.workbook import write_results_workbook
from georisk.export.report import write_report
from georisk.findings import InputError
from georisk.gis.frame import WGS84
from georisk.gis.shapes import proj_offline
from georisk.workers import in_parallel

# Worth a fork, but never worth sending the results to a fresh interpreter.
_SECONDS = 1.0

_Writer = Callable[[Results, Path], None]


def save_results(results: Results, folder: Path) -> Path:
    names = [name for name in RESULT_FILES if not name.endswith(".csv") or name[:-4] in results.tables]
    with proj_offline(), replacing(folder, names) as staging:
        others = in_parallel(_attempt, (results, staging), [None, _write_map, _write_tables_and_report], _SECONDS)
        # The first task is empty, and only sets the others going. GDAL's files are written here, with no fork.
        next(others)
        try:
            _write_rasters(results, staging)
            _write_layers(results, staging)
        finally:
            # Nothing may still be writing when the staging folder is moved or cleared.
            failures = [error for error in others if error is not None]
        if failures:
            raise failures[0]
        summary = results.summary | {"files": names}
        (staging / MANIFEST).write_text(json.dumps(summary, indent=2, allow_nan=False), encoding="utf-8")
    return folder


def _attempt(what: tuple[Results, Path], write: _Writer | None) -> OSError | InputError | None:
    try:
        if write is not None:
            write(*what)
    except (OSError, InputError) as error:
        return error
    return None


def _write_map(results: Results, folder: Path) -> None:
    # Importing folium takes as long as all else for a small study, so it is done beside the rest.
    from georisk.export.webmap.risk_map import write_risk_map

    write_risk_map(results, folder / "map.html")


def _write_tables_and_report(results: Results, folder: Path) -> None:
    for name, table in results.tables.items():
        write_csv(table, folder / f"{name}.csv")
    write_results_workbook(results, folder / "results.xlsx")
    write_report(results, folder / "report.html")


def _write_rasters(results: Results, folder: Path) -> None:
    rasters.write_geotiff(results, folder / "individual_risk.tif")
    rasters.write_bands(results, folder / "risk_bands.tif")
    (folder / "individual_risk.qml").write_text(qgis.risk_style(), encoding="utf-8")
    (folder / "risk_bands.qml").write_text(qgis.bands_style(), encoding="utf-8")


def _write_layers(results: Results, folder: Path) -> None:
    contours = results._layers["contours"].in_crs(WGS84)
    gis_files.write_geojson(contours, folder / "contours.geojson")
    gis_files.write_kml(contours, results.summary["name"], folder / "contours.kml")
    gis_files.write_geopackage(results, folder / "results.gpkg")
