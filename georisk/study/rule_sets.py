"""A rule set's file, and the parts of it that a study can change for one item or incident."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from georisk import units
from georisk.findings import InputError, suggestion
from georisk.study.fields import (
    Area,
    Duration,
    ErrorFactor,
    Frequency,
    MassRate,
    Name,
    PositiveShare,
    Share,
    Size,
    Spec,
    bounded,
)
from georisk.study.sources import Direction, Surface

Standing = Literal["seen", "unverified", "assumed", "given"]
Containment = Literal["single", "protected", "double", "full"]
DelayedIgnition = Literal["map", "free_field", "towards_people"]
Road = Literal["motorway", "rural", "urban"]
Roof = Literal["fixed", "floating"]
BLOCKING_SYSTEMS = ("automatic", "remote", "manual", "operator")
# The keys of a case that give a frequency for each value of one of the item's fields, with the field's default.
BY_FIELD: dict[str, tuple[str, object]] = {
    "by_containment": ("containment", "single"),
    "by_road": ("road", "rural"),
    "by_switches": ("switches", False),
    "by_roof": ("roof", None),
}

THE_STUDY = "the study"
_OWN = {"standing": "given", "origin": THE_STUDY}
_FREQUENCIES = ("frequency", "by_diameter", *BY_FIELD)
_SIZES = ("small", "medium", "large")
_LOADS = ("road_load_flammable_gas", "road_load_toxic_gas", "road_load_liquid", "rail_load")
_KINDS = ("continuous", "instantaneous")
_SHARES = (
    "day_share", "indoor_share_day", "indoor_share_night", "toxic_indoors", "heat_outdoors", "blast_indoors",
    "least_flash", "pool_radiant_fraction", "fireball_share", "ignition_by_person", "open_blast_share",
    "impinged_share", "valve_failure", "excess_flow_failure_near_setting",
    "leak_not_stopped", "tankers_coated", "smoke_heat_share", "lethality_cutoff",
    *(f"blocking_{system}_failure" for system in BLOCKING_SYSTEMS),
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
    "boilover_emissive_power": (units.HEAT_FLUX, 1e4, 4e5),
    **{f"blocking_{system}_time": (units.TIME, 0.1, 1e6) for system in BLOCKING_SYSTEMS},
    **dict.fromkeys(_LOADS, (units.MASS, 1, 1e6)),
}
# A rule set may leave these out.
OPTIONAL_FIGURES = {"lethality_cutoff", *(f"ignition_{kind}" for kind in _KINDS)}
# One that leaves these out takes the Purple Book's, as those saved by release 0.1.0 must.
INHERITED_FIGURES = (
    "impinged_share",
    "pump_run_out",
    "valve_closing_time",
    "valve_failure",
    "excess_flow_failure_near_setting",
    "leak_not_stopped",
    "tankers_coated",
    "smoke_heat_share",
    "boilover_emissive_power",
    *(f"blocking_{system}_{figure}" for system in BLOCKING_SYSTEMS for figure in ("time", "failure")),
    *_LOADS,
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

    release: Literal["instantaneous", "emptying", "hole", "relief", "fire", "surface_fire", "boilover"] | None = None
    frequency: Frequency | None = None
    error_factor: ErrorFactor | None = None
    by_diameter: Annotated[list[Band], Field(min_length=1)] | None = None
    by_containment: dict[Containment, Frequency] | None = None
    by_road: dict[Road, Frequency] | None = None
    by_switches: dict[bool, Frequency] | None = None
    by_roof: dict[Roof, Frequency] | None = None
    by_design: Literal["rupture", "hole"] | None = None
    by_substance: dict[Name, Share] = Field(default_factory=dict)
    times: Literal["hot_bleve_ratio"] | None = None
    per: Literal["year", "item", "hour", "metre", "kilometre", "vehicle_km"] = "year"
    only: Literal["any", "pressurised", "pressurised_fuel", "atmospheric"] = "any"
    hazard: Literal["any", "flammable", "toxic"] = "any"
    substances: list[Name] | None = None
    hole: Size | None = None
    bore: PositiveShare | None = None
    largest_hole: Size | None = None
    within: Duration | None = None
    direction: Direction | None = None
    inventory_share: PositiveShare = 1.0
    into_shell: StrictBool = False
    pool_area: Area | None = None
    surface: Surface = "land"
    sprays: StrictBool = True
    effects: dict[Name, dict[str, Any] | Literal[False]] = Field(default_factory=dict)
    immediate_ignition: Share | None = None
    delayed_ignition: Share | None = None
    ignition_by_size: StrictBool = False
    fireball_share: Share | None = None

    def over(self, case: "CaseSpec | None") -> "CaseSpec":
        """The rule set's case with these changes."""
        changes = {key: getattr(self, key) for key in self.model_fields_set}
        if changes.keys() & set(_FREQUENCIES):
            cleared = dict.fromkeys((*_FREQUENCIES, "by_design", "times", "error_factor"))
            changes = cleared | {"by_substance": {}} | _OWN | changes
        if "immediate_ignition" in changes:
            changes = {"ignition_by_size": False} | changes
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
        if sum(getattr(self, key) is not None for key in _FREQUENCIES) != 1:
            raise InputError("give one of frequency, by_diameter, by_containment, by_road, by_switches and by_roof.")
        if self.release == "hole" and (self.hole is None) == (self.bore is None):
            raise InputError("a hole needs one of hole, like 10 mm, and bore, a share of the item's diameter.")
        if self.release == "emptying" and self.within is None:
            raise InputError("emptying needs the time that it takes, like within: 10 min.")


