"""NOAA's Integrated Surface Database, in fixed width or as its CSV ("global hourly"). Times are UTC."""

import math
import re
from collections.abc import Callable

import pandas as pd

from georisk.findings import InputError
from georisk.tables.delimited import line_splitter
from georisk.weather.formats.fields import fields_of, number, numbered_lines, timed
from georisk.weather.formats.times import read_times
from georisk.weather.records import Reports, Station, chosen_station, clock_times
from georisk.weather.settings import Settings

_NAMES = (
    "station", "year", "month", "day", "hours", "latitude", "longitude", "elevation", "rank", "wind_from", "variable",
    "wind_speed", "ceiling", "temperature", "dew_point", "sea_level_pressure", "pressure", "cloud_cover",
)  # fmt: skip
# Special reports are made because the weather is unusual, and summaries describe no hour.
_RANKS = {"FM-15": 0, "FM-16": 2, "SAOSP": 2, "SOD": 3, "SOM": 3}
_SUSPECT_OR_WRONG = "2367"
_OKTAS = {f"{n:02d}": min(n, 8) for n in range(10)} | {f"{n}": (4, 7, 8)[(n - 11) // 3] for n in range(11, 20)}
_SUMMED_OKTAS = {"0": 0, "1": 2, "2": 4, "3": 7, "4": 8, "5": 8}
_TOTAL = re.compile(r"GF1(\d\d)\d\d(\w)")
_LAYER = re.compile(r"GA[1-6](\d\d)(\w)[-+]\d{5}")
_SUMMED = re.compile(r"GD[1-6](\d)\d\d(\w)[-+]\d{5}")
_STATION_PRESSURE = re.compile(r"MA1\d{5}\w(\d{5})(\w)")
_HEADING = re.compile(r"\W*STATION\W+DATE", re.IGNORECASE)
_REMARKS = re.compile(r"REM|EQD|QNN")


def read_isd(text: str, label: str, settings: Settings) -> Reports:
    lines = numbered_lines(text)
    heading = next((position for position, line in lines.items() if _HEADING.match(line)), None)
    if heading is None:
        raw = fields_of(lines, _record, _NAMES)
        time = clock_times(*(raw[name].astype(float) for name in ("year", "month", "day", "hours")))
    else:
        title = lines[heading]
        lines = {position: line for position, line in lines.items() if position > heading and line != title}
        raw = fields_of(lines, _from_csv(title), [*_NAMES, "date"])
        dates = raw.pop("date")
        try:
            time = read_times({"time": dates}, settings.date_order)[0] if len(raw) else dates
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    numbers, time = raw.drop(columns="station").astype(float), pd.to_datetime(time, utc=True)
    table, unreadable = timed(numbers.assign(time=time, variable=numbers["variable"] > 0), lines, label, "ISD")
    codes = raw["station"][table.index]
    code = chosen_station(codes, settings.station, label)
    table = table[codes == code]
    place = (table[name].mode() for name in ("latitude", "longitude", "elevation"))
    station = Station(code, "", *(float(usual.iloc[0]) if len(usual) else None for usual in place))
    return Reports(table[["time", *_NAMES[8:]]], station, unreadable=unreadable)


def _record(line: str) -> tuple[object, ...]:
    line = line.lstrip()
    if len(line) < 105 or line[28] not in "+-" or line[87] not in "+-":
        raise ValueError(line)
    extra = _REMARKS.split(line[105:], maxsplit=1)[0]
    pressure = _STATION_PRESSURE.search(extra)
    ceiling = _reading(line[70:75], line[75])
    return (
        f"{line[4:10]}-{line[10:15]}",
        *(int(part) for part in (line[15:19], line[19:21], line[21:23])),
        int(line[23:25]) + int(line[25:27]) / 60,
        _reading(line[28:34]) / 1000,
        _reading(line[34:41]) / 1000,
        _reading(line[46:51]),
        _RANKS.get(line[41:46].strip(), 1),
        _reading(line[60:63], line[63]),
        line[64] == "V" and line[60:63] == "999",
        0.0 if line[64] == "C" and line[65:69] == "9999" else _reading(line[65:69], line[69]) / 10,
        math.inf if ceiling == 22000 or (math.isnan(ceiling) and line[77] == "Y") else ceiling,
        _reading(line[87:92], line[92]) / 10 + 273.15,
        _reading(line[93:98], line[98]) / 10 + 273.15,
        _reading(line[99:104], line[104]) * 10,
        _reading(*pressure.groups()) * 10 if pressure else math.nan,
        _oktas(extra, cavok=line[77] == "Y") / 8,
    )


def _reading(digits: str, quality: str = "1") -> float:
    """All nines mean no reading."""
    value = int(digits)
    return math.nan if not digits.strip("+9") or quality in _SUSPECT_OR_WRONG else value


def _oktas(extra: str, cavok: bool) -> float:
    """The total cover, or else the greatest layer, since an airport reports each layer with those below it."""
    for pattern, scale in ((_TOTAL, _OKTAS), (_LAYER, _OKTAS), (_SUMMED, _SUMMED_OKTAS)):
        found = [
            scale[code]
            for code, quality in pattern.findall(extra)
            if code in scale and quality not in _SUSPECT_OR_WRONG
        ]
        if found:
            return max(found)
    # CAVOK reports no cloud that matters to aircraft. Leaving those hours out would keep only the cloudy ones.
    return 0 if cavok else math.nan


def _from_csv(heading: str) -> Callable[[str], tuple[object, ...]]:
    """The CSV holds the fixed-width fields with commas between their parts, so a row is put back into that form."""
    split = line_splitter(heading, numbers_only=False)
    names = [name.strip().upper().replace(" ", "_") for name in split(heading)]
    groups = [name for name in names if re.fullmatch(r"G[ADF]\d|MA1", name)]

    def read(line: str) -> tuple[object, ...]:
        try:
            row = dict(zip(names, split(line), strict=True))
            place = [number(row[name].replace(",", ".")) for name in ("LATITUDE", "LONGITUDE", "ELEVATION")]
            start = f"0000{row['STATION']:0>11.11}{'0' * 13}+99999+999999{row['REPORT_TYPE']:<5.5}+9999"
            readings = "".join(row[name] for name in ("WND", "CIG", "VIS", "TMP", "DEW", "SLP")).replace(",", "")
        except KeyError:
            raise ValueError(line) from None
        if len(readings) != 45:
            raise ValueError(line)
        extra = "".join(name + row[name].replace(",", "") for name in groups if row[name])
        record = _record(start.ljust(60) + readings + extra)
        return (*record[:5], *place, *record[8:], row["DATE"])

    return read
