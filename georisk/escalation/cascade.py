"""Which items fail in the end, once an accident has happened.

Each link from a cause to an item is an arc of a circle, as long as its chance. A hand goes once round the circle, and
wherever it points, the links under it hold. So every single chance is met exactly, however small. Links meet as
independent chances do once that is repeated with the arcs shifted, each at a pace that depends on its two names alone.
So results move smoothly with the chances, and taking an item or a link away can only spare others.

On a large site that is too many arcs. A link is then there in only some rounds, with an arc that much longer.
"""

import hashlib
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled

_TURN = 1 << 40
# On a large site, a direct link of at least this chance is still there in every round.
_ALWAYS_THERE = 0.02


class Network(NamedTuple):
    """A cause is a later event or, after all those, the place of a first accident. Most items have one event; a line
    has one for each place at which it can fail.

    By cause: its ``item`` (-1 for none), the ``event`` that it sets off by failing each item, and the ``pace`` of each
    such link, whose high bits decide in which rounds it is there.
    """

    item: Array
    event: Array
    pace: Array
    is_large: bool = False


class Endings(NamedTuple):
    """Every way in which some starts end with a failure. Those of start s are ``first[s]`` up to ``first[s + 1]``.

    Each has its ``share`` of the start, and the number of its row in ``sets``, whose bits are the events.
    """

    first: Array
    share: Array
    chosen: Array
    sets: Array


def paces(causes: Sequence[str], items: Sequence[str]) -> Array:
    return np.array([[_pace(cause, item) for item in items] for cause in causes], np.int64).reshape(
        len(causes), len(items)
    )


@lru_cache(maxsize=1 << 17)
def _pace(cause: str, item: str) -> int:
    return int.from_bytes(hashlib.sha256(repr((cause, item)).encode()).digest()[:8]) >> 1


def endings_of(
    network: Network, onward: Array, cause: Array, direct: Array, rounds: Array, tally: tuple[Array, Array, Array]
) -> Endings:
    """``onward[e, j]`` is the chance that event e fails item j, and ``direct[s, j]`` that start s at ``cause[s]`` does.

    ``rounds[s]`` numbers its first round of the hand and the one after its last. ``tally`` has each start's row and
    frequency, and the totals by row and item: of its failures, and of those that it brings about.
    """
    chances, there = np.vstack([onward, direct], dtype=float), np.ones((len(onward) + len(direct), 1))
    if network.is_large:
        there = np.vstack([onward, np.sqrt(np.minimum(direct / _ALWAYS_THERE, 1))])
    links = np.stack(np.broadcast_arrays(there * (chances > 0), chances / np.maximum(there, 1e-30)), axis=2) * _TURN
    given = [*network[:3], links.astype(np.int64), cause, rounds, *tally[:2]]
    room, (events, items) = 1 << int(32 * len(cause)).bit_length(), onward.shape
    while True:
        first, share, chosen = np.zeros(len(cause) + 1, np.int64), np.zeros(room), np.zeros(room, np.int32)
        sets, totals = np.zeros((room, len(onward) // 64 + 1), np.uint64), np.zeros_like(tally[2])
        shapes = (events + 1, items, 3), (6, max(events, items) + 1), room, room, 2 * room
        work = [np.zeros(shape, np.int64) for shape in shapes]
        if (count := _follow(*[*given, totals, first, share, chosen, sets, *work])) >= 0:
            tally[2][:] += totals
            return Endings(first, share[: first[-1]].copy(), chosen[: first[-1]].copy(), sets[:count].copy())
        room *= 4


@compiled
def _follow(
    item: Array, event: Array, pace: Array, links: Array, cause: Array, rounds: Array, row: Array, frequency: Array,
    totals: Array, first: Array, share: Array, chosen: Array, sets: Array, arcs: Array, small: Array, marks: Array,
    latest: Array, slots: Array,
) -> int:  # fmt: skip
    """The number of sets; or -1 if there is not room for the endings. From ``arcs`` on it is given room to work in.

    ``links`` has, for each event and then each start, the share of rounds and the arc of its link to each item.
    """
    events, items, room, count, filled, step, this_round = len(arcs) - 1, arcs.shape[1], len(share), 0, 0, 0, 0
    ends, laid, queue, failed, counted, by = small[0], small[1], small[2], small[3], small[4], small[5]
    for s in range(len(cause)):
        queue[0], own, per_length = cause[s], item[cause[s]], 1 / (_TURN * (rounds[s, 1] - rounds[s, 0]))
        for number in range(rounds[s, 0], rounds[s, 1]):
            hand, this_round = 0, this_round + 1
            while hand < _TURN:
                # All stays as it is until the hand enters or leaves the arc of a link that is tried.
                length, done, waiting, mark, step = _TURN - hand, 0, 1, 0, step + 1
                while done < waiting:
                    now, listed = queue[done], queue[done] if done else events
                    if laid[listed] != this_round:
                        laid[listed], k, source = this_round, 0, now if done else events + s
                        for j in range(items):
                            if j != own and (pace[now, j] >> 23) * number & (_TURN - 1) < links[source, j, 0]:
                                arcs[listed, k, 0], arcs[listed, k, 1] = event[now, j], pace[now, j] % _TURN * number
                                arcs[listed, k, 2], k = links[source, j, 1], k + 1
                        ends[listed] = k
                    for k in range(ends[listed]):
                        target, along, arc = (
                            arcs[listed, k, 0],
                            (hand + arcs[listed, k, 1]) & (_TURN - 1),
                            arcs[listed, k, 2],
                        )
                        if failed[target] == step:
                            continue
                        if arc < _TURN:
                            length = min(length, arc - along if along < arc else _TURN - along)
                        if along < arc:
                            queue[waiting], failed[target], by[waiting] = target, step, now if done else -1
                            mixed, waiting = (target + 1) * 0x1E3779B97F4A7C15, waiting + 1
                            mark += (mixed ^ (mixed >> 29)) * 0x3F58476D1CE4E5B9 ^ (mixed >> 17)
                    done += 1
                hand += length
                if waiting == 1:
                    continue
                for k in range(1, waiting):
                    if counted[item[queue[k]]] != step:
                        counted[item[queue[k]]], often = step, frequency[s] * length * per_length
                        totals[row[s], 0, item[queue[k]]] += often
                        if by[k] >= 0:
                            totals[row[s], 1, item[by[k]]] += often
                if filled == room:
                    return -1
                slot = (mark >> 20) & (2 * room - 1)
                while slots[slot] and marks[slots[slot] - 1] != mark:
                    slot = (slot + 1) & (2 * room - 1)
                if slots[slot] == 0:
                    slots[slot], marks[count], latest[count] = count + 1, mark, -1
                    for k in range(1, waiting):
                        sets[count, queue[k] >> 6] |= np.uint64(1) << np.uint64(queue[k] & 63)
                    count += 1
                found = slots[slot] - 1
                if latest[found] < first[s]:
                    latest[found], chosen[filled], filled = filled, found, filled + 1
                share[latest[found]] += length * per_length
        first[s + 1] = filled
    return count
