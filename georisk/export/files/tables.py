"""Tables as CSV and as Excel workbooks."""

import io
import math
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from georisk.findings import INPUT, caution

MOST_ROWS = 1_048_576
MOST_CHARACTERS = 32_767
LONGEST_SHEET_NAME = 31

_FORMULA = re.compile(r"[\t\r]|\s*[-=+@\uff0b\uff0d\uff1d\uff20]")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_WIDEST = 60


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    columns = [[_field(name), *_fields(cells)] for name, cells in table.items()]
    # A row of one empty cell must not look like a blank line.
    text = "\n".join([",".join(row) or '""' for row in zip(*columns, strict=True)]) + "\n"
    # Excel reads UTF-8 only after a byte-order mark, which simple parsers trip on; so it is added only when needed.
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace"))


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """A sheet for each table. Text stays text, and a table too long for one sheet runs on in the next."""
    import xlsxwriter

    # Built in memory, so that a full disk or a locked file is a plain OSError from the one write below.
    packed, taken = io.BytesIO(), {"history"}
    with xlsxwriter.Workbook(packed, {"in_memory": True, "use_zip64": True}) as book:
        # A fixed date makes the same tables give the same file.
        book.set_properties({"created": datetime(2000, 1, 1)})
        for title, table in tables.items():
            starts = range(0, max(len(table), 1), MOST_ROWS - 1)
            names = [_sheet_name(title, taken) for _ in starts]
            if names != [title]:
                where = f"on sheet {' and '.join(map(repr, names))}"
                caution(INPUT("sheet-renamed"), f"In {path.name}, the table '{title}' is {where}, to suit Excel.")
            for name, start in zip(names, starts, strict=True):
                _write_sheet(book, book.add_worksheet(name), table.iloc[start : start + MOST_ROWS - 1], path.name)
    path.write_bytes(packed.getvalue())


def _fields(cells: pd.Series) -> list[str]:
    """Each distinct value is written out once, which is several times quicker than ``DataFrame.to_csv``."""
    if cells.dtype == object and pd.api.types.infer_dtype(cells) != "string":
        return ["" if empty else _field(cell) for cell, empty in zip(cells, cells.isna(), strict=True)]
    codes, distinct = pd.factorize(cells)
    values = tuple(distinct.tolist())
    written = ("%.9g " * len(values) % values).split() if pd.api.types.is_float_dtype(cells) else map(_field, values)
    # A missing value has the code -1.
    return np.array([*written, ""], dtype=object)[codes].tolist()


def _field(cell: object) -> str:
    text = f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else str(cell)
    if not _NEEDS_QUOTES.search(text):
        return text
    # Some readers begin a new row at a lone carriage return, even within quotes.
    return '"' + text.replace("\r\n", "\n").replace("\r", "\n").replace('"', '""') + '"'


def _sheet_name(title: str, taken: set[str]) -> str:
    stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", title)[:LONGEST_SHEET_NAME].strip("'") or "table"
    name, number = stem, 1
    while name.lower() in taken:
        number += 1
        name = f"{stem[: LONGEST_SHEET_NAME - len(str(number)) - 3]} ({number})"
    taken.add(name.lower())
    return name


def _write_sheet(book: Any, sheet: Any, table: pd.DataFrame, file_name: str) -> None:
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEEEEE"})
    for column, (name, cells) in enumerate(table.items()):
        is_number = pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells)
        pattern = _number_format(cells) if is_number else "General"
        style = book.add_format({"num_format": pattern})
        sheet.write_string(0, column, str(name), heading)
        longest = 12 if is_number else 0
        for row, (cell, empty) in enumerate(zip(cells.tolist(), cells.isna().tolist(), strict=True), 1):
            if empty:
                continue
            if isinstance(cell, bool | np.bool_):
                sheet.write_boolean(row, column, bool(cell))
            elif isinstance(cell, int | float | np.number) and math.isfinite(cell):
                sheet.write_number(row, column, cell, style)
            else:
                text = str(cell).encode(errors="backslashreplace").decode()
                if len(text) > MOST_CHARACTERS:
                    message = f"In {file_name}, text in '{name}' was cut to Excel's {MOST_CHARACTERS:,} characters."
                    caution(INPUT("cell-text-cut"), message)
                    text = f"{text[: MOST_CHARACTERS - 1]}…"
                # xlsxwriter takes a string in this form for ready-made XML.
                sheet.write_string(
                    row, column, f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
                )
                longest = max(longest, len(text))
        # The filter's button takes three letters of the heading.
        sheet.set_column(column, column, min(max(len(str(name)) + 4, longest + 2), _WIDEST))
    sheet.freeze_panes(1, 0)
    if len(table.columns):
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def _number_format(cells: pd.Series) -> str:
    """One that shows no frequency as 0.00, and keeps a coordinate's figures."""
    values = np.abs(cells.to_numpy(dtype=float, na_value=np.nan))
    values = values[np.isfinite(values) & (values > 0)]
    if re.search(r"(?i)latitude|longitude", str(cells.name)):
        return "0.000000"
    if not len(values) or ((values % 1 == 0).all() and values.max() < 1e11):
        return "0"
    if values.min() < 1e-3 or values.max() >= 1e9:
        return "0.00E+00"
    return "0." + "0" * max(1, 2 - math.floor(math.log10(values.min())))
