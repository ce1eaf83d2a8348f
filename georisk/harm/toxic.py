"""Death from toxic gas."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from georisk.arrays import Values
from georisk.datafiles import packaged_toml
from georisk.findings import UNVERIFIED, InputError, caution, suggestion
from georisk.harm.limits import Limit, aegls, exposure_limits
from georisk.harm.probit import finney_probability, finney_probit, safe_log

DERIVED = "derived"
_HIGHEST_TOXIC = {"ppm": 2000.0, "mg/m3": 6000.0}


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
    """The published sets that have a probit for this substance; or else, if one can be derived, that."""
    found = [name for name, entry in _sets().items() if substance in entry["constants"]]
    return found or [DERIVED] * (aegl_probit(exposure_limits(substance)) is not None)


def substances_with_probits() -> list[str]:
    return sorted({substance for entry in _sets().values() for substance in entry["constants"]})


def aegl_probit(limits: dict[str, Limit]) -> ToxicProbit | None:
    """It takes AEGL-3 to kill one in a hundred. That is where deaths may begin among the frail, so it errs high.

    The exponent is that between the durations listed, or else 2, and b n = 2, as is usual in the Netherlands. None for
    a substance with no AEGL-3, or one so high that it is set by narcosis or by fire.
    """
    listed = {minutes: limit.written.split(maxsplit=1) for minutes, limit in aegls(3, limits).items()}
    if not listed or (unit := listed[max(listed)][-1]) not in ("ppm", "mg/m3"):
        return None
    values = {minutes: float(parts[0]) for minutes, parts in listed.items() if parts[-1] == unit}
    # EPA often holds the 10 minute value at that for 30.
    short, long, n = 30 if 30 in values else min(values), max(values), 2.0
    if not 0 < values[long] <= _HIGHEST_TOXIC[unit]:
        return None
    if values[short] > values[long]:
        n = round(float(np.clip(np.log(long / short) / np.log(values[short] / values[long]), 1, 4)), 1)
    a = float(finney_probit(0.01)) - 2 / n * np.log(values[long] ** n * long)
    return ToxicProbit(round(float(a), 2), round(2 / n, 4), n, unit, "derived from AEGL-3, taken as 1 % deaths")


def derived_probit(substance: str, limits: dict[str, Limit]) -> ToxicProbit:
    if (probit := aegl_probit(limits)) is None:
        raise InputError(f"{substance} has no AEGL-3 to derive a probit from. Give one under its exposure_limits.")
    caution(
        UNVERIFIED("probit-derived"),
        f"{substance} has no published probit, so one is derived from its AEGL-3, taken to kill one in a hundred. "
        "That overstates its risk.",
    )
    return probit


def published_probit(substance: str, source: str) -> ToxicProbit:
    if source == DERIVED:
        return derived_probit(substance, exposure_limits(substance))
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
