"""From a station's reports to one sound reading for each hour."""

import calendar
from dataclasses import dataclass
from datetime import UTC

import numpy as np
import pandas as pd

from georisk.findings import INPUT, InputError, caution, some_of
from georisk.weather.records import RANGES, Reports, Station
from georisk.weather.settings import Settings
from georisk.weather.zones import fixed_zone, hours_of, with_zone

_MOST_IMPOSSIBLE = 0.1
_UNITS = {"wind_speed": " m/s", "temperature": " K", "dew_point": " K", "pressure": " Pa", "radiation": " W/m2"}
_WARMEST_SOLAR_HOUR = 14.5


@dataclass(frozen=True)
class Hours:
    """``table`` has every column of ``RANGES``, ``calm`` and ``variable``. Where the file has times it also has
    ``clock``, the local time, and where their zone is known too, ``utc``."""

    table: pd.DataFrame
    set_aside: dict[str, int]
    clock: str | None


def sound_hours(reports: Reports, station: Station, settings: Settings, label: str) -> Hours:
    given = reports.table
    table = given.reindex(columns=list(RANGES)).astype(float)
    table["variable"] = given.get("variable", False)
    table["rank"] = given.get("rank", 0)
    had_wind = table["wind_speed"].notna()
    for quantity in RANGES:
        table[quantity] = _possible(table[quantity], quantity, label)
    table["calm"] = given.get("calm", table["wind_speed"] == 0)
    table["variable"] &= ~table["calm"]
    table["wind_from"] = table["wind_from"].mask(table["calm"] | table["variable"])
    clock = None
    if "time" in given:
        table, clock = _with_clock(table, reports, station, settings, label)
        table = _one_an_hour(table, label)
    usable = table["wind_speed"].notna()
    set_aside = {
        "unreadable": reports.unreadable,
        "further reports in the same hour": len(given) - len(table),
        "no wind speed": int((~usable & ~had_wind[table.index]).sum()),
        "impossible wind speed": int((~usable & had_wind[table.index]).sum()),
    }
    if not usable.any():
        raise InputError(f"{label} holds no hour with a wind speed. Check the file, and the column that was read.")
    if (~usable).mean() > 0.1:
        caution(
            INPUT("hours-without-wind"),
            f"{label}: {(~usable).mean():.0%} of the hours have no wind speed. The rest are taken to stand for them.",
        )
    return Hours(table[usable], set_aside, clock)


def _possible(values: pd.Series, quantity: str, label: str) -> pd.Series:
    low, high = RANGES[quantity]
    wrong = values[(values < low - 1e-9) | (values > high + 1e-9)]
    if quantity == "obukhov_length":
        wrong = values[values == 0]
    if wrong.empty:
        return values
    shown = some_of((f"{value:.4g}{_UNITS.get(quantity, '')} in line {line}" for line, value in wrong[:50].items()), 3)
    shown = shown.partition(" and ")[0]
    if len(wrong) > max(_MOST_IMPOSSIBLE * values.count(), 2):
        message = (
            f"{label}: {len(wrong):,} of {values.count():,} readings of {quantity} are impossible, such as {shown}"
        )
        remedy = "Check the unit, or list the code for no reading under missing."
        if quantity in {"wind_speed", "wind_from", "cloud_cover"}:
            raise InputError(f"{message}. {remedy}")
        caution(INPUT("weather-quantity-impossible"), f"{message}, so none of them is used. {remedy}")
        return values * np.nan
    count = "1 impossible reading" if len(wrong) == 1 else f"{len(wrong):,} impossible readings"
    caution(
        INPUT("weather-readings-impossible"),
        f"{label}: {count} of {quantity} set aside: {shown}{' and more' if len(wrong) > 3 else ''}.",
    )
    return values.drop(wrong.index).reindex(values.index)


