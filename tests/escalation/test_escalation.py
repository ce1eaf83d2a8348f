"""Escalation against arithmetic, and against every way that a few items can fail."""

import itertools
import math
from collections import defaultdict
from statistics import NormalDist

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from sites import D5, circle, expected_deaths, incident, layer, points, receptor_risks, written

import georisk
from georisk.engine.societal import FnCurve
from georisk.escalation.cascade import Network, endings_of, paces
from georisk.escalation.chain_risk import with_chains

OFTEN = 1e-4
BLAST = {"effect": {"model": "tnt", "efficiency": 0.05}}
TANK = {"type": "atmospheric_tank", "substance": "hexane", "inventory": "650 t", "volume": 1000, "bund_area": 400}
FIRE = {"substance": "hexane", "source": {"type": "pool", "diameter": 20}}
CHARGE = {"substance": "propane", "source": {"type": "instantaneous", "mass": "2 t"}}
ONE_WIND = {
    "weather": {"wind_from": {"S": 1}, "classes": [D5 | {"wind_speed": 2}]},
    "method": {"shelter": "none", "directions": "sector_centres"},
}


def chance(probit):
    return NormalDist().cdf(probit - 5)


def plant(**positions):
    return layer(shapely.points(list(positions.values())), id=list(positions), **TANK)


def document(*incidents, **changes):
    return {
        "version": 1,
        "weather": {"wind_from": "uniform", "classes": [D5]},
        "method": {"shelter": "none"},
        "generate_incidents": False,
        "incidents": list(incidents),
        "grid": {"cell_size": 4},
    } | changes


def burning(**more):
    return incident({"effect": {"model": "pool_fire"}}, **{"at": "A"} | FIRE | more)


def exploding(**more):
    return incident(BLAST, **{"at": "A"} | CHARGE | more)


def load_at(study, distance, angles=(0,)):
    turned = [(distance * math.cos(math.radians(a)), distance * math.sin(math.radians(a)), 1) for a in angles]
    return georisk.effects_at(study | {"escalation": False, "equipment": {}}, turned)["value"].to_numpy()


def pair(result, source="A", target="B", table="escalation"):
    return result.tables[table].set_index(["source", "target"]).loc[source, target]


def by_fire(flux, fireproofing=0.0):
    """For an atmospheric tank of 1000 m3."""
    seconds = math.exp(9.877 - 1.13 * math.log(flux / 1000) - 2.667e-5 * 1000) + fireproofing
    return chance(9.25 - 1.847 * math.log(seconds / 60))


def frequency_of(result, deaths, table="fn_curve"):
    curve = result.tables[table]
    return curve["frequency"][curve["fatalities"] >= deaths].to_numpy().max(initial=0)


def test_two_tanks():
    # The blast at A gives 31.6 kPa at B, 60 m away. For an atmospheric tank the probit is -18.96 + 2.44 ln 31,600 =
    # 6.32, so B fails with a chance of 0.907. The blast kills the 3 people by A and the 5 between the tanks. B's pool
    # fire kills the 10 by B, and would kill those 5 too. So 8 die 0.093e-4 times a year, and 18 die 0.907e-4 times.
    study = document(exploding(), escalation=True)
    spots = {"by A": (-20, 0), "between": (0, 47), "by B": (0, 66)}
    people = layer(shapely.points(list(spots.values())), people=[3, 5, 10])
    study["incidents"][0]["outcomes"][0] = BLAST | circle(50) | {"id": "blast"}
    result = georisk.run(study, equipment=plant(A=(0, 0), B=(0, 60)), receptors=points(**spots), population=people)
    (overpressure,) = load_at(study, 60)
    fails = chance(-18.96 + 2.44 * math.log(overpressure))
    assert (overpressure, fails) == pytest.approx((31.6e3, 0.907), rel=0.005)
    row = pair(result)
    assert row["max_overpressure_pa"] == pytest.approx(overpressure, rel=0.003)
    assert (row["probability"], row["frequency"]) == pytest.approx((fails, OFTEN * fails), rel=0.005)
    assert (row["cause"], row["distance_m"]) == ("blast", pytest.approx(60, abs=0.01))
    fails = row["probability"]
    assert receptor_risks(result) == pytest.approx({"by A": OFTEN, "between": OFTEN, "by B": OFTEN * fails}, rel=1e-3)
    assert [frequency_of(result, n) for n in (1, 8, 8.1, 17.99, 18.01)] == pytest.approx(
        [OFTEN, OFTEN, OFTEN * fails, OFTEN * fails, 0], rel=1e-3
    )
    assert expected_deaths(result) == pytest.approx(OFTEN * (8 + 10 * fails), rel=1e-3)
    assert result.outcomes["expected_fatalities_per_year"].sum() == pytest.approx(expected_deaths(result))
    assert result.summary["escalation"]["without"]["expected_fatalities_per_year"] == pytest.approx(8 * OFTEN)
    assert frequency_of(result, 8.1, "fn_curve_without_escalation") == 0
    assert result.summary["individual_risk"]["max_in_populated_area"] == pytest.approx(OFTEN, rel=1e-3)
    assert result.individual_risk.max() < OFTEN * (1 + fails / 2)
    (arrow,) = result._layers["escalation"].shapes
    assert np.diff(arrow.coords, axis=0)[0] == pytest.approx((0, 60), abs=0.05)


