"""Zones, developments, rankings, and criteria sets as files."""

import json
import math

import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from conftest import ROOT
from sites import (
    D5,
    KANSAS,
    chlorine_leak,
    circle,
    distance_to,
    incident,
    layer,
    one_effect,
    points,
    run,
    study,
    written,
)

import georisk
from georisk.planning.criteria import CRITERIA_SETS

COARSE = {"cell_size": 5}


def radii(result, name):
    """Of each zone with all those inside it, taken as a circle."""
    zones = result.tables["planning_zones"].query("criteria == @name")
    return dict(zip(zones["zone"], np.sqrt(zones["area_m2"].cumsum() / math.pi), strict=True))


def test_zones_are_bands_with_their_area_and_people(tmp_path):
    leaks = [incident(circle(100), id="small", frequency=2e-4), incident(circle(200), id="large", frequency=1e-5)]
    people = layer(
        [shapely.box(-500, -500, 500, 500), shapely.Point(20, 0), shapely.Point(150, 0)],
        people_day=[1000, 7, 3],
        people_night=[2000, 1, 0],
        on_site=[False, True, False],
    )
    fence = layer([shapely.box(-50, -50, 50, 50)])
    document = study(*leaks, criteria=["uk_r2p2"], grid={"cell_size": 0.5})
    result = georisk.run(written(tmp_path, document, population=people, boundary=fence))
    zones, areas = result.tables["planning_zones"], math.pi * np.array([0, 100**2, 200**2 - 100**2])
    assert zones["area_m2"].tolist() == pytest.approx(areas, rel=0.005)
    assert zones["area_off_site_m2"].tolist() == pytest.approx(areas - [0, 1e4, 0], rel=0.005)
    assert zones["people_day"].tolist() == pytest.approx(areas / 1000 + [0, 0, 3], rel=0.005)
    assert zones["people_night"].tolist() == pytest.approx(areas / 500, rel=0.005)
    assert zones["on_site_day"].tolist() == [0, 7, 0]
    folder = result.save(tmp_path / "out")
    assert pyogrio.read_dataframe(folder / "results.gpkg", layer="planning_zones")["rank"].tolist() == [2, 3]
    planning = json.loads((folder / "summary.json").read_text())["planning"]
    assert planning["verdict"] == "unacceptable"
    assert "the risk outside the fence" in planning["criteria"][0]["conclusion"]


def test_people_beyond_the_lethal_range_are_counted_in_a_wider_zone(tmp_path):
    document = one_effect("propane", {"type": "instantaneous", "mass": "4000 t"}, {"model": "tnt", "efficiency": 1})
    place = rasterio.Affine(200, 0, -40_000, 0, -200, 40_000)
    crs = f"+proj=aeqd +lon_0={KANSAS[0]} +lat_0={KANSAS[1]} +ellps=WGS84"
    with rasterio.open(tmp_path / "people.tif", "w", "GTiff", 400, 400, 1, crs, place, "float32") as raster:
        raster.write(np.ones((1, 400, 400), np.float32))
    document |= {"criteria": ["france"], "layers": {"population": {"path": "people.tif", "values": "count"}}}
    zones = georisk.run(written(tmp_path, document | {"grid": {"cell_size": 50}})).tables["planning_zones"]
    assert zones["area_m2"].sum() > math.pi * 9000**2
    assert zones["people_night"].tolist() == pytest.approx(zones["area_m2"] / 200**2, rel=0.01)


@pytest.mark.parametrize("existing", [8, None])
def test_a_development_adds_societal_risk_and_stays_out_of_the_rest(tmp_path, existing):
    # Half of the estate is within the circle, give or take its slight curve.
    shapes = [shapely.box(990, -5, 1010, 5), shapely.Point(0, 50), shapely.Point(0, 5000), shapely.Point(0, 60)]
    names = ["estate", "hut", "far", "unknown"]
    uses = layer(shapes, id=names, use="residential", proposed=True, people=[80, 1, 500, None])
    people = {"population": points(farm=(0, 100)).assign(people=existing)} if existing else {}
    document = study(incident(circle(1000), frequency=9e-7), criteria=["netherlands"], grid={"cell_size": 50})
    result = georisk.run(written(tmp_path, document, land_use=uses, **people))
    rows = result.tables["developments"].set_index("id")
    assert rows["added_fatalities_per_year"].tolist() == pytest.approx([3.6e-5, 9e-7, 0, np.nan], rel=0.01, nan_ok=True)
    assert set(rows["verdict"]) == {"acceptable"}
    assert result.summary["population"]["total"] == (existing or 0)
    assert result.summary["societal_risk"]["expected_fatalities_per_year"] == pytest.approx(9e-7 * (existing or 0))
    curve = result.tables["fn_curve_developments"].query("development == 'estate'")
    assert curve["fatalities"].max() == pytest.approx(40 + (existing or 0), rel=0.01)
    if existing:
        assert rows["societal_verdict"].tolist() == ["conditional", "acceptable", "acceptable", "undetermined"]
        assert rows["fn_ratio_after"]["estate"] == pytest.approx(9e-7 * 48**2 / 1e-3, rel=0.02)
    else:
        assert set(rows["societal_verdict"]) == {"undetermined"}
    assert any("no number of people" in warning for warning in result.warnings)
    result.save(tmp_path / "out")


