"""The ``vessel_burst`` effect."""

from georisk.findings import UNDERSTATED, InputError, caution
from georisk.physics.release.gases import ideal_gas_density
from georisk.scenarios.models.blast import Burst, EnergyMethod
from georisk.scenarios.source.release import Release
from georisk.weather.conditions import Air


class VesselBurst(Burst):
    energy_method: EnergyMethod = "brode"

    def contents(self, release: Release, pressure: float, air: Air) -> tuple[float, float, float]:
        volume = self.volume or release.volume
        if release.is_liquid and release.assumption is None:
            caution(
                UNDERSTATED("burst-omits-flash"),
                "vessel_burst counts only the gas in the volume, and not the liquid's flash. For that use bleve_blast.",
            )
        density = float(ideal_gas_density(release.substance["molar_mass"], release.temperature, pressure))
        if volume is None and release.is_liquid:
            raise InputError(
                "vessel_burst needs the volume of gas in the vessel. Give it, or use bleve_blast for a liquefied gas."
            )
        volume = volume or release.whole_mass("vessel_burst without a volume") / density
        return release.temperature, volume, volume
