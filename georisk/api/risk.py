"""Checking and running a study, and changing it."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from geopandas import GeoDataFrame

from georisk.assessment import provenance
from georisk.assessment.inputs import read_inputs
from georisk.assessment.overview import overview
from georisk.assessment.results import Results
from georisk.cache import Memory
from georisk.findings import Findings, InputError, cautions_to
from georisk.gis.shapes import proj_offline
from georisk.risk.hazards import COMPUTING
from georisk.scenarios.scenario import Progress
from georisk.site.layers import GivenLayers
from georisk.study.document import Document
from georisk.study.extending import patched
from georisk.study.loading import StudyInput, read_document


class Result(Results):
    """The result of :func:`run`. In a notebook it shows its conclusion, map, F-N curve and warnings.

    All but the summary is made when it is first asked for.

    Attributes
    ----------
    individual_risk, transform, crs
        Risk per year at each cell's centre, as a float32 array with north up, and where it lies.
    contours, receptors, effect_zones
        GeoDataFrames in ``crs``.
    tables
        A DataFrame for each CSV file, by its name. ``fn_curve``, ``outcomes``, ``outcome_cases`` and
        ``contour_distances`` are attributes too.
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


class Assessment:
    """A study, read and checked, from which changed ones are made at little cost. Takes what :func:`run` takes.

    Raises
    ------
    InputError
        With every problem found in the study and its layers.
    """

    def __init__(
        self,
        study: StudyInput,
        *,
        releases: GeoDataFrame | None = None,
        population: GeoDataFrame | Sequence[GeoDataFrame] | None = None,
        receptors: GeoDataFrame | None = None,
        equipment: GeoDataFrame | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        def report(stage: str, done: int, total: int) -> None:
            if progress is not None and stage == COMPUTING:
                progress(done, total)

        # Copies, so that what the caller does with them later changes nothing here.
        given, findings = copy.deepcopy(GivenLayers(releases, population, receptors, equipment)), Findings()
        document = read_document(copy.deepcopy(study), findings)
        self._read(document, given, findings, Memory(), report)

    def _read(
        self, document: Document, given: GivenLayers, findings: Findings, memory: Memory, progress: Progress
    ) -> None:
        self._of_document, self._findings, self._memory, self._progress = findings, findings.copy(), memory, progress
        self._result: Result | None = None
        with memory.in_use(), proj_offline():
            self._inputs = read_inputs(document, given, self._findings, progress)

    def result(self) -> Result:
        """Worked out at the first call."""
        if self._result is None:
            self._result = Result(self._inputs, self._findings.copy(), self._memory, self._progress)
        return self._result

    def changed(self, patch: Mapping[str, Any]) -> "Assessment":
        """A new assessment, which redoes only what the change touches. This one stays as it is.

        ``patch`` has the form of a study that extends this one, and its paths start at this study's folder.
        """
        other, inputs = copy.copy(self), self._inputs
        other._read(
            patched(inputs.study.document, patch), inputs.given, self._of_document, Memory(self._memory), self._progress
        )
        return other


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
    layers = {"releases": releases, "population": population, "receptors": receptors, "equipment": equipment}
    return Assessment(study, progress=progress, **layers).result()


def run_into(study: Path, folder: Path, progress: Progress) -> None:
    """Run and save. Where nothing that it reads has changed, the files of the last time are written again."""
    from georisk.export.saving import restore_results, save_results

    findings, memory = Findings(), Memory()
    with memory.in_use(), proj_offline():
        inputs = read_inputs(study, GivenLayers(), findings, progress)
        key = provenance.key_of_all(inputs, findings)
    if not restore_results(key, folder):
        result = Result(inputs, findings, memory, progress)
        progress("Writing results", 0, 0)
        # The summary lists these warnings too.
        with cautions_to(lambda message: None):
            save_results(result, folder, key)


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
        inputs = read_inputs(study, GivenLayers(releases, population, receptors, equipment), findings)
    except InputError as error:
        return CheckReport(list(error.problems), findings.warnings)
    provenance.rules_used(inputs, findings)
    return CheckReport([], findings.warnings, overview(inputs))