def test_rankings_share_out_the_deaths_and_each_receptors_risk():
    leaks = [incident(circle(50 + 10 * i), id=f"leak-{i}", frequency=(i + 1) * 1e-6) for i in range(12)]
    leaks.append(incident(circle(500) | {"probability": 0.25}, circle(1) | {"probability": 0.75}, id="big", at="pump"))
    result = run(
        study(*leaks, grid=COARSE),
        releases=points(tank=(0, 0), pump=(10, 0)),
        population=points(near=(0, 20), far=(0, 300)).assign(people=[1, 9]),
        receptors=points(near=(0, 20), far=(0, 300), out=(0, 900)),
    )
    ranking, at = result.tables["ranking"], result.tables["receptor_ranking"]
    assert ranking.query("kind == 'equipment'").set_index("name")["share"].to_dict() == pytest.approx(
        {"pump": 250 / 328, "tank": 78 / 328}
    )
    assert ranking.query("kind == 'outcome'")["name"].tolist()[:2] == ["big: outcome-0", "leak-11: outcome-0"]
    near = at.query("receptor == 'near' and kind == 'incident'")
    assert near["name"].tolist() == ["big", *(f"leak-{i}" for i in range(11, 2, -1)), "all others"]
    assert near["individual_risk"].iloc[-1] == pytest.approx(6e-6)
    assert at.groupby(["receptor", "kind"])["share"].sum().tolist() == pytest.approx([1] * 6)


def test_a_dangerous_dose_of_gas_is_the_toxic_load_in_and_out_of_the_house(tmp_path):
    document = study(chlorine_leak(frequency=1e-4), wind_from={"W": 1}, criteria=["uk_hse_zones"], grid=COARSE)
    document["method"]["directions"] = "sector_centres"
    document["weather"]["classes"] = [D5 | {"period": "day"}]
    # 1.08e5 ppm2 min in 10 min outdoors; indoors the room fills at 2 changes an hour and airs until 30 min.
    minutes = np.linspace(0, 30, 3001)
    room = -np.expm1(-np.minimum(minutes, 10) / 30) * np.exp(-np.maximum(minutes - 10, 0) / 30)
    outdoors, indoors = (
        distance_to(document, f"{(1.08e5 / t) ** 0.5} ppm") for t in (10, np.trapezoid(room**2, minutes))
    )
    places = [indoors * 0.98, indoors * 1.02, outdoors * 0.98, outdoors * 1.02]
    uses = layer(shapely.points(places, [0] * 4), id=list("abcd"), use="residential")
    result = georisk.run(written(tmp_path, document, land_use=uses))
    assert result.tables["verdicts"]["value"].tolist() == pytest.approx([1e-4, 1e-5, 1e-5, 0], rel=1e-3)
    assert "uk_hse_zones: the toxic load of chlorine" in result.summary["planning"]["unverified"]
    assert any("unverified" in warning and "toxic load of chlorine" in warning for warning in result.warnings)


