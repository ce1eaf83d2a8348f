"""People in the site frame."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.cache import key_of
from georisk.engine.binning import Edges
from georisk.engine.cases import Place
from georisk.footprints import Shares
from georisk.weather.conditions import PERIODS, Period


@dataclass(frozen=True, eq=False)
class People:
    """Single points, and single polygons with their people spread evenly; how many are there, and what part indoors."""

    shapes: Array
    present: dict[Period, Array]
    indoor_share: dict[Period, Array]
    _patterns: list[Array] = field(default_factory=list, init=False, repr=False)
    _scaled: dict[tuple[Period, float, float], tuple[int, float]] = field(default_factory=dict, init=False, repr=False)

    def subset(self, chosen: Array) -> "People":
        present, indoors = ({p: v[chosen] for p, v in values.items()} for values in (self.present, self.indoor_share))
        return People(self.shapes[chosen], present, indoors)

    def pattern(self, period: Period, indoors: float, outdoors: float) -> tuple[int, float]:
        """``counted``, as the number of a pattern and a factor. Counts that are in proportion share one pattern,
        and so the work of laying footprints over it.
        """
        key = (period, indoors, outdoors)
        if key not in self._scaled:
            counts = self.counted(*key)
            total = float(counts.sum())
            # Rounded, so that which count came first does not show in the last digits of the others.
            shares = (counts / (total or 1.0)).astype(np.float32).astype(float)
            shares /= shares.sum() or 1.0
            found = next((i for i, known in enumerate(self._patterns) if np.array_equal(known, shares)), None)
            if found is None:
                self._patterns.append(shares)
            self._scaled[key] = len(self._patterns) - 1 if found is None else found, total
        return self._scaled[key]

    def differs_by_day(self, shares: Shares) -> bool:
        return self.pattern("day", *shares[1:]) != self.pattern("night", *shares[1:])

    def prepare(self) -> None:
        """Work out now what every release point will need."""
        _ = self.edges, self.bounds, self.is_point, self.is_occupied, self.areas, self._tree

    def shares(self, pattern: int, chosen: Array) -> Array:
        return self._patterns[pattern][chosen].astype(float)

    @cached_property
    def edges(self) -> Edges:
        return Edges.of(self.shapes)

    @cached_property
    def bounds(self) -> Array:
        return shapely.bounds(self.shapes)

    def near(self, place: Place, distance: float) -> Array:
        """Indices of the occupied shapes whose bounds come within this distance."""
        box = shapely.box(place.x - distance, place.y - distance, place.x + distance, place.y + distance)
        found = np.sort(self._tree.query(box))
        return found[(self.gaps(place, found) <= distance) & self.is_occupied[found]] if len(found) else found

    def digest(self, box: shapely.Geometry) -> tuple[object, ...]:
        """For a key: it changes with the people in this box, and with no others."""
        found = self._tree.query(box)
        differs = [self.differs_by_day(Shares(1.0, *where)) for where in ((1.0, 1.0), (1.0, 0.0), (0.0, 1.0))]
        return int(self._marks[found[self.is_occupied[found]]].sum()), differs

    @cached_property
    def key(self) -> str:
        return key_of(self._marks)

    @cached_property
    def _marks(self) -> Array:
        middles = shapely.bounds(shapely.centroid(self.shapes))[:, :2]
        columns = np.column_stack(
            [self.bounds, middles, self.areas, *self.present.values(), *self.indoor_share.values()]
        )
        marks = np.zeros(len(columns), np.uint64)
        for bits in columns.astype(float).view(np.uint64).T:
            marks = (marks ^ marks >> np.uint64(29) ^ bits) * np.uint64(0x9E3779B97F4A7C15)
        return marks ^ marks >> np.uint64(32)

    def gaps(self, place: Place, chosen: Array) -> Array:
        """From the place to the bounds of each."""
        outside = (self.bounds[chosen] - (place.x, place.y, place.x, place.y)) * (1, 1, -1, -1)
        return np.hypot(*np.maximum(np.maximum(outside[:, :2], outside[:, 2:]), 0).T)

    def counted(self, period: Period, indoors: float, outdoors: float) -> Array:
        """The people in each shape, those indoors and those outdoors each with their weight."""
        return self.present[period] * (outdoors + (indoors - outdoors) * self.indoor_share[period])

    def by_shelter(self) -> Array:
        """Rows of those in each shape by day indoors, by day outdoors, and the same by night."""
        return np.array([self.counted(period, *where) for period in PERIODS for where in ((1, 0), (0, 1))])

    def on_average(self, day_share: float) -> Array:
        return self.present["night"] + day_share * (self.present["day"] - self.present["night"])

    @cached_property
    def is_point(self) -> Array:
        return shapely.get_type_id(self.shapes) == shapely.GeometryType.POINT

    @cached_property
    def areas(self) -> Array:
        return shapely.area(self.shapes)

    @cached_property
    def is_occupied(self) -> Array:
        return (self.present["day"] > 0) | (self.present["night"] > 0)

    @cached_property
    def occupied_shapes(self) -> Array:
        return self.shapes[self.is_occupied]

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    def within(self, distance: float, of: shapely.Geometry) -> Array:
        """Indices of the occupied shapes that come within this distance."""
        found = np.sort(self._tree.query(of, predicate="dwithin", distance=distance))
        return found[self.is_occupied[found]]

    def overlapped_by(self, zone: shapely.Geometry) -> tuple[Array, Array]:
        """The polygons that a zone touches, and the part of each that it covers."""
        shapely.prepare(zone)
        found = self._tree.query(zone, predicate="intersects")
        found = found[~self.is_point[found] & self.is_occupied[found]]
        cut = ~shapely.contains_properly(zone, self.shapes[found])
        covered = np.ones(len(found))
        covered[cut] = shapely.area(shapely.intersection(self.shapes[found[cut]], zone)) / self.areas[found[cut]]
        return found, np.minimum(covered, 1.0)
