"""Fault trees as they are written: in a study, in YAML files and in Open-PSA files."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PrivateAttr,
    StrictBool,
    Tag,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

from georisk.findings import InputError, some_of
from georisk.study.document import Document
from georisk.study.fields import ErrorFactor, Frequency, Name, Share, Spec, describe
from georisk.study.open_psa import OpenPsaReader
from georisk.study.protection import Interval, ProtectiveSystem, describes_system
from georisk.study.tree_model import IN_STUDY, IN_YAML, Draft, Event, FaultTree, Gate, Place, TreeError
from georisk.study.xml_file import Element, declared_encoding, parse_xml
from georisk.textfiles import decode, local_path, read_bytes

_LARGEST_FILE = 20_000_000
_MOST_VALUES = 200_000
_UNNAMED_TOP = "top event"

Formula = Annotated[
    Annotated["GateSpec", Tag("<gate>")] | Annotated[Name, Tag("<name>")],
    Discriminator(lambda written: "<gate>" if isinstance(written, dict | Spec) else "<name>"),
]
Inputs = Annotated[list[Formula], Field(min_length=1)]
Files = Annotated[
    Annotated[Name, Tag("<path>")] | Annotated[list[Name], Tag("<paths>")],
    Discriminator(lambda written: "<paths>" if isinstance(written, list) else "<path>"),
]


class GateSpec(Spec):
    """One connective. Its inputs are names of gates and events, or further gates."""

    all_of: Inputs | None = Field(None, alias="and")
    any_of: Inputs | None = Field(None, alias="or")
    negated: Formula | None = Field(None, alias="not")
    xor: Inputs | None = None
    nand: Inputs | None = None
    nor: Inputs | None = None
    at_least: Annotated[int, Field(ge=1, strict=True)] | None = None
    of: Inputs | None = None
    label: Name = ""

    @property
    def connectives(self) -> dict[str, Sequence["GateSpec | str"]]:
        negated = None if self.negated is None else [self.negated]
        written = {"and": self.all_of, "or": self.any_of, "not": negated, "cardinality": self.of}
        written |= {"xor": self.xor, "nand": self.nand, "nor": self.nor}
        return {kind: inputs for kind, inputs in written.items() if inputs}

    @model_validator(mode="after")
    def _one_connective(self) -> Self:
        if len(self.connectives) != 1 or (self.at_least is None) != (self.of is None):
            raise InputError("give a gate one of: and, or, not, xor, nand, nor, or at_least together with of.")
        return self


class EventSpec(Spec):
    """An initiating event has a ``frequency`` per year, and any other a ``probability``."""

    probability: Share | None = None
    frequency: Frequency | None = None
    error_factor: ErrorFactor | None = None
    label: Name = ""

    @model_validator(mode="after")
    def _one_figure(self) -> Self:
        if (self.probability is None) == (self.frequency is None):
            raise InputError("give an event one of: a probability, a frequency, or a protective system's failure_rate.")
        return self


class SystemEventSpec(ProtectiveSystem):
    error_factor: ErrorFactor | None = None
    label: Name = ""


def _event_form(written: object) -> str:
    if isinstance(written, dict | Spec):
        return "<system>" if describes_system(written) else "<event>"
    if isinstance(written, str) and ("/" in written or "per " in written):
        return "<frequency>"
    return "<house>" if isinstance(written, bool) else "<share>"


WrittenEvent = Annotated[
    Annotated[StrictBool, Tag("<house>")]
    | Annotated[Share, Tag("<share>")]
    | Annotated[EventSpec, Tag("<event>")]
    | Annotated[EventSpec, BeforeValidator(lambda written: {"frequency": written}), Tag("<frequency>")]
    | Annotated[SystemEventSpec, Tag("<system>")],
    Discriminator(_event_form),
]


class TreeSpec(Spec):
    """``files``, ``gates`` and ``events`` form one model, in which ``events`` replace the files' of the same name."""

    files: Files = Field(default=[])
    top: Formula | None = None
    gates: dict[Name, Formula] = Field(default={})
    events: dict[Name, WrittenEvent] = Field(default={})
    initiating_frequency: Frequency | None = None
    mission_time: Interval | None = None

    @model_validator(mode="before")
    @classmethod
    def _is_not_huge(cls, written: Any) -> Any:
        values = [written]
        for value in values:
            values += value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
            if len(values) > _MOST_VALUES:
                raise InputError(
                    f"the fault tree holds more than {_MOST_VALUES:,} values once its aliases are expanded. Name a "
                    "gate that is used several times, and refer to it by that name."
                )
        return written

    def paths(self, folder: Path) -> list[Path]:
        names = [self.files] if isinstance(self.files, str) else self.files
        return [local_path(name, folder) for name in names]


