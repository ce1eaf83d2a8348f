"""The figures of ``figures.toml`` under the study's own, and a record of those used."""

from dataclasses import dataclass, field
from typing import Any

from georisk.datafiles import packaged_toml
from georisk.findings import InputError, suggestion
from georisk.study.escalation import BuildingTypeSpec, ClassSpec, EscalationFigures, FireProbit, LoadKeys
from georisk.study.fields import Spec

IMMUNE, USUAL_CLASS, USUAL_BUILDING = "none", "pressurised", "office"


def _data(section: str) -> dict[str, Any]:
    return packaged_toml(__package__, "figures.toml")[section]


@dataclass(frozen=True)
class Figures:
    """``used`` holds each figure read, with its value in SI, its standing and its origin."""

    keys: LoadKeys
    used: dict[str, dict[str, Any]] = field(default_factory=dict)
    _known: dict[str, Any] = field(default_factory=dict)

    def _read(self, label: str, key: str, own: Spec | None, listed: dict[str, Any], kind: type[Spec]) -> Any:
        if label not in self._known:
            value, entry = getattr(own, key, None), {"standing": "given", "origin": "the study"}
            if value is None and key in listed:
                entry = listed[key]
                value = getattr(kind.model_validate({key: entry["value"]}), key)
            self._known[label] = None if value is None else self._noted(label, value, entry)
        return self._known[label]

    def _noted(self, label: str, value: Any, entry: dict[str, Any]) -> Any:
        plain = value.model_dump() if isinstance(value, Spec) else value
        self.used[label] = {"value": plain, "standing": entry["standing"], "origin": entry.get("origin", "georisk")}
        return value

    def __getitem__(self, name: str) -> float:
        return float(self._read(name, name, self.keys.escalation.figures, _data("figures"), EscalationFigures))

    def fire_probit(self) -> FireProbit:
        choice, listed = self.keys.escalation.fire_probit, _data("fire_probits")
        if isinstance(choice, FireProbit):
            entry = {"value": choice, "standing": "given", "origin": "the study"}
        elif (entry := listed.get(choice.lower(), {})) == {}:
            raise InputError(f"'{choice}' is no probit for escalation by fire. {suggestion(choice, listed)}")
        probit = FireProbit.model_validate(entry["value"])
        self._noted("fire_probit", probit, entry)
        return probit

    def of_type(self, kind: str) -> tuple[str | None, str]:
        """Its class, if one is known, and its row in the table of blast damage."""
        usual, damage_as = _data("types").get(kind, (None, ""))
        return self.keys.escalation.types.get(kind, usual), damage_as

    def check_class(self, name: str) -> None:
        if name not in (known := [*_data("classes"), *self.keys.escalation.classes, IMMUNE]):
            raise InputError(
                f"'{name}' is no class for escalation. {suggestion(name, known)} Or add it under escalation.classes."
            )

    def of_class(self, name: str, key: str) -> Any:
        own, listed = self.keys.escalation.classes.get(name), _data("classes").get(name, {})
        found = self._read(f"{name} {key}", key, own, listed, ClassSpec)
        return self.of_class(USUAL_CLASS, key) if found is None else found

    @property
    def building_types(self) -> list[str]:
        return list(_data("building_types") | self.keys.building_types)

    def of_building(self, name: str, key: str, through: tuple[str, ...] = ()) -> Any:
        if name not in self.building_types:
            raise InputError(
                f"'{name}' is no type of building. {suggestion(name, self.building_types)} "
                "Or add it under building_types."
            )
        if name in through:
            raise InputError(f"the building type '{name}' is like itself. Name another under like.")
        own = self.keys.building_types.get(name)
        listed = {} if own and own.like else _data("building_types").get(name, {})
        found = self._read(f"{name} {key}", key, own, listed, BuildingTypeSpec)
        if found is None:
            return self.of_building((own and own.like) or USUAL_BUILDING, key, (*through, name))
        return found

    def loss(self, stage: str) -> float:
        entry = _data("building_loss")[stage]
        return float(self._noted(f"loss at {stage}", entry["value"], entry))
