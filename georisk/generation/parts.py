"""An item's leaks, from a count of its parts."""

import numpy as np

from georisk.arrays import Array
from georisk.findings import UNVERIFIED, InputError, caution, suggestion
from georisk.generation.contents import Contents, Item, is_vessel
from georisk.rules import Rules, load_rules
from georisk.study.equipment import HOURS_A_YEAR, as_key
from georisk.study.rule_sets import CaseSpec, PartSpec, PartsTable

# The bore (m) of a vessel's connections, where it gives none or gives its own width.
_USUAL_CONNECTION, _WIDEST_CONNECTION = 0.15, 0.6
_FALLBACK = "iogp"


def own_part(item: Item, rules: Rules) -> str | None:
    """The part that the item itself is, where its rule set counts parts."""
    if rules.parts is None or item.own_cases is not None:
        return None
    if item.type in rules.equipment and rules.equipment[item.type][1] is None:
        return None
    return rules.parts.counted_as.get(item.type, item.type if item.type in rules.parts.kinds else None)


def parts_cases(item: Item, contents: Contents, rules: Rules) -> dict[str, CaseSpec]:
    """One for each class of hole. Classes that are wider than the bore count as the widest that fits it."""
    own, counts = own_part(item, rules), [(as_key(name), count) for name, count in (item.spec.parts or {}).items()]
    if own is None and not counts:
        return {}
    if rules.parts is None:
        caution(
            UNVERIFIED("cases-from-fallback-rules"),
            f"The rule set {rules.name} counts no parts, so those that an item lists take the figures of {_FALLBACK}. "
            "Their leaks are added to the item's own.",
        )
    table = rules.parts or load_rules(_FALLBACK).parts
    assert table is not None
    if own is not None:
        is_pipe = table.kinds[own].per == "metre"
        counts.insert(0, (own, (item.run or item.needs("length", "120 m; or draw it as a line")) if is_pipe else 1.0))
    for name, _ in counts:
        if name not in table.kinds:
            raise InputError(f"parts: '{name}' is no known part. {suggestion(name, table.kinds)}")
    bore, parts = _bore(item, rules), [(table.kinds[name], count) for name, count in counts]
    in_use = min((HOURS_A_YEAR if item.spec.hours_per_year is None else item.spec.hours_per_year) / HOURS_A_YEAR, 1.0)
    totals = rules["leak_not_stopped"] * np.sum(
        [count * (1 if part.per == "item" else in_use) * _frequencies(part, bore, contents) for part, count in parts],
        axis=0,
    )
    listed = ", ".join(f"{count:.4g}{' m of' * (table.kinds[name].per == 'metre')} {name}" for name, count in counts)
    first = next((part for part, _ in parts if part.standing == "unverified"), parts[0][0])
    sourced = {"standing": first.standing, "origin": f"{first.origin or rules.origin}: {listed}"}
    widest = max((part.error_factor for part, _ in parts if part.error_factor), default=None)
    return {
        f"leak-{name}": CaseSpec.model_validate(
            {"release": "hole", "per": "item", "hole": size, "frequency": frequency, "error_factor": widest} | sourced
        )
        for name, (size, frequency) in _holes(table, bore, totals).items()
    }


def _bore(item: Item, rules: Rules) -> float:
    if not is_vessel(item, rules):
        return item.needs("diameter", "80 mm")
    if item.spec.diameter is not None and item.spec.diameter <= _WIDEST_CONNECTION:
        return item.spec.diameter
    item.defaults["diameter"] = f"{_USUAL_CONNECTION * 1000:g} mm, for its largest connection"
    return _USUAL_CONNECTION


def _frequencies(part: PartSpec, bore: float, contents: Contents) -> Array:
    name = contents.substance.like or contents.substance.name
    if contents.is_liquid and name in part.for_liquid:
        return np.array(part.for_liquid[name])
    if part.by_diameter is None:
        return np.array(part.frequencies)
    sizes = sorted(part.by_diameter)
    return np.array([np.interp(bore, sizes, each) for each in np.transpose([part.by_diameter[s] for s in sizes])])


def _holes(table: PartsTable, bore: float, totals: Array) -> dict[str, tuple[float, float]]:
    found: dict[str, tuple[float, float]] = {}
    for (name, each), frequency in zip(table.holes.items(), totals.tolist(), strict=True):
        if found and (each.above or 0) >= bore * (1 - 1e-9):
            last = next(reversed(found))
            found[last] = found[last][0], found[last][1] + frequency
        else:
            found[name] = min(each.hole or bore * (each.bore or 1), bore), frequency
    return found
