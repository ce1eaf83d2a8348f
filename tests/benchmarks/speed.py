"""Speed and memory, as ratios in one run: python tests/benchmarks/speed.py [PART...]

The parts are changes, refinery, site, accuracy, scale, pipeline, start and region. All of them take about twenty
minutes on two cores. Each run is a new process, with an empty cache unless it says otherwise. The release that it
is compared with is taken from git.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import baseline
import large_sites
import make_site
import numpy as np
import psutil
import rasterio

ROOT = Path(__file__).parents[2]
CONFIGS = ROOT / "configs"
TERMINAL = CONFIGS / "terminal.yaml"
RELEASE = "1e1e2ae"

# From the study as read to the risk on the grid and the F-N curve: all the models, and the engine.
RISK_ALONE = """
import sys, time
import numpy as np
from georisk.assessment import inputs, results
from georisk.cache import Memory
from georisk.findings import Findings
from georisk.footprints import Table
from georisk.site.layers import GivenLayers
Table.sample(lambda x, y: -(x * x + y * y), -1.0)
spent, models = [], inputs.scenarios_of
def timed(work, *arguments):
    start = time.perf_counter()
    found = work(*arguments)
    spent.append(time.perf_counter() - start)
    return found
inputs.scenarios_of = lambda *arguments: timed(models, *arguments)
with Memory().in_use():
    read = inputs.read_inputs(sys.argv[1], GivenLayers(), Findings())
    risks = timed(results.total_risks, read, np.empty((0, 2)), Findings(), lambda *_: None)[0]
    timed(risks.surface.on, read.grids.main)
print(sum(spent))
"""

# From each patch to its summary, after the study itself has been assessed.
CHANGED = """
import json, sys, time
import georisk
base = georisk.Assessment(sys.argv[1])
base.result()
def seconds(patch):
    start = time.perf_counter()
    base.changed({"equipment": patch}).result().summary
    return time.perf_counter() - start