@pytest.mark.parametrize(
    ("protection", "expected"),
    [
        ({}, by_fire),
        ({"fireproofing": "20 min"}, lambda flux: by_fire(flux, 1200)),
        ({"deluge_unavailability": 0.1}, lambda flux: 0.1 * by_fire(flux) + 0.9 * by_fire(flux / 2)),
        ({"hours_per_year": 876}, lambda flux: by_fire(flux) / 10),
    ],
)
def test_a_fire_over_all_winds(protection, expected):
    study = document(burning(), equipment={"B": protection})
    result = georisk.run(study, equipment=plant(A=(0, 0), B=(35, 0)))
    fluxes = load_at(study, 35, np.arange(0.5, 180))
    assert pair(result)["frequency_heat"] == pytest.approx(OFTEN * np.mean(list(map(expected, fluxes))), rel=0.02)


def test_the_wind_carries_a_flame_to_one_side():
    study = document(burning())
    study["weather"]["wind_from"] = {"W": 1}
    study["method"] = {"directions": "sector_centres"}
    result = georisk.run(study, equipment=plant(A=(0, 0), east=(35, 0), north=(0, 35)))
    for target, flux in zip(("east", "north"), load_at(study, 35, (0, 90)), strict=True):
        assert pair(result, "A", target)["probability"] == pytest.approx(by_fire(flux), rel=0.03)


def test_a_fire_that_is_out_before_the_time_to_failure_fails_nothing():
    ball = incident({"effect": {"model": "fireball"}}, at="A", **CHARGE)
    result = georisk.run(document(ball), equipment=plant(A=(0, 0), B=(40, 0)))
    assert result.tables["escalation"].empty
    assert result.summary["escalation"]["frequency"] == 0


def test_fragments():
    # A vessel of 1000 m3 breaks into -3.77 + 9.6 pieces, which fly up to 465 × 400,000^0.1 = 1,689 m. Of these, 80 %
    # land within 300 m. The tank, with a fragment's 3 m, is 15 m wide and 1000 / (36 π) m high.
    source = {"type": "instantaneous", "mass": "400 t", "temperature": "20 degC", "phase": "liquid"}
    burst = incident({"effect": {"model": "bleve_blast", "pressure": "8 bara"}}, at="A", substance="propane")
    items = layer([shapely.Point(0, 0), shapely.Point(500, 0).buffer(6, 64)], id=["A", "B"], **TANK)
    result = georisk.run(document(burst | {"source": source}), equipment=items)
    rate, area = math.log(5) / 300, math.pi / 4 * 15**2 + 15 * 1000 / (36 * math.pi)
    each = rate * math.exp(-rate * 500) / (1 - math.exp(-rate * 1689)) / (2 * math.pi * 500) * area
    assert pair(result)["frequency_fragments"] == pytest.approx(OFTEN * (1 - (1 - each) ** 5.83), rel=0.005)


def test_an_item_moved_to_its_separation_just_meets_it():
    study = document(exploding(), burning(id="fire"))
    needed = pair(georisk.run(study, equipment=plant(A=(0, 0), B=(30, 0))), table="separation")
    assert not needed["meets_frequency"]
    assert not needed["meets_thresholds"]
    assert load_at(document(exploding()), needed["for_blast_m"]) == pytest.approx([22e3], rel=0.005)
    assert load_at(document(burning()), needed["for_heat_m"]) == pytest.approx([15e3], rel=0.01)
    moved = georisk.run(study, equipment=plant(A=(0, 0), B=(needed["for_frequency_m"], 0)))
    assert pair(moved)["frequency"] == pytest.approx(1e-6, rel=0.05)


