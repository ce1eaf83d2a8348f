"""Going through every source, for what its accidents do to equipment, receptors, buildings and the ground."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from georisk.assessment.additions import Additions
from georisk.assessment.preparation import Prepared
from georisk.escalation.accidents import Measure, Origin, origins_of
from georisk.escalation.buildings import BuildingRisks
from georisk.escalation.direct_failures import Found, Pairs
from georisk.escalation.exceedance_curves import Curves, by_kind
from georisk.escalation.load_contours import Contours
from georisk.escalation.separation import Separations, separations_from
from georisk.findings import caution, cautions_to
from georisk.scenarios.scenario import Progress, Scenario
from georisk.workers import in_parallel

LOADING = "Finding the loads"
# About the seconds that one scenario takes.
_EACH = 1.5e-3


class Loaded:
    """The receptors, buildings and contours, as each origin's accidents are added."""

    def __init__(self, prepared: Prepared, later: Sequence[Scenario]) -> None:
        buildings, self.later = prepared.targets.buildings, later
        self._curves = Curves(prepared)
        self._contours = None if prepared.study.spec.exceedance is None else Contours(prepared, later)
        self._buildings = None if buildings is None else BuildingRisks(prepared, buildings)

    def add(self, origin: Origin) -> None:
        loads = by_kind(origin) if self._curves.names or self._contours else {}
        self._curves.add(origin, loads)
        if self._contours:
            self._contours.add(origin, loads)
        if self._buildings:
            self._buildings.add(origin)

    @property
    def found(self) -> tuple[Any, ...]:
        return tuple(part and part.found for part in (self._curves, self._contours, self._buildings))

    def merge(self, found: tuple[Any, ...]) -> None:
        curves, rosettes, harm = found
        for kind, curve in curves.items():
            self._curves.found[kind] = self._curves.found.get(kind, 0) + curve
        if self._contours:
            for kind, more in rosettes.items():
                self._contours.found[kind] += more
        if self._buildings:
            self._buildings.found += harm

    def results(self) -> Additions:
        found = Additions({"exceedance": self._curves.table()} if self._curves.names else {})
        if self._contours:
            found.layers["load_contours"] = self._contours.layer()
        if self._buildings:
            found.layers["buildings"] = layer = self._buildings.layer(self._curves)
            found.tables["buildings"] = layer.table
        return found


class _Swept(NamedTuple):
    pairs: Found
    separations: Separations | None
    loads: tuple[Any, ...]
    cautions: list[str]


def sweep(
    prepared: Prepared, measure: Measure, loaded: Loaded | None, progress: Progress
) -> tuple[Pairs, dict[str, Separations]]:
    """With nothing to be ``loaded``, only the pairs are found."""
    pairs, separations, sources = Pairs(prepared), {}, list(prepared.site.places)
    # A worker that starts afresh is sent all this, so it holds no more than the work needs.
    context = (_light(prepared), measure, None if loaded is None else loaded.later)
    swept = in_parallel(_from_source, context, sources, len(prepared.scenarios) * _EACH)
    for done, (source, found) in enumerate(zip(sources, swept, strict=True), 1):
        pairs.merge(found.pairs)
        if found.separations is not None:
            separations[source] = found.separations
        if loaded:
            loaded.merge(found.loads)
        for message in found.cautions:
            caution(message)
        progress(LOADING, done, len(sources))
    return pairs, separations


def _light(prepared: Prepared) -> Prepared:
    return replace(prepared, population=None, audiences={})


def _from_source(context: tuple[Prepared, Measure, Sequence[Scenario] | None], source: str) -> _Swept:
    prepared, measure, later = context
    pairs, heard = Pairs(prepared), dict[str, None]()
    with cautions_to(heard.setdefault):
        origins = origins_of(prepared, source, measure)
        pairs.add(source, origins)
        if later is None:
            return _Swept(pairs.found, None, (), list(heard))
        loaded = Loaded(prepared, later)
        for origin in origins:
            loaded.add(origin)
        separations = separations_from(source, origins, pairs) if pairs.rows else None
    return _Swept(pairs.found, separations, loaded.found, list(heard))
