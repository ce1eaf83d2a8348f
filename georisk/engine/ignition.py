"""What a drifting cloud meets on the map, for each wind direction: sources of ignition, congestion and the fence."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.engine import polar
from georisk.engine.binning import Edges
from georisk.engine.cases import Place
from georisk.footprints import Traced
from georisk.footprints.cloud import FlammableCloud

# Lines are cut into pieces no longer than this, in metres.
_PIECE = 2.0


@dataclass(frozen=True, eq=False)
class Spots:
    """Weights at points about a release. Those on ring i, at the rising ``radii``, start at ``starts[i]``."""

    radii: Array
    starts: Array
    node: Array
    weight: Array

    @classmethod
    def of(cls, radius: Array, upwind: Array, weight: Array) -> "Spots":
        order = np.argsort(radius, kind="stable")
        radii, starts = np.unique(radius[order], return_index=True)
        return cls(radii, np.append(starts, len(order)), upwind[order] / polar.STEP, weight[order].astype(float))

    def covered(self, exposures: Sequence[tuple[Traced, float]]) -> Array:
        """For each wind direction, the sum over the zones of the weight that each covers times its factor."""
        changes = np.zeros(2 * polar.ANGLES + 3)
        for zone, factor in exposures:
            if len(self.radii) and zone.reach > self.radii[0]:
                _add_changes(*zone.crossings(self.radii), self.starts, self.node, self.weight, factor, changes)
        return _around(changes)


@dataclass(frozen=True, eq=False)
class Spread:
    """Weights on the map: each at a point, or spread evenly along a line or over a polygon."""

    shapes: Array
    weights: Array

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    @cached_property
    def _edges(self) -> Edges:
        return Edges.of(self.shapes)

    @cached_property
    def _dimensions(self) -> Array:
        return shapely.get_dimensions(self.shapes)

    def within(self, place: Place, reach: float) -> Array:
        return np.sort(self._tree.query(shapely.Point(place.x, place.y), predicate="dwithin", distance=reach))

    def about(self, place: Place, reach: float, angles: int = 144, only: Array | None = None) -> Spots | None:
        """None if there is no weight within reach."""
        near = self.within(place, reach) if only is None else only
        near = near[self.weights[near] > 0]
        if not len(near):
            return None
        points, lines, polygons = (near[self._dimensions[near] == dimension] for dimension in range(3))
        parts = [(*place.polar(*shapely.get_coordinates(self.shapes[points]).T), self.weights[points])]
        if len(lines):
            box = shapely.box(place.x - reach, place.y - reach, place.x + reach, place.y + reach)
            pieces, line = shapely.get_parts(shapely.intersection(self.shapes[lines], box), return_index=True)
            ends, piece = shapely.get_coordinates(shapely.segmentize(pieces, _PIECE), return_index=True)
            first = np.flatnonzero(piece[:-1] == piece[1:])
            per_metre = (self.weights[lines] / shapely.length(self.shapes[lines]))[line[piece[first]]]
            weight = per_metre * np.hypot(*(ends[first + 1] - ends[first]).T)
            parts.append((*place.polar(*((ends[first] + ends[first + 1]) / 2).T), weight))
        if len(polygons):
            rings = polar.rings_to(polar.ring_scale(reach), reach * 1.1)[:: 360 // angles]
            density = self.weights[polygons] / shapely.area(self.shapes[polygons])
            cells = self._edges.binned(place, polygons, density, rings, angles)
            row, cell = np.nonzero(cells)
            parts.append((rings[row], (cell + 0.5) * 360 / angles, cells[row, cell]))
        return Spots.of(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def chances_of_ignition(cloud: FlammableCloud, sources: Sequence[tuple[Spots, float]]) -> Array:
    """For each stage (rows) and wind direction, the chance that the cloud is lit then and not before.

    Each group of sources has weights that are ignitions a second, and the chance that it is there at all:
    P(t) = present × (1 - exp(-rate × t)), for the time t that the cloud has covered it (Purple Book).
    """
    unlit = np.ones((len(cloud.stages) + 1, polar.ANGLES))
    for spots, present in sources:
        hazard = np.cumsum([spots.covered(stage.exposures) for stage in cloud.stages], axis=0)
        unlit[1:] *= 1 + present * np.expm1(-hazard)
    return -np.diff(unlit, axis=0)


def ever_covers(cloud: FlammableCloud, spots: Spots | None) -> Array:
    """For each wind direction, whether the cloud reaches any of the spots."""
    if spots is None:
        return np.zeros(polar.ANGLES, dtype=bool)
    return spots.covered([(zone, 1.0) for stage in cloud.stages for zone, _ in stage.exposures]) > 0


@compiled
def _add_changes(
    row: Array, angle: Array, sign: Array, starts: Array, node: Array, weight: Array, factor: float, changes: Array
) -> None:
    """A spot is covered in the winds within the arc's angle of it: a step up at the first, and down after the last."""
    nodes = (len(changes) - 3) // 2
    for arc in range(len(row)):
        half = angle[arc] * nodes / 360
        for spot in range(starts[row[arc]], starts[row[arc] + 1]):
            change = sign[arc] * factor * weight[spot]
            changes[int(node[spot] - half + nodes // 2 + 1 + 1e-6)] += change
            changes[int(node[spot] + half + nodes // 2 + 1 + 1e-6)] -= change


@compiled
def _around(changes: Array) -> Array:
    nodes = (len(changes) - 3) // 2
    total, level, largest = np.zeros(nodes), 0.0, 0.0
    for n in range(len(changes)):
        level += changes[n]
        largest = max(largest, abs(changes[n]))
        total[(n + nodes // 2) % nodes] += level
    for n in range(nodes):
        if total[n] < 1e-11 * largest:
            total[n] = 0.0
    return total
