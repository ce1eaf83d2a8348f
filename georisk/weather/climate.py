"""An hourly weather file as weather classes, with an account of how they were made."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.findings import INPUT, UNDERSTATED, InputError, caution
from georisk.weather.binning import HourClass, binned
from georisk.weather.classify import stabilities
from georisk.weather.conditions import Period
from georisk.weather.formats.opening import read_reports
from georisk.weather.hours import check_seasons, sound_hours
from georisk.weather.records import Station
from georisk.weather.settings import Settings
from georisk.weather.turner import LETTERS
from georisk.weather.zones import day_text, hours_of, share_in_day

_WEEK = pd.Timedelta(days=7)


@dataclass(frozen=True)
class Climate:
    """``air`` holds what the file says of the air, in SI. ``account`` is plain data, fit for JSON."""

    classes: list[HourClass]
    air: dict[str, float]
    account: dict[str, Any]


def read_climate(
    path: Path, settings: Settings, roughness: float = 0.1, wind_height: float | None = None, needs_rose: bool = True
) -> Climate:
    """``wind_height`` (m) is the user's, which stands over the file's."""
    label = str(path)
    kind, reports = read_reports(path, settings)
    station = reports.station
    if settings.latitude is not None:
        station = replace(station, latitude=settings.latitude, longitude=settings.longitude)
    sound = sound_hours(reports, station, settings, label)
    hours = _at_one_height(sound.table, roughness, wind_height, label)
    classes, methods = stabilities(hours, station, settings, roughness, label)
    hours = hours.assign(stability=classes)[~np.isnan(classes)]
    no_direction = hours["wind_from"].isna() & ~hours["calm"] & ~hours["variable"]
    _check_wind(hours, no_direction, needs_rose, label)
    weights = _weights(hours, settings.day, label)
    weight = np.sum(list(weights.values()), axis=0)
    set_aside = sound.set_aside | {"no stability": len(classes) - len(hours)}
    account = {
        "file": path.name,
        "format": kind,
        "station": asdict(station),
        "columns": dict(reports.columns),
        "period": _period(hours, reports.typical_year),
        "records": len(reports.table) + reports.unreadable,
        "hours_used": len(hours),
        "set_aside": {reason: count for reason, count in set_aside.items() if count},
        "calm_hours": int(hours["calm"].sum()),
        "variable_hours": int(hours["variable"].sum()),
        "hours_without_direction": int(no_direction.sum()),
        "mean_wind_speed": float(hours["wind_speed"].mean()),
        "stability_methods": methods,
        "stability_shares": dict(
            zip(LETTERS, np.bincount(hours["stability"].astype(int), weight, 6).tolist(), strict=True)
        ),
        "day": None
        if None in weights
        else {"hours": day_text(settings.day), "clock": sound.clock, "share": float(weights["day"].sum())},
    }
    return Climate(binned(hours, weights, settings.grouping, settings.sectors), _air(hours, station, weight), account)


def _at_one_height(hours: pd.DataFrame, roughness: float, given: float | None, label: str) -> pd.DataFrame:
    """Adds the wind at 10 m, by the neutral profile. Where the mast changed, speeds are brought to its usual height."""
    usual = float(hours["wind_height"].mode()[0]) if hours["wind_height"].notna().any() else None
    if given and usual and abs(given - usual) > 0.05 * usual:
        caution(
            INPUT("wind-height-differs"),
            f"{label} has its wind at {usual:g} m, but wind_height is given as {given:g} m, and that is used.",
        )
    ground = hours["roughness"].fillna(roughness)

    def profile(height: "float | pd.Series") -> pd.Series:
        return np.log1p(height / ground)

    speed = hours["wind_speed"]
    if usual and not given:
        speed = speed * (profile(usual) / profile(hours["wind_height"].fillna(usual)))
    wind_10m = speed * (profile(10.0) / profile(given or usual or 10.0))
    return hours.assign(wind_speed=speed, wind_10m=wind_10m, wind_height=usual or np.nan)


def _check_wind(hours: pd.DataFrame, no_direction: pd.Series, needs_rose: bool, label: str) -> None:
    if needs_rose and hours["wind_from"].isna().all():
        raise InputError(
            f"{label} gives no wind direction. Name its column, like columns: {{wind_from: NAME}}, or give the study "
            "a wind_from of its own."
        )
    if needs_rose and no_direction.mean() > 0.1:
        caution(
            INPUT("hours-without-direction"),
            f"{label}: {no_direction.mean():.0%} of the hours have no wind direction, and follow the rest.",
        )
    if (aimless := (hours["calm"] | hours["variable"]).mean()) > 0.15:
        caution(
            UNDERSTATED("many-calm-hours"),
            f"{label}: the wind is calm or variable in {aimless:.0%} of the hours. They are spread evenly over all "
            "directions, which may hide a drift down a slope or a valley.",
        )
    if not 0.5 < (mean := hours["wind_10m"].mean()) < 11:
        caution(
            INPUT("mean-wind-unusual"),
            f"{label}: a mean wind of {mean:.1f} m/s is most unusual. Check the unit of the wind's speed.",
        )


def _weights(hours: pd.DataFrame, day: tuple[float, float], label: str) -> dict[Period | None, Array]:
    """Each hour's share of the year, by period. An hour across the start or end of the day is split."""
    if "clock" not in hours:
        caution(
            INPUT("weather-without-times"),
            f"{label} has no column of times, so each row counts as an hour, and day is not told from night. "
            "If it has one, name it, like columns: {time: NAME}.",
        )
        return {None: np.full(len(hours), 1 / len(hours))}
    check_seasons(hours["clock"], label)
    by_day = share_in_day(hours_of(hours["clock"]), day)
    seen, due = float(by_day.mean()), (day[1] - day[0]) / 24
    if not 0 < seen < 1 or hours["clock"].max() - hours["clock"].min() < _WEEK:
        return {"day": by_day / len(hours), "night": (1 - by_day) / len(hours)}
    if min(seen / due, (1 - seen) / (1 - due)) < 0.8:
        caution(
            INPUT("day-or-night-poorly-sampled"),
            f"{label}: {seen:.0%} of the hours are by day, where {due:.0%} are due. Day and night are weighted to "
            f"their lengths, but the {'night' if seen > due else 'day'} is poorly sampled.",
        )
    return {"day": by_day / by_day.sum() * due, "night": (1 - by_day) / (1 - by_day).sum() * (1 - due)}


