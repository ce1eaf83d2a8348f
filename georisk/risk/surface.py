"""Individual risk anywhere: the incidents' contributions on the ground, times their frequencies."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple, Protocol

import numpy as np

from georisk import cache
from georisk.arrays import Array, between
from georisk.engine.cases import Case
from georisk.engine.individual import Measures, risk_at, unprotected, with_shelter
from georisk.engine.risk_table import RiskTable, joined
from georisk.gis.grid import STRIDE, Grid, Window
from georisk.risk.contributions import OnGround
from georisk.risk.hazards import Hazards
from georisk.risk.stations import Station
from georisk.workers import in_threads

# Sources are summed in so many groups, and a change redoes only its own. A large grid has room for fewer.
_GROUPS, _FEW_GROUPS, _LARGE = 16, 2, 2000
# From so many readings, a station's tables are first joined.
_WORTH_JOINING = 1e6
_ACROSS_A_BLAST = 50


class Piece(NamedTuple):
    """``weights`` holds its incidents' frequencies, and then a 1 for what is weighted already."""

    key: str
    station: Station
    found: OnGround
    weights: Array


class Added(Protocol):
    """Risk of another origin, such as chains of accidents."""

    def on(self, grid: Grid) -> Array: ...

    def at(self, x: Array, y: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class Surface:
    """``pieces`` goes by source."""

    hazards: Hazards
    pieces: dict[str, list[Piece]]
    added: Added | None = None
    _grids: dict[Grid, Array] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, hazards: Hazards, results: Sequence[tuple[str, list[OnGround]]]) -> "Surface":
        pieces: dict[str, list[Piece]] = defaultdict(list)
        for task, (key, found) in zip(hazards.tasks, results, strict=True):
            key, weights = cache.key_of(key, task.source.frequencies), np.append(task.source.frequencies, 1.0)
            pieces[task.source.id] += [Piece(key, *pair, weights) for pair in zip(task.stations, found, strict=True)]
        return cls(hazards, dict(pieces))

    def of_source(self, name: str) -> "Surface":
        return Surface(self.hazards, {name: self.pieces.get(name, [])})

    def on(self, grid: Grid) -> Array:
        """At the centre of each cell."""
        if grid not in self._grids:
            # Pages of memory that stay zero are never taken, so empty country costs nothing.
            risk = self.added.on(grid) if self.added else np.zeros((grid.cells, grid.cells), np.float32)
            for window, values in self._by_group(grid.key, partial(self._on, grid), grid.cells > _LARGE):
                risk[window] += values
            self._grids[grid] = risk
        return self._grids[grid]

    def at(self, x: Array, y: Array, keep: bool = False) -> Array:
        """``keep`` is for points that will be asked about again after a change."""
        work = partial(self._at, *_rising(x, y))
        parts = self._by_group(cache.key_of(x, y), work) if keep else [work(self._all)]
        return sum(parts, self.added.at(x, y) if self.added else np.zeros(len(x)))

    def sheltered_at(self, x: Array, y: Array) -> Array:
        """Roughly, the other measures of ``with_shelter`` (rows), without what is ``added``."""
        (points, order), risk = _rising(x, y), np.zeros((4, len(x)))
        measures = with_shelter(self.hazards.surroundings.day_share)
        for piece, span in _spans(self._all, points):
            station, (east, north) = piece.station, points[..., span].copy()
            # Along a line, a few of a station's releases do for all.
            few = station.releases[len(station.releases) // 6 :: -(-len(station.releases) // 3)].copy()
            for incident, _, table in piece.found.tables:
                values, releases = np.zeros((len(table.layers), *east.shape), "f4"), _releases(station, table, few)
                table.add_to(values, east, north, (0, 1, 0, east.size), releases, station.place.north, station.share)
                risk[:, span] += piece.weights[incident] * table.mix @ values[:, 0]
            if piece.found.direct:
                risk[:, span] += self._directly(piece, east[0], north[0], measures)[1:]
        return risk[:, order]

    def add_apart(self, x: Array, y: Array, totals: Mapping[str, Sequence[Array]]) -> None:
        """Add each incident's risk at one a year to its own row of its source's ``totals``. ``x`` must rise."""
        points, continuous = np.array([x, y], float)[:, None], self.hazards.directions.individual == "continuous"
        for name, pieces in self.pieces.items():
            for (_, station, found, _), span in _spans(pieces, points):
                block, rows = (0, 1, span.start, span.stop), totals[name]
                for incident, table, _ in found.tables:
                    where = _releases(station, table, station.releases), station.place.north, station.share
                    table.add_to(rows[incident][None, None], points[0], points[1], block, *where)
                for incident, group in groupby(found.direct, itemgetter(0)):
                    rows[incident][span] += _directly(
                        station, [case for _, case in group], x[span], y[span], continuous
                    )[0]

    @cached_property
    def _all(self) -> list[Piece]:
        return [piece for pieces in self.pieces.values() for piece in pieces]

    def _by_group(self, target: str, work: Callable[[list[Piece]], Any], is_large: bool = False) -> list[Any]:
        groups: dict[tuple[bool, int], list[Piece]] = defaultdict(list)
        for name, pieces in self.pieces.items():
            # Lines take long, and are kept apart from points.
            groups[len(pieces) > 1, zlib.crc32(name.encode()) % (_FEW_GROUPS if is_large else _GROUPS)] += pieces
        keyed = {cache.key_of(target, {p.key: None for p in each}): each for _, each in sorted(groups.items())}
        found = {key: cache.recall(key) for key in keyed}
        due = sorted((key for key in found if found[key] is None), key=lambda key: -len(keyed[key]))
        for key, result in zip(due, in_threads(work, [keyed[key] for key in due]), strict=True):
            found[key] = cache.remember(key, result)
        return list(found.values())

    def _on(self, grid: Grid, pieces: list[Piece]) -> tuple[Window, Array]:
        boxes = np.array([piece.station.box for piece in pieces])
        box = *boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0)
        own, coarse = _Canvas(grid, box), dict[int, tuple[_Canvas, Array, Array]]()
        for piece in pieces:
            station = piece.station
            for table, weight in _weighted(piece, min(2 * station.reach / grid.cell_size, grid.cells) ** 2):
                # A line's risk has no detail finer than the gaps between its releases, and is drawn no finer.
                detail = table.radii[-1] / _ACROSS_A_BLAST if table.is_fixed and station.gap else station.gap
                if (times := 2 ** int(np.log2(max(detail / grid.cell_size, 1)))) > 1 and times not in coarse:
                    wider, rows, columns = grid.coarser(times)
                    coarse[times] = _Canvas(wider, (-1e7, -1e7, 1e7, 1e7)), rows, columns
                (coarse[times][0] if times > 1 else own).add(table, station, weight)
            if piece.found.direct and (part := own.part(window := grid.window(station.box))).size:
                x, y = grid.centres(window)
                part += self._directly(piece, x.ravel(), y.ravel()).reshape(part.shape)
        for canvas, rows, columns in coarse.values() if own.risk.size else ():
            own.risk[0] += between(canvas.risk[0], rows[own.window[0]], columns[own.window[1]])
        return own.window, own.risk[0]

    def _at(self, points: Array, order: Array, pieces: list[Piece]) -> Array:
        risk = np.zeros((1, *points[0].shape), np.float32)
        for piece, span in _spans(pieces, points):
            station, block = piece.station, (0, 1, span.start, span.stop)
            for table, weight in _weighted(piece, span.stop - span.start):
                releases = _releases(station, table, station.releases)
                table.add_to(risk, points[0], points[1], block, releases, station.place.north, weight * station.share)
            if piece.found.direct:
                risk[0, :, span] += self._directly(piece, points[0, 0, span], points[1, 0, span])
        return risk[0, 0, order]

    def _directly(self, piece: Piece, x: Array, y: Array, measures: Measures = unprotected) -> Array:
        cases = [replace(case, frequency=case.frequency * piece.weights[i]) for i, case in piece.found.direct]
        return _directly(piece.station, cases, x, y, self.hazards.directions.individual == "continuous", measures)


