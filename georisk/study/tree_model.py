"""A fault tree as checked data, and the draft in which its files and keys are gathered."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from georisk.findings import INPUT, InputError, KeyPath, caution, some_of, suggestion
from georisk.study.document import Document
from georisk.study.fields import repeated
from georisk.study.protection import ProtectiveSystem

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")

# An event of a higher rank replaces one of the same name.
IN_XML, IN_YAML, IN_STUDY, IN_ARGUMENTS = range(4)
_MOST_PROBLEMS = 25


@dataclass(frozen=True)
class Gate:
    """``kind`` is Open-PSA's connective. A ``cardinality`` holds when ``least`` to ``most`` of its inputs do."""

    name: str
    kind: str
    inputs: tuple[str, ...]
    least: int = 0
    most: int = 0
    label: str = ""


@dataclass(frozen=True)
class Event:
    """``value`` is a probability, a protective system or a frequency per year. A house event is 0 or 1 for good.

    Events that owe their ``error_factor`` to one parameter of an Open-PSA file name it as ``varies_with``.
    """

    name: str
    value: float | ProtectiveSystem
    is_frequency: bool = False
    label: str = ""
    is_house: bool = False
    error_factor: float | None = None
    varies_with: str = ""


@dataclass(frozen=True)
class FaultTree:
    """All that lies under ``top``. Each gate comes after its inputs. ``mission_time`` is in seconds."""

    top: str
    gates: tuple[Gate, ...]
    events: tuple[Event, ...]
    files: tuple[Path, ...] = ()
    initiating_frequency: float | None = None
    mission_time: float | None = None

    @property
    def initiators(self) -> list[str]:
        return [event.name for event in self.events if event.is_frequency]

    @property
    def gives_frequency(self) -> bool:
        return self.initiating_frequency is not None or bool(self.initiators)


class Place(NamedTuple):
    """A line of an XML file, keys in a YAML file, or (with no ``source``) keys of the tree in a study."""

    source: str | Document = ""
    keys: KeyPath = ()
    rank: int = IN_XML

    def at(self, *keys: str | int) -> "Place":
        return self._replace(keys=(*self.keys, *keys))

    def __str__(self) -> str:
        return self.source if isinstance(self.source, str) else self.source.place(*self.keys)


class TreeError(InputError):
    """``faults`` keeps each problem's keys, so that a study can give its line."""

    def __init__(self, *faults: tuple[Place, str]) -> None:
        if len(faults) > _MOST_PROBLEMS:
            rest = f"{len(faults) - _MOST_PROBLEMS:,} more problems follow in the fault tree. Mend these first."
            faults = (*faults[:_MOST_PROBLEMS], (Place(), rest))
        texts = (
            (() if place.source else place.keys, f"{place}: {text}" if place.source else text) for place, text in faults
        )
        self.faults = list(dict.fromkeys(texts))
        super().__init__(*(text for _, text in self.faults))


class LoopError(Exception):
    def __init__(self, members: list[Hashable]) -> None:
        self.members = members


def inputs_first(roots: Iterable[K], inputs_of: Callable[[K], Iterable[K]]) -> Iterator[K]:
    """Each item once, after its inputs. It keeps its own stack, so that depth is no limit."""
    done: set[K] = set()
    path: dict[K, Iterator[K]] = {}
    trail: list[K] = []
    outermost = iter(roots)
    while True:
        for item in path[trail[-1]] if trail else outermost:
            if item in path:
                raise LoopError([*trail[trail.index(item) :]])
            if item not in done:
                path[item] = iter(inputs_of(item))
                trail.append(item)
                break
        else:
            if not trail:
                return
            del path[trail[-1]]
            done.add(trail[-1])
            yield trail.pop()


class Scope(NamedTuple):
    """The Open-PSA containers round a definition. A private one is known elsewhere only by its path."""

    path: tuple[str, ...] = ()
    is_private: bool = False

    def key(self, name: str) -> str:
        return ".".join((*self.path, name)) if self.is_private else name


class Definition(NamedTuple, Generic[T]):
    item: T
    place: Place
    scope: Scope


class Names(Generic[T]):
    def __init__(self) -> None:
        self.defined: dict[str, Definition[T]] = {}
        self._by_path: dict[str, str] = {}

    def add(self, name: str, item: T, place: Place, scope: Scope) -> None:
        key = scope.key(name)
        if (first := self.defined.get(key)) is not None:
            where = f", first at {first.place}" if first.place.source else ""
            raise TreeError((place, f"'{key}' is defined twice{where}. Keep one, or rename the other."))
        self.defined[key] = Definition(item, place, scope)
        self._by_path[".".join((*scope.path, name))] = key

    def find(self, name: str, scope: Scope) -> str | None:
        for depth in range(len(scope.path), -1, -1):
            if key := self._by_path.get(".".join((*scope.path[:depth], name))):
                return key
        return name if name in self.defined else None


