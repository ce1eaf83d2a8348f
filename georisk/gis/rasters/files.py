"""Opening a local raster so that it can reach no network and run no code."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

from georisk.findings import InputError, some_of, suggestion
from georisk.study.layer import LayerSpec
from georisk.textfiles import no_such_file

# These formats hold their own cells. Others, such as VRT and WMS, may name addresses or carry code.
_DRIVERS = {
    ".tif": "GTiff", ".tiff": "GTiff", ".gtiff": "GTiff", ".asc": "AAIGrid", ".img": "HFA", ".nc": "netCDF",
    ".bil": "EHdr", ".flt": "EHdr",
}  # fmt: skip
_OTHER_RASTERS = {".vrt", ".adf", ".jp2", ".png", ".jpg", ".jpeg", ".sdat", ".rst", ".grd", ".ecw", ".sid", ".h5"}
_SIDECARS = {".tfw", ".tifw", ".tiffw", ".wld", ".prj", ".hdr", ".xml", ".msk", ".ige", ".blw"}
# GDAL opens overviews and masks beside a raster with any driver that will take them.
_OPENED_WITH_IT = {".ovr", ".msk", ".aux", ".rrd"}
_SIGNATURES = {b"II*\0": "GTiff", b"MM\0*": "GTiff", b"II+\0": "GTiff", b"MM\0+": "GTiff", b"EHFA_HEADER_TAG\0": "HFA"}
_SETTINGS = {
    "GDAL_CACHEMAX": 64 * 2**20,
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_VRT_ENABLE_PYTHON": "NO",
    # Left to guess, GDAL may take an ASCII grid for whole numbers, and its NaN for 0.
    "AAIGRID_DATATYPE": "Float64",
}
MOST_BLOCK_BYTES = 2**30
_CONVERT = "Save it as a tiled GeoTIFF in a GIS."


def is_raster(path: Path) -> bool:
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        try:
            with zipfile.ZipFile(path) as archive:
                kinds = {Path(name).suffix.lower() for name in archive.namelist()}
        except zipfile.BadZipFile:
            return False
        return bool(kinds & set(_DRIVERS)) and not kinds & {".shp", ".gpkg", ".geojson", ".gdbtable"}
    return path.suffix.lower() in _DRIVERS.keys() | _OTHER_RASTERS


def raster_files(path: Path) -> list[Path]:
    """The raster, and the files beside it that say where it lies and which cells count."""
    return [path, *_beside(path, _SIDECARS)]


def _beside(path: Path, suffixes: set[str]) -> list[Path]:
    start = f"{path.stem.lower()}."
    files = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
    return [f for f in files if f.name.lower().startswith(start) and f.suffix.lower() in suffixes and f != path]


@contextmanager
def open_raster(path: Path, spec: LayerSpec) -> Iterator[Any]:
    """The dataset. A fault in reading it, inside the block too, becomes an InputError."""
    driver = _driver(path)
    try:
        with rasterio.Env(**_SETTINGS), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            for companion in _beside(path.resolve(), _OPENED_WITH_IT):
                _check_companion(companion)
            with rasterio.open(_source(path, driver, spec), driver=driver) as raster:
                _check_contents(raster, path)
                yield raster
    except (RasterioError, CRSError, OSError, UnicodeError) as error:
        reason = str(error.__cause__ or error).rstrip(".")
        raise InputError(f"{path}: it cannot be read as a raster: {reason}. Check that it opens in a GIS.") from None


def _driver(path: Path) -> str:
    if not path.is_file():
        raise no_such_file(path)
    if path.suffix.lower() == ".zip":
        raise InputError(f"{path}: a raster cannot be read inside a zip. Unpack it and name the raster.")
    if path.suffix.lower() not in _DRIVERS:
        raise InputError(f"{path}: rasters of people must be {some_of(_DRIVERS, 20)} files. {_CONVERT}")
    return _DRIVERS[path.suffix.lower()]


def _source(path: Path, driver: str, spec: LayerSpec) -> str:
    source = str(path.resolve())
    if driver != "netCDF":
        if spec.layer is not None:
            raise InputError(f"{path}: this raster has no layers. Remove layer; band chooses among bands.")
        return source
    with rasterio.open(source, driver=driver) as whole:
        names = [name.rpartition(":")[2] for name in whole.subdatasets] or [whole.tags(1).get("NETCDF_VARNAME", "")]
    if spec.layer is None and len(names) > 1:
        raise InputError(f"{path}: it holds several variables: {some_of(names, 20)}. Name one with layer: NAME.")
    if spec.layer is not None and spec.layer not in names:
        raise InputError(f"{path}: it has no variable '{spec.layer}'. {suggestion(spec.layer, names)}")
    return source if len(names) == 1 else f'NETCDF:"{source}":{spec.layer}'


def _check_companion(path: Path) -> None:
    with path.open("rb") as file:
        start = file.read(16)
    driver = next((name for signature, name in _SIGNATURES.items() if start.startswith(signature)), None)
    if driver is None:
        raise InputError(f"{path}: this overview or mask is no TIFF, and might lead outside the file. Remove it.")
    if driver == "GTiff":
        with rasterio.open(str(path), driver=driver) as companion:
            _check_contents(companion, path)


def _check_contents(raster: Any, path: Path) -> None:
    if any(key.upper() == "OVERVIEW_FILE" for key in raster.tags(ns="OVERVIEWS")):
        raise InputError(f"{path}: it names an overview file elsewhere, which is not allowed. {_CONVERT}")
    if not raster.count or any(name.startswith("complex") for name in raster.dtypes):
        raise InputError(f"{path}: it has no band of plain numbers. {_CONVERT}")
    rows, columns = raster.block_shapes[0]
    bands = 1 if raster.profile.get("interleave") == "band" else raster.count
    if rows * columns * bands * np.dtype(raster.dtypes[0]).itemsize > MOST_BLOCK_BYTES:
        raise InputError(
            f"{path}: it is stored in blocks of {rows:,} by {columns:,} cells, above the limit of "
            f"{MOST_BLOCK_BYTES >> 20:,} MB a block. {_CONVERT}"
        )
