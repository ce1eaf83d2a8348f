"""Rasters of people."""

import http.server
import subprocess
import sys
import threading
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapely
import sites
from affine import Affine
from hypothesis import given, settings
from hypothesis import strategies as st
from populations import check, deaths, placed, problems, raster, run, study_of, total, warnings, within
from pyproj import Geod
from pytest import approx
from rasterio.windows import Window
from scipy.io import netcdf_file

import georisk
from georisk.findings import Findings
from georisk.gis.population import rasters as population_raster
from georisk.site.population import population_files
from georisk.study.loading import load_study

ONES = np.ones((10, 10), "float32")
DISC = shapely.Point(0, 0).buffer(300, 256)
FIJI, OSLO = (179.9995, -16.8), (10.7, 59.9)


def counts(path, **more):
    return {"path": str(path), "values": "count"} | more


def density(path, **more):
    return {"path": str(path), "values": "density"} | more


def with_cell(value, dtype="float32"):
    values = ONES.astype(dtype)
    values[4, 5] = value
    return values


def test_counts_in_a_run(tmp_path):
    result = run(counts(raster(tmp_path / "people.tif", 7 * ONES)))
    assert total(result) == 700
    # UTM's scale is 1.0003 here.
    assert deaths(result) == approx(7 * np.pi * 3**2, rel=0.002)
    assert not any("people.tif" in warning for warning in result.warnings)
    assert (result.save(tmp_path / "out") / "map.html").exists()


@pytest.mark.parametrize(
    ("crs", "cell", "centre", "turn"),
    [
        (4326, 0.001, OSLO, 0),
        (4326, 0.001, OSLO, 30),
        (4326, 0.25, OSLO, 0),
        (4326, 0.001, FIJI, 0),
        (4807, 0.001, (2.4, 48.8), 0),
        (3857, 150, OSLO, 0),
        (3035, 100, OSLO, 200),
        ("ESRI:54009", 100, OSLO, 0),
        (3735, 300, (-84.5, 39.1), 0),
        (3832, 100, FIJI, 0),
        (32760, 100, FIJI, 45),
        (3413, 100, (15.6, 78.2), 0),
    ],
)
def test_density_is_on_the_ground_in_any_system(tmp_path, crs, cell, centre, turn):
    path = raster(tmp_path / "a.tif", np.full((21, 21), 2000.0), crs, cell, centre, turn)
    population = placed(density(path), centre=centre)
    assert within(population, DISC) == approx(2000 * DISC.area / 1e6, rel=1e-4)
    if cell != 0.25:
        assert population.table["people_night"].sum() == approx(population.totals["night"])


def test_density_over_the_globe_gives_its_area(tmp_path):
    path = raster(tmp_path / "a.tif", np.ones((360, 720), "uint8"), 4326, 0.5, (0, 0))
    assert placed(density(path)).totals["night"] == approx(510_065_622, rel=1e-4)


@pytest.mark.parametrize(("unit", "per_km2"), [("/ha", 100), ("people per m²", 1e6), ("sq mi", 1 / 2.589988)])
def test_density_unit(tmp_path, unit, per_km2):
    path = raster(tmp_path / "a.tif", ONES, 5070)
    assert placed(density(path, density_unit=unit)).totals["day"] == approx(per_km2, rel=1e-4)


@settings(max_examples=12)
@given(st.integers(0, 99), st.floats(0, 360), st.sampled_from([32614, 3857, 5070]))
def test_each_cell_keeps_its_people_and_its_place(tmp_path_factory, seed, turn, crs):
    values = np.random.default_rng(seed).poisson(2, (6, 9)).astype("int16")
    path = raster(tmp_path_factory.mktemp("cells") / "a.tif", values, crs, turn=turn)
    population = placed(counts(path))
    assert population.table["people_night"].sum() == population.totals["night"] == values.sum()
    middles = sites.layer(shapely.centroid(population.people.shapes)).to_crs(crs).get_coordinates().to_numpy()
    with rasterio.open(path) as file:
        assert [cell[0] for cell in file.sample(middles)] == population.table["people_night"].tolist()


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize("longitude", [179.9995, -0.0005])
def test_both_ends_of_a_world_raster_are_read(tmp_path, west, longitude):
    grid = Affine(0.01, 0, west, 0, -0.01, -16.7)
    path = raster(tmp_path / "a.tif", np.full((20, 36000), 50, "uint8"), 4326, transform=grid)
    population = placed(density(path), centre=(longitude, -16.8))
    assert within(population, DISC) == approx(50 * DISC.area / 1e6, rel=1e-4)
    assert "ends inside" not in warnings(density(path), centre=(longitude, -16.8))


