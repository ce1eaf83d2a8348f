"""The files of a run, and the safety of what was in the folder before."""

import csv
import json
import signal
from pathlib import Path

import pyogrio
import pytest
import shapely
import sites
from sites import circle, incident, study

import georisk
from georisk.export import saving

SMALL = {"cell_size": 10}


@pytest.fixture(scope="module")
def two_results():
    town = sites.layer([shapely.box(0, 0, 50, 50), shapely.Point(9, 9)], people=[10, 1])
    return [sites.run(study(incident(circle(radius)), grid=SMALL), population=town) for radius in (40, 90)]


def contents(folder):
    return {path.name: path.read_bytes() if path.is_file() else "folder" for path in folder.iterdir()}


def test_init_then_run_writes_every_file(tmp_path, command):
    folder = tmp_path / "mon étude"
    assert command("init", folder)[0] == 0
    code, output, _ = command("run", folder / "study.yaml", "-o", folder / "out")
    assert code == 0
    assert str(folder / "out" / "map.html") in output
    summary = json.loads((folder / "out" / "summary.json").read_text())
    assert set(contents(folder / "out")) == set(summary["files"])
    assert {"contours", "effect_zones", "releases"} <= set(pyogrio.list_layers(folder / "out" / "results.gpkg")[:, 0])
    assert (folder / "out" / "receptors.csv").read_text().startswith("id,individual_risk\n")
    assert (folder / "out" / "fn_curve.csv").read_text().startswith("fatalities,frequency\n")


def test_init_never_replaces_a_users_file(tmp_path, command):
    (tmp_path / "study.yaml").write_text("mine")
    assert command("init", tmp_path)[0] == 2
    assert contents(tmp_path) == {"study.yaml": b"mine"}
    assert "Did you mean 'column'?" in command("init", tmp_path, "--example", "colum")[2]


def test_a_result_with_no_risk_at_all_is_still_whole(tmp_path):
    sites.run(study(incident(circle(50), frequency=0), grid=SMALL)).save(tmp_path)
    assert json.loads((tmp_path / "contours.geojson").read_text())["features"] == []
    assert (tmp_path / "fn_curve.csv").read_text() == "fatalities,frequency\n"
    assert "not assessed" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_second_run_replaces_only_its_own_files(tmp_path, two_results):
    two_results[0].save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    two_results[1].save(tmp_path)
    after = contents(tmp_path)
    assert set(after) == set(before)
    assert after["notes.txt"] == b"mine"
    assert after["fn_curve.csv"] != before["fn_curve.csv"]


@pytest.mark.parametrize("name", ["receptors.csv", "summary.json"])
def test_a_users_file_with_a_results_name_stops_the_run(tmp_path, two_results, name):
    (tmp_path / name).write_text('{"files": ["receptors.csv"]}')
    before = contents(tmp_path)
    with pytest.raises(georisk.InputError, match=name):
        two_results[0].save(tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("failure", "seen"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "Full"), georisk.InputError)]
)
def test_a_failure_while_writing_leaves_earlier_results_whole(tmp_path, two_results, monkeypatch, failure, seen):
    def fail(*_):
        raise failure

    two_results[0].save(tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(saving, "write_report", fail)
    with pytest.raises(seen):
        two_results[1].save(tmp_path)
    assert contents(tmp_path) == before


def test_a_full_disk_in_a_worker_is_a_clear_error(tmp_path, two_results, monkeypatch):
    def full(_, path):
        raise OSError(28, "No space left", str(path))

    monkeypatch.setenv("GEORISK_WORKERS", "2")
    monkeypatch.setattr(saving, "write_results_workbook", full)
    with pytest.raises(georisk.InputError, match=r"results\.xlsx: No space left"):
        two_results[0].save(tmp_path)
    assert contents(tmp_path) == {}


def on_nth_move(monkeypatch, number, action):
    moves, replace = [], Path.replace

    def counted(source, target):
        moves.append(source)
        if len(moves) == number:
            action()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", counted)


@pytest.mark.parametrize("move", [1, 6, 15])
def test_a_locked_file_undoes_the_whole_swap(tmp_path, two_results, monkeypatch, move):
    def locked():
        raise PermissionError(13, "In use")

    two_results[0].save(tmp_path)
    before = contents(tmp_path)
    on_nth_move(monkeypatch, move, locked)
    with pytest.raises(georisk.InputError, match="Earlier results were kept"):
        two_results[1].save(tmp_path)
    assert contents(tmp_path) == before


@pytest.fixture
def ctrl_c_interrupts():
    """A process started in the background inherits an order to ignore it."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("ctrl_c_interrupts")
def test_ctrl_c_during_the_swap_leaves_one_whole_run(tmp_path, two_results, monkeypatch):
    runs = [contents(result.save(tmp_path)) for result in two_results]
    on_nth_move(monkeypatch, 12, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        two_results[0].save(tmp_path)
    after = contents(tmp_path)
    assert set(after) == set(runs[0])
    assert (after["fn_curve.csv"], after["summary.json"]) in [
        (run["fn_curve.csv"], run["summary.json"]) for run in runs
    ]


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    receptors = sites.layer(shapely.points([(5, 5), (6, 6)]), id=["=1+1", "école"])
    sites.run(study(incident(circle(50)), grid=SMALL), receptors=receptors).save(tmp_path)
    assert (tmp_path / "receptors.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "receptors.csv").open(encoding="utf-8-sig") as file:
        assert [row["id"] for row in csv.DictReader(file)] == ["'=1+1", "école"]


def test_progress_counts_up_to_the_number_of_cases():
    calls = []
    sites.run(
        study(incident(circle(5)), incident(circle(9), id="b"), grid=SMALL), progress=lambda *call: calls.append(call)
    )
    assert calls == [(0, 2), (1, 2), (2, 2)]


@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_warning_raised_while_saving_is_recorded_and_shown(tmp_path, command, monkeypatch, workers):
    monkeypatch.setenv("GEORISK_WORKERS", workers)
    receptors = sites.points(**{"x" * 40_000: (5, 5)})
    path = sites.written(tmp_path, study(incident(circle(50)), grid=SMALL), receptors=receptors)
    assert "was cut to Excel's" in command("run", path, "-o", tmp_path / "out")[2]
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert len(summary["findings"]) == len(summary["warnings"])
    finding = summary["findings"][-1]
    assert (finding["code"], finding["severity"], finding["message"]) == (
        "cell-text-cut",
        "input",
        summary["warnings"][-1],
    )
    with pytest.warns(georisk.ModelWarning, match="was cut to Excel's"):
        georisk.run(path).save(tmp_path / "out")
