"""Which column of a table holds which quantity, and in what unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from georisk import units
from georisk.datafiles import packaged_toml
from georisk.findings import InputError, some_of, suggestion
from georisk.tables.column_units import unit_named
from georisk.tables.headings import named, squeezed

_NAMES = packaged_toml(__package__, "columns.toml")
QUANTITIES = tuple(_NAMES["headings"])
TIME_PARTS = ("time", "date", "year", "month", "day", "hour", "minute")

_WARMTH = replace(units.TEMPERATURE, example="degC, degF or K")
_SPEED = replace(units.SPEED, example="m/s, km/h, mph or knots")
KINDS = {
    "wind_speed": _SPEED,
    "wind_east": _SPEED,
    "wind_north": _SPEED,
    "wind_from": replace(units.ANGLE, example="degrees"),
    "cloud_cover": replace(units.SHARE, example="oktas, tenths, percent or fraction"),
    "ceiling": replace(units.LENGTH, example="m or ft"),
    "radiation": replace(units.HEAT_FLUX, example="W/m2 or J/cm2"),
    "temperature": _WARMTH,
    "dew_point": _WARMTH,
    "relative_humidity": replace(units.SHARE, example="percent or fraction"),
    "pressure": replace(units.PRESSURE, example="hPa, Pa or inHg"),
    "obukhov_length": replace(units.LENGTH, example="m"),
}
_KINDS_OF_UNIT = ("speed", "angle", "temperature", "air_pressure", "ceiling", "cover", "radiation")
_SHARES = {"fraction": 1.0, "%": 0.01, "oktas": 1 / 8, "tenths": 0.1}
_BRACKETS = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\s*")
_AFTER_NAME = re.compile(r"(?:mean|avg|average)?(?:(?:at)?(\d+)m(?!s$|ph$|ps$))?(?:mean|avg|average)?(?:in(?!hg))?(.*)")
_CLOCKS = {"", "utc", "gmt", "z", "lst", "local"}


@dataclass(frozen=True)
class Column:
    heading: str
    position: int
    unit: str = ""
    height: float | None = None
    preference: int = 0


def squashed(text: str) -> str:
    text = text.replace("%", "percent").replace("°", "deg").replace("º", "deg")
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


def weather_unit(text: str) -> str | None:
    return unit_named(squashed(text), _KINDS_OF_UNIT)


def conversion(unit: str, quantity: str) -> tuple[float, float]:
    """Slope and intercept to SI. A unit may have a factor, as in 0.1 m/s."""
    kind, factor, name = KINDS[quantity], 1.0, unit.strip()
    if not weather_unit(name) and (match := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*(\D.*)", name)):
        factor, name = float(match[1].replace(",", ".")), match[2]
    name = weather_unit(name) or name
    if name == "10 degree":
        factor, name = 10.0, "degree"
    if quantity in {"cloud_cover", "relative_humidity"}:
        if name in _SHARES:
            return factor * _SHARES[name], 0.0
    elif units.is_kind(name, kind):
        zero, one = (units.to_si(f"{value} {name}", kind) for value in (0, 1))
        return factor * (one - zero), zero
    raise InputError(f"'{unit}' is no unit of {quantity}. Under units, give {quantity} as {kind.example}.")


@lru_cache(maxsize=4096)
def meaning(heading: str) -> tuple[str, Column] | None:
    """The quantity that a heading like "Wind speed 10 m (km/h)" or ``wind_speed_mph`` names."""
    match = _BRACKETS.fullmatch(heading[:200])
    name, unit = (match[1], match[2].strip()) if match else (heading[:200], "")
    # Brackets may hold a height, or be part of PVGIS's G(h).
    if re.fullmatch(r"(at)?\d+m|h", squashed(unit)) and (unit != "h" or name == "G"):
        name, unit = name + unit, ""
    name = re.sub(r"^(hourly)?(mean|avg|average)?|(mean|avg|average)$", "", squashed(name))
    for quantity, aliases in _NAMES["headings"].items():
        for preference, alias in enumerate(aliases):
            if not name.startswith(alias) or not (rest := _AFTER_NAME.fullmatch(name[len(alias) :])):
                continue
            height, suffix = rest.groups()
            if _fits(suffix, quantity):
                own = unit or suffix or _NAMES["implied"].get(alias, "")
                return quantity, Column(heading, 0, own, float(height) if height else None, preference)
    return None


def _fits(suffix: str, quantity: str) -> bool:
    if not suffix or quantity not in KINDS:
        return suffix in (_CLOCKS if quantity in TIME_PARTS else {"", "deg"})
    try:
        return bool(weather_unit(suffix) and conversion(suffix, quantity))
    except InputError:
        return False


def find_columns(headings: Sequence[str], chosen: Mapping[str, str]) -> dict[str, Column]:
    """``chosen`` gives the user's own choices, as quantity to heading; the heading ``none`` leaves a quantity out."""
    found, problems = {}, []
    for quantity, wanted in chosen.items():
        positions = positions_of(wanted, headings)
        if len(positions) == 1:
            found[quantity] = _named_column(headings[positions[0]], positions[0], quantity)
        elif positions:
            problems.append(f"{len(positions)} columns are headed '{wanted}'. Rename all but one.")
        elif wanted.lower() != "none":
            problems.append(f"there is no column '{wanted}' for {quantity}. {suggestion(wanted, headings)}")
    taken = {column.position for column in found.values()}
    candidates: dict[str, list[Column]] = {}
    for position, heading in enumerate(headings):
        if position not in taken and (known := meaning(heading)) and known[0] not in chosen:
            candidates.setdefault(known[0], []).append(replace(known[1], position=position))
    for quantity, columns in candidates.items():
        best = _likeliest(quantity, columns)
        found[quantity] = best[0]
        if len(best) > 1:
            problems.append(
                f"{quantity} could be {some_of(repr(column.heading) for column in best)}. "
                f"Choose one, like columns: {{{quantity}: {best[0].heading}}}."
            )
    if problems:
        raise InputError(*problems)
    return found


def positions_of(wanted: str, headings: Sequence[str]) -> list[int]:
    """Where a heading stands, with its unit or else without."""
    found = named(wanted, headings) or [text for text in headings if text and _bare(text) == _bare(wanted)]
    return [i for i, heading in enumerate(headings) if heading in found]


def _bare(heading: str) -> str:
    return squeezed(re.split(r"[(\[]", heading)[0]).replace("%", "")


def _named_column(heading: str, position: int, quantity: str) -> Column:
    if (known := meaning(heading)) and known[0] == quantity:
        return replace(known[1], position=position)
    if match := _BRACKETS.fullmatch(heading):
        return Column(heading, position, match[2].strip())
    words = re.split(r"[_ ,]+", heading)
    endings = (" ".join(words[start:]) for start in range(1, len(words)))
    return Column(heading, position, next((ending for ending in endings if _fits(squashed(ending), quantity)), ""))


def _likeliest(quantity: str, columns: list[Column]) -> list[Column]:
    def rank(column: Column) -> float:
        if quantity in {"time", "station"}:
            return column.preference
        if quantity.startswith("wind"):
            return column.height not in {10, None}
        return column.height or 0

    return [column for column in columns if rank(column) == min(map(rank, columns))]
