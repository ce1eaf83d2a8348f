"""CSV, and text with other separators."""

import csv
import io
import itertools
import re
from pathlib import Path

from georisk.findings import INPUT, InputError, caution, some_of
from georisk.gis.formats import contents
from georisk.gis.formats.contents import Contents, check_count
from georisk.gis.formats.gdal import sidecar
from georisk.gis.formats.rows import HEADER_WITHIN, from_rows, header_row
from georisk.gis.shapes import local_crs
from georisk.study.layer import LayerSpec
from georisk.textfiles import read_text

_SEPARATORS = ",;\t|"
_LONGEST_CELL = 100_000_000


def read_delimited(path: Path, spec: LayerSpec, label: str) -> Contents:
    if spec.layer not in (None, path.stem):
        raise InputError(f"{label}: it has no layer '{spec.layer}'. A text table holds one layer, so remove that key.")
    text = read_text(path, spec.encoding)
    check_count(label, text.count("\n") - HEADER_WITHIN, contents.MOST_FEATURES, "lines")
    # A polygon in WKT is longer than the module allows by default.
    usual_limit = csv.field_size_limit(_LONGEST_CELL)
    try:
        separator = _separator(text, spec)
        if not re.search(r"(?i)POLYGON|LINESTRING", text[:1_000_000]):
            check_count(label, text.count(separator), contents.MOST_CELLS, "cells")
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows, lines, last_line = [], [], 0
        for row in reader:
            rows.append(row)
            lines.append(last_line + 1)
            last_line = reader.line_num
    except csv.Error as error:
        raise InputError(f"{label}: it cannot be read as a table: {error}. Save it again as CSV.") from None
    finally:
        csv.field_size_limit(usual_limit)
    header = header_row(rows, spec)
    short = set() if header is None else _check_widths(rows[header:], lines[header:], separator, label)
    result = from_rows(rows, lines, "line", spec, label, separator)
    if read_short := sorted(short.intersection(result.provenance.numbers or ())):
        caution(
            INPUT("short-rows"),
            f"{label}, line {some_of(read_short)}: it has fewer cells than the header. The last count as empty.",
        )
    if result.crs is None and not (spec.crs or spec.origin) and (definition := sidecar(path, ".prj")):
        try:
            result.crs = local_crs(read_text(definition, most_bytes=1_000_000))
        except InputError:
            result.provenance.no_crs = f"its .prj file cannot be read, so {result.provenance.no_crs}"
    return result


def _separator(text: str, spec: LayerSpec) -> str:
    """The one with which a header with coordinates appears; failing that, the one that gives most columns."""
    if told := re.match(r'(?i)"?sep=([^"\n])', text):
        return told[1]

    def merit(separator: str) -> tuple[bool, int]:
        reader = csv.reader(io.StringIO(text[:1_000_000]), delimiter=separator, skipinitialspace=True)
        rows = list(itertools.islice(reader, HEADER_WITHIN))
        header = header_row(rows, spec)
        return (False, max(map(len, rows), default=0)) if header is None else (True, len(rows[header]))

    return max(_SEPARATORS, key=merit)


def _check_widths(rows: list[list[str]], lines: list[int], separator: str, label: str) -> set[int]:
    """Refuse rows whose cells would land in the wrong columns. Return the lines that stop short."""
    named = max(i for i, name in enumerate(rows[0]) if name.strip()) + 1
    filled = [(line, row) for line, row in zip(lines[1:], rows[1:], strict=True) if "".join(row).strip()]
    # Some programs end every row but the header with a separator.
    width = max(len(rows[0]), min((len(row) for _, row in filled), default=0) if len(filled) > 1 else 0)
    problems = []
    for line, row in filled:
        if len(row) > width or "".join(row[len(rows[0]) :]).strip():
            problems.append(
                f"{label}, line {line}: it has {len(row)} cells, and the header has {len(rows[0])}. Put quotes round "
                f"any cell that holds {separator!r}, such as a number with a comma in it."
            )
        elif "\n" in "".join(row) and any(
            part.count(separator) >= max(named - 1, 2) and "(" not in cell[:20]
            for cell in row
            for part in cell.split("\n")[1:]
        ):
            problems.append(f"{label}, line {line}: a quote opens here and swallows the next lines. Close it.")
    if problems:
        more = [f"{label}: {len(problems) - 20} more lines have faults like these."] if len(problems) > 20 else []
        raise InputError(*problems[:20], *more)
    return {line for line, row in filled if len(row) < named}
