"""Checking and running a study."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from geopandas import GeoDataFrame

from georisk.assessment import provenance
from georisk.assessment.overview import understood
from georisk.assessment.preparation import prepare
from georisk.assessment.results import Results
from georisk.findings import Findings, InputError
from georisk.gis.shapes import proj_offline
from georisk.risk.calculation import COMPUTING
from georisk.scenarios.scenario import Progress
from georisk.site.layers import GivenLayers
from georisk.study.loading import StudyInput


class Result(Results):
    """The result of :func:`run`. In a notebook it shows its conclusion, map, F-N curve and warnings.

    Attributes
    ----------
    individual_risk, transform, crs
        Risk per year at each cell's centre, as a float32 array with north up, and where it lies.
    contours, receptors, effect_zones
        GeoDataFrames in ``crs``.
    tables
        A DataFrame for each CSV file, by its name. ``fn_curve``, ``outcomes`` and ``outcome_cases`` are attributes too.
    summary, warnings
        What ``summary.json`` holds.
    """

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write every result file into ``folder``, all or none, and return the folder."""
        from georisk.export.saving import save_results

        return save_results(self, Path(folder))

    def _repr_html_(self) -> str:
        from georisk.export.report import notebook_view

        return notebook_view(self)


@dataclass(frozen=True)
class CheckReport:
    """Every problem that would stop a run, every warning, and what was understood of a sound study."""

    problems: list[str]
    warnings: list[str]
    understood: dict[str, str] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return not self.problems


def run(
    study: StudyInput,
    *,
    releases: GeoDataFrame | None = None,
    population: GeoDataFrame | Sequence[GeoDataFrame] | None = None,
    receptors: GeoDataFrame | None = None,
    equipment: GeoDataFrame | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """Assess individual and societal risk.

    Parameters
    ----------
    study
        The path of a study file, or the same content as a mapping, whose paths start at the working directory.
    releases, population, receptors, equipment
        Layers in any CRS, used in place of the study's own.
    progress
        Called, as risk is computed, with the number of cases done and their total.

    Raises
    ------
    InputError
        With every problem found in the study and its layers.
    """

    def report(stage: str, done: int, total: int) -> None:
        if progress is not None and stage == COMPUTING:
            progress(done, total)

    return assess(study, GivenLayers(releases, population, receptors, equipment), report)


def assess(study: StudyInput, given: GivenLayers, progress: Progress) -> Result:
    findings = Findings()
    with proj_offline():
        return Result._of(prepare(study, given, findings, progress), given, findings, progress)


def check(
    study: StudyInput,
    *,
    releases: GeoDataFrame | None = None,
    population: GeoDataFrame | Sequence[GeoDataFrame] | None = None,
    receptors: GeoDataFrame | None = None,
    equipment: GeoDataFrame | None = None,
) -> CheckReport:
    """List a study's problems and warnings without computing risk. Takes what :func:`run` takes."""
    findings = Findings()
    try:
        prepared = prepare(study, GivenLayers(releases, population, receptors, equipment), findings)
    except InputError as error:
        return CheckReport(list(error.problems), findings.warnings)
    provenance.rules_used(prepared, findings)
    return CheckReport([], findings.warnings, understood(prepared))
