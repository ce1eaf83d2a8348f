"""Opening a weather file, packed or not, and telling its format from its content."""

import re
from collections.abc import Collection
from functools import partial
from pathlib import Path, PurePosixPath

from georisk.findings import InputError, some_of
from georisk.tables.archives import unpacked
from georisk.textfiles import check_count, decode, read_bytes
from georisk.weather.formats.aermet import read_aermet
from georisk.weather.formats.epw import read_epw
from georisk.weather.formats.isd import read_isd
from georisk.weather.formats.knmi import read_knmi
from georisk.weather.formats.table import read_csv
from georisk.weather.records import Reports
from georisk.weather.settings import Format, Settings

MOST_BYTES = 200_000_000
MOST_LINES = 2_000_000

_READERS = {"epw": read_epw, "isd": read_isd, "knmi": read_knmi, "aermet": read_aermet, "csv": read_csv}
_MARKS: dict[Format, str] = {
    "epw": r'^[ "]*LOCATION[ "]*[,;\t](?s:.*)^[ "]*DATA PERIODS',
    "isd": r"^ *\d{4}\w{6}\d{17}.[-+]\d{5}[-+]\d{6}|^\W{0,9}STATION\W+DATE\W.*\WWND\W",
    "knmi": r"^\W{0,9}STN\W+YYYYMMDD\W",
    "aermet": r"\bSF_ID:",
}


def read_reports(path: Path, settings: Settings) -> tuple[Format, Reports]:
    label = str(path)
    only_file = partial(_only_file, label)
    text = decode(unpacked(read_bytes(path, MOST_BYTES), label, MOST_BYTES, only_file), label, settings.encoding)
    if not text.strip():
        raise InputError(f"{label} is empty. Name a file of hourly observations.")
    check_count(label, text.count("\n"), MOST_LINES, "lines", "Keep one station's hours.")
    marked = (name for name, mark in _MARKS.items() if re.search(mark, text[:30_000], re.MULTILINE | re.IGNORECASE))
    kind = settings.format or next(marked, "csv")
    unused = [key for key in ("columns", "units", "missing") if getattr(settings, key)]
    if unused and kind != "csv":
        raise InputError(
            f"{label} is in the {kind.upper()} format, which has a fixed layout. Remove {some_of(unused)}, "
            "or write format: csv."
        )
    return kind, _READERS[kind](text, label, settings)


def _only_file(label: str, names: Collection[PurePosixPath]) -> PurePosixPath:
    if {"xl/workbook.xml", "content.xml"} & set(map(str, names)):
        raise InputError(f"{label} is a workbook. Save its sheet of observations as CSV.")
    likely = [name for name in names if name.suffix.lower() in {".epw", ".sfc"}] or list(names)
    if len(likely) != 1:
        raise InputError(f"{label} holds {len(likely)} files: {some_of(likely)}. Unpack it, and name the one to read.")
    return likely[0]
