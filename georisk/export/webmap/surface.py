"""The grids of individual risk, as the map embeds them: in tiles, with the empty ones left out."""

import math
from typing import Any

import numpy as np

from georisk.arrays import Array
from georisk.assessment.results import Results
from georisk.export.webmap.packing import halved, packed
from georisk.gis.grid import Grid

LEAST_RISK = 1e-12
_TILE = 64
# A grid with more cells in use is thinned, and its middle kept whole.
_MOST_CELLS, _MIDDLE = 4_000_000, 1280


def risk_surface(results: Results) -> tuple[dict[str, Any], list[str]]:
    """The grids from the finest to the widest, and notes for the page."""
    plan, grids, notes = results._inputs.grids, [], []
    for grid in (*plan.nests[::-1], plan.main):
        risk = results._risks.surface.on(grid)
        used = _used_tiles(risk)
        if (step := math.ceil(math.sqrt(used.sum() * _TILE**2 / _MOST_CELLS))) <= 1:
            grids.append(_embedded(grid, risk, used, 0, 1))
            continue
        start = (grid.cells - _MIDDLE) // 2
        middle, thinned = risk[start : start + _MIDDLE, start : start + _MIDDLE], risk[::step, ::step]
        grids.append(_embedded(grid, middle, _used_tiles(middle), start, 1))
        grids.append(_embedded(grid, thinned, _used_tiles(thinned), 0, step))
        notes.append(
            f"Beyond {_MIDDLE * grid.cell_size / 2:,.0f} m from the centre, the risk surface has cells of "
            f"{step * grid.cell_size:g} m; individual_risk.tif has them all."
        )
    return {"grids": grids, "tile": _TILE, "least": LEAST_RISK, "is_cut": plan.beyond is not None}, notes


def _used_tiles(risk: Array) -> Array:
    starts = np.arange(0, len(risk), _TILE)
    bands = np.array([risk[start : start + _TILE].max(axis=0) for start in starts])
    return np.maximum.reduceat(bands, starts, axis=1) >= LEAST_RISK


def _embedded(grid: Grid, risk: Array, used: Array, start: int, step: int) -> dict[str, Any]:
    """``risk`` holds every ``step``-th cell of the grid from ``start`` on, in both directions."""
    tiles = np.zeros((int(used.sum()), _TILE, _TILE), np.float32)
    for tile, (row, column) in zip(tiles, (np.argwhere(used) * _TILE).tolist(), strict=True):
        block = risk[row : row + _TILE, column : column + _TILE]
        tile[: block.shape[0], : block.shape[1]] = block
    tiles[tiles < LEAST_RISK] = 0
    return {
        "cells": len(risk),
        "cell_size": grid.cell_size * step,
        "used": packed(used, "uint8"),
        "values": packed(halved(tiles), "uint16", 1),
    } | _placing(grid, start, step, len(risk))


def _placing(grid: Grid, start: int, step: int, count: int) -> dict[str, Any]:
    """Cubics that give a column and a row from x and y in the site frame, each divided by ``scale``."""
    columns, rows = (axis.ravel() for axis in np.meshgrid(*[np.linspace(0, count - 1, 7)] * 2))
    cells, (across, down) = grid.transform, np.array([columns, rows]) * step + start + 0.5
    x, y = grid.frame.points_from(grid.crs, cells.c + cells.a * across, cells.f + cells.e * down)
    scale = float(np.hypot(x, y).max()) + grid.cell_size * 2
    terms = np.column_stack([(x / scale) ** i * (y / scale) ** j for i in range(4) for j in range(4 - i)])
    column, row = np.linalg.lstsq(terms, np.column_stack([columns, rows]))[0].T.tolist()
    return {"scale": scale, "column": column, "row": row}
