"""Several studies summed on one grid. Each is a task of its own, which may run on another machine."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import shapely
from affine import Affine
from pyproj import CRS

from georisk._version import __version__
from georisk.arrays import Array
from georisk.assessment import provenance
from georisk.assessment.inputs import Inputs, read_inputs
from georisk.assessment.results import total_risks
from georisk.engine.societal import FnCurve
from georisk.escalation.targets import Targets
from georisk.findings import INPUT, UNDERSTATED, Findings, InputError, some_of
from georisk.gis.frame import SiteFrame
from georisk.gis.grid import MOST_DISTORTION, Grid
from georisk.gis.rasters.tiles import TILE, TileKey, Tiles
from georisk.gis.shapes import proj_offline
from georisk.risk.grids import MOST_CELLS
from georisk.scenarios.expansion import require_incidents, rules_of
from georisk.scenarios.scenario import Progress
from georisk.site.equipment import with_equipment
from georisk.site.layers import GivenLayers
from georisk.site.layout import load_site
from georisk.site.population import ON_SITE, PUBLIC
from georisk.study.loading import load_study

# Does work(context, task) for each task, and gives the results in order.
Runner: TypeAlias = Callable[[Callable[[Any, Any], Any], Any, Sequence[Any]], Iterator[Any]]

# Readers catch warnings, which is not safe in two threads at once.
_ONE_AT_A_TIME = threading.Lock()


class Survey(NamedTuple):
    """Where a study lies; ``receptors`` has a row of longitude and latitude for each id."""

    problems: list[str]
    centre: tuple[float, float] = (0.0, 0.0)
    receptor_ids: Sequence[str] = ()
    receptors: Array = np.empty((0, 2))


class Lattice(NamedTuple):
    """What every study is laid on: cells of ``step`` units from the origin of ``crs``, and all the receptors."""

    version: str
    crs: CRS
    step: float
    cell_size: float
    receptors: Array


@dataclass
class Part:
    """What one study adds."""

    problems: list[str]
    findings: Findings = field(default_factory=Findings)
    tiles: dict[TileKey, Array] = field(default_factory=dict)
    receptors: Array = field(default_factory=lambda: np.empty(0))
    curve: FnCurve = field(default_factory=FnCurve)
    summary: dict[str, Any] = field(default_factory=dict)
    sources: shapely.Geometry | None = None


@dataclass(frozen=True)
class Region:
    """``sources`` has each study's in WGS 84, in the order of ``studies``."""

    frame: SiteFrame
    lattice: Lattice
    tiles: Tiles
    curve: FnCurve
    receptors: pd.DataFrame
    studies: list[dict[str, Any]]
    sources: list[shapely.Geometry]
    warnings: list[str]


def sum_region(
    studies: Sequence[Path], crs: CRS | None, cell_size: float, scratch: Path, run: Runner, progress: Progress
) -> Region:
    """The tiles are kept in the folder ``scratch``. Sums are taken in the studies' order, wherever they ran."""
    paths = [path.resolve() for path in studies]
    if twice := sorted({str(path) for path in paths if paths.count(path) > 1}):
        raise InputError(f"{some_of(twice)}: a study is named twice, and would count twice. Name it once.")
    surveys = []
    for survey in run(_survey, __version__, paths):
        surveys.append(survey)
        progress("Reading the studies", len(surveys), len(paths))
    if problems := [problem for survey in surveys for problem in survey.problems]:
        raise InputError(*dict.fromkeys(problems))
    frame = SiteFrame.around(*np.array([survey.centre for survey in surveys]).T)
    crs = crs or frame.utm
    if not crs.is_projected:
        raise InputError(f"{crs.name} is in degrees, and a region needs a projected system. Name one, or leave it out.")
    step = cell_size / crs.axis_info[0].unit_conversion_factor
    lattice = Lattice(__version__, crs, step, cell_size, np.vstack([survey.receptors for survey in surveys]))
    tiles, curve, risk, findings = Tiles(scratch, step), FnCurve(), np.zeros(len(lattice.receptors)), Findings()
    rows, sources, labels = [], [], [study.as_posix() for study in studies]
    for done, (label, part) in enumerate(zip(labels, run(_part, lattice, paths), strict=True), 1):
        for problem in part.problems:
            findings.refuse(problem)
        if not part.problems:
            for key, values in part.tiles.items():
                tiles.add(key, values)
            curve.merge(part.curve)
            risk += part.receptors
            rows.append({"study": label} | part.summary | {"warnings": part.findings.warnings})
            sources.append(part.sources)
        for heard, _ in part.findings.cautions:
            findings.add(heard, label)
        progress("Computing risk", done, len(paths))
    findings.raise_problems()
    if len({(row["rules"], repr(row["method"])) for row in rows}) > 1:
        findings.warn(
            INPUT("studies-differ"), "The studies differ in their rule set or method, and are added up all the same."
        )
    owners = [(label, name) for label, survey in zip(labels, surveys, strict=True) for name in survey.receptor_ids]
    receptors = pd.DataFrame(owners, columns=["study", "id"]).assign(individual_risk=risk)
    return Region(frame, lattice, tiles, curve, receptors, rows, sources, findings.warnings)


