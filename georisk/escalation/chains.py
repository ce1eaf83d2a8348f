"""From the items that fail directly to all that fail in the end, if each incident happens once a year."""

import math
import zlib
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from georisk import cache
from georisk.arrays import Array
from georisk.engine import polar
from georisk.engine.cases import Case, Place
from georisk.escalation.accidents import Accident, Origin
from georisk.escalation.cascade import Endings, Network, endings_of, paces
from georisk.escalation.direct_failures import Bins, Direct, Start
from georisk.escalation.failure import Exposed, Plant
from georisk.escalation.loads import Blow
from georisk.escalation.targets import Targets
from georisk.risk.hazards import Hazards
from georisk.scenarios.scenario import Scenario
from georisk.site.layout import Site
from georisk.weather.rose import Rose
from georisk.workers import in_threads

# The hand goes round so many times in a study of one wind, and less often in each of many.
_ROUNDS = 4096
# From so many items, a quarter of that has to do, with fewer links in each round.
_MANY_ITEMS = 32
# A line fails at the nearest of points that are at most so many metres apart.
_ALONG_A_LINE = 40.0


class Batch(NamedTuple):
    """The chains in one bin of wind, of the classes that have the physics of ``weather``.

    ``starts`` numbers its starts, and ``frequency`` is that of each in this bin.
    """

    weather: str
    bins: Bins
    bin: int
    starts: Array
    frequency: Array
    endings: Endings


@dataclass(frozen=True, eq=False)
class Chains:
    """``events`` has the item's row and the place of each later event, and ``links`` each item's mean chance of failing
    another. A start's ``scenario`` is its position among all, and ``outcome`` numbers each scenario's.

    By outcome and item: how often it is ``failed`` in any way, and ``spreads`` the chain. ``started`` is by outcome.
    ``winds`` counts the bins in which the wind can blow, in all weather.
    """

    events: list[tuple[int, Place]]
    links: Array
    starts: list[Start]
    batches: list[Batch]
    outcome: Array
    failed: Array
    spreads: Array
    started: Array
    winds: int


def chains_of(hazards: Hazards, targets: Targets, found: list[Direct | None], keep: bool) -> Chains:
    """``found`` goes by task. Only ``keep`` gives the batches."""
    plant, scenarios, presence = targets.plant, hazards.scenarios, targets.presence
    assert plant is not None
    continuous = hazards.directions.societal == "continuous"
    starts: list[Start] = []
    links_from: list[tuple[int, Array, Array]] = []
    for task, direct in zip(hazards.tasks, found, strict=True):
        if direct is not None:
            used = np.unique(np.concatenate([each.starts for each in direct.items.values()]))
            links_from += [
                (row, len(starts) + used.searchsorted(each.starts), each.chances) for row, each in direct.items.items()
            ]
            own = (direct.starts[i] for i in used)
            starts += [start._replace(scenario=int(task.source.positions[start.scenario])) for start in own]
    numbers: dict[tuple[str, str], int] = {}
    outcome = np.array([numbers.setdefault((s.incident.id, s.outcome.id), len(numbers)) for s in scenarios])
    places = {place: i for i, place in enumerate(dict.fromkeys(start.place for start in starts))}
    events, network = _network(hazards.site, plant, list(places))
    classes, alike = {s.weather.id: s.weather for s in scenarios}, defaultdict(list)
    states = {
        name: (replace(each, id="", probability=1.0, period=None, rose=Rose.uniform()), len(each.rose.probabilities))
        for name, each in classes.items()
    }
    for i, start in enumerate(starts):
        alike[states[scenarios[start.scenario].weather.id]].append(i)
    blowing = {states[name]: np.count_nonzero(each.rose.probabilities) for name, each in classes.items()}
    winds = sum(int(count) * Bins.of(state[1], continuous).each for state, count in blowing.items())
    rounds, links = (
        math.ceil(_ROUNDS / (4 if network.is_large else 1) / winds ** (4 / 3)),
        np.zeros((len(presence), len(presence))),
    )

    def follow(weather: str, bins: Bins, onward: Array, members: Array) -> tuple[list[Batch], Array, Array]:
        own, batches = [starts[i] for i in members], []
        direct, often = np.zeros((bins.number, len(own), len(presence)), "f4"), np.array([s.frequency for s in own]).T
        position = np.full(len(starts), -1)
        position[members] = np.arange(len(members))
        for item, some, chances in links_from:
            if (held := position[some] >= 0).any():
                direct[:, position[some[held]], item] = chances[held, : bins.number].T * presence[item]
        cause, rows = np.array([len(events) + places[s.place] for s in own]), outcome[[s.scenario for s in own]]
        # Starts take different rounds, so that what little each errs evens out.
        first = np.array([zlib.crc32(repr((scenarios[s.scenario].outcome.id, weather, s.stage)).encode()) for s in own])
        used, row = np.unique(rows, return_inverse=True)
        totals, any_fails = np.zeros((len(used), 2, len(presence))), 1 - (1 - direct.astype(float)).prod(axis=2)
        for wind in range(bins.number):
            if len(some := np.flatnonzero(any_fails[wind])):
                span = (first[some] % 4096 * bins.number + wind)[:, None] * rounds % (1 << 22) + np.array(
                    [1, rounds + 1]
                )
                tally = row[some], often[wind, some], totals
                endings = endings_of(network, onward[wind], cause[some], direct[wind, some], span, tally)
                batches += [Batch(weather, bins, wind, members[some], often[wind, some], endings)] if keep else []
        whole = np.zeros((len(numbers), *totals.shape[1:]))
        whole[used] = totals
        return batches, whole, np.bincount(rows, (any_fails * often).sum(axis=0), len(numbers))

    work = []
    for state, members in alike.items():
        names = [name for name in classes if states[name] == state]
        bins, onward = Bins.of(state[1], continuous), []
        rose = sum(classes[name].probability * np.array(classes[name].rose.probabilities) for name in names)
        for row, place in events:
            later = targets.later.get(row, {}).get(names[0])
            key = cache.key_of("onward", plant.key, place, later and later.key, names[0], bins)
            onward.append(cache.once(key, partial(_onward, plant, place, later, bins)) * presence)
            segments = np.count_nonzero(network.item[: len(events)] == row)
            links[row] += np.repeat(rose, bins.each) @ onward[-1] / (bins.each * segments)
        work.append(partial(follow, names[0], bins, np.stack(onward, axis=1), np.array(members)))
    done = in_threads(lambda each: each(), work)
    failed, spreads = sum((each[1] for each in done), np.zeros((len(numbers), 2, len(presence)))).transpose(1, 0, 2)
    started = sum((each[2] for each in done), np.zeros(len(numbers)))
    return Chains(
        events, links, starts, [b for each in done for b in each[0]], outcome, failed, spreads, started, winds
    )


