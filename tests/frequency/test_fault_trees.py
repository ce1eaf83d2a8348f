"""Fault trees against truth tables, closed forms and published benchmarks, alone and in a study."""

import itertools
import json
import math
import re

import pytest
import sites
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from ruamel.yaml import YAML

from georisk import InputError, ModelWarning
from georisk.api.fault_trees import fault_tree
from georisk.findings import Findings
from georisk.frequency import fault_tree as solver
from georisk.frequency.details import files_of, frequency_details
from georisk.frequency.event_tree import outcome_shares
from georisk.frequency.parts import yearly_frequency
from georisk.study.incidents import IncidentSpec
from georisk.study.loading import load_study

NAMES = "abcdef"
VALVE = {"failure_rate": 0.02, "test_interval": "1 year", "voting": "1oo1"}
FIRE = {
    "gates": {"engulfed": {"and": ["spill", "lit", "deluge"]}, "spill": {"or": ["pipe", "car"]}},
    "events": {"pipe": {"frequency": 2e-3}, "car": "1e-3 /year", "lit": "10 %", "deluge": VALVE},
}


def gates_over(inputs):
    several = st.lists(inputs, min_size=2, max_size=4, unique_by=str)
    return st.one_of(
        *(st.fixed_dictionaries({kind: several}) for kind in ("and", "or", "xor", "nand", "nor")),
        st.fixed_dictionaries({"not": inputs}),
        several.flatmap(lambda of: st.integers(1, len(of)).map(lambda k: {"at_least": k, "of": of})),
    )


FORMULAS = gates_over(st.recursive(st.sampled_from(NAMES), gates_over, max_leaves=8))
CHANCES = st.fixed_dictionaries({name: st.sampled_from([0.0, 0.02, 0.1, 0.35, 0.5, 0.9, 1.0]) for name in NAMES})
STATES = [frozenset(state) for size in range(7) for state in itertools.combinations(NAMES, size)]


def holds(formula, state):
    if isinstance(formula, str):
        return formula in state
    if "not" in formula:
        return not holds(formula["not"], state)
    kind = "of" if "of" in formula else next(iter(formula))
    count, size = sum(holds(item, state) for item in formula[kind]), len(formula[kind])
    rules = {"and": count == size, "or": count > 0, "xor": count % 2 == 1, "nand": count < size, "nor": count == 0}
    return count >= formula["at_least"] if kind == "of" else rules[kind]


def enumerated(formula, chances):
    failed = (state for state in STATES if holds(formula, state))
    return sum(math.prod(p if name in state else 1 - p for name, p in chances.items()) for state in failed)


@settings(max_examples=150)
@given(FORMULAS, CHANCES)
def test_every_figure_against_the_truth_table(formula, chances):
    found = fault_tree({"top": formula, "events": chances}, cut_sets=100)
    top = enumerated(formula, chances)
    assert found["probability"] == approx(top)
    failed = [state for state in STATES if holds(formula, state)]
    minimal = [sorted(state) for state in failed if not any(other < state for other in failed)]
    assert sorted(cut["events"] for cut in found["cut_sets"]) == sorted(minimal)
    assert found["cut_set_count"] == len(minimal)
    likeliest = sorted((math.prod(chances[name] for name in cut) for cut in minimal), reverse=True)
    leading = fault_tree({"top": formula, "events": chances}, cut_sets=2)["cut_sets"]
    assert [cut["probability"] for cut in leading] == approx(likeliest[:2])
    for row in found["importance"]:
        never, always = (enumerated(formula, chances | {row["event"]: p}) for p in (0, 1))
        assert row["birnbaum"] == approx(always - never)
        assert row["fussell_vesely"] == (approx(1 - never / top) if top else None)
        assert row["risk_achievement_worth"] == (approx(always / top) if top else None)
        assert row["risk_reduction_worth"] == (approx(top / never) if never else None)


@given(FORMULAS, FORMULAS, CHANCES)
def test_each_initiator_adds_its_frequency_times_its_enabling_probability(first, second, chances):
    top = {"or": [{"and": ["often", first]}, {"and": [second, "seldom"]}]}
    found = fault_tree({"top": top, "events": chances | {"often": {"frequency": 40}, "seldom": {"frequency": 3}}})
    assert found["frequency"] == approx(40 * enumerated(first, chances) + 3 * enumerated(second, chances))


@pytest.mark.parametrize(
    ("name", "probability", "cut_sets"),
    [
        ("theatre", 0.00207, 2),
        ("two_train", 0.7225, 4),
        ("ne574", 0.662208, 7),
        ("lift", 1.19999e-5, 12),
        ("chinese", 1.17058e-3, 392),
        ("baobab1", 1.01708e-4, 46188),
    ],
)
def test_benchmark(name, probability, cut_sets, shared, command):
    code, output, messages = command("fault-tree", shared / "data" / "fault-trees" / f"{name}.xml", "--json")
    found = json.loads(output)
    assert (code, messages) == (0, "")
    assert (float(f"{found['probability']:.6g}"), found["cut_set_count"]) == (probability, cut_sets)


