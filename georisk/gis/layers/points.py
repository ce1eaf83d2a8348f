"""Layers of named points: releases and receptors."""

from dataclasses import dataclass

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.findings import InputError, some_of
from georisk.gis.layers.table import FeatureTable, as_id
from georisk.study.fields import repeated


@dataclass(frozen=True)
class NamedPoints:
    """``degrees`` holds a shapely point in WGS 84 for each id."""

    label: str
    ids: list[str]
    degrees: Array


def named_points(table: FeatureTable) -> NamedPoints:
    table.check_fields("id")
    shapes = table.shapes("Point")
    several = np.flatnonzero(shapely.get_num_geometries(shapes) > 1).tolist()
    table.refuse(dict.fromkeys(several, "it has several points. Split it, and give each its own id."))
    ids = table.values("id", as_id)
    if twice := repeated(ids):
        rows = (row for row, name in enumerate(ids) if name == twice[0])
        raise InputError(
            f"{table.label}: the id {some_of(map(repr, twice))} is used more than once. Give each its own. "
            f"'{twice[0]}' is at {some_of(map(table.place, rows))}."
        )
    return NamedPoints(table.label, ids, shapely.get_geometry(shapes, 0))
