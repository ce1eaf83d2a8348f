"""How a vessel empties through a hole: gas, liquefied gas and cold liquid. All in SI, with absolute pressures."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from georisk.constants import GRAVITY
from georisk.findings import UNDERSTATED, caution
from georisk.physics.release.fluid import Fluid
from georisk.physics.release.nozzle import Hole, fauske_relaxing_flux
from georisk.physics.release.outflow import Outflow

# A step lowers the pressure to this share at most, and takes this share of a liquid.
_PRESSURE_STEP, _LIQUID_STEP = 0.88, 0.06
_SPENT, _MOST_STEPS = 1.003, 400
# W/m2/K to a boiling liquid, at the low end of nucleate boiling.
_BOILING = 3000.0
_PRANDTL = 0.72


class Wall(NamedTuple):
    thickness: float
    density: float
    heat_capacity: float
    conductivity: float


@dataclass(frozen=True)
class Vessel:
    """``area`` is its wall's. The liquid starts ``head`` above the hole, and sinks by ``fall`` as it leaves.

    ``below_hole`` is the volume that cannot drain. What the pressure has above the liquid's own is a pad of gas,
    which is either ``held`` or expands.
    """

    volume: float
    area: float
    wall: Wall | None = None
    head: float = 0.0
    fall: float = 0.0
    below_hole: float = 0.0
    held: bool = True

    def head_with(self, left: np.ndarray | float) -> np.ndarray | float:
        """With this share of what can drain."""
        return self.head - self.fall * (1 - left)


class Emptying(NamedTuple):
    """``inside`` is the temperature in the vessel at the outflow's times."""

    outflow: Outflow
    inside: np.ndarray


def torricelli_draining(
    vessel: Vessel, hole: Hole, mass: float, density: float, pressure: float, temperature: float, ambient: float
) -> Outflow:
    """A liquid that does not boil, under a falling head. Air enters rather than let a vacuum form."""
    left = np.linspace(1, 0, 41) ** 2
    drains = max(mass - vessel.below_hole * density, 0.0)
    room = max(vessel.volume - mass / density, 1e-9 * vessel.volume)
    over = pressure * np.where(vessel.held, 1.0, room / (room + (1 - left) * drains / density))
    over = np.maximum(over, ambient)
    speed = np.sqrt(2 * np.maximum((over - ambient) / density + GRAVITY * vessel.head_with(left), 0))
    flows = np.append(True, speed[:-1] > 0)
    rate = hole.liquid_coefficient * hole.area * density * speed
    return Outflow.by_mass((drains * (1 - left))[flows], rate[flows], over[flows], temperature, 0.0, speed[flows])


