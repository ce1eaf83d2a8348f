"""A vector layer of a result, kept in the site frame until it is asked for in some coordinate system."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from georisk.arrays import Array
from georisk.engine.contours import polygons_of
from georisk.gis.frame import SiteFrame


@dataclass(frozen=True)
class SiteLayer:
    frame: SiteFrame
    table: pd.DataFrame
    shapes: Array

    @classmethod
    def of(cls, frame: SiteFrame, table: pd.DataFrame, shapes: Sequence[shapely.Geometry] | Array) -> "SiteLayer":
        return cls(frame, table, np.array(shapes, dtype=object))

    def in_crs(self, crs: CRS) -> GeoDataFrame:
        shapes = self.frame.shapes_to(crs, self.shapes)
        # Projecting can fold a sliver over itself.
        for row in np.flatnonzero(~shapely.is_valid(shapes)):
            shapes[row] = polygons_of(shapes[row])
        return GeoDataFrame(self.table.copy(), geometry=shapes, crs=crs)


# Tables by the name of their CSV file, and layers by their name in the GeoPackage.
Outputs = tuple[dict[str, pd.DataFrame], dict[str, SiteLayer]]
