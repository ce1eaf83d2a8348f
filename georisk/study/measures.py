"""The study's ``measures`` and ``cost_benefit``."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from georisk import units
from georisk.findings import InputError, some_of
from georisk.study.fields import Name, Spec, bounded, quantity, shown
from georisk.study.protection import YEAR

_LIFE = units.Kind("life", "s", "20 years")
# A change is to the site. These say how it is assessed.
_NOT_THE_SITE = ("measures", "cost_benefit", "uncertainty", "criteria", "extends")


def _life(written: object) -> float:
    if not units.split_quantity(written, _LIFE.example)[1]:
        raise InputError(f"{shown(written)} has no unit. Write it like {_LIFE.example}.")
    return bounded(written, units.to_si(written, _LIFE), _LIFE, YEAR / 100, 1000 * YEAR)


def money(written: object) -> float:
    try:
        amount = units.to_si(written, units.NUMBER)
    except InputError:
        raise InputError(
            f"{shown(written)} is no sum of money. Write a plain number, like 40000, with no currency or commas."
        ) from None
    return bounded(written, amount, units.Kind("sum of money", units.NUMBER.unit, "40000"), 0, 1e15)


def _change(patch: dict[str, Any]) -> dict[str, Any]:
    if not patch:
        raise InputError("it is empty, so the measure changes nothing. Write the keys that differ from the study's.")
    if others := [key for key in _NOT_THE_SITE if key in patch]:
        raise InputError(f"a measure changes the site, and not {some_of(others)}. Remove that.")
    return patch


Money = Annotated[float, BeforeValidator(money)]
Life = Annotated[float, BeforeValidator(_life)]


class MeasureSpec(Spec):
    """``change`` has the form of a study that extends this one. ``life`` is in seconds."""

    id: Name
    description: Name | None = None
    cost: Money | None = None
    yearly_cost: Money | None = None
    life: Life | None = None
    change: Annotated[dict[str, Any], AfterValidator(_change)]


class CostBenefitSpec(Spec):
    """All sums are in one currency. ``life`` is that of a measure that gives none."""

    value_of_life: Annotated[Money, quantity(units.NUMBER, above=True)] | None = None
    disproportion: Annotated[float, quantity(units.NUMBER, 1, 1000)] | None = None
    discount_rate: Annotated[float, quantity(units.SHARE, 0, 0.5)] = 0.0
    life: Life = 20 * YEAR
    budget: Money | None = None
