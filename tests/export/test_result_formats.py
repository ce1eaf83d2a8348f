"""The workbook, the KML, the banded raster and the styles for QGIS, as other programs read them."""

import csv
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
import sites
from hypothesis import given
from hypothesis import strategies as st
from sites import circle, incident, study

from georisk.export.files import tables, workbook
from georisk.export.style import LEVEL_COLOURS

NAME = "=1+1 </name> ]]> & é"


@pytest.fixture(scope="module")
def result():
    """Risk is 1.02e-4 within 100 m, where 4 people live; and 2e-6 out to 300 m, where 20 more do."""
    small, large = incident(circle(100), id="small"), incident(circle(300), id="large", frequency=2e-6)
    homes = [shapely.box(60, 0, 80, 20), shapely.Point(0, 200)]
    return sites.run(
        study(small, large, name=NAME, grid={"cell_size": 2}),
        population=sites.layer(homes, people=[4, 20]),
        receptors=sites.points(**{NAME: (150, 0)}),
    )


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("formats"))


def test_the_workbook_holds_the_tables_and_the_curve_at_round_numbers(result, folder):
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert set(result.tables) < set(book.sheetnames)
    assert (book["receptors"]["A2"].value, book["receptors"]["A2"].data_type) == (NAME, "s")
    assert dict(book["summary"].values)["societal_risk.expected_fatalities_per_year"] == pytest.approx(4.48e-4)
    assert [text for (text,) in book["warnings"].values][1:] == result.warnings
    curve = dict(book["fn_at_round_numbers"].values)
    assert [curve[n] for n in (1, 3, 5, 20, 30)] == pytest.approx([1.02e-4, 1.02e-4, 2e-6, 2e-6, 0])


def test_a_long_table_is_left_out_with_a_word_on_where_it_is(result, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_CELLS", 10)
    workbook.write_results_workbook(result, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert "outcomes" not in book
    assert "only in outcomes.csv" in {row[0]: row[2] for row in book["contents"].values}["outcomes"]


def test_with_no_people_the_workbook_does_not_say_that_nobody_dies(tmp_path):
    workbook.write_results_workbook(sites.run(study(incident(circle(9)), grid={"cell_size": 2})), tmp_path / "a.xlsx")
    figures = dict(openpyxl.load_workbook(tmp_path / "a.xlsx")["summary"].values)
    assert figures["societal_risk.expected_fatalities_per_year"] == "not assessed"
    assert figures["individual_risk.max"] == pytest.approx(1e-4)


def test_saving_twice_gives_the_same_files(result, folder, tmp_path):
    result.save(tmp_path)
    for file in folder.iterdir():
        if file.name not in ("results.gpkg", "map.html"):
            assert (tmp_path / file.name).read_bytes() == file.read_bytes(), file.name


def test_the_kml_holds_the_contours(folder):
    marks = gpd.read_file(folder / "contours.kml").to_crs(32614)
    assert marks["Name"].tolist() == [f"10⁻{power} a year or more" for power in "⁸⁷⁶⁵⁴"]
    # A contour is true to half a cell.
    assert np.sqrt(marks.area.to_numpy() / np.pi) == pytest.approx([300, 300, 300, 100, 100], abs=1)
    root = ElementTree.parse(folder / "contours.kml")
    assert root.findtext(".//{*}name") == f"{NAME}: individual risk"
    # KML writes opacity, blue, green and red.
    assert root.findtext(".//{*}Style[@id='risk1e-06']/{*}LineStyle/{*}color") == "ff2569ed"


def test_the_banded_raster_lies_on_the_risk_raster(folder):
    with rasterio.open(folder / "risk_bands.tif") as bands, rasterio.open(folder / "individual_risk.tif") as risk:
        assert (bands.crs, bands.transform, bands.nodata) == (risk.crs, risk.transform, 0)
        values = risk.read(1)
        assert (bands.read(1) == np.select([values > 1e-4, values > 1e-6], [5, 3], 0)).all()
        assert bands.colormap(1)[3] == (0xED, 0x69, 0x25, 255)


def test_each_raster_style_gives_a_risk_the_colour_of_its_contour(folder):
    ramp = ElementTree.parse(folder / "individual_risk.qml").findall(".//item")
    palette = {
        e.get("value"): e.get("color") for e in ElementTree.parse(folder / "risk_bands.qml").iter("paletteEntry")
    }
    for band, level in enumerate(sorted(LEVEL_COLOURS), 1):
        for risk in (np.float32(level), 9 * level):
            assert next(e for e in ramp if float(risk) <= float(e.get("value"))).get("color") == LEVEL_COLOURS[level]
        assert palette[str(band)] == LEVEL_COLOURS[level]


def test_every_layer_has_a_default_style_for_its_geometry_and_fields(folder):
    with closing(sqlite3.connect(folder / "results.gpkg")) as database:
        found = database.execute(
            "SELECT f_table_name, f_geometry_column, styleQML FROM layer_styles WHERE useAsDefault"
        )
        styles = {(name, column): ElementTree.fromstring(qml) for name, column, qml in found}
    symbols = {"Point": "marker", "MultiLineString": "line", "MultiPolygon": "fill"}
    for name, kind in pyogrio.list_layers(folder / "results.gpkg"):
        if name != "layer_styles":
            info = pyogrio.read_info(folder / "results.gpkg", layer=name)
            style = styles[name, info["geometry_name"]]
            assert {symbol.get("type") for symbol in style.findall(".//symbols/symbol")} == {symbols[kind]}
            used = {field for rule in style.iter("rule") for field in rule.get("filter", "").split('"')[1::2]}
            assert used <= set(info["fields"])


@given(st.lists(st.tuples(st.floats(), st.text('ab ,"\né'), st.sampled_from([True, False, None]), st.integers(0, 9))))
def test_a_csv_file_is_what_pandas_would_write(tmp_path, cells):
    table = pd.DataFrame(cells, columns=["x", "a,b", "flag", "n"]).astype({"x": float})
    table = table.assign(x=table["x"] + 0.0, nullable=table["flag"].astype("boolean"))
    tables.write_csv(table, tmp_path / "a.csv")
    expected = table.to_csv(index=False, float_format="%.9g", lineterminator="\n")
    assert (tmp_path / "a.csv").read_bytes().decode("utf-8-sig") == expected


def test_an_empty_cell_alone_is_still_a_row(tmp_path):
    tables.write_csv(pd.DataFrame({"x": [np.nan, 1]}), tmp_path / "a.csv")
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines())) == [["x"], [""], ["1"]]
