"""How far each source's own risk reaches each of the usual levels."""

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.engine.cases import NEAREST
from georisk.engine.contours import LEVELS, reaches
from georisk.risk.surface import Surface
from georisk.risk.transects import across
from georisk.workers import in_threads

_RADII, _BETWEEN, _ROUNDS = 120, 7, 3
_BEARINGS = np.arange(0, 360, 2.5)


def contour_distances(surface: Surface) -> pd.DataFrame:
    """On the farthest bearing; for a line, from its axis at its middle. 0 where the level is not reached."""
    names = list(surface.hazards.site.places)
    found = in_threads(lambda name: _distances(surface.of_source(name), name), names)
    columns = {"at": np.repeat(names, len(LEVELS)), "level": np.tile(LEVELS, len(names)), "distance_m": np.ravel(found)}
    return pd.DataFrame(columns)


def _distances(own: Surface, name: str) -> Array:
    site, levels = own.hazards.site, np.array(LEVELS)[:, None]
    if name in site.lines:
        middle, right = across(site.lines[name])
        origin, ways = complex(*middle), complex(*right) * np.array([1, -1])
    else:
        place, cases = site.places[name], (case for piece in own.pieces[name] for _, case in piece.found.direct)
        bearings = np.unique(np.concatenate([_BEARINGS, *(case.wind.directions + 180 for case in cases)]) % 360)
        origin, ways = complex(place.x, place.y), np.exp(1j * np.radians(90 - bearings - place.north))

    def highest(radii: Array) -> Array:
        points = (origin + radii[..., None] * ways).ravel()
        return own.at(points.real, points.imag).reshape(*radii.shape, len(ways)).max(axis=-1)

    radii = np.geomspace(NEAREST, 1.01 * own.hazards.reach_of[name] + 1, _RADII)
    risk = highest(radii)
    felt = reaches(risk, levels).any(axis=1)
    tried, risks, found = np.tile(radii, (felt.sum(), 1)), np.tile(risk, (felt.sum(), 1)), np.zeros(len(LEVELS))
    for rounds_left in range(_ROUNDS, -1, -1):
        last = np.minimum(tried.shape[1] - 1 - reaches(risks, levels[felt])[:, ::-1].argmax(axis=1), tried.shape[1] - 2)
        ends = np.take_along_axis(tried, last[:, None] + np.arange(2), 1).T
        tried = np.linspace(ends[0], ends[1], _BETWEEN + 2).T
        risks = highest(tried) if rounds_left else risks
    found[felt] = ends.mean(axis=0).round(2)
    return found
