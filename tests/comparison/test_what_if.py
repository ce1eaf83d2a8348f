"""Studies that extend others, comparisons of saved results, and profiles."""

import json
import shutil

import jsonschema
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from conftest import ROOT
from pyproj import Transformer
from sites import circle, incident, layer, on_earth, points, study, written

import georisk
from georisk.api.compare import compare, risk_profile
from georisk.export.files.names import COMPARISON_FILES
from georisk.findings import Findings
from georisk.study.extending import allow_extending
from georisk.study.json_schema import study_schema
from georisk.study.loading import load_study

ODD = "=</script>{{6*7}} ${6*7} `x` $a_$"
BASE = """version: 1
name: Base
layers:
  releases: releases.geojson
weather:
  wind_from: {N: 0.5, S: 0.5}
  classes: [{id: D5, stability: D, wind_speed: 5, probability: 1}]
grid: {cell_size: 5, half_width: 300}
criteria: [netherlands, sets/own.yaml]
incidents:
  - id: small
    at: tank
    frequency: 1e-4
    outcomes: [{id: fire, zone: {shape: circle, radius: 50}}]
  - id: large
    at: tank
    frequency: 1e-6
    outcomes: [{id: fire, zone: {shape: circle, radius: 200}}]
"""


@pytest.fixture
def extending(tmp_path):
    """Writes a study, in another folder, that extends the base."""
    for folder in ("base/sets", "options"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "base/study.yaml").write_text(BASE)
    shutil.copy(ROOT / "georisk/planning/sets/hong_kong.yaml", tmp_path / "base/sets/own.yaml")
    points(tank=(0, 0)).to_file(tmp_path / "base/releases.geojson")

    def write(text, name="option.yaml", base="../base/study.yaml"):
        (tmp_path / "options" / name).write_text(f"extends: {base}\n{text}")
        return tmp_path / "options" / name

    return write


def test_a_study_states_only_what_differs(extending, tmp_path):
    points(gate=(0, 70)).to_file(tmp_path / "options/gate.geojson")
    extending("layers: {receptors: gate.geojson}\ngrid: {half_width: null}\n", "first.yaml")
    changes = """incidents:
  - {id: large, remove: true}
  - {id: small, outcomes: [{id: fire, zone: {radius: 80}}]}
  - {id: new, at: tank, frequency: 2e-5, outcomes: [{id: fire, zone: {shape: circle, radius: 90}}]}
"""
    result = georisk.run(extending(changes, base="first.yaml"))
    assert result.receptors["individual_risk"].tolist() == pytest.approx([1.2e-4])
    assert result.summary["grid"]["cell_size"] == 5
    assert result.summary["grid"]["half_width"] < 300
    assert {"first.yaml", "../base/study.yaml", "../base/sets/own.yaml"} <= set(result.summary["inputs_sha256"])


def test_what_cannot_be_mixed_is_replaced(extending):
    changes = """weather: {wind_from: {E: 1}}
grid: {replace: true, cell_size: 2}
layers: {releases: {where: "id = 'tank'"}}
criteria: []
incidents: [{id: small, outcomes: [{id: fire, zone: {shape: ellipse, length: 60, width: 9}}]}]
"""
    findings = Findings()
    spec = load_study(extending(changes), findings).spec
    assert findings.problems == []
    assert (max(spec.weather.wind_from.probabilities), spec.grid.half_width, spec.criteria) == (1, None, [])
    assert (spec.layers.releases.path, spec.incidents[0].outcomes[0].zone.shape) == (
        "../base/releases.geojson",
        "ellipse",
    )


def test_faults_are_cited_in_the_file_that_has_them(extending, tmp_path):
    (tmp_path / "base/study.yaml").write_text(BASE.replace("frequency: 1e-6", "frequency: rare"))
    changes = """incidents:
  - {id: small, remove: true}
  - id: large
    outcomes:
      - {id: fire, zone: {radius: -1}}
"""
    first, second = georisk.check(extending(changes)).problems
    assert "study.yaml, line 17 (incidents[large].frequency)" in first
    assert "option.yaml, line 6 (incidents[large].outcomes[fire].zone.radius)" in second


