"""What an assessment finds: its summary at once, and every other part when it is first asked for."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial, wraps
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import shapely
from affine import Affine
from geopandas import GeoDataFrame
from pyproj import CRS

from georisk import cache
from georisk.arrays import Array
from georisk.assessment import layers, summary, tables
from georisk.assessment.inputs import Inputs
from georisk.assessment.uncertainty import uncertainty_of
from georisk.engine.people_samples import Samples, sample_people
from georisk.escalation.analysis import Escalation, shared_stages
from georisk.findings import Findings, InputError, cautions_to
from georisk.gis.shapes import proj_offline
from georisk.planning.judging import judge
from georisk.risk import contributions
from georisk.risk.contour_distances import contour_distances
from georisk.risk.grids import trace_contours
from georisk.risk.kilometres import worst_kilometres
from georisk.risk.peaks import summits
from georisk.risk.ranking import rankings
from georisk.risk.totals import Risks, calculate, weighted
from georisk.risk.transects import transects_of
from georisk.scenarios.scenario import Progress
from georisk.site.drawing import Outputs, SiteLayer
from georisk.site.population import ON_SITE, PUBLIC

T = TypeVar("T")


def total_risks(
    inputs: Inputs, receptors: Array, findings: Findings, progress: Progress
) -> tuple[Risks, Risks, Escalation | None]:
    """With any later accidents that count, and without; and the escalation, if loads are needed."""
    study, escalation = inputs.study, None
    with findings.gather():
        risks = first = calculate(
            inputs.hazards, inputs.audiences, receptors, progress, shared_stages(inputs.hazards, inputs.targets)
        )
    if inputs.targets.needs_loads and not findings.problems:
        with findings.gather(partial(study.place, "exceedance", "concentration")):
            escalation = Escalation(inputs.hazards, inputs.targets, study)
            risks = escalation.in_risks(first, receptors, inputs.audiences, inputs.grids.in_range)
            escalation.warn(first, inputs.rules, findings)
    findings.raise_problems()
    return risks, first, escalation


def _part(make: Callable[[Any], T]) -> "cached_property[T]":
    @wraps(make)
    def made(results: "Results") -> T:
        with results._working():
            return make(results)

    return cached_property(made)


class Results:
    """Rasters and layers are in ``crs``; ``transform`` places the rows and columns of ``individual_risk``."""

    def __init__(self, inputs: Inputs, findings: Findings, memory: cache.Memory, progress: Progress) -> None:
        self._inputs, self._findings, self._memory = inputs, findings, memory
        site, plan, spec = inputs.site, inputs.grids, inputs.study.spec
        self.transform: Affine = plan.output.transform
        self.crs: CRS = plan.output.crs
        with self._working():
            found = total_risks(inputs, shapely.get_coordinates(site.receptors), findings, progress)
            self._risks, self._without, self._escalation = risks, without, escalation = found
            self._contours, self._kilometres = trace_contours(plan, risks.surface), worst_kilometres(risks)
            peaks = summits(risks.surface, [plan.main, *plan.nests])
            figures = self._samples, float(peaks[1].max()), self._contours, self._kilometres
            self.summary: dict[str, Any] = summary.summarise(inputs, risks, *figures, findings)
            if escalation is not None:
                self.summary |= {"escalation": escalation.summary} if escalation.summary else {}
                self.summary["load_figures"] = inputs.targets.figures.used
            if spec.escalation.in_risk:
                highest = self.summary["individual_risk"]["max"]
                self.summary["escalation"]["with"] = summary.headlines(risks, highest)
                self.summary["escalation"]["without"] = summary.headlines(
                    without, float(summits(without.surface, [])[1].max())
                )
            self._planning, judged, self._judgement = judge(
                inputs.planning, risks, inputs.population, plan, self._contours, peaks, findings
            )
            self._uncertainty = None
            if spec.uncertainty is not None and not findings.problems:
                with findings.gather(partial(inputs.study.place, "uncertainty")):
                    known = self._judgement, self._samples, peaks, self.summary
                    self._uncertainty = uncertainty_of(inputs, found, *known, findings, progress)
                    judged |= {"uncertainty": self._uncertainty.summary}
        findings.raise_problems()
        deaths = risks.curves[PUBLIC].expected_deaths
        by_chains = 1 - without.curves[PUBLIC].expected_deaths / deaths if deaths else float(spec.escalation.in_risk)
        self.summary |= judged | summary.listed(findings, risks, by_chains)
        memory.forget_ancestors()

    @contextmanager
    def _working(self) -> Iterator[None]:
        with self._memory.in_use(), proj_offline(), cautions_to(self._findings.add):
            yield

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])

    def contributions(self, longitude: float, latitude: float) -> pd.DataFrame:
        """Each outcome's individual risk at this point of WGS 84, the greatest first, worked out as at a receptor.

        The columns are ``at``, ``incident``, ``outcome`` and ``individual_risk``. A chain of accidents counts under
        the outcome that starts it.
        """
        if not (abs(longitude) <= 360 and abs(latitude) <= 90):
            raise InputError(
                f"{longitude}, {latitude} is no place. Give its longitude and then its latitude, in degrees."
            )
        hazards = self._inputs.hazards
        with self._working():
            point = shapely.get_coordinates(hazards.site.frame.from_degrees(shapely.points([[longitude, latitude]])))
            (found,) = hazards.worked_out([contributions.at_points(hazards, point)])
            by_chains = self._escalation.at(point) if self._escalation else []
        return tables.contributions_table(hazards, [*weighted(hazards, [each for _, each in found]), *by_chains])

    @_part
    def individual_risk(self) -> Array:
        return self._risks.surface.on(self._inputs.grids.output).copy()

    @_part
    def uncertainty_rasters(self) -> dict[str, Array]:
        """Laid out as ``individual_risk`` is, by the name of each one's file; none without ``uncertainty``."""
        return self._uncertainty.rasters(self._inputs.grids) if self._uncertainty else {}

    @_part
    def contour_bands(self) -> GeoDataFrame | None:
        """For each ``percentile`` and ``level``, the area where that percentile of the risk is at least the level."""
        return self._bands["contour_bands"].in_crs(self.crs) if self._bands else None

    @_part
    def _bands(self) -> dict[str, SiteLayer]:
        return {"contour_bands": self._uncertainty.contours(self._inputs.grids)} if self._uncertainty else {}

    @_part
    def _overviews(self) -> list[Array]:
        return [self._risks.surface.on(grid) for grid in self._inputs.grids.overviews]

    @cached_property
    def fn_curve(self) -> pd.DataFrame:
        return tables.curve_table(self._risks.curves[PUBLIC])

    @_part
    def outcomes(self) -> pd.DataFrame:
        return tables.outcomes_table(self._risks, self._inputs.population is not None, self._findings)

    @cached_property
    def outcome_cases(self) -> pd.DataFrame:
        return tables.outcome_cases_table(
            self._risks, np.arange(len(self._risks.reaches) if self._inputs.population else 0)
        )

    @_part
    def contour_distances(self) -> pd.DataFrame:
        """How far each source's own risk reaches each level."""
        return contour_distances(self._without.surface)

    @_part
    def contours(self) -> GeoDataFrame:
        """For each ``level`` that is reached, the area where individual risk is at least that."""
        return self._plain_layers["contours"].in_crs(self.crs)

    @_part
    def receptors(self) -> GeoDataFrame:
        """``id`` and ``individual_risk``; with ``uncertainty``, its percentiles too."""
        return self._plain_layers["receptors"].in_crs(self.crs)

    @_part
    def effect_zones(self) -> GeoDataFrame:
        """Each outcome's outline in each weather class, in its likeliest wind."""
        return self._zones.in_crs(self.crs)

    @_part
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its CSV file."""
        inputs, risks, site = self._inputs, self._risks, self._inputs.site
        found = {
            "receptors": self._plain_layers["receptors"].table,
            "fn_curve": self.fn_curve,
            "incidents": tables.incidents_table(self.outcomes, inputs.equipment),
            "outcomes": self.outcomes,
            "outcome_cases": self.outcome_cases,
            "contour_distances": self.contour_distances,
        }
        if ON_SITE in inputs.audiences:
            found["fn_curve_on_site"] = tables.curve_table(risks.curves[ON_SITE])
        if self._kilometres:
            curves = {each.line: tables.curve_table(each.curve) for each in self._kilometres}
            found["fn_curve_worst_km"] = pd.concat(curves, names=["line"]).reset_index(0).reset_index(drop=True)
        if transects := transects_of(site, inputs.hazards.reach_of):
            found["transects"] = tables.transects_table(transects, risks.surface)
        if inputs.study.spec.escalation.in_risk:
            found["fn_curve_without_escalation"] = tables.curve_table(self._without.curves[PUBLIC])
        return (
            found
            | self._loads[0]
            | rankings(self.outcomes, site.receptor_ids, risks.receptors_by_scenario)
            | self._planning()[0]
            | (self._uncertainty.tables if self._uncertainty else {})
        )

    @_part
    def _layers(self) -> dict[str, SiteLayer]:
        found = self._plain_layers | {"effect_zones": self._zones} | self._site_layers
        return found | self._loads[1] | self._planning()[1] | self._bands

    @_part
    def _site_layers(self) -> dict[str, SiteLayer]:
        inputs, escalation = self._inputs, self._escalation
        found = layers.site_layers(inputs, self.outcomes, self._kilometres)
        if inputs.population is not None:
            by_chains = escalation.deaths_by_shape(inputs.audiences, inputs.grids.in_range) if escalation else {}
            found["population"] = layers.population_layer(inputs, self._risks.surface, self._samples, by_chains)
        return found

    @cached_property
    def _plain_layers(self) -> dict[str, SiteLayer]:
        site, areas = self._inputs.site, np.array(list(self._contours.values()), dtype=object)
        contours = pd.DataFrame({"level": np.array(list(self._contours)), "area_m2": shapely.area(areas)})
        receptors = pd.DataFrame({"id": site.receptor_ids, "individual_risk": self._risks.receptors})
        receptors = receptors.join(self._uncertainty.receptors) if self._uncertainty else receptors
        return {
            "contours": SiteLayer(site.frame, contours, areas),
            "receptors": SiteLayer(site.frame, receptors, site.receptors),
        }

    @cached_property
    def _zones(self) -> SiteLayer:
        return layers.effect_zones(self._inputs.hazards, self.outcomes)

    @cached_property
    def _loads(self) -> Outputs:
        items = self._inputs.equipment.items if self._inputs.equipment else []
        return self._escalation.outputs({item.id: item.type for item in items}) if self._escalation else ({}, {})

    @cached_property
    def _samples(self) -> Samples:
        inputs, site = self._inputs, self._inputs.site
        if inputs.population is None:
            return Samples.none()
        given = inputs.population.people, inputs.grids.in_range, list(site.sources.geoms), inputs.hazards.day_share
        return cache.once(
            cache.key_of("samples", given[0].key, given[1], site.sources, given[3]), partial(sample_people, *given)
        )

    def __repr__(self) -> str:
        return f"<georisk result: {self.summary['name']}, {len(self.warnings)} warnings>"
