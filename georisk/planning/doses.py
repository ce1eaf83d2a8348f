"""How often an effect short of death is reached, such as a dangerous dose: the engine again, with other footprints."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from georisk.assessment.preparation import Prepared
from georisk.findings import cautions_to
from georisk.footprints import EVERYONE, Drawn, Shares, Term, Zone
from georisk.footprints.traced import union
from georisk.planning.harm_levels import Levels
from georisk.planning.schema import EffectSpec
from georisk.risk.grids import GridPlan, plan_grids
from georisk.scenarios.delayed import BlastRule, open_blast
from georisk.scenarios.scenario import Scenario
from georisk.study.schema import GridSpec


def dosed(prepared: Prepared, effect: EffectSpec, levels: Levels) -> list[Scenario]:
    """The scenarios that reach the effect anywhere, with the ground where they do in place of their lethality."""
    known: dict[object, tuple[Term, ...]] = {}
    found = (_dosed(scenario, effect, levels, prepared.rules["day_share"], known) for scenario in prepared.scenarios)
    return [scenario for scenario in found if scenario.reach > 0]


def _dosed(
    scenario: Scenario, effect: EffectSpec, levels: Levels, day_share: float, known: dict[object, tuple[Term, ...]]
) -> Scenario:
    found, inside = scenario.modelled, 0.0
    if levels.is_drawn(scenario):
        drawn = [replace(zone, lethality_inside=1.0) for zone, _ in found.terms if isinstance(zone, Drawn)]
        return replace(scenario, modelled=replace(found, terms=tuple((zone, EVERYONE) for zone in drawn)))
    if (house := effect.indoors) is not None:
        day = {"day": 1.0, "night": 0.0, None: day_share}[scenario.weather.period]
        inside = day * house.day + (1 - day) * house.night
    # A short fire can kill by the rule set's fatal flux where it gives less than the dose.
    fatal = [zone for load in found.loads for zone in load.fatal] if effect.thermal_dose else []
    outdoors = levels.zones(scenario, effect) + fatal
    indoors = levels.zones(scenario, effect, indoors=True) + fatal if inside else outdoors

    def terms(unsheltered: Sequence[Zone]) -> tuple[Term, ...]:
        # Scenarios that share their footprints share the engine's work on them.
        if (key := (inside, *unsheltered, None, *indoors, None, *outdoors)) not in known:
            parts = [(indoors, 1.0)] if indoors == outdoors else [(indoors, inside), (outdoors, 1 - inside)]
            known[key] = tuple(
                (union(joined), Shares(share, 0.0, 0.0)) for zones, share in parts if (joined := [*unsheltered, *zones])
            )
        return known[key]

    if not found.stages or found.cloud is None:
        whole = terms(levels.flash_fire(scenario) if effect.flash_fire else [])
        return replace(scenario, modelled=replace(found, terms=whole, explosion=None))
    explosion, stages = None, []
    if found.explosion and effect.blast:
        explosion = found.explosion._replace(rules=(BlastRule(effect.blast, EVERYONE),))
    for i, stage in enumerate(found.cloud.stages):
        zones = levels.flash_fire(scenario, i) if effect.flash_fire or explosion else []
        if explosion and explosion.strength:
            ambient = scenario.weather.air.pressure
            blast = open_blast(stage, explosion.mass_fraction, explosion.strength, explosion.rules, ambient)
            zones += [zone for zone, _ in blast if isinstance(zone, Zone)]
        stages.append(terms(zones))
    changed = replace(found, terms=stages[found.cloud.largest], stages=tuple(stages), explosion=explosion)
    return replace(scenario, modelled=changed)


def grids_for(prepared: Prepared, scenarios: Sequence[Scenario], least: float) -> tuple[GridPlan, dict[str, float]]:
    """Grids of their own that hold every place reached as often as ``least``, and each source's reach."""
    site = prepared.site
    reaches, reach_of = prepared.surroundings.reaches(site, scenarios), dict.fromkeys(site.places, 0.0)
    order = np.argsort(reaches)[::-1]
    # The far reach of a few rare accidents would only make the cells coarse.
    often = np.cumsum([scenarios[i].frequency * scenarios[i].weather.probability for i in order])
    felt = reaches[order[min(int(often.searchsorted(least * 0.99)), len(order) - 1)]]
    for scenario, reach in zip(scenarios, reaches, strict=True):
        reach_of[scenario.at] = max(reach_of[scenario.at], reach)
    frequent = [s for s in scenarios if s.frequency * s.weather.probability >= least / 10]
    with cautions_to(lambda message: None):
        limited = {source: min(reach, felt) for source, reach in reach_of.items()}
        widest = plan_grids(GridSpec(), None, site, limited, [], [])
        plan = plan_grids(GridSpec(half_width=widest.main.half_width), None, site, limited, frequent, [])
    return plan, reach_of
