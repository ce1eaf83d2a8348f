"""The ``pipe`` and ``pipeline`` sources: a line's own contents, and what feeds it."""

import math
from dataclasses import replace

import numpy as np

from georisk.constants import GRAVITY
from georisk.findings import INPUT, InputError, caution
from georisk.physics.release import nozzle
from georisk.physics.release.nozzle import RELAXATION_LENGTH, Flux, Hole
from georisk.physics.release.outflow import Outflow, fastest_first, side_by_side, slower_of
from georisk.physics.release.pipeline import Line, darcy_draining, webber_line_emptying
from georisk.scenarios.source.state import Stored
from georisk.scenarios.source.vessels import USUAL_FILL, emptied, hole_of, plain_vessel
from georisk.study import sources

# Metres between a pipeline's valves where none are given. Liquid drains as from a section so long.
USUAL_VALVE_SPACING = 16_000.0
_SHORTEST = 1e-3


def pipe_outflow(source: sources.Pipe, stored: Stored) -> tuple[Outflow, float]:
    """With all that could escape. The break is halfway along, and all the pipe's contents leave by one opening."""
    line, hole = _line(source, source.length), _hole(source)
    contents = _within_inventory(line.area * line.length * stored.density, source.inventory)
    more = GRAVITY * source.liquid_head * stored.density * stored.is_liquid
    flux = _feed_flux(source, stored, line._replace(length=line.length / 2 + source.feed_length), more)
    if hole is not None:
        leak = stored.flux(hole, more)
        flux = min(flux, Flux(leak.mass * hole.area / line.area, leak.speed))
    feeds, rate = min(source.isolation_time or math.inf, source.duration or math.inf), flux.mass * line.area
    flows = []
    if rate and source.inventory is None:
        if feeds == math.inf:
            raise InputError("the pipe's feed has no end. Give an inventory, an isolation_time or a duration.")
        flows.append(Outflow.steady(rate, feeds, stored.pressure, *stored.flashed, flux.speed))
    elif rate and source.inventory and source.inventory > contents:
        flows.append(_from_vessel(source, stored, source.inventory - contents, rate, flux.speed, more).until(feeds))
    if contents and (ways := [*_decompressing(stored, line), *_draining(stored, line, line)]):
        own = fastest_first(ways)
        if hole is not None:
            own = slower_of(_leaking(stored, line, hole, source.duration), own)
        flows.append(own.until(own.time_of(contents)))
    return _ended(flows, source, source.inventory or contents + rate * feeds)


def pipeline_outflow(source: sources.Pipeline, stored: Stored) -> tuple[Outflow, float]:
    """With all that the line holds and is fed."""
    whole, hole, until = _line(source, source.length), _hole(source), source.duration or math.inf
    contents = _within_inventory(whole.area * whole.length * stored.density, source.inventory)
    closing, half = source.isolation_time or math.inf, (source.valve_spacing or USUAL_VALVE_SPACING) / 2
    upstream, downstream = (_line(source, source.length * share) for share in (source.break_at, 1 - source.break_at))
    feeds, feed = min(closing, until), []
    if source.fed or source.pump_rate:
        if feeds == math.inf:
            raise InputError("the pipeline's feed has no end. Give an isolation_time or a duration.")
        flux = _feed_flux(source, stored, upstream, 0.0)
        rate = max(flux.mass * whole.area, source.pump_rate or 0.0)
        feed = [Outflow.steady(rate, feeds, stored.pressure, *stored.flashed, flux.speed)] if rate else []
    sides = [(upstream, closing, feed), (downstream, min(closing, source.check_valve_time or math.inf), [])]
    flow = side_by_side([_side(stored, line, half, shut, fed) for line, shut, fed in sides if line.length > _SHORTEST])
    if hole is not None and flow.mass > 0:
        section = min(upstream.length, half) + min(downstream.length, half) if closing < math.inf else whole.length
        leak, before = stored.flux(hole), []
        if feeds < math.inf and leak.mass and (feed or section < whole.length):
            # Until the valves shut, the rest of the line keeps the section up to pressure.
            spare = whole._replace(length=whole.length - section)
            steady = Outflow.steady(leak.mass * hole.area, feeds, stored.pressure, *stored.flashed, leak.speed)
            before = [steady if feed else _leaking(stored, spare, hole, feeds)]
        rest = _leaking(stored, whole._replace(length=section), hole, source.duration)
        flow = slower_of(fastest_first([*before, rest]), flow)
    return _ended([flow], source, source.inventory or contents + sum(each.mass for each in feed))


def _line(source: sources.Piping, length: float) -> Line:
    friction = nozzle.von_karman_friction(source.diameter, source.roughness or nozzle.ROUGHNESS)
    return Line(source.diameter, length, float(friction))


def _hole(source: sources.Piping) -> Hole | None:
    """None for a full-bore break. The wider a hole is beside the bore, the less its jet contracts."""
    if source.hole is None or source.hole >= source.diameter * (1 - 1e-6):
        return None
    hole, share = hole_of(source, source.hole), (source.hole / source.diameter) ** 2
    choked, liquid = (each / math.sqrt(1 - share**2 * (1 - each**2)) for each in hole[1:3])
    return Hole(hole.diameter, choked, liquid)


