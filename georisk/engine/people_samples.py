"""Sample points that stand for the people within reach, for the individual risk that they bear."""

from dataclasses import dataclass

import numpy as np
import shapely

from georisk.arrays import Array, ragged_ranges
from georisk.engine.cases import NEAREST
from georisk.engine.people import People

_SAMPLES, _EDGE_SAMPLES = 60_000, 20_000
_NEAREST_POLYGONS, _OUTLINED_POLYGONS = 8, 2000


@dataclass(frozen=True)
class Samples:
    """Points, the shape of people that each lies in, the part of that shape that it stands for, and its people.

    Those on an edge stand for none: they serve to find the maximum.
    """

    x: Array
    y: Array
    shape: Array
    part: Array
    people: Array

    @classmethod
    def none(cls) -> "Samples":
        return cls(np.empty(0), np.empty(0), np.empty(0, dtype=int), np.empty(0), np.empty(0))

    def average(self, risk: Array, chosen: Array) -> tuple[float, float]:
        """Among the chosen samples: how many people bear any risk, and their mean risk."""
        exposed = float(self.people[chosen & (risk > 0)].sum())
        return exposed, float(self.people[chosen] @ risk[chosen]) / exposed if exposed else 0.0


def sample_people(
    people: People, region: shapely.Geometry, sources: list[shapely.Geometry], day_share: float
) -> Samples:
    """Cover the occupied places in the region, keeping each one's number of people."""
    found, covered = people.overlapped_by(region)
    found, covered = found[covered > 0], covered[covered > 0]
    polygons = people.shapes[found]
    polygons[covered < 1] = shapely.intersection(polygons[covered < 1], region)
    points = np.flatnonzero(people.is_point & people.is_occupied)
    positions, shapes, parts = [people.bounds[points, :2]], [points], [np.ones(len(points))]
    if len(polygons):
        inside, owner = lattices(polygons, _SAMPLES)
        edges, bordered = _edge_points(polygons, sources)
        positions += [inside, edges]
        shapes += [found[owner], found[bordered]]
        parts += [(covered / np.bincount(owner))[owner], np.zeros(len(edges))]
    shape, part = np.concatenate(shapes), np.concatenate(parts)
    x, y = np.vstack(positions).T
    return Samples(x, y, shape, part, people.on_average(day_share)[shape] * part)


def lattices(polygons: Array, count: int) -> tuple[Array, Array]:
    """About so many evenly spread points, at least one in each polygon, and the polygon of each."""
    west, south, east, north = shapely.bounds(polygons).T
    spacing = np.sqrt(((east - west) * (north - south)).sum() / count)
    columns, rows = (np.ceil(span / spacing).astype(int) for span in (east - west, north - south))
    owner, cell = ragged_ranges(columns * rows)
    x = west[owner] + (cell % columns[owner] + 0.5) * ((east - west) / columns)[owner]
    y = south[owner] + (cell // columns[owner] + 0.5) * ((north - south) / rows)[owner]
    shapely.prepare(polygons)
    inside = shapely.contains_xy(polygons[owner], x, y)
    missed = np.setdiff1d(np.arange(len(polygons)), owner[inside])
    stand_ins = shapely.get_coordinates(shapely.point_on_surface(polygons[missed]))
    return np.vstack([np.column_stack([x, y])[inside], stand_ins]), np.append(owner[inside], missed)


def _edge_points(polygons: Array, sources: list[shapely.Geometry]) -> tuple[Array, Array]:
    """Points along outlines and nearest to each source, where the highest risk usually is; and the polygon of each."""
    tree = shapely.STRtree(polygons)
    near = np.arange(len(polygons))
    if len(polygons) > _OUTLINED_POLYGONS:
        _, gaps = shapely.STRtree(sources).query_nearest(
            shapely.centroid(polygons), return_distance=True, all_matches=False
        )
        near = np.argsort(gaps, kind="stable")[:_OUTLINED_POLYGONS]
    outlines = shapely.segmentize(polygons[near], shapely.length(polygons[near]).sum() / _EDGE_SAMPLES)
    along, outline = shapely.get_coordinates(outlines, return_index=True)
    points, owners = [along], [near[outline]]
    ring = np.outer(np.geomspace(2 * NEAREST, 100, 14), np.exp(1j * np.radians(np.arange(0, 360, 15)))).ravel()
    for source, gap in zip(
        sources, tree.query_nearest(sources, return_distance=True, all_matches=False)[1], strict=True
    ):
        close = tree.query(source, predicate="dwithin", distance=1.5 * gap + 100)
        nearest = close[np.argsort(shapely.distance(polygons[close], source), kind="stable")[:_NEAREST_POLYGONS]]
        points.append(shapely.get_coordinates(shapely.shortest_line(polygons[nearest], source))[::2])
        owners.append(nearest)
        if gap < 100 and source.geom_type == "Point":
            # Among people who surround a release, risk may peak in an area too small for the lattice to find.
            around = ring + complex(source.x, source.y)
            polygon, point = np.nonzero(shapely.contains_xy(polygons[nearest, None], around.real, around.imag))
            points.append(np.column_stack([around.real, around.imag])[point])
            owners.append(nearest[polygon])
    return np.vstack(points), np.concatenate(owners)
