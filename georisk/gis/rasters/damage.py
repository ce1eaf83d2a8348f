"""Damage that GDAL would read as empty cells: text in an ASCII grid, and files that were cut short."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from georisk.findings import InputError

_CHUNK = 2**22
_HEADER = re.compile(rb"(?:\s*(?:ncols|nrows|[xy]ll\w+|cellsize|d[xy]|nodata_value)\s+\S+)*", re.IGNORECASE)
_NUMBER = re.compile(rb"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|nan)|null", re.IGNORECASE)
_THOUSANDS = re.compile(rb"[1-9]\d{0,2},\d{3}")
_CUT_SHORT = "the file is shorter than its cells need. Download or export it again."


def check_whole(raster: Any, path: Path) -> None:
    if raster.driver == "AAIGrid":
        _check_text(path, raster.width * raster.height)
    elif raster.driver == "EHdr":
        if path.stat().st_size < raster.width * raster.height * raster.count * np.dtype(raster.dtypes[0]).itemsize:
            raise InputError(f"{path}: {_CUT_SHORT}")
    elif raster.driver == "netCDF":
        _check_classic_netcdf(path)


def _check_text(path: Path, cells: int) -> None:
    found, doubtful, has_decimal_comma = 0, b"", False
    with path.open("rb") as file:
        header = _HEADER.match(file.read(4096))
        file.seek(header.end() if header else 0)
        while chunk := file.read(_CHUNK) + file.readline(_CHUNK):
            words = chunk.split()
            found += len(words)
            for word in dict.fromkeys(words):
                if not _NUMBER.fullmatch(word):
                    raise InputError(
                        f"{path}: it has {word[:40].decode('latin-1')!r} among its cells, which is no number. "
                        "Write the header's NODATA_value for cells with no data."
                    )
                if b"," in word and _THOUSANDS.fullmatch(word):
                    doubtful = word
                elif b"," in word:
                    has_decimal_comma = True
    if doubtful and not has_decimal_comma:
        raise InputError(
            f"{path}: the comma in {doubtful.decode()} may mark thousands or decimals. Use decimal points."
        )
    if found != cells:
        raise InputError(f"{path}: it has {found:,} values, but its header promises {cells:,}. Export it again.")


def _check_classic_netcdf(path: Path) -> None:
    """The newer format, built on HDF5, checks its own length."""
    from scipy.io import netcdf_file

    with path.open("rb") as file:
        if file.read(4) in {b"CDF\x01", b"CDF\x02"}:
            file.seek(0)
            try:
                netcdf_file(file, mmap=True).close()
            except (ValueError, TypeError, IndexError):
                raise InputError(f"{path}: {_CUT_SHORT}") from None
