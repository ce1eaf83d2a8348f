"""Accidents that spread, the separations that would stop them, and loads on buildings."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from georisk.assessment.results import Results
from georisk.export.figures.charts import HALF, SERIES_COLOURS, Axis, Line, line_chart
from georisk.export.report import maps
from georisk.export.report.blocks import (
    Block,
    Cell,
    Column,
    Figure,
    Record,
    Section,
    SideBySide,
    Table,
    Text,
    counted,
    heading,
    note,
)
from georisk.export.report.columns import frequency, name, number, table, words, written
from georisk.export.style import LOADS, plain, scientific
from georisk.risk.totals import EXPECTED_DEATHS

_MATRIX_SIZE = 12
# From the most frequent power of ten in the matrix downwards.
_SHADES = ("#f98f6f", "#fcb499", "#fdd5c3", "#feeee6")
_LOADS = {load: (f"{title}, {unit}", size) for load, (title, unit, size) in LOADS.items()}
_MOST_CHARTS = 6


def escalation(results: Results) -> Section:
    found = results.summary.get("escalation")
    if not found:
        return Section("escalation", "Escalation")
    blocks: list[Block] = [Text("No incident is found to fail another item.")]
    if len(pairs := results.tables["escalation"]):
        counts = "are in" if found["in_risk"] else "are not in"
        blocks = [
            Text(
                f"Accidents that fail at least one other item are expected {scientific(found['frequency'])} times a "
                f"year, over {counted(found['pairs'], 'pair')} of items. The accidents that follow {counts} the "
                "individual and societal risk of this report."
            ),
            *_with_and_without(found),
            Figure(maps.escalation_map(results), "The most frequent ways in which one item fails another."),
            heading("Escalation matrix"),
            _matrix(pairs),
            *_items(results),
        ]
    return Section("escalation", "Escalation", [*blocks, *_separations(results, found)])


def loads(results: Results) -> Section:
    return Section("loads", "Loads and buildings", [*_buildings(results), *_exceedance(results), *_load_areas(results)])


def _with_and_without(found: dict[str, Any]) -> Iterator[Block]:
    if not found["in_risk"]:
        return
    after, before = found["with"], found["without"]
    figures = [
        ("Highest individual risk a year", "max_individual_risk", scientific),
        ("Expected public deaths a year", EXPECTED_DEATHS, scientific),
        ("Public deaths in the worst case", "max_fatalities", plain),
    ]
    rows = [(title, before[key], after[key], form) for title, key, form in figures]
    receptors = sorted(after["receptors"].items(), key=lambda pair: -pair[1])
    rows += [(f"Risk a year at {place}", before["receptors"][place], risk, scientific) for place, risk in receptors]
    records = [
        {"figure": title, "without": form(old), "with": form(new), "change": _change(old, new)}
        for title, old, new, form in rows
    ]
    titles = {"without": "Without escalation", "with": "With", "change": "Change"}
    columns = [Column(title, words(title, key).cell, "number") for key, title in titles.items()]
    yield table(records, [words("", "figure"), *columns], 9, "summary.json")


def _change(old: float, new: float) -> str:
    if not old:
        return "new" if new else "none"
    return f"{(new / old - 1) * 100:+,.1f} %" if abs(new / old - 1) >= 0.0005 else "< 0.1 %" if new != old else "none"


def _matrix(pairs: pd.DataFrame) -> Table:
    sources, targets = (
        pairs.groupby(end)["frequency"].sum().sort_values(ascending=False, kind="stable").index[:_MATRIX_SIZE].tolist()
        for end in ("source", "target")
    )
    shown = pairs[pairs["source"].isin(sources) & pairs["target"].isin(targets) & (pairs["frequency"] > 0)]
    found = dict(zip(zip(shown["source"], shown["target"], strict=True), shown["frequency"], strict=True))
    top = math.floor(math.log10(max(found.values(), default=1)))

    def column(target: str) -> Column:
        def cell(row: Record) -> Cell:
            if (value := found.get((row["source"], target))) is None:
                return Cell("·")
            step = top - math.floor(math.log10(value))
            return Cell(f"{value:.1e}".replace("e-0", "e-"), shade=_SHADES[step] if step < len(_SHADES) else "")

        return Column(target, cell, "number")

    columns = [name("Source", "source"), *map(column, targets)]
    rest = f" {len(found):,} of the {len(pairs):,} pairs in escalation.csv." if len(found) < len(pairs) else ""
    remark = f"How often a year each row's own incidents fail each column's item directly.{rest}"
    return Table(columns, [[each.cell({"source": source}) for each in columns] for source in sources], remark, "matrix")


def _items(results: Results) -> Iterator[Block]:
    items, tables = results.tables["escalation_items"], []
    for title, key, measure in (
        ("Starts most", "starts_frequency", "Fails another, a year"),
        ("Spreads most", "spreads_frequency", "Items failed in turn, a year"),
    ):
        rows = items[items[key] > 0].sort_values(key, ascending=False, kind="stable")
        tables.append(table(rows, [name(title, "id"), frequency(measure, key)], 5, "escalation_items.csv"))
    yield heading("Items and chains")
    yield SideBySide(tables)
    columns = [
        name("Incident", "incident"),
        name("Outcome", "outcome"),
        words("Likeliest chain", "chain"),
        number("Probability", "probability"),
        frequency("Frequency a year", "frequency"),
    ]
    yield table(results.tables["escalation_chains"], columns, 6, "escalation_chains.csv")


def _separations(results: Results, found: dict[str, Any]) -> Iterator[Block]:
    rows = results.tables.get("separation")
    if rows is None or not len(rows):
        return

    def needed(title: str, key: str) -> Column:
        def cell(row: Record) -> Cell:
            metres = row[key]
            if not written(metres):
                return Cell("")
            return Cell(plain(metres), shade=_SHADES[2] if metres > row["distance_m"] else "")

        return Column(title, cell, "number")

    limit = f"{scientific(found['separation_frequency'])} a year"
    yield heading("Separation")
    yield Text(
        f"Pairs nearer than the thresholds of heat or blast allow: {found['pairs_within_thresholds']:,}. "
        f"Pairs in which one fails the other more often than {limit}: {found['pairs_above_frequency']:,}."
    )
    columns = [
        name("Source", "source"),
        name("Target", "target"),
        frequency("Frequency a year", "frequency"),
        number("Apart now, m", "distance_m"),
        needed("Needed for heat, m", "for_heat_m"),
        needed("For blast, m", "for_blast_m"),
        needed(f"For {limit}, m", "for_frequency_m"),
    ]
    ordered = rows.sort_values("frequency", ascending=False, kind="stable")
    yield table(ordered, columns, 10, "separation.csv", "A shaded distance is greater than the present one.")


def _buildings(results: Results) -> Iterator[Block]:
    rows = results.tables.get("buildings")
    if rows is None or not len(rows):
        return
    columns = [
        name("Building", "id", "type"),
        number("People", "occupants"),
        number("Blast, kPa", "overpressure_pa", 1e3),
        number("Heat, kW/m²", "heat_flux_w_m2", 1e3),
        frequency("Major damage a year", "frequency_major_damage"),
        frequency("Collapse a year", "frequency_collapse"),
        frequency("Share lost a year", "expected_damage"),
        frequency("Occupant's risk a year", "occupant_risk"),
        frequency("Expected deaths a year", EXPECTED_DEATHS),
    ]
    remark = f"Blast and heat are the loads exceeded {scientific(rows['design_frequency'].iloc[0])} times a year."
    yield heading("Occupied buildings")
    yield table(rows.sort_values("occupant_risk", ascending=False, kind="stable"), columns, 15, "buildings.csv", remark)


def _exceedance(results: Results) -> Iterator[Block]:
    points = results.tables.get("exceedance")
    if points is None or not len(points := points[(points["frequency"] > 0) & (points["level"] > 0)]):
        return
    points = points.assign(substance=points["substance"].fillna(""))
    # Each place keeps its colour in every chart, so the places are chosen once: those most often loaded, in turn.
    often = points.groupby(["quantity", "substance", "kind", "id"], sort=False)["frequency"].sum()
    turns = often.groupby(level=[0, 1]).rank(method="first", ascending=False).sort_values(kind="stable")
    places = list(dict.fromkeys(key[2:] for key in turns.index))
    colours = dict(zip(places, SERIES_COLOURS, strict=False))
    shown = points[[place in colours for place in zip(points["kind"], points["id"], strict=True)]]
    charts = list(shown.groupby(["quantity", "substance"], sort=False))
    yield heading("How often each load is exceeded")
    yield SideBySide([_exceedance_chart(load[0], load[1], rows, colours) for load, rows in charts[:_MOST_CHARTS]])
    if len(places) > len(colours) or len(charts) > _MOST_CHARTS:
        yield note(
            f"The curves of {len(colours)} places are drawn; those of all {len(places):,} are in exceedance.csv."
        )


def _exceedance_chart(quantity: str, substance: str, rows: pd.DataFrame, colours: dict[Any, str]) -> Figure:
    title, unit = _LOADS[quantity]
    levels, both = rows["level"] / unit, rows.groupby("id")["kind"].nunique() > 1
    lines = [
        Line(
            f"{place} ({kind})" if both[place] else place,
            own["level"].to_numpy() / unit,
            own["frequency"].to_numpy(),
            colours[kind, place],
        )
        for (kind, place), own in rows.groupby(["kind", "id"], sort=False)
    ]
    x = Axis.of_decades(f"{title} of {substance}" if substance else title, levels.to_numpy())
    y = Axis.of_frequency("Times a year", rows["frequency"].to_numpy())
    return Figure(line_chart("Exceedance curves", lines, x, y, HALF, 220))


def _load_areas(results: Results) -> Iterator[Block]:
    layer = results._layers.get("load_contours")
    if layer is None or not len(layer.table):
        return

    def load(row: Record) -> Cell:
        substance = written(row["substance"])
        return Cell(_LOADS[row["quantity"]][0] + (substance and f" of {substance}"))

    columns = [
        Column("Load", load),
        Column("At least", lambda row: Cell(plain(row["level"] / _LOADS[row["quantity"]][1])), "number"),
        frequency("As often as, a year", "frequency"),
        number("Area, ha", "area_m2", 1e4),
    ]
    yield heading("Ground on which a load is exceeded")
    groups = layer.table.assign(substance=layer.table["substance"].fillna("")).reset_index(drop=True)
    figures = []
    every = list(groups.groupby(["quantity", "substance", "frequency"], sort=False))
    for (quantity, _, often), rows in every[:_MOST_CHARTS]:
        rows = rows.sort_values("level")
        levels = {plain(level / _LOADS[quantity][1]): layer.shapes[row] for row, level in rows["level"].items()}
        drawn = maps.load_map(results, load(rows.iloc[0]).text, levels)
        figures.append(Figure(drawn, f"Exceeded at least {scientific(often)} times a year."))
    yield SideBySide(figures)
    if len(figures) < len(every):
        yield note(f"The first {len(figures)} of {len(every):,} maps; results.gpkg holds the contours of all.")
    yield table(layer.table, columns, 14, "the layer load_contours of results.gpkg")
