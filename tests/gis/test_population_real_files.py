"""Public population files, unchanged: their totals and their traps."""

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
import sites
from populations import deaths, placed, problems, run, total, vector, warnings
from pyproj import Geod
from pytest import approx

BUJUMBURA, PONTA_DELGADA, HELSINKI = (29.36, -3.38), (-25.67, 37.745), (24.95, 60.19)
SYRACUSE, NEWPORT = (-76.15, 43.05), (-2.96, 51.563)


@pytest.fixture
def real(shared):
    return lambda name, **settings: {"path": str(shared / "data" / "real-files" / name)} | settings


def by_subcells(path, centre, radius):
    """People within the radius, from 40 by 40 points in each cell and their geodesic distances."""
    with rasterio.open(path) as file:
        row, column = file.index(*centre)
        rows, columns = np.mgrid[row - 5 : row + 6 : 1 / 40, column - 5 : column + 6 : 1 / 40] + 1 / 80
        people = file.read(1, masked=True).filled(0)[rows.astype(int), columns.astype(int)] / 1600
        grid = file.transform
    east, north = sites.on_ground(grid.c + grid.a * columns, grid.f + grid.e * rows, centre)
    return people[np.hypot(east, north) < radius].sum()


def by_overlay(features, column, centre, radius):
    fire = sites.layer([shapely.Point(0, 0).buffer(radius, 128)], centre).to_crs(features.crs).geometry[0]
    shapes = features.make_valid()
    return features[column] @ (shapes.intersection(fire).area / shapes.area)


def test_burundi(real):
    layer = real("burundi_worldpop.tif", values="count")
    result = run(layer, 2000, BUJUMBURA)
    assert total(result) == 9_131_486
    assert deaths(result) == approx(by_subcells(layer["path"], BUJUMBURA, 2000), rel=0.003)
    assert "has no data in" in warnings(layer, radius=6000, centre=BUJUMBURA)
    assert "values: count" in problems(layer["path"], centre=BUJUMBURA)


def test_sao_miguel_counts(real):
    layer = real("sao_miguel_gpw_count_2020.tif", values="count")
    result = run(layer, 2500, PONTA_DELGADA)
    assert total(result) == approx(145_602.97, abs=0.01)
    assert deaths(result) == approx(by_subcells(layer["path"], PONTA_DELGADA, 2500), rel=0.003)


def test_sao_miguel_density_is_per_area_of_land(real):
    layer = real("sao_miguel_gpw_density_2020.tif", values="density")
    with rasterio.open(layer["path"]) as file:
        tops = file.bounds.top - np.arange(file.height) / 120
        cells = shapely.box(0, tops - 1 / 120, 1 / 120, tops)
        km2 = np.array([Geod(ellps="WGS84").geometry_area_perimeter(cell)[0] for cell in cells]) / 1e6
        expected = file.read(1, masked=True).filled(0).sum(axis=1, dtype=float) @ km2
    result = run(layer, 2500, PONTA_DELGADA)
    assert total(result) == approx(expected, rel=1e-5)
    assert "per area of land overstates" in warnings(layer | {"missing": 0}, radius=2500, centre=PONTA_DELGADA)
    counted = placed(real("sao_miguel_gpw_count_2020.tif", values="count"), 80_000, PONTA_DELGADA).table
    ratio = placed(layer, 80_000, PONTA_DELGADA).table["people_night"] / counted["people_night"]
    assert (ratio.min(), ratio.median()) == approx((1, 1), abs=0.002)
    assert "calls itself a density" in warnings(layer | {"values": "count"}, centre=PONTA_DELGADA)


def test_helsinki(real):
    layer = real("helsinki_grid_gk25/Vaestotietoruudukko_2015.shp", fields={"people": "ASUKKAITA"})
    result = run(layer, 1000, HELSINKI)
    assert total(result) == 1_117_552
    assert deaths(result) == approx(by_overlay(gpd.read_file(layer["path"]), "ASUKKAITA", HELSINKI, 1000), rel=0.003)
    (warning,) = (warning for warning in result.warnings if "Vaesto" in warning)
    assert "holds 30,244 people" in warning
    assert "placeholder" in warning
    without = layer | {"where": '"INDEX" <> 27699'}
    assert "Vaesto" not in warnings(without, centre=HELSINKI)
    assert placed(without, centre=HELSINKI).totals["night"] == 1_117_552 - 30_244


def test_helsinki_withholds_its_children(real):
    layer = real("helsinki_grid_gk25/Vaestotietoruudukko_2015.shp", fields={"people": "IKA0_9"})
    assert "2,746 features hold exactly 99" in warnings(layer, centre=HELSINKI)
    children = gpd.read_file(layer["path"])["IKA0_9"]
    assert placed(layer | {"codes": {99: 0}}, centre=HELSINKI).totals["night"] == children[children != 99].sum()


def test_upstate_new_york(real):
    layer = real("NY8_utm18.gpkg", fields={"people": "POP8"})
    result = run(layer, 5000, SYRACUSE)
    assert total(result) == 1_057_673
    assert deaths(result) == approx(by_overlay(gpd.read_file(layer["path"]), "POP8", SYRACUSE, 5000), rel=0.003)
    (warning,) = (warning for warning in result.warnings if "NY8" in warning)
    assert "invalid polygons were repaired" in warning
    assert placed(layer, 200_000, SYRACUSE).table["people_night"].sum() == approx(1_057_673)
    assert "ends inside the effect range" in warnings(layer, radius=30_000, centre=SYRACUSE)


def test_newport_buildings(real):
    layer = real("newport_chemical_works_1km.geojson", values="buildings")
    features = gpd.read_file(layer["path"]).to_crs(27700)
    population = placed(layer, 3000, NEWPORT)
    people = (
        population.table.groupby("feature")["people_day"].sum().reindex(features.index + 1, fill_value=0).to_numpy()
    )
    is_empty = features["building"].isin(["shed", "roof"]) | features["building"].isna() | features["man_made"].notna()
    is_empty |= features["amenity"] == "bicycle_parking"
    assert ((people == 0) == is_empty).all()
    is_house = features["building"] == "house"
    assert people[is_house].sum() == approx(features.area[is_house].sum() * 2 / 50 * 0.5, rel=0.002)
    assert "1,187 buildings" in population.understood[0]
    result = run(layer, 600, NEWPORT)
    assert total(result) == approx(population.totals["night"])
    assert any("441 buildings have no known type (441 yes)" in warning for warning in result.warnings)
    assert "ends inside the effect range" in warnings(layer, radius=3000, centre=NEWPORT)
    assert "values: buildings" in problems(layer["path"], centre=NEWPORT)


def test_a_ward_is_spread_onto_the_newport_homes(real, tmp_path):
    ward = vector(tmp_path, "ward.gpkg", [shapely.box(-2000, -2000, 2000, 2000)], NEWPORT, people=[2000])
    population = placed({"path": ward, "spread_onto": real("newport_chemical_works_1km.geojson")}, centre=NEWPORT)
    assert population.table["people_night"].sum() == approx(2000)
    features = gpd.read_file(real("newport_chemical_works_1km.geojson")["path"])
    homes = sites.layer(shapely.point_on_surface(population.people.shapes), NEWPORT).sjoin(features)
    assert set(homes["building"].dropna()) == {"house", "apartments", "yes"}
    assert (homes["building"] == "house").sum() == 619
    assert homes["man_made"].isna().all()
