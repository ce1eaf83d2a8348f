"""Chains laid over points, to find whom each kills that its first accident has not. Nobody dies twice."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled, compiled_step
from georisk.engine.cases import NEAREST, Place
from georisk.escalation.chains import Chains
from georisk.escalation.direct_failures import Bins
from georisk.escalation.targets import Targets
from georisk.escalation.victim_points import STEPS_AWAY, fineness, finest_step
from georisk.footprints import Footprint, Term
from georisk.footprints.field import by_side
from georisk.risk.hazards import Hazards
from georisk.workers import in_threads, worker_count

_RINGS = np.maximum(12 * (1.02 ** np.arange(470) - 1), NEAREST)
_CELLS_A_BIN, _SHARP_CELLS = 4, 720
_ALL = np.float32(1 - 1e-6)


class Points(NamedTuple):
    """Rows of x, y and the step of their lattice, in whole tiles; and which of a footprint's shares each tile meets.

    ``people`` has those at each point by day and by night, and ``audience`` numbers that of each tile.
    """

    places: Array
    measure: Array
    people: Array
    audience: Array

    @classmethod
    def of(
        cls, places: Array, tile: int, measure: int = 0, people: Array | None = None, audience: int = -1
    ) -> "Points":
        more, tiles = -len(places) % tile, -(-len(places) // tile)
        padded = np.pad(np.pad(places, ((0, 0), (0, 3 - places.shape[1]))), ((0, more), (0, 0)), "edge")
        counts = np.ones((2, len(padded))) if people is None else np.pad(people, ((0, 0), (0, more)))
        return cls(padded, np.full(tiles, measure), counts.astype(np.float32), np.full(tiles, audience))

    @classmethod
    def joined(cls, parts: list["Points"]) -> "Points":
        return cls(*(np.concatenate(each, axis=int(i == 2)) for i, each in enumerate(zip(*parts, strict=True))))


class Laid(NamedTuple):
    """What chains add, by row and point. For people, also the deaths of each start and those that each ending adds,
    by audience and period.
    """

    added: Array
    before: Array
    after: Array


def _with_spread(table: Array) -> tuple[Array, Array]:
    """With how many degrees off the axis it goes, at each ring or any beyond it."""
    cells = np.arange(table.shape[1])
    off_axis = np.minimum(cells + 1, len(cells) - cells) * (360 / len(cells))
    return table, np.maximum.accumulate(np.where(table > 0, off_axis, 0).max(axis=1)[::-1])[::-1]


def _table(footprint: Footprint, radii: Array, bins: Bins | None) -> Array:
    """Lethality by radius, and by angle all round from the axis to the left. It is a mean over any bin's winds."""
    if footprint.is_round:
        return footprint.lethality(radii, 0 * radii).astype(np.float32)[:, None]
    cells = bins.number * _CELLS_A_BIN if bins else _SHARP_CELLS
    if footprint.is_lopsided:
        left, right = by_side(footprint, radii, 360 / cells)
    else:
        left = right = footprint.tabulate(radii, 360 / cells)
    table = np.zeros((len(radii), cells + 4), np.float32)
    table[:, 2 : 2 + left.shape[1]], table[:, cells + 2 - right.shape[1] : -2] = left, right[:, ::-1]
    table[:, :2], table[:, -2:] = table[:, -4:-2], table[:, 2:4]
    if bins:
        return ((table[:, 1:-3] + table[:, 2:-2] + table[:, 3:-1] + (table[:, :-4] + table[:, 4:]) / 2) / 4).clip(0)
    return table[:, 2:-2].clip(0)


@lru_cache(maxsize=2048)
def _on_rings(footprint: Footprint, bins: Bins | None) -> tuple[Array, Array]:
    return _with_spread(_table(footprint, _RINGS[: _RINGS.searchsorted(footprint.reach, "right")], bins))