@dataclass
class Draft:
    """Definitions in any order, lowest rank first. An XML event is worked out only if the top event needs it."""

    names: Names[Gate | Event | Callable[[], Event]] = field(default_factory=Names)
    faults: list[tuple[Place, str]] = field(default_factory=list)
    _nested: dict[str, str] = field(default_factory=dict)
    _members: set[str] = field(default_factory=set)

    def attempt(self, step: Callable[[], T]) -> T | None:
        try:
            return step()
        except TreeError as error:
            self.faults += [(Place(keys=keys), text) for keys, text in error.faults]
            return None

    def raise_faults(self) -> None:
        if self.faults:
            raise TreeError(*self.faults)

    def nested_name(self, owner: str) -> str:
        """A name for a formula that stands inside the gate ``owner``."""
        name = f"{owner} #{len(self._nested) + 1}"
        self._nested[name] = owner
        return name

    def add(
        self, name: str, item: Gate | Event | Callable[[], Event], place: Place, scope: Scope | None = None
    ) -> None:
        first = self.names.defined.get(name)
        if first and first.place.rank < place.rank and isinstance(item, Event) and not isinstance(first.item, Gate):
            del self.names.defined[name]
        self.attempt(lambda: self.names.add(name, item, place, scope or Scope()))

    def add_member(self, gate: Gate, place: Place, scope: Scope) -> None:
        """A member of a common-cause group is solved as a gate, but is never the top event."""
        self._members.add(scope.key(gate.name))
        self.add(gate.name, gate, place, scope)

    def finish(self, top: str | None, place: Place) -> FaultTree:
        """The tree under ``top``, or under the one gate that no other uses. ``place`` is where the top was chosen."""
        self.raise_faults()
        defined = self.names.defined
        gates = {key: self._linked(key, entry.item) for key, entry in defined.items() if isinstance(entry.item, Gate)}
        self.raise_faults()

        def inputs_of(key: str) -> tuple[str, ...]:
            return gates[key].inputs if key in gates else ()

        try:
            list(inputs_first(gates, inputs_of))
        except LoopError as loop:
            named = [str(key) for key in loop.members if key not in self._nested]
            text = f"'{named[0]}' is among its own causes, by way of {some_of(named)}. Break the loop."
            raise TreeError((defined[named[0]].place, text)) from None
        top = self._top(top, place, gates)
        used = dict.fromkeys(inputs_first([top], inputs_of))
        items = [defined[key].item for key in used]
        events = [self.attempt(item) if callable(item) else item for item in items]
        self.raise_faults()
        written = (key for key, entry in defined.items() if entry.place.rank >= max(place.rank, IN_YAML))
        if unused := [key for key in written if key not in used and key not in self._nested]:
            caution(
                INPUT("fault-tree-unused-events"),
                f"The top event '{top}' does not depend on {some_of(unused)}. Check the fault tree's gates.",
            )
        return FaultTree(
            top, tuple(gates[key] for key in used if key in gates), tuple(e for e in events if isinstance(e, Event))
        )

    def _linked(self, key: str, gate: Gate) -> Gate:
        _, place, scope = self.names.defined[key]
        owner, inputs = self._nested.get(key, key), []
        for name in gate.inputs:
            inputs.append(found := self.names.find(name, scope) or "")
            if not found:
                hint = self._hint(name) if len(self.faults) < _MOST_PROBLEMS else ""
                text = f"the gate '{owner}' uses '{name}', which is not defined. Define it, or add its file. {hint}"
                self.faults.append((place, text))
        count, twice = len(inputs), repeated(filter(None, inputs))
        if gate.kind == "cardinality" and not 0 <= gate.least <= min(gate.most, count):
            self.faults.append((place, f"the gate '{owner}' cannot have {gate.least} of its {count} inputs occur."))
        if twice and gate.kind in {"cardinality", "xor", "iff"}:
            self.faults.append(
                (place, f"the gate '{owner}' counts {some_of(twice)} twice. Give each item its own name.")
            )
        elif twice:
            caution(
                INPUT("gate-repeats-input"),
                f"The gate '{owner}' lists {some_of(twice)} twice, which is one event. Two items need two names.",
            )
        return replace(gate, name=key, inputs=tuple(inputs))

    def _hint(self, name: str) -> str:
        return suggestion(name, (key for key in self.names.defined if key not in self._nested))

    def _top(self, chosen: str | None, place: Place, gates: dict[str, Gate]) -> str:
        if chosen is not None:
            if (top := self.names.find(chosen, Scope())) is None:
                raise TreeError((place, f"the top event '{chosen}' is not defined. {self._hint(chosen)}"))
            return top
        inputs = {name for gate in gates.values() for name in gate.inputs} | self._members
        tops = [key for key in gates if key not in inputs]
        if not tops:
            raise TreeError((place, "the fault tree has no gate. Define one, or add the file that holds the gates."))
        if len(tops) > 1:
            text = f"there are several top gates: {some_of(tops)}. Choose one with top (--top in the command)."
            raise TreeError((self.names.defined[tops[1]].place, text))
        return tops[0]
