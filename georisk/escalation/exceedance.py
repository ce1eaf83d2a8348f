"""How often a load is reached. A load falls away from the wind's axis, so a point is reached while the wind blows
within some angle of it.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled, compiled_step
from georisk.engine import polar
from georisk.engine.cases import Place
from georisk.escalation.loads import WIND_FROM, WINDS, Blow, Spots, by_wind, reach_of, sizes_of
from georisk.footprints.interpolation import widest_angles
from georisk.physics.explosion.vapour_cloud_blast import van_den_berg_scaled_range
from georisk.scenarios.effect import Quantity

_NO_BLASTS = np.zeros((0, 2)), np.zeros((0, WINDS)), np.zeros((0, 1)), np.zeros(WINDS)


def only(blow: Blow, quantity: Quantity) -> Blow | None:
    """Its loads of one kind, which many accidents share."""
    loads = tuple(blow.of_kind(quantity))
    if quantity is Quantity.OVERPRESSURE and (blow.open_blast or blow.blasts):
        return Blow(loads, blow.bearing, blow.ambient, blow.open_blast, blow.blasts)
    return Blow(loads, blow.bearing, blow.ambient) if loads else None


def circles_of(blow: Blow, level: float) -> list[tuple[float, float]]:
    """How far downwind the centre lies, and the radius, of each blast that turns with the wind."""
    circles = [(load.centre, reach_of(load.table, level)) for load in blow.of_kind(Quantity.OVERPRESSURE)]
    if cloud := blow.open_blast:
        circles.append((cloud.centre, cloud.size * van_den_berg_scaled_range(level, cloud.strength, blow.ambient)))
    return [circle for circle in circles if circle[1] > 0]


def farthest(blow: Blow, level: float) -> float:
    """From the release, for a blow with one kind of load."""
    fixed = [
        blast.distance
        + sizes_of(blast, blow.ambient).max() * van_den_berg_scaled_range(level, blast.strength, blow.ambient)
        for blast in blow.blasts
    ]
    turning = [abs(centre) + radius for centre, radius in circles_of(blow, level)]
    return float(max([0.0, *fixed, *turning, *(reach_of(load.table, level) for load in blow.loads)]))


def _angles(blow: Blow, levels: Sequence[float], radii: Array) -> Array:
    """By level and radius: how far off the axis it is reached downwind, and how far upwind."""
    angles = np.zeros((2, len(levels), len(radii)))
    for i, level in enumerate(levels):
        for load in blow.loads:
            if load.quantity is not Quantity.OVERPRESSURE and (reach := reach_of(load.table, level)) >= radii[0]:
                near, table = radii[: radii.searchsorted(reach, side="right")], load.table
                found = 180.0 if table.is_round else widest_angles(table.values, table.lattice, math.log(level), near)
                angles[0, i, : len(near)] = np.maximum(angles[0, i, : len(near)], found)
        for centre, radius in circles_of(blow, level):
            if abs(centre) + radius >= radii[0]:
                cosine = (radii**2 + centre**2 - radius**2) / (2 * radii * max(abs(centre), 1e-9))
                side = angles[int(centre < 0), i]
                np.maximum(side, np.degrees(np.arccos(cosine.clip(-1, 1))), out=side)
        if not angles[:, i].any():
            break
    return angles


def add_exceedance(
    blow: Blow, cells: Array, levels: Sequence[float], radii: Array, upwind: Array, totals: Array
) -> None:
    """Add to ``totals``, by rising level, rising radius and bearing, how often a blow with one kind of load comes.

    ``cells`` is its frequency by wind, and ``upwind`` has a row of bearings for each radius.
    """
    if not (rows := int(radii.searchsorted(farthest(blow, levels[0]), side="right"))):
        return
    if any(load.table.is_lopsided for load in blow.loads):
        points = (-1j * radii[:rows, None] * np.exp(-1j * np.radians(upwind[:rows]))).ravel()
        spots, weights = Spots(Place("", 0.0, 0.0), np.column_stack([points.real, points.imag])), by_wind(cells)
        greatest = reduce(np.maximum, (spots.load(load, blow.bearing) for load in blow.loads), spots.overpressure(blow))
        for level, total in zip(levels, totals, strict=True):
            total[:rows] += ((greatest >= level) * weights).sum(axis=1).reshape(rows, -1)
        return
    fixed = _NO_BLASTS
    if blow.bearing is not None:
        node, whole = int(polar.node_of(np.array(blow.bearing + 180))), cells.sum()
        cells = np.zeros(polar.ANGLES)
        cells[[node - 1, node]] = whole / 2
    if blow.blasts:
        fixed = (
            np.array([(blast.distance, blast.upwind) for blast in blow.blasts]),
            np.array([sizes_of(blast, blow.ambient) for blast in blow.blasts]),
            np.array([[van_den_berg_scaled_range(v, b.strength, blow.ambient) for v in levels] for b in blow.blasts]),
            by_wind(cells),
        )
    running = np.append(0, np.cumsum(np.tile(cells, 3)))
    (centres, sizes, ranges, weights), angles = fixed, _angles(blow, levels, radii[:rows])
    winds = np.flatnonzero((weights > 0) & sizes.any(axis=0))
    blowing = np.array([WIND_FROM[winds], weights[winds], 0 * weights[winds]])
    _add(
        angles,
        running,
        centres,
        sizes[:, winds].copy(),
        ranges,
        sizes.max(axis=1),
        blowing,
        radii,
        upwind,
        totals,
        np.zeros(len(centres)),
    )


@compiled_step
def _within(running: Array, bearing: float, angle: float) -> float:
    total, nodes = 0.0, (len(running) - 1) // 3
    for side in (1, -1):
        position = (bearing + 360 + side * angle) * nodes / 360
        node = min(int(position), len(running) - 2)
        total += side * (running[node] + (position - node) * (running[node + 1] - running[node]))
    # What is left of a difference between equal sums is no frequency.
    return total if total > 1e-12 * running[-1] else 0.0


@compiled
def _add(
    angles: Array, running: Array, centres: Array, sizes: Array, ranges: Array, largest: Array, winds: Array,
    radii: Array, upwind: Array, totals: Array, gaps: Array,
) -> None:  # fmt: skip
    """``winds`` has a row each for their directions and frequencies, and one to work in."""
    for ring in range(angles.shape[2]):
        for column in range(upwind.shape[1]):
            bearing, radius = upwind[ring, column], radii[ring]
            for b in range(len(centres)):
                across = 2 * radius * centres[b, 0] * math.cos(math.radians(bearing - centres[b, 1]))
                gaps[b] = math.sqrt(max(radius**2 + centres[b, 0] ** 2 - across, 0.0))
            for level in range(angles.shape[1]):
                ahead = angles[0, level, ring]
                behind, often = min(angles[1, level, ring], 180 - ahead), 0.0
                if ahead > 0:
                    often += _within(running, bearing, ahead)
                if behind > 0:
                    often += _within(running, (bearing + 180) % 360, behind)
                blasted = False
                for b in range(len(centres) if ahead < 180 else 0):
                    if gaps[b] < largest[b] * ranges[b, level]:
                        least = gaps[b] / ranges[b, level]
                        for k in range(winds.shape[1]):
                            winds[2, k] = max(winds[2, k] * blasted, sizes[b, k] > least)
                        blasted = True
                for k in range(winds.shape[1] if blasted else 0):
                    off_axis = min(abs(bearing - winds[0, k]), 360 - abs(bearing - winds[0, k]))
                    often += winds[1, k] * winds[2, k] * ((ahead <= off_axis) & (off_axis <= 180 - behind))
                if often == 0:
                    break
                totals[level, ring, column] += often


def level_at(levels: Array, frequencies: Array, frequency: float) -> float:
    """The load that is exceeded so often, from a curve; 0 if not even its first level is."""
    reached = int((frequencies >= frequency * (1 - 1e-9)).sum())
    if reached in (0, len(levels)):
        return float(levels[-1]) if reached else 0.0
    (low, high), (more, less) = levels[reached - 1 : reached + 1], frequencies[reached - 1 : reached + 1]
    part = math.log(more / frequency) / math.log(more / less) if less > 0 else 0.5
    return float(low * (high / low) ** min(max(part, 0.0), 1.0))