class HoleClass(Spec):
    """Holes from the size ``above``, taken as one ``hole``, or as a share of the ``bore``."""

    above: Size | None = None
    hole: Size | None = None
    bore: PositiveShare | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.hole is None) == (self.bore is None):
            raise InputError("give one of hole, like 6 mm, and bore, a share of the item's diameter.")
        return self


class PartSpec(Sourced):
    """A frequency for each class of hole. ``for_liquid`` has others for some substances when they are liquid."""

    per: Literal["year", "item", "metre"] = "year"
    frequencies: list[Frequency] | None = None
    error_factor: ErrorFactor | None = None
    by_diameter: Annotated[dict[Size, list[Frequency]], Field(min_length=1)] | None = None
    for_liquid: dict[Name, list[Frequency]] = Field(default_factory=dict)

    @property
    def rows(self) -> list[list[float]]:
        given = [self.frequencies] if self.frequencies is not None else list((self.by_diameter or {}).values())
        return [*given, *self.for_liquid.values()]

    @model_validator(mode="after")
    def _one_table(self) -> Self:
        if (self.frequencies is None) == (self.by_diameter is None):
            raise InputError("give one of frequencies and by_diameter.")
        return self


class PartsTable(Spec):
    """``counted_as`` names the part that an item of each type is."""

    holes: Annotated[dict[Name, HoleClass], Field(min_length=1)]
    counted_as: dict[Name, Name] = Field(default_factory=dict)
    kinds: dict[Name, PartSpec]

    @model_validator(mode="after")
    def _fits(self) -> Self:
        for name, part in self.kinds.items():
            if any(len(row) != len(self.holes) for row in part.rows):
                raise InputError(f"'{name}' needs {len(self.holes)} frequencies in each row, one for each of holes.")
        for kind, name in self.counted_as.items():
            if name not in self.kinds:
                raise InputError(f"a {kind} is counted as '{name}', which is no part. {suggestion(name, self.kinds)}")
        return self


class IgnitionCurve(Sourced):
    """The whole chance of ignition at each release rate, and the share of it that comes at once.

    With ``steps``, each chance holds from its rate up to the next.
    """

    chances: Annotated[dict[MassRate, PositiveShare], Field(min_length=1)]
    at_once: Share
    steps: StrictBool = False
