"""Each incident's source term as plain data."""

from typing import Any

import numpy as np

from georisk.findings import INPUT, Findings, InputError, some_of, suggestion
from georisk.scenarios.expansion import Expanded, checked_substances, require_incidents
from georisk.scenarios.source.release import Release
from georisk.scenarios.source.sources import release_from
from georisk.study.loading import Study
from georisk.substances import Catalogue
from georisk.weather.conditions import Air

# What comes out at once is shown as coming in so many seconds, and what has no end for so many.
_AT_ONCE, _WITHOUT_END = 1e-3, 3600.0


def source_terms(study: Study, wanted: str | None, findings: Findings) -> list[dict[str, Any]]:
    require_incidents(study, findings)
    catalogue, air, rows, drawn = Catalogue(checked_substances(study, findings)), study.spec.weather.air, [], []
    incidents = study.spec.incidents
    if wanted is not None and not findings.problems and wanted not in (ids := [each.id for each in incidents]):
        raise InputError(f"the study has no incident '{wanted}'. {suggestion(wanted, ids)}")
    for position, incident in enumerate(incidents):
        if wanted not in (None, incident.id):
            continue
        if incident.source is None:
            drawn.append(incident.id)
            continue
        found: Expanded[None] = Expanded()
        with found.gather("source"):
            if incident.substance is None:
                raise InputError("a source needs the incident's substance. Add it.")
            release = release_from(incident.source, catalogue.find(incident.substance), air)
            rows.append({"incident": incident.id} | _described(release, air))
        found.report(study, position, findings)
    if drawn:
        findings.warn(INPUT("incident-without-source"), f"These incidents have no source to show: {some_of(drawn)}.")
    return rows


def _described(release: Release, air: Air) -> dict[str, Any]:
    mass, outdoors = release.mass, release.outdoors
    rained = 1.0 if release.is_pool else 1 - release.airborne(air.pressure)
    at_once = outdoors.rate is None and not outdoors.is_pool
    row: dict[str, Any] = {
        "substance": release.substance.name,
        "model": outdoors.method,
        "phase": "liquid" if release.is_liquid else "gas",
        "inventory_kg": release.inventory or mass,
        "released_kg": outdoors.mass,
        "rained_out_kg": None if mass is None and rained else (mass or 0.0) * max(rained, 0.0),
        "duration_s": 0.0 if at_once else outdoors.lasts,
        "pool_limit_m": release.pool_diameter if rained > 0 and np.isfinite(release.pool_diameter) else None,
    }
    row |= _against_time(outdoors)
    if (room := release.indoors) is not None:
        outside = rained * (room.overflow.mass or 0.0) if room.overflow else 0.0
        inside = {"released_kg": mass, "rained_out_kg": row["rained_out_kg"], "runs_outside_kg": outside}
        inside |= {"highest_volume_fraction": room.concentration}
        row |= {"rained_out_kg": 0.0, "into_room": inside | _against_time(release)}
    return row


def _against_time(release: Release) -> dict[str, list[float]]:
    if (flow := release.history) is not None:
        columns = {"time_s": flow.time, "rate_kg_s": flow.rate, "pressure_pa": flow.pressure}
        columns |= {"temperature_k": flow.temperature, "vapour_fraction": flow.vapour, "speed_m_s": flow.speed}
        return {name: values.tolist() for name, values in columns.items() if np.isfinite(values).all()}
    if release.rate is None and release.is_pool:
        # Its vapour depends on the weather.
        return {"time_s": [], "rate_kg_s": []}
    rate = release.rate or (release.mass or 0.0) / _AT_ONCE
    end = _AT_ONCE if release.rate is None else release.duration or _WITHOUT_END
    found = {"time_s": [0.0, end], "rate_kg_s": [rate, rate]}
    return found if release.pressure is None else found | {"pressure_pa": [release.pressure] * 2}
