"""Numbers of people as files hold them: with gaps, negative values, and codes that look like counts."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from georisk import units
from georisk.arrays import Array
from georisk.findings import INPUT, InputError, caution
from georisk.study.population import PopulationSpec

# What statistics offices and GIS programs write in place of a figure.
USUAL_CODES = (99, 255, 999, 9999, 32767, 65535, 99999, 999999)
_NEIGHBOURS = 5
# No district holds more people to the square metre.
DENSEST = 0.2


def as_code(written: Any) -> float | str:
    """A cell or a key in the form in which they are compared: -9999, -9999.0 and '-9999' are one code."""
    try:
        return float(written)
    except (TypeError, ValueError):
        return str(written).strip().casefold()


@dataclass
class Counts:
    """Reads a layer's figures by the study's settings, and keeps a tally of what those replaced."""

    spec: PopulationSpec
    replaced: Counter[str] = field(default_factory=Counter)

    @cached_property
    def codes(self) -> dict[float | str, float]:
        return {as_code(code): people for code, people in self.spec.codes.items()}

    @cached_property
    def nodata(self) -> set[float | str]:
        return {as_code(code) for code in self.spec.nodata}

    def read(self, cell: Any) -> float:
        """A table's cell; NaN where it gives no figure."""
        if cell is None or (code := as_code(cell)) in self.nodata:
            return np.nan
        if code in self.codes:
            self.replaced["coded"] += 1
            return self.codes[code]
        remedy = f"If it is a code, say how many people it stands for, as in codes: {{'{cell}': 0}}."
        try:
            count, rest = units.split_quantity(cell, "120")
        except InputError as error:
            raise InputError(f"{error} {remedy}") from None
        if count < 0 and not rest and self.spec.negative is not None:
            self.replaced["negative"] += 1
            return self.spec.negative
        if rest or count < 0:
            raise InputError(f"{cell!r} is no number of people. Write a plain number, 0 or more. {remedy}")
        return count

    def described(self) -> list[str]:
        return [f"{many:,} {kind} values replaced" for kind, many in self.replaced.items() if many]


def code_tally(values: Array) -> Array:
    """For each usual code, how often it occurs, and how often the values next to it do."""
    high = values[values >= USUAL_CODES[0] - _NEIGHBOURS]
    tally = np.zeros((len(USUAL_CODES), 2), dtype=int)
    for i, code in enumerate(USUAL_CODES):
        high = high[high >= code - _NEIGHBOURS]
        exactly = np.count_nonzero(high == code)
        tally[i] = exactly, np.count_nonzero(high <= code + _NEIGHBOURS) - exactly
    return tally


def warn_of_codes(label: str, tally: Array, counts: Counts, things: str) -> None:
    """A real count is about as common as its neighbours, and a code far more so."""
    for code, (exactly, beside) in zip(USUAL_CODES, tally, strict=True):
        if code not in counts.codes and exactly >= (5 if code < 9999 else 1) and exactly > 2 * beside:
            caution(
                INPUT("count-looks-like-code"),
                f"{label}: {exactly:,} {things} hold exactly {code}, which looks like a code for a withheld or "
                f"unknown figure, but was counted as people. Say what it stands for, as in codes: {{{code}: 5}}, "
                f"or confirm it with codes: {{{code}: {code}}}.",
            )
