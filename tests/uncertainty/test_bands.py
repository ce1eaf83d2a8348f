"""Bands of uncertainty against the lognormal's closed form, and against plain Monte Carlo."""

import json
import math

import numpy as np
import plants
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sites import circle, incident, layer, points, run, study, written

import georisk

Z = stats.norm.ppf([0.05, 0.5, 0.95])
BANDS = ["p05", "p50", "p95"]
NEAR = points(near=(30, 0))
FREQUENCIES = {"vary": ["frequencies"]}


def sigma(*error_factors):
    return math.hypot(*map(math.log, error_factors)) / Z[2]


def lognormal(mean, *error_factors):
    return stats.lognorm(sigma(*error_factors), scale=mean * math.exp(-(sigma(*error_factors) ** 2) / 2))


def bands(mean, *error_factors):
    return lognormal(mean, *error_factors).ppf([0.05, 0.5, 0.95])


def drawn(mean, error_factor, seed):
    return lognormal(mean, error_factor).rvs(400_000, random_state=seed)


def of(samples):
    return np.percentile(samples, [5, 50, 95])


def at_receptor(result, row=0):
    return result.receptors[BANDS].to_numpy()[row]


def figure(result, name="expected_fatalities_per_year"):
    return [result.summary["uncertainty"]["figures"][name][key] for key in BANDS]


def error_factors(result):
    return result.tables["uncertain_inputs"].set_index("input")["error_factor"]


def cell(path, east, north):
    with rasterio.open(path) as raster:
        (point,) = points(a=(east, north)).to_crs(raster.crs).geometry
        return next(raster.sample([(point.x, point.y)]))[0]


@pytest.fixture(scope="module")
def one(tmp_path_factory):
    """20 people die 3e-6 times a year, in a zone that takes in a house and the fence."""
    folder = tmp_path_factory.mktemp("one")
    document = study(
        incident(circle(100), frequency=3e-6),
        criteria=["netherlands"],
        grid={"cell_size": 4},
        uncertainty={"frequencies": {"error_factor": 5}, "population": {"error_factor": 2}},
    )
    path = written(
        folder,
        document,
        receptors=points(near=(30, 0), far=(300, 0)),
        population=layer([shapely.Point(0, 60)], people=[20]),
        boundary=layer([shapely.box(-40, -40, 40, 40)]),
        land_use=layer([shapely.box(-10, 50, 10, 70)], id=["house"], use=["residential"]),
    )
    result = georisk.run(path)
    return result, result.save(folder / "results")


def test_one_incident_at_receptors_and_in_deaths(one):
    result, folder = one
    assert at_receptor(result) == pytest.approx(bands(3e-6, 5), rel=0.01)
    assert not at_receptor(result, 1).any()
    assert figure(result) == pytest.approx(bands(6e-5, 5, 2), rel=0.03)
    assert result.summary["uncertainty"]["figures"]["expected_fatalities_per_year"]["mean"] == pytest.approx(6e-5, 0.03)
    for name in ("max_individual_risk", "max_in_populated_area", "max_outside_fence"):
        assert figure(result, name) == pytest.approx(bands(3e-6, 5), rel=0.01)
    assert {"p05", "p50", "p95"} <= set((folder / "receptors.csv").read_text().splitlines()[0].split(","))


def test_one_incident_on_the_ground(one):
    result, folder = one
    low, _, high = bands(3e-6, 5)
    above = lognormal(3e-6, 5).sf(1e-6)
    for name, inside in {"individual_risk_p05": low, "individual_risk_p95": high, "chance_above_1e-6": above}.items():
        found = [cell(folder / f"{name}.tif", *place) for place in ((10, 10), (-90, 0), (0, 110))]
        assert found == pytest.approx([inside, inside, 0], rel=0.01, abs=1e-14)
    areas = result.contour_bands.set_index(["percentile", "level"])["area_m2"]
    assert {key for key in areas.index if key[1] >= 1e-7} == {("p05", 1e-7), ("p95", 1e-7), ("p95", 1e-6)}
    assert areas["p95", 1e-6] == pytest.approx(math.pi * 100**2, rel=0.06)


