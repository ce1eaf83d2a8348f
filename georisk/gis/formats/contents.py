"""What a format's reader hands back, and the limits that all of them keep."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.findings import InputError
from georisk.gis.layers.table import Provenance

MOST_FEATURES = 5_000_000
MOST_VERTICES = 100_000_000
MOST_CELLS = 50_000_000
MOST_BYTES = 2_000_000_000
CUT_IT_DOWN = "Cut it down to the area round the site."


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


def check_count(label: str, count: int, most: int, what: str, remedy: str = CUT_IT_DOWN) -> None:
    if count > most:
        raise InputError(f"{label}: it holds more than {most:,} {what}, which is the limit. {remedy}")


def unreadable(label: str, reason: object) -> InputError:
    text = str(reason).split("; It might help")[0].rstrip(".")[:300]
    return InputError(f"{label}: it cannot be read as a layer: {text}. Check that it opens in a GIS.")