print(json.dumps({name: [seconds(each) for each in patches] for name, patches in json.loads(sys.argv[2]).items()}))
"""
# The same in the release, which has only to run the study again with its physics cached.
RUN_AGAIN = """
import sys, time
import georisk
start = time.perf_counter()
georisk.run(sys.argv[1])
print(time.perf_counter() - start)
"""


def memory_of(process):
    """Bytes in a process and its workers; pages that they share count once where the system can tell."""
    total = 0
    with suppress(psutil.Error):
        for each in (process, *process.children(recursive=True)):
            total += each.memory_full_info().pss if sys.platform == "linux" else each.memory_info().rss
    return total


def measured(*arguments, watch=True, tree=ROOT, **environment):
    """Seconds, peak gigabytes and output of a Python process."""
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        settings = os.environ | {"GEORISK_CACHE": cache, "PYTHONPATH": str(tree)} | environment
        process = psutil.Popen(
            [sys.executable, *map(str, arguments)], stdout=output, stderr=output, env=settings, cwd=tree
        )
        while process.poll() is None:
            peak = max(peak, memory_of(process)) if watch else 0
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read().decode()
    if process.returncode:
        raise SystemExit(text)
    return seconds, peak / 1e9, text


def run(study, *more, **environment):
    with tempfile.TemporaryDirectory() as results:
        return measured("-m", "georisk", "run", study, *more, "-o", results, **environment)[:2]


def show(name, seconds, gigabytes=None, note=""):
    print(f"{name:<44}{seconds:8.2f} s" + (f"{gigabytes:7.2f} GB" if gigabytes else " " * 10) + f"  {note}", flush=True)


def released(folder):
    """A copy of the release, with its loops compiled."""
    if not (folder / RELEASE).exists():
        archive = subprocess.run(["git", "archive", RELEASE, "georisk"], cwd=ROOT, check=True, capture_output=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder / RELEASE)
        run(TERMINAL, tree=folder / RELEASE)
    return folder / RELEASE


def beside(name, now, before, gigabytes=None):
    show(name, now, gigabytes, f"{before:.1f} s at {RELEASE}: {before / now:.1f} times as fast")


def patches_to(study, patches, before):
    _, peak, text = measured("-c", CHANGED, study, json.dumps(patches))
    for name, times in json.loads(text).items():
        beside(name, float(np.median(times)), before, peak)
        print(f"{'  the slowest of ' + str(len(times)):<44}{max(times):8.2f} s")


def changes(folder):
    old, caches = released(folder.parent), [{"GEORISK_CACHE": str(folder / name)} for name in "ab"]
    for name, repeats in (("terminal, empty cache", 1), ("terminal, unchanged", 3)):
        now, peak = min(run(TERMINAL, **caches[0]) for _ in range(repeats))
        beside(name, now, min(run(TERMINAL, tree=old, **caches[1])[0] for _ in range(repeats)), peak)
    now, before = (run(TERMINAL, tree=tree, NUMBA_CACHE_DIR=str(folder / tree.name))[0] for tree in (ROOT, old))
    beside("terminal, compiling as after an install", now, before)
    items = [
        feature["properties"]
        for feature in json.loads((ROOT / "layers/terminal/equipment.geojson").read_text())["features"]
    ]
    patches = {
        "a frequency": [
            {item["id"]: {"cases": {"rupture": {"frequency": 1e-7}}}} for item in items if "bund_area_m2" not in item
        ],
        "hours a year, which chains depend on": [{name: {"hours_per_year": 200}} for name in ("H-101", "RC-401")],
        "an item moved": [{item["id"]: {"move": {"east": 10}}} for item in items],
        "an item removed": [{item["id"]: {"remove": True}} for item in items],
        "an item resized": [{item["id"]: {"inventory": 700 * item["inventory_t"]}} for item in items],
    }
    patches_to(TERMINAL, patches, float(measured("-c", RUN_AGAIN, TERMINAL, tree=old, **caches[1])[2]))


def site(folder):
    plain, _ = baseline.run(20)
    show("baseline, from 20 of its 100 points", plain)
    study = make_site.write(folder / "site")
    alone = min(float(measured("-c", RISK_ALONE, study, watch=False)[2]) for _ in range(3))
    show("benchmark site: risk calculation", alone, note=f"{plain / alone:.0f} times the baseline")
    whole, peak = min(run(study) for _ in range(3))
    show("benchmark site: georisk run", whole, peak, f"{plain / whole:.0f} times the baseline")
    before = min(run(study, tree=released(folder.parent))[0] for _ in range(3))
    show(f"  at {RELEASE}", before, note=f"{plain / before:.0f} times the baseline")


def accuracy(folder, points=5):
    """Against the baseline's deaths, and its plumes turned to 3,600 directions at receptors and cells."""
    import geopandas as gpd
    import shapely

    import georisk

    site, rng = make_site.site(), np.random.default_rng(2)
    study = make_site.write(folder / "accuracy")
    written = json.loads(study.read_text())
    study.write_text(json.dumps(written | {"incidents": written["incidents"][: 10 * points]}))
    xy = rng.uniform(-1500, 1500, (40, 2))
    result = georisk.run(
        study, receptors=gpd.GeoDataFrame({"id": range(40)}, geometry=shapely.points(xy), crs=make_site.FRAME)
    )
    rows, columns = rng.integers(380, 620, (2, 40))
    centres = gpd.points_from_xy(*rasterio.transform.xy(result.transform, rows, columns), crs=result.crs)
    targets = np.vstack([xy, shapely.get_coordinates(centres.to_crs(make_site.FRAME))])
    wind, risk = (np.arange(3600) + 0.5) / 10 - 15, np.zeros(len(targets))
    sin, cos = np.sin(np.radians(wind + 180))[:, None], np.cos(np.radians(wind + 180))[:, None]
    for at, rates, frequencies in zip(site["xy"][:points], site["rates"], site["frequencies"], strict=False):
        east, north = (targets - at).T
        for (stability, speed), rose in zip(make_site.CLASSES, site["roses"], strict=True):
            for rate, frequency in zip(rates, frequencies, strict=True):
                dead = baseline.lethality(rate, stability, speed, east * sin + north * cos, east * cos - north * sin)
                risk += frequency / 6 * np.repeat(rose / 300, 300) @ dead
    found = np.append(result.receptors["individual_risk"], result.individual_risk[rows, columns])
    misses = np.abs(found[risk > 0] / risk[risk > 0] - 1)
    deaths = result.summary["societal_risk"]["expected_fatalities_per_year"] / baseline.run(points)[1] - 1
    receptors = int((risk[:40] > 0).sum())
    worst = f"worst receptor {misses[:receptors].max():.2%}; worst cell {misses[receptors:].max():.2%}"
    print(f"accuracy: expected deaths {deaths:+.2%}; {worst}")


def scale(folder):
    usual, _ = run(make_site.write(folder / "site"))
    for name, more in (("release points", {"points": 1000}), ("cells", {"cells": 10}), ("blocks", {"blocks": 10})):
        seconds, peak = run(large_sites.scaled_site(folder / name, **more))
        show(f"ten times the {name}", seconds, peak, f"{seconds / usual:.1f} times the benchmark site")


def refinery(folder):
    old, cache = released(folder.parent), {"GEORISK_CACHE": str(folder / "cache")}
    study, changed = large_sites.refinery(folder / "refinery"), large_sites.refinery(folder / "changed", changed=True)
    cold, peak = run(study)
    beside("300 items", cold, run(study, tree=old, **cache)[0], peak)
    edits = [{"E0": {"inventory": "20 t"}}, {"E1": {"move": {"east": 40}}}, {"E2": {"remove": True}}]
    patches_to(
        study, {"300 items, one changed": edits}, float(measured("-c", RUN_AGAIN, changed, tree=old, **cache)[2])
    )


def pipeline(folder):
    show("100 km of pipeline", *run(large_sites.pipeline(folder / "pipeline")))


def start(folder):
    show("georisk --help", min(measured("-m", "georisk", "--help", watch=False)[0] for _ in range(5)))
    show("chlorine", min(run(CONFIGS / "chlorine.yaml", watch=False)[0] for _ in range(3)))
    show(
        "chlorine, compiling as after an install", run(CONFIGS / "chlorine.yaml", NUMBA_CACHE_DIR=str(folder / "a"))[0]
    )


def region(folder):
    show("100 sites over 100 km by 100 km", *run(*large_sites.region(folder / "region")))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (changes, refinery, site, accuracy, scale, pipeline, start, region)}
    run(CONFIGS / "terminal.yaml")  # so that every loop is compiled
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            Path(scratch, name).mkdir()
            parts[name](Path(scratch, name))
