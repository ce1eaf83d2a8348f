"""The outcomes that matter most, as coarse tables from which a page works out what contributes most at any place."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from georisk.arrays import Array
from georisk.engine import polar
from georisk.engine.societal import FREQUENCY
from georisk.footprints import Footprint
from georisk.risk.surroundings import Listed
from georisk.risk.totals import Risks

# A scenario with a drifting cloud takes about as long as this many others, and there is time for so many of those.
_CLOUD_COST, _BUDGET = 3, 2400
# Footprints are tabulated at these parts of their reach, and between these angles off the wind's axis.
_RADII = np.append(np.geomspace(0.01, 0.25, 8), np.linspace(0.3, 0.999, 15))
_STEP = 1.5
_EDGES = np.array([0, 1, 2, 3, 5, 7, 10, 14, 20, 28, 40, 60, 80, 100, 120])
_WIND_CELLS = 72
_LISTED_AT_RECEPTORS = 5


@dataclass(frozen=True)
class Chosen:
    """The scenarios that matter most, as far as the page has room; an outcome comes with all its weather classes."""

    risks: Risks

    @cached_property
    def outcomes(self) -> list[tuple[str, str, str]]:
        """The source, incident and outcome of every outcome in the study."""
        scenarios = self.risks.hazards.scenarios
        return list(dict.fromkeys((s.at, s.incident.id, s.outcome.id) for s in scenarios))

    @cached_property
    def outcome_of(self) -> Array:
        number = {outcome: i for i, outcome in enumerate(self.outcomes)}
        return np.array([number[s.at, s.incident.id, s.outcome.id] for s in self.risks.hazards.scenarios])

    @cached_property
    def weights(self) -> Array:
        """Each outcome's share of the expected deaths, or of the harm where there are no people."""
        return np.bincount(self.outcome_of, self.risks.shares, len(self.outcomes))

    @cached_property
    def ranked(self) -> list[list[int]]:
        """The scenarios of each chosen outcome, the greatest first."""
        scenarios, members = self.risks.hazards.scenarios, defaultdict(list)
        for i, outcome in enumerate(self.outcome_of.tolist()):
            members[outcome].append(i)
        frequency, reach = self.risks.of_scenarios(FREQUENCY), self.risks.reaches
        # Frequent outcomes make the risk near the sources, and far-reaching ones the risk far away.
        others = [np.bincount(self.outcome_of, frequency * reach**power) for power in (0.5, 2)]
        score = np.max([self.weights, *(values / (values.sum() or 1) for values in others)], axis=0)
        kept: list[list[int]] = []
        spent = 0
        for outcome in np.argsort(-score, kind="stable").tolist():
            spent += sum(1 if scenarios[i].modelled.cloud is None else _CLOUD_COST for i in members[outcome])
            if spent > _BUDGET and kept:
                break
            kept.append(members[outcome])
        return kept

    @cached_property
    def cases(self) -> list[Listed]:
        """Those of a line are the cases at its middle."""
        hazards = self.risks.hazards
        by_source: dict[str, list[int]] = defaultdict(list)
        for members in self.ranked:
            by_source[hazards.scenarios[members[0]].at] += members
        return [
            listed
            for source, chosen in by_source.items()
            for listed in hazards.surroundings.cases(hazards.site.places[source], hazards.scenarios, chosen)
        ]


def contributions(chosen: Chosen) -> dict[str, Any]:
    """Footprints as coarse polar tables, and how often each is laid in each wind."""
    hazards = chosen.risks.hazards
    continuous = hazards.directions.individual == "continuous"
    footprints: dict[Footprint, int] = {}
    winds: dict[tuple[int, int, float], Array] = defaultdict(lambda: np.zeros(polar.ANGLES, np.float32))
    blasts, blast_winds, blast_radii = [], [], []
    outcome_of, is_whole = chosen.outcome_of.tolist(), len(chosen.ranked) == len(chosen.outcomes)
    for scenario, case, _ in chosen.cases:
        cells = hazards.frequencies[scenario] * case.frequency * polar.wind_cells(case, continuous)
        fixed = -1.0 if case.wind.bearing is None else float(case.wind.directions[0])
        for footprint, shares in case.terms:
            # The page folds left onto right, so what is lopsided is left among the rest.
            is_whole &= not footprint.is_lopsided
            if shares.unprotected and footprint.reach > 0 and not footprint.is_lopsided:
                key = outcome_of[scenario], footprints.setdefault(footprint, len(footprints)), fixed
                winds[key] += shares.unprotected * cells
        for blast in case.blasts:
            for radii, shares in blast.terms:
                if shares.unprotected and blast.cloud.reach > 0:
                    cloud = footprints.setdefault(blast.cloud, len(footprints))
                    blasts.append((outcome_of[scenario], cloud, blast.distance, blast.upwind))
                    blast_winds.append(shares.unprotected * cells)
                    blast_radii.append(radii)
    return {
        "is_whole": is_whole,
        "radii": _RADII.tolist(),
        "edges": (_EDGES * _STEP).tolist(),
        "reaches": [footprint.reach for footprint in footprints],
        "tables": _tables(list(footprints)),
        "terms": list(winds),
        "blasts": blasts,
        "blast_radii": _coarse(blast_radii).max(axis=2),
        "winds": _coarse([*winds.values(), *blast_winds]).sum(axis=2),
    }


def at_receptors(chosen: Chosen) -> tuple[Array, Array]:
    """For each receptor (rows): the numbers of the outcomes that add most to its risk, and what they add."""
    count = chosen.risks.receptor_count
    by_outcome: dict[int, Array] = defaultdict(lambda: np.zeros(count, np.float32))
    for scenario, risk in chosen.risks.receptors_by_scenario.items():
        by_outcome[int(chosen.outcome_of[scenario])] += risk
    risks = np.array(list(by_outcome.values())).reshape(len(by_outcome), count)
    top = np.argsort(-risks, axis=0, kind="stable")[:_LISTED_AT_RECEPTORS]
    return np.array(list(by_outcome), dtype=int)[top].T, np.take_along_axis(risks, top, axis=0).T


def _coarse(rows: list[Array]) -> Array:
    return np.array(rows, np.float32).reshape(len(rows), _WIND_CELLS, polar.ANGLES // _WIND_CELLS)


def _tables(footprints: list[Footprint]) -> Array:
    """For each footprint and span of angle, the mean lethality at each radius."""
    fine = np.zeros((len(footprints), len(_RADII), _EDGES[-1]), np.float32)
    for table, footprint in zip(fine, footprints, strict=True):
        found = footprint.tabulate(footprint.reach * _RADII, _STEP)
        table[:, : found.shape[1]] = found
    means = (_EDGES[:-1] <= np.arange(_EDGES[-1])[:, None]) & (np.arange(_EDGES[-1])[:, None] < _EDGES[1:])
    return (fine @ (means / np.diff(_EDGES)).astype(np.float32)).transpose(0, 2, 1)
