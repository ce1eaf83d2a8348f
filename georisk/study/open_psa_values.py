"""The expressions of the Open-PSA exchange format. Rates are per hour, and a random deviate stands for its mean.

Its spread goes with it, as that of the lognormal with the same mean and variance.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from statistics import NormalDist
from typing import Any, NamedTuple

from georisk.constants import NORMAL_95
from georisk.findings import INPUT, InputError, caution, suggestion
from georisk.study.tree_model import LoopError, Names, Scope, inputs_first
from georisk.study.xml_file import Element

HOURS_A_YEAR = 8760.0
_TIME_BASES = {"hours": "hours", "hours-1": "hours", "years": "years", "years-1": "years", "fit": "fit"}


def _exponential(rate: float, time: float) -> float:
    return -math.expm1(-rate * time)


def _repairable(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    settled = _exponential(rate + repair_rate, time)
    return on_demand * (1 - settled) + (settled * rate / (rate + repair_rate) if settled else 0.0)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    return -math.expm1(-math.pow(max(time - shift, 0.0) / scale, shape))


def _periodic_test(rate: float, interval: float, first_test: float, time: float) -> float:
    """At the very time of a test, the value just before it."""
    return _exponential(rate, time if time <= first_test else (time - first_test) % interval or interval)


def _periodic_test_with_repair(
    rate: float, repair_rate: float, interval: float, first_test: float, time: float
) -> float:
    if time <= first_test:
        return _exponential(rate, time)
    import numpy as np
    from scipy.linalg import expm

    # The states are working, failed and in repair. A test moves the failed to repair.
    flow = np.array([[-rate, rate, 0], [0, 0, 0], [repair_rate, 0, -repair_rate]])
    test = np.array([[1.0, 0, 0], [0, 0, 1], [0, 0, 1]])
    cycles, rest = divmod(time - first_test, interval)
    between = np.linalg.matrix_power(test @ expm(flow * interval), int(cycles))
    return float((expm(flow * first_test) @ between @ test @ expm(flow * rest))[0, 1:].sum())


_LAWS: dict[str, dict[int | None, Callable[..., float]]] = {
    "exponential": {2: _exponential, 4: _repairable},
    "GLM": {4: _repairable},
    "Weibull": {4: _weibull},
    "periodic-test": {4: _periodic_test, 5: _periodic_test_with_repair},
}
_OF_ONE = (
    "acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh", "exp", "log", "log10", "sqrt", "ceil", "floor",
)  # fmt: skip
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
# By number of arguments; None stands for one or more.
_OPERATIONS: dict[str, dict[int | None, Callable[..., float]]] = {
    **_LAWS,
    **{name: {1: getattr(math, name)} for name in _OF_ONE},
    **{name: {2: getattr(operator, function)} for name, function in _COMPARISONS.items()},
    "pi": {0: lambda: math.pi},
    "neg": {1: operator.neg},
    "abs": {1: abs},
    "not": {1: operator.not_},
    "mod": {2: math.fmod},
    "pow": {2: math.pow},
    "ite": {3: lambda condition, then, otherwise: then if condition else otherwise},
    "add": {None: lambda *terms: math.fsum(terms)},
    "sub": {None: lambda *terms: reduce(operator.sub, terms)},
    "mul": {None: lambda *terms: math.prod(terms)},
    "div": {None: lambda *terms: reduce(operator.truediv, terms)},
    "min": {None: lambda *terms: min(terms)},
    "max": {None: lambda *terms: max(terms)},
    "mean": {None: lambda *terms: math.fsum(terms) / len(terms)},
    "and": {None: lambda *terms: all(terms)},
    "or": {None: lambda *terms: any(terms)},
    "switch": {None: lambda *terms: next((terms[i + 1] for i in range(0, len(terms) - 1, 2) if terms[i]), terms[-1])},
    "uniform-deviate": {2: lambda low, high: (low + high) / 2},
    "normal-deviate": {2: lambda mean, sigma: mean},
    "lognormal-deviate": {3: lambda mean, factor, level: mean, 2: lambda mu, sigma: math.exp(mu + sigma**2 / 2)},
    "gamma-deviate": {2: operator.mul},
    "beta-deviate": {2: lambda alpha, beta: alpha / (alpha + beta)},
}
# The variance over the square of the mean.
_SPREADS: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda low, high: ((high - low) / (high + low)) ** 2 / 3,
    "normal-deviate": lambda mean, sigma: (sigma / mean) ** 2,
    "lognormal-deviate": lambda _, spread, *level: math.expm1(
        (math.log(spread) / NormalDist().inv_cdf(*level) if level else spread) ** 2
    ),
    "gamma-deviate": lambda shape, scale: 1 / shape,
    "beta-deviate": lambda alpha, beta: beta / (alpha * (alpha + beta + 1)),
}
_NUDGE = 1e-6


class Value(NamedTuple):
    """Only a parameter or the mission time has a ``unit``. Arithmetic drops it.

    ``spreads`` has what each deviate adds to the standard deviation of its logarithm, with the name of any parameter
    that the deviate defines.
    """

    number: float
    unit: str = ""
    spreads: tuple[tuple[str, float], ...] = ()

    @property
    def spread(self) -> dict[str, Any]:
        """As an event holds it."""
        if not self.spreads:
            return {}
        factor = math.exp(NORMAL_95 * min(math.hypot(*(sigma for _, sigma in self.spreads)), 5))
        return {"error_factor": factor, "varies_with": self.spreads[0][0] if len(self.spreads) == 1 else ""}


_Term = tuple[Element, Scope]


class Values:
    """``mission_time`` is in seconds."""

    def __init__(self, mission_time: float | None) -> None:
        self.parameters: Names[Element] = Names()
        self._mission_time = mission_time
        self._known: dict[_Term, Value] = {}

    def of(self, expression: Element, scope: Scope) -> Value:
        try:
            for term in inputs_first([(expression, scope)], lambda t: [] if t in self._known else self._arguments(*t)):
                if term not in self._known:
                    self._known[term] = self._value(term[0], [self._known[t] for t in self._arguments(*term)])
        except LoopError:
            expression.refuse("a parameter here is defined by way of itself. Break the loop.")
        return self._known[expression, scope]

    def _arguments(self, element: Element, scope: Scope) -> list[_Term]:
        if element.tag == "parameter":
            if (key := self.parameters.find(element["name"], scope)) is None:
                hint = suggestion(element["name"], self.parameters.defined)
                element.refuse(f"the parameter '{element['name']}' is not defined. Define it, or add its file. {hint}")
            definition = self.parameters.defined[key]
            return [(definition.item, definition.scope)]
        children = element.children
        if element.tag == "define-parameter":
            children = [element.only_child("expression")]
        elif element.tag == "switch":
            if any(case.tag != "case" or len(case.children) != 2 for case in children[:-1]):
                element.refuse("<switch> needs cases, each a condition and a value, and then one last value.")
            children = [part for case in children[:-1] for part in case.children] + children[-1:]
        elif element.tag not in {*_OPERATIONS, "float", "int", "bool", "system-mission-time"}:
            element.refuse(f"the expression <{element.tag}> is not supported. Give its value as a <float>.")
        return [(child, scope) for child in children]

    def _value(self, element: Element, arguments: list[Value]) -> Value:
        unit = element.attributes.get("unit", "").strip()
        if element.tag in {"parameter", "define-parameter"}:
            if unit and arguments[0].unit not in {"", unit}:
                element.refuse(f"'{element['name']}' is in {arguments[0].unit}, not {unit}. Units are not converted.")
            spreads = tuple((name or element["name"], sigma) for name, sigma in arguments[0].spreads)
            return Value(arguments[0].number, unit or arguments[0].unit, spreads)
        if element.tag == "system-mission-time":
            if self._mission_time is None:
                caution(
                    INPUT("mission-time-assumed"),
                    f"A fault tree depends on the mission time. None is given, so it is {HOURS_A_YEAR:g} h.",
                )
            hours = HOURS_A_YEAR if self._mission_time is None else self._mission_time / 3600
            return Value(hours / HOURS_A_YEAR, unit) if unit == "years" else Value(hours, "hours")
        if element.tag == "bool":
            return Value(float(element.truth()))
        if element.tag in _LAWS:
            _check_law(element, arguments)
        number = _number(element, [argument.number for argument in arguments])
        return Value(number, spreads=_spreads(element, arguments, number) if number else ())


def _spreads(element: Element, arguments: list[Value], number: float) -> tuple[tuple[str, float], ...]:
    """A deviate's own, and those of the arguments to first order."""
    numbers, named, own = [argument.number for argument in arguments], defaultdict[str, float](float), 0.0
    if element.tag in _SPREADS:
        try:
            own = math.log1p(_SPREADS[element.tag](*numbers))
        except (ArithmeticError, ValueError):
            own = math.nan
        if not own >= 0:
            caution(
                INPUT("deviate-without-spread"),
                f"{element.place}: <{element.tag}> is no distribution with these figures, so only its mean is used.",
            )
            return ()
    for i, argument in enumerate(arguments):
        if argument.spreads:
            with suppress(InputError):
                nudged = _number(element, [*numbers[:i], numbers[i] * (1 - _NUDGE), *numbers[i + 1 :]])
                # A step, as in a comparison, has no slope to speak of.
                slope = min(max((1 - nudged / number) / _NUDGE, -10), 10)
                for name, sigma in argument.spreads:
                    if name:
                        named[name] += slope * sigma
                    else:
                        own += (slope * sigma) ** 2
    return (*named.items(), *([("", math.sqrt(own))] if own or element.tag in _SPREADS else []))


