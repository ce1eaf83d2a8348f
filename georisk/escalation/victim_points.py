"""The points at which chains are laid: lattices for the ground, and clusters of people.

Both are tied to the site's UTM zone, and not to the items, so that they are the same from one layout to the next.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from scipy.ndimage import map_coordinates

from georisk import cache
from georisk.arrays import Array, between, ragged_ranges
from georisk.engine.cases import Place
from georisk.engine.people import People
from georisk.gis.frame import SiteFrame
from georisk.gis.grid import Grid
from georisk.site.layout import Site
from georisk.weather.conditions import PERIODS

# Lattices are made of square blocks of nodes, and points are worked on a tile at a time.
SIDE, TILE = 4, 384
# A lattice serves an event from this many of its steps away out to twice as many. The finest serves all within that.
STEPS_AWAY = 12
_WIDEST_FINEST = 16.0
# A cluster is about this part of its distance from the site across, and no less than so many metres.
_CLUSTER, _SMALLEST_CLUSTER, _MOST_ON_SITE, _MOST_ACROSS = 1 / 8, 8.0, 1500, 250
_FEW_POINTS = 400


def fineness(winds: int) -> int:
    """How many times finer than usual the lattices can be, in a study that has so few winds in all its weather."""
    return 4 if winds < 16 else 2 if winds < 80 else 1


def finest_step(reach: float, finer: int) -> float:
    return float(np.clip(2.0 ** round(math.log2(max(reach, 1.0) / 15)), 1.0, _WIDEST_FINEST)) / finer


class _Patch(NamedTuple):
    """Part of one lattice. ``nodes`` numbers its nodes, from the south-west; -1 where there is none."""

    step: float
    west: float
    south: float
    nodes: Array


@dataclass(frozen=True, eq=False)
class Lattices:
    """``points`` has rows of x, y and the lattice's step, a tile after a tile."""

    frame: SiteFrame
    points: Array
    patches: list[_Patch]

    @classmethod
    def about(cls, frame: SiteFrame, events: list[tuple[Place, float]], finer: int) -> "Lattices":
        """For later events, each with its reach."""
        rings, farthest = defaultdict(list), 2 * STEPS_AWAY * finer
        middles = np.transpose(frame.points_to(frame.utm, *np.reshape([(p.x, p.y) for p, _ in events], (-1, 2)).T))
        for (_, reach), middle in zip(events, middles, strict=True):
            step, inner = finest_step(reach, finer), 0.0
            while inner < reach:
                rings[step].append((middle / step, inner / step - 2, min(reach / step, farthest) + 2))
                step, inner = 2 * step, farthest * step
        patches, nodes, within = [], [np.empty((0, 3))], np.indices((SIDE, SIDE))[::-1].reshape(2, -1).T
        for step, wanted in rings.items():
            blocks = np.unique(np.vstack([_blocks(*ring) for ring in wanted]), axis=0)
            # In a Z curve's order, so that those of a tile lie together.
            order = sum(((blocks >> bit & 1) @ (1, 2)) << 2 * bit for bit in range(24))
            first, corners = sum(map(len, nodes)), (blocks[np.argsort(order), None] * SIDE + within).reshape(-1, 2)
            corners = np.pad(corners, ((0, -len(corners) % TILE), (0, 0)), "edge")
            nodes.append(np.column_stack([corners * step, np.full(len(corners), step)]))
            for block in shapely.get_parts(
                shapely.union_all([shapely.box(*(m - r - SIDE), *(m + r + SIDE)) for m, _, r in wanted])
            ):
                held = np.flatnonzero(((corners >= block.bounds[:2]) & (corners <= block.bounds[2:])).all(axis=1))
                low = corners[held].min(axis=0)
                numbers = np.full((corners[held].max(axis=0) - low + 1)[::-1], -1)
                numbers[tuple((corners[held] - low).T[::-1])] = first + held
                patches.append(_Patch(step, low[0] * step, low[1] * step, numbers))
        points = np.vstack(nodes)
        return cls(frame, np.column_stack([*frame.points_from(frame.utm, *points[:, :2].T), points[:, 2]]), patches)


def _blocks(middle: Array, inner: float, outer: float) -> Array:
    """Those with a node in this ring, all in steps."""
    low, high = np.floor((middle - outer) / SIDE).astype(int), np.floor((middle + outer) / SIDE).astype(int)
    blocks = np.indices(high - low + 1).reshape(2, -1).T + low
    gaps, half = np.abs(blocks * SIDE + (SIDE - 1) / 2 - middle), (SIDE - 1) / 2
    return blocks[(np.hypot(*np.maximum(gaps - half, 0).T) <= outer) & (np.hypot(*(gaps + half).T) >= inner)]


