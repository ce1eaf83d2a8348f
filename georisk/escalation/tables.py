"""The tables of escalation and separation."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.assessment.additions import Additions
from georisk.assessment.layers import SiteLayer
from georisk.escalation.chains import Chains
from georisk.escalation.direct_failures import Pairs
from georisk.escalation.failure import CAUSES
from georisk.escalation.figures import IMMUNE
from georisk.escalation.separation import Separations
from georisk.findings import caution, some_of
from georisk.harm.damage import equipment_damage

_MOST_ROWS, _RANKED = 100_000, 5
_TOUCHING = 0.5
_LOADS = ["max_heat_flux_w_m2", "max_overpressure_pa"]
_BY_CAUSE = [f"frequency_{cause}" for cause in CAUSES]
_PAIR = ["source", "target"]


def escalation_results(chains: Chains, separations: dict[str, Separations]) -> Additions:
    pairs = chains.pairs
    outcomes, spreads = _by_outcome(chains)
    own = _own_frequencies(pairs)
    separation = _separations(pairs, separations)
    matrix = _matrix(pairs, outcomes, separation, own)
    separation = _judged(separation, matrix, limit := pairs.prepared.study.spec.escalation.separation_frequency)
    items = _items(chains, outcomes, spreads, own)
    if len(touching := matrix[(matrix["distance_m"] < _TOUCHING) & (matrix["frequency_heat"] > 0)]):
        caution(
            "These items touch, so even a small fire at the first engulfs the second in any wind, which may outweigh "
            f"all other escalation: {some_of(touching['source'] + ' and ' + touching['target'])}. If that cannot "
            "happen, draw them apart, or give the second its fireproofing or escalation_class: none."
        )
    columns = [*("source", "incident", "outcome", "target", "chain"), *_LOADS, "direct_probability", "probability"]
    routes = _falling(outcomes[outcomes["frequency"] > 0], "frequency")[[*columns, "frequency"]]
    if len(routes) > _MOST_ROWS:
        caution(f"escalation_chains.csv lists the {_MOST_ROWS:,} most frequent of {len(routes):,} rows. All count.")

    def most(column: str) -> list[dict[str, Any]]:
        ranked = _falling(items[items[column] > 0], column).head(_RANKED)
        return [{"id": name, "frequency": often} for name, often in zip(ranked["id"], ranked[column], strict=True)]

    summary = {
        "in_risk": pairs.prepared.study.spec.escalation.in_risk,
        "pairs": len(matrix),
        "frequency": float(items["starts_frequency"].sum()),
        "separation_frequency": limit,
        "pairs_within_thresholds": int((~separation["meets_thresholds"]).sum()),
        "pairs_above_frequency": int((~separation["meets_frequency"]).sum()),
        "starts_most": most("starts_frequency"),
        "spreads_most": most("spreads_frequency"),
    }
    tables = {"escalation": matrix, "escalation_items": items, "escalation_chains": routes.head(_MOST_ROWS)}
    return Additions(tables | {"separation": separation}, {"escalation": _arrows(pairs, matrix)}, summary)


def _falling(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table.sort_values(column, ascending=False, kind="stable").reset_index(drop=True)


def _own_frequencies(pairs: Pairs) -> "pd.Series[float]":
    incidents = {s.incident.id: (s.at, s.frequency) for s in pairs.prepared.scenarios}
    return pd.DataFrame(incidents.values(), columns=["at", "frequency"]).groupby("at", sort=False)["frequency"].sum()


def _by_outcome(chains: Chains) -> tuple[pd.DataFrame, Array]:
    """A row for each outcome and each item that it loads or fails; and how often each item spreads a chain."""
    pairs, ids = chains.pairs, np.array(list(chains.pairs.rows), dtype=object)
    keys, directs = list(pairs.outcomes), list(pairs.outcomes.values())
    shape = (len(keys), len(ids))
    causes = np.array([each.causes for each in directs]).reshape(len(keys), len(CAUSES), len(ids))
    loads = np.array([(each.heat, each.overpressure) for each in directs]).reshape(len(keys), 2, len(ids))
    direct, (indirect, spreads, likeliest) = causes.sum(axis=1), _indirect(chains, shape)
    whole, starts = np.array([(each.frequency, each.starts) for each in directs]).reshape(-1, 2).T
    total = np.maximum(np.minimum(direct + indirect, starts[:, None]), direct)
    row, item = np.nonzero((total > 0) | loads.any(axis=1))
    table = pd.DataFrame(keys, columns=["source", "incident", "outcome"]).iloc[row].reset_index(drop=True)
    paths = [
        path if often > direct[i, j] else [j]
        for i, j in zip(row.tolist(), item.tolist(), strict=True)
        for often, path in [likeliest.get((i, j), (0.0, []))]
    ]
    table["target"] = ids[item]
    table["chain"] = [" > ".join([source, *ids[path]]) for source, path in zip(table["source"], paths, strict=True)]
    table[_LOADS], table[_BY_CAUSE] = loads[row, :, item], causes[row, :, item]
    table["direct"], table["frequency"] = direct[row, item], total[row, item]
    table["direct_probability"] = np.minimum(direct[row, item] / whole[row], 1)
    table["probability"] = np.minimum(total[row, item] / whole[row], 1)
    return table, spreads


def _indirect(
    chains: Chains, shape: tuple[int, int]
) -> tuple[Array, Array, dict[tuple[int, int], tuple[float, list[int]]]]:
    """By outcome and item, the frequency of failure through another; each item's spreading; and the likeliest paths."""
    rows = {key: i for i, key in enumerate(chains.pairs.outcomes)}
    outcome_of = np.array([rows.get((s.at, s.incident.id, s.outcome.id), -1) for s in chains.pairs.prepared.scenarios])
    indirect, spreads, found = np.zeros(shape), np.zeros(shape[1]), []
    for number, batch in enumerate(chains.batches):
        endings = batch.endings
        ending = endings.ending[failure := np.flatnonzero(endings.cause >= 0)]
        outcome, often = outcome_of[batch.position[endings.start[ending]]], batch.of_endings[ending]
        np.add.at(indirect, (outcome, endings.item[failure]), often)
        spreads += np.bincount(endings.item[endings.cause[failure]], often, shape[1])
        columns = {"outcome": outcome, "item": endings.item[failure], "path": endings.path[failure], "often": often}
        found.append(pd.DataFrame(columns | {"batch": number, "failure": failure}))
    likeliest = {}
    if found:
        ways = {"item": "first", "often": "sum", "batch": "first", "failure": "first"}
        paths = pd.concat(found).groupby(["outcome", "path"], sort=False).agg(ways).reset_index()
        best = _falling(paths, "often").drop_duplicates(["outcome", "item"])
        for outcome, item, often, number, last in best[["outcome", *ways]].itertuples(index=False):
            endings, path = chains.batches[number].endings, list[int]()
            while last >= 0:
                path, last = [int(endings.item[last]), *path], endings.cause[last]
            likeliest[outcome, item] = often, path
    return indirect, spreads, likeliest