@pytest.mark.parametrize(
    ("base", "text", "message"),
    [
        ("option.yaml", "", "line 1 (extends): the studies extend each other in a loop"),
        ("other.yaml", "", "option.yaml extends other.yaml extends option.yaml"),
        ("absent.yaml", "", "there is no file"),
        ("[a, b]", "", "the path of one study"),
        ("../base/study.yaml", "incidents: [{id: smal, remove: true}]", "Did you mean 'small'"),
        ("../base/study.yaml", "gird: null", "Did you mean 'grid'"),
        ("../base/study.yaml", "incidents: [{id: small}, {id: small}]", "required"),
    ],
)
def test_faulty_extensions_are_refused(extending, base, text, message):
    extending("", "other.yaml", "option.yaml")
    assert message in "".join(georisk.check(extending(text, base=base)).problems)


def test_incidents_are_written_out_from_an_extended_study(tmp_path):
    (tmp_path / "base").mkdir()
    pump = points(P1=(0, 0)).assign(
        type="pump", substance="methanol", diameter="50 mm", pressure="3 barg", inventory="5 t"
    )
    document = study(layers={"equipment": "pump.geojson"}, substances={})
    pump.to_file(tmp_path / "base/pump.geojson")
    (tmp_path / "base/study.yaml").write_text(json.dumps(document))
    (tmp_path / "wider.yaml").write_text("extends: base/study.yaml\nequipment: {P1: {diameter: 80 mm}}\n")
    path = georisk.export_incidents(tmp_path / "wider.yaml", tmp_path / "out/written.yaml")
    assert "extends" not in path.read_text()
    assert "80 mm" in path.read_text()
    assert georisk.check(path).problems == []


def test_the_schema_lets_only_an_extending_study_be_incomplete():
    schema = study_schema()
    validator = jsonschema.Draft202012Validator(schema if "if" in schema else allow_extending(schema))
    assert validator.is_valid({"extends": "a.yaml", "incidents": [{"id": "leak", "remove": True}]})
    assert validator.is_valid(study(incident(circle(5))))
    assert not validator.is_valid({"extends": "a.yaml", "gird": {}})
    assert not validator.is_valid({"name": "No version"})


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """After, the circle is smaller and twice as frequent, and is on another grid with another centre."""
    folder = tmp_path_factory.mktemp("saved")
    uses = points(**{ODD: (0, 150), "NA": (0, 50), "007": (0, 900)}).assign(use="school")
    layers = {
        "land_use": uses,
        "receptors": uses[["id", "geometry"]],
        "population": points(a=(0, 50), b=(0, 150)).assign(people=20),
    }
    common = {"criteria": ["netherlands"], "name": ODD}
    before = study(incident(circle(200), frequency=1e-5), grid={"cell_size": 4}, **common)
    georisk.run(written(folder, before, **layers)).save(folder / "before")
    leaks = incident(circle(100), frequency=2e-5), incident(circle(30), id="new", at="pump", frequency=1e-6)
    after = study(*leaks, grid={"cell_size": 2}, crs="EPSG:4326", **common)
    georisk.run(written(folder, after, releases=points(tank=(0, 0), pump=(400, 0)), **layers)).save(folder / "after")
    return folder


def sampled(path, *places):
    with rasterio.open(path) as raster:
        degrees = shapely.get_coordinates(on_earth(shapely.points(places))).T
        x, y = Transformer.from_crs(4326, raster.crs.to_wkt(), always_xy=True).transform(*degrees)
        return [float(value) for (value,) in raster.sample(zip(x, y, strict=True))]


@pytest.fixture(scope="module")
def comparison(saved):
    return compare(saved / "before", saved / "after").save(saved / "comparison")


def test_results_on_different_grids_are_compared(comparison):
    assert {path.name for path in comparison.iterdir()} == set(COMPARISON_FILES)
    places = (0, 90), (0, 110), (-190, 0), (0, -205), (420, 0)
    assert sampled(comparison / "difference.tif", *places) == pytest.approx([1e-5, -1e-5, -1e-5, 0, 1e-6], rel=1e-4)
    changes = pd.read_csv(comparison / "verdict_changes.csv")
    assert changes[["id", "change", "verdict_after"]].values.tolist() == [[f"'{ODD}", "better", "acceptable"]]
    assert pyogrio.read_dataframe(comparison / "comparison.gpkg", layer="verdict_changes_points")["id"][0] == ODD
    curves = pd.read_csv(comparison / "fn_curves.csv")
    assert curves.values.tolist() == [["before", 40, pytest.approx(1e-5)], ["after", 20, pytest.approx(2e-5)]]
    receptors = pd.read_csv(comparison / "receptor_changes.csv", keep_default_na=False).set_index("id")
    assert receptors["difference"][["NA", "007"]].tolist() == pytest.approx([1e-5, 0])
    assert "expected deaths are unchanged" in json.loads((comparison / "comparison.json").read_text())["conclusion"]


