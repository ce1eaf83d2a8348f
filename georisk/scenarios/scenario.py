"""Every outcome in every weather class, with its frequency and what the models say of it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from georisk import cache as store
from georisk.findings import RANGE, Findings, InputError, caution
from georisk.footprints import Table
from georisk.frequency.event_tree import Condition, outcome_shares
from georisk.frequency.parts import yearly_frequency
from georisk.rules import Rules
from georisk.scenarios.consequence import Consequence
from georisk.scenarios.expansion import Basis, Expanded, expand, require_incidents
from georisk.scenarios.modelled import Modelled, modelled
from georisk.site.layout import Site
from georisk.study.effects import fingerprint
from georisk.study.frequency import PerKilometre
from georisk.study.incidents import IncidentSpec, OutcomeSpec
from georisk.study.loading import Study
from georisk.weather.conditions import WeatherClass
from georisk.weather.rose import Rose, Wind
from georisk.workers import in_parallel, worker_count

Progress: TypeAlias = Callable[[str, int, int], None]

_MOST_FREQUENT = 1e6
_QUICK_MODELS = {"gaussian_plume", "tnt", "multi_energy", "bst", "vessel_burst", "bleve_blast", "fireball"}
# About the seconds that one incident takes in one weather class, and that one task should take.
_QUICK, _COSTLY, _TASK = 3e-4, 0.012, 3.0


@dataclass(frozen=True, eq=False)
class Scenario:
    """``frequency`` is the incident's in all weather. ``winds`` holds the outcome's share of it by wind direction,
    for each condition on delayed ignition. ``key`` stands for all of the incident but its place and frequency.
    """

    incident: IncidentSpec
    outcome: OutcomeSpec
    weather: WeatherClass
    frequency: float
    winds: dict[Condition, Wind]
    modelled: Modelled
    key: str

    @property
    def at(self) -> str:
        return self.incident.at or ""

    @property
    def ids(self) -> dict[str, str]:
        return {"incident": self.incident.id, "outcome": self.outcome.id, "weather": self.weather.id}

    @cached_property
    def reach(self) -> float:
        """In metres, leaving out blasts in congestion."""
        return self.modelled.reach


class Modelling(NamedTuple):
    """What is done with each outcome in each state of the air. ``key`` stands for it, and ``passes`` for its cost."""

    work: Callable[[Consequence], Any]
    key: object
    stage: str = "Modelling the releases"
    passes: float = 1.0


def states_of(classes: Sequence[WeatherClass]) -> tuple[list[WeatherClass], list[int]]:
    """With each class's position among them. Those that differ only in period, share or rose have the same physics."""
    plain = [replace(each, id="", probability=1.0, period=None, rose=Rose.uniform()) for each in classes]
    distinct = list(dict.fromkeys(plain))
    return distinct, [distinct.index(each) for each in plain]


def scenarios_of(
    study: Study, rules: Rules, site: Site | None, with_loads: bool, findings: Findings, progress: Progress
) -> list[Scenario]:
    require_incidents(study, findings)
    basis = Basis.of(study, rules, findings)
    distinct, state_of = states_of(basis.classes)
    work = Modelling(partial(modelled, with_loads=with_loads), with_loads)
    keys, expansions = physics(study.spec.incidents, replace(basis, classes=distinct), work, progress)
    # Cases that share a wind share its cached tables.
    wind_of, scenarios, weather_key = cache(Wind), [], store.key_of(basis.classes)

    def listed(incident: IncidentSpec, expanded: Expanded[Modelled], frequency: float, key: str) -> list[Scenario]:
        own = []
        for j, results in expanded.results.items():
            outcome = incident.outcomes[j]
            for weather, state in zip(basis.classes, state_of, strict=True):
                found = results[state]
                winds = {
                    when: wind_of(weather.rose, share, found.bearing, found.steering)
                    for when, share in shares[outcome.id].items()
                }
                own.append(Scenario(incident, outcome, weather, frequency, winds, found, key))
                if own[-1].reach == 0 and found.stages is None:
                    caution(
                        RANGE("lethal-nowhere"),
                        "An outcome is lethal nowhere at the receptor height in some weather, and adds no risk then.",
                    )
        return own

    for i, (incident, expanded) in enumerate(zip(study.spec.incidents, expansions, strict=True)):
        expanded.report(study, i, findings)
        rules.used.update(expanded.figures_used)
        frequency, shares = None, {}
        with findings.gather(partial(study.place, "incidents", i, "frequency"), incident.id):
            frequency = _frequency(incident, site)
        with findings.gather(partial(study.place, "incidents", i, "event_tree"), incident.id):
            shares = outcome_shares(incident)
            if frequency is not None:
                key = store.key_of(keys[i], weather_key, dict(shares))
                own = partial(listed, incident, expanded, frequency, key)
                scenarios += store.once(store.key_of(key, incident.id, incident.at, frequency), own)
    return scenarios


