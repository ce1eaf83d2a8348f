"""A search's places gathered into areas, which its page, its map and its GeoPackage all show."""

from itertools import pairwise

import numpy as np
import shapely
from rasterio.features import shapes as traced

from georisk.arrays import Array
from georisk.decisions.placement import Placed
from georisk.export.figures.charts import Key
from georisk.export.style import VERDICT_SHADES, scientific

RULED_OUT = Key("ruled out", "#dfe2e7")
_DEATH_SHADES = ("#fde8a0", "#fcc46e", "#f69545", "#df5f26", "#a3321a")
# The best places differ least, and matter most.
_BREAKS = (0.1, 0.3, 0.55, 0.8)

Classes = tuple[Array, list[Key]]


def by_deaths(found: Placed) -> Classes:
    """Each place's class, and the entry of each class in a legend."""
    allowed = found._allowed
    deaths = found.expected_fatalities[tuple(found._places.cells.T)]
    if not np.isfinite(deaths).any():
        return np.where(allowed, -1, 0), [RULED_OUT]
    least, most = np.nanmin(deaths), np.nanmax(deaths)
    breaks = sorted({at for value in np.nanquantile(deaths, _BREAKS) if least < (at := float(f"{value:.2e}")) < most})
    ends = [scientific(value) for value in (least, *breaks, most)]
    shades = [_DEATH_SHADES[round(at)] for at in np.linspace(0, len(_DEATH_SHADES) - 1, len(breaks) + 1)]
    keys = [
        Key(low if low == high else f"{low} to {high}", shade)
        for (low, high), shade in zip(pairwise(ends), shades, strict=True)
    ]
    return np.where(allowed, np.searchsorted(breaks, deaths, side="right"), len(keys)), [*keys, RULED_OUT]


def by_verdict(found: Placed) -> Classes:
    number = found.tables["places"]["verdict"].map({word: i for i, word in enumerate(VERDICT_SHADES)}).fillna(-1)
    keys = [Key(*each) for each in VERDICT_SHADES.items()]
    return np.where(found._allowed, number.to_numpy(int), len(keys)), [*keys, RULED_OUT]


def areas(found: Placed, classes: Classes) -> dict[Key, shapely.Geometry]:
    """In the site frame, for the classes that have any place."""
    (number, keys), grid = classes, found._places.grid
    cells, parts = np.full((grid.cells, grid.cells), -1, np.int16), dict[int, list[shapely.Geometry]]()
    cells[tuple(found._places.cells.T)] = number
    for shape, value in traced(cells, cells >= 0, transform=grid.transform):
        parts.setdefault(int(value), []).append(shapely.geometry.shape(shape))
    return {keys[i]: grid.to_site(shapely.MultiPolygon(parts[i])) for i in sorted(parts)}


def named_shapes(found: Placed) -> Array:
    """Where it stands at each row of ``best_places``."""
    return np.array([found._places.shape if i < 0 else found._places.shapes[i] for i in found._named], dtype=object)
