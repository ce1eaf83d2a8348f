"""The cases that the map embeds, from which the page works out what contributes most at any place."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.assessment.results import Results
from georisk.engine import polar
from georisk.export.webmap.packing import halved, packed, packed_shapes
from georisk.footprints import Footprint
from georisk.risk.surroundings import Listed

# A scenario with a drifting cloud takes about as long as this many others, and there is time for so many of those.
_CLOUD_COST, _BUDGET = 3, 2400
# Footprints are tabulated at these parts of their reach, and between these angles off the wind's axis.
_RADII = np.append(np.geomspace(0.01, 0.25, 8), np.linspace(0.3, 0.999, 15))
_STEP = 1.5
_EDGES = np.array([0, 1, 2, 3, 5, 7, 10, 14, 20, 28, 40, 60, 80, 100, 120])
_WIND_CELLS = 72
_STEPS_A_DECADE = 40
_LISTED_AT_RECEPTORS = 5


@dataclass(frozen=True)
class Chosen:
    """The scenarios that matter most, as far as the page has room; an outcome comes with all its weather classes."""

    results: Results

    @cached_property
    def outcomes(self) -> list[tuple[str, str, str]]:
        """The source, incident and outcome of every outcome in the study."""
        scenarios = self.results._prepared.scenarios
        return list(dict.fromkeys((s.at, s.incident.id, s.outcome.id) for s in scenarios))

    @cached_property
    def outcome_of(self) -> Array:
        number = {outcome: i for i, outcome in enumerate(self.outcomes)}
        return np.array([number[s.at, s.incident.id, s.outcome.id] for s in self.results._prepared.scenarios])

    @cached_property
    def sources(self) -> list[str]:
        return list(self.results._prepared.site.places)

    @cached_property
    def weights(self) -> Array:
        """Each outcome's share of the expected deaths, or of the harm where there are no people."""
        shares = self.results.outcomes["share_of_risk"].to_numpy()[: len(self.outcome_of)]
        return np.bincount(self.outcome_of, shares, len(self.outcomes))

    @cached_property
    def ranked(self) -> list[list[int]]:
        """The scenarios of each chosen outcome, the greatest first."""
        scenarios, members = self.results._prepared.scenarios, defaultdict(list)
        for i, outcome in enumerate(self.outcome_of.tolist()):
            members[outcome].append(i)
        table = self.results.outcomes.iloc[: len(scenarios)]
        frequency, reach = table["frequency"].to_numpy(), table["reach_m"].to_numpy()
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
        prepared = self.results._prepared
        by_source: dict[str, list[int]] = defaultdict(list)
        for members in self.ranked:
            by_source[prepared.scenarios[members[0]].at] += members
        return [
            listed
            for source, chosen in by_source.items()
            for listed in prepared.surroundings.cases(prepared.site.places[source], prepared.scenarios, chosen)
        ]


def names_and_places(chosen: Chosen) -> dict[str, Any]:
    site = chosen.results._prepared.site
    number = {source: i for i, source in enumerate(chosen.sources)}
    lines = [site.lines.get(source) for source in chosen.sources]
    return {
        "sources": [{"id": p.id, "x": p.x, "y": p.y, "north": p.north} for p in site.places.values()],
        "lines": packed_shapes(shapely.simplify(np.array(lines, dtype=object), 0.2)),
        "outcomes": [[number[source], incident, outcome] for source, incident, outcome in chosen.outcomes],
    }


