"""The site on the map: its fence, equipment and releases, and what a drifting cloud would meet."""

from typing import Any

import numpy as np
import shapely

from georisk.assessment.results import Results
from georisk.export.style import plain, scientific
from georisk.export.webmap.page import Label, Style, WebMap
from georisk.risk.totals import EXPECTED_DEATHS
from georisk.site.drawing import SiteLayer
from georisk.weather.rose import direction_name

_GROUP = "Site"
_RELEASE: Style = {"radius": 5.5, "color": "#ffffff", "weight": 1.5, "fillColor": "#14181f", "fillOpacity": 1}
_RECEPTOR: Style = {"radius": 5, "color": "#14181f", "weight": 2, "fillColor": "#ffffff", "fillOpacity": 1}
_EQUIPMENT: Style = _RELEASE | {"radius": 4, "weight": 1.2}
_FENCE: Style = {"color": "#14181f", "weight": 1.8, "dashArray": "8 4", "fill": False}
_ZONE: Style = {"color": "#00584f", "weight": 1.5, "dashArray": "6 4", "fill": False}
_WORST: Style = {"color": "#0b6e75", "weight": 9, "opacity": 0.6, "fill": False}
_SURROUNDINGS: dict[str, tuple[str, str, Style]] = {
    "congestion": ("Congested areas", "Congested area", {"color": "#5a4632", "weight": 1, "fillOpacity": 0.3}),
    "ignition": ("Ignition sources", "Source of ignition", {"color": "#6b5a48", "weight": 2, "fillOpacity": 0.4}),
    "transects": ("Transects", "Transect", {"color": "#1f6fb2", "weight": 2, "dashArray": "2 5", "fill": False}),
}
_MOST_ZONES, _FEW_ZONES = 30, 4


def add_surroundings(page: WebMap, results: Results) -> None:
    site = results._inputs.site
    if "boundary" in results._site_layers:
        fence = shapely.boundary(results._site_layers["boundary"].shapes)
        page.add("Boundary", fence, [_FENCE], [("The site's boundary",)], group=_GROUP)
    for key, (name, kind, style) in _SURROUNDINGS.items():
        if (features := getattr(site, key)) is not None:
            shapes, feature = features.parts_in(site.frame)
            labels = [(features.names[i], kind) for i in feature]
            page.add(name, shapes, [style] * len(labels), labels, show=key == "transects", group=_GROUP)


def add_sources(page: WebMap, layers: dict[str, SiteLayer]) -> None:
    if (worst := layers.get("worst_kilometres")) is not None:
        labels: list[Label] = [
            (
                f"The worst kilometre of {row['line']}",
                f"From {plain(row['from_m'])} to {plain(row['to_m'])} m along it",
                f"{scientific(row[EXPECTED_DEATHS])} deaths expected a year",
            )
            for row in worst.table.to_dict("records")
        ]
        is_long = bool((worst.table["to_m"] - worst.table["from_m"]).max() > 900)
        page.add("Worst kilometres", worst.shapes, [_WORST] * len(labels), labels, show=is_long, group=_GROUP)
    items = []
    if (equipment := layers.get("equipment")) is not None:
        items = equipment.table["id"].tolist()
        labels = [_described(row) for row in equipment.table.to_dict("records")]
        page.add("Equipment", equipment.shapes, [_EQUIPMENT] * len(labels), labels, group=_GROUP, tags=items)
    releases = layers["releases"]
    apart = ~releases.table["id"].isin(items).to_numpy()
    names = releases.table["id"][apart].tolist()
    labels = [(name, "Release") for name in names]
    page.add("Releases", releases.shapes[apart], [_RELEASE] * len(names), labels, group=_GROUP, tags=names)


def add_receptors(page: WebMap, receptors: SiteLayer) -> None:
    names = receptors.table["id"].tolist()
    labels = [
        (row["id"], f"Individual risk {scientific(row['individual_risk'])} a year")
        + ((f"Nine times in ten, {scientific(row['p05'])} to {scientific(row['p95'])}",) if "p05" in row else ())
        for row in receptors.table.to_dict("records")
    ]
    page.add(
        "Receptors", receptors.shapes, [_RECEPTOR] * len(names), labels, group=_GROUP, tags=names, role="receptors"
    )


def add_zones(page: WebMap, zones: SiteLayer) -> None:
    table = zones.table
    order = np.argsort(-(table["frequency"].to_numpy(float) * shapely.area(zones.shapes)), kind="stable")[:_MOST_ZONES]
    labels = [
        (
            f"{row.incident}: {row.outcome}",
            f"Weather {row.weather}, wind from {direction_name(row.wind_from)}",
            f"Lethality {plain(row.lethality * 100)} % out to {plain(row.reach_m)} m",
        )
        for row in table.iloc[order].itertuples()
    ]
    meaning = "Each in its likeliest wind"
    if len(table) > _MOST_ZONES:
        meaning = f"The {_MOST_ZONES} of {len(table):,} greatest in area × frequency, each in its likeliest wind"
    styles, is_few = [_ZONE] * len(labels), len(table) <= _FEW_ZONES
    page.add("Effect zones", zones.shapes[order], styles, labels, is_few, group="Risk", key=[(meaning, _ZONE)])


def _described(item: dict[str, Any]) -> Label:
    mass = item["inventory_kg"]
    amount = "" if np.isnan(mass) else f"{plain(mass / 1000)} t of " if mass >= 1000 else f"{plain(mass)} kg of "
    lines = [item["id"], f"{item['type'].replace('_', ' ').capitalize()}, {amount}{item['substance']}"]
    if item["reach_m"] > 0:
        lines.append(f"Can kill out to {plain(item['reach_m'])} m")
    if item[EXPECTED_DEATHS] > 0:
        lines.append(f"{plain(item['share_of_risk'] * 100)} % of the expected deaths")
    return lines
