"""Death from toxic gas."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from georisk.arrays import Values
from georisk.datafiles import packaged_toml
from georisk.findings import UNVERIFIED, InputError, caution, suggestion
from georisk.harm.probit import finney_probability, finney_probit, safe_log


@dataclass(frozen=True)
class ToxicProbit:
    """Probit = a + b ln(C^n t), with t in minutes and C in ``unit``: ppm or mg/m3.

    The methods work in SI. ``gas_density`` (kg/m3) is the pure gas's at the air's temperature and pressure.
    Probits come from animal tests of about 5 minutes to 4 hours.
    """

    a: float
    b: float
    n: float
    unit: str
    origin: str = "given in the study"

    def lethality(self, volume_fraction: Values, exposure: Values, gas_density: float) -> Values:
        """The probability of death after ``exposure`` seconds at a steady concentration."""
        return finney_probability(self.probit(volume_fraction, exposure, gas_density))

    def probit(self, volume_fraction: Values, exposure: Values, gas_density: float) -> Values:
        log_load = self.n * safe_log(volume_fraction * self._per_fraction(gas_density)) + safe_log(exposure / 60)
        return self.a + self.b * log_load

    def lethal_fraction(self, lethality: Values, exposure: Values, gas_density: float) -> Values:
        """The volume fraction that gives this lethality in ``exposure`` seconds."""
        load = np.exp((finney_probit(lethality) - self.a) / self.b)
        return (load / (exposure / 60)) ** (1 / self.n) / self._per_fraction(gas_density)

    def _per_fraction(self, gas_density: float) -> float:
        return 1e6 if self.unit == "ppm" else 1e6 * gas_density

    def __str__(self) -> str:
        return f"probit {self.a:g} + {self.b:g} ln(C^{self.n:g} t), {self.unit} and min ({self.origin})"


def probit_sets(substance: str) -> list[str]:
    """The published sets that have a probit for this substance."""
    return [name for name, entry in _sets().items() if substance in entry["constants"]]


def published_probit(substance: str, source: str) -> ToxicProbit:
    if source not in _sets():
        raise InputError(f"'{source}' is no set of toxic probits. {suggestion(source, _sets())}")
    entry = _sets()[source]
    if substance not in entry["constants"]:
        others = probit_sets(substance)
        remedy = f"Use {' or '.join(others)}, or give" if others else "Give"
        raise InputError(f"{source} has no probit for {substance}. {remedy} a probit's a, b, n and concentration.")
    if doubt := entry.get("doubts", {}).get(substance):
        caution(UNVERIFIED("probit-in-doubt"), f"The {source} probit for {substance} is in doubt: {doubt}.")
    a, b, n = entry["constants"][substance]
    return ToxicProbit(a, b, n, entry["concentration"], entry["origin"])


def _sets() -> dict[str, Any]:
    return packaged_toml(__package__, "toxic_probits.toml")
