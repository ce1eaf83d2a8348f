"""The tables that make every figure traceable."""

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.engine.societal import EXPECTED, FREQUENCY, WORST, FnCurve
from georisk.findings import Findings
from georisk.risk.contributions import WHEN, AtPoints
from georisk.risk.hazards import Hazards
from georisk.risk.surface import Surface
from georisk.risk.totals import EXPECTED_DEATHS, ON_SITE_DEATHS, Risks, by_scenario
from georisk.risk.transects import Transect
from georisk.scenarios.scenario import Scenario
from georisk.site.equipment import Equipment
from georisk.site.layout import Site
from georisk.site.population import ON_SITE
from georisk.weather.rose import direction_name

_SOURCE_COLUMNS = ["substance", "source", "rate_kg_s", "mass_kg", "duration_s"]


def curve_table(curve: FnCurve) -> pd.DataFrame:
    deaths, frequency = curve.points()
    return pd.DataFrame({"fatalities": deaths, "frequency": frequency})


def outcomes_table(risks: Risks, has_people: bool, findings: Findings) -> pd.DataFrame:
    """One row for each outcome in each weather class, in the scenarios' order, with its source term and models."""
    warnings, site, assessed = findings.warnings_by_subject(), risks.hazards.site, 1.0 if has_people else np.nan
    rows = [
        (*s.ids.values(), s.at, *(s.modelled.source or (None,) * 5), s.modelled.effect, s.modelled.harm)
        for s in risks.hazards.scenarios
    ]
    table = pd.DataFrame(rows, columns=["incident", "outcome", "weather", "at", *_SOURCE_COLUMNS, "effect", "harm"])
    table = table.astype(dict.fromkeys(_SOURCE_COLUMNS[2:], float))
    table["reach_m"], table["incident_frequency"] = risks.reaches, risks.hazards.frequencies
    table["frequency"] = risks.of_scenarios(FREQUENCY)
    table["max_fatalities"], table[EXPECTED_DEATHS] = (risks.of_scenarios(row) * assessed for row in (WORST, EXPECTED))
    table["warnings"] = [" ".join(warnings.get(name, ())) for name in table["incident"]]
    table[ON_SITE_DEATHS], table["share_of_risk"] = risks.of_scenarios(EXPECTED, ON_SITE) * assessed, risks.shares
    clearance = table["at"].map({source: _clearance(site, source) for source in site.places})
    table["inside_fence"] = (table["reach_m"] <= clearance).astype("boolean").mask(clearance.isna())
    return table


def _clearance(site: Site, source: str) -> float:
    """Metres from a source to the fence: negative if any of it lies outside, and NaN if there is no fence."""
    if site.boundary is None:
        return np.nan
    shape = site.shape_of(source)
    return float(shapely.distance(site.boundary.boundary, shape)) if site.boundary.covers(shape) else -1.0


def incidents_table(outcomes: pd.DataFrame, equipment: Equipment | None) -> pd.DataFrame:
    """One row for each incident: where its frequency comes from, how it divides, and what it adds to the risk."""
    firsts = dict.fromkeys(["at", *_SOURCE_COLUMNS[:2], "incident_frequency"], "first")
    summed = dict.fromkeys(["frequency", EXPECTED_DEATHS, ON_SITE_DEATHS, "share_of_risk"], "sum")
    greatest = dict.fromkeys([*_SOURCE_COLUMNS[2:], "reach_m", "max_fatalities"], "max")
    table = outcomes.groupby("incident", sort=False).agg(firsts | summed | greatest | {"inside_fence": "min"})
    if outcomes[EXPECTED_DEATHS].isna().all():
        table[[EXPECTED_DEATHS, ON_SITE_DEATHS]] = np.nan
    # Outcomes that are separate accidents may add up to more than their incident.
    harmless = table["incident_frequency"] - table["frequency"]
    table["frequency_without_effect"] = harmless.where(harmless > 1e-9 * table["incident_frequency"], 0.0)
    table["frequency"] = table["incident_frequency"]
    generated = {} if equipment is None else equipment.generated
    for column, key in (
        ("frequency_basis", "basis"),
        ("frequency_origin", "origin"),
        ("frequency_standing", "standing"),
    ):
        table[column] = [getattr(generated.get(name), key, None) for name in table.index]
    columns = [
        "at", *_SOURCE_COLUMNS, "frequency", "frequency_basis", "frequency_origin", "frequency_standing",
        "frequency_without_effect", "reach_m", "inside_fence", "max_fatalities", EXPECTED_DEATHS, ON_SITE_DEATHS,
        "share_of_risk",
    ]  # fmt: skip
    return table[columns].reset_index()


def outcome_cases_table(risks: Risks, chosen: Array) -> pd.DataFrame:
    """One row for each chosen scenario, period and wind sector that can occur; deaths are the public's."""
    scenarios = [risks.hazards.scenarios[i] for i in chosen]
    tallies = risks.tallies[0][:, chosen].transpose(1, 0, 3, 2).copy()
    sectors = np.array([0 if _is_the_same_all_round(s) else len(s.weather.rose.probabilities) for s in scenarios], int)
    alike = tallies[sectors == 0]
    tallies[sectors == 0] = 0
    tallies[sectors == 0, :, 0] = np.append(alike[..., :WORST].sum(axis=2), alike[..., WORST:].max(axis=2), axis=2)
    row, when, sector = np.nonzero(tallies[..., FREQUENCY])
    frequency, expected, worst = tallies[row, when, sector].T
    names = np.full((sectors.max(initial=0) + 1, tallies.shape[2]), "any", object)
    for count in np.unique(sectors).tolist():
        names[count, :count] = [direction_name(each * 360 / count) for each in range(count)]
    table = (
        pd.DataFrame([s.ids for s in scenarios], columns=["incident", "outcome", "weather"])
        .iloc[row]
        .reset_index(drop=True)
    )
    table["period"], table["wind_from"] = np.array([each or "any" for each in WHEN])[when], names[sectors[row], sector]
    return table.assign(
        frequency=frequency, fatalities=expected / frequency, max_fatalities=worst, **{EXPECTED_DEATHS: expected}
    )


def _is_the_same_all_round(scenario: Scenario) -> bool:
    found = scenario.modelled
    return found.stages is None and (found.bearing is not None or all(f.is_round for f, _ in found.terms))


def transects_table(transects: list[Transect], surface: Surface) -> pd.DataFrame:
    x, y = np.vstack([each.points for each in transects]).T
    longitude, latitude = surface.hazards.site.frame.degrees(x, y)
    columns = {
        "transect": [each.id for each in transects for _ in each.distance],
        "distance_m": np.concatenate([each.distance for each in transects]),
    }
    return pd.DataFrame(columns).assign(
        longitude=(longitude + 180) % 360 - 180, latitude=latitude, individual_risk=surface.at(x, y)
    )


def contributions_table(hazards: Hazards, parts: list[AtPoints]) -> pd.DataFrame:
    """Of one point, the greatest first."""
    rows = [
        (s.at, s.incident.id, s.outcome.id, risk[0])
        for i, risk in by_scenario(parts, 1).items()
        for s in [hazards.scenarios[i]]
    ]
    table = pd.DataFrame(rows, columns=["at", "incident", "outcome", "individual_risk"]).astype(
        {"individual_risk": float}
    )
    table = table.groupby(["at", "incident", "outcome"], as_index=False, sort=False).sum()
    return table.sort_values("individual_risk", ascending=False, kind="stable", ignore_index=True)
