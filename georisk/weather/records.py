"""What every reader of an hourly file gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo

import pandas as pd

from georisk.findings import INPUT, InputError, caution, some_of

# Quantities in SI, with their possible ranges. Cloud and humidity are shares; stability runs from 0 (A) to 5 (F).
RANGES = {
    "wind_speed": (0.0, 75.0),
    "wind_from": (0.0, 360.0),
    "cloud_cover": (0.0, 1.0),
    "ceiling": (0.0, float("inf")),
    "radiation": (-50.0, 1500.0),
    "temperature": (183.0, 333.0),
    "dew_point": (173.0, 313.0),
    "relative_humidity": (0.0, 1.05),
    "pressure": (4e4, 1.1e5),
    "sea_level_pressure": (8.5e4, 1.1e5),
    "stability": (0.0, 5.0),
    "obukhov_length": (-float("inf"), float("inf")),
    "roughness": (1e-6, 10.0),
    "wind_height": (0.1, 300.0),
}
GIVE_POSITION = "Give the latitude and longitude of the station among the file's settings."
HALF_HOUR = pd.Timedelta(minutes=30)
_MOST_UNREADABLE = 0.05


@dataclass(frozen=True)
class Station:
    id: str = ""
    name: str = ""
    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None


@dataclass(frozen=True)
class Reports:
    """One station's reports, indexed by their line in the file.

    ``table`` has any of the columns in ``RANGES``, with NaN for no reading, and may have: ``time``, the middle of the
    span that a report stands for; ``variable``, true where the wind had no steady direction; and ``rank``, lowest for
    the kind of report that best stands for its hour. Times without a zone are those of the station's clock, which
    is ``zone`` where the format tells it.
    """

    table: pd.DataFrame
    station: Station = Station()
    zone: tzinfo | None = None
    unreadable: int = 0
    typical_year: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)


def chosen_station(names: Iterable[str], wanted: str | None, label: str) -> str:
    """Stations are never pooled: the mean of several roses is the rose of no place."""
    found = list(dict.fromkeys(names))
    if wanted is None:
        if len(found) > 1:
            raise InputError(
                f"{label} holds {len(found)} stations: {some_of(found, 20)}. Choose one, like station: {found[0]}."
            )
        return found[0]

    def plain(name: str) -> str:
        return name.strip().casefold().lstrip("0")

    matches = [name for name in found if plain(name) == plain(wanted)]
    matches = matches or [name for name in found if plain(wanted) in map(plain, name.split("-"))]
    if len(matches) != 1:
        raise InputError(f"{label} has no single station '{wanted}'. Choose from: {some_of(found, 20)}.")
    return matches[0]


def tell_unreadable(faults: Mapping[int, str], total: int, label: str, what: str, remedy: str) -> None:
    """A few faulty lines are set aside with a warning. Many mean that the file is misunderstood."""
    if not faults:
        return
    shown = some_of((f"line {line} ({text.strip()[:40]!r})" for line, text in faults.items()), 3)
    if len(faults) > _MOST_UNREADABLE * total:
        raise InputError(f"{label}: {what} cannot be read in {len(faults):,} of {total:,} lines: {shown}. {remedy}")
    caution(
        INPUT("weather-lines-unreadable"), f"{label}: {what} cannot be read, and is set aside, in {shown}. {remedy}"
    )


def hour_ending(year: pd.Series, month: pd.Series, day: pd.Series, hour: pd.Series) -> pd.Series:
    """The middle of hours that are numbered by their end, from 1 to 24."""
    return clock_times(year, month, day, hour) - HALF_HOUR


def clock_times(year: pd.Series, month: pd.Series, day: pd.Series, hours: pd.Series) -> pd.Series:
    """NaT where there is no such time."""
    sound = year.between(1800, 2200) & month.between(1, 12) & day.between(1, 31) & hours.between(0, 24)
    parts = pd.DataFrame({"year": year, "month": month, "day": day}).where(sound, 1).astype(int)
    dates = pd.to_datetime(parts.assign(year=parts["year"].where(sound, 2000)), errors="coerce")
    return (dates + pd.to_timedelta((hours.where(sound, 0) * 3600).round(), unit="s")).where(sound)
