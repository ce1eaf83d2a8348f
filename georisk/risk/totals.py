"""The last step: every contribution times its incident's frequency."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from georisk import cache
from georisk.arrays import Array
from georisk.engine.people import People
from georisk.engine.societal import EXPECTED, FREQUENCY, WORST, FnCurve, Steps
from georisk.footprints import Footprint
from georisk.risk import contributions
from georisk.risk.contributions import TALLIED, WHEN, AtPoints
from georisk.risk.hazards import Hazards, Source, Stage
from georisk.risk.surface import Surface
from georisk.scenarios.scenario import Progress
from georisk.site.population import PUBLIC

EXPECTED_DEATHS, ON_SITE_DEATHS = "expected_fatalities_per_year", "on_site_fatalities_per_year"


@dataclass(frozen=True, eq=False)
class Risks:
    """Scenarios go by their position.

    Attributes
    ----------
    at_receptors
        Parts that add up to the risk at the ``receptor_count`` receptors.
    tallies
        As in ``contributions.Deaths``.
    curves
        For each audience.
    stretches
        The public's curve for each stretch of each line that reaches anybody.
    reaches
        How far each scenario kills, with its blasts.
    """

    hazards: Hazards
    surface: Surface
    receptor_count: int
    at_receptors: list[AtPoints]
    tallies: Array
    curves: dict[str, FnCurve]
    stretches: dict[tuple[str, int], FnCurve]
    reaches: Array

    @cached_property
    def receptors(self) -> Array:
        risk = np.zeros(self.receptor_count)
        for part in self.at_receptors:
            risk[part.points] += part.risk.sum(axis=0)
        return risk

    @cached_property
    def receptors_by_scenario(self) -> dict[int, Array]:
        return by_scenario(self.at_receptors, self.receptor_count)

    def of_scenarios(self, row: int, audience: str = PUBLIC) -> Array:
        """Each one's ``FREQUENCY``, ``EXPECTED`` deaths or ``WORST`` deaths."""
        return (np.max if row == WORST else np.sum)(self.tallies[TALLIED.index(audience), :, :, row], axis=(0, 2))

    @cached_property
    def shares(self) -> Array:
        """Each scenario's share of the public's deaths; where there are none, of frequency times lethal ground."""
        if not (weights := self.of_scenarios(EXPECTED)).any():
            weights = self.of_scenarios(FREQUENCY)
            for source in self.hazards.sources:
                weights[source.positions] *= cache.once(f"areas {source.key}", lambda s=source: _lethal_areas(s))  # type: ignore[misc]
        return weights / (weights.sum() or 1.0)


def calculate(
    hazards: Hazards, audiences: dict[str, People], receptors: Array, progress: Progress, also: Sequence[Stage] = ()
) -> Risks:
    """``receptors`` has rows of x and y. Stages that are ``also`` needed share the work on each task's cases."""
    stages = contributions.on_ground(hazards), contributions.at_points(hazards, receptors)
    ground, at_receptors, deaths, *_ = hazards.worked_out(
        [*stages, contributions.deaths_among(hazards, audiences), *also], progress
    )
    sectors, count = max(found.tallies.shape[-1] for _, found in deaths), len(hazards.scenarios)
    tallies, reaches = np.zeros((len(TALLIED), len(WHEN), count, 3, sectors)), np.zeros(count)
    parts: dict[str | tuple[str, int], list[tuple[Steps, float]]] = defaultdict(list)
    for task, (_, found) in zip(hazards.tasks, deaths, strict=True):
        own, weights, width = task.source.positions, task.source.frequencies.tolist(), found.tallies.shape[-1]
        tallies[:, :, own, :WORST, :width] += found.tallies[..., :WORST, :]
        worst = tallies[..., WORST, :width]
        worst[:, :, own] = np.maximum(worst[:, :, own], found.tallies[..., WORST, :])
        reaches[own] = np.maximum(reaches[own], found.reaches)
        for (name, incident), steps in found.curves.items():
            parts[name if isinstance(name, str) else PUBLIC].append((steps, weights[incident]))
            if not isinstance(name, str):
                parts[task.source.id, name].append((steps, weights[incident]))
    frequencies = hazards.frequencies[:, None]
    tallies *= np.stack([frequencies, frequencies, frequencies > 0], axis=1)
    return Risks(
        hazards,
        Surface.of(hazards, ground),
        len(receptors),
        weighted(hazards, [found for _, found in at_receptors]),
        tallies,
        {name: FnCurve.of(parts[name]) for name in (*TALLIED, *audiences)},
        {name: FnCurve.of(steps) for name, steps in parts.items() if isinstance(name, tuple)},
        np.maximum(reaches, [scenario.reach for scenario in hazards.scenarios]),
    )


def surface_of(hazards: Hazards) -> Surface:
    """Individual risk alone, as for other footprints than those of death."""
    return Surface.of(hazards, hazards.worked_out([contributions.on_ground(hazards)])[0])


def weighted(hazards: Hazards, by_task: list[AtPoints | None]) -> list[AtPoints]:
    parts = [
        (task.source.positions[each.scenarios], each) for task, each in zip(hazards.tasks, by_task, strict=True) if each
    ]
    return [AtPoints(rows, each.points, each.risk * hazards.frequencies[rows, None]) for rows, each in parts]


def by_scenario(parts: list[AtPoints], count: int) -> dict[int, Array]:
    """The risk at each of so many points, for the scenarios that give any."""
    found: dict[int, Array] = defaultdict(lambda: np.zeros(count))
    for part in parts:
        for scenario, risk in zip(part.scenarios.tolist(), part.risk, strict=True):
            if risk.any():
                found[scenario][part.points] += risk
    return dict(sorted(found.items()))


def _lethal_areas(source: Source) -> Array:
    """The ground on which each scenario kills the unprotected, weighted by lethality; a lit cloud at its largest."""

    def area(footprint: Footprint) -> float:
        edges = np.linspace(0, footprint.reach, 101)
        table = footprint.tabulate((edges[1:] + edges[:-1]) / 2, 1.0)
        return float(np.radians(table.sum(axis=1)) @ np.diff(edges**2))

    terms = (scenario.modelled.terms for scenario in source.scenarios)
    return np.array([sum(s.unprotected * area(f) for f, s in each if s.unprotected and f.reach) for each in terms])
