"""Square grids in any coordinate system, whose cell edges lie on multiples of the cell's size."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS

from georisk.arrays import Array
from georisk.findings import InputError
from georisk.gis.frame import SiteFrame

# Cells from one line of a grid's lattice to the next.
STRIDE = 64
# Where a system's scale is out by more than this, its cells are sized on the ground.
MOST_DISTORTION = 0.05

# Rows and columns.
Window = tuple[slice, slice]


@dataclass(frozen=True, eq=False)
class Grid:
    """``cells`` by ``cells``, north up in ``crs``; each is about ``cell_size`` metres on the ground."""

    frame: SiteFrame
    crs: CRS
    transform: Affine
    cells: int
    cell_size: float

    @classmethod
    def about(
        cls,
        frame: SiteFrame,
        crs: CRS,
        middle: Sequence[float],
        cell_size: float,
        cells: int,
        block: int = 1,
        steps: Sequence[float] = (),
    ) -> "Grid":
        """Centred on the corner of a ``block`` of cells that is nearest to ``middle``. ``steps`` is in ``crs``."""
        across, down = steps or (cell_size, cell_size)
        column, row = (block * round(at / step / block) for at, step in zip(middle, (across, down), strict=True))
        place = Affine(across, 0, (column - cells // 2) * across, 0, -down, (row + cells // 2) * down)
        return cls(frame, crs, place, cells, cell_size)

    def in_crs(self, crs: CRS, block: int = 1) -> "Grid":
        """A grid in another system that covers this one, with cells of the same size on the ground."""
        x, y = self.frame.points_to(crs, np.array([0.0, 1, -1, 0, 0]), np.array([0.0, 0, 0, 1, -1]))
        if not np.isfinite([x, y]).all():
            raise InputError(f"the site lies outside the map of {crs.name}. Choose another, or leave crs out.")
        # Of the steps to either side, one may leap across the antimeridian.
        east, north = (min(((x[i] - x[0], y[i] - y[0]) for i in pair), key=np.linalg.norm) for pair in ((1, 2), (3, 4)))
        metre, unit = np.hypot(east, north), 1 / crs.axis_info[0].unit_conversion_factor
        metre = np.array([float(f"{each:.3g}") for each in (metre if crs.is_geographic else [metre.min()] * 2)])
        if crs.is_projected and abs(metre[0] / unit - 1) < MOST_DISTORTION:
            metre[:] = unit
        corners = self.frame.points_from(self.crs, *np.meshgrid(*(axis[[0, -1]] for axis in self.axes())))
        ends = np.array([east, north]).T @ np.reshape(corners, (2, 4))
        steps = self.cell_size * metre
        cells = 2 * block * int(np.ceil((np.ptp(ends, axis=1) / steps).max() / 2 / block + 0.99))
        middle = ends.mean(axis=1) + np.array([x[0], y[0]])
        return Grid.about(self.frame, crs, middle, self.cell_size, cells, block, steps.tolist())

    def coarser(self, times: int) -> tuple["Grid", Array, Array]:
        """A grid about this one with cells so many times as wide; and where this one's rows and columns lie in it."""
        place, rising = self.transform, np.arange(self.cells) + 0.5
        down, across = (round(at / step) % times + times for at, step in ((place.f, place.e), (place.c, place.a)))
        wider = Affine(place.a * times, 0, place.c - across * place.a, 0, place.e * times, place.f - down * place.e)
        grid = Grid(self.frame, self.crs, wider, self.cells // times + 5, self.cell_size * times)
        return grid, (rising + down) / times - 0.5, (rising + across) / times - 0.5

    def merged(self, times: int) -> "Grid | None":
        """The same ground in cells so many times as wide; None if their edges would not lie on multiples."""
        place = self.transform
        if any(count % times for count in (self.cells, round(place.c / place.a), round(place.f / place.e))):
            return None
        wider = Affine(place.a * times, 0, place.c, 0, place.e * times, place.f)
        return Grid(self.frame, self.crs, wider, self.cells // times, self.cell_size * times)

    @property
    def half_width(self) -> float:
        return self.cells * self.cell_size / 2

    @cached_property
    def key(self) -> str:
        return repr((self.frame, self.crs.srs, self.transform.to_gdal(), self.cells))

    def axes(self) -> tuple[Array, Array]:
        """The cell centres' coordinates in ``crs``: of the columns, and of the rows from the top down."""
        return self._at(np.arange(self.cells), np.arange(self.cells))

    def points_at(self, rows: Array, columns: Array) -> Array:
        """Rows of x and y in the site frame, for the centres of cells that may lie beyond the grid."""
        return np.column_stack(self.frame.points_from(self.crs, *self._at(columns, rows)))

    def _at(self, columns: Array, rows: Array) -> tuple[Array, Array]:
        place = self.transform
        return place.c + place.a * (columns + 0.5), place.f + place.e * (rows + 0.5)

    @cached_property
    def lattice(self) -> tuple[Array, Array, int, int]:
        """The site frame's x and y at every ``STRIDE``-th cell; and the rows and columns before the grid's first.

        Interpolating it is true to millimetres. It is tied to the system's origin, so that a cell has the same place
        in every grid.
        """
        place = self.transform
        row, column = round(place.f / place.e) % STRIDE, round(place.c / place.a) % STRIDE
        lines = np.arange(self.cells // STRIDE + 3) * STRIDE
        x, y = self.frame.points_from(self.crs, *np.meshgrid(*self._at(lines - column, lines - row)))
        return x, y, row, column

    @cached_property
    def _fit(self) -> tuple[list[list[float]], float]:
        """It gives a point's row and column, to within a margin."""
        x, y, row, column = self.lattice
        known = np.column_stack([x.ravel(), y.ravel(), np.ones(x.size)])
        cells = np.indices(x.shape).reshape(2, -1).T * STRIDE - (row, column)
        fit = np.linalg.lstsq(known, cells)[0]
        return fit.T.tolist(), float(np.abs(known @ fit - cells).max()) + 1

    def window(self, box: Sequence[float]) -> Window:
        """It holds every cell whose centre is in the box of west, south, east and north."""
        (fit, margin), spans = self._fit, []
        for per_x, per_y, origin in fit:
            middle = per_x * (box[0] + box[2]) / 2 + per_y * (box[1] + box[3]) / 2 + origin
            half = abs(per_x) * (box[2] - box[0]) / 2 + abs(per_y) * (box[3] - box[1]) / 2 + margin
            spans.append(slice(*(min(max(int(end), 0), self.cells) for end in (middle - half, middle + half + 1))))
        return spans[0], spans[1]

    def centres(self, window: Window) -> tuple[Array, Array]:
        """Those of the window's cells, in the site frame."""
        x, y, *starts = self.lattice
        (row, down), (column, across) = (
            np.divmod(np.arange(span.start, span.stop) + start, STRIDE)
            for span, start in zip(window, starts, strict=True)
        )
        lines = (known[:, column] + across / STRIDE * np.diff(known)[:, column] for known in (x, y))
        east, north = (each[row] + down[:, None] / STRIDE * np.diff(each, axis=0)[row] for each in lines)
        return east, north

    def to_site(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, lambda x, y: self.frame.points_from(self.crs, x, y), interleaved=False)