def _separations(pairs: Pairs, separations: dict[str, Separations]) -> pd.DataFrame:
    rows = [
        (source, target.id, distance, target.heat_threshold, target.blast_threshold, *needed)
        for source, found in separations.items()
        for target, distance, *needed in zip(pairs.prepared.targets.items, *found, strict=True)
        if target.id != source
    ]
    figures = [
        "distance_m",
        "heat_threshold_w_m2",
        "blast_threshold_pa",
        "for_heat_m",
        "for_blast_m",
        "for_frequency_m",
    ]
    return pd.DataFrame(rows, columns=[*_PAIR, *figures]).astype(dict.fromkeys(figures, float))


def _judged(separation: pd.DataFrame, matrix: pd.DataFrame, limit: float) -> pd.DataFrame:
    table = separation.copy()
    table.insert(3, "frequency", separation.merge(matrix, "left", _PAIR)["frequency"].astype(float).fillna(0.0))
    table["meets_thresholds"] = table["distance_m"] >= table[["for_heat_m", "for_blast_m"]].max(axis=1)
    table["meets_frequency"] = table["frequency"] < limit
    # The search for a distance takes fewer winds than the matrix, and must not contradict it.
    needed, distance = table["for_frequency_m"], table["distance_m"]
    table["for_frequency_m"] = needed.where(table["meets_frequency"], np.maximum(needed, distance))
    return _falling(table[(table["frequency"] > 0) | ~table["meets_thresholds"]], "frequency")


