"""Uncertainty on the map: a band about each contour, and the chance that each limit is exceeded."""

import numpy as np

from georisk.assessment.results import Results
from georisk.export.style import CHANCE_COLOURS, CHANCE_NAMES, LEVEL_COLOURS, plain, power_of_ten
from georisk.export.uncertainty import chances, contour_bands
from georisk.export.webmap.page import Style, WebMap

_GROUP = "Uncertainty"


def add_uncertainty(page: WebMap, results: Results) -> None:
    for chance in chances(results):
        styles: list[Style] = [
            {"stroke": False, "color": each, "fillColor": each, "fillOpacity": 0.75} for each in CHANCE_COLOURS.values()
        ]
        name, labels = f"Chance of {chance.words}", [(words, f"Chance of {chance.words}") for words in CHANCE_NAMES]
        key = list(zip(CHANCE_NAMES, styles, strict=True))[::-1]
        page.add(name, np.array(chance.areas, dtype=object), styles, labels, False, group=_GROUP, key=key, role="zones")
    for band in contour_bands(results):
        colour, level = LEVEL_COLOURS[band.level], power_of_ten(band.level)
        style: Style = {"color": colour, "weight": 1.5, "dashArray": "5 4", "fillColor": colour, "fillOpacity": 0.4}
        label = (
            f"The {level} contour lies in this band, nine times in ten",
            f"It covers {plain(band.surely.area / 1e4)} to {plain(band.possibly.area / 1e4)} ha",
        )
        shapes, key = np.array([band.doubtful], dtype=object), [("From the 5th to the 95th percentile", style)]
        page.add(f"Band of the {level} contour", shapes, [style], [label], False, group=_GROUP, key=key, role="zones")
