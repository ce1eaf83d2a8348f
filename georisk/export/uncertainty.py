"""The bands of uncertainty as shapes, which the report's maps and the web map both show."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from georisk.assessment.results import Results
from georisk.export import bands
from georisk.export.style import CHANCE_COLOURS
from georisk.planning.verdicts import short
from georisk.uncertainty.ground import HIGH, LOW


class Band(NamedTuple):
    """The ground within a level's contour at the 5th percentile, as stated, and at the 95th."""

    level: float
    surely: shapely.Geometry
    stated: shapely.Geometry
    possibly: shapely.Geometry

    @property
    def doubtful(self) -> shapely.Geometry:
        return shapely.difference(self.possibly, self.surely)


class Chance(NamedTuple):
    """``areas`` has the ground in each class of ``CHANCE_COLOURS``."""

    words: str
    level: float
    is_of_death: bool
    areas: list[shapely.Geometry]


def contour_bands(results: Results) -> list[Band]:
    layer, nothing = results._layers["contour_bands"], shapely.MultiPolygon()
    areas = dict(zip(zip(layer.table["percentile"], layer.table["level"], strict=True), layer.shapes, strict=True))
    return [
        Band(level, areas.get((LOW, level), nothing), results._contours.get(level, nothing), areas[HIGH, level])
        for percentile, level in areas
        if percentile == HIGH
    ]


def chances(results: Results) -> Iterator[Chance]:
    assert results._uncertainty is not None
    grid = results._inputs.grids.main
    for _, kind, level, values in results._uncertainty.chances(grid):
        nested = [
            bands.area_reaching(at, values, grid.transform, grid.crs, grid.frame) for at in reversed(CHANCE_COLOURS)
        ]
        what = "individual risk" if kind is None else f"{kind.effect.replace('_', ' ')} ({kind.criteria})"
        if not nested[-1].is_empty:
            areas = list(bands.apart(np.array(nested, dtype=object))[::-1])
            yield Chance(f"{what} above {short(level)} a year", level, kind is None, areas)
