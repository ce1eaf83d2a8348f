"""Values and areas sorted into the bands that the report's maps and the web map both show."""

from itertools import pairwise

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS

from georisk.arrays import Array
from georisk.engine.contours import area_at_least, polygons_of
from georisk.export.style import DENSITY_COLOURS, power_of_ten
from georisk.gis.frame import SiteFrame

_STARTS = list(DENSITY_COLOURS)
DENSITY_NAMES = [*(f"{low} to {high} a hectare" for low, high in pairwise(_STARTS)), f"{_STARTS[-1]} or more a hectare"]


def density_band(people_a_hectare: Array) -> Array:
    return np.digitize(people_a_hectare, _STARTS) - 1


def decades(values: Array, count: int) -> tuple[Array, dict[int, str]]:
    """Each value's step among the highest powers of ten, from 0 for all the rest; and the name of each step used."""
    powers = np.floor(np.log10(np.maximum(values, 1e-300)))
    lowest = powers.max() - count + 1
    steps = np.maximum(powers - lowest, 0).astype(int)
    names = {}
    for step in np.unique(steps[values > 0]).tolist():
        start, end = (power_of_ten(10.0 ** (lowest + step + more)) for more in (0, 1))
        names[step] = f"{start} to {end}" if step else f"below {end}"
    return steps, names


def apart(nested: Array) -> Array:
    """Each area less the one before it, so that on a map each has the colour of its entry in the legend."""
    return np.append(nested[:1], shapely.difference(nested[1:], nested[:-1]))


def area_reaching(level: float, values: Array, transform: Affine, crs: CRS, frame: SiteFrame) -> shapely.MultiPolygon:
    """Of a raster, in the site frame."""
    x = transform.c + transform.a * (np.arange(values.shape[1]) + 0.5)
    y = transform.f + transform.e * (np.arange(values.shape[0]) + 0.5)
    area = area_at_least(values, x, y, level).simplify(transform.a / 20)
    return polygons_of(shapely.transform(area, lambda x, y: frame.points_from(crs, x, y), interleaved=False))
