"""Protective systems, against IEC 61508-6, closed forms and a simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter
from pytest import approx

from georisk import InputError, ModelWarning, calculate
from georisk.frequency.protection import unavailability
from georisk.study.protection import Unavailability

YEARLY = {"test_interval": "8760 h", "repair_time": "8 h"}


def failed(**inputs):
    return calculate("unavailability", **inputs)["unavailability"]


@pytest.mark.parametrize(
    ("voting", "coverage", "beta", "printed"),
    [
        ("1oo1", 0, 0, [2.2e-4, 2.2e-3, 1.1e-2, 2.2e-2]),
        ("1oo1", 0.9, 0, [2.2e-5, 2.2e-4, 1.1e-3, 2.2e-3]),
        ("1oo2", 0, 0.02, [4.4e-6, 5.0e-5, 3.7e-4, 1.1e-3]),
        ("1oo2", 0.9, 0.1, [2.2e-6, 2.2e-5, 1.1e-4, 2.3e-4]),
        ("2oo3", 0, 0.02, [4.6e-6, 6.2e-5, 6.8e-4, 2.3e-3]),
        ("2oo3", 0.9, 0.1, [2.2e-6, 2.2e-5, 1.2e-4, 2.4e-4]),
    ],
)
def test_iec_table_b3_to_both_printed_digits(voting, coverage, beta, printed):
    system = YEARLY | {"voting": voting, "coverage": coverage, "common_cause": beta}
    found = [failed(failure_rate=f"{rate} /h", **system) for rate in (5e-8, 5e-7, 2.5e-6, 5e-6)]
    assert [float(f"{value:.1e}") for value in found] == printed


def test_each_term_of_the_iec_formulas():
    system = YEARLY | {"failure_rate": "1000 FIT", "coverage": 0.6, "restoration_time": "24 h"}
    channel, group = 0.4 * (4380 + 8) + 0.6 * 24, 0.4 * (2920 + 8) + 0.6 * 24
    assert failed(voting="2oo2", **system) == approx(2e-6 * channel)
    expected = 2 * (0.97 * 6e-7 + 0.9 * 4e-7) ** 2 * channel * group + 0.03 * 6e-7 * 24 + 0.1 * 4e-7 * 4388
    assert failed(voting="1OO2", common_cause="10 %", common_cause_detected="3 %", **system) == approx(expected)


def test_components_by_their_closed_forms():
    assert failed(failure_rate="0.01 /h", repair_time="25 h") == approx(25 / (100 + 25))
    assert failed(failure_rate=2, test_interval="1 year") == approx(1 - (1 - np.exp(-2)) / 2)
    assert failed(failure_rate="1e-15 /h", **YEARLY) == approx(1e-15 * 4388, rel=1e-9, abs=0)
    assert failed(failure_rate=0, **YEARLY) == 0


def test_a_tested_component_against_a_simulation():
    lives = np.random.default_rng(1).exponential(1000, 400_000)
    cycles = 700 + 10 + 100 * (lives < 700)
    found = failed(failure_rate="1e-3 /h", test_interval="700 h", test_duration="10 h", repair_time="100 h")
    assert found == approx(1 - np.minimum(lives, 700).sum() / cycles.sum(), rel=5e-3)


@given(st.floats(1e-9, 5e-6), st.floats(0, 1), st.floats(0, 0.2))
def test_architectures_keep_their_order(rate, coverage, beta):
    system = YEARLY | {"failure_rate": f"{rate} /h", "coverage": coverage}
    found = [failed(voting=voting, common_cause=beta, **system) for voting in ("1oo2", "2oo3", "1oo1", "2oo2")]
    assert found == sorted(found)
    assert failed(**system) == approx(found[2], rel=0.02)


def test_a_share_or_a_mapping():
    read = TypeAdapter(Unavailability).validate_python
    assert unavailability(read("1 %")) == 0.01
    assert unavailability(read({"failure_rate": 0.02, "test_interval": "6 months", "voting": "1oo1"})) == approx(0.005)


@pytest.mark.parametrize(("rate", "band"), [(0.3, "below SIL 1"), (0.021, "SIL 1"), (0.019, "SIL 2"), (1e-7, "SIL 4")])
def test_sil_band(rate, band):
    assert calculate("unavailability", failure_rate=f"{rate} /year", test_interval="1 year")["sil_band"] == band


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"failure_rate": 5, "test_interval": "1 year", "voting": "2oo2"}, "formulas hold up to about 0.1"),
        ({"failure_rate": 5e-7, "test_interval": "1 year"}, "write 5e-07 /h"),
        ({"failure_rate": 0.1, "test_interval": 8760}, "write 8760 h"),
        ({"failure_rate": 0.1, "repair_time": 8}, "write 8 h"),
    ],
)
def test_warning(inputs, message):
    with pytest.warns(ModelWarning, match=message):
        assert 0 < failed(**inputs) <= 1


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({}, "give a test_interval for a tested component"),
        ({"voting": "1oo1", "repair_time": "8 h"}, "Give a test_interval"),
        ({"coverage": 0.9, "test_interval": "1 year"}, "Give a repair_time"),
        ({"voting": "2oo3", **YEARLY}, "needs common_cause"),
        ({"common_cause": 0.1, **YEARLY}, "Give their voting"),
        ({"voting": "3oo4", **YEARLY}, "'2oo3'"),
        ({"voting": "1oo1", "test_duration": "1 h", **YEARLY}, "no test_duration"),
        ({"test_interval": 0}, "out of range"),
    ],
)
def test_refusal(inputs, message):
    with pytest.raises(InputError, match=message):
        failed(failure_rate=0.1, **inputs)
