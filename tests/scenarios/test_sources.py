"""Source terms as a study reaches them."""

import numpy as np
import pytest
import sites
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from releases import release

from georisk.physics.release import flashing, pools
from georisk.physics.release.discharge import saint_venant_gas_rate
from georisk.scenarios.source.gas_flow import expanded_speed, gas_flow
from georisk.substances import Catalogue

LNG = pools.Liquid(0.016, 422, 3480, 511e3, 111.7, 1030)
TOLUENE = pools.Liquid(0.092, 867, 1700, 413e3, 383.8, 4410)


@given(st.floats(1.02e5, 5e5))
def test_a_real_gas_at_low_pressure_flows_as_an_ideal_one(pressure):
    flow = gas_flow(Catalogue().find("nitrogen"), pressure, 300, 101_325)
    assert flow.flux * np.pi / 4 == approx(saint_venant_gas_rate(1, pressure, 300, 0.028013, 1.4, 101_325), rel=0.006)
    assert expanded_speed(Catalogue().find("nitrogen"), flow.flux, 300, 101_325) == approx(flow.speed, rel=0.02)


def test_two_phase_flow_lies_below_bernoullis_and_meets_it_when_nothing_boils():
    hole = {"diameter": 0.02, "pressure": "8 barg", "discharge_coefficient": 0.61}
    assert (
        release("propane", type="two_phase_hole", **hole).rate
        < 0.6 * release("propane", type="liquid_hole", **hole).rate
    )
    assert release("water", type="two_phase_hole", **hole).rate == approx(
        release("water", type="liquid_hole", **hole).rate
    )
    leung, fauske = (
        release("propane", type="two_phase_hole", diameter=0.02, method=m).rate for m in ("leung", "fauske")
    )
    assert leung < fauske < 1.3 * leung


def test_leungs_flux_matches_his_own_fit():
    omega = 10
    ratio = 0.6055 + 0.1356 * np.log(omega) - 0.0131 * np.log(omega) ** 2
    assert flashing.leung_mass_flux(1e6, 1e6, 500, omega, 1e5)[0] == approx(
        ratio * np.sqrt(1e6 * 500 / omega), rel=0.01
    )


def test_a_release_ends_with_its_inventory_or_its_duration():
    assert release("chlorine", type="continuous", rate=4, inventory="1 t", duration=600).duration == 250
    assert release("chlorine", type="continuous", rate=4, inventory="9 t", duration=600).mass == 2400
    vessel = {"type": "gas_hole", "diameter": 0.025, "pressure": "60 bara", "inventory": 450}
    assert 0.95 * 450 < release("methane", **vessel).mass <= 450
    stopped = release("methane", duration=60, **vessel)
    assert 0.5 * 60 * stopped.rate < stopped.mass < 0.8 * 60 * stopped.rate


@pytest.mark.parametrize(("pressure", "liquid"), [("6.8 bara", False), ("7.0 bara", True), ("20 bara", True)])
def test_a_jet_is_liquid_from_five_per_cent_below_saturation(pressure, liquid):
    assert release("ammonia", type="jet", rate=1, diameter=0.01, pressure=pressure).is_liquid is liquid


def test_a_relief_boils_at_its_set_pressure():
    relief = release("chlorine", type="fire_relief", wetted_area="650 ft2", environment_factor=0.3, pressure="6.3 bara")
    assert relief.rate == approx(2.39, rel=0.02)


