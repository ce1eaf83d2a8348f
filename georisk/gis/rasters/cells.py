"""Where a raster's cells lie on the earth. Positions in the raster are (column, row), from its first corner."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS, Transformer
from rasterio.windows import Window

from georisk.arrays import Array
from georisk.gis.frame import ELLIPSOID, WGS84, SiteFrame
from georisk.gis.ground import repair

_TILE = 512
# Edges are drawn in steps of at most this many metres, and cell areas are measured this far apart.
_LONGEST_EDGE, _AREA_STEP = 1000.0, 20_000.0
_MOST_STEPS = 64


@dataclass(frozen=True)
class RasterGrid:
    crs: CRS
    transform: Affine
    width: int
    height: int

    @cached_property
    def to_degrees(self) -> Transformer:
        return Transformer.from_crs(self.crs, WGS84, always_xy=True)

    @cached_property
    def _from_degrees(self) -> Transformer:
        return Transformer.from_crs(WGS84, self.crs, always_xy=True)

    @cached_property
    def _unit(self) -> float:
        """The size of the system's unit, in metres or radians."""
        return self.crs.axis_info[0].unit_conversion_factor

    @cached_property
    def cell_size(self) -> float:
        """About the longer side of a cell, in metres."""
        a, b, _, d, e, _ = self.transform[:6]
        return max(np.hypot(a, d), np.hypot(b, e)) * self._unit * (ELLIPSOID.a if self.crs.is_geographic else 1)

    @cached_property
    def _turns(self) -> list[float]:
        """A raster in degrees may run from -180, from 0, or on past 180."""
        return [turn * 2 * np.pi / self._unit for turn in (0, -1, 1)] if self.crs.is_geographic else [0.0]

    def degrees(self, columns: Array, rows: Array) -> tuple[Array, Array]:
        """NaN for what is off the earth, such as the corners of a world map."""
        longitude, latitude = self.to_degrees.transform(*_applied(self.transform, columns, rows))
        on_earth = np.isfinite(longitude) & (np.abs(latitude) <= 90.001)
        return np.where(on_earth, longitude, np.nan), np.where(on_earth, np.clip(latitude, -90, 90), np.nan)

    def in_frame(self, columns: Array, rows: Array, frame: SiteFrame) -> Array:
        """An x and a y on the last axis."""
        points = np.stack(frame.points_from(WGS84, *self.degrees(columns, rows)), axis=-1)
        return np.where(np.isfinite(points), points, np.nan)

    def cells_at(self, x: Array, y: Array, frame: SiteFrame) -> Array:
        """The number of the cell at each point of the site frame, counted along the rows; -1 outside the raster."""
        east, north = (np.nan_to_num(v, nan=1e30, posinf=1e30) for v in frame.points_to(self.crs, x, y))
        cells = np.full(len(x), -1)
        for turn in self._turns:
            column, row = np.floor(_applied(~self.transform, east + turn, north))
            inside = (column >= 0) & (column < self.width) & (row >= 0) & (row < self.height)
            cells[inside] = row[inside].astype(np.int64) * self.width + column[inside].astype(np.int64)
        return cells

    def under(self, region: shapely.Geometry, frame: SiteFrame) -> shapely.Geometry:
        """The part of the raster that holds the centre of every cell that a region of the site frame touches."""
        degrees = frame.unwrapped_degrees(np.array([region.segmentize(_LONGEST_EDGE)]))[0]
        outlines = []
        for piece in self._cut_at_seam(degrees):
            east, north = self._from_degrees.transform(*shapely.get_coordinates(piece).T)
            if np.isfinite(east + north).all():
                for turn in self._turns:
                    positions = np.column_stack(_applied(~self.transform, east + turn, north))
                    outlines.append(shapely.set_coordinates(np.array([piece]), positions)[0])
        # Half a cell's diagonal is 0.71.
        widened = shapely.buffer(shapely.make_valid(np.array(outlines, dtype=object)), 0.75, quad_segs=4)
        return shapely.union_all(shapely.intersection(widened, shapely.box(0, 0, self.width, self.height)))

    def _cut_at_seam(self, degrees: shapely.Geometry) -> list[shapely.Geometry]:
        """A map of the world ends half a turn from its central meridian."""
        operation = ((self.crs.is_bound and self.crs.source_crs) or self.crs).coordinate_operation
        origins = [p for p in (operation.params if operation else []) if p.name.startswith("Longitude of")]
        middle = np.degrees(float(origins[0].value) * origins[0].unit_conversion_factor) if origins else 0.0
        half = 180 - 1e-7
        sides = [shapely.box(middle + turn - half, -90, middle + turn + half, 90) for turn in (-360, 0, 360)]
        pieces = shapely.intersection(shapely.make_valid(degrees), sides)
        return [piece.segmentize(0.01) for piece in pieces if piece.area > 0]

    def windows(self, part: shapely.Geometry) -> Iterator[Window]:
        """Tiles that cover a part of the raster."""
        found = set()
        for piece in shapely.get_parts(part):
            if not piece.is_empty:
                left, top, right, bottom = (int(bound // _TILE) for bound in piece.bounds)
                for row in range(top, bottom + 1):
                    columns = np.arange(left, right + 1) * _TILE
                    tiles = shapely.box(columns, row * _TILE, columns + _TILE, (row + 1) * _TILE)
                    found |= {(row * _TILE, int(column)) for column in columns[shapely.intersects(piece, tiles)]}
        for row, column in sorted(found):
            if row < self.height and column < self.width:
                yield Window(column, row, min(_TILE, self.width - column), min(_TILE, self.height - row))

    def areas(self, window: Window) -> Array:
        """Each cell's square metres on the ellipsoid: measured on a lattice of cells, and interpolated between."""
        step = max(int(_AREA_STEP / self.cell_size), 1)
        all_rows, all_columns = (np.arange(*span) for span in window.toranges())
        rows, columns = (np.union1d(cells[::step], cells[-1:]) for cells in (all_rows, all_columns))
        column, row = np.meshgrid(columns, rows)
        a, b, c, d = (_in_space(*self.degrees(column + i, row + j)) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1)))
        measured = np.linalg.norm(np.cross(c - a, d - b), axis=-1) / 2
        known = np.isfinite(measured)
        measured[~known] = np.median(measured[known]) if known.any() else self.cell_size**2
        return _between(_between(measured, rows, all_rows).T, columns, all_columns).T

    def polygons(self, cells: Array, frame: SiteFrame) -> tuple[Array, Array]:
        """Cells in the site frame, with neighbours sharing their vertices; the part of each that is on the earth."""
        steps = int(np.clip(np.ceil(self.cell_size / _LONGEST_EDGE - 0.01), 1, _MOST_STEPS))
        rising, level = np.arange(steps), np.zeros(steps, dtype=int)
        across = np.concatenate([rising, level + steps, steps - rising, level])
        row, column = np.divmod(cells[:, None], self.width)
        stride = self.width * steps + 1
        numbers = (row * steps + np.roll(across, steps)) * stride + column * steps + across
        vertices, rings = np.unique(numbers, return_inverse=True)
        corners = self.in_frame(vertices % stride / steps, vertices // stride / steps, frame)
        outlines = corners[rings.reshape(numbers.shape)]
        whole = np.isfinite(outlines[..., 0]).all(axis=1)
        shapes, part = np.empty(len(cells), dtype=object), np.ones(len(cells))
        shapes[whole] = shapely.polygons(outlines[whole])
        # The rim of a world map cuts through a few cells.
        right, down = np.mgrid[0:1:41j, 0:1:41j].reshape(2, -1)
        for cell in np.flatnonzero(~whole):
            points = self.in_frame(column[cell] + right, row[cell] + down, frame)
            on_earth = np.isfinite(points[:, 0])
            shapes[cell], part[cell] = shapely.multipoints(points[on_earth]).convex_hull, on_earth.mean()
        if steps > 1:
            repair(shapes)
        return shapes, part

    def rim(self, frame: SiteFrame) -> Array:
        """Points along the raster's edge, in the site frame."""
        edge = shapely.box(0, 0, self.width, self.height).segmentize(max(self.width, self.height) / 200)
        columns, rows = shapely.get_coordinates(edge).T
        points = self.in_frame(columns, rows, frame)
        return shapely.points(points[np.isfinite(points[:, 0])])


def _applied(transform: Affine, x: Array, y: Array) -> tuple[Array, Array]:
    a, b, c, d, e, f = transform[:6]
    return a * x + b * y + c, d * x + e * y + f


def _in_space(longitude: Array, latitude: Array) -> Array:
    """Metres from the earth's centre, where the antimeridian and the poles are nothing special."""
    east, north = np.radians(longitude), np.radians(latitude)
    radius = ELLIPSOID.a / np.sqrt(1 - ELLIPSOID.es * np.sin(north) ** 2)
    out = radius * np.cos(north)
    return np.stack([out * np.cos(east), out * np.sin(east), radius * (1 - ELLIPSOID.es) * np.sin(north)], axis=-1)


def _between(values: Array, known: Array, wanted: Array) -> Array:
    """Linear interpolation along the first axis."""
    position = np.interp(wanted, known, np.arange(len(known)))
    below = position.astype(int)
    weight = (position - below)[:, None]
    return values[below] * (1 - weight) + values[np.minimum(below + 1, len(known) - 1)] * weight
