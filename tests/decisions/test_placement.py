"""Maps of places against geometry, and against a full run at each of many places."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import plants
import pytest
import rasterio
import shapely
from sites import chlorine_leak, circle, expected_deaths, incident, layer, on_ground, points, study, written

import georisk

DEATHS, ADDED = "expected_fatalities_per_year", "added_fatalities_per_year"
HOSTILE = "=1+1<img src=x onerror=alert(1)>"
FENCE = layer([shapely.box(-100, -60, 100, 60)])
TOWN = layer([shapely.box(120, -100, 300, 100)], people=[500])
HOMES = layer([shapely.box(120, -100, 300, 100)], id=["homes"], use=["residential"])


def positions(rows):
    return np.array(on_ground(rows["longitude"].to_numpy(), rows["latitude"].to_numpy()))


def moved(base, key, name, row):
    return base.changed({key: {name: {"move": {"east": row["east_m"], "north": row["north_m"]}}}}).result()


def some_of(found, count=6):
    return found.tables["places"].query("allowed").sample(count, random_state=1).to_dict("records")


@pytest.fixture(scope="module")
def plume(tmp_path_factory):
    document = study(
        chlorine_leak(1.5, frequency=3e-5),
        wind_from=[0.1, 0.1, 0.2, 0.6],
        criteria=["netherlands"],
        grid={"cell_size": 20},
    )
    plots = pd.concat(
        [HOMES, layer([shapely.box(-30, 100, 30, 140)], id=[HOSTILE], use=["school"], proposed=[True], people=[200])]
    )
    return written(tmp_path_factory.mktemp("plume"), document, boundary=FENCE, population=TOWN, land_use=plots)


def test_an_item_s_map_agrees_with_full_runs(plume):
    base = georisk.Assessment(plume)
    found = base.place("tank")
    assert found.summary["places"] == pytest.approx(200 * 120 / 100, rel=0.1)
    for row in some_of(found):
        rerun = moved(base, "releases", "tank", row)
        assert row[DEATHS] == pytest.approx(expected_deaths(rerun), rel=0.03, abs=1e-8)
        assert row["verdict"] == rerun.summary["planning"]["verdict"]
    best = found.summary["best"][0]
    assert positions(found.tables["best_places"])[0, 1] < -85
    assert best[DEATHS] == pytest.approx(expected_deaths(base.changed(best["change"]).result()), rel=1e-9)
    assert best[DEATHS] == pytest.approx(np.nanmin(found.expected_fatalities), rel=0.01)
    assert found.summary["today"][DEATHS] == expected_deaths(base.result())


def test_a_circle_kills_from_just_those_places_that_are_within_its_radius(tmp_path):
    people = layer([shapely.Point(120, 0)], people=[10])
    path = written(tmp_path, study(incident(circle(90))), boundary=FENCE, population=people)
    rows = georisk.Assessment(path).place("tank", cell_size="5 m").tables["places"]
    gaps = np.hypot(*(positions(rows) - [[120], [0]]))
    assert rows.loc[gaps < 85, DEATHS].to_numpy() == pytest.approx(1e-3, rel=0.02)
    assert rows.loc[gaps > 95, DEATHS].to_numpy() == pytest.approx(0, abs=1e-6)


def test_the_command_writes_a_raster_and_pages(plume, command, tmp_path, open_offline):
    layer([shapely.box(-100, 0, 0, 60)]).to_crs(32614).to_file(tmp_path / "yard.gpkg")
    code, output, _ = command(
        "place", plume, "--item", "tank", "--within", tmp_path / "yard.gpkg", "-o", tmp_path / "a"
    )
    assert (code, "The best place for tank is" in output) == (0, True)
    rows = pd.read_csv(tmp_path / "a" / "places.csv")
    assert shapely.contains_xy(shapely.box(-100, 0, 0, 60), *positions(rows)).all()
    with rasterio.open(tmp_path / "a" / "placement.tif") as raster:
        at = gpd.points_from_xy(rows["longitude"], rows["latitude"], crs=4326).to_crs(raster.crs)
        assert np.ravel(list(raster.sample(zip(at.x, at.y, strict=True)))) == pytest.approx(rows[DEATHS], rel=1e-4)
    assert open_offline(tmp_path / "a" / "placement.html").locator("#maps figure").count() == 2
    assert "Places named" in open_offline(tmp_path / "a" / "placement_map.html").locator("body").text_content()


def test_a_development_s_map_agrees_with_full_runs(plume, tmp_path, open_offline):
    base = georisk.Assessment(plume)
    found = base.place(development=HOSTILE, within=layer([shapely.box(-250, 70, 250, 260)]), cell_size=20, best=2)
    for row in some_of(found, 4):
        rerun = moved(base, "land_use", HOSTILE, row)
        (own,) = rerun.tables["developments"].to_dict("records")
        assert row[ADDED] == pytest.approx(own[ADDED], rel=0.05, abs=1e-8)
        assert row["verdict"] == rerun.tables["verdicts"].set_index("id").loc[HOSTILE, "verdict"]
    page = open_offline(found.save(tmp_path) / "placement.html")
    assert HOSTILE in page.locator("#conclusion").inner_text()
    assert page.locator("img[src=x]").count() == 0
    assert json.loads((tmp_path / "placement.json").read_text(encoding="utf-8"))["development"] == HOSTILE


@pytest.mark.parametrize(("frequency", "most"), [(4e-7, 50), (1e-7, 100), (2e-6, 0)])
def test_the_most_people_that_a_plot_can_take(tmp_path, frequency, most):
    """All die, so the Dutch line of 1e-3/N² allows the root of 1e-3 over the frequency; and above 1e-6, none."""
    plot = layer([shapely.box(40, 0, 60, 20)], id=["flats"], use=["residential"], proposed=[True], people=[30])
    document = study(incident(circle(100), frequency=frequency), criteria=["netherlands"], grid={"cell_size": 10})
    path = written(tmp_path, document, land_use=plot, population=layer([shapely.Point(500, 0)], people=[1]))
    found = georisk.Assessment(path).place(development="flats", cell_size=40, best=1)
    assert found.summary["today"]["most_people"] == pytest.approx(most, abs=1)
    best = found.summary["best"][0]
    assert (best["verdict"], best[ADDED], best["most_people"]) == ("acceptable", 0, None)


@pytest.fixture(scope="module")
def tanks(tmp_path_factory):
    items = [plants.TANK | {"id": name, "shape": shapely.Point(x, 0)} for name, x in (("A", 60), ("B", -60))]
    people = layer([shapely.box(100, -60, 140, 60)], people=[100])
    return georisk.Assessment(
        plants.written(tmp_path_factory.mktemp("tanks"), plants.study(), *items, boundary=FENCE, population=people)
    )


def test_separation_distances_are_kept(tanks):
    rows = tanks.place("A", cell_size=15, separation="thresholds", best=1).tables["places"]
    near = tanks.changed({"equipment": {"A": {"move": {"east": -85}}}}).result()
    needed = near.tables["separation"][["for_heat_m", "for_blast_m"]].to_numpy().max()
    gaps = np.hypot(*(positions(rows) - [[-60], [0]]))
    assert needed > 25
    assert not rows["allowed"][gaps < 0.98 * needed].any()
    # The tank is some 12 m across, and is drawn as a point.
    room = shapely.distance(shapely.points(positions(rows).T), shapely.box(-100, -60, 100, 60).exterior)
    assert rows["allowed"][(gaps > 1.02 * needed) & (room > 9)].all()
    assert set(rows["obstacle"][(gaps > 1.02 * needed) & (room < 5)]) == {"on the fence"}


def test_an_item_s_map_holds_the_other_items_risk_too(tanks):
    found = tanks.place("B", cell_size=20, separation="none", best=1)
    for row in some_of(found, 3):
        assert row[DEATHS] == pytest.approx(expected_deaths(moved(tanks, "equipment", "B", row)), rel=0.03)


def test_a_line_moves_whole_and_needs_no_people(tmp_path):
    pipe = plants.HOSE | {"type": "pipe", "shape": shapely.LineString([(0, 0), (60, 0)]), "hours_per_year": None}
    path = plants.written(tmp_path, plants.study(criteria=["hong_kong"]), pipe, boundary=FENCE)
    found = georisk.Assessment(path).place("H1", cell_size=40, best=1)
    assert np.abs(positions(found.tables["places"])[0]).max() <= 70
    assert np.isnan(found.expected_fatalities).all()
    assert "ranked by their verdicts alone" in "\n".join(found.summary["warnings"])
    assert (found.save(tmp_path / "out") / "placement.html").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--item", "tnak"], ["'tnak'", "tank"]),
        (["--development", "homes"], ["'homes' is no proposed development"]),
        ([], ["--item", "--development"]),
        (["--item", "tank", "--within", "nowhere.gpkg"], ["nowhere.gpkg"]),
        (["--item", "tank", "--cell-size", "5 kg"], ["cell size", "kg"]),
        (["--item", "tank", "--cell-size", "0.1"], ["too many places"]),
        (["--item", "tank", "--separation", "wide"], ["wide", "thresholds"]),
    ],
)
def test_bad_requests_are_named(plume, command, tmp_path, arguments, words):
    code, _, messages = command("place", plume, *arguments, "-o", tmp_path / "out")
    assert code != 0
    assert all(each in " ".join(messages.split()) for each in words), messages
    assert not (tmp_path / "out").exists()


def test_a_study_with_no_fence_needs_a_region():
    base = georisk.Assessment(study(incident(circle(50))), releases=points(tank=(0, 0)))
    with pytest.raises(georisk.InputError, match="no boundary"):
        base.place("tank")
