"""What an effect model is given, and what one from another package must give back."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, cast

import numpy as np

from georisk.findings import InputError, Severity, caution
from georisk.footprints import tracing
from georisk.physics.release.gases import ideal_gas_density
from georisk.scenarios.air import in_some_wind
from georisk.scenarios.clouds import Clouds, Drift
from georisk.scenarios.effect import Effect, Quantity
from georisk.scenarios.source.cloud_sources import Dose
from georisk.scenarios.source.release import Release
from georisk.study.effects import BUILT_IN, EffectSpec, origin_of
from georisk.study.incidents import OutcomeSpec
from georisk.substances import Substance
from georisk.weather.conditions import WeatherClass


@dataclass(frozen=True)
class Setting:
    """What a model may draw on besides its own keys. ``model`` names it in errors, and ``dose`` is its probit's.

    A flammable cloud is taken to be ``richness`` times as rich as it is modelled.
    """

    given_release: Release | None
    weather: WeatherClass
    clouds: Clouds
    receptor_height: float
    model: str = "delayed ignition"
    has_harm: bool = False
    dose: Dose | None = None
    named_substance: Substance | None = None
    richness: float = 1.0

    @property
    def substance(self) -> Substance | None:
        return self.named_substance if self.given_release is None else self.given_release.substance

    @property
    def release(self) -> Release:
        if self.given_release is None:
            raise InputError(f"{self.model} needs the incident's substance and source. Add them.")
        return self.given_release

    @property
    def drifts(self) -> list[Drift]:
        return self.clouds.of(self.release, self.weather)

    @property
    def toxic_drifts(self) -> list[Drift]:
        """Those that keep a falling release's toxic load, where ``drifts`` keep its flammable reach."""
        return self.clouds.of(self.release, self.weather, self.dose)

    @property
    def gas_density(self) -> float:
        """Of the pure gas in the air's state, in kg/m3."""
        air, substance = self.weather.air, self.substance or self.release.substance
        return float(ideal_gas_density(substance["molar_mass"], air.temperature, air.pressure))

    def warn(self, code: str, severity: str, message: str) -> None:
        caution(Severity(severity)(code), message)


class EffectModel(EffectSpec):
    """Its fields are the keys of an outcome's ``effect``, and ``effect`` works it out for one weather class."""

    # Whether an outcome's harm goes with it when it is one of several effects.
    is_toxic_cloud: ClassVar[bool] = False
    # Whether it points along the release's jet, and not with the wind.
    follows_jet: ClassVar[bool] = False
    # Whether it is the same for a jet that hits something.
    ignores_momentum: ClassVar[bool] = False
    # Whether one class's result serves for all, and whether it reads ``drifts``. Both only save time.
    ignores_weather: ClassVar[bool] = False
    needs_cloud: ClassVar[bool] = False

    @abstractmethod
    def effect(self, setting: Setting) -> Effect: ...


def models_of(outcome: OutcomeSpec) -> list[EffectModel]:
    return cast(list[EffectModel], outcome.effects)


def effect_of(model: EffectModel, setting: Setting, has_harm: bool) -> Effect:
    setting = replace(setting, model=model.model, has_harm=has_harm)
    if model.model in BUILT_IN:
        return model.effect(setting)
    # A model from elsewhere may divide by the wind's speed.
    setting = replace(setting, weather=in_some_wind(setting.weather, model.model))
    try:
        return _examined(model.effect(setting), setting)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the model '{model.model}' of {origin_of(model.model)} failed: {error!r}.") from error


def _examined(effect: Effect, setting: Setting) -> Effect:
    """A plug-in's shape is measured and not taken on trust, as a wrong guess would give a plausible wrong risk."""
    if not isinstance(effect, Effect) or not isinstance(effect.quantity, Quantity):
        raise TypeError("effect() must return a georisk.Effect of a georisk.Quantity")
    surface, centre = effect.at_height(setting.receptor_height), effect.centre
    values = tracing.all_round(lambda x, y: surface(x + (centre or 0.0), y))
    if np.ndim(values) != 2 or not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError("value() must give an array shaped like x, finite and never negative")
    if centre is not None and not (tracing.falls(values[:, 0]) and np.allclose(values, values[:, :1], atol=1e-12)):
        raise ValueError("an effect with a centre must be the same all round it, and fall with distance")
    if effect.quantity is Quantity.CONCENTRATION:
        if values.max() > 1:
            raise ValueError("a concentration is a volume fraction, and at most 1")
        effect = replace(effect, gas_density=setting.gas_density)
    # A blast that is not lopsided is taken as a circle.
    is_blast = effect.quantity is Quantity.OVERPRESSURE
    is_plain = centre == 0 or (centre is not None if is_blast else tracing.is_plain(surface))
    return replace(effect, centre=centre if is_plain else None, is_lopsided=not is_plain)
