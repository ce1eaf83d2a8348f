"""People estimated from buildings, and census counts spread onto them."""

from warnings import catch_warnings

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from populations import deaths, placed, problems, raster, run, study_of, total, vector, warnings, within
from pytest import approx

from georisk.datafiles import packaged_toml
from georisk.findings import Findings
from georisk.site.population import population_files
from georisk.study.loading import load_study

WEST, EAST = shapely.box(-200, -100, 0, 100), shapely.box(0, -100, 200, 100)


def plot(x, y=0, width=10):
    return shapely.box(x, y, x + width, y + 10)


def buildings(folder, shapes=None, **columns):
    """A row of footprints of 100 m2, unless shapes are given."""
    shapes = shapes or [plot(20 * i + 5) for i in range(len(next(iter(columns.values()))))]
    return {"path": vector(folder, "buildings.gpkg", shapes, **columns), "values": "buildings"}


def people(layer, period="night"):
    return placed(layer).table[f"people_{period}"].tolist()


def test_type_and_floor_area(tmp_path):
    layer = buildings(tmp_path, building=["house", "Apartments", "office"], **{"building:levels": [None, "6", "3"]})
    assert people(layer) == approx([200 / 50, 600 / 40, 0])
    assert people(layer, "day") == approx([2, 7.5, 300 / 30])
    result = run(layer)
    assert (total(result), deaths(result)) == approx((19, 19.5), rel=1e-4)
    assert "no known type" not in "".join(result.warnings)


def test_floor_area_then_levels_then_height_and_a_real_count_over_all(tmp_path):
    layer = buildings(
        tmp_path,
        building=["house"] * 5 + ["industrial"],
        people=[7, None, None, None, None, None],
        floor_area_ft2=[1, 5382, None, None, None, None],
        levels=[9, 9, 3, None, "2;3", None],
        height=["30", "30", "30", "13 m", None, "30"],
    )
    assert people(layer) == approx([7, 10, 6, 8, 4, 0.2], rel=1e-4)
    assert "1 values of levels cannot be read ('2;3')" in warnings(layer)


@pytest.mark.parametrize("name", ["a.shp", "a.geojson", "a.gpkg"])
def test_openstreetmap_columns_in_each_format(tmp_path, name):
    tags = {"building": ["apartments", "house"], "building:levels": [6, None], "height": [None, "9"]}
    with catch_warnings(action="ignore"):
        path = vector(tmp_path, name, [plot(10), plot(30)], **tags)
    assert people({"path": path, "values": "buildings"}) == approx([15, 6], rel=1e-4)


def test_tags_packed_by_gdal(tmp_path):
    layer = buildings(tmp_path, building=["yes"] * 2, other_tags=['"building:levels"=>"3","shop"=>"bakery"', None])
    assert people(layer, "day") == approx([10, 2])


def test_tanks_sheds_and_what_is_no_building_hold_nobody(tmp_path):
    layer = buildings(
        tmp_path,
        building=["yes", "industrial", "storage_tank", "shed", "no", None, None, "yes", "house"],
        man_made=["storage_tank", "silo", None, None, None, "storage_tank", None, None, None],
        amenity=[None] * 6 + ["school", "bicycle_parking", "toilets"],
    )
    assert placed(layer).totals == approx({"day": 2, "night": 4})
    assert "1 features are not tagged as buildings, and hold nobody: feature 7" in warnings(layer)


def test_unknown_types_are_classed_and_counted_aloud(tmp_path):
    shapes = [plot(10), plot(30), plot(50, width=50), plot(10, 100), plot(0, -50, 300), shapely.box(0, 90, 50, 150)]
    layer = buildings(
        tmp_path, shapes, building=["yes", "yurt", "yes", "yes", "yes", None], landuse=[None] * 5 + ["retail"]
    )
    assert people(layer, "day") == approx([2, 2, 20, 100 / 30, 30])
    assert (
        "5 buildings have no known type (4 yes, 1 yurt), and were classed by the land they stand on, 1 retail; "
        "by their size, 2 house, 1 mixed, 1 industrial"
    ) in warnings(layer)
    resolved = layer | {"occupancy": {"yes": "office", "yurt": {"people": 3}}}
    assert "no known type" not in warnings(resolved)
    assert people(resolved, "day") == approx([200 / 30, 3, 1000 / 30, 200 / 30, 6000 / 30])


def test_overrides_in_the_study_and_in_a_file(tmp_path):
    layer = buildings(tmp_path, USE=["detached", "shed", "1130", "school"]) | {"fields": {"type": "USE"}}
    (tmp_path / "own.toml").write_text(
        '[classes.flats]\nlike = "apartments"\nlevels = 10\ntypes = [1130]\n[classes.house]\narea_per_person = 20\n'
    )
    own = {"house": {"area_per_person": "25 m2"}, "shed": {"people": 2}, "school": {"night": 0.5, "indoor_day": 0.7}}
    layer |= {"occupancy_file": str(tmp_path / "own.toml"), "occupancy": own}
    assert people(layer) == approx([8, 2, 25, 5])
    assert placed(layer).table["indoor_day"].tolist() == [0.93, 0.93, 0.93, 0.7]
    assert tmp_path / "own.toml" in population_files(load_study(study_of(layer), Findings()))


