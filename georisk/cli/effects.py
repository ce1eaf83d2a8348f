"""``effects``."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import georisk
from georisk.cli import terminal
from georisk.cli.studies import StudyArgument
from georisk.export.style import plain
from georisk.findings import INPUT, caution

if TYPE_CHECKING:
    from pandas import DataFrame

JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def effects(
    study: StudyArgument,
    at: Annotated[
        list[str] | None,
        typer.Option(help="Give the effect X m downwind, Y m to the left and Z m up. May repeat.", metavar="X,Y,Z"),
    ] = None,
    threshold: Annotated[
        list[str] | None,
        typer.Option(help='Add a level of your own, like "20 ppm" or ERPG-2. May repeat.', metavar="LEVEL"),
    ] = None,
    incident: Annotated[str | None, typer.Option(help="Only this incident.", metavar="ID")] = None,
    outcome: Annotated[str | None, typer.Option(help="Only this outcome.", metavar="ID")] = None,
    weather: Annotated[str | None, typer.Option(help="Only this weather class.", metavar="ID")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Also write the table, a plot and threat zones here.", metavar="DIR"),
    ] = None,
    wind_from: Annotated[
        str | None,
        typer.Option(help="For threat zones: a compass point or degrees. Default: the likeliest.", metavar="WIND"),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show distances to thresholds for each outcome and weather class, or the effect at points."""
    if at and (threshold or output):
        raise georisk.InputError("--at gives values at points, and goes with neither --threshold nor --output.")
    if wind_from and not output:
        raise georisk.InputError("--wind-from turns the threat zones, which need --output. Add it.")
    chosen, written = {"incident": incident, "outcome": outcome, "weather": weather}, []
    with terminal.warnings_shown() as warnings:
        if at:
            table = georisk.effects_at(study, map(_point, at), **chosen)
        elif output is None:
            table = georisk.effect_distances(study, threshold or (), **chosen)
        else:
            from georisk.api.effects import laid_out
            from georisk.export.threats import save_threats
            from georisk.scenarios.distances import Selection

            threats = laid_out(study, Selection(**chosen), threshold or (), wind_from)
            if threats.zones is None:
                message = "No incident is at a point of a releases layer, so no threat zones are drawn."
                caution(INPUT("no-threat-zones"), message)
            table, written = threats.distances, save_threats(threats, list(warnings), output)
        if as_json:
            terminal.show_json(table.astype(object).where(table.notna(), None).to_dict("records"))
            return
        (_show_values if at else _show_distances)(table)
        for path in written:
            print(f"Wrote {path}")


def _point(written: str) -> tuple[float, ...]:
    try:
        x, y, z = map(float, written.split(","))
    except ValueError:
        raise georisk.InputError(f"--at {written}: give three numbers in metres, like 100,0,1.5.") from None
    return x, y, z


def _show_values(table: "DataFrame") -> None:
    rows = (
        (row.incident, row.outcome, row.weather, ",".join(f"{v:g}" for v in row.at), row.quantity, plain(row.value))
        for row in table.itertuples()
    )
    terminal.show_table(("Incident", "Outcome", "Weather", "At, m", "Quantity", "Value"), rows, numeric={5})


def _show_distances(table: "DataFrame") -> None:
    """A block for each outcome in each weather class, under the models that made it."""
    for (incident, outcome, weather), rows in table.groupby(["incident", "outcome", "weather"], sort=False):
        rate, model = rows["rate_kg_s"].astype(float).iloc[0], rows["model"].fillna("a drawn zone").iloc[0]
        print(terminal.printable(f"{incident}: {outcome}, in weather {weather}"))
        print(terminal.printable(f"  {model}" if math.isnan(rate) else f"  {plain(rate)} kg/s; {model}"))
        distances = ["not reached" if math.isnan(d) else f"{plain(d)} m" for d in rows["distance_m"].astype(float)]
        terminal.show_pairs({f"  {name}": f"{d:>11}" for name, d in zip(rows["threshold"], distances, strict=True)})
        print()
