"""Problems that stop a run and warnings that go with its results, and how both are gathered."""

import difflib
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum
from functools import lru_cache
from typing import Any, NamedTuple, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
KeyPath = tuple[str | int, ...]

_NAMES_SHOWN = 6
_listener: "ContextVar[Callable[[Caution], object] | None]" = ContextVar("listener", default=None)


class InputError(ValueError):
    """Input that georisk cannot use. ``problems`` holds one message for each fault, with its place and remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class ModelWarning(UserWarning):
    """A model was used outside its range, or on an assumption that the user should know of."""


class Severity(StrEnum):
    """The most pressing first. Called with a code, it gives a warning's tag: ``INPUT("idle-item")``."""

    UNDERSTATED = "understated"
    INPUT = "input"
    RANGE = "range"
    UNVERIFIED = "unverified"

    def __call__(self, code: str, touches: Iterable[str] | None = None) -> "Tag":
        return Tag(code, self, None if touches is None else tuple(touches))


UNDERSTATED, INPUT, RANGE, UNVERIFIED = Severity


class Tag(NamedTuple):
    """Programs rely on ``code``, so it never changes. ``touches`` has the ids of the items or incidents concerned,
    where the warning is not given against them and does not concern the whole study.
    """

    code: str
    severity: Severity
    touches: tuple[str, ...] | None = None

    def saying(self, message: str) -> "Caution":
        found = Caution(message)
        found.tag = self
        return found


class Caution(str):
    """A warning's text, with its tag."""

    tag: Tag

    def as_finding(self, share_of_risk: float, applies_to: Iterable[str] = ()) -> dict[str, Any]:
        """As a summary lists it."""
        found = {"code": self.tag.code, "severity": self.tag.severity.value, "message": str(self)}
        return found | {"applies_to": list(applies_to), "share_of_risk": share_of_risk}


def caution(tag: Tag, message: str) -> None:
    """Warn: into the results during a run, and as a ``ModelWarning`` when a model is called on its own."""
    listener = _listener.get()
    if listener is None:
        warnings.warn(str(message), ModelWarning, stacklevel=3)
    else:
        listener(tag.saying(message))


@contextmanager
def cautions_to(listener: Callable[[Caution], object]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def remembered(most: int) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Keep a function's latest results. Its warnings come again with each."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @lru_cache(maxsize=most)
        def kept(*arguments: Any, **named: Any) -> tuple[T, list[Caution]]:
            heard: list[Caution] = []
            with cautions_to(heard.append):
                return function(*arguments, **named), heard

        def again(*arguments: P.args, **named: P.kwargs) -> T:
            result, heard = kept(*arguments, **named)  # type: ignore[arg-type]
            for each in heard:
                caution(each.tag, each)
            return result

        return again

    return decorate


def some_of(names: Iterable[object], most: int = _NAMES_SHOWN) -> str:
    """A list short enough for a message, which says how many it leaves out."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def suggestion(word: object, choices: Iterable[object]) -> str:
    """A sentence that offers the nearest choice, or lists the choices when none is near."""
    by_lower = {str(choice).lower(): str(choice) for choice in choices}
    nearest = difflib.get_close_matches(str(word).lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {some_of(by_lower.values(), 20)}." if by_lower else "There are none to choose from."


def _briefly(subjects: Collection[str]) -> Collection[str]:
    """Where they are too many to list, an item of equipment stands for its incidents, which are named item/case."""
    if len(subjects) <= _NAMES_SHOWN or any(subject.endswith((".yaml", ".yml", ".json")) for subject in subjects):
        return subjects
    return dict.fromkeys(subject.rpartition("/")[0] or subject for subject in subjects)


class Findings:
    """Gathers every problem and warning, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self._subjects: dict[Caution, dict[str, None]] = {}

    def refuse(self, problem: str) -> None:
        if problem not in self.problems:
            self.problems.append(problem)

    def warn(self, tag: Tag, message: str, subject: str = "") -> None:
        self.add(tag.saying(message), subject)

    def add(self, heard: Caution, subject: str = "") -> None:
        """Pass on a warning that was raised elsewhere."""
        subjects = self._subjects.setdefault(heard, {})
        if subject:
            subjects[subject] = None

    @property
    def warnings(self) -> list[str]:
        """Each warning once, with what it applies to."""
        return [
            f"{message} Applies to: {some_of(_briefly(subjects))}." if subjects else message
            for message, subjects in self._subjects.items()
        ]

    @property
    def cautions(self) -> list[tuple[Caution, list[str]]]:
        """In the order of ``warnings``, each with all that it applies to."""
        return [(heard, list(subjects)) for heard, subjects in self._subjects.items()]

    def copy(self) -> "Findings":
        other = Findings()
        other.problems, other._subjects = list(self.problems), {k: dict(v) for k, v in self._subjects.items()}
        return other

    def warnings_by_subject(self) -> dict[str, list[Caution]]:
        found: dict[str, list[Caution]] = {}
        for message, subjects in self._subjects.items():
            for subject in subjects:
                found.setdefault(subject, []).append(message)
        return found

    @contextmanager
    def gather(self, place: Callable[[], str] | None = None, subject: str = "") -> Iterator[None]:
        """Record the block's cautions, and its InputError in place of raising it.

        ``place`` is called only on an error, because finding a line number is slow.
        """
        try:
            with cautions_to(lambda message: self.add(message, subject)):
                yield
        except InputError as error:
            for problem in error.problems:
                self.refuse(f"{place()}: {problem}" if place else problem)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.problems)
