"""Radiation and blast as a study reaches them, against closed forms and brute force."""

import numpy as np
import pytest
import shapely
import sites
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from sites import distance_to, one_effect, values_at

from georisk.physics.explosion import tnt
from georisk.physics.explosion import vapour_cloud_blast as cloud
from georisk.physics.fire import pool_fire
from georisk.physics.fire.radiation import SolidFlame, hankinson_multipoint_flux, wall_view_factor

HEXANE = {"substances": {"hexane": {"heat_of_combustion": 4.5e7}}}
COLUMN = {"type": "instantaneous", "mass": "28 t"}
METHANE_JET = {"type": "gas_hole", "diameter": 0.025, "pressure": "60 bara", "height": 2, "duration": 60}


def by_facets(flame, point):
    """The view vector as a sum over small pieces of the flame's side, top and base."""
    angle, share = np.meshgrid((np.arange(240) + 0.5) / 240 * 2 * np.pi, (np.arange(240) + 0.5) / 240)
    rim = np.stack([flame.radius_x * np.cos(angle), flame.radius_y * np.sin(angle), 0 * angle], axis=-1)
    tangent = np.stack([-flame.radius_x * np.sin(angle), flame.radius_y * np.cos(angle), 0 * angle], axis=-1)
    share, axis, piece = share[..., None], np.array(flame.axis), 2 * np.pi / 240**2
    disc = np.array([0, 0, flame.radius_x * flame.radius_y]) * share
    total = np.zeros(3)
    for position, area in (
        (rim + share * axis, np.cross(tangent, axis)),
        (rim * share + axis, disc),
        (rim * share, -disc),
    ):
        ray = flame.base + position - point
        seen = np.maximum(-(ray * area).sum(axis=-1), 0) / (ray**2).sum(axis=-1) ** 2
        total += (seen[..., None] * ray).sum(axis=(0, 1)) * piece / np.pi
    return total


@given(st.floats(-60, 60), st.floats(-60, 60), st.floats(-10, 50))
def test_a_tilted_flames_view_factor_anywhere(x, y, z):
    flame = SolidFlame((2, 0, 1), (20, 0, 25), 12, 10)
    if flame.distance_to(np.array(x), y, z) > 6:
        expected = by_facets(flame, np.array([x, y, z]))
        assert flame.view_vector(np.array(x), y, z) == approx(expected, abs=0.025 * np.linalg.norm(expected))


def test_a_wall_fills_half_the_sky_up_close_and_shrinks_to_a_point():
    assert wall_view_factor(1e-3, 10, 20) == approx(np.sqrt(0.5), rel=1e-3)
    assert wall_view_factor(2000, 10, 20) == approx(200 / (np.pi * 2000**2), rel=1e-3)


def test_point_sources_radiate_their_power():
    sources = np.array([[0, 0, 0], [10, 0, 0.0]])
    flux = hankinson_multipoint_flux(sources, np.array([1e6, 1e6]), np.ones(2), 0, np.array([5.0]), np.array([12.0]), 0)
    assert flux == approx(2e6 / (4 * np.pi * 169) * 12 / 13)


def test_pool_fire_correlations_by_hand():
    # CCPS (1999), example 2.30: a 25 m dike burning at 0.0876 kg/m2/s has a flame 39.7 m high.
    assert pool_fire.burgess_burning_rate(43.7e6, 300e3, 2.5e3 * 65) == approx(0.0945, rel=1e-3)
    assert pool_fire.thomas_flame_length(25, 0.0876, 1.2) == approx(39.7, rel=0.01)
    assert pool_fire.mudan_smoky_emissive_power(25) == approx(26e3, rel=0.01)
    assert pool_fire.equilibrium_diameter(0.1 * 730, 0.0876) == approx(32.6, rel=0.005)
    own = (9.80665 * 0.1 * 20 / 1.8) ** (1 / 3)
    assert np.degrees(pool_fire.aga_tilt(20, 0.1, np.array([0.5, 4]) * own, 1.8)) == approx([0, 60])
    assert pool_fire.moorhouse_flame_length(20, 0.1, 1.2, 4 * own, 1.8) == approx(
        124 * 0.005950**0.254 * 4**-0.044, rel=1e-3
    )


