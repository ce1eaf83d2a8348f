"""Individual risk all round one release point, put together from its cases."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.engine import polar
from georisk.engine.cases import NEAREST, Case
from georisk.engine.individual import Measures, of_blast
from georisk.engine.risk_table import Rosette
from georisk.footprints import Field, Footprint, Zone
from georisk.weather.steps import Steps

_Weights = tuple[float, ...]
_Member = tuple[float, Footprint]

# Errors are judged against no less than this part of a ring's highest risk.
_FLOOR = 0.01
# By the number of nodes: how often rings are halved at most, the miss that is allowed, and their least gap in metres.
_REFINEMENT = {2 * polar.ANGLES: (7, 0.001, 0.02), polar.ANGLES: (4, 0.01, 0.5)}
_COARSE_NODES = polar.NODES[:: polar.COARSER]


def rosette_of(cases: Sequence[Case], scale: polar.Scale, measures: Measures) -> Rosette:
    """For cases that sweep through every direction."""
    rings = polar.rings_to(scale, max(case.reach for case in cases))
    shared: dict[tuple[_Weights, Steps], list[_Member]] = defaultdict(list)
    own: dict[tuple[_Weights, Footprint], Array] = {}
    rounds: dict[tuple[_Weights, Footprint], float] = defaultdict(float)
    for case in cases:
        for footprint, shares in case.terms:
            if footprint.reach == 0 or not any(weights := measures(case.period, shares)):
                continue
            if footprint.is_round:
                rounds[weights, footprint] += case.frequency * float(polar.wind_cells(case).sum())
            elif case.chance is None:
                shared[weights, case.wind.density].append((case.frequency, footprint))
            else:
                own[weights, footprint] = own.get((weights, footprint), 0) + case.frequency * polar.wind_cells(case)
    nodes = polar.ANGLES * (2 if scale.is_fine else 1)
    parts = [_refined(shared, rings, scale, nodes)] if shared else []
    if own or any(case.blasts for case in cases):
        parts.append((rings, _of_own_winds(own, cases, rings, scale, measures)))
    if rounds:
        parts.append(_of_rounds(rounds))
    return _joined(parts or [(rings[:2], {measures(None, cases[0].terms[0][1]): np.zeros((2, 1))})])


def _joined(parts: list[tuple[Array, dict[_Weights, Array]]]) -> Rosette:
    kinds = list(dict.fromkeys(weights for _, tables in parts for weights in tables))
    mix, into = np.array(kinds).T, np.eye(len(kinds))
    if len(kinds) > len(mix):
        mix, into = np.eye(len(mix)), mix
    radii = np.unique(np.concatenate([rings for rings, _ in parts]))
    nodes = max(polar.ANGLES, *(table.shape[1] for _, tables in parts for table in tables.values()))
    layers = np.zeros((len(into), len(radii), nodes), np.float32)
    for rings, tables in parts:
        position = np.interp(radii[radii <= rings[-1]], rings, np.arange(len(rings)))
        for weights, table in tables.items():
            if 1 < table.shape[1] < nodes:
                coarse, table = table, np.zeros((len(table), nodes), np.float32)
                polar.add_refined(coarse, 1.0, table)
            _add_rows(table.astype(np.float32, copy=False), position, into[:, kinds.index(weights)].copy(), layers)
    return Rosette(radii, layers, mix)


def _refined(
    groups: dict[tuple[_Weights, Steps], list[_Member]], rings: Array, scale: polar.Scale, nodes: int
) -> tuple[Array, dict[_Weights, Array]]:
    """Tables with more rings wherever straight lines between the lattice's would miss the first measure."""
    tables = _on_rings(groups, rings, scale, True, nodes)
    added, found = [rings], [tables]
    radii, risk = rings, _first_measure(tables)
    where = np.arange(len(rings))
    rounds, tolerance, finest = _REFINEMENT[nodes]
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
    return radii, {weights: np.vstack([part[weights] for part in found])[where] for weights in tables}


def _first_measure(tables: dict[_Weights, Array]) -> Array:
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
    own: dict[tuple[_Weights, Footprint], Array],
    cases: Sequence[Case],
    rings: Array,
    scale: polar.Scale,
    measures: Measures,
) -> dict[_Weights, Array]:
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
    for weights, table in coarse.items():
        polar.add_refined(np.maximum(table, 0), 1.0, fine[weights])
    return dict(fine)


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
def _add_rows(table: Array, position: Array, weights: Array, layers: Array) -> None:
    """Rows of the table, interpolated to these positions among them. One column stands for all."""
    for layer in range(len(weights)):
        for row in range(len(position) if weights[layer] else 0):
            below = min(int(position[row]), len(table) - 2)
            outer = np.float32((position[row] - below) * weights[layer])
            inner, total = np.float32(weights[layer]) - outer, layers[layer, row]
            if table.shape[1] == 1:
                value = inner * table[below, 0] + outer * table[below + 1, 0]
                for node in range(len(total)):
                    total[node] += value
            else:
                near, far = table[below], table[below + 1]
                for node in range(len(total)):
                    total[node] += max(inner * near[node] + outer * far[node], np.float32(0))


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
