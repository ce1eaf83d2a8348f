"""Which items fail in the end, once an accident has failed at least one.

Each event has one chance at each item that still stands, so no item fails twice and every chain ends. The tree of
those chances is followed by a number of walkers. They divide at each fork, more of them taking the rare branch than
its chance would send, and each branch keeps its true weight; a lone walker draws lots. So weights always add up to 1,
the result is unbiased, and with walkers enough it is the exact enumeration.
"""

import math
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled


class Endings(NamedTuple):
    """Every way in which some starts end: its ``start``, its ``share`` of that start, and its failures.

    Those of ending k are ``first[k]`` up to ``first[k + 1]``. Each has its ``item``, the failure that is its ``cause``
    (-1 for the start itself), and a number that is the same for the same ``path`` of items.
    """

    start: Array
    share: Array
    first: Array
    item: Array
    cause: Array
    path: Array

    @property
    def ending(self) -> Array:
        """Of each failure."""
        return np.repeat(np.arange(len(self.start)), np.diff(self.first))


def endings_of(direct: Array, source: Array, wind: Array, onward: Array, walkers: int, seed: int = 0) -> Endings:
    """``direct[s, j]`` is the chance that start s fails item j, and ``onward[wind[s], i, j]`` that item i's failure
    does. ``source[s]`` is the item that has failed already, or -1.
    """
    direct, onward = (np.ascontiguousarray(each, dtype=np.float32) for each in (direct, onward))
    start, share, first, failures = _walk(direct, onward, source.astype(np.int64), wind.astype(np.int64), walkers, seed)
    return Endings(start, share, first, *failures.T.copy())


@compiled
def _walk(
    direct: Array, onward: Array, source: Array, wind: Array, walkers: int, seed: int
) -> tuple[Array, Array, Array, Array]:
    np.random.seed(seed)  # noqa: NPY002
    starts, items = direct.shape
    start, share = np.empty(starts * walkers, np.int64), np.empty(starts * walkers)
    first, failures, count = np.zeros(starts * walkers + 1, np.int64), np.empty((1024 + items, 3), np.int64), 0
    failed, queue, cause = np.zeros(items + 1, np.bool_), np.empty(items, np.int64), np.empty(items, np.int64)
    forks, weights, any_from = np.empty((items + 1, 4), np.int64), np.empty(items + 1), np.zeros(items + 1)
    for s in range(starts):
        failed[:] = False
        failed[source[s]] = True
        for j in range(items - 1, -1, -1):
            any_from[j] = any_from[j + 1] + (0.0 if failed[j] else direct[s, j]) * (1 - any_from[j + 1])
        # A fork holds how many have failed, the event at work, the item it tries next, and the walkers.
        forks[0, 0], forks[0, 1], forks[0, 2], forks[0, 3], weights[0] = 0, -1, 0, walkers, 1.0
        depth, length = 1, 0
        while depth:
            depth -= 1
            for k in range(forks[depth, 0], length):
                failed[queue[k]] = False
            length, event, resume, party, weight = (
                forks[depth, 0], forks[depth, 1], forks[depth, 2], forks[depth, 3], weights[depth],
            )  # fmt: skip
            while event < length:
                chances = direct[s] if event < 0 else onward[wind[s], queue[event]]
                spread = 1.0
                for j in range(items if party > 1 else 0):
                    spread += 0.0 if failed[j] else math.sqrt(max(min(chances[j], 1 - chances[j]), 0.0))
                for j in range(resume, items):
                    if failed[j] or chances[j] <= 0:
                        continue
                    chance = 1.0 if length == 0 and any_from[j + 1] == 0 else float(chances[j])
                    if length == 0 and chance < 1:
                        chance /= any_from[j]
                    failing, part = _divided(min(chance, 1.0), party, spread)
                    if failing == 0:
                        continue
                    if failing < party:
                        forks[depth, 0], forks[depth, 1], forks[depth, 2] = length, event, j + 1
                        forks[depth, 3], weights[depth] = party - failing, weight * (1 - part)
                        depth, party, weight = depth + 1, failing, weight * part
                    failed[j], queue[length], cause[length] = True, j, event
                    length += 1
                event, resume = event + 1, 0
            at = first[count]
            if at + length > len(failures):
                failures = np.concatenate((failures, failures))
            for k in range(length):
                before = 0 if cause[k] < 0 else failures[at + cause[k], 2]
                failures[at + k, 0], failures[at + k, 1] = queue[k], -1 if cause[k] < 0 else at + cause[k]
                failures[at + k, 2] = (before * 1_000_003 + queue[k] + 1) % 1_099_511_627_689
            start[count], share[count], first[count + 1] = s, weight, at + length
            count += 1
    return start[:count].copy(), share[:count].copy(), first[: count + 1].copy(), failures[: first[count]]


@compiled
def _divided(chance: float, party: int, spread: float) -> tuple[int, float]:
    """How many walkers take the branch in which the item fails, and the share of the weight that goes with them."""
    lot, rare = np.random.random(), min(chance, 1 - chance)  # noqa: NPY002
    if party == 1 or rare <= 0:
        return (party, 1.0) if lot < chance else (0, 0.0)
    due = party * (rare + (0.5 - rare) * math.sqrt(rare) / spread)
    taking, part = min(int(due + lot), party - 1), rare / min(due, 1.0)
    return (taking, part) if chance <= 0.5 else (party - taking, 1 - part)
