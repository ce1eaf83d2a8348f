"""Every verdict in every sample."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.planning.judgement import Judgement, Ruled, ranks_by_curve, ranks_by_zone
from georisk.planning.schema import LineSpec
from georisk.planning.societal import allowed
from georisk.planning.verdicts import UNDETERMINED, VERDICTS
from georisk.uncertainty.mixing import Mix
from georisk.uncertainty.responses import Ground

Curves = Mapping[str | tuple[str, int], float]
# For the weighted sum of some curves: the deaths (rows) and how often there are that many or more, in each sample.
SampledCurve = Callable[[Curves], tuple[Array, Array]]


def highest_in_samples(ground: Ground, mix: Mix, slot: int, points: Array, owner: Array, stated: Array) -> Array:
    """The highest at each owner's points (rows) in each sample, scaled to the highest that the run found there."""
    found, own = np.zeros((len(stated), mix.weights.shape[1]), np.float32), np.zeros(len(stated))
    for some, values in ground.at(points):
        np.maximum.at(own, owner[some], values[:, slot].sum(axis=0))
        for start in range(0, len(some), 1024):
            held = owner[some[start : start + 1024]]
            for row, samples in zip(held.tolist(), mix.samples(values[:, :, start : start + 1024]), strict=True):
                np.maximum(found[row], samples, out=found[row])
    scale = np.divide(stated, own, out=np.ones(len(own)), where=(own > 0) & (stated > 0))
    return found * scale.clip(0.5, 2)[:, None].astype(np.float32)


def ranks_of(ruled: Ruled, highest: Mapping[str | None, Array], curve: SampledCurve) -> Array | None:
    """Its place among ``VERDICTS`` in each sample. None for one that rests on nothing that is sampled."""
    if ruled.lines:
        return ranks_by_curve(
            [line for line, _ in ruled.lines], [_ratio(line, *curve(own)) for line, own in ruled.lines]
        )
    if ruled.position is None or not any(zone.level for zone in ruled.criteria.spec.zones):
        return None
    return ranks_by_zone(ruled, {effect: values[ruled.position] for effect, values in highest.items()})


def _ratio(line: LineSpec, deaths: Array, frequency: Array) -> Array:
    """In each sample that crosses the line; nil for one that stays below even what it allows with the most people."""
    row, sample = np.nonzero(frequency >= allowed(line, deaths.max(axis=1))[:, None])
    found = np.zeros(frequency.shape[1])
    np.maximum.at(found, sample, frequency[row, sample] / allowed(line, deaths[row, sample]))
    return found


def chances(judgement: Judgement, ranks: list[Array | None], count: int) -> tuple[pd.DataFrame, dict[str, Array]]:
    """A row for each verdict; and for each set, the rank in each sample of its verdict on what exists today."""
    rows, of_sets = [], dict[str, Array]()
    for ruled, found in zip([*judgement.verdicts, *judgement.with_developments], ranks, strict=True):
        row, stated = ruled.row, VERDICTS.index(ruled.row["verdict"])
        shares = (
            np.full(len(VERDICTS), np.nan) if found is None else np.bincount(found, minlength=len(VERDICTS)) / count
        )
        named = {key: row[key] for key in ("criteria", "subject", "id", "use", "proposed", "verdict")}
        rows.append(
            named | {"chance": shares[stated]} | {f"chance_{w}": p for w, p in zip(VERDICTS, shares, strict=True)}
        )
        if not row["proposed"]:
            worst = of_sets.get(row["criteria"], np.zeros(count, int))
            of_sets[row["criteria"]] = np.maximum(worst, stated if found is None else found)
    for each in judgement.sets:
        of_sets.setdefault(each.criteria.name, np.full(count, VERDICTS.index(UNDETERMINED)))
    return pd.DataFrame(rows), of_sets
