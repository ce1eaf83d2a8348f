"""The shortcuts for effects, harm, ignition sources and chains, against whole runs of studies that are edited."""

import copy
import math

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy import stats
from sites import (
    D5,
    LEES_CHLORINE,
    chlorine_leak,
    circle,
    expected_deaths,
    incident,
    layer,
    points,
    run,
    study,
    written,
)

import georisk
from georisk.uncertainty.effects import sigma_of

Z = stats.norm.ppf(0.95)
BANDS = ["p05", "p50", "p95"]
COARSE = {"cell_size": 50}
TOWN = layer([shapely.box(150, -100, 350, 100)], people=[400])


def deviates_of(result):
    """By input, the standard normal deviates that the run drew, times each one's sigma; and the sigmas."""
    draws = result._uncertainty._draws
    listed = draws.unknowns.listed
    return {s.name: s.sigma * draws.deviate(s) for s in listed}, {s.name: sigma_of((s,)) for s in listed}


def figures(result):
    return [*result.receptors["individual_risk"], expected_deaths(result)]


def banded(result):
    deaths = result.summary["uncertainty"]["figures"]["expected_fatalities_per_year"]
    return np.vstack([result.receptors[BANDS], [deaths[key] for key in BANDS]])


def assert_close(found, reruns, stated):
    """Within 10 %, or a thousandth of the stated figure where a percentile all but vanishes."""
    expected = np.percentile(reruns, [5, 50, 95], axis=0, method="hazen").T
    assert (np.abs(found - expected) <= np.maximum(0.1 * expected, 1e-3 * np.array(stated)[:, None])).all(), (
        found / expected
    )


def test_everything_at_once_on_two_toxic_leaks():
    """A plume's concentration goes with its rate, and a lethal dose with its probit's constant."""
    layers = {"releases": points(tank=(0, 0)), "receptors": points(a=(60, 0), b=(150, 0), c=(0, 250))}

    def document(often=(1, 1), concentration=1.0, dose=1.0, **more):
        probit = LEES_CHLORINE | {"a": LEES_CHLORINE["a"] - 0.92 * 2 * math.log(dose)}
        leaks = [
            chlorine_leak(rate * concentration, {"harm": {"probit": probit}}, id=name, frequency=stated * times)
            for (name, rate, stated), times in zip((("small", 1, 5e-4), ("large", 6, 2e-5)), often, strict=True)
        ]
        return study(*leaks, grid=COARSE, **more)

    result = georisk.run(document(uncertainty={"samples": 48}), population=TOWN, **layers)
    logs, sigmas = deviates_of(result)
    times = {name: np.exp(logs[name] - sigmas[name] ** 2 / 2) for name in ("small", "large", "number of the public")}
    reruns = []
    for i in range(48):
        strengths = np.exp([logs["passive plume: concentration"][i], logs["lethal dose of chlorine"][i]])
        edited = document((times["small"][i], times["large"][i]), *strengths)
        people = TOWN.assign(people=400 * times["number of the public"][i])
        reruns.append(figures(georisk.run(edited, population=people, **layers)))
    assert_close(banded(result), reruns, figures(result))


@pytest.mark.parametrize(
    ("effect", "source", "key", "stated", "model", "distances"),
    [
        ("pool_fire", {"type": "pool", "diameter": 30}, "emissive_power", 80e3, "pool_fire", (25, 35, 45)),
        ("fireball", {"type": "instantaneous", "mass": 2e4}, "radiant_fraction", 0.2, "fireball", (130, 150, 190)),
    ],
)
def test_a_flame_s_heat(effect, source, key, stated, model, distances):
    """Risk rises with the heat, so its percentiles are the runs at the heat's percentiles."""

    def rerun(factor=1.0, **more):
        fire = incident({"effect": {"model": effect, key: stated * factor}}, substance="propane", source=source)
        receptors = points(**{str(far): (far, 0) for far in distances})
        people = layer([shapely.box(distances[0], -40, distances[2], 40)], people=[50])
        return run(study(fire, grid=COARSE, **more), receptors=receptors, population=people)

    result = rerun(uncertainty={"vary": ["consequences"], "consequences": {model: {"error_factor": 1.6}}})
    expected = np.transpose([figures(rerun(factor)) for factor in (1 / 1.6, 1, 1.6)])
    assert banded(result) == pytest.approx(expected, rel=0.03, abs=1e-9)
    assert (expected[:, 2] > 1.1 * expected[:, 0]).all()


def test_the_scatter_is_that_which_validation_measured():
    from georisk.datafiles import packaged_toml

    trials = packaged_toml("georisk.physics", "scatter.toml")["passive_plume"]
    inputs = run(study(chlorine_leak(), grid=COARSE, uncertainty=True)).tables["uncertain_inputs"].set_index("input")
    found = inputs.loc["passive plume: concentration"]
    assert math.log(found["error_factor"]) / Z == pytest.approx(math.hypot(trials["scatter"], math.log(trials["bias"])))
    assert str(trials["n"]) in found["basis"]
    assert "published probits" in inputs.loc["lethal dose of chlorine", "basis"]


