"""The headline figures, and what they rest on."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk._version import __version__
from georisk.assessment import provenance
from georisk.assessment.preparation import ON_SITE, PUBLIC, Prepared
from georisk.engine.societal import FnCurve
from georisk.findings import Findings
from georisk.risk.calculation import Risks
from georisk.risk.kilometres import Kilometre
from georisk.site.layers import GivenLayers
from georisk.study.equipment import HOURS_A_YEAR
from georisk.weather.rose import direction_name

RESULTS_VERSION = 1


def summarise(
    prepared: Prepared,
    given: GivenLayers,
    risks: Risks,
    contours: dict[float, shapely.MultiPolygon],
    cases: pd.DataFrame,
    kilometres: list[Kilometre],
    findings: Findings,
) -> dict[str, Any]:
    study, site, grids, population = prepared.study, prepared.site, prepared.grids, prepared.population
    risk, on_site = risks.at_samples[0], np.zeros(0, dtype=bool)
    if population is not None:
        on_site = population.table["on_site"].to_numpy(bool)[risks.samples.shape]
    exposed, average = risks.samples.average(risk, ~on_site)
    on_grids = max(float(risks.grids[grid].max()) for grid in (grids.main, *grids.nests))
    day, night = (0.0, 0.0) if population is None else (population.totals["day"], population.totals["night"])
    staff = _on_site(prepared, risks.sums.curves[ON_SITE], float(risk[on_site].max(initial=0)))
    public = night + prepared.day_share * (day - night) - (staff["people_on_average"] if staff else 0)
    lit = any(set(scenario.winds) != {None} for scenario in prepared.scenarios)
    ignition = dict(
        zip(("individual", "societal"), prepared.surroundings.methods if lit else (None, None), strict=True)
    )
    return {
        "format_version": RESULTS_VERSION,
        "georisk_version": __version__,
        "name": study.spec.name,
        "individual_risk": {
            "max": max(on_grids, float(risk.max(initial=0)), float(risks.receptors.max(initial=0))),
            "max_in_populated_area": float(risk[~on_site].max(initial=0)),
            "average_of_exposed": average,
            "average_of_total": average * exposed / public if public > 1e-9 else 0.0,
            "contours": [{"level": level, "area_m2": area.area} for level, area in contours.items()],
        },
        "societal_risk": {"assessed": population is not None}
        | _figures(risks.sums.curves[PUBLIC])
        | {
            "worst_case": _worst_case(cases),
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
        "site": {"longitude": site.frame.longitude, "latitude": site.frame.latitude},
        "grid": {
            "crs": grids.output.crs.to_string(),
            "cell_size": grids.main.cell_size,
            "half_width": grids.main.half_width,
        },
        "method": study.spec.method.model_dump() | {"ignition": ignition},
        "rules": provenance.rules_used(prepared, findings),
        "weather": _weather(prepared),
        "frequencies": provenance.frequencies_derived(prepared, findings),
        "defaults": provenance.defaults_used(prepared),
        "study_sha256": study.document.sha256,
        "inputs_sha256": provenance.input_hashes(prepared, given),
    }


def _figures(curve: FnCurve) -> dict[str, float]:
    return {
        "expected_fatalities_per_year": curve.expected_deaths,
        "max_fatalities": float(curve.points()[0].max(initial=0)),
    }


def _on_site(prepared: Prepared, curve: FnCurve, highest: float) -> dict[str, float] | None:
    """The fatal accident rate is deaths in 100 million hours spent on the site."""
    if (people := prepared.audiences.get(ON_SITE)) is None:
        return None
    present = float(people.on_average(prepared.day_share).sum())
    return _figures(curve) | {
        "fatal_accident_rate": curve.expected_deaths / (present * HOURS_A_YEAR) * 1e8 if present else 0.0,
        "max_individual_risk": highest,
        "people_on_average": present,
        **{f"people_{period}": float(counts.sum()) for period, counts in people.present.items()},
    }


def _worst_case(cases: pd.DataFrame) -> dict[str, Any] | None:
    """The most frequent of the cases that kill the most."""
    most = cases["max_fatalities"].max()
    if not most > 0:
        return None
    row = cases[cases["max_fatalities"] >= most * (1 - 1e-9)].sort_values("frequency", kind="stable").iloc[-1]
    return {key: row[key] for key in ("incident", "outcome", "weather", "period", "wind_from")}


def _weather(prepared: Prepared) -> dict[str, Any]:
    weather = prepared.study.spec.weather
    return vars(weather.air) | {
        "day_share": prepared.day_share,
        "observations": weather.observations,
        "classes": [
            {key: getattr(item, key) for key in ("id", "stability", "wind_speed", "probability", "period")}
            | {"wind_from": dict(zip(map(direction_name, item.rose.centres), item.rose.probabilities, strict=True))}
            for item in weather.resolved()
        ],
    }
