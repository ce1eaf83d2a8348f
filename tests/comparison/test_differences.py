"""Two rasters differ only where their risk does."""

import json
import shutil

import numpy as np
import pytest
import shapely
import sites
from affine import Affine
from pyproj import CRS

import georisk
from georisk.comparison import rasters
from georisk.comparison.differences import change_in_words
from georisk.comparison.rasters import Raster, difference

UTM = CRS.from_epsg(32614)
SOURCE = (500_003.0, 4_000_001.0)


def risk(x, y):
    """A sharp peak, a smooth slope and a zone's edge."""
    distance = np.hypot(x - SOURCE[0], y - SOURCE[1])
    return 1e-3 * np.exp(-distance / 20) / (0.05 + distance) + 1e-5 * (distance < 73)


def raster(size, west=-400.0, north=400.0, across=800, field=risk, outside=0.0):
    west, north, centres = 500_000 + west, 4_000_000 + north, (np.arange(across // size) + 0.5) * size
    values = field(*np.meshgrid(west + centres, north - centres)).astype(np.float32)
    return Raster(values, Affine(size, 0, west, 0, -size, north), UTM, outside, (shapely.Point(SOURCE),))


def value_at(found, east, north):
    column, row = found.cells_to(np.array(500_000.0 + east), np.array(4_000_000.0 + north)).astype(int)
    return found.values[row, column]


def test_aligned_grids_of_other_extents_differ_in_exactly_the_cell_that_changed():
    before, after = raster(4), raster(4, -240, 320, 720)
    after.values[:] = np.nextafter(after.values, 1)
    after.values[80, 60] *= np.float32(1.0001)
    found, is_exact = difference(before, after)
    assert is_exact
    assert np.argwhere(found.values).tolist() == [[100, 100]]
    assert found.values[100, 100] == after.values[80, 60] - before.values[100, 100]


@pytest.mark.parametrize(
    "other", [(1,), (2,), (8,), (12, -396, 396), (20,), (4, -401.3, 398.1), (5, -397.7, 402.9), (2.5, -399, 399)]
)
def test_the_same_risk_on_other_cells_shows_no_change(other):
    for pair in ((raster(4), raster(*other)), (raster(*other), raster(4))):
        found, is_exact = difference(*pair)
        assert not is_exact
        assert not found.values.any()


def test_a_real_change_shows_through_other_cells():
    found, _ = difference(raster(2), raster(4, field=lambda x, y: 0.9 * risk(x, y)))
    assert found.values.max() == 0
    assert value_at(found, 50, 2) == pytest.approx(-0.1 * risk(500_050, 4_000_002), rel=0.01)


def test_beyond_one_raster_only_what_is_known_is_a_change():
    def with_another(x, y):
        return risk(x, y) + 2e-9 + 1e-6 * (np.hypot(x - 500_600, y - 4_000_000) < 30)

    wide = raster(4, -800, 800, 1600, with_another)
    found, _ = difference(raster(4), wide)
    assert (value_at(found, 600, 0), value_at(found, -600, 0)) == (pytest.approx(1e-6, rel=0.01), 0)
    assert np.isnan(value_at(difference(raster(4, outside=np.nan), wide)[0], 600, 0))


def test_rasters_too_far_apart_for_every_cell_are_thinned_and_not_called_exact(monkeypatch):
    monkeypatch.setattr(rasters, "_MOST_CELLS", 1000)
    found, is_exact = difference(raster(4), raster(4, 2000, 2000))
    assert not is_exact
    assert found.transform.a == 12
    assert found.values.max() == 0


def test_figures_equal_within_rounding_show_no_change():
    pairs = (1e-4, 1.0000001e-4), (0, 0), (1, 1.009), (0, 1), (None, 1)
    assert [change_in_words(*pair) for pair in pairs] == [
        *["no change"] * 2,
        "up 0.9 %",
        "up from none",
        "not compared",
    ]


def test_a_contour_traced_on_other_cells_has_not_grown_and_a_folder_needs_no_findings(tmp_path):
    before = sites.run(sites.study(sites.incident(sites.circle(100)), grid={"cell_size": 4})).save(tmp_path / "a")
    after = shutil.copytree(before, tmp_path / "b")
    summary = json.loads((after / "summary.json").read_text())
    del summary["findings"]
    summary["individual_risk"]["contours"][0]["area_m2"] *= 1.004
    (after / "summary.json").write_text(json.dumps(summary))
    found = georisk.compare(before, after).summary
    assert {contour["change"] for contour in found["contours"]} == {"no change"}
    assert found["warnings"] == found["findings"] == []


def test_an_older_highest_risk_that_only_the_cells_changed_is_not_a_fall(tmp_path):
    for size, highest in ((4, 2e-4), (7, 1e-4)):
        folder = sites.run(sites.study(sites.incident(sites.circle(100)), grid={"cell_size": size})).save(
            tmp_path / f"{size}"
        )
        summary = json.loads((folder / "summary.json").read_text())
        del summary["findings"]
        summary["individual_risk"]["max"] = highest
        (folder / "summary.json").write_text(json.dumps(summary))
    found = georisk.compare(tmp_path / "4", tmp_path / "7")
    assert found.summary["conclusion"] == "The highest individual risk is not compared (read off different cells)."
    assert not found.difference.any()


def test_two_regions_are_compared(tmp_path):
    for name, frequency in (("before", 1e-4), ("after", 3e-5)):
        path = sites.written(tmp_path, sites.study(sites.incident(sites.circle(100), frequency=frequency)))
        georisk.run_region([path], tmp_path / name)
    assert georisk.compare(tmp_path / "before", tmp_path / "after").difference.min() == pytest.approx(-7e-5)


@pytest.mark.parametrize("frequency", [0, 1e-4])
def test_a_result_with_no_risk_is_compared_across_the_antimeridian(tmp_path, open_offline, frequency):
    releases = sites.points((179.9999, -16.8), tank=(0, 0))
    for name, often, more in (("before", frequency, {"crs": "EPSG:4326"}), ("after", 0, {})):
        document = sites.study(sites.incident(sites.circle(100), frequency=often), grid={"cell_size": 5}, **more)
        sites.run(document, releases=releases).save(tmp_path / name)
    found = georisk.compare(tmp_path / "before", tmp_path / "after")
    assert (found.difference.min(), found.difference.max()) == (pytest.approx(-frequency), 0)
    said = open_offline(found.save(tmp_path / "out") / "comparison.html").inner_text("body")
    assert ("Risk fell" in said, "No change of" in said) == (frequency > 0, frequency == 0)


@pytest.mark.parametrize("crs", [{}, {"crs": "EPSG:5070"}, {"crs": "EPSG:4326"}])
def test_a_small_change_shows_exactly_though_it_changes_the_default_cells(tmp_path, crs):
    near, far = (
        sites.incident(sites.circle(300), id="near"),
        sites.incident(sites.circle(1500), id="far", frequency=1e-7),
    )
    for name, incidents in (("before", [near, far]), ("after", [near])):
        document = sites.study(*incidents, **crs)
        document.pop("grid", None)
        sites.run(document).save(tmp_path / name)
    found = georisk.compare(tmp_path / "before", tmp_path / "after")
    sizes = [
        json.loads((tmp_path / name / "summary.json").read_text())["grid"]["cell_size"] for name in ("before", "after")
    ]
    assert sizes[0] >= 4 * sizes[1]
    assert found.summary["warnings"] == []
    fallen = found.difference[found.difference != 0]
    assert fallen == pytest.approx(-1e-7, rel=1e-3)
    assert len(fallen) * sizes[0] ** 2 == pytest.approx(np.pi * 1500**2, rel=0.02)
