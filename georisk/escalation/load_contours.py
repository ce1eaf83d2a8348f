"""The ground on which a load is exceeded at a chosen frequency."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.engine.cases import Place
from georisk.engine.contours import area_at_least, polygons_of
from georisk.engine.risk_table import RiskTable
from georisk.escalation.accidents import Origin
from georisk.escalation.exceedance import add_exceedance, farthest
from georisk.escalation.exceedance_curves import LEVELS, Kind
from georisk.escalation.loads import Blow
from georisk.findings import INPUT, InputError, caution, cautions_to, suggestion
from georisk.gis.frame import SiteFrame
from georisk.scenarios.effect import Quantity
from georisk.scenarios.scenario import Scenario
from georisk.site.drawing import SiteLayer
from georisk.study.escalation import ExceedanceSpec
from georisk.substances import Catalogue

_USUAL_PPM = (10.0, 100.0, 1000.0)
_BEARINGS, _RING_RATIO, _RING_SCALE = 90, 1.025, 20.0
# The lines of the grid lie this far apart on the site, in parts of its half-width, and ever farther outside it.
_STEP, _SMALLEST_SITE, _WIDEST_CELL, _MOST_ACROSS = 0.025, 40.0, 10.0, 1500
_COLUMNS = ["quantity", "substance", "frequency", "level", "area_m2"]


def contour_levels(
    spec: ExceedanceSpec, scenarios: Sequence[Scenario], catalogue: Catalogue
) -> dict[Kind, list[float]]:
    gases = {kind.substance.lower(): kind for s in scenarios for kind in Kind.all_of(s) if kind.substance}
    wanted = {Kind(Quantity.OVERPRESSURE, ""): spec.overpressure, Kind(Quantity.HEAT_FLUX, ""): spec.heat_flux}
    named = dict.fromkeys(sorted(gases), _USUAL_PPM) if spec.concentration is None else spec.concentration
    for name, levels in named.items():
        if name.lower() in gases:
            wanted[gases[name.lower()]] = [level / 1e6 for level in levels]
            continue
        missing = f"no outcome gives a concentration of '{name}'."
        try:
            with cautions_to(lambda message: None):
                catalogue.find(name)
        except InputError:
            raise InputError(f"{missing} {suggestion(name, sorted(gases))}") from None
        # As after its last item has been removed.
        caution(INPUT("no-such-concentration", ()), f"Under exceedance, {missing} So that has no contour.")
    return {kind: sorted(set(levels)) for kind, levels in wanted.items() if levels}


class Contours:
    def __init__(self, levels: dict[Kind, list[float]]) -> None:
        self._levels = levels
        self.found: dict[Kind, list[tuple[Place, Array, RiskTable]]] = defaultdict(list)

    def add(self, origin: Origin, loads: dict[Kind, dict[Blow, Array]]) -> None:
        for kind, blows in loads.items():
            if (levels := self._levels.get(kind)) and (reach := max(farthest(blow, levels[0]) for blow in blows)):
                rings = int(np.log1p(reach / _RING_SCALE) / np.log(_RING_RATIO)) + 2
                radii = np.maximum(_RING_SCALE * (_RING_RATIO ** np.arange(rings) - 1), 0.05)
                upwind = np.tile(np.arange(_BEARINGS) * 360 / _BEARINGS, (rings, 1))
                totals = np.zeros((len(levels), rings, _BEARINGS))
                for blow, cells in blows.items():
                    add_exceedance(blow, cells, levels, radii, upwind, totals)
                table = RiskTable(radii, totals.astype(np.float32))
                self.found[kind].append((origin.place, origin.releases, table))

    def layer(self, frame: SiteFrame, frequencies: list[float]) -> SiteLayer:
        rows, shapes = [], []
        for kind in sorted(self.found, key=lambda kind: (list(LEVELS).index(kind.quantity), kind.substance)):
            x, y, totals = _on_grid(self.found[kind])
            for frequency in frequencies:
                for level, total in zip(self._levels[kind], totals, strict=True):
                    if not (area := area_at_least(total, x, y, frequency)).is_empty:
                        shapes.append(polygons_of(area.simplify(0.1)))
                        shown = float(f"{level * kind.quantity.per_si:.9g}")
                        rows.append((kind.quantity.key, kind.substance, frequency, shown, shapes[-1].area))
        for frequency in sorted(set(frequencies) - {row[2] for row in rows}):
            caution(
                INPUT("no-load-contour", ()),
                f"No load under exceedance is reached as often as {frequency:g} a year, so that has no contour.",
            )
        table = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[2:], float))
        return SiteLayer.of(frame, table, shapes)


def _on_grid(found: list[tuple[Place, Array, RiskTable]]) -> tuple[Array, Array, Array]:
    """Lines of x and of y, and the frequency of each level where they cross."""
    bounds = shapely.MultiPoint(np.vstack([releases for _, releases, _ in found])).bounds
    reach, axes = max(float(table.radii[-1]) for _, _, table in found), []
    for low, high in (bounds[::2], bounds[1::2]):
        scale = max((high - low) / 2, _SMALLEST_SITE)
        extent = np.arcsinh(((high - low) / 2 + 1.05 * reach) / scale)
        count = min(int(2 * extent / min(_STEP, _WIDEST_CELL / scale)) + 2, _MOST_ACROSS)
        axes.append((low + high) / 2 + scale * np.sinh(np.linspace(-extent, extent, count)))
    x, y = np.meshgrid(*axes)
    totals = np.zeros((len(found[0][2].layers), *x.shape), np.float32)
    for place, releases, table in found:
        box = np.array([releases.min(axis=0) - table.radii[-1], releases.max(axis=0) + table.radii[-1]])
        (left, right), (bottom, top) = (
            axis.searchsorted(ends).tolist() for axis, ends in zip(axes, box.T, strict=True)
        )
        table.add_to(totals, x, y, (bottom, top, left, right), releases, place.north, 1.0)
    return axes[0], axes[1], totals
