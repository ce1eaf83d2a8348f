"""Building blocks of the study's schema: quantities with units, names, and shares that must add up."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ModelWrapValidatorHandler,
    PlainValidator,
    ValidationError,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

from georisk import units
from georisk.findings import INPUT, InputError, caution, some_of, suggestion
from georisk.units import Kind

_ROUNDING = 0.02


class _Written:
    """A number that remembers how it was typed, in case it is a name."""

    text: str

    def typed_as(self, text: str) -> Self:
        self.text = text
        return self


class WrittenInt(int, _Written):
    pass


class WrittenFloat(float, _Written):
    pass


class Spec(BaseModel):
    """A mapping in the study. An unknown key is an error that suggests the nearest known one."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="wrap")
    @classmethod
    def _suggest_keys(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            return handler(data)
        except ValidationError as error:
            known = [field.alias or name for name, field in cls.model_fields.items()]
            details = []
            for fault in error.errors():
                kind, message = fault["type"], describe(fault)
                if kind in {"extra_forbidden", "invalid_key"}:
                    key = fault["loc"][-1]
                    kind, message = "unknown_key", f"unknown key '{key}'. {suggestion(key, known)}"
                    if str(key)[:1].isdigit() and fault["input"] is None:
                        message = f"unknown key '{key}'. If it ends a number, write a decimal point for the comma."
                elif kind not in {"unknown_key", "required"}:
                    kind = "required" if kind == "missing" else "described"
                custom = PydanticCustomError(kind, "{text}", {"text": message})
                details.append(InitErrorDetails(type=custom, loc=fault["loc"], input=fault["input"]))
            raise ValidationError.from_exception_data(cls.__name__, details) from None


T = TypeVar("T", bound=Spec)


def validated(kind: type[T], written: dict[str, Any]) -> T:
    """For what has no place in a document: a fault is named by its key."""
    try:
        return kind.model_validate(written)
    except ValidationError as error:
        raise InputError(
            *(f"{fault['loc'][-1]}: {describe(fault)}" if fault["loc"] else describe(fault) for fault in error.errors())
        ) from None


def describe(fault: Any) -> str:
    """One of pydantic's errors in the user's terms."""
    kind, context, given = fault["type"], fault.get("ctx", {}), fault["input"]
    if kind in {"described", "unknown_key", "required"}:
        return str(context["text"])
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return f"'{fault['loc'][-1]}' is required. Add it."
    if kind.startswith("union_tag"):
        key = context["discriminator"].split("|")[0].strip("' ")
        if kind == "union_tag_not_found":
            return f"'{key}' is required. Add it."
        choices = context["expected_tags"].replace("'", "").split(", ")
        return f"'{context['tag']}' is not a known {key}. {suggestion(context['tag'], choices)}"
    if kind == "literal_error":
        return f"{shown(given)} is not allowed here. Write {context['expected']}."
    if kind in {"model_type", "dict_type", "model_attributes_type"}:
        return f"expected keys with values (key: value), but found {shown(given)}."
    if kind in {"list_type", "tuple_type"}:
        return f"expected a list, with a dash before each item, but found {shown(given)}."
    if kind == "too_short":
        return "the list is empty. Give at least one item."
    return f"{shown(given)} is not allowed here. {fault['msg']}."


def shown(value: object) -> str:
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "a mapping"
    return "nothing" if value is None else repr(value)[:80]


def quantity(kind: Kind, low: float = 0.0, high: float = math.inf, *, above: bool = False) -> BeforeValidator:
    """Reads a quantity into SI, and holds it from ``low`` (or ``above`` it) to ``high``."""
    return BeforeValidator(lambda written: bounded(written, units.to_si(written, kind), kind, low, high, above))


def in_unit(unit: str, low: float = 0.0, high: float = math.inf) -> BeforeValidator:
    """For a model's key, as in ``Annotated[float, in_unit("m")]``: it is written in any unit, and read into this."""
    return quantity(Kind(f"quantity in {unit}", unit, f"1 {unit}"), low, high)


def bounded(written: object, value: float, kind: Kind, low: float, high: float, above: bool = False) -> float:
    if (value > low if above else value >= low) and value <= high:
        return value
    unit = "" if kind.unit == "dimensionless" else f" {kind.unit}"
    rule = f"above {low:g}" if above else f"at least {low:g}"
    rule = f"{rule} and at most {high:g}" if high < math.inf else rule
    bare = not units.split_quantity(written, kind.example)[1]
    hint = f" A bare number is read in{unit}; write a unit, like {kind.example}." if bare and unit and value > 0 else ""
    if kind is units.SHARE and value > 1 and bare:
        hint = f" For a percentage write {value:g} %."
    raise InputError(f"{written!r} is out of range: a {kind.name} here must be {rule}{unit}.{hint}")


def _name(written: object) -> str:
    if isinstance(written, bool) or not isinstance(written, str | int | float) or not str(written).strip():
        raise InputError(f"expected a name, but found {shown(written)}. Put the name in quotes.")
    return (
        written.text
        if isinstance(written, _Written)
        else unicodedata.normalize("NFC", str(written)).replace("\xa0", " ").strip()
    )


def lenient(change: Callable[[str], str]) -> BeforeValidator:
    return BeforeValidator(lambda written: change(written.strip()) if isinstance(written, str) else written)


def switched(off: Any) -> BeforeValidator:
    """``true`` stands for the default settings."""
    return BeforeValidator(lambda written: {} if written is True else off if written is False else written)


OneOrMore = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])