def test_both_ends_of_a_projected_world_are_read(tmp_path):
    edge = 20037508.342789244
    grid = Affine(edge / 10000, 0, -edge, 0, -2000, -1_880_000)
    path = raster(tmp_path / "a.tif", np.full((20, 20000), 50, "uint8"), 3857, transform=grid)
    assert within(placed(density(path), centre=FIJI), DISC) == approx(50 * DISC.area / 1e6, rel=1e-4)


def test_cells_cut_by_the_rim_of_a_mollweide_world(tmp_path):
    grid = Affine(1000, 0, -18_041_000, 0, -1000, -2_055_000)
    path = raster(tmp_path / "a.tif", np.full((20, 36_082), 100, "uint8"), "ESRI:54009", transform=grid)
    disc = shapely.Point(0, 0).buffer(2000)
    assert within(placed(density(path), 2000, FIJI), disc) == approx(disc.area / 1e4, rel=0.02)


def test_scale_offset_and_masks(tmp_path):
    path = raster(tmp_path / "a.tif", with_cell(-1, "int16"), nodata=-1)
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets = [0.5], [2]
        file.write_mask(np.arange(100).reshape(10, 10) >= 10)
    assert placed(counts(path)).totals["night"] == 89 * 2.5


@pytest.mark.parametrize(("value", "nodata"), [(np.nan, None), (np.nan, np.nan), (-9999, -9999), (500, 500)])
def test_no_data_in_range_is_reported_until_the_study_says_what_it_means(tmp_path, value, nodata):
    path = raster(tmp_path / "a.tif", with_cell(value), nodata=nodata)
    assert placed(counts(path)).totals["night"] == 99
    assert "has no data in 1 of its cells inside the effect range" in warnings(counts(path))
    assert "no data" not in warnings(counts(path, missing=0))
    assert placed(counts(path, missing=4)).totals["night"] == 103


def test_two_countries_fill_each_others_gaps(tmp_path):
    west = np.where(np.arange(10) < 5, ONES, np.nan)
    both = [counts(raster(tmp_path / "w.tif", west)), counts(raster(tmp_path / "e.tif", west[:, ::-1]))]
    assert ".tif" not in warnings(both)
    lake = with_cell(np.nan)
    both = [counts(raster(tmp_path / f"{name}.tif", lake), separate=True) for name in ("homes", "work")]
    assert "no data in 1 of" in warnings(both)


@pytest.mark.parametrize(
    ("value", "dtype", "setting"),
    [
        (-9999, "int16", {"nodata": -9999}),
        (-3.4028230607e38, "float32", {"nodata": -3.4028e38}),
        (3.4e38, "float32", {"nodata": [3.4e38]}),
        (65535, "uint16", {"nodata": 65535}),
        (np.inf, "float32", {"nodata": "inf"}),
        (-0.25, "float32", {"negative": 0}),
        (-200, "float64", {"codes": {-200: 0}}),
    ],
)
def test_values_that_are_no_counts_are_refused_until_explained(tmp_path, value, dtype, setting):
    path = raster(tmp_path / "a.tif", with_cell(value, dtype))
    assert "a.tif, row 5, column 6" in problems(counts(path))
    assert placed(counts(path, **setting)).totals["night"] == 99


def test_doubtful_values_are_reported(tmp_path):
    assert "1 cells hold exactly 9999" in warnings(counts(raster(tmp_path / "a.tif", with_cell(9999))))
    assert "more than 2,000 people a hectare" in warnings(counts(raster(tmp_path / "b.tif", 4000 * ONES)))
    assert "none of its cells holds anyone" in warnings(counts(raster(tmp_path / "c.tif", 0 * ONES)))
    with rasterio.open(path := raster(tmp_path / "d.tif", ONES), "r+") as file:
        file.units = ["persons/ha"]
    assert "gives its unit as 'persons/ha'" in warnings(density(path))
    assert "its unit" not in warnings(density(path, density_unit="ha"))


def test_a_run_with_nobody_near(tmp_path):
    empty = raster(tmp_path / "empty.tif", 0 * ONES)
    far = raster(tmp_path / "far.tif", ONES, centre=(-97.5, 38.45))
    result = run([counts(empty), counts(far)])
    assert (total(result), deaths(result)) == (100, 0)
    assert (result.save(tmp_path / "out") / "map.html").exists()


