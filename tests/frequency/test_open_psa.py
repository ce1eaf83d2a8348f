"""Open-PSA files, against closed forms."""

import json
import math

import pytest
from pytest import approx

from georisk import InputError, ModelWarning
from georisk.api.fault_trees import fault_tree

A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")
TIME = "<system-mission-time/>"


def tag(kind, *children, **attributes):
    inner = "".join(child if isinstance(child, str) else f'<float value="{child}"/>' for child in children)
    return f"<{kind}{''.join(f' {key}={str(value)!r}' for key, value in attributes.items())}>{inner}</{kind}>"


def gate(formula, name="top", **attributes):
    return tag("define-gate", formula, name=name, **attributes)


def event(name, expression):
    return tag("define-basic-event", expression, name=name)


def parameter(name, expression, **attributes):
    return tag("define-parameter", expression, name=name, **attributes)


def alone(expression):
    return gate(A) + event("a", expression)


EVENTS = event("a", 0.1) + event("b", 0.2) + event("c", 0.3)
RATE = tag("parameter", name="rate")


@pytest.fixture
def xml(tmp_path):
    def write(*definitions, name="tree.xml"):
        (tmp_path / name).write_text("<opsa-mef>\n" + "\n".join(definitions) + "\n</opsa-mef>", encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (tag("nand", A, B), 0.98),
        (tag("nor", A, B), 0.72),
        (tag("xor", A, B), 0.26),
        (tag("iff", A, B), 0.74),
        (tag("iff", A, B, C), 0.74 * 0.3 + 0.26 * 0.7),
        (tag("imply", A, B), 0.92),
        (tag("atleast", A, B, C, min=2), 0.02 + 0.03 + 0.06 - 2 * 0.006),
        (tag("cardinality", A, B, C, min=1, max=2), 1 - 0.504 - 0.006),
        (tag("and", tag("not", A), tag("or", A, B)), 0.18),
        (tag("and", A, '<constant value="true"/>'), 0.1),
        (tag("or", tag("and", A, '<house-event name="on"/>'), tag("and", B, '<event name="off"/>')), 0.1),
    ],
)
def test_connective(formula, expected, xml):
    houses = tag("define-house-event", '<constant value="true"/>', name="on") + tag("define-house-event", name="off")
    assert fault_tree(xml(gate(formula), EVENTS, houses))["probability"] == approx(expected)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("exponential", RATE, TIME), 1 - math.exp(-0.0876)),
        (tag("sub", 1, tag("exp", tag("mul", tag("neg", RATE), TIME))), 1 - math.exp(-0.0876)),
        (tag("exponential", 0.1, '<system-mission-time unit="years"/>'), 1 - math.exp(-0.1)),
        (tag("GLM", 0.1, 0.01, 0.04, 20), 0.2 - (0.01 - 0.1 * 0.05) / 0.05 * math.exp(-1)),
        (tag("Weibull", 100, 2, 10, 60), 1 - math.exp(-0.25)),
        (tag("periodic-test", 1e-3, 100, 30, 270), 1 - math.exp(-0.04)),
        (tag("periodic-test", 1e-3, 1e4, 100, 30, 270), 1 - math.exp(-0.04)),
        (tag("periodic-test", 1e-3, 0, 100, 30, 270), 1 - math.exp(-0.27)),
        (tag("lognormal-deviate", 1e-3, 3, 0.95), 1e-3),
        (tag("add", tag("uniform-deviate", 0.1, 0.2), tag("beta-deviate", 1, 9), tag("gamma-deviate", 2, 0.1)), 0.45),
        (tag("switch", tag("case", tag("gt", 1, 2), 0.1), tag("case", tag("leq", 2, 2), 0.2), 0.3), 0.2),
        (tag("ite", '<bool value="false"/>', 0.1, tag("div", '<int value="1"/>', 2, 4)), 0.125),
    ],
)
def test_expression(expression, expected, xml):
    path = xml(alone(expression), parameter("rate", 1e-5, unit="hours-1"))
    assert fault_tree(path)["probability"] == approx(expected, rel=1e-5)


def test_mission_time(xml, command):
    path = xml(alone(tag("exponential", 1e-3, TIME)))
    with pytest.warns(ModelWarning, match="8760 h"):
        fault_tree(path)
    found = json.loads(command("fault-tree", path, "--mission-time", "100 h", "--json")[1])
    assert (found["probability"], found["warnings"]) == (approx(1 - math.exp(-0.1)), [])


def test_an_event_that_is_a_rate_is_an_initiator(xml):
    path = xml(gate(tag("and", A, B)), event("a", RATE), event("b", 0.1), parameter("rate", 4, unit="years-1"))
    assert fault_tree(path)["frequency"] == approx(0.4)


def test_several_files_form_one_model(xml, tmp_path):
    gates = xml(tag("define-fault-tree", gate(tag("and", A, B)), name="plant"))
    figures = xml(tag("model-data", EVENTS), name="figures.xml")
    assert fault_tree(figures, gates, gates)["probability"] == approx(0.02)
    (tmp_path / "own.yaml").write_text("events: {a: {frequency: 3}}")
    assert fault_tree(tmp_path / "own.yaml", gates, figures)["frequency"] == approx(0.6)
    with pytest.raises(InputError, match=r"more.xml, line 2: 'a' is defined twice, first at .*figures.xml, line 2"):
        fault_tree(gates, figures, xml(event("a", 0.5), name="more.xml"))


