"""A proposed development at each of many places, and the most people that it can take."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.assessment.results import Results, total_risks
from georisk.decisions.estimates import Estimates, Name, ladder_for, ratios_to
from georisk.decisions.places import Places, shifted
from georisk.decisions.trials import Trials
from georisk.engine.people import People
from georisk.engine.people_samples import lattices
from georisk.findings import Findings
from georisk.planning.effect_zones import first_to_reach
from georisk.planning.judgement import Ruled
from georisk.planning.land_use import PROPOSED, developments_of, with_people
from georisk.planning.tolerability import WHOLE_SITE, Tolerability, with_development
from georisk.planning.verdicts import UNACCEPTABLE, VERDICTS, classify, verdict_on
from georisk.risk.surface import Surface
from georisk.risk.totals import calculate, surface_of
from georisk.site.population import PUBLIC

ADDED = "added"
# Beyond so many, a plot is taken to have no limit.
MOST_PEOPLE = 100_000

_ON_EDGE, _INSIDE, _ANCHORS, _AT_ONCE, _TRIED = 48, 80, 64, 500_000, 5


class Capacity(NamedTuple):
    """``people`` is None where nothing limits it."""

    people: int | None
    reason: str


def verdicts_on(results: Results, plot: str) -> list[Ruled]:
    """On its place, and on societal risk with it."""
    judgement = results._judgement
    assert judgement is not None
    own = [each for each in judgement.verdicts if each.row["proposed"] and each.row["id"] == plot]
    return own + [each for each in judgement.with_developments if each.row["id"] == with_development(plot)]


def plot_estimates(trials: Trials, plot: str, places: Places) -> Estimates:
    """Its risk is read off the ground. Its F-N curve is the engine's at the anchors, in proportion to its deaths."""
    base = trials.base
    judgement, risks, first = base._judgement, base._risks, base._without
    assert judgement is not None
    people, verdicts = base._inputs.planning.developments[PROPOSED + plot], verdicts_on(base, plot)
    parts, inside, owner = people.shapes, *_inside(people.shapes)
    edges = shapely.segmentize(parts, max(shapely.length(parts).sum() / _ON_EDGE, 1e-3))
    points = np.vstack(
        [inside, shapely.get_coordinates(edges)[:: shapely.get_num_coordinates(edges).sum() // (2 * _ON_EDGE) + 1]]
    )
    heads = people.by_shelter()[:, owner] / np.bincount(owner)[owner]

    later = base._escalation.later(first.hazards) if base._escalation else None
    events = later and surface_of(later[0])

    def added(offsets: Array) -> Array:
        x, y = (inside + offsets[:, None]).reshape(-1, 2).T
        sheltered = first.surface.sheltered_at(x, y)
        if events and risks.surface.added:
            # Chains kill those in shelter as their later events do.
            own, more = events.at(x, y), risks.surface.added.at(x, y)
            sheltered += events.sheltered_at(x, y) * np.divide(more, own, out=np.ones(len(x)), where=own > 0).clip(0, 1)
        return np.einsum("mp,msp->s", heads, sheltered.reshape(len(heads), len(offsets), -1))

    def highest(surface: Surface, offsets: Array) -> Array:
        return surface.at(*(points + offsets[:, None]).reshape(-1, 2).T).reshape(len(offsets), -1).max(axis=1)

    kinds = {kind: None for each in verdicts for kind in judgement.risks_of(each).values()}
    surfaces = {
        kind: judgement.zoning(kind.criteria).doses[kind.effect].surface if kind else risks.surface for kind in kinds
    }

    def on_ground(offsets: Array) -> list[Array]:
        return [added(offsets), *(highest(surface, offsets) for surface in surfaces.values())]

    batches = np.array_split(places.offsets, min(max(len(places) * len(points) // _AT_ONCE + 1, 4), len(places)))
    deaths, *tops = map(np.concatenate, zip(*trials.spread("Trying places", on_ground, batches, 0.5), strict=True))
    found, by_kind = Estimates({ADDED: deaths}), dict(zip(surfaces, tops, strict=True))
    ladder = ladder_for([risks.curves[PUBLIC], risks.curves[PROPOSED + plot]])
    often = _curves(trials, people, places, deaths, ladder) if any(each.lines for each in verdicts) else np.empty(0)
    for ruled in verdicts:
        figures: dict[Name, Array] = {
            (ruled.key, effect): by_kind[kind] for effect, kind in judgement.risks_of(ruled).items()
        }
        found.figures |= figures | {(ruled.key, line.id): ratios_to(line, ladder, often) for line, _ in ruled.lines}
        if not ruled.lines and (reaches := judgement.zoning(ruled.criteria.name).reaches):
            found.accidents[ruled.key] = {
                zone: first_to_reach(listed, places.shapes) for zone, listed in reaches.items()
            }
    return found


def _inside(parts: Array) -> tuple[Array, Array]:
    """Points that stand for the people, and the part of each."""
    if shapely.area(parts).all():
        return lattices(parts, _INSIDE)
    return shapely.get_coordinates(shapely.centroid(parts)), np.arange(len(parts))


def _curves(trials: Trials, people: People, places: Places, deaths: Array, ladder: Array) -> Array:
    """How often so many die with it at each place (rows)."""
    inputs, anchors = trials.base._inputs, list(places.anchors(_ANCHORS))
    trials.progress("Trying its F-N curve", 0, 0)
    tried = {f"{PROPOSED}{i}": _moved(people, offset) for i, (offset, _, _) in enumerate(anchors)}
    curves = calculate(
        inputs.hazards, {PUBLIC: inputs.audiences[PUBLIC]} | tried, np.empty((0, 2)), lambda *_: None
    ).curves
    more, theirs = np.zeros((len(places), len(ladder)), np.float32), np.zeros(len(places))
    for name, (_, some, shares) in zip(tried, anchors, strict=True):
        more[some] += shares[:, None] * (curves[name].or_more(ladder) - curves[PUBLIC].or_more(ladder))
        theirs[some] += shares * max(curves[name].expected_deaths - curves[PUBLIC].expected_deaths, 0)
    more *= np.divide(deaths, theirs, out=np.ones(len(deaths)), where=theirs > 0).clip(0, 4)[:, None]
    return trials.base._risks.curves[PUBLIC].or_more(ladder).astype(np.float32) + np.maximum(more, 0)


def _moved(people: People, offset: Array) -> People:
    return replace(people, shapes=np.concatenate([shifted(part, offset[None]) for part in people.shapes]))


def capacities(trials: Trials, plot: str, at: Mapping[int, tuple[Array, Sequence[Ruled]]]) -> dict[int, Capacity]:
    """With the plot at each offset, whose verdicts a full run has given: the most people with which its place is not
    unacceptable, and societal risk has no worse a verdict than without it.
    """
    base = trials.base
    inputs, layer, judgement = base._inputs, base._inputs.planning.land_use, base._judgement
    assert layer is not None and judgement is not None
    row = layer.table["id"] == plot
    subject = next(each for each in judgement.subjects if each.proposed and each.id == plot)
    today = {each.criteria.name: each for each in judgement.verdicts if each.row["id"] == WHOLE_SITE and each.lines}

    def people(offset: Array, count: int) -> People:
        table = with_people(layer.table[row], plot, count)
        return _moved(developments_of(replace(layer, table=table), inputs.rules)[PROPOSED + plot], offset)

    def against_place(verdicts: Sequence[Ruled], count: int) -> str:
        for ruled in verdicts:
            if ruled.exposure is not None:
                classes = classify(ruled.criteria.spec, subject.use, subject.given_class, count, subject.shape.area)
                if (found := verdict_on(ruled.criteria.spec, classes, ruled.exposure)).verdict == UNACCEPTABLE:
                    return f"Under {ruled.criteria.name}: {found.reason}"
        return ""

    # The most that pass, the fewest that fail, and why those do.
    brackets = dict.fromkeys(at, (0, MOST_PEOPLE + 1, ""))
    for i, (_, verdicts) in at.items():
        brackets[i] = (0, 1, reason) if (reason := against_place(verdicts, 1)) else brackets[i]
    while tried := {
        (i, count): f"{PROPOSED}{i} {count}" for i, (low, high, _) in brackets.items() for count in _between(low, high)
    }:
        trials.progress("Finding the most people", 0, 0)
        risks = base._risks
        if today:
            planning = replace(
                inputs.planning, developments={name: people(at[i][0], count) for (i, count), name in tried.items()}
            )
            risks = total_risks(replace(inputs, planning=planning), np.empty((0, 2)), Findings(), lambda *_: None)[0]
        for (i, count), name in tried.items():
            low, high, _ = brackets[i]
            reason = against_place(at[i][1], count)
            for criteria, ruled in today.items():
                found = Tolerability(ruled.criteria.spec, risks, True).of_curve(risks.curves[name])
                if found and not reason and VERDICTS.index(found.verdict) > VERDICTS.index(ruled.row["verdict"]):
                    reason = f"With more, societal risk is {found.verdict} under {criteria}. {found.reason}"
            if count < high:
                brackets[i] = (low, count, reason) if reason else (count, *brackets[i][1:])
    unlimited = Capacity(None, f"No verdict is worse with up to {MOST_PEOPLE:,} people.")
    return {
        i: Capacity(_rounded_down(low), reason) if reason else unlimited for i, (low, _, reason) in brackets.items()
    }


def _rounded_down(count: int) -> int:
    """To three figures, as the search is no finer."""
    unit = 10 ** max(len(str(count)) - 3, 0)
    return int(count // unit * unit)


def _between(low: int, high: int) -> list[int]:
    """None once the answer is known to one person, or to 1 %."""
    if high - low <= max(1, low // 100) and (high <= MOST_PEOPLE or low == MOST_PEOPLE):
        return []
    counts = np.geomspace(max(low, 1), high, _TRIED + 2)[1:-1].round().astype(int).tolist()
    return sorted(
        {count for count in (*counts, MOST_PEOPLE, low + 1 if high - low <= _TRIED else 0) if low < count < high}
    )
