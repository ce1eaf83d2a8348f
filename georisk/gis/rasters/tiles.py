"""A raster too large for memory, summed tile by tile on disk."""

from pathlib import Path

import numpy as np
from affine import Affine

from georisk.arrays import Array
from georisk.findings import InputError

TILE = 128
MOST_REGION_CELLS = 4_000_000_000

# Tiles south and east of the coordinate system's origin.
TileKey = tuple[int, int]


class Tiles:
    """``step`` is a cell's side in the units of the coordinate system. Only tiles that hold something take room."""

    def __init__(self, folder: Path, step: float) -> None:
        self._path, self._step = folder / "tiles", step
        self._slots: dict[TileKey, int] = {}
        self._path.touch()

    def add(self, key: TileKey, values: Array) -> None:
        total = values.astype(np.float32) + self._read(key) if key in self._slots else values.astype(np.float32)
        with self._path.open("r+b") as file:
            file.seek(self._slots.setdefault(key, len(self._slots)) * total.nbytes)
            file.write(total.tobytes())

    def _read(self, key: TileKey) -> Array:
        return np.fromfile(self._path, np.float32, TILE**2, offset=self._slots[key] * TILE**2 * 4).reshape(TILE, TILE)

    def assembled(self) -> tuple[Array, Affine]:
        """The whole raster, mapped from a file, and where it lies."""
        keys = np.array(list(self._slots) or [(0, 0)])
        (top, left), shape = keys.min(axis=0).tolist(), ((np.ptp(keys, axis=0) + 1) * TILE).tolist()
        if shape[0] * shape[1] > MOST_REGION_CELLS:
            raise InputError(
                f"the region spans {shape[1]:,} by {shape[0]:,} cells, and the most is {MOST_REGION_CELLS:,}. "
                "Give a larger --cell-size, or check for a study that lies far from the rest."
            )
        whole = np.memmap(self._path.with_name("whole"), np.float32, "w+", shape=tuple(shape))
        for row, column in self._slots:
            down, across = (row - top) * TILE, (column - left) * TILE
            whole[down : down + TILE, across : across + TILE] = self._read((row, column))
        return whole, Affine(self._step, 0, left * TILE * self._step, 0, -self._step, -top * TILE * self._step)
