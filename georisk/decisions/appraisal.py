"""All that is kept of one run in weighing a measure, or a set of them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.assessment.results import Results
from georisk.engine.societal import EXPECTED
from georisk.planning.judgement import Ruled, ranks_by_zone
from georisk.planning.societal import allowed
from georisk.planning.tolerability import WHOLE_SITE
from georisk.planning.verdicts import ACCEPTABLE, UNACCEPTABLE, UNDETERMINED, VERDICTS, worst
from georisk.risk.peaks import telling_points
from georisk.site.population import ON_SITE, PUBLIC

# The worst verdict that each aim allows.
AIMS = {"tolerable": UNDETERMINED, "acceptable": ACCEPTABLE}

_MOST_WATCHED, _MOST_SUBJECTS = 16, 12

Key = tuple[str, str, str]


@dataclass(frozen=True)
class Appraisal:
    """``by_loss`` has the deaths of each loss of containment, and ``excess`` each aim's figures over their limits.

    ``contours`` are in the site frame of the study as it is.
    """

    public: float
    workers: float
    among_people: float
    highest: float
    by_loss: dict[tuple[str, str], float]
    verdicts: dict[Key, dict[str, Any]]
    excess: dict[str, Array]
    contours: dict[float, shapely.Geometry]

    @property
    def deaths(self) -> float:
        return self.public + self.workers

    @property
    def verdict(self) -> str | None:
        """On what exists today."""
        existing = [row["verdict"] for row in self.verdicts.values() if not row["proposed"]]
        return worst(existing) if existing else None

    def meets(self, aim: str) -> bool:
        return self.verdict is not None and VERDICTS.index(self.verdict) <= VERDICTS.index(AIMS[aim])

    def is_like(self, other: "Appraisal") -> bool:
        def figures(each: Appraisal) -> list[float]:
            values = (row["value"] for row in each.verdicts.values())
            return [
                each.public,
                each.workers,
                each.among_people,
                each.highest,
                *values,
                *shapely.area([*each.contours.values()]),
            ]

        own, others = figures(self), figures(other)
        return len(own) == len(others) and np.allclose(own, others, 1e-7, 0, equal_nan=True) and not self.changes(other)

    def changes(self, before: "Appraisal") -> list[tuple[dict[str, Any], dict[str, Any]]]:
        """The verdicts that differ, before and after."""
        pairs = ((row, self.verdicts.get(key)) for key, row in before.verdicts.items())
        return [(old, new) for old, new in pairs if new is not None and new["verdict"] != old["verdict"]]


class _Watched(NamedTuple):
    """Where a verdict now fails: rows of x and y with a limit on risk, or numbers of deaths with each one's limit."""

    ruled: Ruled
    where: Array
    limits: Array


class Appraiser:
    def __init__(self, base: Results) -> None:
        self._frame, self._judgement, self._base = base._inputs.site.frame, base._judgement, base
        self._watched = {aim: self._failing(VERDICTS.index(verdict)) for aim, verdict in AIMS.items()}

    def _failing(self, rank: int) -> list[_Watched]:
        judgement, risks, found = self._judgement, self._base._risks, list[_Watched]()
        failing = [
            r
            for r in (judgement.verdicts if judgement else ())
            if not r.row["proposed"] and VERDICTS.index(r.row["verdict"]) > rank
        ]
        if judgement is None or not failing:
            return found
        points, owner, _ = judgement.watched(None)
        risk = risks.surface.at(*points.T)
        for ruled in failing[-_MOST_SUBJECTS:]:
            deaths, frequency = risks.curves[PUBLIC].points()
            for line, _ in ruled.lines if ruled.row["id"] == WHOLE_SITE else ():
                above = np.flatnonzero(
                    (frequency > allowed(line, deaths)) & (VERDICTS.index(line.verdict_above) > rank)
                )
                some = deaths[above[:: len(above) // _MOST_WATCHED + 1]]
                found.append(_Watched(ruled, some, allowed(line, some)))
            if ruled.exposure and None in ruled.exposure.highest:
                levels = np.array([zone.threshold for zone in ruled.criteria.spec.zones if zone.effect is None])
                ranks = ranks_by_zone(ruled, dict.fromkeys(ruled.exposure.highest, 0 * levels) | {None: levels}, {})
                limit = levels[ranks > rank].min(initial=np.inf)
                own = np.flatnonzero((owner == ruled.position) & (risk > limit))
                own = own[telling_points(points[own], risk[own], 0 * own, _MOST_WATCHED)]
                found.append(_Watched(ruled, points[own], np.full(len(own), limit)))
        return found

    def __call__(self, results: Results | None) -> Appraisal:
        """None stands for a site with no incident left."""
        if results is None:
            before = self._judgement.verdicts if self._judgement else []
            cleared = {"verdict": ACCEPTABLE, "value": 0.0, "reason": "No incident is left."}
            nil = {aim: np.zeros(sum(len(each.limits) for each in own)) for aim, own in self._watched.items()}
            return Appraisal(0.0, 0.0, 0.0, 0.0, {}, {each.key: each.row | cleared for each in before}, nil, {})
        risks, equipment, by_loss = (
            results._risks,
            results._inputs.equipment,
            defaultdict[tuple[str, str], float](float),
        )
        deaths = risks.of_scenarios(EXPECTED) + risks.of_scenarios(EXPECTED, ON_SITE)
        for scenario, own in zip(risks.hazards.scenarios, deaths.tolist(), strict=True):
            generated = equipment and equipment.generated.get(scenario.incident.id)
            by_loss[scenario.at, generated.case if generated else scenario.incident.id] += own
        ruled = {each.key: each for each in (results._judgement.verdicts if results._judgement else ())}
        frame, individual = results._inputs.site.frame, results.summary["individual_risk"]

        def excess(watched: _Watched) -> Array:
            if watched.ruled.lines:
                return risks.curves[PUBLIC].or_more(watched.where) / watched.limits
            points = shapely.get_coordinates(
                frame.from_degrees(self._frame.unwrapped_degrees(shapely.points(watched.where)))
            )
            # A measure may move the fence, or the plot, away from these points.
            now = ruled.get(watched.ruled.key)
            return (
                np.minimum(risks.surface.at(*points.T), now.exposure.highest[None] if now and now.exposure else 0)
                / watched.limits
            )

        contours = np.array([*results._contours.values(), None], dtype=object)[:-1]
        return Appraisal(
            risks.curves[PUBLIC].expected_deaths,
            risks.curves[ON_SITE].expected_deaths,
            individual["max_in_populated_area"],
            individual["max"],
            dict(by_loss),
            {key: each.row for key, each in ruled.items()},
            {
                aim: np.concatenate([np.empty(0), *(excess(w) for w in own if len(w.limits))])
                for aim, own in self._watched.items()
            },
            dict(zip(results._contours, self._frame.from_degrees(frame.unwrapped_degrees(contours)), strict=True)),
        )


def open_aims(before: Appraisal) -> list[str]:
    """Those that the site does not meet today."""
    if before.verdict in (None, ACCEPTABLE):
        return []
    return [aim for aim in AIMS if aim == "acceptable" or before.verdict == UNACCEPTABLE]
