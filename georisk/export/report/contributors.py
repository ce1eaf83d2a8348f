"""What the risk comes from."""

from collections.abc import Iterator

import pandas as pd

from georisk.assessment.results import Results
from georisk.export.report.blocks import Block, Section, Text, heading
from georisk.export.report.columns import frequency, name, number, share, table, words
from georisk.risk.totals import EXPECTED_DEATHS


def ranked(results: Results, keys: list[str]) -> pd.DataFrame:
    """Outcomes summed over all but these columns, the largest share of the risk first."""
    sums = dict.fromkeys(["share_of_risk", "frequency", EXPECTED_DEATHS], "sum")
    rows = results.outcomes.groupby(keys, sort=False).agg(sums | dict.fromkeys(["max_fatalities", "reach_m"], "max"))
    if not results.summary["societal_risk"]["assessed"]:
        rows[EXPECTED_DEATHS] = None
    rows = rows.rename(columns={"share_of_risk": "share"}).reset_index()
    return rows.sort_values(["share", "frequency"], ascending=False, kind="stable")


def contributors(results: Results) -> Section:
    return Section("contributors", "What the risk comes from", [*_rankings(results), *_cases(results)])


def _rankings(results: Results) -> Iterator[Block]:
    if not results.outcomes["share_of_risk"].any():
        return
    by_deaths = results.summary["societal_risk"]["expected_fatalities_per_year"] > 0
    lead = "No deaths among the public are counted, so shares are of frequency times lethal area."
    if by_deaths:
        lead = "Shares are of the public's expected deaths."
        if results.summary.get("escalation", {}).get("in_risk"):
            lead += " The deaths of a chain count under the accident that starts it, whose own reach may be short."
    yield Text(lead, "lead")
    file = "ranking.csv" if "ranking" in results.tables else "outcomes.csv"
    figures = [
        number("Reach, m", "reach_m"),
        number("Most deaths", "max_fatalities"),
        frequency("Expected deaths a year", EXPECTED_DEATHS),
        share("Share", "share"),
    ]
    sources, incidents, outcomes = (ranked(results, keys) for keys in (["at"], ["incident"], ["incident", "outcome"]))
    # A ranking that only repeats the next is left out.
    if 1 < len(sources) < len(incidents):
        yield table(sources, [name("Equipment or release", "at"), *figures], 8, file)
    if 1 < len(incidents) < len(outcomes):
        yield table(incidents, [name("Incident", "incident"), *figures], 8, "incidents.csv")
    first = [name("Incident", "incident"), name("Outcome", "outcome"), frequency("Frequency a year", "frequency")]
    yield table(outcomes, [*first, *figures], 10, file)


def _cases(results: Results) -> Iterator[Block]:
    cases = results.outcome_cases
    deadly = cases[cases["max_fatalities"] > 0].sort_values(EXPECTED_DEATHS, ascending=False, kind="stable")
    if not len(deadly):
        return
    columns = [
        name("Incident", "incident"),
        name("Outcome", "outcome"),
        name("Weather", "weather"),
        words("Period", "period"),
        words("Wind from", "wind_from"),
        frequency("Frequency a year", "frequency"),
        number("Deaths", "fatalities"),
        frequency("Expected deaths a year", EXPECTED_DEATHS),
    ]
    remark = f"{len(deadly):,} of {len(cases):,} cases reach the public. Deaths are the mean over the wind's sector."
    yield heading("Cases, by weather and wind")
    yield table(deadly, columns, 10, "outcome_cases.csv", remark)
