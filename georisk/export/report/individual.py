"""Individual risk: contours, receptors and risk along lines."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import shapely

from georisk.assessment.results import Results
from georisk.comparison.saved_results import is_cut_off
from georisk.export.figures.charts import FULL, HALF, profile_chart
from georisk.export.report import maps
from georisk.export.report.blocks import Block, Cell, Column, Figure, Section, SideBySide, Text, heading, note, percent
from georisk.export.report.columns import frequency, name, number, table
from georisk.export.style import LEVEL_COLOURS, power_of_ten

_MOST_TRANSECTS = 6


def individual_risk(results: Results) -> Section:
    return Section("individual", "Individual risk", [*_contours(results), *_receptors(results), *_transects(results)])


def contour_rows(results: Results) -> list[dict[str, Any]]:
    """Each contour's area and how far its outline goes; what concerns the fence is None if there is none."""
    site, contours, rows = results._inputs.site, results._layers["contours"], []
    sources = shapely.STRtree(results._layers["releases"].shapes)
    for level, area in zip(contours.table["level"], contours.shapes, strict=True):
        outline = shapely.points(shapely.get_coordinates(area))
        reach = sources.query_nearest(outline, return_distance=True, all_matches=False)[1].max()
        row = {"level": level, "area_m2": area.area, "reach_m": reach, "off_site_m2": None, "beyond_fence_m": None}
        if site.boundary is not None:
            outside = shapely.difference(area, site.boundary)
            corners = shapely.points(shapely.get_coordinates(shapely.segmentize(outside, area.length / 500)))
            row |= {
                "off_site_m2": outside.area,
                "beyond_fence_m": shapely.distance(corners, site.boundary).max(initial=0),
            }
        rows.append(row)
    return rows


def _contours(results: Results) -> Iterator[Block]:
    def level(row: Any) -> Cell:
        cut = "cut off by the grid, so larger than this" if is_cut_off(results.summary, row["level"]) else ""
        return Cell(power_of_ten(row["level"]), cut, LEVEL_COLOURS[row["level"]])

    if rows := contour_rows(results):
        columns = [
            Column("Risk a year, at least", level),
            number("Area, ha", "area_m2", 1e4),
            number("Outside the fence, ha", "off_site_m2", 1e4),
            number("Farthest from a release, m", "reach_m"),
            number("Farthest past the fence, m", "beyond_fence_m"),
        ]
        yield table(rows, columns)
    else:
        yield Text("No cell of the raster reaches 10⁻⁸ a year, so there are no contours.")
    if closer := maps.close_up(results):
        yield Figure(*closer)


def _receptors(results: Results) -> Iterator[Block]:
    receptors = results.tables["receptors"].sort_values("individual_risk", ascending=False, kind="stable")
    if not len(receptors):
        return
    leading: dict[str, list[str]] = {}
    if (ranking := results.tables.get("receptor_ranking")) is not None:
        own = ranking[(ranking["kind"] == "outcome") & (ranking["rank"] <= 2) & (ranking["share"] >= 0.01)]
        for row in own[own["receptor"].isin(receptors["id"].head(30))].to_dict("records"):
            leading.setdefault(row["receptor"], []).append(f"{row['name']} ({percent(row['share'])})")
    columns = [
        name("Receptor", "id"),
        frequency("Risk a year", "individual_risk"),
        Column("Comes most from", lambda row: Cell("; ".join(leading.get(row["id"], ())))),
    ]
    yield heading("At the receptors")
    yield table(receptors, columns, 25, "receptors.csv")


def _transects(results: Results) -> Iterator[Block]:
    if (points := results.tables.get("transects")) is None:
        return
    lines = dict(list(points.groupby("transect", sort=False)))
    highest = sorted(lines, key=lambda line: -lines[line]["individual_risk"].max())
    shown = [line for line in highest if lines[line]["individual_risk"].any()][:_MOST_TRANSECTS]
    figures = [_profile(line, lines[line], FULL if len(shown) == 1 else HALF) for line in shown]
    yield heading("Along lines")
    yield from figures if len(figures) < 2 else [SideBySide(figures)]
    if rest := len(lines) - len(shown):
        yield note(f"Not drawn, having less risk or none: {rest:,} of the {len(lines):,} lines in transects.csv.")


def _profile(line: str, points: pd.DataFrame, width: int) -> Figure:
    across = points["distance_m"].iloc[0] < 0
    caption = f"Risk {line}, at its middle, from all sources." if across else f"Risk along {line}."
    return Figure(profile_chart({"": points}, width, 210), caption)