def test_the_columns_fireball_by_each_geometry():
    effect = {"model": "fireball", "size": "pietersen", "radiant_fraction": 0.25}
    # The book takes 2810 Pa of water, and a surface flux 2 % lower through rounding.
    weather = {"temperature": 296.15, "relative_humidity": 0.994}
    printed = one_effect("hexane", COLUMN, effect | {"radiation": "ground_distance"}, **weather) | HEXANE
    assert distance_to(printed | {"method": {"receptor_height": 0}}, "75 kW/m2") == approx(134.8, rel=0.01)
    assert values_at(one_effect("hexane", COLUMN, effect, **weather) | HEXANE, (135, 0, 0)) == approx(37e3, rel=0.03)


def test_a_fireball_is_the_same_all_round_and_agrees_with_its_point_source():
    sphere = values_at(one_effect("propane", COLUMN, {"model": "fireball"}), (500, 0, 1), (-300, 400, 1))
    assert sphere[0] == approx(sphere[1])
    point = values_at(one_effect("propane", COLUMN, {"model": "fireball", "radiation": "point_source"}), (500, 0, 1))
    assert point == approx(sphere[0], rel=0.02)


def test_a_pool_fire_leans_downwind_and_its_models_meet_far_off():
    pool, effect = {"type": "pool", "diameter": 20}, {"model": "pool_fire", "radiant_fraction": 0.3}
    downwind, left, right, upwind = values_at(
        one_effect("hexane", pool, effect), (40, 0, 1), (0, 40, 1), (0, -40, 1), (-40, 0, 1)
    )
    assert downwind > left == approx(right)
    assert left > upwind
    solid, point = (
        values_at(one_effect("hexane", pool, effect | {"radiation": r}), (0, 600, 1))
        for r in ("solid_flame", "point_source")
    )
    assert solid == approx(point, rel=0.3)


def test_a_spill_burns_at_its_equilibrium_size_or_its_bunds():
    def flux(**source):
        return values_at(one_effect("gasoline", source, {"model": "pool_fire"}), (0, 50, 1))

    spill = {"type": "jet", "rate": 0.055 * np.pi * 100, "diameter": 0.1, "pressure": "1 barg"}
    assert flux(**spill) == approx(flux(type="pool", diameter=20))
    assert flux(bund_area=np.pi * 25, **spill) == approx(flux(type="pool", diameter=10))


def test_the_api_jet_fire_is_a_point_half_way_up_its_flame():
    source = {"type": "jet", "rate": 0.01, "diameter": 0.025, "direction": "vertical"}
    study = one_effect("methane", source, {"model": "jet_fire", "radiation": "api"}, relative_humidity=0)
    length = 15 / 0.095 * np.sqrt(28.97 / 16.04) * 0.025
    assert values_at(study, (0, 10, length / 2)) == approx(0.2 * 0.01 * 50.0e6 / (4 * np.pi * 100), rel=0.005)


def test_a_jet_with_a_bearing_does_not_turn_with_the_wind():
    study = one_effect("methane", METHANE_JET | {"bearing": 90}, {"model": "jet_fire"}) | {"grid": {"cell_size": 2}}
    people = sites.layer([shapely.box(18, -1, 20, 1)], people=[10])
    result = sites.run(study, receptors=sites.points(east=(20, 0), west=(-40, 0)), population=people)
    assert sites.receptor_risks(result) == approx({"east": 1e-4, "west": 0})
    assert result.fn_curve.to_numpy() == approx(np.array([[10, 1e-4]]), rel=1e-3)


@pytest.mark.parametrize(("curve", "metres"), [("kingery_bulmash", 239), ("kinney_graham", 184), ("crowl_louvar", 294)])
def test_the_columns_explosion_reaches_three_psi(curve, metres):
    effect = {"model": "tnt", "efficiency": 0.1, "tnt_energy": "4.6 MJ/kg", "curve": curve}
    assert distance_to(one_effect("hexane", COLUMN, effect) | HEXANE, "3 psi") == approx(metres, rel=0.005)