def test_private_names_stay_in_their_component(xml):
    trains = [
        tag(
            "define-component",
            gate(tag("or", A, tag("and", B, A, C), C), "g"),
            event("a", p),
            name=name,
            role="private",
        )
        for name, p in (("one", 0.4), ("two", 0.5))
    ]
    top = gate(tag("and", '<gate name="one.g"/>', '<gate name="plant.two.g"/>'))
    found = fault_tree(xml(tag("define-fault-tree", top, *trains, EVENTS, name="plant")))
    assert found["probability"] == approx(0.3 + 0.7 * 0.4 * 0.5)
    assert found["cut_sets"][1]["events"] == ["plant.one.a", "plant.two.a"]


@pytest.mark.parametrize(
    ("model", "factors", "one", "two", "three"),
    [
        ("beta-factor", {3: 0.2}, 0.08, 0, 0.02),
        ("MGL", {2: 0.2, 3: 0.3}, 0.08, 0.1 * 0.2 * 0.7 / 2, 0.1 * 0.2 * 0.3),
        ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}, 0.07 / 1.4, 0.02 / 1.4, 0.03 / 1.4),
    ],
)
def test_common_cause_group(model, factors, one, two, three, xml):
    levels = tag("factors", *(tag("factor", value, level=level) for level, value in factors.items()))
    group = tag("define-CCF-group", tag("members", A, B, C), tag("distribution", 0.1), levels, name="g", model=model)
    # With no pair down all three fail alone; with one pair, the third does; two pairs take in all three.
    by_pairs = (1 - two) ** 3 * one**3 + 3 * two * (1 - two) ** 2 * one + 3 * two**2 * (1 - two) + two**3
    assert fault_tree(xml(gate(tag("and", A, B, C)), group))["probability"] == approx(three + (1 - three) * by_pairs)
    assert fault_tree(xml(gate(A), group))["probability"] == approx(1 - (1 - one) * (1 - two) ** 2 * (1 - three))


def test_deep_nesting_is_no_limit(xml):
    expression = "<neg>" * 3000 + '<float value="0.25"/>' + "</neg>" * 3000
    assert fault_tree(xml(gate("<not>" * 3001 + A + "</not>" * 3001), event("a", expression)))["probability"] == 0.75


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252"])
def test_encodings_and_labels(encoding, tmp_path):
    body = tag("opsa-mef", gate(tag("label", " Pompe\r\n en défaut ") + A), EVENTS)
    declaration = (
        f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?><!DOCTYPE opsa-mef SYSTEM "mef.dtd">'
    )
    (tmp_path / "tree.opsa").write_text(declaration + body, encoding=encoding)
    assert fault_tree(tmp_path / "tree.opsa")["label"] == "Pompe en défaut"


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        (gate(A), "line 2: the gate 'top' uses 'a', which is not defined"),
        (gate(A) + tag("define-basic-event", name="a"), "needs one expression"),
        (alone(1.5), "1.5 is no probability"),
        (alone('<float value="0,5"/>'), "with a decimal point"),
        (alone('<float value="nan"/>'), "no finite number"),
        (alone(tag("div", 1, 0)), "no finite number"),
        (alone(tag("exponential", 1e-3)), "with 2 or 4 arguments, but has 1"),
        (alone(tag("exponential", -1e-3, -5)), "negative"),
        (alone(tag("histogram", 0)), "<histogram> is not supported"),
        (alone(RATE), "the parameter 'rate' is not defined"),
        (alone(RATE) + parameter("rate", RATE), "by way of itself"),
        (alone(tag("exponential", RATE, TIME)) + parameter("rate", 0.1, unit="years-1"), "hours and years"),
        (gate(tag("not", A, B)) + EVENTS, "<not> has 2 inputs"),
        (gate(tag("atleast", A, B)) + EVENTS, "needs min="),
        (gate(tag("pand", A, B)) + EVENTS, "<pand> is no supported gate"),
        (gate(tag("or", A, '<gate name="top"/>')) + EVENTS, "among its own causes"),
        (gate(A) + gate(B, "other") + EVENTS, "several top gates: top, other"),
        (alone(0.1) + tag("define-substitution"), "<define-substitution> is not supported"),
        (alone(0.1) + tag("define-CCF-group", model="phi-factor"), "'phi-factor' is not supported"),
        ("<define-gate>", "line 3: this is not valid XML"),
    ],
)
def test_refusal(definitions, message, xml):
    with pytest.raises(InputError, match=message):
        fault_tree(xml(definitions))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.xml", '<!DOCTYPE x [<!ENTITY a "a"><!ENTITY b "&a;&a;">]><opsa-mef>&b;</opsa-mef>', "entities"),
        ("a.xml", "", "not valid XML"),
        ("a.xml", "<kml/>", "not an Open-PSA file"),
        ("a.csv", "a,b\n1,2", "not a fault tree"),
        ("a.yaml", "version: 1", "georisk run"),
        ("a.yaml", "files: a.yaml", "cannot name others"),
    ],
)
def test_the_wrong_kind_of_file(name, text, message, tmp_path, command):
    (tmp_path / name).write_text(text)
    code, output, messages = command("fault-tree", tmp_path / name, "--json")
    assert (code, output) == (2, "")
    assert message in messages
