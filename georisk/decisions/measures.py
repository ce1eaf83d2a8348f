"""Measures, each run on its own and then in sets, and weighed against their cost."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from georisk._version import __version__
from georisk.assessment.inputs import Inputs
from georisk.assessment.results import Results
from georisk.decisions.appraisal import Appraisal, Appraiser, open_aims
from georisk.decisions.costs import Prices
from georisk.decisions.sets import Goal, Known, Members, Search, are_alternatives
from georisk.decisions.trials import Change, Trials, changed_inputs
from georisk.decisions.usual import usual_measures
from georisk.findings import INPUT, UNDERSTATED, Findings, InputError, caution, some_of
from georisk.scenarios.scenario import Progress
from georisk.study.measures import MeasureSpec

AVERTED = "fatalities_averted_per_year"
FOR_BUDGET, PRACTICABLE, TOGETHER = "budget", "reasonably_practicable", "all"

# Unless it is told how many, it runs about so many scenarios' worth of sets.
_SCENARIOS_IN_SETS, _FEWEST_SETS, _MOST_SETS = 12_000, 11, 250
_COMPARED = ("verdict", "value")


def check_measures(inputs: Inputs, findings: Findings) -> None:
    """Read each one's change, without working out its risk."""
    for change in _changes(inputs, inputs.study.spec.measures):
        with findings.gather():
            changed_inputs(inputs, [change], Findings())


def _changes(inputs: Inputs, measures: Sequence[MeasureSpec]) -> list[Change]:
    study = inputs.study
    places = [
        study.place("measures", i, "change") if study.spec.measures else f"the measure {each.id}"
        for i, each in enumerate(measures)
    ]
    return [Change(place, each.change) for place, each in zip(places, measures, strict=True)]


