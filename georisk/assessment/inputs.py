"""Everything up to the engine: the study read and checked, and its scenarios modelled."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from pyproj import CRS

from georisk import cache
from georisk.engine.cases import NEAREST
from georisk.engine.people import People
from georisk.escalation.targets import Targets, read_targets, with_later_events
from georisk.findings import INPUT, Caution, Findings, some_of
from georisk.gis.shapes import local_crs
from georisk.planning.land_use import PlanningInputs, read_planning
from georisk.risk.grids import GridPlan, plan_grids
from georisk.risk.hazards import Hazards
from georisk.risk.surroundings import Surroundings
from georisk.rules import Rules
from georisk.scenarios.expansion import rules_of
from georisk.scenarios.scenario import Progress, Scenario, scenarios_of
from georisk.site.equipment import Equipment, with_equipment
from georisk.site.layers import GivenLayers
from georisk.site.layout import Site, load_site
from georisk.site.population import Population, people_key, place_people, read_populations
from georisk.study.document import Document
from georisk.study.loading import Study, StudyInput, load_study
from georisk.uncertainty.effects import check_names
from georisk.uncertainty.frequencies import check_incidents


@dataclass(frozen=True)
class Inputs:
    """The first stages' results. Each later stage is handed only its own among them."""

    study: Study
    given: GivenLayers
    rules: Rules
    equipment: Equipment | None
    hazards: Hazards
    population: Population | None
    grids: GridPlan
    planning: PlanningInputs
    targets: Targets

    @property
    def site(self) -> Site:
        return self.hazards.site

    @property
    def audiences(self) -> dict[str, People]:
        """The people whose deaths are counted apart."""
        return (self.population.audiences if self.population else {}) | self.planning.developments


def read_inputs(
    source: StudyInput | Document, given: GivenLayers, findings: Findings, progress: Progress = lambda *_: None
) -> Inputs:
    """Raises one InputError that lists every problem found."""
    study = load_study(source, findings)
    rules = rules_of(study, findings)
    study, equipment = with_equipment(study, given, rules, findings)
    _check_for_risk(study, findings)
    if study.spec.uncertainty is not None and not findings.problems:
        check_incidents(study, findings)
        check_names(study, findings)
    spec, key = study.spec, people_key(study, given)
    crs: CRS | None = None
    with findings.gather(partial(study.place, "crs")):
        crs = None if spec.crs is None else local_crs(spec.crs)
    site = load_site(study, given, equipment, rules, findings)
    with findings.gather():
        populations = cache.once(key, partial(read_populations, study, given))
    planning = read_planning(study, given, site, equipment, rules, findings)
    targets = read_targets(study, given, site, equipment, rules, findings)
    scenarios = scenarios_of(study, rules, site, planning.needs_loads or targets.needs_loads, findings, progress)
    findings.raise_problems()
    assert site is not None
    targets = with_later_events(targets, study, findings)
    with findings.gather():
        spec.weather.check_site(site.middle.longitude, site.middle.latitude)
        surroundings = Surroundings.of(site, spec.method.ignition, rules, scenarios)
    findings.raise_problems()
    shares = {"day": 1.0, "night": 0.0, None: rules["day_share"]}
    day_share = sum(each.probability * shares[each.period] for each in spec.weather.classes)
    hazards, population = Hazards(site, scenarios, surroundings, spec.method.directions, day_share), None
    with findings.gather(partial(study.place, "grid" if crs is None else "crs")):
        grids = plan_grids(spec.grid, crs, hazards, targets.later_ranges(site) if spec.escalation.in_risk else [])
    findings.raise_problems()
    if populations:
        with findings.gather():
            where = site.frame, rules, site.sources, grids.in_range
            key = cache.key_of(key, site.frame, rules.figures, *where[2:])
            population = cache.once(key, partial(place_people, populations, *where), rules.used)
            hazards = hazards.among(population.people)
            _check_fenced(population, site, findings)
    else:
        findings.warn(INPUT("no-population"), "The study has no population layer, so societal risk is not assessed.")
    _check_nearness(site, population, scenarios, findings)
    findings.raise_problems()
    return Inputs(study, given, rules, equipment, hazards, population, grids, planning, targets)


def _check_for_risk(study: Study, findings: Findings) -> None:
    """What risk needs, and effects alone do not."""
    spec = study.spec
    for i, incident in enumerate(spec.incidents):
        for key in ("at", "frequency"):
            if getattr(incident, key) is None:
                findings.refuse(f"{study.place('incidents', i)}: '{key}' is required. Add it.")
    if study.is_whole and spec.weather.wind_from is None and any(c.wind_from is None for c in spec.weather.classes):
        findings.warn(
            INPUT("no-wind-rose"),
            "No wind rose is given (wind_from), so all wind directions are taken as equally likely.",
        )
    periods = {item.period for item in spec.weather.classes}
    if periods in ({"day"}, {"night"}):
        findings.warn(
            INPUT("one-period-only"),
            f"Every weather class is marked {periods.pop()}, so the whole year counts as that period.",
        )


def _check_fenced(population: Population, site: Site, findings: Findings) -> None:
    people, on_site = population.people, population.on_site
    if site.boundary is not None:
        near = people.within(0.0, site.boundary)
        if len(fenced := near[~on_site[near] & shapely.covered_by(people.shapes[near], site.boundary)]):
            rows = population.table.iloc[fenced]
            names = dict.fromkeys(row.name or f"feature {row.feature}" for row in rows.itertuples())
            findings.warn(
                INPUT("public-inside-boundary"),
                f"People inside the boundary are not marked on_site, so they count as the public: {some_of(names)}.",
            )


def _check_nearness(site: Site, population: Population | None, scenarios: list[Scenario], findings: Findings) -> None:
    """Whether anyone is too near a source for its models, or on it."""
    warnings: dict[str, dict[tuple[Caution, str], float]] = {source: {} for source in site.places}
    for scenario in scenarios:
        for message, within in scenario.modelled.too_near:
            key = (message, scenario.incident.id)
            warnings[scenario.at][key] = max(within, warnings[scenario.at].get(key, 0))
    for source, pending in warnings.items():
        shape, targets = site.shape_of(source), site.receptors
        if population is not None:
            people = population.people.shapes[population.people.within(max([NEAREST, *pending.values()]), shape)]
            if (
                source not in site.lines
                and ((shapely.distance(people, shape) < NEAREST) & (shapely.get_dimensions(people) == 0)).any()
            ):
                findings.warn(
                    INPUT("people-on-release"),
                    "A point on a release has no bearing from it, so these count as just north of it: people.",
                )
            targets = np.append(targets, people)
        nearest = shapely.distance(targets, shape).min(initial=np.inf)
        for (message, incident), within in pending.items():
            if nearest < within:
                findings.add(message, incident)
