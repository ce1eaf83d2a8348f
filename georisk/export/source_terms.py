"""The files of ``georisk source``."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from georisk._version import __version__
from georisk.export.figures.diagrams import release_history
from georisk.export.figures.png import save_png
from georisk.export.files.folder import replacing, write_manifest
from georisk.export.files.names import SOURCE_FILES
from georisk.export.files.tables import write_csv
from georisk.findings import Caution

_MANIFEST = SOURCE_FILES[-1]


def save_source_terms(rows: Sequence[dict[str, Any]], warnings: Sequence[Caution], folder: Path) -> list[Path]:
    """With a plot of each release that lasts. A number keeps apart the ids that would make one file name."""
    lasting = [row for row in rows if row["duration_s"] != 0 and row["time_s"]]
    plots = {
        f"source-{i}-{re.sub(r'[^A-Za-z0-9-]+', '_', row['incident'])[:60]}.png": row
        for i, row in enumerate(lasting, start=1)
    }
    names = [*plots, *SOURCE_FILES]
    figures = [{key: value for key, value in row.items() if not isinstance(value, list | dict)} for row in rows]
    histories = [
        pd.DataFrame({key: value for key, value in row.items() if key == "incident" or isinstance(value, list)})
        for row in lasting
    ]
    with replacing(folder, names, _MANIFEST) as staging:
        write_csv(pd.DataFrame(figures, columns=None if rows else ["incident"]), staging / "sources.csv")
        none = pd.DataFrame(columns=["incident", "time_s", "rate_kg_s"])
        write_csv(pd.concat(histories or [none], ignore_index=True), staging / "histories.csv")
        for name, row in plots.items():
            save_png(release_history(row), staging / name)
        record = {"georisk_version": __version__, "warnings": list(warnings), "files": names}
        write_manifest(record | {"findings": [warning.as_finding(1.0) for warning in warnings]}, staging / _MANIFEST)
    return [folder / name for name in names]
