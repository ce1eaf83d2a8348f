"""A folder of results, read back."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
import rasterio
import shapely
from affine import Affine
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from rasterio.errors import RasterioError

from georisk.arrays import Array
from georisk.comparison.rasters import EXACT_OVERVIEWS, Raster
from georisk.engine.contours import LEVELS
from georisk.findings import InputError
from georisk.gis.frame import WGS84, SiteFrame
from georisk.textfiles import read_text

_NEWEST_FORMAT = 1
_NUMBERS = {"fatalities", "frequency", "individual_risk", "value", "limit", "distance_m", "longitude", "latitude"}
_FAULTS = (OSError, ValueError, KeyError, TypeError, AttributeError, RasterioError, DataSourceError, DataLayerError)
_GUARD = re.compile(r"^'(?=[\t\r]|\s*[-=+@\uff0b\uff0d\uff1d\uff20])")


def is_cut_off(summary: dict[str, Any], level: float | None = None) -> bool:
    """Whether a warning says that this contour, or any, goes on beyond the grid. Older results have no codes."""
    written = "" if level is None else f"{level:.0e}".replace("e-0", "e-")
    return any(text.startswith("The grid cuts off") and written in text for text in summary["warnings"])


@dataclass(frozen=True, eq=False)
class Saved:
    folder: Path
    summary: dict[str, Any]
    frame: SiteFrame

    @classmethod
    def read(cls, folder: Path) -> "Saved":
        path = folder / "summary.json"
        if not path.is_file():
            what = "holds no summary.json" if folder.is_dir() else "is no folder"
            raise InputError(f"{folder}: this {what}. Name a folder that georisk run has written.")
        with _reading(path):
            summary = json.loads(read_text(path))
            if summary["format_version"] > _NEWEST_FORMAT:
                raise InputError(f"{path}: a later georisk wrote these results. Upgrade to read them.")
            for section, key in (
                ("individual_risk", "max"),
                ("grid", "cell_size"),
                ("societal_risk", "max_fatalities"),
            ):
                float(summary[section][key])
            summary["name"], summary["warnings"] = str(summary["name"]), list(map(str, summary["warnings"]))
            return cls(
                folder, summary, SiteFrame(float(summary["site"]["longitude"]), float(summary["site"]["latitude"]))
            )

    @property
    def cell_size(self) -> float:
        return float(self.summary["grid"]["cell_size"])

    @cached_property
    def risk(self) -> Raster:
        path = self.folder / "individual_risk.tif"
        with _reading(path), rasterio.open(path, driver="GTiff") as file:
            values, transform, crs = file.read(1), file.transform, CRS.from_wkt(file.crs.to_wkt())
        border = max(values[[0, -1]].max(), values[:, [0, -1]].max())
        return Raster(values, transform, crs, np.nan if border >= min(LEVELS) or is_cut_off(self.summary) else 0.0)

    def risk_beside(self, other: "Saved") -> Raster:
        """On the other's cells, if they are coarser and this one's overviews have them."""
        risk, times = self.risk, other.cell_size / self.cell_size
        path, place = self.folder / "individual_risk.tif", risk.transform
        with _reading(path), rasterio.open(path, driver="GTiff") as file:
            if file.tags().get("OVERVIEWS") == EXACT_OVERVIEWS and times in file.overviews(1):
                values = file.read(1, out_shape=(file.height // int(times), file.width // int(times)))
                wider = Affine(place.a * times, 0, place.c, 0, place.e * times, place.f)
                risk = replace(risk, values=values, transform=wider)
        # A region's folder has no layers.
        shapes = self.layer("releases", self.frame)[1] if "results.gpkg" in self.summary["files"] else np.empty(0)
        return replace(risk, sources=tuple(self.frame.shapes_to(risk.crs, shapes)))

    def table(self, name: str, *columns: str) -> pd.DataFrame:
        """These columns, with no rows if the run wrote no such table."""
        path = self.folder / f"{name}.csv"
        with _reading(path):
            if path.name in self.summary["files"]:
                table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")[list(columns)]
            else:
                table = pd.DataFrame(columns=list(columns), dtype=object)
            for column in columns:
                if column in _NUMBERS:
                    table[column] = table[column].replace("", "nan").astype(float)
                else:
                    # What keeps a spreadsheet from running a name as a formula is no part of the name.
                    table[column] = pd.Series([_GUARD.sub("", text) for text in table[column]], dtype=object)
        return table

    def layer(self, name: str, frame: SiteFrame) -> tuple[pd.DataFrame, Array]:
        """With its points, lines and areas together, in that frame; empty if there is no such layer."""
        path = self.folder / "results.gpkg"
        with _reading(path):
            with path.open("rb") as file:
                if file.read(15) != b"SQLite format 3":
                    raise ValueError("it is no GeoPackage")
            titles = [t for t, _ in pyogrio.list_layers(path) if re.fullmatch(f"{name}(_points|_lines|_areas)?", t)]
            parts = [pyogrio.read_dataframe(path, layer=title).to_crs(WGS84) for title in titles]
        if not parts:
            return pd.DataFrame(), np.empty(0, dtype=object)
        whole = pd.concat(parts, ignore_index=True)
        shapes = shapely.make_valid(frame.from_degrees(whole.geometry.to_numpy()), method="structure")
        return pd.DataFrame(whole.drop(columns="geometry")), shapes


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _FAULTS as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else str(error).partition("\n")[0][:160]
        raise InputError(
            f"{path}: it cannot be read as georisk wrote it ({fault if path.exists() else 'no such file'}). "
            "Run the study again."
        ) from None