def enumerated(direct, onward):
    """The chance of each set of failed items, from every combination of links that hold and break."""
    items, found = range(len(direct)), defaultdict(float)
    links = {(None, j): direct[j] for j in items} | {(i, j): onward[i][j] for i in items for j in items if i != j}
    for held in itertools.product((False, True), repeat=len(links)):
        live, failed = list(itertools.compress(links, held)), {None}
        for _ in items:
            failed |= {j for i, j in live if i in failed}
        found[frozenset(failed - {None})] += math.prod(
            p if on else 1 - p for p, on in zip(links.values(), held, strict=True)
        )
    return found


def followed(direct, onward, rounds, names="abcd", is_large=False):
    count = len(direct)
    network = Network(
        np.append(np.arange(count), -1),
        np.tile(np.arange(count), (count + 1, 1)),
        paces([*names[:count], "start"], names[:count]),
        is_large,
    )
    tally = np.zeros(1, int), np.ones(1), np.zeros((1, 2, count))
    _, shares, chosen, sets = endings_of(
        network, np.array(onward), np.array([count]), np.array([direct]), np.array([[1, rounds + 1]]), tally
    )
    found = {
        frozenset(j for j in range(count) if int(sets[i, 0]) >> j & 1): share
        for i, share in zip(chosen, shares, strict=True)
    }
    assert tally[2][0, 0] == pytest.approx([sum(p for failed, p in found.items() if j in failed) for j in range(count)])
    return found


@pytest.mark.parametrize(("names", "is_large"), [("abcd", False), ("wxyz", False), ("1234", True)])
def test_four_items_against_enumeration(names, is_large):
    direct, onward = [0.5, 0.2, 0, 0.005 if is_large else 0.05], np.random.default_rng(1).uniform(0.1, 0.7, (4, 4))
    exact, found = enumerated(direct, onward), followed(direct, onward, 400_000, names, is_large)
    assert found == pytest.approx({k: p for k, p in exact.items() if k and p}, rel=0.003, abs=3e-5)


CHANCES = st.lists(st.sampled_from([0, 1e-5, 0.01, 0.5, 0.9, 1]), min_size=12, max_size=12)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(CHANCES, st.integers(1, 50))
def test_every_direct_chance_is_met_exactly_and_only_possible_endings_come(chances, rounds):
    direct, onward = chances[:3], np.reshape(chances[3:], (3, 3))
    alone = followed(direct, 0 * onward, rounds)
    assert [sum(p for failed, p in alone.items() if j in failed) for j in range(3)] == pytest.approx(direct, rel=1e-6)
    found, exact = followed(direct, onward, rounds), enumerated(direct, onward)
    assert sum(found.values()) == pytest.approx(sum(alone.values()), rel=1e-9)
    assert all(exact[failed] > 0 for failed in found)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(CHANCES, st.integers(0, 11), st.floats(0, 1), st.integers(1, 50), st.booleans())
def test_a_weaker_link_makes_no_items_fail_together_more_often(chances, link, factor, rounds, is_large):
    weaker = np.array(chances) * np.where(np.arange(12) == link, factor, 1)
    before, after = (
        followed(each[:3], np.reshape(each[3:], (3, 3)), rounds, is_large=is_large) for each in (chances, weaker)
    )
    for some in map(set, [*itertools.combinations(range(3), 1), *itertools.combinations(range(3), 2), range(3)]):
        often = [sum(p for failed, p in found.items() if some <= failed) for found in (before, after)]
        assert often[1] <= often[0] + 1e-12


