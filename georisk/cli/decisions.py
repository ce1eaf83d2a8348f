"""``measures`` and ``place``."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from georisk.cli import terminal
from georisk.cli.studies import StudyArgument
from georisk.export.files.folder import check_folder
from georisk.export.files.names import MEASURE_FILES, MEASURES_MANIFEST, PLACEMENT_FILES, PLACEMENT_MANIFEST
from georisk.export.style import scientific
from georisk.export.warnings import once_by_code
from georisk.findings import InputError

_Output = Annotated[Path, typer.Option("--output", "-o", help="The folder for the results.", metavar="DIR")]


def measures(
    study: StudyArgument,
    output: _Output,
    budget: Annotated[str | None, typer.Option(help="Find the best set for this whole cost.", metavar="SUM")] = None,
    sets: Annotated[int | None, typer.Option(help="The most sets to run; by default 11 to 250.", metavar="N")] = None,
) -> None:
    """Rank what could be done by its cost for a life saved, and find the best sets of measures."""
    check_folder(output, MEASURE_FILES, MEASURES_MANIFEST)
    with terminal.progress_bar() as progress:
        progress("Reading the study", 0, 0)
        from georisk.api.risk import opened
        from georisk.export.report.alarp import findings_of, money

        found = opened(study, progress).measures(budget=budget, sets=sets)
        progress("Writing results", 0, 0)
        found.save(output)
    _warn(found.summary, MEASURES_MANIFEST)
    rows = [
        (
            row.id,
            scientific(row.fatalities_averted_per_year),
            money(row.worth_paying),
            money(row.cost_per_life_saved),
            {"True": "yes", "False": "no"}.get(str(row.reasonably_practicable), "–"),
            row.verdict if isinstance(row.verdict, str) else "–",
        )
        for row in found.tables["measures"].itertuples()
    ]
    headings = (
        "measure",
        "deaths averted a year",
        "worth paying",
        "cost for a life",
        "practicable",
        "the site is then",
    )
    terminal.show_table(headings, rows, numeric=(1, 2, 3))
    _conclude(findings_of(found), output, "measures")


def place(
    study: StudyArgument,
    output: _Output,
    item: Annotated[str | None, typer.Option(help="The item, or release point, to place.", metavar="ID")] = None,
    development: Annotated[str | None, typer.Option(help="Or the proposed development to place.", metavar="ID")] = None,
    within: Annotated[Path | None, typer.Option(help="A file of the polygons to search.", metavar="LAYER")] = None,
    cell_size: Annotated[str | None, typer.Option(help="Between places: 10 m unless given.", metavar="LENGTH")] = None,
    separation: Annotated[
        str, typer.Option(help="The distances that an item keeps: frequency, thresholds or none.", metavar="KIND")
    ] = "frequency",
    best: Annotated[int, typer.Option(help="How many places to name and confirm.", metavar="N")] = 3,
) -> None:
    """Map expected deaths and the verdict for every place of an item or a development, and name the best."""
    if (item is None) == (development is None):
        raise InputError("name one thing to place, with --item ID or --development ID.")
    check_folder(output, PLACEMENT_FILES, PLACEMENT_MANIFEST)
    with terminal.progress_bar() as progress:
        progress("Reading the study", 0, 0)
        from georisk.api.risk import opened
        from georisk.export.report.placement import findings_of

        settings: dict[str, Any] = {"within": within, "cell_size": cell_size, "separation": separation, "best": best}
        found = opened(study, progress).place(item, development=development, **settings)
        progress("Writing results", 0, 0)
        found.save(output)
    _warn(found.summary, PLACEMENT_MANIFEST)
    _conclude(findings_of(found), output, "placement")


def _warn(summary: dict[str, Any], file: str) -> None:
    if count := summary["warnings_of_the_study"]:
        terminal.say("warning", f"The study itself has {count} warning{'s' * (count > 1)}, which {file} lists.")
    for text, _ in once_by_code(summary, file):
        terminal.say("warning", text)


def _conclude(findings: Iterable[str], output: Path, stem: str) -> None:
    for finding in findings:
        print(terminal.printable(finding))
    folder = output.resolve()
    terminal.show_pairs({"Page": str(folder / f"{stem}.html"), "Map": str(folder / f"{stem}_map.html")})
