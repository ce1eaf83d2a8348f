"""GIS and CAD files: real ones, and each format's traps."""

import json
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely
import sites
from layer_files import heard, people, refusal, saved, table_of, write
from pytest import approx
from sites import circle, incident, study

import georisk
from georisk.gis.layers.reading import source_files
from georisk.gis.layers.table import FeatureTable, as_id
from georisk.study.layer import LayerSpec

FIRE = study(incident(circle(200)), grid={"cell_size": 50})
HOUSES = sites.layer([shapely.box(10, 10, 50, 50), shapely.box(100, 0, 120, 20)], people=[3, 4], name=["Café", "Inn"])


@pytest.fixture
def real(shared):
    return shared / "data" / "real-files"


def study_with(folder, site, **layers):
    return sites.written(folder, FIRE | {"layers": layers}, releases=sites.points(site, tank=(0, 0)))


@pytest.mark.parametrize(
    ("name", "settings", "site", "total"),
    [
        ("cincinnati_blocks_ftUS/walnut_hills.shp", {"fields": {"people": "POPULATION"}}, (-84.488, 39.1265), 38_711),
        ("cincinnati_blocks_ftUS", {"fields": {"people": "population"}}, (-84.488, 39.1265), 38_711),
        ("walnuthills_updated.zip", {"fields": {"people": "POPULATION"}}, (-84.488, 39.1265), 38_711),
        (
            "helsinki_grid_gk25/Vaestotietoruudukko_2015.shp",
            {"fields": {"people": "ASUKKAITA"}},
            (24.95, 60.19),
            1_117_552,
        ),
        ("NY8_utm18.gpkg", {"fields": {"people": "POP8"}}, (-76.15, 43.05), 1_057_673),
        ("nyctract_acs.zip", {"fields": {"people": "poptot"}, "crs": "EPSG:4326"}, (-73.95, 40.68), 8_199_221),
    ],
)
def test_real_census_files_give_their_totals(real, tmp_path, name, settings, site, total):
    result = georisk.run(study_with(tmp_path, site, population={"path": str(real / name)} | settings))
    assert result.summary["population"]["total"] == approx(total, abs=0.5)
    assert result.summary["societal_risk"]["max_fatalities"] > 0
    assert any("invalid polygons were repaired" in warning for warning in result.warnings) or "NY8" not in name


@pytest.mark.parametrize(
    ("name", "layer", "message"),
    [
        ("nyctract_acs.zip", "population", "its .prj file cannot be read"),
        ("archive-1.kmz", "receptors", "it has no geometry"),
        ("nogeo.dxf", "population", "origin: {latitude"),
        ("gulfport_google_earth_pins.kml", "receptors", "is used more than once"),
        ("google_earth_web_polygon.kml", "receptors", "it is a Polygon, but this layer takes points"),
        ("newport_chemical_works_1km.geojson", "population", "there is no 'people' column"),
    ],
)
def test_real_files_that_are_refused(real, tmp_path, name, layer, message):
    (problem,) = georisk.check(study_with(tmp_path, sites.KANSAS, **{layer: str(real / name)})).problems
    assert name in problem
    assert message in problem


def test_real_google_earth_files(real, tmp_path):
    pins = real / "gulfport_google_earth_pins.kml"
    assert len(table_of(pins).shapes("Point")) == 501
    targets = {"path": str(pins), "layer": "Cloth Targets"}
    risks = sites.receptor_risks(georisk.run(study_with(tmp_path, (-89.1365, 30.353), receptors=targets)))
    assert (len(risks), next(iter(risks))) == (64, "target_1")
    (outline,) = table_of(real / "google_earth_web_polygon.kml").shapes("Polygon")
    assert not outline.has_z
    assert (outline.centroid.x, outline.centroid.y) == approx((10, 53.55), abs=0.2)


def test_real_openstreetmap_extract(real):
    path = real / "newport_chemical_works_1km.geojson"
    assert len(table_of(path).shapes("Polygon")) == 1205
    assert len(table_of(path, where="building IS NOT NULL")) == 1187
    assert len(table_of(path, where="man_made = 'storage_tank'")) == 77


def on_ground(shapes):
    return shapely.transform(shapes, sites.on_ground, interleaved=False)


ORIGIN = {"longitude": sites.KANSAS[0], "latitude": sites.KANSAS[1]}


