"""The layers that a drifting cloud meets: ``ignition``, ``congestion`` and ``boundary``; and ``transects``."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from georisk import units
from georisk.arrays import Array
from georisk.findings import InputError
from georisk.gis.frame import SiteFrame
from georisk.gis.layers.table import FeatureTable, within
from georisk.rules import Rules
from georisk.study.equipment import as_key
from georisk.study.weather import read_share

# Ignitions a second of a source that never fails, such as a flare.
_SUREST = 100.0
_TRAFFIC = ("road", "railway", "diesel_railway")
_POWER_LINE_SPAN = 100.0


@dataclass(frozen=True)
class Features:
    """Shapes in WGS 84 with their names, and figures in SI for each."""

    names: list[str]
    degrees: Array
    figures: dict[str, Array]

    def parts_in(self, frame: SiteFrame) -> tuple[Array, Array]:
        """Single points, lines and polygons in the site frame, and the feature of each."""
        return shapely.get_parts(
            shapely.make_valid(frame.from_degrees(self.degrees), method="structure"), return_index=True
        )


def _names(table: FeatureTable) -> list[str]:
    return [name or f"feature {row + 1}" for row, name in enumerate(table.names())]


def ignition_rate(chance_in_a_minute: float) -> float:
    """Ignitions a second."""
    return _SUREST if chance_in_a_minute >= 1 else -math.log1p(-chance_in_a_minute) / 60


def ignition_features(table: FeatureTable, rules: Rules) -> Features:
    """``rate`` is ignitions a second: of the whole feature, or where ``by_length`` of each metre."""
    table.check_fields("id", "type", "probability_per_minute", "presence", "vehicles_per_hour", "speed")
    shapes = table.shapes("Point", "LineString", "Polygon")
    kinds = table.optional("type", lambda cell: as_key(str(cell)))
    chances, presence = (table.optional(name, read_share) for name in ("probability_per_minute", "presence"))
    vehicles = table.optional("vehicles_per_hour", within(units.NUMBER, 0, 1e5))
    speeds = table.quantities("speed", within(units.SPEED, 0.1, 100))
    rates, by_length, faults = np.zeros(len(table)), np.zeros(len(table), dtype=bool), {}
    for row, (kind, chance, count, speed) in enumerate(zip(kinds, chances, vehicles, speeds, strict=True)):
        try:
            if chance is None and kind is None:
                raise InputError("give its type, like boiler, or its probability_per_minute.")
            rates[row] = ignition_rate(rules.ignition_source(kind or "") if chance is None else chance)
            by_length[row] = kind == "power_line" or count is not None or (kind in _TRAFFIC and chance is None)
            if by_length[row] and shapely.get_dimensions(shapes[row]) != 1:
                raise InputError(f"a {kind or 'road'} must be drawn as a line.")
            if kind == "power_line":
                rates[row] /= _POWER_LINE_SPAN
            elif by_length[row]:
                if count is None or speed is None:
                    raise InputError(f"a {kind or 'road'} needs its vehicles_per_hour and its speed, like 60 km/h.")
                rates[row] *= count / 3600 / speed
        except InputError as error:
            faults[row] = str(error)
    table.refuse(faults)
    present = np.array([1.0 if share is None else share for share in presence])
    return Features(_names(table), shapes, {"rate": rates, "by_length": by_length, "presence": present})


def congestion_features(table: FeatureTable) -> Features:
    table.check_fields("id", "height", "blast_strength")
    shapes = table.shapes("Polygon")
    columns = {
        "height": table.quantities("height", within(units.LENGTH, 0.1, 200)),
        "blast_strength": table.optional("blast_strength", within(units.NUMBER, 1, 10)),
    }
    examples = {"height": "10 m", "blast_strength": "7, from 1 for open ground to 10 for a detonation"}
    table.refuse(
        {
            row: f"it has no {name}. Give it, like {examples[name]}."
            for name, cells in columns.items()
            for row, cell in enumerate(cells)
            if cell is None
        }
    )
    return Features(_names(table), shapes, {name: np.array(cells, dtype=float) for name, cells in columns.items()})


def boundary_features(table: FeatureTable) -> Features:
    table.check_fields()
    return Features(_names(table), table.shapes("Polygon"), {})


def transect_features(table: FeatureTable) -> Features:
    table.check_fields("id")
    return Features(_names(table), table.shapes("LineString"), {})
