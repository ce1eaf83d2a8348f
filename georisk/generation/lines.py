"""The ``source`` of a break in pipework or a pipeline, with what feeds it."""

import math
from dataclasses import replace

from georisk.findings import cautions_to
from georisk.generation.contents import Contents, Item, contents_of, density_of, is_vessel
from georisk.generation.written import Written, amount, state_of
from georisk.rules import Rules
from georisk.scenarios.source.pipes import USUAL_VALVE_SPACING
from georisk.weather.conditions import Air

# A drawn pipeline is the middle of one so many metres long. In half an hour no break draws on much more.
_LONG_PIPELINE = 200_000.0
# Where an item gives no bore, it is so many times as wide as its hole.
_WIDE = 10.0


def _opening(item: Item, size: float, rules: Rules) -> tuple[Written, float]:
    bore = item.spec.diameter if item.spec.diameter and not is_vessel(item, rules) else _WIDE * size
    return {"diameter": amount(bore, "m")} | ({"hole": amount(size, "m")} if size < bore * (1 - 1e-6) else {}), bore


def _pumped(rate: float | None, rules: Rules) -> Written:
    return {} if rate is None else {"pump_rate": amount(rate, "kg/s"), "pump_run_out": rules["pump_run_out"]}


def _is_pump(item: Item) -> bool:
    return item.type in ("pump", "canned_pump", "compressor")


def pipe_sources(item: Item, contents: Contents, size: float, air: Air, rules: Rules) -> list[tuple[Written, Written]]:
    """Each side that may feed the break, with the keys in which it differs from the item: a pump has two."""
    opening, bore = _opening(item, size, rules)
    run = 0.0 if is_vessel(item, rules) else item.run
    source: Written = {"type": "pipe"} | opening | ({"length": amount(run, "m")} if run else {})
    if contents.is_liquid:
        source |= {"liquid_head": amount(contents.head, "m"), "liquid_depth": amount(contents.depth, "m")}
    upstream, feeder = [], item.feeder
    while feeder is not None:
        upstream.append(feeder)
        feeder = feeder.feeder
    with cautions_to(lambda message: None):
        held = [contents_of(each, contents.substance, air, rules) for each in upstream]
    pipes = [each for each in upstream if not is_vessel(each, rules) and each.spec.diameter and each.run]
    # Friction goes with the length over the fifth power of the bore.
    if friction := sum(each.run * (bore / (each.spec.diameter or bore)) ** 5 for each in pipes):
        source["feed_length"] = amount(friction, "m")
    known = next((i for i, each in enumerate(held) if each.inventory is not None), None)
    if contents.inventory is None and known is not None:
        between = sum(_volume(each) for each in (item, *upstream[:known]))
        mass = (held[known].inventory or 0.0) + between * density_of(contents)
        source["inventory"] = amount(mass, "kg")
        item.defaults["inventory"] = f"{mass:,.0f} kg, its own and that of {upstream[known].id}"
    rates = [each.spec.flow_rate for each in upstream if _is_pump(each) and each.spec.flow_rate]
    suction = source | _pumped(min(rates, default=None), rules)
    if not (_is_pump(item) and item.spec.flow_rate):
        return [(suction, {})]
    ways: list[tuple[Written, Written]] = [(source | _pumped(min([item.spec.flow_rate, *rates]), rules), {})]
    # What comes from the suction side does not pass through the pump.
    before = held[0] if held else _unpumped(contents, air)
    if before.pressure > air.pressure * 1.001 or before.head:
        ways.append((suction, {"pressure": state_of(before, air)["pressure"]}))
    return ways


def _unpumped(contents: Contents, air: Air) -> Contents:
    """With no feeder named, a liquid is taken to arrive at its vapour pressure."""
    substance = contents.substance
    if not contents.is_liquid:
        return contents
    own = float(substance.vapour_pressure(contents.temperature)) if "vapour_pressure" in substance else 0.0
    return replace(contents, pressure=max(own, air.pressure))


def _volume(item: Item) -> float:
    return math.pi / 4 * (item.spec.diameter or 0.0) ** 2 * item.run


def pipeline_source(item: Item, contents: Contents, size: float, backflow: float | None, rules: Rules) -> Written:
    spec, (opening, bore) = item.spec, _opening(item, size, rules)
    length = spec.total_length
    if length is None and contents.inventory is not None:
        length = max(contents.inventory / density_of(contents) / (math.pi / 4 * bore**2), item.run)
        item.defaults["total_length"] = f"{length:,.0f} m, which holds its inventory"
    source: Written = {"type": "pipeline", "length": amount(min(length or _LONG_PIPELINE, 1e7), "m")} | opening
    if length is None:
        source["fed"] = True
        item.defaults["total_length"] = f"part of a line of {_LONG_PIPELINE / 1000:g} km that is kept under pressure"
    if spec.valve_spacing is not None:
        source["valve_spacing"] = amount(spec.valve_spacing, "m")
    elif spec.isolation_time is not None or backflow is not None:
        item.defaults["valve_spacing"] = f"{USUAL_VALVE_SPACING / 1000:g} km"
    return source | _pumped(spec.flow_rate, rules) | ({"check_valve_time": amount(backflow, "s")} if backflow else {})
