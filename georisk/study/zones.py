"""An outcome's ``zone``."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from georisk import units
from georisk.findings import InputError
from georisk.study.fields import Name, Offset, PositiveShare, Share, Size, Spec, quantity


class SizedByModel(Spec):
    """The farthest distance downwind with this lethality, or with this level of the effect."""

    lethality: PositiveShare | None = None
    effect: Name | None = None

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if (self.lethality is None) == (self.effect is None):
            raise InputError("give one of lethality and effect, like {lethality: 0.5} or {effect: 3 psi}.")
        if self.lethality == 1:
            raise InputError("a probit never quite reaches a lethality of 1. Use 0.99.")
        return self


Extent = Annotated[
    Annotated[Size, Tag("<drawn>")] | Annotated[SizedByModel, Tag("<modelled>")],
    Discriminator(lambda written: "<modelled>" if isinstance(written, dict) else "<drawn>"),
]


class _Shape(Spec):
    """With a ``bearing`` it points that way in every wind. ``offset_left`` moves it across its axis."""

    lethality: Share = 1.0
    bearing: Annotated[float, quantity(units.ANGLE, 0, 360)] | None = None
    offset_left: Offset = 0.0


class CircleSpec(_Shape):
    shape: Literal["circle"]
    radius: Extent
    offset: Offset = 0.0


class SectorSpec(_Shape):
    shape: Literal["sector"]
    radius: Extent
    arc: Annotated[float, quantity(units.ANGLE, 0, 360, above=True)]


class EllipseSpec(_Shape):
    shape: Literal["ellipse"]
    length: Extent
    width: Size
    offset: Offset = 0.0


ZoneSpec = Annotated[CircleSpec | SectorSpec | EllipseSpec, Field(discriminator="shape")]


def extent_of(zone: ZoneSpec) -> float | SizedByModel:
    return zone.length if isinstance(zone, EllipseSpec) else zone.radius
