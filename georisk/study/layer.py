"""One layer of a study: a file, and how to read it."""

from os import PathLike, fspath
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from georisk import units
from georisk.findings import InputError
from georisk.study.fields import Name, OneOrMore, Spec, lenient, quantity


def _length_unit(written: str) -> str:
    if not units.is_kind(written, units.LENGTH):
        raise InputError(f"'{written}' is no unit of length. Write m, mm, ft or in.")
    units.to_si(f"1 {written}", units.LENGTH)
    return written


class OriginSpec(Spec):
    """A place on earth, and the point of a drawing or plant grid that lies there."""

    latitude: Annotated[float, quantity(units.ANGLE, -90, 90)]
    longitude: Annotated[float, quantity(units.ANGLE, -180, 360)]
    x: Annotated[float, quantity(units.NUMBER, -1e12, 1e12)] = 0.0
    y: Annotated[float, quantity(units.NUMBER, -1e12, 1e12)] = 0.0


class LayerSpec(Spec):
    path: Name
    layer: Name | None = None
    crs: Name | None = None
    encoding: Name | None = None
    where: Name | None = None
    fields: dict[str, Name] = Field(default_factory=dict)
    origin: OriginSpec | None = None
    plant_north: Annotated[float, quantity(units.ANGLE, -360, 360)] | None = None
    drawing_unit: Annotated[Name, AfterValidator(_length_unit)] | None = None
    decimal: Annotated[Literal["point", "comma"], lenient(str.lower)] | None = None
    skip_empty: bool = False
    units: dict[str, Name] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _placed_one_way(self) -> Self:
        if self.origin is not None and self.crs is not None:
            raise InputError("give crs or origin, not both.")
        if (self.origin is None) != (self.plant_north is None):
            raise InputError(
                "origin and plant_north go together. plant_north is the bearing of the drawing's y axis, clockwise "
                "from true north; write plant_north: 0 if they are the same."
            )
        if self.drawing_unit is not None and self.origin is None and self.crs is None:
            raise InputError("drawing_unit needs crs or origin beside it. Add one.")
        return self


def from_path(written: Any) -> Any:
    """A bare path stands for a file with no other settings."""
    if isinstance(written, dict) and isinstance(written.get("path"), PathLike):
        return written | {"path": fspath(written["path"])}
    return {"path": fspath(written)} if isinstance(written, str | PathLike) else written


Layer = Annotated[LayerSpec, BeforeValidator(from_path)]
Names = Annotated[list[Name], OneOrMore]
