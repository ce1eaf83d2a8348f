"""People in the polar cells about a release point, with nobody lost or counted twice.

Someone between two rings is shared between them, in proportion to the square of the radius. Lethality that is read
on the rings is then in effect interpolated to where they stand.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.compiled import compiled, compiled_step
from georisk.engine.cases import Place


@dataclass(frozen=True, eq=False)
class Edges:
    """The edges of polygons, as rows of (x, y, next x, next y). Those of polygon i start at ``starts[i]``."""

    ends: Array
    starts: Array

    @classmethod
    def of(cls, shapes: Array) -> "Edges":
        # Bearings run clockwise on the map, so clockwise outlines have positive area.
        outlines, owner = shapely.get_rings(shapely.orient_polygons(shapes, exterior_cw=True), return_index=True)
        points, outline = shapely.get_coordinates(outlines, return_index=True)
        kept = np.flatnonzero(outline[:-1] == outline[1:])
        starts = np.searchsorted(owner[outline[kept]], np.arange(len(shapes) + 1))
        return cls(np.hstack([points[kept], points[kept + 1]]), starts)

    def binned(self, place: Place, chosen: Array, density: Array, rings: Array, angles: int) -> Array:
        """People on each ring in each cell, given the people per square metre in the chosen polygons.

        Those beyond the last ring are left out.
        """
        where = (place.x, place.y, math.radians(place.north))
        return _binned(self.ends, self.starts, chosen, density, where, rings * rings, _rays(angles))


def point_counts(row: Array, upwind: Array, people: Array, rows: int, angles: int) -> Array:
    """People at points in their rows of cells, each shared between the two cells whose centres it lies between."""
    whole, onward = np.divmod(upwind * angles / 360 - 0.5, 1)
    cell = whole.astype(int)
    counts = np.bincount(row * angles + cell % angles, people * (1 - onward), minlength=rows * angles)
    counts += np.bincount(row * angles + (cell + 1) % angles, people * onward, minlength=rows * angles)
    return counts.reshape(rows, angles)


def points_on_rings(radius: Array, upwind: Array, people: Array, rings: Array, angles: int) -> Array:
    position = np.interp(radius**2, rings**2, np.arange(len(rings)))
    row = np.minimum(position.astype(int), len(rings) - 2)
    outward, people = position - row, people * (radius <= rings[-1])
    shares = np.append(people * (1 - outward), people * outward)
    return point_counts(np.append(row, row + 1), np.tile(upwind, 2), shares, len(rings), angles)


@cache
def _rays(angles: int) -> Array:
    bearings = np.arange(angles + 1) * 2 * np.pi / angles
    return np.column_stack([np.cos(bearings), np.sin(bearings)])


@compiled
def _binned(
    ends: Array,
    starts: Array,
    chosen: Array,
    density: Array,
    where: tuple[float, float, float],
    squares: Array,
    rays: Array,
) -> Array:
    """A polygon is the signed sum of the triangles from the release to its edges. Each edge is cut wherever it crosses
    a ring or a ray, so that a piece lies in one cell: its triangle then covers every cell nearer the release in full,
    and a known part of its own.
    """
    rows, angles = len(squares), len(rays) - 1
    # For the pieces that lie just inside each ring, and beyond the last: their angle, area and second moment.
    pieces = np.zeros((rows + 1, angles, 3))
    sin, cos, densest = math.sin(where[2]), math.cos(where[2]), 0.0
    for i in range(len(chosen)):
        densest = max(densest, density[i])
        for edge in range(starts[chosen[i]], starts[chosen[i] + 1] if density[i] > 0 else 0):
            ax, ay = ends[edge, 0] - where[0], ends[edge, 1] - where[1]
            bx, by = ends[edge, 2] - where[0], ends[edge, 3] - where[1]
            # South and west, so that a point's angle is the direction of the wind that blows at it.
            x, y = -(ax * sin + ay * cos), ay * sin - ax * cos
            _walk(x, y, -(bx * sin + by * cos) - x, by * sin - bx * cos - y, density[i], squares, rays, pieces)
    counts, outside = np.zeros((rows, angles), np.float32), np.zeros(angles)
    for ring in range(rows, -1, -1):
        if ring < rows:
            gap = squares[ring] - (squares[ring - 1] if ring else 0.0)
            # Near and far edges cancel in empty cells, to within rounding.
            noise = 1e-9 * densest * squares[ring] / angles
            for cell in range(angles):
                people = outside[cell] * gap / 2 + pieces[ring, cell, 1]
                if people > noise:
                    outer = min(max(outside[cell] * gap / 4 + pieces[ring, cell, 2] / gap, 0.0), people)
                    counts[ring, cell] += outer
                    counts[max(ring - 1, 0), cell] += people - outer
        for cell in range(angles):
            outside[cell] += pieces[ring, cell, 0]
    return counts


@compiled_step
def _walk(x: float, y: float, dx: float, dy: float, density: float, squares: Array, rays: Array, pieces: Array) -> None:
    length, turning = dx * dx + dy * dy, x * dy - y * dx
    # An edge in line with the release makes a triangle of no area.
    if turning * turning <= 1e-24 * length:
        return
    rows, angles = len(squares), len(rays) - 1
    foot, miss, way = -(x * dx + y * dy) / length, turning * turning / length, 1 if turning > 0 else -1
    cell = min(int((math.atan2(y, x) / (2 * math.pi)) % 1.0 * angles), angles - 1)
    ring, high = 0, rows
    while ring < high:
        middle = (ring + high) // 2
        if squares[middle] <= x * x + y * y:
            ring = middle + 1
        else:
            high = middle
    inward, now, to_ray, to_ring, ax, ay = foot > 0, 0.0, -1.0, -1.0, x, y
    while now < 1:
        if to_ray < 0:
            ray = cell + 1 if way > 0 else cell
            closing = rays[ray, 0] * dy - rays[ray, 1] * dx
            to_ray = max((rays[ray, 1] * x - rays[ray, 0] * y) / closing, now) if closing * way > 0 else 2.0
        if to_ring < 0:
            inward = inward and ring > 0 and squares[ring - 1] > miss
            if inward:
                to_ring = max(foot - math.sqrt((squares[ring - 1] - miss) / length), now)
            else:
                to_ring = max(foot + math.sqrt(max(squares[ring] - miss, 0.0) / length), now) if ring < rows else 2.0
        until = min(to_ray, to_ring, 1.0)
        bx, by = x + until * dx, y + until * dy
        cross, dot = (until - now) * turning, ax * bx + ay * by
        if abs(cross) < 0.02 * dot:
            slope = cross / dot
            sweep = slope * (1 - slope * slope * (1 / 3 - slope * slope / 5))
        else:
            sweep = math.atan2(cross, dot)
        inner = squares[ring - 1] if ring else 0.0
        area = (cross - sweep * inner) / 2
        moment = cross * (ax * ax + ay * ay + dot + bx * bx + by * by) / 12 - sweep * inner * inner / 4 - inner * area
        pieces[ring, cell, 0] += density * sweep
        pieces[ring, cell, 1] += density * area
        pieces[ring, cell, 2] += density * moment
        if to_ray <= to_ring:
            cell, to_ray = cell + way, -1.0
            cell = 0 if cell == angles else angles - 1 if cell < 0 else cell
        else:
            ring, to_ring = ring - 1 if inward else ring + 1, -1.0
        now, ax, ay = until, bx, by
