"""The GeoTIFFs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.io import MemoryFile

from georisk.assessment.results import Results
from georisk.engine.contours import reaches
from georisk.export.style import LEVEL_COLOURS, rgb

# The level at which each band of risk begins. Band 0 is all that lies below the first.
BANDS = dict(enumerate(sorted(LEVEL_COLOURS), 1))

_TILE = 256


def write_geotiff(results: Results, path: Path) -> None:
    options = {"driver": "COG", "dtype": "float32", "predictor": "yes", "overview_resampling": "average"}
    with _raster(results, path, options) as raster:
        raster.write(results.individual_risk[None])
        raster.set_band_description(1, "Individual risk of death per year")
        raster.set_band_unit(1, "1/year")


def write_bands(results: Results, path: Path) -> None:
    """Each cell's band of risk, with the colours in the file, for programs that cannot style a raster."""
    risk = results.individual_risk
    options = {"driver": "GTiff", "dtype": "uint8", "nodata": 0, "tiled": True, "photometric": "palette"}
    with _raster(results, path, options | {"blockxsize": _TILE, "blockysize": _TILE}) as raster:
        raster.write_colormap(1, {0: (255, 255, 255)} | {band: rgb(LEVEL_COLOURS[at]) for band, at in BANDS.items()})
        raster.set_band_description(1, "Band of individual risk")
        raster.update_tags(1, **{f"band_{band}": f"from {level:.0e} a year" for band, level in BANDS.items()})
        for _, window in raster.block_windows(1):
            if (tile := risk[window.toslices()]).any():
                bands = np.sum([reaches(tile, level) for level in BANDS.values()], axis=0, dtype=np.uint8)
                raster.write(bands, 1, window=window)


@contextmanager
def _raster(results: Results, path: Path, options: dict[str, Any]) -> Iterator[Any]:
    height, width = results.individual_risk.shape
    place = {"width": width, "height": height, "crs": results.crs.to_wkt(), "transform": results.transform}
    # Built in memory because GDAL only logs a failed write to disk.
    with MemoryFile() as memory:
        with memory.open(count=1, compress="deflate", **place, **options) as raster:
            yield raster
        path.write_bytes(memory.read())
