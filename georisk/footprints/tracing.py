"""Where a field that is symmetrical about the wind's axis, and falls away from it, stands at or above a level."""

from collections.abc import Callable

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.findings import UNDERSTATED, caution

Surface = Callable[[Array, Array], Array]

FARTHEST = 100_000.0
_DOWNWIND = np.geomspace(0.01, FARTHEST, 500)
_AXIS = np.concatenate([-_DOWNWIND[::-1], [0.0], _DOWNWIND])
_ALONG = (1 - np.cos(np.linspace(0, np.pi, 97))) / 2


def spans_on_axis(surface: Surface, level: float, coarse: bool = False) -> Array:
    """The stretches of the wind's axis that reach ``level``, as rows of (from, to) in metres downwind."""
    axis = _AXIS[::5] if coarse else _AXIS
    above = surface(axis, np.zeros_like(axis)) >= level
    if above[0] or above[-1]:
        caution(
            UNDERSTATED("effect-cut-off"),
            f"The effect goes on past {FARTHEST / 1000:.0f} km, where georisk stops following it.",
        )
    padded = np.concatenate([[False], above, [False]])
    changes = np.flatnonzero(padded[1:] != padded[:-1])
    before, after = axis[np.maximum(changes - 1, 0)], axis[np.minimum(changes, len(axis) - 1)]
    rising = padded[changes + 1]
    inside, outside = np.where(rising, after, before), np.where(rising, before, after)
    return _edge(lambda x: surface(x, np.zeros_like(x)) >= level, inside, outside, 2 if coarse else 5).reshape(-1, 2)


def farthest_downwind(surface: Surface, level: float) -> float | None:
    """The farthest distance downwind (m) that reaches ``level``, or None if it is reached nowhere."""
    spans = spans_on_axis(surface, level)
    return float(spans[-1, 1]) if len(spans) else None


def outline(surface: Surface, level: float) -> shapely.Geometry:
    """The area at or above ``level``, in the wind's frame."""
    sides = [np.column_stack(flank) for flank in flanks(surface, level)]
    parts = [shapely.Polygon(np.vstack([side * (1, -1), side[::-1]])) for side in sides]
    return shapely.Polygon() if not parts else parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def flanks(surface: Surface, level: float, coarse: bool = False) -> list[tuple[Array, Array]]:
    """For each separate part of that area, its half-width at distances downwind.

    ``coarse`` is for a costly surface whose area is no wider than twice its length, and is true to about 0.3 %.
    """
    return [_flank(surface, level, a, b, coarse) for a, b in spans_on_axis(surface, level, coarse) if b > a]


def _flank(surface: Surface, level: float, start: float, end: float, coarse: bool) -> tuple[Array, Array]:
    x = start + (end - start) * (_ALONG[::3] if coarse else _ALONG)

    def holds(y: Array) -> Array:
        return surface(np.broadcast_to(x[:, None], y.shape), y) >= level

    if coarse:
        return x, np.maximum(_edge(holds, 0 * x, np.full_like(x, end - start), rounds=5, parts=4), 1e-4)
    narrowest, widest = np.full_like(x, np.log(1e-4)), np.full_like(x, np.log(FARTHEST))
    return x, np.exp(_edge(lambda log_y: holds(np.exp(log_y)), narrowest, widest, rounds=5))


def _edge(holds: Callable[[Array], Array], inside: Array, outside: Array, rounds: int, parts: int = 16) -> Array:
    """Narrow each bracket to one of its parts each round, towards the last place where ``holds`` is true."""
    steps = np.arange(1, parts) / parts
    for _ in range(rounds if len(inside) else 0):
        gap = outside - inside
        passed = (holds(inside[:, None] + gap[:, None] * steps) * steps).max(axis=1)
        inside = inside + gap * passed
        outside = inside + gap / parts
    return inside
