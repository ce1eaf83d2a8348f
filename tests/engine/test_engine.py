"""Closed forms and invariants of the engine."""

import numpy as np
import pytest
import shapely
import sites
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from sites import circle, incident, study

from georisk.engine import polar
from georisk.engine.binning import Edges
from georisk.engine.cases import Place
from georisk.engine.contours import area_at_least
from georisk.footprints import Ellipse, Sector
from georisk.weather.steps import Steps

COARSE = {"cell_size": 20}
WEST = {"W": 1}
seeds = st.integers(0, 2**32 - 1)
sizes = st.floats(5, 500)
zones = st.builds(Ellipse, st.just(1.0), sizes, sizes, st.floats(-600, 600).map(round)) | st.builds(
    Sector, st.just(1.0), sizes, st.floats(1, 360)
)


@given(zones)
def test_a_zones_arcs_sweep_out_its_geometry(zone):
    edges = np.linspace(0, zone.reach, 4001)
    swept = 2 * np.radians(polar.STEP) * zone.tabulate((edges[1:] + edges[:-1]) / 2, polar.STEP).sum(axis=1)
    assert swept @ np.diff(edges**2) / 2 == approx(zone.geometry.area, rel=2e-3)
    assert np.hypot(*shapely.get_coordinates(zone.geometry).T).max() == approx(zone.reach, rel=1e-4)


@given(zones, seeds)
def test_a_zone_is_lethal_exactly_inside_its_geometry(zone, seed):
    x, y = np.random.default_rng(seed).uniform(-zone.reach, zone.reach, (2, 300))
    clear = shapely.distance(zone.geometry.boundary, shapely.points(x, y)) > 0.01
    assert np.array_equal(zone.lethality(x, y)[clear], shapely.contains_xy(zone.geometry, x, y)[clear])


@given(seeds, st.booleans())
def test_binning_gives_each_ring_and_quadrant_its_exact_area(seed, corner_on_release):
    rng = np.random.default_rng(seed)
    outline = shapely.convex_hull(shapely.multipoints(rng.uniform(-300, 300, (6, 2)) + rng.uniform(-200, 200, 2)))
    polygon = shapely.box(0, 0, 250, 130) if corner_on_release else outline - outline.centroid.buffer(15)
    polygon = max(shapely.get_parts(polygon), key=lambda part: part.area)
    # People are shared between the rings on either side, so a pair of rings close together makes a sharp edge.
    edges = np.array([1, 40, 41, 200, 350, 800.0])
    rings = np.outer(edges, [1 - 1e-8, 1 + 1e-8]).ravel()
    counts = Edges.of(np.array([polygon])).binned(Place("p", 0, 0), np.arange(1), np.ones(1), rings, 1440).astype(float)
    assert counts.min() >= 0
    assert counts.sum() == approx(polygon.area, rel=1e-7)
    discs = [polygon.intersection(shapely.Point(0, 0).buffer(radius, 2000)).area for radius in edges]
    assert np.cumsum(counts.sum(axis=1))[::2] == approx(discs, rel=1e-4, abs=0.01)
    # Sharing in proportion to the square of the radius keeps the polygon's second moment about the release.
    moment = sum(
        part.area * (corners**2).sum() / 12 + part.area * (corners.sum(axis=0) ** 2).sum() / 12
        for part in shapely.constrained_delaunay_triangles(polygon).geoms
        for corners in [shapely.get_coordinates(part)[:3]]
    )
    assert counts.sum(axis=1) @ rings**2 == approx(moment, rel=1e-4)
    # Winds from south to west blow at the north-east quadrant.
    quadrant = polygon.intersection(shapely.box(0, 0, 900, 900)).area
    assert counts[:, 720:1080].sum() == approx(quadrant, rel=1e-6, abs=1e-3)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=20), st.floats(-720, 720), st.floats(0, 400))
def test_steps_integrate_as_a_fine_sum_does(values, start, span):
    steps, bearings = Steps.of_sectors(values), start + (np.arange(20000) + 0.5) / 20000 * span
    by_hand = np.array(values)[np.floor(bearings / (360 / len(values)) + 0.5).astype(int) % len(values)]
    assert steps.integral(start, start + span) == approx(by_hand.mean() * span, abs=0.2)


