"""Rasters of people. Cells become polygons where they lie and are never resampled, so nobody is lost or multiplied."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from affine import Affine
from pyproj import CRS
from pyproj.exceptions import ProjError
from rasterio.enums import ColorInterp
from rasterio.features import geometry_mask
from rasterio.windows import Window

from georisk.arrays import Array
from georisk.findings import INPUT, UNDERSTATED, Findings, InputError, caution, some_of
from georisk.gis.ground import Surroundings
from georisk.gis.population.counts import DENSEST, Counts, code_tally, warn_of_codes
from georisk.gis.population.placed import Holes, Placed
from georisk.gis.rasters.cells import RasterGrid
from georisk.gis.rasters.damage import check_whole
from georisk.gis.rasters.files import open_raster
from georisk.gis.shapes import GIVE_CRS, local_crs, proj_offline, refuse_remote
from georisk.study.layer import LayerSpec
from georisk.study.population import BandsSpec, PopulationSpec, unit_area
from georisk.weather.conditions import PERIODS, Period

# A larger file is not summed, and more cells than this in range are refused.
MOST_CELLS = 50_000_000
MOST_OCCUPIED = 2_000_000
# The widest of these margins that adds few enough cells is read too, for the map.
_MARGINS, _MARGIN_CELLS = (5000.0, 3000.0, 1000.0, 300.0), 50_000
_CELLS_AT_ONCE = 2**20
_MOST_IN_A_CELL = 1e9
_COARSER = "Sum its cells into larger ones in a GIS."


@dataclass(frozen=True)
class RasterLayer:
    """``totals`` is None for a file too large to sum."""

    path: Path
    spec: PopulationSpec
    grid: RasterGrid
    bands: dict[Period, int]
    notes: list[str]
    totals: dict[Period, float] | None = None

    @proj_offline()
    def place(self, surroundings: Surroundings) -> Placed:
        frame, grid, counts = surroundings.frame, self.grid, Counts(self.spec)
        in_range = grid.under(surroundings.around(0), frame)
        if in_range.area > MOST_CELLS:
            raise InputError(
                f"{self.path}: {in_range.area:,.0f} of its cells are inside the effect range, above the limit of "
                f"{MOST_CELLS:,}. {_COARSER}"
            )
        wider = (grid.under(surroundings.around(margin), frame) for margin in _MARGINS)
        wanted = next((part for part in wider if part.area <= in_range.area + _MARGIN_CELLS), in_range)
        cells, people, holes = self._cells(wanted, in_range, counts)
        shapes, on_earth = grid.polygons(cells, frame)
        if self.spec.values == "density":
            people *= on_earth[:, None]
        if people[lost := shapely.is_empty(shapes)].any():
            caution(
                UNDERSTATED("people-off-the-earth"),
                f"{self.path}: {people[lost].max(axis=1).sum():,.0f} people are in cells that lie off the earth.",
            )
        self._warn_of_crowds(people.max(axis=1), shapely.area(shapes))
        row, column = (pd.Series(index + 1).astype(str) for index in np.divmod(cells, grid.width))
        table = pd.DataFrame({"feature": cells + 1, "name": ("Row " + row + ", column " + column).astype(object)})
        for period, present in zip(PERIODS, people.T, strict=True):
            table[f"people_{period}"], table[f"indoor_{period}"] = present, np.nan
        table["on_site"] = self.spec.on_site
        totals, notes = self.totals, self.notes
        if totals is None:
            totals = dict(zip(PERIODS, people.sum(axis=0).tolist(), strict=True))
            notes = [*notes, "only the cells near the site are counted", *counts.described()]
            caution(
                INPUT("population-total-partial"),
                f"{self.path} has more than {MOST_CELLS:,} cells, so the total population counts only those in and "
                "around the effect range. The risk is not affected.",
            )
        gap = 0.0 if wanted.area else shapely.distance(grid.rim(frame), surroundings.sources).min(initial=2e7)

        def covers(x: Array, y: Array) -> Array:
            return grid.cells_at(x, y, frame) >= 0

        def has_data(x: Array, y: Array) -> Array:
            found = grid.cells_at(x, y, frame)
            return (found >= 0) & ~np.isin(found, holes)

        hole_rows, hole_columns = np.divmod(holes[:: len(holes) // 100_000 + 1], grid.width)
        centres = grid.in_frame(hole_columns + 0.5, hole_rows + 0.5, frame)
        nodata = Holes(len(holes), centres[np.isfinite(centres[:, 0])], has_data)
        return Placed(str(self.path), self.spec, shapes, table, totals, notes, pd.Series([gap]), covers, nodata)

    def _cells(self, wanted: shapely.Geometry, in_range: shapely.Geometry, counts: Counts) -> tuple[Array, ...]:
        """The occupied cells that are wanted, their people by period, and the cells in range that have no data."""
        cells, people, holes = [np.empty(0, np.int64)], [np.empty((0, len(PERIODS)))], [np.empty(0, np.int64)]
        shapely.prepare([wanted, in_range])
        tally = code_tally(np.empty(0))
        with open_raster(self.path, self.spec) as raster:
            for window in self.grid.windows(wanted):
                rows, columns = np.mgrid[window.toslices()]
                numbers = rows.astype(np.int64) * self.grid.width + columns
                inside = _holds(wanted, columns, rows)
                present, absent, codes = self._read(raster, window, counts, inside)
                occupied = present.any(axis=-1)
                cells.append(numbers[occupied])
                people.append(present[occupied])
                holes.append(numbers[absent][shapely.contains_xy(in_range, columns[absent] + 0.5, rows[absent] + 0.5)])
                tally += codes
                if sum(map(len, cells)) > MOST_OCCUPIED:
                    raise InputError(
                        f"{self.path}: more than {MOST_OCCUPIED:,} of its cells inside the effect range hold people, "
                        f"which is the limit. {_COARSER}"
                    )
        if self.totals is None:
            warn_of_codes(str(self.path), tally, counts, "cells")
        return np.concatenate(cells), np.concatenate(people), np.concatenate(holes)

    def summed(self, raster: Any) -> "RasterLayer":
        counts, totals, tally = Counts(self.spec), np.zeros(len(PERIODS)), code_tally(np.empty(0))
        for window in _pieces(self.grid, raster.block_shapes[0][0]):
            present, _, codes = self._read(raster, window, counts, np.ones((window.height, window.width), dtype=bool))
            totals += [present[..., i].sum() for i in range(len(PERIODS))]
            tally += codes
        warn_of_codes(str(self.path), tally, counts, "cells")
        if not totals.any():
            caution(
                UNDERSTATED("population-raster-empty"),
                f"{self.path}: none of its cells holds anyone. Check that it is the right file and band.",
            )
        return replace(
            self, totals=dict(zip(PERIODS, totals.tolist(), strict=True)), notes=self.notes + counts.described()
        )

    def _read(self, raster: Any, window: Window, counts: Counts, inside: Array) -> tuple[Array, Array, Array]:
        """People by row, column and period; where there is no data; and a tally of likely codes."""
        read = {band: self._band(raster, band, window, counts, inside) for band in set(self.bands.values())}
        present = np.stack([read[self.bands[period]][0] for period in PERIODS])
        if self.spec.values == "density":
            present *= self.grid.areas(window) / self.spec.density_area
        _, absent, tallies = zip(*read.values(), strict=True)
        return np.moveaxis(present, 0, -1), np.any(absent, axis=0), np.max(tallies, axis=0)

    def _band(self, raster: Any, band: int, window: Window, counts: Counts, inside: Array) -> tuple[Array, ...]:
        spec, stored = self.spec, raster.read(band, window=window)
        absent = (raster.read_masks(band, window=window) == 0) | np.isnan(stored)
        for code in (raster.nodatavals[band - 1], *counts.nodata):
            absent |= _equals(stored, code)
        coded = {code: inside & _equals(stored, code) for code in counts.codes}
        plain = inside & ~absent
        for cells in coded.values():
            plain, absent = plain & ~cells, absent & ~cells
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.where(plain, stored.astype(np.float64) * raster.scales[band - 1] + raster.offsets[band - 1], 0)
        if spec.negative is not None:
            counts.replaced["negative"] += int(np.count_nonzero(values < 0))
            values[values < 0] = spec.negative
        faulty = ~((values >= 0) & (values < _MOST_IN_A_CELL))
        if stored.dtype.kind in "iu" and stored.dtype.itemsize > 1:
            faulty |= plain & (stored == np.iinfo(stored.dtype).max)
        if faulty.any():
            row, column = np.argwhere(faulty)[0]
            shown = str(stored[row, column])
            others = ", or give all negative values one figure with negative: 0" if values[row, column] < 0 else ""
            raise InputError(
                f"{self.path}, row {row + window.row_off + 1}, column {column + window.col_off + 1}: {shown} is no "
                f"number of people. If it marks cells with no data, add nodata: {shown} to the layer{others}."
            )
        for code, cells in coded.items():
            values[cells] = counts.codes[code]
            counts.replaced["coded"] += int(np.count_nonzero(cells))
        absent &= inside
        if spec.missing is not None:
            values[absent] = spec.missing
            counts.replaced["missing"] += int(np.count_nonzero(absent))
        return values, absent, code_tally(stored[plain])

    def _warn_of_crowds(self, people: Array, areas: Array) -> None:
        # A block of flats can be this dense on its own plot, so small cells are judged as a quarter of a hectare.
        crowded = people > DENSEST * np.maximum(areas, 2500)
        if crowded.any():
            caution(
                INPUT("population-too-dense"),
                f"{self.path}: {crowded.sum():,} cells near the site hold more than {DENSEST * 1e4:,.0f} people a "
                f"hectare, and one holds {people[crowded].max():,.0f}. Check values, density_unit and nodata.",
            )


@proj_offline()
def raster_layer(path: Path, spec: PopulationSpec) -> RasterLayer:
    with open_raster(path, spec) as raster:
        findings = Findings()
        for check in (_check_keys, _grid, _bands):
            with findings.gather(lambda: str(path)):
                check(raster, spec)
        findings.raise_problems()
        check_whole(raster, path)
        grid, bands = _grid(raster, spec), _bands(raster, spec)
        _warn_of_other_meaning(raster, path, spec, bands["night"])
        notes = [
            f"raster of {grid.width:,} by {grid.height:,} cells of about {grid.cell_size:,.0f} m in {grid.crs.name}",
            spec.density_text if spec.values == "density" else "people per cell",
        ]
        layer = RasterLayer(path, spec, grid, bands, notes)
        return layer.summed(raster) if grid.width * grid.height <= MOST_CELLS else layer


def _check_keys(raster: Any, spec: PopulationSpec) -> None:
    problems = [
        f"{key} does not apply to a raster. Remove it."
        for key in (*LayerSpec.model_fields, "people_each")
        if key in spec.model_fields_set - {"path", "layer", "crs"} and getattr(spec, key)
    ]
    counts = Counts(spec)
    problems += [
        f"the code '{code}' is no number, and a raster holds only numbers. Correct it."
        for code in (*counts.nodata, *counts.codes)
        if isinstance(code, str)
    ]
    if spec.values not in {"count", "density"}:
        problems.append(
            "a raster does not say what its numbers mean. Write {path: FILE, values: count} for people in each cell, "
            "or values: density for people per km2."
        )
    if problems:
        raise InputError(*problems)


def _grid(raster: Any, spec: PopulationSpec) -> RasterGrid:
    transform = raster.transform
    if transform.is_identity or transform.is_degenerate or not np.isfinite(transform[:6]).all():
        raise InputError("it does not say where its cells lie. Georeference it in a GIS, or restore its world file.")
    crs = local_crs(spec.crs) if spec.crs is not None else CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(f"the raster does not say which coordinate system it is in. {GIVE_CRS}")
    refuse_remote(crs.to_wkt())
    grid = RasterGrid(crs.to_2d(), transform, raster.width, raster.height)
    try:
        longitude, _ = grid.degrees(np.array([grid.width / 2]), np.array([grid.height / 2]))
    except ProjError:
        raise InputError(f"{crs.name} cannot be converted to WGS 84. {GIVE_CRS}") from None
    if not abs(longitude[0]) <= 360:
        raise InputError(f"its middle is no place in {crs.name}, so the coordinate system is wrong. {GIVE_CRS}")
    return grid


def _bands(raster: Any, spec: PopulationSpec) -> dict[Period, int]:
    numbers = [n for n, kind in zip(raster.indexes, raster.colorinterp, strict=True) if kind != ColorInterp.alpha]
    names = {n: raster.descriptions[n - 1] or "" for n in numbers}
    listing = some_of((f"{n} ({name})" if name else n for n, name in names.items()), 20)

    def number(written: str | None) -> int:
        if written is None and len(numbers) == 1:
            return numbers[0]
        if written is None:
            raise InputError(f"it has the bands {listing}. Choose with band: 1, or with band: {{day: 1, night: 2}}.")
        found = [n for n, name in names.items() if written.casefold() in {str(n), name.casefold()}]
        if len(found) != 1:
            raise InputError(f"it has {'more than one' if found else 'no'} band '{written}'. Choose from: {listing}.")
        return found[0]

    return {p: number(getattr(spec.band, p) if isinstance(spec.band, BandsSpec) else spec.band) for p in PERIODS}


def _warn_of_other_meaning(raster: Any, path: Path, spec: PopulationSpec, band: int) -> None:
    """The study decides, but a file's name or unit may show that it is mistaken."""
    unit = raster.units[band - 1] or ""
    words = set(re.findall("[a-z]+", f"{path.stem} {raster.descriptions[band - 1] or ''} {unit}".lower()))
    hinted = words & {"count", "density"}
    if hinted and spec.values not in hinted:
        caution(
            INPUT("raster-values-in-doubt"),
            f"{path} calls itself a {hinted.pop()}, but was read with values: {spec.values}. Check which it is.",
        )
    try:
        area = unit_area(unit)
    except InputError:
        return
    if spec.values == "count" or not np.isclose(area, spec.density_area):
        read_as = spec.density_text if spec.values == "density" else "people per cell"
        caution(
            INPUT("raster-unit-differs"),
            f"{path} gives its unit as '{unit}', but was read as {read_as}. Check values and density_unit.",
        )


