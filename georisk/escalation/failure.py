"""The chance that an accident fails an item, by heat, blast or fragments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy.special import ndtr

from georisk.arrays import Array
from georisk.cache import key_of
from georisk.engine.cases import Place
from georisk.escalation.loads import Blow, Spots
from georisk.physics.explosion import fragments
from georisk.scenarios.effect import Quantity
from georisk.scenarios.loads import Load

CAUSES = ("heat", "blast", "fragments")
# A smaller chance counts as none: no probit is known so far out.
LEAST_CHANCE = 1e-6
# Along a line or an outline, loads are read at these multiples of its distance to either side of the nearest point.
_ALONG = np.array([-2.5, -1, -0.4, 0, 0.4, 1, 2.5])
_PIECES = 60
# Kg/m3, for a vessel whose volume is not known.
_LIQUEFIED_GAS = 500.0


class Item(NamedTuple):
    """In SI. Its time to failure is exp(``log_seconds``) × (kW/m2) ** ``per_log_flux`` + ``fireproofing``.

    ``unsprayed`` is the chance that no deluge cools it.
    """

    width: float
    height: float
    blast_a: float
    blast_b: float
    log_seconds: float
    per_log_flux: float
    fireproofing: float
    unsprayed: float


class Physics(NamedTuple):
    """What all items share. The fire's probit is a + b ln(seconds)."""

    fire_a: float
    fire_b: float
    deluge_flux_share: float
    engulfed_flux: float
    fatal_flux: float
    fragment_size: float
    fragment_damage: float
    shortest_fire: float


class Failing(NamedTuple):
    """Each has a row for every item, and a column for each wind or one for all. ``causes`` are separate chances."""

    chance: Array
    causes: tuple[Array, Array, Array]
    heat: Array
    overpressure: Array


def cozzani_blast_failure(overpressure: Array, a: Array, b: Array) -> Array:
    """The chance of failure under a side-on overpressure (Pa), by the probit a + b ln P. Cozzani and Salzano (2004)."""
    return ndtr(a + b * np.log(np.maximum(overpressure, 1e-9)) - 5)


def landucci_fire_failure(seconds: Array, duration: float | None, a: float, b: float) -> Array:
    """The chance that help comes too late for an item that fails after so many seconds, if the fire lasts so long.

    Landucci et al. (2009), by the probit a + b ln(seconds).
    """
    return ndtr(a + b * np.log(seconds) - 5) * (seconds <= (duration or np.inf))


@dataclass(frozen=True, eq=False)
class Plant:
    """The items that can fail, while they are there. ``congested`` holds the points at which clouds explode.

    ``volumes`` has that of each vessel or tank in m3, by its id, and None for any other item.
    """

    volumes: dict[str, float | None]
    shapes: Array
    items: Sequence[Item]
    physics: Physics
    congested: Array

    @cached_property
    def key(self) -> str:
        return key_of(self.volumes, self.shapes, self.items, self.physics, self.congested)

    @cached_property
    def rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.volumes)}

    def others(self, source: str) -> Array:
        return np.array([row for name, row in self.rows.items() if name != source], dtype=int)

    @cached_property
    def columns(self) -> Array:
        """A column of values for each of ``Item``'s fields."""
        return np.array(self.items, dtype=float).reshape(-1, len(Item._fields)).T[..., None]

    def points_from(self, place: Place) -> list[Array]:
        """For each item, the rows of x and y at which its load is read."""
        found, here = list(self._points), shapely.Point(place.x, place.y)
        for i, edge in self._edges.items():
            along = edge.project(here) + _ALONG * max(edge.distance(here), 2.0)
            along = along % edge.length if edge.is_closed else along.clip(0, edge.length)
            points = [shapely.get_coordinates(shapely.line_interpolate_point(edge, np.unique(along))), found[i]]
            found[i] = np.vstack([*points, *([[place.x, place.y]] if self.shapes[i].intersects(here) else [])])
        return found

    @cached_property
    def _edges(self) -> dict[int, shapely.Geometry]:
        dimensions = enumerate(zip(self.shapes, shapely.get_dimensions(self.shapes), strict=True))
        return {i: shapely.line_merge(s if d == 1 else s.boundary) for i, (s, d) in dimensions if d and s.length}

    @cached_property
    def _points(self) -> list[Array]:
        """A point item's own; and those of any other that lie nearest to the three nearest explosions."""
        found = list(shapely.get_coordinates(shapely.centroid(self.shapes))[:, None])
        for i in self._edges:
            nearest = self.congested[np.argsort(shapely.distance(self.congested, self.shapes[i]))[:3]]
            found[i] = shapely.get_coordinates(shapely.shortest_line(self.shapes[i], nearest))[::2]
        return found

    @cached_property
    def pieces(self) -> list[Array]:
        """For each item, rows of x, y and the ground (m2) on which a fragment falling at 45 degrees would hit it."""
        found, size = [], self.physics.fragment_size
        for shape, item in zip(self.shapes, self.items, strict=True):
            width = item.width + size
            if shapely.get_dimensions(shape) == 1:
                count = int(np.clip(shape.length / 5, 1, _PIECES * max(shape.length / 1000, 1)))
                points = shapely.line_interpolate_point(shape, (np.arange(count) + 0.5) / count, normalized=True)
                found.append(np.insert(shapely.get_coordinates(points), 2, shape.length / count * width, axis=1))
            else:
                area = np.pi / 4 * width**2 + width * item.height
                found.append(np.array([[shape.centroid.x, shape.centroid.y, area]]))
        return found


