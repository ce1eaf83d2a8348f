"""The ``bleve_blast`` effect."""

from georisk.findings import InputError
from georisk.physics.explosion import vessel_burst
from georisk.physics.release.gases import ideal_gas_density
from georisk.scenarios.models.blast import Burst, EnergyMethod
from georisk.scenarios.source.release import Release, flash_fraction
from georisk.weather.conditions import Air


class BleveBlast(Burst):
    energy_method: EnergyMethod = "isentropic"

    def contents(self, release: Release, pressure: float, air: Air) -> tuple[float, float, float]:
        """The vessel is full of liquid if it has no volume, and its gas is the vapour once the liquid has flashed."""
        substance, temperature = release.substance, release.substance.boiling_point(pressure)
        substance.require_liquid(temperature)
        volume, mass = self.volume or release.volume, release.whole_mass("bleve_blast")
        liquid = mass / substance.at("liquid_density", temperature)
        if volume is not None and liquid > 1.3 * volume:
            raise InputError(
                f"{mass:g} kg of liquid {substance.name} take {liquid:.3g} m3, more than the vessel's {volume:g} m3. "
                "Check both."
            )
        vapour_density = ideal_gas_density(substance["molar_mass"], temperature, pressure)
        flashed = vessel_burst.prugh_flashed_volume(
            mass, flash_fraction(substance, temperature, air.pressure), vapour_density
        )
        return temperature, volume or liquid, max((volume or 0) - liquid, 0) + float(flashed)
