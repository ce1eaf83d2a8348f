"""What each item does when another fails it."""

from collections import defaultdict
from dataclasses import replace

import shapely

from georisk.escalation.targets import Targets
from georisk.findings import Findings
from georisk.scenarios.scenario import Scenario, scenarios_of
from georisk.site.layout import Site
from georisk.study.loading import Study

# For each item that does anything when it fails, its scenario in each weather class.
Later = dict[int, dict[str, Scenario]]


def later_scenarios(study: Study, targets: Targets, findings: Findings) -> Later:
    own = Findings()
    events = {row: target.later for row, target in enumerate(targets.items) if target.later}
    if not events or targets.rules is None:
        return {}
    spec = study.spec.model_copy(update={"incidents": [event.incident for event in events.values()]})
    copy = replace(study, spec=spec, origins=tuple(event.origin for event in events.values()))
    later: Later = defaultdict(dict)
    rows = {event.incident.id: row for row, event in events.items()}
    for scenario in scenarios_of(copy, targets.rules, None, True, own, lambda *_: None):
        later[rows[scenario.incident.id]][scenario.weather.id] = scenario
    for subject, messages in own.warnings_by_subject().items():
        for message in messages:
            findings.warn(message, subject)
    for problem in own.problems:
        if study.spec.escalation.in_risk:
            findings.refuse(f"{problem} This is for escalation; or write on_failure: nothing for the item.")
        else:
            findings.warn(f"What follows if an item fails cannot be modelled, so no chain goes on from it: {problem}")
    return dict(later)


def range_of(later: Later, targets: Targets, site: Site) -> list[shapely.Geometry]:
    """The ground on which each item's later event can kill."""
    found = []
    for row, by_class in later.items():
        shape, reach = site.equipment[targets.items[row].id], max(each.reach for each in by_class.values())
        found.append((shape if shapely.get_dimensions(shape) == 1 else shape.centroid).buffer(reach * 1.002))
    return found
