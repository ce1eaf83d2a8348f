"""The ``fireball`` effect."""

import numpy as np

from georisk.arrays import Array
from georisk.findings import INPUT, caution
from georisk.physics.fire import fireball as ball
from georisk.physics.fire import radiation
from georisk.scenarios.effect import Effect, Quantity, figure
from georisk.scenarios.models.burning import heat_of, water_pressure_of
from georisk.scenarios.source.release import Release
from georisk.study import effects
from georisk.weather.conditions import WeatherClass


def fireball(spec: effects.Fireball, release: Release, weather: WeatherClass) -> Effect:
    heat, mass = heat_of(release.substance, "fireball"), release.whole_mass("fireball") * spec.mass_fraction
    if release.rate is not None:
        caution(
            INPUT("fireball-of-lasting-release"),
            "A fireball is formed from all that a lasting release lets out, as if it came at once.",
        )
    diameter, duration, height = map(float, ball.FIREBALL_SIZES[spec.size](mass))
    surface = float(ball.hymes_surface_flux(spec.radiant_fraction * mass * heat, diameter, duration))
    water = water_pressure_of(weather.air)

    def flux(x: Array, y: Array, z: float) -> Array:
        ground = np.hypot(x, y)
        slant = np.maximum(np.hypot(ground, height + release.height - z), diameter / 2)
        through = np.asarray(radiation.pietersen_transmissivity(slant - diameter / 2, water))
        if spec.radiation == "point_source":
            return through * ball.hymes_point_flux(mass, heat, spec.radiant_fraction, slant)
        return (
            through
            * surface
            * ball.sphere_view_factor(diameter, ground if spec.radiation == "ground_distance" else slant)
        )

    description = (
        f"fireball ({spec.size}, {spec.radiation}) of {figure(mass)} kg: {figure(diameter)} m across for "
        f"{figure(duration)} s at {figure(surface / 1000)} kW/m2, its centre {figure(height)} m up"
    )
    # It starts as a hemisphere on the ground, and burns whoever is under it.
    engulfed = float(ball.first_hemisphere_diameter(diameter)) / 2
    return Effect(
        Quantity.HEAT_FLUX,
        description,
        flux,
        duration,
        centre=0.0,
        flame=lambda x, y, z: 1.0 * (np.hypot(x, y) <= engulfed),
    )
