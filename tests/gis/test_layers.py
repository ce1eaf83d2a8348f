"""Reading layers, and refusing faulty ones."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
import sites
from layer_files import write
from pytest import approx
from sites import circle, incident, study

import georisk

FIRE = study(incident(circle(200)), grid={"cell_size": 20})
HOUSES = [shapely.box(10, 10, 50, 50), shapely.box(100, 0, 120, 20)]


def with_population(folder, spec):
    return sites.written(folder, FIRE | {"layers": {"population": spec}})


def worst_case(path):
    return georisk.run(path).summary["societal_risk"]["max_fatalities"]


@pytest.mark.parametrize(
    "name", ["a.gpkg", "a.shp", "a.geojson", "a.fgb", "a.gml", "a.kml", "a.sqlite", "a.shp.zip", "a.gdb"]
)
def test_formats(tmp_path, name):
    write(sites.layer(HOUSES, People=[3.0, 4.0]).to_crs(32614), tmp_path / name)
    assert worst_case(with_population(tmp_path, name)) == 7


def test_layer_where_fields_and_crs(tmp_path):
    houses = sites.layer(HOUSES, staff=[3, 4], use=["office", "store"]).to_crs(32614)
    houses.set_crs(32615, allow_override=True).to_file(tmp_path / "site.gpkg", layer="houses")
    houses.to_file(tmp_path / "site.gpkg", layer="other")
    assert "several layers: houses, other" in georisk.check(with_population(tmp_path, "site.gpkg")).problems[0]
    spec = {"path": "site.gpkg", "layer": "houses", "where": "use = 'store'", "fields": {"people": "staff"}}
    assert worst_case(with_population(tmp_path, spec | {"crs": "EPSG:32614"})) == 4
    assert "km from any release" in "".join(georisk.check(with_population(tmp_path, spec)).warnings)


def test_several_population_layers_and_a_table_of_points(tmp_path):
    sites.layer(HOUSES, people=[3, 4]).to_file(tmp_path / "houses.gpkg")
    (tmp_path / "farms.csv").write_text("Latitude,Longitude,people\n38.4501,-96.2,5\n38.9,-96.2,100\n")
    result = georisk.run(with_population(tmp_path, ["houses.gpkg", "farms.csv"]))
    assert result.summary["societal_risk"]["max_fatalities"] == 12
    assert result.summary["population"]["total"] == 112
    assert "listed twice" in georisk.check(with_population(tmp_path, ["farms.csv"] * 2)).problems[0]


@pytest.mark.parametrize("row", ["76.9003,-12.4,12", "0,0,12", "38.4503,96.2,12"])
def test_people_far_from_the_rest_of_their_layer_are_named(tmp_path, row):
    (tmp_path / "farms.csv").write_text(f"latitude,longitude,people\n38.4501,-96.2,5\n38.4502,-96.2,7\n{row}\n")
    warnings = georisk.check(with_population(tmp_path, "farms.csv")).warnings
    assert any("farms.csv, feature 3" in warning and "far from the rest" in warning for warning in warnings)


def test_a_layer_that_covers_a_region_has_no_strays(tmp_path):
    rows = "".join(f"{38.4501 + 0.2 * step},-96.2,5\n" for step in range(20))
    (tmp_path / "farms.csv").write_text(f"latitude,longitude,people\n{rows}")
    report = georisk.check(with_population(tmp_path, "farms.csv"))
    assert report.ok
    assert not any("far from the rest" in warning for warning in report.warnings)


def test_numeric_ids_match_and_a_geopackage_key_can_be_the_id(tmp_path):
    sites.layer([shapely.Point(0, 0)], id=[7]).to_file(tmp_path / "r.gpkg", FID="id")
    path = sites.written(tmp_path, study(incident(circle(50), at=7), layers={"releases": "r.gpkg"}))
    assert georisk.check(path).ok


@pytest.mark.parametrize(
    ("features", "message"),
    [
        (sites.layer(HOUSES, people=[3, -4]), "feature 2: column 'people': -4 is no number of people"),
        (
            sites.layer(HOUSES, people=[np.nan, 4], name=["Mill", "Inn"]),
            "feature 1 (Mill): its number of people is missing",
        ),
        (sites.layer(HOUSES, people=["3", "1,200"]), "'1,200' has a comma"),
        (sites.layer(HOUSES, people_day=[3, 4]), "both people_day and people_night"),
        (sites.layer(HOUSES, POP=[3, 4]), "fields: {people: COLUMN}. The columns are: POP"),
        (sites.layer(HOUSES, people=[3, 4], indoor_day=[93, 90]), "For a percentage write 93 %"),
        (sites.layer([HOUSES[0], None], people=[3, 4]), "feature 2: it has no geometry"),
        (sites.layer([shapely.LineString([(0, 0), (9, 9)])], people=[3]), "it is a LineString"),
        (sites.layer(HOUSES, people=[3, 4]).set_crs(None, allow_override=True), "does not say which coordinate system"),
        (sites.layer(HOUSES, people=[3, 4]).to_crs(32614).set_crs(4326, allow_override=True), "is no place in WGS 84"),
        (sites.layer(HOUSES, people=[3, 4]).iloc[:0], "no features"),
    ],
)
def test_faulty_population(features, message):
    assert message in sites.problems(FIRE, population=features)


def test_faulty_points():
    twice = sites.layer(shapely.points([(0, 0), (5, 5)]), id=["a", "a"])
    assert "'a' is used more than once" in sites.problems(FIRE, receptors=twice)
    assert "no id 'tank'. Did you mean 'tanks'?" in sites.problems(FIRE, releases=sites.points(tanks=(0, 0)))
    far = sites.points(tank=(0, 0), pump=(3e6, 0))
    assert "span 3,000 km" in sites.problems(
        study(incident(circle(9)), incident(circle(9), id="b", at="pump")), releases=far
    )


@pytest.mark.parametrize(("content", "message"), [(None, "no such file"), (b"\x00junk", "cannot be read as a layer")])
def test_unreadable_file(tmp_path, content, message):
    if content:
        (tmp_path / "town.gpkg").write_bytes(content)
    (problem,) = georisk.check(with_population(tmp_path, "town.gpkg")).problems
    assert "town.gpkg" in problem
    assert message in problem


def test_what_is_left_unused_is_said():
    result = sites.run(FIRE, releases=sites.points(tank=(0, 0), spare=(9, 9)), receptors=sites.points(on_top=(0, 0)))
    warnings = "\n".join(result.warnings)
    assert "add no risk: spare" in warnings
    assert "just north of it: on_top" in warnings
    assert "societal risk is not assessed" in warnings
    assert sites.receptor_risks(result) == approx({"on_top": 1e-4})


@pytest.mark.parametrize("name", ["cincinnati_blocks_ftUS/walnut_hills.shp", "walnuthills_updated.zip"])
def test_chlorine_among_the_cincinnati_census_blocks(shared, tmp_path, name):
    source = shared / "data" / "real-files" / name
    site = (-84.4880, 39.1265)
    census = {"layers": {"population": {"path": str(source), "fields": {"people": "POPULATION"}}}}
    document = study(sites.chlorine_leak(), incident(circle(600), id="fire")) | census
    result = georisk.run(sites.written(tmp_path, document, releases=sites.points(site, tank=(0, 0))))
    assert result.summary["population"]["total"] == 38_711
    blocks = gpd.read_file(shared / "data/real-files/cincinnati_blocks_ftUS/walnut_hills.shp")
    fire = sites.layer([shapely.Point(0, 0).buffer(600, 64)], site).to_crs(blocks.crs).geometry[0]
    by_overlay = blocks["POPULATION"] @ (blocks.intersection(fire).area / blocks.area)
    assert result.outcomes["max_fatalities"].iloc[1] == approx(by_overlay, rel=0.005)
