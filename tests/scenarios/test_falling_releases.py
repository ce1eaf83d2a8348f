"""What a release hands to clouds, pools, rooms and flames; and the ``source`` command."""

import json
from itertools import pairwise

import numpy as np
import pytest
import sites
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from releases import AIR, history, rate_at, release

import georisk
from georisk.findings import cautions_to
from georisk.scenarios.source.cloud_sources import Dose, feeds_of
from georisk.scenarios.source.spills import evaporation
from georisk.study.weather import WeatherSpec

(WEATHER,) = WeatherSpec.model_validate({"wind_from": "uniform", "classes": [sites.D5]}).resolved()
STORED = {
    "propane": {}, "ammonia": {"pressure": "12 barg"}, "butane": {"temperature": 274, "pressure": "3 barg"},
    "gasoline": {"pressure": "4 barg"}, "hydrogen": {"pressure": "200 barg"}, "LNG": {"pressure": "4 barg"},
    "carbon dioxide": {"pressure": "100 barg"}, "ethylene": {"pressure": "80 barg"}, "acrolein": {"temperature": 360},
}  # fmt: skip
ROOM = {"volume": 800, "air_changes": 6, "vent_height": 5}
BULLET = {"type": "vessel", "inventory": 5000, "diameter": 0.02}


@st.composite
def sources(draw):
    substance, size, share = draw(st.sampled_from(list(STORED))), draw(st.floats(0.02, 0.3)), draw(st.floats(0.05, 1))
    amount, seconds = draw(st.floats(50, 1e5)), draw(st.floats(1, 900))
    line = {"diameter": size, "hole": draw(st.sampled_from([size, share * size])), "isolation_time": seconds}
    kinds = [
        {"type": "vessel", "diameter": share * size, "inventory": amount},
        {"type": "pipe", "length": draw(st.floats(0, 500)), "inventory": draw(st.sampled_from([None, amount]))} | line,
        {"type": "pipeline", "length": 2 * amount, "fed": draw(st.booleans()), "valve_spacing": 5000} | line,
    ]
    return substance, draw(st.sampled_from(kinds)) | STORED[substance] | {"duration": 1800}


@given(sources(), st.sampled_from([None, Dose(1, 1800), Dose(2.75, 1800)]))
def test_mass_is_kept_from_the_vessel_to_the_cloud_and_the_pool(drawn, dose):
    found = release(drawn[0], **drawn[1])
    assert np.trapezoid(found.history.rate, found.history.time) == approx(found.mass, rel=1e-6)
    assert found.rate * found.duration == approx(found.mass)
    assert found.mass <= found.inventory * 1.001
    feeds, rained = feeds_of(found, WEATHER, dose), (1 - found.airborne(AIR.pressure)) * found.mass
    assert sum(feed.source.mass for feed in feeds if not feed.is_pool) + rained == approx(found.mass, rel=0.005)
    for pool in (feed.source for feed in feeds if feed.is_pool):
        boiled = evaporation(found, AIR, 5, 100).history
        assert pool.mass == approx(boiled.evaporated[-1], rel=0.005)
        assert (boiled.evaporated <= found.history.released_by(boiled.time) * 1.005).all()
        assert pool.mass <= rained * 1.005
        assert pool.mass / pool.duration <= found.history.rate.max()


@given(sources())
def test_all_that_becomes_vapour_in_a_room_leaves_by_its_vent(drawn):
    found = release(drawn[0], **drawn[1], room=ROOM)
    airborne = found.airborne(AIR.pressure)
    vent, *outside = (feed.source for feed in feeds_of(found, WEATHER))
    assert vent.height == 5
    assert airborne * found.mass * 0.995 <= vent.mass <= found.mass - sum(pool.mass for pool in outside) + 1e-6


def test_liquid_that_a_floor_cannot_hold_runs_out_of_doors():
    def spill(tonnes):
        return release("hexane", type="instantaneous", mass=1000 * tonnes, room=ROOM | {"volume": 1000})

    small, large = spill(5), spill(50)
    assert (np.pi / 4 * small.pool_diameter**2, len(feeds_of(small, WEATHER))) == (approx(100), 1)
    # 100 m2 hold 15 m3 behind a sill, at 664 kg/m3.
    assert large.indoors.overflow.mass == approx(50_000 - 15 * 664, rel=0.005)
    vent, pool = feeds_of(large, WEATHER)
    assert pool.source.mass > 10 * vent.source.mass
    assert vent.source.mass == approx(evaporation(spill(9.9), AIR, 0.5, 0).history.evaporated[-1], rel=0.005)


