"""Tables written as CSV and as workbooks."""

import csv
import errno
import json
import math
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from layer_files import heard, refusal

from georisk.export.files import tables
from georisk.export.files.folder import replacing

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1+1", "\t=1", "{=A1}", "007", "http://a.invalid", "a\r=1"]


def test_no_cell_or_heading_of_a_csv_is_a_formula(tmp_path):
    table = pd.DataFrame({"=id": FORMULAS, "kind": pd.Categorical(FORMULAS), "x": -1.5})
    tables.write_csv(table, tmp_path / "résumé 1.csv")
    with (tmp_path / "résumé 1.csv").open(newline="") as file:
        head, *rows = csv.reader(file)
    assert head == ["'=id", "kind", "x"]
    assert [row[0].removeprefix("'") for row in rows] == [text.replace("\r", "\n") for text in FORMULAS]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row[:2])
    assert {row[2] for row in rows} == {"-1.5"}


def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(tmp_path):
    numbers = pd.DataFrame({"risk": [2.5e-16, math.nan, math.inf], "metres": [12.25, 3, 4], "ok": [True, False, True]})
    tables.write_workbook({"text": pd.DataFrame({"=id": FORMULAS[:-1]}), "numbers": numbers}, tmp_path / "é 1.xlsx")
    book = openpyxl.load_workbook(tmp_path / "é 1.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["text"]["A"]] == [(t, "s") for t in ["=id", *FORMULAS[:-1]]]
    sheet = book["numbers"]
    assert list(sheet.values)[1:] == [(2.5e-16, 12.25, True), (None, 3, False), ("inf", 4, True)]
    assert (sheet["A2"].number_format, sheet["B2"].number_format, sheet.freeze_panes) == ("0.00E+00", "0.00", "A2")


def test_excels_limits_cut_nothing_in_silence(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 3)
    sheets = {
        "rows": pd.DataFrame({"n": range(5)}),
        "a/b" * 20: pd.DataFrame({"t": ["x" * 40_000]}),
        "none": pd.DataFrame(),
    }
    _, said = heard(lambda: tables.write_workbook(sheets, tmp_path / "a.xlsx"))
    read = pd.read_excel(tmp_path / "a.xlsx", sheet_name=None, engine="openpyxl")
    assert list(read) == ["rows", "rows (2)", "rows (3)", ("a_b" * 20)[:31], "none"]
    assert pd.concat(list(read.values())[:3])["n"].tolist() == [0, 1, 2, 3, 4]
    assert all(text in said for text in ("'rows (3)'", "'a_ba_b", "32,767"))


@pytest.mark.parametrize("write", [tables.write_csv, lambda table, path: tables.write_workbook({"a": table}, path)])
def test_a_full_disk_is_a_clear_error(tmp_path, monkeypatch, write):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def save():
        with replacing(tmp_path, ["a"]) as staging:
            write(pd.DataFrame({"n": [1]}), staging / "a")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert "No space left" in refusal(save)
    assert list(tmp_path.iterdir()) == []


def test_a_locked_file_is_named(tmp_path, monkeypatch):
    def save():
        with replacing(tmp_path, names) as staging:
            for name in names:
                (staging / name).write_text(json.dumps({"georisk_version": "1", "files": names}))

    def move(source, target):
        if "receptors.csv" in source.name:
            raise PermissionError(errno.EACCES, "In use", str(source))
        return source.rename(target)

    names = ["receptors.csv", "summary.json"]
    save()
    monkeypatch.setattr(Path, "replace", move)
    assert "(receptors.csv: In use). Earlier results were kept. " in refusal(save)
    assert sorted(file.name for file in tmp_path.iterdir()) == names
