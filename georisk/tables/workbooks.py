"""Excel and OpenDocument workbooks."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from georisk import textfiles
from georisk.findings import INPUT, InputError, caution, some_of, suggestion
from georisk.tables import xlsx
from georisk.tables.numerals import is_numeral
from georisk.tables.rows import HEADER_WITHIN, Rows, Unreadable
from georisk.textfiles import check_count

FindHeader = Callable[[list[list[Any]]], int | None]


def read_sheet(path: Path, wanted: str | None, label: str, header_in: FindHeader) -> Rows:
    """The wanted sheet, or else the only one in which a header is found."""
    check_count(label, path.stat().st_size, textfiles.MOST_BYTES, "bytes")
    markup = xlsx.sheet_markup(path, label)
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
            names = [name for name in book.sheet_names if wanted is None or name.lower() == wanted.lower()]
            if not names:
                raise InputError(f"{label}: it has no sheet '{wanted}'. {suggestion(wanted, book.sheet_names)}")
            for name in names:
                xlsx.check_extent(markup.get(name, b""), f"{label}, sheet '{name}'")
            sheets = {name: book.get_sheet_by_name(name) for name in names}
            sheets = {name: sheet for name, sheet in sheets.items() if sheet.height}
            name = _choose(sheets, hidden, header_in, label)
            rows, merged = sheets[name].to_python(skip_empty_area=False), sheets[name].merged_cell_ranges
    except CalamineError as error:
        raise InputError(
            f"{label}: it cannot be read as a workbook ({error}). Remove any password, and save it again as .xlsx."
        ) from None
    label = f"{label}, sheet '{name}'"
    cells: list[list[Any]] = [[int(c) if isinstance(c, float) and c.is_integer() else c for c in row] for row in rows]
    xlsx.show_formats(cells, markup.get(name, b""), path, label)
    xlsx.mark_errors(cells, markup.get(name, b""))
    _fill_merged(cells, merged or [], header_in(cells) or 0)
    return Rows(label, cells, list(range(1, len(cells) + 1)), "row", hidden=xlsx.hidden_rows(markup.get(name, b"")))


def _choose(sheets: dict[str, Any], hidden: set[str], header_in: FindHeader, label: str) -> str:
    if not sheets:
        raise InputError(f"{label}: the layer has no features. Check its path and layer.")
    tables = [
        name
        for name, sheet in sheets.items()
        if header_in(sheet.to_python(skip_empty_area=False, nrows=HEADER_WITHIN)) is not None
    ]
    chosen = [name for name in tables if name not in hidden] or tables or list(sheets)[:1]
    if len(chosen) > 1:
        raise InputError(f"{label}: several sheets have coordinates: {some_of(chosen, 20)}. Name one with layer: NAME.")
    if tables and (others := [name + " (hidden)" * (name in hidden) for name in sheets if name != chosen[0]]):
        caution(
            INPUT("sheets-not-read"),
            f"{label}: only the sheet '{chosen[0]}' was read, not {some_of(others)}. Name one with layer: NAME.",
        )
    return chosen[0]


def _fill_merged(cells: list[list[Any]], merged: list[Any], header: int) -> None:
    """Text merged down several rows is true of each. A number may be each one's or their sum."""
    for (top, left), (bottom, _) in merged:
        if header < top < len(cells) and left < len(cells[top]):
            value = cells[top][left]
            if is_numeral(value):
                value = Unreadable(
                    f"the cell is merged with row {top + 1}. Unmerge it, and give each row its own value."
                )
            for row in cells[top + 1 : bottom + 1]:
                if left < len(row) and any(cell != "" for cell in row):
                    row[left] = value
