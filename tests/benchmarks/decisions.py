"""Uncertainty, measures and placement on the terminal: python tests/benchmarks/decisions.py [PART...]

The parts are bands, measures, place and reruns. All of them take about a quarter of an hour on two cores. Each timed
command is a new process with an empty cache, beside a plain run in the same way.
"""

import json
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
from speed import ROOT, TERMINAL, measured, run, show


def extended(folder, **changes):
    (folder / "study.yaml").write_text(json.dumps({"extends": str(TERMINAL)} | changes))
    return folder / "study.yaml"


def bands(folder):
    study = extended(folder, uncertainty={"samples": 2000})
    # Watching the memory takes time, so it is done apart.
    plain, banded = np.min([[run(each, watch=False)[0] for each in (TERMINAL, study)] for _ in range(4)], axis=0)
    show("terminal", plain)
    show("  with 2,000 samples of everything", banded, run(study)[1], f"{banded / plain:.2f} times the run")


def command(name, *arguments):
    with tempfile.TemporaryDirectory() as results:
        seconds, peak, _ = measured("-m", "georisk", *arguments, "-o", results)
    show(name, seconds, peak, f"{seconds / run(TERMINAL)[0]:.1f} times the run")


def measures(folder):
    """Fourteen beside the study's six, most of which need new physics."""
    features = json.loads((ROOT / "layers/terminal/equipment.geojson").read_text())["features"]
    held = {each["properties"]["id"]: each["properties"]["inventory_t"] for each in features}
    changes = {f"less in {name}": {name: {"inventory": 600 * held[name]}} for name in held if name[0] in "TVS"}
    changes |= {f"move {name}": {name: {"move": {"east": -20}}} for name in ("RC-401", "V-601")}
    changes |= {f"fireproof {name}": {name: {"fireproofing": "2 h"}} for name in ("T-203", "V-301", "R-501")}
    changes |= {f"isolate {name}": {name: {"isolation_time": "20 s"}} for name in ("L-101", "P-101")}
    listed = [
        {"id": name, "cost": 20_000 * (i + 1), "change": {"equipment": change}}
        for i, (name, change) in enumerate(changes.items())
    ]
    assert len(listed) == 14
    command("twenty measures, and their sets", "measures", extended(folder, measures=listed))


def place(folder):
    for name in ("H-101", "S-101"):
        command(f"every place of {name}, at 10 m", "place", TERMINAL, "--item", name, "--cell-size", 10)
    command("every place of the housing, at 10 m", "place", TERMINAL, "--development", "proposed-housing")


def reruns(folder, count=40):
    """The frequencies against a whole run of each sample; and the usual strengths against the most."""
    import georisk

    def figures(result):
        deaths = result.summary["societal_risk"]["expected_fatalities_per_year"]
        return [deaths, *result.receptors["individual_risk"]]

    def banded(result):
        keys, deaths = ["p05", "p50", "p95"], result.summary["uncertainty"]["figures"]["expected_fatalities_per_year"]
        return np.vstack([[deaths[key] for key in keys], result.receptors[keys]])

    def compare(name, found, expected):
        misses = np.abs(found / expected - 1)
        print(f"{name}: deaths within {misses[0].max():.1%}; receptors within {misses[1:].max():.1%}", flush=True)

    base = georisk.Assessment(TERMINAL)
    result = base.changed({"uncertainty": {"samples": count, "vary": ["frequencies"]}}).result()
    draws, generated, found = result._uncertainty._draws, base._inputs.equipment.generated, []
    spreads = {each.name: each for each in draws.unknowns.listed}
    for i in range(count):
        edits = []
        for each in generated.values():
            spread, stated = spreads[each.figure], each.written["frequency"]
            times = math.exp(spread.sigma * draws.deviate(spread)[i] - spread.sigma**2 / 2)
            often = {"per_km": stated["per_km"] * times} if isinstance(stated, dict) else stated * times
            edits.append(each.written | {"frequency": often})
        found.append(figures(base.changed({"generate_incidents": False, "incidents": edits}).result()))
    compare(f"{count} reruns", banded(result), np.percentile(found, [5, 50, 95], axis=0, method="hazen").T)
    usual, most = (base.changed({"uncertainty": own}).result() for own in ({"seed": 1}, {"strengths": 19}))
    compare(f"{usual.summary['uncertainty']['strengths']} strengths against 19", banded(usual), banded(most))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (bands, measures, place, reruns)}
    with tempfile.TemporaryDirectory() as scratch:
        run(extended(Path(scratch), uncertainty={"samples": 16}))  # so that every loop is compiled
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))