@given(sources(), st.floats(1.01, 10))
def test_a_later_isolation_or_a_larger_inventory_never_lowers_the_mass(drawn, factor):
    substance, source = drawn
    for key in (key for key in ("isolation_time", "inventory") if source.get(key)):
        more = release(substance, **source | {key: source[key] * factor})
        assert more.mass >= release(substance, **source).mass * (1 - 1e-3)


@pytest.mark.parametrize(("substance", "rate", "kelvin"), [("LNG", 1000, 111), ("propane", 30, 230)])
def test_a_boiling_pool_gives_off_no_more_than_it_is_fed(substance, rate, kelvin):
    pouring = {"rate": rate, "duration": 120, "temperature": kelvin, "diameter": 1, "direction": "down"}
    (feed,) = feeds_of(release(substance, type="jet", phase="liquid", surface="water", **pouring), WEATHER)
    assert feed.source.duration >= 120 * (1 - 1e-9)
    assert 0.8 * rate < feed.source.mass / feed.source.duration <= rate * (1 + 1e-9)


def test_rain_out_falls_smoothly_through_the_boiling_point():
    tank = BULLET | {"pressure": "8 barg", "duration": 1}
    shares = [release("butane", **tank, temperature=kelvin).airborne(AIR.pressure) for kelvin in range(225, 320)]
    assert (shares[0], shares[-1]) == approx((0, 1))
    assert 0 <= np.diff(shares).min() <= np.diff(shares).max() < 0.05


def test_a_bund_holds_only_its_volume():
    def area(**bund):
        heard = []
        with cautions_to(heard.append):
            found = release("water", type="instantaneous", mass=999e3, **bund)
        return np.pi / 4 * found.pool_diameter**2, [each.tag.code for each in heard]

    assert area(bund_area=300) == (approx(300), [])
    assert area(bund_area=300, overtopping=1.5) == (approx(450), [])
    assert area(bund_area=200) == (approx(area(bund_area=200, bund_height=4)[0]), ["bund-too-small"])
    wide, said = area(bund_area=300, bund_height=1)
    # The other 700 m3 lie between 5 mm deep and a twentieth of the wall.
    assert 700 / 0.05 < wide - 300 < 700 / 0.005
    assert said == ["bund-overflows"]
    assert area(bund_area=0.01)[0] == approx(1000 / 0.005, rel=0.01)


def test_a_falling_release_keeps_the_toxic_load_of_its_steady_parts():
    bottle = {"type": "vessel", "volume": 20, "pressure": "40 barg", "diameter": 0.015, "height": 1}
    flow, probit = history("carbon monoxide", **bottle), {"a": -20, "b": 1, "n": 2.5, "concentration": "ppm"}
    study = sites.one_effect("carbon monoxide", bottle, {"model": "dispersion", "averaging_time": 20}, "D", 5)
    study["incidents"][0]["outcomes"][0]["harm"] = {"probit": probit}
    reach = georisk.effect_distances(study).set_index("threshold")["distance_m"]["50 % lethality"]
    edges = np.array([flow.time_of(share * flow.mass) for share in np.linspace(0, 0.98, 9)])
    steady = study["incidents"][0] | {
        "outcomes": [{"id": "cloud", "effect": {"model": "dispersion", "averaging_time": 20}}]
    }
    study["incidents"] = [
        steady
        | {"id": str(i), "source": {"type": "jet", "diameter": 0.015, "height": 1, "rate": rate, "duration": 1e4}}
        for i, rate in enumerate(np.diff(flow.released_by(edges)) / np.diff(edges))
    ]
    ppm = georisk.effects_at(study, [(reach, 0, 1)])["value"]
    # Half die at a load of exp(25); a tenth more concentration would be 1.27 times that.
    assert np.sum(ppm**2.5 * np.diff(edges) / 60) == approx(np.exp(25), rel=0.3)


