"""What each verdict rests on, so that it can be given again for other figures: a sample's, or another layout's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.planning.criteria import Criteria
from georisk.planning.judged_features import Subject
from georisk.planning.schema import LineSpec
from georisk.planning.societal import CROSSED
from georisk.planning.tolerability import Lines
from georisk.planning.verdicts import VERDICTS, Accident, Classes, Exposure, verdict_on
from georisk.planning.zoning import Survey, Zoning


class PlanningRisk(NamedTuple):
    """The frequency of a lesser harm than death, as one set of criteria defines it."""

    criteria: str
    effect: str

    @property
    def slug(self) -> str:
        return re.sub(r"[^a-z0-9]+", "_", f"{self.criteria.rpartition('/')[2]} {self.effect}".lower()).strip("_")


class Ruled(NamedTuple):
    """One row of the verdicts. It is on the subject at ``position``, or on the F-N curves held against ``lines``."""

    row: dict[str, Any]
    criteria: Criteria
    position: int | None = None
    classes: Classes | None = None
    exposure: Exposure | None = None
    lines: Lines = ()

    @property
    def key(self) -> tuple[str, str, str]:
        return self.row["criteria"], self.row["subject"], self.row["id"]


class Judged(NamedTuple):
    criteria: Criteria
    zoning: Zoning


@dataclass(frozen=True)
class Judgement:
    """``with_developments`` has the verdicts on societal risk with each proposal built."""

    subjects: list[Subject]
    survey: Survey
    sets: list[Judged]
    verdicts: list[Ruled]
    with_developments: list[Ruled]

    def risks_of(self, ruled: Ruled) -> dict[str | None, PlanningRisk | None]:
        """By effect, each frequency that the verdict's zones set a level on. None is individual risk."""
        effects = ruled.exposure.highest if ruled.exposure else ()
        return {effect: (effect and PlanningRisk(ruled.criteria.name, effect)) or None for effect in effects}

    def zoning(self, criteria: str) -> Zoning:
        return next(each.zoning for each in self.sets if each.criteria.name == criteria)

    def watched(self, risk: PlanningRisk | None) -> tuple[Array, Array, Array]:
        """Rows of x and y where a subject's highest may come to lie, each row's subject, and each one's highest."""
        if risk is None:
            return *self.survey.watched(), self.survey.individual_risk
        dose = self.zoning(risk.criteria).doses[risk.effect]
        return *self.survey.watched(dose), dose.highest


def ranks_by_zone(
    ruled: Ruled, highest: Mapping[str | None, Array], accidents: Mapping[str, Sequence[Accident | None]] | None = None
) -> Array:
    """The verdict's place among ``VERDICTS`` for each of many figures. Without ``accidents``, which go by zone, those
    that reach the subject stay as they are.
    """
    spec, exposure, classes = ruled.criteria.spec, ruled.exposure, ruled.classes
    assert exposure is not None and classes is not None
    marks = [highest[zone.effect] >= zone.threshold for zone in spec.zones if zone.level]
    marks += [np.array([each.frequency if each else -1 for each in own]) for own in (accidents or {}).values()]
    _, firsts, kind = np.unique(np.column_stack(marks), axis=0, return_index=True, return_inverse=True)
    ranks = []
    for i in firsts.tolist():
        met = exposure.accidents if accidents is None else {z: one for z, own in accidents.items() if (one := own[i])}
        own = {effect: float(values[i]) for effect, values in highest.items()}
        # A plot that a zone only grazes is set aside for as long as its risk is about as stated.
        risen = [effect for effect, value in own.items() if value > 1.1 * exposure.highest[effect]]
        grazed = [z.id for z in spec.zones if z.id in exposure.grazed and not (z.level and z.effect in risen)]
        ranks.append(VERDICTS.index(verdict_on(spec, classes, Exposure(own, met, grazed)).verdict))
    return np.array(ranks)[kind.ravel()]


def ranks_by_curve(lines: Sequence[LineSpec], ratios: Sequence[Array]) -> Array:
    """Likewise, for the greatest ratio of each curve to each line."""
    crossed = [
        VERDICTS.index(line.verdict_above) * (ratio > CROSSED) for line, ratio in zip(lines, ratios, strict=True)
    ]
    return np.max(crossed, axis=0)