def haque_blowdown(
    fluid: Fluid,
    vessel: Vessel,
    hole: Hole,
    mass: float,
    entropy: float,
    pad: float,
    ambient: float,
    until: float = math.inf,
) -> Emptying:
    """A vessel's contents, of this mass and entropy per kilogram, in equilibrium and warmed by the wall.

    After Haque et al. (1992), with one temperature for both phases. Liquid lies below its vapour and leaves first,
    pushed by its head and by a ``pad`` of pressure; the level does not swell. The wall warms the gas by
    natural convection, and takes no heat from outside.
    """
    first_mass, time, taken = mass, 0.0, 0.0
    rows: list[tuple[float, ...]] = []
    first_spare = first_room = first_temperature = math.nan
    for step in range(_MOST_STEPS):
        path, volume = fluid.isentrope(entropy), vessel.volume / mass
        pressure = path.pressure_at(volume)
        temperature, vapour = path.at_pressure(path.temperature, pressure), path.at_pressure(path.vapour, pressure)
        lower = max(_PRESSURE_STEP * pressure, ambient + 0.55 * (pressure - ambient))
        leaving = mass * max(1 - volume / path.at_pressure(path.volume, lower), 1e-6)
        wetted, leaving_entropy, push = 1 - vapour, entropy, GRAVITY * vessel.head / volume * (vapour == 0)
        inner, cooling = pressure, temperature - path.at_pressure(path.temperature, lower)
        if vapour < 1 and pressure <= min(path.boils_at or math.inf, fluid.critical_pressure) * 1.0001:
            line, liquid = fluid.saturated(pressure), mass * (1 - vapour)
            wetted = min(liquid * line.liquid_volume / vessel.volume, 1.0)
            spare = max(liquid - vessel.below_hole / line.liquid_volume, 0.0) * (pressure > fluid.triple_pressure)
            room, push = max(1 - wetted, 1e-9), 0.0
            if math.isnan(first_spare):
                first_spare, first_room = spare or 1.0, room
            boiled = mass * (max(path.at_pressure(path.vapour, lower) - vapour, 0) + 0.1 * vapour)
            leaving = max(min(leaving, boiled, 0.1 * mass), min(_LIQUID_STEP * first_mass, 0.6 * spare), 1e-6 * mass)
            wet = min(spare / leaving, 1.0)
            cooling *= 1 - wet
            leaving_entropy = line.vapour_entropy + wet * (line.liquid_entropy - line.vapour_entropy)
            if wet == 1:
                head = float(vessel.head_with(min(spare / first_spare, 1.0)))
                pressure = max(pressure + pad * (1.0 if vessel.held else min(first_room / room, 1.0)), ambient)
                push = GRAVITY * max(head, 0) / line.liquid_volume
            path = fluid.isentrope(leaving_entropy)
        way_out = path.between(max(pressure + push, ambient), ambient)
        flux = fauske_relaxing_flux(way_out, hole, fluid.critical_pressure)
        rate = flux.mass * hole.area
        if step:
            time += 2 * (first_mass - mass - rows[-1][0]) / (rate + rows[-1][1])
        else:
            first_temperature = temperature
        rows.append((first_mass - mass, rate, max(pressure, ambient), way_out.enthalpy[0], flux.speed, temperature))
        if time >= until or not rate or (step and pressure < ambient * _SPENT and not push):
            break
        # The step's heat is that at its middle, where the flow is slower and the contents are colder.
        span, left, heat = leaving / rate / math.sqrt(_PRESSURE_STEP), mass - leaving, 0.0
        temperature -= max(cooling, 0) / 2
        if vessel.wall is not None:
            state = _Contents(inner, temperature, left, wetted)
            heat = _wall_heat(fluid, vessel, vessel.wall, state, first_temperature, taken, time + span / 2, span)
        entropy = (mass * entropy - leaving * leaving_entropy + heat / temperature) / left
        mass, taken = left, taken + heat
    else:
        caution(UNDERSTATED("blowdown-cut-short"), "A vessel was still emptying when its model ran out of steps.")
    released, rates, pressures, enthalpies, speeds, inside = np.array(rows).T
    # The table is too coarse to tell a rate that rises a little from one that holds.
    outflow = Outflow.by_mass(
        released, np.minimum.accumulate(rates), pressures, *fluid.flashed(enthalpies, ambient), speeds
    )
    return Emptying(outflow, np.interp(outflow.released, released, inside))


class _Contents(NamedTuple):
    """``wetted`` is the share of the wall that is under liquid."""

    pressure: float
    temperature: float
    mass: float
    wetted: float


def _wall_heat(
    fluid: Fluid, vessel: Vessel, wall: Wall, inside: _Contents, start: float, taken: float, time: float, span: float
) -> float:
    """Joules in one step, from a wall that was at ``start`` kelvin and has since given up ``taken``.

    Convection follows Nu = 0.104 Ra^0.352, which Woodfield, Monde and Mitsutake (2007) measured in emptying vessels.
    The cold has reached √(3αt) into the wall, which gives conduction within 2 % under a steady flux.
    """
    per_volume = wall.density * wall.heat_capacity
    depth = min(wall.thickness, math.sqrt(3 * wall.conductivity / per_volume * time))
    store = per_volume * depth * vessel.area
    gap = start - taken / store - inside.temperature
    if gap <= 0:
        return 0.0
    film, size = inside.temperature + gap / 2, 4 * vessel.volume / vessel.area
    density, capacity, expansivity = fluid.film(inside.pressure, film)
    viscosity = fluid.viscosity * (film / 290) ** 0.7
    rayleigh = GRAVITY * abs(expansivity) * gap * size**3 * (density / viscosity) ** 2 * _PRANDTL
    convection = min(0.104 * rayleigh**0.352 * viscosity * capacity / _PRANDTL / size, _BOILING) + 1e-9
    resistance = depth / (3 * wall.conductivity)
    wet, dry = (1 / (1 / each + resistance) for each in (_BOILING, convection))
    conductance = vessel.area * (inside.wetted * wet + (1 - inside.wetted) * dry)
    shared = 1 / (1 / store + 1 / (inside.mass * capacity))
    return shared * gap * -math.expm1(-conductance * span / shared)
