"""The user's site plan, redrawn in the web map's projection."""

import base64
import io
from itertools import pairwise
from typing import Any

import numpy as np

from georisk.arrays import Array
from georisk.findings import INPUT, caution
from georisk.gis.frame import SiteFrame
from georisk.gis.shapes import proj_offline
from georisk.study.pages import SitePlanSpec
from georisk.study.plan_image import LONGEST_SIDE

_MESH = 16
_FARTHEST = 300_000.0


def plan_overlay(spec: SitePlanSpec, frame: SiteFrame) -> tuple[dict[str, Any] | None, list[str]]:
    """The image with its bounds in degrees, unless it is nowhere near the site; and notes for the page."""
    from PIL import Image

    plan = spec.image
    height, width = plan.pixels.shape[:2]
    columns, rows = np.meshgrid(np.linspace(0, width, _MESH + 1), np.linspace(0, height, _MESH + 1))
    with proj_offline():
        x, y = frame.points_from(plan.crs, *plan.position(columns.ravel(), rows.ravel()))
    if not (gap := np.hypot(x, y).min()) < _FARTHEST:
        where = f"{gap / 1000:,.0f} km from the site" if np.isfinite(gap) else "off the earth"
        message = f"The site plan lies {where}, and is not drawn. Check its coordinate system."
        caution(INPUT("site-plan-elsewhere"), message)
        return None, [message]
    longitude, latitude = frame.degrees(x, y)
    east, north = np.radians(longitude), np.arcsinh(np.tan(np.radians(latitude)))
    across, down = (east - east.min()) / np.ptp(east), (north.max() - north) / np.ptp(north)
    to_source = np.linalg.lstsq(_terms(across, down), np.column_stack([columns.ravel(), rows.ravel()]))[0]
    pixel = np.hypot(east[_MESH] - east[0], north[_MESH] - north[0]) / width
    size = np.array([np.ptp(east), np.ptp(north)]) / pixel
    wide, high = np.maximum(size * min(1, 1.2 * LONGEST_SIDE / size.max()), _MESH).round().astype(int).tolist()
    mesh = []
    for left, right in pairwise(np.linspace(0, wide, _MESH + 1).astype(int).tolist()):
        for top, bottom in pairwise(np.linspace(0, high, _MESH + 1).astype(int).tolist()):
            corners = _terms(np.array([left, left, right, right]) / wide, np.array([top, bottom, bottom, top]) / high)
            mesh.append(((left, top, right, bottom), (corners @ to_source).ravel().tolist()))
    image = Image.fromarray(plan.pixels).transform((wide, high), Image.Transform.MESH, mesh, Image.Resampling.BILINEAR)
    image.save(file := io.BytesIO(), "WEBP", quality=85, method=0)
    return {
        "url": f"data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}",
        "bounds": [[latitude.min(), longitude.min()], [latitude.max(), longitude.max()]],
        "opacity": spec.opacity,
    }, []


def _terms(across: Array, down: Array) -> Array:
    return np.column_stack([across**i * down**j for i in range(4) for j in range(4 - i)])