def test_bands(tmp_path):
    with rasterio.open(path := raster(tmp_path / "a.tif", [ONES, 3 * ONES]), "r+") as file:
        file.descriptions = ["Work", "Home"]
    assert "the bands 1 (Work), 2 (Home)" in problems(counts(path))
    assert "no band '3'" in problems(counts(path, band=3))
    assert placed(counts(path, band=2)).totals == {"day": 300, "night": 300}
    assert placed(counts(path, band={"day": "work", "night": 2})).totals == {"day": 100, "night": 300}


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_what_a_raster_does_not_say_is_asked_for_at_once(tmp_path):
    with rasterio.open(raster(tmp_path / "a.tif", ONES)) as file:
        with rasterio.open(tmp_path / "b.tif", "w", **file.profile | {"crs": None}) as bare:
            bare.write(ONES, 1)
        with rasterio.open(tmp_path / "c.tif", "w", **file.profile | {"transform": None}) as picture:
            picture.write(ONES, 1)
    first, second = check(str(tmp_path / "b.tif")).problems
    assert "values: count" in first
    assert "does not say which coordinate system" in second
    assert within(placed(counts(tmp_path / "b.tif", crs="EPSG:32614")), DISC) == approx(9 * np.pi, rel=0.002)
    assert "is no place in WGS 84" in problems(counts(tmp_path / "b.tif", crs="EPSG:4326"))
    assert "km from any release" in warnings(counts(tmp_path / "b.tif", crs="EPSG:32615"))
    assert "does not say where its cells lie" in problems(counts(tmp_path / "c.tif"))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"where": "a = 1"}, "where does not apply to a raster"),
        ({"layer": "a"}, "has no layers"),
        ({"values": "buildings"}, "does not say what its numbers mean"),
        ({"values": "counts"}, "'count', 'density'"),
        ({"density_unit": "/ha"}, "goes with values: density"),
        ({"values": "density", "density_unit": "/kg"}, "no unit of population density"),
        ({"nodata": "none"}, "is no number"),
        ({"missing": -1}, "at least 0"),
    ],
)
def test_faulty_settings(tmp_path, setting, message):
    assert message in problems(counts(raster(tmp_path / "a.tif", ONES)) | setting)


@pytest.mark.parametrize(
    ("name", "driver"),
    [("a.asc", "AAIGrid"), ("a.img", "HFA"), ("a.nc", "netCDF"), ("a.bil", "EHdr"), ("É b.TIF", "COG")],
)
def test_formats(tmp_path, name, driver):
    source = raster(tmp_path / "source.tif", np.arange(100, dtype="float32").reshape(10, 10))
    rasterio.shutil.copy(source, tmp_path / name, driver=driver)
    north = shapely.box(-200, 100, 200, 300)
    assert within(placed(counts(tmp_path / name)), north) == approx(within(placed(counts(source)), north))
    files = population_files(load_study(study_of(counts(tmp_path / name)), Findings()))
    assert tmp_path / name in files
    assert (tmp_path / "a.prj" in files) == (driver in {"AAIGrid", "EHdr"})


def test_a_netcdf_variable_is_named(tmp_path):
    with netcdf_file(tmp_path / "a.nc", "w") as file:
        for name, unit, middle in (("lat", "degrees_north", 38.45), ("lon", "degrees_east", -96.2)):
            file.createDimension(name, 10)
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = middle + np.linspace(-0.01, 0.01, 10), unit
        for name, value in (("men", 1), ("women", 2)):
            file.createVariable(name, "f", ("lat", "lon"))[:] = value
    assert "several variables: men, women" in problems(counts(tmp_path / "a.nc"))
    assert placed(counts(tmp_path / "a.nc", layer="women", crs="EPSG:4326")).totals["night"] == 200


def test_unreadable_rasters(tmp_path):
    whole = tmp_path / "whole.tif"
    raster(whole, np.ones((200, 200)))
    (tmp_path / "cut.tif").write_bytes(whole.read_bytes()[:9000])
    (tmp_path / "junk.tif").write_bytes(b"junk")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(whole, "whole.tif")
    for name, message in {
        "cut.tif": "cannot be read as a raster",
        "junk.tif": "cannot be read as a raster",
        "hole.tif": "Did you mean 'whole.tif'",
        "a.zip": "Unpack it",
    }.items():
        assert message in problems(counts(tmp_path / name))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1 2 3\r\n4 5,5 -9999", 15.5),
        ("nan 2 3\n4 5 6", 20),
        ("1 2 3\n4 NA 6", "'NA' among its cells"),
        ("1 2 3\n4 - 6", "'-' among its cells"),
        ("1 2 3\n4 1,200 6", "may mark thousands"),
        ("1 2 3 9\n4 5 6 9", "8 values, but its header promises 6"),
    ],
)
def test_ascii_grids_as_people_edit_them(tmp_path, cells, expected):
    header = "NCOLS 3\nNROWS 2\nxllcorner 744200\nyllcorner 4259400\ncellsize 100\nNODATA_value -9999\n"
    (tmp_path / "a.asc").write_text(f"{header}{cells}\n")
    layer = counts(tmp_path / "a.asc", crs="EPSG:32614")
    assert expected in problems(layer) if isinstance(expected, str) else placed(layer).totals["day"] == expected


