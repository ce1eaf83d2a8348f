"""The ``source`` of each loss of containment."""

import math
from typing import Any

from pydantic import TypeAdapter

from georisk.constants import AIR_MOLAR_MASS
from georisk.findings import INPUT, UNVERIFIED, InputError, caution, cautions_to
from georisk.generation.contents import OPEN_TANKS, Contents, Item, gas_density
from georisk.physics.dispersion.mixing import AIR_HEAT_CAPACITY
from georisk.physics.release import overfill
from georisk.rules import Rules
from georisk.scenarios.source.gas_flow import is_liquid_at
from georisk.scenarios.source.release import Release
from georisk.scenarios.source.sources import release_from
from georisk.study.rule_sets import CaseSpec
from georisk.study.sources import Source
from georisk.weather.conditions import Air

Written = dict[str, Any]

_SOURCE: TypeAdapter[Source] = TypeAdapter(Source)
# The pool inside a tank's outer shell, as a multiple of the tank's own area.
_SHELL = 1.2
_TRIAL_HOLE = 0.1


def amount(value: float, unit: str) -> str:
    return f"{value:.6g} {unit}"


def released(source: Written, contents: Contents, air: Air) -> Release:
    """Its warnings are left to the incident that it becomes."""
    with cautions_to(lambda message: None):
        return release_from(_SOURCE.validate_python(source), contents.substance, air)


def source_of(item: Item, contents: Contents, case: CaseSpec, stop: float | None, air: Air, rules: Rules) -> Written:
    """``stop`` is when isolation ends a leak, in seconds."""
    state = {"temperature": amount(contents.temperature, "K"), "pressure": amount(contents.pressure / 1e5, "bara")}
    if contents.pressure <= air.pressure * (1 + 1e-5):
        state["pressure"] = "0 barg"
    # An open tank's height would be its top's, and its liquid falls to the ground from anywhere.
    state["height"] = amount(0 if item.type in OPEN_TANKS else contents.height, "m")
    if case.release in ("instantaneous", "fire"):
        return _sudden(item, contents, case, state, rules)
    ends = [rules["longest_release"], case.within, stop]
    limits = {"duration": amount(min(end for end in ends if end), "s")}
    if contents.inventory is not None:
        limits["inventory"] = amount(contents.inventory * case.inventory_share, "kg")
    else:
        item.defaults["inventory"] = "none, so a release lasts until it is isolated or reaches longest_release"
    if case.release == "relief":
        return _relief(item, contents, case, state) | limits
    opening: Written = {"direction": case.direction or ("down" if item.type in OPEN_TANKS else "horizontal")}
    opening |= _bund(item, contents, case, 1.0) | limits
    if case.release == "hole":
        return _hole(item, contents, _hole_size(item, case, rules), case.bore == 1, state, air, rules) | opening
    assert case.within is not None
    rate = _inventory(item, contents) * case.inventory_share / case.within
    trial = released(_hole(item, contents, _TRIAL_HOLE, False, state, air, rules), contents, air).flow("emptying")
    hole = amount(_TRIAL_HOLE * math.sqrt(rate / trial), "m")
    phase = "liquid" if contents.is_liquid else "gas"
    return {"type": "jet", "rate": amount(rate, "kg/s"), "diameter": hole, "phase": phase} | state | opening


def _inventory(item: Item, contents: Contents) -> float:
    return contents.inventory or item.needs("inventory", "50 t, or its volume")


def _sudden(item: Item, contents: Contents, case: CaseSpec, state: Written, rules: Rules) -> Written:
    mass, substance = _inventory(item, contents) * case.inventory_share, contents.substance
    source = {"type": "instantaneous", "mass": amount(mass, "kg"), "phase": "liquid" if contents.is_liquid else "gas"}
    if not contents.is_liquid:
        volume = item.spec.volume or mass / gas_density(substance, contents.pressure, contents.temperature)
        return source | state | {"volume": amount(volume, "m3")}
    if case.release == "fire":
        hot = min(rules["fire_failure_temperature"], 0.95 * (substance.get("critical_temperature") or math.inf))
        hot = max(hot, contents.temperature)
        pressure = max(float(substance.vapour_pressure(hot)), contents.pressure)
        state = state | {"temperature": amount(hot, "K"), "pressure": amount(pressure / 1e5, "bara")}
    return source | state | _bund(item, contents, case, rules["bund_overtopping"] if item.spec.bund_area else 1.0)


def _bund(item: Item, contents: Contents, case: CaseSpec, overtopping: float) -> Written:
    if not contents.is_liquid:
        return {}
    if case.into_shell:
        return {"bund_area": amount(_SHELL * math.pi / 4 * contents.tank_diameter**2, "m2")}
    if item.spec.bund_area is None:
        if case.pool_area is not None:
            return {"bund_area": amount(case.pool_area, "m2")}
        item.defaults["bund_area"] = "none, so a spill spreads freely"
        if item.type in OPEN_TANKS:
            caution(
                INPUT("tank-without-bund"),
                "A tank has no bund_area, so its spill spreads until it is 5 mm deep. Give it one if it has one.",
            )
        return {}
    return {"bund_area": amount(item.spec.bund_area * overtopping, "m2")}


