"""Summing several studies over a region."""

import tempfile
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from georisk import units
from georisk.assessment.region import sum_region
from georisk.cluster import on_cluster
from georisk.export.files.folder import replacing
from georisk.export.files.region import REGION_FILES, write_region
from georisk.findings import InputError
from georisk.gis.shapes import local_crs, proj_offline
from georisk.scenarios.scenario import Progress
from georisk.study.fields import bounded
from georisk.workers import in_parallel

_SECONDS_A_STUDY = 2.0


def run_region(
    studies: Sequence[str | PathLike[str]],
    folder: str | PathLike[str],
    *,
    cell_size: float | str = 25.0,
    crs: str | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Write the studies' cumulative individual risk and their combined F-N curve into ``folder``; return the summary.

    ``crs`` is a projected system, by default the UTM zone of the region's middle. With the address of a Dask
    ``scheduler`` the studies run on its workers, which must see their files at the same paths.
    """
    return assess_region(studies, Path(folder), cell_size, crs, scheduler, lambda *_: None)


def assess_region(
    studies: Sequence[str | PathLike[str]],
    folder: Path,
    cell_size: float | str,
    crs: str | None,
    scheduler: str | None,
    progress: Progress,
) -> dict[str, Any]:
    if isinstance(studies, str | PathLike) or not studies:
        raise InputError("a region needs a list of study files. Name one or more.")
    size = bounded(cell_size, units.to_si(cell_size, units.LENGTH), units.LENGTH, 0.5, 10_000)
    local = partial(in_parallel, seconds=_SECONDS_A_STUDY * len(studies))
    with (
        proj_offline(),
        on_cluster(scheduler) if scheduler else nullcontext(local) as run,
        replacing(folder, REGION_FILES) as staging,
        tempfile.TemporaryDirectory(dir=staging.parent, ignore_cleanup_errors=True) as scratch,
    ):
        region = sum_region(
            [Path(study) for study in studies], local_crs(crs) if crs else None, size, Path(scratch), run, progress
        )
        progress("Writing results", 0, 0)
        return write_region(region, staging, Path(scratch))
