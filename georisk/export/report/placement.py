"""The page on the best place for an item or a development."""

from collections.abc import Iterator

import shapely

from georisk.decisions.placement import ADDED_DEATHS, NEAREST, TODAY, Placed
from georisk.export import place_classes
from georisk.export.figures.charts import Key
from georisk.export.figures.static_map import StaticMap
from georisk.export.report import maps
from georisk.export.report.blocks import (
    Block,
    Cell,
    Column,
    Figure,
    Items,
    Record,
    Section,
    Text,
    Verdict,
    heading,
    percent,
)
from georisk.export.report.columns import frequency, name, number, table, verdict, words, written
from georisk.export.report.decisions import page, warnings_section
from georisk.export.style import plain, scientific
from georisk.risk.totals import EXPECTED_DEATHS, ON_SITE_DEATHS

CHOSEN = "#00695c"

_SEPARATIONS = {
    "frequency": "Where it is allowed, it fails an item, or is failed by one, less often than {limit} a year.",
    "thresholds": "Where it is allowed, no heat or blast between it and an item reaches a threshold of damage.",
    "none": "No separation distance is kept.",
}


def placement_page(found: Placed, whole: bool = True) -> str:
    sections = [
        Section("conclusion", "Conclusion", list(_conclusion(found))),
        Section("maps", "Every place", list(_maps(found))),
        Section("basis", "Basis", list(_basis(found)) if whole else []),
        warnings_section(found.summary, "placement.json"),
    ]
    return page(found._base, f"The best place for {found._request.name}", sections, "placement_map.html", whole)


def way_to(row: Record) -> str:
    steps = [(row["north_m"], "north", "south"), (row["east_m"], "east", "west")]
    return (
        " and ".join(f"{abs(far):,.0f} m {ahead if far > 0 else back}" for far, ahead, back in steps if abs(far) >= 0.5)
        or "where it is"
    )


def _deaths(row: Record) -> float | None:
    if ADDED_DEATHS in row:
        return row[ADDED_DEATHS]
    return None if row[EXPECTED_DEATHS] is None else row[EXPECTED_DEATHS] + row[ON_SITE_DEATHS]


def findings_of(found: Placed) -> Iterator[str]:
    """In plain words, for the page and the terminal."""
    today, rows, thing = found.summary["today"], found.summary["best"], found._request.name
    what = "The development" if found._request.is_plot else "The site"
    if not rows:
        yield f"No place is allowed for {thing}."
    for row in rows[:1]:
        before, after = _deaths(today), _deaths(row)
        yield f"The best place for {thing} is {way_to(row)} of where it is."
        if row["verdict"]:
            same = row["verdict"] == today["verdict"]
            yield f"{what} is {'still' if same else 'then'} {row['verdict']}" + (
                "." if same else f", where today it is {today['verdict']}."
            )
        if before is not None and after is not None:
            whose = "It adds" if found._request.is_plot else "The public and workers together then have"
            change = (
                f", which is {percent(abs(after / before - 1))} {'fewer' if after < before else 'more'}"
                if before and after != before
                else ""
            )
            yield f"{whose} {scientific(after)} expected deaths a year, against {scientific(before)} today{change}."
    for row in (row for row in rows if row["place"] == NEAREST):
        yield f"The nearest place with as good a verdict is {way_to(row)}, and has little margin."
    if today["too_near"]:
        yield f"Today it is too near {today['too_near']}."
    if "most_people" in today:
        most = today["most_people"]
        takes = (
            "" if most is None else f"Where it is, the plot can take {f'up to {most:,} people' if most else 'nobody'}. "
        )
        yield takes + today["limited_by"]


