"""Footprints that differ left and right of their axis, against plain geometry."""

import numpy as np
import pytest
import shapely
import sites
from pytest import approx

import georisk
from georisk.footprints import Ellipse, Field, Table, Traced
from georisk.footprints.traced import union
from georisk.footprints.tracing import farthest_downwind


def cone(east, left):
    return lambda x, y: 10 - np.hypot(x - east, y - left) / 10


@pytest.mark.parametrize("centre", [(100, 80), (100, -20), (-60, 10), (10, -5), (0, -300)])
def test_a_circle_is_traced_wherever_it_lies(centre):
    circle = shapely.Point(centre).buffer(50, 256)
    (zone,) = Traced.where(cone(*centre), 5, is_lopsided=True)
    field = Field(Table.sample(cone(*centre), 5, is_lopsided=True), 0.5, offset=-5)
    for footprint in (zone, field):
        assert footprint.reach == approx(np.hypot(*centre) + 50, rel=1e-3)
        outline = footprint.outline(0.5)
        assert outline.is_valid and outline.geom_type == "Polygon" and not outline.interiors
        assert outline.symmetric_difference(circle).area < 3e-3 * circle.area
    edges = np.linspace(0, zone.reach, 2001)
    swept = np.radians(zone.tabulate((edges[1:] + edges[:-1]) / 2, 1.0).sum(axis=1)) @ np.diff(edges**2)
    assert swept == approx(circle.area, rel=3e-3)


def test_an_all_or_nothing_ring_keeps_its_hole():
    (zone,) = Traced.where(lambda x, y: 1.0 * (abs(np.hypot(x - 5, y + 10) - 60) < 20), 1, is_lopsided=True)
    assert zone.geometry.area == approx(np.pi * (80**2 - 40**2), rel=1e-3)
    assert zone.lethality(np.array([5, 5]), np.array([-10, -70])).tolist() == [0, 1]


def test_a_level_that_is_never_reached_has_no_zone():
    assert Traced.where(cone(50, 50), 11, is_lopsided=True) == ()
    assert farthest_downwind(cone(50, 50), 11, is_lopsided=True) is None
    assert Table.sample(cone(50, 50), 20, is_lopsided=True).reach(20) == 0


def test_a_union_keeps_each_part_on_its_own_side():
    joined = union([*Traced.where(cone(0, 200), 5, is_lopsided=True), Ellipse.circle(30)])
    assert joined.geometry.area == approx(np.pi * (50**2 + 30**2), rel=2e-3)
    assert joined.lethality(np.zeros(4), np.array([200, 100, 0, -200])).tolist() == [1, 0, 1, 0]


@pytest.mark.parametrize(("more", "centre"), [({}, (100, 40)), ({"bearing": 180}, (40, -100))])
def test_a_threat_zone_lies_left_of_the_wind_or_of_its_bearing(more, centre):
    document = sites.study(sites.incident(sites.circle(20, offset=100, offset_left=40, **more)))
    zones = georisk.threat_zones(document, wind_from="W", releases=sites.points(tank=(0, 0)))
    middle = zones.geometry[0].centroid
    assert sites.on_ground(middle.x, middle.y) == approx(centre, abs=0.1)
    assert zones["distance_m"][0] == approx(np.hypot(100, 40) + 20, rel=1e-4)


def jet_with(first, *others):
    source = {"type": "gas_hole", "diameter": "50 mm", "pressure": "60 barg", "duration": 20, "bearing": 90}
    outcome = {"effect": first, "also": list(others)}
    document = sites.study(sites.incident(outcome, substance="methane", source=source), substances={})
    return sites.run(document, receptors=sites.points(east=(45, 0), west=(-45, 0)))


def test_a_jet_keeps_its_bearing_beside_a_round_effect():
    risks = sites.receptor_risks(jet_with({"model": "tnt", "tnt_mass": 1}, {"model": "jet_fire"}))
    assert risks == approx({"east": 1e-4, "west": 0}, abs=1e-7)


def test_effects_that_cannot_share_a_bearing_are_warned_of():
    result = jet_with({"model": "jet_fire"}, {"model": "tnt", "tnt_mass": 1, "offset": 30})
    assert any("are all taken to point at 90°" in warning for warning in result.warnings)


@pytest.mark.parametrize("offset", [100, 700, -700])
def test_a_small_blast_is_as_lethal_far_from_the_release_as_at_it(offset):
    def risks(centre):
        outcome = {"effect": {"model": "tnt", "tnt_mass": 100, "offset": centre}, "harm": {"probit": "blast_hse"}}
        document = sites.study(sites.incident(outcome), wind_from={"W": 1}, method={"directions": "sector_centres"})
        receptors = sites.points(under=(centre + 1, 0), beside=(centre, 12), beyond=(centre + 20, 0))
        return sites.receptor_risks(sites.run(document, receptors=receptors))

    assert risks(offset) == approx(risks(0), rel=0.02)


def test_ripples_finer_than_the_table_are_said_to_be_roughly_mapped():
    with pytest.warns(georisk.ModelWarning, match="only roughly mapped"):
        Table.sample(lambda x, y: 8 - np.hypot(x, y) / 100 + np.sin(y), 2, is_lopsided=True)
