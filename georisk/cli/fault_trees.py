"""``fault-tree``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from georisk.cli import terminal
from georisk.cli.effects import JsonOption
from georisk.export.style import plain, scientific

_EVENTS_SHOWN = 20


def fault_tree(
    files: Annotated[
        list[Path], typer.Argument(help="Open-PSA XML or YAML. Several files form one model.", metavar="FILE...")
    ],
    top: Annotated[str | None, typer.Option(help="The gate to solve, where there are several.", metavar="GATE")] = None,
    mission_time: Annotated[
        str | None, typer.Option(help='For Open-PSA expressions; by default "8760 h".', metavar="TIME")
    ] = None,
    cut_sets: Annotated[int, typer.Option(help="How many of the likeliest cut sets to list.", metavar="N")] = 20,
    as_json: JsonOption = False,
) -> None:
    """Solve a fault tree: its top event's exact probability or frequency, minimal cut sets and importance."""
    from georisk.api import fault_trees

    with terminal.warnings_shown() as warnings:
        found = fault_trees.fault_tree(*files, top=top, mission_time=mission_time, cut_sets=cut_sets)
        if as_json:
            terminal.show_json(found | {"warnings": list(warnings)})
        else:
            _show(found)


def _show(found: dict[str, Any]) -> None:
    count, listed = found["cut_set_count"], found["cut_sets"]
    figure = "probability" if found["frequency"] is None else "frequency"
    terminal.show_pairs(
        {
            "Top event": found["top"] + (f" ({found['label']})" if found["label"] else ""),
            figure.capitalize(): f"{found[figure]:.6g}" + (" per year" if figure == "frequency" else ""),
            "Minimal cut sets": "too many to count" if count is None else f"{count:,}",
        }
    )
    if listed:
        print("\nCut sets" if len(listed) == count else f"\nCut sets: the likeliest {len(listed):,}")
        rows = ((scientific(cut[figure]), ", ".join(cut["events"]) or "(no event)") for cut in listed)
        terminal.show_table((figure.capitalize(), "Events"), rows, numeric={0})
    if events := found["importance"]:
        print(
            "\nImportance"
            + (f": {_EVENTS_SHOWN} of {len(events):,} events; --json has all" * (len(events) > _EVENTS_SHOWN))
        )
        headings = ("Event", "Value", "Fussell-Vesely", "Birnbaum", "RAW", "RRW")
        terminal.show_table(headings, map(_importance, events[:_EVENTS_SHOWN]), numeric=range(1, 6))


def _importance(row: dict[str, Any]) -> list[str]:
    value = f"{scientific(row['frequency'])} /year" if "frequency" in row else scientific(row["probability"])
    measures = (row[key] for key in ("fussell_vesely", "birnbaum", "risk_achievement_worth", "risk_reduction_worth"))
    return [row["event"], value, *("-" if measure is None else plain(measure) for measure in measures)]
