"""A study that extends another, and states only what differs."""

import copy
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from georisk.findings import InputError, KeyPath, suggestion
from georisk.study.document import Document
from georisk.study.fields import shown
from georisk.textfiles import local_path

EXTENDS = "extends"

_DEEPEST = 50
# Text under these keys is a path, as is the text of a layer.
_PATH_KEYS = {"path", "file", "files", "fault_tree", "occupancy_file", "spread_onto", "site_plan"}
# Their keys are the user's own names, which may be anything.
_NAMED_BY_USER = {"fields", "columns", "units", "codes", "occupancy", "substances", "events", "gates"}
_NAME_OR_PATH = {"rules", "criteria"}
_ANCHORED = re.compile(r"[/\\~]|[A-Za-z][\w+.-]*:[/\\]")
# A mapping with another value for one of these is another thing, and none of the old keys suit it.
_KINDS = ("type", "model", "shape")
_MOVABLE = ("equipment", "releases", "land_use")


class Extended(Document):
    """The merged study. Its paths start at the extending file, and each value is traced to the file that wrote it."""

    def __init__(self, own: Document, base: Document) -> None:
        self._own, self._base = own, base
        self._origins: dict[KeyPath, tuple[Document, KeyPath]] = {}
        self._problems: list[str] = []
        changes = {key: value for key, value in own.data.items() if key != EXTENDS}
        data = self._merged(_rebased(base.data, _between(own.folder, base.folder)), changes, (), (), ())
        if self._problems:
            raise InputError(*self._problems)
        super().__init__(data, own.label, own.folder)
        self.path, self.bases = own.path, (*filter(None, [base.path]), *base.bases)

    @property
    def sha256(self) -> str | None:
        return self._own.sha256

    def place(self, *path: str | int) -> str:
        keys = self.keys_in(path)
        known = next(keys[:end] for end in range(len(keys), -1, -1) if keys[:end] in self._origins)
        document, there = self._origins[known]
        return document.place(*there, *keys[len(known) :])

    def _merged(self, old: Any, new: Any, here: KeyPath, in_base: KeyPath, in_own: KeyPath) -> Any:
        self._origins[here] = self._own, in_own
        if len(here) == 3 and here[0] in _MOVABLE and here[2] == "move" and old:
            return [move for moves in (old, new) for move in (moves if isinstance(moves, list) else [moves])]
        if isinstance(new, list) and _has_ids(old) and any(map(_id_of, new)):
            return self._by_id(old, new, here, in_base, in_own)
        if not isinstance(new, Mapping):
            return new
        if new.get("replace") is True:
            return {key: value for key, value in new.items() if key != "replace"}
        if isinstance(old, str) and _holds_path(here) and "path" not in new and here[-1] != "fault_tree":
            old = {"path": old}
        if not isinstance(old, Mapping) or _is_another_thing(here, old, new):
            return new
        merged = {key: value for key, value in old.items() if key not in _displaced(here, new)}
        self._origins |= {(*here, key): (self._base, (*in_base, key)) for key in merged}
        for key, value in new.items():
            if value is None and key in old:
                merged.pop(key, None)
            else:
                merged[key] = self._merged(merged.get(key), value, (*here, key), (*in_base, key), (*in_own, key))
        return merged

    def _by_id(self, old: list[Any], new: list[Any], here: KeyPath, in_base: KeyPath, in_own: KeyPath) -> list[Any]:
        positions = {_id_of(item): i for i, item in enumerate(old)}
        pairs: list[tuple[int | None, int | None]] = [(i, None) for i in range(len(old))]
        for j, item in enumerate(new):
            # A second item with the same id is added, so that it is refused as any repeated id is.
            i = positions.pop(_id_of(item), None)
            is_removed = isinstance(item, Mapping) and item.get("remove") is True
            if i is not None:
                pairs[i] = (None, None) if is_removed else (i, j)
            elif is_removed:
                self._problems.append(
                    f"{self._own.place(*in_own, j)}: {self._base.label} has no '{_id_of(item)}' to remove. "
                    f"{suggestion(_id_of(item), map(_id_of, old))}"
                )
            else:
                pairs.append((None, j))
        merged: list[Any] = []
        for before, after in pairs:
            place = (*here, len(merged))
            if after is not None:
                known = None if before is None else old[before]
                merged.append(self._merged(known, new[after], place, (*in_base, before or 0), (*in_own, after)))
            elif before is not None:
                self._origins[place] = self._base, (*in_base, before)
                merged.append(old[before])
        return merged


