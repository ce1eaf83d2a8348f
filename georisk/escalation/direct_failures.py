"""What each source's own accidents do to every item, and the starts of chains among them."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.assessment.preparation import Prepared
from georisk.engine.cases import Case, Place
from georisk.escalation.accidents import Accident, Origin
from georisk.escalation.failure import CAUSES, Exposed, Failing
from georisk.escalation.loads import WINDS, Blow

# Chains are followed from about this many starts, each an accident in one wind.
_STARTS = 12_000
_GOLDEN = (math.sqrt(5) - 1) / 2

Outcome = tuple[str, str, str]


@dataclass
class Direct:
    """One outcome's yearly ``frequency``, that with which it ``starts`` a chain, and its effect on every item.

    ``causes`` has a row of frequencies of failure for each of ``CAUSES``.
    """

    causes: Array
    heat: Array
    overpressure: Array
    frequency: float = 0.0
    starts: float = 0.0


class Starts(NamedTuple):
    """Winds in which one case fails something: each with a frequency, and a row of chances that each item fails.

    So that it is light to send, ``case`` has no terms: they are the scenario's, or those of its ``stage``.
    """

    position: int
    case: Case
    stage: int | None
    place: Place
    stretch: int | None
    wind: Array
    frequency: Array
    chances: Array


Found = tuple[dict[Outcome, Direct], dict[str, Array], list[Starts], dict[int, Array]]


@dataclass
class Pairs:
    """``outcomes`` goes by source, incident and outcome.

    ``failures`` holds each item's direct frequency in each wind, by weather class. ``sampled`` holds how often chains
    start in each wind, for each scenario whose ``starts`` are only a sample.
    """

    prepared: Prepared
    outcomes: dict[Outcome, Direct] = field(default_factory=dict)
    failures: dict[str, Array] = field(default_factory=dict)
    starts: list[Starts] = field(default_factory=list)
    sampled: dict[int, Array] = field(default_factory=dict)

    def __post_init__(self) -> None:
        scenarios, items = self.prepared.scenarios, self.prepared.targets.items
        self.rows = {target.id: i for i, target in enumerate(items)}
        self.failures = {s.weather.id: np.zeros((len(items), WINDS)) for s in scenarios}
        self._density = _STARTS / (sum(math.sqrt(s.frequency * s.weather.probability) for s in scenarios) or 1.0)

    @property
    def found(self) -> Found:
        return self.outcomes, self.failures, self.starts, self.sampled

    def merge(self, found: Found) -> None:
        """Of other sources."""
        self.outcomes |= found[0]
        for weather, failures in found[1].items():
            self.failures[weather] += failures
        self.starts += found[2]
        self.sampled |= found[3]

    def exposed(self, place: Place, chosen: Array, shifts: Array | None = None, every: int = 1) -> Exposed:
        targets, row = self.prepared.targets, self.rows.get(place.id)
        assert targets.plant is not None
        return Exposed(targets.plant, place, None if row is None else targets.items[row].volume, chosen, shifts, every)

    def others(self, source: str) -> Array:
        return np.array([i for name, i in self.rows.items() if name != source], dtype=int)

    def add(self, source: str, origins: list[Origin]) -> None:
        if not len(others := self.others(source)):
            return
        for origin in origins:
            exposed, by_scenario = self.exposed(origin.place, others), defaultdict(list)
            known: dict[Blow, tuple[Failing, Array, Array]] = {}
            for accident in origin.accidents:
                if accident.blow not in known:
                    found = exposed.failing(accident.blow)
                    known[accident.blow] = found, _by_cause(found), 1 - (1 - found.chance).prod(axis=0)
                found, causes, any_fails = known[accident.blow]
                starts = accident.weights * any_fails
                self._tally(accident, others, found, causes, float(starts.sum()))
                if starts.any():
                    by_scenario[accident.position].append((accident, found.chance, starts))
            for position, group in by_scenario.items():
                self._choose(position, origin, others, group, len(origins))

    def _tally(self, accident: Accident, others: Array, found: Failing, causes: Array, starts: float) -> None:
        scenario, weights, count = accident.scenario, accident.weights, len(self.rows)
        if (key := (scenario.at, scenario.incident.id, scenario.outcome.id)) not in self.outcomes:
            self.outcomes[key] = Direct(np.zeros((len(CAUSES), count)), np.zeros(count), np.zeros(count))
        direct, whole = self.outcomes[key], float(weights.sum())
        direct.frequency += whole
        for greatest, load in ((direct.heat, found.heat), (direct.overpressure, found.overpressure)):
            felt = load[:, 0] if load.shape[1] == 1 else load[:, weights > 0].max(axis=1)
            greatest[others] = np.maximum(greatest[others], felt)
        if starts:
            direct.starts += starts
            direct.causes[:, others] += causes[..., 0] * whole if causes.shape[2] == 1 else causes @ weights
            self.failures[scenario.weather.id][others] += found.chance * weights

    def _choose(
        self, position: int, origin: Origin, others: Array, group: list[tuple[Accident, Array, Array]], origins: int
    ) -> None:
        """All of a scenario's starts if they are few, or else an even sample that favours rare scenarios."""
        often, scenario = np.array([starts for _, _, starts in group]), group[0][0].scenario
        whole = scenario.frequency * scenario.weather.probability / origins
        due = math.ceil(self._density * (whole * often.sum()) ** 0.25 / math.sqrt(origins))
        if np.count_nonzero(often) > due or position in self.sampled:
            self.sampled[position] = self.sampled.get(position, 0) + often.sum(axis=0)
            running, lot = np.cumsum(often), (position + 1 + 1009 * len(self.starts)) * _GOLDEN % 1
            drawn = running.searchsorted((np.arange(due) + lot) / due * running[-1])
            often = np.bincount(drawn, minlength=often.size).reshape(often.shape) * (running[-1] / due)
        for (accident, chance, _), frequencies in zip(group, often, strict=True):
            if len(winds := np.flatnonzero(frequencies)):
                chances = np.zeros((len(winds), len(self.rows)), np.float32)
                chances[:, others] = chance[:, winds % chance.shape[1]].T
                case, stages = replace(accident.case, terms=(), chance=None), scenario.modelled.stages or ()
                stage = stages.index(accident.case.terms) if accident.case.terms in stages else None
                where = (origin.place, origin.stretch)
                self.starts.append(Starts(position, case, stage, *where, winds, frequencies[winds], chances))


def _by_cause(found: Failing) -> Array:
    """The chance of failure, shared among its causes in proportion to their own."""
    scale = found.chance / np.maximum(found.causes[0] + found.causes[1] + found.causes[2], 1e-300)
    return np.array([cause * scale for cause in found.causes])
