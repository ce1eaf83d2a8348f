"""Fault trees in the Open-PSA Model Exchange Format."""

from functools import partial

from georisk.findings import INPUT, caution
from georisk.study.open_psa_groups import add_group
from georisk.study.open_psa_values import HOURS_A_YEAR, Values
from georisk.study.tree_model import Draft, Event, Gate, Scope
from georisk.study.xml_file import Element

_REFERENCES = {"event", "gate", "basic-event", "house-event"}
_CONNECTIVES = ("and", "or", "not", "atleast", "cardinality", "xor", "iff", "nand", "nor", "imply")
_FIXED_INPUTS = {"not": 1, "imply": 2}
_PER_YEAR = {"years-1": 1.0, "hours-1": HOURS_A_YEAR, "fit": 1e-9 * HOURS_A_YEAR}
_OF_EVENT_TREES = {
    "define-event-tree", "define-initiating-event", "define-initiating-event-group", "define-consequence",
    "define-consequence-group", "define-rule",
}  # fmt: skip
_DEEPEST_COMPONENT = 50


class OpenPsaReader:
    """Adds files to a draft. They share their names, so one may hold the gates and another the figures."""

    def __init__(self, draft: Draft, mission_time: float | None) -> None:
        self._draft, self._values = draft, Values(mission_time)

    def read(self, root: Element) -> None:
        if root.tag != "opsa-mef":
            root.refuse(f"this is not an Open-PSA file: it starts with <{root.tag}>, not <opsa-mef>.")
        self._read_all(root, Scope())

    def _read_all(self, container: Element, scope: Scope) -> None:
        if len(scope.path) > _DEEPEST_COMPONENT:
            container.refuse(f"components are nested more than {_DEEPEST_COMPONENT} deep. Flatten them.")
        for element in container.children:
            self._draft.attempt(partial(self._define, element, scope, container.tag))

    def _define(self, element: Element, scope: Scope, within: str) -> None:
        if "role" in element.attributes:
            if element["role"] not in {"private", "public"}:
                element.refuse(f"role={element['role']!r} must be private or public.")
            scope = scope._replace(is_private=element["role"] == "private")
        if element.tag in {"define-fault-tree", "define-component"}:
            self._read_all(element, scope._replace(path=(*scope.path, element["name"])))
        elif element.tag == "model-data" and within == "opsa-mef":
            self._read_all(element, scope)
        elif element.tag == "define-gate":
            self._gate(element, scope)
        elif element.tag in {"define-basic-event", "define-house-event"}:
            self._draft.add(element["name"], partial(self._event, element, scope), element.place, scope)
        elif element.tag == "define-parameter":
            self._values.parameters.add(element["name"], element, element.place, scope)
        elif element.tag == "define-CCF-group":
            add_group(element, scope, self._draft, self._probability, self._values)
        elif element.tag in _OF_EVENT_TREES:
            caution(
                INPUT("open-psa-event-trees-unread"),
                "An Open-PSA file's event trees and initiating events are not read, only its fault trees.",
            )
        elif element.tag == "include":
            element.refuse("<include> is not supported. Remove it, and name all the files together.")
        else:
            element.refuse(
                f"<{element.tag}> is not supported here. Remove it, or write its effect as gates and events."
            )

    def _gate(self, definition: Element, scope: Scope) -> None:
        owner = definition["name"]
        waiting = [(owner, definition.only_child("formula"), definition)]
        while waiting:
            name, formula, origin = waiting.pop()
            inputs = []
            for child in [formula] if formula.tag in _REFERENCES else formula.children:
                inputs.append(child["name"] if child.tag in _REFERENCES else self._draft.nested_name(scope.key(owner)))
                if child.tag not in _REFERENCES:
                    waiting.append((inputs[-1], child, child))
            # A nested formula's name is already unique.
            seen_from = scope if origin is definition else scope._replace(is_private=False)
            self._draft.add(name, _connective(name, formula, tuple(inputs), origin.label), origin.place, seen_from)

    def _event(self, definition: Element, scope: Scope) -> Event:
        name = scope.key(definition["name"])
        if definition.tag == "define-house-event":
            state = bool(definition.children) and definition.only_child("<constant>").truth()
            return Event(name, float(state), label=definition.label, is_house=True)
        expression = definition.only_child("expression for its probability")
        number, unit, _ = value = self._values.of(expression, scope)
        if unit in _PER_YEAR and 0 <= number * _PER_YEAR[unit] <= 1e6:
            return Event(name, number * _PER_YEAR[unit], is_frequency=True, label=definition.label, **value.spread)
        return Event(name, self._probability(expression, scope), label=definition.label, **value.spread)

    def _probability(self, expression: Element, scope: Scope) -> float:
        number, unit, _ = self._values.of(expression, scope)
        if not 0 <= number <= 1 or unit in {*_PER_YEAR, "hours", "years"}:
            expression.refuse(f"{f'{number:g} {unit}'.strip()} is no probability. Give a plain number from 0 to 1.")
        return number


def _connective(name: str, formula: Element, inputs: tuple[str, ...], label: str) -> Gate:
    if formula.tag == "constant":
        # All of no inputs hold, and none of them does.
        return Gate(name, "and" if formula.truth() else "or", (), label=label)
    if formula.tag in _REFERENCES:
        return Gate(name, "or", inputs, label=label)
    if formula.tag not in _CONNECTIVES:
        formula.refuse(f"<{formula.tag}> is no supported gate. Choose from: {', '.join(_CONNECTIVES)}.")
    if not inputs or len(inputs) != _FIXED_INPUTS.get(formula.tag, len(inputs)):
        formula.refuse(f"<{formula.tag}> has {len(inputs)} inputs. Give it {_FIXED_INPUTS.get(formula.tag, 'some')}.")
    if formula.tag in {"atleast", "cardinality"}:
        most = len(inputs) if formula.tag == "atleast" else formula.whole_number("max")
        return Gate(name, "cardinality", inputs, formula.whole_number("min"), most, label)
    return Gate(name, formula.tag, inputs, label=label)