def test_faults(tmp_path):
    layer = buildings(tmp_path, [plot(10), shapely.Point(50, 0)], building=["house", "house"])
    assert "add values: buildings" in problems(layer["path"])
    assert "feature 2: it has no floor area" in problems(layer)
    assert people(layer | {"occupancy": {"house": {"people": 2.4}}}) == [2.4, 2.4]
    assert "Did you mean 'house'" in problems(layer | {"occupancy": {"yes": "hous"}})
    assert "new class of building" in problems(layer | {"occupancy": {"hous": {"day": 1}}})
    assert "Keep one" in problems(layer | {"occupancy": {"house": {"people": 1, "area_per_person": 9}}})
    assert "no such file" in problems(layer | {"occupancy_file": str(tmp_path / "own.toml")})
    for text, message in {"[classes": "not valid TOML", "[classes.house]\nnigth = 1": "Did you mean 'night'"}.items():
        (tmp_path / "own.toml").write_text(text)
        assert message in problems(layer | {"occupancy_file": str(tmp_path / "own.toml")})


def test_every_built_in_figure_has_its_origin_and_no_type_is_in_two_classes():
    data = packaged_toml("georisk.gis.population", "occupancy.toml")
    assert all(entry["origin"] and entry["standing"] for part in data.values() for entry in part.values())
    types = [kind for name, entry in data["classes"].items() for kind in (name, *entry.get("types", []))]
    assert len(types) == len(set(types))


def spread(folder, shapes, types, **counts):
    onto = vector(folder, "buildings.gpkg", shapes, building=types)
    return {"path": vector(folder, "census.gpkg", [WEST, EAST], **counts), "spread_onto": onto}


def test_residents_go_to_homes_by_floor_area(tmp_path):
    shapes = [plot(-100), plot(-50, width=30), plot(-150), plot(-5, 50), plot(100), plot(150)]
    layer = spread(tmp_path, shapes, ["house", "house", "industrial", "house", "house", "shed"], people=[45, 6])
    for period in ("day", "night"):
        found = [within(placed(layer), shape.buffer(0.1), period) for shape in shapes]
        assert found == approx([10, 30, 0, 5 + 2, 4, 0], rel=1e-4)
    assert deaths(run(layer, radius=70)) == approx(37, rel=1e-3)


def test_bare_footprints_share_by_area(tmp_path):
    onto = vector(tmp_path, "footprints.gpkg", [plot(-100), shapely.box(-190, 20, -90, 59)])
    layer = {"path": vector(tmp_path, "census.gpkg", [WEST], people=[80]), "spread_onto": onto}
    assert sorted(people(layer)) == approx([2, 78])


def test_a_count_by_day_goes_to_workplaces_too(tmp_path):
    shapes = [plot(-100), plot(-50, width=30), plot(100)]
    layer = spread(tmp_path, shapes, ["house", "industrial", "office"], people_day=[50, 20], people_night=[4, 8])
    population = placed(layer)
    assert [within(population, shape.buffer(0.1), "day") for shape in shapes] == approx([20, 30, 20], rel=1e-4)
    assert within(population, shapes[0].buffer(0.1)) == approx(4)
    assert within(population, shapely.box(0, 0, 200, 100)) == approx(4)
    assert "1 areas in range have no building" in warnings(layer)


def test_signs_that_buildings_are_missing(tmp_path):
    assert "over 5 times the people" in warnings(
        spread(tmp_path, [plot(-100), plot(50)], ["house"] * 2, people=[4, 99])
    )
    county = vector(tmp_path, "county.gpkg", [shapely.box(-5000, -5000, 5000, 5000)], people=[8])
    assert "lie mostly beyond the buildings" in warnings(
        {"path": county, "spread_onto": str(tmp_path / "buildings.gpkg")}
    )


def test_a_raster_is_spread_onto_address_points(tmp_path):
    addresses = vector(tmp_path, "addresses.gpkg", shapely.points([(20, 20), (30, 60), (-50, 50)]))
    grid = raster(tmp_path / "a.tif", [[3.0, 8.0], [0.0, 5.0]])
    population = placed({"path": grid, "values": "count", "spread_onto": addresses})
    assert sorted(population.table["people_night"][population.people.is_point]) == [3, 4, 4]
    assert population.table["people_night"].sum() == population.totals["night"] == 16


@settings(max_examples=10)
@given(st.integers(0, 999), st.integers(1, 30))
def test_every_area_keeps_its_people(tmp_path_factory, seed, many):
    random = np.random.default_rng(seed)
    shapes = [plot(x, y, 60) for x, y in random.uniform(-220, 220, (many, 2)).round(-1)]
    day, night = random.integers(0, 50, (2, 2))
    types = random.choice(["house", "office", "shed", "yes"], many)
    population = placed(spread(tmp_path_factory.mktemp("spread"), shapes, types, people_day=day, people_night=night))
    for period, counts in (("day", day), ("night", night)):
        assert [within(population, area, period) for area in (WEST, EAST)] == approx(counts, abs=1e-3)
