"""CSV, and text with other separators."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice
from typing import Any

from georisk.findings import InputError
from georisk.tables.rows import Rows

SEPARATORS = ",;\t|"

_LONGEST_CELL = 100_000_000


def likeliest_separator(text: str, label: str, merit: Callable[[Rows], Any], among: str = SEPARATORS) -> str:
    """The one that gives the first rows the most merit. That which Excel's sep= line names wins a tie."""
    told = re.match(r'(?i)"?sep=([^"\n])', text)
    among = (told[1] if told else "") + among
    return max(among, key=lambda separator: merit(split_rows(text[:1_000_000], separator, label, most=1000)))


def split_rows(text: str, separator: str, label: str, most: int | None = None) -> Rows:
    cells, lines, last_line = [], [], 0
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    # A polygon in WKT is longer than the module allows by default.
    usual_limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        for row in islice(reader, most):
            cells.append(row)
            lines.append(last_line + 1)
            last_line = reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{label}, line {last_line + 1}: it cannot be read as a table: {error}. Close any quote that opens here."
        ) from None
    finally:
        csv.field_size_limit(usual_limit)
    return Rows(label, cells, lines, "line", separator)


def line_splitter(heading: str, numbers_only: bool = True) -> Callable[[str], list[str]]:
    """Splits single lines as this one is split, so that a damaged line spoils no other. Raises ValueError.

    A spreadsheet may have saved a file of numbers with decimal commas, or with each whole line in quotes.
    """
    mark = max(",;\t", key=heading.count)

    def with_text(line: str) -> list[str]:
        try:
            return next(csv.reader([line], delimiter=mark))
        except csv.Error:
            raise ValueError(line) from None

    if not numbers_only:
        return with_text
    if mark == ",":
        return lambda line: re.sub(r'"([^",]*),([^",]*)"', r"\1.\2", line).replace('"', "").split(",")
    return lambda line: line.replace('"', "").replace(",", ".").split(mark)