def test_a_tree_with_initiating_events():
    found = fault_tree(FIRE)
    assert found["frequency"] == approx(3e-3 * 0.1 * 0.01)
    assert found["probability"] == approx(1 - math.exp(-3e-6))
    assert found["cut_sets"][0] == {"events": ["pipe", "deluge", "lit"], "frequency": approx(2e-6)}
    rows = {row["event"]: list(row.values())[2:] for row in found["importance"]}
    assert rows["pipe"] == approx([2e-3, 1e-3, 2 / 3, None, 3])
    assert rows["lit"] == approx([0.1, 3e-5, 1, 10, None])


def test_a_repeated_initiator_counts_once():
    top = {"and": [{"and": ["surge", "a"]}, {"and": ["surge", "b"]}]}
    assert fault_tree({"top": top, "events": {"surge": {"frequency": 5}, "a": 0.1, "b": 0.2}})["frequency"] == approx(
        0.1
    )


def test_house_events_switch_branches():
    top = {"or": [{"and": ["winter", "ice"]}, {"and": [{"not": "winter"}, "heat"]}]}
    for winter, cause, chance in ((True, "ice", 0.2), (False, "heat", 0.3)):
        found = fault_tree({"top": top, "events": {"winter": winter, "ice": 0.2, "heat": 0.3}})
        assert found["cut_sets"] == [{"events": [cause], "probability": chance}]


def test_depth_and_width_are_no_limit():
    size = 3000
    events = {f"e{i}": 1e-4 for i in range(size + 1)}
    chain = {f"g{i}": {"or": [f"g{i + 1}", f"e{i}"]} for i in range(size)} | {f"g{size}": f"e{size}"}
    for shape in ({"gates": chain}, {"top": {"or": list(events)}}):
        found = fault_tree(shape | {"events": events})
        assert (found["probability"], found["cut_set_count"]) == (approx(1 - 0.9999 ** (size + 1)), size + 1)


def test_many_initiators_may_share_an_enabling_event():
    ways = [{"and": [f"leak{i}", f"lit{i}", "deluge"]} for i in range(2000)]
    events = {f"leak{i}": "1 /year" for i in range(2000)} | {f"lit{i}": 0.1 for i in range(2000)} | {"deluge": 0.5}
    assert fault_tree({"top": {"or": ways}, "events": events})["frequency"] == approx(100)


def test_aliases_that_multiply_are_refused():
    top = "a"
    for _ in range(18):
        top = {"or": [top, top]}
    with pytest.raises(InputError, match="more than 200,000 values"):
        fault_tree({"top": top, "events": {"a": 0.1}})


def test_cut_sets_beyond_counting_are_still_listed():
    events = {f"{side}{i}": 0.999 for side in "ab" for i in range(1100)}
    found = fault_tree({"top": {"and": [{"or": [f"a{i}", f"b{i}"]} for i in range(1100)]}, "events": events})
    assert (found["cut_set_count"], found["cut_sets"][0]["probability"]) == (None, approx(0.999**1100))


def test_cut_sets_are_counted_without_being_listed():
    events = {f"e{i}": 0.3 for i in range(100)}
    found = fault_tree({"top": {"at_least": 40, "of": list(events)}, "events": events})
    assert found["probability"] == approx(sum(math.comb(100, k) * 0.3**k * 0.7 ** (100 - k) for k in range(40, 101)))
    assert found["cut_set_count"] == math.comb(100, 40)


