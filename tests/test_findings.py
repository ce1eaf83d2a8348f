"""Every warning has a code and a severity, and says how much of the risk it touches."""

import re
from collections import defaultdict
from pathlib import Path

import shapely
import sites
from pytest import approx
from sites import circle, incident

import georisk


def test_a_code_has_one_severity():
    severities = defaultdict(set)
    for path in Path(georisk.__file__).parent.rglob("*.py"):
        for severity, code in re.findall(
            r'\b(UNDERSTATED|INPUT|RANGE|UNVERIFIED)\(\s*"([^"]*)"', path.read_text("utf-8")
        ):
            severities[code].add(severity)
    assert len(severities) > 100
    assert [code for code, found in severities.items() if len(found) > 1 or not re.fullmatch(r"[a-z0-9-]+", code)] == []


def test_findings_carry_the_share_of_the_deaths_that_they_touch():
    twice = incident(circle(50), circle(60), id="twice", frequency=1e-5)
    study = sites.study(incident(circle(50), frequency=6e-5), twice, weather={"classes": [sites.D5]})
    people = sites.layer([shapely.Point(10, 0)], people=[3])
    summary = sites.run(study, releases=sites.points(tank=(0, 0), idle=(5, 5)), population=people).summary
    found = {each.pop("code"): each for each in summary["findings"]}
    assert [each["message"] for each in found.values()] == [w.split(" Applies to")[0] for w in summary["warnings"]]
    shown = {code: (each["severity"], each["applies_to"], each["share_of_risk"]) for code, each in found.items()}
    assert shown["outcomes-exceed-one"] == ("input", ["twice"], approx(0.25))
    assert shown["no-wind-rose"] == ("input", [], 1)
    assert shown["idle-release-points"] == ("input", ["idle"], 0)
