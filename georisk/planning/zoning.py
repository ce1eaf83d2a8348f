"""Each criteria set's zones on the ground, and what the things to be judged meet in them."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from georisk import cache
from georisk.arrays import Array
from georisk.engine.contours import polygons_of
from georisk.engine.people import People
from georisk.findings import RANGE, UNDERSTATED, Findings, InputError, cautions_to
from georisk.planning import doses
from georisk.planning.criteria import Criteria
from georisk.planning.cumulated import cumulated_area
from georisk.planning.effect_zones import Accidents, Reach, area_of, first_to_reach
from georisk.planning.harm_levels import Levels
from georisk.planning.land_use import PlanningInputs
from georisk.planning.schema import EffectSpec, ZoneSpec, ZoneWeather
from georisk.planning.verdicts import Accident, Exposure
from georisk.risk.grids import GridPlan, is_cut, trace_level
from georisk.risk.peaks import Probes, summits, telling_points
from georisk.risk.surface import Surface
from georisk.risk.totals import Risks, surface_of
from georisk.site.layout import Site
from georisk.site.population import ON_SITE, PUBLIC, Population, place_people, read_populations
from georisk.weather.conditions import PERIODS

# So many cells at exactly a level are a plateau, which lies inside its contour and yet not above the level.
_PLATEAU = 12
_TRUSTED_RANGE = 10_000.0
# About how many points are watched on all the shapes together.
_WATCHED = 4000


class Dose(NamedTuple):
    """How often a lesser harm than death is reached: on the ground, and at most on each thing to be judged."""

    surface: Surface
    plan: GridPlan
    peaks: tuple[Array, Array]
    highest: Array


@dataclass(frozen=True)
class Zoning:
    """One set's zones: the whole area of each, and its row of the table with the band that the row describes.

    ``doses`` goes by effect, and ``reaches`` by the zones that have no level.
    """

    areas: dict[str, shapely.MultiPolygon]
    rows: list[dict[str, Any]]
    bands: list[shapely.MultiPolygon]
    exposures: list[Exposure]
    levels: Levels
    doses: dict[str, Dose]
    reaches: dict[str, list[Reach]]


class Survey:
    """``shapes`` are the things to be judged. Work is shared between the sets."""

    def __init__(
        self,
        planning: PlanningInputs,
        risks: Risks,
        population: Population | None,
        plan: GridPlan,
        contours: dict[float, shapely.MultiPolygon],
        peaks: tuple[Array, Array],
        shapes: Array,
        findings: Findings,
    ) -> None:
        self._planning, self._risks, self._population, self._plan = planning, risks, population, plan
        self._contours, self._peaks, self._shapes, self._findings = contours, peaks, shapes, findings
        self._site = risks.hazards.site
        self._areas: dict[float, tuple[shapely.MultiPolygon, bool]] = {}
        self._accidents: dict[tuple[ZoneWeather | None, str | None], Accidents] = {}

    @cached_property
    def individual_risk(self) -> Array:
        """The highest on each shape."""
        return self._highest(self._risks.surface, self._plan, self._peaks)

    def _highest(self, surface: Surface, plan: GridPlan, peaks: tuple[Array, Array]) -> Array:
        return self.probes(plan.in_range).highest(surface, [plan.main, *plan.nests], peaks)

    def probes(self, in_range: shapely.Geometry) -> Probes:
        key = cache.key_of("probes", self._shapes, self._site.sources, in_range)
        return cache.once(key, partial(Probes.on, self._shapes, self._site, in_range))

    def watched(self, dose: Dose | None = None) -> tuple[Array, Array]:
        """Rows of x and y where a shape's highest risk, or frequency of a dose, may come to lie; and their shapes."""
        surface, plan, peaks = dose[:3] if dose else (self._risks.surface, self._plan, self._peaks)
        points, risk, owner = self.probes(plan.in_range).probed(surface, [plan.main, *plan.nests], peaks)
        # A shape that nothing reaches would first be reached where it is nearest.
        beyond = np.setdiff1d(np.arange(len(self._shapes)), owner[risk > 0])
        nearest = shapely.get_coordinates(shapely.shortest_line(self._shapes[beyond], self._site.sources))[::2]
        felt = np.flatnonzero(risk > 0)
        kept = felt[
            telling_points(
                points[felt], risk[felt], owner[felt], int(np.clip(_WATCHED / max(len(self._shapes), 1), 4, 400))
            )
        ]
        return np.vstack([points[kept], nearest]), np.append(owner[kept], beyond)

    def zoning(self, criteria: Criteria) -> Zoning:
        spec, study, rules = criteria.spec, self._planning.study, self._planning.rules
        levels = Levels(criteria.name, study, rules, self._findings)
        areas, cut, accidents, found, reaches = {}, set(), {}, dict[str, Dose](), {}
        highest: dict[str | None, Array] = {}
        for zone in spec.zones:
            if zone.effect is None:
                highest[None] = self.individual_risk
                areas[zone.id], is_short = self._above(zone)
                cut |= {zone.id} if is_short else set()
            elif zone.level is None:
                areas[zone.id], accidents[zone.id], reaches[zone.id] = self._reached(
                    zone, spec.effects[zone.effect], levels
                )
            elif zone.effect not in highest:
                alike = [each for each in spec.zones if each.effect == zone.effect and each.level]
                found[zone.effect], traced = self._dose(spec.effects[zone.effect], alike, levels)
                highest[zone.effect] = found[zone.effect].highest
                areas |= traced
        if study.spec.escalation.in_risk and any(zone.effect for zone in spec.zones):
            levels.note_escalation()
        whole = shapely.GeometryCollection(list(areas.values()))
        if any(zone.effect for zone in spec.zones) and not whole.is_empty:
            self._check_range(criteria.name, whole)
        audiences = people_around(
            self._planning, self._population, self._site, self._plan.in_range, whole, self._findings
        )
        rows, bands, inner = [], [], {}  # type: ignore[var-annotated]
        for rank, zone in enumerate(spec.zones, 1):
            family = zone.effect if zone.level else "effect zones"
            within = inner.get(family, shapely.MultiPolygon())
            bands.append(polygons_of(shapely.difference(areas[zone.id], within)))
            inner[family] = polygons_of(shapely.union(within, areas[zone.id]))
            rows.append(
                {"criteria": criteria.name, "zone": zone.id, "label": zone.label, "rank": rank}
                | {"measure": zone.measure, "level": zone.level or np.nan}
                | self._contents(bands[-1], within, audiences)
                | {"is_cut": zone.id in cut, "standing": zone.standing}
            )
        exposures = [
            Exposure({key: float(values[row]) for key, values in highest.items()}, _met(accidents, row))
            for row in range(len(self._shapes))
        ]
        return Zoning(areas, rows, bands, exposures, levels, found, reaches)

    def _reached(
        self, zone: ZoneSpec, effect: EffectSpec, levels: Levels
    ) -> tuple[shapely.MultiPolygon, list[Accident | None], list[Reach]]:
        """With the most frequent accident that reaches each shape, and how far all reach."""
        if (key := (zone.weather, zone.releases)) not in self._accidents:
            self._accidents[key] = Accidents(self._planning, self._risks, *key, self._findings)
        limit, accidents = zone.farthest or np.inf, self._accidents[key]
        reaches = [each._replace(distance=min(each.distance, limit)) for each in accidents.reaches(effect, levels)]
        area, first = area_of(reaches), first_to_reach(reaches, self._shapes)
        if zone.cumulated is None:
            return area, first, reaches
        area = polygons_of(area.intersection(cumulated_area(accidents, effect, levels, zone.cumulated)))
        return (
            area,
            [each if area.intersects(shape) else None for each, shape in zip(first, self._shapes, strict=True)],
            reaches,
        )

    def _above(self, zone: ZoneSpec) -> tuple[shapely.MultiPolygon, bool]:
        plan, risk, level = self._plan, self._risks.surface, zone.level or 0.0
        if zone.threshold not in self._areas:
            cut = is_cut(plan, risk, zone.threshold)
            finest = risk.on([plan.main, *plan.nests][-1])
            ties = np.count_nonzero((finest > level * (1 - 1e-5)) & (finest < level * (1 + 1e-5)))
            is_drawn = level in self._contours and not cut and ties < _PLATEAU
            area = self._contours[level] if is_drawn else trace_level(plan, risk, zone.threshold, whole=True)
            self._areas[zone.threshold] = area, cut
        return self._areas[zone.threshold]

    def _dose(
        self, effect: EffectSpec, zones: list[ZoneSpec], levels: Levels
    ) -> tuple[Dose, dict[str, shapely.MultiPolygon]]:
        if not (hazards := doses.dosed(self._risks.hazards, effect, levels)).scenarios:
            nowhere = Dose(
                Surface(hazards, {}), self._plan, (np.empty((0, 2)), np.empty(0)), np.zeros(len(self._shapes))
            )
            return nowhere, {zone.id: shapely.MultiPolygon() for zone in zones}
        plan, risk = doses.grids_for(hazards, zones[-1].threshold), surface_of(hazards)
        areas = {zone.id: trace_level(plan, risk, zone.threshold, whole=True) for zone in zones}
        return Dose(risk, plan, peaks := summits(risk, []), self._highest(risk, plan, peaks)), areas

    def _check_range(self, name: str, zones: shapely.Geometry) -> None:
        corners = shapely.points(shapely.get_coordinates(zones.convex_hull))
        if (reach := shapely.distance(corners, self._site.sources).max()) > _TRUSTED_RANGE:
            self._findings.warn(
                RANGE("zone-beyond-models", ()),
                f"{name}: a zone reaches {reach / 1000:,.0f} km, and beyond {_TRUSTED_RANGE / 1000:.0f} km no model "
                "holds. Its people are only those of the population layers.",
            )

    def _contents(
        self, band: shapely.MultiPolygon, within: shapely.MultiPolygon, audiences: dict[str, People]
    ) -> dict[str, float]:
        fence = self._site.boundary
        found = {"area_m2": band.area, "area_off_site_m2": np.nan if fence is None else band.difference(fence).area}
        for prefix, audience in (("people", PUBLIC), ("on_site", ON_SITE)):
            people, counts = audiences.get(audience), dict.fromkeys(PERIODS, 0.0)
            if people is not None:
                counts = people_in(people, band, within)
            found |= {f"{prefix}_{p}": np.nan if self._population is None else counts[p] for p in PERIODS}
        return found


