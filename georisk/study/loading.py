"""From a document to a checked study."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from georisk import cache
from georisk.findings import Findings, InputError, KeyPath, cautions_to
from georisk.study.document import Document
from georisk.study.extending import with_bases
from georisk.study.fields import describe
from georisk.study.incidents import IncidentSpec, OutcomeSpec
from georisk.study.schema import FORMAT_VERSION, StudySpec
from georisk.study.weather import WeatherSpec

StudyInput: TypeAlias = str | PathLike[str] | Mapping[str, Any]

_STAND_IN_WEATHER = {"classes": [{"id": "D5", "stability": "D", "wind_speed": 5, "probability": 1}]}


@dataclass(frozen=True)
class Study:
    """``is_whole`` is false where faulty parts were left out, so that the rest can still be checked.

    ``incident_positions`` is where the written incidents stand in the document, if some were left out.
    ``chosen`` narrows the work to these pairs of incident and outcome ids. ``origins`` says where each of the
    generated incidents, which follow those written, came from.
    """

    spec: StudySpec
    document: Document
    is_whole: bool = True
    incident_positions: tuple[int, ...] = ()
    chosen: frozenset[tuple[str, str]] | None = None
    origins: tuple[str, ...] = ()

    def outcomes_of(self, incident: IncidentSpec) -> dict[int, OutcomeSpec]:
        """The chosen outcomes, by their position."""
        numbered = enumerate(incident.outcomes)
        return {
            i: outcome for i, outcome in numbered if self.chosen is None or (incident.id, outcome.id) in self.chosen
        }

    def place(self, *path: str | int) -> str:
        written = len(self.spec.incidents) - len(self.origins)
        if len(path) > 1 and path[0] == "incidents" and int(path[1]) >= written:
            return self.origins[int(path[1]) - written]
        if len(path) > 1 and path[0] == "incidents" and self.incident_positions:
            path = ("incidents", self.incident_positions[int(path[1])], *path[2:])
        return self.document.place(*path)


def read_document(source: StudyInput, findings: Findings) -> Document:
    with cautions_to(findings.add):
        if isinstance(source, Mapping):
            return with_bases(Document(dict(source), "study", Path()))
        return with_bases(Document.read(Path(source)), (Path(source).resolve(),))


def load_study(source: StudyInput | Document, findings: Findings) -> Study:
    """Read a study, recording its faults. The caller must raise them before it computes anything."""
    document = source if isinstance(source, Document) else read_document(source, findings)
    folder = document.folder
    try:
        with findings.gather():
            spec = StudySpec.model_validate(document.data, context={"folder": folder})
        with findings.gather(partial(document.place, "weather", "file")):
            key = cache.key_of("weather", document.data["weather"], cache.stamps(spec.weather.input_files(folder)))
            weather = cache.once(key, partial(spec.weather.with_file, folder))
            return Study(spec.model_copy(update={"weather": weather}), document)
        return _sound_part(document, [("weather",)], findings)
    except ValidationError as error:
        faults = error.errors()
    for fault in faults:
        findings.refuse(f"{document.place(*fault['loc'])}: {describe(fault)}")
    return _sound_part(document, [document.keys_in(fault["loc"][:2]) or fault["loc"][:1] for fault in faults], findings)


def _sound_part(document: Document, faulty: list[KeyPath], findings: Findings) -> Study:
    data = copy.deepcopy(dict(document.data))
    sections = {path[0] for path in faulty}
    whole_list = ("incidents",) in faulty or "substances" in sections or "incidents" not in data
    positions = [] if whole_list else [i for i in range(len(data["incidents"])) if ("incidents", i) not in faulty]
    data["incidents"] = [data["incidents"][i] for i in positions]
    for path in faulty:
        if path[0] == "layers" and len(path) == 2:
            data["layers"].pop(path[1], None)
        elif path[0] != "incidents":
            data.pop(path[0], None)
    try:
        with findings.gather():
            spec = StudySpec.model_validate(
                {"version": FORMAT_VERSION, "weather": _STAND_IN_WEATHER} | data, context={"folder": document.folder}
            )
    except ValidationError:
        raise InputError(*findings.problems) from None
    weather = WeatherSpec.model_validate(_STAND_IN_WEATHER)
    with findings.gather(partial(document.place, "weather", "file")):
        weather = spec.weather.with_file(document.folder)
    spec = spec.model_copy(update={"weather": weather})
    return Study(spec, document, is_whole=False, incident_positions=tuple(positions))