def _hole_size(item: Item, case: CaseSpec, rules: Rules) -> float:
    if case.hole is not None:
        # No hole in a line is larger than its bore.
        return min(case.hole, item.spec.diameter or math.inf) if item.type.startswith("pipe") else case.hole
    if item.spec.diameter is None and item.type.endswith("tanker"):
        item.defaults["diameter"] = f"{rules['tanker_connection'] * 1000:g} mm, for its largest connection"
        bore = rules["tanker_connection"]
    else:
        bore = item.needs("diameter", "80 mm")
    if bore > 2 or (bore > 0.3 and item.type.endswith("tanker")):
        raise InputError(
            f"its diameter of {bore:g} m is too large for a bore or connection. A bare number is metres; write it like "
            "80 mm, or name the column diameter_mm."
        )
    return min(bore * (case.bore or 1), case.largest_hole or math.inf)


def _hole(
    item: Item, contents: Contents, size: float, full_bore: bool, state: Written, air: Air, rules: Rules
) -> Written:
    source = {"diameter": amount(size, "m")} | state
    if contents.pressure <= air.pressure * 1.001 and not contents.head:
        raise InputError(
            f"nothing drives a leak from this {item.type}. Give its pressure, like 3 barg, or its liquid_head."
        )
    if not contents.is_liquid:
        return {"type": "gas_hole"} | source | {"discharge_coefficient": rules["gas_discharge_coefficient"]}
    # A liquefied gas flashes along a severed line, but has no time to in a wall or a tanker's short nozzle.
    if full_bore and contents.flashed >= rules["least_flash"] and not item.type.endswith("tanker"):
        return {"type": "two_phase_hole"} | source
    coefficient = 1.0 if full_bore and not item.type.endswith("tanker") else rules["liquid_discharge_coefficient"]
    return (
        {"type": "liquid_hole"}
        | source
        | {"liquid_head": amount(contents.head, "m"), "discharge_coefficient": coefficient}
    )


def _relief(item: Item, contents: Contents, case: CaseSpec, state: Written) -> Written:
    substance, size = contents.substance, case.hole or item.needs("diameter", "50 mm")
    if is_liquid_at(substance, contents.pressure, contents.temperature):
        boiling = min(substance.boiling_point(contents.pressure), substance.get("critical_temperature") or math.inf)
        state = state | {"temperature": amount(max(boiling, contents.temperature), "K")}
    opening = {"diameter": amount(size, "m"), "direction": case.direction or "horizontal"} | state
    if item.spec.flow_rate is not None and case.hole is None:
        return {"type": "jet", "rate": amount(item.spec.flow_rate, "kg/s"), "phase": "gas"} | opening
    return {"type": "gas_hole"} | opening


def overfill_cloud(item: Item, contents: Contents, rate: float, duration: float, air: Air) -> Written:
    """The vapour that the cascade down the tank's side gives off, saturated at the temperature that it cools to."""
    substance = contents.substance
    caution(
        UNVERIFIED("overfill-cloud-unverified"),
        "The cloud from an overfilled tank follows a correlation for gasoline that is recalled and unverified. "
        "In still air, which no weather class stands for, such clouds have spread 200 m and more.",
    )
    fall = item.spec.height or contents.tank_height
    drawn = float(overfill.atkinson_coldrick_entrained_air(contents.tank_diameter, fall, rate))
    ratio, liquid = substance["molar_mass"] / AIR_MOLAR_MASS, substance.at("liquid_heat_capacity", contents.temperature)
    latent = substance.at("latent_heat", contents.temperature)

    def vapour(temperature: float) -> float:
        share = float(substance.vapour_pressure(temperature)) / air.pressure
        return min(float(overfill.saturated_vapour_rate(drawn, share, ratio)), rate)

    def surplus(temperature: float) -> float:
        given = rate * liquid * (contents.temperature - temperature) + drawn * AIR_HEAT_CAPACITY * (
            air.temperature - temperature
        )
        return given - latent * vapour(temperature)

    # Imported here, as it is slow to load and seldom needed.
    from scipy.optimize import brentq

    cooled = brentq(surplus, 0.3 * contents.temperature, max(contents.temperature, air.temperature))
    fuel = min(vapour(cooled) + overfill.SPLASHED * rate, rate)
    volumes = drawn / fuel * ratio
    return {
        "type": "continuous",
        "rate": amount(fuel, "kg/s"),
        "duration": amount(duration, "s"),
        "temperature": amount(cooled, "K"),
        "diameter": amount(contents.tank_diameter, "m"),
        "dilution": float(f"{min(volumes, 1e4):.6g}"),
    }
