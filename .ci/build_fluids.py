"""Rebuild georisk/substances/fluids.npz from the reference equations of state in CoolProp (MIT licensed).

    pip install CoolProp scipy
    python .ci/build_fluids.py

Each fluid is a table of isobars. Its first LIQUID_COLUMNS run up to the boiling point and the rest on from the dew
point; above the critical pressure the two meet at the critical density. All is reduced by the critical point, and
entropy and enthalpy are held as departures from the ideal gas, so that a table can stand in for a like fluid.
"""

import tomllib
from pathlib import Path

import numpy as np
from CoolProp import CoolProp
from scipy.optimize import brentq

FOLDER = Path(__file__).resolve().parents[1] / "georisk" / "substances"
LIQUID_COLUMNS, GAS_COLUMNS = 14, 26
HIGHEST_PRESSURE, STEP = 2e8, 0.13
NEAR_CRITICAL = [0.86, 0.92, 0.96, 0.985, 0.998, 1.01, 1.04, 1.09]
# CoolProp has no solids. Dry ice: its density, heat of sublimation, and temperature at one atmosphere.
DRY_ICE = 1560.0, 571e3, 194.7


class Fluid:
    def __init__(self, name):
        self.state, self.line = CoolProp.AbstractState("HEOS", name), CoolProp.AbstractState("HEOS", name)
        self.state.specify_phase(CoolProp.iphase_gas)
        self.gas = self.state.gas_constant() / self.state.molar_mass()
        self.tc, self.pc, self.dc = self.line.T_critical(), self.line.p_critical(), self.line.rhomass_critical()
        self.coldest = max(self.line.Ttriple(), 0.3 * self.tc)
        self.triple = self.saturated(CoolProp.QT_INPUTS, 0, self.coldest).p()

    def saturated(self, *inputs):
        self.line.update(*inputs)
        return self.line

    def pressure(self, density, temperature):
        self.state.update(CoolProp.DmassT_INPUTS, density, temperature)
        return self.state.p()

    def density(self, pressure, temperature, start, factor):
        """The first that gives the pressure, searching from a density on the right side of any dome."""
        side = np.sign(np.log(factor))
        start /= factor**0.001
        while side * (self.pressure(start * factor, temperature) - pressure) < 0:
            start *= factor
        return brentq(lambda density: self.pressure(density, temperature) - pressure, start, start * factor, xtol=1e-12)

    def reduced(self, pressure, temperature, density):
        self.pressure(density, temperature)
        z = pressure / (density * self.gas * temperature)
        energy = self.state.tau() * self.state.dalphar_dTau()
        entropy, enthalpy = energy - self.state.alphar() + np.log(z), (energy + z - 1) * temperature / self.tc
        return [temperature / self.tc, z, entropy, enthalpy, self.state.speed_sound() / np.sqrt(self.gas * self.tc)]

    def single_phase(self, pressure, temperature, is_liquid):
        if is_liquid and temperature < self.tc:
            start, factor = self.saturated(CoolProp.QT_INPUTS, 0, temperature).rhomass(), 1.02
        else:
            start, factor = 0.02 * pressure / (self.gas * temperature), 1.02
        return self.reduced(pressure, temperature, self.density(pressure, temperature, start, factor))

    def isobar(self, pressure):
        if pressure < self.triple:
            slope = np.log(self.triple / 101325) / (1 / DRY_ICE[2] - 1 / self.coldest)
            pivot = 1 / (1 / self.coldest + np.log(self.triple / pressure) / slope)
            dew = self.single_phase(pressure, pivot, False)
            heat = DRY_ICE[1] / self.gas
            solid = [dew[0], pressure / (DRY_ICE[0] * self.gas * pivot), dew[2] - heat / pivot, dew[3] - heat / self.tc]
            liquid = [
                [solid[0] * part, solid[1] / part, *solid[2:], 10] for part in np.linspace(0.9, 1, LIQUID_COLUMNS)
            ]
        else:
            if pressure < self.pc:
                pivot = self.saturated(CoolProp.PQ_INPUTS, pressure, 0).T()
                ends = [self.saturated(CoolProp.PQ_INPUTS, pressure, quality).rhomass() for quality in (0, 1)]
                bubble, dew = (self.reduced(pressure, pivot, density) for density in ends)
            else:
                pivot = 1.5 * self.tc
                if self.pressure(self.dc, pivot) > pressure:
                    pivot = brentq(lambda t: self.pressure(self.dc, t) - pressure, self.tc, pivot)
            # Hydrogen's and helium's equations fail where the pressure would freeze them.
            coldest = self.coldest
            if self.tc < 50 and pressure > self.pc:
                coldest = max(coldest, self.line.melting_line(CoolProp.iT, CoolProp.iP, pressure))
                pivot = max(pivot, coldest / 0.9)
            if pressure > self.pc:
                bubble = dew = self.single_phase(pressure, pivot, False)
            colder = pivot - (pivot - coldest) * np.linspace(1, 0, LIQUID_COLUMNS)[:-1] ** 2
            liquid = [*(self.single_phase(pressure, t, True) for t in colder), bubble]
        hotter = pivot * (max(2 * self.tc, 700) / pivot) ** np.linspace(0, 1, GAS_COLUMNS)[1:] ** 2
        return [*liquid, dew, *(self.single_phase(pressure, t, False) for t in hotter)]

    def table(self):
        lowest, has_ice = min(4e4, 0.004 * self.pc), self.triple > 101325
        pressures = np.exp(np.arange(np.log(lowest if has_ice else max(lowest, 1.05 * self.triple)), 19.2, STEP))
        pressures = pressures[((pressures < 0.82 * self.pc) | (pressures > 1.13 * self.pc))]
        pressures = np.union1d(pressures[pressures < HIGHEST_PRESSURE], np.array(NEAR_CRITICAL) * self.pc)
        if has_ice:
            pressures = np.union1d(pressures, [0.995 * self.triple, 1.005 * self.triple])
        return pressures / self.pc, np.moveaxis([self.isobar(pressure) for pressure in pressures], 2, 0)


def main():
    listed = tomllib.loads((FOLDER / "catalogue.toml").read_text(encoding="utf-8"))["substances"]
    known = {CoolProp.get_fluid_param_string(name, "CAS"): name for name in CoolProp.FluidsList()}
    tables = {"liquid_columns": np.array(LIQUID_COLUMNS)}
    for name, entry in listed.items():
        if entry["cas"] in known:
            fluid = Fluid(known[entry["cas"]])
            pressures, states = fluid.table()
            # Dropping the last bits of each figure halves the file.
            states = (np.ascontiguousarray(states, np.float32).view(np.uint32) + 16 & 0xFFFFFFE0).view(np.float32)
            assert np.isfinite(states).all(), name
            tables[f"{name}/critical"] = np.array([fluid.tc, fluid.pc, fluid.triple, fluid.state.acentric_factor()])
            tables |= {f"{name}/pressures": pressures, f"{name}/states": states}
    np.savez_compressed(FOLDER / "fluids.npz", **tables)


if __name__ == "__main__":
    main()