def _period(hours: pd.DataFrame, typical: bool) -> dict[str, Any] | None:
    if "clock" not in hours:
        return None
    times = hours["utc" if "utc" in hours else "clock"].dt.floor("h")
    span = round((times.max() - times.min()) / pd.Timedelta(hours=1)) + 1
    start, end = (None if typical else f"{time:%Y-%m-%d %H:%M}" for time in hours["clock"].agg(["min", "max"]))
    return {"start": start, "end": end, "typical_year": typical, "hours": span}


def _air(hours: pd.DataFrame, station: Station, weight: Array) -> dict[str, float]:
    """The means of what at least half the hours have."""
    pressure = hours["pressure"]
    if station.elevation is not None:
        # The standard atmosphere.
        pressure = pressure.fillna(hours["sea_level_pressure"] * (1 - 2.25577e-5 * station.elevation) ** 5.25588)
    humidity = hours["relative_humidity"].fillna(_magnus(hours["dew_point"]) / _magnus(hours["temperature"]))
    readings = {
        "temperature": (hours["temperature"], 2),
        "pressure": (pressure, 0),
        "relative_humidity": (humidity.clip(upper=1), 3),
        "wind_height": (hours["wind_height"], 2),
    }
    return {
        name: round(float(np.average(values[known], weights=weight[known])), digits)
        for name, (values, digits) in readings.items()
        if (known := values.notna().to_numpy()).mean() >= 0.5
    }


def _magnus(temperature: pd.Series) -> pd.Series:
    """Water's vapour pressure, relative to that at 0 degC, with the WMO's constants."""
    celsius = temperature - 273.15
    return np.exp(17.62 * celsius / (243.12 + celsius))
