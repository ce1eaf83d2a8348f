"""Each criteria set's zones on the ground, and what the things to be judged meet in them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.assessment.preparation import ON_SITE, PUBLIC, Prepared
from georisk.engine.contours import polygons_of
from georisk.engine.people import People
from georisk.findings import Findings, InputError, cautions_to
from georisk.planning import doses
from georisk.planning.criteria import Criteria
from georisk.planning.effect_zones import Accidents, area_of, first_to_reach
from georisk.planning.harm_levels import Levels
from georisk.planning.schema import EffectSpec, ZoneSpec, ZoneWeather
from georisk.planning.verdicts import Accident, Exposure
from georisk.risk.calculation import Risks, frequency_of_reaching
from georisk.risk.grids import is_cut, trace_level
from georisk.risk.peaks import Probes
from georisk.site.population import place_people, read_populations
from georisk.weather.conditions import PERIODS

# With no more scenarios than this, the engine is quick enough to be asked about every point.
_FEW_SCENARIOS = 150
# So many cells at exactly a level are a plateau, which lies inside its contour and yet not above the level.
_PLATEAU = 12
_TRUSTED_RANGE = 10_000.0


@dataclass(frozen=True)
class Zoning:
    """One set's zones: the whole area of each, and its row of the table with the band that the row describes."""

    areas: dict[str, shapely.MultiPolygon]
    rows: list[dict[str, Any]]
    bands: list[shapely.MultiPolygon]
    exposures: list[Exposure]
    levels: Levels


