"""Checking and running a study, and changing it."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from geopandas import GeoDataFrame

from georisk.assessment import provenance
from georisk.assessment.inputs import read_inputs
from georisk.assessment.overview import overview
from georisk.assessment.results import Results
from georisk.cache import Memory
from georisk.findings import Findings, InputError, cautions_to, suggestion
from georisk.gis.shapes import proj_offline
from georisk.risk.hazards import COMPUTING
from georisk.scenarios.scenario import Progress
from georisk.site.layers import GivenLayers
from georisk.study.document import Document
from georisk.study.extending import patched
from georisk.study.fields import bounded
from georisk.study.loading import StudyInput, read_document
from georisk.study.measures import money
from georisk.units import LENGTH, to_si

if TYPE_CHECKING:
    from georisk.api.decisions import Measures, Placement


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
    uncertainty_rasters, contour_bands
        With ``uncertainty``: arrays like ``individual_risk`` by the name of each one's file, and a GeoDataFrame.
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

    def measures(self, *, budget: float | str | None = None, sets: int | None = None) -> "Measures":
        """Rank the study's measures, or the usual ones if it lists none, and find the best sets of them.

        Parameters
        ----------
        budget
            In place of that under ``cost_benefit``.
        sets
            How many sets to run at most. By default from 11 to 250, the more the smaller the study.
        """
        from georisk.api.decisions import Measures

        if sets is not None and sets < 0:
            raise InputError(f"{sets} is no number of sets. Give 0 or more.")
        with _about("the budget"):
            limit = None if budget is None else money(budget)
        return Measures(self._without_bands(), limit, sets, self._progress)

    def place(
        self,
        item: str | None = None,
        *,
        development: str | None = None,
        within: str | PathLike[str] | GeoDataFrame | None = None,
        cell_size: float | str | None = None,
        separation: Literal["frequency", "thresholds", "none"] = "frequency",
        best: int = 3,
    ) -> "Placement":
        """Map the expected deaths and the verdict for every place of an item, or of a proposed development.

        Parameters
        ----------
        item, development
            One of them: the id of an item or a release point, or of a proposed feature of the ``land_use`` layer.
        within
            Polygons to search, or the path of their file. By default an item stays inside the fence, and a
            development on free land outside it.
        cell_size
            Metres between places, or a length with its unit: 10 m, or more for a region of over 2 km².
        separation
            Which of the distances in ``separation.csv`` an item must keep.
        best
            How many places to name, and confirm with a full run.
        """
        from georisk.api.decisions import Placement
        from georisk.decisions.placement import Request, check_request

        if (item is None) == (development is None):
            raise InputError("name one thing to place: an item, or a development.")
        if separation not in (choices := ("frequency", "thresholds", "none")):
            raise InputError(f"'{separation}' is no kind of separation. {suggestion(separation, choices)}")
        if not 1 <= best <= 20:
            raise InputError(f"{best} places cannot be confirmed. Ask for 1 to 20.")
        with _about("the cell size"):
            size = None if cell_size is None else bounded(cell_size, to_si(cell_size, LENGTH), LENGTH, 0.1, 1e4)
        within = Path(within) if isinstance(within, PathLike) else within
        request = Request(str(development if item is None else item), item is None, within, size, separation, best)
        check_request(request, self._inputs)
        return Placement(self._without_bands(), request, self._progress)

    def _without_bands(self) -> Result:
        return (self if self._inputs.study.spec.uncertainty is None else self.changed({"uncertainty": False})).result()


@contextmanager
def _about(what: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def opened(study: Path, progress: Progress) -> Assessment:
    """For a command, which shows the progress of every stage."""
    found, findings = Assessment.__new__(Assessment), Findings()
    found._read(read_document(study, findings), GivenLayers(), findings, Memory(), progress)
    return found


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
        with Memory().in_use():
            inputs = read_inputs(study, GivenLayers(releases, population, receptors, equipment), findings)
            if inputs.study.spec.measures:
                from georisk.decisions.measures import check_measures

                check_measures(inputs, findings)
                findings.raise_problems()
    except InputError as error:
        return CheckReport(list(error.problems), findings.warnings)
    provenance.rules_used(inputs, findings)
    return CheckReport([], findings.warnings, overview(inputs))
