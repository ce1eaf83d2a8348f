"""A flammable cloud as it grows and drifts, waiting for a source of ignition."""

from dataclasses import dataclass
from functools import cached_property

from georisk.footprints.traced import Traced


@dataclass(frozen=True, eq=False)
class Stage:
    """A span of the cloud's life. If it is lit then, it burns as it stands when largest, ``time`` seconds on.

    ``energy`` is the heat (J) of its flammable part then, and ``centre`` that part's distance downwind.
    ``exposures`` lists the ground that it covers during the span, each with the seconds for which it does.
    """

    zone: Traced
    time: float
    energy: float
    centre: float
    exposures: tuple[tuple[Traced, float], ...]


@dataclass(frozen=True, eq=False)
class FlammableCloud:
    """It has no stages if it is flammable nowhere up to the receptor height."""

    stages: tuple[Stage, ...]

    @cached_property
    def reach(self) -> float:
        return max((zone.reach for stage in self.stages for zone, _ in stage.exposures), default=0.0)

    @cached_property
    def largest(self) -> int:
        """The position of the stage that covers most ground."""
        return max(range(len(self.stages)), key=lambda i: self.stages[i].zone.area)
