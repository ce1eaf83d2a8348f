"""The map, driven in a browser with no network. Expected figures come from closed forms and the result's tables."""

import http.server
import io
import re
import threading

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import sites
from PIL import Image
from pyproj import Transformer
from pytest import approx
from sites import circle, incident

from georisk.assessment import leading_outcomes, single_accidents
from georisk.export.webmap import people as map_people
from georisk.export.webmap import surface as map_surface
from georisk.export.webmap.risk_map import write_risk_map
from georisk.site.drawing import SiteLayer

HOSTILE = "{{6*7}} ${6*7} `x` </script><img src=x onerror=alert(1)> <!--georisk body--> {0} é"
MAP = "window[JSON.parse(document.getElementById('georisk-data').textContent).map]"
PLACES = {"Svalbard": (11.9, 78.9), "antimeridian": (179.9995, -16.8)}
ROSE = [0.3, 0.05, 0.05, 0.1, 0.05, 0.25, 0.15, 0.05]
SECTOR = {"zone": {"shape": "sector", "radius": 400, "arc": 40}}
# Ten people on each of the bearings 90 and 180, within the sector's reach.
TOWN = [shapely.box(190, -10, 210, 10), shapely.box(-10, -310, 10, -290)]


@pytest.fixture
def opened(open_offline, tmp_path):
    def open_map(result, size=None):
        write_risk_map(result, tmp_path / "map.html")
        page = open_offline(tmp_path / "map.html")
        if size:
            page.set_viewport_size(size)
            page.reload()
        page.wait_for_selector("body.ready")
        return page

    return open_map


def look_at(page, x, y, centre=sites.KANSAS, zoom=21):
    point = sites.on_earth([shapely.Point(x, y)], centre)[0]
    longitude = centre[0] + (point.x - centre[0] + 180) % 360 - 180
    page.evaluate(f"void {MAP}.closePopup().setView([{point.y}, {longitude}], {zoom}, {{reset: true}})")


def click(page, x, y, centre=sites.KANSAS):
    look_at(page, x, y, centre)
    page.mouse.click(600, 400)
    return page.inner_text(".readout")


def risk_in(text):
    return float(re.search(r"([\d.]+e-\d+) a year", text)[1])


def share_in(text, name):
    return float(re.search(rf"{re.escape(name)}\n(?:≈ )?(\d+) %", text)[1])


def colour_at(page, x, y, centre=sites.KANSAS):
    look_at(page, x, y, centre, zoom=18)
    page.wait_for_function("!document.querySelector('.leaflet-tile:not(.leaflet-tile-loaded)')")
    picture = page.screenshot(clip={"x": 600, "y": 400, "width": 1, "height": 1})
    return np.array(Image.open(io.BytesIO(picture)).convert("RGB"), int)[0, 0]


def turned(page, wind):
    """The deaths shown, and where the middle of the zone lies from the release, in pixels right and up."""
    page.get_by_label("Wind from").fill(str(wind))
    zone, origin = (page.locator(f"path.accident-{part}").bounding_box() for part in ("zone", "origin"))
    right, down = (
        zone[at] + zone[size] / 2 - origin[at] - origin[size] / 2 for at, size in (("x", "width"), ("y", "height"))
    )
    return float(page.inner_text(".deaths")), right, -down


def open_trial(page):
    page.get_by_text("Try an accident").click()
    page.wait_for_selector(".toll div")


@pytest.fixture(scope="module")
def sector():
    document = sites.study(incident(SECTOR), wind_from=ROSE, grid={"cell_size": 5})
    return sites.run(document, population=sites.layer(TOWN, people=[10, 30]))


@pytest.mark.parametrize("centre", PLACES.values(), ids=PLACES)
def test_a_click_gives_what_a_receptor_there_would(centre, opened):
    leaks = sites.chlorine_leak(), incident(circle(12), id="small", at="pump", frequency=3e-4)
    document = sites.study(*leaks, wind_from=ROSE)
    releases = sites.points(centre, tank=(-20, 0), pump=(20, 0))
    spots = {"a": (-17, 2), "b": (24, 5), "c": (60, 90), "d": (-30, -170), "e": (-150, 40)}
    with_receptors = sites.run(document, releases=releases, receptors=sites.points(centre, **spots))
    expected = sites.receptor_risks(with_receptors)
    page = opened(sites.run(document, releases=releases))
    page.get_by_label("Risk surface").uncheck()
    found = {name: click(page, *spot, centre) for name, spot in spots.items()}
    assert {name: risk_in(text) for name, text in found.items()} == approx(expected, rel=0.05)
    assert share_in(found["b"], "small: outcome-0") == approx(100 * 3e-4 / expected["b"], abs=2)
    assert share_in(found["c"], "leak: outcome-0") == 100
    assert "Outside the computed grid" in click(page, 5000, 0, centre)