def test_a_diagram_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(solver, "MOST_STEPS", 5000)
    monkeypatch.setattr(solver, "_FIRST_TRY", 500)
    rows = [{"and": [f"{i}-{j}" for j in range(12)]} for i in range(12)]
    columns = [{"and": [f"{i}-{j}" for i in range(12)]} for j in range(12)]
    events = {f"{i}-{j}": 0.5 for i in range(12) for j in range(12)}
    with pytest.raises(InputError, match="too large: its decision diagram takes more than 5,000 steps"):
        fault_tree({"top": {"or": rows + columns}, "events": events})


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ({"top": {"and": ["f", "g", "a"]}}, "multiplies frequencies: f, g must occur together"),
        ({"top": {"at_least": 2, "of": ["f", "g"]}}, "multiplies frequencies"),
        ({"top": {"or": ["f", "a"]}}, "follows from a with no initiating event"),
        ({"top": {"and": ["f", {"not": "g"}]}}, "negates a frequency"),
        ({"top": {"and": ["f", "a"]}, "initiating_frequency": 2}, "f already has a frequency"),
        ({"gates": {"x": {"or": ["a", "y"]}, "y": {"and": ["b", {"not": "x"}]}}}, "own causes, by way of x, y."),
        ({"gates": {"pumps": {"or": ["a", "b"]}}, "top": {"not": "pump"}}, "Did you mean 'pumps'"),
        ({"gates": {"x": {"not": "a"}, "y": {"not": "b"}}}, "several top gates: x, y"),
        ({"gates": {"a": {"not": "b"}}}, "'a' is defined twice"),
        ({"top": "nothing"}, "'nothing' is not defined"),
        ({}, "has no gate"),
        ({"top": {"at_least": 3, "of": ["a", "b"]}}, "cannot have 3 of its 2 inputs"),
        ({"top": {"at_least": 2, "of": ["a", "a", "b"]}}, "counts a twice"),
        ({"top": {"and": ["a"], "or": ["b"]}}, "give a gate one of"),
        ({"top": {"or": []}}, "the list is empty"),
        ({"top": {"AND": ["a", "b"]}}, "Did you mean 'and'"),
        ({"top": "a", "events": {"a": 1.5}}, "out of range"),
        ({"top": "a", "events": {"a": {"probability": 0.1, "frequency": 1}}}, "give an event one of"),
    ],
)
def test_refusal(tree, message):
    with pytest.raises(InputError, match=message):
        fault_tree({"events": {"a": 0.1, "b": 0.2, "f": {"frequency": 1}, "g": {"frequency": 2}}} | tree)


@pytest.mark.parametrize(
    ("top", "message"),
    [
        ({"or": ["a"]}, "does not depend on b"),
        ({"and": ["a", "a", "b"]}, "lists a twice"),
        ({"and": ["a", "b", {"not": "a"}]}, "never occurs"),
    ],
)
def test_warning(top, message):
    with pytest.warns(ModelWarning, match=message):
        fault_tree({"top": top, "events": {"a": 0.1, "b": 0.2}})


def test_the_command_prints_tables_and_gives_lines(tmp_path, command):
    path = tmp_path / "fire.yaml"
    path.write_text(json.dumps(FIRE))
    code, output, _ = command("fault-tree", path, "--cut-sets", 1)
    assert code == 0
    assert all(text in output for text in ("3e-06 per year", "2.00e-6  pipe, deluge, lit", "Fussell-Vesely"))
    assert "car, deluge" not in output
    assert "0.003 per year" in command("fault-tree", path, "--top", "spill")[1]
    path.write_text("gates:\n  top: {or: [a, b]}\n  b: {not: c}\nevents:\n  a: 0.1\n")
    code, _, messages = command("fault-tree", path)
    assert code == 2
    assert "fire.yaml, line 3 (gates.b): the gate 'b' uses 'c'" in messages


def branching(probability, **changes):
    tree = {"question": "shutdown fails", "probability": probability, "then": "outcome-0", "else": "outcome-1"}
    return sites.incident(sites.circle(100), sites.circle(20), event_tree=tree, **changes)


@pytest.mark.parametrize(
    "failure", [VALVE, {"fault_tree": {"top": {"and": ["x", "y"]}, "events": {"x": 0.1, "y": 0.1}}}]
)
def test_trees_and_systems_set_the_risk(failure):
    study = sites.study(branching(failure, frequency={"fault_tree": FIRE}))
    result = sites.run(study, receptors=sites.points(near=(10, 0), far=(50, 0)))
    assert sites.receptor_risks(result) == approx({"near": 3e-6, "far": 3e-8})
    details = json.loads(json.dumps(frequency_details(IncidentSpec.model_validate(study["incidents"][0]))))
    assert (details["method"], details["frequency"]) == ("fault_tree", approx(3e-6))
    assert details["branches"][0]["probability"] == approx(0.01)


def test_files_are_found_beside_the_study(tmp_path):
    (tmp_path / "trees").mkdir()
    path = tmp_path / "trees" / "fire.yaml"
    path.write_text(json.dumps({"fault_tree": FIRE}))
    overridden = {"files": ["trees/fire.yaml"], "events": {"lit": 0.2}}
    for tree, expected in (("trees\\fire.yaml", 3e-6), (overridden, 6e-6)):
        written = sites.incident(sites.circle(5), frequency={"fault_tree": tree})
        incident = IncidentSpec.model_validate(written, context={"folder": tmp_path})
        assert (yearly_frequency(incident.frequency), files_of(incident)) == (approx(expected), [path])


