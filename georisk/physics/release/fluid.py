"""A fluid's states in equilibrium, as a table of isobars, and the paths that it follows as it expands. All in SI."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array, Values

# Shares of the fall in the logarithm of pressure. They are closest at first, where a flow chokes.
_FALL = np.linspace(0, 1, 56) ** 1.7


@dataclass(frozen=True)
class Expansion:
    """States at falling pressures. ``vapour`` is a share by mass; a liquid starts to boil at ``boils_at``, else 0."""

    pressure: Array
    volume: Array
    temperature: Array
    enthalpy: Array
    vapour: Array
    boils_at: float = 0.0

    @classmethod
    def of_cold_liquid(cls, pressure: float, temperature: float, density: float, sound: float) -> "Expansion":
        """Of one that never boils, and has this speed of sound."""
        pressures = np.geomspace(pressure + 1e8, 1e3, 80)
        volumes = 1 / (density + (pressures - pressure) / sound**2)
        return cls(pressures, volumes, np.full(80, temperature), np.zeros(80), np.zeros(80))

    def between(self, high: float, low: float) -> "Expansion":
        """Finely, from one pressure to another. Volume is nearly linear in 1/P, for a gas and for a boiling liquid."""
        pressures = high * (low / high) ** _FALL
        if low < self.boils_at < high:
            pressures = np.append(pressures[pressures > self.boils_at], self.boils_at * (low / self.boils_at) ** _FALL)
        known, wanted = 1 / self.pressure, 1 / pressures
        columns = (self.volume, self.temperature, self.enthalpy, self.vapour)
        return Expansion(pressures, *(np.interp(wanted, known, each) for each in columns), self.boils_at)  # type: ignore[call-arg,arg-type]

    def at_pressure(self, column: Array, pressure: float) -> float:
        return float(np.interp(1 / pressure, 1 / self.pressure, column))

    def pressure_at(self, volume: float) -> float:
        return 1 / float(np.interp(volume, self.volume, 1 / self.pressure))

    @cached_property
    def work(self) -> Array:
        """J/kg from the first state. Summing v dp keeps its precision at the slightest overpressure."""
        return _summed(self.volume, self.pressure)

    @cached_property
    def thrust(self) -> Array:
        """The integral of density over the fall in pressure, which friction spends."""
        return _summed(1 / self.volume, self.pressure)


def _summed(values: Array, pressure: Array) -> Array:
    return np.append(0, np.cumsum((pressure[:-1] - pressure[1:]) * (values[1:] + values[:-1]) / 2))


class Saturated(NamedTuple):
    liquid_volume: float
    vapour_volume: float
    liquid_entropy: float
    vapour_entropy: float


@dataclass(frozen=True, eq=False)
class Fluid:
    """A row for each of the rising ``pressures``, with temperature rising along it.

    In the first ``boiling_rows``, column ``bubble`` is the boiling liquid and the next its vapour. ``sound`` is read
    only for the liquid, which is a solid below ``triple_pressure``. ``viscosity`` is the thin gas's at 290 K.
    """

    description: str
    pressures: Array
    temperature: Array
    volume: Array
    entropy: Array
    enthalpy: Array
    sound: Array
    bubble: int
    boiling_rows: int
    triple_pressure: float = 0.0
    viscosity: float = 1.2e-5

    @property
    def critical_pressure(self) -> float:
        return float(self.pressures[self.boiling_rows - 1]) if self.boiling_rows else 0.0

    @cached_property
    def _log_pressures(self) -> Array:
        return np.log(self.pressures)

    def _isobar(self, table: Array, pressure: float) -> Array:
        position = np.interp(np.log(pressure), self._log_pressures, np.arange(len(self.pressures)))
        row = min(int(position), len(self.pressures) - 2)
        return table[row] + (position - row) * (table[row + 1] - table[row])

    def vapour_pressure(self, temperature: float) -> float:
        line = self.temperature[: self.boiling_rows, self.bubble]
        return float(np.exp(np.interp(temperature, line, self._log_pressures[: self.boiling_rows])))

    def film(self, pressure: float, temperature: float) -> tuple[float, float, float]:
        """The gas's density, heat capacity and expansivity (1/K) there, or at its dew point if that is warmer."""
        tables = self.temperature, self._log_volume, self.enthalpy
        known, volume, enthalpy = (self._isobar(table, pressure) for table in tables)
        first = self.bubble + 1 if pressure < self.critical_pressure else 0
        column = min(max(int(np.searchsorted(known, temperature)) - 1, first), len(known) - 2)
        column += known[column + 1] <= known[column]
        span = known[column + 1] - known[column]
        swelling, warming = volume[column + 1] - volume[column], enthalpy[column + 1] - enthalpy[column]
        part = min(max((temperature - known[column]) / span, 0), 1)
        return float(np.exp(-volume[column] - part * swelling)), float(warming / span), float(swelling / span)

    def saturated(self, pressure: float) -> Saturated:
        pair = slice(self.bubble, self.bubble + 2)
        volumes = np.exp(self._isobar(self._log_volume[:, pair], pressure))
        return Saturated(*volumes.tolist(), *self._isobar(self.entropy[:, pair], pressure).tolist())

    @cached_property
    def _log_volume(self) -> Array:
        return np.log(self.volume)

    def entropy_at(self, pressure: float, temperature: float, is_liquid: bool) -> float:
        """A state on the wrong side of the boiling line is moved onto it."""
        known, entropy = np.log(self._isobar(self.temperature, pressure)), self._isobar(self.entropy, pressure)
        if temperature > np.exp(known[-1]):
            return float(entropy[-1] + np.diff(entropy)[-1] / np.diff(known)[-1] * (np.log(temperature) - known[-1]))
        branch = slice(self.bubble + 1) if is_liquid else slice(self.bubble + 1, None)
        branch = branch if pressure < self.critical_pressure else slice(None)
        return float(np.interp(np.log(temperature), known[branch], entropy[branch]))

    def isentrope(self, entropy: float) -> Expansion:
        """Through a nozzle, or in a vessel that takes no heat."""
        return self._along(self.entropy, entropy)

    def isenthalp(self, enthalpy: float) -> Expansion:
        """Against friction."""
        return self._along(self.enthalpy, enthalpy)

    def flashed(self, enthalpy: Values, ambient: float) -> tuple[Array, Array]:
        """The temperature and the share of vapour once it has come to rest at the air's pressure."""
        known, temperature = self._isobar(self.enthalpy, ambient), self._isobar(self.temperature, ambient)
        beyond = np.maximum(enthalpy - known[-1], 0) * np.diff(temperature)[-1] / np.diff(known)[-1]
        vapour = np.interp(enthalpy, known[self.bubble : self.bubble + 2], [0.0 if self.boiling_rows else 1.0, 1.0])
        return np.interp(enthalpy, known, temperature) + beyond, np.asarray(vapour)

    @cached_property
    def _states(self) -> Array:
        return np.stack([self.temperature, self.volume, self.enthalpy, self.sound], axis=-1)

    def _along(self, table: Array, value: float) -> Expansion:
        rows, last = np.arange(len(self.pressures)), self.boiling_rows
        column = np.minimum(np.maximum((table <= value).sum(axis=1) - 1, 0), table.shape[1] - 2)
        lower, upper = self._states[rows, column], self._states[rows, column + 1]
        part = (value - table[rows, column]) / np.maximum(table[rows, column + 1] - table[rows, column], 1e-9)
        part = np.maximum(part, 0)
        if table is self.entropy:
            # Entropy goes with the logarithm of temperature, and the rest with temperature itself.
            span = np.log(upper[:, 0] / lower[:, 0]) + 1e-12
            part = np.expm1(part * span) / np.expm1(span)
        temperature, volume, enthalpy, sound = (lower + part[:, None] * (upper - lower)).T
        vapour = np.where(column == self.bubble, part, 1.0 * (column > self.bubble))
        pressure, boils_at = self.pressures, 0.0
        is_dense = last > 0 and value < table[last - 1, self.bubble]
        vapour[last:] = 0.0 if is_dense else 1.0
        if is_dense:
            line = table[:last, self.bubble]
            first = int(np.searchsorted(line, value, side="right"))
            if first:
                share = min((value - line[first - 1]) / (line[first] - line[first - 1]), 1 - 1e-9)
                below, above = self._states[first - 1 : first + 1, self.bubble]
                boils_at = float(pressure[first - 1] * (pressure[first] / pressure[first - 1]) ** share)
                columns = (temperature, volume, enthalpy, sound, pressure, vapour)
                temperature, volume, enthalpy, sound, pressure, vapour = (
                    np.concatenate([each[:first], [new], each[first:]])
                    for each, new in zip(columns, (*(below + share * (above - below)), boils_at, 0.0), strict=True)
                )
            # A liquid's volume changes less from row to row than the table can tell, so its speed of sound gives it.
            volume[first:] = 1 / (1 / volume[first] - _summed(sound[first:] ** -2, pressure[first:]))
        volume = np.maximum.accumulate(volume[::-1])
        return Expansion(pressure[::-1], volume, temperature[::-1], enthalpy[::-1], vapour[::-1], boils_at)
