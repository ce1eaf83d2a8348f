"""Arrays and shapes made small enough to embed in a page. ``templates/map_data.js`` unpacks them."""

import base64
import zlib
from typing import Any

import numpy as np
import shapely

from georisk.arrays import Array

Packed = dict[str, Any]

POINT, LINE, RING = range(3)
# A browser inflates in the background, so small arrays stay as they are and are ready at once.
_LEAST_DEFLATED = 16_000


def packed(values: Any, dtype: str, stride: int = 0) -> Packed:
    """Flattened. With a ``stride``, each whole number is stored as its step from the one that many places before."""
    flat = np.ascontiguousarray(values, dtype=np.dtype(dtype).newbyteorder("<")).ravel()
    if stride:
        steps = flat.copy()
        steps[stride:] -= flat[:-stride]
        signed = steps.view(f"<i{flat.itemsize}")
        # The sign goes into the lowest bit, so that small steps either way leave the high bytes zero.
        flat = (signed << 1) ^ (signed >> (8 * flat.itemsize - 1))
    raw = b"".join(plane.tobytes() for plane in flat.view(np.uint8).reshape(-1, flat.itemsize).T)
    if is_deflated := len(raw) >= _LEAST_DEFLATED:
        deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
        raw = deflater.compress(raw) + deflater.flush()
    return {"packed": base64.b64encode(raw).decode(), "type": dtype, "stride": stride, "deflated": is_deflated}


def halved(values: Any) -> Array:
    """The upper 16 bits of positive float32 numbers, rounded: true to 0.4 % at any size, and 0 stays 0."""
    return ((np.maximum(values, 0, dtype=np.float32).view(np.uint32) + 0x8000) >> 16).astype(np.uint16)


def packed_shapes(shapes: Array) -> Packed:
    """Any geometries in metres, as runs of points to the centimetre; each run has its kind and its shape's number."""
    parts, owners = np.asarray(shapes, dtype=object), np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, source = shapely.get_parts(parts, return_index=True)
        owners = owners[source]
    kinds = shapely.get_dimensions(parts)
    # A polygon without holes is one run already.
    holed = shapely.get_num_interior_rings(parts) > 0
    rings, source = shapely.get_rings(parts[holed], return_index=True)
    runs = np.append(parts[~holed], rings)
    owners, kinds = np.append(owners[~holed], owners[holed][source]), np.append(kinds[~holed], [RING] * len(rings))
    lengths = shapely.get_num_coordinates(runs)
    order = np.argsort(owners, kind="stable")
    order = order[lengths[order] > 0]
    return {
        "count": len(shapes),
        "points": packed(np.round(shapely.get_coordinates(runs[order]) * 100), "int32", 2),
        "lengths": packed(lengths[order], "int32"),
        "owners": packed(owners[order], "int32", 1),
        "kinds": packed(kinds[order], "uint8"),
    }