def test_a_row_of_tanks_against_enumeration():
    """In one wind each link has one chance, read here from studies in which that tank's own fire is the incident."""
    tanks = {"A": (0, 0), "B": (35, 0), "C": (52, 0), "D": (66, 10)}
    spots = {"a": (10, 0), "bc": (43, 0), "c": (52, -11), "d": (66, 20), "far": (85, 5)}
    counts, names = np.array([1, 2, 4, 8, 16]), ["B", "C", "D"]
    layers = {"equipment": plant(**tanks), "receptors": points(**spots)}
    layers["population"] = layer(shapely.points(list(spots.values())), people=counts)
    first = exploding(source={"type": "instantaneous", "mass": "150 kg"})
    result = georisk.run(document(first, escalation=True, **ONE_WIND), **layers)
    spill = {"type": "instantaneous", "mass": "650 t", "phase": "liquid", "bund_area": 600}
    links, lethality = {}, {}
    for name in tanks:
        own = first if name == "A" else burning(at=name, source=spill)
        alone = georisk.run(document(own, **ONE_WIND), **layers)
        found = alone.tables["escalation"].set_index("target")["probability"]
        links[name], lethality[name] = [found.get(n, 0.0) for n in names], alone.receptors["individual_risk"] / OFTEN
    risk, accidents, failures = 0, [], np.zeros(3)
    for failed, share in enumerated(links["A"], [links[name] for name in names]).items():
        dead = 1 - np.prod([1 - lethality[name] for name in ("A", *(names[i] for i in failed))], axis=0)
        risk += OFTEN * share * dead
        accidents.append((dead @ counts, OFTEN * share))
        failures[list(failed)] += OFTEN * share
    items = result.tables["escalation_items"].set_index("id")
    assert items["failure_frequency"]["D"] > 2 * items["direct_frequency"]["D"]
    assert items["failure_frequency"][names].tolist() == pytest.approx(failures, rel=0.005)
    assert result.receptors["individual_risk"].tolist() == pytest.approx(risk, rel=0.005)
    assert expected_deaths(result) == pytest.approx(risk @ counts, rel=0.005)
    for deaths in (0.5, 2, 5, 12):
        assert frequency_of(result, deaths) == pytest.approx(sum(f for n, f in accidents if n >= deaths), rel=0.005)
    (to_b, to_c, _), b_to_c = links["A"], links["B"][1]
    likeliest = "A > C > D" if to_c > to_b * (1 - to_c) * b_to_c else "A > B > C > D"
    assert pair(result, "A", "D", "escalation_chains")["chain"] == likeliest


def test_a_chain_leaves_the_step_of_its_first_accident():
    curve = FnCurve()
    curve.add(np.array([4.0, 2, 1]), np.array([1.0, 10, 100]))
    moved = with_chains(curve, np.array([2.5, 3]), np.array([10.2, 0]), np.array([40.0, 5]))
    assert np.array(moved.points()) == pytest.approx(np.array([[1, 5, 50, 100], [10, 6.5, 3.5, 1]]))


@pytest.fixture(scope="module")
def depot():
    """Generated incidents, a line, people on site, and weather by day and night."""
    shapes = [shapely.Point(0, 0).buffer(6), shapely.Point(32, 0), shapely.LineString([(-20, 20), (40, 20)])]
    columns = {
        "id": ["tank", "drum", "line"],
        "type": ["atmospheric_tank", "pressure_vessel", "pipe"],
        "substance": ["hexane", "propane", "hexane"],
        "inventory_t": [300, 5, 20],
        "bund_area_m2": [500, None, None],
        "pressure_barg": [None, None, 3],
        "diameter_mm": [None, None, 80],
        "deluge": ["yes", None, "no"],
        "fireproofing": [None, None, "10 min"],
    }
    homes = [shapely.box(70, -40, 160, 60), shapely.box(-10, -50, 30, -20)]
    people = layer(homes, people_day=[40, 6], people_night=[90, 1], on_site=[False, True])
    weather = {"wind_from": [0.1, 0.2, 0.3, 0.4], "classes": [D5]}
    study = {"version": 1, "weather": weather, "grid": {"cell_size": 2, "half_width": 250}}
    return study, {"equipment": layer(shapes, **columns), "population": people, "receptors": points(home=(91, 1))}


def test_switched_off_it_changes_no_result(depot):
    study, layers = depot
    usual, bare = (
        georisk.run(study | {"escalation": {"in_risk": False, "matrix": matrix}}, **layers) for matrix in (True, False)
    )
    assert set(usual.tables) - set(bare.tables) >= {"escalation", "separation", "exceedance"}
    assert np.array_equal(usual.individual_risk, bare.individual_risk)
    assert all(table.equals(usual.tables[name]) for name, table in bare.tables.items())
    assert [key for key, value in bare.summary.items() if value != usual.summary[key]] == ["warnings", "findings"]


