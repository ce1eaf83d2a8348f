"""The default models against field trials, other dispersion models, and the column case's box model."""

import numpy as np
import pytest
from sites import distance_to, one_effect, values_at

from georisk.validation import trials

DISPERSION = {"model": "dispersion"}
ON_THE_GROUND = {"method": {"receptor_height": 0}}


@pytest.fixture(scope="module")
def pairs(shared):
    return trials.all_pairs(shared / "data" / "trials")


def within_a_factor_of_two(found, low, high=None):
    return bool(((np.array(low) / 2 <= found) & (found <= 2 * np.array(low if high is None else high))).all())


@pytest.mark.parametrize(
    ("name", "count", "fac2", "variance"),
    [
        ("dense gas", 36, 0.8, 1.5),
        ("Prairie Grass", 125, 0.8, 1.6),
        ("pool fires", 345, 0.9, 1.25),
        ("jet fires", 41, 0.9, 1.25),
        ("fireballs", 2, 1, 1.25),
    ],
)
def test_scores(pairs, name, count, fac2, variance):
    scores = trials.scores(pairs[pairs["set"] == name])
    assert scores["n"] == count
    assert scores["FAC2"] >= fac2
    assert scores["VG"] <= variance
    assert 0.7 <= scores["MG"] <= 1.3


def test_the_command_prints_scores_and_draws(shared, command, tmp_path):
    code, output, _ = command("validate", shared / "data" / "trials", "--plot", tmp_path / "v.png")
    assert code == 0
    assert "Prairie Grass" in output
    assert "Phast" in output
    assert "gas blowdown" in output
    assert (tmp_path / "v.png").stat().st_size > 10_000
    assert command("validate", tmp_path)[0] == 2


@pytest.mark.parametrize(("stability", "wind"), [("D", 5.0), ("F", 1.5)])
def test_chlorine_distances_between_slab_and_degadis(peers, stability, wind):
    source = {"type": "pool", "diameter": 10, "rate": 5, "duration": 1800}
    study = one_effect("chlorine", source, DISPERSION, stability, wind) | ON_THE_GROUND
    theirs = np.array([peers[f"{tool}-Cl2-{stability}{wind}"][1]["distance_m"] for tool in ("SLAB", "DEG")])
    ours = np.array([distance_to(study, level) for level in ("1000 ppm", "100 ppm")])
    assert within_a_factor_of_two(ours, theirs.min(axis=0), theirs.max(axis=0))


def test_burro_8_distances_against_slab(peers):
    source = {"type": "pool", "diameter": 29.86, "rate": 116.93, "duration": 107}
    study = one_effect(
        "LNG",
        source,
        DISPERSION | {"averaging_time": 80},
        "E",
        1.94,
        wind_height=3,
        roughness=2e-4,
        temperature=290,
        relative_humidity=0.5,
    )
    assert within_a_factor_of_two(
        [distance_to(study, level) for level in ("5 %", "2.5 %")], peers["SLAB-Burro8"][1]["distance_m"]
    )


def test_slabs_ammonia_jet(peers):
    _, theirs = peers["SLAB-ammonia-jet"]
    source = {
        "type": "jet",
        "rate": 107.87,
        "diameter": 0.0945,
        "pressure": "11.8 bara",
        "temperature": 297,
        "duration": 381,
        "height": 1,
    }
    study = one_effect(
        "ammonia",
        source,
        DISPERSION | {"averaging_time": 10},
        "E",
        4.5,
        wind_height=2,
        roughness=0.003,
        temperature=306.2,
        relative_humidity=0.213,
    )
    # SLAB's figure is a mean over the cloud's section. In Desert Tortoise 4 its own peak is 1.4 to 1.8 times that.
    means = np.array(theirs["cv_vol_fraction"][:4])
    assert within_a_factor_of_two(values_at(study, *((x, 0, 1) for x in theirs["x_m"][:4])) / 1e6, means, 1.8 * means)


def test_slabs_upright_chlorine_jet(peers):
    _, theirs = peers["SLAB-chlorine-vertical"]
    source = {
        "type": "jet",
        "rate": 3.33,
        "diameter": 0.0127,
        "pressure": "7 bara",
        "duration": 300,
        "height": 1,
        "direction": "vertical",
        "rainout": "none",
    }
    study = one_effect(
        "chlorine", source, DISPERSION | {"averaging_time": 1}, "D", 1, temperature=276, relative_humidity=0.3
    )
    assert within_a_factor_of_two(
        values_at(study, *((x, 0, 1) for x in theirs["x_m"][1:])) / 1.4e6, theirs["cv_vol_fraction"][1:]
    )


def column(source, effect=DISPERSION):
    return one_effect("hexane", source, effect, "F", 1.5, temperature=293.15, relative_humidity=0.8) | ON_THE_GROUND


def test_ccps_table_8_16():
    source = {"type": "instantaneous", "mass": "28 t", "temperature": "130 degC"}
    found = [
        values_at(column(source, {"model": "flash_fire", "ignition_time": t}), (x, 0, 0))[0]
        for t, x in ((20, 30), (40, 60), (57, 85))
    ]
    assert within_a_factor_of_two(np.array(found) / 1e4, [2.2, 1.5, 1.2])
    assert within_a_factor_of_two(distance_to(column(source), "1.2 %"), 85 + 148)


def test_ccps_table_8_18():
    source = {"type": "continuous", "rate": 11, "temperature": "69 degC", "duration": 1800}
    # The book's model starts from a tenfold dilution.
    as_printed = column(source | {"dilution": 10})
    assert within_a_factor_of_two(
        values_at(as_printed, *((x, 0, 0) for x in (30, 60, 90, 106))) / 1e4, [2.4, 1.7, 1.4, 1.2]
    )
    assert within_a_factor_of_two([distance_to(study, "1.2 %") for study in (as_printed, column(source))], 106 + 56)
