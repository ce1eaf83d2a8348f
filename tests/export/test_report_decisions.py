"""Verdicts, proposals, escalation and buildings in the report."""

import re

import pytest
import shapely
import sites
from sites import circle, incident, study
from test_report import HOSTILE, opened, rows

import georisk
from georisk.export.style import verdict_colour


def planned(folder, criteria, **layers):
    """Risk is 1e-5 within 100 m. Homes lie inside that, and a school outside; flats for 50 are proposed inside."""
    places = [shapely.box(40, 0, 60, 20), shapely.box(150, 0, 170, 20), shapely.box(-60, 0, -40, 20)]
    uses = sites.layer(
        places,
        id=[HOSTILE, "school", "flats"],
        use=["residential", "school", "residential"],
        proposed=[False, False, True],
        people=[None, None, 50],
    )
    document = study(incident(circle(100), frequency=1e-5), grid={"cell_size": 2}, criteria=criteria)
    return georisk.run(sites.written(folder, document, land_use=uses, **layers))


def test_verdicts_lead_the_report_and_colour_its_map(tmp_path, open_offline):
    homes = sites.layer([shapely.box(40, 0, 60, 20)], people=[20])
    page = opened(planned(tmp_path, ["netherlands"], population=homes), tmp_path, open_offline)
    assert page.inner_text("#conclusion .verdict strong") == "Unacceptable"
    assert "The proposal flats is unacceptable" in page.inner_text("#conclusion")
    judged = page.locator("#verdicts table").first.locator("tr")
    for place, word in ((HOSTILE, "unacceptable"), ("school", "acceptable")):
        row = judged.filter(has=page.locator("td:first-child", has_text=place))
        assert row.locator("td").nth(1).inner_text().strip() == word
        assert page.locator(f"#verdicts svg path[stroke='{verdict_colour(word)}']").count() == 1
    # Fifty people at 1e-5 a year.
    assert ["flats", "residential", "50", "1.00e-5", "5.00e-4"] in rows(page, "#verdicts")
    # The curve as it is, the curve with the flats, and the set's line.
    assert page.locator("#verdicts svg[aria-label='F-N curve'] polyline").count() == 3


def test_with_no_population_no_zone_is_said_to_be_empty(tmp_path, open_offline):
    page = opened(planned(tmp_path, ["uk_r2p2"]), tmp_path, open_offline)
    assert "Area, ha" in page.inner_text("#verdicts")
    assert "Public by day" not in page.inner_text("#verdicts")


def test_land_use_with_no_criteria_gets_its_risk_and_no_verdict(tmp_path, open_offline):
    page = opened(planned(tmp_path, []), tmp_path, open_offline)
    assert ["school", "school", "0"] in rows(page, "#verdicts")
    assert page.locator(".verdict").count() == 0
    assert "no verdict is given" in page.inner_text("#conclusion")


def test_unverified_criteria_are_marked_and_listed(tmp_path, open_offline):
    result = planned(tmp_path, ["nsw_hipap4"])
    page = opened(result, tmp_path, open_offline)
    phrases = result.summary["planning"]["criteria"][0]["unverified"]
    assert phrases
    assert all(phrase in page.inner_text("#assumptions") for phrase in phrases)
    assert re.search(r"\s†", page.locator("#verdicts table").first.inner_text())


def tanks(folder, apart, **changes):
    """A blast at A, which may fail B; and a building beside them."""
    kind = {"type": "atmospheric_tank", "substance": "hexane", "inventory": "650 t", "bund_area": 400}
    charge = {"at": "A", "substance": "propane", "source": {"type": "instantaneous", "mass": "2 t"}}
    document = study(incident({"effect": {"model": "tnt", "efficiency": 0.05}}, **charge), grid={"cell_size": 4})
    layers = {
        "equipment": sites.layer(shapely.points([(0, 0), (apart, 0)]), id=["A", HOSTILE], **kind),
        "buildings": sites.layer([shapely.box(0, 50, 10, 60)], id=[HOSTILE], type=["office"], occupants=[4]),
        "population": sites.layer([shapely.box(50, 10, 70, 30)], people=[20]),
    }
    return georisk.run(sites.written(folder, document | {"generate_incidents": False} | changes, **layers))


def test_escalation_and_buildings_show_their_tables_figures(tmp_path, open_offline):
    result = tanks(tmp_path, 40, escalation=True, exceedance={"frequencies": [1e-5]})
    page = opened(result, tmp_path, open_offline)
    assert "includes the accidents that follow" in page.inner_text("#conclusion")
    head, (source, often) = rows(page, "#escalation .matrix")
    assert (head, source) == (["Source", HOSTILE], "A")
    assert float(often) == pytest.approx(result.tables["escalation"]["frequency"].item(), rel=0.05)
    deaths = next(row for row in rows(page, "#escalation") if row[0] == "Expected public deaths a year")
    both = [result.summary["escalation"][key]["expected_fatalities_per_year"] for key in ("without", "with")]
    assert [float(cell) for cell in deaths[1:3]] == pytest.approx(both, rel=0.005)
    assert page.locator("svg[aria-label='Map of escalation'] polygon").count() == 1
    assert "Separation" in page.inner_text("#escalation")
    building = page.locator("#loads table").first.locator("td").all_inner_texts()
    assert building[0].startswith(HOSTILE)
    assert float(building[-2]) == pytest.approx(result.tables["buildings"]["occupant_risk"].item(), rel=0.005)
    assert HOSTILE in page.locator("#loads .legend").first.inner_text()
    assert page.locator("svg[aria-label='Map of a load']").count() >= 1


def test_escalation_that_is_not_in_the_risk_is_said_not_to_be(tmp_path, open_offline):
    page = opened(tanks(tmp_path, 40), tmp_path, open_offline)
    assert "does not include the accidents that follow" in page.inner_text("#conclusion")
    assert "are not in the figures for risk" in page.inner_text("#assumptions")


def test_items_too_far_apart_have_no_matrix(tmp_path, open_offline):
    page = opened(tanks(tmp_path, 5000, escalation=True), tmp_path, open_offline)
    assert "No incident is found to fail another item" in page.inner_text("#escalation")
