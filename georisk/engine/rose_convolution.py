"""Individual risk all round one release point, put together from its cases."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.engine import polar
from georisk.engine.cases import NEAREST, Case
from georisk.engine.individual import Measures, of_blast
from georisk.engine.risk_table import RiskTable
from georisk.footprints import Field, Footprint, Zone
from georisk.weather.steps import Steps

_Weights = tuple[float, ...]
_Member = tuple[float, Footprint]

# Errors are judged against no less than this part of a ring's highest risk.
_FLOOR = 0.01
# On the usual nodes and on finer ones: how often rings are halved at most, the miss allowed, and their least gap (m).
_REFINEMENT = ((4, 0.01, 0.5), (7, 0.001, 0.02))
_SHELTERED_NODES = 60
_UNWEIGHTED: _Weights = ()
_COARSE_NODES = polar.NODES[:: polar.COARSER]


def tables_of(
    cases: Sequence[Case], scale: polar.Scale, measures: Measures, nodes: int, factors: Sequence[float] = ()
) -> list[tuple[RiskTable, RiskTable]]:
    """For cases that sweep through every direction: tables that add up to the first measure, each beside a coarser
    one of the other measures. ``factors`` weights the cases, and has no say in where the rings lie.
    """
    rings = polar.rings_to(scale, max(case.reach for case in cases))
    shared: dict[tuple[_Weights, Steps], list[_Member]] = defaultdict(list)
    own: dict[tuple[_Weights, Footprint], Array] = {}
    rounds: dict[tuple[_Weights, Footprint], float] = defaultdict(float)
    plain = cases
    if factors:
        cases = [replace(case, frequency=case.frequency * factor) for case, factor in zip(cases, factors, strict=True)]
    for case, unweighted in zip(cases, plain, strict=True):
        for footprint, shares in case.terms:
            if footprint.reach == 0 or not any(weights := measures(case.period, shares)):
                continue
            if footprint.is_round:
                rounds[weights, footprint] += case.frequency * float(polar.wind_cells(case).sum())
            elif case.chance is None:
                shared[weights, case.wind.density].append((case.frequency, footprint))
                if factors and weights[0]:
                    shared[_UNWEIGHTED, case.wind.density].append((weights[0] * unweighted.frequency, footprint))
            else:
                own[weights, footprint] = own.get((weights, footprint), 0) + case.frequency * polar.wind_cells(case)
    parts = [_refined(shared, scale, nodes)] if shared else []
    parts += [(rings, tables) for tables in _of_own_winds(own, rings, scale) if tables]
    found = [_by_measure(*part) for part in (*parts, *([_of_rounds(rounds)] if rounds else []))]
    if blasts := _of_blasts(cases, rings, measures):
        found.append(tuple(replace(table, is_fixed=True) for table in _by_measure(rings, blasts)))  # type: ignore[arg-type]
    return found


def _by_measure(radii: Array, tables: dict[_Weights, Array]) -> tuple[RiskTable, RiskTable]:
    mix, layers = np.array(list(tables)).T, np.maximum(np.array(list(tables.values()), np.float32), 0)
    radii = radii[: np.flatnonzero(layers.any(axis=(0, 2))).max(initial=0) + 2]
    layers = np.ascontiguousarray(layers[:, : len(radii)])
    first = RiskTable(radii, np.tensordot(mix[:1].astype(np.float32), layers, 1))
    if len(mix) == 1:
        return first, first
    if len(tables) == 1 and mix[0, 0]:
        return first, RiskTable(radii, first.layers, mix[1:] / mix[0, 0])
    if (each := layers.shape[2] // _SHELTERED_NODES) > 1:
        layers = np.roll(layers, each // 2, axis=2).reshape(*layers.shape[:2], -1, each) @ np.full(each, 1 / each, "f4")
    if len(tables) < len(mix):
        return first, RiskTable(radii, layers, mix[1:])
    return first, RiskTable(radii, np.tensordot(mix[1:].astype(np.float32), layers, 1), np.eye(len(mix) - 1))


def _refined(
    groups: dict[tuple[_Weights, Steps], list[_Member]], scale: polar.Scale, nodes: int
) -> tuple[Array, dict[_Weights, Array]]:
    """Tables with more rings wherever straight lines between the lattice's would miss the first measure."""
    rings = polar.rings_to(scale, max(footprint.reach for members in groups.values() for _, footprint in members))
    tables = _on_rings(groups, rings, scale, True, nodes)
    added, found = [rings], [tables]
    radii, risk = rings, _first_measure(tables)
    where = np.arange(len(rings))
    rounds, tolerance, finest = _REFINEMENT[nodes > polar.ANGLES]
    for _ in range(rounds):
        doubtful = _doubtful(radii, where, risk, tolerance, finest)
        middles = ((radii[:-1] + radii[1:]) / 2)[doubtful]
        if not len(middles) or len(radii) > 8 * len(rings):
            break
        added.append(middles)
        found.append(_on_rings(groups, middles, scale, False, nodes))
        risk = np.vstack([risk, _first_measure(found[-1])])
        where = np.argsort(np.concatenate(added))
        radii = np.concatenate(added)[where]
    return radii, {weights: np.vstack([part[weights] for part in found])[where] for weights in tables if weights}


