"""``source``."""

from pathlib import Path
from typing import Annotated, Any

import typer

import georisk
from georisk.cli import terminal
from georisk.cli.effects import JsonOption
from georisk.cli.studies import StudyArgument
from georisk.export.style import plain

_HEADINGS = ("Incident", "Phase", "Inventory, kg", "Released, kg", "Rains out, kg", "Peak, kg/s", "Lasts, s")


def source(
    study: StudyArgument,
    incident: Annotated[str | None, typer.Option(help="Only this incident.", metavar="ID")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write tables and plots here.", metavar="DIR")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show what each incident lets out, and how fast, without computing risk."""
    with terminal.warnings_shown() as warnings:
        rows, written = georisk.source_terms(study, incident=incident), []
        if output is not None:
            from georisk.export.source_terms import save_source_terms

            written = save_source_terms(rows, list(warnings), output)
        if as_json:
            terminal.show_json(rows)
            return
        terminal.show_table(_HEADINGS, map(_cells, rows), numeric={2, 3, 4, 5, 6})
        if written:
            print(f"Wrote {len(written)} files in {output}")


def _cells(row: dict[str, Any]) -> list[str]:
    masses = ["–" if row[key] is None else plain(row[key]) for key in ("inventory_kg", "released_kg", "rained_out_kg")]
    if (duration := row["duration_s"]) == 0:
        return [row["incident"], row["phase"], *masses, "at once", "0"]
    peak = plain(max(row["rate_kg_s"])) if row["rate_kg_s"] else "–"
    return [row["incident"], row["phase"], *masses, peak, "no end" if duration is None else plain(duration)]
