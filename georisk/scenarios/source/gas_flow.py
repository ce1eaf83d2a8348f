"""Gas leaving a vessel at a steady pressure: real where the substance's data allow, and ideal otherwise."""

from typing import NamedTuple

import numpy as np

from georisk.constants import GAS_CONSTANT
from georisk.findings import RANGE, UNDERSTATED, caution
from georisk.physics.release import discharge
from georisk.physics.release.fluid import Expansion, Fluid
from georisk.physics.release.nozzle import homogeneous_equilibrium_flux
from georisk.scenarios.source.state import is_liquid_at
from georisk.substances import Substance
from georisk.substances.fluids import gas_of, ideal_gas_of


class GasFlow(NamedTuple):
    """``flux`` is kg/m2/s through an ideal nozzle, and ``speed`` the jet's once expanded."""

    method: str
    flux: float
    speed: float
    fluid: Fluid
    entropy: float
    path: Expansion

    @property
    def density(self) -> float:
        return 1 / float(self.path.volume[0])


def gas_flow(substance: Substance, pressure: float, temperature: float, ambient: float) -> GasFlow:
    would_be_liquid = is_liquid_at(substance, 0.9 * pressure, temperature)
    if would_be_liquid:
        caution(
            UNDERSTATED("liquid-treated-as-gas"),
            f"At this pressure and temperature {substance.name} is a liquid, but gas_hole treats it as an ideal gas. "
            "A liquid leak would be much greater.",
        )
    fluid = ideal_gas_of(substance) if would_be_liquid else gas_of(substance)
    entropy = fluid.entropy_at(pressure, temperature, is_liquid=False)
    path = fluid.isentrope(entropy).between(pressure, ambient)
    flux, speed = homogeneous_equilibrium_flux(path)
    if path.boils_at:
        caution(
            RANGE("dense-gas-boils"),
            f"The dense {substance.name} boils as it expands, but a gas_hole's cloud is treated as all gas. "
            "A vessel source keeps its mist.",
        )
    if fluid.boiling_rows:
        return GasFlow(f"real gas flow ({fluid.description})", flux, speed, fluid, entropy, path)
    molar_mass, ratio = substance["molar_mass"], substance.heat_capacity_ratio(temperature)
    rate = discharge.saint_venant_gas_rate(1.0, pressure, temperature, molar_mass, ratio, ambient)
    method = (
        f"ideal gas flow, {'choked' if ambient / pressure <= discharge.choked_pressure_ratio(ratio) else 'not choked'}"
    )
    return GasFlow(method, float(rate / discharge.circle_area(1.0)), speed, fluid, entropy, path)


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
