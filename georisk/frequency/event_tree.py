"""Each outcome's share of its incident, by wind direction."""

from collections import defaultdict
from typing import TypeAlias

from georisk.findings import INPUT, UNDERSTATED, caution, some_of
from georisk.frequency.fault_tree import solve
from georisk.frequency.protection import unavailability
from georisk.study.fault_trees import FromFaultTree
from georisk.study.frequency import DELAYED_IGNITION, EventNode
from georisk.study.incidents import IncidentSpec
from georisk.study.protection import ProtectiveSystem
from georisk.weather.steps import Steps

# Whether a share holds whatever happens to the cloud (None), if it is lit (True), or if it is not.
Condition: TypeAlias = bool | None
OutcomeShares: TypeAlias = dict[str, dict[Condition, Steps]]

_WHOLE = Steps.constant(1)


def outcome_shares(incident: IncidentSpec) -> OutcomeShares:
    if incident.event_tree is not None:
        _check_independence(incident.event_tree, _basic_events(incident.frequency))
        ends: OutcomeShares = defaultdict(dict)
        for name, condition, share in _ends(incident.event_tree, None, _WHOLE):
            ends[name][condition] = ends[name][condition] + share if condition in ends[name] else share
        return ends
    shares = {outcome.id: 1.0 if outcome.probability is None else outcome.probability for outcome in incident.outcomes}
    if sum(shares.values()) > 1 + 1e-6:
        caution(
            INPUT("outcomes-exceed-one"),
            "The outcomes' probabilities add up to more than 1 (each defaults to 1). Each counts as an accident of "
            "its own, so a person in several of them dies more than once.",
        )
    return {name: {None: Steps.constant(share)} for name, share in shares.items()}


def branch_probability(node: EventNode) -> Steps:
    """That of the node's ``then``, unless it comes from the map."""
    if isinstance(node.probability, FromFaultTree):
        return Steps.constant(solve(node.probability.tree).probability)
    if isinstance(node.probability, ProtectiveSystem):
        return Steps.constant(unavailability(node.probability))
    assert isinstance(node.probability, Steps)
    return node.probability


def _ends(branch: EventNode | str, condition: Condition, share: Steps) -> list[tuple[str, Condition, Steps]]:
    if isinstance(branch, str):
        return [(branch, condition, share)]
    if branch.probability == DELAYED_IGNITION:
        return _ends(branch.then, True, share) + _ends(branch.otherwise, False, share)
    chance = branch_probability(branch)
    return _ends(branch.then, condition, share * chance) + _ends(
        branch.otherwise, condition, share * chance.complement()
    )


def _basic_events(figure: object) -> set[str]:
    return {e.name for e in figure.tree.events if not e.is_house} if isinstance(figure, FromFaultTree) else set()


def _check_independence(branch: EventNode | str, earlier: set[str]) -> None:
    if isinstance(branch, str):
        return
    events = _basic_events(branch.probability)
    if shared := sorted(events & earlier):
        caution(
            UNDERSTATED("fault-trees-share-events"),
            f"Fault trees along one path of an event tree share {some_of(shared)}, but are multiplied as if they were "
            "independent, which can understate the risk. Join them in one tree, or ask about that event first.",
        )
    for side in (branch.then, branch.otherwise):
        _check_independence(side, earlier | events)
