"""The best sets of measures. Every figure comes from a run of the whole set.

Few measures have all their sets run. Among many, the next set to run is the one that could still be best, given those
run so far and that no measure does more in a set than it does alone: Nemhauser and Wolsey's (1981) search, as a mixed
integer programme.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from georisk.arrays import Array
from georisk.decisions.appraisal import Appraisal
from georisk.findings import KeyPath

Members: TypeAlias = frozenset[int]
# None for a set that cannot be built.
Known: TypeAlias = dict[Members, Appraisal | None]

# Of the deaths with no measure: a set that could be better by less is not worth a run.
_NEAR_ENOUGH = 1e-3
_MOST_LOSSES = 40


def are_alternatives(first: Mapping[str, Any], second: Mapping[str, Any]) -> bool:
    """Whether two patches give one key different values, or one removes what the other changes."""
    one, other = dict(_leaves(first, ())), dict(_leaves(second, ()))
    for path, value in one.items():
        for other_path, other_value in other.items():
            is_same_key = path[: len(other_path)] == other_path[: len(path)]
            if is_same_key and (path != other_path or value != other_value or path[-1] == "move"):
                return True
    return False


def _leaves(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    if isinstance(value, list) and value and all(isinstance(each, Mapping) and "id" in each for each in value):
        value = {str(each["id"]): {key: item for key, item in each.items() if key != "id"} for each in value}
    if (
        not isinstance(value, Mapping)
        or value.get("remove") is True
        or value.get("replace") is True
        or path[-1:] == ("move",)
    ):
        yield path, value
        return
    for key, item in value.items():
        yield from _leaves(item, (*path, "move" if key in ("longitude", "latitude") else key))


@dataclass(frozen=True)
class Goal:
    """The set for which ``costs``, one for each measure, plus ``per_death`` times the expected deaths is least.

    It must meet any ``aim``, and its ``prices`` be within any ``budget``. A measure with a cost of NaN is left out.
    """

    costs: Array
    per_death: float = 0.0
    aim: str | None = None
    prices: Array | None = None
    budget: float = np.inf

    def allows(self, members: Members) -> bool:
        spent = 0.0 if self.prices is None else self.prices[list(members)].sum()
        return bool(np.isfinite(self.costs[list(members)]).all() and spent <= self.budget * (1 + 1e-9))

    def score(self, members: Members, found: Appraisal) -> float:
        return float(self.costs[list(members)].sum() + self.per_death * found.deaths)

    def best(self, known: Known) -> Members | None:
        fit = {
            members: (float(f"{self.score(members, found):.9g}"), found.deaths, len(members), sorted(members))
            for members, found in known.items()
            if found and self.allows(members) and (self.aim is None or found.meets(self.aim))
        }
        return min(fit, key=fit.__getitem__, default=None)


class Search:
    """``known`` starts with the empty set and each measure alone. ``clashes`` has the pairs that are alternatives."""

    def __init__(self, known: Known, useful: Sequence[int], clashes: set[tuple[int, int]]) -> None:
        self.known, self._useful, self._clashes = known, list(useful), clashes
        self.is_exhaustive = False

    def everything(self) -> Members:
        """All that help and go together, the better of any two alternatives."""
        before, chosen = self._found(frozenset()), list[int]()
        for i in sorted(self._useful, key=lambda i: self._found(frozenset([i])).deaths):
            alone = self._found(frozenset([i]))
            helps = alone.deaths < before.deaths or any(
                (alone.excess[a] < 0.99 * before.excess[a]).any() for a in alone.excess
            )
            if (helps or (not before.deaths and alone.highest < before.highest)) and self._fit([*chosen, i]):
                chosen.append(i)
        return frozenset(chosen)

    def settle(self, goals: Mapping[str, Goal], run: Callable[[list[Members]], Known], most: int) -> list[str]:
        """Run up to ``most`` sets, and give the goals for which a better one may still be among the rest."""
        if (every := self._all_sets(most)) is not None:
            self.known |= run(every)
            self.is_exhaustive = True
            return []
        wanted, unsettled = [self.everything()], list(goals)
        while True:
            proposed = {name: found for name in unsettled if (found := self._next(goals[name])) is not None}
            unsettled = list(proposed)
            wanted = [each for each in dict.fromkeys([*wanted, *proposed.values()]) if each not in self.known][:most]
            if not wanted:
                return unsettled
            self.known |= run(wanted)
            most, wanted = most - len(wanted), []

    def _found(self, members: Members) -> Appraisal:
        found = self.known[members]
        assert found is not None
        return found

    def _fit(self, members: Sequence[int]) -> bool:
        return not any(pair in self._clashes for pair in combinations(sorted(members), 2))

    def _all_sets(self, most: int) -> list[Members] | None:
        found, level = list[Members](), [[i] for i in self._useful]
        while level := [[*own, i] for own in level for i in self._useful if i > own[-1] and self._fit([*own, i])]:
            found += map(frozenset, level)
            if len(found) > most:
                return None
        return found

    def _next(self, goal: Goal) -> Members | None:
        """The set with the best bound, if that beats the best so far."""
        usable = [i for i in self._useful if goal.allows(frozenset([i]))]
        if len(usable) < 2:
            return None
        run = {members: found for members, found in self.known.items() if found}
        best, before, count = goal.best(self.known), self._found(frozenset()), len(usable)
        held, singles = np.array([[i in own for i in usable] for own in run]), [frozenset([i]) for i in usable]
        outside = [[i for i in own if i not in usable] for own in run]
        rows: list[tuple[Array, float, float]] = []

        def bounds(figures: Mapping[Members, Array]) -> Iterator[tuple[Array, Array]]:
            """For each set run: another's figures are at least the first, less the second times its members."""
            gains = figures[frozenset()] - np.array([figures[each] for each in singles])
            for own, inside, others in zip(run, held, outside, strict=True):
                harm = np.maximum(-gains[inside], 0).sum(axis=0)
                harm = harm + sum(np.maximum(figures[frozenset([i])] - figures[frozenset()], 0) for i in others)
                yield figures[own] - harm, np.where(inside[:, None], np.minimum(gains, 0), np.maximum(gains, 0)).T

        losses = self._losses(run) if goal.per_death and before.deaths else {}
        free = len(losses.get(frozenset(), ()))
        blocks: list[tuple[Any, Array, Array | float]] = [
            (sparse.hstack([slope, sparse.identity(free)]), level, np.inf)
            for level, slope in (bounds(losses) if free else ())
        ]
        for level, slope in bounds({own: found.excess[goal.aim] for own, found in run.items()}) if goal.aim else ():
            blocks.append((np.pad(slope[level > 1], ((0, 0), (0, free))), level[level > 1] - 1, np.inf))
        for own in (own for own in self.known if own <= set(usable)):
            rows.append((np.array([-1.0 if i in own else 1.0 for i in usable]), 1 - len(own), np.inf))
        rows += [(np.isin(usable, pair).astype(float), 0, 1) for pair in sorted(self._clashes)]
        if goal.prices is not None:
            rows.append((goal.prices[usable] / max(goal.budget, 1e-9), 0, 1 + 1e-9))
        matrix, low, high = map(np.array, zip(*rows, strict=True))
        blocks.append((np.pad(matrix, ((0, 0), (0, free))), low, high))
        objective = np.append(goal.costs[usable], np.full(free, goal.per_death * before.deaths))
        # The solver's tolerances are absolute, and sums of money may be of any size.
        unit = goal.per_death * before.deaths or np.median(objective[objective > 0]) if objective.any() else 1.0
        solved = milp(
            objective / unit + np.append(np.full(count, 1e-5), np.zeros(free)),
            constraints=[LinearConstraint(sparse.csr_matrix(m), low, high) for m, low, high in blocks if m.shape[0]],
            integrality=np.arange(count + free) < count,
            bounds=Bounds(0, np.append(np.ones(count), np.full(free, np.inf))),
        )
        if solved.x is None:
            return None
        members = frozenset(np.array(usable)[solved.x[:count] > 0.5].tolist())
        margin = _NEAR_ENOUGH * goal.per_death * before.deaths
        is_better = best is None or objective @ solved.x < goal.score(best, run[best]) * (1 - 1e-7) - margin
        return members if is_better else None

    @staticmethod
    def _losses(run: Mapping[Members, Appraisal]) -> dict[Members, Array]:
        """Each set's deaths by loss of containment, as shares of all with no measure. The small ones go together."""
        before = run[frozenset()]
        names = sorted(before.by_loss, key=lambda name: -before.by_loss[name])[:_MOST_LOSSES]
        leading = {own: np.array([found.by_loss.get(name, 0.0) for name in names]) for own, found in run.items()}
        return {
            own: np.append(leading[own], found.deaths - leading[own].sum()) / before.deaths
            for own, found in run.items()
        }