def test_zones_of_a_fireball(tmp_path):
    document = one_effect("propane", {"type": "instantaneous", "mass": "20 t"}, {"model": "fireball"})
    described = georisk.effect_distances(document)["model"][0]
    diameter, seconds = (float(described.split(after)[0].split()[-1]) for after in (" m across", " s at"))

    def at(flux):
        return distance_to(document, f"{flux} kW/m2")

    doses = [at((dose / seconds) ** 0.75) for dose in (1800, 1000, 600)]
    uses = points(inside=(doses[1] * 0.99, 0), outside=(0, doses[1] * 1.01)).assign(use="residential")
    sets = {"criteria": ["france", "italy", "uk_hse_zones"], "grid": COARSE}
    result = georisk.run(written(tmp_path, document | sets, land_use=uses))
    assert list(radii(result, "france").values())[:3] == pytest.approx(doses, rel=0.006)
    italian = [diameter / 2, *(at(dose / seconds) for dose in (350, 200, 125))]
    assert list(radii(result, "italy").values()) == pytest.approx(italian, rel=0.006)
    assert radii(result, "uk_hse_zones")["inner"] == pytest.approx(doses[1], rel=0.006)
    found = result.tables["verdicts"].groupby("criteria")["verdict"].agg(list)
    assert found["france"] == ["unacceptable", "conditional"]
    assert found["uk_hse_zones"] == ["unacceptable", "acceptable"]


def test_zones_of_a_blast():
    document = one_effect("propane", {"type": "instantaneous", "mass": "5 t"}, {"model": "tnt", "efficiency": 0.03})
    result = run(document | {"criteria": ["france", "italy", "us_epa_rmp"], "grid": COARSE})
    for name, levels in (("france", (200, 140, 50, 20)), ("italy", (300, 140, 70, 30))):
        expected = [distance_to(document, f"{level} mbar") for level in levels]
        assert list(radii(result, name).values()) == pytest.approx(expected, rel=0.004)
    # EPA's formula in miles, for 11,023 lb of propane at 46,333 kJ/kg.
    worst = 0.0081 * (0.1 * 11_023 * 46_333 / 4680) ** (1 / 3) * 1609.344
    assert list(radii(result, "us_epa_rmp").values()) == pytest.approx(
        [distance_to(document, "1 psi"), worst], rel=0.004
    )


def test_zones_of_a_toxic_plume_in_the_studys_weather_and_in_the_programmes():
    document = study(chlorine_leak(0.1), criteria=["italy", "us_epa_rmp"], grid=COARSE)
    result = run(document)
    assert radii(result, "italy")["high_lethality"] == pytest.approx(distance_to(document, "50 % lethality"), rel=0.005)
    assert radii(result, "italy")["irreversible"] == pytest.approx(distance_to(document, "10 ppm"), rel=0.005)
    for zone, (stability, speed) in {"alternative": ("D", 3), "worst_case": ("F", 1.5)}.items():
        other = document | {"weather": {"classes": [D5 | {"stability": stability, "wind_speed": speed}]}}
        assert radii(result, "us_epa_rmp")[zone] == pytest.approx(distance_to(other, "8.7 mg/m3"), rel=0.005)


def test_italy_follows_a_flash_fire_to_half_its_limit():
    source = {"type": "continuous", "rate": 20, "duration": 600}
    document = one_effect("propane", source, {"model": "flash_fire"})
    found = list(radii(run(document | {"criteria": ["italy"], "grid": COARSE}), "italy").values())
    assert found[:2] == pytest.approx([distance_to(document, "LFL"), distance_to(document, "LFL/2")], rel=0.03)


def test_a_blast_in_congestion_is_centred_there(tmp_path):
    source = {"type": "continuous", "rate": 50, "duration": 600}
    document = one_effect("propane", source, {"model": "cloud_explosion"})
    racks = layer([shapely.box(25, -5, 35, 5)], id=["racks"], height=[5], blast_strength=[10])
    own = {
        "version": 1,
        "classes": [{"id": "all", "label": "all"}],
        "effects": {"b": {"label": "b", "blast": "20 mbar"}},
    }
    own["zones"] = [
        {"id": "far", "label": "far", "effect": "b"},
        {"id": "f", "label": "f", "effect": "b", "level": 1e-8},
    ]
    (tmp_path / "own.yaml").write_text(json.dumps(own))
    result = georisk.run(written(tmp_path, document | {"criteria": ["own.yaml"], "grid": COARSE}, congestion=racks))
    # 500 m3 at 3.5 MJ/m3.
    alone = one_effect("propane", source, {"model": "multi_energy", "energy": 1.75e9, "strength": 10})
    for shape in result._layers["planning_zones"].shapes:
        assert math.sqrt(shape.area / math.pi) == pytest.approx(distance_to(alone, "20 mbar"), rel=0.03)
        assert (shape.centroid.x, shape.centroid.y) == pytest.approx((30, 0), abs=2)


