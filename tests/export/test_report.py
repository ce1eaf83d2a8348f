"""The report and a result's view in a notebook, in a browser with no network."""

import math
import re
import subprocess
import sys

import numpy as np
import pytest
import shapely
import sites
import weather_files
from sites import circle, incident, study

import georisk
from georisk.export.figures.static_map import StaticMap
from georisk.export.report import write_report
from georisk.export.report.blocks import percent
from georisk.export.report.conclusion import one_in
from georisk.findings import INPUT, RANGE, UNDERSTATED, UNVERIFIED

HOSTILE = '{{6*7}} ${6*7} `x` </script></style></svg><img src=x onerror=alert(1)> {% if %} "é'
SMALL = {"cell_size": 2}


def opened(result, folder, open_offline):
    write_report(result, folder / "report.html")
    return open_offline(folder / "report.html")


def rows(page, selector):
    return [[cell.strip() for cell in row.split("\t")] for row in page.locator(f"{selector} tr").all_inner_texts()]


@pytest.fixture(scope="module", params=[sites.KANSAS, (179.9999, -16.8)], ids=["Kansas", "antimeridian"])
def hostile(request):
    centre, blocks = request.param, [shapely.box(50, -50, 250, 150), shapely.box(-90, -90, -50, -50)]
    return sites.run(
        study(sites.chlorine_leak(id=HOSTILE, at=HOSTILE), name=HOSTILE, grid={"cell_size": 5}),
        releases=sites.points(centre, **{HOSTILE: (0, 0)}),
        receptors=sites.points(centre, **{"</text>{{6*7}}": (-100, 100), HOSTILE: (0, -200)}),
        population=sites.layer(blocks, centre, people=[80, 5], name=[HOSTILE, None]),
    )


@pytest.fixture(scope="module")
def two_circles():
    """Every 10,000 years all within 100 m die, who are 4; every 500,000 years all within 300 m, who are 24."""
    small, large = incident(circle(100), id="small"), incident(circle(300), id="large", frequency=2e-6)
    homes = [shapely.box(60, 0, 80, 20), shapely.box(0, 200, 40, 240), shapely.box(-400, 0, -380, 20)]
    return sites.run(
        study(small, large, grid=SMALL),
        population=sites.layer(homes, people=[4, 20, 7], name=["near", "far", "beyond"]),
        receptors=sites.points(east=(150, 0), north=(0, 50)),
    )


def test_names_show_as_typed(hostile, tmp_path, open_offline):
    page = opened(hostile, tmp_path, open_offline)
    assert page.inner_text("h1") == HOSTILE
    assert page.title() == f"{HOSTILE}: risk report"
    assert page.locator("td", has_text=HOSTILE).count() >= 5
    assert "</text>{{6*7}}" in page.locator("#conclusion svg text").all_text_contents()
    assert page.locator("img, script").count() == 0
    assert "denser than air" in page.inner_text(".warnings")


def test_it_fits_a_phone_and_prints_to_a4(hostile, tmp_path, open_offline):
    page = opened(hostile, tmp_path, open_offline)
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    assert 2 <= len(sizes) <= 8
    assert np.array(sizes, float) == pytest.approx(np.tile([595.3, 841.9], (len(sizes), 1)), abs=1)


def test_the_conclusion_comes_first_and_matches_arithmetic(two_circles, tmp_path, open_offline):
    page = opened(two_circles, tmp_path, open_offline)
    assert page.locator("h2").first.inner_text() == "Conclusion"
    said = page.inner_text("#conclusion")
    # 1 / 1.02e-4 is 9,804; of 4e-4 + 24 * 2e-6 deaths a year, the small circle has 89 %.
    for phrase in ("about 1 in 9,800", "once in 9,800 years; ten or more, once in 500,000", "small (89 %)", "4.48e-4"):
        assert phrase in said
    hectares, metres = re.search(r"covers ([\d.]+) ha, out to (\d+) m", said).groups()
    assert (float(hectares), float(metres)) == pytest.approx((math.pi * 9, 300), rel=0.01)
    assert [row[:2] for row in rows(page, "#individual")[-2:]] == [["north", "1.02e-4"], ["east", "2.00e-6"]]
    # The near homes lose 4 * 1.02e-4 a year, and the far ones 20 * 2e-6.
    assert rows(page, "#societal")[1:] == [["near", "4", "4", "91 %"], ["far", "20", "20", "8.9 %"]]
    for limit in ("Terrain", "Warehouse fires", "Solid explosives"):
        assert limit in page.inner_text("#assumptions")