@pytest.mark.parametrize(("name", "driver"), [("a.bil", "EHdr"), ("a.nc", "netCDF")])
def test_a_file_cut_short_is_not_filled_with_zeros(tmp_path, name, driver):
    rasterio.shutil.copy(raster(tmp_path / "a.tif", ONES), tmp_path / name, driver=driver)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-40])
    assert "shorter than its cells need" in problems(counts(tmp_path / name))


def sparse(path, cells, cell, **profile):
    grid = Affine(cell, 0, -96.2 - cell * cells / 2, 0, -cell, 38.45 + cell * cells / 2)
    layout = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "compress": "deflate", "sparse_ok": True} | profile
    return rasterio.open(path, "w", "GTiff", cells, cells, 1, "EPSG:4326", grid, "float32", BIGTIFF="YES", **layout)


def test_only_a_window_of_a_national_raster_is_read(tmp_path):
    with sparse(tmp_path / "a.tif", 60_000, 0.001) as file:
        file.write(ONES, 1, window=Window(29_995, 29_995, 10, 10))
        file.write(-ONES, 1, window=Window(0, 0, 10, 10))
    result = run(counts(tmp_path / "a.tif"))
    assert total(result) == 100
    assert any("counts only those in and around the effect range" in warning for warning in result.warnings)


def test_limits(tmp_path, monkeypatch):
    sparse(tmp_path / "fine.tif", 100_000, 1e-7).close()
    assert "above the limit of 50,000,000" in problems(counts(tmp_path / "fine.tif"))
    sparse(tmp_path / "block.tif", 40_000, 0.001, blockxsize=20_000, blockysize=20_000).close()
    assert "above the limit of 1,024 MB a block" in problems(counts(tmp_path / "block.tif"))
    monkeypatch.setattr(population_raster, "MOST_OCCUPIED", 10)
    assert "more than 10 of its cells" in problems(counts(raster(tmp_path / "a.tif", ONES)))


def test_a_corridor_takes_its_own_cells_and_not_its_bounding_box(tmp_path):
    path = raster(tmp_path / "a.tif", np.full((1200, 1200), 100, "uint8"), 5070)
    route = shapely.LineString([(-35_000, -35_000), (35_000, 35_000)])
    population = placed(density(path), radius=500, sources=route)
    assert len(population.table) < 100_000
    assert within(population, route.buffer(500)) == approx(route.buffer(500).area / 1e4, rel=1e-4)


def test_features_passed_from_python_replace_a_raster_and_its_settings():
    town = sites.layer([shapely.box(0, 0, 50, 50)], people=[12])
    assert total(sites.run(study_of(density("absent.tif")), population=town)) == 12


def test_a_raster_reaches_no_network(tmp_path):
    requests = []

    class Listener(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/people.tif"
        virtual = (
            '<VRTDataset rasterXSize="10" rasterYSize="10"><Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI>'
            '</Metadata><VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
            f"<SourceFilename>{address}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
        )
        disguised = [tmp_path / name for name in ("a.vrt", "b.tif", "c.asc", "d.img", "e.nc", "f.bil")]
        for path in [*disguised, tmp_path / "masked.tif.msk", tmp_path / "zoomed.tif.OVR"]:
            path.write_text(virtual)
        sound = [raster(tmp_path / f"{name}.tif", ONES) for name in ("masked", "zoomed", "named")]
        (tmp_path / "named.tif.aux.xml").write_text(
            f'<PAMDataset><Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{address}</MDI></Metadata></PAMDataset>'
        )
        paths = [*disguised, *sound, address, f"/vsicurl/{address}"]
        study = sites.written(tmp_path, study_of([counts(path) for path in paths]))
        # In a process of its own, since GDAL may keep Python's lock while it waits for the listener.
        code = "import sys, georisk; print(len(georisk.check(sys.argv[1]).problems))"
        done = subprocess.run([sys.executable, "-c", code, study], capture_output=True, text=True, timeout=120)
        server.shutdown()
    assert requests == []
    assert int(done.stdout) == len(paths)


def test_overviews_made_by_a_gis_are_no_obstacle(tmp_path):
    with rasterio.Env(TIFF_USE_OVR=True), rasterio.open(path := raster(tmp_path / "a.tif", ONES), "r+") as file:
        file.build_overviews([2])
    assert (tmp_path / "a.tif.ovr").exists()
    assert georisk.check(study_of(counts(path)), releases=sites.points(tank=(0, 0))).ok


def test_a_cell_in_degrees_has_its_geodesic_area(tmp_path):
    path = raster(tmp_path / "a.tif", [[1e3]], 4326, 0.01, OSLO)
    area, _ = Geod(ellps="WGS84").geometry_area_perimeter(shapely.box(10.695, 59.895, 10.705, 59.905))
    assert placed(density(path), centre=OSLO).totals["night"] == approx(area / 1e3, rel=1e-6)
