"""The best place for an item or a development: every place estimated, and the best few confirmed by full runs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from affine import Affine
from pyproj import CRS

from georisk._version import __version__
from georisk.arrays import Array
from georisk.assessment.inputs import Inputs
from georisk.assessment.results import Results
from georisk.decisions import room
from georisk.decisions.estimates import Estimates, Name, figures_of
from georisk.decisions.moving_item import item_estimates
from georisk.decisions.moving_plot import ADDED, capacities, plot_estimates, verdicts_on
from georisk.decisions.places import Places, apart, evenly_spread
from georisk.decisions.trials import Change, Trials
from georisk.findings import INPUT, RANGE, UNDERSTATED, InputError, caution, some_of, suggestion
from georisk.planning.judgement import Ruled
from georisk.planning.land_use import PROPOSED
from georisk.planning.tolerability import WHOLE_SITE
from georisk.planning.verdicts import ACCEPTABLE, UNACCEPTABLE, VERDICTS
from georisk.risk.totals import EXPECTED_DEATHS, ON_SITE_DEATHS
from georisk.scenarios.scenario import Progress
from georisk.site.population import ON_SITE, PUBLIC

ADDED_DEATHS = "added_fatalities_per_year"
TODAY, NEAREST, BEST = "today", "nearest", "best"

# The number that stands for the place where it is today.
_HERE = -1
# Full runs at places spread over the region, which find what chains of accidents add there.
_SPREAD_RUNS = 4
_ROUNDS, _NOTABLE_MISS = 2, 0.15


@dataclass(frozen=True)
class Request:
    """``name`` is that of a development if ``is_plot``, and otherwise of a source."""

    name: str
    is_plot: bool
    within: Any
    cell_size: float | None
    separation: room.Separation
    count: int


@dataclass(frozen=True)
class _Run:
    """What is kept of a full run. ``too_near`` has the items from which the separation is not kept."""

    figures: dict[Name, float]
    verdicts: list[Ruled]
    too_near: list[str]
    contours: dict[float, shapely.Geometry]


def check_request(request: Request, inputs: Inputs) -> None:
    name, study, layer, site = request.name, inputs.study, inputs.planning.land_use, inputs.site
    if not request.is_plot:
        if name not in site.places:
            why = (
                "has no incident, so its place changes no risk"
                if name in site.equipment
                else "is no item or release point"
            )
            raise InputError(f"{study.place()}: '{name}' {why}. {suggestion(name, site.places)}")
        return
    proposed = [] if layer is None else layer.table.loc[layer.table["proposed"], "id"].tolist()
    if name not in proposed:
        hint = suggestion(name, proposed) if proposed else "Mark one as proposed in the land_use layer."
        raise InputError(f"{study.place()}: '{name}' is no proposed development. {hint}")
    if PROPOSED + name not in inputs.planning.developments:
        raise InputError(
            f"{study.place()}: the development '{name}' has no people. Give their number in the land_use layer."
        )


class Placed:
    """``expected_fatalities`` is a raster in ``crs``, which ``transform`` places, with NaN where it may not go."""

    def __init__(self, base: Results, request: Request, progress: Progress) -> None:
        self._base, self._request, self._trials = base, request, Trials(base, progress)
        self._has_people = request.is_plot or base._inputs.population is not None
        with self._trials.working():
            self._lay_out()
            name, places = request.name, self._places
            first = (
                plot_estimates(self._trials, name, places)
                if request.is_plot
                else item_estimates(self._trials, name, places, self._region)
            )
            self._keep_apart(first)
            self._runs = {_HERE: self._read(base)}
            self._guesses: dict[int, float] = {}
            self._estimates = self._with_chains(first)
            self._named = self._confirmed()
            self._estimates = self._exact_where_run(first)
            at = {i: (self._offset(i), self._runs[i].verdicts) for i in self._named}
            self._capacities = capacities(self._trials, name, at) if request.is_plot else {}
            self.tables = {"places": self._table(), "best_places": self._best_table()}
            self._warn()
        self.transform: Affine = places.grid.transform
        self.crs: CRS = places.grid.crs
        self.expected_fatalities = self._raster(self._deaths(self._estimates.figures))
        rows = (
            self.tables["best_places"].astype(object).where(self.tables["best_places"].notna(), None).to_dict("records")
        )
        self.summary: dict[str, Any] = {
            "georisk_version": __version__,
            "name": base.summary["name"],
            "development" if request.is_plot else "item": name,
            "cell_size": places.grid.cell_size,
            "places": len(places),
            "allowed_places": int(self._allowed.sum()),
            "separation": None if request.is_plot else request.separation,
            "today": rows[0],
            "best": [row | {"change": self._patch(i)} for row, i in zip(rows[1:], list(self._named)[1:], strict=True)],
            "study_sha256": base.summary["study_sha256"],
            "inputs_sha256": base.summary["inputs_sha256"],
        } | self._trials.listed()

    def _lay_out(self) -> None:
        base, request, site = self._base, self._request, self._base._inputs.site
        if request.is_plot:
            assert base._judgement is not None
            shape = next(each.shape for each in base._judgement.subjects if each.proposed and each.id == request.name)
        else:
            shape = site.equipment.get(request.name) or site.shape_of(request.name)
        self._region = room.region_of(request.within, base, shape if request.is_plot else None)
        self._places = places = Places.within(self._region, shape, site.frame, request.cell_size)
        if not len(places):
            raise InputError(
                f"'{request.name}' fits nowhere within the region, on cells of {places.grid.cell_size:g} m. Give a "
                "larger region with --within, or a smaller --cell-size."
            )
        if not request.is_plot:
            self._obstacles = room.obstacles_to_item(request.name, places, base, request.separation)
        elif request.within is None:
            self._obstacles = room.obstacles_to_plot(places, base)
        else:
            self._obstacles = np.full(len(places), "", dtype=object)

    def _keep_apart(self, estimates: Estimates) -> None:
        """A cloud can fail an item from afar, by way of a congested area, which no one distance tells."""
        limit = self._base._inputs.study.spec.escalation.separation_frequency
        for name, often in estimates.fails.items() if self._request.separation == "frequency" else ():
            if name not in room.joined_to(self._request.name, self._base):
                self._obstacles[self._allowed & (often >= limit)] = f"too near {name}"

    @property
    def _allowed(self) -> Array:
        return self._obstacles == ""

    def _offset(self, place: int) -> Array:
        return np.zeros(2) if place == _HERE else self._places.offsets[place]

    def _patch(self, place: int) -> dict[str, Any]:
        name, ((east, north),) = self._request.name, self._places.moves(self._offset(place)[None]).tolist()
        key = (
            "land_use"
            if self._request.is_plot
            else "equipment"
            if name in self._base._inputs.site.equipment
            else "releases"
        )
        return {key: {name: {"move": {"east": east, "north": north}}}}

    def _read(self, results: Results | None) -> _Run:
        assert results is not None
        request, curves, judgement, too_near = self._request, results._risks.curves, results._judgement, list[str]()
        figures: dict[Name, float] = {name: curves[name].expected_deaths for name in (PUBLIC, ON_SITE)}
        if request.is_plot:
            verdicts = verdicts_on(results, request.name)
            figures = {ADDED: max(curves[PROPOSED + request.name].expected_deaths - figures[PUBLIC], 0.0)}
        else:
            verdicts = [each for each in judgement.verdicts if not each.row["proposed"]] if judgement else []
            if results._escalation and request.separation != "none":
                too_near = results._escalation.too_near(request.name, request.separation == "thresholds")
                too_near = [name for name in too_near if name not in room.joined_to(request.name, self._base)]
        return _Run(figures | figures_of(verdicts, results._risks), verdicts, too_near, results._contours)

    def _run(self, stage: str, places: list[int]) -> None:
        tried = {i: self._patch(i) for i in places if i not in self._runs}
        moves, thing = self._places.moves(self._places.offsets[list(tried)]).tolist(), self._request.name
        names = [f"{thing} moved {east:+g} m east and {north:+g} m north" for east, north in moves]
        changes = {name: [Change(name, patch)] for name, patch in zip(names, tried.values(), strict=True)}
        found = self._trials.run(stage, changes, self._read, f"runs with {thing} moved")
        for i, run in zip(tried, found.values(), strict=True):
            if isinstance(run, InputError):
                raise run
            self._runs[i] = run
            if run.too_near and not self._obstacles[i]:
                self._obstacles[i] = f"too near {some_of(run.too_near)}"

    def _with_chains(self, first: Estimates) -> Estimates:
        if self._request.is_plot or not self._base._inputs.study.spec.escalation.in_risk or not self._allowed.any():
            return first
        allowed = np.flatnonzero(self._allowed)
        spread = evenly_spread(self._places.offsets[allowed], np.zeros((1, 2)), _SPREAD_RUNS)
        self._run("Following chains", allowed[spread].tolist())
        return self._exact_where_run(first)

    def _exact_where_run(self, first: Estimates) -> Estimates:
        """The estimates hold today's chains, and so need correcting everywhere if those count."""
        known = {i: run.figures for i, run in self._runs.items() if i != _HERE}
        if not known:
            return first
        if not self._request.is_plot and self._base._inputs.study.spec.escalation.in_risk:
            return first.corrected(self._places.offsets, known)
        figures = {name: values.copy() for name, values in first.figures.items()}
        for name, values in figures.items():
            values[list(known)] = [own.get(name, values[i]) for i, own in known.items()]
        return replace(first, figures=figures)

    def _deaths(self, figures: dict[Name, Any]) -> Any:
        return figures[ADDED] if self._request.is_plot else figures[PUBLIC] + figures[ON_SITE]

    def _counted(self, ruled: Ruled, ranks: Any) -> Any:
        """A development is not to blame for societal risk that is no worse than without it."""
        judgement = self._base._judgement
        if not (self._request.is_plot and ruled.lines and judgement):
            return ranks
        today = next(r for r in judgement.verdicts if r.key == (ruled.criteria.name, "societal", WHOLE_SITE))
        return ranks * (ranks > VERDICTS.index(today.row["verdict"]))

    def _ranks(self) -> Array:
        """Of each verdict (rows) at each place: those of its full run, where it has had one."""
        verdicts, count = self._runs[_HERE].verdicts, len(self._places)
        found = np.array([self._counted(each, self._estimates.ranks(each, count)) for each in verdicts], int).reshape(
            -1, count
        )
        for i in self._runs.keys() - {_HERE}:
            found[:, i] = self._ranks_of(i)
        return found

    def _ranks_of(self, place: int) -> list[int]:
        own = {each.key: VERDICTS.index(each.row["verdict"]) for each in self._runs[place].verdicts}
        return [self._counted(each, own.get(each.key, 0)) for each in self._runs[_HERE].verdicts]

    def _order(self) -> tuple[Array, Array]:
        """The allowed places, the best first; and each place's grade, which is lower for better verdicts."""
        ranks, deaths = self._ranks(), self._deaths(self._estimates.figures).copy()
        for i in self._runs.keys() - {_HERE}:
            deaths[i] = self._deaths(self._runs[i].figures)
        grade = _grade(ranks)
        # Among places that kill nobody, the one farthest within its limits is the best, and then the nearest.
        limited = [v / max(v.max(), 1e-300) for name, v in self._estimates.figures.items() if not isinstance(name, str)]
        margin = np.round(np.sum(limited, axis=0) + np.zeros(len(deaths)), 3)
        order = np.lexsort(
            (np.hypot(*self._places.offsets.T), margin, np.round(deaths / max(deaths.max(), 1e-300), 6), grade)
        )
        return order[self._allowed[order]], grade

    def _confirmed(self) -> dict[int, str]:
        """Today's place, the best few, and the nearest that has as good a verdict where today's has not."""
        offsets, count = self._places.offsets, self._request.count
        gap = max(2.5 * self._places.grid.cell_size, np.sqrt(self._region.area) / 8)
        today = _grade(np.array(self._ranks_of(_HERE), int)[:, None])[0]

        def wanted(only_run: bool) -> dict[int, str]:
            order, grade = self._order()
            order = order[np.isin(order, list(self._runs))] if only_run else order
            order = order[grade[order] == grade[order].min(initial=np.inf)]
            found = dict.fromkeys(apart(offsets, order, gap, count), BEST)
            if found and grade[order[0]] < today:
                found.setdefault(int(order[np.hypot(*offsets[order].T).argmin()]), NEAREST)
            return found

        for _ in range(_ROUNDS):
            if due := [i for i in wanted(False) if i not in self._runs][: count + 1]:
                self._guesses |= {i: float(self._deaths(self._estimates.figures)[i]) for i in due}
                self._run("Confirming the best", due)
        return {_HERE: TODAY} | wanted(True)

    def _columns(self, offsets: Array, figures: dict[Name, Array], ranks: Array) -> dict[str, Any]:
        longitude, latitude = self._places.grid.frame.degrees(*(self._places.middle + offsets).T)
        east, north = self._places.moves(offsets).T
        counted = 1.0 if self._has_people else np.nan
        names = {ADDED: ADDED_DEATHS} if self._request.is_plot else {PUBLIC: EXPECTED_DEATHS, ON_SITE: ON_SITE_DEATHS}
        return (
            {"longitude": (longitude + 180) % 360 - 180, "latitude": latitude, "east_m": east, "north_m": north}
            | {column: figures[name] * counted for name, column in names.items()}
            | {"verdict": np.array(VERDICTS, object)[ranks.max(axis=0)] if len(ranks) else ""}
        )

    def _table(self) -> pd.DataFrame:
        table = pd.DataFrame(self._columns(self._places.offsets, self._estimates.figures, self._ranks()))
        return table.assign(
            allowed=self._allowed, obstacle=self._obstacles, confirmed=np.isin(table.index, list(self._runs))
        )

    def _best_table(self) -> pd.DataFrame:
        places, runs = list(self._named), [self._runs[i] for i in self._named]
        figures = {
            name: np.array([run.figures[name] for run in runs]) for name in runs[0].figures if isinstance(name, str)
        }
        ranks = np.array([self._ranks_of(i) for i in places], int).reshape(len(places), -1)
        columns = self._columns(np.array([self._offset(i) for i in places]), figures, ranks.T)  # type: ignore[arg-type]
        best = iter(range(1, len(places)))
        table = pd.DataFrame(
            {"place": [str(next(best)) if kind == BEST else kind for kind in self._named.values()]} | columns
        )
        verdicts = runs[0].verdicts
        table["decided_by"] = [
            "; ".join(
                f"{r.row['id']} ({r.criteria.name})"
                for r, rank in zip(verdicts, own, strict=True)
                if rank == own.max() > 0
            )
            for own in ranks
        ]
        table["too_near"] = ["; ".join(run.too_near) for run in runs]
        table["estimated_fatalities_per_year"] = [
            self._guesses.get(i, np.nan) if self._has_people else np.nan for i in places
        ]
        if self._capacities:
            table["most_people"] = pd.array([self._capacities[i].people for i in places], "Int64")
            table["limited_by"] = [self._capacities[i].reason for i in places]
        return table

    def _raster(self, values: Array) -> Array:
        found = np.full((self._places.grid.cells,) * 2, np.nan, np.float32)
        found[tuple(self._places.cells[self._allowed].T)] = values[self._allowed] if self._has_people else np.nan
        return found

    def _warn(self) -> None:
        name, ranks = self._request.name, self._ranks()
        if not self._allowed.any():
            caution(
                INPUT("no-place-allowed", ()),
                f"No place for {name} is clear of all else and keeps its separation distances; places.csv says what "
                "rules out each. Give a larger region with --within, or another --separation.",
            )
        elif len(ranks) and (ranks.max(axis=0)[self._allowed] == VERDICTS.index(UNACCEPTABLE)).all():
            caution(
                INPUT("no-place-tolerable", ()), f"Wherever {name} goes in this region, some verdict is {UNACCEPTABLE}."
            )
        if not self._has_people:
            message = "With no population layer no deaths are counted, so places are ranked by their verdicts alone."
            caution(UNDERSTATED("places-without-people", ()), message)
        scale = _NOTABLE_MISS * float(np.median(self._deaths(self._estimates.figures)))
        misses = [
            abs(guess / true - 1)
            for i, guess in self._guesses.items()
            if (true := self._deaths(self._runs[i].figures)) and abs(guess - true) > max(_NOTABLE_MISS * true, scale)
        ]
        if misses:
            caution(
                RANGE("places-roughly-estimated", ()),
                f"A full run found the map's deaths out by up to {max(misses):.0%}, so a place that was not confirmed "
                "may be better than those named. Search a smaller region with --within.",
            )


def _grade(ranks: Array) -> Array:
    """For each column: its worst verdict, and then how many are unacceptable."""
    broken = (ranks == VERDICTS.index(UNACCEPTABLE)).sum(axis=0)
    return ranks.max(axis=0, initial=VERDICTS.index(ACCEPTABLE)) + broken / (len(ranks) + 1)
