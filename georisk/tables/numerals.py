"""Numbers saved as text: with a decimal comma, with marks between the thousands, or in degrees and minutes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, Literal, TypeAlias

from georisk.findings import INPUT, InputError, caution
from georisk.tables.column_units import unit_named

Mark: TypeAlias = Literal["point", "comma"]

_NUMERAL = re.compile(r"([-+]?)([.,]?\d(?:[\d.,'’]| (?=\d{3}(?!\d)))*)([eE][-+]?\d+)?\s*(\D.*)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FORMS: dict[Mark, re.Pattern[str]] = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}([,'’ ])\d{3}(\2\d{3})*)(\.\d*)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}([.'’ ])\d{3}(\2\d{3})*)(,\d+)?"),
}
_WITHOUT_MARKS = {"point": str.maketrans("", "", ",'’ "), "comma": str.maketrans(",", ".", ".'’ ")}
_PLAIN = re.compile(r"-?\d+(\.(\d{1,2}|\d{4,}))?", re.ASCII)
_PART = r"\d+(?:[.,]\d+)?(?:[eE][-+]\d\d?)?"
_SECONDS = rf"""(?:({_PART})\s*(?:["\u2033”]|'')?)?"""
_MINUTES = rf"(?:({_PART})\s*(?:['\u2032’: ]\s*{_SECONDS})?)?"
_SEXAGESIMAL = re.compile(rf"([NSEW+-]?)\s*({_PART})\s*(?:[°º:d ]\s*{_MINUTES})?\s*([NSEW]?)")
_SAMPLE = 5000


class Numerals:
    """How one file writes numbers.

    Only "1,234" and "1.234" are ever in doubt. The layer's ``decimal`` setting settles them, or else the other numbers
    of their column, or else those of the file. ``separator`` is empty for a file that is not delimited text.
    """

    def __init__(
        self,
        label: str,
        columns: Callable[[], Iterable[Iterable[Any]]],
        decimal: Mark | None = None,
        separator: str = "",
    ) -> None:
        self._label, self._columns, self._decimal, self._separator = label, columns, decimal, separator

    def reader(self, column: object, cells: list[Any], has_thousands: bool = True) -> Callable[[str], str]:
        """A function that writes a cell of this column with a decimal point alone, and leaves other text as it is."""
        settled: dict[str, Mark] = {}

        def mark_of(digits: str) -> Mark:
            if not has_thousands:
                return _mark_in(digits)
            if digits[-4] not in settled:
                settled[digits[-4]] = self._decimal or self._settle(column, cells, digits)
            return settled[digits[-4]]

        def plain(cell: str) -> str:
            found = None if _PLAIN.fullmatch(cell) else number_and_unit(cell, mark_of)
            return " ".join(found).strip() if found else cell

        return plain

    @cached_property
    def _marks_in_file(self) -> set[Mark]:
        return {mark for cells in self._columns() for mark in marks_in(cells)}

    def _settle(self, column: object, cells: list[Any], digits: str) -> Mark:
        if len(own := marks_in(cells)) == 1:
            return next(iter(own))
        others = self._marks_in_file
        if "," in digits:
            if others == {"comma"} or (others == {"point"} and self._separator == ","):
                return next(iter(others))
        elif "comma" not in others and (others or self._separator != ";"):
            # Whole numbers such as 850 beside 1.234 are what a column with thousands points looks like.
            if self._separator == ";" or any(re.fullmatch(r"\d{3}(\.0)?", str(cell).strip()) for cell in cells):
                caution(
                    INPUT("decimal-point-guessed"),
                    f"{self._label}, column '{column}': the point in {digits} was read as a decimal point. If it marks "
                    "thousands, set decimal: comma on the layer; if not, decimal: point ends this warning.",
                )
            return "point"
        raise InputError(
            f"'{digits}' has a {'comma' if ',' in digits else 'point'} that may mark decimals or thousands. "
            "Say how this file writes decimals, with decimal: comma or decimal: point on the layer."
        )


def number_and_unit(
    cell: str, mark_of: Callable[[str], Mark], unit_of: Callable[[str], object] = unit_named
) -> tuple[str, str] | None:
    """The number with a decimal point alone, and any unit. ``mark_of`` gives the decimal mark of digits in doubt."""
    if (match := _parsed(cell, unit_of)) is None:
        return None
    sign, digits, exponent, unit = match.groups("")
    if _EITHER.fullmatch(digits):
        mark = _mark_in(digits) if exponent else mark_of(digits)
    else:
        mark = _mark_shown(digits) or "point"
    return (sign + digits.translate(_WITHOUT_MARKS[mark]) + exponent, unit) if _FORMS[mark].fullmatch(digits) else None


def degrees_and_side(text: str) -> tuple[float, str] | None:
    """A coordinate like 51,885 or 51°53'06"N, with south and west negative; and its letter, if it has one."""
    match = _SEXAGESIMAL.fullmatch(" ".join(text.replace("−", "-").split()))
    if not match or (match[1] and match[5] and match[1] + match[5] not in {"-N", "-E", "+N", "+E", "+S", "+W"}):
        return None
    degrees, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0")[1:4])
    if max(minutes, seconds) >= 60 or (match[3] and not degrees.is_integer()):
        return None
    sign = -1 if {match[1], match[5]} & {"-", "S", "W"} else 1
    return sign * (degrees + minutes / 60 + seconds / 3600), match[5] or match[1].strip("+-")


def is_numeral(cell: object) -> bool:
    return _parsed(cell) is not None if isinstance(cell, str) else type(cell) in (int, float)


def _parsed(cell: str, unit_of: Callable[[str], object] = unit_named) -> re.Match[str] | None:
    if not cell.isascii():
        # Superscripts are kept: 10² is not 102.
        cell = "".join(c if c in "²³¹⁰⁴⁵⁶⁷⁸⁹º" else unicodedata.normalize("NFKC", c) for c in cell)
        cell = re.sub("^–|−", "-", cell.strip())
    match = _NUMERAL.fullmatch(cell.strip())
    return match if match and (not match[4] or (match[4][0] not in "-_" and unit_of(match[4]))) else None


def _mark_in(digits: str) -> Mark:
    return "comma" if "," in digits else "point"


def _mark_shown(digits: str) -> Mark | None:
    marks = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
    return marks[0] if len(marks) == 1 else None


def marks_in(cells: Iterable[Any]) -> Counter[Mark]:
    """How often each decimal mark is shown by a number that is not in doubt."""
    marks, seen = Counter[Mark](), 0
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            if (match := _parsed(cell)) and (mark := _mark_shown(match[2])):
                marks[mark] += 1
            if (seen := seen + 1) == _SAMPLE:
                break
    return marks
