"""Runs with uncertainty as a user meets them: the files, the pages, and what is refused."""

import json

import pandas as pd
import plants
import pytest
import shapely
from sites import CONFIGS, chlorine_leak, circle, incident, layer, points, problems, run, study, written

import georisk

FEW = {"samples": 64}
HOSTILE = "=1+1<img src=x onerror=alert(1)>"


def town(folder, criteria=("uk_r2p2", "uk_hse_zones", "italy"), **more):
    leaks = [chlorine_leak(1, id=HOSTILE, frequency=5e-5), chlorine_leak(4, id="large", frequency=1e-5)]
    plots = layer(
        [shapely.box(150, -50, 250, 50), shapely.box(-300, 0, -200, 80)],
        id=["homes", "new school"],
        use=["residential", "school"],
        proposed=[False, True],
        people=[None, 200],
    )
    return written(
        folder,
        study(*leaks, criteria=list(criteria), grid={"cell_size": 10}, substances={}) | more,
        receptors=points(gate=(60, 0)),
        population=layer([shapely.box(150, -50, 250, 50)], people=[300]),
        boundary=layer([shapely.box(-50, -50, 50, 50)]),
        land_use=plots,
    )


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    return georisk.run(town(folder, uncertainty=FEW)).save(folder / "results")


def test_the_other_results_do_not_change_and_a_run_without_bands_leaves_none_behind(saved, tmp_path):
    banded, folder = files(saved), tmp_path / "results"
    folder.mkdir()
    for name, content in banded.items():
        (folder / name).write_bytes(content)
    plain = files(georisk.run(town(tmp_path)).save(folder))
    added = {"individual_risk_p05.tif", "chance_above_1e-4.tif", "sensitivity.csv", "verdict_chances.csv"}
    assert added <= banded.keys() - plain.keys()
    assert any("dangerous" in name and name.startswith("chance_above") for name in banded)
    same = [name for name in plain if name.endswith((".csv", ".tif", ".geojson")) and name != "receptors.csv"]
    assert len(same) > 10
    assert [name for name in same if plain[name] != banded[name]] == []
    before, after = (pd.read_csv(each / "receptors.csv") for each in (folder, saved))
    assert after[before.columns].equals(before)
    before = json.loads(plain["summary.json"].decode().replace(tmp_path.name, saved.parent.name))
    after = json.loads(banded["summary.json"])
    assert [key for key in before if before[key] != after[key] and "sha256" not in key and key != "files"] == []


def test_a_seed_gives_the_same_files_on_any_number_of_cores(saved, tmp_path, monkeypatch):
    monkeypatch.setattr("georisk.workers._WORTH_FORKING", 0.0)
    for workers in ("1", "3"):
        monkeypatch.setenv("GEORISK_WORKERS", workers)
        again = files(georisk.run(saved.parent / "study.yaml").save(tmp_path / workers))
        timeless = [name for name in again if name.endswith((".csv", ".tif", ".geojson"))]
        assert [name for name in timeless if again[name] != (saved / name).read_bytes()] == []
    other = georisk.run(town(tmp_path, uncertainty=FEW | {"seed": "2"})).receptors["p95"][0]
    assert other != pytest.approx(pd.read_csv(saved / "receptors.csv")["p95"][0], rel=1e-4)


def test_every_verdict_has_a_chance_but_those_of_prescribed_sums(saved):
    verdicts, chances = (pd.read_csv(saved / f"{name}.csv") for name in ("verdicts", "verdict_chances"))
    assert len(chances.merge(verdicts, on=["criteria", "subject", "id", "verdict"])) == len(verdicts)
    assert (chances["chance"].isna() == (chances["criteria"] == "italy")).all()
    assert chances.dropna(subset="chance").filter(like="chance_").sum(axis=1).to_numpy() == pytest.approx(1)
    assert "not sampled: italy" in (saved / "report.html").read_text(encoding="utf-8")


def test_with_no_spread_every_verdict_is_sure_and_the_bands_close(tmp_path):
    spec = {"samples": 16, "vary": ["frequencies"], "frequencies": {"error_factor": 1}}
    result = georisk.run(town(tmp_path, ("uk_r2p2", "uk_hse_zones", "netherlands", "nsw_hipap4"), uncertainty=spec))
    assert (result.tables["verdict_chances"]["chance"] == 1).all()
    assert result.tables["sensitivity"].empty
    for name in ("individual_risk_p05", "individual_risk_p95"):
        assert result.uncertainty_rasters[name] == pytest.approx(result.individual_risk, rel=1e-3, abs=1e-12)
    assert (result.save(tmp_path / "results") / "report.html").exists()


