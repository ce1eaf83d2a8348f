"""Results depend neither on the number of cores nor on what earlier runs have left."""

import os
import subprocess
import sys

import numpy as np
import plants
import pytest
import shapely
import sites
from plants import CHLORINE_WAGON, HOSE

import georisk
from georisk import workers
from georisk.export import saving
from georisk.scenarios import scenario as scenarios

TOWN = sites.layer([shapely.box(60, -80, 260, 120)], people=[300])
ITEMS = [HOSE, CHLORINE_WAGON | {"shape": shapely.Point(20, 0)}]


def same(one, other):
    tables = all(table.equals(other.tables[name]) for name, table in one.tables.items())
    return tables and np.array_equal(one.individual_risk, other.individual_risk) and one.warnings == other.warnings


@pytest.fixture(scope="module")
def cold():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEORISK_WORKERS", "1")
        return plants.run(*ITEMS, population=TOWN)


@pytest.fixture
def modelled(monkeypatch, tmp_path):
    """The incidents whose physics is done, with a cache that starts empty."""
    names, expand = [], scenarios.expand
    monkeypatch.setenv("GEORISK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("GEORISK_WORKERS", "1")
    monkeypatch.setattr(
        scenarios, "expand", lambda some, *rest: (names.extend(i.id for i in some), expand(some, *rest))[1]
    )
    return names


@pytest.mark.parametrize("forks", [True, False][not workers.CAN_FORK :])
def test_any_number_of_workers_gives_the_same_result(cold, forks, monkeypatch):
    monkeypatch.setenv("GEORISK_WORKERS", "3" if forks else "2")
    for name, value in (("CAN_FORK", forks), ("_WORTH_FORKING", 0), ("_WORTH_SPAWNING", 0)):
        monkeypatch.setattr(workers, name, value)
    monkeypatch.setattr("georisk.risk.hazards._SHORTEST_TASK", 0.15)
    assert set(workers.in_parallel(lambda *_: os.getpid(), None, [1, 2], 1.0)) != {os.getpid()}
    assert same(plants.run(*ITEMS, population=TOWN), cold)


def test_only_a_changed_items_physics_is_redone(cold, modelled):
    plants.run(HOSE | {"diameter": "40 mm"}, ITEMS[1], population=TOWN)
    modelled.clear()
    assert same(plants.run(*ITEMS, population=TOWN), cold)
    assert sorted(modelled) == ["H1/escalation", "H1/leak", "H1/rupture"]
    modelled.clear()
    plants.run(HOSE | {"hours_per_year": 10, "shape": shapely.Point(0, 50)}, document=plants.study({"W": 1}))
    assert modelled == []


@pytest.mark.parametrize(
    "changes",
    [
        {"weather": {"roughness": 0.5, "temperature": "15 degC", "classes": [sites.D5]}},
        {"method": {"receptor_height": 2}},
        {"substances": {"propane": {"lfl": "1 %"}}},
        {"equipment": {"H1": {"figures": {"heat_max_exposure": 30}}}},
        {"version": 1},
    ],
)
def test_whatever_affects_the_physics_is_in_the_key(changes, modelled, monkeypatch):
    plants.check(HOSE)
    modelled.clear()
    if "version" in changes:
        monkeypatch.setattr(scenarios.store, "__version__", "99")
        monkeypatch.setattr(scenarios.store, "_program", scenarios.store._program.__wrapped__)
    plants.check(HOSE, document=plants.study(**changes))
    assert sorted(modelled) == ["H1/escalation", "H1/leak", "H1/rupture"]


def test_a_damaged_or_unwritable_cache_changes_nothing(cold, modelled, tmp_path, monkeypatch):
    plants.check(*ITEMS)
    first, second, third, fourth, *_ = sorted((tmp_path / "cache").iterdir())
    first.write_bytes(b"")
    second.write_bytes(second.read_bytes()[:-100] + bytes(100))
    third.write_bytes(fourth.read_bytes())
    modelled.clear()
    assert same(plants.run(*ITEMS, population=TOWN), cold)
    assert len(modelled) == 3
    monkeypatch.setenv("GEORISK_CACHE", str(fourth / "not a folder"))
    assert same(plants.run(*ITEMS, population=TOWN), cold)


def test_two_runs_at_once_share_a_cache(cold, modelled, tmp_path):
    path = plants.written(tmp_path, plants.study(), *ITEMS)
    runs = [
        subprocess.Popen(
            [sys.executable, "-m", "georisk", "check", path], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        for _ in range(2)
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert same(plants.run(*ITEMS, population=TOWN), cold)
    assert modelled == []


def test_a_bad_number_of_workers_is_refused(monkeypatch):
    monkeypatch.setenv("GEORISK_WORKERS", "all")
    with pytest.raises(georisk.InputError, match="GEORISK_WORKERS is 'all'"):
        sites.run(sites.study(sites.incident(sites.circle(50))))


def test_an_unchanged_study_gets_the_same_files_and_any_edit_new_ones(command, tmp_path, monkeypatch):
    monkeypatch.setenv("GEORISK_CACHE", str(tmp_path / "cache"))
    made, save = [], saving.save_results
    monkeypatch.setattr(saving, "save_results", lambda result, *rest: (made.append(result), save(result, *rest))[1])
    path = sites.written(
        tmp_path, sites.study(sites.incident(sites.circle(100))), population=TOWN, receptors=sites.points(a=(1, 1))
    )

    def files(name):
        code, shown, _ = command("run", path, "-o", tmp_path / name)
        assert (code, "Expected deaths" in shown) == (0, True)
        return {file.name: file.read_bytes() for file in (tmp_path / name).iterdir()}

    assert files("first") == files("second") == files("second")
    assert len(made) == 1
    sites.points(renamed=(1, 1)).to_file(tmp_path / "receptors.geojson")
    assert b"renamed" in files("second")["receptors.csv"]
    path.write_text(path.read_text().replace('"Test"', '"Retitled"'))
    assert b"Retitled" in files("second")["report.html"]
