"""GeoJSON. It is parsed here because GDAL would fetch a coordinate system that the file links to."""

import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from georisk.findings import UNDERSTATED, InputError, caution
from georisk.gis.formats import contents
from georisk.gis.formats.contents import Contents, unreadable
from georisk.gis.formats.gdal import read_with_gdal
from georisk.gis.frame import WGS84
from georisk.gis.layers.table import Provenance
from georisk.gis.shapes import local_crs
from georisk.study.layer import LayerSpec
from georisk.tables.rows import Unreadable
from georisk.textfiles import check_count, read_text

_SHAPES = {"Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"}
_DIALECT_MEMBERS = ("type", "transform", "objects", "arcs", "geometryType", "hasZ", "hasM", "spatialReference",
                    "fields", "features")  # fmt: skip
_BETWEEN = re.compile(r"[\s\x1e]*")


def read_geojson(path: Path, spec: LayerSpec, label: str) -> Contents:
    text = read_text(path, spec.encoding)
    check_count(label, text.count('"Feature"'), contents.MOST_FEATURES, "features")
    try:
        roots = list(_documents(text, label))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{label}, line {error.lineno}: this is not valid JSON: {error.msg}. Export the file again from a GIS."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise unreadable(label, "it is nested too deeply, or holds a number of thousands of digits") from None
    head = roots[0] if roots and isinstance(roots[0], dict) else {}
    if head.get("exceededTransferLimit") or _mapping(head.get("properties")).get("exceededTransferLimit"):
        caution(
            UNDERSTATED("layer-download-incomplete"),
            f"{label}: the server that made it marked it as only part of the layer. Download the rest.",
        )
    if head.get("type") == "Topology" or "geometryType" in head:
        return _read_dialect(text, head, spec, label)
    features = [feature for root in roots for feature in _features(root, label)]
    if spec.layer is not None and spec.layer not in (head.get("name"), path.stem):
        raise InputError(f"{label}: it has no layer '{spec.layer}'. GeoJSON holds one layer, so remove that key.")
    rows = [_mapping(feature.get("properties")) for feature in features]
    names = dict.fromkeys(name for row in rows for name in row)
    check_count(label, len(rows) * len(names), contents.MOST_VALUES, "values")
    table = pd.DataFrame({name: [row.get(name) for row in rows] for name in names}, range(len(rows)), dtype=object)
    provenance = Provenance()
    if not any(name.strip().lower() == "id" for name in names) and any("id" in feature for feature in features):
        table["id"] = pd.Series([feature.get("id") for feature in features], dtype=object)
        provenance.own_columns.add("id")
    shapes = np.empty(len(features), dtype=object)
    for row, feature in enumerate(features):
        if not isinstance(geometry := feature.get("geometry"), shapely.Geometry | None):
            raise InputError(f"{label}, feature {row + 1}: its geometry is not valid GeoJSON. Draw it again.")
        shapes[row] = geometry
    return Contents(table, shapes, None if spec.crs or spec.origin else _crs(head, label), provenance)


def _read_dialect(text: str, head: dict[str, Any], spec: LayerSpec, label: str) -> Contents:
    """TopoJSON and Esri's JSON. GDAL is given only the members that hold features."""
    crs = _crs(head, label) if head.get("crs") and not (spec.crs or spec.origin) else None
    document = json.JSONDecoder(strict=False).raw_decode(text.lstrip())[0]
    with tempfile.TemporaryDirectory(prefix="georisk-", ignore_cleanup_errors=True) as scratch:
        copy = Path(scratch) / "features.json"
        copy.write_text(json.dumps({key: document[key] for key in _DIALECT_MEMBERS if key in document}), "ascii")
        driver = "TopoJSON" if head.get("type") == "Topology" else "ESRIJSON"
        result = read_with_gdal(copy, spec.model_copy(update={"encoding": None}), label, driver)
    result.crs = crs or result.crs
    return result


def _documents(text: str, label: str) -> Iterator[Any]:
    """One, or one to a line."""

    def build(pairs: list[tuple[str, Any]]) -> Any:
        item = dict(pairs)
        if len(item) < len(pairs):
            _mark_repeats(item, pairs, label)
        kind = item.get("type")
        # Shapes are made as they are met, since they take a tenth of the memory of their lists.
        try:
            if isinstance(kind, str) and kind in _SHAPES and "coordinates" in item:
                return _shape(item)
            if kind == "GeometryCollection":
                return shapely.GeometryCollection(item["geometries"])
        except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
            pass
        return item

    decoder, position = json.JSONDecoder(object_pairs_hook=build, strict=False), 0
    while (gap := _BETWEEN.match(text, position)) and gap.end() < len(text):
        document, position = decoder.raw_decode(text, gap.end())
        yield document


def _shape(geometry: dict[str, Any]) -> shapely.Geometry:
    def flat(part: list[Any]) -> list[Any]:
        return [flat(item) for item in part] if isinstance(part[0], list) else part[:2]

    try:
        return shape(geometry)
    except (ShapelyError, ValueError, TypeError):
        # shapely takes neither a fourth number in a position, nor heights on only some.
        return shape(geometry | {"coordinates": flat(geometry["coordinates"])})


def _mark_repeats(item: dict[str, Any], pairs: list[tuple[str, Any]], label: str) -> None:
    for key, value in pairs:
        if value != item[key]:
            if key in {"features", "properties", "geometry", "coordinates", "crs"}:
                raise InputError(f"{label}: '{key}' is given twice in one object. Keep one.")
            item[key] = Unreadable("it is given twice in this feature. Keep one.")


def _mapping(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _features(root: object, label: str) -> list[dict[str, Any]]:
    if isinstance(root, shapely.Geometry):
        return [{"geometry": root}]
    items = root.get("features", [root]) if isinstance(root, dict) else root
    if not isinstance(items, list) or not all(
        isinstance(item, dict) and ("geometry" in item or item.get("type") == "Feature") for item in items
    ):
        raise unreadable(label, "it is JSON, but not a collection of GeoJSON features")
    return items


def _crs(head: dict[str, Any], label: str) -> Any:
    written = head.get("crs") or head.get("coordRefSys")
    if written is None:
        return WGS84
    properties = _mapping(_mapping(written).get("properties"))
    name = written if isinstance(written, str) else properties.get("name") or properties.get("urn")
    if not name and "code" not in properties:
        raise InputError(
            f"{label}: its crs member names no system, and georisk never follows a link. Give the system on the "
            "layer, like crs: EPSG:27700."
        )
    try:
        return local_crs(str(name or f"EPSG:{properties.get('code')}"))
    except InputError as error:
        raise InputError(f"{label}: {error} Give it on the layer, with crs.") from None