def _first_measure(tables: dict[_Weights, Array]) -> Array:
    if _UNWEIGHTED in tables:
        return tables[_UNWEIGHTED]
    first, *others = (np.float32(weights[0]) * table for weights, table in tables.items())
    return sum(others, first)


def _on_rings(
    groups: dict[tuple[_Weights, Steps], list[_Member]], radii: Array, scale: polar.Scale, is_lattice: bool, nodes: int
) -> dict[_Weights, Array]:
    """Footprints that share a wind are added up first, and convolved with it once."""
    tables = {weights: np.zeros((len(radii), nodes), np.float32) for weights, _ in groups}
    cells: dict[Footprint, polar.Cells] = {}
    for (weights, density), members in groups.items():
        fields = [(frequency, field) for frequency, field in members if field.reach >= radii[0]]
        for frequency, zone in fields:
            if zone.is_lopsided:
                tables[weights] += polar.lopsided_risk(zone, radii, frequency * _cells(density, nodes))
            elif isinstance(zone, Zone):
                _add_zone(zone, radii, _running(density, nodes), frequency, tables[weights])
        fields = [
            (frequency, field) for frequency, field in fields if isinstance(field, Field) and not field.is_lopsided
        ]
        for _, field in fields:
            if field not in cells:
                cells[field] = (
                    polar.cells_on_rings(field, scale, 360 / nodes)
                    if is_lattice
                    else polar.Cells.of(field, radii, 360 / nodes, scale.is_fine)
                )
        if fields:
            _add_fields(
                [(frequency, cells[field]) for frequency, field in fields], *_matrices(density, nodes), tables[weights]
            )
    return tables


def _cells(density: Steps, nodes: int) -> Array:
    edges = np.arange(nodes + 1) * 360 / nodes
    return density.integral(edges[:-1], edges[1:])


