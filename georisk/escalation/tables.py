"""How often each source fails each item, and the tables of escalation and separation."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.escalation.chains import Chains
from georisk.escalation.direct_failures import Direct
from georisk.escalation.failure import CAUSES
from georisk.escalation.figures import IMMUNE
from georisk.escalation.targets import Targets
from georisk.findings import INPUT, caution, some_of
from georisk.harm.damage import equipment_damage
from georisk.risk.hazards import Hazards
from georisk.site.drawing import Outputs, SiteLayer

_MOST_ROWS, _RANKED = 100_000, 5
_TOUCHING = 0.5
_LOADS = ["max_heat_flux_w_m2", "max_overpressure_pa"]
_BY_CAUSE = [f"frequency_{cause}" for cause in CAUSES]


def _likeliest(direct: Array, ways: tuple[Array, Array], target: int) -> list[int]:
    """The items on the way to the target, given the chance that each fails directly and the best ways between them."""
    cost, earlier = ways
    chances, paths = direct * np.exp(-cost[:, target]), []
    for first in np.argsort(-chances)[:3].tolist():
        path = [target]
        while earlier[first, path[0]] >= 0:
            path.insert(0, earlier[first, path[0]])
        paths.append((chances[first] * np.prod(1 - direct[path[1:]]), path))
    return max(paths)[1]


class Matrix:
    """Yearly frequencies. Arrays go by source or by outcome, and last by item."""

    def __init__(self, hazards: Hazards, targets: Targets, found: list[Direct | None], chains: Chains) -> None:
        self._hazards, self._targets, self._links = hazards, targets, chains.links
        site, items, firsts = hazards.site, len(targets.items), np.unique(chains.outcome, return_index=True)[1]
        self._ids, self._sources = (
            np.array([each.id for each in some], object) for some in (targets.items, hazards.sources)
        )
        number, self._outcomes = (
            {name: i for i, name in enumerate(self._sources)},
            [hazards.scenarios[i] for i in firsts],
        )
        self._source, weights = np.array([number[each.at] for each in self._outcomes]), hazards.frequencies[firsts]
        self._whole, self._causes = np.zeros(len(firsts)), np.zeros((len(firsts), len(CAUSES), items))
        self._loads, farther = np.zeros((len(firsts), 2, items)), np.full((len(number), 2, items), -np.inf)
        for task, direct in zip(hazards.tasks, found, strict=True):
            if direct is not None:
                rows, source = chains.outcome[task.source.positions], number[task.source.id]
                np.add.at(self._whole, rows, direct.frequency)
                for item, each in direct.items.items():
                    np.add.at(self._causes[:, :, item], rows, each.causes)
                    np.maximum.at(self._loads[:, :, item], rows, each.loads)
                    farther[source, :, item] = np.maximum(farther[source, :, item], each.separations)
        self._whole *= weights
        self._causes *= weights[:, None, None] * targets.presence
        self._direct, self._spreads = self._causes.sum(axis=1), weights @ chains.spreads
        self._failed = np.maximum(chains.failed * weights[:, None], self._direct)
        self._starts = self._by_source(np.maximum(chains.started * weights, self._direct.max(axis=1, initial=0)))
        self._pairs, shapes = self._by_source(self._direct), [site.equipment[name] for name in self._ids]
        drawn = np.array([site.equipment.get(each.id, each.shape) for each in hazards.sources], object)
        self.distances = shapely.distance(drawn[:, None], np.array(shapes, object))
        self._needed = np.maximum(farther + self.distances[:, None], 0).round(6)
        self._too_near = (self.distances < self._needed.max(axis=1)) & (self._sources[:, None] != self._ids)

    def _by_source(self, values: Array, ufunc: Any = np.add) -> Array:
        found = np.zeros((len(self._sources), *values.shape[1:]))
        ufunc.at(found, self._source, values)
        return found

    def summary(self, in_risk: bool, limit: float) -> dict[str, Any]:
        touching = np.nonzero((self.distances < _TOUCHING) & (self._by_source(self._causes[:, 0]) > 0))
        if len(touching[0]):
            order = np.argsort(-self._pairs[touching], kind="stable")
            first, second = self._sources[touching[0][order]], self._ids[touching[1][order]]
            caution(
                INPUT("items-touch", first),
                "These items touch, so even a small fire at the first engulfs the second in any wind, which may "
                f"outweigh all other escalation: {some_of(first + ' and ' + second)}. If that cannot happen, draw "
                "them apart, or give the second its fireproofing or escalation_class: none.",
            )
        if (rows := np.count_nonzero(self._failed)) > _MOST_ROWS:
            message = f"escalation_chains.csv lists the {_MOST_ROWS:,} most frequent of {rows:,} rows. All count."
            caution(INPUT("chains-not-all-listed", ()), message)

        def most(names: Array, often: Array) -> list[dict[str, Any]]:
            ranked = np.argsort(-often, kind="stable")[:_RANKED]
            return [{"id": names[i], "frequency": float(often[i])} for i in ranked if often[i] > 0]

        return {
            "in_risk": in_risk,
            "pairs": int(np.count_nonzero(self._pairs)),
            "frequency": float(self._starts.sum()),
            "separation_frequency": limit,
            "pairs_within_thresholds": int(self._too_near.sum()),
            "pairs_above_frequency": int((self._pairs >= limit).sum()),
            "starts_most": most(self._sources, self._starts),
            "spreads_most": most(self._ids, self._spreads),
        }

    def by_heat(self) -> Array:
        """How often fires fail each item directly."""
        return self._causes[:, CAUSES.index("heat")].sum(axis=0)

    def separations(self, name: str, for_frequency: Array | None, limit: float) -> dict[str, float]:
        """The metres that must lie between this source or item and each other: for the frequency, or the thresholds."""
        if for_frequency is None:
            return self._with(name, self._needed.max(axis=1))
        return self._with(name, np.maximum(for_frequency, self.distances * (self._pairs >= limit)))

    def too_near(self, name: str, limit: float | None) -> list[str]:
        found = self._with(name, self._too_near if limit is None else self._pairs >= limit)
        return [other for other, is_near in found.items() if is_near]

    def _with(self, name: str, pairs: Array) -> dict[str, float]:
        """For each other, the greater of a pair's two values."""
        found: dict[str, float] = {}
        for others, values in ((self._ids, pairs[self._sources == name]), (self._sources, pairs.T[self._ids == name])):
            for other, value in zip(others.tolist(), values.max(axis=0, initial=0).tolist(), strict=True):
                found[other] = max(found.get(other, 0.0), value)
        return {other: value for other, value in found.items() if other != name}

    def outputs(self, types: dict[str, str], for_frequency: Array, limit: float) -> Outputs:
        """``types`` has every item of the equipment."""
        matrix = self._matrix()
        tables = {"escalation": matrix, "escalation_items": self._items(types), "escalation_chains": self._routes()}
        return tables | {"separation": self._separation(for_frequency, limit)}, {"escalation": self._arrows(matrix)}

    @cached_property
    def _own(self) -> Array:
        return np.array([source.frequencies.sum() for source in self._hazards.sources])

    def _of_pairs(self, chosen: Array) -> tuple[Array, Array, pd.DataFrame]:
        """The most frequent first."""
        source, item = (each[np.argsort(-self._pairs[chosen], kind="stable")] for each in np.nonzero(chosen))
        columns = {
            "source": self._sources[source],
            "target": self._ids[item],
            "distance_m": self.distances[source, item],
        }
        return source, item, pd.DataFrame(columns | {"frequency": self._pairs[source, item]})

    def _matrix(self) -> pd.DataFrame:
        source, item, table = self._of_pairs(self._pairs > 0)
        causes, loads = self._by_source(self._causes)[source, :, item], self._by_source(self._loads, np.maximum)
        table["probability"], table[_BY_CAUSE] = table["frequency"] / self._own[source], causes
        table["cause"] = np.array(CAUSES, object)[causes.argmax(axis=1)]
        worst = [
            self._outcomes[((self._source == i) * self._direct[:, j]).argmax()]
            for i, j in zip(source, item, strict=True)
        ]
        table["incident"], table["outcome"] = [s.incident.id for s in worst], [s.outcome.id for s in worst]
        table[_LOADS] = loads[source, :, item]
        damage = zip(table[_LOADS[1]], item, strict=True)
        return table.assign(
            blast_damage=[equipment_damage(load).get(self._targets.items[j].damage_as, "") for load, j in damage]
        )

    def _separation(self, needed: Array, limit: float) -> pd.DataFrame:
        source, item, table = self._of_pairs((self._pairs > 0) | self._too_near)
        table[["heat_threshold_w_m2", "blast_threshold_pa"]] = self._targets.thresholds.T[item]
        table[["for_heat_m", "for_blast_m"]], meets = self._needed[source, :, item], table["frequency"] < limit
        # The search for a distance takes fewer winds than the matrix, and must not contradict it.
        table["for_frequency_m"] = np.maximum(needed[source, item], table["distance_m"] * ~meets)
        return table.assign(meets_thresholds=~self._too_near[source, item], meets_frequency=meets)

    def _routes(self) -> pd.DataFrame:
        from scipy.sparse.csgraph import dijkstra

        order = np.argsort(-self._failed[self._failed > 0], kind="stable")[:_MOST_ROWS]
        row, item = (each[order] for each in np.nonzero(self._failed))
        ids = [(each.at, each.incident.id, each.outcome.id) for each in self._outcomes]
        table = pd.DataFrame(ids, columns=["source", "incident", "outcome"]).iloc[row].reset_index(drop=True)
        table["target"], ways, chains = self._ids[item], {}, []
        for i, j in zip(row.tolist(), item.tolist(), strict=True):
            if (source := self._sources[self._source[i]]) not in ways:
                links = self._links * (self._ids != source)
                ways[source] = dijkstra(
                    np.where(links > 0, 1e-9 - np.log(links.clip(1e-300, 1)), 0), return_predecessors=True
                )
            chains.append(
                " > ".join([source, *self._ids[_likeliest(self._direct[i] / self._whole[i], ways[source], j)]])
            )
        table["chain"], table[_LOADS] = chains, self._loads[row, :, item]
        table["direct_probability"] = np.minimum(self._direct[row, item] / self._whole[row], 1)
        table["probability"] = np.minimum(self._failed[row, item] / self._whole[row], 1)
        return table.assign(frequency=self._failed[row, item])

    def _items(self, types: dict[str, str]) -> pd.DataFrame:
        targets = self._targets
        table = pd.DataFrame(index=pd.Index(list(types | dict.fromkeys(self._sources)), name="id"))
        table["type"] = pd.Series(types)
        table["class"] = pd.Series(dict.fromkeys(types, IMMUNE) | {target.id: target.kind for target in targets.items})
        frequencies = {
            "own_frequency": (self._own, self._sources),
            "starts_frequency": (self._starts, self._sources),
            "failures_started": (self._by_source(self._failed).sum(axis=1), self._sources),
            "direct_frequency": (self._direct.sum(axis=0), self._ids),
            "failure_frequency": (self._failed.sum(axis=0), self._ids),
            "spreads_frequency": (self._spreads, self._ids),
        }
        for column, values in frequencies.items():
            table[column] = pd.Series(*values, dtype=float).reindex(table.index, fill_value=0.0)
        words = {
            t.id: t.later.words if t.later and i in targets.later else "nothing" for i, t in enumerate(targets.items)
        }
        table["later_event"] = pd.Series(words, dtype=object)
        return table.reset_index().sort_values("starts_frequency", ascending=False, kind="stable", ignore_index=True)

    def _arrows(self, matrix: pd.DataFrame) -> SiteLayer:
        """Between middles, or from and to the nearest point of a line; from its middle if it touches the other."""
        site, lines = self._hazards.site, []
        for names in zip(matrix["source"], matrix["target"], strict=True):
            shapes = [site.equipment.get(name) or site.shape_of(name) for name in names]
            ends = [shape if shapely.get_dimensions(shape) == 1 else shape.centroid for shape in shapes]
            if (line := shapely.shortest_line(*ends)).length < 1:
                line = shapely.LineString([e.interpolate(0.5, normalized=True) if e.length else e for e in ends])
            lines.append(
                line if line.length else shapely.LineString([line.coords[0], np.add(line.coords[0], (0, 0.05))])
            )
        return SiteLayer.of(site.frame, matrix, lines)
