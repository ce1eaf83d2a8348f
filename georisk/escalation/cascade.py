"""Which items fail in the end, once an accident has happened.

Each link from a cause to an item is an arc of a circle, as long as its chance. A hand goes once round the circle, and
wherever it points, the links under it hold. So every single chance is met exactly, however small. Links meet as
independent chances do once that is repeated with the arcs shifted, each at a pace that depends on its two names alone.
So results move smoothly with the chances, and taking an item or a link away can only spare others.
"""

import hashlib
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled

_TURN = 1 << 40


class Network(NamedTuple):
    """A cause is a later event or, after all those, the place of a first accident. Most items have one event; a line
    has one for each place at which it can fail.

    By cause: its ``item`` (-1 for none), the ``event`` that it sets off by failing each item, and the ``pace`` of each
    such link.
    """

    item: Array
    event: Array
    pace: Array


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
    return int.from_bytes(hashlib.sha256(repr((cause, item)).encode()).digest()[:5])


def endings_of(
    network: Network, onward: Array, cause: Array, direct: Array, rounds: Array, tally: tuple[Array, Array, Array]
) -> Endings:
    """``onward[e, j]`` is the chance that event e fails item j, and ``direct[s, j]`` that start s at ``cause[s]`` does.

    ``rounds[s]`` numbers its first round of the hand and the one after its last. ``tally`` has each start's row and
    frequency, and the totals by row and item: of its failures, and of those that it brings about.
    """
    arcs = (np.ascontiguousarray(each * float(_TURN), np.int64) for each in (onward, direct))
    given, room = [*network, *arcs, cause, rounds, *tally[:2]], 1 << int(32 * len(cause)).bit_length()
    while True:
        first, share, chosen = np.zeros(len(cause) + 1, np.int64), np.zeros(room), np.zeros(room, np.int32)
        sets, totals = np.zeros((room, len(onward) // 64 + 1), np.uint64), np.zeros_like(tally[2])
        work = [
            np.zeros(shape, np.int64)
            for shape in (np.add(onward.shape, 1), (5, max(onward.shape) + 1), room, room, 2 * room)
        ]
        if (count := _follow(*[*given, totals, first, share, chosen, sets, *work])) >= 0:
            tally[2][:] += totals
            return Endings(first, share[: first[-1]].copy(), chosen[: first[-1]].copy(), sets[:count].copy())
        room *= 4


@compiled
def _follow(
    item: Array, event: Array, pace: Array, onward: Array, direct: Array, cause: Array, rounds: Array, row: Array,
    frequency: Array, totals: Array, first: Array, share: Array, chosen: Array, sets: Array, links: Array, small: Array,
    marks: Array, latest: Array, slots: Array,
) -> int:  # fmt: skip
    """The number of sets; or -1 if there is not room for the endings. From ``links`` on it is given room to work in."""
    events, items, room, count, filled = len(onward), onward.shape[1], len(share), 0, 0
    ends, queue, failed, counted, by = small[0], small[1], small[2], small[3], small[4]
    step = 0
    for e in range(events):
        for j in range(items):
            links[e, ends[e]] = j
            ends[e] += onward[e, j] > 0
    for s in range(len(cause)):
        ends[events], queue[0], own = 0, cause[s], item[cause[s]]
        for j in range(items):
            links[events, ends[events]] = j
            ends[events] += direct[s, j] > 0
        per_length = 1 / (_TURN * (rounds[s, 1] - rounds[s, 0]))
        for number in range(rounds[s, 0], rounds[s, 1]):
            hand = 0
            while hand < _TURN:
                # All stays as it is until the hand enters or leaves the arc of a link that is tried.
                length, done, waiting, mark, step = _TURN - hand, 0, 1, 0, step + 1
                while done < waiting:
                    now, listed = queue[done], queue[done] if done else events
                    for k in range(ends[listed]):
                        j = links[listed, k]
                        if j == own or failed[event[now, j]] == step:
                            continue
                        arc, along = (
                            onward[now, j] if done else direct[s, j],
                            (hand + pace[now, j] * number) & (_TURN - 1),
                        )
                        length = min(length, arc - along if along < arc else _TURN - along)
                        if along < arc:
                            queue[waiting], failed[event[now, j]], waiting = event[now, j], step, waiting + 1
                            by[waiting - 1] = now if done else -1
                            mixed = (event[now, j] + 1) * 0x1E3779B97F4A7C15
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
