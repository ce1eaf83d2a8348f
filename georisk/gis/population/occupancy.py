"""Classes of building and who is in them: the built-in ones, with the user's laid over them."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from georisk.datafiles import packaged_toml
from georisk.findings import InputError, suggestion
from georisk.study.fields import Name, PositiveNumber, Spec, describe
from georisk.study.population import BuildingsSpec, OccupancySpec
from georisk.textfiles import local_path, no_such_file, read_text


class _ClassEntry(OccupancySpec):
    types: list[Name] = Field(default_factory=list)
    origin: str = ""
    standing: str = ""


class _Figure(Spec):
    value: PositiveNumber
    origin: str = ""
    standing: str = ""


class _Figures(Spec):
    storey_height: _Figure | None = None
    largest_untyped_house: _Figure | None = None
    largest_untyped_mixed: _Figure | None = None


class _OccupancyFile(Spec):
    figures: _Figures = Field(default_factory=_Figures)
    classes: dict[str, _ClassEntry] = Field(default_factory=dict)


class Occupancies:
    """``classes`` by name, the name of each type's class in ``class_of``, and the ``figures`` common to all."""

    def __init__(self, spec: BuildingsSpec, folder: Path) -> None:
        self.classes: dict[str, OccupancySpec] = {}
        self.class_of: dict[str, str] = {}
        self.figures: dict[str, float] = {}
        self._add_file(packaged_toml(__package__, "occupancy.toml"), "occupancy.toml")
        if spec.occupancy_file is not None:
            path = local_path(spec.occupancy_file, folder)
            self._add_file(_read_toml(path), str(path))
        self._add(spec.occupancy, "occupancy")

    def _add_file(self, content: dict[str, Any], label: str) -> None:
        try:
            file = _OccupancyFile.model_validate(content)
        except ValidationError as error:
            faults = (f"{label}, {'.'.join(map(str, fault['loc']))}: {describe(fault)}" for fault in error.errors())
            raise InputError(*faults) from None
        self.figures |= {name: figure.value for name, figure in file.figures if figure is not None}
        self._add(file.classes, label)

    def _add(self, entries: Mapping[str, OccupancySpec], label: str) -> None:
        waiting = {type_name(name): entry for name, entry in entries.items()}
        while waiting:
            # A class comes after the one it is like, so that it takes on that one's changes.
            ready = [name for name, e in waiting.items() if self._parent(name, e) not in waiting.keys() - {name}]
            for name in ready or list(waiting):
                entry = waiting.pop(name)
                self.classes[name] = self._derived(name, entry, label)
                self.class_of |= dict.fromkeys([name, *map(type_name, getattr(entry, "types", []))], name)

    def _parent(self, name: str, entry: OccupancySpec) -> str:
        like = name if entry.like is None else type_name(entry.like)
        return self.class_of.get(like, like)

    def _derived(self, name: str, entry: OccupancySpec, label: str) -> OccupancySpec:
        parent = self.classes.get(self._parent(name, entry))
        if parent is None and entry.like is not None:
            hint = suggestion(entry.like, self.classes)
            raise InputError(f"{label}, {name}: '{entry.like}' is no class of building. {hint}")
        changes = entry.model_dump(include=set(OccupancySpec.model_fields) - {"like"}, exclude_none=True)
        if changes.keys() & {"people", "area_per_person"}:
            changes = {"people": None, "area_per_person": None} | changes
            # People put in a shed must not be lost to the empty class's presence.
            if parent is not None and parent.people == 0:
                parent = None
        elif parent is None:
            raise InputError(
                f"{label}, {name}: this is a new class of building, so give it area_per_person, people or like. "
                f"{suggestion(name, self.classes)}"
            )
        return (parent or OccupancySpec(levels=1, day=1, night=1, home=False)).model_copy(update=changes)


def type_name(written: Any) -> str:
    """'Semi detached' and 'semi_detached' are one type, and so are 1100 and 1100.0."""
    text = str(int(written) if isinstance(written, float) and written.is_integer() else written)
    return "_".join(text.casefold().replace("-", " ").split())


def _read_toml(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise no_such_file(path)
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: it is not valid TOML: {error}.") from None
