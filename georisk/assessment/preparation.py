"""Everything up to the engine: the study read and checked, and its scenarios modelled."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from pyproj import CRS

from georisk.engine.cases import NEAREST
from georisk.engine.people import People
from georisk.escalation.secondary_scenarios import Later, later_scenarios, range_of
from georisk.escalation.targets import Targets, read_targets
from georisk.findings import Findings, some_of
from georisk.gis.shapes import local_crs
from georisk.planning.land_use import PlanningInputs, read_planning
from georisk.risk.grids import GridPlan, plan_grids
from georisk.risk.surroundings import Surroundings
from georisk.rules import Rules
from georisk.scenarios.expansion import rules_of
from georisk.scenarios.scenario import Progress, Scenario, scenarios_of
from georisk.site.equipment import Equipment, with_equipment
from georisk.site.layers import GivenLayers
from georisk.site.layout import Site, load_site
from georisk.site.population import Population, place_people, read_populations
from georisk.study.loading import Study, StudyInput, load_study

PUBLIC, ON_SITE = "public", "on site"


@dataclass(frozen=True)
class Prepared:
    """``reaches`` bounds how far each scenario can kill, ``reach_of`` each source, and ``in_range`` all of them
    with any later accidents that count in the risk.

    ``audiences`` holds the people whose deaths are counted apart. ``day_share`` is the day's part of the year.
    """

    study: Study
    rules: Rules
    equipment: Equipment | None
    site: Site
    population: Population | None
    audiences: dict[str, People]
    scenarios: list[Scenario]
    surroundings: Surroundings
    reaches: list[float]
    reach_of: dict[str, float]
    in_range: shapely.Geometry
    grids: GridPlan
    day_share: float
    planning: PlanningInputs
    targets: Targets
    later: Later


def prepare(
    source: StudyInput, given: GivenLayers, findings: Findings, progress: Progress = lambda *_: None
) -> Prepared:
    """Raises one InputError that lists every problem found."""
    study = load_study(source, findings)
    rules = rules_of(study, findings)
    study, equipment = with_equipment(study, given, rules, findings)
    _check_for_risk(study, findings)
    crs: CRS | None = None
    with findings.gather(partial(study.place, "crs")):
        crs = None if study.spec.crs is None else local_crs(study.spec.crs)
    site = load_site(study, given, equipment, rules, findings)
    populations = read_populations(study, given, findings)
    planning = read_planning(study, given, site, rules, findings)
    targets = read_targets(study, given, site, equipment, rules, findings)
    scenarios = scenarios_of(study, rules, site, planning.needs_loads or targets.needs_loads, findings, progress)
    findings.raise_problems()
    assert site is not None
    later = later_scenarios(study, targets, findings) if targets.needs_loads else {}
    with findings.gather():
        study.spec.weather.check_site(site.frame.longitude, site.frame.latitude)
        surroundings = Surroundings.of(site, study.spec.method.ignition, rules, scenarios)
    findings.raise_problems()
    reaches, reach_of = surroundings.reaches(site, scenarios), dict.fromkeys(site.places, 0.0)
    for scenario, reach in zip(scenarios, reaches, strict=True):
        reach_of[scenario.at] = max(reach_of[scenario.at], reach)
    in_range = shapely.union_all([site.shape_of(at).buffer(reach * 1.002) for at, reach in reach_of.items()])
    farther = range_of(later, targets, site) if study.spec.escalation.in_risk else []
    if farther := [area for area in farther if not shapely.covers(in_range.buffer(1.0), area)]:
        in_range = shapely.union_all([in_range, *farther])
    population = None
    if populations:
        with findings.gather():
            population = place_people(populations, site.frame, rules, site.sources, in_range)
    else:
        findings.warn("The study has no population layer, so societal risk is not assessed.")
    _check_nearness(site, population, scenarios, findings)
    with findings.gather(partial(study.place, "grid" if crs is None else "crs")):
        grids = plan_grids(study.spec.grid, crs, site, reach_of, scenarios, reaches, farther)
    findings.raise_problems()
    if population is not None:
        surroundings = surroundings.among(population.people)
    shares = {"day": 1.0, "night": 0.0, None: rules["day_share"]}
    day_share = sum(each.probability * shares[each.period] for each in study.spec.weather.classes)
    return Prepared(
        study, rules, equipment, site, population, _audiences(population, site, findings) | planning.developments,
        scenarios, surroundings, reaches, reach_of, in_range, grids, day_share, planning, targets, later,
    )  # fmt: skip


def _check_for_risk(study: Study, findings: Findings) -> None:
    """What risk needs, and effects alone do not."""
    spec = study.spec
    for i, incident in enumerate(spec.incidents):
        for key in ("at", "frequency"):
            if getattr(incident, key) is None:
                findings.refuse(f"{study.place('incidents', i)}: '{key}' is required. Add it.")
    if study.is_whole and spec.weather.wind_from is None and any(c.wind_from is None for c in spec.weather.classes):
        findings.warn("No wind rose is given (wind_from), so all wind directions are taken as equally likely.")
    periods = {item.period for item in spec.weather.classes}
    if periods in ({"day"}, {"night"}):
        findings.warn(f"Every weather class is marked {periods.pop()}, so the whole year counts as that period.")


def _audiences(population: Population | None, site: Site, findings: Findings) -> dict[str, People]:
    if population is None:
        return {}
    people, on_site = population.people, population.table["on_site"].to_numpy(bool)
    if site.boundary is not None:
        near = people.within(0.0, site.boundary)
        if len(fenced := near[~on_site[near] & shapely.covered_by(people.shapes[near], site.boundary)]):
            rows = population.table.iloc[fenced]
            names = dict.fromkeys(row.name or f"feature {row.feature}" for row in rows.itertuples())
            findings.warn(
                f"People inside the boundary are not marked on_site, so they count as the public: {some_of(names)}."
            )
    if not on_site.any():
        return {PUBLIC: people}
    return {PUBLIC: people.subset(~on_site), ON_SITE: people.subset(on_site)}


def _check_nearness(site: Site, population: Population | None, scenarios: list[Scenario], findings: Findings) -> None:
    """Whether anyone is too near a source for its models, or on it."""
    warnings: dict[str, dict[tuple[str, str], float]] = {source: {} for source in site.places}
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
                    "A point on a release has no bearing from it, so these count as just north of it: people."
                )
            targets = np.append(targets, people)
        nearest = shapely.distance(targets, shape).min(initial=np.inf)
        for (message, incident), within in pending.items():
            if nearest < within:
                findings.warn(message, incident)
