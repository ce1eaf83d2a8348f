"""Which grids a study needs, and the contours drawn from them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from georisk.arrays import Array
from georisk.engine.contours import LEVELS, area_at_least, polygons_of, reaches
from georisk.findings import InputError, caution
from georisk.gis.grid import Grid
from georisk.scenarios.scenario import Scenario
from georisk.site.layout import Site
from georisk.study.schema import GridSpec

MOST_CELLS = 50_000_000
_DEFAULT_ACROSS, _MOST_ACROSS = 1000, 5000
_NEST_ACROSS, _HELPER_ACROSS = 800, 400
_ROUND_SIZES = (1, 1.25, 2, 2.5, 4, 5, 8, 10)
_NEST_RATIO = 4
_NEGLIGIBLE = min(LEVELS) / 10
# In cells: the reach that is drawn well, and the reach below which a contour can be missed.
_WELL_DRAWN, _POORLY_DRAWN = 25, 3


@dataclass(frozen=True)
class GridPlan:
    """All but ``output`` are in the site's UTM zone, so that the study's ``crs`` changes no result.

    ``nests`` are ever finer grids for the contours of small footprints. ``beyond`` is a coarse look at what
    a user's grid leaves out.
    """

    main: Grid
    output: Grid
    nests: tuple[Grid, ...]
    beyond: Grid | None

    @property
    def all(self) -> list[Grid]:
        others = [] if self.output is self.main else [self.output]
        return [self.main, *self.nests, *others, *([self.beyond] if self.beyond else [])]


def plan_grids(
    spec: GridSpec,
    crs: CRS | None,
    site: Site,
    reach_of: Mapping[str, float],
    scenarios: Sequence[Scenario],
    reaches: Sequence[float],
    also: Sequence[shapely.Geometry] = (),
) -> GridPlan:
    """``also`` is ground that the grids must hold, beyond the reach of these scenarios."""
    frame = site.frame
    points, source = shapely.get_coordinates([site.shape_of(name) for name in reach_of], return_index=True)
    x, y = frame.points_to(frame.utm, *np.vstack([(0.0, 0.0), points]).T)
    offsets = np.maximum(np.abs(x[1:] - x[0]), np.abs(y[1:] - y[0]))
    needed = max(float((offsets + np.array(list(reach_of.values()))[source]).max()) * 1.02, 10.0)
    usual = needed if spec.half_width else _to_faintest_risk(needed, float(offsets.max()), scenarios, reaches)
    if len(also):
        east, north = frame.points_to(frame.utm, *shapely.get_coordinates(np.array(also)).T)
        farthest = 1.02 * float(np.abs([east - x[0], north - y[0]]).max())
        needed, usual = max(needed, farthest), max(usual, farthest)
    width = 2 * (spec.half_width or usual)
    # Sources far apart leave most of the grid empty, so it can have more cells.
    finest = max(max(reach_of.values()) / _WELL_DRAWN, width / _MOST_ACROSS)
    cell_size = spec.cell_size or _round_size(min(width / _DEFAULT_ACROSS, finest))
    half_width = spec.half_width or usual + 2 * cell_size
    # An even count keeps a lone release on a corner, and off the one point that has no bearing from it.
    main = Grid.in_utm(frame, cell_size, 2 * math.ceil(half_width / cell_size - 1e-9))
    if main.cells**2 > MOST_CELLS:
        raise InputError(
            f"cells of {cell_size:g} m out to {half_width:,.0f} m make {main.cells**2:,} cells, and the most is "
            f"{MOST_CELLS:,}. Give a larger cell_size or a smaller half_width under grid."
        )
    smallest = _smallest_reach(scenarios)
    nests = () if spec.cell_size else _nests(main, smallest, float(offsets.max()))
    if smallest < _POORLY_DRAWN * (finest := [main, *nests][-1].cell_size):
        caution(
            f"An outcome reaches only {smallest:.3g} m, and the grid's cells are {finest:g} m, so the contours "
            "and the highest individual risk may miss it. Give a smaller cell_size. "
            "Receptors and societal risk are not affected."
        )
    beyond = Grid.in_utm(frame, 2 * needed / _HELPER_ACROSS, _HELPER_ACROSS) if main.half_width < needed else None
    return GridPlan(main, main if crs is None or crs == frame.utm else main.in_crs(crs), nests, beyond)


def trace_level(plan: GridPlan, risk: dict[Grid, Array], level: float, whole: bool = False) -> shapely.MultiPolygon:
    """The area at or above a level, in the site frame, from the finest grid that holds it.

    ``whole`` adds what the main grid cuts off, as far as the coarse one beyond it shows.
    """
    grid = plan.main
    for nest in plan.nests:
        if _leaves(nest, risk, level, grid):
            break
        grid = nest
    area = area_at_least(risk[grid], *grid.axes(), level)
    if whole and plan.beyond and is_cut(plan, risk, level):
        x, y = plan.main.axes()
        outer = area_at_least(risk[plan.beyond], *plan.beyond.axes(), level)
        area = shapely.union(area, shapely.difference(outer, shapely.box(x[0], y[-1], x[-1], y[0])))
    return polygons_of(grid.to_site(area.simplify(grid.cell_size / 20)))


def is_cut(plan: GridPlan, risk: dict[Grid, Array], level: float) -> bool:
    return _leaves(plan.main, risk, level, plan.beyond)


def trace_contours(plan: GridPlan, risk: dict[Grid, Array]) -> dict[float, shapely.MultiPolygon]:
    """The area at or above each of the usual levels that is reached."""
    contours = {level: area for level in LEVELS if not (area := trace_level(plan, risk, level)).is_empty}
    cut = [f"{level:.0e}".replace("e-0", "e-") for level in LEVELS if is_cut(plan, risk, level)]
    if cut:
        caution(
            f"The grid cuts off the {', '.join(cut)} contour{'s' if len(cut) > 1 else ''}: risk that high goes on "
            f"beyond its half_width of {plan.main.half_width:g} m. Enlarge half_width, or leave it out."
        )
    return _nested(contours)


def _nested(contours: dict[float, shapely.MultiPolygon]) -> dict[float, shapely.MultiPolygon]:
    """Levels that share a zone's edge are traced apart, and could otherwise cross by a hair."""
    inner = shapely.MultiPolygon()
    for level, area in contours.items():
        inner = contours[level] = area if area.covers(inner) else polygons_of(shapely.union(area, inner))
    return contours


