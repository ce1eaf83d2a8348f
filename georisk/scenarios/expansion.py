"""A study's incidents, expanded into every outcome in every weather class."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, Generic, TypeVar

from georisk.findings import INPUT, Caution, Findings, InputError, KeyPath, cautions_to
from georisk.rules import Figure, Rules, load_rules
from georisk.scenarios.clouds import Clouds
from georisk.scenarios.consequence import Consequence
from georisk.scenarios.effect_model import Setting, models_of
from georisk.scenarios.source.cloud_sources import Dose
from georisk.scenarios.source.release import Release
from georisk.scenarios.source.sources import release_from
from georisk.scenarios.vulnerability.toxic_harm import probit_of
from georisk.study.incidents import IncidentSpec, OutcomeSpec
from georisk.study.loading import Study
from georisk.study.schema import MethodSpec
from georisk.substances import Catalogue, Substance
from georisk.substances.built_in import key_of
from georisk.weather.conditions import Air, WeatherClass

T = TypeVar("T")

NO_INCIDENTS = "the study has no incidents"

# The warnings that say why equipment yields no incident.
_IDLE = ("item-without-incidents", "no-toxic-probit", "idle-items")


@dataclass(frozen=True)
class Basis:
    """All that the models need besides the incident. ``substances`` holds the study's own."""

    substances: Mapping[str, Mapping[str, Any]]
    classes: Sequence[WeatherClass]
    method: MethodSpec
    rules: Rules

    @classmethod
    def of(cls, study: Study, rules: Rules, findings: Findings) -> "Basis":
        return cls(checked_substances(study, findings), study.spec.weather.resolved(), study.spec.method, rules)


@dataclass
class Expanded(Generic[T]):
    """One incident: by the position of each sound outcome, a result for each class; and what was found on the way.

    A problem's path starts within the incident.
    """

    results: dict[int, list[T]] = field(default_factory=dict)
    problems: list[tuple[KeyPath, str]] = field(default_factory=list)
    warnings: dict[Caution, None] = field(default_factory=dict)
    figures_used: dict[str, Figure] = field(default_factory=dict)

    @contextmanager
    def gather(self, *path: str | int) -> Iterator[None]:
        try:
            with cautions_to(self.warnings.setdefault):
                yield
        except InputError as error:
            self.problems += [(path, problem) for problem in error.problems]

    def report(self, study: Study, position: int, findings: Findings) -> None:
        for path, problem in self.problems:
            findings.refuse(f"{study.place('incidents', position, *path)}: {problem}")
        for warning in self.warnings:
            findings.add(warning, study.spec.incidents[position].id)


def rules_of(study: Study, findings: Findings) -> Rules:
    with findings.gather(partial(study.place, "rules")):
        return load_rules(study.spec.rules, study.document.folder)
    # The fault is on record; the default lets the rest of the study be checked.
    return load_rules("purple_book")


def checked_substances(study: Study, findings: Findings) -> dict[str, Mapping[str, Any]]:
    """The study's own substances, each of which is checked whether it is used or not."""
    own: dict[str, Mapping[str, Any]] = {name: spec.given for name, spec in study.spec.substances.items()}
    catalogue = None
    with findings.gather(partial(study.place, "substances")):
        catalogue = Catalogue(own)
    if catalogue is None:
        return {}
    named = {incident.substance for incident in study.spec.incidents}
    named |= {part for spec in study.spec.substances.values() for part in (*(spec.mixture or ()), spec.like)}
    used = {key_of(name) for name in named if name}
    for name in study.spec.substances:
        with findings.gather(partial(study.place, "substances", name)), cautions_to(lambda message: None):
            catalogue.find(name)
        # A misspelt name would otherwise leave its overrides out in silence.
        if study.is_whole and study.spec.incidents and catalogue.is_new(name) and key_of(name) not in used:
            findings.warn(
                INPUT("unused-substance"),
                f"'{name}' under substances is no built-in substance, and no incident uses it.",
            )
    return own


def require_incidents(study: Study, findings: Findings) -> None:
    if study.is_whole and not study.spec.incidents and not findings.problems:
        idle = [w for (c, _), w in zip(findings.cautions, findings.warnings, strict=True) if c.tag.code in _IDLE]
        remedy = " ".join(idle) or "List them, or give an equipment layer."
        findings.refuse(f"{study.place()}: {NO_INCIDENTS}. {remedy}")


