"""An item's incidents: each loss of containment with its frequency."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from georisk.findings import INPUT, UNDERSTATED, UNVERIFIED, InputError, caution, cautions_to, some_of, suggestion
from georisk.frequency.parts import yearly_frequency
from georisk.frequency.protection import unavailability
from georisk.generation.contents import OPEN_TANKS, Contents, Item, contents_of
from georisk.generation.frequencies import applies, check_fields_are_read, figure_of, frequency_of, is_by_length
from georisk.generation.outcomes import Conventions, Outcomes, burning_pool, is_mainly_toxic
from georisk.generation.overfill import overfill_cloud
from georisk.generation.parts import own_part, parts_cases
from georisk.generation.source_terms import Stop, bund_of, released, source_of
from georisk.generation.tank_fires import tank_fire
from georisk.generation.written import Written, amount
from georisk.rules import Rules, built_in_templates
from georisk.study.equipment import ROUTES, ItemSpec
from georisk.study.frequency import NO_OUTCOME
from georisk.study.rule_sets import THE_STUDY, CaseSpec
from georisk.substances import Catalogue, Substance

OTHER_NAMES = {
    "arm": "loading_arm",
    "reactor": "process_vessel",
    "column": "process_vessel",
    "sphere": "pressure_vessel",
}
_WELL_ABOVE_SETTING = 1.2


@dataclass(frozen=True)
class Generated:
    """``written`` is the incident as a study would hold it. ``basis`` says in words how its frequency came about.

    ``figure`` names the figure that the frequency rests on, and ``error_factor`` is that figure's own.
    """

    written: Written
    case: str
    basis: str
    standing: str
    origin: str
    figure: str
    error_factor: float | None = None


def incidents_of(item: Item, catalogue: Catalogue, conventions: Conventions) -> list[Generated]:
    spec = item.spec
    if spec.type is None or spec.substance is None:
        raise InputError(f"it has no {'type' if spec.type is None else 'substance'}. Give it one.")
    if spec.type not in conventions.rules.equipment and spec.type in OTHER_NAMES:
        item.spec = spec = spec.model_copy(update={"type": OTHER_NAMES[spec.type]})
    conventions = replace(conventions, rules=conventions.rules.changed(spec.figures))
    rules = conventions.rules
    _check_type(item, rules)
    substance = catalogue.find(spec.substance or "")
    is_toxic = not substance.burns or is_mainly_toxic(substance, spec.probit, conventions)
    spec = _with_usual_fields(item, substance, is_toxic, conventions)
    contents = contents_of(item, substance, conventions.air, rules)
    cases, origin = _cases(item, contents, rules)
    _check_feeder(item, contents, catalogue)
    check_fields_are_read(item, cases)
    applying = {name: case for name, case in cases.items() if applies(item, contents, case, is_toxic)}
    if spec.shutdown is not None and spec.isolation_time is None:
        raise InputError("its shutdown needs the isolation_time in which it stops a release. Give it, like 2 min.")
    found, harmless = [], []
    for name, case in applying.items():
        rate, basis = frequency_of(item, contents, case)
        for suffix, share, stop, how in _endings(item, contents, case, conventions):
            written = _written(item, name + suffix, contents, case, stop, conventions)
            if written is None:
                harmless.append(name)
            elif rate * share > 0:
                frequency = float(f"{rate * share:.12g}")
                written["frequency"] = {"per_km": frequency} if is_by_length(item, case) else frequency
                words = basis + ("" if share == 1 else f" × {share:.6g} that {how}")
                sourced = case.standing, case.origin or origin, figure_of(item, name, case), case.error_factor
                found.append(Generated(written, name, words, *sourced))
    found += _overfill(item, contents, conventions)
    if not found:
        reason = "its frequencies are all zero" if applying and not harmless else "none of its cases applies"
        if harmless:
            reason = f"{contents.substance.name} neither ignites nor has a toxic probit under these conditions"
        caution(UNDERSTATED("item-without-incidents"), f"An item yields no incident, and adds no risk: {reason}.")
    elif harmless:
        caution(
            UNDERSTATED("harmless-cases-left-out"),
            f"These cases are left out, as {contents.substance.name} neither ignites nor has a probit: "
            f"{some_of(harmless)}.",
        )
    return found


def _with_usual_fields(item: Item, substance: Substance, is_toxic: bool, conventions: Conventions) -> ItemSpec:
    """A route's usual load, and what a blocking system stands for."""
    spec, rules, usual = item.spec, conventions.rules, dict[str, float]()
    if item.type in ROUTES and spec.inventory is None and spec.volume is None:
        with cautions_to(lambda message: None):
            trial = contents_of(replace(item, defaults={}), substance, conventions.air, rules)
        if not trial.is_liquid:
            item.needs("inventory", "500 kg: a compressed gas has no usual load")
        cargo = "liquid" if not trial.is_pressurised else "toxic_gas" if is_toxic else "flammable_gas"
        usual["inventory"] = rules["rail_load" if item.type == "rail_route" else f"road_load_{cargo}"]
        item.defaults["inventory"] = f"{usual['inventory'] / 1000:g} t, a usual load"
    if spec.blocking_system is not None:
        for name, figure in (("isolation_time", "time"), ("shutdown", "failure")):
            if getattr(spec, name) is None:
                usual[name] = rules[f"blocking_{spec.blocking_system}_{figure}"]
    item.spec = spec.model_copy(update=usual) if usual else spec
    return item.spec


