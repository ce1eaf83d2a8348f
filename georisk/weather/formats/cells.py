"""A table's cells as readings in SI."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from georisk.findings import INPUT, InputError, caution
from georisk.tables.numerals import Mark, marks_in, number_and_unit
from georisk.weather.formats.columns import KINDS, Column, conversion, weather_unit
from georisk.weather.records import tell_unreadable
from georisk.weather.rose import COMPASS

CALM = ("calm", "c", "clm")
VARIABLE = ("vrb", "var", "variable", "v", "990")
SKY: dict[str, float] = {
    "clr": 0,
    "skc": 0,
    "nsc": 0,
    "ncd": 0,
    "cavok": 0,
    "few": 2 / 8,
    "sct": 4 / 8,
    "bkn": 7 / 8,
    "ovc": 1,
    "vv": 1,
}

_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "m", "-", "--", "---", "–", "—", "?", "*", "///"}
_ABSURD = 1e15
_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 99999.9, 999999)
_STABILITIES: dict[str, float] = {
    name: min(i, 5) for i, letter in enumerate("abcdefg") for name in (letter, f"{i + 1}", f"{i + 1}.0")
}
# A class between two counts as the more stable.
_STABILITIES |= {mark.join("abcdef"[i - 1 : i + 1]): i for i in range(1, 6) for mark in ("", "-", "/")}
_FRACTIONS = {f"{n}/{whole}": n / whole for whole in (8, 10) for n in range(whole + 1)}
# Words that stand for a reading in SI.
_WORDS: dict[str, dict[str, float]] = {
    "wind_speed": dict.fromkeys(CALM, 0.0),
    "wind_from": {point.lower(): 22.5 * i for i, point in enumerate(COMPASS)}
    | {"north": 0, "east": 90, "south": 180, "west": 270}
    | dict.fromkeys(CALM + VARIABLE, np.nan),
    "cloud_cover": SKY | _FRACTIONS,
    "ceiling": {"unlimited": np.inf},
    "stability": _STABILITIES,
}
_VITAL = {"wind_speed", "wind_from", "wind_east", "wind_north", "cloud_cover"}


@dataclass(frozen=True)
class Cells:
    """How one file writes its numbers."""

    label: str
    decimal: Mark
    missing: Sequence[str]

    def number(self, text: str) -> tuple[float, str]:
        """The number and any unit after it. NaN if there is no number."""
        digits, unit = number_and_unit(text, lambda _: self.decimal, weather_unit) or ("nan", "")
        return float(digits) if abs(float(digits)) < _ABSURD else np.nan, unit

    def readings(self, cells: pd.Series, quantity: str, column: Column) -> tuple[pd.Series, str]:
        """The column in SI, and the unit in which it was read."""
        text = cells.str.normalize("NFKC").str.lower()
        words, codes = _WORDS.get(quantity, {}), [code.lower() for code in self.missing]
        blank = text.isin([*_BLANKS, *codes])
        worded = text.isin(words) & ~blank
        parsed = {cell: self.number(cell) for cell in text[~blank & ~worded].unique()}
        numbers = text.map({cell: number for cell, (number, _) in parsed.items()}).astype(float)
        blank |= numbers.isin([self.number(code)[0] for code in codes]) & numbers.notna()
        blank |= _is_code(numbers, quantity)
        numbers = numbers.mask(blank | (quantity == "stability"))
        faults = cells[~blank & ~worded & numbers.isna()].to_dict()
        remedy = f"If that means no reading, list it under missing; to do without the column, write {quantity}: none"
        tell_unreadable(faults, len(cells), self.label, f"column '{column.heading}'", f"{remedy} under columns.")
        values, unit = text.where(worded).map(words).astype(float), ""
        if numbers.notna().any():
            own = text.map({cell: after for cell, (_, after) in parsed.items()}).where(numbers.notna(), "")
            unit = column.unit or next(filter(None, own), "") or self._evident(numbers, quantity, column)
            for name, group in numbers.groupby(own.where(own != "", unit)) if unit else ():
                try:
                    slope, intercept = conversion(str(name), quantity)
                except InputError as error:
                    raise InputError(f"{self.label}, column '{column.heading}': {error}") from None
                if slope == 1 / 8:
                    # 9 oktas is a sky that cannot be seen, as in fog.
                    group = group.mask(group == 9, 8)
                values = values.fillna(group * slope + intercept)
        return values, unit

    def _evident(self, numbers: pd.Series, quantity: str, column: Column) -> str:
        if unit := _only_possible_unit(numbers.dropna(), quantity):
            return unit
        example = KINDS[quantity].example if quantity != "wind_from" else "degrees or 10 degrees"
        message = f"{self.label}: column '{column.heading}' does not give its unit"
        remedy = f"Give it as {example}, like units: {{{quantity}: {re.split(',| or', example)[0]}}}."
        if quantity in _VITAL:
            raise InputError(f"{message}. {remedy}")
        caution(INPUT("weather-column-without-unit"), f"{message}, and is not used. {remedy}")
        return ""


def usual_decimal(columns: Iterable[pd.Series], separator: str) -> Mark:
    """By a vote, since one damaged reading among thousands is set aside and casts no doubt on the rest."""
    marks = sum((marks_in(cells[:2000]) for cells in columns), Counter[Mark]())
    return "comma" if (marks["comma"] > marks["point"] if marks else separator == ";") else "point"


def _is_code(numbers: pd.Series, quantity: str) -> pd.Series:
    """Nines mean no reading where they stand well clear of the readings: 99.9 km/h may be a storm, or a gap."""
    nines = numbers.abs().isin(_NINES)
    if quantity == "obukhov_length":
        return nines & (numbers <= -999)
    highest = (
        max(numbers[~nines].max(), 360 if quantity == "wind_from" else 0) if (~nines & numbers.notna()).any() else 0
    )
    negative = (numbers == -9) & (quantity not in {"temperature", "dew_point", "radiation", "wind_east", "wind_north"})
    return negative | (nines & ((numbers < 0) | (numbers > 1.3 * highest)))


def _only_possible_unit(numbers: pd.Series, quantity: str) -> str:
    middle, top = numbers.median(), numbers.quantile(0.99)
    if quantity == "wind_from":
        # Some services write tens of degrees.
        return "degrees" if top > 36 or numbers.nunique() < 8 else ""
    if quantity == "obukhov_length":
        return "m"
    if quantity in {"temperature", "dew_point"}:
        return "K" if middle > 150 else ""
    if quantity == "pressure":
        bands = {"Pa": (4e4, 1.1e5), "hPa": (820, 1100), "kPa": (40, 110), "inHg": (18, 33)}
        return next((unit for unit, (low, high) in bands.items() if low <= middle <= high), "")
    if quantity in {"cloud_cover", "relative_humidity"}:
        if top <= 1.05 and (numbers % 1 != 0).any():
            return "fraction"
        # One high value among oktas may be a code.
        is_percent = top > 12 and (quantity == "relative_humidity" or numbers[numbers > 12].nunique() > 1)
        return "%" if is_percent else "fraction" if top == 0 else ""
    return ""