def _conclusion(found: Placed) -> Iterator[Block]:
    first, *others = findings_of(found)
    rows = found.summary["best"]
    yield Verdict(rows[0]["verdict"], first) if rows and rows[0]["verdict"] else Text(first)
    yield Items([Cell(text) for text in others])

    def where(row: Record) -> Cell:
        return Cell(way_to(row), f"{row['latitude']:.5f}, {row['longitude']:.5f}")

    def most(row: Record) -> Cell:
        return Cell(
            ""
            if "most_people" not in row
            else "no limit"
            if not written(row["most_people"])
            else f"{row['most_people']:,}"
        )

    columns = [
        name("Place", "place"),
        Column("Where", where),
        frequency("Public deaths a year", EXPECTED_DEATHS),
        frequency("On site", ON_SITE_DEATHS),
        frequency("Deaths added a year", ADDED_DEATHS),
        verdict(),
        Column("Most people", most, "number"),
    ]
    yield table([found.summary["today"], *rows], columns, 25, remark="Each of these is from a full run.")


def _map(found: Placed, title: str, classes: place_classes.Classes, caption: str) -> Figure:
    base, areas = found._base, place_classes.areas(found, classes)
    named, rows = place_classes.named_shapes(found), found.tables["best_places"]
    drawn = StaticMap(title, [*areas.values(), *named, *maps.site_view(base)], tallest=400)
    maps.add_people(drawn, base)
    drawn.keys = []
    drawn.heading(title)
    for key, area in areas.items():
        drawn.draw([area], key, line=0)
    here = TODAY if found._request.is_plot else f"{found._request.name} {TODAY}"
    drawn.label(named, [here if each == TODAY else each for each in rows["place"]], centred=True)
    maps.add_site(drawn, base, named=not found._request.is_plot, unnamed=found._request.name)
    kind = "dot" if shapely.get_dimensions(named[0]) == 0 else "line"
    drawn.draw(named[1:], Key("places named", CHOSEN, kind), radius=5, line=2)
    drawn.draw(named[:1], Key("today", CHOSEN, "ring" if kind == "dot" else "dashed"), radius=5, line=2)
    return Figure(drawn.finish(), caption)


def _maps(found: Placed) -> Iterator[Block]:
    rows, thing = found.tables["places"], found._request.name
    if found._has_people:
        title = "Deaths added a year" if found._request.is_plot else "Expected deaths a year, public and workers"
        yield _map(found, title, place_classes.by_deaths(found), f"With the middle of {thing} at each place.")
    if (rows["verdict"] != "").any():
        title = "The development's verdict" if found._request.is_plot else "The site's verdict"
        yield _map(found, title, place_classes.by_verdict(found), "The worst under any of the criteria.")
    if len(counts := rows.loc[~rows["allowed"], "obstacle"].value_counts()):
        yield heading("What rules places out")
        listed = [
            {"obstacle": words_, "area": count * found.summary["cell_size"] ** 2} for words_, count in counts.items()
        ]
        yield table(listed, [words("It would be", "obstacle"), number("Area, ha", "area", 1e4)], 8, "places.csv")


def _basis(found: Placed) -> Iterator[Block]:
    summary, is_plot = found.summary, found._request.is_plot
    notes = [
        f"{summary['places']:,} places were tried, {plain(summary['cell_size'])} m apart, and "
        f"{summary['allowed_places']:,} of them are allowed. It keeps its shape and is not turned.",
        "Places are ranked by their verdict, and then by their deaths.",
    ]
    misses = [
        abs(row["estimated_fatalities_per_year"] / true - 1)
        for row in summary["best"]
        if row["estimated_fatalities_per_year"] is not None and (true := _deaths(row))
    ]
    checked = f" At the places named, their deaths were within {percent(max(misses, default=0))} of the full runs'."
    notes.append("The maps are estimates." + checked * bool(misses))
    if is_plot:
        notes.append(
            "Societal risk counts against the development only where its verdict is worse than without it. "
            "A curve that is above a line already may rise further."
        )
        notes.append("The most people is by these criteria alone, whatever the plot could hold.")
    else:
        limit = found._base._inputs.study.spec.escalation.separation_frequency
        notes.append(_SEPARATIONS[summary["separation"]].format(limit=scientific(limit).replace(".00", "")))
        notes.append("Access, pipework, drainage and the distances that codes prescribe are not considered.")
    yield Items([Cell(each) for each in notes])
