"""Default grids, users' grids, and the contours drawn from them."""

import itertools

import numpy as np
import pytest
import sites
from pytest import approx
from sites import circle, incident, study

import georisk


def grid_warnings(result):
    return [warning for warning in result.warnings if "grid" in warning]


def test_the_default_grid_holds_every_contour():
    leaks = [sites.chlorine_leak(frequency=0.05), sites.chlorine_leak(8, id="other", at="pump")]
    result = sites.run(study(*leaks), releases=sites.points(tank=(0, 0), pump=(900, -400)))
    risk = result.individual_risk
    assert max(risk[[0, -1]].max(), risk[:, [0, -1]].max()) == 0
    assert list(result.contours["level"]) == [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
    assert result.contours.is_valid.all()
    assert (np.diff(result.contours.area) > 0).all()
    assert grid_warnings(result) == []


def test_a_small_zone_beside_a_vast_one_keeps_its_contour():
    result = sites.run(study(incident(circle(12), frequency=2e-3), incident(circle(9000), id="rare", frequency=2e-8)))
    areas = dict(zip(result.contours["level"], result.contours["area_m2"], strict=True))
    assert areas[1e-3] == approx(np.pi * 12**2, rel=0.03)
    assert areas[1e-8] == approx(np.pi * 9000**2, rel=0.005)
    assert result.summary["individual_risk"]["max"] == approx(2e-3 + 2e-8)


def test_a_risk_equal_to_a_level_is_inside_its_contour():
    result = sites.run(study(incident(circle(100), frequency=1e-5)))
    assert result.contours["level"].max() == 1e-5
    assert list(result.contours["area_m2"]) == approx([np.pi * 100**2] * 4, rel=0.005)


def test_a_grid_that_cuts_contours_names_them_and_changes_nothing_else():
    incidents = [incident(circle(50), frequency=2e-5), incident(circle(400), id="rare", frequency=2e-7)]
    town = sites.layer([sites.shapely.box(300, 0, 350, 50)], people=[10])
    result = sites.run(
        study(*incidents, grid={"half_width": 100}), receptors=sites.points(far=(300, 0)), population=town
    )
    assert "cuts off the 1e-7, 1e-8 contours" in grid_warnings(result)[0]
    assert sites.receptor_risks(result) == approx({"far": 2e-7})
    assert sites.expected_deaths(result) == approx(2e-6)
    assert result.summary["individual_risk"]["max_in_populated_area"] == approx(2e-7)


def test_a_contour_wholly_outside_the_grid_is_reported():
    result = sites.run(study(incident(circle(100, offset=600)), grid={"half_width": 200}))
    assert result.contours.empty
    assert "cuts off" in grid_warnings(result)[0]


def test_cells_too_coarse_for_a_zone_are_reported():
    result = sites.run(study(incident(circle(10)), grid={"cell_size": 50}))
    assert "smaller cell_size" in grid_warnings(result)[0]


@pytest.mark.parametrize("grid", [{"cell_size": 0.001}, {"cell_size": 1, "half_width": "100 km"}])
def test_too_many_cells_are_refused(grid):
    assert "larger cell_size" in sites.problems(study(incident(circle(100)), grid=grid))


@pytest.mark.parametrize(("crs", "unit"), [(None, 1), ("EPSG:5070", 1), ("EPSG:3420", 1200 / 3937)])
@pytest.mark.parametrize("grid", [{"cell_size": 7}, {"cell_size": 2.5, "half_width": 130}, {}])
def test_cell_edges_lie_on_multiples_of_the_cell_size(crs, unit, grid):
    result = sites.run(study(incident(circle(100)), grid=grid, crs=crs), releases=sites.points(tank=(13.3, -7.1)))
    place, size = result.transform, result.summary["grid"]["cell_size"] / unit
    assert (place.a, -place.e) == pytest.approx((size, size))
    assert [place.c / size, place.f / size] == pytest.approx(
        [round(place.c / size), round(place.f / size)], abs=1e-6, rel=0
    )
    assert (result.individual_risk > 0).sum() * (size * unit) ** 2 == pytest.approx(np.pi * 100**2, rel=0.03)


def test_default_cell_sizes_nest():
    sizes = [sites.run(study(incident(circle(radius)))).transform.a for radius in (30, 130, 700, 1100, 2600, 9000)]
    assert len(set(sizes)) > 4
    assert all(larger % smaller == 0 for smaller, larger in itertools.combinations(sizes, 2))


def test_the_highest_risk_does_not_depend_on_the_cells():
    small = {"zone": {"shape": "sector", "radius": 3, "arc": 90}}
    incidents = incident(small), incident(circle(0.4), id="spot", frequency=5e-5), incident(circle(200), id="wide")
    for size in (0.5, 7, 50):
        result = sites.run(study(*incidents, grid={"cell_size": size}), releases=sites.points(tank=(3.1, 1.7)))
        assert result.summary["individual_risk"]["max"] == pytest.approx(1e-4 / 4 + 5e-5 + 1e-4, rel=1e-3)


def test_the_highest_risk_is_found_where_two_zones_barely_meet():
    incidents = incident(circle(52), at="a"), incident(circle(52), id="other", at="b")
    result = sites.run(study(*incidents, grid={"cell_size": 60}), releases=sites.points(a=(0, 0), b=(93, 37)))
    assert result.summary["individual_risk"]["max"] == pytest.approx(2e-4)


def test_the_highest_risk_of_a_pump_is_the_same_on_any_cells(shared):
    folder = shared / "cases" / "accidents" / "cell-size"
    fine, coarse = (georisk.run(folder / name) for name in ("study.yaml", "b.yaml"))
    highest = coarse.summary["individual_risk"]["max"]
    assert fine.summary["individual_risk"]["max"] == pytest.approx(highest, rel=0.002)
    assert highest >= fine.individual_risk.max() > coarse.individual_risk.max()