def people_around(
    planning: PlanningInputs, population: Population | None, site: Site, in_range: shapely.Geometry,
    wider: shapely.Geometry, findings: Findings,
) -> dict[str, People]:  # fmt: skip
    """Large layers are read only ``in_range`` of the lethal effects, which a zone or a band may go far beyond."""
    if population is None:
        return {}
    if wider.is_empty or shapely.covers(in_range, shapely.get_parts(wider)).all():
        return population.audiences
    if all(population.people.present[p].sum() >= population.totals[p] * (1 - 1e-6) for p in PERIODS):
        return population.audiences
    try:
        with cautions_to(lambda message: None):
            layers, region = (
                read_populations(planning.study, planning.given),
                shapely.union(wider.convex_hull, in_range),
            )
            return place_people(layers, site.frame, planning.rules, site.sources, region).audiences
    except InputError as error:
        findings.warn(
            UNDERSTATED("people-by-zone-incomplete", ()),
            f"People by zone, and in bands of uncertainty, are counted only near the lethal effects. "
            f"Farther out, {error}",
        )
        return population.audiences


def people_in(people: People, area: shapely.Geometry, without: shapely.Geometry | None = None) -> dict[Any, float]:
    """By period. ``without`` takes the points that lie on an edge shared with it."""
    if area.is_empty:
        return dict.fromkeys(PERIODS, 0.0)
    polygons, parts = people.overlapped_by(area)
    points = np.flatnonzero(people.is_point)
    x, y = people.bounds[points, :2].T
    held = shapely.intersects_xy(area, x, y)
    if without is not None:
        held[held] = ~shapely.intersects_xy(without, x[held], y[held])
    return {p: float(people.present[p][polygons] @ parts + people.present[p][points[held]].sum()) for p in PERIODS}


def _met(accidents: dict[str, list[Accident | None]], row: int) -> dict[str, Accident]:
    return {zone: accident for zone, found in accidents.items() if (accident := found[row]) is not None}
