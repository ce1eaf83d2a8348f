"""Effects laid out for a reader: profiles along the wind, and threat zones on the map."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import shapely

from georisk import units
from georisk.engine.contours import polygons_of
from georisk.findings import Findings, InputError
from georisk.footprints import tracing
from georisk.scenarios.consequence import Consequence
from georisk.scenarios.distances import DISTANCE_COLUMNS, Row, Selection, Thresholds, distance_rows
from georisk.scenarios.effect import Quantity
from georisk.scenarios.expansion import for_each_consequence, rules_of
from georisk.site.drawing import SiteLayer
from georisk.site.equipment import Equipment
from georisk.site.layers import GivenLayers
from georisk.site.layout import load_site
from georisk.study.loading import Study
from georisk.weather.rose import COMPASS

_ZONE_COLUMNS = ["incident", "outcome", "weather", "threshold", "distance_m", "wind_from"]


@dataclass(frozen=True)
class Profile:
    """One outcome's effect (in SI) against metres downwind, at the receptor height."""

    label: str
    quantity: Quantity
    distance: np.ndarray
    value: np.ndarray


@dataclass(frozen=True)
class Threats:
    """``zones`` and ``releases`` are None for a study whose releases are not on a map."""

    name: str
    distances: pd.DataFrame
    profiles: list[Profile]
    zones: SiteLayer | None
    releases: SiteLayer | None


def bearing_of(written: str | float) -> float:
    if isinstance(written, str) and written.strip().upper() in COMPASS:
        return 22.5 * COMPASS.index(written.strip().upper())
    try:
        return units.to_si(written, units.ANGLE) % 360
    except InputError:
        raise InputError(
            f"{written!r} is no wind direction. Give a compass point like SW, or degrees from north."
        ) from None


def threats(
    study: Study,
    selection: Selection,
    thresholds: Thresholds,
    wind_from: float | None,
    given: GivenLayers,
    equipment: Equipment | None,
    findings: Findings,
) -> Threats:
    """With no ``wind_from``, each class's likeliest wind is used."""
    on_map = study.spec.layers.releases is not None or given.releases is not None or equipment is not None
    site = load_site(study, given, equipment, rules_of(study, findings), findings) if on_map else None
    rows: list[Row] = []
    profiles, zones, shapes = [], [], []

    def lay_out(consequence: Consequence) -> None:
        levels = thresholds.of(consequence)
        found = distance_rows(consequence, levels)
        rows.extend(found)
        reached = [row for row in found if row["distance_m"] is not None]
        if consequence.effect is not None:
            profiles.append(_profile(consequence, max((row["distance_m"] for row in reached), default=100.0)))
        if site is None or consequence.incident.at not in site.places:
            return
        place, rose, bearing = site.places[consequence.incident.at], consequence.weather.rose, consequence.bearing
        is_lopsided = consequence.effect is not None and consequence.effect.is_lopsided
        wind = float(rose.centres[np.argmax(rose.probabilities)]) if wind_from is None else wind_from
        for row in reached:
            name, zone = row["threshold"], consequence.zone
            outline = tracing.outline(*levels[name], is_lopsided) if name in levels or zone is None else zone.geometry
            steering = consequence.steering(row["distance_m"])
            axis = wind if steering is None else float(steering.turned(np.array(wind)))
            shapes.append(polygons_of(place.turned(outline, axis if bearing is None else bearing + 180)))
            zones.append(row | {"wind_from": wind})

    list(for_each_consequence(selection.of(study), findings, lay_out))
    thresholds.refuse_unfitted(findings)
    distances = pd.DataFrame(rows, columns=DISTANCE_COLUMNS)
    if site is None:
        return Threats(study.spec.name, distances, profiles, None, None)
    layer, places = partial(SiteLayer, site.frame), site.places.values()
    releases = layer(pd.DataFrame({"id": list(site.places)}), shapely.points([(place.x, place.y) for place in places]))
    return Threats(
        study.spec.name,
        distances,
        profiles,
        layer(pd.DataFrame(zones, columns=_ZONE_COLUMNS), np.array(shapes, dtype=object)),
        releases,
    )


def _profile(consequence: Consequence, farthest: float) -> Profile:
    effect = consequence.effect
    assert effect is not None
    end = 1.5 * max(farthest, 10.0)
    distance = np.geomspace(max(end / 1000, 1), end, 300)
    value = effect.value(distance, 0 * distance, consequence.method.receptor_height)
    return Profile(", ".join(consequence.ids.values()), effect.quantity, distance, value)
