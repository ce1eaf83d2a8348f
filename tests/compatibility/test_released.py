"""Studies, result folders and a program from release 0.1.0 still work."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import program
import pytest

import georisk

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "released.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    return tmp_path_factory.mktemp("released") / "work"


@pytest.fixture(scope="module")
def today(work):
    return program.record(work)


@pytest.fixture
def saved(tmp_path):
    with zipfile.ZipFile(HERE / "results.zip") as archive:
        archive.extractall(tmp_path / "released")
    return tmp_path / "released"


def test_every_call_and_flag_is_still_taken_in_its_order_with_its_default():
    signatures = program.signatures()
    for name, released in RELEASED["signatures"].items():
        assert [each for each in signatures[name] if each in released] == released, name
        added = [each for each in signatures[name] if each not in released]
        assert not [each for each in added if each[2] == "required" and not each[1].startswith("VAR")], name
        by_position = [each for each in released if each[1].startswith("POSITIONAL")]
        assert signatures[name][: len(by_position)] == by_position, name


def test_every_name_file_column_and_field_is_still_there(today):
    lost = {key: set(names) - set(today["names"].get(key, ())) for key, names in RELEASED["names"].items()}
    assert {key: names for key, names in lost.items() if names or key not in today["names"]} == {}


def test_the_figures_agree_within_a_few_per_cent(today):
    assert today["figures"] == pytest.approx(RELEASED["figures"], rel=0.04, abs=0)


@pytest.mark.usefixtures("today")
def test_a_released_folder_compares_with_todays_and_shows_next_to_no_change(saved, work, tmp_path):
    found = georisk.compare(saved, work / "results")
    assert found.summary["figures"]["expected_fatalities_per_year"]["ratio"] == pytest.approx(1, abs=0.04)
    assert found.tables["verdict_changes"].empty
    assert (
        np.nansum(np.abs(found.difference)) * found.transform.a**2 < 0.01 * RELEASED["figures"]["risk over the ground"]
    )
    assert (found.save(tmp_path / "comparison") / "comparison.html").is_file()


def test_a_released_folder_gives_a_profile_and_is_replaced_by_a_new_run(saved, tmp_path):
    profile = georisk.risk_profile(saved, ["drum", "house"])
    assert profile["individual_risk"].iloc[-1] == pytest.approx(RELEASED["figures"]["house"], rel=0.04)
    (saved / "notes.txt").write_text("mine")
    georisk.run(shutil.copytree(HERE / "studies", tmp_path / "studies") / "option.yaml").save(saved)
    files = json.loads((saved / "summary.json").read_text(encoding="utf-8"))["files"]
    assert {path.name for path in saved.iterdir()} == {*files, "notes.txt"}
