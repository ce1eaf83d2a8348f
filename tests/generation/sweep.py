"""Small steps in each input of each type of equipment, and how far each moves a rate or a reach.

``python tests/generation/sweep.py [PAIRS [SEED]]`` lists the steps that move one by more than 15 %.
"""

import sys
from functools import partial
from typing import NamedTuple

import numpy as np

from georisk.findings import InputError, cautions_to
from georisk.generation.contents import OPEN_TANKS, Item, contents_of
from georisk.generation.incidents import incidents_of
from georisk.generation.outcomes import Conventions
from georisk.rules import load_rules
from georisk.scenarios.expansion import Basis, expand
from georisk.scenarios.modelled import modelled
from georisk.study.equipment import ItemSpec
from georisk.study.incidents import IncidentSpec
from georisk.study.schema import MethodSpec
from georisk.study.weather import WeatherSpec
from georisk.substances import Catalogue

MOST = 1.15
# Metres. Nearer than this no model holds, and a reach that starts from nothing must grow fast.
NEAR = 10.0
SUBSTANCES = (
    "propane", "butane", "pentane", "gasoline", "diesel", "methanol", "ethylene oxide", "ammonia", "chlorine",
    "sulfur dioxide", "ethylene", "methane", "hydrogen", "hydrogen sulfide",
)  # fmt: skip
TYPES = (
    "pressure_vessel", "process_vessel", "atmospheric_tank", "refrigerated_tank", "pipe", "pipeline", "pump",
    "compressor", "hose", "loading_arm", "relief_valve", "road_tanker", "rail_tanker", "road_route", "rail_route",
)  # fmt: skip
WEATHER = WeatherSpec.model_validate(
    {
        "wind_from": "uniform",
        "classes": [
            {"id": "D5", "stability": "D", "wind_speed": 5, "probability": 0.8},
            {"id": "F1.5", "stability": "F", "wind_speed": 1.5, "probability": 0.2},
        ],
    }
)
RULES = load_rules("purple_book")


class Step(NamedTuple):
    item: dict
    varied: str

    @property
    def after(self):
        value = self.item[self.varied]
        return self.item | {self.varied: value + 1 if self.varied == "temperature" else value * 1.01}


class Found(NamedTuple):
    rate: float
    mass: float
    reaches: dict


def some_step(rng):
    """Half of the temperatures lie near the boiling point, and half of the bunds are nearly full."""
    kind, name = str(rng.choice(TYPES)), str(rng.choice(SUBSTANCES))
    substance, spread = Catalogue().find(name), lambda low, high: float(np.exp(rng.uniform(*np.log([low, high]))))
    boiling, critical = substance["boiling_point"], substance["critical_temperature"]
    item = {"type": kind, "substance": name, "inventory": spread(1e3, 1e5), "diameter": spread(0.025, 0.2)}
    item |= {"length": spread(5, 300) if kind in ("pipe", "pipeline") or "route" in kind else None}
    item |= {"hours_per_year": 400, "vehicles_per_year": 1000}
    near = boiling + rng.uniform(-0.06, 0.08) * boiling
    item["temperature"] = near if rng.random() < 0.5 and name != "hydrogen" else rng.uniform(265, 320)
    if kind in OPEN_TANKS:
        item |= {"temperature": min(item["temperature"], boiling - 1.5), "inventory": spread(2e4, 5e6)}
    elif item["temperature"] > critical - 2:
        item["pressure"] = spread(5e5, 2e7)
    elif rng.random() < 0.7 or "vessel" not in kind:
        own = float(substance.vapour_pressure(item["temperature"] + 1))
        item["pressure"] = max(own, 101_325) + spread(1e5, 2e6)
    if kind == "pipeline":
        item |= {"inventory": None, "diameter": spread(0.1, 0.6)}
    if kind in OPEN_TANKS or ("vessel" in kind and rng.random() < 0.5):
        item["bund_area"] = item["inventory"] / 700 / (rng.uniform(3.5, 4.8) if rng.random() < 0.5 else spread(0.5, 20))
    if rng.random() < 0.3:
        item["isolation_time"] = spread(5, 600)
    varied = [key for key in ("temperature", "pressure", "diameter", "inventory", "bund_area") if item.get(key)]
    varied = [key for key in varied if key != "diameter" or not kind.endswith(("vessel", "tank", "route"))]
    return Step(item, "temperature" if rng.random() < 0.4 else str(rng.choice(varied)))


def assessed(items):
    """For each item its phase and, by case, what comes out; or None where it is refused."""
    conventions, generated, phases = Conventions(WEATHER.air, RULES, False), [], []
    with cautions_to(lambda message: None):
        for number, fields in enumerate(items):
            item = Item(str(number), ItemSpec.model_validate({k: v for k, v in fields.items() if v is not None}))
            try:
                incidents = incidents_of(item, Catalogue(), conventions)
                phases.append(contents_of(item, Catalogue().find(fields["substance"]), WEATHER.air, RULES).is_liquid)
                generated += [IncidentSpec.model_validate(each.written) for each in incidents]
            except InputError:
                phases.append(None)
    found = [{} for _ in items]
    basis = Basis({}, WEATHER.resolved(), MethodSpec(), RULES)
    for incident, each in zip(generated, expand(generated, basis, partial(modelled, with_loads=False)), strict=True):
        assert not each.problems, (items[int(incident.at)], each.problems)
        source = each.results[0][0].source
        reaches = {
            weather.id: max(results[i].reach for results in each.results.values())
            for i, weather in enumerate(basis.classes)
        }
        for j, results in each.results.items():
            reaches |= {
                f"{incident.outcomes[j].id} {w.id}": r.reach for w, r in zip(basis.classes, results, strict=True)
            }
        found[int(incident.at)][incident.id.partition("/")[2]] = Found(source.rate, source.mass, reaches)
    return [None if phase is None else (phase, cases) for phase, cases in zip(phases, found, strict=True)]


def cliffs(steps):
    """Each figure that moves too far, and how many were compared. A change of phase or of the cases is passed over."""
    results, steep, compared = assessed([each for step in steps for each in (step.item, step.after)]), [], 0
    for step, before, after in zip(steps, results[::2], results[1::2], strict=True):
        if before is None or after is None or before[0] != after[0] or before[1].keys() != after[1].keys():
            continue
        for case, one in before[1].items():
            other = after[1][case]
            pairs = {"rate": (one.rate or 1, other.rate or 1)}
            pairs |= {
                name: (max(one.reaches[name], NEAR), max(other.reaches[name], NEAR))
                for name in one.reaches
                if name in other.reaches
            }
            compared += len(pairs)
            steep += [(step, case, name, *pair) for name, pair in pairs.items() if max(pair) > MOST * min(pair)]
    return steep, compared


def seeded_steps(count, seed):
    rng = np.random.default_rng(seed)
    with cautions_to(lambda message: None):
        return [some_step(rng) for _ in range(count)]


if __name__ == "__main__":
    count, seed = [*map(int, sys.argv[1:]), 600, 0][0], [*map(int, sys.argv[2:]), 0][0]
    steps, total, found = seeded_steps(count, seed), 0, 0
    for start in range(0, count, 50):
        steep, compared = cliffs(steps[start : start + 50])
        total, found = total + compared, found + len(steep)
        for step, case, name, before, after in steep:
            item = {k: float(f"{v:.5g}") if isinstance(v, float) else v for k, v in step.item.items() if v is not None}
            print(f"{step.varied}: {case} {name} {before:.4g} to {after:.4g}; {item}", flush=True)
    print(f"{found} of {total} figures moved by more than {MOST - 1:.0%}")