def _leaves(grid: Grid, risk: dict[Grid, Array], level: float, wider: Grid | None) -> bool:
    """Whether the level is reached on this grid's border, or outside it on a wider one."""
    above = reaches(risk[grid], level)
    if above[[0, -1]].any() or above[:, [0, -1]].any():
        return True
    if wider is None:
        return False
    outside = np.abs(np.arange(wider.cells) + 0.5 - wider.cells / 2) * wider.cell_size > grid.half_width
    return bool((reaches(risk[wider], level) & (outside[:, None] | outside)).any())


def _round_size(size: float) -> float:
    decade = 10.0 ** math.floor(math.log10(size))
    return next(step * decade for step in _ROUND_SIZES if step * decade >= size * (1 - 1e-9))


def _to_faintest_risk(needed: float, spread: float, scenarios: Sequence[Scenario], reaches: Sequence[float]) -> float:
    """A rare cloud may be faintly lethal far beyond the last contour. The grid then ends where risk is negligible."""
    radii = (needed - spread) / 1.2 ** np.arange(20, -1, -1)
    bound = np.zeros(len(radii))
    for scenario, reach in zip(scenarios, reaches, strict=True):
        frequency = scenario.frequency * scenario.weather.probability
        found, peak = scenario.modelled, max(scenario.weather.rose.probabilities) / scenario.weather.rose.sector_width
        if found.stages is not None or found.bearing is not None:
            bound += frequency * (radii <= reach)
            continue
        for footprint, shares in found.terms:
            if shares.unprotected and footprint.reach > radii[0]:
                bound += frequency * np.minimum(2 * peak * footprint.tabulate(radii, 1.0).sum(axis=1), 1)
    felt = np.flatnonzero(bound >= _NEGLIGIBLE)
    last = radii[min(felt[-1] + 1, len(radii) - 1)] if len(felt) else needed
    return spread + last if spread + last < needed / 1.5 else needed


def _smallest_reach(scenarios: Sequence[Scenario]) -> float:
    """Of the scenarios that are frequent enough to make a contour of their own."""
    frequent = (s for s in scenarios if s.frequency * s.weather.probability >= min(LEVELS))
    return min((scenario.reach for scenario in frequent if scenario.reach > 0), default=math.inf)


def _nests(main: Grid, smallest: float, spread: float) -> tuple[Grid, ...]:
    grids = [main]
    while smallest < _WELL_DRAWN * grids[-1].cell_size:
        half_width = max(grids[-1].half_width / _NEST_RATIO, spread + 2 * smallest)
        cell_size = half_width * 2 / _NEST_ACROSS
        if cell_size > grids[-1].cell_size / 2:
            break
        grids.append(Grid.in_utm(main.frame, cell_size, _NEST_ACROSS))
    return tuple(grids[1:])
