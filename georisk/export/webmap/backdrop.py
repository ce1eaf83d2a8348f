"""A site and its people, under and over what a search has found."""

import numpy as np
import shapely

from georisk.assessment.results import Results
from georisk.export.webmap import site as map_site
from georisk.export.webmap.page import WebMap
from georisk.export.webmap.people import add_people


def backdrop(results: Results, title: str) -> WebMap:
    page, layers = WebMap(title, results._inputs.site.frame, results._inputs.study.spec.map), results._site_layers
    if "population" in layers:
        page.note(*add_people(page, layers["population"]))
    return page


def add_site(page: WebMap, results: Results) -> list[shapely.Geometry]:
    """Gives the shapes that should be in view."""
    layers = results._site_layers
    map_site.add_surroundings(page, results)
    map_site.add_sources(page, layers)
    own = np.concatenate([layers[name].shapes for name in ("releases", "boundary") if name in layers])
    return list(shapely.buffer(own, 20))
