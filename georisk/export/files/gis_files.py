"""The GeoPackage, GeoJSON and KML."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pyogrio
import shapely
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from georisk.export.figures.markup import Element, element
from georisk.export.files.qgis import add_styles
from georisk.export.style import LEVEL_COLOURS, power_of_ten, rgb
from georisk.site.drawing import SiteLayer

# By dimension. A layer's shapes of another dimension than its usual one go apart, as a GIS wants them.
_KINDS = (("points", "Point"), ("lines", "MultiLineString"), ("areas", "MultiPolygon"))
_USUAL_DIMENSIONS = {
    "releases": 0,
    "receptors": 0,
    "equipment": 0,
    "worst_kilometres": 1,
    "escalation": 1,
    "best_places": 0,
}


@contextmanager
def _unsynced() -> Iterator[None]:
    """A new file in a staging folder has nothing to lose, and waiting for the disk takes most of the time."""
    options = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}
    before = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


@_unsynced()
def write_geopackage(layers: Mapping[str, SiteLayer], crs: CRS, path: Path) -> None:
    written = {}
    for name, layer in layers.items():
        features = layer.in_crs(crs)
        usual, dimensions = _USUAL_DIMENSIONS.get(name, 2), shapely.get_dimensions(features.geometry.to_numpy())
        for dimension in sorted(set(dimensions.tolist()) or {usual}):
            suffix, kind = _KINDS[dimension]
            title = name if dimension == usual else f"{name}_{suffix}"
            written[title] = name, dimension
            try:
                # Version 1.3 opens without a warning in the QGIS releases still in long-term use.
                pyogrio.write_dataframe(
                    features[dimensions == dimension], path, layer=title, driver="GPKG", geometry_type=kind,
                    promote_to_multi=kind != "Point", dataset_options={"VERSION": "1.3"},
                )  # fmt: skip
            except (DataSourceError, DataLayerError) as error:
                raise OSError(f"{path.name}: {error}") from error
    add_styles(path, written)


def write_geojson(features: GeoDataFrame, path: Path) -> None:
    """Features in WGS 84, wound as RFC 7946 asks."""
    wound = features.set_geometry(shapely.orient_polygons(features.geometry.to_numpy()), crs=features.crs)
    path.write_text(json.dumps(wound.to_geo_dict(drop_id=True), separators=(",", ":")), encoding="utf-8")


def write_kml(contours: GeoDataFrame, name: str, path: Path) -> None:
    """Contours in WGS 84, the widest first so that the others lie on top."""
    styles, marks = [], []
    for row in contours.sort_values("level").itertuples():
        key, colour = f"risk{row.level:.0e}", bytes(rgb(LEVEL_COLOURS[row.level])[::-1]).hex()
        line = element("LineStyle", element("color", f"ff{colour}"), element("width", 2))
        styles.append(element("Style", line, element("PolyStyle", element("color", f"55{colour}")), id=key))
        data = [element("Data", element("value", getattr(row, column)), name=column) for column in ("level", "area_m2")]
        marks.append(
            element(
                "Placemark",
                element("name", f"{power_of_ten(row.level)} a year or more"),
                element("styleUrl", f"#{key}"),
                element("ExtendedData", *data),
                element("MultiGeometry", *map(_kml_polygon, shapely.get_parts(shapely.orient_polygons(row.geometry)))),
            )
        )
    document = element("Document", element("name", f"{name}: individual risk"), *styles, *marks)
    kml = element("kml", document, xmlns="http://www.opengis.net/kml/2.2")
    path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{kml}\n', encoding="utf-8")


def _kml_polygon(polygon: shapely.Polygon) -> Element:
    rings = []
    for i, ring in enumerate(shapely.get_rings(polygon)):
        points = " ".join(f"{x:.8f},{y:.8f}" for x, y in shapely.get_coordinates(ring).tolist())
        side = "innerBoundaryIs" if i else "outerBoundaryIs"
        rings.append(element(side, element("LinearRing", element("coordinates", points))))
    return element("Polygon", *rings)