def _within_inventory(contents: float, inventory: float | None) -> float:
    if inventory is not None and contents > 1.1 * inventory:
        caution(
            INPUT("line-holds-more-than-inventory"),
            f"By its length and bore the line holds {contents:,.4g} kg, but its inventory, which includes its feed, is "
            f"{inventory:,.6g} kg. The inventory was used. Correct one of them.",
        )
    return min(contents, inventory or math.inf)


def _feed_flux(source: sources.Piping, stored: Stored, line: Line, more: float) -> Flux:
    flux = nozzle.lapple_pipe_flux(stored.isentrope(more), stored.isenthalp(more), line.resistance)
    rate = flux.mass * line.area
    if source.pump_rate is not None and rate:
        limited = nozzle.pump_limited_rate(rate, source.pump_rate, source.pump_run_out)
        # What still flashes leaves as fast; what does not slows with its flow.
        speed = flux.speed - (rate - limited) / line.area / stored.density
        return Flux(limited / line.area, max(speed, limited / line.area / stored.density))
    return flux


def _from_vessel(source: sources.Pipe, stored: Stored, mass: float, rate: float, speed: float, more: float) -> Outflow:
    """The feed empties as through the hole that would give the pipe's first rate."""
    volume = mass / stored.density / (USUAL_FILL if stored.is_liquid else 1)
    vessel = plain_vessel(stored, volume, source.liquid_head, source.liquid_depth)
    hole = Hole(1.0, 1.0, 1.0, RELAXATION_LENGTH)
    free = stored.flux(hole, more)
    hole = hole._replace(diameter=math.sqrt(rate / free.mass / hole.area))
    flow = emptied(stored, vessel, hole, mass, source.duration)
    return replace(flow, speed=flow.speed * speed / free.speed)


def _decompressing(stored: Stored, line: Line) -> list[Outflow]:
    if stored.pressure <= stored.ambient * (1 + 1e-6):
        return []
    return [webber_line_emptying(stored.isentrope(), stored.isenthalp(), line, stored.flashed)]


def _draining(stored: Stored, line: Line, section: Line) -> list[Outflow]:
    """The liquid that is left in a line at the air's pressure, at the rate at which a section of it runs out."""
    if not stored.is_liquid or "sublimation_heat" in stored.substance:
        return []
    path = stored.isenthalp()
    mass = line.area * line.length * float((1 - path.vapour[-1]) / path.volume[-1])
    released, rate = darcy_draining(section, stored.density, mass)
    speed = rate / stored.density / line.area
    return [Outflow.by_mass(released, rate, stored.ambient, *stored.flashed, speed)] if mass > 0 else []


def _leaking(stored: Stored, line: Line, hole: Hole, duration: float | None) -> Outflow:
    """A closed section, as a full vessel."""
    volume = line.area * line.length
    vessel = plain_vessel(stored, volume, line.fall, line.fall, held=False)
    flow = emptied(stored, vessel, hole, volume * stored.density, None if stored.is_liquid else duration)
    if not stored.is_liquid or not flow.mass > 0:
        return flow
    # The pressure is that at the hole, so the line's fall drives the leak only once it is the greater.
    by_fall = hole.liquid_coefficient * stored.density * math.sqrt(2 * GRAVITY * line.fall)
    most = max(stored.flux(hole).mass, by_fall) * hole.area
    limit = Outflow.steady(most, 2 * flow.mass / most, stored.pressure, *stored.flashed, 0.0)
    return slower_of(flow, limit).until(duration or math.inf)


def _side(stored: Stored, line: Line, to_valve: float, closing: float, feed: list[Outflow]) -> Outflow:
    """Once its valve has shut, it flows as the section would that has come down to the same rate."""
    section = line._replace(length=min(line.length, to_valve))
    flows = _decompressing(stored, line)
    if flows and section.length < line.length and closing < flows[0].duration:
        before, (shut,) = flows[0].until(closing), _decompressing(stored, section)
        slowed = float(np.interp(-before.rate[-1], -shut.rate[1:], shut.time[1:]))
        if slowed < shut.duration:
            # A section that boils from end to end could otherwise outrun the open line.
            before = before.then(slower_of(shut.since(min(slowed, closing)), flows[0].since(closing)))
        flows = [before]
    flows += [*feed, *_draining(stored, section if closing < math.inf else line, section)]
    return fastest_first(flows) if flows else Outflow.steady(0.0, 1.0, stored.pressure, *stored.flashed, 0.0)


def _ended(flows: list[Outflow], source: sources.Piping, inventory: float) -> tuple[Outflow, float]:
    if not any(flow.mass > 0 for flow in flows):
        raise InputError("nothing flows out of the line. Give it a pressure above the air's, like 5 barg.")
    flow = fastest_first(flows)
    return flow.until(min(source.duration or math.inf, flow.time_of(inventory))), inventory
