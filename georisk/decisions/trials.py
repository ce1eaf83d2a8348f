"""Full runs of a study with changes, side by side on every core."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias, TypeVar

from georisk import cache
from georisk.assessment.inputs import Inputs, read_inputs
from georisk.assessment.results import Results
from georisk.findings import Caution, Findings, InputError, cautions_to
from georisk.gis.shapes import proj_offline
from georisk.scenarios.expansion import NO_INCIDENTS, Expanded
from georisk.scenarios.scenario import Progress
from georisk.study.extending import patched
from georisk.workers import CAN_FORK, in_parallel

T = TypeVar("T")
R = TypeVar("R")


class Change(NamedTuple):
    """``place`` begins any message about the patch."""

    place: str
    patch: Mapping[str, Any]


Changes: TypeAlias = Sequence[Change]


def changed_inputs(base: Inputs, changes: Changes, findings: Findings) -> Inputs | None:
    """None if no incident is left. The bands of uncertainty are left out."""
    document = base.study.document
    for place, patch in (Change("the study", {"uncertainty": False}), *changes):
        document = patched(document, patch, place)
    try:
        return read_inputs(document, base.given, findings)
    except InputError as error:
        if all(NO_INCIDENTS in problem for problem in error.problems):
            return None
        places = [place for place, _ in changes]
        named = (p if p.startswith(tuple(places)) else f"{' with '.join(places)}: {p}" for p in error.problems)
        raise InputError(*named) from None


class Trials:
    """``findings`` gathers the warnings that the study has, and those that its changes bring."""

    def __init__(self, base: Results, progress: Progress) -> None:
        self.base, self.progress, self.findings = base, progress, base._findings.copy()
        # As a changed assessment's, it adds nothing to the cache on disk.
        self._memory, self._known = cache.Memory(base._memory), {heard for heard, _ in self.findings.cautions}

    @contextmanager
    def working(self) -> Iterator[None]:
        with self._memory.in_use(), proj_offline(), cautions_to(self.findings.add):
            yield

    def spread(self, stage: str, work: Callable[[T], R], tasks: Sequence[T], seconds: float) -> list[R]:
        """``seconds`` is a guess at what one task takes. Only a fork can hand on all that the study has in memory."""
        found: list[R] = []
        self.progress(stage, 0, len(tasks))
        for each in in_parallel(_call, work, tasks, seconds * len(tasks) * CAN_FORK):
            found.append(each)
            self.progress(stage, len(found), len(tasks))
        return found

    def run(
        self, stage: str, tried: Mapping[str, Changes], read: Callable[[Results | None], T], subject: str = ""
    ) -> dict[str, T | InputError]:
        """What ``read`` makes of each one's results, or why there are none.

        The warnings that a change brings go under its name, or under ``subject``.
        """

        def work(changes: Changes) -> tuple[T | InputError, list[Caution], dict[str, Any]]:
            findings, memory = Findings(), cache.Memory(self._memory)
            try:
                with memory.in_use(), proj_offline(), cautions_to(findings.add):
                    inputs = changed_inputs(self.base._inputs, changes, findings)
                    found = read(Results(inputs, findings, memory, lambda *_: None) if inputs else None)
            except InputError as error:
                return error, [], {}
            kept = self._memory.stores
            # Sets of these changes will need the same physics.
            physics = {
                k: v for k, v in memory.stores[0].items() if isinstance(v, Expanded) and not any(k in s for s in kept)
            }
            return found, [heard for heard, _ in findings.cautions if heard not in self._known], physics

        results, seconds = {}, 0.1 + len(self.base._inputs.hazards.scenarios) / 500
        for name, (found, heard, physics) in zip(
            tried, self.spread(stage, work, [*tried.values()], seconds), strict=True
        ):
            results[name] = found
            self._memory.stores[0] |= physics
            for each in heard:
                self.findings.add(each, subject or name)
        return results

    def listed(self) -> dict[str, Any]:
        """The warnings for a summary. The study's own come first, with the share of the risk that each touches."""
        summary, count = self.base.summary, len(self.base.summary["findings"])
        added = [heard.as_finding(0.0, subjects) for heard, subjects in self.findings.cautions[count:]]
        return {
            "warnings": [*summary["warnings"], *self.findings.warnings[count:]],
            "findings": [*summary["findings"], *added],
            "warnings_of_the_study": count,
        }


def _call(work: Callable[[T], R], task: T) -> R:
    return work(task)
