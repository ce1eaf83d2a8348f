"""Lopsided footprints against brute force, under a rose so uneven that a mirror or a wrong sign shows."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
import sites
from pytest import approx
from rasterio.transform import xy
from scipy.stats import norm

from georisk.engine import polar
from georisk.engine.cases import Case, Place
from georisk.engine.individual import risk_at, unprotected
from georisk.engine.rose_convolution import tables_of
from georisk.footprints import EVERYONE, Ellipse, Field, Outlined, Table
from georisk.footprints.terms import together
from georisk.weather.rose import Rose, Wind
from georisk.weather.steps import Steps

ROSE = np.array([0.02, 0.4, 0.08, 0, 0.05, 0.25, 0.15, 0.05])
POINTS = np.random.default_rng(1).uniform(-190, 190, (60, 2))


def winds(each=9000):
    return ((np.arange(8 * each) + 0.5) / each - 0.5) * 45, np.repeat(ROSE, each) / each


def laid(lethality, east, north, wind_from):
    """By wind (rows) and point."""
    towards = np.radians(np.asarray(wind_from) + 180)[:, None]
    return lethality(east * np.sin(towards) + north * np.cos(towards), north * np.sin(towards) - east * np.cos(towards))


def probit(x, y):
    """A hill that lies ahead and to the left, and reaches across the axis."""
    return 7.5 - ((x - 90) / 45) ** 2 - ((y - 50) / 30) ** 2


def hill(x, y):
    share = norm.cdf(probit(x, y) - 5)
    return share * (share >= 0.001)


def frame(x, y):
    """With a hole, and across the axis behind the release."""
    return 1.0 * ((abs(x + 20) < 130) & (abs(y + 50) < 70) & ~((abs(x - 30) < 40) & (abs(y + 60) < 20)))


FIELD = Field(Table.sample(probit, 1.9, 8, is_lopsided=True), 0.001, offset=-5)
FRAME = Outlined(1.0, shapely.box(-150, -120, 110, 20) - shapely.box(-10, -80, 70, -40))
JOINED = together([[(FIELD, EVERYONE)], [(FRAME, EVERYONE)], [(Ellipse.circle(60, 80), EVERYONE)]])
FOOTPRINTS = {
    "field": (((FIELD, EVERYONE),), hill),
    "zone": (((FRAME, EVERYONE),), frame),
    "together": (JOINED, lambda x, y: np.maximum(hill(x, y), np.maximum(frame(x, y), np.hypot(x - 80, y) < 60))),
}


@pytest.mark.parametrize("name", FOOTPRINTS)
@pytest.mark.parametrize("is_lit", [False, True])
def test_risk_at_points_and_all_round(name, is_lit):
    terms, lethality = FOOTPRINTS[name]
    wind_from, share = winds()

    def chance(bearing):
        return 0.5 + 0.4 * np.sin(np.radians(bearing))

    wind = Wind(Rose(tuple(ROSE)), Steps.constant(1))
    case = Case(1.0, wind, None, terms, chance(polar.NODES) if is_lit else None)
    points, rings = POINTS, polar.rings_to(polar.ring_scale(100), 300)
    if is_lit:
        # Where the chance depends on the map no rings are added, so it is judged on those that there are.
        points = POINTS * (rings[rings.searchsorted(np.hypot(*POINTS.T))] / np.hypot(*POINTS.T))[:, None]
    expected = (share * (chance(wind_from) if is_lit else 1)) @ laid(lethality, *points.T, wind_from)
    assert risk_at([case], *Place("p", 0, 0).polar(*points.T), True)[0] == approx(expected, rel=0.005, abs=2e-4)
    found = np.zeros((1, 1, len(points)), np.float32)
    for table, _ in tables_of([case], polar.ring_scale(100), unprotected, 2 * polar.ANGLES):
        table.add_to(found, *points.T[:, None].copy(), (0, 1, 0, len(points)), np.zeros((1, 2)), 0.0, 1.0)
    assert found[0, 0] == approx(expected, rel=0.01, abs=3e-4)


@pytest.mark.parametrize("name", FOOTPRINTS)
def test_a_bearing_holds_it_still(name):
    terms, lethality = FOOTPRINTS[name]
    case = Case(1.0, Wind(Rose(tuple(ROSE)), Steps.constant(1), bearing=70), None, terms)
    found = risk_at([case], *Place("p", 0, 0).polar(*POINTS.T), True)[0]
    assert found == approx(laid(lethality, *POINTS.T, [250])[0], abs=2e-3)


@pytest.mark.parametrize("name", FOOTPRINTS)
def test_deaths_in_each_wind(name):
    terms, lethality = FOOTPRINTS[name]
    radii, people = np.array([40.0, 95, 140]), np.zeros((3, polar.ANGLES))
    people[0, 100:160], people[1, 300:310], people[2, 650:] = 1, 5, 2
    ring, cell = np.nonzero(people)
    bearing = np.radians((cell[:, None] + np.linspace(0.05, 0.95, 10)) * polar.STEP + 180)
    east, north = ((radii[ring, None] * turn(bearing)).ravel() for turn in (np.sin, np.cos))
    expected = laid(lethality, east, north, polar.NODES) @ np.repeat(people[ring, cell] / 10, 10)
    assert sum(polar.lopsided_deaths(f, radii, people) for f, _ in terms) == approx(expected, abs=0.3)


@pytest.mark.parametrize("way", ["continuous", "sector_centres", "bearing"])
def test_a_written_zone_off_the_axis_on_the_grid_at_receptors_and_over_people(way):
    zone = {"shape": "ellipse", "length": 160, "width": 70, "offset": 10, "offset_left": 50, "lethality": 0.8}
    wind_from, share = {"continuous": winds(180), "sector_centres": winds(1), "bearing": ([250], np.ones(1))}[way]
    document = sites.study(
        sites.incident({"zone": zone | ({"bearing": 70} if way == "bearing" else {})}),
        wind_from=ROSE.tolist(),
        method={"shelter": "none", "directions": way.replace("bearing", "continuous")},
        grid={"cell_size": 10},
    )
    homes = [shapely.box(-20, 30, 80, 90), shapely.box(-140, -110, -30, -60), shapely.Point(55, 75)]
    result = sites.run(
        document,
        receptors=sites.points(**{f"r{i}": point for i, point in enumerate(POINTS)}),
        population=sites.layer(homes, people=[60, 110, 7]),
    )

    def risk(east, north):
        inside = laid(lambda x, y: np.hypot((x - 90) / 80, (y - 50) / 35) <= 1, east, north, wind_from)
        return 0.8e-4 * share @ inside

    assert list(sites.receptor_risks(result).values()) == approx(risk(*POINTS.T), rel=0.005, abs=2e-7)
    rows, columns = np.indices(result.individual_risk.shape).reshape(2, -1)
    cells = gpd.GeoSeries.from_xy(*xy(result.transform, rows, columns), crs=result.crs)
    expected = risk(*sites.on_ground(*shapely.get_coordinates(cells.to_crs(4326)).T))
    assert np.abs(result.individual_risk.ravel() - expected).sum() < 0.01 * expected.sum()
    deaths = 7 * risk(np.array([55]), np.array([75]))[0]
    for (west, south, east, north), people in zip(shapely.bounds(homes[:2]), [60, 110], strict=True):
        deaths += people * risk(*(np.mgrid[west:east, south:north] + 0.5).reshape(2, -1)).mean()
    assert deaths > 0
    assert sites.expected_deaths(result) == approx(deaths, rel=0.01)