@pytest.mark.parametrize(
    ("substance", "source", "effect", "message"),
    [
        ("propane", {"type": "instantaneous", "mass": -5}, {"model": "fireball"}, "-5 is out of range: a mass"),
        ("chlorine", {"type": "instantaneous", "mass": 500}, {"model": "fireball"}, "chlorine is not flammable"),
        ("chlorine", {"type": "continuous", "rate": 5}, {"model": "flash_fire"}, "chlorine is not flammable"),
        (
            "methane",
            {"type": "liquid_hole", "diameter": 0.01, "pressure": "5 barg"},
            {"model": "pool_fire"},
            "above its critical",
        ),
        (
            "ethane",
            {"type": "two_phase_hole", "diameter": 0.01, "temperature": 320},
            {"model": "jet_fire"},
            "above its critical",
        ),
        ("LNG", {"type": "pool", "diameter": 5, "temperature": 288}, {"model": "pool_fire"}, "above its critical"),
        ("methane", {"type": "continuous", "rate": 5}, {"model": "pool_fire"}, "needs a liquid"),
        ("methane", {"type": "continuous", "rate": 5}, {"model": "jet_fire"}, "needs a source with an opening"),
        ("methane", {"type": "continuous", "rate": 5}, {"model": "tnt"}, "the source has no end"),
        ("methane", {"type": "continuous", "rate": 5}, {"model": "britter_mcquaid"}, "lighter than air"),
        ("propane", {"type": "continuous", "rate": 5}, {"model": "dispersion"}, "For a flammable cloud use flash_fire"),
        ("CO2", {"type": "pool", "diameter": 5}, {"model": "dispersion"}, "cannot form a pool"),
        ("nitrogen", {"type": "instantaneous", "mass": 5}, {"model": "vessel_burst"}, "needs a pressure"),
    ],
)
def test_impossible_input_is_refused_by_name(substance, source, effect, message):
    assert message in sites.problems(sites.one_effect(substance, source, effect))


def test_a_cryogen_on_land_boils_as_the_ground_cools():
    history = pools.briscoe_shaw_pool(
        pools.Spill(1e6, 0, 111.7, "land", 10, fills=True), LNG, 0.1, 288, 101_325, 0, 100
    )
    conducted = 2 * 1.3 * (288 - 111.7) * np.sqrt(100 / (np.pi * 5.9e-7)) * np.pi * 25
    assert history.evaporated[-1] == approx(conducted / 511e3, rel=0.02)


def test_lng_on_water_settles_at_the_measured_boil_off():
    history = pools.briscoe_shaw_pool(pools.Spill(88.1 * 167, 167, 111.7, "water"), LNG, 6, 300, 101_325, 0, 3600)
    rate, _, diameter, _ = history.equivalent()
    assert history.evaporated[-1] == approx(88.1 * 167)
    assert (rate, diameter) == approx((88.1, 25.9), rel=0.2)


def test_toluene_evaporates_about_as_the_epa_formula_says():
    history = pools.briscoe_shaw_pool(
        pools.Spill(1e5, 0, 298, "land", 10, fills=True), TOLUENE, 3, 298, 101_325, 300, 600
    )
    pounds_a_minute = 0.284 * 3**0.78 * 92 ** (2 / 3) * (np.pi * 25 / 0.0929) * 28.4 / (82.05 * 298)
    assert 1 / 1.6 < history.equivalent()[0] / (pounds_a_minute * 0.4536 / 60) < 1.6


@given(
    st.floats(1, 1e6),
    st.sampled_from([0, 30, 1800]),
    st.sampled_from(["land", "water"]),
    st.floats(2, 60),
    st.sampled_from([LNG, TOLUENE]),
)
def test_a_pool_conserves_mass_and_stays_in_its_bund(mass, duration, surface, bund, liquid):
    history = pools.briscoe_shaw_pool(
        pools.Spill(mass, duration, 288, surface, bund), liquid, 3, 288, 101_325, 100, 3600
    )
    assert (np.diff(history.evaporated) >= 0).all()
    assert (history.evaporated <= mass * (np.minimum(history.time / duration, 1) if duration else 1) * (1 + 1e-9)).all()
    assert history.diameter.max() <= bund * (1 + 1e-9)
    rate, lasting, *_ = history.equivalent()
    assert rate * lasting == approx(history.evaporated[-1])
