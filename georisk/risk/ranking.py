"""Sources, incidents and outcomes, ranked by their share of the expected deaths and of each receptor's risk."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.risk.totals import EXPECTED_DEATHS

_KEYS = {"equipment": ["at"], "incident": ["at", "incident"], "outcome": ["at", "incident", "outcome"]}
_COLUMNS = ["kind", "rank", "name", "at", "incident", "outcome"]
_LISTED, _OTHERS = 10, "all others"


def rankings(
    outcomes: pd.DataFrame, receptors: list[str], at_receptors: Mapping[int, Array]
) -> dict[str, pd.DataFrame]:
    """``outcomes`` has a row for each scenario, and ``at_receptors`` the risk of some of them by their position."""
    by_deaths, by_receptor = [], []
    deaths = outcomes[EXPECTED_DEATHS].fillna(0).to_numpy()
    for kind, keys in _KEYS.items():
        group = outcomes.groupby(keys, sort=False).ngroup().to_numpy()
        things = outcomes[keys].drop_duplicates().reset_index(drop=True).reindex(columns=_COLUMNS[3:], fill_value="")
        things["name"] = things["incident"] + ": " + things["outcome"] if kind == "outcome" else things[keys[-1]]
        things["kind"] = kind
        if deaths.any():
            by_deaths.append(_by_deaths(things, np.bincount(group, deaths)))
        if at_receptors:
            scenarios = list(at_receptors)
            felt, row = np.unique(group[scenarios], return_inverse=True)
            risk = np.zeros((len(felt), len(receptors)))
            for i, scenario in zip(row.tolist(), scenarios, strict=True):
                risk[i] += at_receptors[scenario]
            by_receptor.append(_by_receptor(things.iloc[felt], risk, receptors))
    found = {}
    if by_deaths:
        found["ranking"] = pd.concat(by_deaths, ignore_index=True)
    if by_receptor:
        found["receptor_ranking"] = pd.concat(by_receptor).sort_index(kind="stable").reset_index(drop=True)
    return found


def _by_deaths(things: pd.DataFrame, deaths: Array) -> pd.DataFrame:
    order = np.argsort(-deaths, kind="stable")
    table, share = things.iloc[order].assign(rank=np.arange(len(order)) + 1)[_COLUMNS], deaths[order] / deaths.sum()
    return table.assign(**{EXPECTED_DEATHS: deaths[order]}, share=share, cumulative_share=share.cumsum().clip(0, 1))


def _by_receptor(things: pd.DataFrame, risk: Array, receptors: list[str]) -> pd.DataFrame:
    """Its index is the receptor's position."""
    order = np.argsort(-risk, axis=0, kind="stable")
    falling = np.take_along_axis(risk, order, axis=0)
    listed = np.vstack([falling[:_LISTED], falling[_LISTED:].sum(axis=0)])
    order = np.vstack([order[:_LISTED], np.full(len(receptors), len(things))])
    rest = pd.DataFrame([dict.fromkeys(things.columns, "") | {"kind": things["kind"].iloc[0], "name": _OTHERS}])
    receptor, rank = np.nonzero(listed.T)
    table = pd.concat([things, rest]).iloc[order[rank, receptor]].set_axis(receptor)
    table = table.assign(receptor=np.array(receptors, dtype=object)[receptor], rank=rank + 1)[["receptor", *_COLUMNS]]
    values = listed[rank, receptor]
    return table.assign(individual_risk=values, share=values / risk.sum(axis=0)[receptor])
