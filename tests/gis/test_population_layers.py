"""Census areas and points: their gaps and codes, where the data ends, and layers that overlap."""

import re

import numpy as np
import pytest
import shapely
import sites
from populations import deaths, placed, problems, raster, run, study_of, total, vector, warnings, within
from pytest import approx

from georisk.findings import Findings
from georisk.site.population import population_files
from georisk.study.loading import load_study

HOUSES = [shapely.box(10, 10, 50, 50), shapely.box(100, 0, 120, 20), shapely.Point(-40, 0)]
ENDS = "population data ends inside the effect range"
TWICE = "seem to count the same people"


def squares(half_width, size):
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.arange(-half_width, half_width, size)] * 2))
    return shapely.box(x, y, x + size, y + size)


def tracts(half_width=2000):
    seeds = shapely.multipoints(np.random.default_rng(1).uniform(-half_width, half_width, (60, 2)))
    land = shapely.box(-half_width, -half_width, half_width, half_width)
    return shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=land)), land)


def census(folder, shapes, people=10, name="census.gpkg"):
    return {"path": vector(folder, name, shapes, people=np.broadcast_to(people, len(shapes)))}


@pytest.mark.parametrize(
    ("cells", "message", "setting", "expected"),
    [
        ([3, np.nan, 4], "missing: 0", {"missing": 2}, 9),
        ([3, -99997, 4], "codes: {'-99997': 0}", {"codes": {-99997: 2.5}}, 9.5),
        ([3, -1, -2], "-1 is no number of people", {"negative": 1}, 5),
        (["3", "<5", "*"], "codes: {'<5': 0}", {"codes": {"<5": 2, "*": 0}}, 5),
        (["3", "N/A", "-9999.0"], "'N/A' is not a number", {"nodata": ["n/a", -9999], "missing": 1}, 5),
    ],
)
def test_a_gap_or_code_is_refused_until_the_study_resolves_it(tmp_path, cells, message, setting, expected):
    layer = census(tmp_path, HOUSES, cells)
    assert message in problems(layer)
    population = placed(layer | setting)
    assert population.totals == {"day": expected, "night": expected}
    assert "values replaced" in population.understood[0]


def test_neither_a_code_for_no_data_nor_an_absent_column_is_zero(tmp_path):
    assert "is missing" in problems(census(tmp_path, HOUSES, [3, 9999, 4]) | {"nodata": 9999})
    by_day = vector(tmp_path, "work.gpkg", HOUSES, people_day=[1, 2, 3])
    assert "both people_day and people_night" in problems({"path": by_day, "missing": 0})


def test_a_common_code_is_reported_and_a_plain_99_is_not(tmp_path):
    cells = squares(500, 50)
    assert "looks like a code" not in warnings(census(tmp_path, cells, np.arange(400) % 40 + 80))
    coded = census(tmp_path, cells, np.where(np.arange(400) % 4, np.arange(400), 99), "coded.gpkg")
    assert "101 features hold exactly 99" in warnings(coded)
    assert "looks like a code" not in warnings(coded | {"codes": {99: 99}})


def test_totals_placeholders_and_copies(tmp_path):
    cells = list(squares(500, 200))
    with_total = census(tmp_path, [*cells, shapely.box(-500, -500, 500, 500)], [10] * 25 + [250])
    assert "looks like a row of totals" in warnings(with_total)
    at_sea = census(tmp_path, [*cells, shapely.box(9000, 0, 9200, 200)], [10] * 25 + [3000], "sea.gpkg")
    assert "looks like a placeholder" in warnings(at_sea)
    assert placed(at_sea | {"codes": {3000: 0}}).totals["night"] == 250
    stadium = census(tmp_path, [*cells, shapely.box(500, 0, 700, 200)], [10] * 25 + [3000], "stadium.gpkg")
    assert "placeholder" not in warnings(stadium)
    joined = census(tmp_path, [*cells, cells[3]], name="joined.gpkg")
    assert "feature 26: the same outline and count" in warnings(joined)


def test_addresses_with_no_count(tmp_path):
    addresses = vector(tmp_path, "addresses.gpkg", shapely.points([(9, 9), (9, 9), (50, 0)]))
    assert "people_each: 2.4" in problems(addresses)
    assert deaths(run({"path": addresses, "people_each": 2.5})) == 7.5
    assert "has its own counts" in problems(census(tmp_path, HOUSES) | {"people_each": 2.5})


def test_every_part_of_a_shapefile_is_an_input(tmp_path):
    layer = census(tmp_path, HOUSES[:2], name="a.shp") | {"spread_onto": vector(tmp_path, "b.gpkg", HOUSES)}
    names = {path.name for path in population_files(load_study(study_of(layer), Findings()))}
    assert names >= {"a.shp", "a.dbf", "a.prj", "b.gpkg"}


def test_polygons_with_a_density(tmp_path):
    estate = census(tmp_path, [shapely.box(0, 0, 200, 100)], 40) | {"values": "density", "density_unit": "/ha"}
    assert deaths(run(estate)) == approx(80, rel=1e-3)
    assert "feature 3: it has no area" in problems(census(tmp_path, HOUSES, name="b.gpkg") | {"values": "density"})


