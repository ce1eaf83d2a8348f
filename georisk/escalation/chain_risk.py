"""Later accidents in individual and societal risk.

The engine gives each later event's own risk. That is then scaled by the share of its victims whom nothing else in the
same chain has killed, which is found on a coarser set of points.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.assessment.preparation import ON_SITE, PUBLIC, Prepared
from georisk.engine.societal import EXPECTED, FREQUENCY, WORST
from georisk.escalation.chain_deaths import Followed, follow
from georisk.escalation.chains import Chains
from georisk.escalation.loads import WIND_FROM
from georisk.escalation.overlap import with_chains
from georisk.footprints import Shares
from georisk.risk.calculation import Risks, frequency_of_reaching
from georisk.risk.tasks import Sums
from georisk.scenarios.scenario import Scenario
from georisk.weather.conditions import PERIODS, Period


class _Accidents(NamedTuple):
    """Chains in one period: the scenario and wind that start each, its frequency, and its deaths."""

    position: Array
    wind: Array
    frequency: Array
    before: Array
    added: Array


def with_escalation(prepared: Prepared, risks: Risks, individual: Chains, societal: Chains) -> Risks:
    continuous = prepared.study.spec.method.directions.individual == "continuous"
    if not (later := individual.scenarios(continuous)):
        return risks
    followed = follow(individual)
    places = {place.id: place for place in individual.places.values()}
    moved = replace(prepared, site=replace(prepared.site, places=places, lines={}))
    samples = np.column_stack([risks.samples.x, risks.samples.y])
    points = np.vstack([followed.lattice.receptors, samples, *(transect.points for transect in risks.transects)])
    on_grids, at_points = frequency_of_reaching(moved, later, list(risks.grids), points)
    ends = np.cumsum([len(risks.receptors), len(samples), *(len(transect.points) for transect in risks.transects)])
    at_receptors, at_samples, *along = np.split(at_points * followed.share_at(points), ends[:-1])
    grids = {grid: risk + followed.scaled(grid, on_grids[grid]) for grid, risk in risks.grids.items()}
    sums = replace(risks.sums, receptors=risks.receptors + at_receptors, at_receptors=dict(risks.sums.at_receptors))
    for position, part in followed.by_scenario().items():
        sums.at_receptors[position] = sums.at_receptors.get(position, 0) + part * at_receptors
    added = [at_samples, *np.zeros((4, len(samples)))]
    if prepared.audiences:
        if societal is not individual:
            followed = follow(societal)
            later = societal.scenarios(prepared.study.spec.method.directions.societal == "continuous")
        sums = _societal(prepared, sums, followed)
        shares = followed.sheltered_shares_at(samples)
        added[1:] = [
            frequency_of_reaching(moved, _sheltered(later, period, where, prepared.rules["day_share"]), [], samples)[1]
            * shares[where]
            for period in PERIODS
            for where in range(2)
        ]
    along = [before + more for before, more in zip(risks.along, along, strict=True)]
    return replace(risks, sums=sums, grids=grids, at_samples=risks.at_samples + added, along=along)


def _sheltered(later: list[Scenario], period: Period, where: int, day_share: float) -> list[Scenario]:
    """With the lethality indoors (0) or outdoors (1) in place of the unprotected's, in this period only."""
    found = []
    for scenario in later:
        day = day_share if scenario.weather.period is None else float(scenario.weather.period == "day")
        terms = tuple(
            (f, Shares(shares[1 + where], 0, 0)) for f, shares in scenario.modelled.terms if shares[1 + where]
        )
        frequency = scenario.frequency * (day if period == "day" else 1 - day)
        if frequency:
            found.append(replace(scenario, frequency=frequency, modelled=replace(scenario.modelled, terms=terms)))
    return found


def _societal(prepared: Prepared, sums: Sums, followed: Followed) -> Sums:
    tallies = {key: tally.copy() for key, tally in sums.by_sector.items()}
    sums = replace(sums, by_sector=tallies, curves=sums.curves.copy(), stretches=sums.stretches.copy())
    for audience in prepared.audiences:
        counted = [audience] if audience in (PUBLIC, ON_SITE) else [PUBLIC, audience]
        by_period = {period: _accidents(followed, counted, period) for period in PERIODS}
        both = _Accidents(*map(np.concatenate, zip(*by_period.values(), strict=True)))
        sums.curves[audience] = curve = with_chains(sums.curves[audience], *both[2:])
        if len(counted) == 1:
            most = float(curve.points()[0].max(initial=0))
            for period, accidents in by_period.items():
                _credit(sums, audience, period, accidents, followed.chains.pairs.sampled, most)
        if audience == PUBLIC:
            stretch_of = np.tile(followed.stretch, len(PERIODS))
            for number, stretch in enumerate(followed.stretches):
                chosen = stretch_of == number
                sums.stretches[stretch] = with_chains(sums.stretches[stretch], *(each[chosen] for each in both[2:]))
    return sums


def _accidents(followed: Followed, audiences: list[str], period: Period) -> _Accidents:
    columns = [followed.groups.index((audience, period)) for audience in audiences]
    frequency = followed.frequency * (followed.day if period == "day" else 1 - followed.day)
    deaths = (each[:, columns].sum(axis=1, dtype=float) for each in (followed.before, followed.added))
    return _Accidents(followed.position, followed.wind, frequency, *deaths)


def _credit(
    sums: Sums, audience: str, period: Period, accidents: _Accidents, sampled: dict[int, Array], most: float
) -> None:
    """A chain's deaths go to the scenario that starts it. Those of a sample are spread over its winds."""
    rows = np.flatnonzero(accidents.frequency * accidents.added)
    rows = rows[np.argsort(accidents.position[rows], kind="stable")]
    positions, firsts = np.unique(accidents.position[rows], return_index=True)
    for position, own in zip(positions.tolist(), np.split(rows, firsts[1:]), strict=False):
        tally = _tally(sums, position, audience, period)
        count, possible = tally.shape[1], tally[FREQUENCY] > 0
        sectors = np.floor(WIND_FROM * count / 360 + 0.5).astype(int) % count
        # A wind on the edge of a sector in which the outcome never happens belongs to the one beside it.
        sectors = np.where(possible[sectors], sectors, (sectors - 1) % count)
        sectors = np.where(possible[sectors], sectors, tally[FREQUENCY].argmax())
        sector, expected = sectors[accidents.wind[own]], accidents.frequency[own] * accidents.added[own]
        if position in sampled:
            tally[EXPECTED] += np.bincount(sectors, sampled[position], count) * (
                expected.sum() / sampled[position].sum()
            )
        else:
            tally[EXPECTED] += np.bincount(sector, expected, count)
        np.maximum.at(tally[WORST], sector, np.minimum(accidents.before[own] + accidents.added[own], most))
        mean = tally[EXPECTED] / np.maximum(tally[FREQUENCY], 1e-300)
        tally[WORST] = np.maximum(tally[WORST], np.minimum(mean, most))


def _tally(sums: Sums, position: int, audience: str, period: Period) -> Array:
    for when in (period, None):
        if (position, audience, when) in sums.by_sector:
            return sums.by_sector[position, audience, when]
    # The first accident reached none of this audience.
    for when in (period, None):
        if (public := sums.by_sector.get((position, PUBLIC, when))) is not None:
            return sums.by_sector.setdefault((position, audience, when), public * np.array([[1.0], [0], [0]]))
    raise AssertionError(f"scenario {position} starts a chain, and the engine has no tally for it")
