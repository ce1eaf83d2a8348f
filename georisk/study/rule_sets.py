"""A rule set's file, and the parts of it that a study can change for one item or incident."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from georisk import units
from georisk.findings import InputError, suggestion
from georisk.study.fields import Area, Duration, Frequency, Name, PositiveShare, Share, Size, Spec, bounded
from georisk.study.sources import Direction
from georisk.study.versions import known_version

Standing = Literal["seen", "unverified", "assumed", "given"]
Containment = Literal["single", "protected", "double", "full"]
DelayedIgnition = Literal["map", "free_field", "towards_people"]

_OWN = {"standing": "given", "origin": "the study"}
_SIZES = ("small", "medium", "large")
_KINDS = ("continuous", "instantaneous")
_SHARES = (
    "day_share", "indoor_share_day", "indoor_share_night", "toxic_indoors", "heat_outdoors", "blast_indoors",
    "least_flash", "pool_radiant_fraction", "fireball_share", "ignition_by_person", "open_blast_share",
    "impinged_share", "valve_failure", "excess_flow_failure_near_setting",
    *(f"ignition_{gas}_{size}" for gas in ("gas", "low_reactivity") for size in _SIZES),
    *(f"ignition_{weight}_liquid" for weight in ("light", "medium", "heavy")),
    *(f"{figure}_{kind}" for figure in ("ignition", "explosion_share") for kind in _KINDS),
    *(f"delayed_{kind}_{way}" for kind in _KINDS for way in ("towards_people", "elsewhere")),
)  # fmt: skip
# Each figure's kind, and its least and greatest value in SI.
FIGURES: dict[str, tuple[units.Kind, float, float]] = dict.fromkeys(_SHARES, (units.SHARE, 0.0, 1.0)) | {
    "heat_fatal_flux": (units.HEAT_FLUX, 1e3, 1e6),
    "heat_max_exposure": (units.TIME, 1, 3600),
    "blast_fatal_overpressure": (units.PRESSURE, 1e3, 1e7),
    "blast_indoor_overpressure": (units.PRESSURE, 1e2, 1e7),
    "longest_release": (units.TIME, 1, 1e6),
    "release_height": (units.LENGTH, 0, 1e3),
    "liquid_discharge_coefficient": (units.SHARE, 0.01, 1),
    "gas_discharge_coefficient": (units.SHARE, 0.01, 1),
    "tanker_connection": (units.LENGTH, 1e-3, 1),
    "bund_overtopping": (units.NUMBER, 1, 1e3),
    "fireball_flash_factor": (units.NUMBER, 1, 1e3),
    "fire_failure_temperature": (units.TEMPERATURE, 200, 1000),
    "small_rate": (units.MASS_RATE, 0, math.inf),
    "large_rate": (units.MASS_RATE, 0, math.inf),
    "small_mass": (units.MASS, 0, math.inf),
    "large_mass": (units.MASS, 0, math.inf),
    "light_flash_point": (units.TEMPERATURE, 150, 1000),
    "medium_flash_point": (units.TEMPERATURE, 150, 1000),
    "early_ignition_time": (units.TIME, 0.1, 3600),
    "open_blast_strength": (units.NUMBER, 1, 10),
    "pump_run_out": (units.NUMBER, 1.01, 10),
    "valve_closing_time": (units.TIME, 0.1, 3600),
}
# A rule set may leave these out.
OPTIONAL_FIGURES = {f"ignition_{kind}" for kind in _KINDS}
# One that leaves these out takes the Purple Book's, as those saved by release 0.1.0 must.
INHERITED_FIGURES = (
    "impinged_share",
    "pump_run_out",
    "valve_closing_time",
    "valve_failure",
    "excess_flow_failure_near_setting",
)


def read_figure(name: str, written: object) -> float:
    if name not in FIGURES:
        raise InputError(f"'{name}' is no figure of a rule set. {suggestion(name, FIGURES)}")
    kind, low, high = FIGURES[name]
    try:
        return bounded(written, units.to_si(written, kind), kind, low, high)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _own_figures(written: Any) -> Any:
    return {name: read_figure(name, value) for name, value in written.items()} if isinstance(written, dict) else written


Figures = Annotated[dict[str, float], BeforeValidator(_own_figures)]


class Sourced(Spec):
    standing: Standing = "given"
    origin: Name | None = None


class FigureSpec(Sourced):
    value: float | str


Figure = Annotated[FigureSpec, BeforeValidator(lambda given: given if isinstance(given, dict) else {"value": given})]


class Band(Spec):
    """The frequency for diameters ``below`` or ``up_to`` a size; with neither, for all the rest."""

    below: Size | None = None
    up_to: Size | None = None
    frequency: Frequency
    doubt: Name | None = None

    def holds(self, diameter: float) -> bool:
        return diameter < (self.below or math.inf) * (1 - 1e-9) and diameter <= (self.up_to or math.inf) * (1 + 1e-9)


class CaseChanges(Sourced):
    """One loss of containment. For one item, any of its keys may be given alone."""

    release: Literal["instantaneous", "emptying", "hole", "relief", "fire"] | None = None
    frequency: Frequency | None = None
    by_diameter: Annotated[list[Band], Field(min_length=1)] | None = None
    by_containment: dict[Containment, Frequency] | None = None
    per: Literal["year", "item", "hour", "metre", "kilometre", "vehicle_km"] = "year"
    only: Literal["any", "pressurised", "pressurised_fuel", "atmospheric"] = "any"
    hole: Size | None = None
    bore: PositiveShare | None = None
    largest_hole: Size | None = None
    within: Duration | None = None
    direction: Direction | None = None
    inventory_share: PositiveShare = 1.0
    into_shell: StrictBool = False
    pool_area: Area | None = None
    immediate_ignition: Share | None = None
    fireball_share: Share | None = None

    def over(self, case: "CaseSpec | None") -> "CaseSpec":
        """The rule set's case with these changes."""
        changes = {key: getattr(self, key) for key in self.model_fields_set}
        if changes.keys() & {"frequency", "by_diameter", "by_containment"}:
            changes = dict.fromkeys(("frequency", "by_diameter", "by_containment")) | _OWN | changes
        if changes.keys() & {"hole", "bore"}:
            changes = dict.fromkeys(("hole", "bore", "largest_hole")) | changes
        merged = CaseSpec.model_construct(**(({} if case is None else dict(case)) | changes))
        merged.check()
        return merged


class CaseSpec(CaseChanges):
    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        self.check()
        return self

    def check(self) -> None:
        if self.release is None:
            raise InputError("'release' is required: instantaneous, emptying, hole, relief or fire.")
        if sum(value is not None for value in (self.frequency, self.by_diameter, self.by_containment)) != 1:
            raise InputError("give one of frequency, by_diameter and by_containment.")
        if self.release == "hole" and (self.hole is None) == (self.bore is None):
            raise InputError("a hole needs one of hole, like 10 mm, and bore, a share of the item's diameter.")
        if self.release == "emptying" and self.within is None:
            raise InputError("emptying needs the time that it takes, like within: 10 min.")


class RuleSetSpec(Spec):
    version: Annotated[int, known_version("rule sets", 1)]
    origin: Name | None = None
    extends: Name | None = None
    toxic_probits: list[Name] | None = None
    heat_probit: Name | None = None
    delayed_ignition: DelayedIgnition | None = None
    low_reactivity: list[Name] | None = None
    figures: dict[str, Figure] = Field(default_factory=dict)
    ignition_sources: dict[Name, Figure] = Field(default_factory=dict)
    equipment: dict[Name, Annotated[dict[Name, CaseSpec], Field(min_length=1)]] = Field(default_factory=dict)
