"""The headline figures, and what they rest on."""

from typing import Any

import numpy as np
import shapely

from georisk._version import __version__
from georisk.assessment import provenance
from georisk.assessment.inputs import Inputs
from georisk.assessment.tables import outcome_cases_table
from georisk.engine.people_samples import Samples
from georisk.engine.societal import WORST, FnCurve
from georisk.escalation.analysis import LATER_ACCIDENTS
from georisk.findings import Findings
from georisk.risk.kilometres import Kilometre
from georisk.risk.totals import Risks
from georisk.site.population import ON_SITE, PUBLIC
from georisk.study.effects import plug_ins_among
from georisk.study.equipment import HOURS_A_YEAR
from georisk.weather.rose import direction_name

RESULTS_VERSION = 1


def summarise(
    inputs: Inputs,
    risks: Risks,
    samples: Samples,
    highest: float,
    contours: dict[float, shapely.MultiPolygon],
    kilometres: list[Kilometre],
    findings: Findings,
) -> dict[str, Any]:
    """``highest`` is the individual risk that a search has found."""
    study, site, grids, population = inputs.study, inputs.site, inputs.grids, inputs.population
    risk = risks.surface.at(samples.x, samples.y, keep=True)
    on_site = np.zeros(0, dtype=bool) if population is None else population.on_site[samples.shape]
    exposed, average = samples.average(risk, ~on_site)
    day, night = (0.0, 0.0) if population is None else (population.totals["day"], population.totals["night"])
    staff = _on_site(inputs, risks.curves[ON_SITE], float(risk[on_site].max(initial=0)))
    public = night + inputs.hazards.day_share * (day - night) - (staff["people_on_average"] if staff else 0)
    lit = any(set(scenario.winds) != {None} for scenario in inputs.hazards.scenarios)
    ignition = dict(
        zip(("individual", "societal"), inputs.hazards.surroundings.methods if lit else (None, None), strict=True)
    )
    return {
        "format_version": RESULTS_VERSION,
        "georisk_version": __version__,
        "name": study.spec.name,
        "individual_risk": {
            "max": max(highest, float(risk.max(initial=0)), float(risks.receptors.max(initial=0))),
            "max_in_populated_area": float(risk[~on_site].max(initial=0)),
            "average_of_exposed": average,
            "average_of_total": average * exposed / public if public > 1e-9 else 0.0,
            "contours": [{"level": level, "area_m2": area.area} for level, area in contours.items()],
        },
        "societal_risk": {"assessed": population is not None}
        | _figures(risks.curves[PUBLIC])
        | {
            "worst_case": _worst_case(risks),
            "worst_kilometres": [
                {"line": each.line, "from_m": each.start, "to_m": each.end} | _figures(each.curve)
                for each in kilometres
            ],
        },
        "on_site": staff,
        "population": {
            "total": round(night, 6),
            "day": round(day, 6),
            "night": round(night, 6),
            "exposed": exposed,
            "layers": population.understood if population else [],
        },
        "site": {"longitude": site.middle.longitude, "latitude": site.middle.latitude},
        "grid": {
            "crs": grids.output.crs.to_string(),
            "cell_size": grids.main.cell_size,
            "half_width": grids.main.half_width,
        },
        "method": study.spec.method.model_dump() | {"ignition": ignition},
        "rules": provenance.rules_used(inputs, findings),
        "weather": _weather(inputs),
        "frequencies": provenance.frequencies_derived(inputs, findings),
        "defaults": provenance.defaults_used(inputs),
        "plug_ins": plug_ins_among(e for each in study.spec.incidents for o in each.outcomes for e in o.effects),
        "study_sha256": study.document.sha256,
        "inputs_sha256": provenance.input_hashes(inputs),
    }


def headlines(risks: Risks, highest: float) -> dict[str, Any]:
    receptors = dict(zip(risks.hazards.site.receptor_ids, risks.receptors.tolist(), strict=True))
    return (
        {"max_individual_risk": max([highest, *receptors.values()])}
        | _figures(risks.curves[PUBLIC])
        | {"receptors": receptors}
    )


def listed(findings: Findings, risks: Risks, by_chains: float) -> dict[str, Any]:
    """The warnings, and each with the share of the risk that it touches. ``by_chains`` is escalation's share."""
    incidents: dict[str, tuple[str, float]] = {}
    for scenario, share in zip(risks.hazards.scenarios, risks.shares.tolist(), strict=True):
        incidents[scenario.incident.id] = scenario.at, incidents.get(scenario.incident.id, ("", 0.0))[1] + share
    found = []
    for heard, subjects in findings.cautions:
        names = dict.fromkeys([*subjects, *(heard.tag.touches or ())])
        share = sum(part for incident, (at, part) in incidents.items() if incident in names or at in names)
        # An item's later event is named item/escalation.
        share += by_chains * any(name.rpartition("/")[2] == LATER_ACCIDENTS for name in names)
        found.append(heard.as_finding(min(float(share), 1.0) if names or heard.tag.touches is not None else 1.0, names))
    return {"warnings": findings.warnings, "findings": found}


def _figures(curve: FnCurve) -> dict[str, float]:
    return {
        "expected_fatalities_per_year": curve.expected_deaths,
        "max_fatalities": float(curve.points()[0].max(initial=0)),
    }


def _on_site(inputs: Inputs, curve: FnCurve, highest: float) -> dict[str, float] | None:
    """The fatal accident rate is deaths in 100 million hours spent on the site."""
    if (people := inputs.audiences.get(ON_SITE)) is None:
        return None
    present = float(people.on_average(inputs.hazards.day_share).sum())
    return _figures(curve) | {
        "fatal_accident_rate": curve.expected_deaths / (present * HOURS_A_YEAR) * 1e8 if present else 0.0,
        "max_individual_risk": highest,
        "people_on_average": present,
        **{f"people_{period}": float(counts.sum()) for period, counts in people.present.items()},
    }


def _worst_case(risks: Risks) -> dict[str, Any] | None:
    """The most frequent of the cases that kill the most."""
    worst = risks.of_scenarios(WORST)
    if not (most := worst.max()) > 0:
        return None
    cases = outcome_cases_table(risks, np.flatnonzero(worst >= most * (1 - 1e-9)))
    row = cases[cases["max_fatalities"] >= most * (1 - 1e-9)].sort_values("frequency", kind="stable").iloc[-1]
    return {key: row[key] for key in ("incident", "outcome", "weather", "period", "wind_from")}


def _weather(inputs: Inputs) -> dict[str, Any]:
    weather = inputs.study.spec.weather
    return vars(weather.air) | {
        "day_share": inputs.hazards.day_share,
        "observations": weather.observations,
        "classes": [
            {key: getattr(item, key) for key in ("id", "stability", "wind_speed", "probability", "period")}
            | {"wind_from": dict(zip(map(direction_name, item.rose.centres), item.rose.probabilities, strict=True))}
            for item in weather.resolved()
        ],
    }
