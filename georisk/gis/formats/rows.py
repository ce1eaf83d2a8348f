"""From the rows of a sheet or a text table to features: finding the header, and what is not data."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import pandas as pd

from georisk.findings import INPUT, InputError, caution, some_of
from georisk.gis.formats import contents
from georisk.gis.formats.contents import Contents, check_count
from georisk.gis.formats.coordinates import coordinate_columns, no_geometry, with_shapes
from georisk.gis.layers.column_units import squeezed, unit_named
from georisk.gis.layers.columns import heading, named
from georisk.gis.layers.numerals import is_numeral
from georisk.gis.layers.table import Provenance
from georisk.study.layer import LayerSpec

HEADER_WITHIN = 100

_SUMMED_WITHIN = 5000
_TOTAL = re.compile(
    r"(?i)\W*(grand |sub-? ?)?(totals?|sum|totaal|totale|totalt|summe|summa|gesamt|insgesamt|somme|suma|razem|yhteensä"
    r"|celkem|итого|всего|合计|合計|합계)\b"
)
_DIGIT = re.compile(r"\d")
_NOTE = re.compile(r"(?i)\s*(#|\*|```|//|(notes?|sources?)\b)")
_EXCEL_MADE = re.compile(r"\d{1,2}[-. ](?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)|\d[.,]\d+E\+\d\d")


def header_row(rows: Sequence[Sequence[Any]], spec: LayerSpec) -> int | None:
    """The first row that names the coordinates. Titles and other text may stand above it."""
    return next((i for i, row in enumerate(rows[:HEADER_WITHIN]) if coordinate_columns(_names(row), spec)), None)


def from_rows(
    rows: Sequence[list[Any]], numbers: list[int], counted_in: str, spec: LayerSpec, label: str, separator: str = ""
) -> Contents:
    header = header_row(rows, spec)
    if header is None:
        widest = max(rows[:HEADER_WITHIN], key=lambda row: len(_filled(row)), default=[])
        if not _filled(widest):
            raise InputError(f"{label}: the file is empty, so the layer has no features. Export it again.")
        raise no_geometry(label, _filled(widest), spec)
    width = max(map(len, rows[header:]))
    check_count(label, width * len(rows), contents.MOST_CELLS, "cells")
    names = _names([*rows[header], *[""] * (width - len(rows[header]))])
    located = [names.index(name) for name in coordinate_columns(names, spec)]
    for number, row in zip(numbers, rows[:header], strict=False):
        if len(located) > 1 and all(i < len(row) and is_numeral(row[i]) for i in located):
            raise InputError(
                f"{label}, {counted_in} {number}: there is data above the header, which is in {counted_in} "
                f"{numbers[header]}. Move the header to the top."
            )
    provenance = Provenance(counted_in, separator=separator)
    title = [squeezed(cell) for cell in rows[header]]
    body: dict[int, list[Any]] = {}
    left_out: dict[str, list[int]] = {"totals": [], "notes": []}
    after_gap = False
    last = next((i for i in range(len(rows) - 1, header, -1) if len(_filled(rows[i])) > 1), header)
    for i in range(header + 1, len(rows)):
        row = rows[i] + [""] * (width - len(rows[i]))
        is_placed = bool(_DIGIT.search(str(row[located[0]])))
        # Adding up is slow, and many filling stations are called Total, so a long table is tested at its end only.
        if is_placed and i != last and not (_is_total_word(row[0]) and len(body) < _SUMMED_WITHIN):
            body[numbers[i]] = row
        elif not (filled := _filled(row)):
            after_gap = after_gap or i > last
        elif [squeezed(cell) for cell in row[: len(title)]] == title:
            continue
        elif _is_total(row, located, body.values(), f"{label}, {counted_in} {numbers[i]}"):
            left_out["totals"].append(numbers[i])
        elif not (is_placed or body or provenance.row_units) and _is_units(filled):
            units = {name: str(cell).strip(" ()[]-–") for name, cell in zip(names, row, strict=True)}
            provenance.row_units = {name: unit for name, unit in units.items() if unit}
        elif not is_placed and (
            str(filled[0]).startswith("# ") or (len(filled) == 1 and (after_gap or _NOTE.match(str(filled[0]))))
        ):
            left_out["notes"].append(numbers[i])
        else:
            body[numbers[i]] = row
    for what, found in left_out.items():
        if found:
            caution(
                INPUT("totals-or-notes-left-out"),
                f"{label}, {counted_in} {some_of(found)}: taken for {what}, and left out.",
            )
    provenance.numbers = list(body)
    table = pd.DataFrame(list(body.values()), columns=names, dtype=object)
    for column in named(spec.fields.get("id", "id"), names):
        if odd := [cell for cell in table[column] if isinstance(cell, str) and _EXCEL_MADE.fullmatch(cell)]:
            caution(
                INPUT("ids-changed-by-excel"),
                f"{label}: these ids look as if Excel has changed them into dates or numbers: {some_of(odd)}.",
            )
    return with_shapes(table, provenance, spec, label)


def _filled(row: Sequence[Any]) -> list[Any]:
    return [cell for cell in row if not isinstance(cell, str) or cell.strip()]


def _names(row: Sequence[Any]) -> list[str]:
    """Columns with the same name are numbered, so that neither hides the other."""
    names = [" ".join(str(cell).split()) or f"column {i + 1}" for i, cell in enumerate(row)]
    counts, seen = Counter(name.casefold() for name in names), Counter[str]()
    for i, name in enumerate(names):
        if counts[name.casefold()] > 1:
            seen[name.casefold()] += 1
            names[i] = f"{heading(name)} #{seen[name.casefold()]}"
    return names


def _is_units(filled: list[Any]) -> bool:
    known = [
        cell for cell in filled if unit_named(str(cell)) or squeezed(cell) in {"", "deg", "degrees", "unit", "units"}
    ]
    return not any(is_numeral(cell) and "000" not in str(cell) for cell in filled) and len(known) >= len(filled) / 2


def _is_total_word(cell: Any) -> bool:
    return isinstance(cell, str) and len(cell) < 15 and cell[:1] > "9" and bool(_TOTAL.fullmatch(cell.strip(" :")))


def _is_total(row: list[Any], located: list[int], above: Collection[list[Any]], place: str) -> bool:
    """A filling station may be called Total, so a row that has a place of its own is not left out."""
    words = [cell for cell in _filled(row) if not is_numeral(cell)]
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
