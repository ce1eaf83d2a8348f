"""The points at which chains are laid: the receptors, a lattice that is finest on the site, and lumps of people."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.assessment.preparation import Prepared
from georisk.engine.cases import Place
from georisk.engine.people import People
from georisk.engine.people_samples import sample_people
from georisk.weather.conditions import PERIODS

# The lattice has about this many points over the number of failures to be laid on it.
_WORK, _FEWEST_ACROSS, _MOST_ACROSS = 8e8, 40, 140
_LUMPS, _MOST_EXACT = 300, 400


@dataclass(frozen=True, eq=False)
class Lattice:
    """Its lines lie at ``centre`` + ``scale`` × sinh of evenly spaced numbers, out to ``extent``.

    ``people`` has a row for each audience by day and by night: those indoors in each lump, then those outdoors.
    """

    centre: Array
    scale: float
    extent: float
    side: int
    receptors: Array
    lumps: Array
    are_points: Array
    people: Array

    @cached_property
    def points(self) -> Array:
        axis = self.scale * np.sinh(np.linspace(-self.extent, self.extent, self.side))
        lattice = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1).reshape(-1, 2) + self.centre
        return np.vstack([self.receptors, lattice, self.lumps])

    @cached_property
    def exact(self) -> Array:
        """The points whose lethality is taken at their very distance."""
        wanted = np.concatenate([np.ones(len(self.receptors), bool), np.zeros(self.side**2, bool), self.are_points])
        return wanted & (np.cumsum(wanted) <= _MOST_EXACT)

    def index_of(self, x: Array, y: Array) -> Array:
        offsets = np.array([x - self.centre[0], y - self.centre[1]])
        return (np.arcsinh(offsets / self.scale) / self.extent + 1) * (self.side - 1) / 2


def lattice_for(prepared: Prepared, region: shapely.Geometry, places: list[Place], work: int) -> Lattice:
    """``region`` is the ground that later events reach, from these places."""
    spots = np.array([(place.x, place.y) for place in places])
    centre, span = (spots.min(axis=0) + spots.max(axis=0)) / 2, float(np.ptp(spots, axis=0).max())
    reach = float(np.abs(np.reshape(region.bounds, (2, 2)) - centre).max())
    scale, side = max(span / 2, 50.0), int(np.clip(np.sqrt(_WORK / work), _FEWEST_ACROSS, _MOST_ACROSS))
    sources = [shapely.Point(centre)]
    region = shapely.union(region, prepared.in_range)
    found = [_lumps(people, region, sources, centre, scale) for people in prepared.audiences.values()]
    lumps = np.vstack([np.empty((0, 2)), *(points for points, _, _ in found)])
    people, first = np.zeros((len(found), len(PERIODS), 2, len(lumps)), np.float32), 0
    for audience, (points, _, counts) in zip(people, found, strict=True):
        audience[..., first : (first := first + len(points))] = counts
    are_points = np.concatenate([np.empty(0, bool), *(single for _, single, _ in found)])
    receptors = shapely.get_coordinates(prepared.site.receptors)
    rows = people.reshape(len(found) * len(PERIODS), 2 * len(lumps))
    return Lattice(centre, scale, float(np.arcsinh(reach / scale)), side, receptors, lumps, are_points, rows)


def _lumps(
    people: People, region: shapely.Geometry, sources: list[shapely.Geometry], centre: Array, scale: float
) -> tuple[Array, Array, Array]:
    """Their positions, whether each is one point of the layer, and the people by period, shelter and lump."""
    samples = sample_people(people, region, sources, 0.5)
    kept = (samples.people > 0) & shapely.intersects_xy(region, samples.x, samples.y)
    points, shape, weight = np.column_stack([samples.x, samples.y])[kept], samples.shape[kept], samples.people[kept]
    lump, step, warped = np.arange(len(points)), 0.01, np.arcsinh((points - centre) / scale)
    while lump.max(initial=0) >= _LUMPS:
        lump, step = np.unique(np.floor(warped / step) @ (1e6, 1), return_inverse=True)[1], step * 1.4
    count = int(lump.max(initial=-1)) + 1
    middles = np.column_stack([np.bincount(lump, weight * axis, count) for axis in points.T])
    counts = [
        [
            np.bincount(lump, people.counted(period, *where)[shape] * samples.part[kept], count)
            for where in ((1, 0), (0, 1))
        ]
        for period in PERIODS
    ]
    is_point = np.bincount(lump, 2 - people.is_point[shape], count) == 1
    return middles / np.bincount(lump, weight, count)[:, None], is_point, np.array(counts)
