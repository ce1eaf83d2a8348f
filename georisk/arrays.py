"""Array types and the few array idioms that several packages share."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = float | Array


def between(values: Array, rows: Array, columns: Array) -> Array:
    """A table read linearly where these rows and columns cross, none of which is its last."""
    (down, row), (across, column) = (np.modf(at) for at in (rows, columns))
    row, column = row.astype(int), column.astype(int)
    lines = (values[:, column] + across * np.diff(values)[:, column]).astype(np.float32)
    found = np.diff(lines, axis=0)[row]
    found *= down[:, None].astype(np.float32)
    found += lines[row]
    return found


def ragged_ranges(counts: Array) -> tuple[Array, Array]:
    """For groups of ``counts`` items each: every item's group, and its position in that group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]
