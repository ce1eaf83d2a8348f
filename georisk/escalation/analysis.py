"""Loads on equipment and buildings, and the accidents that they set off."""

from functools import partial
from typing import Any

import pandas as pd

from georisk.assessment.additions import Additions
from georisk.assessment.preparation import PUBLIC, Prepared
from georisk.assessment.tables import EXPECTED_DEATHS
from georisk.engine.cases import Case
from georisk.escalation.accidents import Accident, Origin, is_continuous, measures_differ
from georisk.escalation.chain_risk import with_escalation
from georisk.escalation.chains import Chains, chains_of
from georisk.escalation.source_loads import Loaded, sweep
from georisk.escalation.tables import escalation_results
from georisk.findings import Findings, some_of
from georisk.risk.calculation import Risks
from georisk.scenarios.scenario import Progress


def escalate(prepared: Prepared, risks: Risks, findings: Findings, progress: Progress) -> tuple[Risks, Additions]:
    """The risks, with later accidents in them if the study asks for that."""
    if not prepared.targets.needs_loads:
        return risks, Additions()
    with findings.gather(partial(prepared.study.place, "exceedance", "concentration")):
        loaded = Loaded(prepared, [s for by_class in prepared.later.values() for s in by_class.values()])
    findings.raise_problems()
    with findings.gather():
        risks, additions = _assess(prepared, risks, loaded, progress)
    findings.raise_problems()
    _warn(prepared, findings)
    additions.summary["load_figures"] = prepared.targets.figures.used
    return risks, additions


def _assess(prepared: Prepared, risks: Risks, loaded: Loaded, progress: Progress) -> tuple[Risks, Additions]:
    pairs, separations = sweep(prepared, "societal", loaded, progress)
    if prepared.targets.plant is None:
        return risks, loaded.results()
    chains = chains_of(pairs, prepared.later)
    found, changed = escalation_results(chains, separations), risks
    if prepared.study.spec.escalation.in_risk:
        changed = with_escalation(prepared, risks, _for_individual_risk(chains), chains)
        _load_with_later_events(chains, loaded)
        deaths, frequency = risks.sums.curves[PUBLIC].points()
        found.tables["fn_curve_without_escalation"] = pd.DataFrame({"fatalities": deaths, "frequency": frequency})
        found.summary.update({"with": _headlines(prepared, changed), "without": _headlines(prepared, risks)})
    loads = loaded.results()
    return changed, Additions(found.tables | loads.tables, found.layers | loads.layers, {"escalation": found.summary})


def _for_individual_risk(chains: Chains) -> Chains:
    if not measures_differ(prepared := chains.pairs.prepared):
        return chains
    pairs, _ = sweep(prepared, "individual", None, lambda *_: None)
    return chains_of(pairs, chains.later)


def _load_with_later_events(chains: Chains, loaded: Loaded) -> None:
    continuous = is_continuous(chains.pairs.prepared, "societal")
    origins = {place.id: Origin.at(place, []) for place in chains.places.values()}
    for s in chains.scenarios(continuous):
        case = Case(s.frequency * s.weather.probability, s.winds[None], s.weather.period, s.modelled.terms)
        origins[s.at].accidents.append(Accident.of(-1, s, case, continuous))
    for origin in origins.values():
        loaded.add(origin)


def _headlines(prepared: Prepared, risks: Risks) -> dict[str, Any]:
    curve, grids = risks.sums.curves[PUBLIC], (prepared.grids.main, *prepared.grids.nests)
    everywhere = [*(risks.grids[grid] for grid in grids), risks.at_samples[0], risks.receptors]
    return {
        "max_individual_risk": max(float(risk.max(initial=0)) for risk in everywhere),
        EXPECTED_DEATHS: float(curve.expected_deaths),
        "max_fatalities": float(curve.points()[0].max(initial=0)),
        "receptors": dict(zip(prepared.site.receptor_ids, risks.receptors.tolist(), strict=True)),
    }


def _warn(prepared: Prepared, findings: Findings) -> None:
    targets = prepared.targets
    for scenario in prepared.scenarios:
        if scenario.outcome.zone is not None and not scenario.modelled.loads:
            findings.warn(
                "A drawn zone with no effect gives no load, so it fails no equipment and is in no curve of exceedance.",
                scenario.incident.id,
            )
    used = {} if targets.rules is None else targets.rules.used
    unverified = [name for name, figure in targets.figures.used.items() if figure["standing"] == "unverified"]
    unverified += [n for n, figure in used.items() if figure.standing == "unverified" and n not in prepared.rules.used]
    assumed = [name for name, figure in targets.figures.used.items() if figure["standing"] == "assumed"]
    for names, standing in ((unverified, "recalled and unverified"), (assumed, "georisk's own assumptions")):
        if names:
            findings.warn(f"These figures for escalation or buildings are {standing}: {some_of(sorted(names), 40)}.")