def test_real_drawing_is_placed_by_an_origin(real):
    placed = {"origin": ORIGIN, "plant_north": 90}
    assert "drawing_unit" in refusal(lambda: table_of(real / "nogeo.dxf", **placed))
    table, said = heard(lambda: table_of(real / "nogeo.dxf", drawing_unit="m", **placed))
    squares = on_ground(table.shapes("Polygon"))
    assert table.values("id", as_id) == ["A", "Tag"]
    assert shapely.area(squares) == approx([1, 1], rel=1e-5)
    # With plant north to the east, the drawing's x axis points south.
    assert squares[0].bounds == approx((0, -1, 1, 0), abs=1e-5)
    assert "2 were left out" in said


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_drawing_in_millimetres_with_cad_layers(tmp_path):
    fence, road = shapely.box(5e5, 0, 6e5, 2e5).exterior, shapely.LineString([(0, 0), (9e4, 0)])
    gpd.GeoDataFrame({"Layer": ["FENCE", "ROAD"]}, geometry=[shapely.LineString(fence), road]).to_file(
        tmp_path / "a.dxf"
    )
    placed = {"origin": ORIGIN | {"x": 5e5}, "plant_north": 0, "drawing_unit": "mm"}
    (site,) = on_ground(table_of(tmp_path / "a.dxf", layer="fence", **placed).shapes("Polygon"))
    assert site.bounds == approx((0, 0, 100, 200), abs=1e-3)
    assert "Close it" in refusal(lambda: table_of(tmp_path / "a.dxf", **placed).shapes("Polygon"))
    (site,) = table_of(tmp_path / "a.dxf", layer="FENCE", crs="EPSG:3857", drawing_unit="mm").shapes("Polygon")
    assert site.bounds[0] == approx(np.degrees(500 / 6378137))


def test_table_on_a_plant_grid_in_feet(tmp_path):
    table = saved(tmp_path, "id,x_ft,y_ft\nA,0,1000\n", origin=ORIGIN, plant_north=30)
    assert shapely.get_coordinates(on_ground(table.shapes("Point")))[0] == approx([152.4, 263.9645], abs=1e-3)


def zipped(target, files, inside=""):
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, inside + file.name)
    return target


@pytest.mark.parametrize("name", ["a.parquet", "a.kmz", "a.geojsonl", "a.tab", "a.mif", "a.gml", "a.gpkg", "a.shp"])
def test_formats_in_an_awkward_folder_and_zipped(tmp_path, name):
    folder = tmp_path / "Études; site! (2)"
    folder.mkdir()
    write(HOUSES, tmp_path / name)
    files = [file.rename(folder / file.name) for file in tmp_path.glob("a.*")]
    for path in (folder / name, zipped(tmp_path / "b.zip", files, "data/2021/")):
        table = table_of(path, where="people > 3")
        assert people(table) == [4]
        assert shapely.area(on_ground(table.shapes("Polygon"))) == approx([400], rel=0.01)
    assert set(folder.iterdir()) == set(files)


@pytest.mark.parametrize(
    ("encoding", "warning"), [("utf-8", ""), ("cp1252", "read as cp1252, in which it holds 'Café'")]
)
def test_shapefile_without_its_cpg_or_index(tmp_path, encoding, warning):
    HOUSES.to_file(tmp_path / "a.shp", encoding=encoding)
    assert [file.suffix for file in source_files(LayerSpec(path="a.shp"), tmp_path)] == [
        ".shp",
        ".shx",
        ".dbf",
        ".prj",
        ".cpg",
    ]
    (tmp_path / "a.cpg").unlink()
    (tmp_path / "a.shx").unlink()
    table, said = heard(lambda: table_of(tmp_path / "a.shp"))
    assert table.names() == ["Café", "Inn"]
    assert warning in said if warning else not said
    assert not (tmp_path / "a.shx").exists()


