"""The highest frequency anywhere on a feature. It lies on the feature's edge, or at a peak inside it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.gis.grid import Grid
from georisk.site.layout import Site

# Points along all edges together, at most so many on one, and no closer than this many metres.
_POINTS, _MOST_ON_ONE, _CLOSEST = 60_000, 1500, 0.25
_NEAREST_PAIRS, _POINTS_INSIDE, _MOST_ACROSS = 20_000, 20_000, 40


@dataclass(frozen=True)
class Probes:
    """Rows of x and y on some shapes, and the ``owner`` of each. ``parts`` are in range, each of a ``whole``."""

    count: int
    parts: Array
    whole: Array
    points: Array
    owner: Array

    @classmethod
    def on(cls, shapes: Array, site: Site, in_range: shapely.Geometry) -> "Probes":
        """Along the edges that are in range, across the inside, and where each shape comes nearest to each source."""
        shapely.prepare(in_range)
        # A collection may hold many shapes, of any kind.
        parts, whole = shapely.get_parts(shapes, return_index=True)
        near = np.flatnonzero(shapely.intersects(in_range, parts))
        if not len(near):
            return cls(len(shapes), parts[near], near, np.empty((0, 2)), near)
        parts, whole = parts[near], whole[near]
        edges = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
        leaving = ~shapely.contains_properly(in_range, edges)
        edges[leaving] = shapely.intersection(edges[leaving], in_range)
        lengths = shapely.length(edges)
        spacing = np.maximum(lengths / _MOST_ON_ONE, max(lengths.sum() / _POINTS, _CLOSEST))
        points, owner = shapely.get_coordinates(shapely.segmentize(edges, spacing), return_index=True)
        sources = np.array([site.shape_of(name) for name in site.places], dtype=object)
        if len(sources) * len(parts) > _NEAREST_PAIRS:
            sources = np.array([site.sources], dtype=object)
        nearest = shapely.get_point(shapely.shortest_line(parts[:, None], sources), 0).ravel()
        inside, holder = _lattices(parts, in_range)
        points = np.vstack([points, shapely.get_coordinates(nearest), inside])
        owner = np.concatenate([owner, np.repeat(np.arange(len(parts)), len(sources)), holder])
        return cls(len(shapes), parts, whole, points, whole[owner])

    def highest(self, values: Array) -> Array:
        """Of a value at each point, for each shape."""
        found = np.zeros(self.count)
        np.maximum.at(found, self.owner, values)
        return found

    def peaks(self, risk: dict[Grid, Array]) -> Array:
        """The highest of the grids' local maxima on each shape."""
        found, tree = np.zeros(self.count), shapely.STRtree(self.parts)
        for grid, values in risk.items():
            rows, columns = _summits(values)
            x, y = grid.axes()
            points = shapely.points(*grid.frame.points_from(grid.crs, x[columns], y[rows]))
            summit, part = tree.query(points, predicate="intersects")
            np.maximum.at(found, self.whole[part], values[rows, columns][summit])
        return found

    def read(self, grids: Sequence[Grid], risk: dict[Grid, Array]) -> tuple[Array, Array, Array]:
        """At each point, from the last grid that holds it: the least of the four cells about it, the value between
        them, and the greatest. NaN outside all of them.
        """
        found = np.full((3, len(self.points)), np.nan)
        east, north = grids[0].frame.points_to(grids[0].crs, *self.points.T)
        for grid in grids:
            place = grid.transform
            column, row = (east - place.c) / place.a - 0.5, (north - place.f) / place.e - 0.5
            held = (np.minimum(row, column) >= 0) & (np.maximum(row, column) < grid.cells - 1)
            (down, i), (across, j) = np.modf(row[held]), np.modf(column[held])
            corners = np.array([risk[grid][i.astype(int) + a, j.astype(int) + b] for a in (0, 1) for b in (0, 1)])
            weights = np.array([a * b for a in (1 - down, down) for b in (1 - across, across)])
            found[:, held] = corners.min(axis=0), (weights * corners).sum(axis=0), corners.max(axis=0)
        return found[0], found[1], found[2]


def _summits(values: Array) -> tuple[Array, Array]:
    """Cells that none of their four neighbours exceeds. Of a plateau, only its rim."""
    middle, sides = values[1:-1, 1:-1], (values[:-2, 1:-1], values[2:, 1:-1], values[1:-1, :-2], values[1:-1, 2:])
    top = np.maximum(np.maximum(sides[0], sides[1]), np.maximum(sides[2], sides[3]))
    foot = np.minimum(np.minimum(sides[0], sides[1]), np.minimum(sides[2], sides[3]))
    rows, columns = np.nonzero((middle >= top) & (middle > foot * np.float32(1 + 1e-6)))
    return rows + 1, columns + 1


def _lattices(parts: Array, in_range: shapely.Geometry) -> tuple[Array, Array]:
    """Points spread over each polygon, and the part of each. They find a peak that a coarse grid steps over."""
    polygons = np.flatnonzero(shapely.get_dimensions(parts) == 2)
    across = min(int(np.sqrt(_POINTS_INSIDE / max(len(polygons), 1))), _MOST_ACROSS)
    bounds, limits = shapely.bounds(parts[polygons]), shapely.bounds(in_range)
    low, high = np.maximum(bounds[:, :2], limits[:2]), np.minimum(bounds[:, 2:], limits[2:])
    steps = np.stack(np.meshgrid(*[(np.arange(across) + 0.5) / max(across, 1)] * 2), axis=-1).reshape(-1, 2)
    points, owner = (low[:, None] + (high - low)[:, None] * steps).reshape(-1, 2), np.repeat(polygons, len(steps))
    shapely.prepare(parts)
    held = shapely.contains_xy(parts[owner], *points.T)
    return points[held], owner[held]