def test_a_receptor_beside_a_sharp_edge_is_exact_and_other_places_there_say_so(opened):
    document = sites.study(
        incident(circle(100)), incident(circle(300), id="rare", frequency=1e-6), grid={"cell_size": 10}
    )
    page = opened(sites.run(document, receptors=sites.points(inside=(99.5, 0), outside=(0, 100.5))))
    inside = click(page, 99.5, 0)
    assert (risk_in(inside), share_in(inside, "leak: outcome-0"), "about" in inside) == (1.01e-4, 99, False)
    assert risk_in(click(page, 0, 100.5)) == 1e-6
    assert "changes sharply here: from 1.0e-6 to 1.0e-4" in click(page, -99, 0)
    assert "sharply" not in click(page, -50, 0)


@pytest.mark.parametrize("centre", PLACES.values(), ids=PLACES)
def test_the_surface_ends_where_its_contour_does(centre, opened):
    document = sites.study(incident(circle(3000), frequency=3e-5), grid={"cell_size": 10})
    page = opened(sites.run(document, releases=sites.points(centre, tank=(0, 0))))
    page.get_by_label("Individual risk").uncheck()
    blank = colour_at(page, 0, 3015, centre)
    assert blank.tolist() == [0xF7, 0xF7, 0xF4]
    assert (colour_at(page, 2132, -2132, centre) == blank).all()
    for inside in ((0, 2985), (2111, -2111)):
        assert colour_at(page, *inside, centre)[1] < 200


def test_contributions_of_a_line_and_of_a_fixed_bearing(opened):
    source = {"type": "gas_hole", "diameter": 0.05, "pressure": "5 barg", "duration": 600, "bearing": 90}
    fixed = SECTOR | {"effect": {"model": "jet_fire"}}
    jet = incident(fixed, id="jet", frequency=1e-5, substance="propane", source=source)
    document = sites.study(incident(circle(50), at="pipe"), jet, substances={}, grid={"cell_size": 4})
    releases = sites.layer([shapely.LineString([(200, -400), (200, 400)]), shapely.Point(0, 0)], id=["pipe", "tank"])
    page = opened(sites.run(document, releases=releases, population=sites.layer(TOWN, people=[10, 30])))
    # 30 m from the line, 80 m of its 800 are within 50 m.
    text = click(page, 230, 0)
    assert (risk_in(text), share_in(text, "jet: outcome-0")) == (approx(2e-5, rel=0.05), approx(50, abs=3))
    assert share_in(click(page, 230, 200), "leak: outcome-0") == 100
    open_trial(page)
    page.get_by_label("Source").select_option(label="tank")
    assert turned(page, 0) == turned(page, 200)
    assert (turned(page, 0)[0], "whatever the wind" in page.inner_text(".trial")) == (10, True)
    page.get_by_label("Source").select_option(label="pipe")
    assert "anywhere along the line" in page.inner_text(".trial")


def test_turning_the_wind_moves_the_zone_and_changes_the_deaths(sector, opened):
    page = opened(sector)
    open_trial(page)
    assert page.inner_text(".deaths") == "30"
    deaths, right, up = turned(page, 270)
    assert (deaths, right > 100, up) == (10, True, approx(0, abs=2))
    deaths, right, up = turned(page, 0)
    assert (deaths, right, up < -100) == (30, approx(0, abs=2), True)
    # The sector's edge then runs through the middle of a block.
    assert turned(page, 290)[0] == approx(5, abs=0.2)
    assert turned(page, 135)[0] == 0