@lru_cache(maxsize=32)
def _matrices(density: Steps, nodes: int) -> tuple[Array, Array]:
    return _beside(_cells(density, nodes), nodes // 2)


@lru_cache(maxsize=64)
def _running(density: Steps, nodes: int) -> Array:
    return polar.running(_cells(density, nodes)[None])


def _beside(cells: Array, width: int) -> tuple[Array, Array]:
    return polar.beside(polar.coarsened(cells), len(cells) // polar.COARSER // 2), polar.beside(cells, width)


def _add_zone(zone: Zone, radii: Array, sums: Array, frequency: float, table: Array) -> None:
    row, angle, sign = zone.crossings(radii)
    polar.add_arcs(sums, 0 * row, row, angle, sign * (frequency * zone.lethality_inside), table)


def _add_fields(fields: list[tuple[float, polar.Cells]], wide_wind: Array, narrow_wind: Array, table: Array) -> None:
    wide = np.zeros(np.max([cells.wide.shape for _, cells in fields], axis=0), np.float32)
    start = min(len(cells.wide) for _, cells in fields)
    end = max(len(cells.wide) + len(cells.narrow) for _, cells in fields)
    narrow = np.zeros((end - start, max(cells.narrow.shape[1] for _, cells in fields)), np.float32)
    for frequency, cells in fields:
        _add_block(cells.wide, frequency, 0, wide)
        _add_block(cells.narrow, frequency, len(cells.wide) - start, narrow)
    if len(narrow):
        table[start:end] += narrow @ narrow_wind[: narrow.shape[1]]
    if len(wide):
        polar.add_refined(wide @ wide_wind[: wide.shape[1]], 1.0, table)


def _of_own_winds(
    own: dict[tuple[_Weights, Footprint], Array], rings: Array, scale: polar.Scale
) -> tuple[dict[_Weights, Array], ...]:
    """Footprints whose chance depends on the map. They are many and small, and are summed on the coarser nodes."""
    coarse: dict[_Weights, Array] = defaultdict(lambda: np.zeros((len(rings), len(_COARSE_NODES)), np.float32))
    fine: dict[_Weights, Array] = defaultdict(lambda: np.zeros((len(rings), polar.ANGLES), np.float32))
    for (weights, footprint), wind in own.items():
        if footprint.is_lopsided:
            fine[weights] += polar.lopsided_risk(footprint, rings, wind)
        elif isinstance(footprint, Zone):
            _add_zone(footprint, rings, polar.running(polar.coarsened(wind)[None]), 1.0, coarse[weights])
        else:
            cells = polar.cells_on_rings(footprint, scale, polar.STEP)
            _add_fields([(1.0, cells)], *_beside(wind, cells.narrow.shape[1]), fine[weights])
    return coarse, fine


def _of_blasts(cases: Sequence[Case], rings: Array, measures: Measures) -> dict[_Weights, Array]:
    coarse: dict[_Weights, Array] = defaultdict(lambda: np.zeros((len(rings), len(_COARSE_NODES)), np.float32))
    bearings, gaps = np.tile(_COARSE_NODES, (len(rings), 1)), {}
    for case in cases:
        for blast in case.blasts:
            if (centre := (blast.distance, blast.upwind)) not in gaps:
                gaps[centre] = blast.gaps(rings[:, None], _COARSE_NODES)
            for radii, shares in blast.terms:
                if any(weights := measures(case.period, shares)):
                    rows = slice(*rings.searchsorted([blast.distance - radii.max(), blast.distance + radii.max()]))
                    coarse[weights][rows] += of_blast(
                        case, blast, radii, rings[rows], bearings[rows], gaps[centre][rows]
                    )
    return coarse


def _of_rounds(rounds: dict[tuple[_Weights, Footprint], float]) -> tuple[Array, dict[_Weights, Array]]:
    footprints = list(dict.fromkeys(footprint for _, footprint in rounds))
    radii = [np.outer(footprint.corner_radii, [1 - 1e-7, 1 + 1e-7]).ravel() for footprint in footprints]
    if fields := [footprint.reach for footprint in footprints if isinstance(footprint, Field)]:
        radii.append(np.geomspace(min(fields) / 20, max(fields), int(np.log(20 * max(fields) / min(fields)) * 40)))
        radii.append(max(fields) * np.linspace(0.7, 1, 40))
    rings = np.unique(np.concatenate([[NEAREST / 2], *radii]))
    lethality = {footprint: footprint.lethality(rings, 0 * rings)[:, None] for footprint in footprints}
    tables: dict[_Weights, Array] = {}
    for (weights, footprint), frequency in rounds.items():
        tables[weights] = tables.get(weights, 0) + frequency * lethality[footprint]
    return rings, tables


@compiled
def _add_block(block: Array, factor: float, first_row: int, total: Array) -> None:
    for row in range(block.shape[0]):
        for column in range(block.shape[1]):
            total[first_row + row, column] += factor * block[row, column]


@compiled
def _doubtful(radii: Array, where: Array, risk: Array, tolerance: float, finest: float) -> Array:
    """The gaps beside each ring that lies too far off the line between its neighbours."""
    doubtful = np.zeros(len(radii) - 1, np.bool_)
    for ring in range(1, len(radii) - 1):
        before, here, after = risk[where[ring - 1]], risk[where[ring]], risk[where[ring + 1]]
        inner, outer = radii[ring] - radii[ring - 1], radii[ring + 1] - radii[ring]
        onward, highest, worst = inner / (inner + outer), 0.0, 0.0
        for node in range(0, len(here), 3):
            highest = max(highest, here[node])
        for node in range(0, len(here), 3):
            miss = abs(before[node] + onward * (after[node] - before[node]) - here[node])
            worst = max(worst, miss / max(here[node], _FLOOR * highest, 1e-30))
        # A parabola's miss in the middle of a gap goes with the square of the gap.
        doubtful[ring - 1] |= worst * inner / outer > 4 * tolerance and inner > 2 * finest
        doubtful[ring] |= worst * outer / inner > 4 * tolerance and outer > 2 * finest
    return doubtful
