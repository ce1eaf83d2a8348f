"""The workbook of a run: its headline figures and warnings, and every table short enough to read."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from georisk.assessment.results import Results
from georisk.export import curves
from georisk.export.files.tables import write_workbook

MOST_CELLS = 25_000
# A longer curve is better read at round numbers of deaths.
_MOST_STEPS = 1000
_ROUND_DEATHS = np.outer(10.0 ** np.arange(7), [1, 1.5, 2, 3, 5, 7]).ravel()
_SUMMARISED = ("name", "georisk_version", "individual_risk", "societal_risk", "on_site", "population", "planning",
               "escalation", "uncertainty", "site", "grid", "study_sha256")  # fmt: skip


def write_results_workbook(results: Results, path: Path) -> None:
    summary = results.summary
    assessed = summary["societal_risk"]["assessed"]
    figures = [pair for key in _SUMMARISED for pair in _flattened(key, summary.get(key))]
    if not assessed:
        # These are 0 in summary.json, which would read here as a finding.
        unknown = ("societal_risk.e", "societal_risk.m", "population.", "individual_risk.av", "individual_risk.max_")
        figures = [(key, "not assessed" if key.startswith(unknown) else value) for key, value in figures]
    sheets = {
        "summary": pd.DataFrame(figures, columns=["field", "value"], dtype=object),
        "warnings": pd.DataFrame({"warning": results.warnings}),
    }
    if assessed:
        sheets["fn_at_round_numbers"] = _at_round_numbers(results)
    rows = [(name, len(sheet), f"sheet {name}") for name, sheet in sheets.items()]
    for name, table in results.tables.items():
        if table.size > MOST_CELLS or (name.startswith("fn_curve") and len(table) > _MOST_STEPS):
            rows.append((name, len(table), f"only in {name}.csv, being too long for this workbook"))
        else:
            rows.append((name, len(table), f"sheet {name}, and {name}.csv"))
            sheets[name] = table
    write_workbook({"contents": pd.DataFrame(rows, columns=["table", "rows", "where"])} | sheets, path)


def _flattened(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened(f"{key}.{name}", inner)
    elif value is not None and not isinstance(value, list):
        yield key, value


def _at_round_numbers(results: Results) -> pd.DataFrame:
    named = curves.site_curves(results) | curves.development_curves(results) | curves.kilometre_curves(results)
    columns = {name: curves.frequency_of_at_least(curve, _ROUND_DEATHS) for name, curve in named.items()}
    rows = np.any(list(columns.values()), axis=0).sum() + 1
    return pd.DataFrame({"fatalities": _ROUND_DEATHS} | columns).head(rows)
