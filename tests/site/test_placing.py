"""Items that a study adds, moves and removes."""

import json

import plants
import pytest
import shapely
import sites
from plants import SPHERE, TANK
from pytest import approx

import georisk

ITEMS = [SPHERE, TANK | {"shape": shapely.Point(100, 0).buffer(5)}]
FIRES = [sites.incident(sites.circle(30), id=name, at=name) for name in ("S1", "T1")]
STUDY = plants.study(generate_incidents=False, incidents=FIRES, escalation={"matrix": False, "in_risk": False})
HERE = dict(zip(("longitude", "latitude"), sites.on_earth([shapely.Point(-40, 70)])[0].coords[0], strict=True))


def positions(*patches):
    assessment = georisk.Assessment(STUDY, equipment=plants.equipment(*ITEMS))
    for patch in patches:
        assessment = assessment.changed({"equipment": patch})
    layer = assessment.result()._layers["equipment"].in_crs(4326)
    middles = shapely.get_coordinates(shapely.centroid(layer.geometry.values))
    return {name: approx(sites.on_ground(*middle), abs=0.01) for name, middle in zip(layer["id"], middles, strict=True)}


def test_moves_add_up_and_a_position_ends_them():
    moves = {"T1": {"move": {"east": "40 m", "north": -10}}}, {"T1": {"move": {"north": "100 ft"}}}
    assert positions(*moves) == {"S1": (0, 0), "T1": (140, 20.48)}
    assert positions(*moves, {"T1": {"move": None}})["T1"] == (100, 0)
    assert positions(*moves, {"T1": HERE}, moves[0])["T1"] == (0, 60)


def test_an_item_is_added_moved_removed_and_brought_back():
    new = {"N": HERE | {"type": "pressure_vessel", "substance": "butane", "inventory": "1 t"}}
    assert positions(new, {"N": {"move": {"east": 5}}})["N"] == (-35, 70)
    assert list(positions(new, {"N": {"remove": True}, "S1": {"remove": True}})) == ["T1"]
    assert list(positions({"S1": {"remove": True}}, {"S1": {"remove": False}})) == ["S1", "T1"]


def test_a_study_needs_no_layer_for_the_items_that_it_adds():
    added = georisk.run(plants.study(equipment={"S1": HERE | {key: SPHERE[key] for key in SPHERE if key != "id"}}))
    assert added.outcomes["frequency"].tolist() == approx(plants.run(SPHERE).outcomes["frequency"].tolist())


def test_files_that_extend_each_other_add_their_moves(tmp_path):
    plants.written(tmp_path, STUDY, *ITEMS)
    for name, base in (("a", "study"), ("b", "a")):
        patch = {"extends": f"{base}.yaml", "equipment": {"S1": {"move": {"north": 25}}, "T1": {"remove": True}}}
        (tmp_path / f"{name}.yaml").write_text(json.dumps(patch))
    result = georisk.run(tmp_path / "b.yaml")
    assert sites.on_ground(*result.summary["site"].values()) == approx((0, 50), abs=0.01)
    assert result.tables["incidents"]["incident"].tolist() == ["S1"]
    assert "These incidents are removed with their item: T1." in result.warnings


@pytest.mark.parametrize(
    ("patch", "words"),
    [
        ({"equipment": {"S11": {"remove": True}}}, r"the change \(equipment.S11\).*Did you mean 'S1'"),
        ({"equipment": {"S1": {"move": {"eest": 4}}}}, r"the change \(equipment.S1.move.*Did you mean 'east'"),
        ({"equipment": {"S1": {"move": {"east": "4 kg"}}}}, "4 kg"),
        ({"equipment": {"S1": {"move": "40 m"}}}, r"equipment.S1.move"),
        ({"equipment": {"N": {"longitude": 4}}}, "needs longitude and latitude"),
        ({"equipment": {"N": {"longitude": 38, "latitude": -96}}}, "latitude"),
        ({"equipment": {"S1": {"remove": True}, "T1": {"remove": True}}}, "no incidents"),
        ({"extends": "other.yaml"}, "Remove extends"),
        ([1], "not a mapping"),
    ],
)
def test_a_bad_change_is_refused(patch, words):
    with pytest.raises(georisk.InputError, match=words):
        georisk.Assessment(STUDY, equipment=plants.equipment(*ITEMS)).changed(patch)
