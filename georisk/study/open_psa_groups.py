"""Open-PSA's common-cause groups. Each member becomes the ``or`` of the failures that take it down."""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations

from georisk.study.fields import repeated
from georisk.study.open_psa_values import Values
from georisk.study.tree_model import Draft, Event, Gate, Scope
from georisk.study.xml_file import Element

_MOST_MEMBERS = 8


def _beta_factor(factors: list[float], size: int, members: int) -> float:
    return 1 - factors[0] if size == 1 else factors[0]


def _multiple_greek_letters(factors: list[float], size: int, members: int) -> float:
    return math.prod(factors[: size - 1]) * (1 - [*factors, 0.0][size - 1]) / math.comb(members - 1, size - 1)


def _alpha_factor(factors: list[float], size: int, members: int) -> float:
    """For tests that are not staggered."""
    total = math.fsum(level * factor for level, factor in enumerate(factors, 1))
    return size * factors[size - 1] / total / math.comb(members - 1, size - 1)


# The share of a member's probability that falls to one set of ``size`` members failing together.
_MODELS = {"beta-factor": _beta_factor, "MGL": _multiple_greek_letters, "alpha-factor": _alpha_factor}


def add_group(
    group: Element, scope: Scope, draft: Draft, probability_of: Callable[[Element, Scope], float], values: Values
) -> None:
    model, parts = group["model"], {child.tag: child for child in group.children}
    if model not in _MODELS:
        group.refuse(f"the common-cause model '{model}' is not supported. Choose from: {', '.join(_MODELS)}.")
    if len(group.children) != 3 or set(parts) - {"factor", "factors"} != {"members", "distribution"} or len(parts) != 3:
        group.refuse("a common-cause group needs <members>, <distribution>, and one <factor> or <factors>.")
    members = [member["name"] for member in parts["members"].children]
    if len(members) < 2 or repeated(members):
        group.refuse("a common-cause group needs two or more members, each named once.")
    if model != "beta-factor" and len(members) > _MOST_MEMBERS:
        group.refuse(f"the {model} model is limited to {_MOST_MEMBERS} members. Use beta-factor for more.")
    factors = [parts["factor"]] if "factor" in parts else parts["factors"].children
    first = {"beta-factor": len(members), "MGL": 2, "alpha-factor": 1}[model]
    levels = range(first, first + len(factors))
    stated = [f.whole_number("level") if "level" in f.attributes else n for f, n in zip(factors, levels, strict=True)]
    if not factors or levels[-1] > len(members) or stated != list(levels):
        group.refuse(
            f"the {model} model needs factors for the levels from {first} to {len(members)} at most, in order."
        )

    def event(name: str, size: int) -> Event:
        shares = [probability_of(factor.only_child("expression"), scope) for factor in factors]
        if model == "alpha-factor" and not any(shares):
            group.refuse("the alpha factors are all 0. They should add up to 1.")
        total = probability_of(expression := parts["distribution"].only_child("expression"), scope)
        # All of a group's failures are shares of one figure.
        spread = values.of(expression, scope).spread
        spread["varies_with"] = group.attributes.get("name", name)
        return Event(scope.key(name), total * _MODELS[model](shares, size, len(members)), label=group.label, **spread)

    causes: dict[str, list[str]] = {member: [] for member in members}
    for size in sorted({1, *levels}):
        for together in combinations(members, size):
            name = f"[{' '.join(together)}]"
            draft.add(name, partial(event, name, size), group.place, scope)
            for member in together:
                causes[member].append(name)
    for member, names in causes.items():
        draft.add_member(Gate(member, "or", tuple(names)), group.place, scope)
