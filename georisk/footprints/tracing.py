"""Where a surface stands at or above a level.

Unless it is said to be lopsided, it must be symmetrical about the wind's axis and fall away from it.
"""

from collections.abc import Callable

import contourpy
import numpy as np
import shapely

from georisk.arrays import Array
from georisk.findings import UNDERSTATED, caution

Surface = Callable[[Array, Array], Array]

FARTHEST = 100_000.0
_DOWNWIND = np.geomspace(0.01, FARTHEST, 500)
_AXIS = np.concatenate([-_DOWNWIND[::-1], [0.0], _DOWNWIND])
_ALONG = (1 - np.cos(np.linspace(0, np.pi, 97))) / 2
_RADII = np.geomspace(0.05, FARTHEST, 300)
# Points are complex numbers, with the real part downwind.
_SEARCHED = np.outer(_RADII, np.exp(1j * np.radians(np.arange(361))))
_RINGS, _RAYS = 250, 720


def warn_cut_off() -> None:
    message = f"The effect goes on past {FARTHEST / 1000:.0f} km, where georisk stops following it."
    caution(UNDERSTATED("effect-cut-off"), message)


def all_round(surface: Surface) -> Array:
    """Its values on rings 5 % apart (rows), at every degree from straight downwind round to the same again."""
    return surface(_SEARCHED.real.copy(), _SEARCHED.imag.copy())


def falls(values: Array) -> bool:
    """Whether they never rise along the last axis, rounding aside."""
    return bool((values[..., 1:] <= values[..., :-1] * (1 + 1e-6) + 1e-12).all())


def is_plain(surface: Surface) -> bool:
    """Whether a search along the axis finds all of it: it is symmetrical, falls away from the axis both round the
    release and straight across, and has one broad peak.
    """
    rings, across = all_round(surface), surface(*np.meshgrid(_AXIS[::5], _RADII, indexing="ij"))
    beyond = rings[rings[:, 0].argmax() :, 0]
    is_broad = falls(beyond) and beyond[:11].min() >= beyond[0] / 5
    return is_broad and falls(rings[:, :181]) and falls(across) and np.allclose(rings, rings[:, ::-1], atol=1e-12)


def circle_about(surface: Surface, level: float) -> tuple[complex, float]:
    """The surface's peak, and a radius about it that holds all the ground at or above the level; 0 if there is none."""
    values = np.fmax(all_round(surface), -np.inf)
    if values[-1].max() >= level:
        warn_cut_off()
    peak, ground = complex(_SEARCHED.flat[values.argmax()]), _SEARCHED[values >= level]
    return peak, float((1.1 * np.abs(ground - peak) + 0.1 * np.abs(ground)).max(initial=0))


def share_missed(surface: Surface, copy: Surface, floor: float, ceiling: float) -> float:
    """Of the ground on which a surface passes its floor, the part on which its copy is out by more than 0.1."""
    true, held = (np.clip(all_round(each), floor, ceiling) for each in (surface, copy))
    return float(
        (np.abs(true - held) > 0.1).sum(axis=1) @ _RADII**2 / max((true > floor).sum(axis=1) @ _RADII**2, 1e-9)
    )


def lopsided_outline(surface: Surface, level: float, circle: tuple[complex, float] | None = None) -> shapely.Geometry:
    """Marching squares on a polar lattice within the circle, with each corner then moved onto the edge."""
    peak, radius = circle or circle_about(surface, level)

    def place(ray: Array, ring: Array) -> Array:
        return peak + radius * (np.maximum(ring, 0.01) / _RINGS) ** 2 * np.exp(2j * np.pi * ray / _RAYS)

    def holds(ray: Array, ring: Array) -> Array:
        points = place(ray, ring)
        return surface(points.real, points.imag) >= level

    def on_edge(corners: Array) -> Array:
        low, high = np.floor(corners.T)[..., None], np.ceil(corners.T)[..., None]
        start = np.where(holds(*low), low, high)
        step, ones = low + high - 2 * start, np.ones(len(corners))
        part = _edge(lambda parts: holds(*(start + step * parts)), 0 * ones, ones, rounds=3)
        return place(*(start + step * part[:, None])).view(float)

    if radius == 0:
        return shapely.Polygon()
    lattice = contourpy.contour_generator(z=1.0 * holds(*np.meshgrid(np.arange(_RAYS + 1), np.arange(_RINGS + 1))))
    rings = [np.split(points, ends[1:-1]) for points, ends in zip(*lattice.filled(0.5, 2), strict=True)]
    parts = shapely.transform([shapely.Polygon(own[0], own[1:]) for own in rings], on_edge)
    # Rounding closes the lattice's seam, and the speck that it leaves out at the peak is put back.
    speck = (
        [shapely.Point(peak.real, peak.imag).buffer(radius * 1e-6)]
        if holds(np.arange(_RAYS), np.zeros(_RAYS)).all()
        else []
    )
    return (
        shapely.union_all([*shapely.buffer(parts, 0), *speck], grid_size=1e-6).buffer(0) if rings else shapely.Polygon()
    )


def reach_of(shape: shapely.Geometry) -> float:
    return float(np.hypot(*shapely.get_coordinates(shape).T).max(initial=0))


def spans_on_axis(surface: Surface, level: float, coarse: bool = False) -> Array:
    """The stretches of the wind's axis that reach ``level``, as rows of (from, to) in metres downwind."""
    axis = _AXIS[::5] if coarse else _AXIS
    above = surface(axis, np.zeros_like(axis)) >= level
    if above[0] or above[-1]:
        warn_cut_off()
    padded = np.concatenate([[False], above, [False]])
    changes = np.flatnonzero(padded[1:] != padded[:-1])
    before, after = axis[np.maximum(changes - 1, 0)], axis[np.minimum(changes, len(axis) - 1)]
    rising = padded[changes + 1]
    inside, outside = np.where(rising, after, before), np.where(rising, before, after)
    return _edge(lambda x: surface(x, np.zeros_like(x)) >= level, inside, outside, 2 if coarse else 5).reshape(-1, 2)


def farthest_downwind(surface: Surface, level: float, is_lopsided: bool = False) -> float | None:
    """The farthest distance (m) that reaches ``level``, if any does: downwind, or for a lopsided surface any way."""
    if is_lopsided:
        return reach_of(lopsided_outline(surface, level)) or None
    spans = spans_on_axis(surface, level)
    return float(spans[-1, 1]) if len(spans) else None


def outline(surface: Surface, level: float, is_lopsided: bool = False) -> shapely.Geometry:
    """The area at or above ``level``, in the wind's frame."""
    if is_lopsided:
        return lopsided_outline(surface, level)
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
