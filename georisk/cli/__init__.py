"""The ``georisk`` command: arguments, progress and messages.

Commands import what they need when they run, so that help appears at once.
"""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from georisk._version import __version__
from georisk.cli import (
    comparing,
    decisions,
    editable,
    effects,
    fault_trees,
    reference,
    source,
    studies,
    validation,
    weather,
)
from georisk.findings import InputError

BAD_INPUT = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"georisk {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Quantitative risk assessment of hazardous sites: GIS layers in, risk maps out."""


for _command in (
    studies.init, studies.check, studies.run, source.source, effects.effects, reference.substance, comparing.compare,
    comparing.profile, decisions.measures, decisions.place, editable.criteria, editable.incidents, editable.rules,
    weather.weather, fault_trees.fault_tree, editable.schema,
):  # fmt: skip
    app.command()(_command)
# Each calculation has inputs, and help, of its own.
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": []})(
    reference.calc
)
app.command()(validation.validate)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe may lack characters that a study's names hold.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:
        # Most of what a command allocates, its imports above all, lasts to its end; looking for garbage is wasted.
        gc.set_threshold(100_000, 20, 50)
        atexit.register(gc.freeze)
    try:
        app(args=arguments, prog_name="georisk")
    except InputError as error:
        from georisk.cli.terminal import say

        for problem in error.problems:
            say("error", problem)
        sys.exit(BAD_INPUT)
