"""Effects without risk: distances to thresholds, and values at points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from georisk.findings import INPUT, UNDERSTATED, Findings, InputError, caution, some_of, suggestion
from georisk.footprints.tracing import Surface
from georisk.scenarios.consequence import Consequence
from georisk.scenarios.effect import Quantity
from georisk.scenarios.expansion import for_each_consequence
from georisk.scenarios.vulnerability.harm import NoHarmData
from georisk.scenarios.vulnerability.thresholds import usual_thresholds
from georisk.study.loading import Study

Row = dict[str, Any]
Point = tuple[float, ...]

DISTANCE_COLUMNS = ["incident", "outcome", "weather", "rate_kg_s", "threshold", "distance_m", "model"]
POINT_COLUMNS = ["incident", "outcome", "weather", "at", "quantity", "value"]
_LETHALITIES = (0.99, 0.5, 0.01)


@dataclass(frozen=True)
class Selection:
    """The id of the one incident, outcome or weather class to keep; None keeps all."""

    incident: str | None = None
    outcome: str | None = None
    weather: str | None = None

    def of(self, study: Study) -> Study:
        """The study with the rest taken out. One with faults is left whole, so that all of them are reported."""
        spec = study.spec
        if not study.is_whole or self == Selection():
            return study
        incidents = _kept("incident", self.incident, spec.incidents)
        outcomes = _kept("outcome", self.outcome, [outcome for incident in incidents for outcome in incident.outcomes])
        weather = spec.weather.model_copy(
            update={"classes": _kept("weather class", self.weather, spec.weather.classes)}
        )
        chosen = frozenset((i.id, outcome.id) for i in incidents for outcome in i.outcomes if outcome in outcomes)
        return replace(study, spec=spec.model_copy(update={"weather": weather}), chosen=chosen)


def _kept(kind: str, wanted: str | None, items: list[Any]) -> list[Any]:
    kept = [item for item in items if wanted in (None, item.id)]
    if wanted is not None and not kept:
        raise InputError(f"the study has no {kind} '{wanted}'. {suggestion(wanted, [item.id for item in items])}")
    return kept


class Thresholds:
    """The usual thresholds of each outcome, and the user's own where they fit it."""

    def __init__(self, own: Sequence[str]) -> None:
        self._own = [own] if isinstance(own, str) else own
        self._fitted: set[str] = set()
        self._reasons: dict[str, str] = {}

    def of(self, consequence: Consequence) -> dict[str, tuple[Surface, float]]:
        """By name, the surface that each applies to and its level there."""
        effect = consequence.effect
        if effect is None:
            return {}
        found = _lethalities(consequence)
        surface = effect.at_height(consequence.method.receptor_height)
        for name in usual_thresholds(effect, consequence.substance):
            found[name] = surface, consequence.level(name)
        for name in self._own:
            try:
                found[name] = surface, consequence.level(name)
                self._fitted.add(name)
            except InputError as error:
                # A threshold of heat does not apply to a toxic cloud; it is an error only if it applies to nothing.
                self._reasons[name] = str(error)
        return found

    def refuse_unfitted(self, findings: Findings) -> None:
        findings.raise_problems()
        for name in self._own:
            if name not in self._fitted:
                findings.refuse(f"threshold {name!r} fits no outcome: {self._reasons.get(name, 'none has an effect.')}")


def _lethalities(consequence: Consequence) -> dict[str, tuple[Surface, float]]:
    try:
        harm = consequence.harm
        return {
            f"{share * 100:g} % lethality": (harm.lethality, share)
            for share in ((1,) if harm.is_all_or_nothing else _LETHALITIES)
        }
    except NoHarmData as error:
        if not (consequence.substance and consequence.substance.burns):
            caution(UNDERSTATED("lethality-distances-left-out"), f"Distances to lethality are left out: {error}")
        return {}


def distance_rows(consequence: Consequence, thresholds: dict[str, tuple[Surface, float]]) -> list[Row]:
    """The farthest distance downwind to each threshold; None where it is not reached."""
    found = {name: consequence.distance_to(*threshold) for name, threshold in thresholds.items()}
    if consequence.outcome.zone is not None:
        zone, name = consequence.zone, f"zone ({consequence.outcome.zone.shape})"
        found[name] = None if zone is None else zone.reach if zone.is_lopsided else zone.geometry.bounds[2]
    release, effect = consequence.release, consequence.effect
    known = consequence.ids | {"rate_kg_s": release and release.outdoors.rate}
    return [
        known | {"threshold": name, "distance_m": d, "model": effect and effect.description}
        for name, d in found.items()
    ]


def threshold_distances(study: Study, thresholds: Thresholds, findings: Findings) -> list[Row]:
    groups = list(for_each_consequence(study, findings, lambda item: distance_rows(item, thresholds.of(item))))
    thresholds.refuse_unfitted(findings)
    return [row for group in groups for row in group]


def effects_at_points(study: Study, points: Sequence[Point], findings: Findings) -> list[Row]:
    """Each modelled outcome's effect at each point, in the order of the points."""
    for point in points:
        if len(point) != 3 or not all(map(math.isfinite, point)):
            raise InputError(f"{point} is no point. Give metres downwind, to the left and up, like 100,0,1.")
    drawn: dict[str, None] = {}

    def values(consequence: Consequence) -> list[Row]:
        effect = consequence.effect
        if effect is None:
            drawn[f"{consequence.incident.id}/{consequence.outcome.id}"] = None
            return []
        for x, y, _ in points:
            effect.check_distance(math.hypot(x, y))
        quantity = effect.quantity
        if quantity is Quantity.CONCENTRATION and any(z < 0 for *_, z in points):
            raise InputError("a point below the ground has no concentration. Give a height of 0 or more.")
        found = (effect.at(np.array(points).reshape(-1, 3)) * quantity.per_si).tolist()
        return [
            consequence.ids | {"at": list(point), "quantity": quantity.key, "value": value}
            for point, value in zip(points, found, strict=True)
        ]

    by_outcome = [rows for rows in for_each_consequence(study, findings, values) if rows]
    if drawn:
        findings.warn(
            INPUT("zone-without-effect"),
            f"These outcomes are zones with no effect model, so they have no value at a point: {some_of(drawn)}.",
        )
    return [row for same_point in zip(*by_outcome, strict=True) for row in same_point]
