"""Ranking measures, and finding the best place."""

from os import PathLike
from pathlib import Path

from georisk.decisions.measures import Weighed
from georisk.decisions.placement import Placed


class Measures(Weighed):
    """The result of :meth:`Assessment.measures`. In a notebook it shows the ALARP case.

    Attributes
    ----------
    tables
        ``measures``, ``measure_sets`` and ``measure_verdicts``.
    summary
        What ``measures.json`` holds.
    """

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write its files into ``folder``, all or none, and return the folder."""
        from georisk.export.measures import save_measures

        return save_measures(self, Path(folder))

    def _repr_html_(self) -> str:
        from georisk.export.report.alarp import alarp_page

        return alarp_page(self, whole=False)


class Placement(Placed):
    """The result of :meth:`Assessment.place`. In a notebook it shows its maps and the best places.

    Attributes
    ----------
    expected_fatalities, transform, crs
        Deaths a year with it at each cell's centre, as a float32 array with north up, and where that lies. For an item
        they are the public's and the workers'; for a development, those that it adds. NaN is where it may not go.
    tables
        ``places`` and ``best_places``.
    summary
        What ``placement.json`` holds.
    """

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write its files into ``folder``, all or none, and return the folder."""
        from georisk.export.placement import save_placement

        return save_placement(self, Path(folder))

    def _repr_html_(self) -> str:
        from georisk.export.report.placement import placement_page

        return placement_page(self, whole=False)
