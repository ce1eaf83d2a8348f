"""Any delimited table of observations with named columns."""

import re
from dataclasses import replace
from datetime import UTC, tzinfo
from itertools import pairwise

import numpy as np
import pandas as pd

from georisk.findings import InputError, some_of
from georisk.tables.numerals import degrees_and_side
from georisk.weather.formats.cells import CALM, SKY, VARIABLE, Cells, usual_decimal
from georisk.weather.formats.columns import KINDS, TIME_PARTS, Column, find_columns, squashed
from georisk.weather.formats.fields import MEND
from georisk.weather.formats.layout import body_of, layout_of
from georisk.weather.formats.times import read_times
from georisk.weather.records import GIVE_POSITION, Reports, Station, chosen_station, tell_unreadable
from georisk.weather.settings import Settings
from georisk.weather.zones import fixed_zone

_DATE_PATTERNS = {"ddmmyy": "day_first", "mmddyy": "month_first", "yymmdd": "year_first"}
_WEIGHTS = {"frequency", "freq", "probability", "count", "hours", "percent", "share", "weight", "fraction"}


def read_csv(text: str, label: str, settings: Settings) -> Reports:
    separator, rows, start = layout_of(text, label, settings)
    titles, (line, headings) = [cells for _, cells in rows[:start]], rows[start]
    headings = [heading.lstrip("# ") for heading in headings]
    try:
        columns = find_columns(headings, settings.columns)
    except InputError as error:
        raise InputError(*(f"{label}, line {line}: {problem}" for problem in error.problems)) from None
    _check_columns(columns, headings, f"{label}, line {line}")
    body, unit_row, ragged = body_of(rows[start + 1 :], headings, label)
    for quantity, column in columns.items():
        unit = settings.units.get(quantity) or column.unit or unit_row.get(column.position, "")
        columns[quantity] = replace(column, unit=unit)
    decimal = usual_decimal((body[columns[name].position] for name in KINDS if name in columns), separator)
    cells = Cells(label, decimal, settings.missing)
    names = _station_names(body, columns, label, settings)
    problems: list[str] = []
    try:
        name = chosen_station(names, settings.station, label)
    except InputError as error:
        name = names.iloc[0]
        problems += error.problems
    body = body[names == name]
    stated, offset = _from_titles(titles)
    station = _station(name, body, columns, label, settings) or replace(stated, id=name)
    if station.latitude is None and settings.latitude is None and not {"stability", "obukhov_length"} & set(columns):
        problems.append(f"{label} gives no stability, and the sun's height needs a position. {GIVE_POSITION}")
    table, described = pd.DataFrame(index=body.index), {}
    for quantity, column in columns.items():
        try:
            if quantity in KINDS or quantity == "stability":
                table[quantity], unit = cells.readings(body[column.position], quantity, column)
                if table[quantity].notna().any():
                    described[quantity] = column.heading + (f" ({unit})" if unit not in column.heading else "")
        except InputError as error:
            problems += error.problems
    try:
        table, zone, used = _with_times(table, body, columns, label, settings)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    described = {name: columns[name].heading for name in used} | described
    table = _with_wind(_with_layers(table, body, headings, columns), body, columns)
    if offset is not None and "time" in table and zone is None and settings.time_zone is None:
        table["time"], zone = table["time"].dt.tz_localize(offset), offset
    # UTC in a file says nothing of the clocks at the station.
    return Reports(table, station, None if zone == UTC else zone, ragged + len(body) - len(table), columns=described)


def _check_columns(columns: dict[str, Column], headings: list[str], place: str) -> None:
    if "wind_speed" not in columns and not {"wind_east", "wind_north"} <= set(columns):
        raise InputError(
            f"{place}: no column is known as the wind's speed among {some_of((h[:40] for h in headings), 20)}. Name "
            "the columns, like columns: {wind_speed: FF, wind_from: DD}, or give the file's format if it is no table."
        )
    weights = [heading for heading in headings if squashed(re.split(r"[(\[]", heading)[0]) in _WEIGHTS]
    if weights and not {"time", "date", "year"} & set(columns):
        raise InputError(
            f"{place}: with a column '{weights[0]}' and no times, this is a table of frequencies and not of hours. "
            "Write it in the study as classes."
        )


def _positions(body: pd.DataFrame, columns: dict[str, Column]) -> pd.DataFrame:
    if not {"latitude", "longitude"} <= set(columns):
        return pd.DataFrame()
    texts = {name: body[columns[name].position] for name in ("latitude", "longitude")}
    return pd.DataFrame(
        {name: text.map({cell: _degrees(cell) for cell in text.unique()}) for name, text in texts.items()}
    ).astype(float)


def _station_names(body: pd.DataFrame, columns: dict[str, Column], label: str, settings: Settings) -> pd.Series:
    if "station" in columns:
        # A name may stand on its first row only.
        written = body[columns["station"].position].str.replace("\xa0", " ")
        if when := columns.get("date") or columns.get("time"):
            # Nor is a row of totals a station.
            written = written.where(body[when.position].str.contains(r"\d"), "")
        names = written.mask(written == "").astype("string").ffill().bfill().fillna("").astype(object)
        return names.groupby(names.str.casefold()).transform("first")
    place = _positions(body, columns).ffill().bfill()
    if len(place) and (place.max() - place.min()).max() > 0.05:
        return place["latitude"].map("{:.2f}".format) + "/" + place["longitude"].map("{:.2f}".format)
    if settings.station:
        raise InputError(f"{label} has no column of stations. Name it, like columns: {{station: NAME}}.")
    return pd.Series("", index=body.index)


