"""``compare`` and ``profile``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from georisk.cli import terminal
from georisk.export.files.folder import writing
from georisk.findings import InputError

_PLACE = "LON,LAT, or the id of a receptor or source."


def compare(
    before: Annotated[Path, typer.Argument(help="The folder of the results before.", metavar="DIR_A")],
    after: Annotated[Path, typer.Argument(help="The folder of the results after.", metavar="DIR_B")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the comparison.", metavar="DIR")],
) -> None:
    """Show two results side by side: the difference, both contours and F-N curves, and verdicts that changed."""
    from georisk.api.compare import compare as compared

    comparison = compared(before, after)
    comparison.save(output)
    for warning in comparison.summary["warnings"]:
        terminal.say("warning", warning)
    print(comparison.summary["conclusion"])
    folder = output.resolve()
    terminal.show_pairs({"Page": str(folder / "comparison.html"), "Map": str(folder / "comparison_map.html")})


def profile(
    folders: Annotated[list[Path], typer.Argument(help="One or more folders of results.", metavar="DIR...")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .png or .csv file to write.", metavar="FILE")],
    start: Annotated[str | None, typer.Option("--from", help=_PLACE, metavar="PLACE")] = None,
    ends: Annotated[
        list[str] | None, typer.Option("--to", help="Likewise; repeat it to turn.", metavar="PLACE")
    ] = None,
) -> None:
    """Plot individual risk along a line, or with no line along the study's transects."""
    from georisk.comparison.profiles import position_of, profile_of
    from georisk.comparison.saved_results import Saved
    from georisk.gis.shapes import proj_offline

    if (start is None) != (not ends):
        raise InputError("a line needs both --from and --to. Add the other.")
    results, profiles = [Saved.read(folder) for folder in folders], {}
    names = [saved.summary["name"] for saved in results]
    names = names if len(set(names)) == len(names) else [str(folder) for folder in folders]
    stops = [] if start is None else [start, *(ends or ())]
    with terminal.warnings_shown(), proj_offline():
        line = [position_of(stop, results[0]) for stop in stops]
        for name, saved in zip(names, results, strict=True):
            if line:
                profiles[name] = profile_of(saved, line)
                continue
            table = saved.table("transects", "transect", "distance_m", "longitude", "latitude", "individual_risk")
            if table.empty:
                raise InputError(f"{saved.folder}: the study had no transects. Give a line with --from and --to.")
            for transect, rows in table.groupby("transect", sort=False):
                profiles[f"{name}: {transect}" if len(results) > 1 else transect] = rows.drop(columns="transect")
        _write_profiles(profiles, f"From {' to '.join(stops)}" if stops else "Transects", output)
    print(f"Wrote {output}.")


def _write_profiles(profiles: dict[str, Any], title: str, path: Path) -> None:
    import pandas as pd

    from georisk.export.figures.charts import profile_chart
    from georisk.export.figures.png import save_png
    from georisk.export.files.tables import write_csv

    if path.suffix.lower() == ".png":
        save_png({title: profile_chart(profiles)}, path)
    elif path.suffix.lower() == ".csv":
        with writing(path):
            write_csv(pd.concat(profiles, names=["profile"]).reset_index(0), path)
    else:
        raise InputError(f"{path}: give a name that ends in .png for a plot, or .csv for its figures.")
