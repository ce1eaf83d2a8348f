"""Speed and memory, as ratios in one run: python tests/benchmarks/speed.py [PART...]

The parts are site, accuracy, scale, terminal, refinery, pipeline, start and region. All of them take about a quarter
of an hour on two cores. Each run is a new process with an empty cache of physics.
"""

import json
import os
import sys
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

CONFIGS = Path(__file__).parents[2] / "configs"

# From the study as read to the risk on the grid and the F-N curve: all the models, and the engine.
RISK_ALONE = """
import sys, time
from georisk.api.risk import Findings, GivenLayers, prepare
from georisk.risk import calculation
from georisk.assessment import preparation
from georisk.footprints import Table
Table.sample(lambda x, y: -(x * x + y * y), -1.0)
spent, models = [], preparation.scenarios_of
def timed(work, *arguments):
    start = time.perf_counter()
    found = work(*arguments)
    spent.append(time.perf_counter() - start)
    return found
preparation.scenarios_of = lambda *arguments: timed(models, *arguments)
timed(calculation.calculate, prepare(sys.argv[1], GivenLayers(), Findings()), lambda *_: None)
print(sum(spent))
"""


def memory_of(process):
    """Bytes in a process and its workers; pages that they share count once where the system can tell."""
    total = 0
    with suppress(psutil.Error):
        for each in (process, *process.children(recursive=True)):
            total += each.memory_full_info().pss if sys.platform == "linux" else each.memory_info().rss
    return total


def measured(*arguments, watch=True, **environment):
    """Seconds, peak gigabytes and output of a Python process."""
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        settings = os.environ | {"GEORISK_CACHE": cache} | environment
        process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=output, stderr=output, env=settings)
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


def site(folder):
    plain, _ = baseline.run(20)
    show("baseline, from 20 of its 100 points", plain)
    study = make_site.write(folder / "site")
    alone = min(float(measured("-c", RISK_ALONE, study, watch=False)[2]) for _ in range(3))
    show("benchmark site: risk calculation", alone, note=f"{plain / alone:.0f} times the baseline")
    whole, peak = min(run(study) for _ in range(3))
    show("benchmark site: georisk run", whole, peak, f"{plain / whole:.0f} times the baseline")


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


def terminal(folder):
    without = {"escalation": False, "exceedance": False, "layers": {"buildings": None}}
    (folder / "plain.yaml").write_text(json.dumps({"extends": str(CONFIGS / "terminal.yaml")} | without))
    show("terminal", *min(run(folder / "plain.yaml") for _ in range(2)))
    show("terminal with escalation and exceedance", *run(CONFIGS / "terminal.yaml"))


def refinery(folder):
    cache = str(folder / "cache")
    cold, peak = run(large_sites.refinery(folder / "refinery"), GEORISK_CACHE=cache)
    show("300 items", cold, peak)
    before = len(list(Path(cache).iterdir()))
    warm, peak = run(large_sites.refinery(folder / "changed", changed=True), GEORISK_CACHE=cache)
    redone = len(list(Path(cache).iterdir())) - before
    show(
        "300 items, after one changes",
        warm,
        peak,
        f"{warm / cold:.2f} of the first run; {redone} of {before} incidents modelled",
    )


def pipeline(folder):
    show("100 km of pipeline", *run(large_sites.pipeline(folder / "pipeline")))


def start(folder):
    show("georisk --help", min(measured("-m", "georisk", "--help", watch=False)[0] for _ in range(5)))
    show("chlorine", min(run(CONFIGS / "chlorine.yaml", watch=False)[0] for _ in range(3)))
    show(
        "chlorine, compiling as after an install", run(CONFIGS / "chlorine.yaml", NUMBA_CACHE_DIR=str(folder / "a"))[0]
    )
    show(
        "terminal, compiling as after an install", run(CONFIGS / "terminal.yaml", NUMBA_CACHE_DIR=str(folder / "b"))[0]
    )


def region(folder):
    show("100 sites over 100 km by 100 km", *run(*large_sites.region(folder / "region")))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (site, accuracy, scale, terminal, refinery, pipeline, start, region)}
    run(CONFIGS / "terminal.yaml")  # so that every loop is compiled
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
