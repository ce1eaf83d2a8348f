"""The names of columns, matched whatever their case, spaces and punctuation."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any

_TWIN = re.compile(r" #\d+$")


def squeezed(text: object) -> str:
    """Letters, digits and % alone, in lower case."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", str(text).replace("º", "°"))).casefold()


def heading(column: object) -> str:
    """A column's name without padding, or the number that tells it from another of the same name."""
    return _TWIN.sub("", unicodedata.normalize("NFKC", str(column).replace("º", "°"))).strip(" \t\n\ufeff\u200b")


def named(wanted: str, columns: Iterable[Any]) -> list[Any]:
    """Those with exactly this name, or else in any case, or else with any spaces and punctuation."""
    columns = list(columns)
    if wanted in columns:
        return [wanted]
    alike = [column for column in columns if heading(column).casefold() == wanted.casefold()]
    key = squeezed(wanted)
    return alike or [column for column in columns if key and squeezed(heading(column)) == key]


def distinct_names(row: Iterable[Any]) -> list[str]:
    """Columns with the same name are numbered, so that neither hides the other."""
    names = [" ".join(str(cell).split()) or f"column {i + 1}" for i, cell in enumerate(row)]
    counts, seen = Counter(name.casefold() for name in names), Counter[str]()
    for i, name in enumerate(names):
        if counts[name.casefold()] > 1:
            seen[name.casefold()] += 1
            names[i] = f"{heading(name)} #{seen[name.casefold()]}"
    return names
