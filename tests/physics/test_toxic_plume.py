"""Discharge, the Gaussian plume and toxic probits, against books and other tools."""

import json

import numpy as np
import pytest
import sites
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import georisk
from georisk.harm.toxic import ToxicProbit, published_probit
from georisk.physics.dispersion import sigmas
from georisk.physics.dispersion.gaussian import pasquill_gifford_plume
from georisk.physics.release import discharge
from georisk.weather.stability import golder_class

CHLORINE_DENSITY = 0.071 * 101325 / (8.314462 * 288.15)


def test_discharge_examples_of_ccps_1999():
    assert discharge.bernoulli_liquid_rate(0.01, 120_935 - 101_325, 490, 0.63) == approx(0.2169115, rel=1e-3)
    molar_mass = 8.9 * 8.314462 * 298 / 501_000
    assert discharge.saint_venant_gas_rate(0.01, 501_000, 298, molar_mass, 1.15, 101_325, 0.85) == approx(
        0.090028, rel=1e-3
    )
    assert discharge.choked_pressure_ratio(1.32) == approx(0.5421, abs=1e-4)
    assert discharge.nfpa_fire_heat_input(650 * 0.3048**2, 0.3) == approx(614.3e3, rel=1e-3)


def test_a_head_of_liquid_gives_torricellis_speed():
    assert discharge.bernoulli_liquid_rate(0.1, 0, 1000, 1, head=5) == approx(1000 * np.pi / 400 * 9.903, rel=1e-4)


def test_a_gas_at_slight_pressure_flows_like_a_liquid():
    density = 0.029 * 101_325 / (8.314462 * 288)
    as_liquid = discharge.bernoulli_liquid_rate(0.01, 100, density, 1)
    assert discharge.saint_venant_gas_rate(0.01, 101_425, 288, 0.029, 1.4, 101_325) == approx(as_liquid, rel=1e-3)


@given(st.floats(1.02, 1.67))
def test_gas_flow_rises_with_pressure_without_a_jump_at_choking(ratio):
    rates = discharge.saint_venant_gas_rate(0.01, np.linspace(1.3e5, 3e5, 2000), 288, 0.029, ratio, 1e5)
    assert (np.diff(rates) > 0).all()
    assert (np.diff(rates) / rates[1:]).max() < 0.002


@pytest.mark.parametrize(
    ("function", "across", "up"),
    [
        (
            sigmas.briggs_rural_sigmas,
            [0.2639842, 0.1919885, 0.1319921, 0.09599424, 0.07199568, 0.04799712],
            [0.24, 0.144, 0.09598848, 0.07193529, 0.03598704, 0.01919309],
        ),
        (
            sigmas.briggs_urban_sigmas,
            [0.3839079, 0.3839079, 0.2639367, 0.1919539, 0.1319683, 0.1319683],
            [0.2881727, 0.2881727, 0.24, 0.1679698, 0.09591372, 0.09591372],
        ),
    ],
)
def test_briggs_sigmas_against_gasdispersion_jl(function, across, up):
    assert np.array([function(1.2, name) for name in "ABCDEF"]) == approx(np.array([across, up]).T, rel=1e-6)


def test_pasquill_gifford_sigmas_at_a_kilometre_against_turners_charts():
    charts = [(213, 450), (156, 110), (104, 61), (68, 31.5), (50.5, 21.5), (34, 14)]
    assert np.array([sigmas.pasquill_gifford_sigmas(1000.0, name) for name in "ABCDEF"]) == approx(
        np.array(charts), rel=0.08
    )


@pytest.mark.parametrize("name", sigmas.NAMED_SIGMAS)
@pytest.mark.parametrize("stability", "ABCDEF")
def test_a_plume_only_ever_widens(name, stability):
    assert (np.diff(sigmas.NAMED_SIGMAS[name](np.geomspace(0.01, 1e5, 400), stability)) > 0).all()


@pytest.mark.parametrize(
    ("stability", "speed", "expected"),
    [
        ("D", 5, [1.429383e-3, 7.191385e-5, 2.199405e-5, 1.894323e-6]),
        ("F", 1.5, [3.432233e-2, 1.562901e-3, 4.520834e-4, 4.060921e-5]),
    ],
)
def test_plume_against_pyeldqm(stability, speed, expected):
    document = sites.study(
        sites.chlorine_leak(1), weather={"classes": [sites.D5 | {"stability": stability, "wind_speed": speed}]}
    )
    ppm = georisk.effects_at(document, [(x, 0, 0) for x in (100, 500, 1000, 5000)])["value"]
    assert list(ppm * CHLORINE_DENSITY / 1e6) == approx(expected, rel=1e-3)