class Overlap:
    """Each start, and each later event in each weather, is an accident with a place and some terms."""

    def __init__(self, chains: Chains, hazards: Hazards, targets: Targets) -> None:
        self._chains, batches, self._places = chains, chains.batches, dict[Place, int]()
        self._terms: list[list[tuple[int, Term, Bins | None, float]]] = []
        bins = {len(b.bins.directions) // b.bins.each: b.bins for b in batches}
        day_share, self._days = hazards.surroundings.day_share, []
        for start in chains.starts:
            found, weather = (scenario := hazards.scenarios[start.scenario]).modelled, scenario.weather
            terms = found.stages[start.stage] if found.stages and start.stage is not None else found.terms
            self._add(start.place, terms, found.bearing, bins[len(weather.rose.probabilities)])
            self._days.append(day_share if start.period is None else float(start.period == "day"))
        firsts = {}
        for weather_id, own in dict.fromkeys((batch.weather, batch.bins) for batch in batches):
            firsts[weather_id] = len(self._terms)
            for row, place in chains.events:
                later = targets.later[row][weather_id].modelled if row in targets.later else None
                self._add(place, later.terms if later else (), later.bearing if later else None, own)
        reaches = [max((s.reach for s in targets.later.get(row, {}).values()), default=0) for row, _ in chains.events]
        finer = fineness(chains.winds)
        # An event counts on a coarser lattice than its finest from so many steps away, short of the ring served.
        self._finest = np.array([(finest_step(reach, finer), 0.75 * STEPS_AWAY * finer) for reach in reaches])
        sizes = np.array([(len(b.starts), len(b.endings.share), len(b.endings.sets)) for b in batches])
        starts, endings, sets = (np.cumsum(sizes, axis=0) - sizes).T
        self._batches = np.column_stack(
            [starts, starts + sizes[:, 0], [firsts[b.weather] for b in batches], [b.bin for b in batches]]
        )
        self._directions = np.array([batch.bins.directions[batch.bin] for batch in batches])
        self.start, self.frequency = (
            np.concatenate([getattr(b, name) for b in batches]) for name in ("starts", "frequency")
        )
        self.sector = np.repeat([batch.bin // batch.bins.each for batch in batches], sizes[:, 0])
        self.first = np.append(
            np.concatenate([b.endings.first[:-1] + at for b, at in zip(batches, endings, strict=True)]),
            sizes[:, 1].sum(),
        )
        self.share = np.concatenate([batch.endings.share for batch in batches])
        self._chosen = np.concatenate([b.endings.chosen + at for b, at in zip(batches, sets, strict=True)]).astype("i4")
        self._sets = np.concatenate([batch.endings.sets for batch in batches])
        self._reached = np.bitwise_or.reduceat(self._sets.take(self._chosen, axis=0), self.first[:-1])
        self.day = np.array(self._days)[self.start]

    def _add(self, place: Place, terms: tuple[Term, ...], bearing: float | None, bins: Bins) -> None:
        number, smoothing = self._places.setdefault(place, len(self._places)), bins if bins.is_spread else None
        laid = (smoothing, -1.0) if bearing is None else (None, (bearing + 180) % 360)
        self._terms.append([(number, term, *laid) for term in terms if term[0].reach > 0])

    @cached_property
    def _blasts(self) -> tuple[Array, Array]:
        rows = [blast for start in self._chains.starts for blast in start.blasts]
        table = np.zeros((len(rows), max(map(len, rows), default=5)))
        for padded, row in zip(table, rows, strict=True):
            padded[: len(row)] = row
        counts = [len(start.blasts) for start in self._chains.starts] + [0] * (len(self._terms) - len(self._days))
        return np.cumsum([0, *counts]), table

    def _packed(self, radii: Array | None) -> tuple[Array, ...]:
        """With each place's own ``radii``, or else on the usual rings."""
        numbers: dict[object, int] = {}
        found, terms = [(np.zeros((0, 1), np.float32), np.zeros(0))], []
        for place, (footprint, shares), bins, fixed in (term for own in self._terms for term in own):
            if (key := (footprint, bins, radii is not None and place)) not in numbers:
                near = None if radii is None else radii[place, : radii[place].searchsorted(footprint.reach, "right")]
                numbers[key] = len(found) if near is None or len(near) else 0
                if numbers[key]:
                    found.append(
                        _on_rings(footprint, bins) if near is None else _with_spread(_table(footprint, near, bins))
                    )
            terms.append((place, numbers[key], fixed, *shares))
        tables, spreads = zip(*found, strict=True)
        shapes = np.array([table.shape for table in tables])
        offsets = np.cumsum(shapes.prod(axis=1)) - shapes.prod(axis=1)
        index = np.column_stack([offsets, shapes, np.cumsum(shapes[:, 0]) - shapes[:, 0]])
        values, firsts = np.concatenate([table.ravel() for table in tables]), np.cumsum([0, *map(len, self._terms)])
        return firsts, np.reshape(terms, (-1, 6)).astype(float), index, values, np.concatenate(spreads)

    @cached_property
    def _usual(self) -> tuple[Array, ...]:
        return self._packed(None)

    def lay(self, points: Points, row: Array, rows: int, is_exact: bool = False, factor: Array | float = 1.0) -> Laid:
        """``row`` has the row, of so many, to which each start in each batch adds. Exact points keep their distance."""
        places = np.array([(place.x, place.y, place.north) for place in self._places])
        radii = np.tile(_RINGS, (len(places), 1))
        if is_exact:
            radii = np.sort(
                np.maximum(np.hypot(*(np.unique(points.places[:, :2], axis=0) - places[:, None, :2]).T).T, NEAREST)
            )
        tables = self._packed(radii) if is_exact else self._usual
        added, audiences = np.zeros((rows, len(points.places)), np.float32), points.audience.max(initial=-1) + 1
        chains = (self._batches, self._directions, self.start, self.first, self.share, self._chosen, self._sets)
        counts = (self._reached, row.astype(np.int64), self.frequency * factor, self.day, self._finest)
        edges, size = (
            np.ascontiguousarray((radii[:, 1:] + radii[:, :-1]) / 2),
            len(points.places) // len(points.measure),
        )
        most = 1 << int(np.diff(self.first[self._batches[:, :2]]).max() + 2).bit_length()
        given = [*map(np.ascontiguousarray, points), places, edges, *tables, *self._blasts, *chains, *counts, added]

        def some(tiles: Array) -> tuple[Array, Array]:
            before, after = (np.zeros((audiences, 2, len(each)), np.float32) for each in (self.start, self.share))
            views = [np.zeros((len(places), size), kind) for kind in ("f8", "i8", "f4")]
            floats = [np.zeros((rows, size), "f4") for rows in (len(self._finest), most, 6)]
            whole = [np.zeros(shape, "i8") for shape in (len(self._finest), (len(self._sets), 2), (2 * most, 3), most)]
            others = np.zeros((len(places), 3)), np.zeros((most, 3)), np.zeros((2, self._sets.shape[1]), "u8")
            _lay(*[tiles, *given, before, after, *views, *floats, *whole, *others])
            return before, after

        # Two threads to a core even out the load; but deaths are summed in an order that no machine changes.
        parts = 2 if audiences else 2 * worker_count()
        found = in_threads(some, [np.arange(first, len(points.measure), parts) for first in range(parts)])
        return Laid(added, *(sum(each[1:], each[0]) for each in zip(*found, strict=True)))


@compiled_step
def _view(points: Array, places: Array, edges: Array, tile: Array, radius: Array, ring: Array, upwind: Array) -> None:
    """How a tile of points lies from each place. ``tile`` is given its nearest ring, the middle of its bearings, and
    how far they lie from that.
    """
    for place in range(len(places)):
        nearest, low, high = edges.shape[1], 0.0, 0.0
        for p in range(radius.shape[1]):
            east, north = points[p, 0] - places[place, 0], points[p, 1] - places[place, 1]
            distance, below, above = math.sqrt(east * east + north * north), 0, edges.shape[1]
            bearing = math.degrees(math.atan2(east, north)) - places[place, 2] if distance >= NEAREST else 0.0
            while below < above:
                middle = (below + above) // 2
                below, above = (middle + 1, above) if edges[place, middle] < distance else (below, middle)
            radius[place, p], ring[place, p], upwind[place, p] = distance, below, (bearing + 540) % 360
            turn = (upwind[place, p] - upwind[place, 0] + 540) % 360 - 180
            nearest, low, high = min(nearest, below), min(low, turn), max(high, turn)
        tile[place, 0], tile[place, 1] = nearest, (upwind[place, 0] + (low + high) / 2 + 360) % 360
        tile[place, 2] = (high - low) / 2 + 0.01


@compiled
def _lay(
    tiles: Array, points: Array, measures: Array, people: Array, audiences: Array, places: Array, edges: Array,
    firsts: Array, terms: Array, index: Array, values: Array, spreads: Array, first_blast: Array, blasts: Array,
    batches: Array, directions: Array, start: Array, first: Array, share: Array, chosen: Array, sets: Array,
    reached: Array, row: Array, frequency: Array, day: Array, finest: Array, added: Array, before: Array, after: Array,
    radius: Array, ring: Array, upwind: Array, later: Array, killed: Array, work: Array, felt: Array, local: Array,
    slots: Array, met: Array, tile: Array, sums: Array, masks: Array,
) -> None:  # fmt: skip
    """In each tile and batch: the lethality of the later events and then, start by start, that of the first accident.

    Sets of events that do the same in a tile are of one ``kind``: 0 kills nobody there, and 1 everybody.
    The arrays from ``radius`` on are room to work in.
    """
    events, words, size, most, step = len(finest), sets.shape[1], work.shape[1], len(met), 0
    one, whole = np.uint64(1), np.float32(1)
    struck, total, xs, ys, by_day, by_night = work[0], work[1], work[2], work[3], work[4], work[5]
    for t in tiles:
        at, measure, audience = t * size, measures[t], audiences[t]
        _view(points[at:], places, edges, tile, radius, ring, upwind)
        for p in range(size):
            xs[p], ys[p], killed[1, p] = points[at + p, 0] - points[at, 0], points[at + p, 1] - points[at, 1], 1
            by_day[p], by_night[p] = people[0, at + p], people[1, at + p]
        for b in range(len(batches)):
            count, kinds, step = 0, 2, step + 1
            for word in range(words):
                masks[0, word], masks[1, word] = 0, 0
            for turn in range(events + batches[b, 1] - batches[b, 0]):
                s, matters, is_struck = turn - events + batches[b, 0], False, False
                for word in range(words if turn >= events else 0):
                    matters |= (reached[s, word] & masks[0, word]) != 0
                if turn >= events and not matters and audience < 0:
                    continue
                accident, place = batches[b, 2] + turn if turn < events else start[s], 0
                for p in range(size):
                    struck[p] = 0
                for term in range(firsts[accident], firsts[accident + 1]):
                    place, table, part = int(terms[term, 0]), int(terms[term, 1]), np.float32(terms[term, 3 + measure])
                    offset, rings, cells, nearest = (
                        index[table, 0],
                        index[table, 1],
                        index[table, 2],
                        int(tile[place, 0]),
                    )
                    laid = directions[b] if terms[term, 2] < 0 else terms[term, 2]
                    off_axis = min(abs(laid - tile[place, 1]), 360 - abs(laid - tile[place, 1])) - tile[place, 2]
                    if nearest < rings and part != 0 and off_axis < spreads[index[table, 3] + nearest]:
                        is_struck, ahead, per_degree = True, np.float32(laid + 360), np.float32(cells / 360)
                        for p in range(size):
                            cell = np.int32((ahead - upwind[place, p]) * per_degree)
                            cell = min(cell - cells if cell >= cells else cell, cells - 1)
                            value = values[np.uint64(offset + min(ring[place, p], rings - 1) * cells + cell)]
                            struck[p] += part * value if ring[place, p] < rings else np.float32(0)
                for k in range(first_blast[accident], first_blast[accident + 1]):
                    x, y = np.float32(blasts[k, 0] - points[at, 0]), np.float32(blasts[k, 1] - points[at, 1])
                    part, square = np.float32(blasts[k, 2 + measure]), np.float32(blasts[k, 5 + batches[b, 3]] ** 2)
                    for p in range(size if part * square > 0 else 0):
                        struck[p] += (
                            part if (xs[p] - x) * (xs[p] - x) + (ys[p] - y) * (ys[p] - y) < square else np.float32(0)
                        )
                if turn < events:
                    least, some, every = points[at, 2] * finest[turn, 1] * (points[at, 2] > finest[turn, 0]), 0, 0
                    for p in range(size if is_struck else 0):
                        later[turn, p] = min(struck[p], whole) if radius[place, p] >= least else np.float32(0)
                        some, every = some + (later[turn, p] > 0), every + (later[turn, p] >= _ALL)
                    felt[count], count = turn, count + (some > 0)
                    masks[0, turn >> 6] |= np.uint64(some > 0) << np.uint64(turn & 63)
                    masks[1, turn >> 6] |= np.uint64(every == size) << np.uint64(turn & 63)
                    continue
                spared, dead_by_day, dead_by_night = np.int32(0), np.float32(0), np.float32(0)
                for p in range(size):
                    dead = min(struck[p], whole)
                    dead_by_day, dead_by_night = dead_by_day + by_day[p] * dead, dead_by_night + by_night[p] * dead
                    struck[p], spared = whole - dead, spared + np.int32(dead < _ALL)
                if audience >= 0:
                    before[audience, 0, s] += dead_by_day
                    before[audience, 1, s] += dead_by_night
                distinct = 0
                for ending in range(np.uint64(first[s]), np.uint64(first[s + 1] if matters and spared else 0)):
                    found = np.uint64(chosen[ending])
                    if local[found, 0] != step:
                        mark, is_fatal = np.int64(0), False
                        for word in range(words):
                            mark = (
                                mark ^ (mark >> 31) ^ np.int64(sets[found, word] & masks[0, word])
                            ) * 0x1E3779B97F4A7C15
                            is_fatal |= (sets[found, word] & masks[1, word]) != 0
                        local[found, 0], local[found, 1], slot = step, is_fatal, (mark >> 40) & (2 * most - 1)
                        if mark and not is_fatal:
                            while slots[slot, 0] == step and slots[slot, 1] != mark:
                                slot = (slot + 1) & (2 * most - 1)
                            if slots[slot, 0] != step:
                                slots[slot, 0], slots[slot, 1], slots[slot, 2] = step, mark, kinds
                                for p in range(size):
                                    killed[kinds, p] = 0
                                for k in range(count):
                                    e = np.uint64(felt[k])
                                    if sets[found, felt[k] >> 6] >> np.uint64(felt[k] & 63) & one:
                                        for p in range(size):
                                            killed[kinds, p] += later[e, p] * (whole - killed[kinds, p])
                                kinds += 1
                            local[found, 1] = slots[slot, 2]
                    kind = np.uint64(local[found, 1])
                    if kind and sums[kind, 2] == 0:
                        met[distinct], distinct, dead_by_day, dead_by_night = (
                            kind,
                            distinct + 1,
                            np.float32(0),
                            np.float32(0),
                        )
                        for p in range(size if audience >= 0 else 0):
                            dead = struck[p] * killed[kind, p]
                            dead_by_day, dead_by_night = (
                                dead_by_day + by_day[p] * dead,
                                dead_by_night + by_night[p] * dead,
                            )
                        sums[kind, 0], sums[kind, 1] = dead_by_day, dead_by_night
                    sums[kind, 2] += share[ending]
                    if audience >= 0:
                        after[audience, 0, ending] += sums[kind, 0]
                        after[audience, 1, ending] += sums[kind, 1]
                if distinct:
                    for p in range(size):
                        total[p] = 0
                    for k in range(distinct):
                        kind = np.uint64(met[k])
                        weight, sums[kind, 2] = np.float32(sums[kind, 2] * frequency[s]), 0
                        for p in range(size):
                            total[p] += weight * killed[kind, p]
                    days, nights, into, start_at = (
                        np.float32(day[s]),
                        np.float32(1 - day[s]),
                        np.uint64(row[s]),
                        np.uint64(at),
                    )
                    for p in range(np.uint64(size)):
                        added[into, start_at + p] += (days * by_day[p] + nights * by_night[p]) * struck[p] * total[p]
