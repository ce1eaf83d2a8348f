"""Worked examples of NUREG-1805 and the Yellow Book, digitised charts, and other tools' figures."""

import numpy as np
import pandas as pd
import pytest
import sites
from pytest import approx
from sites import distance_to, one_effect, values_at

from georisk import calculate
from georisk.harm.physical import physical_probit
from georisk.physics.dispersion import britter_mcquaid as charts
from georisk.physics.explosion import tnt
from georisk.physics.explosion import vapour_cloud_blast as cloud
from georisk.physics.fire import fireball, pool_fire
from georisk.physics.fire.radiation import SolidFlame


def table(shared, name):
    return pd.read_csv(shared / "reference" / "correlations" / f"{name}.csv")


def test_nureg_solid_flame(worked):
    case = worked["NUREG-1805 5.11-1 solid flame"]
    diameter = np.sqrt(4 * case["pool_area_m2"] / np.pi)
    burning = pool_fire.babrauskas_burning_rate(case["burning_rate_inf_kg_m2_s"], case["k_beta_per_m"], diameter)
    power = burning * case["heat_of_combustion_J_kg"] * case["pool_area_m2"]
    height, surface = pool_fire.heskestad_flame_length(diameter, power), pool_fire.shokri_emissive_power(diameter)
    assert [power, height, surface] == approx(
        [case["heat_release_W"], case["flame_height_m"], case["sep_W_m2"]], rel=2e-3
    )
    effect = {
        "model": "pool_fire",
        "flame_length": "heskestad",
        "tilt": "none",
        "drag": False,
        "burning_rate": burning,
        "emissive_power": surface,
    }
    study = one_effect("fuel", {"type": "pool", "diameter": diameter}, effect, relative_humidity=0)
    study["substances"] = {"fuel": {"heat_of_combustion": case["heat_of_combustion_J_kg"]}}
    assert values_at(study, (case["distance_from_pool_edge_m"] + diameter / 2, 0, 0)) == approx(
        case["flux_W_m2"], rel=0.01
    )


def test_yellow_book_pool_fire(worked):
    case = worked["Yellow Book 6.6.3 benzene pool"]
    diameter, burning = case["pool_diameter_m"], case["burning_rate_kg_m2_s"]
    length = pool_fire.thomas_flame_length_in_wind(diameter, burning, case["air_density_kg_m3"], case["wind_m_s"])
    tilt = pool_fire.pritchard_tilt(diameter, case["wind_m_s"], case["air_kinematic_viscosity_m2_s"])
    clear, smoky = (
        pool_fire.yellow_book_emissive_power(
            diameter, length, burning, case["heat_of_combustion_J_kg"], case["radiant_fraction"], smoke
        )
        for smoke in (0, 0.8)
    )
    expected = [case[key] for key in ("flame_length_m", "tilt_deg", "sep_max_W_m2", "sep_W_m2")]
    assert [length, np.degrees(tilt), clear, smoky] == approx(expected, rel=2e-3)
    flame = SolidFlame((0, 0, 0), (length * np.sin(tilt), 0, length * np.cos(tilt)), diameter / 2, diameter / 2)
    facing, _, upward = flame.view_vector(np.array(case["distance_m"]), 0, 0)
    assert [-facing, upward] == approx([case["view_factor_vertical"], case["view_factor_horizontal"]], rel=0.01)
    assert smoky * np.hypot(facing, upward) * case["transmissivity"] == approx(case["flux_W_m2"], rel=0.01)


def test_yellow_book_fireball(worked):
    case = worked["Yellow Book 6.6.5 propane fireball"]
    diameter, duration, height = fireball.yellow_book_fireball(case["mass_kg"])
    share = fireball.roberts_radiant_fraction(case["burst_pressure_Pa"])
    heat = fireball.yellow_book_net_heat(
        case["heat_of_combustion_J_kg"], case["latent_heat_J_kg"], case["liquid_cp_J_kg_K"]
    )
    surface = fireball.hymes_surface_flux(share * heat * case["mass_kg"], diameter, duration)
    view = fireball.sphere_view_factor(diameter, np.hypot(height, case["distance_m"]))
    keys = ("radius_m", "duration_s", "centre_height_m", "radiant_fraction", "sep_W_m2", "view_factor")
    assert [diameter / 2, duration, height, share, surface, view] == approx([case[key] for key in keys], rel=3e-3)
    flux = surface * view * case["transmissivity"]
    assert flux == approx(case["flux_from_its_factors_W_m2"], rel=3e-3)
    assert flux == approx(case["flux_as_printed_W_m2"], rel=0.01)


