"""Text tables and workbooks as layers. The header is the first row that names the coordinates."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from georisk.findings import INPUT, InputError, caution, some_of
from georisk.gis.formats import contents
from georisk.gis.formats.contents import Contents, sidecar
from georisk.gis.formats.coordinates import coordinate_columns, no_geometry, with_shapes
from georisk.gis.layers.table import Provenance
from georisk.gis.shapes import local_crs
from georisk.study.layer import LayerSpec
from georisk.tables.delimited import likeliest_separator, split_rows
from georisk.tables.headings import distinct_names, named
from georisk.tables.rows import HEADER_WITHIN, MOST_CELLS, Rows, filled, records_of
from georisk.textfiles import check_count, read_text

_EXCEL_MADE = re.compile(r"\d{1,2}[-. ](?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)|\d[.,]\d+E\+\d\d")


def read_delimited(path: Path, spec: LayerSpec, label: str) -> Contents:
    def merit(start: Rows) -> tuple[bool, int]:
        header = _header(start.cells, spec)
        return (False, max(map(len, start.cells), default=0)) if header is None else (True, len(start.cells[header]))

    if spec.layer not in (None, path.stem):
        raise InputError(f"{label}: it has no layer '{spec.layer}'. A text table holds one layer, so remove that key.")
    text = read_text(path, spec.encoding)
    check_count(label, text.count("\n") - HEADER_WITHIN, contents.MOST_FEATURES, "lines")
    separator = likeliest_separator(text, label, merit)
    if not re.search(r"(?i)POLYGON|LINESTRING", text[:1_000_000]):
        check_count(label, text.count(separator), MOST_CELLS, "cells")
    result = _features(split_rows(text, separator, label), spec)
    if result.crs is None and not (spec.crs or spec.origin) and (definition := sidecar(path, ".prj")):
        try:
            result.crs = local_crs(read_text(definition, most_bytes=1_000_000))
        except InputError:
            result.provenance.no_crs = f"its .prj file cannot be read, so {result.provenance.no_crs}"
    return result


def read_workbook(path: Path, spec: LayerSpec, label: str) -> tuple[Contents, str]:
    """The sheet that ``layer`` names, or the only one with coordinates; and a label that names the sheet."""
    from georisk.tables.workbooks import read_sheet

    rows = read_sheet(path, spec.layer, label, partial(_header, spec=spec))
    return _features(rows, spec), rows.label


def _header(rows: Sequence[Sequence[Any]], spec: LayerSpec) -> int | None:
    top = enumerate(rows[:HEADER_WITHIN])
    return next((i for i, row in top if coordinate_columns(distinct_names(row), spec)), None)


def _features(rows: Rows, spec: LayerSpec) -> Contents:
    header, label = _header(rows.cells, spec), rows.label
    if header is None:
        if widest := max(map(filled, rows.cells[:HEADER_WITHIN]), key=len, default=[]):
            raise no_geometry(label, widest, spec)
        raise InputError(f"{label}: the file is empty, so the layer has no features. Export it again.")
    names, records, row_units = records_of(rows, header, lambda names: coordinate_columns(names, spec).values())
    table = pd.DataFrame(list(records.values()), columns=names, dtype=object)
    for column in named(spec.fields.get("id", "id"), names):
        if odd := [cell for cell in table[column].tolist() if isinstance(cell, str) and _EXCEL_MADE.fullmatch(cell)]:
            caution(
                INPUT("ids-changed-by-excel"),
                f"{label}: these ids look as if Excel has changed them into dates or numbers: {some_of(odd)}.",
            )
    provenance = Provenance(rows.counted_in, list(records), separator=rows.separator, row_units=row_units)
    return with_shapes(table, provenance, spec, label)
