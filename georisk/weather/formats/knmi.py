"""Hourly data of the Royal Netherlands Meteorological Institute. Hours run from 1 to 24 in UT."""

import re
from dataclasses import replace

import pandas as pd

from georisk.datafiles import packaged_toml
from georisk.findings import INPUT, InputError, caution
from georisk.tables.delimited import line_splitter
from georisk.weather.formats.fields import at_places, numbered_lines, timed
from georisk.weather.records import Reports, Station, chosen_station, hour_ending
from georisk.weather.settings import Settings
from georisk.weather.zones import fixed_zone

_HEADING = re.compile(r'[#" ]*STN\W+YYYYMMDD', re.IGNORECASE)
_STATION = re.compile(r"^#\s*(\d{3}):?\s+(\d\.\d+)\s+(5\d\.\d+)\s+(-?\d+\.?\d*)\s+([^,;\n]+)", re.MULTILINE)
_USED = ("STN", "YYYYMMDD", "HH", "DD", "FH", "FF", "T", "TD", "Q", "P", "N", "U")
_DE_BILT = "260"


def read_knmi(text: str, label: str, settings: Settings) -> Reports:
    lines = numbered_lines(text)
    start = next((position for position, line in lines.items() if _HEADING.match(line)), 0)
    split = line_splitter(lines.get(start, ""))
    names = ["HH" if name == "H" else name for name in (c.strip("# ").upper() for c in split(lines.get(start, "")))]
    if not {"STN", "YYYYMMDD", "HH", "DD"} <= set(names) or not {"FH", "FF"} & set(names):
        raise InputError(
            f"{label}: KNMI's hourly data has a heading with STN, YYYYMMDD, HH, DD and FH or FF, and this has none. "
            "Download hourly data (uurgegevens) with the wind; daily data will not do."
        )
    # Files joined end to end repeat their notes, which begin with a word.
    lines = {at: line for at, line in lines.items() if at > start and line.lstrip('" \t')[0].isdigit()}
    places = {name: names.index(name) for name in _USED if name in names}
    raw = at_places(lines, split, places, range(len(names), len(names) + 1)).reindex(columns=_USED)
    date = raw["YYYYMMDD"].where(raw["STN"].notna())
    time = hour_ending(date // 10000, date // 100 % 100, date % 100, raw["HH"]).dt.tz_localize("UTC")
    raw, unreadable = timed(raw.assign(time=time), lines, label, "KNMI")
    codes = raw["STN"].map("{:.0f}".format)
    code = chosen_station(codes, settings.station, label)
    raw = raw[codes == code]
    table = pd.DataFrame(
        {
            "time": raw["time"],
            "wind_speed": raw["FH"].fillna(raw["FF"]) / 10,
            "wind_from": raw["DD"].mask(raw["DD"].isin([0, 990])),
            "variable": raw["DD"] == 990,
            "calm": raw["DD"] == 0,
            # 9 is a sky that cannot be seen, as in fog.
            "cloud_cover": raw["N"].mask(raw["N"] == 9, 8) / 8,
            "radiation": raw["Q"] * 1e4 / 3600,
            "temperature": raw["T"] / 10 + 273.15,
            "dew_point": raw["TD"] / 10 + 273.15,
            "relative_humidity": raw["U"] / 100,
            "sea_level_pressure": raw["P"] * 10,
        }
    )
    return Reports(table, _station(code, text, label, settings), fixed_zone(1), unreadable)


def _station(code: str, text: str, label: str, settings: Settings) -> Station:
    for match in _STATION.finditer(text[:100_000]):
        if match[1] == code:
            return Station(code, match[5].strip(), float(match[3]), float(match[2]), float(match[4]))
    known = packaged_toml(__package__, "knmi_stations.toml")["stations"]
    station = Station(code, *known.get(code, known[_DE_BILT]))
    if code in known:
        return station
    if settings.latitude is None:
        caution(
            INPUT("weather-station-position-assumed"),
            f"{label} does not say where station {code} is, so De Bilt stands in. Give latitude and longitude.",
        )
    return replace(station, name="", elevation=None)
