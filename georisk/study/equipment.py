"""An item of equipment: its fields in the layer, and what the study's ``equipment`` adds or changes."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StrictBool

from georisk import units
from georisk.findings import InputError
from georisk.study.barriers import FallibleBarrier
from georisk.study.fields import (
    Area,
    Duration,
    Frequency,
    Height,
    Mass,
    MassRate,
    Name,
    Size,
    Spec,
    Temperature,
    VesselPressure,
    Volume,
    bounded,
    lenient,
    quantity,
)
from georisk.study.frequency import FrequencySpec
from georisk.study.harm import ProbitChoice
from georisk.study.protection import Unavailability
from georisk.study.rule_sets import CaseChanges, Containment, Figures, Road, Roof
from georisk.study.sources import LineLength, Room

HOURS_A_YEAR = 8760.0

_Offset = Annotated[float, quantity(units.LENGTH, -50_000, 50_000)]
_CONTAINMENTS = {"protective_shell": "protected", "in_ground": "full", "mounded": "full"}


def as_key(text: str) -> str:
    """A word from a list of choices, however it was typed."""
    return "_".join(text.lower().replace("-", " ").split())


def _containment(text: str) -> str:
    key = as_key(text).removesuffix("_containment")
    return _CONTAINMENTS.get(key, key)


def yes_or_no(written: object) -> object:
    """Yes or no, as a layer's cell may hold it."""
    word = str(written).strip().lower()
    return True if word in ("true", "yes", "y") else False if word in ("false", "no", "n", "none") else written


def _rating(written: object) -> bool | float:
    if isinstance(answer := yes_or_no(written), bool):
        return answer
    seconds = bounded(written, units.to_si(written, units.TIME), units.TIME, 0, 86400)
    if 0 < seconds < 300:
        raise InputError(f"{written!r} is too short for fireproofing. Write its rating with a unit, like 2 h, or true.")
    return seconds


def _counted(written: object) -> object:
    """A layer's cell holds them as "flange: 4; valve: 2", or as JSON."""
    if not isinstance(written, str):
        return written
    with suppress(ValueError):
        return json.loads(written)
    pairs = [
        re.fullmatch(r"\s*([^:=]*[^:=\s])\s*[:=]\s*([^:=]+?)\s*", each) for each in written.rstrip("; ").split(";")
    ]
    found = {pair[1]: pair[2] for pair in pairs if pair}
    if len(found) < len(pairs):
        raise InputError(f"{written!r} is no list of names with counts. Write each once, like 'name: 4; other: 2'.")
    return found


def _count(written: object) -> float:
    """Of parts; or, of pipe, the metres."""
    kind = units.LENGTH if units.split_quantity(written, "4")[1] else units.NUMBER
    return bounded(written, units.to_si(written, kind), kind, 0, 1e7)


_Vehicles = Annotated[float, quantity(units.NUMBER)]


class ItemFields(Spec):
    """Each may be a column of the layer."""

    type: Annotated[Name, lenient(as_key)] | None = None
    substance: Name | None = None
    inventory: Mass | None = None
    volume: Volume | None = None
    pressure: VesselPressure | None = None
    temperature: Temperature | None = None
    phase: Annotated[Literal["gas", "liquid"], lenient(str.lower)] | None = None
    diameter: Size | None = None
    length: Size | None = None
    bund_area: Area | None = None
    hours_per_year: Annotated[float, quantity(units.Kind("time a year", "h", "400"), 0, 8784)] | None = None
    vehicles_per_year: _Vehicles | None = None
    height: Height | None = None
    liquid_head: Height | None = None
    containment: Annotated[Containment, lenient(_containment)] | None = None
    isolation_time: Duration | None = None
    flow_rate: MassRate | None = None
    overfill_frequency: Frequency | None = None
    escalation_class: Annotated[Name, lenient(as_key)] | None = None
    damage_as: Annotated[Name, lenient(str.lower)] | None = None
    on_failure: Annotated[Literal["lit", "unlit", "nothing"], lenient(str.lower)] | None = None
    fireproofing: Annotated[bool | float, BeforeValidator(_rating)] | None = None
    deluge: Annotated[bool, BeforeValidator(yes_or_no)] | None = None
    deluge_unavailability: Unavailability | None = None
    bund_height: Size | None = None
    fed_by: Name | None = None
    excess_flow_rate: MassRate | None = None
    check_valve: Annotated[bool, BeforeValidator(yes_or_no)] | None = None
    valve_spacing: LineLength | None = None
    total_length: LineLength | None = None
    room: Room | None = None
    road: Annotated[Road, lenient(str.lower)] | None = None
    switches: Annotated[bool, BeforeValidator(yes_or_no)] | None = None
    hot_bleve_ratio: Annotated[float, quantity(units.NUMBER, 0, 100)] | None = None
    cargoes: Annotated[dict[Name, _Vehicles], Field(min_length=1), BeforeValidator(_counted)] | None = None
    wall_thickness: Annotated[float, quantity(units.LENGTH, 1e-3, 0.1)] | None = None
    depth: Annotated[float, quantity(units.LENGTH, 0, 50)] | None = None
    roof: Annotated[Roof, lenient(lambda word: as_key(word).removesuffix("_roof"))] | None = None
    parts: Annotated[dict[Name, Annotated[float, BeforeValidator(_count)]], BeforeValidator(_counted)] | None = None
    ignition_curve: Annotated[Name, lenient(as_key)] | None = None
    blocking_system: Annotated[Literal["automatic", "remote", "manual", "operator"], lenient(str.lower)] | None = None


