"""The ground that contours leave or take when a study changes."""

from collections.abc import Mapping

import shapely

# The words for each, and its colour.
FELL, ROSE = ("risk falls a band", "#a8cbe8"), ("risk rises a band", "#f2a9a4")

# Of a contour's area. A smaller change is within what its cells can tell.
_LEAST = 0.004


def moved_ground(
    before: Mapping[float, shapely.Geometry], after: Mapping[float, shapely.Geometry]
) -> dict[float, dict[tuple[str, str], shapely.Geometry]]:
    """For each level whose contour moves."""
    found = {}
    for level in sorted({*before, *after}):
        old, new = (shapely.make_valid(side.get(level, shapely.Polygon())) for side in (before, after))
        ground = {FELL: shapely.difference(old, new), ROSE: shapely.difference(new, old)}
        if sum(shape.area for shape in ground.values()) > _LEAST * old.area:
            found[level] = ground
    return found
