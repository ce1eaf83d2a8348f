"""The site frame: metres on the ground east and north of the site's centre."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError

from georisk.arrays import Array
from georisk.findings import InputError

WGS84 = CRS.from_epsg(4326)
ELLIPSOID = Geod(ellps="WGS84")


def parse_crs(written: str) -> CRS:
    try:
        crs = CRS.from_user_input(written)
    except CRSError:
        raise InputError(f"'{written}' is no coordinate system that PROJ knows. Write it like EPSG:27700.") from None
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"'{written}' does not place a map on the earth. Name a projected or geographic system.")
    return crs


@lru_cache(maxsize=32)
def _from_degrees(crs: CRS) -> Transformer:
    return Transformer.from_crs(WGS84, crs, always_xy=True)


def transformed(shapes: Array, transformer: Transformer) -> Array:
    return shapely.transform(shapes, transformer.transform, interleaved=False)


@dataclass(frozen=True)
class SiteFrame:
    """An azimuthal equidistant projection. Within 100 km of the centre, lengths are true to 0.005 %."""

    longitude: float
    latitude: float

    @classmethod
    def around(cls, longitudes: Array, latitudes: Array) -> "SiteFrame":
        """Centred on the middle of these points' extent, on either side of the antimeridian."""
        unwrapped = _near(longitudes, longitudes[0])
        middle = (unwrapped.min() + unwrapped.max()) / 2
        return cls(float(_near(middle, 0)), float(latitudes.min() + latitudes.max()) / 2)

    @cached_property
    def _projection(self) -> Transformer:
        return Transformer.from_pipeline(f"+proj=aeqd +lat_0={self.latitude!r} +lon_0={self.longitude!r} +ellps=WGS84")

    @cached_property
    def utm(self) -> CRS:
        return CRS.from_epsg((32601 if self.latitude >= 0 else 32701) + int((self.longitude + 180) // 6) % 60)

    def from_degrees(self, shapes: Array) -> Array:
        return transformed(shapes, self._projection)

    def degrees(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Longitudes run on past ±180 rather than jump, so that a site on the antimeridian stays whole."""
        longitude, latitude = self._projection.transform(x, y, direction="INVERSE")
        return _near(longitude, self.longitude), latitude

    def unwrapped_degrees(self, shapes: Array) -> Array:
        return shapely.transform(shapes, self.degrees, interleaved=False)

    def north_at(self, x: Array, y: Array) -> Array:
        """The frame's bearing of true north at these points, in degrees."""
        longitude, latitude, _ = ELLIPSOID.fwd(*self.degrees(x, y), np.zeros_like(x), np.full_like(x, 10.0))
        ahead_x, ahead_y = self._projection.transform(longitude, latitude)
        return np.round(np.degrees(np.arctan2(ahead_x - x, ahead_y - y)), 6)

    def points_to(self, crs: CRS, x: Array, y: Array) -> tuple[Array, Array]:
        return _from_degrees(crs).transform(*self.degrees(x, y))

    def points_from(self, crs: CRS, x: Array, y: Array) -> tuple[Array, Array]:
        return self._projection.transform(*_from_degrees(crs).transform(x, y, direction="INVERSE"))

    def shapes_to(self, crs: CRS, shapes: Array) -> Array:
        """Shapes in another system, cut in two where that system's map ends at the antimeridian."""
        shapes = self.unwrapped_degrees(np.asarray(shapes, dtype=object))
        transformer = _from_degrees(crs)
        west, _, east, _ = shapely.bounds(shapes).T
        crossing = np.flatnonzero((west < -180) | (east > 180))
        if len(crossing):
            x, _ = transformer.transform([179.9, 179.999, -179.999], [self.latitude] * 3)
            if abs(x[2] - x[1]) > abs(x[1] - x[0]):
                shapes[crossing] = [_cut_at_antimeridian(shape) for shape in shapes[crossing]]
        return transformed(shapes, transformer)


def _near(longitudes: Array, longitude: float) -> Array:
    return longitudes - 360 * np.round((longitudes - longitude) / 360)


def _cut_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    if shape.geom_type == "Point":
        return shapely.Point(_near(shape.x, 0), shape.y)
    whole, pieces = shapely.make_valid(shape), []
    for turn in (-360, 0, 360):
        piece = shapely.intersection(whole, shapely.box(turn - 180, -90, turn + 180, 90))
        pieces += list(shapely.get_parts(shapely.transform(piece, lambda points, turn=turn: points - (turn, 0))))
    return shapely.MultiPolygon([piece for piece in pieces if piece.geom_type == "Polygon" and not piece.is_empty])
