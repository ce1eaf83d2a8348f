"""Damage tables for buildings, process equipment and radiation."""

from typing import Any

import numpy as np

from georisk.arrays import Values
from georisk.datafiles import packaged_toml
from georisk.findings import RANGE, caution

_PSI = 6894.757


def _table(name: str) -> dict[str, Any]:
    return packaged_toml(__package__, "damage.toml")[name]


def _worst_reached(name: str, kilo: float, otherwise: str) -> str:
    return next((text for level, text in reversed(_table(name)["levels"]) if kilo >= level * 0.998), otherwise)


def clancey_building_damage(overpressure: float) -> str:
    """The worst damage to ordinary buildings that a side-on overpressure (Pa) reaches."""
    return _worst_reached("buildings", overpressure / 1000, "none")


def equipment_damage(overpressure: float) -> dict[str, str]:
    """For each kind of process equipment that a side-on overpressure (Pa) damages, all that happens to it."""
    table = _table("equipment")
    reached = {
        item: dict.fromkeys(code for psi, codes in stages if overpressure >= psi * _PSI * 0.998 for code in codes)
        for item, stages in table["items"].items()
    }
    return {item: "; ".join(table["codes"][code] for code in codes) for item, codes in reached.items() if codes}


def world_bank_radiation_effect(flux: float) -> str:
    """The worst effect that a lasting heat flux (W/m2) reaches."""
    return _worst_reached("radiation", flux / 1000, "no discomfort")


def api_flare_allowance(flux: float) -> str:
    """What a flare's design may allow at this heat flux (W/m2)."""
    return next(
        (text for level, text in _table("flare_design")["levels"] if flux / 1000 <= level), "above every design level"
    )


def api_time_to_pain(flux: Values) -> Values:
    """Seconds until bare skin hurts at a heat flux (W/m2). API 521; 1.74 to 19.9 kW/m2.

    Below that range it is infinite. Above it, the dose of the last point is kept.
    """
    table, kilo = _table("pain"), np.maximum(np.asarray(flux) / 1000, 1e-9)
    if np.any(kilo > table["kw_m2"][-1]):
        caution(
            RANGE("time-to-pain-extended"), "The time to pain is extended above its table, which ends at 19.9 kW/m2."
        )
    seconds = np.exp(np.interp(np.log(kilo), np.log(table["kw_m2"]), np.log(table["seconds"]), left=np.inf))
    return seconds * np.minimum(table["kw_m2"][-1] / kilo, 1) ** (4 / 3)
