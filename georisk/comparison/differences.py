"""Two saved results, before and after, and how they differ."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from affine import Affine
from pyproj import CRS

from georisk._version import __version__
from georisk.arrays import Array
from georisk.comparison import rasters
from georisk.comparison.rasters import Raster
from georisk.comparison.saved_results import Saved, is_cut_off
from georisk.findings import INPUT, RANGE, Findings, InputError, some_of
from georisk.gis.frame import ELLIPSOID
from georisk.planning.verdicts import UNDETERMINED, VERDICTS

SIDES = ("before", "after")
VERDICT_KEYS = ["criteria", "subject", "id"]
NO_CHANGE = "no change"

_FARTHEST_APART = 200_000.0
# A smaller change would be written as 0.0 %.
_SAME = 5e-4
_FIGURES = {
    "max_individual_risk": ("individual_risk", "max"),
    "max_in_populated_area": ("individual_risk", "max_in_populated_area"),
    "expected_fatalities_per_year": ("societal_risk", "expected_fatalities_per_year"),
    "max_fatalities": ("societal_risk", "max_fatalities"),
    "people_exposed": ("population", "exposed"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Compared:
    """``difference`` is after less before, in ``crs``; NaN where either is not known."""

    difference: Array
    transform: Affine
    crs: CRS
    tables: dict[str, pd.DataFrame]
    summary: dict[str, Any]
    _sides: tuple[Saved, Saved]

    def __repr__(self) -> str:
        return f"<georisk comparison: {self.summary['conclusion']}>"


def compared(before: Saved, after: Saved) -> tuple[Raster, dict[str, pd.DataFrame], dict[str, Any]]:
    a, b = before.frame, after.frame
    if (gap := ELLIPSOID.inv(a.longitude, a.latitude, b.longitude, b.latitude)[2]) > _FARTHEST_APART:
        raise InputError(
            f"{before.folder} and {after.folder} are of sites {gap / 1000:,.0f} km apart. Compare those of one place."
        )
    findings = Findings()
    difference, is_exact = _difference(before, after, findings)
    curves = [
        each.table("fn_curve", "fatalities", "frequency").assign(result=side)[["result", "fatalities", "frequency"]]
        for side, each in zip(SIDES, (before, after), strict=True)
    ]
    tables = {
        "fn_curves": pd.concat([curve for curve in curves if len(curve)] or curves[:1], ignore_index=True),
        "verdict_changes": _verdict_changes(before, after, findings),
        "receptor_changes": _receptor_changes(before, after, findings),
    }
    figures = {name: _pair(*(_figure(each, name) for each in (before, after))) for name in _FIGURES}
    if sum(each.summary["societal_risk"].get("assessed", True) for each in (before, after)) == 1:
        message = "Only one of the studies has a population layer, so societal risk is not compared."
        findings.warn(INPUT("compared-population-missing"), message)
    if before.summary.get("georisk_version") != after.summary.get("georisk_version"):
        message = "Different versions of georisk made the results, which may account for some of the change."
        findings.warn(INPUT("compared-versions-differ"), message)
    levels = {each["level"] for s in (before, after) for each in s.summary["individual_risk"].get("contours", [])}
    rise, fall = (abs(float(most(difference.values, initial=0))) for most in (np.nanmax, np.nanmin))
    highest = figures["max_individual_risk"]
    gap = highest["after"] - highest["before"]
    # A result without findings is from when the highest risk was that of a cell, and so moved with the cells.
    of_cells = not is_exact and not all("findings" in each.summary for each in (before, after))
    if of_cells and highest["change"] != NO_CHANGE and abs(gap) > 2 * (rise if gap > 0 else fall):
        highest["change"] = "not compared (read off different cells)"
    changes = tables["verdict_changes"]["change"].value_counts()
    summary = {
        "format_version": 1,
        "georisk_version": __version__,
        "conclusion": _conclusion(figures, changes, any("verdicts.csv" in s.summary["files"] for s in (before, after))),
        **{side: _described(each) for side, each in zip(SIDES, (before, after), strict=True)},
        "figures": figures,
        "contours": [_contour(level, (before, after), rise > 0, fall > 0) for level in sorted(levels, reverse=True)],
        "difference": {"greatest_rise": rise, "greatest_fall": fall},
        "verdict_changes": {str(change): int(count) for change, count in changes.items()},
        "warnings": findings.warnings,
        "findings": [heard.as_finding(1.0) for heard, _ in findings.cautions],
    }
    return difference, tables, summary


def _described(saved: Saved) -> dict[str, Any]:
    return {"name": saved.summary["name"], "folder": saved.folder.resolve().name} | {
        key: saved.summary.get(key) for key in ("georisk_version", "study_sha256", "warnings")
    }


def _figure(saved: Saved, name: str) -> float | None:
    section, key = _FIGURES[name]
    if name != "max_individual_risk" and not saved.summary["societal_risk"].get("assessed", True):
        return None
    return saved.summary.get(section, {}).get(key)


def _pair(before: float | None, after: float | None) -> dict[str, Any]:
    ratio = after / before if before and after is not None else None
    return {"before": before, "after": after, "ratio": ratio, "change": change_in_words(before, after)}


def _difference(before: Saved, after: Saved, findings: Findings) -> tuple[Raster, bool]:
    found, is_exact = rasters.difference(before.risk_beside(after), after.risk_beside(before))
    if not is_exact:
        findings.warn(
            RANGE("compared-grids-differ"),
            f"The results are on different grids, of {before.cell_size:g} m and {after.cell_size:g} m cells. A change "
            "that resampling could account for shows as none: one of a few per cent, or more at a steep edge or a "
            "source. Run both studies with the same cell_size and crs to see every change.",
        )
    if np.isnan(found.values).any():
        message = "A grid ends before its risk does, and the difference is left blank beyond it."
        findings.warn(INPUT("compared-grid-cut"), message)
    return found, is_exact


def _contour(level: float, sides: tuple[Saved, Saved], rose: bool, fell: bool) -> dict[str, Any]:
    old, new = (
        sum(each["area_m2"] for each in saved.summary["individual_risk"].get("contours", []) if each["level"] == level)
        for saved in sides
    )
    pair = {"level": level} | _pair(float(old), float(new))
    if any(is_cut_off(saved.summary, level) for saved in sides) and (rose or fell or pair["change"] != NO_CHANGE):
        return pair | {"change": "not compared (cut off by a grid)"}
    # An outline traced on other cells moves by up to half of one, though no risk does.
    slack = math.sqrt(math.pi * min(old, new)) * max(saved.cell_size for saved in sides)
    return pair | {"change": NO_CHANGE} if abs(new - old) <= slack and not (rose if new > old else fell) else pair


def _verdict_changes(before: Saved, after: Saved, findings: Findings) -> pd.DataFrame:
    old, new = (s.table("verdicts", *VERDICT_KEYS, "use", "verdict", "value", "reason") for s in (before, after))
    both = set(old["criteria"]) & set(new["criteria"])
    if alone := sorted({*old["criteria"], *new["criteria"]} - both):
        message = f"Only one result was judged against {some_of(alone)}; its verdicts count as added or removed."
        findings.warn(INPUT("compared-criteria-differ"), message)
    table = old.merge(new, "outer", VERDICT_KEYS, suffixes=("_before", "_after"), sort=False)
    table["use"] = table["use_after"].where(table["use_after"].notna(), table["use_before"])
    words = [f"{column}_{side}" for column in ("verdict", "reason") for side in SIDES]
    table[words] = table[words].astype(object).where(table[words].notna(), "")
    table = table[table["verdict_before"] != table["verdict_after"]]
    pairs = zip(table["verdict_before"], table["verdict_after"], strict=True)
    table = table.assign(change=pd.Series([_change(*pair) for pair in pairs], table.index, dtype=object))
    order = table["change"].map(["worse", "better", "changed", "added", "removed"].index).argsort(kind="stable")
    columns = [*VERDICT_KEYS, "use", "change", *words[:2], "value_before", "value_after", *words[2:]]
    return table.iloc[order][columns].reset_index(drop=True)


def _change(before: str, after: str) -> str:
    if not (before and after):
        return "added" if after else "removed"
    if UNDETERMINED in (before, after) or not {before, after} <= set(VERDICTS):
        return "changed"
    return "worse" if VERDICTS.index(after) > VERDICTS.index(before) else "better"


def _receptor_changes(before: Saved, after: Saved, findings: Findings) -> pd.DataFrame:
    old, new = (
        each.table("receptors", "id", "individual_risk").set_index("id")["individual_risk"] for each in (before, after)
    )
    if old.index.has_duplicates or new.index.has_duplicates:
        raise InputError(f"{before.folder} or {after.folder}: receptors.csv repeats an id. Run the study again.")
    table = pd.concat({"before": old, "after": new}, axis=1).rename_axis("id").reset_index()
    if len(old) and len(new):
        (one, here), (other, there) = (each.layer("receptors", before.frame) for each in (before, after))
        places = dict(zip(one["id"], here, strict=True))
        pairs = zip(other["id"], there, strict=True)
        if moved := [name for name, place in pairs if name in places and place.distance(places[name]) > 1]:
            message = f"These receptors are not at the same place in both results: {some_of(moved)}."
            findings.warn(INPUT("compared-receptors-moved"), message)
    ratio = table["after"] / table["before"].where(table["before"] > 0)
    return table.assign(difference=rasters.change(table["before"], table["after"]), ratio=ratio)


def change_in_words(before: float | None, after: float | None) -> str:
    if before is None or after is None:
        return "not compared"
    if math.isclose(before, after, rel_tol=_SAME):
        return NO_CHANGE
    if not before:
        return "up from none"
    ratio = after / before
    if ratio >= 2:
        return f"up {ratio:,.1f} times"
    percent = abs(ratio - 1) * 100
    if percent >= 99.5 and ratio < 1:
        return "down by over 99 %" if ratio else "down to none"
    return f"{'up' if ratio > 1 else 'down'} {percent:.{0 if percent >= 10 else 1}f} %"


def _conclusion(figures: dict[str, dict[str, Any]], changes: pd.Series, is_judged: bool) -> str:
    risk, deaths = (
        figures[name]["change"].replace(NO_CHANGE, "unchanged")
        for name in ("max_individual_risk", "expected_fatalities_per_year")
    )
    text = f"The highest individual risk is {risk}"
    text += "." if deaths == "not compared" else f", and expected deaths are {deaths}."
    if not is_judged:
        return text
    counts = ", ".join(f"{count} {change}" for change, count in changes.items())
    return f"{text} Verdicts: {counts}." if counts else f"{text} No verdict changed."
