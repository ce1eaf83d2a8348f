"""Several studies in one run, on this machine and on a Dask cluster."""

import json
import subprocess
import sys
import threading
import time

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import sites
from pytest import approx
from sites import circle, incident, study
from test_escalation import document, exploding, plant

import georisk

TOWN = sites.layer([shapely.Point(100, 20)], people=[30])


def site(folder, east, *incidents, **layers):
    folder.mkdir()
    layers = {"releases": sites.points(tank=(east, 0)), "population": TOWN} | layers
    return sites.written(folder, study(*incidents, name=folder.name), **layers)


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("region")
    line = sites.layer([shapely.LineString([(-9000, 3000), (9000, 3000)])], id=["tank"])
    return [
        site(folder / "west", 0, incident(circle(300)), receptors=sites.points(both=(100, 0), one=(-200, 0))),
        site(folder / "east", 300, incident(circle(300), frequency=2e-5)),
        site(folder / "route", 0, incident(circle(200), frequency={"per_km": 1e-5}), releases=line),
        *(site(folder / f"far {i}", 20_000 + 500 * i, sites.chlorine_leak(1 + i)) for i in range(9)),
    ]


@pytest.fixture(scope="module")
def local(studies):
    georisk.run_region(studies, studies[0].parents[1] / "out", cell_size=10)
    return studies[0].parents[1] / "out"


def test_risk_adds_up_over_a_region(studies, local):
    summary = json.loads((local / "summary.json").read_text())
    assert pd.read_csv(local / "receptors.csv")["individual_risk"].tolist() == approx([1.2e-4, 1e-4])
    assert pd.read_csv(local / "fn_curve.csv").to_numpy().tolist() == [[30, approx(1.2e-4)]]
    assert summary["societal_risk"]["expected_fatalities_per_year"] == approx(30 * 1.2e-4)
    assert [each["expected_fatalities_per_year"] for each in summary["studies"][:3]] == approx([3e-3, 6e-4, 0])
    with rasterio.open(local / "individual_risk.tif") as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        places = sites.points(both=(100, 0), east=(500, 0), route=(4000, 3000), nothing=(4000, 1000)).to_crs(raster.crs)
        found = [value for (value,) in raster.sample(shapely.get_coordinates(places.geometry))]
        total = float(raster.read(1).sum(dtype=float)) * 100
    assert found == approx([1.2e-4, 2e-5, 1e-8 * 400, 0], rel=0.03)
    plumes = [georisk.run(path) for path in studies[3:5]]
    each = [result.individual_risk.sum(dtype=float) * result.transform.a**2 for result in plumes]
    assert each[1] > each[0]
    assert total > np.pi * (300**2 * 1.2e-4 + 200**2 * 18e-5) + 9 * each[0]
    contours = gpd.read_file(local / "contours.geojson").set_index("level")
    assert contours["area_m2"][1e-4] == approx(np.pi * 300**2, rel=0.02)
    assert contours.is_valid.all()


def test_a_region_of_one_study_has_its_risk(studies, tmp_path):
    alone = georisk.run(studies[5])
    georisk.run_region(studies[5:6], tmp_path, cell_size="2 m", crs="EPSG:32614")
    with rasterio.open(tmp_path / "individual_risk.tif") as raster:
        assert raster.read(1).sum(dtype=float) * 4 == approx(
            alone.individual_risk.sum(dtype=float) * alone.transform.a**2, rel=0.01
        )


def test_a_studys_own_escalation_counts_in_a_region(tmp_path):
    layers = {
        "equipment": plant(A=(0, 0), B=(0, 60)),
        "receptors": sites.points(by_b=(0, 66)),
        "population": sites.layer([shapely.Point(0, 66)], people=[10]),
    }
    chained = document(exploding(), escalation=True)
    chained["incidents"][0]["outcomes"][0] |= circle(50)
    path = sites.written(tmp_path, chained, **layers)
    summary, alone = georisk.run_region([path], tmp_path / "out", cell_size=4), georisk.run(path)
    # The first accident does not reach them; B's fire does, nine times in ten.
    assert summary["societal_risk"]["expected_fatalities_per_year"] == approx(10 * 0.907e-4, rel=0.01)
    assert pd.read_csv(tmp_path / "out" / "receptors.csv")["individual_risk"].tolist() == approx([0.907e-4], rel=0.01)
    with rasterio.open(tmp_path / "out" / "individual_risk.tif") as raster:
        assert raster.read(1).sum(dtype=float) == approx(alone.individual_risk.sum(dtype=float), rel=0.03)


def test_faults_are_named_and_nothing_is_written(studies, tmp_path, command):
    broken = site(tmp_path / "broken", 0, incident(circle(-1)))
    for arguments, words in [
        ([studies[0], broken], str(broken)),
        ([studies[0], studies[0]], "named twice"),
        ([*studies[:2], "--crs", "EPSG:4326"], "needs a projected system"),
        ([*studies[:2], "--crs", "EPSG:3857"], "not true to scale"),
        ([studies[0], "--cell-size", "5"], "for several studies"),
    ]:
        code, _, messages = command("run", *arguments, "-o", tmp_path / "out")
        assert (code, words in messages) == (2, True)
        assert not list((tmp_path / "out").glob("*"))


@pytest.fixture
def cluster(tmp_path):
    """The address of a real scheduler, and its two workers, all on loopback."""
    from distributed import Client

    dask, card = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", card]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    processes = [subprocess.Popen([*dask, "scheduler", "--port", "0", *common], **quiet)]
    try:
        for _ in range(2):
            processes.append(subprocess.Popen([*dask, "worker", "--nthreads", "1", "--no-nanny", *common], **quiet))
        with Client(scheduler_file=str(card), timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_result_also_when_a_worker_dies(studies, local, cluster, tmp_path, command):
    client, workers = cluster
    arguments = ["run", *studies, "--cell-size", "10", "--scheduler", client.scheduler.address, "-o"]

    def finished():
        return client.run_on_scheduler(
            lambda dask_scheduler: sum(p.state_counts["memory"] for p in dask_scheduler.task_prefixes.values())
        )

    def kill_one_midway(before):
        """Once every study has been read and the first few have been computed."""
        while finished() < before + len(studies) + 2:
            time.sleep(0.005)
        workers[0].kill()
        killed_at.append(finished() - before)

    assert command(*arguments, tmp_path / "whole")[0] == 0
    killed_at = []
    killer = threading.Thread(target=kill_one_midway, args=[finished()], daemon=True)
    killer.start()
    assert command(*arguments, tmp_path / "wounded")[0] == 0
    killer.join(10)
    assert killed_at[0] < 2 * len(studies)
    for path in local.iterdir():
        if path.suffix != ".html":
            assert path.read_bytes() == (tmp_path / "whole" / path.name).read_bytes()
            assert path.read_bytes() == (tmp_path / "wounded" / path.name).read_bytes()
