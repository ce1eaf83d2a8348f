"""The files of a region."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import rasterio.shutil
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.windows import Window

from georisk._version import __version__
from georisk.arrays import Array
from georisk.assessment.region import Region
from georisk.assessment.summary import RESULTS_VERSION
from georisk.assessment.tables import curve_table
from georisk.engine.contours import LEVELS
from georisk.export.bands import area_reaching
from georisk.export.files.folder import MANIFEST, write_manifest
from georisk.export.files.gis_files import write_geojson
from georisk.export.files.tables import write_csv
from georisk.gis.frame import WGS84
from georisk.site.drawing import SiteLayer

REGION_FILES = ("individual_risk.tif", "contours.geojson", "fn_curve.csv", "receptors.csv", MANIFEST)

_BLOCK = 512


def write_region(region: Region, folder: Path, scratch: Path) -> dict[str, Any]:
    """Returns the summary."""
    risk, transform = region.tiles.assembled()
    highest = _write_raster(risk, transform, region.lattice.crs, scratch / "plain.tif", folder / "individual_risk.tif")
    contours = _contours(region, risk, transform)
    write_geojson(contours.in_crs(WGS84), folder / "contours.geojson")
    curve = curve_table(region.curve)
    write_csv(curve, folder / "fn_curve.csv")
    write_csv(region.receptors, folder / "receptors.csv")
    summary = {
        "format_version": RESULTS_VERSION,
        "georisk_version": __version__,
        "name": f"Region of {len(region.studies)} studies",
        "individual_risk": {
            "max": max(highest, float(region.receptors["individual_risk"].to_numpy().max(initial=0))),
            "contours": contours.table.to_dict("records"),
        },
        "societal_risk": {
            "assessed": any(study["assessed"] for study in region.studies),
            "expected_fatalities_per_year": region.curve.expected_deaths,
            "max_fatalities": float(curve["fatalities"].to_numpy().max(initial=0)),
        },
        "site": {"longitude": region.frame.longitude, "latitude": region.frame.latitude},
        "grid": {"crs": region.lattice.crs.to_string(), "cell_size": region.lattice.cell_size},
        "studies": region.studies,
        "warnings": region.warnings,
        "files": REGION_FILES,
    }
    write_manifest(summary, folder / MANIFEST)
    return summary


def _write_raster(risk: Array, transform: Affine, crs: CRS, draft: Path, path: Path) -> float:
    """Block by block, leaving out the empty ones. Returns the highest value."""
    (height, width), highest = risk.shape, 0.0
    layout = {"tiled": True, "blockxsize": _BLOCK, "blockysize": _BLOCK, "sparse_ok": True, "bigtiff": "if_safer"}
    try:
        with rasterio.open(
            draft, "w", "GTiff", width, height, 1, crs.to_wkt(), transform, "float32", **layout
        ) as raster:
            raster.set_band_description(1, "Individual risk of death per year")
            raster.set_band_unit(1, "1/year")
            for top, left in np.ndindex(-(-height // _BLOCK), -(-width // _BLOCK)):
                block = risk[top * _BLOCK : (top + 1) * _BLOCK, left * _BLOCK : (left + 1) * _BLOCK]
                if (peak := float(block.max())) > 0:
                    highest = max(highest, peak)
                    raster.write(block, 1, window=Window(left * _BLOCK, top * _BLOCK, *block.shape[::-1]))
        options = {"compress": "deflate", "predictor": "yes", "overview_resampling": "average", "bigtiff": "if_safer"}
        rasterio.shutil.copy(draft, path, driver="COG", **options)
        # GDAL only logs a failed write, so what it wrote is read back.
        with rasterio.open(path) as raster:
            for _, window in raster.block_windows(1):
                if not np.array_equal(raster.read(1, window=window), risk[window.toslices()]):
                    raise OSError(f"{path.name} was not written whole")
    except RasterioError as error:
        raise OSError(f"{path.name}: {error}") from error
    return highest


def _contours(region: Region, risk: Array, transform: Affine) -> SiteLayer:
    areas = {level: area_reaching(level, risk, transform, region.lattice.crs, region.frame) for level in LEVELS}
    found = {level: area for level, area in areas.items() if not area.is_empty}
    shapes = np.array(list(found.values()), dtype=object)
    return SiteLayer(region.frame, pd.DataFrame({"level": list(found), "area_m2": shapely.area(shapes)}), shapes)
