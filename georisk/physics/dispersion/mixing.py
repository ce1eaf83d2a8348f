"""The temperature and density of a release as it mixes with humid air, with its aerosol and fog in equilibrium."""

import numpy as np

from georisk.arrays import Array, Values
from georisk.constants import AIR_MOLAR_MASS, GAS_CONSTANT
from georisk.physics.dispersion.atmosphere import Atmosphere
from georisk.physics.dispersion.source import CloudSource
from georisk.physics.fire.radiation import mudan_water_pressure

AIR_HEAT_CAPACITY = 1006.0

_WATER_MOLAR_MASS, _WATER_LATENT_HEAT = 0.018015, 2.5e6
# Kilograms of air per kilogram released, evenly spaced in the logarithm of that plus _OFFSET.
_OFFSET = 0.05
_LOG_AIR = np.linspace(np.log(_OFFSET + 1e-4), np.log(3000), 48)
_HALVINGS = 14


class MixingLine:
    """Tabulated once for a batch of clouds. Beyond the table the excesses fall in proportion to the dilution."""

    def __init__(self, source: CloudSource, atmosphere: Atmosphere) -> None:
        humidity = mudan_water_pressure(atmosphere.temperature, atmosphere.relative_humidity) / atmosphere.pressure
        self.air_molar_mass = AIR_MOLAR_MASS + humidity * (_WATER_MOLAR_MASS - AIR_MOLAR_MASS)
        self.air_density = atmosphere.pressure * self.air_molar_mass / (GAS_CONSTANT * atmosphere.temperature)
        air = (np.exp(_LOG_AIR) - _OFFSET)[:, None]
        dry, water = air / self.air_molar_mass * (1 - humidity), air / self.air_molar_mass * humidity
        own = 1 / source.molar_mass

        def balance(temperature: Array) -> tuple[Array, Array]:
            """The enthalpy that the mixture would have gained at this temperature, and its moles of gas."""
            steam = mudan_water_pressure(temperature, 1.0) / atmosphere.pressure
            vapour = np.exp(np.minimum(source.volatility * (1 / source.boiling_point - 1 / temperature), 1))
            gas = np.minimum(
                np.minimum(dry + own + water, _saturated(dry + water, vapour)),
                np.minimum(_saturated(dry + own, steam), _saturated(dry, vapour + steam)),
            )
            sensible = source.heat_capacity * (temperature - source.temperature)
            sensible = sensible + air * AIR_HEAT_CAPACITY * (temperature - atmosphere.temperature)
            evaporated = source.liquid - np.maximum(1 - vapour * gas / own, 0)
            fog = np.maximum(water - steam * gas, 0) * _WATER_MOLAR_MASS
            return sensible + source.latent_heat * evaporated - _WATER_LATENT_HEAT * fog, gas

        cold = 0.6 * np.minimum(source.temperature, atmosphere.temperature) + 0 * air
        warm = np.maximum(source.temperature, atmosphere.temperature) + 40 + 0 * air
        for _ in range(_HALVINGS):
            middle = (cold + warm) / 2
            too_warm = balance(middle)[0] > 0
            cold, warm = np.where(too_warm, cold, middle), np.where(too_warm, middle, warm)
        (below, cold_gas), (above, warm_gas) = balance(cold), balance(warm)
        part = np.clip(below / (below - above), 0, 1)
        temperature, gas = cold + part * (warm - cold), cold_gas + part * (warm_gas - cold_gas)
        density = (1 + air) * atmosphere.pressure / (gas * GAS_CONSTANT * temperature)
        # Specific volume and temperature, unlike density, are near linear in the mixture's make-up.
        self._excess = np.stack([self.air_density / density - 1, temperature - atmosphere.temperature]) * (1 + air)
        self._air_temperature = atmosphere.temperature

    def at(self, dilution: Array) -> tuple[Values, Values]:
        """Density (kg/m3) and temperature (K) at so many kilograms of mixture per kilogram released."""
        position = np.clip(
            (np.log(dilution - 1 + _OFFSET) - _LOG_AIR[0]) / (_LOG_AIR[1] - _LOG_AIR[0]), 0, len(_LOG_AIR) - 1.000001
        )
        row, clouds = position.astype(int), np.arange(len(dilution))
        lower = self._excess[:, row, clouds]
        volume, warmth = (lower + (position - row) * (self._excess[:, row + 1, clouds] - lower)) / dilution
        return self.air_density / (1 + volume), self._air_temperature + warmth


def _saturated(other_moles: Array, saturated_share: Values) -> Array:
    """Moles of gas when vapour makes up this share of it; without limit where it boils."""
    return other_moles / np.maximum(1 - saturated_share, 1e-30)