class FromFaultTree(Spec):
    """A fault tree in place of a figure: a path, several paths, or the tree itself."""

    fault_tree: Annotated[
        Annotated[TreeSpec, Tag("<tree>")] | Annotated[Files, Tag("<files>")],
        Discriminator(lambda written: "<tree>" if isinstance(written, dict | Spec) else "<files>"),
    ]
    _tree: FaultTree = PrivateAttr()

    @property
    def tree(self) -> FaultTree:
        return self._tree

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> Self:
        spec = self.fault_tree if isinstance(self.fault_tree, TreeSpec) else TreeSpec(files=self.fault_tree)
        folder = Path((info.context or {}).get("folder", ""))
        try:
            self._tree = read_tree(spec.paths(folder), [(spec, Place(rank=IN_STUDY))])
        except TreeError as error:
            details = [
                InitErrorDetails(
                    type=PydanticCustomError("described", "{text}", {"text": text}),
                    loc=("fault_tree", *keys),
                    input=None,
                )
                for keys, text in error.faults
            ]
            raise ValidationError.from_exception_data(type(self).__name__, details) from None
        return self


def tree_spec(data: object, place: Place) -> TreeSpec:
    try:
        return TreeSpec.model_validate(data)
    except ValidationError as error:
        raise TreeError(*((place.at(*fault["loc"]), describe(fault)) for fault in error.errors())) from None


def read_tree(paths: Sequence[Path], specs: Sequence[tuple[TreeSpec, Place]]) -> FaultTree:
    """The one model that the files and ``specs`` form. Each spec comes with where it was written."""
    draft, files = Draft(), {path.absolute(): path for path in paths}
    contents = [draft.attempt(partial(_read_file, path)) for path in files.values()]
    draft.raise_faults()
    written = [*(content for content in contents if isinstance(content, tuple)), *specs]
    mission_time, _ = _setting("mission_time", written)
    reader = OpenPsaReader(draft, mission_time)
    for content in contents:
        if isinstance(content, Element):
            draft.attempt(partial(reader.read, content))
    for part, origin in written:
        for name, formula in part.gates.items():
            _add_gate(draft, name, name, formula, origin.at("gates", name))
        for name, event in part.events.items():
            draft.add(name, _event(name, event), origin.at("events", name))
    top, origin = _setting("top", written)
    if isinstance(top, GateSpec):
        _add_gate(draft, _UNNAMED_TOP, _UNNAMED_TOP, top, origin)
    tree = draft.finish(_UNNAMED_TOP if isinstance(top, GateSpec) else top, origin)
    frequency, origin = _setting("initiating_frequency", written)
    if frequency is not None and tree.initiators:
        text = f"{some_of(tree.initiators)} already has a frequency, and two cannot be multiplied. Keep one of them."
        raise TreeError((origin, text))
    return replace(tree, files=tuple(files), initiating_frequency=frequency, mission_time=mission_time)


def _setting(key: str, written: list[tuple[TreeSpec, Place]]) -> tuple[Any, Place]:
    """The value of the highest rank. Parts of one rank must agree."""
    given = [(getattr(spec, key), place.at(key)) for spec, place in written if getattr(spec, key) is not None]
    if not given:
        return None, Place()
    value, place = given[-1]
    for other, other_place in given:
        if other != value and other_place.rank == place.rank:
            raise TreeError((place, f"{key} differs from that at {other_place}. Keep one."))
    return value, place


def _read_file(path: Path) -> Element | tuple[TreeSpec, Place]:
    if "\0" in str(path):
        raise TreeError((Place(), f"{str(path)!r} is no path. Put a path with backslashes in single quotes."))
    try:
        raw = read_bytes(path, _LARGEST_FILE)
        # Past any byte-order mark.
        if path.suffix.lower() == ".xml" or raw.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
            return parse_xml(decode(raw, str(path), declared_encoding(raw), "save the file as UTF-8"), str(path))
        return _read_yaml(path)
    except InputError as error:
        raise TreeError(*((Place(), problem) for problem in error.problems)) from None


def _read_yaml(path: Path) -> tuple[TreeSpec, Place]:
    kind = "a fault tree. One has gates and events, or is an Open-PSA XML file"
    document = Document.read(path, kind)
    data, place = document.data, Place(document, rank=IN_YAML)
    if "version" in data:
        raise TreeError((place, f"this is not {kind}. A study's own trees are solved by georisk run."))
    if list(data) == ["fault_tree"]:
        data, place = data["fault_tree"], place.at("fault_tree")
    spec = tree_spec(data, place)
    if spec.files:
        raise TreeError((place.at("files"), "a tree's file cannot name others. Name all the files together."))
    return spec, place


def _add_gate(draft: Draft, name: str, owner: str, formula: GateSpec | str, place: Place) -> None:
    if isinstance(formula, str):
        draft.add(name, Gate(name, "or", (formula,)), place)
        return
    ((kind, written),) = formula.connectives.items()
    inputs = tuple(item if isinstance(item, str) else draft.nested_name(owner) for item in written)
    draft.add(name, Gate(name, kind, inputs, formula.at_least or 0, len(inputs), formula.label), place)
    for nested, item in zip(inputs, written, strict=True):
        if isinstance(item, GateSpec):
            _add_gate(draft, nested, owner, item, place)


def _event(name: str, written: bool | float | EventSpec | SystemEventSpec) -> Event:
    if isinstance(written, EventSpec):
        value = written.frequency or written.probability or 0.0
        return Event(name, value, written.frequency is not None, written.label, error_factor=written.error_factor)
    if isinstance(written, SystemEventSpec):
        return Event(name, written, label=written.label, error_factor=written.error_factor)
    return Event(name, float(written), is_house=isinstance(written, bool))