@given(seeds)
def test_contours_are_valid_where_cells_equal_the_level(seed):
    risk = np.random.default_rng(seed).choice([0, 1e-7, 1e-6, 1e-6, 1e-5], (12, 12))
    axis = np.arange(12.0)
    area = area_at_least(risk, axis, axis, 1e-6)
    assert area.is_valid
    assert np.array_equal(shapely.intersects_xy(area, *np.meshgrid(axis, axis)), risk >= 1e-6)


def test_wind_is_named_by_where_it_blows_from():
    sector = {"zone": {"shape": "sector", "radius": 200, "arc": 15}}
    receptors = sites.points(east=(100, 0), west=(-100, 0), north=(0, 100))
    result = sites.run(study(incident(sector), wind_from=WEST, grid=COARSE), receptors=receptors)
    assert sites.receptor_risks(result) == approx({"east": 1e-4 * 15 / 45, "west": 0, "north": 0})
    assert result.effect_zones.to_crs(4326).total_bounds[0] == approx(sites.KANSAS[0])


def test_continuous_directions_give_round_contours_and_sector_centres_a_flower():
    def roundness(directions):
        result = sites.run(study(sites.chlorine_leak(), method={"directions": directions}))
        area = result.contours.set_index("level").geometry[1e-7]
        return area.area / shapely.minimum_bounding_circle(area).area

    assert roundness("continuous") > 0.99
    assert roundness("sector_centres") < 0.5


@pytest.mark.parametrize("directions", ["continuous", "sector_centres"])
def test_everyone_in_a_zone_dies_once(directions):
    ring = shapely.box(-60, -60, 60, 60) - shapely.box(-20, -20, 20, 20)
    bow_tie = shapely.Polygon([(100, 0), (140, 40), (140, 0), (100, 40)])
    scattered = shapely.MultiPolygon([shapely.box(0, 80, 10, 90), shapely.box(0, 100, 30, 110)])
    shapes = [ring, bow_tie, scattered, shapely.MultiPoint([(5, 5), (-90, 3)]), shapely.box(5000, 0, 5100, 100)]
    document = study(incident(circle(400, offset=50)), method={"directions": directions}, grid=COARSE)
    result = sites.run(document, population=sites.layer(shapes, people=[20, 10, 8, 12, 1000]))
    assert result.fn_curve.to_numpy().tolist() == [[50, approx(1e-4)]]
    assert result.summary["population"]["total"] == 1050
    assert any("invalid polygons were repaired" in warning for warning in result.warnings)


@pytest.mark.parametrize("count", [40, 3000])
def test_points_beside_a_zones_edge_fall_on_the_right_side(count):
    radii = np.where(np.arange(count) % 2, 99.99, 100.01)
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, count)
    people = sites.layer(shapely.points(radii * np.sin(angles), radii * np.cos(angles)), people=np.ones(count))
    sector = {"zone": {"shape": "sector", "radius": 100, "arc": 36}}
    result = sites.run(
        study(incident(sector), incident(circle(300), id="wide", frequency=0), grid=COARSE), population=people
    )
    assert sites.expected_deaths(result) == approx(1e-4 * count / 2 / 10)


def test_a_town_that_a_zone_barely_touches():
    town = shapely.box(297, -500, 800, 500)
    sliver = town.intersection(shapely.Point(0, 0).buffer(300, 2000))
    radii = np.linspace(297, 300, 3001)
    in_town = 2 * radii * np.arccos(297 / radii)
    covered = np.arccos(np.minimum((radii**2 + 100**2 - 200**2) / (200 * radii), 1)) / np.pi
    assert np.trapezoid(in_town, radii) == approx(sliver.area, rel=1e-3)
    result = sites.run(
        study(incident(circle(200, offset=100)), grid=COARSE), population=sites.layer([town], people=[town.area])
    )
    assert sites.expected_deaths(result) == approx(1e-4 * np.trapezoid(in_town * covered, radii), rel=0.01)