def _equals(stored: Array, code: Any) -> Array:
    """A code such as -3.4028e38 is written with fewer digits than it is stored with."""
    if code is None:
        return np.zeros(stored.shape, dtype=bool)
    if stored.dtype.kind != "f" or not np.isfinite(code):
        return stored == code
    slack = abs(code) * (1e-2 if abs(code) > 1e30 else 1e-7)
    return (stored >= np.float64(code - slack)) & (stored <= np.float64(code + slack))


def _holds(part: shapely.Geometry, columns: Array, rows: Array) -> Array:
    """Which cells of a window have their centre in a part of the raster."""
    corner = Affine.translation(int(columns[0, 0]), int(rows[0, 0]))
    pieces = [piece for piece in shapely.get_parts(part) if piece.area > 0]
    return geometry_mask(pieces, columns.shape, corner, invert=True) if pieces else np.zeros(columns.shape, dtype=bool)


def _pieces(grid: RasterGrid, block_rows: int) -> Iterator[Window]:
    """Windows as tall as the file's own blocks, so that each block is unpacked once."""
    rows = min(block_rows, 1024)
    width = min(grid.width, _CELLS_AT_ONCE // rows)
    height = _CELLS_AT_ONCE // width // rows * rows
    for row in range(0, grid.height, height):
        for column in range(0, grid.width, width):
            yield Window(column, row, min(width, grid.width - column), min(height, grid.height - row))
