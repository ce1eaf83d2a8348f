"""The same site gives the same answer wherever it is and however its layers are projected."""

import json
from functools import cache

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
import sites
from pyproj import Geod, Transformer
from pytest import approx

import georisk

PLACES = {
    "degrees": (sites.KANSAS, 4326),
    "feet": ((-84.5, 39.1), 3735),
    "web mercator": ((4.3, 51.9), 3857),
    "far from the grid's meridian": ((5.03, 60.81), 25833),
    "another datum": ((-7.3, 57.4), 27700),
    "south-west axes": ((15.5, 49.8), 2065),
    "antimeridian": ((179.9995, -16.8), 4326),
    "antimeridian in a national grid": ((-179.9999, -16.8), 3460),
}
FAN = sites.incident({"zone": {"shape": "sector", "radius": 400, "arc": 20}}, id="fan", at="pump")
STUDY = sites.study(sites.chlorine_leak(), FAN, wind_from={"W": 0.7, "N": 0.3}, grid={"cell_size": 5})
RECEPTORS = {"flank": (200, 80), "axis": (250, 3), "south": (20, -150)}


@cache
def result_at(centre, layer_crs=4326, crs=None):
    layers = {
        "releases": sites.points(centre, tank=(0, 0), pump=(90, 30)),
        "receptors": sites.points(centre, **RECEPTORS),
        "population": sites.layer([shapely.box(-40, 60, 400, 260)], centre, people=[500]),
    }
    document = STUDY | ({"crs": crs} if crs else {})
    return georisk.run(document, **{name: layer.to_crs(layer_crs) for name, layer in layers.items()})


@pytest.mark.parametrize("place", PLACES)
def test_same_answer_anywhere(place):
    here, reference = result_at(*PLACES[place]), result_at(sites.KANSAS)
    assert sites.receptor_risks(here) == approx(sites.receptor_risks(reference), rel=2e-3)
    assert sites.expected_deaths(here) == approx(sites.expected_deaths(reference), rel=2e-3)
    assert list(here.contours["area_m2"]) == approx(list(reference.contours["area_m2"]), rel=0.01)


@pytest.mark.parametrize(
    ("place", "crs"),
    [
        ("degrees", None),
        ("degrees", "EPSG:4326"),
        ("feet", "EPSG:3735"),
        ("web mercator", "EPSG:3857"),
        ("far from the grid's meridian", "EPSG:25833"),
        ("antimeridian", None),
        ("antimeridian", "EPSG:4326"),
        ("antimeridian", "EPSG:3857"),
    ],
)
def test_files_lie_in_the_right_place_and_crs_changes_no_result(place, crs, tmp_path):
    centre = PLACES[place][0]
    result, default = result_at(centre, crs=crs), result_at(centre)
    assert result.warnings == default.warnings
    assert result.fn_curve.equals(default.fn_curve)
    assert list(result.contours["area_m2"]) == approx(list(default.contours["area_m2"]), rel=1e-12)
    for key in ("max", "max_in_populated_area", "average_of_exposed"):
        assert result.summary["individual_risk"][key] == approx(
            default.summary["individual_risk"][key], rel=1e-12, abs=0
        )
    result.save(tmp_path)
    with rasterio.open(tmp_path / "individual_risk.tif") as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert raster.dtypes == ("float32",)
        risk = raster.read(1)
        rows, columns = (indices[::400] for indices in np.nonzero(risk > 1e-7))
        degrees = Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(*raster.xy(rows, columns))
    assert max(risk[[0, -1]].max(), risk[:, [0, -1]].max()) == 0
    cells = gpd.GeoDataFrame({"id": range(len(rows))}, geometry=shapely.points(*degrees), crs=4326)
    releases = sites.points(centre, tank=(0, 0), pump=(90, 30))
    at_cells = georisk.run(STUDY, releases=releases, receptors=cells).receptors["individual_risk"]
    assert risk[rows, columns] == approx(at_cells.to_numpy(), rel=0.02)

    written = [
        shapely.geometry.shape(f["geometry"])
        for f in json.loads((tmp_path / "contours.geojson").read_text())["features"]
    ]
    packaged = gpd.read_file(tmp_path / "results.gpkg", layer="contours")
    assert packaged.is_valid.all()
    assert packaged.crs == result.crs
    for shape, area in zip(written, result.contours["area_m2"], strict=True):
        assert shape.is_valid
        assert -180 <= shape.bounds[0] <= shape.bounds[2] <= 180
        assert Geod(ellps="WGS84").geometry_area_perimeter(shape)[0] == approx(area, rel=1e-3)
    one_cell = 5 / 111_000 / np.cos(np.radians(centre[1]))
    assert shapely.distance(written[-1], cells.geometry.apply(wrapped)).max() < one_cell


def wrapped(point):
    return shapely.Point((point.x + 180) % 360 - 180, point.y)


def test_north_is_true_at_each_release_of_a_wide_site():
    west, east = (3.0, 68.0), (7.0, 68.0)
    releases = gpd.GeoDataFrame({"id": ["tank", "pump"]}, geometry=shapely.points([west, east]), crs=4326)
    needle = {"zone": {"shape": "sector", "radius": 500, "arc": 1}}
    incidents = [sites.incident(needle), sites.incident(needle, id="other", at="pump")]
    document = sites.study(
        *incidents, wind_from={"S": 1}, method={"directions": "sector_centres"}, grid={"cell_size": 2000}
    )
    result = georisk.run(document, releases=releases, receptors=sites.points(east, north=(0, 400), beside=(12, 400)))
    assert sites.receptor_risks(result) == approx({"north": 1e-4, "beside": 0})