def test_one_incident_s_curve(one):
    curve = one[0].tables["fn_curve_bands"]
    often, dead = drawn(3e-6, 5, 1), drawn(20, 2, 2)
    for deaths in (1, 12, 20):
        row = curve.iloc[curve["fatalities"].searchsorted(deaths * 0.999)]
        expected = of(often * (dead >= row["fatalities"]))
        assert row[BANDS].tolist() == pytest.approx(expected, rel=0.06, abs=1e-12)


def test_the_chance_of_each_verdict(one):
    chances = one[0].tables["verdict_chances"].set_index("subject")
    above = lognormal(3e-6, 5).sf(1e-6)
    assert chances.loc["land_use", ["verdict", "chance"]].tolist() == ["unacceptable", pytest.approx(above, abs=0.003)]
    assert chances.loc["fence", "chance_acceptable"] == pytest.approx(1 - above, abs=0.003)
    often, dead = drawn(3e-6, 5, 1), drawn(20, 2, 2)
    crosses = np.mean((dead >= 10) & (often > 1e-3 / dead**2))
    assert chances.loc["societal", "chance_conditional"] == pytest.approx(crosses, abs=0.015)
    assert one[0].summary["uncertainty"]["planning"]["chances"]["unacceptable"] == pytest.approx(above, abs=0.003)


def test_shares_of_the_variance_of_a_product(one):
    rows = one[0].tables["sensitivity"].query("figure == 'expected_fatalities_per_year'").set_index("input")
    often, people = math.expm1(sigma(5) ** 2), math.expm1(sigma(2) ** 2)
    shares = np.array([often, people, often * people]) / (often + people + often * people)
    assert rows["share_of_variance"].tolist() == pytest.approx(shares, abs=0.01)
    assert rows.index[:2].tolist() == ["leak", "number of the public"]
    assert rows.loc["leak", ["low", "high"]].tolist() == pytest.approx(bands(6e-5, 5)[::2], rel=1e-3)


@settings(max_examples=6)
@given(st.floats(1.01, 30), st.floats(-9, -2), st.integers(0, 2**32))
def test_any_error_factor_and_any_seed(error_factor, power, seed):
    spec = FREQUENCIES | {"seed": seed, "incidents": {"leak": {"error_factor": error_factor}}}
    result = run(
        study(incident(circle(50), frequency=10**power), grid={"cell_size": 20}, uncertainty=spec), receptors=NEAR
    )
    assert at_receptor(result) == pytest.approx(bands(10**power, error_factor), rel=0.02)


def test_written_incidents_move_apart():
    given = {"a": (1e-4, 3), "b": (2e-4, 10), "c": (1e-4, 3)}
    incidents = [incident(circle(50), id=name, frequency=often) for name, (often, _) in given.items()]
    result = run(
        study(*incidents, uncertainty=FREQUENCIES | {"incidents": {"b": {"error_factor": 10}}}), receptors=NEAR
    )
    summed = sum(drawn(*each, seed) for seed, each in enumerate(given.values()))
    assert at_receptor(result) == pytest.approx(of(summed), rel=0.03)
    variances = {name: lognormal(*each).var() for name, each in given.items()}
    shares = result.tables["sensitivity"].query("figure == 'receptor near'").set_index("input")["share_of_variance"]
    assert shares[list(given)].tolist() == pytest.approx(
        [v / sum(variances.values()) for v in variances.values()], 0.02
    )


def test_the_sampling_error_covers_what_other_seeds_give():
    incidents = [incident(circle(50), id=f"leak-{i}") for i in range(6)]
    base = georisk.Assessment(study(*incidents, grid={"cell_size": 20}), releases=points(tank=(0, 0)), receptors=NEAR)
    results = [
        base.changed({"uncertainty": FREQUENCIES | {"samples": 256, "seed": seed}}).result() for seed in range(10)
    ]
    found = np.array([at_receptor(each) for each in results])
    reported = np.mean([each.tables["receptor_chances"]["sampling_error"][0] for each in results])
    assert reported / 4 < (found.std(axis=0, ddof=1) / found.mean(axis=0)).max() < reported * 1.25


