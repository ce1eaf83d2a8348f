"""Measures against arithmetic, and the search for sets against trying every one."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import plants
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from sites import CONFIGS, circle, expected_deaths, incident, layer, points, problems, study, written

import georisk
from georisk.decisions.appraisal import Appraisal
from georisk.decisions.sets import Goal, Search, are_alternatives

AVERTED = "fatalities_averted_per_year"
HOSTILE = "=1+1<img src=x onerror=alert(1)>"
PRICES = {"value_of_life": 2e6, "disproportion": 3, "discount_rate": 0}
# 10 of the public, whom both incidents kill; and 2 workers, whom only the large one does.
PEOPLE = layer([shapely.Point(0, 40), shapely.Point(80, 0)], people=[10, 2], on_site=[False, True])
INCIDENTS = [incident(circle(100), id="large", frequency=1e-4), incident(circle(50), id="small", frequency=2e-4)]


def rarer(name, frequency):
    return {"incidents": [{"id": name, "frequency": frequency}]}


def nearer(name, radius):
    return {"incidents": [{"id": name, "outcomes": [{"id": "outcome-0"} | circle(radius)]}]}


MEASURES = [
    {"id": "trip", "cost": 40000, "yearly_cost": 1000, "life": "20 years", "change": rarer("large", 1e-7)},
    {"id": "wall", "cost": 300000, "life": "30 years", "change": nearer("large", 20)},
    {"id": "valve", "cost": 90000, "life": "10 years", "change": rarer("small", 1e-7)},
]


def document(measures=MEASURES, **more):
    return study(*INCIDENTS, measures=measures, cost_benefit=PRICES, grid={"cell_size": 10}) | more


def weighed(own, population=PEOPLE, **settings):
    return georisk.Assessment(own, releases=points(tank=(0, 0)), population=population).measures(**settings)


def rows_of(found):
    return found.tables["measures"].set_index("id")


def warnings_of(found):
    return "\n".join(found.summary["warnings"])


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    measures = [*MEASURES, {"id": HOSTILE, "description": HOSTILE, "cost": 1, "change": rarer("small", 1.9e-4)}]
    return written(
        tmp_path_factory.mktemp("house"),
        document(measures, criteria=["netherlands"]),
        population=PEOPLE,
        land_use=layer([shapely.box(-5, 35, 5, 45)], id=["house"], use=["residential"]),
    )


def test_each_measure_s_deaths_and_cost_for_a_life():
    rows = rows_of(weighed(document()))
    averted = {"trip": 12 * (1e-4 - 1e-7), "valve": 10 * (2e-4 - 1e-7), "wall": 12e-4}
    per_life = {"trip": 60000 / 20, "valve": 90000 / 10, "wall": 300000 / 30}
    assert rows[AVERTED].to_dict() == pytest.approx(averted, rel=1e-4)
    assert rows["cost_per_life_saved"].to_dict() == pytest.approx({k: per_life[k] / averted[k] for k in averted}, 1e-4)
    assert list(rows["reasonably_practicable"].items()) == [("trip", True), ("valve", True), ("wall", False)]
    assert rows.loc["wall", "worth_paying"] == pytest.approx(12e-4 * 30 * 6e6, rel=1e-4)


def test_costs_and_lives_are_discounted_alike():
    row = rows_of(weighed(document(MEASURES[:1], cost_benefit=PRICES | {"discount_rate": "3.5 %"}))).loc["trip"]
    years = sum(1.035**-year for year in range(1, 21))
    assert row["cost_per_life_saved"] == pytest.approx((40000 + 1000 * years) / (row[AVERTED] * years))


@pytest.mark.parametrize(
    ("budget", "best"), [(10, []), (60000, ["trip"]), (100000, ["valve"]), (360000, ["trip", "valve"])]
)
def test_the_best_set_for_a_budget(budget, best):
    found = weighed(document(), budget=budget)
    assert found.summary["sets"]["budget"]["measures"] == best
    both = found.tables["measure_sets"].set_index("measures").loc["trip + wall"]
    assert (both[AVERTED], both["sum_of_each_alone"]) == pytest.approx((12e-4, 24e-4), rel=1e-3)


def test_the_command_and_the_cheapest_acceptable_set(house, command, tmp_path, open_offline):
    code, output, _ = command("measures", house, "-o", tmp_path / "out")
    assert code == 0
    assert "The cheapest with every verdict acceptable: trip + valve, for 150,000." in output
    rows = pd.read_csv(tmp_path / "out" / "measures.csv", dtype=str).set_index("id")
    assert rows.loc[["trip", "wall"], "reasonably_practicable"].tolist() == ["True", "False"]
    assert HOSTILE not in rows.index
    changed = pd.read_csv(tmp_path / "out" / "measure_sets.csv").set_index("measures").loc["trip + valve"]
    assert "house (netherlands): unacceptable to acceptable" in changed["verdicts_changed"]
    summary = json.loads((tmp_path / "out" / "measures.json").read_text(encoding="utf-8"))
    assert summary["search"]["is_exhaustive"]
    page = open_offline(tmp_path / "out" / "measures.html")
    assert HOSTILE in page.locator("#measures").inner_text()
    assert page.locator("#maps figure").count() >= 4
    assert page.locator("img[src=x]").count() == 0
    assert "wall" in open_offline(tmp_path / "out" / "measures_map.html").locator("body").text_content()


def test_the_same_files_on_any_number_of_cores(house, tmp_path, monkeypatch):
    monkeypatch.setattr("georisk.workers._WORTH_FORKING", 0.0)
    found = []
    for workers in ("1", "3"):
        monkeypatch.setenv("GEORISK_WORKERS", workers)
        folder = georisk.Assessment(house).measures(sets=3).save(tmp_path / workers)
        found.append({path.name: path.read_bytes() for path in (*folder.glob("*.csv"), folder / "measures.json")})
    assert found[0] == found[1]


def test_measures_do_not_change_a_run():
    plain, listed = (
        georisk.run(own, releases=points(tank=(0, 0)), population=PEOPLE) for own in (document([]), document())
    )
    assert expected_deaths(plain) == expected_deaths(listed)
    assert "georisk measures" in listed._repr_html_()


def test_a_measure_that_does_nothing_or_harm_is_named_and_never_practicable():
    idle, worse = ({"id": k, "cost": 0, "change": rarer("large", v)} for k, v in (("idle", 1e-4), ("worse", 2e-4)))
    found = weighed(document([idle, worse, MEASURES[0]]), budget=1e9)
    assert "The measure 'idle' changes no result" in warnings_of(found)
    assert rows_of(found)[AVERTED].tolist()[1:] == [0, pytest.approx(-12e-4)]
    assert rows_of(found)["reasonably_practicable"].tolist() == [True, False, False]
    assert found.summary["sets"]["budget"]["measures"] == ["trip"]


def test_a_measure_may_remove_the_only_incident(tmp_path):
    gone = {"id": "close", "cost": 5, "change": {"incidents": [{"id": "large", "remove": True}]}}
    found = weighed(document([gone], incidents=INCIDENTS[:1], criteria=["uk_r2p2"]))
    assert rows_of(found).loc["close", AVERTED] == pytest.approx(12e-4)
    assert (found.save(tmp_path) / "measures.html").exists()


def test_without_people_nothing_is_said_of_lives(tmp_path):
    found = weighed(document(), population=None)
    assert rows_of(found)[[AVERTED, "reasonably_practicable"]].isna().all(axis=None)
    assert "no deaths are counted" in warnings_of(found)
    assert (found.save(tmp_path) / "measures.html").exists()


def test_the_usual_measures_are_each_a_change_that_gives_what_it_says(tmp_path):
    items = plants.equipment(plants.HOSE, plants.SPHERE | {"shape": shapely.Point(0, 40)})
    people = layer([shapely.box(30, -40, 110, 60)], people=[60])
    base = georisk.Assessment(plants.study(escalation=False), equipment=items, population=people)
    found = base.measures(sets=1)
    rows = rows_of(found)
    assert {"H1 isolation", "H1 arm"} <= set(rows.index)
    assert rows["reasonably_practicable"].isna().all()
    assert "cost_benefit gives no value_of_life" in warnings_of(found)
    rerun = base.changed(found.summary["changes"]["H1 arm"]).result()
    averted = expected_deaths(base.result()) - expected_deaths(rerun)
    prices = found.summary["cost_benefit"]
    assert rows.loc["H1 arm", AVERTED] == pytest.approx(averted)
    assert averted > 0
    worth = averted * 20 * prices["value_of_life"] * prices["disproportion"]
    assert rows.loc["H1 arm", "worth_paying"] == pytest.approx(worth)
    assert "usual ones" in (found.save(tmp_path) / "measures.html").read_text(encoding="utf-8")


def test_the_usual_measures_for_a_vessel_and_for_written_incidents():
    people = layer([shapely.box(30, -40, 110, 60)], people=[60])
    vessel = georisk.Assessment(plants.study(), equipment=plants.equipment(plants.SPHERE), population=people)
    assert {"S1 less inventory", "S1 mounding", "S1 bund"} == set(rows_of(vessel.measures(sets=0)).index)
    rows = rows_of(weighed(document([])))
    assert rows[AVERTED].to_dict() == pytest.approx({"small safeguard": 18e-4, "large safeguard": 10.8e-4}, rel=1e-4)


def test_the_usual_measures_for_a_store_and_a_road():
    store = rows_of(georisk.Assessment(CONFIGS / "explosives_store.yaml").measures())
    assert store["share_averted"].to_dict() == pytest.approx({"magazine/mass-explosion safeguard": 0.9})
    road = {"id": "road", "type": "road_route", "cargoes": "hexane: 5000"}
    items = plants.equipment(road | {"shape": shapely.LineString([(-100, 0), (100, 0)])})
    people = layer([shapely.box(-50, 3, 50, 25)], people=[100])
    rows = rows_of(georisk.Assessment(plants.study(), equipment=items, population=people).measures())
    assert rows["share_averted"].to_dict() == pytest.approx({"road/hexane less traffic": 0.5})


@pytest.mark.parametrize(
    ("measure", "words"),
    [
        ({"change": {}}, ["measures[m]", "changes nothing"]),
        ({"change": {"equipment": {"H-9": {"inventory": "1 t"}}}}, ["measures[m]", "H-9"]),
        ({"change": rarer("lrage", 1e-5)}, ["measures[m]", "lrage"]),
        ({"change": rarer("large", -1)}, ["measures[m]", "-1"]),
        ({"change": {"criteria": []}}, ["criteria"]),
        ({"cost": "£40,000"}, ["£40,000", "no currency"]),
        ({"cost": -5}, ["cost", "-5"]),
        ({"life": 20}, ["life", "20 years"]),
        ({"id": "trip"}, ["trip"]),
    ],
)
def test_bad_measures_are_named(measure, words):
    found = problems(document([MEASURES[0], {"id": "m", "change": rarer("small", 1e-5)} | measure]))
    assert all(each in found for each in words), found


def test_two_values_for_one_key_are_alternatives():
    assert are_alternatives(rarer("large", 1e-5), rarer("large", 1e-6))
    assert are_alternatives({"equipment": {"A": {"remove": True}}}, {"equipment": {"A": {"bund_area": 5}}})
    assert not are_alternatives(rarer("large", 1e-5), rarer("small", 1e-6))
    assert not are_alternatives(rarer("large", 1e-5), nearer("large", 20))


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.floats(0.1, 0.8))
def test_the_search_finds_the_set_that_trying_every_one_does(seed, share):
    rng, count = np.random.default_rng(seed), 8
    deaths, prices = rng.lognormal(-9, 1, 5), rng.lognormal(10, 1, count)
    left = np.where(rng.random((count, 5)) < 0.4, rng.random((count, 5)), 1)

    def appraised(members):
        own = deaths * left[list(members)].prod(axis=0)
        return Appraisal(own.sum(), 0, 0, 0, {("at", str(i)): d for i, d in enumerate(own)}, {}, {}, {})

    every = {own: appraised(own) for n in range(count + 1) for own in map(frozenset, combinations(range(count), n))}
    known = {own: found for own, found in every.items() if len(own) < 2}
    goal = Goal(0 * prices, 1.0, prices=prices, budget=share * prices.sum())
    assert Search(known, range(count), set()).settle({"": goal}, lambda sets: {s: every[s] for s in sets}, 100) == []
    best = min(found.deaths for own, found in every.items() if prices[list(own)].sum() <= goal.budget)
    assert known[goal.best(known)].deaths == pytest.approx(best, abs=1.1e-3 * deaths.sum())