def test_settings_for_a_whole_layer(tmp_path):
    path = vector(tmp_path, "a.gpkg", HOUSES, people=[2, 4, 6], indoor_day=[0.1, None, None], on_site=["no", "", ""])
    population = placed({"path": path, "presence": {"day": "50 %"}, "indoor_day": 0.6, "on_site": True})
    assert population.totals == {"day": 6, "night": 12}
    assert population.table["people_day"].tolist() == [1, 2, 3]
    assert population.table["indoor_day"].tolist() == [0.1, 0.6, 0.6]
    assert population.table["indoor_night"].tolist() == [0.99] * 3
    assert population.table["on_site"].tolist() == [False, True, True]
    assert population.understood == [
        f"{path}: 6 people by day, 12 by night; 2 polygons and 1 point; counts from people"
    ]


def test_a_polygon_across_the_antimeridian(tmp_path):
    fiji = (179.9995, -16.8)
    path = vector(tmp_path, "a.gpkg", [shapely.box(-100, -50, 100, 50)], fiji, people=[1000])
    assert within(placed({"path": path, "values": "density"}, centre=fiji), shapely.box(0, -99, 200, 99)) == approx(10)


def test_far_features_of_a_large_layer_are_counted_but_not_placed():
    blocks = shapely.segmentize(squares(20_000, 1000), 30)
    result = sites.run(study_of(None, 1500), population=sites.layer(blocks, people=np.full(len(blocks), 10)))
    assert total(result) == 16_000
    assert deaths(result) == approx(10 * np.pi * 1.5**2, rel=1e-3)


@pytest.mark.parametrize("kind", ["tracts", "grid", "points", "raster", "one area"])
def test_data_that_ends_inside_the_range(tmp_path, kind):
    shapes = {
        "tracts": tracts(),
        "grid": squares(2000, 250)[::3],
        "points": shapely.centroid(squares(2000, 250)),
        "one area": [shapely.box(-2000, -2000, 2000, 2000)],
    }
    is_raster = kind == "raster"
    layer = {"path": raster(tmp_path / "a.tif", np.ones((40, 40))), "values": "count"} if is_raster else {}
    layer = layer or census(tmp_path, shapes[kind])
    assert ENDS not in warnings(layer, radius=1800)
    assert ENDS in warnings(layer, radius=2300)
    assert ENDS not in warnings(layer | {"complete": True}, radius=2300)


def test_the_share_of_the_range_without_data(tmp_path):
    east = census(tmp_path, [shapely.box(-1, -9000, 9000, 9000)])
    share = re.search(r"covers nothing in about (\d+)% of it", warnings(east, radius=5000))[1]
    # A column of the lattice is 1.1 % of the disc.
    assert int(share) == approx(50, abs=1.1)


def test_a_missing_district_is_found_and_a_second_layer_fills_it(tmp_path):
    areas = tracts()
    is_missing = shapely.intersects(areas, shapely.box(0, 0, 900, 900))
    county = census(tmp_path, areas[~is_missing])
    assert ENDS in warnings(county, radius=1500)
    assert ".gpkg" not in warnings([county, census(tmp_path, areas[is_missing], name="city.gpkg")], radius=1500)


def test_a_few_drawn_places_neither_end_nor_extend_the_data(tmp_path):
    farms = census(tmp_path, shapely.points([(-4000, -4000), (4000, -4000), (0, 5000)]), name="farms.gpkg")
    assert ENDS not in warnings(farms, radius=2500)
    assert ENDS in warnings([farms, census(tmp_path, tracts())], radius=2500)


def test_layers_that_count_the_same_people(tmp_path):
    blocks = census(tmp_path, squares(500, 250), 60)
    addresses = census(tmp_path, shapely.centroid(squares(500, 50)), 2.4, "addresses.gpkg")
    grid = {"path": raster(tmp_path / "a.tif", np.full((10, 10), 9.0)), "values": "count"}
    copy = census(tmp_path, shapely.centroid(squares(500, 50)), 2, "copy.gpkg")
    for pair in ([blocks, addresses], [grid, blocks], [addresses, grid], [addresses, copy]):
        assert TWICE in warnings(pair)
    assert "about 960 in the same places" in warnings([blocks, addresses])
    assert TWICE not in warnings([blocks, addresses | {"separate": True}])
    assert placed([blocks, addresses]).totals["night"] == approx(1920)


def test_layers_that_add_other_people(tmp_path):
    blocks = census(tmp_path, squares(500, 250), 600)
    school = vector(tmp_path, "school.gpkg", HOUSES[:1], people_day=[400], people_night=[0])
    inn = census(tmp_path, HOUSES[:1], 30, "inn.gpkg")
    staff = census(tmp_path, HOUSES, 300, "staff.gpkg") | {"on_site": True}
    assert TWICE not in warnings([blocks, school, inn, staff])
