"""The tables that make every figure traceable."""

from collections import defaultdict
from functools import cache

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.assessment.preparation import ON_SITE, PUBLIC, Prepared
from georisk.engine.societal import EXPECTED, FREQUENCY, WORST
from georisk.findings import Findings
from georisk.footprints import Footprint
from georisk.risk.calculation import Risks
from georisk.scenarios.scenario import Scenario
from georisk.site.layout import Site
from georisk.weather.rose import direction_name

EXPECTED_DEATHS, ON_SITE_DEATHS = "expected_fatalities_per_year", "on_site_fatalities_per_year"

_CASE_COLUMNS = ["incident", "outcome", "weather", "period", "wind_from", "frequency", "fatalities", "max_fatalities"]
_TRANSECT_COLUMNS = ["transect", "distance_m", "longitude", "latitude", "individual_risk"]
_SOURCE_COLUMNS = ["substance", "source", "rate_kg_s", "mass_kg", "duration_s"]


def totals_by_scenario(prepared: Prepared, risks: Risks, audience: str = PUBLIC) -> Array:
    """Columns of each scenario's yearly frequency, expected deaths and greatest deaths."""
    totals = np.zeros((len(prepared.scenarios), 3))
    for (scenario, name, _), tally in risks.sums.by_sector.items():
        if name == audience:
            frequency, expected, worst = tally.tolist()
            row = totals[scenario]
            row[:] = row[FREQUENCY] + sum(frequency), row[EXPECTED] + sum(expected), max(row[WORST], *worst)
    return totals


def outcomes_table(prepared: Prepared, risks: Risks, findings: Findings) -> pd.DataFrame:
    """One row for each outcome in each weather class, in the scenarios' order, with its source term and models."""
    warnings = findings.warnings_by_subject()
    rows = [
        (
            s.incident.id, s.outcome.id, s.weather.id, s.at, *(s.modelled.source or (None,) * 5), s.modelled.effect,
            s.modelled.harm, max(s.reach, risks.sums.reaches.get(i, 0.0)), s.frequency,
        )
        for i, s in enumerate(prepared.scenarios)
    ]  # fmt: skip
    columns = [
        "incident",
        "outcome",
        "weather",
        "at",
        *_SOURCE_COLUMNS,
        "effect",
        "harm",
        "reach_m",
        "incident_frequency",
    ]
    table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_SOURCE_COLUMNS[2:], float))
    public, assessed = totals_by_scenario(prepared, risks), 1.0 if prepared.population else np.nan
    table["frequency"] = public[:, FREQUENCY]
    table["max_fatalities"], table[EXPECTED_DEATHS] = public[:, WORST] * assessed, public[:, EXPECTED] * assessed
    table["warnings"] = [" ".join(warnings.get(name, ())) for name in table["incident"]]
    table[ON_SITE_DEATHS] = totals_by_scenario(prepared, risks, ON_SITE)[:, EXPECTED] * assessed
    weights = public[:, EXPECTED] if public[:, EXPECTED].any() else public[:, FREQUENCY] * _lethal_areas(prepared)
    table["share_of_risk"] = weights / weights.sum() if weights.any() else 0.0
    clearance = table["at"].map({source: _clearance(prepared.site, source) for source in prepared.site.places})
    table["inside_fence"] = (table["reach_m"] <= clearance).astype("boolean").mask(clearance.isna())
    return table


def _lethal_areas(prepared: Prepared) -> Array:
    """The ground on which each scenario kills the unprotected, weighted by lethality; a lit cloud at its largest."""

    @cache
    def area(footprint: Footprint) -> float:
        edges = np.linspace(0, footprint.reach, 101)
        table = footprint.tabulate((edges[1:] + edges[:-1]) / 2, 1.0)
        return float(np.radians(table.sum(axis=1)) @ np.diff(edges**2))

    terms = (scenario.modelled.terms for scenario in prepared.scenarios)
    return np.array([sum(s.unprotected * area(f) for f, s in each if s.unprotected and f.reach) for each in terms])


