"""Finding the column that holds a field, and the unit that its name gives."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from georisk.findings import InputError
from georisk.tables.column_units import ANY_KIND, INCOMPLETE, SHARE, completes, kinds_of, unit_named, units_beginning
from georisk.tables.headings import heading, named, squeezed

SHAPEFILE_LETTERS = 10

_BRACKETED = re.compile(r"[\s_]*[(\[{](.*)[)\]}]\s*")
_LAST_BRACKET = re.compile(r"[(\[{][^(\[{]*[)\]}]\s*$")


@dataclass(frozen=True)
class Column:
    """``doubt`` says why the unit cannot be told from the name. ``is_cut`` is for a name known by its start."""

    name: Any
    unit: str = ""
    doubt: str = ""
    is_cut: bool = False


def holding(field: str, columns: list[Any], is_quantity: bool, names_are_cut: bool) -> list[Column]:
    """The columns that may hold a field which the study has not mapped."""
    own_kinds = kinds_of(field) if is_quantity else ()
    kinds = own_kinds or (ANY_KIND if is_quantity else SHARE)
    plain = [column for column in named(field, columns) if column == field or not _is_cut(column, field, own_kinds)]
    found, unclear = [Column(column) for column in plain], []
    start = re.compile(r"[\W_]*".join(map(re.escape, field.split("_"))) + r"(?![^\W_])(.*)", re.IGNORECASE | re.DOTALL)
    for column in columns:
        if column in plain:
            continue
        match = start.fullmatch(heading(column))
        rest = match[1] if match else ""
        if unit := unit_named(rest, kinds):
            found.append(_checked_for_cut(column, rest, unit, kinds, names_are_cut))
        elif _is_cut(column, field, own_kinds):
            unclear.append(Column(column, doubt=_cut_doubt(column) if own_kinds else "", is_cut=True))
        elif own_kinds and _has_ten_letters(column) and squeezed(rest) and units_beginning(rest, kinds):
            unclear.append(Column(column, doubt=_cut_doubt(column), is_cut=True))
        elif is_quantity and (bracket := _BRACKETED.fullmatch(rest)):
            doubt = f"'{bracket[1]}' is no unit of {field} that georisk knows" if own_kinds else ""
            unclear.append(Column(column, doubt=doubt))
    if not found and (cut := next((column for column in unclear if column.is_cut), None)):
        # GDAL numbers the later of two names that are the same once cut.
        twin = re.compile(re.escape(heading(cut.name)[:8]) + r"_?\d{1,2}", re.IGNORECASE)
        unclear += [Column(column, doubt=cut.doubt) for column in columns if twin.fullmatch(heading(column))]
    return found or unclear


def mapped(field: str, column: Any, is_quantity: bool, names_are_cut: bool) -> Column:
    """A column that the study names for a field. Its name may be anything, and may still end in a unit."""
    own_kinds = kinds_of(field) if is_quantity else ()
    kinds, name = own_kinds or SHARE, heading(column)
    words = list(re.finditer(r"[^\W_]+|%", name))
    for word in words[1:][-3:]:
        if unit := unit_named(name[word.start() :], kinds):
            return _checked_for_cut(column, name[word.start() :], unit, kinds, names_are_cut)
    if own_kinds and (bracket := _LAST_BRACKET.search(name)):
        return Column(column, doubt=f"'{bracket[0][1:-1]}' is no unit of {field} that georisk knows")
    if own_kinds and _has_ten_letters(column) and (names_are_cut or _is_cut(column, field, own_kinds)):
        return Column(column, doubt=_cut_doubt(column))
    return Column(column)


def agreed_unit(column: Column, kinds: tuple[str, ...], setting: str, row_unit: str, label: str) -> str:
    """The unit of a column's bare numbers, from the layer's setting, a row of units or the column's name."""
    if not (kinds or unit_named(row_unit) or re.search(r"(?i)000|thousand|million|^k$", row_unit)):
        # Words such as "persons" or "text".
        row_unit = ""
    written = {"the units setting": setting, "the row of units": row_unit, "its name": column.unit}
    said = {place: unit_named(text, kinds or ANY_KIND) or text for place, text in written.items() if text}
    first = next((unit for unit in said.values() if unit not in INCOMPLETE), next(iter(said.values()), ""))
    if any(unit != first and not completes(first, unit) for unit in said.values()):
        sources = " but ".join(f"in {unit} by {place}" for place, unit in said.items())
        raise InputError(f"{label}: column '{column.name}' is {sources}. Correct one of them.")
    return first


def look_cut(columns: Iterable[Any]) -> bool:
    """Whether a layer was once a shapefile: no name is over ten letters, and one plainly stops short."""
    names = [heading(column).lower() for column in columns]
    stops_short = re.compile(r".{9}_|.{8}_[bkp]|temperatur|containmen|liquid_hea|probabilit")
    return all(len(name) <= SHAPEFILE_LETTERS for name in names) and any(map(stops_short.fullmatch, names))


def _has_ten_letters(column: object) -> bool:
    return len(heading(column)) == SHAPEFILE_LETTERS


def _is_cut(column: object, field: str, kinds: tuple[str, ...]) -> bool:
    whole = f"{field}_" if kinds else field
    return _has_ten_letters(column) and whole.startswith(re.sub(r"\W", "_", heading(column).lower())) and (
        len(whole) > SHAPEFILE_LETTERS or bool(kinds)
    )  # fmt: skip


def _checked_for_cut(column: Any, ending: str, unit: str, kinds: tuple[str, ...], names_are_cut: bool) -> Column:
    if names_are_cut and _has_ten_letters(column) and units_beginning(ending, kinds) != {unit}:
        return Column(column, doubt=_cut_doubt(column))
    return Column(column, unit)


def _cut_doubt(column: object) -> str:
    return f"a shapefile cuts names to ten letters, so '{heading(column)}' may have lost all or part of its unit"
