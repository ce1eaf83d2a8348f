"""How a long line empties through a full-bore break, and the crater that a buried one digs. All in SI."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array, Values
from georisk.constants import GRAVITY
from georisk.physics.release.fluid import Expansion
from georisk.physics.release.nozzle import outlet
from georisk.physics.release.outflow import Outflow

_SLOWING = np.geomspace(1, 1e-4, 90)[:, None]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# A line is taken to drain down this slope, by at most so many metres: the air's pressure would hold up more.
_SLOPE, _MOST_FALL = 0.01, 10.0
# What leaves the crater of a full-bore break: its share of the jet's momentum, and kilograms of air in each of fluid.
_CRATER_MOMENTUM, _CRATER_AIR = 0.15, 1 / 0.45 - 1


class Line(NamedTuple):
    """``friction`` is Darcy's factor."""

    diameter: float
    length: float
    friction: float

    @property
    def area(self) -> float:
        return np.pi / 4 * self.diameter**2

    @property
    def resistance(self) -> float:
        return self.friction * self.length / self.diameter

    @property
    def fall(self) -> float:
        return self.diameter + np.minimum(_SLOPE * self.length, _MOST_FALL)


def riemann_decompression(isentrope: Expansion) -> tuple[Array, Array, Array]:
    """In the wave that runs into a line at rest: pressures, the speed (m/s) of each, and the mass flux there.

    A simple wave, before friction acts (Maxey 1974). The break passes the greatest of the fluxes.
    """
    fall, density = -np.diff(isentrope.pressure), 1 / isentrope.volume
    sound = np.sqrt(fall / np.maximum(-np.diff(density), 1e-12))
    middle = (density[1:] + density[:-1]) / 2
    steps = fall / (middle * sound)
    speed = np.cumsum(steps)
    return isentrope.pressure[:-1] - fall / 2, sound - speed + steps / 2, speed * density[1:]


def webber_line_emptying(isentrope: Expansion, isenthalp: Expansion, line: Line, end: tuple[float, float]) -> Outflow:
    """From one open end of a line that is closed at the other. ``end`` is the jet's temperature and share of vapour.

    After Webber, Fanneløp and Witlox (1999): a zone of falling pressure, in which friction balances the pressure's
    slope and the flux rises evenly to the break, grows until it fills the line; then the whole line falls. A liquid
    does so twice, first down to its vapour pressure and then as it boils. No heat comes from the wall or the soil.
    It suits lines over about 100 diameters long; a shorter one empties at the rate of the first wave.
    """
    high, low = float(isenthalp.pressure[0]), float(isenthalp.pressure[-1])
    flux = riemann_decompression(isentrope)[2].max() * _SLOWING
    stops = [high, *([isenthalp.boils_at] if low * 1.0001 < isenthalp.boils_at < high / 1.0001 else []), low]
    lost, pressure = np.zeros(len(flux)), np.full(len(flux), high)
    for top, bottom in pairwise(stops):
        part, closed_end = _lost(isenthalp.between(top, bottom), line, flux)
        lost, pressure = lost + part, pressure - (top - closed_end)
    last, flux = outlet(isenthalp, flux), flux[:, 0]
    speed = flux * isenthalp.volume[last] + (isenthalp.pressure[last] - low) / flux
    released = np.append(0, np.maximum.accumulate(lost)) * line.area * line.length
    rate, speed = np.append(flux[0], flux) * line.area, np.append(speed[0], speed)
    return Outflow.by_mass(released, rate, np.append(high, pressure), *end, speed)


def _lost(path: Expansion, line: Line, flux: Array) -> tuple[Array, Array]:
    """When the break passes each flux: the fall in the line's mean density, and the closed end's pressure."""
    end, squared = outlet(path, flux), flux[:, 0] ** 2
    # With the flux rising evenly, the zone has a third of the friction of a steady flow.
    needed, at_end, upstream = line.resistance / 3, path.thrust[end], np.zeros(len(flux))
    allowed = 2 * at_end / squared - 2 * np.log(path.volume[end] / path.volume[0])
    for _ in range(4):
        swelling = np.log(path.volume[end] / np.interp(upstream, path.thrust, path.volume))
        upstream = np.clip(at_end - squared * (needed / 2 + swelling), 0, at_end)
    profile = upstream[:, None] + (at_end - upstream)[:, None] * ((_NODES + 1) / 2) ** 3
    mean = np.interp(profile, path.thrust, 1 / path.volume) @ _WEIGHTS / 2
    lost = np.clip(allowed / needed, 0, 1) * np.maximum(1 / path.volume[0] - mean, 0)
    return lost, np.interp(upstream, path.thrust, path.pressure)


def darcy_draining(line: Line, density: float, mass: float) -> tuple[Array, Array]:
    """How so much liquid runs out under its own weight: the mass that has left, and the rate (kg/s) then.

    It is driven by the fall of the length that has emptied, and held back by that length's friction.
    """
    steps = density * line.area * line.diameter * np.append(0, np.geomspace(1, 1e8, 70))
    released = np.append(steps[steps < mass], mass)
    emptied = line._replace(length=np.minimum(released / (density * line.area), line.length))
    speed = np.sqrt(2 * GRAVITY * emptied.fall / (1 + emptied.resistance))
    return released, density * line.area * np.minimum.accumulate(speed)


def cleaver_crater(share_of_bore: Values) -> tuple[Values, Values]:
    """The share of a jet's momentum that leaves a crater upward, and the air drawn into each kilogram.

    The limits that Cleaver et al. (2015) found for ruptures of carbon dioxide lines, as recalled. They are scaled by
    the hole's share of the bore's area, so a small hole digs nothing.
    """
    return 1 - (1 - _CRATER_MOMENTUM) * share_of_bore, _CRATER_AIR * share_of_bore