def _frequency(incident: IncidentSpec, site: Site | None) -> float:
    line = None if site is None else site.lines.get(incident.at or "")
    if isinstance(incident.frequency, PerKilometre) and line is None and site and incident.at in site.places:
        raise InputError(f"per_km needs a line, but '{incident.at}' is a point. Give a number, or draw it as a line.")
    frequency = yearly_frequency(incident.frequency or 0.0, 0.0 if line is None else line.length)
    if frequency > _MOST_FREQUENT:
        raise InputError(f"the frequency comes to {frequency:.3g} a year, which is no accident. Check its figures.")
    return frequency


def _is_costly(incident: IncidentSpec) -> bool:
    effects = [effect for outcome in incident.outcomes for effect in outcome.effects]
    return any(incident.after_ignition) or any(
        e.model not in _QUICK_MODELS or getattr(e, "fuel", "") == "cloud" for e in effects
    )


def physics(
    incidents: Sequence[IncidentSpec], basis: Basis, modelling: Modelling, progress: Progress
) -> tuple[list[str], list[Expanded[Any]]]:
    """With the key of each. Incidents that are alike are worked out once, and not at all if that has been done."""
    rules = basis.rules
    given = (basis.substances, basis.classes, basis.method, rules.figures, rules.toxic_probits, rules.heat_probit)
    common = store.key_of(*given, modelling.key, fingerprint())
    keys = [
        store.key_of(
            common, each.substance, each.source, each.outcomes, each.figures, *map(sorted, each.after_ignition)
        )
        for each in incidents
    ]
    wanted = dict(zip(keys, incidents, strict=True))
    found = {key: kept for key, each in wanted.items() if (kept := store.recall(key, _is_costly(each))) is not None}
    seconds = {
        key: modelling.passes * len(basis.classes) * (_COSTLY if _is_costly(each) else _QUICK)
        for key, each in wanted.items()
        if key not in found
    }
    total = sum(seconds.values())
    # Clouds are solved in batches, so tasks should be few and large. No result depends on its batch.
    cores = worker_count()
    count = min(math.ceil(total / _TASK / cores) * cores if total > _TASK / 4 else 1, len(seconds))
    tasks = [[(key, wanted[key]) for key in list(seconds)[start::count]] for start in range(count)]
    if tasks:
        # Loads the compiler once, for every worker.
        Table.sample(lambda x, y: -np.hypot(x, y), -1.0)
    for task, results in zip(tasks, in_parallel(_expand, (basis, modelling), tasks, total), strict=True):
        found |= {key: store.remember(key, each) for (key, _), each in zip(task, results, strict=True)}
        progress(modelling.stage, len(found), len(wanted))
    return keys, [found[key] for key in keys]


def _expand(context: tuple[Basis, Modelling], task: list[tuple[str, IncidentSpec]]) -> list[Expanded[Any]]:
    basis, modelling = context
    expansions = expand([incident for _, incident in task], basis, modelling.work)
    for (key, incident), expanded in zip(task, expansions, strict=True):
        if _is_costly(incident) and not expanded.problems:
            store.keep(key, expanded)
    return expansions
