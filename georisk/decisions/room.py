"""Where an item or a development may go: the region to search, and what rules a place out."""

from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.assessment.results import Results
from georisk.decisions.places import Places
from georisk.engine.contours import polygons_of
from georisk.findings import INPUT, UNDERSTATED, InputError, caution, some_of
from georisk.gis.layers.reading import read_layer
from georisk.gis.layers.surroundings import boundary_features
from georisk.planning.features import USUAL_USE
from georisk.site.layers import FAR_AWAY, SUSPECT_POSITION, given_table
from georisk.study.layer import LayerSpec

Separation: TypeAlias = Literal["frequency", "thresholds", "none"]

# Metres: items that are nearer are joined; and the least room that is left to walk round one.
_JOINED, _CLEARANCE = 0.5, 2.0


def region_of(within: Any, base: Results, plot: shapely.Geometry | None) -> shapely.Geometry:
    """``within`` is a layer's path or its features. Without it, an item stays inside the fence, and a plot outside."""
    site = base._inputs.site
    if within is not None:
        is_path = isinstance(within, str | Path)
        table = read_layer(LayerSpec(path=str(within)), Path()) if is_path else given_table(within, "within", None)
        region = polygons_of(shapely.union_all(boundary_features(table).parts_in(site.frame)[0]))
        if region.is_empty or (gap := region.distance(site.sources)) > FAR_AWAY:
            where = "has no area" if region.is_empty else f"lies {gap / 1000:,.0f} km from any release"
            raise InputError(f"{table.label} {where}. {SUSPECT_POSITION}")
        return region
    if plot is not None:
        own = site.sources.convex_hull if site.boundary is None else site.boundary
        reach = 1.5 * (own.distance(plot) + 2 * shapely.minimum_bounding_radius(plot))
        around = own.buffer(max(reach, 300.0))
        return around if site.boundary is None else around.difference(site.boundary)
    if site.boundary is None:
        place = base._inputs.study.place("layers")
        raise InputError(
            f"{place}: the study has no boundary to search within. Add one, or give a layer with --within."
        )
    return site.boundary


def joined_to(item: str, base: Results) -> list[str]:
    shapes = base._inputs.site.equipment
    return [
        name
        for name, shape in shapes.items()
        if item in shapes and name != item and shape.distance(shapes[item]) < _JOINED
    ]


def obstacles_to_item(item: str, places: Places, base: Results, separation: Separation) -> Array:
    """For each place, in words, the first thing that rules it out; or nothing."""
    inputs, found = base._inputs, np.full(len(places), "", dtype=object)
    site, targets, joined = inputs.site, inputs.targets, joined_to(item, base)
    if joined:
        caution(
            INPUT("joined-items-stay", [item]),
            f"{item} touches {some_of(joined)}, which stays where it is, and from which no separation is kept. The "
            "risk of any longer pipework is not counted.",
        )
    needed = (
        base._escalation.separations(item, separation == "thresholds")
        if base._escalation and separation != "none"
        else None
    )
    if needed is None and separation != "none" and set(site.equipment) - {item}:
        caution(
            UNDERSTATED("no-separation-distances", [item]),
            "The study has no escalation matrix, so no separation distance is kept. Write escalation: {matrix: true}.",
        )
    radii = {
        each.id: each.item.width / 2 for each in targets.items if shapely.get_dimensions(site.equipment[each.id]) == 0
    }
    others = {name: site.shape_of(name) for name in site.places} | site.equipment
    for name, shape in others.items():
        if name != item and name not in joined:
            room = _CLEARANCE + radii.get(name, 0.0) + radii.get(item, 0.0)
            least = max((needed or {}).get(name, 0.0), room)
            words = f"within {least:,.0f} m of {name}" if least > room else f"on {name}"
            found[(found == "") & (shapely.distance(places.shapes, shape) < least)] = words
    if targets.buildings is not None:
        for name, shape in zip(targets.buildings.layer.ids, targets.buildings.shapes, strict=True):
            if not shape.intersects(places.shape):
                is_on = shapely.dwithin(places.shapes, shape, _CLEARANCE + radii.get(item, 0.0))
                found[(found == "") & is_on] = f"on {name}"
    if site.boundary is not None and item in radii:
        found[(found == "") & shapely.dwithin(places.shapes, site.boundary.boundary, radii[item])] = "on the fence"
    return found


def obstacles_to_plot(places: Places, base: Results) -> Array:
    """Land that is in use already, unless the plot is proposed on it or it is farmland."""
    layer, found = base._inputs.planning.land_use, np.full(len(places), "", dtype=object)
    assert layer is not None
    taken = np.flatnonzero(~layer.table["proposed"] & (layer.table["use"].replace(USUAL_USE) != "agriculture"))
    taken = taken[shapely.area(shapely.intersection(layer.shapes[taken], places.shape)) <= 0.01 * places.shape.area]
    taken = taken[~shapely.covers(layer.shapes[taken], places.shape)]
    place, feature = shapely.STRtree(layer.shapes[taken]).query(places.shapes, "intersects").reshape(2, -1)
    found[place] = [f"on {name}" for name in layer.table["id"].to_numpy()[taken[feature]]]
    return found