@pytest.mark.parametrize(
    "method", [{}, {"directions": {"societal": "sector_centres"}, "ignition": {"societal": "map"}}]
)
def test_all_measures_agree_with_each_other(depot, method):
    study, layers = depot
    result = georisk.run(study | {"escalation": True, "method": method}, **layers)
    without, sums = result.summary["escalation"]["without"], result._risks
    total, (at_home,) = expected_deaths(result), result.receptors["individual_risk"]
    assert total > 1.02 * without["expected_fatalities_per_year"]
    assert at_home > 1.02 * without["receptors"]["home"]
    assert sum(sums.receptors_by_scenario.values()) == pytest.approx([at_home])
    assert result.outcome_cases["expected_fatalities_per_year"].sum() == pytest.approx(total)
    assert (result.outcome_cases["fatalities"] <= result.outcome_cases["max_fatalities"] * 1.001).all()
    on_site = result.summary["on_site"]["expected_fatalities_per_year"]
    assert result.outcomes["on_site_fatalities_per_year"].sum() == pytest.approx(on_site)
    deaths, often = result.fn_curve.to_numpy().T
    assert np.diff(deaths, prepend=0) @ often == pytest.approx(total, rel=0.02)
    assert often[0] <= result.outcomes["frequency"].sum()
    assert deaths[-1] <= 90 * 1.01
    if not method:
        by_place = result._layers["population"].table["expected_fatalities_per_year"]
        assert by_place.tolist() == pytest.approx([total, on_site], rel=0.03)
    column, row = ~result.transform @ tuple(shapely.get_coordinates(result.receptors.geometry)[0])
    assert result.individual_risk[int(row), int(column)] == pytest.approx(at_home, rel=0.08)


def test_exported_incidents_escalate_alike(depot, tmp_path):
    study, layers = depot
    path = written(tmp_path, study | {"escalation": True, "equipment": {"drum": {"deluge": True}}}, **layers)
    path.write_text(path.read_text().replace('"releases": "releases.geojson",', ""))
    first, second = georisk.run(path), georisk.run(georisk.export_incidents(path, tmp_path / "written.yaml"))
    assert expected_deaths(second) == pytest.approx(expected_deaths(first), rel=1e-6)
    assert receptor_risks(second) == pytest.approx(receptor_risks(first), rel=1e-6)
    for name in ("escalation", "escalation_chains"):
        assert second.tables[name]["frequency"].tolist() == pytest.approx(first.tables[name]["frequency"].tolist())


def test_items_that_touch_are_warned_of():
    result = georisk.run(document(burning()), equipment=plant(A=(0, 0), B=(0.2, 0)))
    assert pair(result)["probability"] == pytest.approx(by_fire(100e3))
    assert any("touch" in warning and "A and B" in warning for warning in result.warnings)


def test_a_fire_anywhere_along_a_line():
    """Against the same line as 200 points."""
    tank, places = plant(B=(30, 25)), {f"p{i}": (i - 99.5, 0) for i in range(200)}
    line = layer([shapely.LineString([(-100, 0), (100, 0)])], id=["A"])
    along = georisk.run(document(burning()), equipment=tank, releases=line)
    each = [burning(id=name, at=name, frequency=OFTEN / 200) for name in places]
    apart = georisk.run(document(*each), equipment=tank, releases=points(**places))
    assert pair(along)["frequency"] == pytest.approx(apart.tables["escalation"]["frequency"].sum(), rel=0.1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"escalation": {"fire_probit": "landuci"}}, "Did you mean 'landucci'"),
        ({"escalation": {"types": {"pump": "tiny"}}}, "'tiny' is no class"),
        ({"escalation": {"matrix": False}}, "risk needs the matrix"),
        ({"escalation": {"figures": {"deluge_share": 1}}}, "Did you mean 'deluge_flux_share'"),
        ({"equipment": {"B": {"fireproofing": 2}}}, "like 2 h"),
        ({"equipment": {"B": {"damage_as": "cone roof"}}}, "Did you mean 'cone roof tank'"),
        ({"escalation": True, "equipment": {"B": {"type": "pump"}}}, "on_failure: nothing"),
    ],
)
def test_bad_settings_are_refused(changes, words):
    report = georisk.check(document(exploding()) | changes, equipment=plant(A=(0, 0), B=(60, 0)))
    assert words in " ".join(report.problems)


def test_the_study_overrides_a_figure_and_the_rest_are_warned_of():
    classes = {"atmospheric": {"blast_probit": {"a": -5, "b": 1}}}
    study = document(exploding(), incident(circle(30), id="drawn", at="A"), escalation={"classes": classes})
    result = georisk.run(study, equipment=plant(A=(0, 0), B=(60, 0)))
    row = pair(result)
    assert row["frequency"] == pytest.approx(OFTEN * chance(-5 + math.log(row["max_overpressure_pa"])))
    (unverified,) = (w for w in result.warnings if "escalation or buildings are recalled" in w)
    assert "atmospheric blast_threshold" in unverified
    assert "blast_probit" not in unverified
    assert any("gives no load" in w and "drawn" in w for w in result.warnings)
