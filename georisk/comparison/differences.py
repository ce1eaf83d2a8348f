"""Two saved results, before and after, and how they differ."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from affine import Affine
from pyproj import CRS, Transformer

from georisk._version import __version__
from georisk.arrays import Array
from georisk.comparison.saved_results import Raster, Saved
from georisk.findings import InputError, some_of
from georisk.gis.frame import ELLIPSOID
from georisk.planning.verdicts import UNDETERMINED, VERDICTS

SIDES = ("before", "after")
VERDICT_KEYS = ["criteria", "subject", "id"]

_FARTHEST_APART, _MOST_CELLS, _ROWS_AT_ONCE = 200_000.0, 25_000_000, 256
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
    warnings: list[str] = []
    difference = _difference(before, after, warnings)
    curves = [
        each.table("fn_curve", "fatalities", "frequency").assign(result=side)[["result", "fatalities", "frequency"]]
        for side, each in zip(SIDES, (before, after), strict=True)
    ]
    tables = {
        "fn_curves": pd.concat([curve for curve in curves if len(curve)] or curves[:1], ignore_index=True),
        "verdict_changes": _verdict_changes(before, after, warnings),
        "receptor_changes": _receptor_changes(before, after, warnings),
    }
    figures = {name: _pair(*(_figure(each, name) for each in (before, after))) for name in _FIGURES}
    if sum(each.summary["societal_risk"].get("assessed", True) for each in (before, after)) == 1:
        warnings.append("Only one of the studies has a population layer, so societal risk is not compared.")
    if (versions := {each.summary.get("georisk_version") for each in (before, after)}) and len(versions) > 1:
        warnings.append("Different versions of georisk made the results, which may account for some of the change.")
    areas = [
        {c["level"]: c["area_m2"] for c in s.summary["individual_risk"].get("contours", [])} for s in (before, after)
    ]
    changes = tables["verdict_changes"]["change"].value_counts()
    summary = {
        "format_version": 1,
        "georisk_version": __version__,
        "conclusion": _conclusion(figures, changes, any("verdicts.csv" in s.summary["files"] for s in (before, after))),
        **{side: _described(each) for side, each in zip(SIDES, (before, after), strict=True)},
        "figures": figures,
        "contours": [
            {"level": level} | _pair(*(each.get(level, 0.0) for each in areas))
            for level in sorted({*areas[0], *areas[1]}, reverse=True)
        ],
        "difference": {
            "greatest_rise": float(np.nanmax(difference.values, initial=0)),
            "greatest_fall": abs(float(np.nanmin(difference.values, initial=0))),
        },
        "verdict_changes": {str(change): int(count) for change, count in changes.items()},
        "warnings": warnings,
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


def _pair(before: float | None, after: float | None) -> dict[str, float | None]:
    return {"before": before, "after": after, "ratio": after / before if before and after is not None else None}


def _difference(before: Saved, after: Saved, warnings: list[str]) -> Raster:
    """On the cells of the first, split to match a finer second, and carried on to cover it."""
    old, new = before.risk, after.risk
    if (old.crs, old.transform, old.values.shape) == (new.crs, new.transform, new.values.shape):
        return Raster(new.values - old.values, old.transform, old.crs, old.outside + new.outside)
    place, (rows, columns) = old.transform, old.values.shape
    along = np.linspace(0, 1, 9)
    x, y = np.meshgrid(
        new.transform.c + new.transform.a * new.values.shape[1] * along,
        new.transform.f + new.transform.e * new.values.shape[0] * along,
    )
    x, y = Transformer.from_crs(new.crs, old.crs, always_xy=True).transform(x, y)
    x = x - 360 * np.round((x - place.c) / 360) if old.crs.is_geographic else x
    column, row = np.round((x - place.c) / place.a, 3), np.round((y - place.f) / place.e, 3)
    left, top = math.floor(min(column.min(), 0)), math.floor(min(row.min(), 0))
    across, down = math.ceil(max(column.max(), columns)) - left, math.ceil(max(row.max(), rows)) - top
    split = min(max(round(before.cell_size / after.cell_size), 1), math.sqrt(_MOST_CELLS / across / down))
    split = math.floor(split) or split
    shared = Affine(place.a / split, 0, place.c + left * place.a, 0, place.e / split, place.f + top * place.e)
    values = np.empty((math.ceil(down * split), math.ceil(across * split)), np.float32)
    east, onward = (
        shared.c + shared.a * (np.arange(values.shape[1]) + 0.5),
        Transformer.from_crs(old.crs, new.crs, always_xy=True),
    )
    for start in range(0, len(values), _ROWS_AT_ONCE):
        block = values[start : start + _ROWS_AT_ONCE]
        x, y = np.meshgrid(east, shared.f + shared.e * (start + np.arange(len(block)) + 0.5))
        block[:] = new.at(*((x, y) if old.crs == new.crs else onward.transform(x, y))) - old.at(x, y)
    warnings.append(
        f"The results are on different grids, of {before.cell_size:g} m and {after.cell_size:g} m cells, so small "
        "differences along steep edges come from resampling. Give both studies the same grid to avoid that."
    )
    if np.isnan(values).any():
        warnings.append("A grid ends before its risk does, and the difference is left blank beyond it.")
    return Raster(values, shared, old.crs, old.outside + new.outside)


def _verdict_changes(before: Saved, after: Saved, warnings: list[str]) -> pd.DataFrame:
    old, new = (s.table("verdicts", *VERDICT_KEYS, "use", "verdict", "value", "reason") for s in (before, after))
    both = set(old["criteria"]) & set(new["criteria"])
    if alone := sorted({*old["criteria"], *new["criteria"]} - both):
        warnings.append(
            f"Only one of the results was judged against {some_of(alone)}; its verdicts count as added or removed."
        )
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


def _receptor_changes(before: Saved, after: Saved, warnings: list[str]) -> pd.DataFrame:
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
            warnings.append(f"These receptors are not at the same place in both results: {some_of(moved)}.")
    ratio = table["after"] / table["before"].where(table["before"] > 0)
    return table.assign(difference=table["after"] - table["before"], ratio=ratio)


def change_in_words(pair: dict[str, float | None]) -> str:
    before, after, ratio = pair["before"], pair["after"], pair["ratio"]
    if before is None or after is None:
        return "not compared"
    if ratio is None:
        return "up from none" if after else "unchanged"
    if abs(ratio - 1) < 5e-4:
        return "unchanged"
    if ratio >= 2:
        return f"up {ratio:,.1f} times"
    percent = abs(ratio - 1) * 100
    if percent >= 99.5 and ratio < 1:
        return "down by over 99 %" if ratio else "down to none"
    return f"{'up' if ratio > 1 else 'down'} {percent:.{0 if percent >= 10 else 1}f} %"


def _conclusion(figures: dict[str, dict[str, float | None]], changes: pd.Series, is_judged: bool) -> str:
    text = f"The highest individual risk is {change_in_words(figures['max_individual_risk'])}"
    deaths = figures["expected_fatalities_per_year"]
    text += (
        "." if None in (deaths["before"], deaths["after"]) else f", and expected deaths are {change_in_words(deaths)}."
    )
    if not is_judged:
        return text
    counts = ", ".join(f"{count} {change}" for change, count in changes.items())
    return f"{text} Verdicts: {counts}." if counts else f"{text} No verdict changed."
