"""The study's ``map``."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from georisk.findings import INPUT, InputError, caution
from georisk.study.fields import Name, PositiveShare, Spec, lenient
from georisk.study.layer import from_path
from georisk.study.plan_image import PlanImage, read_plan
from georisk.textfiles import local_path

_EXAMPLE = "https://tiles.example.org/{z}/{x}/{y}.png"


def _tile_address(written: str) -> str:
    if not re.match(r"(?i)https?://[^\s/]+/\S", written):
        raise InputError(f"{written!r} is not a web address. Write one like {_EXAMPLE}.")
    blanks = set(re.findall(r"\{([^{}]*)\}", written))
    if unknown := sorted(blanks - {"z", "x", "y", "-y", "s", "r"}):
        raise InputError(f"the address holds {{{unknown[0]}}}, which the map cannot fill in. Write its value there.")
    if not ({"z", "x"} <= blanks and blanks & {"y", "-y"}):
        raise InputError(f"{written!r} must hold {{z}}, {{x}} and {{y}}, like {_EXAMPLE}.")
    if re.search(r"(?i)[?&][\w-]*(key|token|secret|password)=|^https?://[^/]*@", written):
        caution(
            INPUT("tile-address-holds-key"),
            "The address of the map's tiles holds a key or password, which anyone given map.html can read.",
        )
    return written


class TilesSpec(Spec):
    url: Annotated[Name, AfterValidator(_tile_address)]
    name: Name = "Own tiles (online)"
    attribution: Name | None = None
    max_zoom: Annotated[int, Field(ge=1, le=24)] = 19


class SitePlanSpec(Spec):
    path: Name
    crs: Name | None = None
    name: Name = "Site plan"
    opacity: PositiveShare = 1.0
    _image: PlanImage = PrivateAttr()

    @property
    def image(self) -> PlanImage:
        return self._image

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        self._image = read_plan(local_path(self.path, Path((info.context or {}).get("folder", ""))), self.crs)
        return self


def _from_url(written: Any) -> Any:
    return {"url": written} if isinstance(written, str) else written


class MapSpec(Spec):
    """Backgrounds of the user's own, and the one that the map opens with."""

    background: Annotated[Literal["none", "streets", "satellite", "tiles"], lenient(str.lower)] = "none"
    tiles: Annotated[TilesSpec, BeforeValidator(_from_url, json_schema_input_type=str | TilesSpec)] | None = None
    site_plan: Annotated[SitePlanSpec, BeforeValidator(from_path, json_schema_input_type=str | SitePlanSpec)] | None = (
        None
    )

    @model_validator(mode="after")
    def _has_its_tiles(self) -> Self:
        if self.background == "tiles" and self.tiles is None:
            raise InputError(f"background: tiles needs their address. Add one like tiles: {_EXAMPLE}.")
        return self
