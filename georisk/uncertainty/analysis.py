"""A run's bands of uncertainty: its figures at once, and its rasters and contours when they are asked for."""

from collections.abc import Mapping
from functools import cache as memoised
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.engine.people import People
from georisk.findings import Findings
from georisk.gis.grid import Grid
from georisk.planning.harm_levels import Levels
from georisk.planning.judgement import Judgement, PlanningRisk
from georisk.planning.land_use import PlanningInputs
from georisk.planning.verdicts import VERDICTS, short
from georisk.risk.grids import GridPlan
from georisk.risk.peaks import telling_points
from georisk.risk.totals import EXPECTED_DEATHS, ON_SITE_DEATHS, Risks
from georisk.scenarios.scenario import Progress
from georisk.site.drawing import SiteLayer
from georisk.site.population import ON_SITE, PUBLIC
from georisk.uncertainty import verdicts
from georisk.uncertainty.ground import Bands
from georisk.uncertainty.mixing import PERCENTILES, Mix, percentiles
from georisk.uncertainty.responses import Ground, Responses
from georisk.uncertainty.sensitivity import Figure, sensitivities
from georisk.uncertainty.terms import Terms

RECEPTOR = "receptor "
SAMPLING = "Sampling"

# The level whose chance is mapped in a study with no criteria that have one.
_USUAL_LEVEL = 1e-6
_RAREST = 1e-13
_BLOCKS, _MOST_RECEPTORS = 8, 20
# Deaths to a decade: at which curves are sampled, and at which their bands are listed.
_RUNGS, _LISTED_RUNGS, _FEW_STEPS = 100, 20, 200


class Highest(NamedTuple):
    """A headline figure that is the highest risk somewhere: rows of x and y there, their risk, and the figure."""

    points: Array
    risk: Array
    stated: float


