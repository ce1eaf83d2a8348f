"""Planning on the map: each set's zones, and the verdicts on land and on the fence."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from georisk.assessment.results import Results
from georisk.export.report.blocks import percent
from georisk.export.style import VERDICT_COLOURS, plain, scientific
from georisk.export.webmap.page import Key, Style, WebMap

_GROUP = "Planning"
# From the innermost zone outwards; teal, so that they are not taken for the contours of risk.
_ZONE_COLOURS = ("#01353a", "#016c72", "#2a9d9a", "#72c5b4", "#a9dcc6", "#d3ecd9")
# The stroke differs as well as the colour.
_VERDICTS = {
    "unacceptable": ("bad", 2.4),
    "conditional": ("middle", 1.8),
    "undetermined": ("none", 1.4),
    "acceptable": ("good", 1.2),
}
_MEASURES = {"dangerous_dose": "dangerous dose", "exceedance": "frequency of an effect", "effect": "effects"}
_UNJUDGED: Style = {"color": "#5b6472", "weight": 1.2, "fillColor": "#5b6472", "fillOpacity": 0.08}


def add_planning_zones(page: WebMap, results: Results) -> None:
    if (zones := results._layers.get("planning_zones")) is None:
        return
    table = zones.table.reset_index(drop=True)
    for (criteria, measure), rows in table.sort_values("rank", kind="stable").groupby(["criteria", "measure"]):
        shades = (
            np.linspace(max(3 - len(rows), 0), len(_ZONE_COLOURS) - 2 + (len(rows) > 4), len(rows)).round().astype(int)
        )
        colours = [_ZONE_COLOURS[shade] for shade in shades]
        styles = [{"color": "#01484d", "weight": 1.2, "fillColor": colour, "fillOpacity": 0.5} for colour in colours]
        several = table.loc[table["criteria"] == criteria, "measure"].nunique() > 1
        name = f"Zones: {criteria}" + (f", {_MEASURES.get(measure, 'risk of death')}" if several else "")
        labels = [_zone_label(row) for row in rows.to_dict("records")]
        key = list(zip(rows["label"], styles, strict=True))
        page.add(name, zones.shapes[rows.index], styles, labels, False, group=_GROUP, key=key, role="zones")


def _zone_label(zone: dict[str, Any]) -> list[str]:
    lines = [zone["label"], f"{zone['criteria']}: {plain(zone['area_m2'] / 1e4)} ha"]
    if pd.notna(zone.get("people_day")):
        lines.append(f"{plain(zone['people_day'])} of the public by day, {plain(zone['people_night'])} by night")
    if zone.get("is_cut"):
        lines.append("The grid cuts it off.")
    if zone.get("standing") == "unverified":
        lines.append("Its limit is unverified.")
    return lines


def add_verdicts(page: WebMap, results: Results) -> None:
    layers, styles = results._layers, _styles()
    judged = [layers[name] for name in ("verdicts", "verdicts_lines", "verdicts_points") if name in layers]
    rows = [row for layer in judged for row in layer.table.to_dict("records")]
    sampled = (
        results.tables["verdict_chances"].dropna(subset="chance").to_dict("records")
        if "verdict_chances" in results.tables
        else []
    )
    chances = {(row["criteria"], row["subject"], row["id"]): row["chance"] for row in sampled}

    def holds(row: dict[str, Any]) -> str:
        chance = chances.get((row["criteria"], row["subject"], row["id"]))
        return "" if chance is None else f", in {percent(chance)} of samples"

    if (land := layers.get("land_use")) is not None:
        reasons = defaultdict(list)
        for row in rows:
            if row["subject"] == "land_use":
                reasons[row["id"]].append(f"{row['criteria']}: {row['verdict']}{holds(row)}")
        features = land.table.to_dict("records")
        labels = [
            (
                _heading(row),
                f"Highest individual risk {scientific(row['max_individual_risk'])} a year",
                *reasons[row["id"]],
            )
            for row in features
        ]
        name = "Land use, by worst verdict" if rows else "Land use"
        chosen, tags = [styles[_kind(row)] for row in features], [str(row["id"]) for row in features]
        page.add(name, land.shapes, chosen, labels, group=_GROUP, key=_key(features, styles), tags=tags)
    shapes = np.concatenate([layer.shapes for layer in judged]) if judged else np.empty(0)
    for criteria in dict.fromkeys(row["criteria"] for row in rows):
        own = [i for i, row in enumerate(rows) if row["criteria"] == criteria]
        features = [rows[i] for i in own]
        labels = [(_heading(row), f"{criteria}: {row['verdict']}{holds(row)}", row["reason"]) for row in features]
        chosen = [
            styles[_kind(row)] | {"weight": 4} if row["subject"] == "fence" else styles[_kind(row)] for row in features
        ]
        page.add(f"Verdicts: {criteria}", shapes[own], chosen, labels, False, group=_GROUP, key=_key(features, styles))


def _styles() -> dict[tuple[str, bool], Style]:
    """By verdict, and by whether the use is only proposed."""
    solid = {
        verdict: {
            "color": VERDICT_COLOURS[tone],
            "weight": weight,
            "fillColor": VERDICT_COLOURS[tone],
            "fillOpacity": 0.05 if tone == "good" else 0.2,
        }
        for verdict, (tone, weight) in _VERDICTS.items()
    } | {"": _UNJUDGED}
    return {
        (verdict, proposed): style | {"dashArray": "5 4"} if proposed else style
        for verdict, style in solid.items()
        for proposed in (False, True)
    }


def _is_proposed(row: dict[str, Any]) -> bool:
    return bool(pd.notna(row["proposed"]) and row["proposed"])


def _kind(row: dict[str, Any]) -> tuple[str, bool]:
    verdict = row["verdict"]
    return verdict if isinstance(verdict, str) and verdict in _VERDICTS else "", _is_proposed(row)


def _heading(row: dict[str, Any]) -> str:
    if row.get("subject") == "fence":
        return "The fence line"
    return f"{row['id']} ({'proposed ' * _is_proposed(row)}{str(row['use']).replace('_', ' ')})"


def _key(rows: list[dict[str, Any]], styles: dict[tuple[str, bool], Style]) -> Key:
    kinds = {_kind(row) for row in rows}
    key = [(name.capitalize(), styles[name, False]) for name in _VERDICTS if kinds & {(name, False), (name, True)}]
    return key + [("Proposed", styles["", True])] * any(proposed for _, proposed in kinds)