def test_a_cloud_shows_the_deaths_of_the_tables(opened):
    outcomes = [{"id": "flash", "effect": {"model": "flash_fire"}}]
    leak = incident(substance="propane", source={"type": "continuous", "rate": 60, "duration": 600})
    leak |= {"outcomes": outcomes, "event_tree": {"probability": "delayed_ignition", "then": "flash", "else": "none"}}
    result = sites.run(
        sites.study(leak, substances={}, method={"shelter": "none", "ignition": "map"}),
        population=sites.layer([shapely.box(40, -30, 120, 30)], people=[200]),
    )
    page = opened(result)
    open_trial(page)
    assert float(page.inner_text(".deaths")) == approx(result.outcomes["max_fatalities"].max(), rel=0.05)
    assert "The cloud is lit after" in page.inner_text(".trial")
    page.get_by_label("Wind from").fill("90")
    assert "It does not happen in this wind" in page.inner_text(".trial")
    assert page.locator("path.accident-zone").count() == 0


def test_a_large_study_says_what_was_left_out(opened, monkeypatch):
    for module, name, value in (
        (leading_outcomes, "_BUDGET", 2),
        (single_accidents, "_BUDGET", 0),
        (map_people, "_MOST_DRAWN", 1600),
        (map_people, "_MOST_SQUARES", 100),
        (map_surface, "_MOST_CELLS", 20_000),
        (map_surface, "_MIDDLE", 64),
    ):
        monkeypatch.setattr(module, name, value)
    leaks = [incident(circle(400), id=name, frequency=often) for name, often in (("a", 5e-5), ("b", 3e-5), ("c", 2e-5))]
    x, y = np.mgrid[-1000:1000:40, -1000:1000:40].reshape(2, -1)
    people = sites.layer(shapely.box(x, y, x + 40, y + 40), people=np.ones(len(x)))
    page = opened(sites.run(sites.study(*leaks, grid={"cell_size": 4}), population=people))
    for note in ("Of 3 outcomes, the 2", "Of 2,500 places with people, the 1,600", "the risk surface has cells of 8 m"):
        assert note in page.inner_text(".legend")
    text = click(page, 220, 20)
    assert (risk_in(text), share_in(text, "a: outcome-0"), share_in(text, "All others")) == approx((1e-4, 50, 20), 0.04)
    assert "1 people by day" in text
    assert colour_at(page, 500, 20).max() < 0xF0
    open_trial(page)
    page.get_by_label("Outcome").select_option(label="b: outcome-0")
    assert float(page.inner_text(".deaths")) == approx(np.pi * 400**2 / 40**2, rel=0.03)
    assert "the mean over the wind’s sector" in page.inner_text(".trial")


def test_names_show_as_typed(opened):
    leak = incident(SECTOR | {"id": HOSTILE}, id=HOSTILE, at=HOSTILE)
    document = sites.study(leak, name=HOSTILE, grid={"cell_size": 10})
    document["weather"]["classes"] = [sites.D5 | {"id": HOSTILE}]
    document["map"] = {"tiles": {"url": "http://127.0.0.1/{z}/{x}/{y}", "name": HOSTILE}}
    page = opened(
        sites.run(
            document,
            releases=sites.points(**{HOSTILE: (0, 0)}),
            receptors=sites.points(**{HOSTILE: (200, 0)}),
            population=sites.layer(TOWN, people=[10, 30], name=[HOSTILE, None]),
        )
    )
    assert page.title() == page.inner_text(".legend > summary") == page.text_content(".tag:not(.level)") == HOSTILE
    assert click(page, 200, 0).count(HOSTILE) == 4
    open_trial(page)
    for name in ("Source", "Outcome", "Weather", "Background", "Go to"):
        assert HOSTILE in page.get_by_label(name, exact=True).text_content()
    assert page.locator("img").count() == 0


def test_by_keyboard_alone(sector, opened):
    page = opened(sector)
    page.keyboard.press("Tab")
    assert page.locator(".sight div").is_visible()
    look_at(page, 0, -100)
    page.keyboard.press("Enter")
    # A sector of 40 degrees, within the rose's sector of 45.
    assert risk_in(page.inner_text(".readout")) == approx(1e-4 * 0.3 * 40 / 45, rel=0.03)
    assert "a year" in page.text_content("[aria-live]")
    page.keyboard.press("Escape")
    page.wait_for_selector(".readout", state="detached")
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent") == "Try an accident":
            break
    page.keyboard.press("Enter")
    page.wait_for_selector(".toll div")
    before = int(page.get_by_label("Wind from").input_value())
    for key in ("Tab", "Tab", "Tab", "Tab", "ArrowRight"):
        page.keyboard.press(key)
    assert page.inner_text(".bearing").endswith(f" {before + 1}°")