def test_the_rasters_agree_with_receptors_that_are_sampled_one_by_one():
    leaks = [chlorine_leak(1, id="small", frequency=5e-4), chlorine_leak(6, id="large", at="other")]
    document = study(*leaks, wind_from=[0.5, 0.1, 0.3, 0.1], grid={"cell_size": 5}, uncertainty={"samples": 256})
    base = georisk.Assessment(document, releases=points(tank=(0, 0), other=(120, 40))).result()
    rows, columns = np.nonzero(base.individual_risk > 1e-8)
    some = np.random.default_rng(1).choice(len(rows), 150)
    x, y = base.transform @ (columns[some] + 0.5, rows[some] + 0.5)
    receptors = gpd.GeoDataFrame({"id": range(150)}, geometry=shapely.points(x, y), crs=base.crs)
    exact = georisk.run(document, releases=points(tank=(0, 0), other=(120, 40)), receptors=receptors).receptors
    for name in ("p05", "p95"):
        found = base.uncertainty_rasters[f"individual_risk_{name}"][rows[some], columns[some]]
        assert found == pytest.approx(exact[name].to_numpy(), rel=0.1, abs=1e-9)


def test_the_strength_of_ignition_sources(tmp_path):
    tree = {"question": "lit later", "probability": "delayed_ignition", "then": "outcome-0", "else": "none"}
    source = {"type": "continuous", "rate": 30, "duration": 600}
    leak = incident({"effect": {"model": "flash_fire"}}, substance="propane", source=source, event_tree=tree)

    def rerun(factor=1.0, **more):
        sparks = layer([shapely.Point(40, 0)], id=["heater"], probability_per_minute=[1 - 0.98**factor])
        document = study(leak, grid=COARSE, method={"shelter": "none", "ignition": "map"}, **more)
        people = layer([shapely.Point(30, 0)], people=[0.001])
        return georisk.run(written(tmp_path, document, ignition=sparks, receptors=points(a=(30, 0)), population=people))

    result = rerun(uncertainty={"vary": ["ignition"]})
    expected = np.transpose([figures(rerun(factor)) for factor in (0.5, 1, 2)])
    assert expected[0, 2] > 2 * expected[0, 0] > 0
    assert banded(result) == pytest.approx(expected, rel=0.03)


def test_chains_follow_the_accidents_that_start_them():
    tank = {"type": "atmospheric_tank", "substance": "hexane", "inventory": "650 t", "volume": 1000, "bund_area": 400}
    blast = {"effect": {"model": "tnt", "efficiency": 0.05}} | circle(50)
    charge = {"substance": "propane", "source": {"type": "instantaneous", "mass": "2 t"}}
    spots = {"by A": (-20, 0), "between": (0, 47), "by B": (0, 66)}
    layers = {
        "equipment": layer(shapely.points([(0, 0), (0, 60), (70, 60)]), id=["A", "B", "C"], **tank),
        "receptors": points(**spots),
        "population": layer(shapely.points(list(spots.values())), people=[3, 5, 10]),
    }
    incidents = [incident(blast, id=name, at=name, **charge) for name in "AC"]
    document = study(*incidents, generate_incidents=False, escalation=True, grid=COARSE, substances={})
    base = georisk.Assessment(document, **layers)
    result = base.changed({"uncertainty": {"samples": 32, "vary": ["frequencies"]}}).result()
    logs, sigmas = deviates_of(result)
    reruns = []
    for i in range(32):
        edited = [{"id": name, "frequency": 1e-4 * math.exp(logs[name][i] - sigmas[name] ** 2 / 2)} for name in "AC"]
        reruns.append(figures(base.changed({"incidents": copy.deepcopy(edited)}).result()))
    assert result.receptors["individual_risk"][2] > 5e-5
    assert_close(banded(result), reruns, figures(result))


def test_a_stable_night_and_a_windy_day_each_keep_their_own_cloud():
    classes = [D5 | {"probability": 0.8}, {"id": "F2", "stability": "F", "wind_speed": 2, "probability": 0.2}]

    def rerun(factor=1.0, **more):
        weather = {"wind_from": [0.7, 0.1, 0.1, 0.1], "classes": classes}
        document = study(chlorine_leak(2 * factor), grid=COARSE, weather=weather, **more)
        return run(document, receptors=points(a=(0, -100), b=(0, -500), c=(400, 0)), population=TOWN)

    result = rerun(uncertainty={"vary": ["consequences"], "consequences": {"passive_plume": {"error_factor": 2.5}}})
    expected = np.transpose([figures(rerun(factor)) for factor in (0.4, 1, 2.5)])
    assert banded(result) == pytest.approx(expected, rel=0.03, abs=1e-11)
