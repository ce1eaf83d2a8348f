"""A substance as a fluid that can expand: from a table of its equation of state, or else from its own curves."""

from functools import cache, lru_cache
from importlib import resources
from io import BytesIO
from typing import Any

import numpy as np

from georisk.arrays import Array
from georisk.constants import GAS_CONSTANT
from georisk.findings import cautions_to
from georisk.physics.release.fluid import Fluid
from georisk.physics.release.gases import lucas_viscosity
from georisk.substances.built_in import built_in
from georisk.substances.substance import Substance

_CRITICAL = ("critical_temperature", "critical_pressure", "acentric_factor")
_OF_A_LIQUID = ("vapour_pressure", "liquid_density", "liquid_heat_capacity", "latent_heat")
# Fluids that stand in for others, by their acentric factor; and the share of a mixture that sets its behaviour.
_REFERENCES = ("methane", "ethane", "propane", "butane", "pentane", "hexane", "heptane", "octane", "decane")
_MAIN_PART = 0.8
_PRESSURES = np.geomspace(3e4, 2e8, 70)


def gas_of(substance: Substance) -> Fluid:
    """Real where its data allow. One with no table of its own takes a like fluid's, at corresponding states."""
    if "heat_capacity_ratio" in substance or not all(key in substance for key in (*_CRITICAL, "gas_heat_capacity")):
        return ideal_gas_of(substance)
    substance.figure("gas_heat_capacity")
    if name := _own_table(substance, ("molar_mass", *_CRITICAL, "gas_heat_capacity")):
        return _tabulated(built_in(name), name, True)
    main = [part.like or part.name for part, share in substance.parts if share >= _MAIN_PART]
    references = [name for name in (*main, substance.like or substance.name) if f"{name}/states" in _tables()]
    acentric = substance["acentric_factor"]
    nearest = min(_REFERENCES, key=lambda name: abs(built_in(name)["acentric_factor"] - acentric))
    return _tabulated(substance, (*references, nearest)[0], False)


def liquid_of(substance: Substance) -> Fluid:
    if name := _own_table(substance, ("molar_mass", "gas_heat_capacity", *_OF_A_LIQUID)):
        return _tabulated(built_in(name), name, True)
    # Each may be missing, or in doubt.
    for key in _OF_A_LIQUID:
        substance.figure(key)
    with cautions_to(lambda message: None):
        return _from_curves(substance)


def speed_of_sound(substance: Substance, temperature: Array | float) -> Array:
    """In a liquid, m/s. A rule of thumb, within about a quarter for hydrocarbons and liquefied gases."""
    reduced = temperature / (substance.get("critical_temperature") or 2 * np.max(temperature))
    return 1600 * np.sqrt(np.maximum(1 - reduced, 0.02))


def _own_table(substance: Substance, keys: tuple[str, ...]) -> str | None:
    """Its name, unless the study has changed one of these properties."""
    name = substance.like or substance.name
    if substance.parts or f"{name}/states" not in _tables():
        return None
    return name if all(substance.figures.get(key) is built_in(name).figures.get(key) for key in keys) else None


@cache
def _tables() -> dict[str, Any]:
    """Read whole, as workers that are forked must not share an open file."""
    return np.load(BytesIO(resources.files(__package__).joinpath("fluids.npz").read_bytes()))


def _ideal(substance: Substance, temperature: Array) -> tuple[Array, Array]:
    """The ideal gas's entropy at one pascal, and its enthalpy, each from a zero of its own."""
    nodes = np.geomspace(1, 6000, 600)
    if "heat_capacity_ratio" in substance or "gas_heat_capacity" not in substance:
        capacity = GAS_CONSTANT / substance["molar_mass"] / (1 - 1 / substance["heat_capacity_ratio"]) + 0 * nodes[1:]
    else:
        capacity = np.asarray(substance.figures["gas_heat_capacity"].at(np.sqrt(nodes[1:] * nodes[:-1])))
    entropy, enthalpy = (np.append(0, np.cumsum(capacity * np.diff(steps))) for steps in (np.log(nodes), nodes))
    return np.interp(np.log(temperature), np.log(nodes), entropy), np.interp(temperature, nodes, enthalpy)