def _written(
    item: Item, name: str, contents: Contents, case: CaseSpec, stop: Stop, conventions: Conventions
) -> Written | None:
    air, rules = conventions.air, conventions.rules
    if case.release in ("surface_fire", "boilover"):
        source, outcome = tank_fire(item, contents, case, burning_pool(contents.substance, rules), rules)
        return _incident(item, name, source, {outcome["id"]: outcome}, outcome["id"])
    source = source_of(item, contents, case, stop, air, rules)
    outcomes = Outcomes(released(source, contents, air), item.spec, case, conventions)
    return _incident(item, name, source, outcomes.listed, outcomes.tree())


def _check_feeder(item: Item, contents: Contents, catalogue: Catalogue) -> None:
    if item.feeder is None or item.feeder.spec.substance in (None, item.spec.substance):
        return
    with cautions_to(lambda message: None):
        fed = catalogue.find(item.feeder.spec.substance or "").name
    if fed != contents.substance.name:
        caution(
            INPUT("feeder-holds-another-substance"),
            f"An item of {contents.substance.name} is fed_by {item.feeder.id}, which holds {fed}. Both were taken to "
            f"hold {contents.substance.name} for its releases. Correct one of them.",
        )


def _check_type(item: Item, rules: Rules) -> None:
    spec = item.spec
    if not (item.type in rules.equipment or spec.cases or spec.parts or item.own_cases or own_part(item, rules)):
        known = [*rules.equipment, *built_in_templates(), *rules.own_templates]
        raise InputError(
            f"the rule set {rules.name} has no type '{item.type}'. {suggestion(item.type, known)} "
            "Or give the item its own cases under equipment."
        )


def _cases(item: Item, contents: Contents, rules: Rules) -> tuple[dict[str, CaseSpec], str]:
    """With the item's own changes; and their origin."""
    cases, fallback = (item.own_cases, None) if item.own_cases else rules.equipment.get(item.type, ({}, None))
    if own_part(item, rules):
        # A count of parts has every hole, but no failure of the whole vessel.
        cases = {name: case for name, case in cases.items() if case.release != "hole"}
    if fallback is not None and cases:
        caution(
            UNVERIFIED("cases-from-fallback-rules"),
            f"The rule set {rules.name} has no cases for a {item.type}, so those of {fallback.name} are used."
            if not own_part(item, rules)
            else f"The rule set {rules.name} has only leaks for a {item.type}, so it bursts as in {fallback.name}.",
        )
    cases = cases | parts_cases(item, contents, rules)
    merged = dict(cases)
    for name, changes in item.spec.cases.items():
        try:
            merged[name] = changes.over(cases.get(name))
        except InputError as error:
            hint = (
                "" if name in cases else f" It is no case of a {item.type}, so counts as new. {suggestion(name, cases)}"
            )
            raise InputError(f"its case '{name}': {error}{hint}") from None
    return merged, (fallback or rules).origin


class _Ending(NamedTuple):
    """One way that a release can end: a suffix for its id, its share, when it is stopped, and that in words."""

    suffix: str
    share: float
    stop: Stop
    how: str = ""