def test_a_tree_with_no_frequency_of_its_own():
    def frequency(**more):
        tree = {"top": {"or": ["a", "b"]}, "events": {"a": 0.01, "b": 0.02}} | more
        result = sites.run(sites.study(sites.incident(sites.circle(5), frequency={"fault_tree": tree})))
        return result.outcomes["frequency"].sum(), "no initiating frequency" in str(result.summary["warnings"])

    assert frequency() == (approx(0.0298), True)
    assert frequency(mission_time="2 years") == (approx(0.0149), True)
    assert frequency(initiating_frequency=0.5) == (approx(0.0149), False)


def test_a_study_gives_the_line_of_each_fault(tmp_path):
    (tmp_path / "study.yaml").write_text(
        "version: 1\nincidents:\n- id: fire\n  frequency:\n    fault_tree:\n      gates:\n"
        "        top: {or: [a, b]}\n        b: {not: c}\n  outcomes: [{id: x, zone: {shape: circle, radius: 5}}]\n"
    )
    findings = Findings()
    load_study(tmp_path / "study.yaml", findings)
    text = "\n".join(findings.problems)
    assert "line 7 (incidents[fire].frequency.fault_tree.gates.top): the gate 'top' uses 'a'" in text
    assert "line 8 (incidents[fire].frequency.fault_tree.gates.b): the gate 'b' uses 'c'" in text


@pytest.mark.parametrize(
    ("incident", "message"),
    [
        (branching({"fault_tree": FIRE}), "a branch needs a probability"),
        (branching({"failure_rat": 1, "test_interval": "1 year"}), "Did you mean 'failure_rate'"),
        (branching(0.5, frequency={"fault-tree": "x.xml"}), "Did you mean 'fault_tree'"),
        (branching(0.5, frequency={"fault_tree": "absent.xml"}), "absent.xml: it cannot be read"),
        (branching(0.5, frequency={"fault_tree": FIRE | {"top": {"and": ["pipe", "car"]}}}), "multiplies frequencies"),
    ],
)
def test_check_refuses(incident, message):
    assert message in sites.problems(sites.study(incident))


def test_the_examples_in_the_manual():
    manual = (sites.CONFIGS.parent / "docs" / "frequency.md").read_text(encoding="utf-8")
    blocks = [YAML(typ="safe").load(block) for block in re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)]
    parts, fire, _, branch = blocks
    assert yearly_frequency(IncidentSpec.model_validate(sites.incident(sites.circle(5), **parts)).frequency) == approx(
        7e-5 + 25 * 2e-6
    )
    two_pumps = 3 * 0.05**2 - 2 * 0.05**3
    deluge = 1 - (1 - two_pumps) * (1 - math.exp(-0.05)) / 0.05
    assert fault_tree(fire["frequency"]["fault_tree"])["frequency"] == approx(3e-4 * 0.1 * deluge)
    outcomes = [sites.circle(5) | {"id": name} for name in ("long-release", "short-release")]
    shares = outcome_shares(IncidentSpec.model_validate(sites.incident(*outcomes, **branch)))
    assert shares["long-release"][None].values == approx([5.0e-5], rel=0.01)


def test_trees_that_share_an_event_along_a_path_warn():
    branch = {"fault_tree": {"top": {"or": ["deluge"]}, "events": {"deluge": VALVE}}}
    with pytest.warns(ModelWarning, match="share deluge"):
        outcome_shares(IncidentSpec.model_validate(branching(branch, frequency={"fault_tree": FIRE})))


def with_each_value_replaced(value, other):
    yield other
    if isinstance(value, dict):
        for key, item in value.items():
            yield from (value | {key: changed} for changed in with_each_value_replaced(item, other))
            if not isinstance(other, dict | list):
                yield {other if name == key else name: kept for name, kept in value.items()}
    elif isinstance(value, list):
        for i, item in enumerate(value):
            yield from ([*value[:i], changed, *value[i + 1 :]] for changed in with_each_value_replaced(item, other))


@pytest.mark.parametrize("odd", [None, True, -1, 0, 1e300, 10**400, math.nan, "", "x\0/y", "x" * 300, [], [[]], {}])
def test_any_odd_value_gives_a_figure_or_a_refusal(odd):
    system = VALVE | {"voting": "2oo3", "common_cause": 0.1, "coverage": 0.5, "repair_time": "8 h"}
    tree = {
        "files": [],
        "top": {"and": ["engulfed", {"at_least": 1, "of": [{"not": "off"}, "trip"], "label": "x"}]},
        "gates": FIRE["gates"],
        "events": FIRE["events"] | {"off": False, "trip": system},
        "mission_time": "1 year",
    }
    for changed in with_each_value_replaced(tree, odd):
        try:
            found = json.loads(json.dumps(fault_tree(changed), allow_nan=False))
        except InputError as error:
            assert error.problems
        else:
            assert 0 <= found["probability"] <= 1