def _clearance(site: Site, source: str) -> float:
    """Metres from a source to the fence: negative if any of it lies outside, and NaN if there is no fence."""
    if site.boundary is None:
        return np.nan
    shape = site.shape_of(source)
    return float(shapely.distance(site.boundary.boundary, shape)) if site.boundary.covers(shape) else -1.0


def incidents_table(prepared: Prepared, outcomes: pd.DataFrame) -> pd.DataFrame:
    """One row for each incident: where its frequency comes from, how it divides, and what it adds to the risk."""
    firsts = dict.fromkeys(["at", *_SOURCE_COLUMNS[:2], "incident_frequency"], "first")
    summed = dict.fromkeys(["frequency", EXPECTED_DEATHS, ON_SITE_DEATHS, "share_of_risk"], "sum")
    greatest = dict.fromkeys([*_SOURCE_COLUMNS[2:], "reach_m", "max_fatalities"], "max")
    table = outcomes.groupby("incident", sort=False).agg(firsts | summed | greatest | {"inside_fence": "min"})
    if prepared.population is None:
        table[[EXPECTED_DEATHS, ON_SITE_DEATHS]] = np.nan
    # Outcomes that are separate accidents may add up to more than their incident.
    harmless = table["incident_frequency"] - table["frequency"]
    table["frequency_without_effect"] = harmless.where(harmless > 1e-9 * table["incident_frequency"], 0.0)
    table["frequency"] = table["incident_frequency"]
    generated = {} if prepared.equipment is None else prepared.equipment.generated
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


def outcome_cases_table(prepared: Prepared, risks: Risks) -> pd.DataFrame:
    """One row for each outcome, weather class, period and wind sector that can occur; deaths are the public's."""
    keys = [key for key in risks.sums.by_sector if key[1] == PUBLIC] if prepared.population else []
    keys.sort(key=lambda key: (key[0], key[2] or ""))
    tallies, names = [np.empty((3, 0))], []
    for key in keys:
        tally = risks.sums.by_sector[key]
        if _is_the_same_all_round(prepared.scenarios[key[0]]):
            tally = np.array([[tally[FREQUENCY].sum()], [tally[EXPECTED].sum()], [tally[WORST].max()]])
            names.append("any")
        else:
            names += _sector_names(tally.shape[1])
        tallies.append(tally)
    frequency, expected, worst = np.hstack(tallies)
    owner = np.repeat(np.arange(len(keys)), [tally.shape[1] for tally in tallies[1:]])
    ids = [(*prepared.scenarios[scenario].ids.values(), period or "any") for scenario, _, period in keys]
    table = pd.DataFrame(ids, columns=_CASE_COLUMNS[:4]).iloc[owner]
    table = table.assign(wind_from=names, frequency=frequency, fatalities=expected / np.maximum(frequency, 1e-300))
    return table.assign(max_fatalities=worst, **{EXPECTED_DEATHS: expected})[frequency > 0].reset_index(drop=True)


def _is_the_same_all_round(scenario: Scenario) -> bool:
    found = scenario.modelled
    return found.stages is None and (found.bearing is not None or all(f.is_round for f, _ in found.terms))


@cache
def _sector_names(count: int) -> list[str]:
    return [direction_name(sector * 360 / count) for sector in range(count)]


def transects_table(prepared: Prepared, risks: Risks) -> pd.DataFrame:
    columns: dict[str, list[float | str]] = defaultdict(list)
    for transect, risk in zip(risks.transects, risks.along, strict=True):
        longitude, latitude = prepared.site.frame.degrees(*transect.points.T)
        found = ([transect.id] * len(risk), transect.distance, (longitude + 180) % 360 - 180, latitude, risk)
        for name, values in zip(_TRANSECT_COLUMNS, found, strict=True):
            columns[name] += np.asarray(values).tolist()
    return pd.DataFrame(columns, columns=_TRANSECT_COLUMNS)