@dataclass(frozen=True, eq=False)
class OnLattices:
    """A risk at the nodes, and between them the greatest that any lattice gives.

    A lattice leaves out the events that are too small for it, so the finest at a place has them all.
    """

    lattices: Lattices
    risk: Array

    def _patches(self, x: Array, y: Array) -> list[tuple[Array, Array, Array]]:
        """Each one's square roots, which follow a steep fall better; and the points' rows and columns in it."""
        risk = np.sqrt(np.append(self.risk, 0)).astype(np.float32)
        return [(risk[p.nodes], (y - p.south) / p.step, (x - p.west) / p.step) for p in self.lattices.patches]

    def at(self, x: Array, y: Array) -> Array:
        frame, found = self.lattices.frame, np.zeros(len(x))
        in_utm = cache.once(cache.key_of(frame, x, y), partial(frame.points_to, frame.utm, x, y))
        for values, rows, columns in self._patches(*in_utm):
            near = np.flatnonzero(
                (rows > 0) & (rows < len(values) - 1) & (columns > 0) & (columns < values.shape[1] - 1)
            )
            found[near] = np.maximum(found[near], map_coordinates(values, [rows[near], columns[near]], order=1))
        return found**2

    def on(self, grid: Grid) -> Array:
        found = np.zeros((grid.cells, grid.cells), np.float32)
        if grid.crs != self.lattices.frame.utm:
            reached = grid.window((*self.lattices.points.min(axis=0)[:2], *self.lattices.points.max(axis=0)[:2]))
            for start in range(reached[0].start, reached[0].stop, 128):
                window = slice(start, min(start + 128, reached[0].stop)), reached[1]
                found[window] = self.at(*(each.ravel() for each in grid.centres(window))).reshape(found[window].shape)
            return found
        for values, *positions in self._patches(*grid.axes()):
            held = [
                np.flatnonzero((at > 0) & (at < size - 1)) for at, size in zip(positions, values.shape, strict=True)
            ]
            if len(held[0]) and len(held[1]):
                rows, columns = (at[some] for at, some in zip(positions, held, strict=True))
                if values[int(rows.min()) : int(rows.max()) + 2, int(columns[0]) : int(columns[-1]) + 2].any():
                    part = found[held[0][0] : held[0][-1] + 1, held[1][0] : held[1][-1] + 1]
                    np.maximum(part, between(values, rows, columns), out=part)
        return np.square(found, out=found)


class Clusters(NamedTuple):
    """``people`` goes by period, by indoors or outdoors, and by cluster. The ``exact`` are single points of the layer.

    ``members`` has rows of a cluster, a shape of people, and that shape's share of the cluster.
    """

    points: Array
    people: Array
    exact: Array
    members: tuple[Array, Array, Array]


def site_box(site: Site) -> tuple[float, ...]:
    """In UTM, round the items both as drawn and as placed, and rounded outwards."""
    shapes = [*site.drawn, *site.equipment.values()]
    corners = np.transpose(site.frame.points_to(site.frame.utm, *shapely.get_coordinates(shapes).T)) / 256
    return tuple((256 * np.append(np.floor(corners.min(axis=0)), np.ceil(corners.max(axis=0)))).tolist())


def clusters_of(people: People, frame: SiteFrame, box: tuple[float, ...]) -> Clusters:
    def in_utm(points: Array) -> Array:
        return np.transpose(frame.points_to(frame.utm, *points.T))

    def size_at(low: Array, high: Array) -> Array:
        gaps = np.hypot(*np.maximum(np.maximum(box[:2] - high, low - box[2:]), 0).T)
        return 2 ** np.round(np.log2(np.maximum(gaps * _CLUSTER, smallest)))

    shapes = np.flatnonzero(people.is_occupied)
    low, high = people.bounds[shapes, :2], people.bounds[shapes, 2:]
    middles, half, smallest = in_utm((low + high) / 2), (high - low) / 2, _SMALLEST_CLUSTER
    fenced = shapely.box(*box).buffer(4 * smallest)
    on_site = size_at(middles - half, middles + half) <= smallest
    while (
        min(np.maximum(people.areas[shapes[on_site]] / smallest**2, 1).sum(), fenced.area / smallest**2) > _MOST_ON_SITE
    ):
        smallest *= 2
    counts = np.ceil(4 * half / size_at(middles - half, middles + half)[:, None]).clip(1, _MOST_ACROSS).astype(int)
    owner, cell = ragged_ranges(counts.prod(axis=1))
    spots = low[owner] + (np.column_stack(np.divmod(cell, counts[owner, 1])) + 0.5) * (2 * half / counts)[owner]
    shapely.prepare(people.shapes[shapes[counts.prod(axis=1) > 4]])
    held = (counts.prod(axis=1) <= 4)[owner]
    held[~held] = shapely.contains_xy(people.shapes[shapes[owner[~held]]], *spots[~held].T)
    missed = np.setdiff1d(np.arange(len(shapes)), owner[held])
    spots = np.vstack([spots[held], shapely.get_coordinates(shapely.point_on_surface(people.shapes[shapes[missed]]))])
    owner = np.append(owner[held], missed)
    shape, part, where = shapes[owner], 1 / np.bincount(owner)[owner], in_utm(spots)
    size, apart = size_at(where, where), people.is_point[shape] & (people.is_point[shapes].sum() <= _FEW_POINTS)
    cells = np.column_stack([np.where(apart, -1 - shape, size), np.floor(where / size[:, None])[:, ::-1]])
    found, cluster = np.unique(cells, axis=0, return_inverse=True)
    heads = np.bincount(cluster, weight := people.on_average(0.5)[shape] * part)
    points = np.column_stack([np.bincount(cluster, weight * axis) / heads for axis in spots.T])
    counted = [
        [np.bincount(cluster, people.counted(period, *shelter)[shape] * part) for shelter in ((1, 0), (0, 1))]
        for period in PERIODS
    ]
    return Clusters(points, np.array(counted), found[:, 0] < 0, (cluster, shape, weight / heads[cluster]))