def _endings(item: Item, contents: Contents, case: CaseSpec, conventions: Conventions) -> list[_Ending]:
    isolation, shutdown = item.spec.isolation_time, item.spec.shutdown
    if isolation is None or case.release not in ("hole", "relief"):
        endings = [_Ending("", 1.0, Stop())]
    elif shutdown is None:
        item.defaults["shutdown"] = "isolation never fails"
        endings = [_Ending("", 1.0, Stop(isolation))]
    else:
        fails = unavailability(shutdown)
        endings = [_Ending("-isolated", 1 - fails, Stop(isolation), "its shutdown works")]
        endings.append(_Ending("", fails, Stop(), "its shutdown fails"))
    if case.release != "hole" or (fails := _valves_fail(item, contents, case, conventions)) == 1:
        return endings
    closing = conventions.rules["valve_closing_time"]
    rest = [
        each._replace(share=each.share * fails, how=" and ".join(filter(None, ("its valve fails", each.how))))
        for each in endings
    ]
    if item.type != "pipeline":
        return [_Ending("-valve-shut", 1 - fails, Stop(min(closing, isolation or closing)), "its valve shuts"), *rest]
    # A pipeline's check valve stops only what flows back, so the rest still waits for isolation.
    shut = [
        _Ending(
            f"{each.suffix}-valve-shut",
            each.share * (1 - fails),
            each.stop._replace(backflow=closing),
            " and ".join(filter(None, ("its valve shuts", each.how))),
        )
        for each in endings
    ]
    return shut + rest


def _valves_fail(item: Item, contents: Contents, case: CaseSpec, conventions: Conventions) -> float:
    """The chance that neither a check valve nor an excess-flow valve shuts."""
    spec, rules, air = item.spec, conventions.rules, conventions.air
    fails = rules["valve_failure"] if spec.check_valve else 1.0
    if spec.excess_flow_rate is not None:
        # The valve sees the feed, and not the rush of the line's own contents.
        source = source_of(item, contents, case, Stop(), air, rules)
        fed = {key: value for key, value in source.items() if key != "inventory"} | {"duration": "1e7 s"}
        history = released(fed, contents, air).history
        assert history is not None
        flow = history.rate[-1] / spec.excess_flow_rate
        if flow >= 1:
            fails *= rules["valve_failure" if flow >= _WELL_ABOVE_SETTING else "excess_flow_failure_near_setting"]
    return fails


def _incident(
    item: Item, name: str, source: Written, outcomes: dict[str, Written], tree: str | Written
) -> Written | None:
    if tree == NO_OUTCOME:
        return None
    written = {"id": f"{item.id}/{name}", "at": item.at or item.id, "frequency": 0.0, "substance": item.spec.substance}
    written |= {"source": source} | ({} if isinstance(tree, str) else {"event_tree": tree})
    return (
        written | {"outcomes": list(outcomes.values())} | ({"figures": item.spec.figures} if item.spec.figures else {})
    )


def _overfill(item: Item, contents: Contents, conventions: Conventions) -> list[Generated]:
    """Lit at once, the liquid burns in its bund. Otherwise its vapour forms a cloud."""
    spec, plan = item.spec, item.spec.overfill
    if plan is None and not spec.overfill_frequency:
        return []
    if item.type not in OPEN_TANKS or contents.inventory is None:
        raise InputError(
            "only an atmospheric or refrigerated tank with an inventory can be overfilled. Remove overfill."
        )
    frequency = yearly_frequency(plan.frequency) if plan else spec.overfill_frequency or 0.0
    rate = (plan and plan.rate) or item.needs("flow_rate", "115 kg/s, the rate at which it is filled")
    duration = (plan and plan.duration) or conventions.rules["longest_release"]
    case = CaseSpec.model_construct(release="hole")
    spill = {"type": "jet", "rate": amount(rate, "kg/s"), "diameter": "1 m", "phase": "liquid", "direction": "down"}
    spill |= {"temperature": amount(contents.temperature, "K"), "duration": amount(duration, "s")}
    spill |= bund_of(item, contents, case) if spec.bund_area else {}
    burning = Outcomes(released(spill, contents, conventions.air), spec, case, conventions)
    lit = burning.immediate_ignition() if contents.substance.burns else 0.0
    burning.listed["pool-fire"] = {"id": "pool-fire", "effect": burning.burning_pool()}
    cloud = overfill_cloud(item, contents, rate, duration, conventions.air)
    drifting = Outcomes(released(cloud, contents, conventions.air), spec, case, conventions)
    ways = [
        (_incident(item, "overfill-fire", spill, burning.listed, "pool-fire"), lit, "lit at once"),
        (
            _incident(item, "overfill", cloud, drifting.listed, drifting.tree(already_unlit=True)),
            1 - lit,
            "not lit at once",
        ),
    ]
    return [
        Generated(
            written | {"frequency": frequency * share},
            "overfill",
            f"{frequency:g} a year × {share:g} {how}",
            "given",
            THE_STUDY,
            f"{item.id}/overfill",
        )
        for written, share, how in ways
        if written and share > 0
    ]