def _onward(plant: Plant, place: Place, later: Scenario | None, bins: Bins) -> Array:
    """In each bin (rows), the chance that this later event fails each item."""
    chances = np.zeros((bins.number, len(plant.items)))
    if later is not None and len(others := plant.others(place.id)):
        blow = Blow.of(later.modelled, Case(1.0, later.winds[None], None, ()), later.weather.air.pressure)
        cells = np.bincount(polar.node_of(bins.directions), minlength=polar.ANGLES) + float(bins.is_spread) * 1e9
        often, chance = bins.gathered(cells), Exposed(plant, place, others).failing(blow).chance
        chances[:, others] = (chance if chance.shape[1] == 1 else chance @ (often / often.sum(axis=0))).T
    return chances


def _network(site: Site, plant: Plant, first_places: list[Place]) -> tuple[list[tuple[int, Place]], Network]:
    """An item's later event is at its middle; or, of a line, about where it passes nearest to the cause."""
    lines = {row: shape for row, shape in enumerate(plant.shapes) if shapely.get_dimensions(shape) == 1}
    names, middles = list(plant.rows), shapely.get_coordinates(shapely.centroid(plant.shapes))
    events = {(row, 0): middles[row] for row in range(len(names)) if row not in lines}
    firsts = np.reshape([(place.x, place.y) for place in first_places], (-1, 2))

    def set_off(points: Array) -> Array:
        steps = np.zeros((len(points), len(names)), int)
        for row, line in lines.items():
            count = math.ceil(line.length / _ALONG_A_LINE)
            steps[:, row] = np.round(shapely.line_locate_point(line, shapely.points(points), normalized=True) * count)
            for step in np.unique(steps[:, row]).tolist():
                events.setdefault(
                    (row, step), shapely.get_coordinates(line.interpolate(step / count, normalized=True))[0]
                )
        return steps

    known = -1
    while known < len(events):
        known, steps = len(events), set_off(np.vstack([*events.values(), firsts]))
    number = {event: i for i, event in enumerate(events)}
    causes = [*(names[row] for row, _ in events), *(place.id for place in first_places)]
    places = site.places_at("", np.reshape(list(events.values()), (-1, 2)))
    return [(row, replace(place, id=names[row])) for (row, _), place in zip(events, places, strict=True)], Network(
        np.array([plant.rows.get(name, -1) for name in causes], np.int64),
        np.array([[number[pair] for pair in enumerate(each)] for each in steps.tolist()], np.int64),
        paces(causes, names),
        max(len(site.drawn), len(site.equipment)) >= _MANY_ITEMS,
    )


def later_origins(chains: Chains, hazards: Hazards, targets: Targets) -> list[Origin]:
    """The later events as accidents of their own, each as often in each class and wind as chains bring it."""
    often: dict[tuple[str, Bins], Array] = {}
    position = np.array([start.scenario for start in chains.starts])
    weather = np.array([hazards.scenarios[i].weather.id for i in position])
    for batch in chains.batches:
        first, share, chosen, sets = batch.endings
        members = np.unpackbits(sets.view(np.uint8), axis=1, bitorder="little")[:, : len(chains.events)]
        frequency = batch.frequency * hazards.frequencies[position[batch.starts]]
        for name in np.unique(weather[batch.starts]).tolist():
            weights = np.repeat(frequency * (weather[batch.starts] == name), np.diff(first)) * share
            by_bin = often.setdefault((name, batch.bins), np.zeros((len(chains.events), batch.bins.number)))
            by_bin[:, batch.bin] += np.bincount(chosen, weights, len(sets)) @ members
    origins = [Origin(place, np.array([[place.x, place.y]]), []) for _, place in chains.events]
    for (name, bins), by_bin in often.items():
        for (row, _), origin, frequency in zip(chains.events, origins, by_bin, strict=True):
            if (later := targets.later.get(row, {}).get(name)) and frequency.any():
                case = Case(1.0, later.winds[None], later.weather.period, later.modelled.terms)
                cells = polar.wind_cells(case, bins.is_spread)
                cells = cells * (frequency / np.maximum(np.bincount(bins.of_cells, cells), 1e-300))[bins.of_cells]
                origin.accidents.append(Accident.of(-1, later, case, cells))
    return [origin for origin in origins if origin.accidents]