def test_plume_example_of_ccps_1999():
    sigma_y, sigma_z = 0.0674 * 500**0.9, 0.01122 * 500**1.4024 * np.exp(-0.054 * np.log(500) ** 2)
    assert pasquill_gifford_plume(0.1, 2, sigma_y, sigma_z, 0, 0) == approx(1.034673e-4, rel=1e-3)


@given(st.floats(0, 50), st.floats(2, 40), st.floats(2, 40))
def test_the_plume_carries_the_whole_release(height, sigma_y, sigma_z):
    y, z = np.linspace(-250, 250, 501), np.linspace(0, 300, 601)
    concentration = pasquill_gifford_plume(3, 4, sigma_y, sigma_z, y[:, None], z, height)
    assert 4 * np.trapezoid(np.trapezoid(concentration, z), y) == approx(3, rel=1e-4)


def test_lethal_concentrations():
    lees = ToxicProbit(-8.29, 0.92, 2, "ppm")
    assert lees.lethal_fraction(0.5, np.array([600, 3600]), 3) * 1e6 == approx([433.3, 176.9], rel=1e-3)
    for name, mg_m3 in {"chlorine": [206, 1116], "ammonia": [1697, 5428], "hydrogen sulfide": [290, 986]}.items():
        fraction = published_probit(name, "purple_book").lethal_fraction(np.array([0.01, 0.5]), 1800, 2.0)
        assert fraction * 2e6 == approx(mg_m3, rel=5e-3)


def distance(document, threshold="50 % lethality"):
    return sites.distance_to(document, threshold)


def test_one_probit_in_either_unit_gives_one_distance():
    in_mg = sites.LEES_CHLORINE | {"a": -8.29 - 0.92 * 2 * np.log(CHLORINE_DENSITY), "concentration": "mg/m3"}
    by_mass = distance(sites.study(sites.chlorine_leak(outcome={"harm": {"probit": in_mg}})))
    assert by_mass == approx(distance(sites.study(sites.chlorine_leak())), rel=1e-5)


def test_exposure_is_the_duration_up_to_the_cap():
    def lasting(minutes):
        return sites.study(sites.chlorine_leak(source={"type": "continuous", "rate": 3, "duration": f"{minutes} min"}))

    assert distance(lasting(10)) < distance(lasting(30)) == distance(lasting(300))


@pytest.mark.parametrize("level", ["433.3 ppm", f"{433.3 * CHLORINE_DENSITY} mg/m3", "0.04333 %"])
def test_a_zone_sized_by_the_effect(level):
    document = sites.study(sites.chlorine_leak(outcome=sites.circle({"effect": level})))
    assert distance(document, "zone (circle)") == approx(distance(document), rel=1e-3)


def test_a_raised_plume_is_sized_by_its_far_side():
    document = sites.study(sites.chlorine_leak(source={"type": "continuous", "rate": 3, "height": 15, "duration": 600}))
    reach = distance(document, "50 ppm")
    ppm = georisk.effects_at(document, [(reach * factor, 0, 1) for factor in (0.01, 0.9, 1, 1.1)])["value"]
    assert ppm[0] < 50 < ppm[1]
    assert ppm[2] == approx(50, rel=1e-4)
    assert ppm[3] < 50


def test_obukhov_lengths_fall_in_golders_classes():
    assert [golder_class(length, 0.1) for length in (-8, -15, -50, 1e4, 45, 14)] == list("ABCDEF")


def test_effects_at_points_need_no_layers_and_no_harm(tmp_path, command):
    leak = {"id": "vent", "substance": "gas x", "source": {"type": "continuous", "rate": 1}}
    leak["outcomes"] = [{"id": "plume", "effect": {"model": "gaussian_plume"}}]
    document = {"version": 1, "substances": {"gas x": {"molar_mass": 0.071}}, "weather": {"classes": [sites.D5]}}
    (tmp_path / "s.json").write_text(json.dumps(document | {"incidents": [leak]}))
    code, output, _ = command("effects", tmp_path / "s.json", "--at", "500,0,0", "--at", "-50,0,1", "--json")
    known = {"incident": "vent", "outcome": "plume", "weather": "D5", "quantity": "concentration_ppm"}
    assert code == 0
    assert json.loads(output) == [
        known | {"at": [500, 0, 0], "value": approx(71.91385 / CHLORINE_DENSITY, rel=1e-3)},
        known | {"at": [-50, 0, 1], "value": 0},
    ]
    code, output, messages = command("effects", tmp_path / "s.json", "--threshold", "20 ppm")
    assert code == 0
    assert "20 ppm" in output
    assert "no toxic probit for gas x" in messages
    assert command("effects", tmp_path / "s.json", "--at", "5,5")[0] == 2
    assert command("effects", tmp_path / "s.json", "--threshold", "3 psi")[0] == 2
