"""A study reaches no network, and what is too large is refused before it is read."""

import json
import socket
import sqlite3
import zipfile
from contextlib import closing

import pytest
import shapely
import sites
from layer_files import heard, people, refusal, saved, table_of, write

import georisk
from georisk import textfiles
from georisk.gis.formats import contents
from georisk.gis.layers.reading import read_layer
from georisk.study.layer import LayerSpec

HOUSES = sites.layer([shapely.box(0, 0, 9, 9), shapely.box(20, 0, 29, 9)], people=[3, 4])
PIN = "<Placemark><name>A</name><Point><coordinates>4.3,51.9</coordinates></Point></Placemark>"


@pytest.fixture
def address(monkeypatch):
    """That of a server on this computer. The test fails if anything connects to it."""
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/a"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("path", ["{}.geojson", "/vsicurl/{}.gpkg", "/vsizip//vsicurl/{}.zip", "zip+{}.zip", "WFS:{}"])
def test_a_path_is_never_an_address(tmp_path, address, path):
    message = refusal(lambda: read_layer(LayerSpec(path=path.format(address)), tmp_path))
    assert "reaches no network" in message or "no such file" in message


@pytest.mark.parametrize(
    "name", ["a.vrt", "a.shp", "a.gpkg", "a.geojson", "a.kml", "a.gml", "a.dxf", "a.csv", "a.tab", "a.gdb"]
)
def test_a_vrt_is_refused_under_any_name(tmp_path, address, name):
    source = f"<SrcDataSource>/vsicurl/{address}.csv</SrcDataSource>"
    text = f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>'
    assert name in refusal(lambda: saved(tmp_path, text, name))
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        archive.writestr(name, text)
    assert refusal(lambda: table_of(tmp_path / "b.zip"))


@pytest.mark.parametrize("name", ["a.geojson", "a.kml", "a.gml"])
@pytest.mark.parametrize("kind", ["FeatureCollection", "Topology"])
@pytest.mark.parametrize("key", ["type", "TYPE"])
def test_a_linked_coordinate_system_is_not_fetched(tmp_path, address, name, kind, key):
    crs = {key: "link", "properties": {"href": address}}
    document = json.loads(HOUSES.to_json()) | {"type": kind, "crs": crs, "objects": {}, "arcs": []}
    assert name in refusal(lambda: saved(tmp_path, json.dumps(document), name))


def test_kml_links_are_told_and_not_followed(tmp_path, address):
    link = f"<NetworkLink><Link><href>{address}.kml</href></Link></NetworkLink>"
    pin = PIN.replace(
        "<Point>",
        f'<styleUrl>{address}#s</styleUrl><ExtendedData><SchemaData schemaUrl="{address}#t"/></ExtendedData><Point>',
    )
    kml = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}</Document></kml>'
    assert "never follows" in refusal(lambda: saved(tmp_path, kml.format(link), "a.kml"))
    table, said = heard(lambda: saved(tmp_path, kml.format(link + pin), "a.kml"))
    assert (table.names(), "never follows" in said) == (["A"], True)
    entity = f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{address}">]>'
    assert "entities" in refusal(lambda: saved(tmp_path, entity + kml.format(PIN), "a.kml"))


def test_gml_schemas_are_not_fetched(tmp_path, address):
    HOUSES.to_file(tmp_path / "a.gml")
    request = f"{address}?SERVICE=WFS&amp;VERSION=1.1.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a"
    text = (tmp_path / "a.gml").read_text().replace(" a.xsd", f" {request}")
    (tmp_path / "a.xsd").write_text(f'<schema><include schemaLocation="{address}.xsd"/></schema>')
    assert people(saved(tmp_path, text, "a.gml")) == [3, 4]


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson"])
@pytest.mark.parametrize(
    "where",
    [
        "ogr_datasource_load_layers('/vsicurl/{}.csv') > 0",
        "\"load_extension\"('a')",
        "people IN (WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n)",
        "1 = 1; DROP TABLE a",
        "1 = 1) OR (1 = 1",
        "people > 0 -- x",
    ],
)
def test_where_is_only_a_condition(tmp_path, address, name, where):
    HOUSES.to_file(tmp_path / name)
    assert "where cannot" in refusal(lambda: table_of(tmp_path / name, where=where.format(address)))


@pytest.mark.parametrize(
    "entry",
    [
        "CREATE VIEW v AS SELECT ogr_datasource_load_layers('/vsicurl/{}.csv')",
        "CREATE VIEW v AS WITH n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT * FROM n",
    ],
)
def test_a_database_may_not_reach_out(tmp_path, address, entry):
    HOUSES.to_file(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        database.execute(entry.format(address))
    assert "its view 'v'" in refusal(lambda: table_of(tmp_path / "a.gpkg"))


@pytest.mark.parametrize("crs", ["+proj=longlat +ellps=bessel +nadgrids={}.tif", "+init={}:1"])
def test_a_crs_may_not_name_a_remote_grid(tmp_path, address, crs):
    assert "never fetches" in refusal(lambda: saved(tmp_path, "x,y\n4,52\n", crs=crs.format(address)))
    assert len(saved(tmp_path, "x,y\n4,52\n", crs="urn:ogc:def:crs:EPSG::4326").shapes("Point")) == 1


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.kml", "a.parquet"])
def test_too_many_features_or_vertices(tmp_path, monkeypatch, name):
    write(HOUSES, tmp_path / name)
    monkeypatch.setattr(contents, "MOST_VERTICES", 9)
    assert "more than 9 vertices" in refusal(lambda: table_of(tmp_path / name))
    monkeypatch.setattr(contents, "MOST_FEATURES", 1)
    assert "more than 1 features" in refusal(lambda: table_of(tmp_path / name))
    if name in {"a.gpkg", "a.shp"}:
        assert people(table_of(tmp_path / name, where="people = 4")) == [4]


def test_too_many_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "MOST_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0" * 2_000_000)
    assert "bytes once unpacked" in refusal(lambda: table_of(tmp_path / "a.zip"))
    monkeypatch.setattr(textfiles, "MOST_BYTES", 10)
    assert "more than 10 bytes" in refusal(lambda: saved(tmp_path, f"<kml>{PIN}</kml>", "a.kml"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.geojson", "[" * 200_000),
        ("a.kml", "<kml>" + "<Folder>" * 200_000),
        ("a.csv", "WKT\n" + "GEOMETRYCOLLECTION(" * 50_000),
    ],
    ids=["geojson", "kml", "wkt"],
)
def test_deep_nesting_in_a_layer(tmp_path, name, text):
    assert name in refusal(lambda: saved(tmp_path, text, name))


def doubling(first, step):
    return f"a0: &a0 {first}\n" + "".join(f"a{i + 1}: &a{i + 1} {step.replace('X', f'*a{i}')}\n" for i in range(60))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (doubling("[1]", "[X, X]"), "aliases"),
        (doubling("{k: 1}", "{<<: [X, X]}"), "aliases"),
        ("name: " + "[" * 500_000, "100 levels"),
        ("name:\n" + "- " * 500_000, "100 levels"),
        ("name: [" + "1," * 6_000_000 + "]", "5,000,000 values"),
        ("#" * 21_000_000, "the limit is 20 MB"),
    ],
    ids=["aliases", "merges", "brackets", "dashes", "values", "size"],
)
def test_a_study_that_would_take_all_memory(tmp_path, text, message):
    (tmp_path / "study.yaml").write_text(f"version: 1\n{text}")
    assert message in georisk.check(tmp_path / "study.yaml").problems[0]
