"""Numbers at fixed places in the lines of a file."""

import math
from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from georisk.findings import InputError
from georisk.weather.records import tell_unreadable

Lines = dict[int, str]

_NO_CONTENT = ' \t,;"'
MEND = "Mend or remove these lines."


def numbered_lines(text: str) -> Lines:
    """The lines that hold anything, by their number."""
    return {
        number: line for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1) if line.strip(_NO_CONTENT)
    }


def number(text: str) -> float:
    """NaN for a blank. Raises ValueError for anything else that is not a finite number."""
    if not text.strip():
        return math.nan
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def fields_of(lines: Lines, read: Callable[[str], Sequence[object]], names: Sequence[str]) -> pd.DataFrame:
    """A row for each line that ``read`` can take."""
    rows = {}
    for position, line in lines.items():
        try:
            rows[position] = read(line)
        except (ValueError, IndexError):
            continue
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=list(names))


def at_places(
    lines: Lines, split: Callable[[str], list[str]], places: Mapping[str, int], widths: range
) -> pd.DataFrame:
    """A line with a field too many or too few is left out, because its other fields may have moved."""

    def read(line: str) -> list[float]:
        cells = split(line)
        if len(cells) not in widths:
            raise ValueError(line)
        return [number(cells[place]) if place < len(cells) else math.nan for place in places.values()]

    return fields_of(lines, read, list(places)).astype(float)


def usual_width(lines: Lines, split: Callable[[str], list[str]], least: int) -> range:
    widths = pd.Series([len(split(line)) for line in list(lines.values())[:500]], dtype=int)
    width = max(int(widths.mode().max()) if len(widths) else 0, least)
    return range(width, width + 1)


def timed(table: pd.DataFrame, lines: Lines, label: str, kind: str) -> tuple[pd.DataFrame, int]:
    """The rows that have a time, and the number of lines that gave none."""
    if not lines:
        raise InputError(f"{label} holds no {kind} records. Check the file and its format.")
    table = table[table["time"].notna()]
    read = set(table.index)
    faults = {position: line for position, line in lines.items() if position not in read}
    tell_unreadable(faults, len(lines), label, f"the {kind} record", MEND)
    return table, len(faults)