def test_items_that_take_one_figure_move_together():
    """Two like tanks, with the receptor half way: the band is as wide as one tank's, and not narrower."""
    document = plants.study(uncertainty=FREQUENCIES, escalation=False)
    tanks = [plants.TANK | {"id": name, "shape": shapely.Point(x, 0)} for name, x in (("A", -18), ("B", 18))]
    one, two = (plants.run(*own, document=document, receptors=points(a=(0, 0))) for own in (tanks[:1], tanks))
    assert error_factors(two).equals(error_factors(one))
    assert at_receptor(two) == pytest.approx(2 * at_receptor(one), rel=0.01)


def test_a_rule_set_s_own_factor_comes_first_and_an_unverified_figure_is_wider(tmp_path):
    def case(**more):
        return {"release": "instantaneous", "frequency": 1e-5, "origin": "a test"} | more

    cases = {
        "read": case(standing="seen"),
        "recalled": case(standing="unverified"),
        "measured": case(standing="unverified", error_factor=1.5),
    }
    rules = {"version": 1, "extends": "purple_book", "equipment": {"atmospheric_tank": cases}}
    (path := tmp_path / "rules.yaml").write_text(json.dumps(rules))
    result = plants.run(plants.TANK, document=plants.study(uncertainty=FREQUENCIES, rules=str(path)))
    found = {name: next(v for key, v in error_factors(result).items() if name in key) for name in cases}
    assert found == pytest.approx({"read": 3, "recalled": 3**1.5, "measured": 1.5})


def test_a_fault_tree_carries_its_events_spread():
    events = {
        "pipe": {"frequency": 2e-3, "error_factor": 4},
        "tanker": {"frequency": 1e-3},
        "trip": {"probability": 1e-3, "error_factor": 2},
    }
    tree = {"fault_tree": {"gates": {"top": {"and": [{"or": ["pipe", "tanker"]}, "trip"]}}, "events": events}}
    result = run(study(incident(circle(50), frequency=tree), uncertainty=FREQUENCIES), receptors=NEAR)
    expected = (drawn(2e-3, 4, 1) + drawn(1e-3, 3, 2)) * drawn(1e-3, 2, 3)
    assert at_receptor(result) == pytest.approx(of(expected), rel=0.03)


def test_an_open_psa_parameter_moves_all_its_events_together(tmp_path):
    pump = '<define-basic-event name="{}"><parameter name="q"/></define-basic-event>'
    (tmp_path / "tree.xml").write_text(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><and><basic-event name="a"/>'
        f'<basic-event name="b"/></and></define-gate></define-fault-tree><model-data>{pump.format("a")}'
        f'{pump.format("b")}<define-parameter name="q"><lognormal-deviate><float value="1e-3"/><float value="2"/>'
        '<float value="0.95"/></lognormal-deviate></define-parameter></model-data></opsa-mef>'
    )
    tree = {"fault_tree": {"files": ["tree.xml"], "initiating_frequency": 1}}
    document = study(incident(circle(50), frequency=tree), uncertainty={"frequencies": {"error_factor": 1}})
    assert at_receptor(georisk.run(written(tmp_path, document, receptors=NEAR))) == pytest.approx(
        bands(1e-3, 2) ** 2, rel=0.02
    )


def test_what_ignites_no_longer_poisons():
    tree = {"question": "ignition", "probability": 0.01, "then": "outcome-0", "else": "outcome-1"}
    leak = incident(circle(100), circle(50), event_tree=tree)
    spec = {"vary": ["ignition"], "ignition": {"error_factor": 3}}
    result = run(study(leak, uncertainty=spec), receptors=points(both=(30, 0), fire=(80, 0)))
    assert at_receptor(result) == pytest.approx([1e-4] * 3, rel=1e-4)
    assert at_receptor(result, 1) == pytest.approx(bands(1e-6, 3), rel=0.03)
