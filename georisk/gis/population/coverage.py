"""Whether the population layers, taken together, leave people out or count them twice."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.findings import INPUT, UNDERSTATED, caution, some_of
from georisk.gis.ground import Surroundings
from georisk.gis.population.placed import Covers, Placed

_FEW_PLACES = 10
# Census areas tile the land, give or take a road or river. Between houses, or grid cells, there is empty country.
_WIDEST_RIVER, _WIDEST_COUNTRY = 200.0, 4000.0
_EDGE_MARGIN = 25.0
_SAMPLES, _LEAST_SHARE = 10_000, 0.005
_SAME_POINT = 2.0


def extent_of(near: Array, features: int, surroundings: Surroundings) -> Covers | None:
    """Which points a layer has data for, from its shapes near the site. None if it only marks a few places."""
    tree = shapely.STRtree(near)
    areas = shapely.area(near)
    if features < _FEW_PLACES:
        polygons = near[areas > 0]
        adjoin = tree.query(polygons, "intersects").shape[1] > len(polygons)
        if not adjoin and not shapely.intersects(polygons, surroundings.sources).any():
            return None
    hull = shapely.convex_hull(shapely.geometrycollections(near))
    is_grid = len(near) >= _FEW_PLACES and np.ptp(np.percentile(areas, [10, 90])) <= 0.01 * np.median(areas)
    is_tiling = not is_grid and areas.sum() > 0.5 * hull.intersection(surroundings.nearby).area > 0
    outline = hull.buffer(_EDGE_MARGIN)
    shapely.prepare(outline)

    def covers(x: Array, y: Array) -> Array:
        inside = np.flatnonzero(shapely.contains_xy(outline, x, y))
        gap = _WIDEST_RIVER if is_tiling else _WIDEST_COUNTRY
        # With max_distance, the tree would first list every shape within it.
        points = shapely.points(x[inside], y[inside])
        (found, _), distances = tree.query_nearest(points, return_distance=True, all_matches=False)
        return np.isin(np.arange(len(x)), inside[found[distances <= gap]])

    return covers


def warn_of_gaps(layers: Sequence[Placed], surroundings: Surroundings) -> None:
    surveys = [layer for layer in layers if layer.covers is not None]
    if not surveys:
        return
    for layer in surveys:
        _warn_of_holes(layer, [other for other in surveys if other is not layer])
    if any(layer.spec.complete for layer in surveys):
        return
    x, y = _lattice(surroundings.in_range)
    beyond = ~_covered([layer.covers for layer in surveys], x, y)
    if beyond.sum() > _LEAST_SHARE * len(x):
        nearest = shapely.distance(shapely.multipoints(np.column_stack([x, y])[beyond]), surroundings.sources)
        share = f"about {max(beyond.mean(), 0.01):.0%}" if beyond.mean() < 0.99 else "over 99%"
        caution(
            UNDERSTATED("population-ends-in-range"),
            f"The population data ends inside the effect range: {some_of(layer.label for layer in surveys)} "
            f"{'covers' if len(surveys) == 1 else 'cover'} nothing in {share} of it, "
            f"starting {float(f'{nearest:.2g}'):,.0f} m from a release. Anyone there is left out of societal risk. "
            "Extend the data, or add complete: true to the layer if nobody is there.",
        )


def _warn_of_holes(layer: Placed, others: Sequence[Placed]) -> None:
    """A national raster has no data abroad, which the neighbour's raster may make good."""
    if layer.holes is None or not len(layer.holes.sample):
        return
    if layer.spec.values == "density":
        caution(
            INPUT("density-at-coast"),
            f"{layer.label} may meet a coast inside the effect range. A density given per area of land overstates the "
            "people in cells that are partly water, since whole cells are counted. Use counts if you have them.",
        )
    if layer.spec.missing is not None:
        return
    filled = _covered([o.covers if o.holes is None else o.holes.has_data for o in others], *layer.holes.sample.T)
    if bare := round(layer.holes.cells * float(np.mean(~filled))):
        caution(
            UNDERSTATED("population-cells-without-data"),
            f"{layer.label} has no data in {bare:,} of its cells inside the effect range, and nobody is counted "
            "there. If that is water or empty land, add missing: 0 to the layer; otherwise add data for it.",
        )


def _covered(extents: Sequence[Covers | None], x: Array, y: Array) -> Array:
    covered = np.zeros(len(x), dtype=bool)
    for covers in extents:
        if covers is not None and len(rest := np.flatnonzero(~covered)):
            covered[rest] = covers(x[rest], y[rest])
    return covered


def _lattice(region: shapely.Geometry) -> tuple[Array, Array]:
    """Evenly spread points. Each part has its own lattice, since releases may be far apart."""
    points = []
    for part in shapely.get_parts(region):
        west, south, east, north = part.bounds
        step = max(np.sqrt(region.area / _SAMPLES), np.sqrt((east - west) * (north - south) / 1e6), 1e-3)
        x, y = np.meshgrid(np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step))
        inside = shapely.contains_xy(part, x, y)
        points.append(np.column_stack([x[inside], y[inside]]))
    x, y = np.vstack(points).T
    return x, y


def warn_of_overlaps(layers: Sequence[Placed]) -> None:
    """Layers seem to count the same people where they put like numbers in the same places."""
    for one, other in combinations([layer for layer in layers if not layer.spec.separate], 2):
        # Pupils and workers by day are rightly added to residents, so the day is compared only if it is all there is.
        column = "people_night" if one.totals["night"] or other.totals["night"] else "people_day"
        first, second = (_public(layer, column) for layer in (one, other))
        if twice := max(_in_common(first, second), _in_common(second, first)):
            caution(
                INPUT("population-layers-overlap"),
                f"{one.label} and {other.label} seem to count the same people: both put about "
                f"{float(f'{twice:.2g}'):,.0f} in the same places near the site, and they were added up. Drop one "
                "layer, use spread_onto to put census counts in buildings, or add separate: true if they differ.",
            )


def _public(layer: Placed, column: str) -> tuple[Array, Array]:
    people = layer.table[column].to_numpy()
    rows = (people > 0) & ~layer.table["on_site"].to_numpy()
    return layer.shapes[rows], people[rows]


def _in_common(fine: tuple[Array, Array], coarse: tuple[Array, Array]) -> float:
    """How many people the coarse layer's shapes have in common with the finer shapes in them; 0 if that is few."""
    (shapes, people), (hosts, residents) = fine, coarse
    if not len(shapes) or not len(hosts):
        return 0.0
    points = shapely.point_on_surface(shapes)
    host, guest = shapely.STRtree(points).query(hosts, "dwithin", distance=_SAME_POINT)
    is_polygon = shapely.get_dimensions(hosts[host]) > 0
    inside = ~is_polygon | shapely.intersects(hosts[host], points[guest])
    fits = inside & (shapely.area(shapes[guest]) <= 2 * shapely.area(hosts[host]))
    host, guest = host[fits], guest[fits]
    within = np.bincount(host, people[guest] / np.bincount(guest)[guest], len(hosts))
    common = float(np.minimum(within, residents).sum())
    is_many = common >= max(0.2 * residents[within > 0].sum(), 0.02 * min(people.sum(), residents.sum()), 1)
    return common if is_many else 0.0