def _station(
    name: str, body: pd.DataFrame, columns: dict[str, Column], label: str, settings: Settings
) -> Station | None:
    place = _positions(body, columns).dropna()
    if place.empty or settings.latitude is not None:
        return None
    latitude, longitude = map(float, place.median())
    if abs(latitude) > 90 or not -180 <= longitude <= 360:
        raise InputError(f"{label}: {latitude:g}, {longitude:g} is no position in degrees. {GIVE_POSITION}")
    return Station(name, "", latitude, longitude - 360 * (longitude > 180))


def _degrees(text: str) -> float:
    return angle[0] if (angle := degrees_and_side(text.upper())) else np.nan


def _from_titles(titles: list[list[str]]) -> tuple[Station, tzinfo | None]:
    """The position and zone that services such as Open-Meteo and PVGIS write above the table."""
    stated = {}
    for row, below in zip(titles, [*titles[1:], []], strict=False):
        pairs = [*zip(row, below, strict=False), *(cell.rpartition(":")[::2] for cell in row)]
        for key, value in [*pairs, *pairwise(row)]:
            if not np.isnan(number := _degrees(value.strip())):
                stated[squashed(key.partition("(")[0])] = number
    latitude, longitude, seconds = (stated.get(key, np.nan) for key in ("latitude", "longitude", "utcoffsetseconds"))
    station = Station("", "", latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else Station()
    return station, fixed_zone(seconds / 3600) if abs(seconds) <= 14 * 3600 else None


def _with_times(
    table: pd.DataFrame, body: pd.DataFrame, columns: dict[str, Column], label: str, settings: Settings
) -> tuple[pd.DataFrame, tzinfo | None, list[str]]:
    parts = {name: body[columns[name].position] for name in TIME_PARTS if name in columns}
    if not parts:
        return table, None, []
    patterns = " ".join(squashed(columns[name].unit) for name in parts)
    stated = next((order for pattern, order in _DATE_PATTERNS.items() if pattern in patterns), None)
    try:
        times, zone, used = read_times(parts, settings.date_order or stated)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    headings = " ".join(f"{columns[name].heading} {columns[name].unit}" for name in used)
    if zone is None and re.search(r"(utc|gmt)(?!\s*[-+]\s*\d)", headings, re.IGNORECASE):
        times, zone = times.dt.tz_localize(UTC), UTC
    elif zone is None and (match := re.search(r"(?:utc|gmt)\s*([-+])\s*(\d\d?):?(\d\d)?", headings, re.IGNORECASE)):
        zone = fixed_zone(min(int(match[2]) + int(match[3] or 0) / 60, 14) * (-1 if match[1] == "-" else 1))
        times = times.dt.tz_localize(zone)
    faults = {line: " ".join(parts[name][line] for name in used) for line in times.index[times.isna()]}
    tell_unreadable(faults, len(body), label, "the time", f"Write times like 2024-03-31 14:00. {MEND}")
    return table.assign(time=times)[times.notna()], zone, used


def _with_wind(table: pd.DataFrame, body: pd.DataFrame, columns: dict[str, Column]) -> pd.DataFrame:
    if "wind_speed" not in columns:
        east, north = table["wind_east"], table["wind_north"]
        table = table.assign(wind_speed=np.hypot(east, north), wind_from=np.degrees(np.arctan2(-east, -north)) % 360)
    elif "wind_from" in columns:
        written = body[columns["wind_from"].position][table.index].str.lower()
        calm = written.isin(CALM)
        speed = table["wind_speed"].mask(calm & table["wind_speed"].isna(), 0)
        table = table.assign(wind_speed=speed, variable=written.isin(VARIABLE), calm=calm | (speed == 0))
    height = columns.get("wind_speed", columns.get("wind_east"))
    table = table.drop(columns=["wind_east", "wind_north"], errors="ignore")
    return table.assign(wind_height=height.height) if height and height.height else table


def _with_layers(
    table: pd.DataFrame, body: pd.DataFrame, headings: list[str], columns: dict[str, Column]
) -> pd.DataFrame:
    """Airport reports from the Iowa Environmental Mesonet give up to four layers of cloud, with heights in feet."""
    if "cloud_cover" not in columns or columns["cloud_cover"].heading != "skyc1":
        return table
    cover, ceiling = table["cloud_cover"], pd.Series(np.inf, index=table.index)
    for n in "1234":
        if f"skyc{n}" in headings:
            layer = body[headings.index(f"skyc{n}")][table.index].str.lower().map(SKY).astype(float)
            cover = np.fmax(cover, layer)
            feet = body[headings.index(f"skyl{n}")][table.index] if f"skyl{n}" in headings else layer * np.nan
            ceiling = np.minimum(ceiling, (pd.to_numeric(feet, errors="coerce") * 0.3048).where(layer > 0.5, np.inf))
    return table.assign(cloud_cover=cover, ceiling=ceiling)