@pytest.mark.parametrize("row", range(1, 8))
def test_yellow_book_multi_energy(worked, row):
    case = worked[f"Yellow Book 5.6 multi-energy row {row}"]
    found = calculate(
        "multi-energy",
        energy=case["energy_J"],
        strength=case["strength"],
        distance=case["distance_m"],
        air_pressure=case["ambient_Pa"],
    )
    # The book reads its own charts by eye, to one or two figures.
    assert [found["overpressure"], found["duration"]] == approx([case["overpressure_Pa"], case["duration_s"]], rel=0.1)
    assert found["impulse"] == approx(case["impulse_Pa_s"], rel=0.12)


def test_multi_energy_fits_follow_their_charts(shared):
    for (quantity, strength), points in table(shared, "tno_multi_energy_points").groupby(["quantity", "strength"]):
        log_x, log_y = np.log(points[["scaled_distance", "scaled_value"]].to_numpy()).T
        distance = np.exp(np.append(log_x, np.linspace(log_x[0], log_x[-1], 80)))
        model = cloud.van_den_berg_overpressure if quantity == "overpressure" else cloud.van_den_berg_duration
        scaled = model(distance, 1.0, strength, 1.0) * (1 if quantity == "overpressure" else 340)
        assert scaled == approx(np.exp(np.interp(np.log(distance), log_x, log_y)), rel=0.07)


def test_baker_strehlow_tang_fits_follow_their_charts(shared):
    for (quantity, mach), points in table(shared, "bst_curves").groupby(["quantity", "flame_mach"]):
        model = cloud.tang_baker_overpressure if quantity == "overpressure" else cloud.tang_baker_impulse
        scaled = model(points["scaled_distance"].to_numpy(), 0.5, mach, 1.0) * (
            1 if quantity == "overpressure" else 340
        )
        misses = np.abs(scaled / points["scaled_value"].to_numpy() - 1)
        assert np.median(misses) < 0.05
        # The fastest flames' curves drop almost straight down from their plateaus.
        assert misses.max() < (0.2 if mach >= 4 else 0.1)
    for row in table(shared, "bst_flame_speed").itertuples():
        assert cloud.pierorazio_flame_mach(row.confinement, row.congestion, row.reactivity) == row.flame_mach


def test_kingery_bulmash_against_swisdaks_table(shared):
    models = {
        "incident_pressure": tnt.kingery_bulmash_overpressure,
        "incident_impulse": tnt.kingery_bulmash_impulse,
        "positive_phase_duration": tnt.kingery_bulmash_duration,
    }
    for row in table(shared, "kingery_bulmash_swisdak").query("quantity in @models").itertuples():
        z = np.geomspace(row.z_from_m_per_kg13, row.z_to_m_per_kg13, 7)[1:-1]
        expected = np.exp(np.polyval([getattr(row, key) for key in "GFEDCBA"], np.log(z))) * row.factor_to_si
        assert models[row.quantity](10 * z, 1000) == approx(expected * 10**row.times_cube_root_mass)


def test_blast_against_hyram(peers):
    given, expected = peers["TNT-curve"]
    assert tnt.kingery_bulmash_overpressure(np.array(given["Z_m_kg13"]), 1) / 1000 == approx(
        expected["overpressure_kPa"], rel=0.1
    )
    for mach in ("0.35", "0.7", "1.0", "5.2"):
        given, expected = peers[f"BST-Mf{mach}"]
        distances = np.array(given["R_scaled"]) * np.cbrt(2e9 / 101_325)
        study = one_effect(None, None, {"model": "bst", "energy": 1e9, "flame_mach": given["Mf"]})
        assert values_at(study, *((r, 0, 1) for r in distances)) / 101_325 == approx(expected["P_over_P0"], rel=0.15)
        impulse = cloud.tang_baker_impulse(distances, 1e9, given["Mf"]) * 340 / np.cbrt(2e9 * 101_325**2)
        assert impulse == approx(expected["I_scaled"], rel=0.15)


@pytest.mark.parametrize(
    ("name", "flow", "tolerance"),
    [
        ("DIS-methane-60bar", "gas", 0.05),
        ("DIS-hydrogen-350bar", "gas", 0.05),
        ("DIS-propane-5bar", "gas", 0.02),
        ("DIS-propane-satliq", "two_phase", 0.05),
    ],
)
def test_discharge_against_hyram(peers, name, flow, tolerance):
    given, expected = peers[name]
    hole = {
        "diameter": given["d_m"],
        "pressure": given["P_abs_Pa"],
        "temperature": given["T_K"],
        "discharge_coefficient": given["Cd"],
    }
    assert calculate("discharge", substance=given["species"].split()[0], flow=flow, **hole)["rate"] == approx(
        expected["mdot_kg_s"], rel=tolerance
    )


