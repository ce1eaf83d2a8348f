"""The GeoTIFFs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.io import MemoryFile

from georisk.comparison.rasters import Raster
from georisk.engine.contours import reaches
from georisk.export.style import LEVEL_COLOURS, rgb

# The level at which each band of risk begins. Band 0 is all that lies below the first.
BANDS = dict(enumerate(sorted(LEVEL_COLOURS), 1))

_TILE = 256


def write_geotiff(raster: Raster, path: Path, description: str = "Individual risk of death per year") -> None:
    options = {"driver": "COG", "dtype": "float32", "predictor": "yes", "overview_resampling": "average"}
    # The quickest level takes half the time of the usual one, for a file 5 % larger.
    options |= {"level": "1"}
    with _opened(raster, path, options | {"nodata": np.nan if np.isnan(raster.values.max()) else None}) as file:
        file.write(raster.values[None])
        file.set_band_description(1, description)
        file.set_band_unit(1, "1/year")


def write_bands(risk: Raster, path: Path) -> None:
    """Each cell's band of risk, with the colours in the file, for programs that cannot style a raster."""
    options = {"driver": "GTiff", "dtype": "uint8", "nodata": 0, "tiled": True, "photometric": "palette"}
    with _opened(risk, path, options | {"blockxsize": _TILE, "blockysize": _TILE}) as raster:
        raster.write_colormap(1, {0: (255, 255, 255)} | {band: rgb(LEVEL_COLOURS[at]) for band, at in BANDS.items()})
        raster.set_band_description(1, "Band of individual risk")
        raster.update_tags(1, **{f"band_{band}": f"from {level:.0e} a year" for band, level in BANDS.items()})
        for _, window in raster.block_windows(1):
            if (tile := risk.values[window.toslices()]).any():
                bands = np.sum([reaches(tile, level) for level in BANDS.values()], axis=0, dtype=np.uint8)
                raster.write(bands, 1, window=window)


@contextmanager
def _opened(risk: Raster, path: Path, options: dict[str, Any]) -> Iterator[Any]:
    height, width = risk.values.shape
    place = {"width": width, "height": height, "crs": risk.crs.to_wkt(), "transform": risk.transform}
    # Built in memory because GDAL only logs a failed write to disk.
    with MemoryFile() as memory:
        with memory.open(count=1, compress="deflate", **place, **options) as raster:
            yield raster
        path.write_bytes(memory.read())
