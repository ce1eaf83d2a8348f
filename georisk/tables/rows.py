"""The rows of a sheet or a text table, and which of those below the header are records."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from georisk.findings import INPUT, InputError, caution, some_of
from georisk.tables.column_units import unit_named
from georisk.tables.headings import distinct_names, squeezed
from georisk.tables.numerals import is_numeral
from georisk.textfiles import check_count

HEADER_WITHIN = 100
MOST_CELLS = 50_000_000

_FAULTS_SHOWN = 20
_SUMMED_WITHIN = 5000
_TOTAL = re.compile(
    r"(?i)\W*(grand |sub-? ?)?(totals?|sum|totaal|totale|totalt|summe|summa|gesamt|insgesamt|somme|suma|razem|yhteensä"
    r"|celkem|итого|всего|合计|合計|합계)\b"
)
_DIGIT = re.compile(r"\d")
_NOTE = re.compile(r"(?i)\s*(#|\*|```|//|(notes?|sources?)\b)")


@dataclass(frozen=True)
class Unreadable:
    """Stands in a cell that must not be used, such as a spreadsheet's #REF!. It is a fault only if it is asked for."""

    reason: str


@dataclass(frozen=True)
class Rows:
    """``counted_in`` and ``numbers`` give each row's place as the user sees it, such as line 7.

    Text has a ``separator``, and a sheet may have ``hidden`` rows, by their numbers.
    """

    label: str
    cells: list[list[Any]]
    numbers: list[int]
    counted_in: str
    separator: str = ""
    hidden: Collection[int] = ()


def filled(row: Sequence[Any]) -> list[Any]:
    return [cell for cell in row if not isinstance(cell, str) or cell.strip()]


def refuse(label: str, faults: Mapping[int, str], place: Callable[[int], str], things: str) -> None:
    """Raise the first faults, if there are any, and count the rest."""
    problems = [f"{label}, {place(row)}: {faults[row]}" for row in list(faults)[:_FAULTS_SHOWN]]
    if len(faults) > _FAULTS_SHOWN:
        problems.append(f"{label}: {len(faults) - _FAULTS_SHOWN} more {things} have faults like these.")
    if problems:
        raise InputError(*problems)


def records_of(
    rows: Rows, header: int, locating: Callable[[list[str]], Iterable[str]]
) -> tuple[list[str], dict[int, list[Any]], dict[str, str]]:
    """The names of the columns, the records by their numbers, and the units that a row below the header gives.

    ``locating`` picks the columns in which a record has figures and a note has none. A row in doubt is a record.
    """
    cells, numbers, at = rows.cells, rows.numbers, f"{rows.label}, {rows.counted_in}"
    short = _check_widths(rows, header) if rows.separator else []
    width = max(map(len, cells[header:]))
    check_count(rows.label, width * len(cells), MOST_CELLS, "cells")
    names = distinct_names([*cells[header], *[""] * (width - len(cells[header]))])
    located = [names.index(name) for name in locating(names)]
    for number, row in zip(numbers, cells[:header], strict=False):
        if len(located) > 1 and all(i < len(row) and is_numeral(row[i]) for i in located):
            raise InputError(
                f"{at} {number}: there is data above the header, which is in {rows.counted_in} {numbers[header]}. "
                "Move the header to the top."
            )
    title = [squeezed(cell) for cell in cells[header]]
    body: dict[int, list[Any]] = {}
    units: dict[str, str] = {}
    left_out: dict[str, list[int]] = {"totals": [], "notes": []}
    after_gap = False
    last = next((i for i in range(len(cells) - 1, header, -1) if len(filled(cells[i])) > 1), header)
    for i in range(header + 1, len(cells)):
        row = cells[i] if len(cells[i]) == width else cells[i] + [""] * (width - len(cells[i]))
        is_placed = bool(_DIGIT.search(str(row[located[0]])))
        # Adding up is slow, and many filling stations are called Total, so a long table is tested at its end only.
        if is_placed and i != last and not (len(body) < _SUMMED_WITHIN and _is_total_word(row[0])):
            body[numbers[i]] = row
        elif not (given := filled(row)):
            after_gap = after_gap or i > last
        elif [squeezed(cell) for cell in row[: len(title)]] == title:
            continue
        elif _is_total(row, located, body.values(), f"{at} {numbers[i]}"):
            left_out["totals"].append(numbers[i])
        elif not (is_placed or body or units) and _is_units(given):
            units = {name: unit for name, cell in zip(names, row, strict=True) if (unit := str(cell).strip(" ()[]-–"))}
        elif not is_placed and (
            str(given[0]).startswith("# ") or (len(given) == 1 and (after_gap or _NOTE.match(str(given[0]))))
        ):
            left_out["notes"].append(numbers[i])
        else:
            body[numbers[i]] = row
    for what, found in left_out.items():
        if found:
            caution(INPUT("totals-or-notes-left-out"), f"{at} {some_of(found)}: taken for {what}, and left out.")
    if lines := some_of(number for number in short if number in body):
        caution(INPUT("short-rows"), f"{at} {lines}: it has fewer cells than the header. The last count as empty.")
    if unseen := some_of(sorted(number for number in rows.hidden if number in body)):
        caution(
            INPUT("hidden-rows-read"),
            f"{rows.label}: row {unseen} is hidden or filtered out, and was read like the rest.",
        )
    return names, body, units


