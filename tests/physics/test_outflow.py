"""Falling releases against closed forms, books and brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from releases import AIR, history, rate_at, release, time_to
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from georisk.physics.release.outflow import Outflow, fastest_first, side_by_side
from georisk.physics.release.room import well_mixed_room

GAS = 8.314462 / 0.028
BOTTLE = {"type": "vessel", "volume": 2, "pressure": 50e5, "temperature": 300, "diameter": 0.01}
BOTTLE |= {"discharge_coefficient": 1}


def choked_flux(pressure, temperature):
    return pressure * np.sqrt(1.4 / (GAS * temperature)) * (2 / 2.4) ** 3


def friction(diameter):
    return (2 * np.log10(3.7 * diameter / 4.6e-5)) ** -2


def test_a_gas_with_no_heat_from_its_wall_follows_the_closed_form():
    flow = history("ideal", **BOTTLE, wall={"thickness": 0})
    scale = 2 * 50e5 / (GAS * 300) / (choked_flux(50e5, 300) * np.pi / 4 * 0.01**2)
    times = np.array([10, 50, 150])
    assert np.interp(times, flow.time, flow.pressure) == approx(50e5 * (1 + 0.2 * times / scale) ** -7, rel=0.005)


def test_a_slow_leak_stays_at_its_walls_temperature():
    flow = history("ideal", **BOTTLE | {"diameter": 1e-4}, wall={"thickness": 0.5})
    scale = 2 * 50e5 / (GAS * 300) / (choked_flux(50e5, 300) * np.pi / 4 * 1e-8)
    assert [time_to(flow, 0.5), time_to(flow, 0.2)] == approx(scale * np.log([2, 5]), rel=0.04)


def test_a_tank_drains_by_torricellis_law():
    tank = {"volume": 100, "vessel_diameter": 4, "orientation": "vertical", "pressure": "0 barg"}
    flow, depth = history("water", type="vessel", diameter=0.05, **tank), 100 / (np.pi * 4)
    first = 0.61 * np.pi / 4 * 0.05**2 * 999 * np.sqrt(2 * 9.81 * depth)
    assert (flow.rate[0], flow.duration, flow.mass) == approx((first, 2 * 99_900 / first, 99_900), rel=0.003)
    assert rate_at(flow, flow.duration / 2) == approx(first / 2, rel=0.003)


def test_a_pad_of_gas_that_is_not_held_expands_by_boyles_law():
    drum = {"volume": 10, "inventory": 4995, "pressure": 8e5, "pressure_held": False, "liquid_head": 0}
    flow = history("water", type="vessel", diameter=0.02, **drum)
    assert np.interp(4995 / 2, flow.released, flow.pressure) == approx(8e5 * 5 / 7.5, rel=0.01)


def test_a_liquefied_gas_cools_and_turns_to_vapour_when_its_level_passes_the_hole():
    bullet = {"volume": 20, "inventory": 8000, "vessel_diameter": 2, "hole_height": 1, "wall": {"thickness": 0}}
    flow = history("propane", type="vessel", diameter=0.03, **bullet)
    # At 15 degC the liquid weighs 507.5 kg/m3, and its vapour 15.8 (NIST). The hole is halfway up.
    above = 8000 - 10 * 507.5 - 10 * 15.8
    before, after = (np.interp(share * above, flow.released, flow.vapour) for share in (0.8, 1.2))
    assert (before, after) == approx((0.32, 1), abs=0.02)
    assert np.interp(1.2 * above, flow.released, flow.rate) < flow.rate[0] / 5
    # The rest boils until it is at its boiling point: exp(-2.41 kJ/kg/K × 57 K / 390 kJ/kg) of it is left.
    assert 8000 - flow.mass == approx(5075 * np.exp(-2.41 * 57 / 390), rel=0.04)
    assert (np.diff(flow.pressure) <= 0).all()


def test_flashing_flow_falls_smoothly_from_liquid_flow_to_equilibrium(peers):
    tank = {"type": "vessel", "volume": 50, "diameter": 0.025, "temperature": 288.07, "liquid_head": 0}
    rates = [history("propane", **tank, nozzle_length=length, discharge_coefficient=1).rate[0] for length in (0, 0.1)]
    assert 0.85 * 12.4 < rates[0] < 12.4
    assert rates[1] == approx(peers["DIS-propane-satliq"][1]["mdot_kg_s"], rel=0.02)
    along = [history("propane", **tank, nozzle_length=length).rate[0] for length in np.geomspace(1e-4, 0.2, 40)]
    assert 0.9 < min(np.divide(along[1:], along[:-1])) <= max(np.divide(along[1:], along[:-1])) <= 1


@pytest.mark.parametrize("resistance", [0.3, 3, 30, 300])
def test_gas_flows_along_a_pipe_as_fanno_found(resistance):
    def excess(mach):
        squared = mach**2
        return (1 - squared) / (1.4 * squared) + 2.4 / 2.8 * np.log(2.4 * squared / (2 + 0.4 * squared)) - resistance

    mach = brentq(excess, 1e-3, 1)
    flux = 50e5 * np.sqrt(1.4 / (GAS * 300)) * mach * (1 + 0.2 * mach**2) ** -3
    pipe = {"diameter": 0.05, "feed_length": resistance * 0.05 / friction(0.05), "pressure": 50e5, "temperature": 300}
    assert release("ideal", type="pipe", duration=60, **pipe).rate == approx(flux * np.pi / 4 * 0.05**2, rel=0.02)


def test_a_liquid_flows_along_a_pipe_by_darcys_law_and_then_drains():
    flow = history("water", type="pipe", diameter=0.1, length=400, pressure="5 barg", isolation_time=60)
    rate = np.pi / 4 * 0.01 * np.sqrt(2 * 999 * 5e5 / (1 + friction(0.1) * 200 / 0.1))
    assert rate_at(flow, 30) == approx(rate, rel=0.01)
    assert flow.mass == approx(60 * rate + 999 * np.pi / 4 * 0.01 * 400, rel=0.005)


def test_a_pump_gives_no_more_than_its_curve_allows():
    pipe = {"type": "pipe", "diameter": 0.1, "pressure": "8 barg", "duration": 60}
    free = release("water", **pipe).rate
    rate = release("water", **pipe, pump_rate=20).rate
    # The head falls as a parabola from the rated flow to nothing at 1.5 times it. The line needs rate squared.
    assert (rate / free) ** 2 == approx((1.5**2 - (rate / 20) ** 2) / (1.5**2 - 1))
    assert release("water", **pipe, pump_rate=1000).rate == approx(free)


def test_a_gas_line_starts_as_a_centred_wave_and_then_follows_a_solution_by_finite_volumes():
    diameter, half, pressure, temperature, cells = 0.5, 20e3, 60e5, 288.15, 120
    flow = history("ideal", type="pipeline", diameter=diameter, length=2 * half, pressure=pressure)
    area, thermal = np.pi / 4 * diameter**2, GAS * temperature
    assert flow.rate[0] == approx(2 * area * pressure / thermal * np.sqrt(1.4 * thermal) * (2 / 2.4) ** 6, rel=0.02)
    edges = half * np.linspace(0, 1, cells + 1) ** 3
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)

    def fluxes(density):
        """Towards the break: choked there, and with friction balancing the pressure's slope elsewhere."""
        slope = np.diff(density**2) / np.diff(middles) * thermal * diameter / friction(diameter)
        return np.concatenate([[density[0] * np.sqrt(thermal)], slope / np.sqrt(np.abs(slope) + 1), [0]])

    times = [20, 60, 200, 400]
    start = np.full(cells, pressure / thermal)
    solved = solve_ivp(lambda _, rho: np.diff(fluxes(rho)) / widths, (0, 400), start, "BDF", times, rtol=1e-4)
    assert rate_at(flow, times) == approx([2 * area * fluxes(rho)[0] for rho in solved.y.T], rel=0.15)
    assert flow.released_by(np.array(times)) == approx(2 * area * widths @ (start[:, None] - solved.y), rel=0.15)
    assert flow.mass == approx(2 * half * area * (pressure - AIR.pressure) / thermal, rel=0.005)


