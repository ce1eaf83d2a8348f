"""Ignition from the map and explosions in congestion, against turning the cloud by hand with shapely."""

from functools import cache

import numpy as np
import pytest
import shapely
import sites
from pytest import approx
from scipy.optimize import brentq

import georisk
from georisk.findings import Findings
from georisk.physics.explosion.vapour_cloud_blast import van_den_berg_overpressure
from georisk.scenarios.expansion import for_each_consequence
from georisk.scenarios.modelled import modelled
from georisk.study.loading import load_study

ROSE = np.array([0.05, 0.1, 0.2, 0.05, 0.1, 0.15, 0.3, 0.05])
WINDS = np.arange(0.5, 360)
SHARES = ROSE[((WINDS + 22.5) // 45).astype(int) % 8] / 45
SOURCES = {
    "plume": {"type": "continuous", "rate": 60, "duration": 300},
    "puff": {"type": "instantaneous", "mass": 8000, "phase": "liquid"},
}
BOILER, YARD, ROAD = shapely.Point(40, 30), shapely.box(-90, 20, -30, 70), shapely.LineString([(-500, -60), (500, -45)])
TOWN, OFFICE = shapely.box(90, -30, 200, 90), shapely.box(-20, 100, 20, 130)
UNIT, FENCE = shapely.box(-15, 40, 35, 80), shapely.box(-400, -70, 85, 400)
RECEPTORS = {"in the unit": (10, 60), "beside it": (45, 95), "town": (120, 20), "south": (0, -80)}


def study(kind, **method):
    lit = {"question": "explosion", "probability": 0.4, "then": "explosion", "else": "flash"}
    leak = sites.incident(
        {"id": "flash", "effect": {"model": "flash_fire"}},
        {"id": "explosion", "effect": {"model": "cloud_explosion"}},
        substance="propane",
        source=SOURCES[kind],
        event_tree={"probability": "delayed_ignition", "then": lit, "else": "none"},
    )
    weather = {"wind_from": ROSE.tolist(), "classes": [sites.D5 | {"wind_speed": 3, "period": "day"}]}
    return sites.study(leak, substances={}, weather=weather, method=method, grid={"cell_size": 4})


def run(folder, document):
    ignition = sites.layer(
        [BOILER, YARD, ROAD],
        type=["boiler", None, "road"],
        probability_per_minute=[None, 0.7, None],
        presence=[0.6, None, None],
        vehicles_per_hour=[None, None, 300],
        speed_kmh=[None, None, 60],
    )
    layers = {
        "ignition": ignition,
        "congestion": sites.layer([UNIT], height_m=[6], blast_strength=[7]),
        "population": sites.layer([TOWN, OFFICE], people=[200, 40], indoor_day=[0.9, 0.9]),
        "boundary": sites.layer([FENCE]),
        "receptors": sites.points(**RECEPTORS),
    }
    return georisk.run(sites.written(folder, document, **layers))


@cache
def cloud_of(kind):
    loaded = load_study(study(kind), Findings())
    return next(for_each_consequence(loaded, Findings(), lambda item: (modelled(item, False).cloud, item)))


def turned(zone, wind_from):
    return shapely.affinity.rotate(shapely.make_valid(zone.geometry), 270 - wind_from, (0, 0))


def chances(cloud, wind_from, on_site_only=False):
    """Of ignition in each stage."""
    rate = -np.log1p(-np.array([0.45, 0.7, 0.4, 0.01])) / 60
    boiler, others, unlit = 0.0, 0.0, [1.0]
    road = ROAD & FENCE if on_site_only else ROAD
    for stage in cloud.stages:
        for zone, seconds in stage.exposures:
            ground = turned(zone, wind_from)
            boiler += seconds * rate[0] * ground.contains(BOILER)
            others += seconds * rate[1] * (ground & YARD).area / YARD.area
            others += seconds * rate[2] * (ground & road).length * 300 / 60_000
            people = 200 * (ground & TOWN).area / TOWN.area + 40 * (ground & OFFICE).area / OFFICE.area
            others += seconds * rate[3] * people * (not on_site_only)
        unlit.append((1 - 0.6 * (1 - np.exp(-boiler))) * np.exp(-others))
    return -np.diff(unlit)


def blast(ground, stage, overpressure):
    energy = min((ground & UNIT).area * 6 * 3.5e6, stage.energy)
    if energy < 1e6:
        return shapely.Polygon()
    return UNIT.centroid.buffer(brentq(lambda r: van_den_berg_overpressure(r, energy, 7) - overpressure, 0.01, 1e4), 32)


def by_hand(cloud, chances_in):
    """Risk at the receptors, expected deaths, and how often the cloud is lit and explodes."""
    risk, deaths, lit, explodes = np.zeros(len(RECEPTORS)), 0.0, 0.0, 0.0
    for wind_from, share in zip(WINDS, SHARES, strict=True):
        for stage, chance in zip(cloud.stages, chances_in(wind_from), strict=True):
            if (frequency := 1e-4 * share * chance) < 1e-14:
                continue
            ground = turned(stage.zone, wind_from)
            fatal, damaged = (ground | blast(ground, stage, level) for level in (30e3, 10e3))
            for part, dead, hurt in ((0.6, ground, ground), (0.4, fatal, damaged)):
                risk += frequency * part * shapely.contains_xy(dead, *np.array(list(RECEPTORS.values())).T)
                for place, people in ((TOWN, 200), (OFFICE, 40)):
                    killed = (dead & place).area + 0.9 * 0.025 * ((hurt - dead) & place).area
                    deaths += frequency * part * people * killed / place.area
            lit, explodes = lit + frequency, explodes + 0.4 * frequency * ground.intersects(UNIT)
    return risk, deaths, lit, explodes


@pytest.mark.parametrize("kind", SOURCES)
def test_a_stages_zone_is_where_the_cloud_is_flammable(kind):
    cloud, consequence = cloud_of(kind)
    drifts = consequence.setting.clouds.of(consequence.release, consequence.weather)
    assert len(cloud.stages) >= 3
    for stage in cloud.stages:
        x, y = np.random.default_rng(0).uniform(-1.1, 1.1, (2, 20_000)) * stage.zone.reach
        level = sum(drift.cloud().concentration(x, y, 0.0, 0 * x + stage.time) for drift in drifts)
        flammable = level >= consequence.substance["lfl"]
        assert (flammable != (stage.zone.lethality(x, y) > 0)).sum() < 0.02 * flammable.sum()


@pytest.mark.parametrize("kind", SOURCES)
def test_ignition_from_the_map(kind, tmp_path):
    cloud, result = cloud_of(kind)[0], run(tmp_path, study(kind))
    risk, deaths, lit, explodes = by_hand(cloud, lambda wind_from: chances(cloud, wind_from))
    frequency = result.outcomes.set_index("outcome")["frequency"]
    assert 0.1e-4 < lit < 0.99e-4
    assert (frequency.sum(), frequency["explosion"]) == approx((lit, explodes), rel=0.03)
    assert sites.expected_deaths(result) == approx(deaths, rel=0.03)
    assert result.receptors["individual_risk"].to_numpy() == approx(risk, rel=0.04)
    row, column = (~result.transform * (result.receptors.geometry.x, result.receptors.geometry.y))[::-1]
    assert result.individual_risk[row.astype(int), column.astype(int)] == approx(risk, rel=0.15)
    assert result._layers["population"].table["expected_fatalities_per_year"].sum() == approx(deaths, rel=0.04)


def test_the_free_field_rule(tmp_path):
    cloud = cloud_of("plume")[0]

    def free_field(wind_from):
        found = chances(cloud, wind_from, on_site_only=True)
        zones = (zone for stage in cloud.stages for zone, _ in stage.exposures)
        found[cloud.largest] += (1 - found.sum()) * any(not FENCE.covers(turned(zone, wind_from)) for zone in zones)
        return found

    risk, deaths, *_ = by_hand(cloud, free_field)
    result = run(tmp_path, study("plume", ignition="free_field"))
    assert result.receptors["individual_risk"].to_numpy() == approx(risk, rel=0.04)
    assert sites.expected_deaths(result) == approx(deaths, rel=0.03)
    mixed = run(tmp_path, study("plume", ignition={"individual": "free_field", "societal": "map"}))
    assert sites.receptor_risks(mixed) == approx(sites.receptor_risks(result))
    assert sites.expected_deaths(mixed) == approx(sites.expected_deaths(run(tmp_path, study("plume"))))


def test_ignition_towards_people(tmp_path):
    cloud = cloud_of("plume")[0]
    zones = [zone for stage in cloud.stages for zone, _ in stage.exposures]
    reaches = np.array([any(turned(zone, wind).intersects(TOWN | OFFICE) for zone in zones) for wind in WINDS])
    result = run(tmp_path, study("plume", ignition="towards_people"))
    assert result.outcomes["frequency"].sum() == approx(1e-4 * SHARES @ np.where(reaches, 0.75, 0.1), rel=0.05)


@pytest.mark.parametrize(
    ("name", "columns", "words"),
    [
        ("ignition", {"type": ["boilr"]}, "Did you mean 'boiler'?"),
        ("ignition", {"id": ["x"]}, "give its type"),
        ("ignition", {"type": ["road"], "vehicles_per_hour": [10], "speed": [9]}, "must be drawn as a line"),
        ("ignition", {"probability_per_minute": [45]}, "For a percentage write 45 %"),
        ("congestion", {"height": [5]}, "it has no blast_strength"),
        ("congestion", {"height": [5], "blast_strength": [11]}, "at most 10"),
        ("boundary", {}, "needs a congestion layer"),
    ],
)
def test_faults_in_the_layers(name, columns, words, tmp_path):
    path = sites.written(tmp_path, study("plume"), **{name: sites.layer([UNIT], **columns)})
    assert words in "".join(georisk.check(path).problems)
