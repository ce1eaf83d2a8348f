"""Gas leaving a vessel: real where the substance's data allow, and ideal otherwise."""

from dataclasses import dataclass

import numpy as np

from georisk.arrays import Array
from georisk.constants import GAS_CONSTANT
from georisk.findings import RANGE, UNDERSTATED, caution
from georisk.physics.release import discharge, real_gas
from georisk.substances import Substance

FOR_REAL_GAS = ("critical_temperature", "critical_pressure", "acentric_factor", "gas_heat_capacity")


@dataclass(frozen=True)
class GasFlow:
    """``flux`` is kg/m2/s through an ideal nozzle, and ``speed`` the jet's once expanded."""

    method: str
    flux: float
    speed: float
    path: real_gas.Isentrope
    ambient: float

    def blowdown(self, volume: float, effective_area: float) -> dict[str, Array]:
        return real_gas.isentropic_blowdown(self.path, volume, effective_area, self.ambient)


def gas_flow(substance: Substance, pressure: float, temperature: float, ambient: float) -> GasFlow:
    would_be_liquid = is_liquid_at(substance, 0.9 * pressure, temperature)
    if would_be_liquid:
        caution(
            UNDERSTATED("liquid-treated-as-gas"),
            f"At this pressure and temperature {substance.name} is a liquid, but gas_hole treats it as an ideal gas. "
            "A liquid leak would be much greater.",
        )
    if would_be_liquid or "heat_capacity_ratio" in substance or not all(key in substance for key in FOR_REAL_GAS):
        return _ideal_flow(substance, pressure, temperature, ambient)
    gas = peng_robinson(substance)
    path = gas.isentrope(pressure, temperature, ambient)
    if path.density[0] > gas.critical_density and "vapour_pressure" in substance:
        path = _down_to_boiling(path, substance)
    flux, speed = real_gas.isentropic_mass_flux(path, ambient)
    return GasFlow("real gas flow (Peng-Robinson)", float(flux[0]), float(speed[0]), path, ambient)


def peng_robinson(substance: Substance) -> real_gas.PengRobinson:
    temperature, pressure, acentric_factor = (substance[key] for key in FOR_REAL_GAS[:3])
    capacity = substance.figure("gas_heat_capacity").at
    return real_gas.PengRobinson(substance["molar_mass"], temperature, pressure, acentric_factor, capacity)


def is_liquid_at(substance: Substance, pressure: float, temperature: float) -> bool:
    """From 5 % below the saturation pressure upward. A substance with no vapour pressure is taken for a gas."""
    if substance.is_supercritical(temperature) or "vapour_pressure" not in substance:
        return False
    return bool(pressure >= 0.95 * substance.vapour_pressure(temperature))


def _down_to_boiling(path: real_gas.Isentrope, substance: Substance) -> real_gas.Isentrope:
    """A dense fluid chokes where it starts to boil."""
    boils = (path.temperature < substance["critical_temperature"]) & (
        path.pressure < substance.vapour_pressure(path.temperature)
    )
    if not boils.any():
        return path
    caution(
        RANGE("dense-gas-boils"),
        f"The dense {substance.name} boils as it expands. Its flow is approximate, "
        "and its cloud is treated as all gas.",
    )
    return path.until(max(int(boils.argmax()), 1))


def _ideal_flow(substance: Substance, pressure: float, temperature: float, ambient: float) -> GasFlow:
    molar_mass, ratio = substance["molar_mass"], substance.heat_capacity_ratio(temperature)
    rate = discharge.saint_venant_gas_rate(1.0, pressure, temperature, molar_mass, ratio, ambient)
    path = real_gas.ideal_isentrope(pressure, temperature, molar_mass, ratio, ambient)
    choked = ambient / pressure <= discharge.choked_pressure_ratio(ratio)
    speed = float(real_gas.isentropic_mass_flux(path, ambient)[1][0])
    return GasFlow(
        f"ideal gas flow, {'choked' if choked else 'not choked'}",
        float(rate / discharge.circle_area(1.0)),
        speed,
        path,
        ambient,
    )


def expanded_speed(substance: Substance, flux: float, temperature: float, ambient: float) -> float:
    """The speed (m/s) of a gas jet of known mass flux, once it has expanded to the air's pressure (Birch 1987)."""
    known = "heat_capacity_ratio" in substance or "gas_heat_capacity" in substance
    # The speed changes by under 10 % over all ratios that gases have, so molar mass alone can serve.
    ratio = substance.heat_capacity_ratio(temperature) if known else 1.3
    thermal = GAS_CONSTANT * temperature / substance["molar_mass"]
    sonic = np.sqrt(2 * ratio / (ratio + 1) * thermal)
    throat = flux * sonic / ratio
    if throat >= ambient:
        return float(sonic + (throat - ambient) / flux)
    # Continuity, with the gas cooled by its own speed.
    unhurried, cooling = flux * thermal / ambient, (ratio - 1) / (2 * ratio * thermal)
    return float(2 * unhurried / (1 + np.sqrt(1 + 4 * cooling * unhurried**2)))
