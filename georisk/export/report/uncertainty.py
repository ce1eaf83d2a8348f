"""How sure the results are, and which input is worth checking first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from georisk.assessment.results import Results
from georisk.assessment.uncertainty import AMONG_PEOPLE, HIGHEST, PAST_FENCE
from georisk.export import curves
from georisk.export.figures.charts import HALF, SERIES_COLOURS, Key, fn_chart
from georisk.export.figures.static_map import StaticMap
from georisk.export.figures.tornado import tornado_chart
from georisk.export.report import maps
from georisk.export.report.blocks import (
    Block,
    Cell,
    Column,
    Figure,
    Items,
    Record,
    Section,
    SideBySide,
    Text,
    heading,
    note,
    percent,
)
from georisk.export.report.columns import frequency, name, number, share, table, verdict, words
from georisk.export.report.planning import limit_lines, subject
from georisk.export.style import CHANCE_COLOURS, CHANCE_NAMES, INK, LEVEL_COLOURS, plain, power_of_ten, scientific
from georisk.export.uncertainty import Band, Chance, chances, contour_bands
from georisk.findings import some_of
from georisk.planning.verdicts import VERDICTS
from georisk.risk.totals import EXPECTED_DEATHS, ON_SITE_DEATHS
from georisk.study.uncertainty import KINDS
from georisk.uncertainty.analysis import RECEPTOR
from georisk.uncertainty.sensitivity import TOGETHER

_FIGURES = {
    EXPECTED_DEATHS: "Expected public deaths a year",
    PAST_FENCE: "Highest individual risk outside the fence",
    AMONG_PEOPLE: "Highest individual risk for the public",
    ON_SITE_DEATHS: "Expected deaths on site a year",
    HIGHEST: "Highest individual risk",
}
_PLANNING_LEVEL = 1e-6
_BARS, _TORNADOES = 10, 2
# A verdict that holds less often than this is in doubt.
_SURE = 0.95


def uncertainty(results: Results) -> Section:
    if results._uncertainty is None:
        return Section("uncertainty", "Uncertainty")
    parts = (_headlines, _verdicts, _on_ground, _curve, _drivers, _basis)
    return Section("uncertainty", "Uncertainty", [block for part in parts for block in part(results)])


def in_short(results: Results) -> Iterator[str]:
    """For the first page."""
    if (found := results.summary.get("uncertainty")) is None:
        return
    key = next(key for key in _FIGURES if key in found["figures"] and (found["figures"][key]["p95"] or key == HIGHEST))
    band, stated = found["figures"][key], (results.summary.get("planning") or {}).get("verdict")
    text = f"{_FIGURES[key]}: {scientific(band['p05'])} to {scientific(band['p95'])}, nine times in ten."
    if stated and "planning" in found and not found["planning"]["not_sampled"]:
        text = f"The site is {stated} in {percent(found['planning']['chances'][stated])} of the samples. {text}"
    yield text


def _title(figure: str) -> str:
    return _FIGURES.get(figure) or f"Individual risk at {figure.removeprefix(RECEPTOR)}"


def _headlines(results: Results) -> Iterator[Block]:
    found, kinds = results.summary["uncertainty"], set(results.tables["uncertain_inputs"]["kind"])
    varied, fixed = ([kind for kind in KINDS if (kind in kinds) == side] for side in (True, False))
    yield Text(
        f"The study was summed again for {found['samples']:,} samples of its uncertain {some_of(varied) or 'inputs'}. "
        + f"Nothing was varied in its {some_of(fixed)}. " * bool(fixed)
        + "Nine samples in ten lie between the 5th and the 95th percentile. Other sections give the figures as stated.",
        "lead",
    )
    rows = [found["figures"][key] | {"figure": title} for key, title in _FIGURES.items() if key in found["figures"]]
    receptors = results.tables["receptors"].join(results.tables["receptor_chances"]["sampling_error"])
    for row in receptors.sort_values("individual_risk", ascending=False, kind="stable").to_dict("records"):
        rows.append(row | {"figure": _title(RECEPTOR + row["id"]), "stated": row["individual_risk"]})
    columns = [
        words("Figure", "figure"),
        frequency("As stated", "stated"),
        frequency("5th percentile", "p05"),
        frequency("Median", "p50"),
        frequency("95th percentile", "p95"),
        Column("Sampling error", lambda row: Cell(percent(row["sampling_error"])), "number"),
    ]
    yield table(rows, columns, 13, "uncertainty.csv and receptors.csv")


def _verdicts(results: Results) -> Iterator[Block]:
    if (rows := results.tables.get("verdict_chances")) is None or rows.empty:
        return

    def otherwise(row: Record) -> Cell:
        others = [(row[f"chance_{word}"], word) for word in VERDICTS if word != row["verdict"]]
        return Cell(", ".join(f"{word} {percent(part)}" for part, word in sorted(others, reverse=True) if part > 0))

    def named(row: Record) -> Cell:
        return Cell(row["id"][0].upper() + row["id"][1:]) if row["subject"] == "societal" else subject(row)

    doubtful, sure = (
        rows[rows["chance"] < _SURE].sort_values("chance", kind="stable"),
        int((rows["chance"] >= _SURE).sum()),
    )
    yield heading("Will the verdicts hold?")
    rest = f"{'The other' if len(doubtful) else 'All'} {sure:,} hold in 95 % of the samples or more." if sure else ""
    columns = [
        Column("Subject", named),
        name("Criteria", "criteria"),
        verdict("As stated"),
        share("Chance that it holds", "chance"),
        Column("Otherwise", otherwise),
    ]
    yield table(doubtful, columns, 14, "verdict_chances.csv", rest) if len(doubtful) else Text(rest)
    if fixed := results.summary["uncertainty"]["planning"]["not_sampled"]:
        yield note(
            f"Zones that go by the reach of an effect are prescribed sums, and are not sampled: {some_of(fixed)}."
        )


def _band_map(results: Results, band: Band) -> Figure:
    page, colour = (
        StaticMap("Map of a contour's band", [band.possibly, *maps.site_view(results)], HALF, 290),
        LEVEL_COLOURS[band.level],
    )
    maps.add_people(page, results)
    page.keys = []
    page.draw([band.doubtful], Key("5th to 95th percentile", colour, "band"))
    page.draw([band.stated], Key("as stated", INK, "line"), line=1.2)
    maps.add_site(page, results, named=False)
    return Figure(page.finish(), f"Where the {power_of_ten(band.level)} contour may lie.")


def _chance_map(results: Results, chance: Chance) -> Figure:
    page = StaticMap("Map of a chance", [*chance.areas, *maps.site_view(results)], HALF, 290)
    maps.add_people(page, results)
    page.keys = []
    for area, words_, colour in zip(chance.areas, CHANCE_NAMES, CHANCE_COLOURS.values(), strict=True):
        page.draw([area], Key(words_, colour), line=0)
    maps.add_site(page, results, named=False)
    return Figure(page.finish(), f"The chance of {chance.words}.")


def _on_ground(results: Results) -> Iterator[Block]:
    if not (found := contour_bands(results)):
        return
    nearest = min(found, key=lambda band: abs(np.log(band.level / _PLANNING_LEVEL)))
    limits = sorted(
        chances(results), key=lambda each: (not each.is_of_death, abs(np.log(each.level / _PLANNING_LEVEL)))
    )
    yield heading("On the ground")
    yield SideBySide([_band_map(results, nearest), *(_chance_map(results, each) for each in limits[:1])])
    rows = [{"level": band.level} | {key: getattr(band, key).area for key in Band._fields[1:]} for band in found]
    columns = [
        Column(
            "Risk a year, at least", lambda row: Cell(power_of_ten(row["level"]), colour=LEVEL_COLOURS[row["level"]])
        ),
        number("Area at the 5th percentile, ha", "surely", 1e4),
        number("As stated", "stated", 1e4),
        number("At the 95th", "possibly", 1e4),
    ]
    yield table(rows, columns, remark="map.html has every band, and the chance of every limit.")


def _curve(results: Results) -> Iterator[Block]:
    if (rows := results.tables.get("fn_curve_bands")) is None or rows.empty:
        return
    sets = (results.summary.get("planning") or {}).get("criteria", [])
    limits = [replace(line, label=f"{each['name']}: {line.label}") for each in sets for line in limit_lines(each)]
    limits = [replace(line, colour=SERIES_COLOURS[(i + 1) % len(SERIES_COLOURS)]) for i, line in enumerate(limits)]
    if chart := fn_chart({curves.PUBLIC: results.fn_curve}, limits, height=290, band=rows):
        yield heading("The F-N curve")
        yield Figure(chart, "The band is taken at each number of deaths apart. Its points are in fn_curve_bands.csv.")


def _drivers(results: Results) -> Iterator[Block]:
    rows = results.tables["sensitivity"]
    figures = dict(list(rows.groupby("figure", sort=False)))
    if not (
        ordered := [*(key for key in _FIGURES if key in figures), *(key for key in figures if key not in _FIGURES)]
    ):
        return
    yield heading("What to check first")
    for key in ordered[:_TORNADOES]:
        own = figures[key].dropna(subset="rank").head(_BARS)
        swing = np.log(own[["low", "high", "stated"]].clip(lower=own["high"].max() * 1e-4 + 1e-300)).agg(np.ptp, axis=1)
        bars = own.loc[swing.sort_values(ascending=False, kind="stable").index]
        together = figures[key].loc[figures[key]["input"] == TOGETHER, "share_of_variance"].sum()
        caption = "Each input alone, with all others as stated."
        if together >= 0.05:
            caption += f" {percent(together).capitalize()} of the variance comes from several being out at once."
        if bars[["low", "high"]].to_numpy().any():
            yield Figure(tornado_chart(bars, _title(key), [*map(percent, bars["share_of_variance"])]), caption)

    def leading(own: pd.DataFrame) -> str:
        first = own.dropna(subset="rank").head(2).to_dict("records")
        return "; ".join(
            f"{row['input']}, {percent(row['share_of_variance'])}"
            for row in first
            if row["rank"] == 1 or row["share_of_variance"] >= 0.05
        )

    listed = [{"figure": _title(key), "inputs": leading(figures[key])} for key in ordered]
    yield table(
        listed, [words("Figure", "figure"), words("Its variance comes most from", "inputs")], 11, "sensitivity.csv"
    )


def _basis(results: Results) -> Iterator[Block]:
    inputs, vary = results.tables["uncertain_inputs"], results.summary["uncertainty"]["vary"]
    alike = inputs.groupby(["kind", inputs["error_factor"].round(2), "basis"], sort=False)["input"]
    rows = [
        {"inputs": some_of(names, 4), "kind": kind, "factor": factor, "basis": basis}
        for (kind, factor, basis), names in alike
    ]
    columns = [
        words("Inputs", "inputs"),
        words("Kind", "kind"),
        number("Error factor", "factor", form=lambda v: plain(round(v, 1))),
        words("Basis", "basis"),
    ]
    yield heading("What was varied")
    yield table(rows, columns, 24, "uncertain_inputs.csv", "An error factor is the 95th percentile over the median.")
    notes = [
        "The weather, the hole sizes, the list of incidents, the shelter rules and zones of a fixed size are not "
        "varied, so the true range is wider."
    ]
    if "frequencies" in vary:
        notes.append("A stated frequency is the mean of its distribution, and lies above its median.")
    if (count := results.summary["uncertainty"]["strengths"]) > 1:
        notes.append(
            f"Each outcome is modelled at {count} strengths, and interpolated between them. One with several effects "
            "goes by the one that kills farthest. The stated strength is the median."
        )
    if results._inputs.study.spec.escalation.in_risk:
        notes.append(
            "Later accidents follow the frequency of those that start them, and their effects vary; "
            "the chance that an item fails does not."
        )
    yield Items([Cell(each) for each in notes], "small")
