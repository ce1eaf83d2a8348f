"""The ``buildings`` layer: those whose damage and occupants are assessed."""

from dataclasses import dataclass

import numpy as np

from georisk import units
from georisk.arrays import Array
from georisk.findings import UNDERSTATED, caution, some_of
from georisk.gis.layers.table import FeatureTable, within
from georisk.study.equipment import as_key

_COUNTS = ("occupants", "occupants_day", "occupants_night")


@dataclass(frozen=True)
class Buildings:
    """``degrees`` holds their shapes in WGS 84, ``places`` where each is in the file, and ``day`` and ``night`` the
    occupants.
    """

    ids: list[str]
    types: list[str | None]
    places: list[str]
    degrees: Array
    day: Array
    night: Array


def occupied_buildings(table: FeatureTable) -> Buildings:
    table.check_fields("id", "type", *_COUNTS)
    shapes, ids = table.shapes("Point", "Polygon"), table.ids()
    types = table.optional("type", lambda cell: as_key(str(cell)))
    always, *periods = (np.array(table.optional(name, within(units.NUMBER, 0, 1e6)), dtype=float) for name in _COUNTS)
    day, night = (np.where(np.isnan(counts), always, counts) for counts in periods)
    half = "it has occupants for only one of day and night. Give the other too, even if it is 0."
    table.refuse_where(np.isnan(day) != np.isnan(night), half)
    if unknown := [name for name, count in zip(ids, day, strict=True) if np.isnan(count)]:
        caution(
            UNDERSTATED("buildings-without-occupants"),
            f"These buildings have no occupants given, so no deaths are counted in them: {some_of(unknown)}.",
        )
    places = [f"{table.label}, {table.feature(row)}" for row in range(len(table))]
    return Buildings(ids, types, places, shapes, np.nan_to_num(day), np.nan_to_num(night))
