"""From effects to deaths: the Purple Book's rules, thresholds by name, shelter and escape."""

import json

import numpy as np
import pytest
import shapely
import sites
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.stats import norm
from sites import distance_to, one_effect, values_at

import georisk
from georisk.engine import polar
from georisk.findings import Findings
from georisk.footprints import Ellipse, Traced
from georisk.harm import evasion
from georisk.scenarios.expansion import for_each_consequence
from georisk.study.loading import load_study

SPHERE = {"type": "instantaneous", "mass": "5 t", "phase": "liquid"}
CHLORINE = {"type": "continuous", "rate": 5, "duration": 600}
SHELTERED = {"method": {}, "grid": {"cell_size": 50}}


def deaths_at(document, x, indoors):
    """Of 100 people x metres east, in a west wind."""
    people = sites.layer([shapely.Point(x, 0)], people=[100], indoor_day=[indoors], indoor_night=[indoors])
    document = (
        document
        | SHELTERED
        | {"weather": document["weather"] | {"wind_from": {"W": 1}}, "method": {"directions": "sector_centres"}}
    )
    result = sites.run(document, population=people, receptors=sites.points(here=(x, 0)))
    return result.summary["societal_risk"]["max_fatalities"], sites.receptor_risks(result)["here"] / 1e-4


def test_heat_lethality_at_twenty_seconds():
    fire = one_effect("LNG", {"type": "pool", "diameter": 30}, {"model": "pool_fire"})
    fluxes = values_at(fire, *((distance_to(fire, f"{share} % lethality"), 0, 1) for share in (1, 50)))
    assert fluxes == approx([9840, 19_460], rel=2e-3)


def test_heat_by_the_purple_book():
    ball = one_effect("propane", SPHERE, {"model": "fireball"})
    burnt = norm.cdf(-36.38 + 2.56 * np.log(values_at(ball, (110, 0, 1))[0] ** (4 / 3) * 0.45 * 5000 ** (1 / 3)) - 5)
    assert 0.02 < burnt < 0.5
    assert deaths_at(ball, 110, indoors=0) == approx((14 * burnt, burnt))
    assert deaths_at(ball, 110, indoors=1) == approx((0, burnt))
    for indoors in (0, 1):
        assert deaths_at(ball, 60, indoors) == approx((100, 1))


def test_nobody_survives_in_a_smoky_pool_fire():
    fire = one_effect("diesel", {"type": "pool", "diameter": 60}, {"model": "pool_fire"})
    assert values_at(fire, (10, 0, 1)) < 35e3
    assert deaths_at(fire, 10, indoors=1) == approx((100, 1))


def test_blast_by_the_purple_book_and_by_a_probit():
    blast = one_effect(None, None, {"model": "tnt", "tnt_mass": 1000, "offset": 30})
    inner, outer = distance_to(blast, "0.3 bar"), distance_to(blast, "0.1 bar")
    assert [deaths_at(blast, x, 1)[0] for x in (inner - 0.1, inner + 0.1, outer - 0.1, outer + 0.1)] == approx(
        [100, 2.5, 2.5, 0]
    )
    assert deaths_at(blast, inner + 0.1, 0) == (0, 0)
    lungs = one_effect(None, None, {"model": "tnt", "tnt_mass": 1000}, outcome={"harm": {"probit": "lung_eisenberg"}})
    assert distance_to(lungs, "50 % lethality") == approx(distance_to(lungs, "144.5 kPa"), rel=1e-3)


