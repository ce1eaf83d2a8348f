"""The figures that decide a layout, at many places at once or from one full run; and the verdicts that follow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from georisk.arrays import Array
from georisk.engine.societal import FnCurve
from georisk.planning.judgement import Ruled, ranks_by_curve, ranks_by_zone
from georisk.planning.schema import LineSpec
from georisk.planning.societal import allowed, approach
from georisk.planning.verdicts import VERDICTS, Accident
from georisk.risk.totals import Risks

# An audience's deaths; or a verdict's key with an effect's highest frequency, or with the ratio to a line by its id.
Name: TypeAlias = str | tuple[tuple[str, str, str], str | None]


@dataclass
class Estimates:
    """Each has a value for every place. ``accidents`` goes by verdict and by zone, and ``fails`` has how often
    a year a moved item fails each other.
    """

    figures: dict[Name, Array]
    accidents: dict[tuple[str, str, str], dict[str, Sequence[Accident | None]]] = field(default_factory=dict)
    fails: dict[str, Array] = field(default_factory=dict)

    def ranks(self, ruled: Ruled, count: int) -> Array:
        """A verdict that has no figures here stays as it is."""
        if ruled.lines and (ruled.key, ruled.lines[0][0].id) in self.figures:
            lines = [line for line, _ in ruled.lines]
            return ranks_by_curve(lines, [self.figures[ruled.key, line.id] for line in lines])
        if ruled.exposure is not None:
            highest = {effect: self.figures[ruled.key, effect] for effect in ruled.exposure.highest}
            return ranks_by_zone(ruled, highest, self.accidents.get(ruled.key))
        return np.full(count, VERDICTS.index(ruled.row["verdict"]))

    def corrected(self, offsets: Array, known: Mapping[int, Mapping[Name, float]]) -> "Estimates":
        """By how far full runs at some of the places found each figure out, spread between them by distance."""
        places, figures = list(known), dict[Name, Array]()
        weights = 1 / np.maximum(np.hypot(*(offsets[:, None] - offsets[places]).T), 1e-3) ** 3
        weights /= weights.sum(axis=0)
        for name, values in self.figures.items():
            true, own = np.array([known[i].get(name, values[i]) for i in places]), values[places]
            if isinstance(name, str):
                # Chains add deaths, and do not multiply them.
                figures[name] = np.maximum(values + np.einsum("k,kp->p", true - own, weights), 0)
            else:
                ratios = np.divide(true, own, out=np.ones(len(own)), where=own > 0).clip(1 / 3, 3)
                figures[name] = values * np.exp(np.einsum("k,kp->p", np.log(ratios), weights))
        return replace(self, figures=figures)


def figures_of(verdicts: Sequence[Ruled], risks: Risks) -> dict[Name, float]:
    """Those of a full run, but for its deaths."""
    found: dict[Name, float] = {}
    for ruled in verdicts:
        found |= {
            (ruled.key, effect): value for effect, value in (ruled.exposure.highest if ruled.exposure else {}).items()
        }
        for line, curves in ruled.lines:
            if (audience := whole_curve(curves)) is not None:
                found[ruled.key, line.id] = approach(line, *risks.curves[audience].points()).ratio
    return found


def whole_curve(curves: Mapping[str | tuple[str, int], float]) -> str | None:
    """The audience whose curve it is; None for a stretch of a route."""
    return next((name for name in curves if isinstance(name, str)), None)


def ladder_for(curves: Sequence[FnCurve]) -> Array:
    """Numbers of deaths at which to add curves, with their own steps where those are few."""
    steps = np.unique(np.concatenate([curve.points()[0] for curve in curves]))
    return np.union1d(10 ** (np.arange(-100, 501) / 100), steps if len(steps) < 400 else [])


def ratios_to(line: LineSpec, deaths: Array, frequency: Array) -> Array:
    """For each row of frequencies."""
    return (frequency / allowed(line, deaths)).max(axis=1)
