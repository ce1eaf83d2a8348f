"""How far each item must be from a source."""

from collections import defaultdict

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.escalation.accidents import Origin
from georisk.escalation.exceedance import circles_of
from georisk.escalation.failure import Exposed, Plant
from georisk.escalation.loads import WINDS, Blow, reach_of, sizes_of
from georisk.physics.explosion.vapour_cloud_blast import van_den_berg_scaled_range
from georisk.risk.hazards import Source
from georisk.scenarios.effect import Quantity

# An item is tried at these distances, and then at so many between the two that hold the answer.
_LADDER, _BETWEEN = np.array([0.5, 5, 15, 35, 70, 140, 300, 700, 2000, 20_000]), 5
_EVERY = 3
_FIERCEST = np.log(1000.0)
# Accidents that together are this small a part of the frequency sought are left out.
_NEGLIGIBLE = 0.005


def _rays(source: Source, shapes: Array) -> tuple[Array, Array, Array]:
    """From the source to each item: where the way starts, its direction, and its length."""
    start, end = (
        shapely.get_coordinates(shapely.shortest_line(source.shape, shapes)).reshape(-1, 2, 2).transpose(1, 0, 2)
    )
    span = np.hypot(*(end - start).T)
    # What touches the source moves off towards its own middle, or else northwards.
    away = np.where(span[:, None] > 0.1, end - start, shapely.get_coordinates(shapely.centroid(shapes)) - start)
    away[np.hypot(*away.T) < 0.1] = (0, 1)
    return start, away / np.hypot(*away.T)[:, None], span


def for_thresholds(plant: Plant, thresholds: Array, source: Source, origins: list[Origin]) -> Array:
    """A row for heat and one for blast: how many metres farther off each item must be, or less than none."""
    (start, away, span), (heats, blasts) = _rays(source, plant.shapes), thresholds
    blows = {accident.blow for origin in origins for accident in origin.accidents}
    fires = {load for blow in blows for load in blow.of_kind(Quantity.HEAT_FLUX)}
    tables = {load.table for load in fires if (load.duration or np.inf) >= plant.physics.shortest_fire}
    for_heat, for_blast = np.zeros((2, len(span)))
    for level in np.unique(heats).tolist():
        for_heat[heats == level] = max((reach_of(table, level) for table in tables), default=0.0)
    for load in fires:
        if load.duration and load.table not in tables:
            # A short fire counts only where it is fierce enough to fail the bare item before it ends.
            for i, item in enumerate(plant.items):
                if (fierce := (np.log(load.duration) - item.log_seconds) / item.per_log_flux) < _FIERCEST:
                    for_heat[i] = max(for_heat[i], reach_of(load.table, max(1000 * np.exp(fierce), heats[i])))
    for level in np.unique(blasts).tolist():
        rows = blasts == level
        turning = max((abs(c) + radius for blow in blows for c, radius in circles_of(blow, level)), default=0.0)
        for_blast[rows] = np.maximum(turning, _past_congestion(origins, level, start[rows], away[rows]))
    return np.array([for_heat, for_blast]) - span


def _past_congestion(origins: list[Origin], level: float, start: Array, away: Array) -> Array:
    """How far along each ray the blasts in congested areas reach the level."""
    radii: dict[tuple[float, float], float] = defaultdict(float)
    for origin in origins:
        for blast, ambient in {(b, a.blow.ambient) for a in origin.accidents for b in a.blow.blasts}:
            bearing, place = np.radians(blast.upwind + 180 + origin.place.north), origin.place
            centre = place.x + blast.distance * np.sin(bearing), place.y + blast.distance * np.cos(bearing)
            radius = sizes_of(blast, ambient).max() * van_den_berg_scaled_range(level, blast.strength, ambient)
            radii[centre] = max(radii[centre], radius)
    found = np.zeros(len(start))
    for centre, radius in radii.items():
        along = ((centre - start) * away).sum(axis=1)
        chord = radius**2 - ((centre - start) ** 2).sum(axis=1) + along**2
        found = np.maximum(found, np.where(chord > 1e-9, along + np.sqrt(np.abs(chord)), 0.0))
    return found


def for_frequency(
    plant: Plant, presence: Array, source: Source, origins: list[Origin], distance: Array, limit: float
) -> Array:
    """The distance of each item from which the source fails it less often than the limit."""
    others, (_, away, _) = plant.others(source.id), _rays(source, plant.shapes)
    weights: dict[tuple[Origin, Blow], Array] = defaultdict(lambda: np.zeros(WINDS))
    for origin in origins:
        for accident in origin.accidents:
            blow = accident.blow
            loads = tuple(load for load in blow.loads if load.quantity is not Quantity.CONCENTRATION)
            if loads or blow.blasts or blow.open_blast:
                weights[origin, blow] += accident.weights
    needed, totals = np.zeros(len(distance)), np.array([each.sum() for each in weights.values()])
    if totals.sum() < limit or not len(others):
        return needed
    rising = np.sort(totals)
    least = rising[np.cumsum(rising).searchsorted(_NEGLIGIBLE * limit)]
    by_origin = defaultdict(list)
    for ((origin, blow), each), total in zip(weights.items(), totals, strict=True):
        if total >= least:
            by_origin[origin].append((blow, np.roll(each, _EVERY // 2).reshape(-1, _EVERY).sum(axis=1)))

    def frequencies(chosen: Array, tried: Array) -> Array:
        shifts = ((tried - distance[chosen, None])[..., None] * away[chosen, None]).reshape(-1, 2)
        found = np.zeros(tried.size)
        for origin, blows in by_origin.items():
            exposed = Exposed(plant, origin.place, np.repeat(chosen, tried.shape[1]), shifts, _EVERY)
            for blow, often in blows:
                chance = exposed.failing(blow).chance
                found += chance[:, 0] * often.sum() if chance.shape[1] == 1 else chance @ often
        return found.reshape(tried.shape) * presence[chosen, None]

    # The item's own distance is tried too, so that the answer lies on the right side of it.
    tried = np.sort(np.column_stack([np.tile(_LADDER, (len(others), 1)), distance[others]]))
    found = frequencies(others, tried)
    if not (close := (found >= limit).any(axis=1)).any():
        return needed
    ends, at_ends = _bracket(tried[close], found[close], limit)
    tried = np.linspace(ends[:, 0], ends[:, 1], _BETWEEN + 2).T
    found = np.column_stack([at_ends[:, 0], frequencies(others[close], tried[:, 1:-1]), at_ends[:, 1]])
    ends, at_ends = _bracket(tried, found, limit)
    more, less = np.log(np.maximum(at_ends, 1e-300) / limit).T
    part = np.where(at_ends[:, 1] > 0, more / np.maximum(more - less, 1e-12), 1.0).clip(0, 1)
    needed[others[close]] = ends[:, 0] + part * (ends[:, 1] - ends[:, 0])
    return needed


def _bracket(tried: Array, found: Array, limit: float) -> tuple[Array, Array]:
    """In each row, the last distance at which the limit is reached and the next; and the frequencies there."""
    last = np.minimum(found.shape[1] - 1 - (found >= limit)[:, ::-1].argmax(axis=1), found.shape[1] - 2)
    columns = last[:, None] + np.arange(2)
    return np.take_along_axis(tried, columns, 1), np.take_along_axis(found, columns, 1)