@pytest.mark.parametrize(("stability", "wind"), [("D", 5), ("F", 1.5)])
def test_a_falling_release_keeps_the_flammable_reach_of_its_worst_first_part(stability, wind):
    line = {"type": "pipe", "diameter": 0.1, "length": 1000, "isolation_time": 5, "height": 1}
    study = sites.one_effect("propane", line, {"model": "flash_fire"}, stability, wind)
    (whole,) = study["incidents"]
    study["incidents"] += [whole | {"id": str(end), "source": line | {"duration": end}} for end in (3, 10, 30, 100)]
    reach, *parts = georisk.effect_distances(study).query("threshold == 'LFL'")["distance_m"]
    assert reach == approx(max(parts), rel=0.15)


def test_a_short_jet_burns_no_larger_than_its_fuel_allows():
    def reach(mass):
        jet = {"type": "two_phase_hole", "diameter": 0.1, "height": 1, "inventory": mass}
        return sites.distance_to(sites.one_effect("propane", jet, {"model": "jet_fire"}), "1 % lethality")

    found = [reach(mass) for mass in (5, 50, 500, 50_000)]
    # As a fireball, 5 kg would be 10 m across.
    assert 5 < found[0] < 20
    assert all(less < more for less, more in pairwise(found))


def test_a_brief_fireball_harms_by_its_dose():
    study = sites.one_effect("propane", {"type": "instantaneous", "mass": 5}, {"model": "fireball"})
    found = georisk.effect_distances(study, ["35 kW/m2"]).set_index("threshold")["distance_m"]
    assert found["1 % lethality"] < 0.8 * found["35 kW/m2"]


@pytest.mark.parametrize(("inches", "barg", "dutch"), [(8, 40, 95), (18, 66, 240), (36, 66, 430), (48, 66, 540)])
def test_a_gas_pipelines_fire_lies_between_the_us_and_dutch_distances_or_a_little_beyond(inches, barg, dutch):
    line = {"type": "pipeline", "diameter": f"{inches} in", "length": "100 km", "pressure": f"{barg} barg"}
    found = sites.distance_to(sites.one_effect("natural gas", line, {"model": "crater_fire"}), "1 % lethality")
    assert 0.03153 * 25.4 * inches * np.sqrt(barg) < found < 1.3 * dutch


def test_a_crater_takes_momentum_and_draws_in_air():
    line = {"type": "pipeline", "diameter": 0.2, "length": 2e4, "pressure": "100 barg"}
    (buried,), (bare,) = (feeds_of(release("CO2", **line, buried=each), WEATHER) for each in (True, False))
    assert (buried.source.air, bare.source.air) == approx((1.22, 0), abs=0.01)
    assert buried.source.speed_up * (1 + buried.source.air) == approx(0.15 * bare.source.speed_up)


def test_a_jets_cloud_follows_its_bearing_and_a_gentle_one_the_wind():
    def risks(source, effect, metres):
        incident = {"id": "jet", "at": "tank", "frequency": 1e-4, "substance": "propane", "source": source}
        study = sites.study(incident | {"outcomes": [{"id": "fire", "effect": {"model": effect}}]})
        study["weather"] = {"wind_from": {"E": 0.6, "W": 0.4}, "classes": [sites.D5]}
        points = sites.points(east=(metres, 0), west=(-metres, 0), north=(0, metres))
        return sites.receptor_risks(sites.run(study | {"grid": {"cell_size": 50}}, receptors=points))

    fast = {"type": "two_phase_hole", "diameter": 0.1, "height": 1, "duration": 600}
    east = risks(fast | {"bearing": 90}, "flash_fire", 40)
    assert (east["east"] > 2e-5, east["west"], east["north"]) == (True, 0, 0)
    slow = risks(
        {"type": "jet", "phase": "gas", "rate": 20, "diameter": 2, "duration": 600, "bearing": 0}, "flash_fire", 40
    )
    assert slow["west"] > slow["east"] > slow["north"]
    anywhere = risks(fast | {"bearing": "any"}, "jet_fire", 40)
    assert anywhere["north"] == approx(anywhere["west"], rel=0.01)
    assert anywhere["north"] > 0


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"type": "vessel", "diameter": 0.01}, "needs its volume or its inventory"),
        (BULLET | {"wall": {"material": "wood"}}, "'wood' is no material"),
        (BULLET | {"pressure": 5}, "A bare number is Pa absolute"),
        (BULLET | {"temperature": 400}, "Give the pressure"),
        (BULLET | {"temperature": 200, "hole_height": 9}, "nothing flows out"),
        (BULLET | {"bearing": "east"}, "east"),
        ({"type": "pipe", "diameter": 0.1}, "feed has no end"),
        ({"type": "pipe", "diameter": 0.1, "length": 5, "duration": 9, "pressure": "0 barg"}, "nothing flows out"),
        ({"type": "pipe", "diameter": 0.1, "hole": 0.2}, "wider than the bore"),
        ({"type": "pipeline", "diameter": 0.1, "length": 1e4, "fed": True}, "feed has no end"),
    ],
)
def test_an_impossible_source_is_refused_with_its_remedy(source, message):
    assert message in sites.problems(sites.one_effect("propane", source, {"model": "flash_fire"}))


