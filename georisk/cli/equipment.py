"""``incidents`` and ``rules``."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import georisk
from georisk import units
from georisk.cli import terminal
from georisk.cli.studies import StudyArgument


def incidents(
    study: StudyArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The study file to write.", metavar="FILE")],
    group: Annotated[bool, typer.Option("--group", help="Gather like incidents into a representative set.")] = False,
    within: Annotated[str, typer.Option(help="How near each other those of a group lie.", metavar="DISTANCE")] = "50 m",
) -> None:
    """Write the incidents that the equipment yields as a study to edit."""
    with terminal.warnings_shown():
        path = georisk.export_incidents(
            study, output, group_within=units.to_si(within, units.LENGTH) if group else None
        )
        print(f'Wrote {path}. Next:\n  georisk run "{path}" -o "{path.with_suffix("")}-results"')


def rules(
    name: Annotated[str, typer.Argument(help="purple_book or ccps.", metavar="NAME")] = "purple_book",
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The file to write.", metavar="FILE")] = None,
) -> None:
    """Print a built-in rule set, or write it as a file to edit."""
    from georisk.export.files.study_file import write_new
    from georisk.rules import rule_set_file

    text = rule_set_file(name).read_text(encoding="utf-8")
    if output is None:
        print(text, end="")
    else:
        print(f"Wrote {write_new(output, text)}. Name it in a study, with its path from there, under rules.")


COMMANDS: tuple[Callable[..., None], ...] = (incidents, rules)
