"""A population layer of a study: a file, and how its figures become people."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from georisk import units
from georisk.findings import InputError
from georisk.study.fields import Name, Share, Spec, lenient, quantity
from georisk.study.layer import LayerSpec, Names, from_path

Count = Annotated[float, quantity(units.NUMBER, 0, 1e9)]
_AREA_OF_UNIT = re.compile(r"(?:(?:people|persons?|inhabitants|1)\s*)?(?:/|per\s)?\s*(.*)", re.IGNORECASE | re.DOTALL)


def unit_area(written: str) -> float:
    """The square metres in a unit of density: 10,000 for ``ha``, ``/ha`` or ``people per ha``."""
    match = _AREA_OF_UNIT.fullmatch(written.strip())
    unit = re.sub(r"^(?:sq\.?|square)\s*(\w+?)s?$", r"\g<1>2", match[1] if match else "").replace("²", "2")
    if not units.is_kind(unit, units.AREA):
        raise InputError(f"{written!r} is no unit of population density. Write /km2, /ha, /m2, /acre or /mi2.")
    return units.to_si(f"1 {unit}", units.AREA)


def _density_unit(written: str) -> str:
    unit_area(written)
    return written


class OccupancySpec(Spec):
    """Who is in a kind of building. What is left out comes from the class it is ``like``."""

    like: Name | None = None
    area_per_person: Annotated[float, quantity(units.AREA, 0.1, 1e6)] | None = None
    people: Count | None = None
    levels: Annotated[float, quantity(units.NUMBER, 1, 200)] | None = None
    day: Share | None = None
    night: Share | None = None
    indoor_day: Share | None = None
    indoor_night: Share | None = None
    home: bool | None = None

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if self.people is not None and self.area_per_person is not None:
            raise InputError("people and area_per_person are both given. Keep one.")
        return self


def _from_class(written: Any) -> Any:
    return {"like": written} if isinstance(written, str) else written


class BuildingsSpec(LayerSpec):
    occupancy: dict[Name, Annotated[OccupancySpec, BeforeValidator(_from_class)]] = Field(default_factory=dict)
    occupancy_file: Name | None = None


class BandsSpec(Spec):
    day: Name
    night: Name


class PresenceSpec(Spec):
    day: Share = 1.0
    night: Share = 1.0


_Bands = Annotated[
    Annotated[Name, Tag("<one>")] | Annotated[BandsSpec, Tag("<several>")],
    Discriminator(lambda written: "<several>" if isinstance(written, dict | BandsSpec) else "<one>"),
]


class PopulationSpec(BuildingsSpec):
    values: Annotated[Literal["count", "density", "buildings"], lenient(str.lower)] | None = None
    density_unit: Annotated[Name, AfterValidator(_density_unit)] | None = None
    people_each: Count | None = None
    band: _Bands | None = None
    nodata: Names = Field(default_factory=list)
    missing: Count | None = None
    negative: Count | None = None
    codes: dict[Name, Count] = Field(default_factory=dict)
    presence: PresenceSpec | None = None
    indoor_day: Share | None = None
    indoor_night: Share | None = None
    on_site: bool = False
    spread_onto: Annotated[BuildingsSpec, BeforeValidator(from_path)] | None = None
    complete: bool = False
    separate: bool = False

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.density_unit is not None and self.values != "density":
            raise InputError("density_unit goes with values: density. Add that, or remove the unit.")
        if (self.occupancy or self.occupancy_file) and self.values != "buildings":
            raise InputError("occupancy goes with values: buildings, or inside spread_onto. Move it, or add that.")
        if self.spread_onto is not None and self.values == "buildings":
            raise InputError("spread_onto is for census areas and rasters, and this layer is buildings. Remove it.")
        if self.values == "buildings" and (self.missing is not None or self.people_each is not None):
            raise InputError(
                "a building with no count gets an estimate. Remove missing and people_each; use occupancy."
            )
        if self.values == "density" and self.people_each is not None:
            raise InputError("people_each is a count. Remove it, or remove values: density.")
        return self

    @property
    def density_area(self) -> float:
        return 1e6 if self.density_unit is None else unit_area(self.density_unit)

    @property
    def density_text(self) -> str:
        match = _AREA_OF_UNIT.fullmatch(self.density_unit or "km2")
        return f"people per {match[1] if match else ''}"


PopulationLayerSpec = Annotated[PopulationSpec, BeforeValidator(from_path)]
