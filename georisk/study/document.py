"""The study as written: its YAML, and the line on which each key stands."""

import hashlib
import json
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from georisk.findings import InputError, KeyPath
from georisk.study.fields import WrittenFloat, WrittenInt
from georisk.textfiles import read_text

MOST_BYTES = 20_000_000
MOST_VALUES = 5_000_000
DEEPEST = 100
_STUDY = "a study. One starts with 'version: 1'; see georisk init"


def _whole(number: int, typed: str) -> int:
    return number if str(number) == typed else WrittenInt(number).typed_as(typed)


def _decimal(number: float, typed: str) -> float:
    return number if str(number) == typed else WrittenFloat(number).typed_as(typed)


class _Constructor(SafeConstructor):
    """Keeps what was typed where YAML would change a name: 007, 1.10 and 2024-03-01."""

    def integer(self, node: Any) -> int:
        return _whole(self.construct_yaml_int(node), node.value)

    def decimal(self, node: Any) -> float:
        return _decimal(self.construct_yaml_float(node), node.value)


_Constructor.add_constructor("tag:yaml.org,2002:int", _Constructor.integer)
_Constructor.add_constructor("tag:yaml.org,2002:float", _Constructor.decimal)
_Constructor.add_constructor("tag:yaml.org,2002:timestamp", _Constructor.construct_scalar)


class Document:
    """``folder`` is what the study's paths are relative to. ``bases`` are the files that it extends.

    ``kind`` ends the message for content that is no mapping.
    """

    path: Path | None = None
    bases: tuple[Path, ...] = ()

    def __init__(self, data: Any, label: str, folder: Path, text: str | None = None, kind: str = _STUDY) -> None:
        self.data, self.label, self.folder, self._text = data, label, folder, text
        if not isinstance(data, Mapping):
            raise InputError(f"{label}: this is not {kind}.")
        if _size(data, {}, 0) > MOST_VALUES:
            raise _too_large(label)

    @classmethod
    def read(cls, path: Path, kind: str = _STUDY) -> "Document":
        document = cls._parsed(path, _text_of(path), kind)
        document.path = path
        return document

    @classmethod
    def _parsed(cls, path: Path, text: str, kind: str) -> "Document":
        if (data := _as_json(text)) is not None:
            return cls(data, str(path), path.parent, text, kind)
        try:
            with warnings.catch_warnings():
                # Only style notes, such as an anchor's name being used again.
                warnings.simplefilter("ignore")
                _check_growth(text, str(path))
                parser = YAML(typ="safe")
                parser.Constructor = _Constructor
                data = parser.load(text)
        except InputError:
            raise
        except MarkedYAMLError as error:
            # An unclosed bracket or quote is noticed well after the line that opens it.
            unclosed = any(word in (error.context or "") for word in ("flow", "scanning"))
            mark = error.context_mark if unclosed and error.context_mark else error.problem_mark
            fault = " ".join(str(part) for part in (error.context, error.problem) if part)
            if "cannot start any token" in fault and (line := text.split("\n")[mark.line : mark.line + 1]):
                found = line[0][mark.column : mark.column + 1]
                fault = (
                    "it has a tab where YAML needs spaces" if found == "\t" else f"no value may begin with {found!r}"
                )
            raise InputError(
                f"{path}, line {mark.line + 1}: this is not valid YAML: {fault[:200]}. Indent with spaces, give each "
                "key once, and put text that holds a colon or a backslash in single quotes."
            ) from None
        except (YAMLError, ValueError, TypeError, LookupError, AssertionError, RecursionError) as error:
            raise InputError(f"{path}: this is not valid YAML: {(str(error) or 'unknown').splitlines()[0]}.") from None
        return cls(data, str(path), path.parent, text, kind)

    @property
    def sha256(self) -> str | None:
        return None if self._text is None else hashlib.sha256(self._text.encode()).hexdigest()

    def place(self, *path: str | int) -> str:
        """The file, line and keys of a value, to begin a message with. List items go by their id."""
        value, node, keys = self.data, self._root, ""
        line = None
        for key in self.keys_in(path):
            value = value[key]
            if isinstance(key, int):
                keys += f"[{value['id'] if isinstance(value, Mapping) and 'id' in value else key + 1}]"
            else:
                keys += f".{key}"
            node, line = _child(node, key, line)
        return self.label + (f", line {line + 1}" if line is not None else "") + (f" ({keys[1:]})" if keys else "")

    def keys_in(self, path: KeyPath) -> KeyPath:
        """The steps of a path that exist in the document. pydantic adds others, which name the form of a value."""
        value, kept = self.data, []
        for key in path:
            in_list = isinstance(value, list) and isinstance(key, int) and key < len(value)
            if in_list or (isinstance(value, Mapping) and key in value):
                kept.append(key)
                value = value[key]
        return tuple(kept)

    @cached_property
    def _root(self) -> Node | None:
        with warnings.catch_warnings(), suppress(YAMLError):
            warnings.simplefilter("ignore")
            return None if self._text is None else YAML(typ="safe").compose(self._text)
        return None


