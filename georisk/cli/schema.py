"""``schema``."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from georisk.export.files.folder import writing
from georisk.findings import InputError


def schema(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write it to this file.", metavar="FILE")
    ] = None,
) -> None:
    """Print the study file's JSON Schema, with which an editor completes and checks keys."""
    from georisk.study.json_schema import study_schema

    text = json.dumps(study_schema(), indent=1)
    if output is None:
        print(text)
        return
    with writing(output):
        if output.is_file() and output.stat().st_size and b'"title": "georisk study"' not in output.read_bytes():
            raise InputError(f"{output}: this file is not georisk's schema, and was left as it is. Name another.")
        output.write_bytes(f"{text}\n".encode())


COMMANDS: tuple[Callable[..., None], ...] = (schema,)
