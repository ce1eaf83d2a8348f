"""Mass flux (kg/m2/s) of a gas, a liquid or a flashing liquid: through a hole, and along a pipe."""

from typing import NamedTuple

import numpy as np

from georisk.arrays import Array, Values
from georisk.physics.release.fluid import Expansion

# How far (Pa) a liquid falls below its vapour pressure before it boils. This is georisk's own figure: the order of
# Alamgir and Lienhard's (1981) undershoot, rounded to suit measured flows of carbon dioxide and ammonia.
BOILING_DELAY = 5e5
# The length of path (m) in which a flashing liquid reaches equilibrium (Fauske and Epstein 1988).
RELAXATION_LENGTH = 0.1
# Of commercial steel, in metres (Moody 1944).
ROUGHNESS = 4.6e-5
_THROTTLED = np.geomspace(1, 1e-3, 36)[:, None]


class Flux(NamedTuple):
    """``speed`` is the jet's once it has expanded to the air's pressure, by its thrust (Birch 1987)."""

    mass: float
    speed: float


class Hole(NamedTuple):
    """In metres. ``liquid_coefficient`` holds for a liquid that leaves unchoked, and ``coefficient`` for all else."""

    diameter: float
    coefficient: float
    liquid_coefficient: float
    length: float = 0.0

    @property
    def area(self) -> float:
        return np.pi / 4 * self.diameter**2


def homogeneous_equilibrium_flux(path: Expansion) -> Flux:
    """The greatest that any throat pressure along an isentrope allows, which is the condition for choking.

    Starkman et al. (1964). Exact for a gas; for a flashing liquid it needs a path over 0.1 m long.
    """
    flux = np.sqrt(2 * path.work) / path.volume
    throat = int(flux.argmax())
    return _expanded(float(flux[throat]), float(path.volume[throat]), float(path.pressure[throat] - path.pressure[-1]))


def _expanded(flux: float, volume: float, excess: float) -> Flux:
    return Flux(flux, flux * volume + (excess / flux if flux else 0.0))


def fauske_relaxing_flux(path: Expansion, hole: Hole, critical_pressure: float) -> Flux:
    """Through a hole, with its coefficients, from the first of the path's pressures to the last.

    In a thin wall a liquid has no time to boil until it is ``BOILING_DELAY`` below its vapour pressure, so most
    liquefied gases flow nearly as liquids. Along a path the flow relaxes to equilibrium, with 1/G² linear in the
    length (Fauske and Epstein 1988). A gas is in equilibrium at any length.
    """
    settled, high, low = homogeneous_equilibrium_flux(path), float(path.pressure[0]), float(path.pressure[-1])
    if path.vapour[0] > 1e-6 or not settled.mass:
        return Flux(hole.coefficient * settled.mass, settled.speed)
    boils_at = min(max(path.boils_at, low), high)
    throat = max(boils_at - min(BOILING_DELAY, max(critical_pressure - boils_at, 0)), low)
    work, volume = path.at_pressure(path.work, boils_at), path.at_pressure(path.volume, boils_at)
    late = max(_expanded(np.sqrt(2 * (work + volume * (boils_at - throat))) / volume, volume, throat - low), settled)
    relaxed = min(hole.length / RELAXATION_LENGTH, 1.0)
    flux = ((1 - relaxed) / late.mass**2 + relaxed / settled.mass**2) ** -0.5
    # The more that a dense fluid swells on its way out, the less its jet contracts.
    swelling = min((volume / path.volume[0] - 1) / 0.3, 1.0)
    contracted = hole.liquid_coefficient + swelling * (hole.coefficient - hole.liquid_coefficient)
    unchoked = contracted * np.sqrt(2 * (high - low) / path.volume[0])
    return Flux(
        float(min(hole.coefficient * flux, unchoked)),
        float(late.speed + relaxed * (settled.speed - late.speed)),
    )


def von_karman_friction(diameter: Values, roughness: Values = ROUGHNESS) -> Values:
    """Darcy's friction factor of a rough pipe in fully turbulent flow. It understates the friction of viscous oils."""
    return (2 * np.log10(3.7 * diameter / np.minimum(roughness, diameter / 20))) ** -2


def outlet(path: Expansion, flux: Array) -> Array:
    """For each flux in a column, the position on the path of a pipe's open end: where it chokes, or the last."""
    return np.argmax(path.thrust / flux**2 - np.log(path.volume), axis=1)


def lapple_pipe_flux(isentrope: Expansion, isenthalp: Expansion, resistance: float) -> Flux:
    """Steady flow from a vessel along a pipe of ``resistance`` f L/D, choked or not, with the phases in equilibrium.

    Lapple's (1943) problem for any fluid. Flow along a short pipe follows the isentrope and along a long one the
    isenthalp; blending the two keeps an ideal gas within 2 % of Fanno's solution.
    """
    short, long = (_along_pipe(path, resistance) for path in (isentrope, isenthalp))
    share = resistance / (resistance + 3)
    return Flux(*(one + share * (other - one) for one, other in zip(short, long, strict=True)))


def _along_pipe(path: Expansion, resistance: float) -> Flux:
    entering = np.sqrt(2 * path.work) / path.volume
    rising = slice(int(entering.argmax()) + 1)
    flux = entering.max() * _THROTTLED
    if not entering.any():
        return Flux(0.0, 0.0)
    thrust, volume = (np.interp(flux[:, 0] ** 2, entering[rising] ** 2, v[rising]) for v in (path.thrust, path.volume))
    end = outlet(path, flux)
    allowed = 2 * (path.thrust[end] - thrust) / flux[:, 0] ** 2 - 2 * np.log(path.volume[end] / volume)
    allowed = np.maximum.accumulate(np.maximum(np.append(0, allowed[1:]), 0))
    found = np.exp(np.interp(np.log1p(resistance), np.log1p(allowed), np.log(flux[:, 0])))
    last = int(outlet(path, np.array([[found]]))[0])
    return _expanded(float(found), float(path.volume[last]), float(path.pressure[last] - path.pressure[-1]))


def pump_limited_rate(rate: float, rated: float, run_out: float) -> float:
    """What a pump gives (kg/s) to a line that would take ``rate`` at the full pressure.

    The head holds up to the ``rated`` flow, and falls along a parabola to nothing at ``run_out`` times that.
    """
    return min(rate, run_out * rate / float(np.sqrt(run_out**2 - 1 + (rate / rated) ** 2)))
