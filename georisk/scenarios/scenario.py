"""Every outcome in every weather class, with its frequency and what the models say of it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import TypeAlias

import numpy as np

from georisk import cache as store
from georisk.findings import Findings, InputError
from georisk.footprints import Table
from georisk.frequency.event_tree import Condition, outcome_shares
from georisk.frequency.parts import yearly_frequency
from georisk.rules import Rules
from georisk.scenarios.expansion import Basis, Expanded, expand, require_incidents
from georisk.scenarios.modelled import Modelled, modelled
from georisk.site.layout import Site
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
    for each condition on delayed ignition.
    """

    incident: IncidentSpec
    outcome: OutcomeSpec
    weather: WeatherClass
    frequency: float
    winds: dict[Condition, Wind]
    modelled: Modelled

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


def scenarios_of(
    study: Study, rules: Rules, site: Site | None, with_loads: bool, findings: Findings, progress: Progress
) -> list[Scenario]:
    require_incidents(study, findings)
    basis = Basis.of(study, rules, findings)
    # Classes that differ only in their period, share or rose have the same physics.
    plain = [replace(each, id="", probability=1.0, period=None, rose=Rose.uniform()) for each in basis.classes]
    distinct = list(dict.fromkeys(plain))
    state_of = [distinct.index(each) for each in plain]
    expansions = _physics(study.spec.incidents, replace(basis, classes=distinct), with_loads, progress)
    # Cases that share a wind share its cached tables.
    wind_of, scenarios = cache(Wind), []
    for i, (incident, expanded) in enumerate(zip(study.spec.incidents, expansions, strict=True)):
        expanded.report(study, i, findings)
        rules.used.update(expanded.figures_used)
        frequency = shares = None
        with findings.gather(partial(study.place, "incidents", i, "frequency"), incident.id):
            frequency = _frequency(incident, site)
        with findings.gather(partial(study.place, "incidents", i, "event_tree"), incident.id):
            shares = outcome_shares(incident)
        if frequency is None or shares is None:
            continue
        for j, results in expanded.results.items():
            outcome = incident.outcomes[j]
            for weather, state in zip(basis.classes, state_of, strict=True):
                found = results[state]
                winds = {
                    when: wind_of(weather.rose, share, found.bearing) for when, share in shares[outcome.id].items()
                }
                scenarios.append(Scenario(incident, outcome, weather, frequency, winds, found))
                if scenarios[-1].reach == 0 and found.stages is None:
                    findings.warn(
                        "An outcome is lethal nowhere at the receptor height in some weather, and adds no risk then.",
                        incident.id,
                    )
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


def _physics(
    incidents: Sequence[IncidentSpec], basis: Basis, with_loads: bool, progress: Progress
) -> list[Expanded[Modelled]]:
    """Costly incidents that are alike are worked out once, and not at all if an earlier run has done so."""
    rules = basis.rules
    common = (
        store.key_of(
            basis.substances,
            basis.classes,
            basis.method,
            with_loads,
            rules.figures,
            rules.toxic_probits,
            rules.heat_probit,
        )
        if any(map(_is_costly, incidents))
        else ""
    )
    keys: list[str | int] = [
        store.key_of(
            common, each.substance, each.source, each.outcomes, each.figures, *map(sorted, each.after_ignition)
        )
        if _is_costly(each)
        else i
        for i, each in enumerate(incidents)
    ]
    wanted = dict(zip(keys, incidents, strict=True))
    found: dict[str | int, Expanded[Modelled]] = {
        key: kept for key in wanted if isinstance(key, str) and (kept := store.fetch(key)) is not None
    }
    seconds = {
        key: len(basis.classes) * (_COSTLY if isinstance(key, str) else _QUICK) for key in wanted if key not in found
    }
    total = sum(seconds.values())
    # Clouds are solved in batches, so tasks should be few and large. No result depends on its batch.
    cores = worker_count()
    count = min(math.ceil(total / _TASK / cores) * cores if total > _TASK / 4 else 1, len(seconds))
    tasks = [[(key, wanted[key]) for key in list(seconds)[start::count]] for start in range(count)]
    if tasks:
        # Loads the compiler once, for every worker.
        Table.sample(lambda x, y: -np.hypot(x, y), -1.0)
    for task, results in zip(tasks, in_parallel(_expand, (basis, with_loads), tasks, total), strict=True):
        found.update(zip((key for key, _ in task), results, strict=True))
        progress("Modelling the releases", len(found), len(wanted))
    if any(isinstance(key, str) for key in seconds):
        store.trim()
    return [found[key] for key in keys]


def _expand(context: tuple[Basis, bool], task: list[tuple[str | int, IncidentSpec]]) -> list[Expanded[Modelled]]:
    basis, with_loads = context
    expansions = expand([incident for _, incident in task], basis, partial(modelled, with_loads=with_loads))
    for (key, _), expanded in zip(task, expansions, strict=True):
        if isinstance(key, str) and not expanded.problems:
            store.keep(key, expanded)
    return expansions
