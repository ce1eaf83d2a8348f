"""A site's scenarios gathered into terms that move as one, and the versions of the site that the engine is run on."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from georisk import cache
from georisk.arrays import Array
from georisk.findings import INPUT, Findings, InputError, cautions_to, some_of
from georisk.risk.hazards import Hazards
from georisk.rules import Rules
from georisk.scenarios.expansion import Basis
from georisk.scenarios.scenario import Modelling, Progress, Scenario, physics, states_of
from georisk.site.equipment import Equipment
from georisk.site.population import ON_SITE, PUBLIC
from georisk.study.loading import Study
from georisk.study.uncertainty import KINDS, UncertaintySpec
from georisk.uncertainty.draws import Draws, Spread, Unknowns
from georisk.uncertainty.effects import Varied, strengths_for, varied
from georisk.uncertainty.frequencies import Frequencies, Ways

_MOST_VALUES = 200_000_000


class Terms:
    """A term is the scenarios of one incident whose frequencies and footprints hang on the same inputs.

    Those of later events follow the first accidents'. The last term is what chains add beyond those events' own
    footprints: it follows the chains' frequency alone.

    Attributes
    ----------
    versions
        The hazards at each strength; then, if there is a ``spark``, with weak and with strong ignition sources.
    steps, slots, stated
        A term's values have a slot for each of ``steps``, which go one further each way than the versions do; and then
        two for the ignition sources. ``slots`` has each version's, and ``stated`` is the study's own.
    ceilings
        How often each term happens at all.
    of_scenario, frequencies, spreads
        Each scenario's term; each term's stated frequency, and the spreads of its footprints.
    """

    def __init__(
        self, study: Study, rules: Rules, equipment: Equipment | None, hazards: Hazards, audiences: Collection[str],
        later: tuple[Hazards, Array] | None, with_loads: bool, progress: Progress,
    ) -> None:  # fmt: skip
        assert study.spec.uncertainty is not None
        spec, self.unknowns = study.spec.uncertainty, Unknowns()
        self._often = Frequencies(spec, study.spec.incidents, equipment, self.unknowns)
        self.first_scenarios, scenarios = len(hazards.scenarios), list(hazards.scenarios)
        if later is not None:
            scenarios += later[0].scenarios
            hazards = replace(later[0], scenarios=scenarios)
        steps = strengths_for(spec, len(scenarios))
        found = _modelled_again(study, rules, scenarios, steps, with_loads, progress)
        numbers: dict[tuple[str, Ways, tuple[Spread, ...]], int] = {}
        own = []
        for i, (scenario, (_, again)) in enumerate(zip(scenarios, found, strict=True)):
            ways = self._often.ways(scenario.incident.id, scenario.outcome.id) if i < self.first_scenarios else ()
            spreads = again.spreads[scenario.modelled.leading] if again and again.spreads else ()
            own.append(numbers.setdefault((scenario.incident.id, ways, spreads), len(numbers)))
        self.of_scenario, self.count = np.array(own), len(numbers) + 1
        self.first = int(self.of_scenario[: self.first_scenarios].max()) + 1
        self.frequencies = np.append(hazards.frequencies[np.unique(own, return_index=True)[1]], 0.0)
        self.spreads = [*(tuple(map(self.unknowns.add, spreads)) for _, _, spreads in numbers), ()]
        self._outcomes = [(incident, ways) for incident, ways, _ in list(numbers)[: self.first]]
        self._starts = self._chain_shares(*later, scenarios) if later else np.zeros((1, self.first))
        self.steps = np.pad(steps, 1, "reflect", reflect_type="odd") if any(self.spreads) else np.zeros(1)
        self.ceilings = np.bincount(own, [_frequency(each) for each in scenarios], self.count)
        self.stated, self.spark = len(self.steps) // 2, self._spark(hazards, spec)
        self.versions = [_at_step(hazards, found, i) if step else hazards for i, step in enumerate(steps)]
        self.versions = self.versions if any(self.spreads) else [hazards]
        for way in (-1, 1) if self.spark else ():
            factor = self.spark.error_factor**way if self.spark else 1.0
            marked = [replace(each, key=f"{each.key} {factor}") for each in scenarios]
            self.versions.append(replace(hazards, scenarios=marked, surroundings=hazards.surroundings.igniting(factor)))
        self.width = len(self.steps) + 2 * bool(self.spark)
        self.slots = [
            slot for slot in range(self.width) if len(self.steps) == 1 or slot not in (0, len(self.steps) - 1)
        ]
        self.people = {
            audience: self.unknowns.add(Spread.usual("population", name, spec.population))
            for audience, name in ((PUBLIC, "number of the public"), (ON_SITE, "number of people on site"))
            if "population" in spec.vary and audience in audiences
        }
        if spec.samples * max(self.count, len(self.unknowns.listed)) > _MOST_VALUES:
            most = _MOST_VALUES // max(self.count, len(self.unknowns.listed))
            raise InputError(f"{spec.samples:,} samples of so large a study need too much memory. Ask for {most:,}.")

    def _chain_shares(self, events: Hazards, failures: Array, scenarios: Sequence[Scenario]) -> Array:
        """For each term of the chains (rows), the share of it that each first term starts."""
        by_event = np.zeros((self.first, len(events.sources)))
        np.add.at(by_event, self.of_scenario[: self.first_scenarios], failures)
        number = {source.id: i for i, source in enumerate(events.sources)}
        firsts = np.unique(self.of_scenario, return_index=True)[1][self.first :]
        # What is left over goes by the events that matter most, which are those that reach farthest.
        rest = by_event @ [source.reaches.max() ** 2 for source in events.sources]
        rows = np.vstack([by_event.T[[number[scenarios[i].at] for i in firsts]], rest])
        return rows / np.maximum(rows.sum(axis=1, keepdims=True), 1e-300)

    def _spark(self, hazards: Hazards, spec: UncertaintySpec) -> Spread | None:
        around = hazards.surroundings
        has_sources = set(around.methods) != {"free_field"} or around.on_site
        if (
            "ignition" in spec.vary
            and has_sources
            and any(True in s.winds or False in s.winds for s in hazards.scenarios)
        ):
            return self.unknowns.add(Spread.usual("ignition", "strength of ignition sources", spec.ignition))
        return None

    def weights(self, draws: Draws) -> Array:
        """Each term's (rows) frequency over that stated, in each sample."""
        first = self._often.weights(draws, self._outcomes)
        # Unlike a matrix product, this sums in one order on any number of cores.
        return np.vstack([first, np.einsum("lt,ts->ls", self._starts.astype(np.float32), first)])

    def warn(self, spec: UncertaintySpec, findings: Findings) -> None:
        """Of what the study asks for in vain."""
        listed = self.unknowns.listed
        unused = [kind for kind in spec.vary if "vary" in spec.model_fields_set and all(s.kind != kind for s in listed)]
        if unused:
            message = f"Nothing in this study is uncertain in its {some_of(unused)}, so the bands leave that out."
            findings.warn(INPUT("nothing-to-vary", ()), message)
        keys = {"incidents": "frequencies"} | {kind: kind for kind in KINDS}
        if idle := [key for key, kind in keys.items() if key in spec.model_fields_set and kind not in spec.vary]:
            message = f"Under uncertainty, what is given for {some_of(idle)} changes nothing, as vary leaves it out."
            findings.warn(INPUT("spread-not-varied", ()), message)


