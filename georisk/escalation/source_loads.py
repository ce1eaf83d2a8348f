"""Going through every source, for its loads on receptors, buildings and the ground, and for separations."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from georisk.arrays import Array
from georisk.escalation.accidents import Origin, origins_of
from georisk.escalation.buildings import BuildingRisks
from georisk.escalation.exceedance_curves import Curves, Kind, by_kind
from georisk.escalation.load_contours import Contours
from georisk.escalation.separation import for_frequency
from georisk.escalation.targets import Targets
from georisk.findings import cautions_to
from georisk.risk.hazards import Hazards
from georisk.site.drawing import Outputs
from georisk.study.escalation import ExceedanceSpec, LoadKeys
from georisk.workers import in_parallel

# About the seconds that one scenario takes.
_EACH = 1.5e-3
# Contours, unlike targets, are wanted all along a line.
_WIDEST_FOR_CONTOURS = 250.0


@dataclass(frozen=True, eq=False)
class Loading:
    """``levels`` are those of the contours, and ``distances`` goes by source and item."""

    hazards: Hazards
    targets: Targets
    spec: LoadKeys
    levels: dict[Kind, list[float]]
    distances: Array
    later: list[Origin]

    def results(self) -> tuple[Outputs, Array]:
        """With the separation that each source and item need for the frequency of failure."""
        (curves, contours, buildings), count = self._empty(), len(self.hazards.sources)
        needed, spec = np.zeros(self.distances.shape), self.spec.exceedance
        # A line takes longest.
        tasks = sorted(
            range(count + bool(self.later)), key=lambda i: i < count and not self.hazards.sources[i].shape.length
        )
        for i, found in zip(
            tasks, in_parallel(Loading._of, self, tasks, len(self.hazards.scenarios) * _EACH), strict=True
        ):
            for kind, curve in found[0].items():
                curves.found[kind] = curves.found.get(kind, 0) + curve
            for kind, tables in found[1].items():
                contours.found[kind] += tables
            if buildings:
                buildings.found += found[2]
            needed[i : i + 1] = found[3]
        tables, layers = {"exceedance": curves.table()} if curves.names else {}, {}
        if spec is not None:
            layers["load_contours"] = contours.layer(self.hazards.site.frame, spec.frequencies)
        if buildings:
            layers["buildings"] = buildings.layer(curves, self.hazards, (spec or ExceedanceSpec()).frequencies[0])
            tables["buildings"] = layers["buildings"].table
        return (tables, layers), needed

    def _empty(self) -> tuple[Curves, Contours, BuildingRisks | None]:
        buildings = self.targets.buildings
        return (
            Curves(self.hazards.site, buildings),
            Contours(self.levels),
            BuildingRisks(self.targets) if buildings else None,
        )

    def _of(self, i: int) -> tuple[Any, ...]:
        """For the source at this position; or, beyond the last, for the later events."""
        (curves, contours, buildings), plant, origins, needed = self._empty(), self.targets.plant, self.later, 0.0
        # The models' warnings have been heard with the direct failures.
        with cautions_to(lambda message: None):
            if i < len(self.hazards.sources):
                source = self.hazards.sources[i]
                passed = [*curves.shapes, *(plant.shapes[plant.others(source.id)] if plant else ())]
                origins = origins_of(self.hazards, source, passed, _WIDEST_FOR_CONTOURS if self.levels else np.inf)
                if plant and plant.items:
                    limit = self.spec.escalation.separation_frequency
                    needed = for_frequency(plant, self.targets.presence, source, origins, self.distances[i], limit)  # type: ignore[assignment]
            for origin in origins:
                loads = by_kind(origin) if curves.names or self.levels else {}
                curves.add(origin, loads)
                contours.add(origin, loads)
                if buildings:
                    buildings.add(origin)
        return curves.found, contours.found, buildings and buildings.found, needed
