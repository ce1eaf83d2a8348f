"""What an .xlsx file holds and the workbook reader leaves out: errors, hidden rows, and units shown by a format."""

import re
import zipfile
from pathlib import Path
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from georisk import textfiles
from georisk.tables import archives
from georisk.tables.column_units import unit_named
from georisk.tables.rows import MOST_CELLS, Unreadable
from georisk.textfiles import check_count

_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=\"([A-Z]{1,3})(\d+)\"[^>]*(?<!/)>")
_ERROR = re.compile(rb"<(?:\w+:)?c(\s[^>]*\bt=\"e\"[^>]*)>.{0,9000}?v>(#[^<]*)<", re.DOTALL)
_UNCALCULATED = re.compile(rb"<c(\s(?![^>]*t=\"str\")[^>]*)><f[^>]*(?:/>|>[^<]*</f>)(?:<v\s*/>|<v></v>)?</c>")
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row(\s[^>]*\bhidden=\"(?:1|true)\"[^>]*)>")
_STYLED = re.compile(rb"<(?:\w+:)?c(\s[^>]*?\bs=\"(\d+)\"[^>]*)>")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


def sheet_markup(path: Path, label: str) -> dict[str, bytes]:
    """Each sheet's XML by its name; none for a workbook of another format."""
    if not zipfile.is_zipfile(path):
        return {}
    with archives.opened(path, label) as archive:
        check_count(
            label, sum(item.file_size for item in archive.infolist()), textfiles.MOST_BYTES, "bytes once unpacked"
        )
        try:
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            return {
                sheet.get("name"): archive.read(f"xl/{targets[link]}")
                for sheet in sheets
                for key, link in sheet.items()
                if key.endswith("}id")
            }
        except (KeyError, ElementTree.ParseError, DefusedXmlException):
            return {}


def check_extent(markup: bytes, label: str) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away would take all the memory."""
    rows, letters = 0, set()
    for match in _CELL.finditer(markup):
        rows = max(rows, int(match[2]))
        letters.add(match[1])
    remedy = "Delete the rows and columns outside the table."
    check_count(label, rows * max(map(_column_number, letters), default=0), MOST_CELLS, "cells", remedy)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _position(attributes: bytes) -> tuple[int, int]:
    match = re.search(rb'\br="([A-Z]*)(\d+)"', attributes)
    return (int(match[2]) - 1, _column_number(match[1]) - 1) if match else (-1, -1)


def mark_errors(cells: list[list[Any]], markup: bytes) -> None:
    """The reader gives these as empty cells, which would pass for values not given."""
    faults = {m[1]: f"the cell shows the error {m[2].decode()}. Correct its formula." for m in _ERROR.finditer(markup)}
    never_worked_out = "the cell's formula has no saved result. Open the file in Excel, and save it."
    faults |= {match[1]: never_worked_out for match in _UNCALCULATED.finditer(markup)}
    for attributes, reason in faults.items():
        row, column = _position(attributes)
        if row >= 0:
            cells.extend([] for _ in range(row + 1 - len(cells)))
            cells[row].extend([""] * (column + 1 - len(cells[row])))
            cells[row][column] = Unreadable(reason)


def hidden_rows(markup: bytes) -> set[int]:
    return {_position(match[1])[0] + 1 for match in _HIDDEN_ROW.finditer(markup)}


def show_formats(cells: list[list[Any]], markup: bytes, path: Path, label: str) -> None:
    """A cell that shows as 93%, 50 t or 007 holds only 0.93, 50 or 7. Write it as it shows."""
    if not (formats := _telling_formats(path, label) if markup else {}):
        return
    for match in _STYLED.finditer(markup):
        if (shown := formats.get(int(match[2]))) is None:
            continue
        row, column = _position(match[1])
        if 0 <= row < len(cells) and column < len(cells[row]) and type(number := cells[row][column]) in (int, float):
            if shown.startswith("0"):
                cells[row][column] = f"{number:0{len(shown)}}" if isinstance(number, int) else number
            else:
                # With an exponent, no one can take its point for a thousands mark.
                cells[row][column] = f"{number * (100 if shown == '%' else 1):.14e} {shown.strip()}"


def _telling_formats(path: Path, label: str) -> dict[int, str]:
    """By the style's number: a run of zeros, % for a percentage, or a space and a unit."""
    with archives.opened(path, label) as archive:
        try:
            styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
        except (KeyError, ElementTree.ParseError, DefusedXmlException):
            return {}
    own = {item.get("numFmtId"): item.get("formatCode", "") for item in styles.iterfind("{*}numFmts/{*}numFmt")}
    formats = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = (_BUILT_IN_FORMATS | own).get(style.get("numFmtId"), "").split(";")[0]
        literal = r'"([^"]*)"|\\(.)'
        if re.fullmatch("0{2,20}", code):
            formats[number] = code
        elif "%" in re.sub(literal, "", code):
            formats[number] = "%"
        # A comma after the last digit scales what is shown, so that the unit is not the value's.
        elif not re.search(r"[0#],+(?![0#])", code) and (
            unit := unit_named("".join(map("".join, re.findall(literal, code))))
        ):
            formats[number] = f" {unit}"
    return formats