def test_on_a_phone_the_cards_leave_room_for_the_map(sector, opened):
    page = opened(sector, {"width": 375, "height": 667})
    assert page.locator(".legend").bounding_box()["height"] < 70
    open_trial(page)
    zone, card = page.locator("path.accident-zone").bounding_box(), page.locator(".trial").bounding_box()
    assert zone["y"] > 50 and zone["y"] + zone["height"] < card["y"]
    assert page.get_by_label("Wind from").bounding_box()["y"] < 647
    page.click(".legend > summary")
    page.wait_for_selector(".trial:not([open])")
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_planning_escalation_and_buildings_are_layers_that_switch(sector, opened):
    plot, house = shapely.box(100, 100, 200, 200), shapely.box(-200, 100, -150, 150)
    judged = {"id": HOSTILE, "use": "school", "proposed": True, "verdict": "unacceptable"}
    zone = {"criteria": "own", "label": HOSTILE, "rank": 1, "measure": "individual_risk", "area_m2": 1e4}
    pair = {"source": "A", "target": "B", "frequency": 2e-5, "cause": "heat", "incident": "i", "outcome": "o"}
    load = {"quantity": "overpressure_pa", "substance": None, "frequency": 1e-4, "level": 7000.0}
    building = {"id": "office", "type": "brick", "occupant_risk": 3e-6, "design_frequency": 1e-4} | dict.fromkeys(
        ["risk_blast", "risk_fire", "risk_toxic", "frequency_collapse", "overpressure_pa", "heat_flux_w_m2"], 0.0
    )
    added = {
        "planning_zones": (zone, plot),
        "land_use": (judged | {"max_individual_risk": 2e-6}, plot),
        "verdicts": (judged | {"criteria": "own", "subject": "land_use", "reason": "Too near."}, plot),
        "escalation": (pair | {"distance_m": 80.0}, shapely.LineString([(0, 0), (80, 0)])),
        "load_contours": (load, plot),
        "buildings": (building, house),
    }
    frame = sector._layers["releases"].frame
    layers = {name: SiteLayer(frame, pd.DataFrame([row]), np.array([shape])) for name, (row, shape) in added.items()}
    page = opened(sites.altered(sector, _layers=sector._layers | layers))
    assert f"{HOSTILE} (proposed school)" in click(page, 150, 150)
    assert "Risk to someone always inside 3.00e-6 a year" in click(page, -175, 125)
    for name in ("Zones: own", "Verdicts: own", "Escalation", "Overpressure, 10⁻⁴ a year"):
        page.get_by_label(name).check()
    assert page.locator("path[marker-end]").count() == 1
    text = click(page, 150, 150)
    assert "Too near." in text and "Overpressure: 7 kPa or more" in text and "own: 1 ha" in text
    page.get_by_label("Verdicts: own").uncheck()
    assert "Too near." not in click(page, 150, 150)


@pytest.fixture
def tile_server():
    Image.new("RGB", (256, 256), (0, 0, 255)).save(tile := io.BytesIO(), "PNG")
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200 if self.path.startswith("/good/") else 404)
            self.end_headers()
            self.wfile.write(tile.getvalue() if self.path.startswith("/good/") else b"")

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


@pytest.mark.parametrize(("folder", "background"), [("good", "none"), ("good", "tiles"), ("missing", "tiles")])
def test_tiles_are_fetched_only_when_asked_for(folder, background, tile_server, browser, tmp_path):
    address, asked = tile_server
    own = {
        "background": background,
        "tiles": {"url": f"{address}/{folder}/{{z}}/{{x}}/{{y}}.png", "attribution": HOSTILE},
    }
    write_risk_map(sites.run(sites.study(incident(circle(50)), map=own, grid={"cell_size": 2})), tmp_path / "map.html")
    assert asked == []
    with browser.new_page(viewport={"width": 1200, "height": 800}) as page:
        page.route(lambda url: url.startswith("http") and not url.startswith(address), lambda route: route.abort())
        page.goto((tmp_path / "map.html").as_uri())
        page.wait_for_selector("body.ready")
        if background == "none":
            assert asked == []
            page.get_by_label("Background").select_option("tiles")
        if folder == "good":
            page.wait_for_selector(".has-tiles")
            assert colour_at(page, 300, 0).tolist() == [0, 0, 255]
            assert page.inner_text(".leaflet-control-attribution") == HOSTILE
        else:
            page.get_by_text("This background cannot be reached").wait_for()
            assert risk_in(click(page, 10, 10)) == 1e-4
    assert re.fullmatch(rf"/{folder}/\d+/\d+/\d+\.png", asked[0])


