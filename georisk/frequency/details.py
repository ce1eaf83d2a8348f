"""What stands behind a frequency, as plain data for results."""

import math
from itertools import islice
from pathlib import Path
from typing import Any

from georisk.findings import RANGE, caution
from georisk.frequency.event_tree import branch_probability
from georisk.frequency.fault_tree import INSTANT, Solution, solve, tree_frequency
from georisk.frequency.importance import dependences
from georisk.study.fault_trees import FromFaultTree
from georisk.study.frequency import EventNode, PartsCount
from georisk.study.incidents import IncidentSpec
from georisk.study.protection import ProtectiveSystem
from georisk.study.tree_model import FaultTree

LEADING_CUT_SETS = 20


def files_of(incident: IncidentSpec) -> list[Path]:
    """The fault tree files of the incident's frequency and branches, each once, as absolute paths."""
    figures = [incident.frequency, *(node.probability for node in _nodes(incident))]
    return list(dict.fromkeys(path for f in figures if isinstance(f, FromFaultTree) for path in f.tree.files))


def frequency_details(incident: IncidentSpec) -> dict[str, Any] | None:
    """How the frequency and the branches were worked out, or None where they were all given as numbers."""
    frequency, details = incident.frequency, dict[str, Any]()
    if isinstance(frequency, FromFaultTree):
        details = {"method": "fault_tree"} | analysis(frequency.tree) | {"frequency": tree_frequency(frequency.tree)}
    elif isinstance(frequency, PartsCount):
        parts = [part.model_dump(exclude_none=True) | {"frequency": part.frequency} for part in frequency.parts]
        details = {
            "method": "parts",
            "frequency": math.fsum(part.frequency for part in frequency.parts),
            "parts": parts,
        }
    if branches := [branch for branch in map(_branch, _nodes(incident)) if branch]:
        return {"method": "given"} | details | {"branches": branches}
    return details or None


def _nodes(incident: IncidentSpec) -> list[EventNode]:
    return [] if incident.event_tree is None else incident.event_tree.nodes


def _branch(node: EventNode) -> dict[str, Any] | None:
    if isinstance(node.probability, FromFaultTree):
        return {"question": node.question, "method": "fault_tree"} | analysis(node.probability.tree)
    if isinstance(node.probability, ProtectiveSystem):
        return {
            "question": node.question,
            "method": "protective_system",
            "probability": branch_probability(node).values[0],
            "system": node.probability.model_dump(exclude_none=True),
        }
    return None


def analysis(tree: FaultTree, most_cut_sets: int = LEADING_CUT_SETS) -> dict[str, Any]:
    """The top event's figures, its likeliest minimal cut sets and each event's importance."""
    solution = solve(tree)
    if solution.cut_sets is None:
        caution(
            RANGE("cut-sets-not-found"),
            f"The minimal cut sets of '{tree.top}' take too many steps to find. Its other figures are exact.",
        )
    return {
        "probability": solution.probability,
        "frequency": solution.frequency,
        "top": tree.top,
        "label": tree.gates[-1].label if tree.gates else "",
        "cut_set_count": None if solution.cut_sets is None else solution.cut_sets.count(),
        "cut_sets": _cut_sets(solution, most_cut_sets),
        "importance": _importance(solution),
    }


def _cut_sets(solution: Solution, most: int) -> list[dict[str, Any]]:
    if solution.cut_sets is None:
        return []
    figure = "probability" if solution.frequency is None else "frequency"
    scale = 1.0 if solution.tree.initiating_frequency is None else solution.tree.initiating_frequency
    rows = []
    for levels in islice(solution.cut_sets.likeliest_first(solution.values), most):
        events = sorted((solution.events[level] for level in levels), key=lambda e: (not e.is_frequency, e.name))
        product = math.prod(sorted(solution.values[level] for level in levels))
        rows.append({"events": [event.name for event in events], figure: scale * product})
    return sorted(rows, key=lambda row: (-row[figure], row["events"]))


def _importance(solution: Solution) -> list[dict[str, Any]]:
    top, rows = solution.chance, []
    # From the diagram's probability to the top event's figure.
    scale = 1 / INSTANT if solution.tree.initiators else solution.tree.initiating_frequency
    found = dependences(solution.nodes, solution.top, solution.chances)
    for event, value, chance, (without, slope) in zip(
        solution.events, solution.values, solution.chances, found, strict=True
    ):
        rows.append(
            {
                "event": event.name,
                "label": event.label,
                "frequency" if event.is_frequency else "probability": value,
                "birnbaum": slope if event.is_frequency or scale is None else slope * scale,
                "fussell_vesely": _ratio(chance * slope, top),
                "risk_achievement_worth": None if event.is_frequency else _ratio(max(without + slope, 0.0), top),
                "risk_reduction_worth": _ratio(top, without),
            }
        )
    return sorted(rows, key=lambda row: (-float(f"{row['fussell_vesely'] or 0:.9g}"), row["event"]))


def _ratio(above: float, below: float) -> float | None:
    """JSON has no infinity."""
    return above / below if below and math.isfinite(above / below) else None
