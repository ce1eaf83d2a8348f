"""A release against time, and how such histories are cut, joined and summed up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from georisk.arrays import Array, Values

_STATE = ("pressure", "temperature", "vapour", "speed")
_INSTANT = 1e-9


@dataclass(frozen=True, eq=False)
class Outflow:
    """In SI, linear between its times. ``pressure`` is inside, and NaN where no one figure holds. ``temperature``,
    ``vapour`` (a share by mass) and ``speed`` are those of the jet once it is at the air's pressure.
    """

    time: Array
    rate: Array
    pressure: Array
    temperature: Array
    vapour: Array
    speed: Array

    @classmethod
    def by_mass(cls, released: Array, rate: Array, *state: Values) -> "Outflow":
        """From the rate at which each kilogram leaves, so that the mass is kept exactly."""
        time = np.append(0, np.cumsum(2 * np.diff(released) / np.maximum(rate[1:] + rate[:-1], 1e-30)))
        kept = np.append(True, np.diff(time) > 0)
        return cls(time[kept], rate[kept], *((each + 0 * rate)[kept] for each in state))

    @classmethod
    def steady(cls, rate: float, duration: float, *state: float) -> "Outflow":
        return cls(np.array([0, duration]), *(np.full(2, each) for each in (rate, *state)))

    @cached_property
    def released(self) -> Array:
        return np.append(0, np.cumsum(np.diff(self.time) * (self.rate[1:] + self.rate[:-1]) / 2))

    @property
    def mass(self) -> float:
        return float(self.released[-1])

    @property
    def duration(self) -> float:
        return float(self.time[-1])

    def at(self, times: Array) -> "Outflow":
        state = (np.interp(times, self.time, getattr(self, name)) for name in _STATE)
        return Outflow(times, np.interp(times, self.time, self.rate, right=0), *state)

    def until(self, time: float) -> "Outflow":
        return self if time >= self.duration else self.at(np.append(self.time[self.time < time], time))

    def since(self, time: float) -> "Outflow":
        """With its clock started again."""
        rest = self.at(np.append(time, self.time[self.time > time]))
        return replace(rest, time=rest.time - time)

    def released_by(self, time: Values) -> Array:
        step = np.clip(np.searchsorted(self.time, time) - 1, 0, len(self.time) - 1)
        span = np.minimum(time, self.duration) - self.time[step]
        return self.released[step] + span * (self.rate[step] + np.interp(time, self.time, self.rate)) / 2

    def time_of(self, mass: float) -> float:
        """When so much is out."""
        if mass >= self.mass:
            return self.duration
        step = max(int(np.searchsorted(self.released, mass)) - 1, 0)
        first, rest = self.rate[step], mass - self.released[step]
        slope = (self.rate[step + 1] - first) / (self.time[step + 1] - self.time[step])
        return float(self.time[step] + 2 * rest / (first + np.sqrt(max(first**2 + 2 * slope * rest, 0)) + 1e-300))

    def scaled(self, share: Values) -> "Outflow":
        return replace(self, rate=self.rate * share)

    def then(self, later: "Outflow") -> "Outflow":
        time = np.append(self.time, self.duration * (1 + _INSTANT) + later.time)
        return Outflow(time, *(np.append(getattr(self, name), getattr(later, name)) for name in ("rate", *_STATE)))

    def mean(self, values: Array, power: float = 1.0) -> float:
        """Of values at its times, weighted by a power of the rate."""
        weights = (self.rate / self.rate.max()) ** power
        return float(np.trapezoid(weights * values, self.time) / np.trapezoid(weights, self.time))

    def equivalent_rate(self, n: float) -> float:
        """The steady rate that gives the same mass and the same integral of its n-th power."""
        if abs(n - 1) < 0.01:
            return self.equivalent_rate(1.02)
        halves = self.at(np.union1d(self.time, (self.time[1:] + self.time[:-1]) / 2))
        peak = float(self.rate.max())
        return peak * halves.mean(np.maximum(halves.rate / peak, 1e-12) ** (n - 1)) ** (1 / (n - 1))

    def peak_rate(self, seconds: float) -> float:
        """The highest mean over so long."""
        return float((self.released_by(self.time + seconds) - self.released).max()) / seconds

    def worst(self, seconds: float) -> "Outflow":
        """The span of so many seconds in which most comes out."""
        start = float(self.time[np.argmax(self.released_by(self.time + seconds) - self.released)])
        return self.since(start).until(seconds)

    def blurred(self, seconds: float) -> "Outflow":
        """With its first so many seconds at their mean rate."""
        first = self.until(seconds)
        state = (first.mean(getattr(first, name)) for name in _STATE)
        steady = Outflow.steady(first.mass / first.duration, first.duration, *state)
        return steady if seconds >= self.duration else steady.then(self.since(seconds))


def side_by_side(flows: Sequence[Outflow]) -> Outflow:
    """Flows that start together, as one."""
    ends = [flow.duration for flow in flows]
    times = np.concatenate([*(flow.time for flow in flows), [end * (1 + _INSTANT) for end in ends if end < max(ends)]])
    parts = [flow.at(np.unique(times)) for flow in flows]
    rates = np.array([part.rate for part in parts])
    return Outflow(parts[0].time, rates.sum(axis=0), *_mixed(rates, [[getattr(p, n) for p in parts] for n in _STATE]))


def fastest_first(flows: Sequence[Outflow]) -> Outflow:
    """Flows that share one opening, as one: each kilogram keeps its own rate, and the faster leave first.

    A line's own contents thus rush out until they have slowed to its feed, and go on once that has stopped.
    """
    flows = [flow for flow in flows if flow.mass > 0]
    if len(flows) == 1:
        return flows[0]
    # Strictly falling, so that a rate names one moment.
    rates = [np.minimum.accumulate(flow.rate) * (1 - _INSTANT * np.arange(len(flow.rate))) for flow in flows]
    levels = np.unique(np.concatenate(rates))[::-1]

    def at_levels(columns: Sequence[Array]) -> Array:
        return np.array([np.interp(-levels, -rate, column) for rate, column in zip(rates, columns, strict=True)])

    masses = at_levels([flow.released for flow in flows])
    shares = np.gradient(masses, axis=1)
    _, *state = _mixed(shares, [at_levels([getattr(flow, name) for flow in flows]) for name in _STATE])
    released = masses.sum(axis=0)
    # Where no flow has a rate, the drop across the gap takes an instant.
    released = (released + _INSTANT * released[-1] * np.arange(len(levels))) / (1 + _INSTANT * (len(levels) - 1))
    return Outflow.by_mass(released, levels, np.nan, *state)


def slower_of(flow: Outflow, limit: Outflow) -> Outflow:
    """The first, with no kilogram leaving faster than it would in the second."""
    released = np.union1d(flow.released, limit.released[limit.released < flow.mass])
    rate, *state = (np.interp(released, flow.released, getattr(flow, name)) for name in ("rate", *_STATE))
    most = np.interp(released, limit.released, limit.rate)
    kept = released <= limit.mass
    return Outflow.by_mass(released[kept], np.minimum(rate, most)[kept], *(each[kept] for each in state))


def _mixed(weights: Array, states: Sequence[Sequence[Array] | Array]) -> list[Array]:
    weights = weights + 1e-30
    return [(weights * np.asarray(values)).sum(axis=0) / weights.sum(axis=0) for values in states]
