"""From scenarios to the engine's cases at one place, by what a drifting cloud would meet there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.cache import key_of
from georisk.engine import polar
from georisk.engine.cases import Blast, Case, Place
from georisk.engine.ignition import Spots, Spread, chances_of_ignition, ever_covers
from georisk.engine.people import People
from georisk.findings import INPUT, UNDERSTATED, InputError, caution, some_of
from georisk.footprints import Shares, Zone
from georisk.footprints.cloud import FlammableCloud, Stage
from georisk.gis.layers.surroundings import Features, ignition_rate
from georisk.physics.explosion.vapour_cloud_blast import CLOUD_ENERGY_DENSITY, van_den_berg_scaled_range
from georisk.rules import Rules
from georisk.scenarios.modelled import Explosion
from georisk.scenarios.scenario import Scenario
from georisk.site.layout import Site
from georisk.study.rule_sets import DelayedIgnition
from georisk.study.schema import IgnitionSpec
from georisk.weather.conditions import PERIODS, Period

# A smaller charge (J) is a flash fire.
_LEAST_BLAST = 1e6
_BOTH, _INDIVIDUAL, _SOCIETAL = Shares(), Shares(1.0, 0.0, 0.0), Shares(0.0, 1.0, 1.0)


class Listed(NamedTuple):
    """A case, the position of the scenario that it is listed under, and whether it counts in societal risk."""

    scenario: int
    case: Case
    is_societal: bool = True


class Congested(NamedTuple):
    name: str
    centre: shapely.Point
    height: float
    strength: float


def _methods(spec: IgnitionSpec, rules: Rules, site: Site) -> tuple[DelayedIgnition, DelayedIgnition]:
    """For individual and for societal risk."""
    usual = rules.delayed_ignition
    wanted = [(spec.individual, usual.individual), (spec.societal, usual.societal)]
    if site.ignition is None and (None, "map") in wanted:
        wanted = [(own, "free_field" if each == "map" else each) for own, each in wanted]
        caution(
            INPUT("free-field-ignition"),
            "The study has no ignition layer, so the free-field rule applies: a flammable cloud that leaves the "
            "boundary, or any if there is none, always ignites at its largest.",
        )
    methods = wanted[0][0] or wanted[0][1], wanted[1][0] or wanted[1][1]
    if "map" in methods and site.ignition is None:
        caution(
            UNDERSTATED("only-people-ignite"),
            "The study has no ignition layer, so only people ignite a drifting cloud.",
        )
    if "towards_people" in methods and site.ignition is not None:
        caution(
            INPUT("ignition-layer-not-used"),
            "Delayed ignition is towards_people, which does not use the ignition layer. "
            "For that write method: {ignition: map}.",
        )
    return methods


class Congestion:
    def __init__(self, features: Features, site: Site) -> None:
        shapes, feature = features.parts_in(site.frame)
        kept = shapely.area(shapes) > 0
        self.spread = Spread(shapes[kept], shapely.area(shapes[kept]))
        self.areas = [
            Congested(
                features.names[i], shape.centroid, features.figures["height"][i], features.figures["blast_strength"][i]
            )
            for shape, i in zip(shapes[kept], feature[kept], strict=True)
        ]

    def farthest_blast(self, site: Site, scenario: Scenario) -> float:
        """A bound on how far from the source a blast in any area could kill, in metres."""
        cloud, explosion = scenario.modelled.cloud, scenario.modelled.explosion
        if cloud is None or explosion is None or explosion.strength or not cloud.stages:
            return 0.0
        ambient, fuel = scenario.weather.air.pressure, max(stage.energy for stage in cloud.stages)
        farthest, place = 0.0, site.shape_of(scenario.at)
        for i in np.flatnonzero(shapely.dwithin(self.spread.shapes, place, cloud.reach)):
            area, shape = self.areas[i], self.spread.shapes[i]
            energy = min(fuel, shape.area * area.height * CLOUD_ENERGY_DENSITY)
            scaled = van_den_berg_scaled_range(explosion.rules[-1].overpressure, area.strength, ambient)
            distance = min(shapely.hausdorff_distance(place, area.centre), cloud.reach + shape.length / 2)
            farthest = max(farthest, distance + scaled * float(np.cbrt(energy / ambient)))
        return farthest


@dataclass(frozen=True, eq=False)
class Surroundings:
    """``sparks`` are groups of ignition sources, each with the chance that it is there; ``on_site`` those within the
    fence. The weights of ``crowds`` are ignitions a second too.
    """

    methods: tuple[DelayedIgnition, DelayedIgnition]
    rules: Rules
    day_share: float
    sparks: list[tuple[Spread, float]]
    on_site: list[tuple[Spread, float]]
    crowds: dict[Period, Spread]
    congestion: Congestion | None
    boundary: shapely.Geometry | None
    fence: Spread | None

    @classmethod
    def of(cls, site: Site, spec: IgnitionSpec, rules: Rules, scenarios: Sequence[Scenario]) -> "Surroundings":
        """With no people yet."""
        lit = [scenario for scenario in scenarios if set(scenario.winds) != {None}]
        methods = _methods(spec, rules, site) if lit else ("free_field", "free_field")
        if "towards_people" in methods:
            for scenario in lit:
                _towards_people(scenario, rules)
        congestion = None if site.congestion is None else Congestion(site.congestion, site)
        in_congestion = {s.incident.id for s in scenarios if (e := s.modelled.explosion) and not e.strength}
        if in_congestion and congestion is None:
            raise InputError(
                f"cloud_explosion needs a congestion layer, or its own strength: {some_of(sorted(in_congestion))}."
            )
        for name, is_used in (("ignition", lit), ("congestion", in_congestion)):
            if getattr(site, name) is not None and not is_used:
                caution(
                    INPUT("layer-changes-nothing", ()),
                    f"No outcome depends on the {name} layer, so it changes no result.",
                )
        fence = None
        if site.boundary is not None:
            lines = shapely.get_rings(shapely.get_parts(site.boundary))
            fence = Spread(lines, shapely.length(lines))
        on_site = [] if site.boundary is None else _sparks(site, site.boundary)
        return cls(
            methods, rules, rules["day_share"], _sparks(site, None), on_site, {}, congestion, site.boundary, fence
        )

    def among(self, people: People) -> "Surroundings":
        if set(self.methods) == {"free_field"}:
            return self
        rate = ignition_rate(self.rules["ignition_by_person"]) if "map" in self.methods else 1.0
        crowds = {period: Spread(people.shapes, people.present[period] * max(rate, 1e-30)) for period in PERIODS}
        return replace(self, crowds=crowds)

    def igniting(self, factor: float) -> "Surroundings":
        """With every source and person so many times as likely to light a cloud; and likewise any fixed odds."""

        def stronger(spread: Spread) -> Spread:
            return Spread(spread.shapes, spread.weights * factor)

        chances = {name: each.value for name, each in self.rules.figures.items() if name.startswith("delayed_")}
        return replace(
            self,
            rules=self.rules.changed({name: factor * p / (1 - p + factor * p) for name, p in chances.items()}),
            sparks=[(stronger(spread), present) for spread, present in self.sparks],
            on_site=[(stronger(spread), present) for spread, present in self.on_site],
            crowds={period: stronger(crowd) for period, crowd in self.crowds.items()},
        )

    @cached_property
    def key(self) -> str:
        """For all but the crowds."""
        spreads = [*self.sparks, *self.on_site, *([(self.congestion.spread, 0.0)] if self.congestion else [])]
        parts = [part for spread, present in spreads for part in (spread.shapes, spread.weights, present)]
        areas = [(area.height, area.strength) for area in self.congestion.areas] if self.congestion else []
        return key_of(self.methods, self.rules.figures, areas, self.boundary, len(self.sparks), *parts)

    def reach(self, site: Site, scenario: Scenario) -> float:
        """A bound on how far it can kill, in metres."""
        return max(scenario.reach, self.congestion.farthest_blast(site, scenario) if self.congestion else 0.0)

    def is_open(self, place: Place, reach: float) -> bool:
        """Whether a cloud of this reach meets nothing here, and is outside any fence."""
        spreads = [spread for spread, _ in self.sparks] + list(self.crowds.values())
        spreads += [spread for spread in (self.fence, self.congestion and self.congestion.spread) if spread]
        if self.boundary is not None and shapely.contains_xy(self.boundary, place.x, place.y):
            return False
        return not any(spread.weights[spread.within(place, reach)].any() for spread in spreads)

    def cases(self, place: Place, scenarios: Sequence[Scenario], chosen: Sequence[int]) -> list[Listed]:
        """For incidents that happen once a year."""
        reach = max((cloud.reach for i in chosen if (cloud := scenarios[i].modelled.cloud)), default=0.0)
        near, listed = _Near(self, place, reach), []
        # Where a cloud lies clear of congestion it only burns, and is listed with the flash fire.
        flash_fires: dict[object, int] = {
            (s.incident.id, s.weather.id, s.modelled.stages): i
            for i in chosen
            if (s := scenarios[i]).modelled.stages and not s.modelled.explosion
        }
        for i in chosen:
            scenario = scenarios[i]
            found, weather = scenario.modelled, scenario.weather
            frequency = weather.probability
            if found.cloud is None:
                listed.append(Listed(i, Case(frequency, scenario.winds[None], weather.period, found.terms)))
                continue
            burnt = flash_fires.get((scenario.incident.id, weather.id, found.stages), i)
            listed += near.cases(scenario, frequency, i, burnt)
        return listed


def _sparks(site: Site, within: shapely.Geometry | None) -> list[tuple[Spread, float]]:
    """Those always there form one group, and each of the others its own."""
    if site.ignition is None:
        return []
    (shapes, feature), figures = site.ignition.parts_in(site.frame), site.ignition.figures

    def sizes(parts: Array) -> Array:
        dimensions = shapely.get_dimensions(parts)
        return np.select([dimensions == 2, dimensions == 1], [shapely.area(parts), shapely.length(parts)], 1.0)

    intensity = figures["rate"] / np.where(
        figures["by_length"], 1, np.maximum(np.bincount(feature, sizes(shapes), len(site.ignition.names)), 1e-9)
    )
    if within is not None:
        cut, part = shapely.get_parts(shapely.intersection(shapes, within), return_index=True)
        kept = ~shapely.is_empty(cut) & (shapely.get_dimensions(cut) == shapely.get_dimensions(shapes[part]))
        shapes, feature = cut[kept], feature[part[kept]]
    group = np.where(figures["presence"][feature] == 1, -1, feature)
    return [
        (
            Spread(shapes[group == g], (intensity[feature] * sizes(shapes))[group == g]),
            1.0 if g < 0 else float(figures["presence"][g]),
        )
        for g in np.unique(group)
    ]


class _Near:
    """What lies about one place, worked out when first needed."""

    def __init__(self, surroundings: Surroundings, place: Place, reach: float) -> None:
        self._map, self._place, self._reach = surroundings, place, reach
        self._spots: dict[object, Spots | None] = {}
        self._chances: dict[object, Array] = {}
        self._blasts: dict[object, tuple[Array, tuple[Blast, ...]]] = {}

    def _about(self, spread: Spread) -> Spots | None:
        if spread not in self._spots:
            self._spots[spread] = spread.about(self._place, self._reach)
        return self._spots[spread]

    def cases(self, scenario: Scenario, frequency: float, position: int, burnt: int) -> Iterator[Listed]:
        individual, societal = self._map.methods
        for method, counted in (
            [(societal, _BOTH)] if individual == societal else [(individual, _INDIVIDUAL), (societal, _SOCIETAL)]
        ):
            for period, part in self._periods(scenario, method):
                for case, stage in self._by_stage(
                    scenario, Case(frequency * part, next(iter(scenario.winds.values())), period, ()), method
                ):
                    for where, found in self._exploding(scenario, case, stage, position, burnt):
                        if (tidied := _tidied(found, counted)) is not None:
                            yield Listed(where, tidied, counted != _INDIVIDUAL)

    def _periods(self, scenario: Scenario, method: DelayedIgnition) -> list[tuple[Period | None, float]]:
        by_people = method != "free_field" and any(self._about(crowd) for crowd in self._map.crowds.values())
        if scenario.weather.period is not None or not by_people:
            return [(scenario.weather.period, 1.0)]
        return [("day", self._map.day_share), ("night", 1 - self._map.day_share)]

    def _by_stage(self, scenario: Scenario, case: Case, method: DelayedIgnition) -> Iterator[tuple[Case, Stage | None]]:
        found = scenario.modelled
        cloud = found.cloud
        assert cloud is not None
        largest = cloud.stages[cloud.largest] if found.stages else None
        for condition, wind in scenario.winds.items():
            whole = replace(case, wind=wind, terms=found.terms)
            if condition is None:
                yield whole, largest
                continue
            chances = self._lit(scenario, cloud, method, case.period or "night")
            if condition and found.stages:
                for stage, terms, chance in zip(cloud.stages, found.stages, chances, strict=True):
                    yield replace(whole, terms=terms, chance=chance), stage
            else:
                lit = chances.sum(axis=0).clip(0, 1)
                yield replace(whole, chance=lit if condition else 1 - lit), largest

    def _lit(self, scenario: Scenario, cloud: FlammableCloud, method: DelayedIgnition, period: Period) -> Array:
        """For each stage and wind direction, the chance of ignition then."""
        key = (cloud, method, period, scenario.incident.id)
        if key in self._chances or not cloud.stages:
            return self._chances.get(key, np.zeros((0, polar.ANGLES)))
        around = self._map
        crowd = self._about(around.crowds[period]) if around.crowds and method != "free_field" else None
        groups = {"map": around.sparks, "free_field": around.on_site, "towards_people": []}[method]
        sources = [(spots, present) for spread, present in groups if (spots := self._about(spread))]
        chances = chances_of_ignition(cloud, sources + ([(crowd, 1.0)] if crowd and method == "map" else []))
        if method == "free_field":
            inside = around.boundary is not None and shapely.contains_xy(around.boundary, self._place.x, self._place.y)
            leaves = ever_covers(cloud, self._about(around.fence)) if inside and around.fence else True
            chances[cloud.largest] += (1 - chances.sum(axis=0)) * leaves
        elif method == "towards_people":
            chances[cloud.largest] = np.where(ever_covers(cloud, crowd), *_towards_people(scenario, around.rules))
        self._chances[key] = chances
        return chances

    def _exploding(
        self, scenario: Scenario, case: Case, stage: Stage | None, position: int, burnt: int
    ) -> Iterator[tuple[int, Case]]:
        explosion = scenario.modelled.explosion
        if (
            stage is None
            or explosion is None
            or explosion.strength
            or (case.chance is not None and not case.chance.any())
        ):
            yield position, case
            return
        cloud = case.terms[0][0]
        assert isinstance(cloud, Zone)
        if (key := (stage, cloud, explosion)) not in self._blasts:
            self._blasts[key] = self._in_congestion(stage, cloud, explosion, scenario.weather.air.pressure)
        explodes, blasts = self._blasts[key]
        chance = 1.0 if case.chance is None else case.chance
        yield position, replace(case, chance=chance * explodes, blasts=blasts)
        yield burnt, replace(case, chance=chance * (1 - explodes))

    def _in_congestion(
        self, stage: Stage, cloud: Zone, explosion: Explosion, ambient: float
    ) -> tuple[Array, tuple[Blast, ...]]:
        """In which winds the cloud explodes, and each area's blast.

        The part of an area under the cloud fills to its height with a stoichiometric mixture, as far as the fuel goes.
        """
        congestion, energies = self._map.congestion, {}
        for i in congestion.spread.within(self._place, stage.zone.reach) if congestion else ():
            assert congestion is not None
            if i not in self._spots:
                self._spots[i] = congestion.spread.about(self._place, self._reach, 360, np.array([i]))
            if spots := self._spots[i]:
                area = congestion.areas[i]
                energies[area] = spots.covered([(stage.zone, area.height * CLOUD_ENERGY_DENSITY)])
        total = sum(energies.values(), np.zeros(polar.ANGLES))
        fuelled = np.minimum(stage.energy * explosion.mass_fraction / np.maximum(total, 1.0), 1.0)
        explodes, blasts = total * fuelled >= _LEAST_BLAST, []
        for area, energy in energies.items():
            scale = np.cbrt(energy * fuelled * explodes / ambient)
            ranges = [van_den_berg_scaled_range(rule.overpressure, area.strength, ambient) for rule in explosion.rules]
            terms = tuple(
                (scale * scaled, rule.shares) for scaled, rule in zip(ranges, explosion.rules, strict=True) if scaled
            )
            if scale.any():
                distance, upwind = self._place.polar(np.array(area.centre.x), np.array(area.centre.y))
                blasts.append(
                    Blast(float(distance), float(upwind), terms, cloud, area.strength, energy * fuelled * explodes)
                )
        return explodes.astype(float), tuple(blasts)


def _towards_people(scenario: Scenario, rules: Rules) -> tuple[float, float]:
    """The chance of ignition of a cloud that reaches people, and of one that does not."""
    source, rules = scenario.modelled.source, rules.changed(scenario.incident.figures)
    kind = "instantaneous" if source is None or source.rate is None else "continuous"
    return rules[f"delayed_{kind}_towards_people"], rules[f"delayed_{kind}_elsewhere"]


def _tidied(case: Case, counted: Shares) -> Case | None:
    """None if it never happens. A chance that is the same in every wind goes into the frequency."""
    if case.chance is not None:
        least, most = float(case.chance.min()), float(case.chance.max())
        if most <= 0:
            return None
        if least == most:
            case = replace(case, frequency=case.frequency * most, chance=None)
    if counted == _BOTH:
        return case

    def only(shares: Shares) -> Shares:
        return Shares(*(share * part for share, part in zip(shares, counted, strict=True)))

    blasts = tuple(replace(blast, terms=tuple((radii, only(s)) for radii, s in blast.terms)) for blast in case.blasts)
    return replace(case, terms=tuple((footprint, only(shares)) for footprint, shares in case.terms), blasts=blasts)