def test_a_liquid_line_starts_at_joukowskys_rate_or_drains_faster():
    line = {"type": "pipeline", "diameter": 0.3, "length": 2e5, "duration": 600}
    # Sound travels in water at 1,470 m/s, which the rule of thumb understates by a fifth.
    assert history("water", **line, pressure="100 barg").rate[0] == approx(2 * 0.0707 * 100e5 / 1470, rel=0.25)
    assert history("water", **line, pressure="1 barg").rate[0] == approx(
        2 * 0.0707 * 999 * np.sqrt(2 * 9.81 * 0.3), 0.01
    )


def test_valves_leave_only_their_section_and_what_passed_before_they_shut():
    line = {"type": "pipeline", "diameter": 0.5, "length": 1e5, "pressure": 60e5, "valve_spacing": 4000}
    section = 4000 * np.pi / 4 * 0.25 * (60e5 - AIR.pressure) / (GAS * 288.15)
    masses = [history("ideal", **line, isolation_time=seconds).mass for seconds in (1, 60, 600)]
    assert masses[0] == approx(section, rel=0.01)
    assert masses[0] < masses[1] < masses[2] < history("ideal", **line).mass
    assert history("ideal", **line, isolation_time=600, check_valve_time=1).mass == approx(sum(masses[::2]) / 2, 0.005)


def test_a_room_fills_and_empties_exponentially():
    found = well_mixed_room(np.array([0, 600.0]), np.array([0, 6.0]), 2.0, 500, 1.0)
    highest = 0.005 / 1.005 * (1 - np.exp(-1.005 * 600 / 500))
    assert found.concentration.max() == approx(highest, rel=1e-6)
    assert np.interp(1600, found.time, found.rate) == approx(2 * highest * np.exp(-2), rel=0.01)
    assert found.vented[-1] == approx(6, rel=0.001)


@pytest.mark.parametrize("n", [1, 2, 2.75, 8])
def test_the_steady_rate_that_stands_for_an_exponential_fall(n):
    times = np.linspace(0, 12, 200)
    flow = Outflow(times, np.exp(-times), *np.ones((4, 200)))
    assert flow.equivalent_rate(n) == approx(np.exp(-1) if n == 1 else n ** (-1 / (n - 1)), rel=0.015)


@st.composite
def flows(draw):
    steps = draw(st.lists(st.tuples(st.floats(0.01, 1e3), st.floats(0.01, 1e3)), min_size=2, max_size=8))
    masses, rates = np.array(steps).T
    return Outflow.by_mass(np.cumsum(masses) - masses[0], np.sort(rates)[::-1], 1.0, 300.0, 1.0, 10.0)


@given(flows(), flows(), st.floats(0.01, 0.99))
def test_cutting_and_joining_keep_the_mass(one, other, share):
    both, time = one.mass + other.mass, share * one.duration
    assert (side_by_side([one, other]).mass, fastest_first([one, other]).mass) == approx((both, both))
    assert one.until(time).mass + one.since(time).mass == approx(one.mass)
    assert one.released_by(one.time_of(share * one.mass)) == approx(share * one.mass)
    assert one.blurred(time).mass == approx(one.mass)
