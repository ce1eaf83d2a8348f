"""GeoParquet."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pyproj.exceptions import CRSError
from shapely.errors import GEOSException

from georisk.findings import InputError
from georisk.gis.formats import contents
from georisk.gis.formats.contents import Contents, unreadable
from georisk.gis.shapes import proj_offline
from georisk.textfiles import check_count


def read_parquet(path: Path, label: str) -> Contents:
    """A file with no geometry comes back with no shapes, to be read as a table."""
    try:
        with path.open("rb") as file, proj_offline():
            about = pq.read_metadata(file)
            check_count(label, about.num_rows, contents.MOST_FEATURES, "features")
            check_count(label, about.num_rows * about.num_columns, contents.MOST_VALUES, "values")
            unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
            check_count(label, unpacked, contents.MOST_BYTES, "bytes once unpacked")
            if b"geo" not in (about.metadata or {}):
                return Contents(_with_index(pd.read_parquet(file)), np.empty(0, dtype=object))
            features = gpd.read_parquet(file)
    except InputError:
        raise
    except (pa.ArrowException, CRSError, GEOSException, ValueError, KeyError, TypeError) as error:
        raise unreadable(label, error) from None
    table = pd.DataFrame(features.select_dtypes(exclude="geometry"))
    return Contents(_with_index(table), np.asarray(features.geometry.array, dtype=object), features.crs)


def _with_index(table: pd.DataFrame) -> pd.DataFrame:
    """pandas saves an index, which is often the id, as a column that it then hides."""
    return table.reset_index(drop=table.index.name is None or table.index.name in table.columns)
