"""How often each load is exceeded at receptors and buildings."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.engine import polar
from georisk.escalation.accidents import Origin
from georisk.escalation.exceedance import add_exceedance, only
from georisk.escalation.loads import Blow
from georisk.escalation.targets import Occupied
from georisk.scenarios.effect import Quantity
from georisk.scenarios.scenario import Scenario
from georisk.site.layout import Site

_DECADE = np.array([1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8.5])
LEVELS = {
    Quantity.OVERPRESSURE: np.append(np.outer([1e3, 1e4], _DECADE), [1e5, 1.5e5, 2e5]),
    Quantity.HEAT_FLUX: np.append(np.outer([1e3, 1e4], _DECADE), [1e5, 1.5e5, 2e5]),
    Quantity.CONCENTRATION: np.append(np.outer(10.0 ** np.arange(-6, -1), [1, 1.5, 2, 3, 5, 7]), 0.1),
}
_CURVE_COLUMNS = ["id", "kind", "quantity", "substance", "level", "frequency"]


class Kind(NamedTuple):
    """``substance`` is empty except for a concentration."""

    quantity: Quantity
    substance: str

    @classmethod
    def all_of(cls, scenario: Scenario) -> "list[Kind]":
        found = scenario.modelled
        quantities = {load.quantity for load in found.loads} | ({Quantity.OVERPRESSURE} if found.explosion else set())
        name = found.source.substance if found.source else ""
        return [cls(q, name if q is Quantity.CONCENTRATION else "") for q in LEVELS if q in quantities]


def by_kind(origin: Origin) -> dict[Kind, dict[Blow, Array]]:
    """The frequency by wind of each distinct load."""
    found: dict[Kind, dict[Blow, Array]] = defaultdict(lambda: defaultdict(lambda: np.zeros(polar.ANGLES)))
    for accident in origin.accidents:
        for kind in Kind.all_of(accident.scenario):
            if (blow := only(accident.blow, kind.quantity)) is not None:
                found[kind][blow] += accident.cells
    return found


def nearest_points(shapes: Array, origin: Origin) -> Array:
    """Rows of x and y: where each shape lies nearest to the release."""
    return shapely.get_coordinates(shapely.shortest_line(shapes, shapely.Point(origin.place.x, origin.place.y)))[::2]


class Curves:
    """``found`` has a row for each of ``LEVELS``, and a column for each receptor and then each building."""

    def __init__(self, site: Site, buildings: Occupied | None) -> None:
        self.names = [(name, "receptor") for name in site.receptor_ids]
        self.names += [(name, "building") for name in (buildings.layer.ids if buildings else ())]
        self.shapes = np.append(site.receptors, buildings.shapes if buildings else [])
        self.found: dict[Kind, Array] = {}

    def add(self, origin: Origin, loads: dict[Kind, dict[Blow, Array]]) -> None:
        if not self.names:
            return
        radius, upwind = origin.place.polar(*nearest_points(self.shapes, origin).T)
        order = np.argsort(radius)
        for kind, blows in loads.items():
            levels = LEVELS[kind.quantity].tolist()
            totals = np.zeros((len(levels), len(order), 1))
            for blow, cells in blows.items():
                add_exceedance(blow, cells, levels, radius[order], upwind[order, None], totals)
            self.found.setdefault(kind, np.zeros(totals.shape[:2]))[:, order] += totals[..., 0]

    def table(self) -> pd.DataFrame:
        kinds = sorted(self.found, key=lambda kind: (list(LEVELS).index(kind.quantity), kind.substance))
        rows = [
            (*name, kind.quantity.key, kind.substance, float(f"{level * kind.quantity.per_si:.6g}"), frequency)
            for column, name in enumerate(self.names)
            for kind in kinds
            for level, frequency in zip(LEVELS[kind.quantity], self.found[kind][:, column], strict=True)
            if frequency > 0
        ]
        return pd.DataFrame(rows, columns=_CURVE_COLUMNS).astype({"level": float, "frequency": float})