def _with_clock(
    table: pd.DataFrame, reports: Reports, station: Station, settings: Settings, label: str
) -> tuple[pd.DataFrame, str]:
    times = reports.table["time"]
    local = settings.local_time_zone or (settings.time_zone if settings.time_zone != UTC else None) or reports.zone
    is_assumed = False
    nearest = None if station.longitude is None else fixed_zone(round(station.longitude / 15))
    if times.dt.tz is None:
        written_in = settings.time_zone or reports.zone or settings.local_time_zone
        if written_in is None and nearest is None:
            return table.assign(clock=times), "the file's own times"
        is_assumed = written_in is None
        if is_assumed and reports.columns:
            caution(
                INPUT("time-zone-assumed"),
                f"{label} does not give its time zone, so its times are taken as local, in {nearest}. "
                "To say otherwise, give time_zone, like UTC.",
            )
        times = with_zone(times, written_in or nearest or UTC)
    by_longitude, local = local is None and nearest is not None, local or nearest
    if local is None:
        caution(
            INPUT("day-follows-utc"),
            f"{label} is in UTC and has no position, so day and night follow UTC. Give local_time_zone, or latitude "
            "and longitude.",
        )
    table = table.assign(
        utc=times.dt.tz_convert(UTC).dt.tz_localize(None), clock=times.dt.tz_convert(local or UTC).dt.tz_localize(None)
    )
    if station.latitude is not None and station.longitude is not None:
        _check_against_sun(table, station.latitude, station.longitude, is_assumed, label)
    return table, f"{local or UTC}{' (by longitude)' if by_longitude else ''}"


def _check_against_sun(table: pd.DataFrame, latitude: float, longitude: float, is_assumed: bool, label: str) -> None:
    """A wrong zone, or a longitude of the wrong sign, puts the sunshine and the warmth at the wrong time of day.

    That refutes a zone that was only assumed, and casts doubt on one that was given.
    """
    solar = (hours_of(table["utc"]) + longitude / 15) % 24
    for quantity, usual, warn, refuse in (("radiation", 12, 1.5, 3), ("temperature", _WARMEST_SOLAR_HOUR, 2.5, 4)):
        known = table[quantity].notna().to_numpy()
        means = pd.Series(table[quantity].to_numpy()[known]).groupby(np.floor(solar[known] / 3)).mean()
        if known.sum() < 24 * 7 or len(means) < 8:
            continue
        wave = complex(np.mean((means - means.mean()) * np.exp(2j * np.pi * (means.index * 3 + 1.5) / 24)))
        if abs(wave) < (10 if quantity == "radiation" else 0.5):
            continue
        late = (np.angle(wave) * 12 / np.pi - usual + 12) % 24 - 12
        message = (
            f"{label}: the {quantity} peaks about {abs(late):.0f} hours {'later' if late > 0 else 'earlier'} in the "
            f"day than it should at longitude {longitude:g}. Check time_zone, and that west is negative."
        )
        if abs(late) > refuse and is_assumed:
            raise InputError(message)
        if abs(late) > warn:
            caution(INPUT("time-zone-in-doubt"), message)
        return


def _one_an_hour(table: pd.DataFrame, label: str) -> pd.DataFrame:
    """The routine report stands for its hour. Counting all would favour the storms in which more are made."""
    when = table["utc" if "utc" in table else "clock"]
    distinct = table.assign(when=when).dropna(subset="wind_speed").drop_duplicates(["when", "wind_speed", "wind_from"])
    clashes = distinct[distinct.duplicated(["when", "rank"])]
    if len(clashes) > max(0.1 * len(distinct), 1):
        raise InputError(
            f"{label}: {len(clashes):,} rows repeat a time with another wind, the first in line {clashes.index[0]}. "
            "If they are of several stations or heights, name that column, like columns: {station: NAME}; if they are "
            "minutes apart, name the minute's column."
        )
    order = pd.DataFrame({"hour": when.dt.floor("h"), "none": table["wind_speed"].isna(), "rank": table["rank"]})
    order = order.assign(when=when).sort_values(["hour", "none", "rank", "when"], kind="stable")
    return table.loc[order.drop_duplicates("hour").index]


def check_seasons(clock: pd.Series, label: str) -> None:
    by_month = clock.dt.month.value_counts().reindex(range(1, 13), fill_value=0)
    cover = by_month / np.array([calendar.monthrange(2001, month)[1] for month in by_month.index])
    # A few hours can spill into a month when UTC becomes local time.
    absent = [calendar.month_name[month] for month in cover.index[cover < 0.05 * cover.max()]]
    thin = [calendar.month_name[month] for month in cover.index[cover < 0.7 * cover.max()]]
    if absent:
        caution(
            INPUT("weather-lacks-months"),
            f"{label} covers only part of the year: it lacks {some_of(absent, 12)}. Its classes and its mean "
            "temperature may not be typical. Use whole years.",
        )
    elif thin:
        caution(
            INPUT("weather-months-uneven"),
            f"{label} has far fewer hours in {some_of(thin, 12)} than in other months, which count for more.",
        )
