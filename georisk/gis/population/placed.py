"""What every kind of population layer becomes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol, TypeAlias

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.gis.ground import Surroundings, single_parts
from georisk.study.population import PopulationSpec
from georisk.weather.conditions import PERIODS, Period

PEOPLE = [f"people_{period}" for period in PERIODS]
Covers: TypeAlias = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Holes:
    """A raster's cells in range that have no data: how many, the x and y of a sample, and which points do have it."""

    cells: int
    sample: Array
    has_data: Covers


@dataclass(frozen=True)
class Placed:
    """A layer's shapes near the site, in the site frame.

    ``table`` has a row for each shape: feature, name, people and indoor share (NaN if not given) by period, on_site.
    ``totals`` counts the whole layer. ``gaps`` is the least distance from the releases, by feature where there are any.
    ``covers`` says which points (x, y) the layer has data for, and is None for one that only marks a few places.
    """

    label: str
    spec: PopulationSpec
    shapes: Array
    table: pd.DataFrame
    totals: dict[Period, float]
    notes: list[str]
    gaps: pd.Series
    covers: Covers | None
    holes: Holes | None = None

    def in_single_parts(self) -> "Placed":
        parts, owner, share = single_parts(self.shapes)
        return replace(self, shapes=parts, table=shared_out(self.table, owner, share[:, None]))

    def with_settings(self) -> "Placed":
        """With what the study says of the whole layer. A feature's own indoor share stands over it."""
        spec, table, totals = self.spec, self.table.copy(), dict(self.totals)
        for period in PERIODS:
            present = 1.0 if spec.presence is None else getattr(spec.presence, period)
            table[f"people_{period}"] *= present
            totals[period] *= present
            if (indoors := getattr(spec, f"indoor_{period}")) is not None:
                table[f"indoor_{period}"] = table[f"indoor_{period}"].fillna(indoors)
        return replace(self, table=table, totals=totals)


class PopulationLayer(Protocol):
    """A layer that has been read and checked as far as it can be before the effects' range is known."""

    def place(self, surroundings: Surroundings) -> Placed: ...


def shared_out(table: pd.DataFrame, rows: Array, shares: Array) -> pd.DataFrame:
    """These rows, each with a share of its people: one column of shares, or one for each period."""
    parts = table.iloc[rows].reset_index(drop=True)
    parts[PEOPLE] = parts[PEOPLE].to_numpy(dtype=np.float64) * shares
    return parts
