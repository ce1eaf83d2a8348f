"""Quantitative risk assessment of hazardous sites: GIS layers in, risk maps out.

The names in ``__all__`` are the public API. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from georisk._version import __version__
from georisk.findings import InputError, ModelWarning

if TYPE_CHECKING:
    from georisk.api.compare import Comparison, compare, risk_profile
    from georisk.api.decisions import Measures, Placement
    from georisk.api.effects import effect_distances, effects_at, source_terms, threat_zones
    from georisk.api.fault_trees import fault_tree
    from georisk.api.incidents import export_incidents
    from georisk.api.reference import calculate, substance
    from georisk.api.region import run_region
    from georisk.api.risk import Assessment, CheckReport, Result, check, run
    from georisk.api.weather import weather_classes
    from georisk.examples import init
    from georisk.scenarios.effect import Effect, Quantity
    from georisk.scenarios.effect_model import EffectModel, Setting
    from georisk.study.fields import in_unit

__all__ = [
    "Assessment",
    "CheckReport",
    "Comparison",
    "Effect",
    "EffectModel",
    "InputError",
    "Measures",
    "ModelWarning",
    "Placement",
    "Quantity",
    "Result",
    "Setting",
    "__version__",
    "calculate",
    "check",
    "compare",
    "effect_distances",
    "effects_at",
    "export_incidents",
    "fault_tree",
    "in_unit",
    "init",
    "risk_profile",
    "run",
    "run_region",
    "source_terms",
    "substance",
    "threat_zones",
    "weather_classes",
]

# Imported on first use, so that the command line starts without the GIS libraries.
_HOMES = {
    "api.risk": ("Assessment", "CheckReport", "Result", "check", "run"),
    "api.compare": ("Comparison", "compare", "risk_profile"),
    "api.decisions": ("Measures", "Placement"),
    "api.effects": ("effect_distances", "effects_at", "source_terms", "threat_zones"),
    "api.reference": ("calculate", "substance"),
    "api.fault_trees": ("fault_tree",),
    "api.incidents": ("export_incidents",),
    "api.region": ("run_region",),
    "api.weather": ("weather_classes",),
    "examples": ("init",),
    "scenarios.effect": ("Effect", "Quantity"),
    "scenarios.effect_model": ("EffectModel", "Setting"),
    "study.fields": ("in_unit",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module 'georisk' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