@pytest.mark.parametrize("part", ["a.shp", "a.dbf", "a.gpkg", "a.fgb", "a.geojson", "a.kml"])
def test_a_file_cut_short_is_refused(tmp_path, part):
    path = tmp_path / part.replace("dbf", "shp")
    write(sites.layer([shapely.box(i, 0, i + 1, 1) for i in range(300)], people=range(300)), path)
    whole = (tmp_path / part).read_bytes()
    (tmp_path / part).write_bytes(whole[: len(whole) * 9 // 10])
    assert path.name in refusal(lambda: (people(table := table_of(path)), table.shapes("Polygon")))


def test_a_geopackage_with_an_undefined_system_is_not_taken_for_degrees(tmp_path):
    HOUSES.to_file(tmp_path / "a.gpkg", SRID="0")
    assert "does not say which" in refusal(lambda: table_of(tmp_path / "a.gpkg").shapes("Polygon"))


def test_a_placemarks_name_is_its_id_unless_it_has_one(tmp_path):
    assert table_of(write(HOUSES, tmp_path / "my site.kml")).values("id", as_id) == ["Café", "Inn"]
    assert table_of(write(HOUSES.assign(id=["T.1", "T.2"]), tmp_path / "b.kml")).values("id", as_id) == ["T.1", "T.2"]


def test_topojson(tmp_path):
    point = {"type": "Point", "coordinates": [4.3, 51.9], "properties": {"people": 3}}
    document = {"type": "Topology", "arcs": [], "objects": {"a": {"type": "GeometryCollection", "geometries": [point]}}}
    table = saved(tmp_path, json.dumps(document), "a.topojson", crs="EPSG:4326")
    assert (people(table), table.shapes("Point")[0]) == ([3], shapely.Point(4.3, 51.9))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_prj_saved_again_by_notepad(tmp_path, encoding):
    definition = write(HOUSES.to_crs(32614), tmp_path / "a.shp").with_suffix(".prj")
    definition.write_text(definition.read_text().replace("WGS_1984_UTM", "Réseau"), encoding=encoding)
    assert on_ground(table_of(tmp_path / "a.shp").shapes("Polygon"))[0].bounds == approx((10, 10, 50, 50), abs=1e-3)


def test_geojson_with_measures_and_heights_on_some_positions(tmp_path):
    ring = [[4, 52, 0, 7], [5, 52], [5, 53, 1], [4, 52, 0, 7]]
    table = saved(tmp_path, json.dumps({"type": "Polygon", "coordinates": [ring]}), "a.geojson")
    assert table.shapes("Polygon")[0] == shapely.Polygon([(4, 52), (5, 52), (5, 53)])


def test_a_zip_of_several_layers_needs_one_named(tmp_path):
    HOUSES.to_file(tmp_path / "houses.shp")
    HOUSES[:1].to_file(tmp_path / "shops.shp")
    path = zipped(tmp_path / "b.zip", list(tmp_path.iterdir()), "../")
    assert "several layers" in refusal(lambda: table_of(path))
    assert len(table_of(path, layer="shops")) == 1


def test_geojson_keeps_its_values_as_written(tmp_path):
    point = {"type": "Point", "coordinates": [155000, 463000, 3]}
    features = [
        {"type": "Feature", "id": name, "properties": {"people": count}, "geometry": point}
        for name, count in (("2024-03-01", 1), ("007", "2,5"), (9, " 3 "))
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::28992"}}
    table = saved(tmp_path, json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}), "a.json")
    assert (table.values("id", as_id), people(table)) == (["2024-03-01", "007", "9"], [1, 2.5, 3])
    # The tower in Amersfoort, on which the Dutch grid is centred.
    assert shapely.get_coordinates(table.shapes("Point"))[0] == approx([5.387206, 52.155174], abs=1e-4)


def test_esri_json_that_a_server_cut_short(tmp_path):
    feature = {"attributes": {"people": 3}, "geometry": {"x": 4.3, "y": 51.9}}
    document = {"geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 4326}, "exceededTransferLimit": True}
    document |= {"fields": [{"name": "people", "type": "esriFieldTypeInteger"}], "features": [feature]}
    table, said = heard(lambda: saved(tmp_path, json.dumps(document), "a.json"))
    assert (people(table), "only part of the layer" in said) == ([3], True)


def test_shapes_are_flattened_closed_and_repaired():
    square, bow_tie = shapely.box(0, 0, 10, 10), shapely.Polygon([(0, 0), (40, 40), (40, 0), (0, 40)])
    nested = shapely.GeometryCollection([shapely.GeometryCollection([square, shapely.box(20, 0, 30, 10)])])
    labelled = shapely.GeometryCollection([shapely.Point(5, 5), square])
    with_hole = shapely.MultiLineString([square.exterior, shapely.box(2, 2, 4, 4).exterior])
    table = FeatureTable(sites.layer([bow_tie, nested, labelled, with_hole]), "a", {})
    shapes, said = heard(lambda: table.shapes("Polygon"))
    assert shapely.area(on_ground(shapes)) == approx([800, 200, 100, 96], rel=1e-4)
    assert "invalid polygons were repaired: feature 1." in said
    assert "types are mixed: feature 3." in said
    assert table.shapes("LineString", "Polygon")[3].geom_type == "MultiLineString"
    flat = gpd.GeoDataFrame(geometry=[shapely.Polygon([(4, 52), (5, 52), (6, 52)])], crs=4326)
    assert "has no area" in refusal(lambda: FeatureTable(flat, "a", {}).shapes("Polygon"))
