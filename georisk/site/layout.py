"""The study's layers, read and laid in the site frame."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.engine.cases import NEAREST, Place
from georisk.engine.contours import polygons_of
from georisk.findings import INPUT, Findings, InputError, caution, some_of, suggestion
from georisk.gis.frame import ELLIPSOID, SiteFrame
from georisk.gis.layers import surroundings
from georisk.gis.layers.equipment import Sources, release_sources
from georisk.gis.layers.points import named_points
from georisk.gis.layers.surroundings import Features
from georisk.rules import Rules
from georisk.site.equipment import Equipment
from georisk.site.layers import FAR_AWAY, SUSPECT_POSITION, GivenLayers, load_layer
from georisk.site.placing import NO_ITEMS, moved_by_id
from georisk.study.loading import Study

WIDEST_SITE = 400_000.0
_NEAR_MIDDLE = 5000.0


@dataclass(frozen=True)
class Site:
    """All in the site frame.

    ``places`` holds the middle of each source that has an incident, and ``lines`` those that release along their
    length. ``equipment`` is the shape of each item, and ``drawn`` holds the layer's shapes before the study
    changed any. ``middle`` is centred on the sources.
    """

    frame: SiteFrame
    places: dict[str, Place]
    lines: dict[str, shapely.Geometry]
    equipment: dict[str, shapely.Geometry]
    drawn: Array
    middle: SiteFrame
    receptor_ids: list[str]
    receptors: Array
    boundary: shapely.Geometry | None
    ignition: Features | None
    congestion: Features | None
    transects: Features | None

    def shape_of(self, source: str) -> shapely.Geometry:
        """The point or line from which it releases."""
        return self.lines.get(source) or shapely.Point(self.places[source].x, self.places[source].y)

    @cached_property
    def sources(self) -> shapely.Geometry:
        return shapely.GeometryCollection([self.shape_of(source) for source in self.places])

    def releasing_from(self, items: Iterable[str]) -> "Site":
        """With these items of equipment among its sources."""
        added = {name: self.equipment[name] for name in items if name not in self.places}
        places, lines = _located(added, self.frame) if added else ({}, {})
        return replace(self, places=self.places | places, lines=self.lines | lines)

    def places_at(self, source: str, points: Array) -> list[Place]:
        """For rows of x and y along a line."""
        return _places([source] * len(points), points, self.frame)


def load_site(
    study: Study, given: GivenLayers, equipment: Equipment | None, rules: Rules, findings: Findings
) -> Site | None:
    """None if the sources cannot be placed; the findings then say why."""
    layers, load = study.spec.layers, partial(load_layer, study)
    releases = load("releases", given, release_sources, findings)
    receptors = load("receptors", given, named_points, findings)
    boundary = load("boundary", given, surroundings.boundary_features, findings)
    ignition = load("ignition", given, surroundings.ignition_features, findings, rules)
    congestion = load("congestion", given, surroundings.congestion_features, findings)
    transects = load("transects", given, surroundings.transect_features, findings)
    expected = [
        (layers.releases or given.releases is not None, releases),
        (layers.equipment or given.equipment is not None, equipment),
    ]
    if study.is_whole and equipment is None and not any(is_named for is_named, _ in expected):
        findings.refuse(f"{study.place('layers')}: there is no equipment or releases layer. Add one of them.")
    if any(is_named and layer is None for is_named, layer in expected):
        return None
    listed = releases or NO_ITEMS
    placed = replace(listed, degrees=moved_by_id(listed.ids, listed.degrees, "releases", study, findings))
    used = _used_sources(study, releases and placed, None if equipment is None else equipment.layer, findings)
    if not used:
        return None
    # A frame about the layers as drawn stays put when a study changes its items, and so does all work done in it.
    drawn = np.concatenate([[], *([releases.degrees] if releases else []), *([equipment.drawn] if equipment else [])])
    frame, middle = (SiteFrame.around(*shapely.get_coordinates(each).T) for each in (drawn, list(used.values())))
    if ELLIPSOID.inv(frame.longitude, frame.latitude, middle.longitude, middle.latitude)[2] > _NEAR_MIDDLE:
        frame = middle
    site = None
    with findings.gather():
        shapes = dict(zip(used, frame.from_degrees(np.array(list(used.values()), dtype=object)), strict=True))
        items = (
            []
            if equipment is None
            else zip(equipment.layer.ids, frame.from_degrees(equipment.layer.degrees), strict=True)
        )
        site = Site(
            frame,
            *_located(shapes, frame),
            dict(items),
            frame.from_degrees(equipment.drawn) if equipment else np.empty(0, dtype=object),
            middle,
            receptors.ids if receptors else [],
            frame.from_degrees(receptors.degrees) if receptors else np.empty(0, dtype=object),
            boundary and polygons_of(shapely.union_all(boundary.parts_in(frame)[0])),
            ignition,
            congestion,
            transects,
        )
        _check_positions(site)
    return site


def _used_sources(
    study: Study, releases: Sources | None, equipment: Sources | None, findings: Findings
) -> dict[str, shapely.Geometry]:
    """The shape in WGS 84 of each that has an incident."""
    layers = [layer for layer in (releases, equipment) if layer is not None]
    if releases and equipment and (both := sorted(set(releases.ids) & set(equipment.ids))):
        findings.refuse(f"{releases.label}: {equipment.label} has the id {some_of(both)} too. Give each its own.")
    known = {name: shape for layer in layers for name, shape in zip(layer.ids, layer.degrees, strict=True)}
    for i, incident in enumerate(study.spec.incidents if layers else []):
        if incident.at is not None and incident.at not in known:
            findings.refuse(
                f"{study.place('incidents', i, 'at')}: {' or '.join(layer.label for layer in layers)} has no id "
                f"'{incident.at}'. {suggestion(incident.at, known)}"
            )
    named = {incident.at for incident in study.spec.incidents}
    if study.is_whole and releases and (idle := [name for name in releases.ids if name not in named]):
        findings.warn(
            INPUT("idle-release-points", idle),
            f"No incident is at these release points, so they add no risk: {some_of(idle)}.",
        )
    return {name: shape for name, shape in known.items() if name in named}


def _located(
    shapes: dict[str, shapely.Geometry], frame: SiteFrame
) -> tuple[dict[str, Place], dict[str, shapely.Geometry]]:
    lines = {name: shapely.line_merge(shape) for name, shape in shapes.items() if shapely.get_dimensions(shape) == 1}
    if short := [name for name, line in lines.items() if line.length < NEAREST]:
        raise InputError(f"the line {some_of(short)} has no length. Draw it again, or as a point.")
    middles = [
        lines[name].interpolate(0.5, normalized=True) if name in lines else shape.centroid
        for name, shape in shapes.items()
    ]
    points, (west, south, east, north) = shapely.get_coordinates(middles), shapely.total_bounds(list(shapes.values()))
    if (span := float(np.hypot(east - west, north - south))) > WIDEST_SITE:
        stray = list(shapes)[int(np.argmax(np.hypot(*(points - np.median(points, axis=0)).T)))]
        raise InputError(
            f"the release points span {span / 1000:,.0f} km, and one study takes {WIDEST_SITE / 1000:.0f} km. "
            f"Check the coordinates of '{stray}', or split the study."
        )
    return dict(zip(shapes, _places(list(shapes), points, frame), strict=True)), lines


def _places(names: list[str], points: Array, frame: SiteFrame) -> list[Place]:
    positions = zip(names, *points.T.tolist(), frame.north_at(*points.T).tolist(), strict=True)
    return [Place(*position) for position in positions]


def _check_positions(site: Site) -> None:
    sources = site.sources
    distance, ids = shapely.distance(site.receptors, sources), np.array(site.receptor_ids, dtype=object)
    if (distance > FAR_AWAY).any():
        caution(
            INPUT("receptors-far-away"),
            f"Receptors far from any release: {some_of(ids[distance > FAR_AWAY])}. {SUSPECT_POSITION}",
        )
    points = shapely.MultiPoint([site.shape_of(name) for name in site.places if name not in site.lines])
    if on_release := some_of(ids[shapely.distance(site.receptors, points) < NEAREST]):
        caution(
            INPUT("receptor-on-release"),
            f"A point on a release has no bearing from it, so these count as just north of it: {on_release}.",
        )
    for name in ("ignition", "congestion", "transects"):
        features = getattr(site, name)
        if features and (gap := shapely.distance(features.parts_in(site.frame)[0], sources).min()) > FAR_AWAY:
            raise InputError(f"the {name} layer lies {gap / 1000:,.0f} km from any release. {SUSPECT_POSITION}")
    if site.boundary is not None:
        if (gap := site.boundary.distance(sources)) > FAR_AWAY:
            raise InputError(f"the boundary layer lies {gap / 1000:,.0f} km from any release. {SUSPECT_POSITION}")
        if outside := [name for name in site.places if not site.boundary.intersects(site.shape_of(name))]:
            caution(
                INPUT("sources-outside-boundary", outside),
                f"These sources lie outside the boundary: {some_of(outside)}.",
            )
