"""What a format's reader hands back, and the limits that all of them keep."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.findings import InputError
from georisk.gis.layers.table import Provenance

MOST_FEATURES = 5_000_000
MOST_VERTICES = 100_000_000
MOST_VALUES = 200_000_000
MOST_BYTES = 2_000_000_000


@dataclass
class Contents:
    """``metres`` is the length of one unit of the coordinates, where the file says."""

    table: pd.DataFrame
    shapes: Array
    crs: Any = None
    provenance: Provenance = field(default_factory=Provenance)
    metres: float | None = None
    is_filtered: bool = False

    def keep(self, wanted: Array) -> None:
        """Leave out the other rows. Those kept still go by their place in the file."""
        given = self.provenance.numbers
        numbers = np.arange(1, len(wanted) + 1) if given is None else np.asarray(given)
        self.provenance.numbers = numbers[wanted].tolist()
        self.table, self.shapes = self.table[wanted].reset_index(drop=True), self.shapes[wanted]


def sidecar(path: Path, suffix: str) -> Path | None:
    return next((file for file in map(path.with_suffix, (suffix, suffix.upper())) if file.is_file()), None)


def unreadable(label: str, reason: object) -> InputError:
    text = str(reason).split("; It might help")[0].rstrip(".")[:300]
    return InputError(f"{label}: it cannot be read as a layer: {text}. Check that it opens in a GIS.")