class Uncertainty:
    """``audiences`` has all the people that the widest footprints reach."""

    def __init__(
        self, terms: Terms, planning: PlanningInputs, risks: Risks, first: Risks, audiences: dict[str, People],
        highest: Mapping[str, Highest], judgement: Judgement | None, progress: Progress,
    ) -> None:  # fmt: skip
        spec = planning.study.spec.uncertainty
        assert spec is not None
        self._terms, self._risks, self._progress = terms, risks, progress
        self._responses = Responses(terms, risks, first, audiences, progress)
        progress(SAMPLING, 0, 0)
        self._draws = terms.unknowns.sampled(spec.samples, spec.seed)
        self._mix = Mix.of(terms, self._draws)
        self._curve = memoised(self._sampled_curve)
        self._bands = self._bands_of(planning, judgement)
        self.receptors, at_receptors, most_exposed = self._at_receptors()
        figures, samples, stated = self._headlines(highest, audiences)
        rows = [_described(name, stated[name], found) for name, found in samples.items()]
        self.tables = {
            "uncertainty": pd.DataFrame(rows),
            "uncertain_inputs": _inputs_table(terms),
            "sensitivity": sensitivities(terms, self._draws, figures | most_exposed),
            "receptor_chances": at_receptors,
        }
        if audiences:
            names = {PUBLIC: "fn_curve_bands", ON_SITE: "fn_curve_on_site_bands"}
            self.tables |= {table: self._curve_bands(name) for name, table in names.items() if name in audiences}
        self.summary: dict[str, Any] = {
            "samples": spec.samples,
            "seed": spec.seed,
            "strengths": max(len(terms.steps) - 2, 1),
            "vary": list(dict.fromkeys(spec.vary)),
            "figures": {row["figure"]: {key: row[key] for key in list(row)[1:]} for row in rows},
        }
        if judgement is not None and judgement.sets:
            self.tables["verdict_chances"], self.summary["planning"] = self._verdicts(judgement)

    def _bands_of(self, planning: PlanningInputs, judgement: Judgement | None) -> dict[PlanningRisk | None, Bands]:
        """Of individual risk, under None, and of each lesser harm whose frequency a criterion limits."""
        terms, sets = self._terms, judgement.sets if judgement else []
        zones = [zone for each in sets for zone in each.criteria.spec.zones if zone.effect is None]
        own = dict(sorted({z.level: z.threshold for z in zones if z.level}.items())) or {_USUAL_LEVEL: _USUAL_LEVEL}
        self._levels: dict[PlanningRisk | None, dict[float, float]] = {None: own}
        found: dict[PlanningRisk | None, Bands] = {}
        found[None] = Bands(self._responses.ground, self._mix, terms.stated, self._risks.surface, [*own.values()])
        for each in sets:
            for effect, dose in each.zoning.doses.items():
                spec, key = each.criteria.spec, PlanningRisk(each.criteria.name, effect)
                levels = Levels(each.criteria.name, planning.study, planning.rules, Findings())
                ground = Ground.of_dose(terms, spec.effects[effect], levels)
                self._levels[key] = {
                    zone.level: zone.threshold for zone in spec.zones if zone.level and zone.effect == effect
                }
                mix = Mix.of(terms, self._draws, with_harm=False, weights=self._mix.weights)
                found[key] = Bands(ground, mix, terms.stated, dose.surface, [*self._levels[key].values()])
        return found

    def _at_receptors(self) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, Figure]]:
        """Their percentiles, their chances, and those most at risk as figures."""
        names, levels, first = self._risks.hazards.site.receptor_ids, self._levels[None], 0
        leading = np.argsort(-self._risks.receptors, kind="stable")[:_MOST_RECEPTORS].tolist()
        found, kept = [np.empty((0, len(PERCENTILES) + 1 + len(levels)))], dict[int, Array]()

        def figures(rows: Array) -> Array:
            chances = [(rows >= threshold).mean(axis=1) for threshold in levels.values()]
            return np.column_stack([percentiles(rows), sampling_error(rows), *chances])

        for values in self._responses.at_receptors():
            found.append(self._mix.reduced(values, figures))
            kept |= {i: values[:, :, i - first].copy() for i in leading if first <= i < first + values.shape[2]}
            first += values.shape[2]
        columns = [*PERCENTILES, "sampling_error", *(f"chance_above_{short(level)}" for level in levels)]
        table = pd.DataFrame(np.vstack(found), columns=columns)
        others = pd.concat([pd.DataFrame({"id": names}), table.iloc[:, len(PERCENTILES) :]], axis=1)
        return table[list(PERCENTILES)], others, {RECEPTOR + names[i]: Figure(kept[i]) for i in leading}

    def _headlines(
        self, highest: Mapping[str, Highest], audiences: dict[str, People]
    ) -> tuple[dict[str, Figure], dict[str, Array], dict[str, float]]:
        """Each one's terms, its samples, and its value as stated."""
        figures, samples, stated, ground = {}, {}, {}, self._responses.ground
        for audience, name in ((PUBLIC, EXPECTED_DEATHS), (ON_SITE, ON_SITE_DEATHS)):
            if audience in audiences:
                values = self._responses.expected_deaths(audience)
                figures[name] = Figure(values[:, :, 0], audience)
                stated[name] = self._risks.curves[audience].expected_deaths
                samples[name] = self._mix.samples(values)[0] * self._draws.factor(self._terms.people.get(audience))
        for name, (points, risk, value) in highest.items():
            if len(points):
                some = points[telling_points(points, risk, np.zeros(len(risk), int))]
                where = some, np.zeros(len(some), int), np.array([value])
                samples[name] = verdicts.highest_in_samples(ground, self._mix, self._terms.stated, *where)[0]
                values = ground.whole_at(points[[risk.argmax()]])[:, :, 0].astype(float)
                own = values[:, self._terms.stated].sum()
                figures[name], stated[name] = Figure(values * (value / own if own else 1.0)), value
        return figures, samples, stated

    def _sampled_curve(self, curves: tuple[tuple[str | tuple[str, int], float], ...]) -> tuple[Array, Array, Array]:
        """Rising deaths with the people as stated; how often (rows) in each sample; and each sample's people."""
        own, risks = dict(curves), self._risks
        stated = [risks.curves[name] if isinstance(name, str) else risks.stretches.get(name) for name in own]
        steps = np.concatenate([np.empty(0), *(curve.points()[0] for curve in stated if curve)])
        most = max(self._responses.most_deaths(own), steps.max(initial=0))
        deaths = _ladder(min(steps.max(initial=most), 1.0) / 100, most, _RUNGS, steps)
        people = self._draws.factor(self._terms.people.get(ON_SITE if ON_SITE in own else PUBLIC))
        return deaths, self._mix.samples(self._responses.or_more(own, deaths)), people

    def _curve_bands(self, audience: str) -> pd.DataFrame:
        deaths, often, people = self._curve(((audience, 1.0),))
        curve, columns = self._risks.curves[audience], np.arange(len(people))
        most, steps = deaths.max(initial=0) * people.max(), curve.points()[0]
        listed = _ladder(min(steps.max(initial=most), 1.0) / 10, most, _LISTED_RUNGS, steps)
        rungs = deaths.searchsorted(listed[:, None] / people * (1 - 1e-9))
        found = percentiles(np.vstack([often, np.zeros(len(people), often.dtype)])[rungs, columns])
        table = pd.DataFrame({"fatalities": listed, "frequency": curve.or_more(listed)})
        table[list(PERCENTILES)] = found
        return table[(table["frequency"] > 0) | (table["p95"] > _RAREST)]

    def _verdicts(self, judgement: Judgement) -> tuple[pd.DataFrame, dict[str, Any]]:
        def curve(own: verdicts.Curves) -> tuple[Array, Array]:
            deaths, often, people = self._curve(tuple(own.items()))
            return deaths[:, None] * people, often

        @memoised
        def highest(key: PlanningRisk | None) -> Array:
            bands, watched = self._bands[key], judgement.watched(key)
            return verdicts.highest_in_samples(bands.ground, bands.mix, self._terms.stated, *watched)

        ranks = []
        for ruled in (*judgement.verdicts, *judgement.with_developments):
            found = {effect: highest(key) for effect, key in judgement.risks_of(ruled).items()}
            ranks.append(verdicts.ranks_of(ruled, found, curve))
        table, of_sets = verdicts.chances(judgement, ranks, len(self._draws))

        def shares(found: Array) -> dict[str, float]:
            return dict(zip(VERDICTS, (np.bincount(found, minlength=len(VERDICTS)) / len(found)).tolist(), strict=True))

        return table, {
            "chances": shares(np.max(list(of_sets.values()), axis=0)),
            "criteria": {name: shares(found) for name, found in of_sets.items()},
            "not_sampled": list(dict.fromkeys(s.criteria.name for s in judgement.sets if s.zoning.reaches)),
        }

    def rasters(self, plan: GridPlan) -> dict[str, Array]:
        """By the name of each one's file."""
        self._progress("Mapping the bands", 0, 0)
        low, high, *_ = self._bands[None].on(plan.output)
        found = {"individual_risk_p05": low, "individual_risk_p95": high}
        return found | {name: chance for name, _, _, chance in self.chances(plan.output)}

    def chances(self, grid: Grid) -> list[tuple[str, PlanningRisk | None, float, Array]]:
        """For each level of the criteria: its file's name, what it is a level of, and the chance at each cell."""
        return [
            (f"chance_above_{key.slug + '_' if key else ''}{short(level)}", key, level, chance)
            for key, bands in self._bands.items()
            for level, chance in zip(self._levels[key], bands.on(grid)[2:], strict=True)
        ]

    def contours(self, plan: GridPlan) -> SiteLayer:
        found = self._bands[None].contours(plan)
        table = pd.DataFrame(list(found), columns=["percentile", "level"]).astype({"percentile": str, "level": float})
        shapes = np.array([*found.values(), None], dtype=object)[:-1]
        return SiteLayer(self._risks.hazards.site.frame, table.assign(area_m2=shapely.area(shapes)), shapes)


