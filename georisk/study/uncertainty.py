"""The study's ``uncertainty``."""

from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from georisk.findings import InputError
from georisk.study.fields import ErrorFactor, Name, OneOrMore, Spec, shown

Kind = Literal["frequencies", "ignition", "consequences", "harm", "population"]
KINDS: tuple[Kind, ...] = get_args(Kind)


def whole_number(least: int, most: int) -> BeforeValidator:
    def read(written: object) -> int:
        if isinstance(written, str) and written.strip().isdecimal():
            written = int(written.strip()[:30])
        if isinstance(written, bool) or not isinstance(written, int | float) or written % 1:
            raise InputError(f"{shown(written)} is no whole number. Write one from {least:,} to {most:,}.")
        if not least <= written <= most:
            raise InputError(f"{shown(written)} is out of range. Write a whole number from {least:,} to {most:,}.")
        return int(written)

    return BeforeValidator(read)


class SpreadSpec(Spec):
    """A lognormal distribution. Its error factor is the 95th percentile over the median."""

    error_factor: ErrorFactor


class FrequencySpread(Spec):
    """``unverified`` is the error factor of a figure that is recalled or assumed."""

    error_factor: ErrorFactor | None = None
    unverified: ErrorFactor | None = None


class UncertaintySpec(Spec):
    """``consequences`` goes by model, and ``harm`` by substance, heat or blast. Each outcome is modelled at so many
    ``strengths``: by default from 5 to 15, the more the smaller the study.
    """

    samples: Annotated[int, whole_number(16, 100_000)] = 2000
    seed: Annotated[int, whole_number(0, 2**63 - 1)] = 1
    strengths: Literal[5, 7, 9, 11, 13, 15, 17, 19] | None = None
    vary: Annotated[list[Kind], Field(min_length=1), OneOrMore] = Field(default=list(KINDS))
    frequencies: FrequencySpread = Field(default_factory=FrequencySpread)
    incidents: dict[Name, SpreadSpec] = Field(default_factory=dict)
    ignition: SpreadSpec | None = None
    consequences: dict[Name, SpreadSpec] = Field(default_factory=dict)
    harm: dict[Name, SpreadSpec] = Field(default_factory=dict)
    population: SpreadSpec | None = None
