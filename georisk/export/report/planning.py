"""Verdicts and zones under each set of criteria, and proposed developments."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from georisk.assessment.results import Results
from georisk.export import curves
from georisk.export.figures.charts import Line, fn_chart
from georisk.export.report import maps
from georisk.export.report.blocks import Block, Cell, Column, Figure, Record, Section, Verdict, heading, note
from georisk.export.report.columns import frequency, name, number, table, verdict, words, written
from georisk.export.style import VERDICT_TONES, plain, verdict_colour

_SUBJECTS = {"fence": "The fence", "workers": "Workers", "societal": "Societal risk"}
_MOST_DEVELOPMENTS = 4


def verdicts(results: Results) -> Section:
    planning = results.summary.get("planning") or {}
    blocks = [block for criteria in planning.get("criteria", []) for block in _one_set(results, criteria)]
    if not blocks and (uses := results._layers.get("land_use")) is not None:
        rows = uses.table.sort_values("max_individual_risk", ascending=False, kind="stable")
        columns = [name("Place", "id"), words("Use", "use"), frequency("Highest risk a year", "max_individual_risk")]
        blocks = [table(rows, columns, 20, "the layer land_use of results.gpkg", "The study names no criteria.")]
        return Section("verdicts", "Land use", [*blocks, *_developments(results)])
    return Section("verdicts", "Verdicts", [*blocks, *_developments(results)])


def _worst_first(rows: pd.DataFrame) -> pd.DataFrame:
    order = {word: -rank for rank, word in enumerate(VERDICT_TONES)}
    return rows.sort_values("verdict", key=lambda words: words.map(order), kind="stable")


def _one_set(results: Results, criteria: dict[str, Any]) -> Iterator[Block]:
    title, short = criteria["title"], criteria["name"]
    yield heading(title if title.lower() == short.lower() else f"{title} ({short})")
    yield Verdict(criteria["verdict"] or "", criteria["conclusion"])
    if (judged := results.tables.get("verdicts")) is not None:
        rows = _worst_first(judged[judged["criteria"] == short])
        tally = ", ".join(f"{count:,} {word}" for word, count in criteria["counts"].items() if count)
        columns = [Column("Subject", subject, "name"), verdict(), Column("Reason", _reason)]
        yield table(rows, columns, 20, "verdicts.csv", f"In all: {tally}." if len(rows) > 12 else "")
    if drawn := maps.zones_map(results, short):
        yield Figure(drawn)
    columns = [
        Column("Zone", _zone),
        number("Area, ha", "area_m2", 1e4),
        number("Outside the fence, ha", "area_off_site_m2", 1e4),
        number("Public by day", "people_day"),
        number("By night", "people_night"),
    ]
    # With no population layer, a count of 0 would read as a finding.
    counted = results.summary["societal_risk"]["assessed"]
    measures = [zone["measure"] for zone in criteria["zones"]]
    remark = "A zone's figures leave out the zones of its kind within it." if len(set(measures)) < len(measures) else ""
    yield table(criteria["zones"], columns if counted else columns[:3], 20, "planning_zones.csv", remark)
    if chart := _fn_figure(results, criteria):
        yield chart
    unverified = ["† Rests on a figure that is unverified; they are listed under the assumptions."]
    origin = [f"Origin: {criteria['origin'].rstrip('.')}."] if criteria["origin"] else []
    yield note(" ".join([*(unverified if criteria["unverified"] else []), *criteria["notes"], *origin]))


def limit_lines(criteria: dict[str, Any]) -> list[Line]:
    limits = []
    for i, line in enumerate(criteria["fn_lines"]):
        deaths, often = np.array(line["points"], float).T
        colour = verdict_colour(line["verdict_above"])
        limits.append(Line(line["label"] + _mark(line), deaths, often, colour, "dotted" if i % 2 else "dashed"))
    return limits


def _fn_figure(results: Results, criteria: dict[str, Any]) -> Figure | None:
    limits = limit_lines(criteria)
    proposed = list(curves.development_curves(results).items())
    shown = {curves.PUBLIC: results.fn_curve} | dict(proposed[:_MOST_DEVELOPMENTS])
    rest = "Other developments are in fn_curve_developments.csv." if len(proposed) > _MOST_DEVELOPMENTS else ""
    chart = fn_chart(shown, limits, height=250) if limits else None
    return None if chart is None else Figure(chart, f"The F-N curve against this set's lines. {rest}")


def _mark(row: Record) -> str:
    return "\u00a0†" if row["standing"] == "unverified" else ""


def subject(row: Record) -> Cell:
    if row["subject"] != "land_use":
        return Cell(_SUBJECTS[row["subject"]])
    return Cell(written(row["id"]), ("proposed\u00a0" if row["proposed"] else "") + written(row["use"]))


def _reason(row: Record) -> Cell:
    return Cell(row["reason"] + _mark(row))


def _zone(row: Record) -> Cell:
    return Cell(row["label"] + _mark(row), "cut off by the grid, so larger than this" if row["is_cut"] else "")


def _developments(results: Results) -> Iterator[Block]:
    if (rows := results.tables.get("developments")) is None:
        return

    def ratio(row: Record) -> Cell:
        before, after = row["fn_ratio_before"], row["fn_ratio_after"]
        return Cell(written(before) and written(after) and f"{plain(before)} → {plain(after)}")

    columns = [
        name("Development", "id"),
        words("Use", "use"),
        number("People", "people"),
        frequency("Highest risk a year", "max_individual_risk"),
        frequency("Expected deaths added a year", "added_fatalities_per_year"),
    ]
    rows = _worst_first(rows)
    yield heading("Proposed developments")
    remark = "Their people are not in the figures for the site as it is."
    yield table(rows.drop_duplicates("id"), columns, 12, "developments.csv", remark)
    columns = [
        name("Development", "id"),
        name("Criteria", "criteria"),
        verdict("Its place"),
        verdict("Societal risk with it", "societal_verdict"),
        Column("F-N ratio, before and after", ratio, "number"),
    ]
    remark = "A ratio above 1 means that the curve crosses the line." if rows["fn_ratio_after"].notna().any() else ""
    yield table(rows[rows["verdict"].fillna("") != ""], columns, 16, "developments.csv", remark)