def sampling_error(rows: Array) -> Array:
    """The greatest relative standard error among each row's percentiles, by leaving out each eighth in turn.

    The eighths of one Sobol sequence make up for each other, so this errs high.
    """
    blocks = np.array_split(np.arange(rows.shape[1]), _BLOCKS)
    found = np.array([percentiles(np.delete(rows, block, axis=1)) for block in blocks], float)
    mean = found.mean(axis=0)
    errors = found.std(axis=0) * np.sqrt(_BLOCKS - 1)
    return np.divide(errors, mean, out=np.zeros_like(mean), where=mean > 0).max(axis=1)


def _described(name: str, stated: float, samples: Array) -> dict[str, Any]:
    found = dict(zip(PERCENTILES, percentiles(samples).tolist(), strict=True))
    mean, error = float(samples.mean(dtype=float)), float(sampling_error(samples[None])[0])
    return {"figure": name, "stated": stated, "mean": mean, **found, "sampling_error": error}


def _ladder(least: float, most: float, rungs: int, steps: Array) -> Array:
    """With a curve's own steps, if they are few enough to show as steps."""
    if not most > 0:
        return np.empty(0)
    powers = np.arange(np.floor(np.log10(least) * rungs), np.log10(most) * rungs + 1) / rungs
    return np.union1d(10.0**powers, steps if len(steps) <= _FEW_STEPS else steps[-1:])


def _inputs_table(terms: Terms) -> pd.DataFrame:
    rows = [(each.name, each.kind, each.error_factor, each.basis) for each in terms.unknowns.listed]
    return pd.DataFrame(rows, columns=["input", "kind", "error_factor", "basis"])