@lru_cache(maxsize=64)
def _tabulated(substance: Substance, name: str, is_own: bool) -> Fluid:
    tables, gas = _tables(), GAS_CONSTANT / substance["molar_mass"]
    hot, high, triple, _ = tables[f"{name}/critical"]
    reduced, freezes = tables[f"{name}/pressures"], triple / high
    if not is_own:
        hot, high = substance["critical_temperature"], substance["critical_pressure"]
    temperature, compressibility, entropy, enthalpy, sound = tables[f"{name}/states"].astype(float)
    temperature, pressures = temperature * hot, reduced * high
    ideal_entropy, ideal_enthalpy = _ideal(substance, temperature)
    return Fluid(
        "reference equation of state" if is_own else f"corresponding states of {name}",
        pressures,
        temperature,
        compressibility * gas * temperature / pressures[:, None],
        np.maximum.accumulate(ideal_entropy + gas * (entropy - np.log(pressures)[:, None]), axis=1),
        np.maximum.accumulate(ideal_enthalpy + gas * hot * enthalpy, axis=1),
        sound * np.sqrt(gas * hot),
        int(tables["liquid_columns"]) - 1,
        int((reduced < 1).sum()),
        freezes * high,
        lucas_viscosity(290.0, substance["molar_mass"], hot, high),
    )


def ideal_gas_of(substance: Substance) -> Fluid:
    gas, pressures = GAS_CONSTANT / substance["molar_mass"], _PRESSURES[:, None]
    # It is refused here if the study's figures cannot be a gas's.
    substance.heat_capacity_ratio(300.0)
    temperature = np.tile(np.geomspace(2, 5000, 80), (len(pressures), 1))
    entropy, enthalpy = _ideal(substance, temperature)
    states = temperature, gas * temperature / pressures, entropy - gas * np.log(pressures), enthalpy, 0 * enthalpy
    return Fluid("ideal gas", _PRESSURES, *states, 0, 0)


@lru_cache(maxsize=64)
def _from_curves(substance: Substance) -> Fluid:
    """The liquid by its own properties along the boiling line, and its vapour by Clapeyron's equation."""
    gas, line = GAS_CONSTANT / substance["molar_mass"], substance.figures["vapour_pressure"].temperatures
    assert line is not None
    hottest = 0.99 * (substance.get("critical_temperature") or max(1.5 * substance.boiling_point(), line[-1]))
    nodes = np.linspace(0.5 * substance.boiling_point(_PRESSURES[0]), hottest, 300)
    boiling = np.asarray(substance.vapour_pressure(nodes))
    density, capacity, latent = (np.asarray(substance.figures[key].at(nodes)) for key in _OF_A_LIQUID[1:])
    slope = np.gradient(boiling, nodes)
    # Along the boiling line the liquid swells, and so takes less heat than at a steady pressure.
    capacity = np.maximum(capacity - nodes * np.gradient(1 / density, nodes) * slope, 0.5 * capacity)
    warming = np.cumsum(capacity) * (nodes[1] - nodes[0])
    entropy, enthalpy = np.cumsum(capacity / nodes) * (nodes[1] - nodes[0]), warming + _less_pressure(density, boiling)
    pressures = np.union1d(_PRESSURES, boiling[-1])[:, None]
    pivot = np.interp(np.log(pressures), np.log(boiling), nodes)
    cold, hot = pivot - (pivot - nodes[0]) * np.linspace(1, 0, 14) ** 2, pivot * np.geomspace(1, 3, 6)
    volume = 1 / np.interp(cold, nodes, density)
    liquid = [cold, volume, np.interp(cold, nodes, entropy), np.interp(cold, nodes, enthalpy) + volume * pressures]
    heat = np.maximum(np.interp(pivot, nodes, latent), 1e3)
    dew = volume[:, -1:] + np.minimum(heat / (pivot * np.interp(pivot, nodes, slope)), gas * pivot / pressures)
    known = substance.figures.get("gas_heat_capacity")
    warmth = known.at(pivot) if known else 4 * gas
    vapour = [
        hot,
        dew * hot / pivot,
        liquid[2][:, -1:] + heat / pivot + warmth * np.log(hot / pivot),
        liquid[3][:, -1:] + heat + warmth * (hot - pivot),
    ]
    temperature, volume, entropy, enthalpy = (np.hstack(pair) for pair in zip(liquid, vapour, strict=True))
    sound, rows = speed_of_sound(substance, temperature), int((pressures <= boiling[-1]).sum())
    return Fluid("its own boiling line", pressures[:, 0], temperature, volume, entropy, enthalpy, sound, 13, rows)


def _less_pressure(density: Array, boiling: Array) -> Array:
    """What turns the heat taken along the boiling line into internal energy."""
    return np.cumsum(np.diff(boiling, prepend=boiling[0]) / density) - boiling / density
