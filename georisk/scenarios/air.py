"""A weather class as the surface layer that the models see."""

from functools import lru_cache

from georisk.constants import AIR_MOLAR_MASS
from georisk.physics.dispersion.atmosphere import Atmosphere, scaled_wind, typical_mixing_height
from georisk.physics.fire import radiation
from georisk.physics.release.gases import ideal_gas_density
from georisk.weather.conditions import Air, WeatherClass
from georisk.weather.stability import class_position, golder_inverse_length


@lru_cache(maxsize=1024)
def atmosphere_of(weather: WeatherClass) -> Atmosphere:
    air, length = weather.air, weather.obukhov_length
    inverse = 1 / length if length else golder_inverse_length(weather.stability, air.roughness)
    position = class_position(inverse, air.roughness)
    return Atmosphere(
        friction_velocity=weather.wind_speed / float(scaled_wind(air.wind_height, air.roughness, inverse)),
        inverse_length=inverse,
        roughness=air.roughness,
        mixing_height=weather.mixing_height or typical_mixing_height(position),
        class_position=position,
        temperature=air.temperature,
        pressure=air.pressure,
        relative_humidity=air.relative_humidity,
    )


@lru_cache(maxsize=1024)
def wind_at(weather: WeatherClass, height: float) -> float:
    return float(atmosphere_of(weather).wind(height))


def water_pressure_of(air: Air) -> float:
    return float(radiation.mudan_water_pressure(air.temperature, air.relative_humidity))


def density_of(air: Air) -> float:
    return float(ideal_gas_density(AIR_MOLAR_MASS, air.temperature, air.pressure))