class Exposed:
    """Items about one release, each perhaps moved."""

    def __init__(self, plant: Plant, place: Place, chosen: Array, shifts: Array | None = None, every: int = 1) -> None:
        self._plant, self._place, self._volume, self._chosen = plant, place, plant.volumes.get(place.id), chosen
        self._shifts = np.zeros((len(chosen), 2)) if shifts is None else shifts
        points, self._starts = self._moved(plant.points_from(place))
        self._spots = Spots(place, points, every)
        self._item = dict(zip(Item._fields, plant.columns[:, chosen], strict=True))
        self._none = np.zeros((len(chosen), 1))
        self._fires: dict[object, tuple[Array, Array]] = {}
        self._hits: dict[float, Array] = {0.0: self._none}

    def _moved(self, rows: list[Array]) -> tuple[Array, Array]:
        picked = [rows[i] for i in self._chosen]
        counts, joined = np.array([len(each) for each in picked]), np.vstack(picked)
        joined[:, :2] += np.repeat(self._shifts, counts, axis=0)
        return joined, np.cumsum(counts) - counts

    def _greatest(self, values: Array) -> Array:
        return values if len(values) == len(self._starts) else np.maximum.reduceat(values, self._starts)

    def failing(self, blow: Blow) -> Failing:
        heat = burnt = overpressure = blasted = self._none
        for load in blow.of_kind(Quantity.HEAT_FLUX):
            flux, chance = self._fire(load, blow.bearing)
            heat, burnt = np.maximum(heat, flux), burnt + chance - burnt * chance
        if blow.blasts or blow.open_blast or blow.of_kind(Quantity.OVERPRESSURE):
            overpressure = self._greatest(self._spots.overpressure(blow))
            blasted = _counted(cozzani_blast_failure(overpressure, self._item["blast_a"], self._item["blast_b"]))
        hit = self._hit(blow.thrown)
        chance = 1 - (1 - burnt) * (1 - hit) * (1 - blasted)
        return Failing(chance, (burnt, blasted, hit), heat, overpressure)

    def _fire(self, load: Load, bearing: float | None) -> tuple[Array, Array]:
        if (key := (load, bearing)) not in self._fires:
            item, physics, flux = self._item, self._plant.physics, self._spots.load(load, bearing)
            if load.model == "pool_fire" and flux.any():
                # Smoke dims a flame only from outside. Within it the table is at its peak, or at its very edge kills
                # with less than the fatal flux.
                within = (
                    flux > 0.9 * np.exp(max(side.values.max() for side in (load.table, load.table.right) if side))
                ) | (flux < 0.8 * physics.fatal_flux)
                in_flame = within & (self._spots.inside(load.fatal, bearing) > 0)
                flux = np.maximum(flux, in_flame * physics.engulfed_flux)
            flux = self._greatest(flux)

            def failure(share: float) -> Array:
                kilo = np.maximum(flux * share, 1e-9) / 1000
                seconds = np.exp(item["log_seconds"] + item["per_log_flux"] * np.log(kilo)) + item["fireproofing"]
                return landucci_fire_failure(seconds, load.duration, physics.fire_a, physics.fire_b)

            chance = failure(1.0)
            if (item["unsprayed"] < 1).any():
                chance = item["unsprayed"] * chance + (1 - item["unsprayed"]) * failure(physics.deluge_flux_share)
            self._fires[key] = flux, _counted(chance)
        return self._fires[key]

    def _hit(self, mass: float) -> Array:
        if mass not in self._hits:
            volume, physics = self._volume or mass / _LIQUEFIED_GAS, self._plant.physics
            pieces, starts = self._moved(self._plant.pieces)
            distance = np.hypot(pieces[:, 0] - self._place.x, pieces[:, 1] - self._place.y)
            farthest = float(fragments.birk_fragment_range(mass, volume))
            density = fragments.holden_reeves_landing_density(np.maximum(distance, physics.fragment_size), farthest)
            each = np.add.reduceat(density * pieces[:, 2], starts).clip(0, 1) * physics.fragment_damage
            self._hits[mass] = _counted(1 - (1 - each[:, None]) ** fragments.holden_reeves_fragment_count(volume))
        return self._hits[mass]


def _counted(chance: Array) -> Array:
    return np.where(chance >= LEAST_CHANCE, chance, 0.0)
