"""The highest risk anywhere, and on a feature. There it lies on the feature's edge, or at a peak inside it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.gis.grid import Grid
from georisk.risk.surface import Surface
from georisk.site.layout import Site

# Points along all edges together, at most so many on one, and no closer than this many metres.
_POINTS, _MOST_ON_ONE, _CLOSEST = 60_000, 1500, 0.25
_NEAREST_PAIRS, _POINTS_INSIDE, _MOST_ACROSS = 20_000, 20_000, 40
# A search starts from so many of the highest points, and looks round each at these offsets, so many times.
_STARTS, _ROUNDS, _BETWEEN = 6, 2, 100
# Of the highest risk on a shape, the least share that could come to be the highest.
_TELLING = 0.01
_AROUND = np.append(0, np.outer(np.geomspace(0.06, 150, 18), np.exp(1j * np.radians(np.arange(0, 360, 22.5)))))


def summits(surface: Surface, grids: Sequence[Grid]) -> tuple[Array, Array]:
    """Rows of x and y, the highest among which is the highest anywhere; and their risk.

    Risk peaks within centimetres of a release, so the search starts from each incident's own peak, whatever the grid.
    """
    starts = [np.empty(0, complex)]
    for grid in grids:
        row, column = divmod(int(surface.on(grid).argmax()), grid.cells)
        x, y = grid.centres((slice(row, row + 1), slice(column, column + 1)))
        starts.append((x + 1j * y).ravel())
    for pieces in surface.pieces.values():
        for _, station, found, _ in pieces[:: len(pieces) // 200 + 1]:
            peaks = np.reshape([table.summit for _, table, _ in found.tables], (-1, 2))
            offsets = peaks[:, 0] * np.exp(1j * np.radians(270 - peaks[:, 1] - station.place.north))
            reaches = {case.reach for _, case in found.direct}
            fans = [_AROUND * max(reaches) / 150] if reaches and (station.stretch is None or len(starts) < 40) else []
            starts.append(
                complex(*station.releases[len(station.releases) // 2]) + np.concatenate([offsets, *fans, [0]])
            )
    points = np.unique(np.concatenate(starts))
    risk = surface.at(points.real, points.imag)
    # Two zones that barely meet do so between their sources.
    first, second = np.array(list(combinations_with_replacement(_best(points, risk), 2))).T
    between = np.linspace(first, second, _BETWEEN).ravel()
    points, risk = np.append(points, between), np.append(risk, surface.at(between.real, between.imag))
    best = _best(points, risk)
    for _ in range(_ROUNDS):
        tried = best[:, None] + _AROUND
        found_there = surface.at(tried.real.ravel(), tried.imag.ravel()).reshape(tried.shape)
        best = tried[np.arange(len(best)), found_there.argmax(axis=1)]
    points = np.append(points, best)
    return np.column_stack([points.real, points.imag]), np.append(risk, found_there.max(axis=1))


def _best(points: Array, risk: Array) -> Array:
    """The highest, leaving out those beside a higher one."""
    falling = points[np.argsort(-risk, kind="stable")]
    return falling[np.sort(np.unique(falling.round(-1), return_index=True)[1])[:_STARTS]]


def telling_points(points: Array, risk: Array, owner: Array, most: int = 150) -> Array:
    """The numbers of about ``most`` points for each owner, at one of which its highest risk would still lie if the
    incidents' frequencies were others: the highest in each square of a lattice over those that have much risk.
    """
    if not len(risk):
        return np.empty(0, int)
    top, count = np.zeros(owner.max() + 1), owner.max() + 1
    np.maximum.at(top, owner, risk)
    kept = np.flatnonzero(risk >= _TELLING * top[owner])
    kept = kept[np.argsort(-risk[kept], kind="stable")]
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    np.minimum.at(low, owner[kept], points[kept])
    np.maximum.at(high, owner[kept], points[kept])
    side = np.maximum((high - low).max(axis=1), 1e-3)[owner[kept]] / np.sqrt(most)
    squares = np.column_stack([owner[kept], (points[kept] - low[owner[kept]]) // side[:, None]])
    return kept[np.sort(np.unique(squares, axis=0, return_index=True)[1])]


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

    def highest(self, surface: Surface, grids: Sequence[Grid], peaks: tuple[Array, Array]) -> Array:
        """On each shape: of its points, the grids' local maxima, and the site's ``summits``."""
        found, (_, values, owner) = np.zeros(self.count), self.probed(surface, grids, peaks)
        np.maximum.at(found, owner, values)
        return found

    def probed(self, surface: Surface, grids: Sequence[Grid], peaks: tuple[Array, Array]) -> tuple[Array, Array, Array]:
        """All of those points, their risk, and the shape of each."""
        tree, tops = shapely.STRtree(self.parts), [peaks]
        own = surface.at(self.points[:, 0], self.points[:, 1], keep=True)
        for grid in grids if len(self.parts) else ():
            (rows, columns), (x, y) = _local_maxima(values := surface.on(grid)), grid.axes()
            tops.append((np.column_stack(grid.frame.points_from(grid.crs, x[columns], y[rows])), values[rows, columns]))
        points, values = (np.concatenate(each) for each in zip(*tops, strict=True))
        summit, part = tree.query(shapely.points(points), predicate="intersects")
        return (
            np.vstack([self.points, points[summit]]),
            np.append(own, values[summit]),
            np.append(self.owner, self.whole[part]),
        )


def _local_maxima(values: Array) -> tuple[Array, Array]:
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
