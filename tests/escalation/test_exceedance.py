"""Curves and contours of loads, and buildings, against the models read point by point."""

import math

import numpy as np
import pytest
import shapely
from sites import chlorine_leak, distance_to, incident, layer, points, study, values_at, written

import georisk

BLAST = incident(
    {"effect": {"model": "tnt", "efficiency": 0.05}},
    substance="propane",
    source={"type": "instantaneous", "mass": "2 t"},
)
FIRE = incident({"effect": {"model": "pool_fire"}}, substance="hexane", source={"type": "pool", "diameter": 20})
ROSE = [0.1, 0.2, 0.3, 0.4]
WINDS = np.arange(0.05, 360, 0.1)


def run(folder, document, **layers):
    return georisk.run(written(folder, document | {"substances": {}}, **layers))


def offset_blast(offset):
    effect = {"model": "multi_energy", "energy": "20 GJ", "strength": 7, "offset": offset}
    return incident({"effect": effect})


@pytest.mark.parametrize("accident", [FIRE, chlorine_leak(), offset_blast(30), offset_blast(-30)])
def test_a_curve_against_every_wind(tmp_path, accident):
    document = study(accident, wind_from=ROSE, exceedance=True, substances={})
    curve = run(tmp_path, document, receptors=points(house=(40, 30))).tables["exceedance"]
    off_axis = np.radians(WINDS + 180) - math.atan2(40, 30)
    loads = values_at(document, *((50 * math.cos(a), 50 * math.sin(a), 1) for a in off_axis))
    weights = 1e-4 * np.array(ROSE)[((WINDS + 45) // 90 % 4).astype(int)] / 900
    assert len(curve) > 8
    for level, frequency in zip(curve["level"], curve["frequency"], strict=True):
        assert weights @ (loads >= level * 1.02) * 0.98 <= frequency <= weights @ (loads >= level * 0.98) * 1.02


def test_two_blasts_of_one_accident_count_once(tmp_path):
    twice = BLAST | {"outcomes": [BLAST["outcomes"][0] | {"also": [{"model": "tnt", "efficiency": 0.03}]}]}
    curve = run(tmp_path, study(twice, exceedance=True), receptors=points(house=(0, 80))).tables["exceedance"]
    assert curve["frequency"].tolist() == pytest.approx([1e-4] * len(curve))


def test_contours_are_those_of_the_accident_that_is_frequent_enough(tmp_path):
    large = BLAST | {"id": "large", "frequency": 2e-6, "source": {"type": "instantaneous", "mass": "50 t"}}
    settings = {"frequencies": [1e-2, 5e-5, 1e-6], "overpressure": ["7 kPa"]}
    result = run(tmp_path, study(BLAST, large, exceedance=settings))
    contours = result._layers["load_contours"].table
    assert contours["frequency"].tolist() == [5e-5, 1e-6]
    radii = [distance_to(study(accident), "7 kPa") for accident in (BLAST, large)]
    assert np.sqrt(contours["area_m2"] / np.pi).tolist() == pytest.approx(radii, rel=0.025)
    assert any("as often as 0.01 a year" in warning for warning in result.warnings)


def test_a_blast_in_congestion_is_centred_there(tmp_path):
    # The cloud fills 200 m2 to 5 m, at 3.5 MJ/m3, whenever the wind is from the west.
    outcome = {"id": "blast", "effect": {"model": "cloud_explosion"}}
    leak = incident(outcome, substance="propane", source={"type": "instantaneous", "mass": "20 t"})
    document = study(leak, wind_from={"W": 1}, exceedance={"overpressure": ["7 kPa"], "frequencies": [5e-5]})
    document["method"] = {"directions": "sector_centres"}
    congestion = layer([shapely.box(70, -5, 90, 5)], id=["rack"], height=[5], blast_strength=[7])
    result = run(tmp_path, document, congestion=congestion, receptors=points(house=(80, 100)))
    alone = study(incident({"effect": {"model": "multi_energy", "energy": "3.5 GJ", "strength": 7}}))
    (load,), curve = values_at(alone, (100, 0, 1)), result.tables["exceedance"]
    assert curve["frequency"].tolist() == pytest.approx([1e-4] * len(curve))
    assert load / 1.3 < curve["level"].max() <= load
    (area,) = result._layers["load_contours"].shapes
    assert (area.centroid.x, area.centroid.y) == pytest.approx((80, 0), abs=2)
    assert math.sqrt(area.area / math.pi) == pytest.approx(distance_to(alone, "7 kPa"), rel=0.03)


def test_buildings_in_a_blast(tmp_path):
    kinds = ["office", "Blast resistant", "shed"]
    shapes = [shapely.box(85, -5, 99, 5), shapely.Point(0, 85), shapely.Point(0, -85)]
    buildings = layer(shapes, id=kinds, type=kinds, occupants_day=[20, 2, 1], occupants_night=[0, 2, 1])
    types = {"shed": {"like": "portable", "blast_deaths": [["1 kPa", 0.5]]}}
    found = run(tmp_path, study(BLAST, building_types=types), buildings=buildings).tables["buildings"].set_index("id")
    (load,) = values_at(study(BLAST), (85, 0, 1))
    assert 13.8e3 < load < 20e3
    dead = 0.01 + 0.61 * (load - 10e3) / 20e3
    assert found["occupant_risk"].tolist() == pytest.approx([1e-4 * dead, 0, 0.5e-4], rel=0.01)
    assert found["expected_fatalities_per_year"]["office"] == pytest.approx(1e-4 * dead * 20 * 0.44, rel=0.01)
    assert found["expected_damage"].tolist() == pytest.approx([0.5e-4, 0, 1e-4])
    assert found["frequency_collapse"].tolist() == pytest.approx([0, 0, 1e-4])
    assert found["overpressure_pa"]["office"] == pytest.approx(load, rel=0.15)


def test_occupants_meet_a_tenth_of_a_gas_and_all_of_a_flame(tmp_path):
    document = study(chlorine_leak(), FIRE | {"id": "fire", "at": "pool"}, method={})
    spots = {"by the leak": (100, 0), "in the fire": (-5000, 5)}
    layers = {"releases": points(tank=(0, 0), pool=(-5000, 0)), "receptors": points(**spots)}
    result = run(tmp_path, document, buildings=points(**spots).assign(type="office", occupants=4), **layers)
    found, outside = result.tables["buildings"], result.receptors["individual_risk"]
    assert found["risk_toxic"][0] == pytest.approx(0.1 * outside[0], rel=0.05)
    assert found["risk_fire"].tolist() == pytest.approx([0, 1e-4], rel=0.01)


@pytest.mark.parametrize(
    ("columns", "changes", "words"),
    [
        ({"type": "ofice"}, {}, "Did you mean 'office'"),
        ({"occupants": -1}, {}, "out of range"),
        ({"occupants_day": 3}, {}, "only one of day and night"),
        ({}, {"building_types": {"hut": {"like": "hut"}}}, "is like itself"),
        ({}, {"building_types": {"hut": {"collapse": "1 kPa"}}}, "overpressures that rise"),
        ({}, {"building_types": {"hut": {"blast_deaths": [["9 kPa", 1], ["5 kPa", 1]]}}}, "in order"),
        ({}, {"exceedance": {"concentration": {"clorine": [3]}}}, "Did you mean 'chlorine'"),
        ({}, {"escalation": True}, "no equipment layer"),
    ],
)
def test_bad_input_is_refused(tmp_path, columns, changes, words):
    with pytest.raises(georisk.InputError, match=words):
        run(tmp_path, study(chlorine_leak(), **changes), buildings=points(hut=(50, 0)).assign(**columns))
