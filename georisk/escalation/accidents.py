"""Each source's accidents with their loads, at the points from which those loads are worked out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.assessment.preparation import Prepared
from georisk.engine import polar
from georisk.engine.cases import Case, Place
from georisk.escalation.loads import Blow, by_wind
from georisk.risk.stations import points_along, stretches_of
from georisk.scenarios.scenario import Scenario

Measure = Literal["individual", "societal"]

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
    def of(cls, position: int, scenario: Scenario, case: Case, continuous: bool, share: float = 1.0) -> "Accident":
        cells = polar.wind_cells(case, continuous) * (case.frequency * share)
        blow = Blow.of(scenario.modelled, case, scenario.weather.air.pressure)
        return cls(position, scenario, case, blow, cells, by_wind(cells))


@dataclass(frozen=True, eq=False)
class Origin:
    """On a line it stands for the rows of x and y in ``releases``, and lies in a ``stretch`` of the engine's."""

    place: Place
    releases: Array
    accidents: list[Accident]
    stretch: int | None = None

    @classmethod
    def at(cls, place: Place, accidents: list[Accident]) -> "Origin":
        return cls(place, np.array([[place.x, place.y]]), accidents)


def is_continuous(prepared: Prepared, measure: Measure) -> bool:
    return bool(getattr(prepared.study.spec.method.directions, measure) == "continuous")


def measures_differ(prepared: Prepared) -> bool:
    """Whether individual and societal risk count accidents in different ways."""
    ways = prepared.surroundings.methods
    return ways[0] != ways[1] or is_continuous(prepared, "individual") != is_continuous(prepared, "societal")


def origins_of(prepared: Prepared, source: str, measure: Measure) -> list[Origin]:
    """Ignition and wind directions are as for this measure of risk."""
    method, continuous = prepared.surroundings.methods[measure == "societal"], is_continuous(prepared, measure)
    surroundings, scenarios = replace(prepared.surroundings, methods=(method, method)), prepared.scenarios
    chosen, origins = [i for i, scenario in enumerate(scenarios) if scenario.at == source], []
    for origin, share in _spread(prepared, source):
        listed = surroundings.cases(origin.place, scenarios, chosen)
        accidents = [Accident.of(i, scenarios[i], case, continuous, share) for i, case, _ in listed]
        origins.append(replace(origin, accidents=[each for each in accidents if each.weights.any()]))
    return origins


def _spread(prepared: Prepared, source: str) -> Sequence[tuple[Origin, float]]:
    """With the share of the frequency that each carries. They crowd where a line passes something."""
    site, buildings = prepared.site, prepared.targets.buildings
    if (line := site.lines.get(source)) is None:
        return [(Origin.at(site.places[source], []), 1.0)]
    points = points_along(line, (np.arange(_FINE_STEPS) + 0.5) / _FINE_STEPS)
    targets = [site.equipment[target.id] for target in prepared.targets.items if target.id != source]
    targets += [*site.receptors, *([] if buildings is None else buildings.shapes)]
    gaps = np.full(len(points), line.length)
    if targets:
        gaps = shapely.STRtree(targets).query_nearest(shapely.points(points), return_distance=True, all_matches=False)[
            1
        ]
    # Contours, unlike targets, are wanted all along it.
    widest = 250.0 if prepared.study.spec.exceedance else np.inf
    due = np.cumsum(line.length / _FINE_STEPS / np.clip(gaps * _SPACING, _CLOSEST, widest))
    count = int(np.clip(np.ceil(due[-1]), 1, _MOST_ORIGINS + line.length / 200))
    groups = np.array_split(np.arange(_FINE_STEPS), due.searchsorted(np.arange(1, count) * due[-1] / count))
    groups = [group for group in groups if len(group)]
    middles = np.array([group[len(group) // 2] for group in groups])
    found = []
    for place, middle, group in zip(site.places_at(source, points[middles]), middles, groups, strict=True):
        releases = int(np.clip(len(group) / _FINE_STEPS * line.length / 8, 1, 30))
        spread = points[group[((np.arange(releases) + 0.5) / releases * len(group)).astype(int)]]
        stretch = int(middle / _FINE_STEPS * stretches_of(line))
        found.append((Origin(place, spread, [], stretch), len(group) / _FINE_STEPS))
    return found
