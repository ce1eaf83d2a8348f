"""An effect as plain data, for the loads on equipment and buildings and for thresholds other than death."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from georisk.arrays import Array
from georisk.findings import cautions_to
from georisk.footprints import Table, Zone
from georisk.footprints.tracing import Surface
from georisk.harm.probit import safe_log
from georisk.scenarios.effect import Effect, Quantity

# The least loads that the tables hold: W/m2, Pa and a volume fraction.
FAINTEST_HEAT, FAINTEST_BLAST, FAINTEST_GAS = 1000.0, 500.0, 1e-7
_STRONGEST_HEAT = 60e3


@dataclass(frozen=True, eq=False)
class Load:
    """``table`` holds the natural logarithm of the effect in SI, about a point ``centre`` metres downwind.

    Attributes
    ----------
    model
        Its name in the study.
    duration
        Seconds; None for an effect without end.
    fatal
        Of a fire, the zone that is in the flame or above the rule set's fatal flux.
    passage
        Of a cloud whose time of passing varies, the logarithm of the seconds at its peak that give the load of C².
    """

    quantity: Quantity
    model: str
    table: Table
    centre: float
    duration: float | None
    gas_density: float
    fatal: tuple[Zone, ...] = ()
    passage: Table | None = None

    def at(self, downwind: Array, crosswind: Array) -> Array:
        """0 where it is fainter than its table holds."""
        return np.exp(self.table.at(downwind - self.centre, crosswind))


def _table(surface: Surface, effect: Effect, limits: list[float], is_round: bool, most: int = 160_000) -> Table:
    def logged(x: Array, y: Array) -> Array:
        return np.asarray(safe_log(surface(x, y)))

    return Table.sample(logged, *np.log(limits), is_round=is_round, is_lopsided=effect.is_lopsided, most=most)


@lru_cache(maxsize=8)
def heat_table(effect: Effect, height: float, faintest: float = FAINTEST_HEAT) -> Table:
    return _table(effect.at_height(height), effect, [faintest, _STRONGEST_HEAT], effect.centre == 0, 2500)


def load_of(effect: Effect, model: str, height: float, fatal: tuple[Zone, ...]) -> Load:
    surface, centre, passage = effect.at_height(height), 0.0, None
    if effect.quantity is Quantity.HEAT_FLUX:
        table = heat_table(effect, height, FAINTEST_HEAT)
    elif effect.quantity is Quantity.OVERPRESSURE:
        centre, fatal = effect.centre or 0.0, ()
        table = _table(lambda x, y: surface(x + centre, y), effect, [FAINTEST_BLAST], effect.centre is not None)
    else:
        peak, seconds = effect.passage(height, 2.0) if effect.passage else (surface, None)
        # So faint a gas often goes on past where any model holds, which matters to no lethal outcome.
        with cautions_to(lambda message: None):
            table, fatal = _table(peak, effect, [FAINTEST_GAS], False, 3000), ()
        passage = seconds and table.alike(lambda x, y: np.log(np.clip(seconds(x, y), 1e-3, 1e9)))
    return Load(effect.quantity, model, table, centre, effect.duration, effect.gas_density, fatal, passage)