def test_the_other_way_round_the_difference_changes_sign(saved, tmp_path, command):
    assert command("compare", saved / "after", saved / "before", "-o", tmp_path)[0] == 0
    assert sampled(tmp_path / "difference.tif", (0, 90), (-190, 0)) == pytest.approx([-1e-5, 1e-5], rel=1e-4)
    assert pd.read_csv(tmp_path / "verdict_changes.csv")["change"].tolist() == ["worse"]


def test_both_pages_open_offline_and_show_names_as_typed(comparison, open_offline):
    assert open_offline(comparison / "comparison.html").inner_text("body").count(ODD) == 4
    assert ODD in open_offline(comparison / "comparison_map.html").inner_text("body")


def test_a_result_with_no_planning_no_people_and_a_cut_grid(saved, tmp_path):
    bare = study(incident(circle(200), frequency=1e-5), grid={"cell_size": 4, "half_width": 100})
    folder = georisk.run(written(tmp_path, bare)).save(tmp_path / "bare")
    found = compare(folder, saved / "before")
    inside, beyond = sampled(found.save(tmp_path / "out") / "difference.tif", (0, 50), (0, 150))
    assert inside == 0
    assert np.isnan(beyond)
    assert set(found.tables["verdict_changes"]["change"]) == {"added"}
    assert found.summary["figures"]["expected_fatalities_per_year"]["before"] is None
    same = compare(folder, folder)
    assert not same.difference.any()
    assert same.save(tmp_path / "out")


@pytest.mark.parametrize(
    "name", ["summary.json", "individual_risk.tif", "results.gpkg", "verdicts.csv", "fn_curve.csv"]
)
@pytest.mark.parametrize("content", [None, b"", b"[1]\n\xff"])
def test_a_damaged_folder_is_refused_and_nothing_is_written(saved, tmp_path, command, name, content):
    folder = shutil.copytree(saved / "before", tmp_path / "copy")
    (folder / name).unlink() if content is None else (folder / name).write_bytes(content)
    code, _, messages = command("compare", saved / "before", folder, "-o", tmp_path / "out")
    assert code == 2
    assert name in messages.replace("\n", "")
    assert not (tmp_path / "out").exists()


def test_a_profile_follows_any_line(saved, tmp_path, command):
    start = on_earth([shapely.Point(-300, 0)])[0]
    profile = risk_profile(saved / "after", [(start.x, start.y), "pump"])
    assert profile["distance_m"].iloc[-1] == pytest.approx(700, abs=0.01)
    found = np.interp([195, 205, 395, 405, 690], profile["distance_m"], profile["individual_risk"])
    assert found == pytest.approx([0, 2e-5, 2e-5, 0, 1e-6], rel=1e-4)
    for name in ("plot.png", "figures.csv"):
        line = "--from", f"{start.x},{start.y}", "--to", "tank", "--to", ODD
        assert command("profile", saved / "before", saved / "after", *line, "-o", tmp_path / name)[0] == 0
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv(tmp_path / "figures.csv").groupby("profile")["distance_m"].max().tolist() == pytest.approx(
        [450] * 2
    )


def test_a_profile_with_no_line_shows_the_transects(tmp_path, command):
    road = layer([shapely.LineString([(0, 10), (0, 400)])], id=["road"])
    georisk.run(written(tmp_path, study(incident(circle(99)), grid={"cell_size": 9}), transects=road)).save(
        tmp_path / "out"
    )
    assert command("profile", tmp_path / "out", "-o", tmp_path / "road.csv")[0] == 0
    assert pd.read_csv(tmp_path / "road.csv")["individual_risk"].iloc[[0, -1]].tolist() == pytest.approx([1e-4, 0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--from", "38.45,-96.2", "--to", "tank"], "longitude first"),
        (["--from", "nan,nan", "--to", "tank"], "longitude first"),
        (["--from", "tnk", "--to", "tank"], "Did you mean 'tank'"),
        (["--from", "tank", "--to", "tank"], "no length"),
        (["--from", "tank"], "both --from and --to"),
        ([], "no transects"),
    ],
)
def test_a_faulty_line_is_refused(saved, tmp_path, command, arguments, message):
    code, _, messages = command("profile", saved / "before", *arguments, "-o", tmp_path / "plot.png")
    assert code == 2
    assert message in " ".join(messages.split())