CURVES = [
    lambda r: tnt.kingery_bulmash_overpressure(r, 1000),
    lambda r: tnt.kinney_graham_overpressure(r, 1000),
    *(lambda r, s=s: cloud.van_den_berg_overpressure(r, 1e9, s) for s in (1, 3, 5.5, 7, 10)),
    *(lambda r, m=m: cloud.tang_baker_overpressure(r, 1e9, m) for m in (0.05, 0.2, 0.5, 1.6, 5.2)),
    lambda r: cloud.tang_baker_impulse(r, 1e9, 0.7),
    lambda r: tnt.kingery_bulmash_impulse(r + 10, 1000),
]


@pytest.mark.parametrize("curve", CURVES)
def test_blast_keeps_falling_beyond_every_table(curve):
    values = curve(np.geomspace(0.01, 1e5, 200))
    assert (np.diff(values) <= 1e-9 * values[1:]).all()
    assert values[-1] < 0.15 * values[-30]


def test_a_stronger_or_faster_flame_gives_more_pressure():
    distances = np.geomspace(1, 5000, 60)
    assert (np.diff([cloud.van_den_berg_overpressure(distances, 1e9, s) for s in range(1, 11)], axis=0) >= 0).all()
    assert (
        np.diff([cloud.tang_baker_overpressure(distances, 1e9, m) for m in (0.03, 0.19, 0.2, 0.35, 0.5)], axis=0) > 0
    ).all()


def test_a_blast_with_its_own_energy_needs_no_source_and_centres_on_its_offset():
    effect = {
        "model": "bst",
        "energy": "5 GJ",
        "confinement": "2.5D",
        "congestion": "high",
        "reactivity": "medium",
        "offset": 40,
    }
    ahead, beside = values_at(sites.study(sites.incident({"effect": effect})), (100, 0, 1), (40, 60, 1))
    assert ahead == approx(beside) == cloud.tang_baker_overpressure(60, 5e9, 1.0)


def test_a_vessel_burst_is_tnt_far_off_and_its_own_shock_close_to():
    source = {"type": "instantaneous", "mass": 1, "pressure": "50 barg", "volume": 10}
    sphere, cylinder = (
        values_at(one_effect("N2", source, {"model": "vessel_burst", "shape": s}), (0.1, 0, 1), (300, 0, 1))
        for s in ("sphere", "cylinder")
    )
    # Shock tables: a driver at 50 times the pressure gives Mach 2.13, a pressure ratio of 5.13.
    assert sphere[0] == cylinder[0] == approx(4.13 * 101_325, rel=0.04)
    assert sphere[1] == approx(tnt.kingery_bulmash_overpressure(300, 50e5 * 10 / 0.4 / 4.686e6), rel=0.03)
    assert cylinder[1] == approx(1.4 * sphere[1])


def test_a_bleve_outdoes_its_vapour_space_and_matches_johnsons_test():
    # Johnson et al. (1991), test 1R: 2 t of butane in 5.7 m3 burst at 15 barg, and gave about 6 kPa at 25 m and 1 kPa
    # at 100 m.
    source = {"type": "instantaneous", "mass": "2 t", "pressure": "15 barg", "volume": 5.7}
    bleve = values_at(one_effect("butane", source, {"model": "bleve_blast"}), (25, 0, 1), (100, 0, 1))
    assert (bleve > [6e3, 1e3]).all()
    assert (bleve < [5 * 6e3, 5 * 1e3]).all()
    assert (
        bleve
        > values_at(one_effect("butane", source, {"model": "vessel_burst", "volume": 1.3}), (25, 0, 1), (100, 0, 1))
    ).all()


@pytest.mark.parametrize("model", ["jet_fire", "dispersion"])
def test_a_raised_jet_lies_between_a_level_and_an_upright_one(model):
    def on_the_ground(**aim):
        return values_at(one_effect("methane", METHANE_JET | aim, {"model": model}), (30, 0, 1))[0]

    assert (
        on_the_ground()
        > on_the_ground(elevation=30)
        > on_the_ground(elevation=90)
        == on_the_ground(direction="vertical")
    )
