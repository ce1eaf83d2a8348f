"""Finding the headings and the rows of readings in a delimited table."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

import pandas as pd

from georisk.findings import InputError
from georisk.tables.delimited import SEPARATORS, likeliest_separator, split_rows
from georisk.tables.rows import Rows
from georisk.weather.formats.columns import meaning, positions_of, weather_unit
from georisk.weather.records import tell_unreadable
from georisk.weather.settings import Settings

Row = tuple[int, list[str]]

_MOST_TITLE_ROWS = 60


def layout_of(text: str, label: str, settings: Settings) -> tuple[str, list[Row], int]:
    """The separator, the rows that hold anything, and which of them has the headings: that naming most quantities."""

    def merit(cells: list[str], separator: str) -> tuple[int, ...]:
        known = {found[0] for cell in cells[:500] if (found := meaning(cell))}
        known |= {quantity for quantity, wanted in settings.columns.items() if positions_of(wanted, cells)}
        has_wind = any(quantity.startswith("wind") for quantity in known)
        # Spaces also split a title, and the words of a heading.
        if separator == " " and (not has_wind or re.search("[,;\t|]", "".join(cells))):
            return (False,)
        return len(cells) > 1, has_wind and separator != " ", has_wind, len(known)

    def merits(rows: Rows) -> list[tuple[int, ...]]:
        return [merit(cells, rows.separator) for _, cells in islice(_used(rows), _MOST_TITLE_ROWS)] or [(False,)]

    rows = split_rows(text, likeliest_separator(text, label, lambda start: max(merits(start)), SEPARATORS + " "), label)
    found, used = merits(rows), list(_used(rows))
    if not max(found)[0]:
        raise InputError(
            f"{label} is not EPW, ISD, KNMI, AERMET or a table with named columns. Check the file, or give its format."
        )
    for line, cells in used if '"' in text else ():
        if any(cell.count("\n") > 3 for cell in cells):
            raise InputError(f"{label}, line {line}: a quotation mark is never closed. Remove it.")
    return rows.separator, used, found.index(max(found))


def _used(rows: Rows) -> Iterator[Row]:
    for line, cells in zip(rows.numbers, rows.cells, strict=True):
        cells[:] = map(str.strip, cells)
        if any(cells):
            yield line, cells


def body_of(rows: Iterable[Row], headings: list[str], label: str) -> tuple[pd.DataFrame, dict[int, str], int]:
    """The rows of readings; the units, if a row gives them; and the count of rows that do not fit the headings."""
    width = len(headings)
    least = max(i for i, heading in enumerate(headings) if heading) + 1
    kept: dict[int, list[str]] = {}
    ragged: dict[int, str] = {}
    unit_row: dict[int, str] = {}
    for line, cells in rows:
        if not kept and not any(
            re.match(r"[-+]?\.?\d|calm", cell.lower()) and not weather_unit(cell) for cell in cells
        ):
            unit_row = unit_row or {i: cell.strip("()[]") for i, cell in enumerate(cells) if weather_unit(cell)}
        elif cells[:least] == headings[:least] or re.match(r"#(?!N/A|#)", cells[0]):
            continue
        elif len(cells) < least or any(cells[width:]):
            ragged[line] = " ".join(cells)
        else:
            kept[line] = cells if len(cells) == least else cells[:least]
    remedy = f"Each row needs the {least} cells of the headings, and a decimal comma between commas needs quotes."
    tell_unreadable(ragged, len(kept) + len(ragged), label, "the row", remedy)
    if not kept:
        raise InputError(f"{label} has headings but no observations. Name a file of hourly observations.")
    return pd.DataFrame(list(kept.values()), index=list(kept), dtype=object), unit_row, len(ragged)