def for_each_consequence(study: Study, findings: Findings, work: Callable[[Consequence], T]) -> Iterator[T]:
    """Do ``work`` on each, recording its problems at the outcome's line and its warnings against the incident."""
    require_incidents(study, findings)
    incidents = study.spec.incidents
    basis = Basis.of(study, rules_of(study, findings), findings)
    for position, expanded in enumerate(expand(incidents, basis, work, [study.outcomes_of(i) for i in incidents])):
        expanded.report(study, position, findings)
        yield from (result for results in expanded.results.values() for result in results)


def expand(
    incidents: Sequence[IncidentSpec],
    basis: Basis,
    work: Callable[[Consequence], T],
    chosen: Sequence[Collection[int]] | None = None,
) -> list[Expanded[T]]:
    """``chosen`` narrows each incident to the outcomes at these positions."""
    catalogue, clouds, air = Catalogue(basis.substances), Clouds(), basis.classes[0].air
    expansions: list[Expanded[T]] = [Expanded() for _ in incidents]
    releases: list[dict[int, Release | None]] = [{} for _ in incidents]
    named: dict[str, Substance | None] = {}
    for i, (incident, expanded) in enumerate(zip(incidents, expansions, strict=True)):
        wanted, substances = range(len(incident.outcomes)) if chosen is None else chosen[i], []
        with expanded.gather("substance"):
            if wanted:
                substances.append(None if incident.substance is None else catalogue.find(incident.substance))
        with expanded.gather("source"):
            if substances:
                named[incident.id] = substances[0]
                releases[i] = _releases(incident, wanted, substances[0], air)
    doses = [
        {j: _dose(incident.outcomes[j], release, basis) for j, release in by_outcome.items()}
        for incident, by_outcome in zip(incidents, releases, strict=True)
    ]
    drifting = {
        (release, dose if model and model.is_toxic_cloud else None): None
        for incident, by_outcome, own in zip(incidents, releases, doses, strict=True)
        for (j, release), dose in zip(by_outcome.items(), own.values(), strict=True)
        for model in (*models_of(incident.outcomes[j]), None)
        if release
        and (model.needs_cloud if model else any(incident.outcomes[j].id in s for s in incident.after_ignition))
    }
    clouds.prepare((release, weather, dose) for release, dose in drifting for weather in basis.classes)
    for incident, expanded, by_outcome, own in zip(incidents, expansions, releases, doses, strict=True):
        rules, known = replace(basis.rules, used=expanded.figures_used).changed(incident.figures), {}  # type: ignore[var-annotated]
        for j, release in by_outcome.items():
            with expanded.gather("outcomes", j):
                height, substance = basis.method.receptor_height, named[incident.id]
                settings = [
                    Setting(release, each, clouds, height, dose=own[j], named_substance=substance)
                    for each in basis.classes
                ]
                outcome = incident.outcomes[j]
                expanded.results[j] = [
                    work(Consequence(incident, outcome, s, basis.method, rules, known)) for s in settings
                ]
    return expansions


def _releases(
    incident: IncidentSpec, wanted: Collection[int], substance: Substance | None, air: Air
) -> dict[int, Release | None]:
    if incident.source is None:
        return dict.fromkeys(wanted)
    if substance is None:
        raise InputError("a source needs the incident's substance. Add it.")
    outcomes = {j: incident.outcomes[j] for j in wanted}
    ends = dict.fromkeys(outcome.stopped_after for outcome in outcomes.values())
    free = {end: release_from(incident.source, substance, air, end) for end in ends}
    impinged, behind = cache(Release.impinged), cache(Release.behind)

    def of(outcome: OutcomeSpec) -> Release:
        release = impinged(free[outcome.stopped_after]) if outcome.impinged else free[outcome.stopped_after]
        return release if outcome.barrier is None else behind(release, outcome.barrier)

    return {j: of(outcome) for j, outcome in outcomes.items()}


def _dose(outcome: OutcomeSpec, release: Release | None, basis: Basis) -> Dose | None:
    """Of the outcome's toxic cloud, where it is fed at a changing rate. A fault in its probit is found later."""
    if release is None or release.outdoors.history is None or not any(m.is_toxic_cloud for m in models_of(outcome)):
        return None
    with suppress(InputError), cautions_to(lambda message: None):
        probit = probit_of(outcome.harm.probit if outcome.harm else None, release.substance, basis.rules)[0]
        return Dose(probit.n, basis.method.max_exposure)
    return None
