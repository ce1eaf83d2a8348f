"""Hands a run's results to the sampling."""

from typing import Any

import numpy as np

from georisk.arrays import Array
from georisk.assessment.inputs import Inputs
from georisk.engine.people_samples import Samples
from georisk.escalation.analysis import Escalation
from georisk.findings import Findings
from georisk.planning.judgement import Judgement
from georisk.planning.zoning import people_around
from georisk.risk.totals import Risks
from georisk.scenarios.scenario import Progress
from georisk.uncertainty.analysis import Highest, Uncertainty
from georisk.uncertainty.responses import widest_range
from georisk.uncertainty.terms import Terms

HIGHEST, AMONG_PEOPLE, PAST_FENCE = "max_individual_risk", "max_in_populated_area", "max_outside_fence"


def uncertainty_of(
    inputs: Inputs, found: tuple[Risks, Risks, Escalation | None], judgement: Judgement | None, samples: Samples,
    peaks: tuple[Array, Array], summary: dict[str, Any], findings: Findings, progress: Progress,
) -> Uncertainty:  # fmt: skip
    (risks, first, escalation), study, population = found, inputs.study, inputs.population
    assert study.spec.uncertainty is not None
    later = escalation.later(inputs.hazards) if escalation else None
    has_doses = judgement is not None and any(each.zoning.doses for each in judgement.sets)
    terms = Terms(study, inputs.rules, inputs.equipment, inputs.hazards, inputs.audiences, later, has_doses, progress)
    terms.warn(study.spec.uncertainty, findings)
    where = inputs.site, inputs.grids.in_range, widest_range(terms)
    audiences = people_around(inputs.planning, population, *where, findings) | inputs.planning.developments
    highest = {HIGHEST: Highest(*peaks, summary["individual_risk"]["max"])}
    if population is not None:
        public = ~population.on_site[samples.shape]
        risk = risks.surface.at(samples.x, samples.y, keep=True)[public]
        points = np.column_stack([samples.x, samples.y])[public]
        highest[AMONG_PEOPLE] = Highest(points, risk, summary["individual_risk"][AMONG_PEOPLE])
    if judgement is not None and any(each.kind == "fence" for each in judgement.subjects):
        fence = next(i for i, each in enumerate(judgement.subjects) if each.kind == "fence")
        points, owner, stated = judgement.watched(None)
        points = points[owner == fence]
        highest[PAST_FENCE] = Highest(points, risks.surface.at(*points.T), float(stated[fence]))
    return Uncertainty(terms, inputs.planning, risks, first, audiences, highest, judgement, progress)