def test_the_map_is_true_to_its_scale_bar(two_circles, tmp_path, open_offline):
    page = opened(two_circles, tmp_path, open_offline)

    def box(selector):
        return page.locator(f"#conclusion {selector}").evaluate(
            "e => (b => [b.x, b.y, b.width, b.height])(e.getBBox())"
        )

    metres = float(page.locator("#conclusion text.scale").text_content().removesuffix(" m"))
    pixel = metres / box("path.scale")[2]
    x, y, across, down = box("path[fill='#ed6925']")
    assert (across * pixel, down * pixel) == pytest.approx((600, 600), rel=0.01)
    # The receptors lie 150 m east and 50 m north, and each has a radius of 3.5 pixels.
    left, top, wide, _ = box("path[fill='#ffffff']")
    assert (left + wide - 3.5 - x - across / 2) * pixel == pytest.approx(150, abs=3)
    assert (y + down / 2 - top - 3.5) * pixel == pytest.approx(50, abs=3)


def test_the_fn_curve_steps_where_its_axes_say(two_circles, tmp_path, open_offline):
    chart = opened(two_circles, tmp_path, open_offline).locator("svg[aria-label='F-N curve']")
    assert chart.locator("text").all_text_contents()[:8] == [
        "1",
        "10",
        "100",
        "10⁻⁶",
        "10⁻⁵",
        "10⁻⁴",
        "10⁻³",
        "Deaths, N",
    ]
    size = [float(chart.locator("svg").get_attribute(side)) for side in ("width", "height")]
    points = np.array([p.split(",") for p in chart.locator("polyline").get_attribute("points").split()], float) / size
    read = np.column_stack([100 ** points[:, 0], 1e-3 / 1000 ** points[:, 1]])
    assert read[:4] == pytest.approx(np.array([(1, 1.02e-4), (4, 1.02e-4), (4, 2e-6), (24, 2e-6)]), rel=0.01)


def test_how_far_a_contour_passes_the_fence_and_a_line_has_its_profile(tmp_path, open_offline):
    layers = {
        "boundary": sites.layer([shapely.box(-60, -200, 200, 200)], id=["fence"]),
        "transects": sites.layer([shapely.LineString([(0, 10), (400, 10)])], id=["road"]),
    }
    result = georisk.run(sites.written(tmp_path, study(incident(circle(100)), grid=SMALL), **layers))
    page = opened(result, tmp_path, open_offline)
    found = re.search(r"covers ([\d.]+) ha outside the fence, up to ([\d.]+) m", page.inner_text("#conclusion"))
    segment = 100**2 * math.acos(0.6) - 60 * 80
    assert [float(figure) for figure in found.groups()] == pytest.approx([segment / 1e4, 40], rel=0.03)
    assert "Risk along road" in page.inner_text("#individual")
    assert "not assessed" in page.inner_text("#conclusion")
    assert "Expected deaths" not in page.inner_text("#contributors")


def test_weather_from_a_file_is_accounted_for_with_a_rose_by_day_and_night(tmp_path, open_offline):
    (tmp_path / "hours.epw").write_text(weather_files.epw(weather_files.invented()))
    document = study(incident(circle(20)), grid=SMALL, weather={"file": str(tmp_path / "hours.epw")})
    page = opened(sites.run(document), tmp_path, open_offline)
    assert "from 72 hours in hours.epw" in page.inner_text("#weather")
    assert page.locator("svg[aria-label='Wind rose'] g").count() == 2


def test_the_rose_points_to_where_the_wind_comes_from(tmp_path, open_offline):
    page = opened(sites.run(study(incident(circle(20)), wind_from={"W": 1}, grid=SMALL)), tmp_path, open_offline)
    left, right = page.locator("#weather path").evaluate("e => (b => [b.x, b.x + b.width])(e.getBBox())")
    assert left < -50
    assert right == pytest.approx(0, abs=0.1)


