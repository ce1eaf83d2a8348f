"""What an assessment finds."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import pandas as pd
from affine import Affine
from geopandas import GeoDataFrame
from pyproj import CRS

from georisk.arrays import Array
from georisk.assessment import tables
from georisk.assessment.layers import SiteLayer, site_layers
from georisk.assessment.preparation import ON_SITE, PUBLIC, Prepared
from georisk.assessment.summary import summarise
from georisk.engine.societal import FnCurve
from georisk.escalation.analysis import escalate
from georisk.findings import Findings
from georisk.planning.judging import judge
from georisk.risk.calculation import Risks, calculate
from georisk.risk.grids import trace_contours
from georisk.risk.kilometres import worst_kilometres
from georisk.scenarios.scenario import Progress
from georisk.site.layers import GivenLayers


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """Rasters and layers are in ``crs``; ``transform`` places the rows and columns of ``individual_risk``.

    ``tables`` holds every table by the name of its CSV file.
    """

    individual_risk: Array
    transform: Affine
    crs: CRS
    tables: dict[str, pd.DataFrame]
    summary: dict[str, Any]
    _layers: dict[str, SiteLayer] = field(repr=False)
    _prepared: Prepared = field(repr=False)
    _risks: Risks = field(repr=False)

    @classmethod
    def _of(cls, prepared: Prepared, given: GivenLayers, findings: Findings, progress: Progress) -> Self:
        risks, escalation = escalate(prepared, calculate(prepared, progress), findings, progress)
        kilometres = worst_kilometres(prepared.site, risks)
        with findings.gather():
            contours = trace_contours(prepared.grids, risks.grids)
            outcomes = tables.outcomes_table(prepared, risks, findings)
            layers = site_layers(prepared, risks, contours, outcomes, kilometres)
        findings.raise_problems()
        found = {
            "receptors": layers["receptors"].table,
            "fn_curve": curve_table(risks.sums.curves[PUBLIC]),
            "incidents": tables.incidents_table(prepared, outcomes),
            "outcomes": outcomes,
            "outcome_cases": tables.outcome_cases_table(prepared, risks),
        }
        if ON_SITE in prepared.audiences:
            found["fn_curve_on_site"] = curve_table(risks.sums.curves[ON_SITE])
        if kilometres:
            curves = {kilometre.line: curve_table(kilometre.curve) for kilometre in kilometres}
            found["fn_curve_worst_km"] = pd.concat(curves, names=["line"]).reset_index(0).reset_index(drop=True)
        if risks.transects:
            found["transects"] = tables.transects_table(prepared, risks)
        summary = summarise(prepared, given, risks, contours, found["outcome_cases"], kilometres, findings)
        for additions in (escalation, judge(prepared, risks, contours, outcomes, findings)):
            found, layers, summary = found | additions.tables, layers | additions.layers, summary | additions.summary
        findings.raise_problems()
        output, summary["warnings"] = prepared.grids.output, findings.warnings
        summary["findings"] = [
            {"code": c.tag.code, "severity": c.tag.severity.value, "message": str(c), "applies_to": subjects}
            | {"share_of_risk": 1.0}
            for c, subjects in findings.cautions
        ]
        return cls(risks.grids[output], output.transform, output.crs, found, summary, layers, prepared, risks)

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])

    @property
    def fn_curve(self) -> pd.DataFrame:
        return self.tables["fn_curve"]

    @property
    def outcomes(self) -> pd.DataFrame:
        return self.tables["outcomes"]

    @property
    def outcome_cases(self) -> pd.DataFrame:
        return self.tables["outcome_cases"]

    @cached_property
    def contours(self) -> GeoDataFrame:
        """For each ``level`` that is reached, the area where individual risk is at least that."""
        return self._layers["contours"].in_crs(self.crs)

    @cached_property
    def receptors(self) -> GeoDataFrame:
        """``id`` and ``individual_risk``."""
        return self._layers["receptors"].in_crs(self.crs)

    @cached_property
    def effect_zones(self) -> GeoDataFrame:
        """Each outcome's outline in each weather class, in its likeliest wind."""
        return self._layers["effect_zones"].in_crs(self.crs)

    def __repr__(self) -> str:
        return f"<georisk result: {self.summary['name']}, {len(self.warnings)} warnings>"


def curve_table(curve: FnCurve) -> pd.DataFrame:
    deaths, frequency = curve.points()
    return pd.DataFrame({"fatalities": deaths, "frequency": frequency})