@pytest.mark.parametrize(
    ("substance", "source", "effect"),
    [
        ("LNG", {"type": "pool", "diameter": 20}, {"model": "pool_fire"}),
        ("methane", {"type": "jet", "rate": 10, "diameter": 0.05, "height": 1, "duration": 8}, {"model": "jet_fire"}),
        ("propane", SPHERE, {"model": "flash_fire"}),
        ("propane", {"type": "continuous", "rate": 20, "duration": 600}, {"model": "flash_fire", "radiation": True}),
        ("chlorine", SPHERE, {"model": "dispersion"}),
        ("chlorine", CHLORINE, {"model": "britter_mcquaid"}),
    ],
)
def test_risk_from_a_modelled_footprint_is_its_lethality_swept_round(substance, source, effect):
    document = one_effect(substance, source, effect)
    (lethality,) = for_each_consequence(load_study(document, Findings()), Findings(), lambda item: item.harm.lethality)
    reach = distance_to(document, "100 % lethality" if effect == {"model": "flash_fire"} else "1 % lethality")
    radii, angles = reach * np.linspace(0.0025, 2, 400), np.linspace(0, np.pi, 1441)
    swept = lethality(radii[:, None] * np.cos(angles), radii[:, None] * np.sin(angles))
    mean = np.trapezoid(np.where(swept >= 0.001, swept, 0), angles) / np.pi
    town = shapely.box(-3 * reach, -3 * reach, 3 * reach, 3 * reach)
    receptors = sites.layer(shapely.points(radii[20:160:20], 0), id=range(7))
    result = sites.run(
        document | {"grid": {"cell_size": reach / 5}},
        receptors=receptors,
        population=sites.layer([town], people=[town.area]),
    )
    assert result.receptors["individual_risk"].to_numpy() == approx(1e-4 * mean[20:160:20], rel=0.02)
    assert sites.expected_deaths(result) == approx(1e-4 * np.trapezoid(2 * np.pi * radii * mean, radii), rel=0.015)


@given(st.floats(20, 300), st.floats(20, 300), st.integers(-300, 300))
def test_a_traced_zone_has_the_arcs_of_its_shape(a, b, centre):
    (traced,) = Traced.where(lambda x, y: -(((x - centre) / a) ** 2) - (y / b) ** 2, -1)
    exact = Ellipse(1.0, a, b, centre)
    radii = np.linspace(0.5, exact.reach, 300)
    widths = [zone.tabulate(radii, polar.STEP).sum(axis=1) * polar.STEP for zone in (traced, exact)]
    assert np.abs(widths[0] - widths[1]) @ radii < 0.01 * widths[1] @ radii


@pytest.mark.parametrize(
    ("substance", "name", "written"),
    [
        ("chlorine", "ERPG-2", "3 ppm"),
        ("chlorine", "aegl-3 (10 min)", "50 ppm"),
        ("ammonia", "AEGL-2 60 min", "160 ppm"),
        ("ammonia", "IDLH", "300 ppm"),
        ("chlorine", "EPA endpoint", "0.0087 mg/L"),
        ("propane", "LFL", "2.1 %"),
        ("propane", "0.5 LFL", "1.05 %"),
        ("propane", "25 % LEL", "5250 ppm"),
    ],
)
def test_thresholds_by_name_size_zones(substance, name, written):
    document = one_effect(substance, CHLORINE, {"model": "gaussian_plume"}, outcome=sites.circle({"effect": name}))
    assert distance_to(document, "zone (circle)") == approx(distance_to(document, written), rel=1e-5)


def test_a_users_own_limit():
    document = one_effect("chlorine", CHLORINE, {"model": "gaussian_plume"})
    own = {"substances": {"chlorine": {"exposure_limits": {"EEGL": "4 ppm"}}}}
    assert distance_to(document | own, "EEGL") == distance_to(document, "4 ppm")
    with pytest.raises(georisk.InputError, match="chlorine has no limit 'EEGL'"):
        distance_to(document, "EEGL")


@given(st.floats(10, 3000), st.floats(0.1, 10), st.floats(1, 3.7))
def test_the_indoor_dose_against_a_rooms_mass_balance(passage, changes, n):
    def change(time, state):
        return changes / 3600 * ((time < passage) - state[0]), max(state[0], 0) ** n

    load = solve_ivp(change, (0, 1800), [0, 0], max_step=10, rtol=1e-7, atol=1e-16).y[1, -1]
    assert evasion.indoor_equivalent_exposure(passage, changes, n, 1800) == approx(load, rel=0.005)


