"""Working from saved results: two side by side, and risk along a line."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from georisk.comparison.differences import Compared, compared
from georisk.comparison.profiles import Stop, position_of, profile_of
from georisk.comparison.saved_results import Saved
from georisk.findings import InputError
from georisk.gis.shapes import proj_offline


class Comparison(Compared):
    """The result of :func:`compare`.

    Attributes
    ----------
    difference, transform, crs
        Individual risk after less that before, as a float32 array with north up, and where it lies.
    tables
        ``fn_curves``, ``verdict_changes`` and ``receptor_changes``.
    summary
        What ``comparison.json`` holds.
    """

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the comparison's files into ``folder``, all or none, and return the folder."""
        from georisk.export.comparison import save_comparison

        return save_comparison(self, Path(folder))


def compare(before: str | PathLike[str], after: str | PathLike[str]) -> Comparison:
    """Compare two folders of results, which may differ in their grids and coordinate systems."""
    sides: list[Saved] = []
    problems: list[str] = []
    for folder in (before, after):
        try:
            sides.append(Saved.read(Path(folder)))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    with proj_offline():
        difference, tables, summary = compared(*sides)
    return Comparison(difference.values, difference.transform, difference.crs, tables, summary, (sides[0], sides[1]))


def risk_profile(folder: str | PathLike[str], line: Sequence[Stop]) -> pd.DataFrame:
    """Individual risk along a line: ``distance_m``, ``longitude``, ``latitude`` and ``individual_risk``.

    ``line`` has two or more places, each a longitude and latitude or the id of a receptor or source.
    """
    if isinstance(line, str) or len(line) < 2:
        raise InputError("a line needs at least two places. Give its start and its end.")
    saved = Saved.read(Path(folder))
    with proj_offline():
        return profile_of(saved, [position_of(stop, saved) for stop in line])