def test_a_contour_that_the_grid_cuts_is_given_no_size(tmp_path, open_offline):
    result = sites.run(study(incident(circle(300)), grid={"cell_size": 10, "half_width": 100}))
    page = opened(result, tmp_path, open_offline)
    assert "its extent is not known" in page.inner_text("#conclusion")
    assert "cuts off" in page.inner_text("#warnings .alert")


def test_every_warning_is_there_and_the_gravest_come_first(two_circles, tmp_path, open_offline):
    grave = "The population data ends inside the effect range. Anyone there is left out of societal risk."
    found = [UNVERIFIED("property").saying(f"The lfl of s{i} is unverified (x).").as_finding(i / 50) for i in range(30)]
    found += [
        INPUT("idle").saying("Words such as understated or cuts off decide nothing.").as_finding(0.02),
        INPUT("new").saying("Something new.").as_finding(0.4),
        RANGE("pool").saying("The pool fire correlations are used outside 1 to 100 m of diameter.").as_finding(1.0),
        UNDERSTATED("people-end").saying(grave).as_finding(0.001),
    ]
    warnings = [each["message"] + " Applies to: a, b." * (i < 30) for i, each in enumerate(found)]
    summary = two_circles.summary | {"warnings": warnings, "findings": found}
    page = opened(sites.altered(two_circles, summary=summary), tmp_path, open_offline)
    assert (
        page.locator("#warnings li span").all_inner_texts()
        == [warnings[i] for i in (33, 31, 30, 32)] + warnings[29::-1]
    )
    assert page.locator("#warnings li small").nth(1).inner_text() == "Touches 40 % of the risk · new"
    assert "34 warnings below; at least 1 may" in page.inner_text("#conclusion")


def test_a_large_study_says_what_its_tables_leave_out(tmp_path, open_offline):
    many = [incident(circle(20 + i), id=f"leak-{i}") for i in range(60)]
    result = sites.run(
        study(*many, grid={"cell_size": 10}), receptors=sites.points(**{f"r{i}": (i, 5) for i in range(90)})
    )
    page = opened(result, tmp_path, open_offline)
    assert max(table.locator("tr").count() for table in page.locator("table").all()) < 35
    for rest in ("of 90; all are in receptors.csv", "of 60; all are in incidents.csv"):
        assert rest in page.inner_text("body")


def test_a_notebook_shows_the_result_and_keeps_its_own_style(hostile, tmp_path, open_offline):
    before = '<meta charset="utf-8"><link rel="icon" href="data:,"><h2 id="own">Mine</h2>'
    (tmp_path / "notebook.html").write_text(before + hostile._repr_html_(), encoding="utf-8")
    page = open_offline(tmp_path / "notebook.html")
    assert page.inner_text("h1") == HOSTILE
    assert page.locator("figure > svg").count() == 2
    assert (
        page.evaluate("getComputedStyle(own).borderBottomStyle + getComputedStyle(document.body).margin") == "none8px"
    )


def test_the_report_needs_no_matplotlib():
    script = "import sys, georisk.export.report, georisk.export.saving; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_many_small_shapes_are_merged_at_their_own_density():
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.arange(0, 1000, 5.0)] * 2))
    cells = shapely.box(x, y, x + 5, y + 5)
    squares, density = StaticMap("", [shapely.box(0, 0, 1000, 1000)]).shade(cells, np.full(len(x), 0.1))
    assert len(squares) < len(cells) / 5
    assert density == pytest.approx(40)
    assert shapely.area(squares).sum() == pytest.approx(1e6, rel=0.05)


def test_figures_in_words():
    assert [one_in(f) for f in (1e-3, 5.18e-5, 1.001e-6, 4e-7, 1e-9)] == [
        "1,000", "19,000", "1 million", "2.5 million", "1 billion",
    ]  # fmt: skip
    assert [percent(p) for p in (0, 1e-9, 0.0123, 0.5, 0.999, 1)] == [
        "0 %",
        "< 0.1 %",
        "1.2 %",
        "50 %",
        "> 99 %",
        "100 %",
    ]
