"""What layers can read, weather can too."""

import ast
import io
import zipfile

import pytest
import shapely
import weather_files
from conftest import ROOT
from layer_files import people, refusal, saved

from georisk.findings import cautions_to


def as_layer(folder, text):
    table = saved(folder, text)
    return [*shapely.get_coordinates(table.shapes("Point"))[0], people(table)[0]]


def as_weather(folder, text):
    result = weather_files.read(folder, text)
    station = result["observations"]["station"]
    return [station["longitude"], station["latitude"], result["pressure"] / 100]


@pytest.mark.parametrize("read", [as_layer, as_weather])
@pytest.mark.parametrize(
    ("above", "separator", "latitude", "longitude", "number"),
    [
        ("", ",", "52.1", "-5.2", "1013.25"),
        ("", ",", "52.1", "-5.2", '"1,013.25"'),
        ("", ";", "52,1", "-5,2", "1.013,25"),
        ("", "\t", "52,1 N", "5,2 W", "1\u202f013,25"),
        ("", ";", "52°06'N", "5°12'W", "1'013.25"),
        ("", ",", "5.21E+01", "-5.2E+00", "1.01325E+03"),
        ("Mast 3, by the gate; 2021\n\n", "|", "52.1", "−5.2", "1013.25"),
        ("sep=~\n", "~", "52.1", "-5.2", "1013.25"),
    ],
)
def test_forms_of_a_table(tmp_path, read, above, separator, latitude, longitude, number):
    rows = [
        ["Latitude", "Longitude", "people", "pressure_hPa", "wind_speed_ms", "wind_from", "stability"],
        [latitude, longitude, number, number, "3", "270", "D"],
    ]
    assert read(tmp_path, above + "\n".join(map(separator.join, rows))) == pytest.approx([-5.2, 52.1, 1013.25])


def test_a_no_break_space_makes_no_second_station(tmp_path):
    text = "station,wind_speed_ms,wind_from,stability\nDe Bilt,3,270,D\nDe\xa0Bilt,5,90,D"
    assert weather_files.read(tmp_path, text)["observations"]["hours_used"] == 2


def test_a_zip_that_was_cut_short(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.csv", "lat,lon\n52,4\n")
    half = packed.getvalue()[:60]
    assert "a.zip cannot be unpacked" in refusal(lambda: saved(tmp_path, half, "a.zip"))
    assert "a.zip cannot be unpacked" in refusal(lambda: weather_files.read(tmp_path, half, "a.zip"))


def test_a_warning_has_its_code_and_severity(tmp_path):
    heard = []
    with cautions_to(heard.append):
        saved(tmp_path, "id,lat,lon,people\nA,52,4\nB,,,3\nC,52,5,1\n", skip_empty=True)
    assert [said.tag[:2] for said in heard] == [("short-rows", "input"), ("empty-features-left-out", "understated")]


def test_only_the_parquet_reader_imports_pyarrow():
    def imports(path):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
        return {name.partition(".")[0] for name in names}

    source = ROOT / "georisk"
    assert [path for path in source.rglob("*.py") if "pyarrow" in imports(path)] == [source / "gis/formats/parquet.py"]
