"""Which grids a study needs, and the contours drawn from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache as memoised
from functools import partial
from typing import Protocol

import numpy as np
import shapely
from pyproj import CRS

from georisk import cache
from georisk.arrays import Array
from georisk.engine.contours import LEVELS, area_at_least, polygons_of, reaches
from georisk.findings import UNDERSTATED, InputError, caution
from georisk.gis.grid import Grid
from georisk.risk.hazards import Hazards, Source
from georisk.risk.surface import Surface
from georisk.study.schema import GridSpec

MOST_CELLS = 50_000_000
_DEFAULT_ACROSS, _MOST_ACROSS = 1000, 5000
_NEST_ACROSS, _HELPER_ACROSS = 640, 400
# A default grid is laid out in blocks of so many cells, so that a small change to the site leaves it as it is.
_BLOCK = 16
_LADDER = 1.2 ** np.arange(70)
_NEST_RATIO = 4
_NEGLIGIBLE = min(LEVELS) / 10
# In cells: the reach that is drawn well, and the reach below which a contour can be missed.
_WELL_DRAWN, _POORLY_DRAWN = 25, 3


class OnGrids(Protocol):
    def on(self, grid: Grid) -> Array: ...


@dataclass(frozen=True)
class GridPlan:
    """All but ``output`` are in the site's UTM zone, so that the study's ``crs`` changes no result.

    ``nests`` are ever finer grids for the contours of small footprints. ``beyond`` is a coarse look at what
    a user's grid leaves out. ``in_range`` is all the ground on which anything can kill. ``overviews`` are ``output``
    at the next default sizes, at which it can be compared exactly with a study that reaches farther.
    """

    main: Grid
    output: Grid
    nests: tuple[Grid, ...]
    beyond: Grid | None
    in_range: shapely.Geometry
    overviews: tuple[Grid, ...] = ()


def plan_grids(
    spec: GridSpec,
    crs: CRS | None,
    hazards: Hazards,
    also: Sequence[shapely.Geometry] = (),
    felt: tuple[float, float] | None = None,
) -> GridPlan:
    """``also`` is more ground in range. ``felt`` is the least frequency that matters, and how far that reaches."""
    site, (least, limit) = hazards.site, felt or (min(LEVELS), math.inf)
    frame, shapes = site.frame, np.array([site.shape_of(name) for name in hazards.reach_of])
    radii = np.array(list(hazards.reach_of.values()))
    in_range = shapely.union_all(shapely.buffer(shapes, radii * 1.002, quad_segs=16))
    if also := [area for area in also if not shapely.covers(in_range.buffer(1.0), area)]:
        in_range = shapely.union_all([in_range, *also])
    points, source = shapely.get_coordinates(shapes, return_index=True)
    x, y = frame.points_to(frame.utm, *points.T)
    middle, radii = ((x.min() + x.max()) / 2, (y.min() + y.max()) / 2), np.minimum(radii, limit)
    offsets = np.maximum(np.abs(x - middle[0]), np.abs(y - middle[1]))
    needed, spread = max(float((offsets + radii[source]).max()) * 1.02, 10.0), float(offsets.max())
    usual = needed if spec.half_width or felt else _to_faintest_risk(needed, spread, hazards.sources)
    if len(also):
        east, north = frame.points_to(frame.utm, *shapely.get_coordinates(np.array(also)).T)
        farthest = 1.02 * float(np.abs([east - middle[0], north - middle[1]]).max())
        needed, usual = max(needed, farthest), max(usual, farthest)
    width = 2 * (spec.half_width or usual)
    # Sources far apart leave most of the grid empty, so it can have more cells.
    finest = max(radii.max() / _WELL_DRAWN, width / _MOST_ACROSS)
    cell_size, half_width = spec.cell_size or _round_size(min(width / _DEFAULT_ACROSS, finest)), width / 2

    def grid(size: float, half: float, is_given: bool = False) -> Grid:
        block = 1 if is_given or half < 10 * _BLOCK * size else _BLOCK
        cells = math.ceil(half / size - 1e-9) if is_given else block * math.ceil((half / size + 2) / block + 0.5)
        return Grid.about(frame, frame.utm, middle, size, 2 * cells, block)

    main = grid(cell_size, half_width, spec.half_width is not None)
    if main.cells**2 > MOST_CELLS:
        raise InputError(
            f"cells of {cell_size:g} m out to {half_width:,.0f} m make {main.cells**2:,} cells, and the most is "
            f"{MOST_CELLS:,}. Give a larger cell_size or a smaller half_width under grid."
        )
    # Of the scenarios that are frequent enough to make a contour of their own.
    frequent = (s.reach for s in hazards.scenarios if s.reach > 0 and s.frequency * s.weather.probability >= least)
    smallest, grids = min(frequent, default=math.inf), [main]
    while spec.cell_size is None and smallest < _WELL_DRAWN * grids[-1].cell_size:
        half_width = max(grids[-1].half_width / _NEST_RATIO, spread + 2 * smallest)
        if (size := _round_size(half_width * 2 / _NEST_ACROSS)) >= grids[-1].cell_size:
            break
        grids.append(grid(size, half_width))
    if smallest < _POORLY_DRAWN * (finest := grids[-1].cell_size):
        caution(
            UNDERSTATED("cells-too-coarse", ()),
            f"An outcome reaches only {smallest:.3g} m, and the grid's cells are {finest:g} m, so the contours "
            "may miss it. Give a smaller cell_size. "
            "Receptors, the highest individual risk and societal risk are not affected.",
        )
    beyond = grid(_round_size(2 * needed / _HELPER_ACROSS), needed) if main.half_width < needed else None
    output = main if crs is None or crs == frame.utm else main.in_crs(crs, 1 if spec.cell_size else _BLOCK)
    overviews = [] if spec.cell_size else [each for times in (2, 4, 8, _BLOCK) if (each := output.merged(times))]
    return GridPlan(main, output, tuple(grids[1:]), beyond, in_range, tuple(overviews))


def trace_level(plan: GridPlan, risk: OnGrids, level: float, whole: bool = False) -> shapely.MultiPolygon:
    """The area at or above a level, in the site frame, from the finest grid that holds it.

    ``whole`` adds what the main grid cuts off, as far as the coarse one beyond it shows.
    """
    grid = plan.main
    for nest in plan.nests:
        if _leaves(nest, risk, level, grid):
            break
        grid = nest
    area = area_at_least(risk.on(grid), *grid.axes(), level)
    if whole and plan.beyond and is_cut(plan, risk, level):
        x, y = plan.main.axes()
        outer = area_at_least(risk.on(plan.beyond), *plan.beyond.axes(), level)
        area = shapely.union(area, shapely.difference(outer, shapely.box(x[0], y[-1], x[-1], y[0])))
    return polygons_of(grid.to_site(area.simplify(grid.cell_size / 20)))


def is_cut(plan: GridPlan, risk: OnGrids, level: float) -> bool:
    return _leaves(plan.main, risk, level, plan.beyond)


def trace_contours(plan: GridPlan, risk: Surface) -> dict[float, shapely.MultiPolygon]:
    """The area at or above each of the usual levels that is reached."""
    contours = {level: area for level in LEVELS if not (area := trace_level(plan, risk, level)).is_empty}
    cut = [f"{level:.0e}".replace("e-0", "e-") for level in LEVELS if is_cut(plan, risk, level)]
    if cut:
        caution(
            UNDERSTATED("grid-cuts-contours"),
            f"The grid cuts off the {', '.join(cut)} contour{'s' if len(cut) > 1 else ''}: risk that high goes on "
            f"beyond its half_width of {plan.main.half_width:g} m. Enlarge half_width, or leave it out.",
        )
    return _nested(contours)


def _nested(contours: dict[float, shapely.MultiPolygon]) -> dict[float, shapely.MultiPolygon]:
    """Levels that share a zone's edge are traced apart, and could otherwise cross by a hair."""
    inner = shapely.MultiPolygon()
    for level, area in contours.items():
        inner = contours[level] = area if area.covers(inner) else polygons_of(shapely.union(area, inner))
    return contours