class Survey:
    """``shapes`` are the things to be judged. Work is shared between the sets."""

    def __init__(
        self,
        prepared: Prepared,
        risks: Risks,
        contours: dict[float, shapely.MultiPolygon],
        outcomes: pd.DataFrame,
        shapes: Array,
        findings: Findings,
    ) -> None:
        self._prepared, self._risks, self._outcomes, self._findings = prepared, risks, outcomes, findings
        self._contours, self._shapes = contours, shapes
        self._areas: dict[float, tuple[shapely.MultiPolygon, bool]] = {}
        self._accidents: dict[ZoneWeather | None, Accidents] = {}

    @cached_property
    def individual_risk(self) -> Array:
        """The highest on each shape. Grids are read only where their cells leave no doubt about any limit."""
        prepared, risk, plan = self._prepared, self._risks.grids, self._prepared.grids
        probes = Probes.on(self._shapes, prepared.site, prepared.in_range)
        if not len(probes.points):
            return np.zeros(len(self._shapes))
        peaks = probes.peaks(risk)
        low, middle, high = probes.read([plan.main, *plan.nests], risk)
        limits = [z.threshold for each in prepared.planning.criteria for z in each.spec.zones if z.effect is None]
        if len(prepared.scenarios) <= _FEW_SCENARIOS or prepared.study.spec.grid.model_fields_set:
            doubtful = np.ones(len(middle), dtype=bool)
        else:
            # A default grid ends where risk is negligible.
            coarse = probes.read([plan.beyond], risk)[1] if plan.beyond else np.zeros(len(middle))
            low, middle, high = (np.where(np.isnan(v), np.nan_to_num(coarse), v) for v in (low, middle, high))
            surely, doubtful = np.maximum(probes.highest(low), peaks)[probes.owner], np.zeros(len(middle), dtype=bool)
            for limit in limits:
                doubtful |= (surely < limit * 1.02) & (high * 1.02 >= limit)
        if doubtful.any():
            middle[doubtful] = self._computed_at(replace(probes, points=probes.points[doubtful]))
        return np.maximum(probes.highest(middle), peaks)

    @property
    def _escalates(self) -> bool:
        return self._prepared.study.spec.escalation.in_risk

    def _computed_at(self, probes: Probes) -> Array:
        """At the points themselves. What escalation adds is smooth, and is read from the grids."""
        prepared, plan = self._prepared, self._prepared.grids
        grids = [grid for grid in (plan.beyond, plan.main, *plan.nests) if grid and self._escalates]
        first, at_points = frequency_of_reaching(prepared, prepared.scenarios, grids, probes.points)
        if not grids:
            return at_points
        added = {grid: np.maximum(self._risks.grids[grid] - first[grid], 0) for grid in grids}
        return at_points + np.nan_to_num(probes.read(grids, added)[1])

    def zoning(self, criteria: Criteria) -> Zoning:
        spec, prepared = criteria.spec, self._prepared
        levels = Levels(criteria.name, prepared.study, prepared.rules, self._findings)
        areas, cut, accidents = {}, set(), {}
        highest: dict[str | None, Array] = {}
        for zone in spec.zones:
            if zone.effect is None:
                highest[None] = self.individual_risk
                areas[zone.id], is_short = self._above(zone)
                cut |= {zone.id} if is_short else set()
            elif zone.level is None:
                if zone.weather not in self._accidents:
                    self._accidents[zone.weather] = Accidents(prepared, self._outcomes, zone.weather, self._findings)
                reaches = self._accidents[zone.weather].reaches(spec.effects[zone.effect], levels)
                areas[zone.id], accidents[zone.id] = area_of(reaches), first_to_reach(reaches, self._shapes)
            elif zone.effect not in highest:
                alike = [each for each in spec.zones if each.effect == zone.effect and each.level]
                highest[zone.effect], traced = self._dose(spec.effects[zone.effect], alike, levels)
                areas |= traced
        if self._escalates and any(zone.effect for zone in spec.zones):
            levels.note_escalation()
        whole = shapely.GeometryCollection(list(areas.values()))
        if any(zone.effect for zone in spec.zones) and not whole.is_empty:
            self._check_range(criteria.name, whole)
        audiences = self._people_around(whole)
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
        return Zoning(areas, rows, bands, exposures, levels)

    def _above(self, zone: ZoneSpec) -> tuple[shapely.MultiPolygon, bool]:
        plan, risk, level = self._prepared.grids, self._risks.grids, zone.level or 0.0
        if zone.threshold not in self._areas:
            cut = is_cut(plan, risk, zone.threshold)
            ties = np.count_nonzero(np.abs(risk[[plan.main, *plan.nests][-1]] - level) < 1e-5 * level)
            is_drawn = level in self._contours and not cut and ties < _PLATEAU
            area = self._contours[level] if is_drawn else trace_level(plan, risk, zone.threshold, whole=True)
            self._areas[zone.threshold] = area, cut
        return self._areas[zone.threshold]

    def _dose(
        self, effect: EffectSpec, zones: list[ZoneSpec], levels: Levels
    ) -> tuple[Array, dict[str, shapely.MultiPolygon]]:
        prepared, site = self._prepared, self._prepared.site
        if not (scenarios := doses.dosed(prepared, effect, levels)):
            return np.zeros(len(self._shapes)), {zone.id: shapely.MultiPolygon() for zone in zones}
        plan, reach_of = doses.grids_for(prepared, scenarios, zones[-1].threshold)
        in_range = shapely.union_all([site.shape_of(at).buffer(reach * 1.002) for at, reach in reach_of.items()])
        probes = Probes.on(self._shapes, site, in_range)
        risk, at_points = frequency_of_reaching(prepared, scenarios, plan.all, probes.points)
        areas = {zone.id: trace_level(plan, risk, zone.threshold, whole=True) for zone in zones}
        return np.maximum(probes.highest(at_points), probes.peaks(risk)), areas

    def _check_range(self, name: str, zones: shapely.Geometry) -> None:
        corners = shapely.points(shapely.get_coordinates(zones.convex_hull))
        if (reach := shapely.distance(corners, self._prepared.site.sources).max()) > _TRUSTED_RANGE:
            self._findings.warn(
                f"{name}: a zone reaches {reach / 1000:,.0f} km, and beyond {_TRUSTED_RANGE / 1000:.0f} km no model "
                "holds. Its people are only those of the population layers."
            )

    def _people_around(self, zones: shapely.Geometry) -> dict[str, People]:
        """Large layers are read only near the lethal effects, which a zone of lesser harm may go far beyond."""
        prepared, population = self._prepared, self._prepared.population
        if population is None or zones.is_empty or shapely.covers(prepared.in_range, shapely.get_parts(zones)).all():
            return prepared.audiences
        if all(population.people.present[p].sum() >= population.totals[p] * (1 - 1e-6) for p in PERIODS):
            return prepared.audiences
        site, region = prepared.site, shapely.union(zones.convex_hull, prepared.in_range)
        try:
            with cautions_to(lambda message: None):
                layers = read_populations(prepared.study, prepared.planning.given, Findings())
                wider = place_people(layers, site.frame, prepared.rules, site.sources, region)
        except InputError as error:
            self._findings.warn(f"People by zone are counted only near the lethal effects. Farther out, {error}")
            return prepared.audiences
        on_site = wider.table["on_site"].to_numpy(bool)
        return {PUBLIC: wider.people.subset(~on_site), ON_SITE: wider.people.subset(on_site)}

    def _contents(
        self, band: shapely.MultiPolygon, within: shapely.MultiPolygon, audiences: dict[str, People]
    ) -> dict[str, float]:
        prepared, fence = self._prepared, self._prepared.site.boundary
        found = {"area_m2": band.area, "area_off_site_m2": np.nan if fence is None else band.difference(fence).area}
        for prefix, audience in (("people", PUBLIC), ("on_site", ON_SITE)):
            people, counts = audiences.get(audience), dict.fromkeys(PERIODS, 0.0)
            if people is not None:
                counts = people_in(people, band, within)
            found |= {f"{prefix}_{p}": np.nan if prepared.population is None else counts[p] for p in PERIODS}
        return found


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
