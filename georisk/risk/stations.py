"""The points at which the engine works: one for a point source, and many along a line."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from georisk.arrays import Array, ragged_ranges
from georisk.engine.cases import Place
from georisk.engine.people import People
from georisk.scenarios.scenario import Scenario
from georisk.site.layout import Site

# A line is cut into stretches of about this many metres, from which its worst kilometre is put together.
STRETCH = 100.0
# Releases are no farther apart than this part of an outcome's reach, or than the least spacing in metres.
_FINE, _LEAST_FINE = 1 / 25, 0.25
# Stations are up to this much farther apart, but a short line has at least so many: with a cloud, and without.
_COARSE, _LEAST_COARSE = 1 / 3, 6.0
_WIDE = 12.0
_FEWEST = {True: 5, False: 24}
# Beside a few people at a point, whom a release either reaches or misses, they are up to this close.
_CLOSEST = {True: 1 / 50, False: 1 / 100}


@dataclass(frozen=True, eq=False)
class Station:
    """It carries ``share`` of the frequency of those of its source's scenarios that are ``chosen``.

    Societal risk is worked out at ``place``, and individual risk spread over the rows of x and y in ``releases``,
    ``gap`` metres apart. ``stretch`` counts along its line, and is None for a point source.
    """

    place: Place
    releases: Array
    share: float
    chosen: tuple[int, ...]
    reach: float
    stretch: int | None = None
    gap: float = 0.0

    @cached_property
    def box(self) -> tuple[float, ...]:
        """West, south, east and north of all that it can reach."""
        margin = 1.05 * self.reach + 1
        return *(self.releases.min(axis=0) - margin).tolist(), *(self.releases.max(axis=0) + margin).tolist()


def stretches_of(line: shapely.Geometry) -> int:
    return max(round(line.length / STRETCH), 1)


def stations_of(
    site: Site, scenarios: Sequence[Scenario], reaches: Sequence[float], people: People | None
) -> list[Station]:
    """For the scenarios of one source. ``reaches`` bounds how far each can kill.

    On a line they are grouped by their reach, so that only the small ones need stations close together.
    """
    place, groups = site.places[source := scenarios[0].at], defaultdict(list)
    if (line := site.lines.get(source)) is None:
        return [Station(place, np.array([[place.x, place.y]]), 1.0, tuple(range(len(scenarios))), max(reaches))]
    for i, scenario in enumerate(scenarios):
        cloud = scenario.modelled.cloud
        # Outcomes of one cloud stay together, as they share the work on its ignition.
        size = (cloud and scenario.modelled.stages is not None and cloud.reach) or scenario.reach
        size = 3.0 ** math.floor(math.log(size, 3)) if size >= 3 else 3.0 if size else 81.0
        # A blast that reaches far beyond its cloud has no detail as fine as the cloud's.
        is_wide = scenario.reach > _WIDE * size
        groups[size, cloud is not None, _WIDE * size if is_wide else size].append(i)
    count, stations = stretches_of(line), []
    for (size, drifts, detail), group in groups.items():
        fine, members, reach = max(detail * _FINE, _LEAST_FINE), tuple(group), max(reaches[i] for i in group)
        spacing = np.full(count, min(max(fine, line.length / _FEWEST[drifts]), max(size * _COARSE, _LEAST_COARSE)))
        if people is not None and reach:
            spacing = np.minimum(spacing, _among(people, line, reach, max(size * _CLOSEST[drifts], _LEAST_FINE)))
        each = np.ceil(line.length / count / spacing - 1e-6).astype(int)
        stretch, nth = ragged_ranges(each)
        share, start = 1 / (count * each[stretch]), (stretch + nth / each[stretch]) / count
        places = site.places_at(source, points_along(line, start + share / 2))
        releases = np.ceil(line.length * share / fine - 1e-6).astype(int)
        owner, nth = ragged_ranges(releases)
        points = np.split(points_along(line, start[owner] + (share / releases)[owner] * (nth + 0.5)), releases.cumsum())
        rows = zip(places, points, share.tolist(), stretch.tolist(), strict=False)
        stations += [
            Station(place, spread, part, members, reach, at, line.length * part / len(spread))
            for place, spread, part, at in rows
        ]
    return stations


def _among(people: People, line: shapely.Geometry, reach: float, closest: float) -> Array:
    """The spacing that each stretch needs. Errors even out over a wide place, and over many small ones."""
    count, near = stretches_of(line), people.within(reach, line)
    heads, spacing = people.on_average(0.5)[near], np.full(count, line.length)
    needed = np.maximum(np.sqrt(people.areas[near]), closest) * np.maximum(np.sqrt(heads.sum() / heads) / 4, 1)
    small = np.flatnonzero(needed < reach)
    middles = shapely.STRtree(shapely.points(points_along(line, (np.arange(count) + 0.5) / count)))
    shape, stretch = middles.query(people.shapes[near[small]], "dwithin", reach + line.length / count / 2)
    np.minimum.at(spacing, stretch, needed[small[shape]])
    return spacing


def points_along(line: shapely.Geometry, shares: Array) -> Array:
    """Rows of x and y at these shares of a line's length, through its parts in turn."""
    vertices, part = shapely.get_coordinates(shapely.get_parts(line), return_index=True)
    steps = np.hypot(*np.diff(vertices, axis=0).T) * (part[1:] == part[:-1])
    run = np.append(0, np.cumsum(steps))
    wanted = np.clip(shares, 0, 1 - 1e-12) * run[-1]
    edge = run.searchsorted(wanted, side="right") - 1
    return vertices[edge] + ((wanted - run[edge]) / steps[edge])[:, None] * (vertices[edge + 1] - vertices[edge])