def test_the_tables_add_up_to_the_summary():
    town = sites.layer([shapely.box(50, -100, 300, 200)], people_day=[100], people_night=[300])
    rose = [0.1, 0.3, 0.05, 0.15, 0.2, 0.1, 0.1]
    result = sites.run(study(sites.chlorine_leak(), wind_from=rose, method={}, grid=COARSE), population=town)
    cases, curve, expected = result.outcome_cases, result.fn_curve, sites.expected_deaths(result)
    assert cases["frequency"].sum() == approx(1e-4)
    assert list(cases.query("period == 'day'")["frequency"]) == approx(np.array(rose) * 0.44e-4)
    assert cases["frequency"] @ cases["fatalities"] == approx(expected)
    assert result.outcomes["expected_fatalities_per_year"].sum() == approx(expected)
    assert curve["frequency"] @ np.diff(curve["fatalities"], prepend=0) == approx(expected, rel=0.005)
    assert (np.diff(curve["fatalities"]) > 0).all()
    assert (np.diff(curve["frequency"]) < 0).all()


def test_shelter_lowers_toxic_deaths_but_not_individual_risk():
    town = shapely.box(50, -100, 300, 200)
    layers = {"receptors": sites.points(house=(100, 0)), "population": sites.layer([town], people=[100])}
    exposed = sites.run(study(sites.chlorine_leak(), grid=COARSE), **layers)
    sheltered = sites.run(study(sites.chlorine_leak(), method={}, grid=COARSE), **layers)
    assert sites.receptor_risks(sheltered) == sites.receptor_risks(exposed)
    part = 0.44 * (0.07 + 0.93 * 0.1) + 0.56 * (0.01 + 0.99 * 0.1)
    assert sites.expected_deaths(sheltered) == approx(part * sites.expected_deaths(exposed))
    own = sites.layer([town], people=[100], indoor_day=["50 %"], indoor_night=[0.5])
    halved = sites.run(study(sites.chlorine_leak(), method={}, grid=COARSE), population=own)
    assert sites.expected_deaths(halved) == approx(0.55 * sites.expected_deaths(exposed))


def test_a_class_with_a_period_meets_that_periods_people():
    classes = [
        sites.D5 | {"id": period, "period": period, "probability": p} for period, p in (("day", 0.3), ("night", 0.7))
    ]
    school = sites.layer([shapely.Point(30, 0)], people_day=[200], people_night=[2])
    result = sites.run(
        study(incident(circle(50)), weather={"classes": classes}, method={}, grid=COARSE), population=school
    )
    assert result.fn_curve.to_numpy() == approx(np.array([[2, 1e-4], [200, 0.3e-4]]))
    assert result.summary["population"]["total"] == 2


@pytest.mark.parametrize("directions", ["continuous", "sector_centres"])
def test_a_branch_by_direction_on_a_finer_rose(directions):
    tree = {"probability": {"W": 0.8, "other": 0.1}, "then": "outcome-0", "else": "none"}
    document = study(
        incident(circle(50), event_tree=tree), wind_from=[1 / 16] * 16, method={"directions": directions}, grid=COARSE
    )
    result = sites.run(document, receptors=sites.points(inside=(10, 10)))
    assert sites.receptor_risks(result)["inside"] == approx(1e-4 * (0.8 / 8 + 0.1 * 7 / 8))


def test_risk_adds_over_incidents_and_turns_with_the_rose():
    rose = np.random.default_rng(1).dirichlet(np.ones(12))
    leaks = [sites.chlorine_leak(), incident(circle(120, offset=60), id="fire", frequency=3e-5)]

    def risk(incidents, rose, house):
        result = sites.run(study(*incidents, wind_from=rose.tolist(), grid=COARSE), receptors=sites.points(house=house))
        return sites.receptor_risks(result)["house"]

    both = risk(leaks, rose, (130, 40))
    assert both == approx(risk(leaks[:1], rose, (130, 40)) + risk(leaks[1:], rose, (130, 40)))
    assert both == approx(risk(leaks, np.roll(rose, 3), (40, -130)), rel=1e-6)
