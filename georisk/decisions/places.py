"""The places to try for a shape: the centres of a grid's cells, and a coarser lattice of anchors among them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.findings import InputError
from georisk.gis.frame import ELLIPSOID, SiteFrame
from georisk.gis.grid import Grid

USUAL_CELL, _USUAL_PLACES, _MOST_CELLS = 10.0, 20_000, 1_000_000


@dataclass(frozen=True, eq=False)
class Places:
    """The shape's middle goes to each of the ``cells`` (rows and columns), which moves it by each of ``offsets``."""

    shape: shapely.Geometry
    grid: Grid
    cells: Array
    offsets: Array

    @classmethod
    def within(
        cls, region: shapely.Geometry, shape: shapely.Geometry, frame: SiteFrame, cell_size: float | None
    ) -> "Places":
        """Those at which the region holds all of it. A region that is large for 10 m cells has larger ones."""
        x, y = frame.points_to(frame.utm, *shapely.get_coordinates(region).T)
        span = max(np.ptp(x), np.ptp(y))
        usual = max(math.sqrt(region.area / _USUAL_PLACES), span / math.sqrt(_MOST_CELLS) * 1.1) / USUAL_CELL
        size = cell_size or USUAL_CELL * 2 ** max(math.ceil(math.log2(usual)), 0)
        if (cells := 2 * math.ceil(span / size / 2 + 1)) ** 2 > _MOST_CELLS:
            raise InputError(f"cells of {size:g} m over {span:,.0f} m make too many places. Give a larger cell size.")
        grid = Grid.about(frame, frame.utm, ((x.min() + x.max()) / 2, (y.min() + y.max()) / 2), size, cells)
        every = np.indices((cells, cells)).reshape(2, -1).T
        shapely.prepare(region)
        centres = cls(shape, grid, every, every).centres(every)
        held = shapely.contains_xy(region, *centres.T)
        found = cls(shape, grid, every[held], centres[held] - shapely.get_coordinates(shape.centroid))
        fits = shapely.covers(region, found.shapes)
        return cls(shape, grid, found.cells[fits], found.offsets[fits])

    def __len__(self) -> int:
        return len(self.cells)

    def centres(self, cells: Array) -> Array:
        """In the site frame. The cells may lie beyond the grid."""
        return self.grid.points_at(*cells.T)

    @cached_property
    def middle(self) -> Array:
        return shapely.get_coordinates(self.shape.centroid)[0]

    @cached_property
    def shapes(self) -> Array:
        return shifted(self.shape, self.offsets)

    def moves(self, offsets: Array) -> Array:
        """Rows of metres east and north, as a study's ``move`` takes them."""
        frame, ones = self.grid.frame, np.ones(len(offsets))
        start = frame.degrees(self.middle[0] * ones, self.middle[1] * ones)
        bearing, _, distance = ELLIPSOID.inv(*start, *frame.degrees(*(self.middle + offsets).T))
        return (
            np.round(distance[:, None] * np.column_stack([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))]), 2)
            + 0.0
        )

    def anchors(self, most: int) -> Iterator[tuple[Array, Array, Array]]:
        """About so many: each one's offset, the places that lie about it, and its share in each."""
        stride = math.ceil(math.sqrt(len(self) / most) * (1.15 if len(self) > most else 1))
        (block, within), first = np.divmod(self.cells - self.cells.min(axis=0), stride), self.cells.min(axis=0)
        corners = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])[:, None]
        shares = np.where(corners, within / stride, 1 - within / stride).prod(axis=2)
        corner, place = np.nonzero(shares)
        nodes, anchor = np.unique((block + corners)[corner, place], axis=0, return_inverse=True)
        groups = np.split(np.argsort(anchor.ravel(), kind="stable"), np.cumsum(np.bincount(anchor.ravel()))[:-1])
        for offset, own in zip(self.centres(nodes * stride + first) - self.middle, groups, strict=True):
            yield offset, place[own], shares[corner[own], place[own]]


def shifted(shape: shapely.Geometry, offsets: Array) -> Array:
    copies, count = np.full(len(offsets), shape, dtype=object), shapely.get_num_coordinates(shape)
    return shapely.transform(copies, lambda points: points + np.repeat(offsets, count, axis=0))


def apart(points: Array, order: Array, gap: float, count: int) -> list[int]:
    """The first so many in this order that lie at least ``gap`` from each other."""
    chosen: list[int] = []
    while len(order) and len(chosen) < count:
        chosen.append(int(order[0]))
        order = order[np.hypot(*(points[order] - points[order[0]]).T) >= gap]
    return chosen


def evenly_spread(points: Array, taken: Array, count: int) -> list[int]:
    """Each is the farthest from those before it, and from the rows of x and y that are ``taken``."""
    gaps, chosen = np.hypot(*(points[:, None] - taken).T).min(axis=0), []
    for _ in range(min(count, len(points))):
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.hypot(*(points - points[chosen[-1]]).T))
    return list(dict.fromkeys(chosen))


def gathered(points: Array, owner: Array, near: shapely.Geometry, share: float, least: float) -> Array:
    """For each point, the number of its square, whose side is about a share of its distance from a shape."""
    sides = 2 ** np.round(np.log2(np.maximum(shapely.distance(shapely.points(points), near) * share, least)))
    return np.unique(np.column_stack([owner, sides, points // sides[:, None]]), axis=0, return_inverse=True)[1].ravel()
