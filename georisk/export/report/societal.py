"""Societal risk: the F-N curves, and where the expected deaths fall."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from georisk.assessment.results import Results
from georisk.export import curves
from georisk.export.figures.charts import fn_chart
from georisk.export.report import maps
from georisk.export.report.blocks import Block, Cell, Column, Facts, Figure, Section, Text, heading
from georisk.export.report.columns import frequency, name, number, share, table, written
from georisk.export.style import plain, scientific
from georisk.risk.totals import EXPECTED_DEATHS
from georisk.site.drawing import SiteLayer

_MOST_CURVES = 5


def societal_risk(results: Results) -> Section:
    if not results.summary["societal_risk"]["assessed"]:
        return Section("societal", "Societal risk")
    blocks = [*_curve(results), Facts(_facts(results.summary)), *_where(results), *_kilometres(results)]
    return Section("societal", "Societal risk", blocks)


def _curve(results: Results) -> Iterator[Block]:
    if not len(results.fn_curve):
        yield Text("No outcome reaches any member of the public in the population layers.")
    if chart := fn_chart(curves.site_curves(results), height=290):
        yield Figure(chart, "How often accidents of each size are expected. The points are in fn_curve.csv.")


def _facts(summary: dict[str, Any]) -> dict[str, str]:
    societal, people, staff = summary["societal_risk"], summary["population"], summary["on_site"]
    facts = {
        "People in the layers": f"{plain(people['day'])} by day and {plain(people['night'])} by night",
        "The public at any risk": f"{plain(people['exposed'])} on average, whose mean individual risk is "
        f"{scientific(summary['individual_risk']['average_of_exposed'])} a year",
    }
    if worst := societal["worst_case"]:
        wind = "" if worst["wind_from"] == "any" else f", with the wind from {worst['wind_from']}"
        period = "" if worst["period"] == "any" else f", by {worst['period']}"
        facts["Worst case"] = (
            f"{plain(societal['max_fatalities'])} deaths: {worst['incident']} ({worst['outcome']}) "
            f"in weather {worst['weather']}{wind}{period}"
        )
    if staff:
        facts["On site, counted apart"] = (
            f"{plain(staff['people_on_average'])} people on average; {scientific(staff[EXPECTED_DEATHS])} expected "
            f"deaths a year; {plain(staff['max_fatalities'])} in the worst case; individual risk up to "
            f"{scientific(staff['max_individual_risk'])} a year; fatal accident rate "
            f"{plain(staff['fatal_accident_rate'])} in 100 million hours"
        )
    return facts


def _where(results: Results) -> Iterator[Block]:
    people = results._layers["population"]
    deaths = np.where(people.table["on_site"].to_numpy(bool), 0.0, people.table[EXPECTED_DEATHS].to_numpy(float))
    order = np.argsort(-deaths, kind="stable")[: np.count_nonzero(deaths > 0)]
    # One place needs no map.
    if len(order) < 2:
        return
    places = people.table.iloc[order].assign(share=deaths[order] / deaths.sum()).reset_index(drop=True)
    places["name"] = places["name"].where(places["name"] != "")
    half = np.searchsorted(places["share"].cumsum(), 0.5) + 1
    yield heading("Where the expected deaths fall")
    yield Figure(
        maps.deaths_map(results, SiteLayer(people.frame, places, people.shapes[order])),
        f"The public only. Half falls in {half:,} of the {len(order):,} places at risk.",
    )
    columns = [
        Column("Place", lambda row: Cell(written(row["name"]) or f"Feature {row['feature']}")),
        number("People by day", "people_day"),
        number("By night", "people_night"),
        share("Share of expected deaths", "share"),
    ]
    yield table(places, columns, 5, "the layer population of results.gpkg")


def _kilometres(results: Results) -> Iterator[Block]:
    lines = sorted(results.summary["societal_risk"]["worst_kilometres"], key=lambda row: -row[EXPECTED_DEATHS])
    if not lines:
        return
    columns = [
        name("Line", "line"),
        number("From, m", "from_m"),
        number("To, m", "to_m"),
        frequency("Expected deaths a year", EXPECTED_DEATHS),
        number("Most deaths", "max_fatalities"),
    ]
    yield heading("The worst kilometre of each line")
    yield table(lines, columns, 8, "summary.json", "A shorter line counts whole.")
    # Pipes within a plant have no use for a curve by the kilometre.
    long = [row["line"] for row in lines if row["to_m"] - row["from_m"] > 999][:_MOST_CURVES]
    steps = results.tables["fn_curve_worst_km"]
    if chart := fn_chart({line: steps[steps["line"] == line] for line in long}, height=260):
        yield Figure(chart, "The F-N curve of the worst kilometre, from that line's own incidents.")