def _directly(
    station: Station, cases: Sequence[Case], x: Array, y: Array, continuous: bool, measures: Measures = unprotected
) -> Array:
    places = (replace(station.place, x=east, y=north) for east, north in station.releases.tolist())
    risks = (risk_at(cases, *place.polar(x, y), continuous, measures) for place in places)
    return sum(risks, np.zeros(1)) * (station.share / len(station.releases))


class _Canvas:
    """The part of a grid that holds a box."""

    def __init__(self, grid: Grid, box: Sequence[float]) -> None:
        self._grid, self.window = grid, grid.window(box)
        self.risk = np.zeros((1, *(span.stop - span.start for span in self.window)), np.float32)

    def part(self, window: Window) -> Array:
        rows, columns = (slice(a.start - b.start, a.stop - b.start) for a, b in zip(window, self.window, strict=True))
        return self.risk[0, rows, columns]

    def add(self, table: RiskTable, station: Station, weight: float) -> None:
        (x, y, down, across), inset = self._grid.lattice, max(1.05 * station.reach - float(table.radii[-1]), 0.0)
        west, south, east, north = station.box
        rows, columns = self._grid.window((west + inset, south + inset, east - inset, north - inset))
        block = rows.start + down, rows.stop + down, columns.start + across, columns.stop + across
        corner, releases = (
            (self.window[0].start + down, self.window[1].start + across),
            _releases(station, table, station.releases),
        )
        table.add_to(self.risk, x, y, block, releases, station.place.north, weight * station.share, STRIDE, corner)


def _releases(station: Station, table: RiskTable, spread: Array) -> Array:
    return np.array([[station.place.x, station.place.y]]) if table.is_fixed and len(spread) > 1 else spread


def _rising(x: Array, y: Array) -> tuple[Array, Array]:
    """The points by rising x, as a block of one row; and where each has gone."""
    order = np.argsort(x, kind="stable")
    places = np.empty_like(order)
    places[order] = np.arange(len(x))
    return np.array([x[order], y[order]], float)[:, None], places


def _spans(pieces: Sequence[Piece], points: Array) -> Iterator[tuple[Piece, slice]]:
    ends = points[0, 0].searchsorted(np.reshape([piece.station.box[::2] for piece in pieces], (-1, 2))).tolist()
    return ((piece, slice(*span)) for piece, span in zip(pieces, ends, strict=True) if span[1] > span[0])


def _weighted(piece: Piece, size: float) -> list[tuple[RiskTable, float]]:
    """The tables to read at so many points, each with its weight."""
    tables = [(table, piece.weights[incident]) for incident, table, _ in piece.found.tables]
    if len(tables) < 2 or piece.station.gap or size * len(tables) < _WORTH_JOINING:
        return tables
    return [(joined(tables), 1.0)]
