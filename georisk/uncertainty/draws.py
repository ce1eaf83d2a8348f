"""The uncertain inputs, and their values in each sample."""

import math
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtri

from georisk.arrays import Array
from georisk.constants import NORMAL_95
from georisk.datafiles import packaged_toml
from georisk.study.uncertainty import Kind, SpreadSpec

GIVEN = "given in the study"
ASSUMED = "assumed"

_NODES, _SHARES = np.polynomial.hermite_e.hermegauss(61)
_SHARES = _SHARES / _SHARES.sum()


class Spread(NamedTuple):
    """One use of an input. ``sigma`` is the standard deviation of its logarithm, and ``basis`` where that is from."""

    kind: Kind
    name: str
    sigma: float
    basis: str

    @classmethod
    def of(cls, kind: Kind, name: str, error_factor: float, basis: str) -> "Spread":
        return cls(kind, name, math.log(error_factor) / NORMAL_95, basis)

    @classmethod
    def usual(cls, kind: Kind, name: str, given: SpreadSpec | None) -> "Spread":
        factor = given.error_factor if given else figures()["error_factors"][kind]
        return cls.of(kind, name, factor, GIVEN if given else ASSUMED)

    @property
    def error_factor(self) -> float:
        return math.exp(NORMAL_95 * self.sigma)


def figures() -> dict[str, Any]:
    return packaged_toml(__package__, "spreads.toml")


class Unknowns:
    """Spreads of one kind and name move together, and all others apart. Each is ``listed`` at its widest."""

    def __init__(self) -> None:
        self.listed: list[Spread] = []
        self._columns: dict[tuple[str, str], int] = {}

    def add(self, spread: Spread) -> Spread:
        column = self._columns.setdefault(spread[:2], len(self.listed))
        self.listed[column : column + 1] = [max([*self.listed[column : column + 1], spread], key=lambda s: s.sigma)]
        return spread

    def column(self, spread: Spread) -> int:
        return self._columns[spread[:2]]

    def sampled(self, count: int, seed: int) -> "Draws":
        from scipy.stats import qmc

        size = max(len(self.listed), 1)
        sampler = (qmc.Sobol if size <= qmc.Sobol.MAXDIM else qmc.LatinHypercube)(size, seed=seed)
        with warnings.catch_warnings():
            # A power of two is a little more even, and the sampling error that is reported allows for that.
            warnings.filterwarnings("ignore", message=".*balance properties")
            return Draws(self, ndtri(sampler.random(count).clip(1e-10, 1 - 1e-10)))


@dataclass(frozen=True, eq=False)
class Draws:
    """``deviates`` has a row for each sample and a column for each input. NaN leaves an input as it is stated.

    With ``is_linear``, factors and chances keep their mean and variance but follow the deviate in a straight line. A
    sum of their products then has the same variance as before, with none of the long tail that makes it hard to find.
    """

    unknowns: Unknowns
    deviates: Array
    is_linear: bool = False

    def __len__(self) -> int:
        return len(self.deviates)

    def deviate(self, spread: Spread) -> Array:
        return np.nan_to_num(self.deviates[:, self.unknowns.column(spread)])

    def factor(self, spread: Spread | None) -> Array:
        """A lognormal with a mean of 1."""
        if spread is None:
            return np.ones(len(self))
        if self.is_linear:
            return 1 + math.sqrt(math.expm1(spread.sigma**2)) * self.deviate(spread)
        return self._unless_stated(spread, np.exp(spread.sigma * self.deviate(spread) - spread.sigma**2 / 2), 1.0)

    def chance(self, spread: Spread, stated: float) -> Array:
        """A probability with this mean, whose odds are lognormal. A small one is itself as good as lognormal."""
        middle, deviation = _odds(stated, spread.sigma)
        if self.is_linear:
            return stated + deviation * self.deviate(spread)
        return self._unless_stated(spread, expit(middle + spread.sigma * self.deviate(spread)), stated)

    def _unless_stated(self, spread: Spread, values: Array, stated: float) -> Array:
        return np.where(np.isnan(self.deviates[:, self.unknowns.column(spread)]), stated, values)


@lru_cache(maxsize=4096)
def _odds(mean: float, sigma: float) -> tuple[float, float]:
    """The median of the logarithm of the odds, and the standard deviation of the probability."""
    low, high = (float(logit(mean)) + way * (sigma**2 + 1) for way in (-1, 1))
    for _ in range(45):
        middle = (low + high) / 2
        chances = expit(middle + sigma * _NODES)
        low, high = (middle, high) if _SHARES @ chances < mean else (low, middle)
    return middle, math.sqrt(_SHARES @ (chances - mean) ** 2)