def _text_of(path: Path) -> str:
    if not path.exists() or path.is_dir():
        reason, remedy = (
            ("it is a folder", "Name the study file in it") if path.is_dir() else ("no such file", "Check the path")
        )
        raise InputError(f"{path}: the study cannot be read ({reason}). {remedy}.")
    text = read_text(path, most_bytes=MOST_BYTES, remedy="save the file as UTF-8")
    if control := re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}, line {line}: it holds the control character {control[0]!r}. Delete it.")
    # Text copied from a web page or from Word is indented and spaced with no-break spaces.
    return (
        re.sub(r"(?m)^[ \xa0-]+|[:,]\xa0+|\xa0+(?=#|$)", lambda gap: gap[0].replace("\xa0", " "), text)
        if "\xa0" in text
        else text
    )


def _as_json(text: str) -> Any:
    """Programs write large studies as JSON, which has a far quicker reader. Any fault is left for YAML's to word."""

    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            raise ValueError
        return mapping

    # An escaped surrogate could stand alone, and no result file could hold it.
    if not text.lstrip().startswith("{") or text.count(",") > MOST_VALUES or re.search(r"\\u[dD][89a-fA-F]", text):
        return None
    try:
        return json.loads(
            text,
            object_pairs_hook=once_each,
            parse_int=lambda typed: _whole(int(typed), typed),
            parse_float=lambda typed: _decimal(float(typed), typed),
            parse_constant=str,
        )
    except (ValueError, RecursionError):
        return None


def _check_growth(text: str, label: str) -> None:
    """Measured on the parser's events, since building the values is what takes the memory, or overflows the stack."""
    if text.count(",") + text.count("- ") > MOST_VALUES:
        raise _too_large(label)
    sizes: dict[str, float] = {}
    opened: list[tuple[str | None, float]] = []
    total = 0.0
    for event in YAML(typ="safe").parse(text):
        if isinstance(event, events.ScalarEvent):
            total += 1
        elif isinstance(event, events.CollectionStartEvent):
            opened.append((event.anchor, total))
            total += 1
            if event.anchor:
                sizes[event.anchor] = float("inf")
        elif isinstance(event, events.CollectionEndEvent):
            anchor, before = opened.pop()
            if anchor:
                sizes[anchor] = total - before
        elif isinstance(event, events.AliasEvent):
            total += sizes.get(event.anchor, 1)
        # A key counts here as well as its value.
        if total > 2 * MOST_VALUES or len(opened) > DEEPEST:
            raise _too_large(f"{label}, line {event.start_mark.line + 1}")


def _too_large(place: str) -> InputError:
    return InputError(
        f"{place}: the study holds more than {MOST_VALUES:,} values or {DEEPEST} levels once its aliases "
        "are expanded. Look for an alias that refers to itself or to other aliases."
    )


def _size(value: Any, known: dict[int, float], depth: int) -> float:
    if not isinstance(value, Mapping | list):
        return 1
    if id(value) not in known:
        # Still infinite when met again on the way down, which only a loop does.
        known[id(value)] = float("inf")
        if depth < DEEPEST:
            items = value.values() if isinstance(value, Mapping) else value
            known[id(value)] = 1 + sum(_size(item, known, depth + 1) for item in items)
    return known[id(value)]


def _child(node: Node | None, key: str | int, line: int | None) -> tuple[Node | None, int | None]:
    if isinstance(node, SequenceNode) and isinstance(key, int):
        return node.value[key], node.value[key].start_mark.line
    if isinstance(node, MappingNode):
        for name, child in node.value:
            if name.value == str(key):
                return child, name.start_mark.line
    return None, line
