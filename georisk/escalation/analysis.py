"""Loads on equipment and buildings, and the accidents that they set off."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from georisk import cache
from georisk.arrays import Array
from georisk.engine.people import People
from georisk.engine.societal import FREQUENCY
from georisk.escalation.chain_risk import ChainRisk
from georisk.escalation.chains import Chains, chains_of, later_origins
from georisk.escalation.direct_failures import Direct, direct_failures, forceful_cases
from georisk.escalation.exceedance_curves import Kind
from georisk.escalation.load_contours import contour_levels
from georisk.escalation.occupants import STAGES
from georisk.escalation.source_loads import Loading
from georisk.escalation.tables import Matrix
from georisk.escalation.targets import Targets
from georisk.findings import UNDERSTATED, UNVERIFIED, Findings, some_of
from georisk.risk.contributions import AtPoints
from georisk.risk.hazards import Hazards, Stage
from georisk.risk.totals import Risks
from georisk.rules import Rules
from georisk.site.drawing import Outputs
from georisk.site.equipment import own_catalogue
from georisk.study.escalation import LoadKeys
from georisk.study.loading import Study


def shared_stages(hazards: Hazards, targets: Targets) -> list[Stage]:
    """Those that escalation will ask of these very hazards."""
    is_same = _as_for(hazards, "societal") is hazards
    return [forceful_cases(hazards, targets.plant)] if targets.plant and is_same else []


class Escalation:
    """For targets that need loads. ``summary`` is None without a matrix."""

    def __init__(self, hazards: Hazards, targets: Targets, study: Study) -> None:
        spec, catalogue = study.spec, own_catalogue(study)
        self._targets, self._spec = (
            targets,
            LoadKeys.model_construct(**{k: getattr(spec, k) for k in LoadKeys.model_fields}),
        )
        later = [scenario for by_class in targets.later.values() for scenario in by_class.values()]
        self._levels = (
            contour_levels(spec.exceedance, [*hazards.scenarios, *later], catalogue) if spec.exceedance else {}
        )
        self._hazards, self._matrix, self.summary = _as_for(hazards, "societal"), None, None
        self._individual = self._societal = self._chains = None
        self._key = cache.key_of(
            [(s.at, s.key) for s in later], targets.presence, [task.key for task in self._hazards.tasks]
        )
        if targets.plant is None:
            return
        key, direct, self._chains = self._followed(self._hazards)
        self._matrix = Matrix(self._hazards, targets, direct, self._chains)
        self.summary = self._matrix.summary(spec.escalation.in_risk, spec.escalation.separation_frequency)
        if self._chains.batches and later:
            self._societal = ChainRisk(key, self._chains, self._hazards, targets)
        if spec.escalation.in_risk and later:
            key, _, chains = self._followed(own := _as_for(hazards, "individual"))
            self._individual = ChainRisk(key, chains, own, targets) if chains.batches else None

    def _followed(self, hazards: Hazards) -> tuple[str, list[Direct | None], Chains]:
        targets, in_risk = self._targets, self._spec.escalation.in_risk
        assert targets.plant is not None
        direct = direct_failures(hazards, targets.plant, targets.thresholds)
        sizes = len(hazards.site.drawn), len(hazards.site.equipment)
        order = [source.positions.tolist() for source in hazards.sources]
        key = cache.key_of(self._key, [task.key for task in hazards.tasks], targets.plant.key, order, in_risk, sizes)
        return key, direct, cache.once(key, partial(chains_of, hazards, targets, direct, in_risk), on_disk=True)

    def in_risks(
        self, risks: Risks, receptors: Array, audiences: dict[str, People], in_range: shapely.Geometry
    ) -> Risks:
        """With the later accidents, if the study counts them."""
        if self._individual:
            surface = replace(risks.surface, added=self._individual.on_ground())
            risks = replace(risks, surface=surface, at_receptors=[*risks.at_receptors, *self.at(receptors)])
        return self._societal.in_deaths(risks, audiences, in_range) if self._societal and audiences else risks

    def at(self, points: Array) -> list[AtPoints]:
        return [self._individual.at(points)] if self._individual and len(points) else []

    def later(self, hazards: Hazards) -> tuple[Hazards, Array] | None:
        """The later events that count in the risk as incidents of their own, each as often as chains bring it on; and
        how often a year each of the first scenarios (rows) brings on each of them.
        """
        chains, targets = self._chains, self._targets
        if chains is None or not (self._individual or self._societal):
            return None
        often = hazards.frequencies * [scenario.weather.probability for scenario in hazards.scenarios]
        failures = chains.failed[chains.outcome] * often[:, None]
        if not (rows := [row for row in targets.later if failures[:, row].any()]):
            return None
        events = [
            replace(each, frequency=float(failures[:, row].sum()))
            for row in rows
            for each in targets.later[row].values()
        ]
        site = hazards.site.releasing_from(each.at for each in events)
        return replace(hazards, site=site, scenarios=events), failures[:, rows]

    def failed_by(self, hazards: Hazards) -> dict[str, float]:
        """How often a year these hazards, wherever they are, fail each item directly."""
        hazards, targets = _as_for(hazards, "societal"), self._targets
        if targets.plant is None:
            return {}
        often = np.zeros(len(targets.items))
        for task, direct in zip(
            hazards.tasks, direct_failures(hazards, targets.plant, targets.thresholds), strict=True
        ):
            for row, each in direct.items.items() if direct else ():
                often[row] += hazards.frequencies[task.source.positions] @ each.causes.sum(axis=1)
        return dict(zip((each.id for each in targets.items), (often * targets.presence).tolist(), strict=True))

    def failures_by_heat(self) -> Array:
        return self._matrix.by_heat() if self._matrix else np.zeros(len(self._targets.items))

    def separations(self, name: str, by_thresholds: bool) -> dict[str, float] | None:
        """The metres that must lie between this source or item and each other. None without a matrix."""
        if self._matrix is None:
            return None
        needed = None
        if not by_thresholds:
            spec, targets = self._spec.model_copy(update={"exceedance": None}), replace(self._targets, buildings=None)
            needed = Loading(self._hazards, targets, spec, {}, self._matrix.distances, []).results()[1]
        return self._matrix.separations(name, needed, self._spec.escalation.separation_frequency)

    def too_near(self, name: str, by_thresholds: bool) -> list[str]:
        """Those from which its separation is not kept."""
        limit = None if by_thresholds else self._spec.escalation.separation_frequency
        return self._matrix.too_near(name, limit) if self._matrix else []

    def deaths_by_shape(self, audiences: dict[str, People], in_range: shapely.Geometry) -> dict[str, Array]:
        return self._societal.by_shape(audiences, in_range) if self._societal else {}

    def outputs(self, types: dict[str, str]) -> Outputs:
        """``types`` has that of every item of equipment."""
        (tables, layers), needed = self._loads()
        own = (
            self._matrix.outputs(types, needed, self._spec.escalation.separation_frequency)
            if self._matrix
            else ({}, {})
        )
        return own[0] | {name: table.copy() for name, table in tables.items()}, own[1] | layers

    def _loads(self) -> tuple[Outputs, Array]:
        hazards, targets, buildings = self._hazards, self._targets, self._targets.buildings
        distances = self._matrix.distances if self._matrix else np.zeros((len(hazards.sources), 0))

        def results() -> tuple[Outputs, Array]:
            later = later_origins(self._chains, hazards, targets) if self._chains and self._chains.batches else []
            return Loading(hazards, targets, self._spec, self._levels, distances, later).results()

        site, plant = hazards.site, targets.plant and targets.plant.key
        occupied = (
            (
                buildings.shapes,
                buildings.layer.day,
                buildings.layer.night,
                buildings.layer.ids,
                buildings.names,
                buildings.types,
            )
            if buildings
            else ()
        )
        given = (self._key, hazards.frequencies, plant, self._spec, site.receptors, site.receptor_ids, *occupied)
        return cache.once(cache.key_of("loads", *given), results, on_disk=True)

    def warn(self, risks: Risks, rules: Rules, findings: Findings) -> None:
        """``rules`` are those of the first accidents."""
        targets, scenarios = self._targets, self._hazards.scenarios
        if self._spec.exceedance and _surely_loaded(risks, self._levels) < max(self._spec.exceedance.frequencies):
            # Only the contours themselves can tell whether there are any.
            self._loads()
        for scenario in scenarios:
            if scenario.outcome.zone is not None and not scenario.modelled.loads:
                findings.warn(
                    UNDERSTATED("drawn-zone-gives-no-load"),
                    "A drawn zone with no effect gives no load, so it fails no equipment and is in no curve of "
                    "exceedance.",
                    scenario.incident.id,
                )
        assert targets.rules is not None
        if targets.buildings:
            _ = (
                targets.rules["blast_fatal_overpressure"],
                targets.rules["day_share"],
                *map(targets.figures.loss, STAGES),
            )
        standings = {name: figure["standing"] for name, figure in targets.figures.used.items()}
        standings |= {
            n: f.standing for n, f in targets.rules.used.items() if f.standing == "unverified" and n not in rules.used
        }
        for standing, words in (("unverified", "recalled and unverified"), ("assumed", "georisk's own assumptions")):
            if names := sorted(name for name in standings if standings[name] == standing):
                message = f"These figures for escalation or buildings are {words}: {some_of(names, 40)}."
                findings.warn(UNVERIFIED(f"escalation-figures-{standing}", [LATER_ACCIDENTS]), message)


# What a warning touches, if it is about all that chains add.
LATER_ACCIDENTS = "escalation"


def _as_for(hazards: Hazards, measure: str) -> Hazards:
    """With ignition and wind directions as for this measure of risk."""
    methods, way = hazards.surroundings.methods, getattr(hazards.directions, measure)
    if methods[0] == methods[1] and hazards.directions.individual == hazards.directions.societal:
        return hazards
    surroundings = replace(hazards.surroundings, methods=(methods[measure == "societal"],) * 2)
    return replace(
        hazards,
        surroundings=surroundings,
        directions=hazards.directions.model_copy(update={"individual": way, "societal": way}),
    )


def _surely_loaded(risks: Risks, levels: dict[Kind, list[float]]) -> float:
    """A frequency with which the least of the levels is reached, a metre or two from some point source in any wind."""
    hazards, often, sums = risks.hazards, risks.of_scenarios(FREQUENCY), dict[object, float]()
    around = 2 * np.cos(np.arange(5) * np.pi / 4), 2 * np.sin(np.arange(5) * np.pi / 4)
    for i in np.argsort(-often)[:50].tolist():
        scenario = hazards.scenarios[i]
        for kind in Kind.all_of(scenario) if scenario.at not in hazards.site.lines else ():
            loads = (load for load in scenario.modelled.loads if load.quantity is kind.quantity and kind in levels)
            if any(load.at(*around).min() >= levels[kind][0] for load in loads):
                sums[scenario.at, kind] = sums.get((scenario.at, kind), 0.0) + often[i]
    return max(sums.values(), default=0.0)