_AsWritten = bool | float | str | None


class Givens(Spec):
    """What the built-in templates ask for besides an item's fields. Each template says how its own are read."""

    throughput: _AsWritten = None
    coated: _AsWritten = None
    stand: _AsWritten = None
    deliveries_per_year: _AsWritten = None
    layout: _AsWritten = None
    outdoor_length: _AsWritten = None
    pump_trips: _AsWritten = None
    storage_banks: _AsWritten = None
    compressors: _AsWritten = None
    dispensers: _AsWritten = None
    refuellings_per_year: _AsWritten = None
    tubes: _AsWritten = None
    area: _AsWritten = None
    protection_level: _AsWritten = None
    fire_fighting: _AsWritten = None
    flammable_liquids: _AsWritten = None
    nitrogen: _AsWritten = None
    chlorine: _AsWritten = None
    sulfur: _AsWritten = None
    hazard_class: _AsWritten = Field(default=None, alias="class")
    transfers_per_year: _AsWritten = None
    passing_ships_per_year: _AsWritten = None
    hours_at_berth: _AsWritten = None
    hull: _AsWritten = None


PIPEWORK = ("pipe", "pump", "canned_pump", "compressor", "hose", "loading_arm")
ROUTES = ("road_route", "rail_route")
_IN_THE_OPEN = ("pipeline", *ROUTES)
# A layer gives a room in these columns, or as JSON under room.
ROOM_COLUMNS = {"room_volume": "volume", "air_changes": "air_changes", "vent_height": "vent_height"}
# A layer may hold notes of its own under these names. Each is read only on the types that use it.
TYPED_FIELDS: dict[str, Callable[[str], bool]] = {
    "bund_height": lambda kind: True,
    "fed_by": PIPEWORK.__contains__,
    "excess_flow_rate": PIPEWORK.__contains__,
    "check_valve": (*PIPEWORK, "pipeline").__contains__,
    "valve_spacing": "pipeline".__eq__,
    "total_length": "pipeline".__eq__,
    "room": lambda kind: kind not in _IN_THE_OPEN,
    "road": "road_route".__eq__,
    "switches": "rail_route".__eq__,
    "hot_bleve_ratio": "rail_route".__eq__,
    "cargoes": ROUTES.__contains__,
    "wall_thickness": "pipeline".__eq__,
    "depth": "pipeline".__eq__,
    "roof": "atmospheric_tank".__eq__,
    "parts": lambda kind: kind not in _IN_THE_OPEN,
    "ignition_curve": lambda kind: True,
    "blocking_system": lambda kind: kind not in ROUTES,
}
# A frequency rests on each of these, so a value that cannot be read is refused, unless the study could be one of
# release 0.1.0, whose layers were free to hold notes under these names.
STRICT_FIELDS = ("road", "switches", "hot_bleve_ratio", "cargoes", "wall_thickness", "depth", "blocking_system")


class Overfill(Spec):
    frequency: FrequencySpec
    rate: MassRate | None = None
    duration: Duration | None = None


class Move(Spec):
    east: _Offset = 0.0
    north: _Offset = 0.0


def _listed(written: object) -> object:
    return written if isinstance(written, list) else [written]


class Moving(Spec):
    """A list of moves adds up."""

    move: Annotated[list[Move], BeforeValidator(_listed, json_schema_input_type=Move | list[Move])] | None = None


class Placing(Moving):
    """Where the study puts an item."""

    remove: StrictBool = False
    longitude: Annotated[float, quantity(units.ANGLE, -180, 180)] | None = None
    latitude: Annotated[float, quantity(units.ANGLE, -90, 90)] | None = None


class ItemChanges(ItemFields):
    """``shutdown`` is the chance that isolation fails when it is needed."""

    shutdown: Unavailability | None = None
    barrier: FallibleBarrier | None = None
    overfill: Overfill | None = None
    probit: ProbitChoice | None = None
    cases: dict[Name, CaseChanges] = Field(default_factory=dict)
    figures: Figures = Field(default_factory=dict)


class PartChanges(ItemChanges):
    """To one item of an installation."""

    remove: StrictBool = False


class ItemSpec(ItemChanges, Givens, Placing):
    """For an installation, ``given`` holds what a template of your own asks for, and ``items`` changes its items."""

    given: dict[Name, _AsWritten] = Field(default_factory=dict)
    items: dict[Name, PartChanges] = Field(default_factory=dict)
