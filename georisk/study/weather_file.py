"""The study's ``weather.file``."""

from datetime import tzinfo
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from georisk import units
from georisk.findings import InputError, suggestion
from georisk.study.fields import Name, Spec, bounded, lenient, quantity
from georisk.study.layer import Names, from_path
from georisk.weather.formats.columns import KINDS, QUANTITIES, conversion
from georisk.weather.settings import Format, Grouping, Settings
from georisk.weather.zones import read_day, read_zone


def _by_quantity(known: tuple[str, ...]) -> AfterValidator:
    def check(given: dict[str, str]) -> dict[str, str]:
        named = {"wind_from" if key == "wind_direction" else key: value for key, value in given.items()}
        if unknown := [key for key in named if key not in known]:
            raise InputError(f"'{unknown[0]}' is no quantity of a weather table. {suggestion(unknown[0], known)}")
        return named

    return AfterValidator(check)


def _known_units(given: dict[str, str]) -> dict[str, str]:
    for name, unit in given.items():
        conversion(unit, name)
    return given


def _cloud(written: object) -> float:
    number, unit = units.split_quantity(written, "5 oktas")
    return bounded(written, number * (conversion(unit, "cloud_cover")[0] if unit else 1), units.SHARE, 0, 1)


def _local_path(written: str) -> str:
    if "://" in written or "\0" in written:
        raise InputError(f"{written!r} is not a local file. Download it, and give its path.")
    return written


Zone = Annotated[tzinfo, PlainValidator(read_zone, json_schema_input_type=str | float)]


class WeatherFileSpec(Spec):
    path: Annotated[Name, AfterValidator(_local_path)]
    format: Annotated[Format, lenient(str.lower)] | None = None
    encoding: Name | None = None
    station: Name | None = None
    latitude: Annotated[float, quantity(units.ANGLE, -90, 90)] | None = None
    longitude: Annotated[float, quantity(units.ANGLE, -180, 180)] | None = None
    time_zone: Zone | None = None
    local_time_zone: Zone | None = None
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    columns: Annotated[dict[str, Name], _by_quantity(QUANTITIES)] = Field(default_factory=dict)
    units: Annotated[dict[str, Name], _by_quantity(tuple(KINDS)), AfterValidator(_known_units)] = Field(
        default_factory=dict
    )
    missing: Names = Field(default_factory=list)
    cloud_cover: Annotated[float, BeforeValidator(_cloud)] | None = None
    sectors: Annotated[int, Field(ge=4, le=72)] = Settings.sectors
    day: Annotated[tuple[float, float], PlainValidator(read_day, json_schema_input_type=str)] = Settings.day
    grouping: Grouping = Settings.grouping

    @model_validator(mode="after")
    def _whole_position(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise InputError("give both latitude and longitude, or neither.")
        return self

    def located(self, folder: Path) -> Path:
        """A study written on Windows may part its folders with backslashes."""
        path = folder / self.path
        return path if "\\" not in self.path or path.exists() else folder / self.path.replace("\\", "/")

    @property
    def settings(self) -> Settings:
        return Settings(**{key: value for key, value in self if key != "path"})


WeatherFile = Annotated[WeatherFileSpec, BeforeValidator(from_path, json_schema_input_type=str | WeatherFileSpec)]