def _matrix(pairs: Pairs, outcomes: pd.DataFrame, separation: pd.DataFrame, own: "pd.Series[float]") -> pd.DataFrame:
    ways = {"incident": "first", "outcome": "first"} | dict.fromkeys(["direct", *_BY_CAUSE], "sum")
    table = _falling(outcomes, "direct").groupby(_PAIR).agg(ways | dict.fromkeys(_LOADS, "max")).reset_index()
    table = _falling(table[table["direct"] > 0].rename(columns={"direct": "frequency"}), "frequency")
    table = table.merge(separation[[*_PAIR, "distance_m"]], "left", _PAIR)
    table["probability"] = table["frequency"] / table["source"].map(own).astype(float)
    table["cause"] = np.array(CAUSES, dtype=object)[table[_BY_CAUSE].to_numpy(float).argmax(axis=1)]
    rows = {target.id: target.damage_as for target in pairs.prepared.targets.items}
    table["blast_damage"] = [
        equipment_damage(load).get(rows[target], "")
        for target, load in zip(table["target"], table[_LOADS[1]], strict=True)
    ]
    named = ["cause", "incident", "outcome"]
    return table[[*_PAIR, "distance_m", "frequency", "probability", *_BY_CAUSE, *named, *_LOADS, "blast_damage"]]


def _items(chains: Chains, outcomes: pd.DataFrame, spreads: Array, own: "pd.Series[float]") -> pd.DataFrame:
    pairs, equipment = chains.pairs, chains.pairs.prepared.equipment
    assert equipment is not None
    types, targets = {item.id: item.type for item in equipment.items}, pairs.prepared.targets.items
    table = pd.DataFrame(index=pd.Index([*types, *(name for name in own.index if name not in types)], name="id"))
    table["type"] = pd.Series(types)
    table["class"] = pd.Series(dict.fromkeys(types, IMMUNE) | {target.id: target.kind for target in targets})
    starts = dict.fromkeys(table.index, 0.0)
    for (source, _, _), direct in pairs.outcomes.items():
        starts[source] += direct.starts
    frequencies = {
        "own_frequency": own,
        "starts_frequency": pd.Series(starts),
        "failures_started": outcomes.groupby("source")["frequency"].sum(),
        "direct_frequency": outcomes.groupby("target")["direct"].sum(),
        "failure_frequency": outcomes.groupby("target")["frequency"].sum(),
        "spreads_frequency": pd.Series(spreads, list(pairs.rows)),
    }
    for column, values in frequencies.items():
        table[column] = values.astype(float).reindex(table.index, fill_value=0.0)
    words = {t.id: t.later.words if t.later and i in chains.later else "nothing" for i, t in enumerate(targets)}
    table["later_event"] = pd.Series(words, dtype=object)
    return _falling(table.reset_index(), "starts_frequency")


def _arrows(pairs: Pairs, matrix: pd.DataFrame) -> SiteLayer:
    """Between middles, or from and to the nearest point of a line; from its middle if it touches the other."""
    site, lines = pairs.prepared.site, []
    for names in zip(matrix["source"], matrix["target"], strict=True):
        shapes = [site.equipment.get(name) or site.shape_of(name) for name in names]
        ends = [shape if shapely.get_dimensions(shape) == 1 else shape.centroid for shape in shapes]
        if (line := shapely.shortest_line(*ends)).length < 1:
            line = shapely.LineString([e.interpolate(0.5, normalized=True) if e.length else e for e in ends])
        lines.append(line if line.length else shapely.LineString([line.coords[0], np.add(line.coords[0], (0, 0.05))]))
    return SiteLayer(site.frame, matrix, np.array(lines, dtype=object))
