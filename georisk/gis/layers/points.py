"""The ``receptors`` layer: named points."""

from dataclasses import dataclass

import shapely

from georisk.arrays import Array
from georisk.gis.layers.table import FeatureTable


@dataclass(frozen=True)
class NamedPoints:
    """``degrees`` holds a shapely point in WGS 84 for each id."""

    label: str
    ids: list[str]
    degrees: Array


def named_points(table: FeatureTable) -> NamedPoints:
    table.check_fields("id")
    shapes = table.shapes("Point")
    several = shapely.get_num_geometries(shapes) > 1
    table.refuse_where(several, "it has several points. Split it, and give each its own id.")
    return NamedPoints(table.label, table.ids(), shapely.get_geometry(shapes, 0))
