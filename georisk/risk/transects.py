"""Lines along which individual risk is given: those of the ``transects`` layer, and one across each line source."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.risk.stations import points_along
from georisk.site.layout import Site

_POINTS = 401


@dataclass(frozen=True)
class Transect:
    """``distance`` is in metres from its start; or, across a line source, to the right of that line."""

    id: str
    distance: Array
    points: Array


def transects_of(site: Site, reach_of: Mapping[str, float]) -> list[Transect]:
    transects, shares = [], np.linspace(0, 1, _POINTS)
    if site.transects is not None:
        for name, line in zip(site.transects.names, site.frame.from_degrees(site.transects.degrees), strict=True):
            transects.append(Transect(name, shares * line.length, points_along(shapely.line_merge(line), shares)))
    for name, line in site.lines.items():
        middle, right = across(line)
        # Closer together near the line, where risk changes fastest.
        distance = 1.05 * max(reach_of[name], 1.0) * np.sinh(3 * (2 * shares - 1)) / np.sinh(3)
        transects.append(Transect(f"across {name}", distance, middle + np.outer(distance, right)))
    return transects


def across(line: shapely.Geometry) -> tuple[Array, Array]:
    """Its middle, and a step of one metre to its right there."""
    behind, middle, ahead = points_along(line, np.array([0.5 - 1e-6, 0.5, 0.5 + 1e-6]))
    east, north = (ahead - behind) / np.hypot(*(ahead - behind))
    return middle, np.array([north, -east])
