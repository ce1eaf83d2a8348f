"""Each input's share of the variance of a figure (Sobol's first-order index), and how far it alone moves the figure."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.constants import NORMAL_95
from georisk.uncertainty.draws import Draws
from georisk.uncertainty.mixing import Mix
from georisk.uncertainty.terms import Terms

TOGETHER = "inputs acting together"

_NODES, _SHARES = np.polynomial.hermite_e.hermegauss(13)
_SHARES = _SHARES / _SHARES.sum()
_OTHERS, _AT_ONCE, _LISTED = 512, 250, 30
_COLUMNS = ["figure", "rank", "input", "kind", "error_factor", "share_of_variance", "low", "high", "stated"]


class Figure(NamedTuple):
    """``values`` goes by term and slot. A count of deaths has the ``audience`` whose number it grows with."""

    values: Array
    audience: str = ""


def sensitivities(terms: Terms, draws: Draws, figures: Mapping[str, Figure]) -> pd.DataFrame:
    """A figure is linear in each frequency, chance and number of people, so their shares follow from its slopes. The
    inputs that move footprints are stepped through their range, with the others at their mean.
    """
    if not figures:
        return pd.DataFrame(columns=_COLUMNS)
    listed, values = terms.unknowns.listed, np.stack([each.values for each in figures.values()], axis=2)
    # Single precision could not hold the square of a small risk.
    scale = np.maximum(values.max(axis=(0, 1)), 1e-300)
    values = (values / scale).astype(np.float32)
    stated = values[:, terms.stated].sum(axis=0, dtype=float)

    def people(some: Draws) -> Array:
        return np.array([some.factor(terms.people.get(each.audience)) for each in figures.values()])

    def summed(some: Draws, is_stated: bool = False) -> Array:
        weights = np.ones((terms.count, len(some))) if is_stated else None
        return Mix.of(terms, some, weights=weights).samples(values) * (1.0 if is_stated else people(some))

    def alone(columns: Array, deviate: float, others: float) -> Draws:
        deviates = np.full((len(columns), len(listed)), others)
        deviates[np.arange(len(columns)), columns] = deviate
        return Draws(terms.unknowns, deviates, is_linear=others == 0)

    few = replace(draws, deviates=draws.deviates[:_OTHERS])
    mix = Mix.of(terms, few, weights=np.ones((terms.count, len(few))))
    means = np.array(
        [
            replace(mix, weights=mix.weights[:1], group=mix.group[term : term + 1]).samples(own[None]).mean(axis=1)
            for term, own in enumerate(values)
        ]
    )
    variances, ends = np.zeros((len(figures), len(listed))), np.zeros((2, len(figures), len(listed)))
    for start in range(0, len(listed), _AT_ONCE):
        columns = np.arange(start, min(start + _AT_ONCE, len(listed)))
        below, above = (
            np.einsum("tf,ts->fs", means, terms.weights(some).astype(float)) * people(some)
            for some in (alone(columns, -1, 0), alone(columns, 1, 0))
        )
        variances[:, columns] = ((above - below) / 2) ** 2
        ends[:, :, columns] = [summed(alone(columns, way * NORMAL_95, np.nan)) for way in (-1, 1)]
    moving = {each for spreads in terms.spreads for each in spreads} | ({terms.spark} if terms.spark else set())
    for column in sorted(set(map(terms.unknowns.column, moving))):
        deviates, given = few.deviates.copy(), []
        for node in _NODES:
            deviates[:, column] = node
            given.append(summed(replace(few, deviates=deviates), is_stated=True).mean(axis=1, dtype=float))
        variances[:, column] = _SHARES @ (given - _SHARES @ np.array(given)) ** 2
    whole = np.maximum(summed(replace(draws, is_linear=True)).var(axis=1), variances.sum(axis=1))
    rows = []
    for i, name in enumerate(figures):
        # Rounding aside, nothing moves it.
        if whole[i] <= (1e-5 * stated[i]) ** 2:
            continue
        shares = variances[i] / whole[i]
        order = [column for column in np.argsort(-shares, kind="stable")[:_LISTED].tolist() if shares[column] > 1e-7]
        for rank, column in enumerate(order, 1):
            each, moved = listed[column], ends[:, i, column] * scale[i]
            rows.append(
                (name, rank, each.name, each.kind, each.error_factor, shares[column], *moved, stated[i] * scale[i])
            )
        rest = {"all other inputs": shares.sum() - shares[order].sum(), TOGETHER: 1 - shares.sum()}
        rows += [(name, None, words, "", np.nan, share, *[np.nan] * 3) for words, share in rest.items() if share > 1e-4]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"rank": "Int64"})
