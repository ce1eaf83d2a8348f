"""Single accidents: each outcome's zone in each weather class, and its deaths as the wind turns."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.assessment.leading_outcomes import Chosen
from georisk.engine import polar
from georisk.engine.cases import Case
from georisk.engine.contours import polygons_of
from georisk.engine.overlay import Overlay
from georisk.engine.people import People
from georisk.engine.societal import EXPECTED, FREQUENCY
from georisk.footprints import Field, Footprint, Term, Zone
from georisk.risk.contributions import TALLIED, scale_for
from georisk.scenarios.scenario import Scenario
from georisk.weather.conditions import PERIODS, Period
from georisk.weather.steps import Steps

_MOST_SCENARIOS = 1000
_FAINTEST, _CORE = 0.01, 0.5
# About the milliseconds that laying footprints over people takes: for a source, for each place within its reach,
# for a case and for a blast; and how many there are to spend.
_SOURCE, _PLACE, _CASE, _BLAST, _BUDGET = 3.0, 0.02, 0.13, 0.1, 450.0
# The page turns the wind by whole degrees.
_BY_DEGREE = slice(None, None, round(1 / polar.STEP))


class _Store:
    """Shapes and curves by their numbers, each kept once."""

    def __init__(self) -> None:
        self.shapes: list[shapely.Geometry] = []
        self.curves: dict[bytes, int] = {}
        self._zones: dict[tuple[Footprint, ...], dict[str, Any]] = {}

    def zone(self, terms: tuple[Term, ...]) -> dict[str, Any]:
        """The outline, as in ``effect_zones``, and after it the ground on which half or more die."""
        footprints = tuple(footprint for footprint, shares in terms if shares.unprotected)
        if footprints not in self._zones:
            levels = [f.lethality_inside if isinstance(f, Zone) else max(_FAINTEST, f.cutoff) for f in footprints]
            level = min(levels, default=0.0)
            # Of two fields, neither alone gives the lethality of both.
            has_core = level < _CORE and sum(isinstance(f, Field) for f in footprints) == 1
            core = _joined(footprints, [_CORE] * len(levels)) if has_core else None
            self._zones[footprints] = {"shape": len(self.shapes), "level": level}
            self.shapes += [_joined(footprints, levels), core]
        return dict(self._zones[footprints])

    def curve(self, by_degree: Array) -> int:
        return self.curves.setdefault(by_degree.astype(np.float32).tobytes(), len(self.curves))


def _joined(footprints: Sequence[Footprint], levels: Sequence[float]) -> shapely.Geometry:
    shapes = [footprint.outline(level) for footprint, level in zip(footprints, levels, strict=True)]
    if len(shapes) == 1:
        return shapes[0]
    if all(footprint.is_round for footprint in footprints):
        return max(shapes, key=shapely.area, default=None)
    return shapely.union_all([shape if shape.is_valid else polygons_of(shape) for shape in shapes])


def accidents(chosen: Chosen, audiences: dict[str, People]) -> dict[str, Any]:
    """The outcomes to choose from, the gravest first, with the shapes and the curves by degree that they number."""
    hazards, store = chosen.risks.hazards, _Store()
    ranked = sorted(chosen.ranked, key=lambda members: -chosen.weights[chosen.outcome_of[members[0]]])
    ranked = ranked[
        : max(int(np.cumsum([len(members) for members in ranked]).searchsorted(_MOST_SCENARIOS, "right")), 1)
    ]
    cases: dict[int, list[Case]] = defaultdict(list)
    for listed in chosen.cases:
        if listed.is_societal:
            cases[listed.scenario].append(listed.case)
    overlays, laid = _overlays(chosen, audiences, ranked, cases)
    frequency, deaths = chosen.risks.of_scenarios(FREQUENCY), chosen.risks.of_scenarios(EXPECTED)
    classes = {s.weather.id: s.weather for s in hazards.scenarios}
    number, outcomes = {name: i for i, name in enumerate(classes)}, []
    for members in ranked:
        in_weather = []
        for i in members:
            scenario = hazards.scenarios[i]
            entry = {"weather": number[scenario.weather.id], "frequency": frequency[i]}
            if i in laid:
                entry["forms"] = _forms(scenario, cases[i], overlays[scenario.at], store)
            else:
                entry |= {"forms": [store.zone(scenario.modelled.terms)], "by_sector": _by_sector(chosen, i)}
            in_weather.append(entry)
        gravest = int(np.argmax(deaths[members] if np.nansum(deaths[members]) else frequency[members]))
        first, outcome = hazards.scenarios[members[gravest]], int(chosen.outcome_of[members[0]])
        outcomes.append(
            {
                "outcome": outcome,
                "turns": any(_turns(hazards.scenarios[i]) for i in members),
                "bearing": first.modelled.bearing,
                "drifts": first.modelled.stages is not None,
                "in_congestion": bool(first.modelled.explosion and not first.modelled.explosion.strength),
                "gravest": gravest,
                "in_weather": in_weather,
            }
        )
    return {
        "outcomes": outcomes,
        "has_people": bool(audiences),
        "weather": [{"id": name, "rose": list(each.rose.probabilities)} for name, each in classes.items()],
        "shapes": np.array(store.shapes, dtype=object),
        "curves": np.frombuffer(b"".join(store.curves), np.float32),
        "core": _CORE,
    }


def _turns(scenario: Scenario) -> bool:
    found = scenario.modelled
    return found.bearing is None and (found.stages is not None or not all(f.is_round for f, _ in found.terms))


def _overlays(
    chosen: Chosen, audiences: dict[str, People], ranked: list[list[int]], cases: dict[int, list[Case]]
) -> tuple[dict[str, dict[str, Overlay]], set[int]]:
    """For each source and audience; and the scenarios whose deaths there is time to work out in every wind."""
    hazards = chosen.risks.hazards
    near: dict[str, dict[str, Array]] = {}
    by_source: dict[str, list[Case]] = defaultdict(list)
    laid: set[int] = set()
    spent = 0.0
    for members in ranked:
        source, own = hazards.scenarios[members[0]].at, [case for i in members for case in cases[i]]
        if source not in near:
            if spent > _BUDGET / 3 and len(hazards.scenarios) > _MOST_SCENARIOS:
                continue
            place, reach = hazards.site.places[source], hazards.reach_of[source]
            near[source] = {name: people.near(place, reach) for name, people in audiences.items()}
            spent += sum(_SOURCE + _PLACE * len(found) for found in near[source].values())
        spent += len(audiences) * sum(_CASE + _BLAST * len(case.blasts) for case in own)
        if spent > _BUDGET and laid:
            break
        by_source[source] += own
        laid.update(members)
    overlays: dict[str, dict[str, Overlay]] = {}
    for source, own in by_source.items():
        place, scale = hazards.site.places[source], scale_for(own)
        overlays[source] = {
            name: Overlay(place, audiences[name], found, own, scale)
            for name, found in near[source].items()
            if len(found)
        }
    return overlays, laid


def _forms(
    scenario: Scenario, cases: Sequence[Case], overlays: dict[str, Overlay], store: _Store
) -> list[dict[str, Any]]:
    """The ways in which it can turn out: one, or for a drifting cloud one for each time at which it may be lit."""
    found = scenario.modelled
    stages = {tuple(footprint for footprint, _ in terms): k for k, terms in enumerate(found.stages or ())}
    alike: dict[int | None, list[Case]] = defaultdict(list)
    for case in cases:
        alike[stages.get(tuple(footprint for footprint, _ in case.terms))].append(case)
    forms = []
    for stage, group in sorted(alike.items(), key=lambda item: item[0] or 0):
        case = group[0]
        form = store.zone(found.terms if stage is None or not found.stages else found.stages[stage])
        if stage is not None and found.cloud is not None:
            form |= {"time": found.cloud.stages[stage].time, "area": found.cloud.stages[stage].zone.area}
        often = sum(each.frequency * _share_by_degree(each) for each in group)
        if not np.all(often):
            form["possible"] = store.curve(np.asarray(often) > 0)
        form["blasts"] = [
            [blast.distance, blast.upwind, store.curve(radii[_BY_DEGREE]), shares.unprotected > 0]
            for blast in case.blasts
            for radii, shares in blast.terms
        ]
        periods = PERIODS if scenario.weather.period is None else (scenario.weather.period,)
        form["deaths"] = {
            name: [store.curve(_deaths(overlay, case, period)) for period in periods]
            for name, overlay in overlays.items()
        }
        forms.append(form)
    return forms


def _share_by_degree(case: Case) -> Array:
    share = _outcome_share(case.wind.share)
    return share if case.chance is None else share * case.chance[_BY_DEGREE]


@lru_cache(maxsize=256)
def _outcome_share(share: Steps) -> Array:
    degrees = polar.NODES[_BY_DEGREE]
    return np.maximum(share.at(degrees - 1e-6), share.at(degrees + 1e-6))


def _deaths(overlay: Overlay, case: Case, period: Period) -> Array:
    if case.wind.bearing is None:
        return overlay.deaths(case, period)[_BY_DEGREE]
    return np.repeat(overlay.deaths(case, period, case.wind.directions[:1]), 360)


def _by_sector(chosen: Chosen, scenario: int) -> dict[str, list[float | None]]:
    """The engine's mean deaths in each sector of the rose; None where the outcome does not occur."""
    sectors = len(chosen.risks.hazards.scenarios[scenario].weather.rose.probabilities)
    totals = chosen.risks.tallies[:, :, scenario, :, :sectors].sum(axis=1).tolist()
    return {
        name: [
            float(f"{dead / often:.3g}") if often else None
            for dead, often in zip(total[EXPECTED], totals[0][FREQUENCY], strict=True)
        ]
        for name, total in zip(TALLIED, totals, strict=True)
        if any(total[FREQUENCY])
    }
