"""The items that a study adds to its equipment layer, moves or removes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.findings import INPUT, Findings, some_of, suggestion
from georisk.gis.frame import ELLIPSOID
from georisk.gis.layers.equipment import Sources
from georisk.study.equipment import Moving, Placing
from georisk.study.loading import Study

NO_ITEMS = Sources("the equipment", [], np.empty(0, dtype=object), [], [])


def with_added(layer: Sources, study: Study, findings: Findings) -> Sources:
    """A new id with a position is a new item."""
    added = {}
    for name, spec in study.spec.equipment.items():
        if (spec.longitude is None) != (spec.latitude is None):
            findings.refuse(f"{study.place('equipment', name)}: a position needs longitude and latitude. Give both.")
        elif name in layer.ids:
            continue
        elif spec.longitude is not None:
            added[name] = shapely.Point(spec.longitude, spec.latitude)
        else:
            known = f"{layer.label} has no id '{name}'. {suggestion(name, layer.ids)}"
            findings.refuse(
                f"{study.place('equipment', name)}: "
                + (known if layer.ids else "there is no equipment layer for these to change. Add one.")
                + " To add an item, give its longitude and latitude."
            )
    degrees, names = np.append(layer.degrees, list(added.values())), list(added)
    return Sources(layer.label, layer.ids + names, degrees, layer.cells + [{}] * len(added), layer.features)


def moved(shape: shapely.Geometry, spec: Moving) -> shapely.Geometry:
    """A shape in WGS 84, with its middle at any position given, and then moved."""
    if isinstance(spec, Placing) and spec.longitude is not None:
        start = shape.centroid
        bearing, _, distance = ELLIPSOID.inv(start.x, start.y, spec.longitude, spec.latitude)
        shape = _shifted(shape, bearing, distance)
    east, north = (sum(getattr(move, way) for move in spec.move or ()) for way in ("east", "north"))
    return _shifted(shape, np.degrees(np.arctan2(east, north)), np.hypot(east, north))


def moved_by_id(ids: Sequence[str], shapes: Array, key: str, study: Study, findings: Findings) -> Array:
    """Shapes in WGS 84, with the moves that the study lists under this key."""
    changes: Mapping[str, Moving] = getattr(study.spec, key)
    for name in changes:
        if name not in ids:
            hint = suggestion(name, ids) if len(ids) else "Add the layer."
            findings.refuse(f"{study.place(key, name)}: the {key} layer has no id '{name}'. {hint}")
    found = shapes.copy()
    for row, name in enumerate(ids if changes else ()):
        if name in changes:
            found[row] = moved(shapes[row], changes[name])
    return found


def _shifted(shape: shapely.Geometry, bearing: float, distance: float) -> shapely.Geometry:
    def shift(x: Array, y: Array) -> tuple[Array, Array]:
        return ELLIPSOID.fwd(x, y, np.full(len(x), bearing), np.full(len(x), distance))[:2]

    return shapely.transform(shape, shift, interleaved=False) if distance else shape


def without_incidents_at(removed: set[str], study: Study, findings: Findings) -> Study:
    """Incidents that are written out go with their item."""
    incidents = study.spec.incidents
    if not (gone := [incident.id for incident in incidents if incident.at in removed]):
        return study
    findings.warn(
        INPUT("incidents-removed-with-item", gone), f"These incidents are removed with their item: {some_of(gone)}."
    )
    kept, positions = [i for i, each in enumerate(incidents) if each.at not in removed], study.incident_positions
    spec = study.spec.model_copy(update={"incidents": [incidents[i] for i in kept]})
    return replace(study, spec=spec, incident_positions=tuple(positions[i] if positions else i for i in kept))