class Weighed:
    """``tables`` has ``measures``, ``measure_sets`` and ``measure_verdicts``, and ``summary`` the best sets."""

    def __init__(self, base: Results, budget: float | None, most_sets: int | None, progress: Progress) -> None:
        self._base, self._trials, inputs = base, Trials(base, progress), base._inputs
        spec, self._has_people = inputs.study.spec, inputs.population is not None
        with self._trials.working():
            self._prices, self._appraise = Prices.of(spec.cost_benefit), Appraiser(base)
            self._measures = list(spec.measures) or usual_measures(base)
            self._changes, self._before = _changes(inputs, self._measures), self._appraise(base)
            self._known = self._run_alone(is_listed=bool(spec.measures))
            budget = spec.cost_benefit.budget if budget is None else budget
            goals, search = self._goals(budget), self._search()
            usual = int(np.clip(_SCENARIOS_IN_SETS / len(inputs.hazards.scenarios), _FEWEST_SETS, _MOST_SETS))
            unsettled = search.settle(goals, self._run_sets, usual if most_sets is None else most_sets)
            self._chosen = {name: goal.best(self._known) for name, goal in goals.items()}
            if len(together := search.everything()) > 1 and self._known.get(together):
                self._chosen[TOGETHER] = together
            if unsettled:
                caution(
                    INPUT("sets-not-settled", ()),
                    f"A better set may be among those that were not run, for: {', '.join(unsettled)}. Each set named "
                    "is the best of those run, and its figures are exact. Allow more with --sets.",
                )
        self.tables = {
            "measures": self._table(),
            "measure_sets": self._sets_table(),
            "measure_verdicts": self._verdicts(),
        }
        self.summary: dict[str, Any] = {
            "georisk_version": __version__,
            "name": spec.name,
            "are_usual": not spec.measures,
            "cost_benefit": {
                "value_of_life": self._prices.value_of_life,
                "disproportion": self._prices.disproportion,
                "discount_rate": spec.cost_benefit.discount_rate,
                "budget": budget,
            },
            "today": self._of_set(frozenset()),
            "sets": {
                name: None if members is None else self._of_set(members) for name, members in self._chosen.items()
            },
            "search": {
                "sets_run": sum(len(members) > 1 for members in self._known),
                "is_exhaustive": search.is_exhaustive,
                "not_settled": unsettled,
            },
            "changes": {each.id: each.change for each in self._measures},
            "study_sha256": base.summary["study_sha256"],
            "inputs_sha256": base.summary["inputs_sha256"],
        } | self._trials.listed()

    def _name(self, members: Members) -> str:
        return " + ".join(self._measures[i].id for i in sorted(members))

    def _alone(self, i: int) -> Appraisal:
        found = self._known[frozenset([i])]
        assert found is not None
        return found

    def _run_alone(self, is_listed: bool) -> Known:
        tried = {each.id: [change] for each, change in zip(self._measures, self._changes, strict=True)}
        found = list(self._trials.run("Running each measure", tried, self._appraise).values())
        problems = [problem for each in found if isinstance(each, InputError) for problem in each.problems]
        if problems and is_listed:
            raise InputError(*problems)
        for problem in problems:
            caution(INPUT("usual-measure-not-run", ()), f"It is left out: {problem}")
        kept = [(i, each) for i, each in enumerate(found) if isinstance(each, Appraisal)]
        self._measures = [self._measures[i] for i, _ in kept]
        self._changes = [self._changes[i] for i, _ in kept]
        if not kept:
            raise InputError(
                f"{self._base._inputs.study.place()}: no usual measure suits this study. List your own under measures."
            )
        for measure, (_, each) in zip(self._measures, kept, strict=True):
            if each.is_like(self._before):
                caution(
                    INPUT("measure-changes-nothing", ()),
                    f"The measure '{measure.id}' changes no result. " + _why_idle(measure, self._base),
                )
        if not self._has_people:
            message = "With no population layer no deaths are counted, so measures are judged by their verdicts alone."
            caution(UNDERSTATED("measures-without-people", ()), message)
        unpriced = [each.id for each in self._measures if np.isnan(self._prices.whole_cost(each))]
        if 0 < len(unpriced) < len(self._measures):
            message = f"These measures have no cost, so they are in no set that is chosen by cost: {some_of(unpriced)}."
            caution(INPUT("measure-without-cost", ()), message)
        return {frozenset(): self._before, **{frozenset([i]): each for i, (_, each) in enumerate(kept)}}

    def _search(self) -> Search:
        useful = [i for i in range(len(self._measures)) if not self._alone(i).is_like(self._before)]
        pairs = combinations(useful, 2)
        return Search(
            self._known,
            useful,
            {(i, j) for i, j in pairs if are_alternatives(*(self._measures[k].change for k in (i, j)))},
        )

    def _goals(self, budget: float | None) -> dict[str, Goal]:
        """Where no measure has a price, the cheapest set is that of the fewest."""
        whole, yearly = (
            np.array([*map(cost, self._measures)]) for cost in (self._prices.whole_cost, self._prices.yearly_cost)
        )
        is_priced = np.isfinite(whole).any()
        goals = {aim: Goal(whole if is_priced else np.ones(len(whole)), aim=aim) for aim in open_aims(self._before)}
        if is_priced and self._has_people:
            goals[PRACTICABLE] = Goal(yearly, self._prices.limit)
            if budget is not None:
                goals[FOR_BUDGET] = Goal(0 * whole, 1.0, prices=whole, budget=budget)
        elif budget is not None:
            caution(
                INPUT("budget-not-used", ()), "The budget is not used: that needs people, and measures with a cost."
            )
        return goals

    def _run_sets(self, sets: list[Members]) -> Known:
        tried = {self._name(members): [self._changes[i] for i in sorted(members)] for members in sets}
        known: Known = {}
        for members, found in zip(
            sets, self._trials.run("Running sets", tried, self._appraise, "sets of measures").values(), strict=True
        ):
            if isinstance(found, InputError):
                message = f"The set {self._name(members)} cannot be run, and is left out: {found.problems[0]}"
                caution(INPUT("set-not-run", ()), message)
            known[members] = None if isinstance(found, InputError) else found
        return known

    def _weighed(self, members: Members) -> dict[str, Any]:
        found, before, prices = self._known[members], self._before, self._prices
        assert found is not None
        own, counted = [self._measures[i] for i in members], 1.0 if self._has_people else np.nan
        averted = 0.0 if found.is_like(before) else before.deaths - found.deaths
        yearly = sum(map(prices.yearly_cost, own))
        per_life = yearly / averted if averted > 0 else np.nan if np.isnan(yearly * counted) else np.inf
        changes = found.changes(before)
        return {
            AVERTED: averted * counted,
            "cost_per_life_saved": per_life,
            "reasonably_practicable": None if np.isnan(per_life) else bool(per_life <= prices.limit * (1 + 1e-9)),
            "verdicts_changed": "; ".join(
                f"{_subject(new)}: {old['verdict']} to {new['verdict']}" for old, new in changes
            ),
            "verdict": found.verdict,
            "whole_cost": sum(map(prices.whole_cost, own)),
            "public_averted_per_year": (before.public - found.public) * counted,
            "on_site_averted_per_year": (before.workers - found.workers) * counted,
            "share_averted": averted / before.deaths if before.deaths else np.nan,
            "fatalities_per_year": found.deaths * counted,
            "max_in_populated_area": found.among_people * counted,
        }

    def _table(self) -> pd.DataFrame:
        """The cheapest life first; then those with no price, by the deaths that they avert."""
        rows = []
        for i, measure in enumerate(self._measures):
            row = {"id": measure.id} | self._weighed(frozenset([i]))
            worth = np.maximum(row[AVERTED], 0) * self._prices.annuity(measure) * self._prices.limit
            rows.append(
                row
                | {
                    "worth_paying": worth,
                    "life_years": self._prices.years(measure),
                    "description": measure.description or "",
                }
            )
        table = pd.DataFrame(rows).astype({"reasonably_practicable": "boolean"})
        keys = table.assign(per_life=table["cost_per_life_saved"].fillna(np.inf), loss=-table[AVERTED].fillna(0))
        table = table.loc[keys.sort_values(["per_life", "loss"], kind="stable").index].reset_index(drop=True)
        return table.assign(rank=np.arange(len(table)) + 1)

    def _sets_table(self) -> pd.DataFrame:
        rows = []
        for members, found in self._known.items():
            chosen = [name for name, own in self._chosen.items() if own == members]
            if found and (len(members) > 1 or (chosen and members)):
                added = sum(self._weighed(frozenset([i]))[AVERTED] for i in members)
                named = {"measures": self._name(members), "best_for": "; ".join(chosen)}
                rows.append(named | self._weighed(members) | {"sum_of_each_alone": added})
        columns = ["measures", "best_for", *self._weighed(frozenset()), "sum_of_each_alone"]
        table = pd.DataFrame(rows, columns=columns).astype({"reasonably_practicable": "boolean"})
        return table.sort_values(AVERTED, ascending=False, kind="stable", ignore_index=True)

    def _verdicts(self) -> pd.DataFrame:
        rows = [
            new
            | {"measures": self._name(members)}
            | {f"{key}_{side}": row[key] for key in _COMPARED for side, row in (("before", old), ("after", new))}
            for members, found in self._known.items()
            for old, new in (found.changes(self._before) if found else ())
        ]
        sides = [f"{key}_{side}" for key in _COMPARED for side in ("before", "after")]
        return pd.DataFrame(rows, columns=["measures", "criteria", "subject", "id", "proposed", *sides, "reason"])

    def _of_set(self, members: Members) -> dict[str, Any]:
        """As JSON can hold it."""
        figures = {
            key: None if isinstance(v, float) and not np.isfinite(v) else v for key, v in self._weighed(members).items()
        }
        return {"measures": [self._measures[i].id for i in sorted(members)]} | figures

    def _outcomes(self) -> dict[str, Appraisal]:
        """Of each measure in the order of their rank, and then of each set that was chosen."""
        alone = {each.id: self._alone(i) for i, each in enumerate(self._measures)}
        sets = {self._name(own): found for own in self._chosen.values() if own and (found := self._known[own])}
        return {name: alone[name] for name in self.tables["measures"]["id"]} | sets


def _subject(row: dict[str, Any]) -> str:
    return f"{row['id']} ({row['criteria']})"


def _why_idle(measure: MeasureSpec, base: Results) -> str:
    protects = any(word in repr(measure.change) for word in ("'fireproofing'", "'deluge'", "'escalation_class'"))
    if protects and not base._inputs.study.spec.escalation.in_risk:
        return "Protection from fire counts only with escalation: true."
    return "Check that its change differs from the study, and acts on an incident that reaches anyone."
