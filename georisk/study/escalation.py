"""The study's ``escalation``, ``exceedance`` and ``building_types``."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool

from georisk import units
from georisk.findings import InputError
from georisk.study.equipment import as_key
from georisk.study.fields import Duration, Name, PositiveNumber, Share, Size, Spec, Volume, lenient, quantity, switched

_Key = Annotated[Name, lenient(as_key)]
_Number = Annotated[float, quantity(units.NUMBER, -1e3, 1e3)]
_Flux = Annotated[float, quantity(units.HEAT_FLUX, 1e3, 1e6)]
_Overpressure = Annotated[float, quantity(units.PRESSURE, 500, 1e7)]
_Often = Annotated[float, quantity(units.FREQUENCY, 1e-12, 1)]
_PARTS = units.Kind("concentration", "ppm", "100 ppm")


class BlastProbit(Spec):
    """a + b ln(overpressure in Pa)."""

    a: _Number
    b: PositiveNumber


class TimeToFailure(Spec):
    """ln(seconds) = constant + per_log_flux ln(kW/m2) + per_volume (m3) ** volume_power."""

    constant: _Number
    per_log_flux: Annotated[float, quantity(units.NUMBER, -10, -0.01)]
    per_volume: _Number = 0.0
    volume_power: Annotated[float, quantity(units.NUMBER, 0, 1)] = 1.0


class FireProbit(Spec):
    """a + b ln(time to failure, in ``time``)."""

    a: _Number
    b: Annotated[float, quantity(units.NUMBER, -100, -0.01)]
    time: Literal["s", "min"]


class ClassSpec(Spec):
    blast_probit: BlastProbit | None = None
    time_to_failure: TimeToFailure | None = None
    blast_threshold: _Overpressure | None = None
    heat_threshold: _Flux | None = None


class EscalationFigures(Spec):
    fireproofing_time: Duration | None = None
    deluge_flux_share: Share | None = None
    deluge_unavailability: Share | None = None
    shortest_fire: Duration | None = None
    engulfed_flux: _Flux | None = None
    small_volume: Volume | None = None
    fragment_size: Size | None = None
    fragment_damage: Share | None = None


class EscalationSpec(Spec):
    """``matrix`` left out is on for all but very large sites."""

    in_risk: StrictBool = True
    matrix: StrictBool | None = None
    separation_frequency: _Often = 1e-6
    fire_probit: Annotated[
        Name | FireProbit, BeforeValidator(lambda v: FireProbit.model_validate(v) if isinstance(v, dict) else v)
    ] = "landucci"
    classes: dict[_Key, ClassSpec] = Field(default_factory=dict)
    types: dict[_Key, _Key] = Field(default_factory=dict)
    figures: EscalationFigures = Field(default_factory=EscalationFigures)


class ExceedanceSpec(Spec):
    """The levels at which contours are drawn; concentrations are in ppm."""

    frequencies: Annotated[list[_Often], Field(min_length=1)] = Field(default=[1e-4])
    overpressure: list[_Overpressure] = Field(default=[3e3, 7e3, 14e3, 30e3])
    heat_flux: list[_Flux] = Field(default=[5e3, 12.5e3, 35e3])
    concentration: dict[Name, list[Annotated[float, quantity(_PARTS, 0.1, 1e6)]]] | None = None


def _rising(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if any(later[0] <= earlier[0] or later[1] < earlier[1] for earlier, later in pairwise(points)):
        raise InputError("overpressures must rise, and the shares must not fall. Put the points in order.")
    return points


class BuildingTypeSpec(Spec):
    like: _Key | None = None
    minor_damage: _Overpressure | None = None
    major_damage: _Overpressure | None = None
    collapse: _Overpressure | None = None
    blast_deaths: Annotated[list[tuple[_Overpressure, Share]], Field(min_length=1), AfterValidator(_rising)] | None = (
        None
    )
    fire_deaths: Share | None = None
    toxic_factor: Annotated[float, quantity(units.NUMBER, 0, 100)] | None = None


class LoadKeys(Spec):
    """The keys at the top level of the study."""

    escalation: Annotated[EscalationSpec, switched({"in_risk": False})] = Field(
        default_factory=lambda: EscalationSpec(in_risk=False)
    )
    exceedance: Annotated[ExceedanceSpec | None, switched(None)] = None
    building_types: dict[_Key, BuildingTypeSpec] = Field(default_factory=dict)
