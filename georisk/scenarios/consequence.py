"""One outcome in one weather class: its effect, its harm and its zone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from shapely.affinity import translate

from georisk.footprints import Ellipse, Sector, Zone
from georisk.footprints.traced import DrawnOutline
from georisk.footprints.tracing import Surface, farthest_downwind
from georisk.rules import Rules
from georisk.scenarios.effect import Effect, Quantity
from georisk.scenarios.effect_model import Setting, effect_of, models_of
from georisk.scenarios.source.release import Release
from georisk.scenarios.vulnerability.harm import Exposure, Harm, check_ends
from georisk.scenarios.vulnerability.physical_harm import blast_harm, flash_fire_harm, given_harm, heat_harm
from georisk.scenarios.vulnerability.thresholds import level_of
from georisk.scenarios.vulnerability.toxic_harm import toxic_harm
from georisk.study.harm import HarmSpec
from georisk.study.incidents import IncidentSpec, OutcomeSpec
from georisk.study.schema import MethodSpec
from georisk.study.zones import CircleSpec, SectorSpec, SizedByModel, extent_of
from georisk.substances import Substance
from georisk.weather.conditions import WeatherClass
from georisk.weather.rose import Steering

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Consequence:
    """Each part is worked out when first asked for, so effects alone need no data on harm.

    ``known`` keeps work for the other outcomes of the incident. ``factors`` makes each model's effect so many times as
    strong, for the bands of uncertainty; a flash fire's is the setting's ``richness``.
    """

    incident: IncidentSpec
    outcome: OutcomeSpec
    setting: Setting
    method: MethodSpec
    rules: Rules
    known: dict[Any, Any] = field(default_factory=dict)
    factors: Mapping[str, float] = field(default_factory=dict)

    @property
    def weather(self) -> WeatherClass:
        return self.setting.weather

    @property
    def release(self) -> Release | None:
        return self.setting.given_release

    @property
    def substance(self) -> Substance | None:
        return self.setting.substance

    @property
    def bearing(self) -> float | None:
        """The way that the outcome points, if it does not turn with the wind."""
        if (zone := self.outcome.zone) is not None and zone.bearing is not None:
            return zone.bearing
        return None if self.effect is None else self.effect.bearing

    @property
    def ids(self) -> dict[str, str]:
        return {"incident": self.incident.id, "outcome": self.outcome.id, "weather": self.weather.id}

    @cached_property
    def effect(self) -> Effect | None:
        models = models_of(self.outcome)
        if not models:
            return None
        model, has_harm = models[0], self.outcome.harm is not None
        if model.model not in self.factors:
            return effect_of(model, self.setting, has_harm)
        if (key := (repr(model), has_harm, self.release, self.weather, self.setting.dose)) not in self.known:
            self.known[key] = effect_of(model, replace(self.setting, richness=1.0), has_harm)
        return self.known[key].times(self.factors[model.model])

    @cached_property
    def harm(self) -> Harm:
        effect = self.effect
        assert effect is not None
        harm = self._harm(effect)
        if effect.known_between is not None and not harm.is_all_or_nothing:
            check_ends(harm, *effect.known_between)
        return harm

    def _harm(self, effect: Effect) -> Harm:
        exposure = Exposure(self.outcome.harm or HarmSpec(), effect, self.method, self.rules)
        if effect.fatal_level is not None:
            return flash_fire_harm(exposure, effect.fatal_level)
        if effect.quantity is Quantity.CONCENTRATION:
            assert self.substance is not None
            return toxic_harm(exposure, self.substance)
        if effect.quantity is Quantity.LETHALITY:
            return given_harm(exposure)
        return heat_harm(exposure) if effect.quantity is Quantity.HEAT_FLUX else blast_harm(exposure)

    def level(self, threshold: str) -> float:
        assert self.effect is not None
        return level_of(threshold, self.effect, self.substance)

    def distance_to(self, surface: Surface, level: float) -> float | None:
        assert self.effect is not None
        if (distance := farthest_downwind(surface, level, self.effect.is_lopsided)) is not None:
            self.effect.check_distance(distance)
        # What lies only upwind of the release reaches no way downwind.
        return distance and max(distance, 0.0)

    def steering(self, reach: float) -> Steering | None:
        """How a level jet turns the outcome from the wind, out to so many metres."""
        release, models = self.release and self.release.outdoors, models_of(self.outcome)
        if release is None or not (release.is_aimless or release.bearing is not None) or self.outcome.zone is not None:
            return None
        if models[0].follows_jet:
            return Steering(None, 1.0) if release.is_aimless else None
        if not models[0].needs_cloud:
            return None
        drifts = self.setting.toxic_drifts if models[0].is_toxic_cloud else self.setting.drifts
        jet = next((drift.history for drift in drifts if not drift.feed.is_pool), None)
        if jet is None or not reach:
            return None
        # The footprint lies straight, so it is aimed at its middle. What a pool gives off is not pushed.
        blown = float(np.interp(reach / 2, jet.x, jet.wind_run / np.maximum(jet.x, 1e-9)))
        pushed = max(1 - blown, 0) * release.airborne(self.weather.air.pressure)
        return Steering(release.bearing, round(pushed, 3))

    @cached_property
    def zone(self) -> Zone | None:
        """None if the outcome has no zone, or if its model never reaches the level that would size it."""
        spec = self.outcome.zone
        if spec is None:
            return None
        extent = extent_of(spec)
        size = self._modelled_size(extent) if isinstance(extent, SizedByModel) else extent
        if size is None or size <= 0:
            return None
        if isinstance(spec, CircleSpec):
            zone: Zone = Ellipse.circle(size, spec.offset, spec.lethality)
        elif isinstance(spec, SectorSpec):
            zone = Sector(spec.lethality, size, spec.arc)
        else:
            zone = Ellipse(spec.lethality, size / 2, spec.width / 2, spec.offset + size / 2)
        return DrawnOutline(spec.lethality, translate(zone.geometry, 0, spec.offset_left)) if spec.offset_left else zone

    def _modelled_size(self, extent: SizedByModel) -> float | None:
        if extent.lethality is not None:
            return self.distance_to(self.harm.lethality, extent.lethality)
        assert self.effect is not None
        return self.distance_to(self.effect.at_height(self.method.receptor_height), self.level(extent.effect or ""))

    def parts(self) -> list["Consequence"]:
        """Each of the outcome's effects on its own. Its ``harm`` goes with a toxic cloud, or else with the first."""
        if not self.outcome.also:
            return [self]
        effects = models_of(self.outcome)
        harmful = next((e for e in effects if e.is_toxic_cloud), effects[0])
        changes: list[dict[str, Any]] = [
            {"effect": e, "also": [], "harm": self.outcome.harm if e is harmful else None} for e in effects
        ]
        return [replace(self, outcome=self.outcome.model_copy(update=change)) for change in changes]

    def once(self, work: Callable[[], T]) -> T:
        """Work on this effect and harm, done once for all the incident's outcomes and classes that share them."""
        spec = models_of(self.outcome)[0]
        if len(self.incident.outcomes) == 1 and not spec.ignores_weather:
            return work()
        release = (spec.ignores_momentum and self.release and self.release.free) or self.release
        key: tuple[object, ...] = (
            repr(spec),
            repr(self.outcome.harm),
            release,
            None if spec.ignores_weather else self.weather,
        )
        key += (self.factors.get(spec.model, self.setting.richness),)
        if key not in self.known:
            self.known[key] = work()
        return self.known[key]

    def harm_description(self) -> str:
        spec = self.outcome.zone
        if spec is None:
            return self.harm.description
        extent, sized = extent_of(spec), ""
        if isinstance(extent, SizedByModel):
            sized = f", out to {extent.effect or f'lethality {extent.lethality:g} by {self.harm.description}'}"
        return f"{spec.shape} of lethality {spec.lethality:g}{sized}"