def _check_widths(rows: Rows, header: int) -> list[int]:
    """Refuse rows whose cells would land in the wrong columns. Return the lines that stop short."""
    headings, separator = rows.cells[header], rows.separator
    named = max(i for i, name in enumerate(headings) if name.strip()) + 1
    below = zip(rows.numbers[header + 1 :], rows.cells[header + 1 :], strict=True)
    used = {line: row for line, row in below if "".join(row).strip()}
    # Some programs end every row but the header with a separator.
    width = max(len(headings), min(map(len, used.values())) if len(used) > 1 else 0)
    faults = {}
    for line, row in used.items():
        if len(row) > width or "".join(row[len(headings) :]).strip():
            faults[line] = (
                f"it has {len(row)} cells, and the header has {len(headings)}. Put quotes round any cell that holds "
                f"{separator!r}, such as a number with a comma in it."
            )
        elif "\n" in "".join(row) and any(
            part.count(separator) >= max(named - 1, 2) and "(" not in cell[:20]
            for cell in row
            for part in cell.split("\n")[1:]
        ):
            faults[line] = "a quote opens here and swallows the next lines. Close it."
    refuse(rows.label, faults, "line {}".format, "lines")
    return [line for line, row in used.items() if len(row) < named]


def _is_units(cells: list[Any]) -> bool:
    known = [c for c in cells if unit_named(str(c)) or squeezed(c) in {"", "deg", "degrees", "unit", "units"}]
    return not any(is_numeral(cell) and "000" not in str(cell) for cell in cells) and len(known) >= len(cells) / 2


def _is_total_word(cell: Any) -> bool:
    return isinstance(cell, str) and len(cell) < 15 and cell[:1] > "9" and bool(_TOTAL.fullmatch(cell.strip(" :")))


def _is_total(row: list[Any], located: list[int], above: Collection[list[Any]], place: str) -> bool:
    """A filling station may be called Total, so a row that has a place of its own is not left out."""
    words = [cell for cell in filled(row) if not is_numeral(cell)]
    if not (words and _TOTAL.match(str(words[0]))):
        return False
    has_place = any(_DIGIT.search(str(row[i])) for i in located)
    if not has_place and len(words) == 1 and _is_total_word(words[0]):
        return True
    summed = [i for i in range(len(row)) if _is_sum(row[i], (other[i] for other in above))]
    if summed and (not has_place or set(located) <= set(summed)):
        return True
    if summed and _is_total_word(words[0]):
        raise InputError(f"{place}: this looks like a row of totals, but it has coordinates. Remove it, or rename it.")
    return False


def _is_sum(cell: Any, above: Iterable[Any]) -> bool:
    try:
        total, running, parts = float(str(cell).replace(",", ".")), 0.0, 0
        for value in above:
            running += (part := float(str(value).replace(",", ".").strip() or 0))
            parts += part != 0
    except ValueError:
        return False
    return parts > 1 and math.isclose(total, running, rel_tol=1e-4)
