"""An incident's ``frequency`` and ``event_tree``."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, PlainValidator, Tag, model_validator

from georisk import units
from georisk.findings import INPUT, InputError, caution, some_of
from georisk.study.fault_trees import FromFaultTree
from georisk.study.fields import Frequency, Name, Spec, quantity
from georisk.study.protection import ProtectiveSystem, describes_system
from georisk.study.weather import read_share, shares_by_compass
from georisk.weather.rose import compass_for, steps_by_compass
from georisk.weather.steps import Steps

NO_OUTCOME = "none"
DELAYED_IGNITION = "delayed_ignition"


class Part(Spec):
    """``rate`` is per year for each of ``count`` items, or per year and metre of ``length``."""

    name: Name = ""
    rate: Frequency
    count: Annotated[float, quantity(units.NUMBER)] | None = None
    length: Annotated[float, quantity(units.LENGTH)] | None = None

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if (self.count is None) == (self.length is None):
            raise InputError("give one of count and length, like count: 1 or length: 25 m.")
        return self

    @property
    def frequency(self) -> float:
        return self.rate * (self.count or self.length or 0.0)


class PartsCount(Spec):
    parts: Annotated[list[Part], Field(min_length=1)]


class PerKilometre(Spec):
    """For an incident on a line: per year and kilometre, or per vehicle-kilometre with ``vehicles_per_year``."""

    per_km: Frequency
    vehicles_per_year: Annotated[float, quantity(units.NUMBER)] = 1.0


class TreeFrequency(FromFaultTree):
    @model_validator(mode="after")
    def _says_how_it_is_read(self) -> Self:
        if not self.tree.gives_frequency:
            period = "a year" if self.tree.mission_time is None else "the mission time"
            caution(
                INPUT("fault-tree-without-initiator"),
                f"The fault tree of '{self.tree.top}' has no initiating frequency, so its top probability is taken "
                f"as the number of incidents in {period}. If it is a probability on demand, give the tree an "
                "initiating_frequency.",
            )
        return self


class TreeProbability(FromFaultTree):
    @model_validator(mode="after")
    def _has_no_frequency(self) -> Self:
        if self.tree.gives_frequency:
            source = some_of(self.tree.initiators) or "initiating_frequency"
            raise InputError(
                f"a branch needs a probability, but this fault tree has a frequency ({source}). Remove it."
            )
        return self


def _names_tree(written: object) -> bool:
    """A misspelt key counts too, so that the right one is suggested."""
    if isinstance(written, dict):
        return any(str(key).lower().startswith("fault") for key in written)
    return isinstance(written, FromFaultTree)


def _form(written: object) -> str:
    if _names_tree(written):
        return "<fault_tree>"
    return "<number>" if not isinstance(written, dict) else "<per_km>" if "per_km" in written else "<parts>"


FrequencySpec = Annotated[
    Annotated[Frequency, Tag("<number>")]
    | Annotated[PartsCount, Tag("<parts>")]
    | Annotated[PerKilometre, Tag("<per_km>")]
    | Annotated[TreeFrequency, Tag("<fault_tree>")],
    Discriminator(_form),
]


def _by_direction(written: Any) -> Steps:
    if not isinstance(written, dict):
        return Steps.constant(read_share(written))
    shares = shares_by_compass(written, "other")
    other = shares.pop("other", None)
    if other is None and (missing := [point for point in compass_for(shares) if point not in shares]):
        raise InputError(f"no probability is given for wind from {some_of(missing)}. Add them, or add 'other'.")
    return steps_by_compass(shares, other or 0.0)


def _chance_form(written: object) -> str:
    if isinstance(written, str) and written[:1].isalpha():
        return "<named>"
    return "<fault_tree>" if _names_tree(written) else "<system>" if describes_system(written) else "<share>"


Chance = Annotated[
    Annotated[Steps, PlainValidator(_by_direction), Tag("<share>")]
    | Annotated[Literal["delayed_ignition"], Tag("<named>")]
    | Annotated[ProtectiveSystem, Tag("<system>")]
    | Annotated[TreeProbability, Tag("<fault_tree>")],
    Discriminator(_chance_form),
]
Branch = Annotated[
    Annotated["EventNode", Tag("<node>")] | Annotated[Name, Tag("<outcome>")],
    Discriminator(lambda written: "<node>" if isinstance(written, dict) else "<outcome>"),
]


class EventNode(Spec):
    """A protective system or a fault tree gives the probability of failure, so ``then`` is where failure leads."""

    question: Name = ""
    probability: Chance
    then: Branch
    otherwise: Branch = Field(alias="else")

    @model_validator(mode="after")
    def _is_lit_once(self) -> Self:
        if self.probability == DELAYED_IGNITION and any(n.probability == DELAYED_IGNITION for n in self.nodes[1:]):
            raise InputError(f"{DELAYED_IGNITION} is asked twice along one path. Remove one.")
        return self

    @property
    def ends(self) -> list[str]:
        return [end for side in (self.then, self.otherwise) for end in ([side] if isinstance(side, str) else side.ends)]

    @property
    def nodes(self) -> list["EventNode"]:
        sides = (side for side in (self.then, self.otherwise) if isinstance(side, EventNode))
        return [self, *(node for side in sides for node in side.nodes)]
