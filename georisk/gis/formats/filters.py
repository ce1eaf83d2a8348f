"""A layer's ``where``: a condition on its columns, and no other SQL."""

import re
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.findings import InputError, suggestion
from georisk.gis.formats.contents import Contents
from georisk.tables.headings import named
from georisk.tables.numerals import Mark, Numerals

LONGEST = 20_000

_TOKEN = re.compile(
    r"""\s+|'(?:[^']|'')*'|"(?:[^"]|"")*"|\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+|\w+|<=|>=|<>|!=|\|\||-(?!-)|/(?!\*)|[=<>+*%(),]"""
)
_KEYWORDS = {"and", "or", "not", "in", "is", "null", "like", "ilike", "between", "escape", "true", "false", "as"}
_FUNCTIONS = {"lower", "upper", "trim", "substr", "length", "abs", "round", "coalesce", "cast", "character"}
_TYPES = {"integer", "float", "real", "numeric", "text", "character"}
EXAMPLE = "Write a condition on the layer's columns, like use = 'school' and people > 10."


def tokens_of(where: str, label: str) -> list[str]:
    """Refuses subqueries, comments and all but a few plain functions, some of which could open files or never end."""
    if len(where) > LONGEST:
        raise InputError(f"{label}: where is longer than {LONGEST:,} characters. Select by a column that marks them.")
    tokens: list[str] = []
    position = depth = 0
    while position < len(where):
        match = _TOKEN.match(where, position)
        depth += {"(": 1, ")": -1}.get(match[0], 0) if match else 0
        if match is None or depth < 0 or match[0].lower() in {"select", "with", "union", "values", "from"}:
            raise InputError(f"{label}: where cannot hold {where[position : position + 20]!r}. {EXAMPLE}")
        if match[0] == "(" and tokens and _is_name(tokens[-1]) and tokens[-1].lower() not in _FUNCTIONS:
            raise InputError(f"{label}: where cannot call the function {tokens[-1]}. {EXAMPLE}")
        tokens += [] if match[0].isspace() else [match[0]]
        position = match.end()
    return tokens


def with_columns(where: str, columns: list[str], label: str) -> tuple[list[str], dict[int, str]]:
    """The tokens, and the column that each name among them stands for."""
    tokens, used = tokens_of(where, label), {}
    for i, token in enumerate(tokens):
        is_type = token.lower() in _TYPES and i > 0 and tokens[i - 1].lower() == "as"
        if _is_name(token) and tokens[i + 1 : i + 2] != ["("] and not is_type:
            name = token[1:-1].replace('""', '"') if token[0] == '"' else token
            # SQLite would take a misspelt name in double quotes for text, and match all or nothing.
            if len(found := named(name, columns)) != 1:
                raise InputError(
                    f"{label}: where names '{name}', which is not one column. {suggestion(name, columns)} "
                    "Put text in single quotes."
                )
            used[i] = found[0]
    return tokens, used


def matching(contents: Contents, where: str, label: str, decimal: Mark | None) -> Array:
    """Which rows meet the condition. Text compares in any case, and numbers saved as text compare as numbers."""
    table = contents.table
    has_fid = bool(named("fid", table.columns))
    table = table if has_fid else table.assign(fid=np.arange(len(table)))
    tokens, used = with_columns(where, list(table.columns), label)
    slots = {column: f"c{i}" for i, column in enumerate(dict.fromkeys(used.values()))}
    words = [
        slots[used[i]] if i in used else "like" if word.lower() == "ilike" else word for i, word in enumerate(tokens)
    ]
    numerals = Numerals(label, lambda: (table[c].tolist() for c in table), decimal, contents.provenance.separator)
    as_text = {used[i] for i in used if _meets_text(tokens, i)}
    cells = [_comparable(table[column], None if column in as_text else numerals, label) for column in slots]
    declared = "".join(f", {slot} {'TEXT' if c in as_text else 'NUMERIC'} COLLATE NOCASE" for c, slot in slots.items())
    wanted = np.zeros(len(table), dtype=bool)
    with closing(sqlite3.connect(":memory:")) as database:
        try:
            database.execute(f"CREATE TABLE t (n{declared})")
            rows = zip(range(len(table)), *cells, strict=True)
            database.executemany(f"INSERT INTO t VALUES (?{', ?' * len(slots)})", rows)
            wanted[[row for (row,) in database.execute(f"SELECT n FROM t WHERE ({' '.join(words)})")]] = True
        except (sqlite3.Error, OverflowError) as error:
            raise InputError(f"{label}: where cannot be understood ({error}). {EXAMPLE}") from None
    return wanted


def _is_name(token: str) -> bool:
    return token[0] == '"' or ((token[0].isalpha() or token[0] == "_") and token.lower() not in _KEYWORDS)


def _meets_text(tokens: list[str], i: int) -> bool:
    """Whether a column is compared with quoted text, in which case 007 is not 7."""
    operators = {"=", "<>", "!=", "not", "in", "like", "ilike", "("}
    return next((token for token in tokens[i + 1 :] if token.lower() not in operators), " ")[0] == "'"


def _comparable(column: pd.Series, numerals: Numerals | None, label: str) -> list[object]:
    cells = column.astype(object).where(column.notna(), None).tolist()
    plain = numerals.reader(column.name, cells) if numerals else str

    def comparable(cell: object) -> object:
        if isinstance(cell, str):
            return plain(cell).strip() or None
        if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
            return int(cell)
        return cell if cell is None or isinstance(cell, int | float) else str(cell)

    try:
        return [comparable(cell) for cell in cells]
    except InputError as error:
        raise InputError(f"{label}, column '{column.name}': {error}") from None
