"""An F-N curve against a set's lines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.planning.schema import LineSpec
from georisk.planning.verdicts import ACCEPTABLE, VERDICTS, Verdict, short

# The ratio above which a curve crosses a line.
CROSSED = 1 + 1e-6


class Approach(NamedTuple):
    """The greatest ratio of a curve to a line, and the deaths and frequency at which it has it."""

    ratio: float = 0.0
    deaths: float = 0.0
    frequency: float = 0.0

    @property
    def crosses(self) -> bool:
        return self.ratio > CROSSED


def allowed(line: LineSpec, deaths: Array) -> Array:
    """The line's frequency; infinite before its first point. After a last step straight down it runs level."""
    x, y = np.log(line.points).T
    at = np.log(deaths)
    run = np.diff(x, prepend=x[0])
    slopes = np.divide(np.diff(y, prepend=y[0]), run, out=np.zeros(len(x)), where=run > 0)
    end = np.minimum(np.searchsorted(x, at - 1e-12), len(x) - 1)
    return np.where(at < x[0] - 1e-12, np.inf, np.exp(y[end] + slopes[end] * (at - x[end])))


def approach(line: LineSpec, deaths: Array, frequency: Array) -> Approach:
    """Lines never rise, so each step of the curve comes nearest at its far corner."""
    ratios = frequency / allowed(line, deaths)
    if not ratios.any():
        return Approach()
    i = int(ratios.argmax())
    return Approach(float(ratios[i]), line.points[0][0] if len(line.points) == 1 else deaths[i], float(frequency[i]))


def deciding(lines: Sequence[LineSpec], approaches: Sequence[Approach]) -> tuple[LineSpec, Approach]:
    """The gravest line that is crossed, or else the nearest."""
    pairs = list(zip(lines, approaches, strict=True))
    if crossed := [pair for pair in pairs if pair[1].crosses]:
        return max(crossed, key=lambda pair: (VERDICTS.index(pair[0].verdict_above), -pair[1].ratio))
    return max(pairs, key=lambda pair: pair[1].ratio)


def societal_verdict(lines: Sequence[LineSpec], approaches: Sequence[Approach]) -> Verdict:
    line, found = deciding(lines, approaches)
    crossed = found.crosses
    if found.ratio == 0:
        reason = f"No accident kills {min(each.points[0][0] for each in lines):g} or more, where the criteria begin."
    else:
        reason = (
            f"The F-N curve {'is above' if crossed else 'stays within'} '{line.label}': {_count(found.deaths)} or more "
            f"die {short(found.frequency)} times a year, {_count(found.ratio)} times what it allows."
        )
    return Verdict(line.verdict_above if crossed else ACCEPTABLE, reason, "", "fn_ratio", found.ratio, 1, line.standing)


def drawn_points(line: LineSpec, most_deaths: float) -> list[tuple[float, float]]:
    """Carried on to the power of ten that holds the worst accident."""
    end = 10 ** np.ceil(np.log10(max(most_deaths, 1.0)))
    if len(line.points) == 1 or end <= line.points[-1][0]:
        return list(line.points)
    return [*line.points, (float(end), float(allowed(line, np.array([end]))[0]))]


def _count(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value >= 1e-3 else short(value)