def scaled_to_one(shares: Sequence[float], what: str) -> list[float]:
    """Shares that miss 1 by rounding are scaled with a warning; by more, they are refused."""
    total = math.fsum(shares)
    if abs(total - 1) > _ROUNDING + 1e-9:
        raise InputError(f"{what} add up to {total:.6g}. Correct them to add up to 1.")
    if abs(total - 1) > 1e-6:
        caution(INPUT("shares-scaled"), f"{what.capitalize()} add up to {total:.6g}, and were scaled to add up to 1.")
    return [share / total for share in shares]


def repeated(names: Iterable[str]) -> list[str]:
    seen: set[str] = set()
    return list(dict.fromkeys(name for name in names if name in seen or seen.add(name)))  # type: ignore[func-returns-value]


def _distinct_ids(items: Any) -> Any:
    if twice := repeated(item.id for item in items):
        raise InputError(f"the id {some_of(repr(name) for name in twice)} is used more than once. Give each its own.")
    return items


def _error_factor(written: object) -> float:
    factor = units.to_si(written, units.NUMBER)
    if not 1 <= factor <= 1000:
        raise InputError(
            f"{written!r} is no error factor. It is the 95th percentile over the median: write one from 1, for a "
            "figure that is certain, to 1000."
        )
    return factor


DistinctIds = AfterValidator(_distinct_ids)
Name = Annotated[str, BeforeValidator(_name)]
PositiveNumber = Annotated[float, quantity(units.NUMBER, above=True)]
ErrorFactor = Annotated[float, BeforeValidator(_error_factor)]
Share = Annotated[float, quantity(units.SHARE, 0, 1)]
PositiveShare = Annotated[float, quantity(units.SHARE, 1e-12, 1)]
Size = Annotated[float, quantity(units.LENGTH, 1e-5, 1e5)]
Height = Annotated[float, quantity(units.LENGTH, 0, 1e4)]
Offset = Annotated[float, quantity(units.LENGTH, -1e5, 1e5)]
Area = Annotated[float, quantity(units.AREA, 1e-4, 1e8)]
Volume = Annotated[float, quantity(units.VOLUME, 1e-6, 1e7)]
Energy = Annotated[float, quantity(units.ENERGY, 1, 1e18)]
Mass = Annotated[float, quantity(units.MASS, 1e-6, 1e10)]
MassRate = Annotated[float, quantity(units.MASS_RATE, 1e-9, 1e8)]
Duration = Annotated[float, quantity(units.TIME, 1e-3, 1e9)]
Temperature = Annotated[float, quantity(units.TEMPERATURE, 4, 5000)]
SpecificEnergy = Annotated[float, quantity(units.SPECIFIC_ENERGY, 1e3, 2e8)]
Frequency = Annotated[float, quantity(units.FREQUENCY, 0, 1e6)]
VesselPressure = Annotated[units.VesselPressure, PlainValidator(units.to_vessel_pressure)]