def test_blowdown_against_hyram(peers):
    given, expected = peers["DIS-methane-blowdown"]
    found = calculate(
        "blowdown",
        substance="methane",
        volume=given["V_m3"],
        diameter=given["d_m"],
        pressure=given["P_abs_Pa"],
        times=given["t_s"],
    )
    assert [found[f"rate_at_{time}_s"] for time in given["t_s"]] == approx(expected["mdot_kg_s"], rel=0.05)
    assert found["time_to_empty"] == approx(expected["time_to_empty_s"], rel=0.2)


def flame_length(study):
    model = sites.georisk.effect_distances(study)["model"][0]
    return float(model.split("flame ")[1].split(" m long")[0])


@pytest.mark.parametrize("name", ["JET-methane-90deg", "JET-methane-0deg", "JET-propane-90deg", "JET-hydrogen-0deg"])
def test_jet_fires_against_hyram(peers, name):
    given, expected = peers[name]
    direction = "vertical" if given["angle_from_horizontal_deg"] else "horizontal"
    source = {"type": "gas_hole", "diameter": given["d_m"], "pressure": given["P_abs_Pa"], "direction": direction}
    study = one_effect(
        given["species"], source, {"model": "jet_fire", "radiant_fraction": expected["radiant_fraction"]}, wind=0.1
    )
    assert flame_length(study) == approx(expected["visible_length_m"], rel=0.3)
    far = [(x, across, up) for x, up, across in given["points_x_yUp_z"][2:]]
    assert values_at(study, *far) == approx(expected["flux_W_m2"][2:], rel=0.2)


def test_hydrogen_flame_lengths_against_ekoto(peers):
    given, expected = peers["JET-Ekoto-measured"]
    for diameter, bar, kelvin, length in zip(
        given["d_m"], given["P_gauge_bar"], given["T_K"], expected["flame_length_m"], strict=True
    ):
        source = {"type": "gas_hole", "diameter": diameter, "pressure": f"{bar} barg", "temperature": kelvin}
        assert flame_length(one_effect("hydrogen", source, {"model": "jet_fire"})) == approx(length, rel=0.3)


def test_transmissivity_and_fireball_size_against_peers(peers):
    given, expected = peers["RAD-transmissivity"]
    assert [calculate("transmissivity", path=path)["transmissivity"] for path in given["path_m"]] == approx(
        expected["tau"], rel=0.1
    )
    given, expected = peers["BLEVE-100t"]
    diameter = calculate("fireball", substance="propane", mass=given["mass_kg"])["diameter"]
    assert diameter == approx(expected["diameter_m"], rel=0.01)
    assert fireball.yellow_book_fireball(given["mass_kg"]).duration == approx(expected["duration_s"], rel=1e-3)
    slant = np.hypot(given["distance_m"], diameter / 2)
    assert fireball.sphere_view_factor(diameter, slant) * given["distance_m"] / slant == approx(
        expected["view_factor"], rel=1e-3
    )


def test_probits_against_hyram(peers):
    given, expected = peers["PRO-thermal"]
    for theirs, ours in {
        "eise": "burns_eisenberg",
        "tsao": "burns_purple_book",
        "tno": "burns_tno_clothed",
        "lees": "burns_lees",
    }.items():
        found = physical_probit(ours, heat=True).of_heat(np.array(given["flux_W_m2"]), given["t_s"])
        # HyRAM rounds Eisenberg's constant to -38.48.
        assert found == approx(expected[theirs], rel=0.012 if theirs == "eise" else 1e-4, abs=0)
    given, expected = peers["PRO-blast"]
    for theirs, ours in {
        "leis": "lung_eisenberg",
        "lhse": "blast_hse",
        "head": "head_impact_tno",
        "coll": "collapse_tno",
    }.items():
        found = physical_probit(ours, heat=False).of_blast(np.array(given["P_Pa"]), given["impulse_Pa_s"])
        assert found == approx(expected[theirs], rel=1e-5, abs=0)


@pytest.mark.parametrize("release", ["plume", "puff"])
def test_britter_mcquaid_curves(peers, release):
    given, expected = peers[f"BM-{release}-curves"]
    for alpha, betas in zip(given["alpha"], expected["beta"], strict=True):
        ratios, found = charts.britter_mcquaid_curves(release, alpha)
        assert list(ratios) == given["C_over_C0"]
        assert found == approx(betas, abs=0.03)


def test_britter_mcquaid_lng_example(peers):
    given, expected = peers["BM-plume-LNG"]
    source = {"type": "continuous", "rate": given["mdot_kg_s"], "temperature": given["T_release_K"]}
    study = one_effect(
        "methane", source, {"model": "britter_mcquaid"}, wind=given["u10_m_s"], temperature=given["T_amb_K"]
    )
    assert distance_to(study, f"{expected['vol_fraction'][1] * 100} %") == approx(367, rel=0.05)
    assert values_at(study, *((x, 0, 0) for x in given["x_m"])) / 1e6 == approx(expected["vol_fraction"], rel=0.15)
