"""From the items that fail directly to all that fail in the end."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.ndimage import uniform_filter1d

from georisk.arrays import Array
from georisk.engine import polar
from georisk.engine.cases import Case, Place
from georisk.escalation.cascade import Endings, endings_of
from georisk.escalation.direct_failures import Pairs, Starts
from georisk.escalation.loads import WINDS, Blow, by_wind
from georisk.escalation.secondary_scenarios import Later
from georisk.scenarios.scenario import Scenario
from georisk.weather.rose import Wind
from georisk.weather.steps import Steps

_WALKERS, _FEWEST_EACH, _MOST_EACH = 200_000, 4, 2000
# A sample's scatter from one wind to the next is evened out over this many.
_SMOOTHED = 9


@dataclass(frozen=True, eq=False)
class Batch:
    """The chains of the weather classes that have the physics of ``weather``. Arrays have a value for each start."""

    weather: str
    starts: list[Starts]
    position: Array
    wind: Array
    frequency: Array
    endings: Endings

    @cached_property
    def of_endings(self) -> Array:
        """The yearly frequency of each."""
        return self.frequency[self.endings.start] * self.endings.share


@dataclass(frozen=True, eq=False)
class Chains:
    """``places`` holds where each later event happens."""

    pairs: Pairs
    later: Later
    places: dict[int, Place]
    batches: list[Batch]

    def scenarios(self, continuous: bool) -> list[Scenario]:
        """The later events, each as often in each class and wind as chains bring it."""
        own, direct = self.pairs.prepared.scenarios, self.pairs.failures
        classes = list(direct)
        indirect, class_of = (
            np.zeros((len(classes), len(self.pairs.rows), WINDS)),
            [classes.index(s.weather.id) for s in own],
        )
        for batch in self.batches:
            ending = batch.endings.ending[later := batch.endings.cause >= 0]
            start = batch.endings.start[ending]
            where = (np.array(class_of)[batch.position[start]], batch.endings.item[later], batch.wind[start])
            np.add.at(indirect, where, batch.of_endings[ending])
        found = []
        for row, by_class in self.later.items():
            for name, scenario in by_class.items():
                weather, more = scenario.weather, indirect[classes.index(name), row]
                rose = by_wind(polar.wind_cells(Case(1.0, scenario.winds[None], None, ()), continuous))
                per_wind = np.divide(1, rose, out=np.zeros(WINDS), where=rose > 1e-12)
                if self.pairs.sampled and continuous and more.any():
                    smooth = uniform_filter1d(more * per_wind, _SMOOTHED, mode="wrap").clip(0) * rose
                    more = smooth * (more.sum() / (smooth.sum() or 1.0))
                if (share := (direct[name][row] + more) * per_wind).any():
                    wind = Wind(weather.rose, Steps.of_sectors((share / share.max()).tolist()))
                    found.append(replace(scenario, frequency=share.max() / weather.probability, winds={None: wind}))
        return found


def chains_of(pairs: Pairs, later: Later) -> Chains:
    scenarios, count = pairs.prepared.scenarios, len(pairs.rows)
    places = {row: _place(pairs, row) for row in later}
    physics = {name: tuple(id(by_class[name].modelled) for by_class in later.values()) for name in pairs.failures}
    alike = defaultdict(list)
    for starts in pairs.starts:
        alike[physics[scenarios[starts.position].weather.id]].append(starts)
    walkers = int(np.clip(_WALKERS / max(sum(len(each.wind) for each in pairs.starts), 1), _FEWEST_EACH, _MOST_EACH))
    batches: list[Batch] = []
    for group in alike.values():
        weather, onward = scenarios[group[0].position].weather.id, np.zeros((WINDS, count, count), np.float32)
        for row, place in places.items():
            if len(others := pairs.others(place.id)):
                scenario = later[row][weather]
                case = Case(1.0, scenario.winds[None], None, ())
                blow = Blow.of(scenario.modelled, case, scenario.weather.air.pressure)
                onward[:, row, others] = pairs.exposed(place, others).failing(blow).chance.T
        sizes = [len(each.wind) for each in group]
        position = np.repeat([each.position for each in group], sizes)
        source = np.repeat([pairs.rows.get(each.place.id, -1) for each in group], sizes)
        wind, frequency, direct = (
            np.concatenate([getattr(each, name) for each in group]) for name in ("wind", "frequency", "chances")
        )
        endings = endings_of(direct, source, wind, onward, walkers, seed=len(batches))
        batches.append(Batch(weather, group, position, wind, frequency, endings))
    return Chains(pairs, later, places, batches)


def _place(pairs: Pairs, row: int) -> Place:
    """An item's middle; or, of a line, its point nearest to the source that fails it most often."""
    site, name = pairs.prepared.site, pairs.prepared.targets.items[row].id
    shape = site.equipment[name]
    point = shape.centroid
    if shapely.get_dimensions(shape) == 1:
        totals: dict[str, float] = defaultdict(float)
        for (source, _, _), direct in pairs.outcomes.items():
            totals[source] += direct.causes[:, row].sum()
        point = shapely.shortest_line(shape, site.shape_of(max(totals, key=totals.__getitem__)) if totals else point)
    return site.places_at(name, shapely.get_coordinates(point)[:1])[0]
