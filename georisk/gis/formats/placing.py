"""Where a layer lies: in the study's coordinate system, on a plant grid about an origin, or in its own."""

import math

import numpy as np
import shapely
from pyproj import CRS

from georisk import units
from georisk.findings import INPUT, InputError, caution
from georisk.gis.formats.contents import Contents
from georisk.gis.shapes import local_crs, refuse_remote
from georisk.study.layer import LayerSpec


def place(found: Contents, spec: LayerSpec, label: str) -> None:
    stated = None if spec.drawing_unit is None else units.to_si(f"1 {spec.drawing_unit}", units.LENGTH)
    if spec.origin is not None:
        if found.crs is not None and CRS(found.crs).is_geographic:
            raise InputError(f"{label}: it is in latitude and longitude, so it needs no origin. Remove that key.")
        _about_origin(found, spec, label, stated)
    elif spec.crs is not None:
        found.crs = local_crs(spec.crs)
    elif found.crs is not None:
        refuse_remote(CRS(found.crs).srs, label)
    if spec.origin is None and found.crs is not None and CRS(found.crs).is_projected:
        own = CRS(found.crs).axis_info[0].unit_conversion_factor
        if stated is not None:
            found.shapes = shapely.transform(found.shapes, lambda points: points * (stated / own))
        elif found.metres is not None and not math.isclose(found.metres, own, rel_tol=1e-3):
            caution(
                INPUT("drawing-unit-differs"),
                f"{label} says that one unit is {found.metres:g} m, but was read in the unit of its crs, "
                f"{own:g} m. If the file is right, give its unit, like drawing_unit: mm.",
            )


def _about_origin(found: Contents, spec: LayerSpec, label: str, stated: float | None) -> None:
    assert spec.origin is not None
    is_drawing = found.provenance.is_drawing
    metres = stated or found.metres or (None if is_drawing else 1.0)
    if metres is None:
        raise InputError(f"{label}: the drawing does not say what its unit is. Give it, like drawing_unit: mm.")
    turn, start = math.radians(spec.plant_north or 0), (spec.origin.x, spec.origin.y)
    to_east_and_north = metres * np.array([[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]])
    found.shapes = shapely.transform(found.shapes, lambda points: (points - start) @ to_east_and_north)
    found.crs = CRS(f"+proj=aeqd +lat_0={spec.origin.latitude!r} +lon_0={spec.origin.longitude!r} +datum=WGS84")
    points = shapely.get_coordinates(found.shapes)
    if len(points) and (reach := np.hypot(*points.T).max()) > 100_000:
        raise InputError(
            f"{label}: it reaches {reach / 1000:,.0f} km from its origin. Check drawing_unit, and the origin's x and y."
        )
    if len(points) and is_drawing and stated is None:
        # CAD templates often leave this setting at inches or millimetres, whatever is drawn.
        caution(
            INPUT("drawing-unit-unconfirmed"),
            f"{label} says that one unit is {metres:g} m, which makes it {np.ptp(points, axis=0).max():,.4g} m "
            "across. Check that, and confirm or correct it with drawing_unit.",
        )
