"""Real gases by the equation of state of Peng and Robinson (1976): isentropic flow and blowdown."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from georisk.arrays import Array, Values
from georisk.constants import GAS_CONSTANT

_STATES = 160


@dataclass(frozen=True)
class Isentrope:
    """States of a gas as it expands without heat or friction, from the first to below the air's pressure. In SI."""

    pressure: Array
    temperature: Array
    density: Array
    enthalpy: Array

    def until(self, last: int) -> "Isentrope":
        return Isentrope(*(values[: last + 1] for values in vars(self).values()))


def ideal_isentrope(pressure: float, temperature: float, molar_mass: float, ratio: float, ambient: float) -> Isentrope:
    pressures = np.geomspace(pressure, ambient, _STATES)
    temperatures = temperature * (pressures / pressure) ** (1 - 1 / ratio)
    gas = GAS_CONSTANT / molar_mass
    return Isentrope(
        pressures, temperatures, pressures / (gas * temperatures), ratio / (ratio - 1) * gas * temperatures
    )


@dataclass(frozen=True)
class PengRobinson:
    """A gas, by its molar mass (kg/mol), critical point (K, Pa) and ideal heat capacity (J/kg/K) against temperature.

    Densities are within about 5 % for gases and supercritical fluids. Condensation is left out, so a vapour
    that expands past its dew point stays supersaturated, as it does in a short nozzle.
    """

    molar_mass: float
    critical_temperature: float
    critical_pressure: float
    acentric_factor: float
    heat_capacity: Callable[[Values], Values]

    @property
    def _gas(self) -> float:
        return GAS_CONSTANT / self.molar_mass

    @property
    def _covolume(self) -> float:
        return 0.07780 * self._gas * self.critical_temperature / self.critical_pressure

    @property
    def critical_density(self) -> float:
        return 1 / (3.951 * self._covolume)

    def _attraction(self, temperature: Values) -> tuple[Values, Values]:
        """The term a(T), and its slope."""
        w, critical = self.acentric_factor, self.critical_temperature
        kappa = 0.37464 + 1.54226 * w - 0.26992 * w**2
        scale = 0.45724 * (self._gas * critical) ** 2 / self.critical_pressure
        root = 1 + kappa * (1 - np.sqrt(temperature / critical))
        return scale * root**2, -scale * root * kappa / np.sqrt(temperature * critical)

    def density(self, pressure: float, temperature: float) -> float:
        """Of the gas, where a liquid could also exist."""
        thermal = self._gas * temperature
        a, b = self._attraction(temperature)[0] * pressure / thermal**2, self._covolume * pressure / thermal
        roots = np.roots(np.array([1, b - 1, a - 3 * b**2 - 2 * b, b**3 + b**2 - a * b]))
        return pressure / (thermal * float(roots.real[np.abs(roots.imag) < 1e-9].max()))

    def isentrope(self, pressure: float, temperature: float, ambient: float) -> Isentrope:
        start = 1 / self.density(pressure, temperature)
        # A dense fluid's pressure falls fast at first, so the first steps are the smallest.
        span = np.log(1.05 * self._gas * temperature / (ambient * start))
        volume = start * np.exp(max(span, 0.05) * np.linspace(0, 1, _STATES) ** 1.5)
        b, root = self._covolume, np.sqrt(2)
        packing = np.log((volume + (1 + root) * b) / (volume + (1 - root) * b)) / (2 * root * b)
        # The ideal gas's entropy and energy at constant volume, summed down from the starting temperature.
        nodes = np.geomspace(temperature, temperature / 30, 300)
        capacity = self.heat_capacity(np.sqrt(nodes[1:] * nodes[:-1])) - self._gas
        entropy, energy = (np.append(0, np.cumsum(capacity * np.diff(steps))) for steps in (np.log(nodes), nodes))
        departure = self._gas * np.log(volume - b)[:, None] + packing[:, None] * self._attraction(nodes)[1]
        excess = entropy + departure - departure[0, 0]
        colder = np.clip((excess > 0).sum(axis=1), 1, len(nodes) - 1)
        before, after = excess[np.arange(_STATES), colder - 1], excess[np.arange(_STATES), colder]
        position = colder - 1 + np.clip(before / (before - after), 0, 1)
        temperatures, ideal_energy = (np.interp(position, np.arange(len(nodes)), values) for values in (nodes, energy))
        a, slope = self._attraction(temperatures)
        pressures = self._gas * temperatures / (volume - b) - a / (volume**2 + 2 * b * volume - b**2)
        enthalpy = ideal_energy + (temperatures * slope - a) * packing + pressures * volume
        ends = np.flatnonzero((pressures[1:] <= ambient) | (np.diff(pressures) >= 0))
        last = int(ends[0]) + int(pressures[ends[0] + 1] < pressures[ends[0]]) if len(ends) else _STATES
        return Isentrope(pressures, temperatures, 1 / volume, enthalpy).until(max(last, 1))


def isentropic_mass_flux(path: Isentrope, ambient: float, states: int = 1) -> tuple[Array, Array]:
    """Mass flux (kg/m2/s) through a nozzle fed from each of the path's first states, and its speed once expanded.

    The flux is the greatest that any throat pressure down to the air's allows, which is the condition for choking.
    The speed adds the thrust of the throat's excess pressure (Birch 1987).
    """
    stop = max(ambient, float(path.pressure[-1]))
    pressure = np.maximum(path.pressure, stop)
    density = np.interp(-pressure, -path.pressure, path.density)
    # Summing v dp keeps its precision at the slightest overpressure, where a difference of enthalpies would not.
    work = np.append(0, np.cumsum(-np.diff(pressure) * (1 / density[1:] + 1 / density[:-1]) / 2))
    flux = density * np.sqrt(2 * np.maximum(work - work[:states, None], 0))
    throat = flux.argmax(axis=1)
    greatest = flux.max(axis=1)
    thrust = np.divide(pressure[throat] - ambient, greatest, out=np.zeros_like(greatest), where=greatest > 0)
    return greatest, greatest / density[throat] + thrust


def isentropic_blowdown(path: Isentrope, volume: float, effective_area: float, ambient: float) -> dict[str, Array]:
    """How a vessel (m3) of gas empties through a hole (m2, times its coefficient), against time (s).

    The walls give no heat, so the gas ends colder, and the vessel less empty, than in life.
    """
    rate = effective_area * isentropic_mass_flux(path, ambient, len(path.pressure))[0]
    pressure = np.maximum(path.pressure, ambient)
    density, temperature = (np.interp(-pressure, -path.pressure, values) for values in (path.density, path.temperature))
    released = volume * (density[0] - density)
    mean_rate = (rate[1:] + rate[:-1]) / 2
    steps = np.divide(np.diff(released), mean_rate, out=np.zeros_like(mean_rate), where=mean_rate > 0)
    time = np.append(0, np.cumsum(steps))
    return {"time": time, "rate": rate, "released": released, "pressure": pressure, "temperature": temperature}
