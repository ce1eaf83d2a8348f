"""Individual risk along any line, from a saved result."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from georisk.comparison.saved_results import Saved
from georisk.findings import INPUT, RANGE, InputError, caution, suggestion

Stop = str | Sequence[float]

_FEWEST, _MOST, _FAR = 201, 5001, 200_000.0


def position_of(stop: Stop, saved: Saved) -> tuple[float, float]:
    """Longitude and latitude, from those two or from the id of a receptor, source or item of equipment."""
    try:
        longitude, latitude = map(float, stop.split(",") if isinstance(stop, str) else stop)
    except (TypeError, ValueError):
        known: dict[str, shapely.Point] = {}
        for layer in ("equipment", "releases", "receptors"):
            table, shapes = saved.layer(layer, saved.frame)
            known |= dict(zip(table.get("id", ()), shapely.centroid(shapes), strict=True))
        if not isinstance(stop, str) or stop not in known:
            raise InputError(
                f"{stop!r} is neither a position, like -96.2,38.45 (longitude first), nor the id of a receptor or "
                f"source in {saved.folder}. {suggestion(stop, known)}"
            ) from None
        longitude, latitude = map(float, saved.frame.degrees(known[stop].x, known[stop].y))
    point = saved.frame.from_degrees(np.array([shapely.Point(longitude, latitude)]))[0] if abs(latitude) <= 90 else None
    if point is None or point.is_empty or not math.hypot(point.x, point.y) < _FAR:
        raise InputError(
            f"{stop!r} is far from the site, which is at {saved.frame.longitude:.5f},{saved.frame.latitude:.5f}. "
            "Give degrees, with the longitude first."
        )
    return longitude, latitude


def profile_of(saved: Saved, positions: Sequence[tuple[float, float]]) -> pd.DataFrame:
    """Read between the raster's cells, about two points to each, from the first position through the others."""
    line = shapely.linestrings(shapely.get_coordinates(saved.frame.from_degrees(shapely.points(positions))))
    if line.length < 0.01:
        raise InputError("the line has no length. Give two different places.")
    distance = np.linspace(0, line.length, int(np.clip(2 * line.length / saved.cell_size, _FEWEST, _MOST)))
    x, y = shapely.get_coordinates(shapely.line_interpolate_point(line, distance)).T
    risk = saved.risk.read(*saved.frame.points_to(saved.risk.crs, x, y))[0].astype(float)
    if np.isnan(risk).any():
        message = f"{saved.folder}: the line leaves the grid, beyond which risk is not known and is left blank."
        caution(INPUT("profile-leaves-grid"), message)
    if line.length < 10 * saved.cell_size:
        caution(
            RANGE("profile-few-cells"),
            f"{saved.folder}: the line spans few of the raster's {saved.cell_size:g} m cells. For risk at the points "
            "themselves, put it in the study's transects layer.",
        )
    longitude, latitude = saved.frame.degrees(x, y)
    return pd.DataFrame(
        {
            "distance_m": distance,
            "longitude": (longitude + 180) % 360 - 180,
            "latitude": latitude,
            "individual_risk": risk,
        }
    )