def test_a_drawn_zone_is_never_left_out_of_other_measures():
    result = run(study(incident(circle(100, lethality=0.1)), criteria=["france", "uk_hse_zones"], grid=COARSE))
    assert [next(iter(radii(result, name).values())) for name in ("france", "uk_hse_zones")] == pytest.approx(
        [100, 100], rel=0.005
    )
    assert sum("drawn zone counts only within it" in warning for warning in result.warnings) == 2
    assert all("may be too small" in each["conclusion"] for each in result.summary["planning"]["criteria"])


def test_a_set_is_written_out_edited_and_used_beside_its_original(tmp_path, command):
    assert all(name in command("criteria")[1] for name in CRITERIA_SETS)
    own = tmp_path / "netherlands.yaml"
    assert command("criteria", "netherlands", "-o", own)[0] == 0
    own.write_text(own.read_text(encoding="utf-8").replace("level: 1e-6", "level: 1e-3"), encoding="utf-8")
    assert command("criteria", "netherlands", "-o", own)[0] == 2
    document = study(incident(circle(100)), criteria=["netherlands", "netherlands.yaml"], grid=COARSE)
    result = georisk.run(written(tmp_path, document, land_use=points(home=(50, 0)).assign(use="Housing")))
    found = result.tables["verdicts"].query("id == 'home'").set_index("criteria")["verdict"]
    assert found.to_dict() == {"netherlands": "unacceptable", "netherlands.yaml": "acceptable"}
    assert "netherlands.yaml" in result.summary["inputs_sha256"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("level: 1e-4", "level: 1e-2", "not below the level before"),
        ("[public, fence]", "[pubic, fence]", "Did you mean 'public'"),
        ("[[1, 1e-2], [1000, 1e-5]]", "[[1, 1e-5], [1000, 1e-2]]", "deaths must rise"),
        ("level: 1e-3", "effect: heat", "not under effects"),
        ("level: 1e-3", "level: often", "often"),
        ("version: 1", "version: 2", "upgrade"),
    ],
)
def test_a_faulty_set_is_refused_at_its_line(tmp_path, command, old, new, message):
    (tmp_path / "own.yaml").write_text(command("criteria", "uk_r2p2")[1].replace(old, new), encoding="utf-8")
    (problem,) = georisk.check(written(tmp_path, study(incident(circle(9)), criteria=["own.yaml"]))).problems
    assert message in problem
    assert "own.yaml, line " in problem


@pytest.mark.parametrize(
    ("uses", "message"),
    [
        (points(a=(0, 9)), "no 'use' column"),
        (points(a=(0, 9), b=(0, 8)).assign(use=["school", None]), "(b): it has no use"),
        (points(a=(0, 9), b=(0, 8)).assign(use="school", id="a"), "another feature has this id"),
        (points(a=(0, 9)).assign(use="school", people=-4), "people"),
        (points(a=(0, 9)).assign(use="school", proposed="perhaps"), "neither yes nor no"),
        (points((38.45, -6.2), a=(0, 0)).assign(use="school"), "km from any release"),
    ],
)
def test_faulty_land_use_is_refused(tmp_path, uses, message):
    assert message in "".join(georisk.check(written(tmp_path, study(incident(circle(9))), land_use=uses)).problems)


def test_unknown_words_are_pointed_out(tmp_path):
    document, uses = study(incident(circle(9)), criteria=["netherlands"]), points(a=(0, 5)).assign(use="scool")
    assert "Did you mean 'school'" in "".join(georisk.check(written(tmp_path, document, land_use=uses)).warnings)
    assert (
        "Did you mean 'netherlands'"
        in georisk.check(written(tmp_path, document | {"criteria": ["netherland"]})).problems[0]
    )


def test_land_use_without_criteria_still_gets_its_risk(tmp_path):
    uses = points(a=(0, 5), b=(0, 50)).assign(use="school", proposed=[True, False], people=[10, None])
    folder = georisk.run(written(tmp_path, study(incident(circle(9))), land_use=uses)).save(tmp_path / "out")
    assert pd.read_csv(folder / "developments.csv")["added_fatalities_per_year"].tolist() == pytest.approx([1e-3])
    assert not (folder / "verdicts.csv").exists()


def test_the_manuals_own_set_is_sound(tmp_path):
    manual = (ROOT / "docs" / "planning.md").read_text(encoding="utf-8")
    (tmp_path / "county.yaml").write_text(manual.split("```yaml")[2].split("```")[0], encoding="utf-8")
    assert georisk.check(written(tmp_path, study(incident(circle(9)), criteria=["county.yaml"]))).problems == []