def _modelled_again(
    study: Study, rules: Rules, scenarios: Sequence[Scenario], steps: Array, with_loads: bool, progress: Progress
) -> list[tuple[str, Varied | None]]:
    """For each scenario, with a key."""
    spec = study.spec.uncertainty
    if spec is None or not (kinds := sorted({"consequences", "harm"} & set(spec.vary))):
        return [("", None)] * len(scenarios)
    basis = Basis.of(study, rules, Findings())
    distinct, state_of = states_of(basis.classes)
    states = dict(zip((each.id for each in basis.classes), state_of, strict=True))
    incidents = list({each.incident.id: each.incident for each in scenarios}.values())
    key = cache.key_of("varied", kinds, spec.consequences, spec.harm, steps, with_loads)
    again = partial(varied, spec=spec, steps=steps, with_loads=with_loads)
    work = Modelling(again, key, "Varying the effects", len(steps) / 2)
    # The models' warnings are those of the study as it is stated.
    with cautions_to(lambda message: None):
        keys, expansions = physics(incidents, replace(basis, classes=distinct), work, progress)
    found: dict[tuple[str, str], tuple[str, Any]] = {}
    for incident, own, expanded in zip(incidents, keys, expansions, strict=True):
        for _, problem in expanded.problems:
            raise InputError(
                f"{incident.id} cannot be modelled over the range of its uncertainty: {problem} "
                "Or leave consequences and harm out of vary."
            )
        found |= {(incident.id, incident.outcomes[j].id): (own, results) for j, results in expanded.results.items()}
    return [
        (own, results[states[each.weather.id]])
        for each in scenarios
        for own, results in [found[each.incident.id, each.outcome.id]]
    ]


def _frequency(scenario: Scenario) -> float:
    shares = (wind.density.integral(0.0, 360.0) for wind in scenario.winds.values())
    return scenario.frequency * scenario.weather.probability * float(sum(shares))


def _at_step(hazards: Hazards, found: list[tuple[str, Varied | None]], step: int) -> Hazards:
    scenarios = []
    for scenario, (key, again) in zip(hazards.scenarios, found, strict=True):
        # A jet steers its cloud as it does in the study, so the winds stay as they are.
        modelled = (again and again.steps[step]) or scenario.modelled
        scenarios.append(replace(scenario, modelled=modelled, key=f"{scenario.key} {key} {step}"))
    return replace(hazards, scenarios=scenarios)