def write_plan(folder, kind):
    """400 m square about the site in UTM, red in its north-east quarter and otherwise green."""
    x, y = Transformer.from_crs(4326, 32614, always_xy=True).transform(*sites.KANSAS)
    pixels = np.full((200, 200, 3), (0, 200, 0), np.uint8)
    pixels[:100, 100:] = (255, 0, 0)
    if kind == "tif":
        placing = {"crs": "EPSG:32614", "transform": rasterio.Affine(2, 0, x - 200, 0, -2, y + 200)}
        with rasterio.open(folder / "plan.tif", "w", "GTiff", 200, 200, 3, dtype="uint8", **placing) as file:
            file.write(pixels.transpose(2, 0, 1))
        return str(folder / "plan.tif")
    Image.fromarray(pixels).convert("P" if kind == "png" else "RGB").save(folder / f"plan.{kind}")
    (folder / "PLAN.WLD").write_text(f"2,0\r\n0\r\n0\r\n-2\r\n{x - 199}\r\n{y + 199}\r\n")
    return {"path": str(folder / f"plan.{kind}"), "crs": "EPSG:32614"}


@pytest.mark.parametrize("kind", ["tif", "png", "jpg"])
def test_a_site_plan_lies_where_it_belongs(kind, opened, tmp_path):
    document = sites.study(incident(circle(20)), map={"site_plan": write_plan(tmp_path, kind)}, grid={"cell_size": 1})
    page = opened(sites.run(document))
    # Grid north is 1.74 degrees east of true north there, which moves the line between the colours 5.5 m at 180 m.
    assert colour_at(page, 9, 180) == approx([255, 0, 0], abs=60)
    assert colour_at(page, 2, 180) == approx([0, 200, 0], abs=60)


def test_a_study_with_no_risk_and_no_people_has_a_map(opened):
    page = opened(sites.run(sites.study(incident(circle(20), frequency=0), grid={"cell_size": 1})))
    assert "No cell of the raster reaches" in page.inner_text(".legend")
    assert "Under 1e-12 a year" in click(page, 5, 5)
    open_trial(page)
    assert page.locator(".deaths").count() == 0


def test_a_site_plan_far_away_is_noted(opened, tmp_path):
    plan = write_plan(tmp_path, "png") | {"crs": "EPSG:32631"}
    page = opened(sites.run(sites.study(incident(circle(20)), map={"site_plan": plan}, grid={"cell_size": 1})))
    assert re.search(r"The site plan lies [\d,]+ km from the site", page.inner_text(".legend"))


def test_faults_in_the_map_key_are_found_by_check(tmp_path):
    def problems(**keys):
        return sites.problems(sites.study(incident(circle(20)), map=keys))

    plan = write_plan(tmp_path, "png")
    assert problems(site_plan=plan, tiles="https://tiles.example.org/{z}/{x}/{-y}.png") == ""
    assert "must hold {z}, {x} and {y}" in problems(tiles="https://tiles.example.org/map.png")
    assert "{key}, which the map cannot fill in" in problems(tiles="https://tiles.example.org/{z}/{x}/{y}?k={key}")
    assert "not a web address" in problems(tiles="tiles/{z}/{x}/{y}.png")
    assert "needs their address" in problems(background="tiles")
    assert "Did you mean 'plan.png'?" in problems(site_plan=str(tmp_path / "plans.png"))
    assert "local files only" in problems(site_plan="https://tiles.example.org/plan.tif")
    assert "coordinate system is not known" in problems(site_plan=plan["path"])
    assert "not on the earth in WGS 84" in problems(site_plan=plan | {"crs": "EPSG:4326"})
    assert "must be a GeoTIFF, PNG or JPEG" in problems(site_plan=str(tmp_path / "PLAN.WLD"))
    (tmp_path / "PLAN.WLD").write_text("2 0 0")
    assert "six numbers" in problems(site_plan=plan)
    (tmp_path / "PLAN.WLD").unlink()
    assert "nothing says where it lies" in problems(site_plan=plan)
    (tmp_path / "plan.png").write_bytes((tmp_path / "plan.png").read_bytes()[:-120])
    assert "cannot be read as a picture" in problems(site_plan=plan)