def _leaves(grid: Grid, risk: OnGrids, level: float, wider: Grid | None) -> bool:
    """Whether the level is reached on this grid's border, or outside it on a wider one."""
    own = risk.on(grid)
    if reaches(max(own[[0, -1]].max(), own[:, [0, -1]].max()), level):
        return True
    return wider is not None and bool(reaches(_highest_outside(risk, grid, wider), level))


def _highest_outside(risk: OnGrids, grid: Grid, wider: Grid) -> Array:
    values, (x, y), (across, down) = risk.on(wider), wider.axes(), grid.axes()
    (left, right), (top, bottom) = x.searchsorted(across[[0, -1]]), (-y).searchsorted(-down[[0, -1]])
    parts = values[:top], values[bottom:], values[top:bottom, :left], values[top:bottom, right:]
    return max(part.max(initial=0) for part in parts)


def _round_size(size: float) -> float:
    """Ten metres, doubled or halved: the cells of each size then nest in those of every larger."""
    return 10 * 2.0 ** math.ceil(math.log2(size / 14))


def _to_faintest_risk(needed: float, spread: float, sources: Sequence[Source]) -> float:
    """A rare cloud may be faintly lethal far beyond the last contour. The grid then ends where risk is negligible."""
    far = [each for each in sources if each.reaches.max() > (needed - spread) / 40]
    bound = sum(each.frequencies @ cache.once(f"bound {each.key}", partial(_bound, each)) for each in far)
    felt = np.flatnonzero(np.asarray(bound) >= _NEGLIGIBLE)
    last = max(_LADDER[min(felt[-1] + 1, len(_LADDER) - 1)], (needed - spread) / 40) if len(felt) else needed
    return spread + last if spread + last < needed / 1.5 else needed


def _bound(source: Source) -> Array:
    """On the risk that each incident gives at the radii of the ladder, if it happens once a year."""
    bound = np.zeros((len(source.frequencies), len(_LADDER)))
    across = memoised(lambda footprint: footprint.tabulate(_LADDER, 2.0).sum(axis=1) * 4)
    for scenario, incident, reach in zip(source.scenarios, source.incident, source.reaches, strict=True):
        found, weather = scenario.modelled, scenario.weather
        if found.stages is not None or found.bearing is not None:
            bound[incident] += weather.probability * (reach >= _LADDER)
            continue
        peak = max(weather.rose.probabilities) / weather.rose.sector_width
        for footprint, shares in found.terms:
            if shares.unprotected and footprint.reach:
                bound[incident] += weather.probability * np.minimum(peak * across(footprint), 1)
    return bound