def contributions(chosen: Chosen) -> dict[str, Any]:
    """Footprints as coarse polar tables, and how often each is laid in each wind."""
    prepared = chosen.results._prepared
    continuous = prepared.study.spec.method.directions.individual == "continuous"
    footprints: dict[Footprint, int] = {}
    winds: dict[tuple[int, int, float], Array] = defaultdict(lambda: np.zeros(polar.ANGLES, np.float32))
    blasts, blast_winds, blast_radii = [], [], []
    outcome_of = chosen.outcome_of.tolist()
    for scenario, case, _ in chosen.cases:
        cells = case.frequency * polar.wind_cells(case, continuous)
        fixed = -1.0 if case.wind.bearing is None else float(case.wind.directions[0])
        for footprint, shares in case.terms:
            if shares.unprotected and footprint.reach > 0:
                key = outcome_of[scenario], footprints.setdefault(footprint, len(footprints)), fixed
                winds[key] += shares.unprotected * cells
        for blast in case.blasts:
            for radii, shares in blast.terms:
                if shares.unprotected and blast.cloud.reach > 0:
                    cloud = footprints.setdefault(blast.cloud, len(footprints))
                    blasts.append((outcome_of[scenario], cloud, blast.distance, blast.upwind))
                    blast_winds.append(shares.unprotected * cells)
                    blast_radii.append(radii)
    by_wind = _coarse([*winds.values(), *blast_winds]).sum(axis=2)
    most = by_wind.max(axis=1, initial=1e-30)
    return {
        "is_whole": len(chosen.ranked) == len(chosen.outcomes) and not has_later_accidents(chosen.results),
        "radii": _RADII.tolist(),
        "edges": (_EDGES * _STEP).tolist(),
        "steps_a_decade": _STEPS_A_DECADE,
        "reaches": packed([footprint.reach for footprint in footprints], "float32"),
        "tables": packed(_tables(list(footprints)), "uint8", 1),
        "terms": packed(list(winds), "float32"),
        "blasts": packed(blasts, "float32"),
        "blast_radii": packed(halved(_coarse(blast_radii).max(axis=2)), "uint16", 1),
        "winds": packed(_logarithms(by_wind / most[:, None]), "uint8", 1),
        "wind_scales": packed(most, "float32"),
        "wind_cells": _WIND_CELLS,
    }


def at_receptors(chosen: Chosen) -> dict[str, Any]:
    """The engine's own figures: each receptor's risk, and the outcomes that add most to it."""
    results = chosen.results
    receptors, parts = results._layers["receptors"], results._risks.sums.at_receptors
    count, outcome_of = len(receptors.shapes), chosen.outcome_of
    by_outcome: dict[int, Array] = defaultdict(lambda: np.zeros(count, np.float32))
    for scenario, risk in parts.items():
        if scenario < len(outcome_of):
            by_outcome[int(outcome_of[scenario])] += risk
    risks = np.array(list(by_outcome.values())).reshape(len(by_outcome), count)
    top = np.argsort(-risks, axis=0, kind="stable")[:_LISTED_AT_RECEPTORS]
    return {
        "ids": [str(name) for name in receptors.table["id"]],
        "points": packed(shapely.get_coordinates(receptors.shapes), "float64"),
        "risks": packed(receptors.table["individual_risk"], "float64"),
        "outcomes": packed(np.array(list(by_outcome), dtype=int)[top].T, "int32"),
        "parts": packed(np.take_along_axis(risks, top, axis=0).T, "float32"),
    }


def has_later_accidents(results: Results) -> bool:
    return bool((results.summary.get("escalation") or {}).get("in_risk"))


def _coarse(rows: list[Array]) -> Array:
    return np.array(rows, np.float32).reshape(len(rows), _WIND_CELLS, polar.ANGLES // _WIND_CELLS)


def _tables(footprints: list[Footprint]) -> Array:
    """For each footprint and span of angle, the mean lethality at each radius."""
    fine = np.zeros((len(footprints), len(_RADII), _EDGES[-1]), np.float32)
    for table, footprint in zip(fine, footprints, strict=True):
        found = footprint.tabulate(footprint.reach * _RADII, _STEP)
        table[:, : found.shape[1]] = found
    means = (_EDGES[:-1] <= np.arange(_EDGES[-1])[:, None]) & (np.arange(_EDGES[-1])[:, None] < _EDGES[1:])
    return _logarithms(fine @ (means / np.diff(_EDGES)).astype(np.float32)).transpose(0, 2, 1)


def _logarithms(shares: Array) -> Array:
    """255 stands for 1 and 0 for none."""
    return np.clip(np.round(255 + _STEPS_A_DECADE * np.log10(np.maximum(shares, 1e-30))), 0, 255).astype(np.uint8)
