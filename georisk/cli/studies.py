"""``init``, ``check`` and ``run``."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import georisk
from georisk.cli import terminal
from georisk.examples import DEFAULT_EXAMPLE, example_names
from georisk.export.files.folder import MANIFEST, check_folder
from georisk.export.files.names import RESULT_FILES
from georisk.export.style import plain, scientific

StudyArgument = Annotated[Path, typer.Argument(help="The study file.", metavar="STUDY")]


def init(
    folder: Annotated[Path, typer.Argument(help="Where to write it.", metavar="DIR")],
    example: Annotated[
        str, typer.Option(help=f"One of: {', '.join(example_names())}.", metavar="NAME")
    ] = DEFAULT_EXAMPLE,
) -> None:
    """Write an example study with its layers, ready to run."""
    study = georisk.init(folder, example)
    print(f'Wrote {study} and its layers. Next:\n  georisk run "{study}" -o "{folder / "results"}"')


def check(study: StudyArgument) -> None:
    """List every problem and warning, without computing risk."""
    report = georisk.check(study)
    terminal.show_pairs(report.understood)
    for warning in report.warnings:
        terminal.say("warning", warning)
    if not report.ok:
        raise georisk.InputError(*report.problems)
    print("No problems found.")


def run(
    studies: Annotated[list[Path], typer.Argument(help="The study file; or several, to sum.", metavar="STUDY...")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the results.", metavar="DIR")],
    cell_size: Annotated[
        str | None, typer.Option(help="Of a region's raster: 25 m unless given.", metavar="LENGTH")
    ] = None,
    crs: Annotated[
        str | None, typer.Option("--crs", help="Of a region's raster: UTM unless given.", metavar="CRS")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="Run a region on this Dask cluster.", metavar="ADDRESS")] = None,
) -> None:
    """Compute individual and societal risk, and write the map, report and GIS files; or sum several studies."""
    is_region = len(studies) > 1 or bool(scheduler)
    if not is_region and (cell_size or crs):
        raise georisk.InputError("--cell-size and --crs are for several studies. For one, write grid and crs in it.")
    with terminal.progress_bar() as progress:
        progress("Reading the studies" if is_region else "Reading the study", 0, 0)
        if is_region:
            from georisk.api.region import assess_region

            summary = assess_region(studies, output, cell_size or "25 m", crs, scheduler, progress)
        else:
            summary = _run_study(studies[0], output, progress)
    for warning in summary["warnings"]:
        terminal.say("warning", warning)
    print(terminal.printable(summary["name"]))
    places = {"Results": ""} if is_region else {"Map": "map.html", "Report": "report.html"}
    paths = {title: str(output.resolve() / name) for title, name in places.items()}
    terminal.show_pairs(_headlines(summary) | _bands(summary) | {"Warnings": str(len(summary["warnings"]))} | paths)
    if conclusion := (summary.get("planning") or {}).get("conclusion"):
        print(terminal.printable(conclusion))


def _run_study(study: Path, output: Path, progress: Callable[[str, int, int], None]) -> dict[str, Any]:
    check_folder(output, RESULT_FILES)
    from georisk.api.risk import run_into

    run_into(study, output, progress)
    return dict(json.loads((output / MANIFEST).read_text(encoding="utf-8")))


def _bands(summary: dict[str, Any]) -> dict[str, str]:
    if (found := summary.get("uncertainty")) is None:
        return {}
    names = {"max_individual_risk": "highest risk", "max_in_populated_area": "where people are"}
    lines = {"Nine times in ten": f"of {found['samples']:,} samples"}
    for key, name in (names | {"expected_fatalities_per_year": "expected deaths"}).items():
        if band := found["figures"].get(key):
            lines[f"  {name} "] = f"{scientific(band['p05'])} to {scientific(band['p95'])} a year"
    return lines


def _headlines(summary: dict[str, Any]) -> dict[str, str]:
    individual, societal = summary["individual_risk"], summary["societal_risk"]
    lines = {"Highest individual risk": f"{scientific(individual['max'])} a year"}
    if not societal["assessed"]:
        return lines | {"Societal risk": "not assessed"}
    # A region's summary does not count its people.
    if people := summary.get("population"):
        lines["  where people are"] = f"{scientific(individual['max_in_populated_area'])} a year"
    lines["Expected deaths"] = f"{scientific(societal['expected_fatalities_per_year'])} a year"
    lines["Worst case"] = f"{plain(societal['max_fatalities'])} deaths"
    if people:
        lines["People"] = f"{plain(people['total'])}; {plain(people['exposed'])} exposed"
    if staff := summary.get("on_site"):
        deaths, rate = scientific(staff["expected_fatalities_per_year"]), plain(staff["fatal_accident_rate"])
        lines["On site, apart"] = f"{deaths} deaths a year; fatal accident rate {rate}"
    return lines
