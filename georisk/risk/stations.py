"""The points at which the engine works: one for a point source, and many along a line."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.engine.cases import Place
from georisk.scenarios.scenario import Scenario
from georisk.site.layout import Site

# A line is cut into stretches of about this many metres, from which its worst kilometre is put together.
STRETCH = 100.0
# Releases are no farther apart than this part of an outcome's reach, or than the least spacing in metres.
_FINE, _LEAST_FINE = 1 / 25, 0.25
# Where that would take too long, people are laid over stations up to this much farther apart.
_COARSE, _LEAST_COARSE = 1 / 3, 6.0
_STATION_CASES = 3000


@dataclass(frozen=True, eq=False)
class Station:
    """It carries ``share`` of the frequency of the scenarios at the positions ``chosen``.

    Societal risk is worked out at ``place``, and individual risk spread over the rows of x and y in ``releases``.
    ``stretch`` counts along its line, and is None for a point source.
    """

    place: Place
    releases: Array
    share: float
    chosen: tuple[int, ...]
    reach: float
    stretch: int | None = None

    @cached_property
    def bounds(self) -> tuple[list[float], list[float]]:
        return self.releases.min(axis=0).tolist(), self.releases.max(axis=0).tolist()


def stretches_of(line: shapely.Geometry) -> int:
    return max(round(line.length / STRETCH), 1)


def stations_of(site: Site, scenarios: Sequence[Scenario], reaches: Sequence[float]) -> list[Station]:
    """``reaches`` bounds how far each scenario can kill."""
    by_source: dict[str, list[int]] = defaultdict(list)
    for i, scenario in enumerate(scenarios):
        by_source[scenario.at].append(i)
    stations = []
    for source, chosen in by_source.items():
        if source in site.lines:
            stations += _along(site, source, scenarios, chosen, reaches)
        else:
            place = site.places[source]
            stations.append(
                Station(place, np.array([[place.x, place.y]]), 1.0, tuple(chosen), max(reaches[i] for i in chosen))
            )
    return stations


def _along(
    site: Site, source: str, scenarios: Sequence[Scenario], chosen: list[int], reaches: Sequence[float]
) -> list[Station]:
    """Outcomes are grouped by their reach, so that only the small ones need stations close together."""
    line, by_size = site.lines[source], defaultdict(list)
    for i in chosen:
        cloud = scenarios[i].modelled.cloud
        # Outcomes of one cloud stay together, as they share the work on its ignition.
        size = (cloud and scenarios[i].modelled.stages is not None and cloud.reach) or scenarios[i].reach
        by_size[3.0 ** math.floor(math.log(size, 3)) if size >= 3 else 3.0 if size else math.inf].append(i)
    stretches, stations = stretches_of(line), []
    stretch = line.length / stretches
    affordable = line.length * len(chosen) / _STATION_CASES
    for size, group in by_size.items():
        fine = max(size * _FINE, _LEAST_FINE)
        spacing = min(max(fine, affordable), max(size * _COARSE, _LEAST_COARSE))
        each = max(math.ceil(stretch / spacing), 1)
        count, releases = stretches * each, max(math.ceil(stretch / each / fine), 1)
        places = site.places_at(source, points_along(line, (np.arange(count) + 0.5) / count))
        points = points_along(line, (np.arange(count * releases) + 0.5) / (count * releases)).reshape(count, -1, 2)
        members, reach = tuple(group), max(reaches[i] for i in group)
        stations += [Station(place, points[k], 1 / count, members, reach, k // each) for k, place in enumerate(places)]
    return stations


def points_along(line: shapely.Geometry, shares: Array) -> Array:
    """Rows of x and y at these shares of a line's length, through its parts in turn."""
    vertices, part = shapely.get_coordinates(shapely.get_parts(line), return_index=True)
    steps = np.hypot(*np.diff(vertices, axis=0).T) * (part[1:] == part[:-1])
    run = np.append(0, np.cumsum(steps))
    wanted = np.clip(shares, 0, 1 - 1e-12) * run[-1]
    edge = run.searchsorted(wanted, side="right") - 1
    return vertices[edge] + ((wanted - run[edge]) / steps[edge])[:, None] * (vertices[edge + 1] - vertices[edge])
