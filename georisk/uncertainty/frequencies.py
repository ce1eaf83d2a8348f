"""How much more or less often than stated each incident happens in a sample, and each of its outcomes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from georisk.arrays import Array
from georisk.findings import Findings, suggestion
from georisk.frequency.event_tree import branch_probability
from georisk.frequency.fault_tree import solve
from georisk.frequency.importance import node_probabilities
from georisk.site.equipment import Equipment
from georisk.study.fault_trees import FromFaultTree
from georisk.study.frequency import DELAYED_IGNITION, EventNode
from georisk.study.incidents import IncidentSpec
from georisk.study.loading import Study
from georisk.study.protection import ProtectiveSystem
from georisk.study.tree_model import FaultTree
from georisk.study.uncertainty import UncertaintySpec
from georisk.uncertainty.draws import ASSUMED, GIVEN, Draws, Spread, Unknowns, figures

_ON_IGNITION = re.compile(r"ignit|\blit\b|\blights?\b", re.IGNORECASE)
_MOST_AT_ONCE = 10_000_000

Sampler: TypeAlias = Callable[[Draws], Array]


class Branch(NamedTuple):
    """A chance in an event tree that is uncertain."""

    stated: float
    cause: Spread | FaultTree


# The ways to one outcome: each one's share of it, and the uncertain branches on it with whether they are taken.
Ways: TypeAlias = tuple[tuple[float, tuple[tuple[Branch, bool], ...]], ...]


def check_incidents(study: Study, findings: Findings) -> None:
    """An incident may have gone with its item."""
    known, spec = [incident.id for incident in study.spec.incidents], study.spec
    gone = tuple(f"{name}/" for name, item in spec.equipment.items() if item.remove)
    for name in spec.uncertainty.incidents if spec.uncertainty and study.is_whole else ():
        if name not in known and not name.startswith(gone):
            place = study.place("uncertainty", "incidents", name)
            findings.refuse(f"{place}: the study has no incident '{name}'. {suggestion(name, known)}")


class Frequencies:
    """Adds the inputs that it finds to ``unknowns``."""

    def __init__(
        self, spec: UncertaintySpec, incidents: Sequence[IncidentSpec], equipment: Equipment | None, unknowns: Unknowns
    ) -> None:
        self._spec, self._unknowns, self._generated = spec, unknowns, equipment.generated if equipment else {}
        self._overfills = {item.id: item.spec.overfill for item in (equipment.items if equipment else ())}
        # The incidents into which a shutdown or a valve splits a case are one loss of containment.
        self._named = {self._loss(name): name for name in reversed(spec.incidents)}
        self._trees: dict[FaultTree, Sampler] = {}
        self._causes = {each.id: self._cause(each) if "frequencies" in spec.vary else None for each in incidents}
        self._ways = {each.id: self._outcomes(each) for each in incidents}

    def ways(self, incident: str, outcome: str) -> Ways:
        """Outcomes of an incident that have the same ways are as often as each other in every sample."""
        return self._ways[incident].get(outcome, ())

    def weights(self, draws: Draws, outcomes: Sequence[tuple[str, Ways]]) -> Array:
        """A row for each of these, with its frequency over that stated in each sample."""
        known: dict[object, Array] = {}

        def ratio(cause: Spread | FaultTree | None, stated: float | None = None) -> Array:
            if (cause, stated) not in known:
                if isinstance(cause, FaultTree):
                    known[cause, stated] = self._trees[cause](draws)
                else:
                    known[cause, stated] = (
                        draws.chance(cause, stated) / stated if cause and stated else draws.factor(cause)
                    )
            return known[cause, stated]

        def taken(branch: Branch, is_taken: bool) -> Array:
            own = ratio(branch.cause, branch.stated)
            return own if is_taken else (1 - own * branch.stated) / (1 - branch.stated)

        found = np.empty((len(outcomes), len(draws)), np.float32)
        for row, (incident, ways) in zip(found, outcomes, strict=True):
            shares = [share * np.prod([taken(*step) for step in steps], axis=0) for share, steps in ways]
            row[:] = ratio(self._causes[incident]) * (sum(shares) if ways else 1)
        return found

    def _loss(self, incident: str) -> object:
        found = self._generated.get(incident)
        return incident if found is None else (found.written["at"], found.case)

    def _usual(self, name: str, own: float | None = None, standing: str = "given") -> Spread:
        given = self._spec.frequencies
        factor, basis = given.error_factor or figures()["error_factors"]["frequencies"], ASSUMED
        if standing in ("unverified", "assumed"):
            factor = given.unverified or factor ** figures()["unverified_power"]
            basis = f"{GIVEN if given.unverified else ASSUMED}, for a figure that is {standing}"
        elif given.error_factor:
            basis = GIVEN
        return self._unknowns.add(Spread.of("frequencies", name, own or factor, "the figure's own" if own else basis))

    def _cause(self, incident: IncidentSpec) -> Spread | FaultTree:
        spec, generated = self._spec, self._generated.get(incident.id)
        if name := incident.id if incident.id in spec.incidents else self._named.get(self._loss(incident.id)):
            return self._unknowns.add(Spread.of("frequencies", name, spec.incidents[name].error_factor, GIVEN))
        plan = self._overfills.get(incident.at or "") if generated and generated.case == "overfill" else None
        if isinstance(written := plan.frequency if plan else incident.frequency, FromFaultTree):
            return self._tree(written.tree)
        if generated is None:
            return self._usual(incident.id)
        return self._usual(generated.figure, generated.error_factor, generated.standing)

    def _tree(self, tree: FaultTree) -> FaultTree:
        if tree not in self._trees:
            solution = solve(tree)
            spreads = [
                self._usual(event.varies_with or f"{event.name} ({value:.3g})", event.error_factor)
                if value > 0 and (event.is_frequency or value < 1)
                else None
                for event, value in zip(solution.events, solution.values, strict=True)
            ]
            start = self._usual(f"initiating frequency of {tree.top}") if tree.initiating_frequency else None
            self._trees[tree] = partial(_top_event, tree, spreads, start)
        return tree

    def _outcomes(self, incident: IncidentSpec) -> dict[str, Ways]:
        found: dict[str, dict[tuple[tuple[Branch, bool], ...], float]] = defaultdict(lambda: defaultdict(float))
        for end, share, steps in self._paths(incident.event_tree, incident) if incident.event_tree else ():
            found[end][steps] += share
        return {
            end: tuple((round(share / whole, 9), steps) for steps, share in shares.items())
            for end, shares in found.items()
            if (whole := sum(shares.values())) and any(shares)
        }

    def _paths(
        self, node: EventNode | str, incident: IncidentSpec
    ) -> Iterator[tuple[str, float, tuple[tuple[Branch, bool], ...]]]:
        if isinstance(node, str):
            yield node, 1.0, ()
            return
        # Ignition from the map is varied in the engine, by the strength of its sources.
        stated = 0.5 if node.probability == DELAYED_IGNITION else float(branch_probability(node).integral(0, 360)) / 360
        cause = self._of_branch(node, incident) if 0 < stated < 1 and node.probability != DELAYED_IGNITION else None
        for side, is_taken in ((node.then, True), (node.otherwise, False)):
            step = ((Branch(stated, cause), is_taken),) if cause else ()
            for end, share, steps in self._paths(side, incident):
                yield end, share * (stated if is_taken else 1 - stated), (*step, *steps)

    def _of_branch(self, node: EventNode, incident: IncidentSpec) -> Spread | FaultTree | None:
        vary, name = self._spec.vary, f"{incident.id}: {node.question or 'a protective system'}"
        if isinstance(node.probability, FromFaultTree):
            return self._tree(node.probability.tree) if "frequencies" in vary else None
        if isinstance(node.probability, ProtectiveSystem):
            return self._usual(name) if "frequencies" in vary else None
        if "ignition" in vary and _ON_IGNITION.search(node.question):
            name = node.question if incident.id in self._generated else name
            return self._unknowns.add(Spread.usual("ignition", name, self._spec.ignition))
        return None


def _top_event(tree: FaultTree, spreads: list[Spread | None], start: Spread | None, draws: Draws) -> Array:
    """Over its stated value, from the tree's own decision diagram."""
    solution, chances = solve(tree), []
    for event, spread, stated in zip(solution.events, spreads, solution.chances, strict=True):
        is_chance = spread is not None and not event.is_frequency
        chances.append(draws.chance(spread, stated) if spread and is_chance else stated * draws.factor(spread))
    found, rows = np.ones(len(draws)), _MOST_AT_ONCE // len(solution.nodes) + 1
    for first in range(0, len(draws) if solution.chance else 0, rows):
        some = [each[first : first + rows] for each in chances]
        found[first : first + rows] = node_probabilities(solution.nodes, some)[solution.top] / solution.chance  # type: ignore[arg-type]
    return found * draws.factor(start)