def _check_law(element: Element, arguments: list[Value]) -> None:
    bases = {_TIME_BASES[argument.unit] for argument in arguments if argument.unit in _TIME_BASES}
    if len(bases) > 1 or "fit" in bases:
        element.refuse(
            f"<{element.tag}> is given {' and '.join(sorted(bases))}. Give rates per hour and times in hours."
        )
    if any(argument.number < 0 for argument in arguments):
        element.refuse(f"<{element.tag}> is given a negative value. Rates and times are 0 or more.")
    if element.tag == "periodic-test":
        caution(
            INPUT("periodic-test-at-mission-time"),
            "A <periodic-test> gives the unavailability at the mission time, which is not its mean between tests.",
        )


def _number(element: Element, arguments: list[float]) -> float:
    if element.tag in {"float", "int"}:
        written = element["value"]
        try:
            number = float(written)
        except ValueError:
            element.refuse(f"{written!r} is not a number. Write it like 1.5e-3, with a decimal point.")
    else:
        forms = _OPERATIONS[element.tag]
        if (function := forms.get(len(arguments)) or (forms.get(None) if arguments else None)) is None:
            counts = " or ".join("1 or more" if count is None else str(count) for count in forms)
            element.refuse(f"<{element.tag}> is supported with {counts} arguments, but has {len(arguments)}.")
        try:
            number = float(function(*arguments))
        except (ArithmeticError, ValueError):
            number = math.nan
    if not math.isfinite(number):
        element.refuse(f"<{element.tag}> gives no finite number. Check its values.")
    return number