def with_bases(document: Document, within: tuple[Path, ...] = ()) -> Document:
    """``within`` holds the document's own file, and those that extend it."""
    if EXTENDS not in document.data:
        return document
    written, place = document.data[EXTENDS], lambda: document.place(EXTENDS)
    if not isinstance(written, str | os.PathLike):
        raise InputError(f"{place()}: expected the path of one study, but found {shown(written)}.")
    try:
        path = local_path(os.fspath(written), document.folder)
    except InputError as error:
        raise InputError(f"{place()}: {error}") from None
    if not path.is_file():
        raise InputError(f"{place()}: there is no file {path}. Give the study's path from this file's folder.")
    if path.resolve() in within or len(within) > _DEEPEST:
        chain = " extends ".join(each.name for each in (*within, path))
        raise InputError(f"{place()}: the studies extend each other in a loop: {chain}. Remove one extends.")
    return Extended(document, with_bases(Document.read(path), (*within, path.resolve())))


def patched(document: Document, patch: Mapping[str, Any], label: str = "the change") -> Document:
    """As if the patch were a study in the same folder that extends this one."""
    own = Document(copy.deepcopy(patch), label, document.folder, kind="a mapping in the form of a study")
    if EXTENDS in own.data:
        raise InputError(f"{own.place(EXTENDS)}: a change extends the study that it is made to. Remove {EXTENDS}.")
    return Extended(own, document)


def allow_extending(schema: dict[str, Any]) -> dict[str, Any]:
    """The study's JSON Schema, changed so that one that extends another may be incomplete."""
    strict = {key: schema[key] for key in ("properties", "required", "additionalProperties")}
    partial = {"properties": dict.fromkeys(schema["properties"], True) | {EXTENDS: {"type": "string"}}}
    return {key: value for key, value in schema.items() if key not in strict} | {
        "if": {"required": [EXTENDS]},
        "then": partial | {"additionalProperties": False},
        "else": strict,
    }


def _id_of(item: Any) -> str | None:
    if not isinstance(item, Mapping) or item.get("id") is None:
        return None
    return str(getattr(item["id"], "text", item["id"])).strip()


def _has_ids(value: Any) -> bool:
    return isinstance(value, list) and all(_id_of(item) for item in value)


def _is_another_thing(path: KeyPath, old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    if path[-1:] in (("wind_from",), ("probability",), ("mixture",)):
        # Shares that must add up go together.
        return True
    if path[::2] == ("measures", "change"):
        return True
    if path[-1:] in (("frequency",), ("radius",), ("length",)) and not set(old) & set(new):
        return True
    return "incidents" in path and any(old.get(key) != new[key] for key in _KINDS if key in old and key in new)


def _displaced(path: KeyPath, new: Mapping[str, Any]) -> tuple[str, ...]:
    """Weather is a file or classes, and never both. An item's new position ends its earlier moves."""
    if len(path) == 2 and path[0] == "equipment" and new.get("longitude") is not None:
        return ("move",)
    pairs = (("file", "classes"), ("classes", "file")) if path == ("weather",) else ()
    return tuple(other for key, other in pairs if new.get(key))


def _holds_path(path: KeyPath) -> bool:
    keys = [key for key in path if isinstance(key, str)]
    return bool(keys) and (keys[-1] in _PATH_KEYS or (len(keys) == 2 and keys[0] == "layers"))


def _between(start: Path, end: Path) -> Path:
    try:
        return Path(os.path.relpath(end.resolve(), start.resolve()))
    except ValueError:
        # On another drive.
        return end.resolve()


def _rebased(value: Any, folder: Path, path: KeyPath = ()) -> Any:
    """With ``folder`` put before every relative path."""
    if folder == Path():
        return value
    if path == ("measures", "change"):
        return _rebased(value, folder)
    if isinstance(value, Mapping):
        return {k: item if k in _NAMED_BY_USER else _rebased(item, folder, (*path, k)) for k, item in value.items()}
    if isinstance(value, list):
        return [_rebased(item, folder, path) for item in value]
    if not isinstance(value, str) or _ANCHORED.match(value):
        return value
    is_file = len(path) == 1 and path[0] in _NAME_OR_PATH and re.search(r"[./\\]", value)
    return f"{folder.as_posix()}/{value.strip()}" if is_file or _holds_path(path) else value
