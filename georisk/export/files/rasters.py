"""The GeoTIFFs."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.io import MemoryFile
from rasterio.shutil import copy

from georisk.arrays import Array
from georisk.comparison.rasters import EXACT_OVERVIEWS, Raster
from georisk.engine.contours import reaches
from georisk.export.style import LEVEL_COLOURS, rgb

# The level at which each band of risk begins. Band 0 is all that lies below the first.
BANDS = dict(enumerate(sorted(LEVEL_COLOURS), 1))

_TILE = 256


def write_geotiff(
    raster: Raster,
    path: Path,
    description: str = "Individual risk of death per year",
    overviews: Sequence[Array] = (),
    unit: str = "1/year",
) -> None:
    """``overviews`` hold the risk at the centres of ever coarser cells. Without them GDAL averages the cells."""
    with ExitStack() as stack:

        def held(values: Array) -> str:
            (height, width), memory = values.shape, stack.enter_context(MemoryFile())
            with memory.open("GTiff", width, height, 1, dtype="float32", transform=raster.transform) as file:
                file.write(values[None])
            return f"<SourceFilename>{memory.name}</SourceFilename><SourceBand>1</SourceBand>"

        height, width = raster.values.shape
        whole = f"""<VRTDataset rasterXSize="{width}" rasterYSize="{height}">
            <SRS>{escape(raster.crs.to_wkt())}</SRS>
            <GeoTransform>{", ".join(map(repr, map(float, raster.transform.to_gdal())))}</GeoTransform>
            <Metadata><MDI key="OVERVIEWS">{EXACT_OVERVIEWS if overviews else "means"}</MDI></Metadata>
            <VRTRasterBand dataType="Float32" band="1">
            <Description>{description}</Description><UnitType>{unit}</UnitType>
            {"<NoDataValue>nan</NoDataValue>" if np.isnan(raster.values.max()) else ""}
            <SimpleSource>{held(raster.values)}</SimpleSource>
            {"".join(f"<Overview>{held(each)}</Overview>" for each in overviews)}
            </VRTRasterBand></VRTDataset>"""
        # The quickest level takes half the time of the usual one, for a file 5 % larger.
        options = {"compress": "deflate", "level": "1", "predictor": "yes", "overview_resampling": "average"}
        copy(whole, (written := stack.enter_context(MemoryFile())).name, driver="COG", **options)
        path.write_bytes(written.read())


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
