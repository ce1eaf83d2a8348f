"""The ALARP case: what could be done, what it costs, and what is reasonably practicable."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk.decisions.appraisal import Appraisal
from georisk.decisions.measures import AVERTED, FOR_BUDGET, PRACTICABLE, TOGETHER, Weighed
from georisk.export.contour_changes import FELL, ROSE, moved_ground
from georisk.export.figures.charts import HALF, Key
from georisk.export.figures.static_map import StaticMap
from georisk.export.report import maps
from georisk.export.report.blocks import (
    Block,
    Cell,
    Column,
    Facts,
    Figure,
    Items,
    Record,
    Section,
    SideBySide,
    Text,
    Verdict,
    counted,
    heading,
    note,
    percent,
)
from georisk.export.report.columns import frequency, name, number, table, verdict, words, written
from georisk.export.report.decisions import page, warnings_section
from georisk.export.report.planning import subject
from georisk.export.style import LEVEL_COLOURS, VERDICT_COLOURS, plain, power_of_ten, scientific
from georisk.findings import some_of
from georisk.planning.verdicts import ACCEPTABLE, VERDICTS

_MOST_MAPS = 40
_WIDEST_SHOWN = 1e-7


def alarp_page(found: Weighed, whole: bool = True) -> str:
    sections = [
        Section("conclusion", "Conclusion", list(_conclusion(found))),
        Section("today", "The site as it is", list(_today(found)) if whole else []),
        Section("measures", "The measures", list(_measures(found))),
        Section("sets", "Sets of measures", list(_sets(found))),
        Section("maps", "What each one does", list(_maps(found)) if whole else []),
        Section("basis", "Basis", list(_basis(found)) if whole else []),
        warnings_section(found.summary, "measures.json"),
    ]
    return page(found._base, "ALARP case", sections, "measures_map.html", whole)


def money(value: float) -> str:
    """Three figures."""
    if not np.isfinite(value):
        return "–"
    value = float(f"{value:.3g}")
    size, word = next(((s, w) for s, w in ((1e9, " billion"), (1e6, " million")) if value >= s), (1, ""))
    return scientific(value) if value >= 1e12 else "under 1" if 0 < value < 1 else f"{value / size:,.10g}{word}"


def set_titles(summary: dict[str, Any]) -> dict[str, str]:
    cheapest = (
        "The cheapest" if any(own and own["whole_cost"] for own in summary["sets"].values()) else "The fewest measures"
    )
    return {
        "tolerable": f"{cheapest} with no unacceptable verdict",
        "acceptable": f"{cheapest} with every verdict acceptable",
        PRACTICABLE: "All that is reasonably practicable",
        FOR_BUDGET: f"The best within {money(summary['cost_benefit']['budget'] or 0)}",
        TOGETHER: "Everything that helps, together",
    }


def findings_of(found: Weighed) -> Iterator[str]:
    """In plain words, for the page and the terminal."""
    summary, rows = found.summary, found.tables["measures"]
    judged, titles = rows["reasonably_practicable"].dropna(), set_titles(summary)
    if len(judged):
        passed = rows.loc[judged.index[judged], "id"]
        limit = money(summary["cost_benefit"]["value_of_life"] * summary["cost_benefit"]["disproportion"])
        which = f"{len(passed)} of {len(judged)} measures: {some_of(passed)}" if len(passed) else "none of the measures"
        yield f"Reasonably practicable, at up to {limit} for a life: {which}."
    elif rows[AVERTED].max() > 0:
        best = rows.loc[rows[AVERTED].idxmax()]
        share, worth = percent(best["share_averted"]), money(best["worth_paying"])
        yield f"The most deaths are averted by {best['id']} ({share}), which is worth up to {worth}."
    for key, own in summary["sets"].items():
        if key in summary["search"]["not_settled"] and own is None:
            yield f"{titles[key]}: none was found among the sets that were run."
        elif own is None:
            aim = "removes every unacceptable verdict" if key == "tolerable" else "makes every verdict acceptable"
            yield f"No set of these measures {aim}."
        elif key != TOGETHER and (own["measures"] or key == FOR_BUDGET):
            cost = f", for {money(own['whole_cost'])}" if own["whole_cost"] else ""
            yield f"{titles[key]}: {' + '.join(own['measures']) or 'no measure'}{cost}."


def _conclusion(found: Weighed) -> Iterator[Block]:
    today, planning = found.summary["today"], found._base.summary.get("planning") or {}
    if today["verdict"]:
        yield Verdict(today["verdict"], planning["conclusion"])
    findings = list(findings_of(found))
    if today["verdict"] == "unacceptable":
        findings.append("Cost is no defence for a risk that is unacceptable: that must be reduced in any case.")
    if found.summary["are_usual"]:
        findings.append("The study lists no measures, so the usual ones were tried on the leading contributors.")
    yield Items([Cell(text) for text in findings])


def _today(found: Weighed) -> Iterator[Block]:
    before = found._before
    if found._has_people:
        cells = [
            (before.public, "Expected public deaths a year"),
            (before.workers, "Expected deaths on site a year"),
            (before.among_people, "Highest risk for the public, a year"),
        ]
        yield Items([Cell(scientific(value), title) for value, title in cells], "figures")
    failing = [row for row in before.verdicts.values() if row["verdict"] != ACCEPTABLE and not row["proposed"]]
    failing.sort(key=lambda row: -VERDICTS.index(row["verdict"]))
    yield table(
        failing,
        [Column("Subject", subject, "name"), name("Criteria", "criteria"), verdict(), words("Reason", "reason")],
        10,
        "a run's verdicts.csv",
    )


def _practicable(row: Record) -> Cell:
    word = written(row["reasonably_practicable"])
    return Cell({"True": "yes", "False": "no"}.get(word, ""), colour=VERDICT_COLOURS["good"] * (word == "True"))


def _averted(row: Record) -> Cell:
    if not written(row[AVERTED]):
        return Cell("")
    share = row["share_averted"]
    return Cell(
        scientific(row[AVERTED]),
        "" if not written(share) or not share else percent(share) if share > 0 else "adds deaths",
    )


def _measures(found: Weighed) -> Iterator[Block]:
    rows, changes = found.tables["measures"], found.tables["measure_verdicts"]
    columns = [
        words("Measure", "id", "description"),
        Column("Deaths averted a year", _averted, "number"),
        number("Whole cost", "whole_cost", form=money),
        number("Worth paying", "worth_paying", form=money),
        number("Cost for a life", "cost_per_life_saved", form=money),
        Column("Reasonably practicable", _practicable, "name"),
        verdict("The site is then"),
    ]
    yield table(rows, columns, 40, "measures.csv", "Each alone. Deaths are the public's and the workers' together.")
    alone = changes[changes["measures"].isin(rows["id"])]
    listed = [
        {
            "measure": measure,
            "before": before,
            "after": after,
            "subjects": "; ".join(
                f"{what} ({', '.join(sets)})" for what, sets in own.groupby("id", sort=False)["criteria"]
            ),
        }
        for (measure, before, after), own in alone.sort_values("proposed", kind="stable").groupby(
            ["measures", "verdict_before", "verdict_after"], sort=False
        )
    ]
    if listed:
        yield heading("Verdicts that change")
        columns = [
            words("Measure", "measure"),
            words("On", "subjects"),
            verdict("From", "before"),
            verdict("To", "after"),
        ]
        yield table(listed, columns, 16, "measure_verdicts.csv")


def _sets(found: Weighed) -> Iterator[Block]:
    summary, titles, sets = found.summary, set_titles(found.summary), found.tables["measure_sets"]
    added = dict(zip(sets["measures"], sets["sum_of_each_alone"], strict=True))
    rows = [
        own
        | {"title": titles[key], "members": " + ".join(own["measures"]), "added": added[" + ".join(own["measures"])]}
        for key, own in summary["sets"].items()
        if own and own["measures"]
    ]
    if not rows:
        return
    columns = [
        words("Set", "title", "members"),
        Column("Deaths averted a year", _averted, "number"),
        frequency("If they added up", "added"),
        number("Whole cost", "whole_cost", form=money),
        number("Cost for a life", "cost_per_life_saved", form=money),
        verdict("The site is then"),
    ]
    search = summary["search"]
    how = "which is all that there are" if search["is_exhaustive"] else "chosen as those that could still be best"
    yield Text("Measures overlap, so each set was run as a whole.", "lead")
    yield table(
        pd.DataFrame(rows), columns, remark=f"measure_sets.csv has the {counted(search['sets_run'], 'set')} run, {how}."
    )


def _map(found: Weighed, title: str, after: Appraisal) -> Figure:
    before, base = found._before, found._base
    moved = moved_ground(before.contours, after.contours)
    # The view is of the contour that moves most for its size.
    areas = {
        level: sum(shape.area for shape in ground.values())
        / shapely.union(before.contours.get(level), after.contours.get(level)).area
        if level in before.contours and level in after.contours
        else 1.0
        for level, ground in moved.items()
        if level >= _WIDEST_SHOWN
    }
    widest = min((level for level, share in areas.items() if share >= max(areas.values()) / 3), default=None)
    view = [shape for side in (before, after) if (shape := side.contours.get(widest or 0.0)) is not None]
    drawn = StaticMap("Map of a measure", [*view, *maps.site_view(base)], HALF, 240)
    maps.add_people(drawn, base)
    drawn.keys = []
    for way in (FELL, ROSE):
        drawn.draw([ground[way] for ground in moved.values()], Key(*way), line=0)
    for level in sorted(after.contours):
        drawn.draw([after.contours[level].boundary], Key(power_of_ten(level), LEVEL_COLOURS[level], "line"))
    keys = list(drawn.keys)
    maps.add_site(drawn, base, named=False)
    drawn.keys, drawn.remark = keys, ""
    return Figure(drawn.finish(), "" if moved else "No contour moves enough to show.", title)


def _maps(found: Weighed) -> Iterator[Block]:
    outcomes, titles = found._outcomes(), set_titles(found.summary)
    named = {
        " + ".join(own["measures"]): titles[key]
        for key, own in found.summary["sets"].items()
        if own and len(own["measures"]) > 1
    }
    yield Text(
        "The contours with the measure, and the ground that they leave or take. The dashed line is the fence.", "lead"
    )
    yield SideBySide(
        [_map(found, named.get(title, title), after) for title, after in list(outcomes.items())[:_MOST_MAPS]]
    )
    if len(outcomes) > _MOST_MAPS:
        yield note("measures_map.html has the others.")


def _basis(found: Weighed) -> Iterator[Block]:
    prices = found.summary["cost_benefit"]
    yield Facts(
        {
            "Value of a life": money(prices["value_of_life"]),
            "Gross disproportion": f"a cost more than {plain(prices['disproportion'])} times the benefit",
            "Discount rate": f"{percent(prices['discount_rate'])} a year, on costs and on lives alike",
            "Whole cost": "the first cost and the yearly costs over the measure's life, at today's value",
            "Worth paying": "the whole cost up to which the measure is reasonably practicable",
            "Not counted": "injuries, damage, lost production, harm to the environment, and the risk of the works",
        }
    )
    lives = found.tables["measures"].set_index("id")["life_years"]
    rows = [
        {"id": key, "life": lives[key], "change": json.dumps(change, ensure_ascii=False, default=str).replace('"', "")}
        for key, change in found.summary["changes"].items()
    ]
    yield heading("What each measure changes")
    yield table(
        rows,
        [words("Measure", "id"), number("Life, years", "life"), words("Change to the study", "change")],
        40,
        "measures.json",
    )
