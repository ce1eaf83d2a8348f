"""A fault tree's top event, solved exactly. Basic events are independent, and one name is one event throughout."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

from georisk.findings import INPUT, UNDERSTATED, InputError, caution, some_of
from georisk.frequency.cut_sets import CutSets
from georisk.frequency.decision_diagram import FALSE, TRUE, Diagram, Node, TooLarge
from georisk.frequency.importance import node_probabilities
from georisk.frequency.protection import unavailability
from georisk.study.protection import YEAR
from georisk.study.tree_model import Event, FaultTree, Gate, inputs_first

MOST_STEPS = 1_000_000
_FIRST_TRY = 100_000
_RARE = 0.1
# Years. A frequency is the probability in so short a time that no two initiating events meet, divided by that time.
INSTANT = 2.0**-100


@dataclass(frozen=True, eq=False)
class Solution:
    """``events`` are in the order of the diagram's levels."""

    tree: FaultTree
    events: list[Event]
    nodes: list[Node]
    top: int

    @cached_property
    def values(self) -> list[float]:
        return [unavailability(event.value) for event in self.events]

    @cached_property
    def chances(self) -> list[float]:
        return [value * (INSTANT if e.is_frequency else 1) for e, value in zip(self.events, self.values, strict=True)]

    @cached_property
    def chance(self) -> float:
        """The top event's probability; within an instant, where the tree has initiating events."""
        return min(1.0, node_probabilities(self.nodes, self.chances)[self.top])

    @cached_property
    def frequency(self) -> float | None:
        if self.tree.initiators:
            return self.chance / INSTANT
        return None if self.tree.initiating_frequency is None else self.tree.initiating_frequency * self.chance

    @property
    def probability(self) -> float:
        """Where the tree has initiating events, that of one top event or more in a year."""
        return -math.expm1(-self.chance / INSTANT) if self.tree.initiators else self.chance

    @cached_property
    def cut_sets(self) -> CutSets | None:
        with suppress(TooLarge):
            return CutSets(self.nodes, self.top, MOST_STEPS)
        return None


def solve(tree: FaultTree) -> Solution:
    found = _solved(tree)
    if isinstance(found, str):
        raise InputError(f"the fault tree of '{tree.top}'{''.join(f' in {p.name}' for p in tree.files[:1])} {found}")
    if found.top in (FALSE, TRUE):
        caution(
            INPUT("top-event-constant"),
            f"By its gates alone, the top event '{tree.top}' {'always' if found.top else 'never'} occurs.",
        )
    return found


def tree_frequency(tree: FaultTree) -> float:
    """Per year. A tree with no initiating frequency gives its probability per mission time, by default a year."""
    solution = solve(tree)
    if solution.frequency is not None:
        return solution.frequency
    if solution.probability > _RARE:
        caution(
            UNDERSTATED("top-probability-not-rare"),
            f"The top probability of '{tree.top}' is {solution.probability:.3g}. Above {_RARE} a probability "
            "understates the frequency of an event that can recur. Give the initiating events their frequency.",
        )
    return solution.probability * YEAR / (tree.mission_time or YEAR)


@lru_cache(maxsize=128)
def _solved(tree: FaultTree) -> Solution | str:
    """The solution, or why there is none: a refusal is kept too, because it can take seconds to reach."""
    orders = _orders(tree)
    for steps in (_FIRST_TRY, MOST_STEPS):
        for events in orders:
            with suppress(TooLarge):
                diagram = Diagram(steps)
                top = _function(diagram, tree, events)
                fault = _dimensional_fault(diagram, top, events) if tree.initiators else None
                return fault or Solution(tree, events, *diagram.extract(top, len(events)))
    return (
        f"is too large: its decision diagram takes more than {MOST_STEPS:,} steps to build. Solve parts that share "
        "no event on their own, and enter each as one event."
    )


def _orders(tree: FaultTree) -> list[list[Event]]:
    """Depth first, which keeps related events together: small branches first, then large ones. Neither always wins."""
    sizes = dict.fromkeys((event.name for event in tree.events), 1.0)
    for gate in tree.gates:
        sizes[gate.name] = sum(sizes[name] for name in gate.inputs)
    inputs = {gate.name: gate.inputs for gate in tree.gates}
    events = {event.name: event for event in tree.events if not event.is_house}

    def order(key: Callable[[str], float]) -> list[Event]:
        names = inputs_first([tree.top], lambda name: sorted(inputs.get(name, ()), key=key))
        return [events[name] for name in names if name in events]

    small_first, large_first = order(lambda name: sizes[name]), order(lambda name: -sizes[name])
    return [small_first] if small_first == large_first else [small_first, large_first]


def _function(diagram: Diagram, tree: FaultTree, events: list[Event]) -> int:
    functions = {event.name: TRUE if event.value else FALSE for event in tree.events if event.is_house}
    functions |= {event.name: diagram.node(level, FALSE, TRUE) for level, event in enumerate(events)}
    for gate in tree.gates:
        functions[gate.name] = _gate(diagram, gate, [functions[name] for name in gate.inputs])
    return functions[tree.top]


def _gate(diagram: Diagram, gate: Gate, inputs: list[int]) -> int:
    if gate.kind == "imply":
        return diagram.choose(inputs[0], inputs[1], TRUE)
    if gate.kind == "cardinality":
        too_many = diagram.at_least(gate.most + 1, inputs) if gate.most < len(inputs) else FALSE
        return diagram.choose(too_many, FALSE, diagram.at_least(gate.least, inputs))
    if gate.kind in {"xor", "iff"}:
        function, negated = diagram.parity(inputs), gate.kind == "iff" and len(inputs) % 2 == 0
    else:
        function = diagram.at_least(len(inputs) if gate.kind in {"and", "nand"} else 1, inputs)
        negated = gate.kind in {"not", "nand", "nor"}
    return diagram.negation(function) if negated else function


def _dimensional_fault(diagram: Diagram, top: int, events: list[Event]) -> str | None:
    """A frequency needs each way to the top event to have exactly one initiating event."""
    # For each node: what it is with no initiating event, and with those that occur each taken alone.
    with_none, singly = {FALSE: FALSE, TRUE: TRUE}, {FALSE: FALSE, TRUE: TRUE}
    for number in diagram.below(top):
        level, low, high = diagram.nodes[number]
        if events[level].is_frequency:
            with_none[number] = with_none[low]
            singly[number] = diagram.node(level, singly[low], diagram.choose(with_none[high], TRUE, singly[low]))
        else:
            with_none[number] = diagram.node(level, with_none[low], with_none[high])
            singly[number] = diagram.node(level, singly[low], singly[high])

    def names(function: int, are_frequencies: bool) -> str:
        involved = (events[level] for level in diagram.example(function))
        return some_of(event.name for event in involved if event.is_frequency == are_frequencies)

    if with_none[top] != FALSE:
        causes = names(with_none[top], False) or "its gates alone"
        return (
            f"adds a probability to frequencies: the top event follows from {causes} with no initiating event. "
            "Give each way to the top event one event with a frequency."
        )
    if (only_together := diagram.choose(singly[top], FALSE, top)) != FALSE:
        return (
            f"multiplies frequencies: {names(only_together, True)} must occur together. Keep one frequency, and give "
            "the others as probabilities (frequency times duration)."
        )
    if (only_apart := diagram.choose(top, FALSE, singly[top])) != FALSE:
        return (
            f"negates a frequency: one of {names(only_apart, True)} must not occur. Only a probability can stand "
            "under not, nand, nor or xor."
        )
    return None
