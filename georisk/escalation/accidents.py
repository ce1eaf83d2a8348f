"""Accidents with their loads, at the points from which those loads are worked out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.engine import polar
from georisk.engine.cases import Case, Place
from georisk.escalation.loads import Blow, by_wind
from georisk.risk.hazards import Hazards, Source
from georisk.risk.stations import points_along
from georisk.scenarios.scenario import Scenario

# Along a line, origins lie this part of the distance to the nearest target apart, but no closer than so many metres.
_SPACING, _CLOSEST = 0.5, 6.0
_MOST_ORIGINS, _FINE_STEPS = 12, 4000


class Accident(NamedTuple):
    """``cells`` is its yearly frequency by the lattice's wind cells, and ``weights`` by ``WIND_FROM``."""

    position: int
    scenario: Scenario
    case: Case
    blow: Blow
    cells: Array
    weights: Array

    @classmethod
    def of(cls, position: int, scenario: Scenario, case: Case, cells: Array) -> "Accident":
        blow = Blow.of(scenario.modelled, case, scenario.weather.air.pressure)
        return cls(position, scenario, case, blow, cells, by_wind(cells))


@dataclass(frozen=True, eq=False)
class Origin:
    """On a line it stands for the rows of x and y in ``releases``."""

    place: Place
    releases: Array
    accidents: list[Accident]


def origins_of(hazards: Hazards, source: Source, targets: Sequence[shapely.Geometry], widest: float) -> list[Origin]:
    """With their true frequencies. On a line they crowd where it passes a target, and are at most ``widest`` apart."""
    site, continuous, chosen = hazards.site, hazards.directions.societal == "continuous", range(len(source.scenarios))

    def origin(place: Place, releases: Array, share: float) -> Origin:
        found = Origin(place, releases, [])
        for i, case, _ in hazards.surroundings.cases(place, source.scenarios, chosen):
            cells = polar.wind_cells(case, continuous) * (case.frequency * share * source.scenarios[i].frequency)
            if cells.any():
                found.accidents.append(Accident.of(i, source.scenarios[i], case, cells))
        return found

    if (line := site.lines.get(source.id)) is None:
        return [origin(site.places[source.id], shapely.get_coordinates(source.shape), 1.0)]
    points, gaps = points_along(line, (np.arange(_FINE_STEPS) + 0.5) / _FINE_STEPS), np.full(_FINE_STEPS, line.length)
    if len(targets):
        _, gaps = shapely.STRtree(targets).query_nearest(
            shapely.points(points), return_distance=True, all_matches=False
        )
    due = np.cumsum(line.length / _FINE_STEPS / np.clip(gaps * _SPACING, _CLOSEST, widest))
    count = int(np.clip(np.ceil(due[-1]), 1, _MOST_ORIGINS + line.length / 200))
    groups = np.array_split(np.arange(_FINE_STEPS), due.searchsorted(np.arange(1, count) * due[-1] / count))
    groups, found = [group for group in groups if len(group)], []
    places = site.places_at(source.id, points[[group[len(group) // 2] for group in groups]])
    for place, group in zip(places, groups, strict=True):
        releases = int(np.clip(len(group) / _FINE_STEPS * line.length / 8, 1, 30))
        spread = points[group[((np.arange(releases) + 0.5) / releases * len(group)).astype(int)]]
        found.append(origin(place, spread, len(group) / _FINE_STEPS))
    return found