def test_running_from_a_fire_against_its_integral():
    dose = 5 + quad(lambda t: (50 / (50 + 4 * t)) ** (8 / 3), 0, 15)[0]
    assert evasion.tno_escape_exposure(50, 20, 4, 5) == approx(dose)


def test_shelter_escape_and_evacuation_change_deaths_and_not_individual_risk():
    def with_harm(indoors, **harm):
        return deaths_at(
            one_effect("chlorine", CHLORINE, {"model": "gaussian_plume"}, outcome={"harm": harm}), 120, indoors
        )

    mg_m3 = values_at(one_effect("chlorine", CHLORINE, {"model": "gaussian_plume"}), (120, 0, 1))[0] * 2.9988

    def dying(seconds):
        return norm.cdf(-6.35 + 0.5 * np.log(mg_m3**2.75 * seconds / 60) - 5)

    staying, risk = with_harm(0)
    assert risk == approx(dying(600), rel=1e-3)
    assert with_harm(1, air_changes=2) == approx(
        (100 * dying(evasion.indoor_equivalent_exposure(600, 2, 2.75, 1800)), risk), rel=1e-3
    )
    assert with_harm(0, evacuation={"after": 60, "share": 0.8}) == approx((20 * risk + 80 * dying(60), risk), rel=1e-3)
    walking = 30 + 0.08 * 120 / np.sqrt(1.012) * np.sqrt(np.pi / (2 * 2.75)) / 1.5
    assert with_harm(0, escape={"speed": 1.5, "delay": 30}) == approx((100 * dying(walking), risk), rel=0.02)
    assert staying == approx(100 * risk)


def test_harm_that_cannot_apply_is_refused():
    assert "cannot apply to heat" in sites.problems(
        one_effect("propane", SPHERE, {"model": "fireball"}, outcome={"harm": {"air_changes": 1}})
    )
    toxic = {"harm": {"probit": sites.LEES_CHLORINE}}
    assert "is for toxic gas" in sites.problems(one_effect("propane", SPHERE, {"model": "fireball"}, outcome=toxic))


def test_effects_writes_a_table_a_plot_and_threat_zones(tmp_path, command, open_offline):
    study, folder = georisk.init(tmp_path, "column-modelled"), tmp_path / "out"
    chosen = ("--incident", "rupture", "--outcome", "flash-fire", "--wind-from", "W")
    assert command("effects", study, *chosen, "-o", folder)[0] == 0
    assert (folder / "effects.png").read_bytes().startswith(b"\x89PNG")
    zones = {
        f["properties"]["threshold"]: f for f in json.loads((folder / "threat_zones.geojson").read_text())["features"]
    }
    east, north = sites.on_ground(*shapely.get_coordinates(shapely.geometry.shape(zones["LFL"]["geometry"])).T)
    assert east.max() == approx(zones["LFL"]["properties"]["distance_m"], rel=1e-3)
    assert north.max() == approx(-north.min(), rel=1e-3)
    assert "rupture: flash-fire; weather F1.5; wind from W" in open_offline(folder / "threat_zones.html").inner_text(
        ".legend"
    )
    assert "Did you mean 'rupture'?" in command("effects", study, "--incident", "ruptur")[2]


def test_threat_zones_from_python_need_releases():
    document = one_effect("propane", SPHERE, {"model": "fireball"})
    zones = (
        georisk.threat_zones(document, ["20 kW/m2"], releases=sites.points(tank=(0, 0)))
        .set_index("threshold")
        .to_crs(32614)
    )
    assert zones.area["20 kW/m2"] == approx(np.pi * distance_to(document, "20 kW/m2") ** 2, rel=0.005)
    with pytest.raises(georisk.InputError, match="need a releases layer"):
        georisk.threat_zones(document)