def test_the_pages_show_the_bands_and_keep_text_as_text(saved, open_offline):
    report = open_offline(saved / "report.html")
    text = report.locator("#uncertainty").inner_text()
    assert all(
        words in text for words in ("95th percentile", "Will the verdicts hold?", "What to check first", HOSTILE)
    )
    assert report.locator("img[src=x]").count() == 0
    assert "Chance of" in open_offline(saved / "map.html").locator("body").text_content()
    assert f"\n{HOSTILE}" not in (saved / "uncertain_inputs.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "document",
    [
        study(incident({"zone": {"shape": "sector", "radius": 80, "arc": 30}}), wind_from=[1, 0, 0, 0]),
        study(incident(circle(40)), method={"shelter": "none", "directions": "sector_centres"}),
        study(incident(circle(40), frequency=0)),
    ],
)
def test_studies_with_little_to_vary(document, tmp_path):
    result = run(document | {"uncertainty": FEW, "grid": {"cell_size": 4}})
    low, high = (result.uncertainty_rasters[f"individual_risk_{name}"] for name in ("p05", "p95"))
    assert ((low <= result.individual_risk) & (result.individual_risk <= high)).all()
    assert ((high > 0) == (result.individual_risk > 0)).all()
    assert (result.save(tmp_path / "results") / "individual_risk_p95.tif").exists()


def test_a_route_s_worst_kilometre_is_sampled(tmp_path):
    road = {"id": "road", "type": "road_route", "substance": "hexane", "inventory": "20 t", "vehicles_per_year": 5000}
    items = road | {"shape": shapely.LineString([(-800, 0), (800, 0)])}
    people = layer([shapely.box(-100, 3, 100, 25)], people=[2000])
    spec = {"samples": 16, "vary": ["frequencies"], "frequencies": {"error_factor": 1, "unverified": 1}}
    result = plants.run(items, document=plants.study(criteria=["netherlands"], uncertainty=spec), population=people)
    societal = result.tables["verdict_chances"].query("subject == 'societal'")
    assert societal["id"].str.contains("road").any()
    assert (societal["chance"] == 1).all()


def test_the_worked_example_s_report_has_bands(tmp_path):
    result = georisk.run({"extends": str(CONFIGS / "column.yaml"), "uncertainty": FEW, "grid": {"cell_size": 4}})
    assert (result.receptors["p05"] <= result.receptors["p95"]).all()
    assert "nine times in ten" in result._repr_html_()


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ({"frequencies": {"error_factor": 0.5}}, ["uncertainty.frequencies.error_factor", "0.5"]),
        ({"frequencies": {"error_factor": "wide"}}, ["error_factor", "wide"]),
        ({"frequencies": {"distribution": "triangular"}}, ["distribution"]),
        ({"incidents": {"laek": {"error_factor": 3}}}, ["no incident 'laek'", "leak"]),
        ({"incidents": {"leak": {"error_factor": float("nan")}}}, ["leak", "error_factor"]),
        ({"consequences": {"firebal": {"error_factor": 2}}}, ["firebal", "fireball"]),
        ({"harm": {"ammonia": {"error_factor": 2}}}, ["ammonia"]),
        ({"vary": ["weather"]}, ["weather", "frequencies"]),
        ({"samples": 3}, ["samples", "16"]),
        ({"seed": 1.5}, ["seed", "whole number"]),
    ],
)
def test_bad_input_is_named(spec, words):
    found = problems(study(incident(circle(50)), uncertainty=spec))
    assert all(each in found for each in words), found


def test_the_report_claims_no_kind_of_input_that_the_study_has_none_of():
    page = run(study(incident(circle(50)), grid={"cell_size": 10}, uncertainty=FEW))._repr_html_()
    assert "of its uncertain frequencies. Nothing was varied in its ignition, consequences, harm" in page


def test_what_is_asked_for_in_vain_is_named():
    spec = FEW | {"vary": ["population", "harm"], "incidents": {"leak": {"error_factor": 9}}}
    warnings = "\n".join(run(study(incident(circle(50)), uncertainty=spec)).summary["warnings"])
    assert "Nothing in this study is uncertain in its population" in warnings
    assert "what is given for incidents changes nothing" in warnings
