"""The sum over the terms, for every sample and place."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from georisk.arrays import Array
from georisk.compiled import compiled
from georisk.constants import NORMAL_95
from georisk.uncertainty.draws import Draws
from georisk.uncertainty.effects import sigma_of
from georisk.uncertainty.terms import Terms
from georisk.workers import in_threads

PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}

_TILE, _BETWEEN = 64, 8
# Strong ignition sources count for no more than this many times the stated ones.
_MOST_GAIN = 8.0
# The standard deviations beyond which their strength is not followed.
_WIDEST = 2.5


@dataclass(frozen=True, eq=False)
class Mix:
    """In each sample (columns): each term's ``weights``, and the ``positions`` among the steps of each ``group`` of
    terms whose footprints move together. ``sparks`` is 1 at the strong ignition sources, and -1 at the weak.
    """

    steps: int
    weights: Array
    group: Array
    positions: Array
    sparks: Array

    @classmethod
    def of(cls, terms: Terms, draws: Draws, with_harm: bool = True, weights: Array | None = None) -> "Mix":
        """A level that a criterion fixes, such as a dangerous dose, is ``with_harm`` left out."""
        numbers = {spreads: i for i, spreads in enumerate(dict.fromkeys(terms.spreads))}
        deviates = np.zeros((len(numbers), len(draws)))
        for row, spreads in zip(deviates, numbers, strict=True):
            for each in spreads:
                if each.sigma and (with_harm or each.kind != "harm"):
                    # A greater lethal dose does what a weaker effect does.
                    row += (-1 if each.kind == "harm" else 1) * each.sigma / sigma_of(spreads) * draws.deviate(each)
        sparks = draws.deviate(terms.spark).clip(-_WIDEST, _WIDEST) if terms.spark else np.zeros(len(draws))
        return cls(
            len(terms.steps),
            np.ascontiguousarray(terms.weights(draws) if weights is None else weights, np.float32),
            np.array([numbers[spreads] for spreads in terms.spreads]),
            np.interp(deviates, terms.steps, np.arange(len(terms.steps))).astype(np.float32),
            (sparks / NORMAL_95).astype(np.float32),
        )

    def reduced(self, values: Array, reduce: Callable[[Array], Array]) -> Array:
        """``values`` goes by term, slot and place. ``reduce`` is given rows of samples, one for each of a few
        places, and gives a row for each.
        """

        def tile(start: int) -> Array:
            return reduce(self._summed(values[:, :, start : start + _TILE]))

        return np.concatenate(in_threads(tile, range(0, max(values.shape[2], 1), _TILE)))

    def samples(self, values: Array) -> Array:
        """A row for each place."""
        return self.reduced(values, lambda rows: rows)

    def _summed(self, values: Array) -> Array:
        felt, width = np.flatnonzero(values.any(axis=(1, 2))), values.shape[2]
        totals = np.zeros((self.weights.shape[1], width), np.float32)
        room = np.empty(((self.steps - 1) * _BETWEEN + 4, width), np.float32)
        own = np.ascontiguousarray(values[felt], np.float32)
        _add_terms(own, felt, self.steps, self.weights, self.group, self.positions, self.sparks, room, totals)
        return np.ascontiguousarray(totals.T)


def percentiles(rows: Array) -> Array:
    """A column for each of ``PERCENTILES``. Each sample stands at the middle of its share."""
    rising, count = np.sort(rows, axis=-1), rows.shape[-1]
    places = np.clip(np.array(list(PERCENTILES.values())) * count - 0.5, 0, count - 1)
    below = np.minimum(places.astype(int), max(count - 2, 0))
    return rising[..., below] + (places - below) * (rising[..., np.minimum(below + 1, count - 1)] - rising[..., below])


@compiled
def _add_terms(
    values: Array, terms: Array, steps: int, weights: Array, group: Array, positions: Array, sparks: Array,
    room: Array, totals: Array,
) -> None:  # fmt: skip
    """Between the steps a value's square root follows a cubic that never overshoots (Fritsch and Butland 1984)."""
    width, last, one, zero = values.shape[2], (steps - 1) * _BETWEEN, np.float32(1), np.float32(0)
    for row in range(len(terms)):
        own, term, is_lit = values[row], terms[row], False
        for i in range(width):
            root, slope = math.sqrt(own[0, i]), 0.0
            for step in range(steps - 1):
                rise = math.sqrt(own[step + 1, i]) - root
                then = math.sqrt(own[step + 2, i]) - root - rise if step + 2 < steps else rise
                slope, onward = slope if step else rise, 2 * rise * then / (rise + then) if rise * then > 0 else 0.0
                for part in range(_BETWEEN):
                    t = part / _BETWEEN
                    bend = (1 - t) * (slope - rise) + t * (rise - onward)
                    room[step * _BETWEEN + part, i] = (root + t * (rise + (1 - t) * bend)) ** 2
                root, slope = math.sqrt(own[step + 1, i]), onward
            room[last, i] = room[last + 1, i] = own[steps - 1, i]
            stated = own[steps // 2, i]
            for side in range(len(own) - steps):
                room[last + 2 + side, i] = min(own[steps + side, i] / stated, _MOST_GAIN) - 1 if stated > 0 else 0
                is_lit |= abs(room[last + 2 + side, i]) > 1e-4
        for sample in range(len(totals)):
            position = positions[group[term], sample] * np.float32(_BETWEEN)
            below, total = int(position), totals[sample]
            upper = weights[term, sample] * (position - np.float32(below))
            lower, here, ahead = weights[term, sample] - upper, room[below], room[below + 1]
            if is_lit:
                gain, strength = room[last + 2 + (sparks[sample] > 0)], abs(sparks[sample])
                for i in range(width):
                    total[i] += (lower * here[i] + upper * ahead[i]) * max(one + strength * gain[i], zero)
            else:
                for i in range(width):
                    total[i] += lower * here[i] + upper * ahead[i]
