"""Rule sets: the conventions of a method of assessment, as data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from georisk.findings import Findings, InputError, some_of, suggestion
from georisk.study.document import Document
from georisk.study.fields import describe
from georisk.study.rule_sets import (
    FIGURES,
    INHERITED_FIGURES,
    OPTIONAL_FIGURES,
    CaseSpec,
    DelayedIgnition,
    FigureSpec,
    RuleSetSpec,
    read_figure,
)
from georisk.study.weather import read_share
from georisk.textfiles import local_path

RULE_SETS = ("purple_book", "ccps")

_CHOICES = ("toxic_probits", "heat_probit", "delayed_ignition", "low_reactivity")


class Figure(NamedTuple):
    """A value in SI. ``rule_set`` names the set that gave it, which may be one that another falls back on."""

    value: float
    standing: str
    origin: str
    rule_set: str


@dataclass(frozen=True)
class Rules:
    """``equipment`` gives each type's cases, and any set that they fall back on. ``used`` gathers figures read."""

    name: str
    origin: str
    toxic_probits: list[str]
    heat_probit: str
    delayed_ignition: DelayedIgnition
    low_reactivity: list[str]
    figures: dict[str, Figure]
    ignition_sources: dict[str, Figure]
    equipment: dict[str, tuple[dict[str, CaseSpec], "Rules | None"]]
    files: tuple[Path, ...] = ()
    used: dict[str, Figure] = field(default_factory=dict, compare=False, repr=False)

    def __getitem__(self, name: str) -> float:
        figure = self.figures[name]
        if figure.rule_set:
            self.used[name] = figure
        return figure.value

    def __contains__(self, name: str) -> bool:
        return name in self.figures

    def ignition_source(self, kind: str) -> float:
        """The chance of ignition in a minute."""
        if kind not in self.ignition_sources:
            raise InputError(
                f"'{kind}' is no type of ignition source. {suggestion(kind, self.ignition_sources)} "
                "Or give its probability_per_minute."
            )
        self.used[f"ignition by {kind}"] = self.ignition_sources[kind]
        return self.ignition_sources[kind].value

    def changed(self, figures: Mapping[str, float]) -> "Rules":
        own = {name: Figure(value, "given", "the study", "") for name, value in figures.items()}
        return replace(self, figures=self.figures | own) if own else self


def rule_set_file(name: str) -> Path:
    if name not in RULE_SETS:
        raise InputError(f"'{name}' is no built-in rule set. {suggestion(name, RULE_SETS)}")
    return Path(__file__).with_name(f"{name}.yaml")


def load_rules(name: str, folder: Path = Path(), within: tuple[Path, ...] = ()) -> Rules:
    """A built-in set, or the file at this path from the folder."""
    if name in RULE_SETS:
        return replace(_built_in(name), used={})
    path = local_path(name, folder)
    if not path.is_file():
        raise InputError(f"'{name}' is neither a built-in rule set nor a file. {suggestion(name, RULE_SETS)}")
    if path.resolve() in within:
        raise InputError(f"{path}: the rule set extends itself. Name another under extends.")
    rules = _read(name, path, (*within, path.resolve()))
    return replace(rules, files=(*rules.files, path))


@cache
def _built_in(name: str) -> Rules:
    return _read(name, rule_set_file(name), ())


def _read(name: str, path: Path, within: tuple[Path, ...]) -> Rules:
    document, findings = Document.read(path, "a rule set. Start from georisk rules NAME -o FILE"), Findings()
    try:
        spec = RuleSetSpec.model_validate(document.data)
    except ValidationError as error:
        raise InputError(*(f"{document.place(*f['loc'])}: {describe(f)}" for f in error.errors())) from None
    origin, base = spec.origin or name, None
    with findings.gather(lambda: document.place("extends")):
        base = None if spec.extends is None else load_rules(spec.extends, path.parent, within)

    def figures(section: str, read: Any) -> dict[str, Figure]:
        found = {} if base is None else dict(getattr(base, section))
        written: dict[str, FigureSpec] = getattr(spec, section)
        for key, figure in written.items():
            with findings.gather(lambda key=key: document.place(section, key)):  # type: ignore[misc]
                found[key] = Figure(read(key, figure.value), figure.standing, figure.origin or origin, name)
        return found

    values, sources = figures("figures", read_figure), figures("ignition_sources", lambda _, value: read_share(value))
    findings.raise_problems()
    values |= {key: _built_in("purple_book").figures[key] for key in INHERITED_FIGURES if key not in values}
    choices: dict[str, Any] = {key: getattr(base, key, None) for key in _CHOICES}
    choices |= {key: value for key in _CHOICES if (value := getattr(spec, key)) is not None}
    missing = [key for key, value in choices.items() if value is None]
    if missing := missing + [key for key in FIGURES if key not in values and key not in OPTIONAL_FIGURES]:
        raise InputError(f"{path}: it lacks {some_of(missing)}. Add them, or write extends: purple_book.")
    equipment: dict[str, tuple[dict[str, CaseSpec], Rules | None]] = (
        {} if base is None else {kind: (cases, by or base) for kind, (cases, by) in base.equipment.items()}
    )
    equipment |= {kind: (cases, None) for kind, cases in spec.equipment.items()}
    files = () if base is None else base.files
    return Rules(name, origin, **choices, figures=values, ignition_sources=sources, equipment=equipment, files=files)
