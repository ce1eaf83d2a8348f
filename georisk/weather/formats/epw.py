"""EnergyPlus weather files. Hours run from 1 to 24 in local standard time."""

import numpy as np
import pandas as pd

from georisk.findings import InputError
from georisk.tables.delimited import line_splitter
from georisk.weather.formats.fields import at_places, number, numbered_lines, timed, usual_width
from georisk.weather.records import Reports, Station, chosen_station, hour_ending
from georisk.weather.settings import Settings
from georisk.weather.zones import fixed_zone

_PLACES = {
    "year": 0, "month": 1, "day": 2, "hour": 3, "temperature": 6, "dew_point": 7, "relative_humidity": 8,
    "pressure": 9, "radiation": 13, "wind_from": 20, "wind_speed": 21, "cloud": 22, "opaque": 23, "ceiling": 25,
}  # fmt: skip
_MISSING = {
    "temperature": 99.9, "dew_point": 99.9, "relative_humidity": 999, "pressure": 999999, "radiation": 9999,
    "wind_from": 999, "wind_speed": 999, "cloud": 99, "opaque": 99, "ceiling": 99999,
}  # fmt: skip


def read_epw(text: str, label: str, settings: Settings) -> Reports:
    lines = numbered_lines(text)
    headings = [position for position, line in lines.items() if line.lstrip('" ').upper().startswith("LOCATION")]
    first = headings[0] if headings else min(lines, default=1)
    split = line_splitter(lines.get(first, ""))
    stations = {}
    for position in headings or [first]:
        station, offset = _location(split(lines.get(position, "")), f"{label}, line {position}")
        stations[station.id or station.name] = station
    if len(stations) > 1:
        raise InputError(f"{label} joins the EPW files of {len(stations)} stations. Keep one.")
    chosen_station(stations, settings.station, label)
    lines = {at: line for at, line in lines.items() if at > first and not line.lstrip('" ')[0].isalpha()}
    raw = at_places(lines, split, _PLACES, usual_width(lines, split, 22))
    raw = raw.assign(**{name: raw[name].where(raw[name] < code) for name, code in _MISSING.items()})
    # A typical year takes each month from a different year.
    typical = raw["year"].nunique() > 2 and not raw.duplicated(["month", "day", "hour"]).any()
    has_leap_day = ((raw["month"] == 2) & (raw["day"] == 29)).any()
    year = raw["year"] * 0 + (2000 if has_leap_day else 2001) if typical else raw["year"]
    table = pd.DataFrame(
        {
            "time": hour_ending(year, raw["month"], raw["day"], raw["hour"]),
            "wind_speed": raw["wind_speed"],
            "wind_from": raw["wind_from"],
            # Stations that report in tens of degrees write north as 360, and keep 0 for no direction.
            "variable": (raw["wind_from"] == 0) & (raw["wind_from"] == 360).any() & _in_tens(raw["wind_from"]),
            "cloud_cover": raw["cloud"].fillna(raw["opaque"]) / 10,
            "ceiling": raw["ceiling"].mask(raw["ceiling"].isin([77777, 88888]), np.inf),
            "radiation": raw["radiation"],
            "temperature": raw["temperature"] + 273.15,
            "dew_point": raw["dew_point"] + 273.15,
            "relative_humidity": raw["relative_humidity"] / 100,
            "pressure": raw["pressure"],
        }
    )
    table, unreadable = timed(table, lines, label, "EPW")
    return Reports(table, station, fixed_zone(offset), unreadable, typical)


def _in_tens(directions: pd.Series) -> bool:
    return bool((directions.dropna() % 10 == 0).mean() > 0.9)


def _location(cells: list[str], place: str) -> tuple[Station, float]:
    """The figures are counted from the end, since a town's name may hold a comma."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    try:
        latitude, longitude, offset, elevation = map(number, cells[-4:])
        if len(cells) < 10 or not (abs(latitude) <= 90 and abs(longitude) <= 180 and -12 <= offset <= 14):
            raise ValueError(cells)
    except ValueError:
        raise InputError(
            f"{place}: an EPW file begins with a LOCATION line that ends in latitude, longitude, time zone and "
            f"elevation, but this has {', '.join(cells[-4:])[:80]!r}. Mend the line, or give the right format."
        ) from None
    code, name = ("" if cell.lower() in {"unknown", "-", "999999"} else cell for cell in (cells[-5], cells[1]))
    return Station(code, name, latitude, longitude, elevation), offset
