"""An item's incidents: each loss of containment with its frequency."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from georisk.findings import INPUT, UNDERSTATED, UNVERIFIED, InputError, caution, cautions_to, some_of, suggestion
from georisk.frequency.parts import yearly_frequency
from georisk.frequency.protection import unavailability
from georisk.generation.contents import OPEN_TANKS, Contents, Item, contents_of
from georisk.generation.outcomes import Conventions, Outcomes
from georisk.generation.overfill import overfill_cloud
from georisk.generation.source_terms import Stop, bund_of, released, source_of
from georisk.generation.written import Written, amount
from georisk.rules import Rules
from georisk.study.equipment import HOURS_A_YEAR
from georisk.study.frequency import NO_OUTCOME
from georisk.study.rule_sets import CaseSpec
from georisk.substances import Catalogue

OTHER_NAMES = {
    "arm": "loading_arm",
    "reactor": "process_vessel",
    "column": "process_vessel",
    "sphere": "pressure_vessel",
}
_WELL_ABOVE_SETTING = 1.2
_UNITS = {
    "year": "a year", "item": "a year", "hour": "an hour", "metre": "a metre and year",
    "kilometre": "a kilometre and year", "vehicle_km": "a vehicle-kilometre",
}  # fmt: skip


@dataclass(frozen=True)
class Generated:
    """``written`` is the incident as a study would hold it. ``basis`` says in words how its frequency came about."""

    written: Written
    case: str
    basis: str
    standing: str
    origin: str


def incidents_of(item: Item, catalogue: Catalogue, conventions: Conventions) -> list[Generated]:
    spec = item.spec
    if spec.type is None or spec.substance is None:
        raise InputError(f"it has no {'type' if spec.type is None else 'substance'}. Give it one.")
    if spec.type not in conventions.rules.equipment and spec.type in OTHER_NAMES:
        item.spec = spec = spec.model_copy(update={"type": OTHER_NAMES[spec.type]})
    conventions = replace(conventions, rules=conventions.rules.changed(spec.figures))
    rules = conventions.rules
    cases, origin = _cases(item, rules)
    contents = contents_of(item, catalogue.find(spec.substance or ""), conventions.air, rules)
    _check_feeder(item, contents, catalogue)
    applying = {name: case for name, case in cases.items() if _applies(item, contents, case)}
    if spec.shutdown is not None and spec.isolation_time is None:
        raise InputError("its shutdown needs the isolation_time in which it stops a release. Give it, like 2 min.")
    found, harmless = [], []
    for name, case in applying.items():
        rate, basis = _frequency(item, case)
        for suffix, share, stop, how in _endings(item, contents, case, conventions):
            source = source_of(item, contents, case, stop, conventions.air, rules)
            outcomes = Outcomes(released(source, contents, conventions.air), spec, case, conventions)
            written = _incident(item, name + suffix, source, outcomes, outcomes.tree())
            if written is None:
                harmless.append(name)
            elif rate * share > 0:
                frequency = float(f"{rate * share:.12g}")
                written["frequency"] = {"per_km": frequency} if _is_by_length(item, case) else frequency
                words = basis + ("" if share == 1 else f" × {share:.6g} that {how}")
                found.append(Generated(written, name, words, case.standing, case.origin or origin))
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


def _cases(item: Item, rules: Rules) -> tuple[dict[str, CaseSpec], str]:
    """With the item's own changes; and their origin."""
    if item.type not in rules.equipment and not item.spec.cases:
        raise InputError(
            f"the rule set {rules.name} has no type '{item.type}'. {suggestion(item.type, rules.equipment)} "
            "Or give the item its own cases under equipment."
        )
    cases, fallback = rules.equipment.get(item.type, ({}, None))
    if fallback is not None:
        caution(
            UNVERIFIED("cases-from-fallback-rules"),
            f"The rule set {rules.name} has no cases for a {item.type}, so those of {fallback.name} are used.",
        )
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


def _applies(item: Item, contents: Contents, case: CaseSpec) -> bool:
    if case.by_containment is not None:
        if item.spec.containment is None:
            item.defaults["containment"] = "single"
        if (item.spec.containment or "single") not in case.by_containment:
            return False
    if case.only == "pressurised_fuel":
        return contents.is_pressurised and contents.substance.burns
    return case.only == "any" or contents.is_pressurised == (case.only == "pressurised")


def _is_by_length(item: Item, case: CaseSpec) -> bool:
    return case.per in ("metre", "kilometre", "vehicle_km") and item.length > 0 and item.spec.length is None


def _frequency(item: Item, case: CaseSpec) -> tuple[float, str]:
    """A year, and for each kilometre of an item that is drawn as a line; and the sum in words."""
    spec = item.spec
    if case.by_diameter is not None:
        diameter = item.needs("diameter", "80 mm")
        band = next((band for band in case.by_diameter if band.holds(diameter)), None)
        if band is None:
            raise InputError(
                f"no frequency under by_diameter covers its {diameter * 1000:g} mm. Add one to the rule set."
            )
        if band.doubt:
            caution(
                UNVERIFIED("frequency-in-doubt"),
                f"The frequency of {band.frequency:g} for a {item.type} is in doubt: {band.doubt}.",
            )
        rate = band.frequency
    else:
        rate = case.by_containment[spec.containment or "single"] if case.by_containment else case.frequency or 0.0
    words = f"{rate:g} {_UNITS[case.per]}"
    if case.per == "hour":
        hours = item.needs("hours_per_year", "400")
        return rate * hours, f"{words} × {hours:g} hours a year"
    if case.per in ("metre", "kilometre", "vehicle_km"):
        length = spec.length or item.length or item.needs("length", "120 m; or draw it as a line")
        rate *= (1000 if case.per == "metre" else 1) * (1 if _is_by_length(item, case) else length / 1000)
        words += f" × {length:,.1f} m"
    if case.per == "vehicle_km":
        vehicles = item.needs("vehicles_per_year", "2000, counting only those that are loaded")
        return rate * vehicles, f"{words} × {vehicles:g} vehicles a year"
    if spec.hours_per_year is None or case.per == "item":
        item.defaults["hours_per_year"] = "all year"
        if item.type.endswith("tanker"):
            caution(
                INPUT("tanker-present-all-year"), "A tanker has no hours_per_year, so it is taken to be there all year."
            )
        return rate, words
    share = min(spec.hours_per_year / HOURS_A_YEAR, 1.0)
    return rate * share, f"{words} × {spec.hours_per_year:g} of {HOURS_A_YEAR:g} hours"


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


def _incident(item: Item, name: str, source: Written, outcomes: Outcomes, tree: str | Written) -> Written | None:
    if tree == NO_OUTCOME:
        return None
    written = {"id": f"{item.id}/{name}", "at": item.id, "frequency": 0.0, "substance": item.spec.substance}
    written |= {"source": source} | ({} if isinstance(tree, str) else {"event_tree": tree})
    return (
        written
        | {"outcomes": list(outcomes.listed.values())}
        | ({"figures": item.spec.figures} if item.spec.figures else {})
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
        (_incident(item, "overfill-fire", spill, burning, "pool-fire"), lit, "lit at once"),
        (_incident(item, "overfill", cloud, drifting, drifting.tree(already_unlit=True)), 1 - lit, "not lit at once"),
    ]
    return [
        Generated(
            written | {"frequency": frequency * share},
            "overfill",
            f"{frequency:g} a year × {share:g} {how}",
            "given",
            "the study",
        )
        for written, share, how in ways
        if written and share > 0
    ]