def _check_version(version: str) -> None:
    if version != __version__:
        raise InputError(f"a worker has georisk {__version__}, and this is {version}. Install the same on all.")


def _survey(version: str, path: Path) -> Survey:
    findings = Findings()
    with _ONE_AT_A_TIME, proj_offline(), findings.gather():
        _check_version(version)
        study = load_study(path, findings)
        rules = rules_of(study, findings)
        study, equipment = with_equipment(study, GivenLayers(), rules, findings)
        require_incidents(study, findings)
        site = load_site(study, GivenLayers(), equipment, rules, findings)
        findings.raise_problems()
        if site is None:
            raise InputError(f"{path}: none of its incidents has a place. Give each an 'at'.")
        receptors = np.column_stack(site.frame.degrees(*shapely.get_coordinates(site.receptors).T))
        return Survey([], (site.middle.longitude, site.middle.latitude), site.receptor_ids, receptors)
    return Survey(findings.problems)


def _part(lattice: Lattice, path: Path) -> Part:
    findings = Findings()
    with _ONE_AT_A_TIME, proj_offline(), findings.gather():
        _check_version(lattice.version)
        return _worked_out(read_inputs(path, GivenLayers(), findings), lattice, findings)
    return Part(findings.problems)


def _worked_out(inputs: Inputs, lattice: Lattice, findings: Findings) -> Part:
    site, spec = inputs.site, inputs.study.spec
    grid, (top, left) = _window(inputs, lattice)
    points = site.frame.from_degrees(shapely.points(lattice.receptors))
    near = np.flatnonzero(shapely.dwithin(points, inputs.grids.in_range, 1.0))
    counted = inputs if spec.escalation.in_risk else replace(inputs, targets=Targets())
    risks, _, _ = total_risks(counted, shapely.get_coordinates(points[near]), findings, lambda *_: None)
    if spec.uncertainty is not None:
        message = "A region has no bands of uncertainty. Run each study alone for its own."
        findings.warn(INPUT("uncertainty-not-applied", ()), message)
    if spec.criteria:
        findings.warn(
            INPUT("criteria-not-applied"),
            "Criteria are not applied to a region. Run each study alone for its verdicts.",
        )
    if any(0 < scenario.reach < 3 * lattice.cell_size for scenario in inputs.hazards.scenarios):
        findings.warn(
            UNDERSTATED("cells-too-coarse"),
            "Some outcomes reach less than three cells, so the raster is rough near their sources.",
        )
    receptors, risk, curve = np.zeros(len(points)), risks.surface.on(grid), risks.curves[PUBLIC]
    receptors[near] = risks.receptors
    blocks = ((row, column) for row in range(0, grid.cells, TILE) for column in range(0, grid.cells, TILE))
    tiles = {
        (top + row // TILE, left + column // TILE): tile.copy()
        for row, column in blocks
        if (tile := risk[row : row + TILE, column : column + TILE]).any()
    }
    provenance.rules_used(inputs, findings)
    summary = {
        "name": spec.name,
        "longitude": site.middle.longitude,
        "latitude": site.middle.latitude,
        "incidents": len(spec.incidents),
        "assessed": inputs.population is not None,
        "expected_fatalities_per_year": curve.expected_deaths,
        "max_fatalities": float(curve.points()[0].max(initial=0)),
        "on_site_fatalities_per_year": risks.curves[ON_SITE].expected_deaths,
        "rules": inputs.rules.name,
        "method": spec.method.model_dump(),
        "study_sha256": inputs.study.document.sha256,
        "inputs_sha256": provenance.input_hashes(inputs),
    }
    return Part([], findings, tiles, receptors, curve, summary, site.frame.unwrapped_degrees(site.sources))


def _window(inputs: Inputs, lattice: Lattice) -> tuple[Grid, TileKey]:
    """A square of whole tiles that holds all that the study can reach, and the key of its first tile."""
    frame, label, side = inputs.site.frame, inputs.study.place(), TILE * lattice.step
    outline = shapely.convex_hull(shapely.union(inputs.grids.in_range, inputs.site.sources.buffer(1.0)))
    x, y = frame.points_to(lattice.crs, *shapely.get_coordinates(shapely.segmentize(outline, 1000)).T)
    east, north = frame.points_to(lattice.crs, np.array([0.0, 100, 0]), np.array([0.0, 0, 100]))
    scales = np.hypot(east[1:] - east[0], north[1:] - north[0]) / lattice.step * lattice.cell_size / 100
    if not np.isfinite([x, y]).all() or not (np.abs(scales - 1) < MOST_DISTORTION).all():
        raise InputError(
            f"{label}: {lattice.crs.name} is not true to scale at this site. Name another system with --crs, or check "
            "the site's coordinates."
        )
    top, left = math.floor(-y.max() / side), math.floor(x.min() / side)
    cells = TILE * (max(math.floor(-y.min() / side) - top, math.floor(x.max() / side) - left) + 1)
    if cells**2 > 4 * MOST_CELLS:
        raise InputError(
            f"{label}: it needs {cells**2:,} cells, and the most is {4 * MOST_CELLS:,}. Give a larger --cell-size."
        )
    place = Affine(lattice.step, 0, left * side, 0, -lattice.step, -top * side)
    return Grid(frame, lattice.crs, place, cells, lattice.cell_size), (top, left)