def test_the_source_command_needs_no_layers_and_writes_over_only_its_own_files(command, tmp_path):
    study = sites.one_effect("propane", BULLET, {"model": "jet_fire"})
    (first,) = study["incidents"]
    others = {"../burst": {"type": "instantaneous", "mass": 50}, "=room": BULLET | {"room": ROOM}}
    others |= {"endless": {"type": "continuous", "rate": 2}, "pool": {"type": "pool", "diameter": 5}}
    study["incidents"] += [first | {"id": name, "source": source} for name, source in others.items()]
    (path := tmp_path / "study.json").write_text(json.dumps(study))
    code, output, _ = command("source", path, "--json")
    vessel, burst, indoors, endless, _ = json.loads(output)
    assert (code, vessel["phase"], vessel["inventory_kg"], vessel["rained_out_kg"]) == (0, "liquid", 5000, approx(0))
    assert len(vessel["time_s"]) == len(vessel["rate_kg_s"]) == len(vessel["pressure_pa"])
    assert (vessel["pressure_pa"][0], vessel["duration_s"]) == approx((7.31e5, vessel["time_s"][-1]), rel=0.005)
    for row in (vessel, burst, indoors):
        assert np.trapezoid(row["rate_kg_s"], row["time_s"]) == approx(row["released_kg"], rel=1e-6)
    assert max(indoors["rate_kg_s"]) < max(indoors["into_room"]["rate_kg_s"])
    assert (endless["released_kg"], endless["duration_s"]) == (None, None)
    assert "at once" in command("source", path, "-o", tmp_path / "out")[1]
    assert len(list((tmp_path / "out").glob("*.png"))) == 3
    (tmp_path / "out" / "mine.png").touch()
    assert command("source", path, "--incident", "../burst", "-o", tmp_path / "out")[0] == 0
    assert {each.name for each in (tmp_path / "out").iterdir()} == {
        "mine.png",
        "sources.csv",
        "histories.csv",
        "sources.json",
    }
    assert "Did you mean 'endless'" in command("source", path, "--incident", "endles")[2]


def test_a_stopped_branch_cuts_the_history_short():
    study = sites.one_effect("hydrogen", BULLET | {"inventory": 100, "pressure": "200 barg"}, {"model": "jet_fire"})
    flow = history("hydrogen", **study["incidents"][0]["source"])
    study["incidents"][0]["outcomes"][0]["stopped_after"] = 4
    assert georisk.effect_distances(study)["rate_kg_s"].iloc[0] == approx(rate_at(flow, 2), rel=0.01)


def test_shutting_the_valves_of_a_boiling_pipeline_never_adds_to_its_release():
    line = {"type": "pipeline", "diameter": 0.42, "length": 2e5, "pressure": 16.4e5, "temperature": 309, "fed": True}
    masses = [release("ammonia", **line, duration=1800, isolation_time=each).mass for each in (27, 300, 900, None)]
    assert all(earlier <= later * (1 + 1e-3) for earlier, later in pairwise(masses))
