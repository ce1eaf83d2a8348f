"""From what an owner knows of an installation to its items and incidents."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from keyword import iskeyword
from typing import Any

from georisk import units
from georisk.findings import INPUT, UNDERSTATED, InputError, caution, some_of, suggestion
from georisk.generation.contents import Item
from georisk.generation.formulas import filled_in
from georisk.generation.incidents import Generated, incidents_of
from georisk.generation.outcomes import Conventions
from georisk.study.equipment import ItemChanges, ItemSpec, as_key, yes_or_no
from georisk.study.fields import bounded, shown, validated
from georisk.study.installations import GivenSpec, TemplateSpec
from georisk.study.rule_sets import THE_STUDY
from georisk.substances import Catalogue

# What the study gives an installation, and each of its items takes.
PASSED_ON = ("figures", "probit", "barrier", "ignition_curve")
# What acts on the item that another's accident can fail.
ON_THE_EXPOSED = ("escalation_class", "damage_as", "on_failure", "fireproofing", "deluge", "deluge_unavailability")
# A load and its state are those of one substance.
_OF_ONE_CARGO = ("inventory", "volume", "pressure", "temperature", "phase")


@contextmanager
def _within(what: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{what}: {problem}" for problem in error.problems)) from None


class Installation:
    """Gives ``item`` its members. ``written`` is what the layer and the study say of it."""

    def __init__(
        self,
        item: Item,
        template: TemplateSpec,
        written: Mapping[str, Any],
        catalogue: Catalogue,
        conventions: Conventions,
    ) -> None:
        self._item, self._template, self._catalogue, self._conventions = item, template, catalogue, conventions
        rules = conventions.rules.changed(item.spec.figures)
        self._functions: dict[str, Callable[..., Any]] = {
            "rule": rules.__getitem__,
            "vapour_pressure": lambda name, kelvin: float(catalogue.find(name).vapour_pressure(kelvin)),
            "liquid_density": lambda name, kelvin: catalogue.find(name).at("liquid_density", kelvin),
        }
        self._names: dict[str, Any] = {"air_temperature": conventions.air.temperature, "drawn_area": item.area}
        self._read(written)
        for name, value in template.let.items():
            self._names[name] = self._filled(value)
        self._build()

    def _filled(self, written: Any, more: Mapping[str, Any] | None = None) -> Any:
        return filled_in(written, self._names | dict(more or {}), self._functions)

    def _read(self, written: Mapping[str, Any]) -> None:
        problems: list[str] = []
        for name, given in self._template.given.items():
            try:
                self._names[name + "_" * iskeyword(name)] = self._given(name, given, written.get(name))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)

    def _given(self, name: str, given: GivenSpec, value: Any) -> Any:
        kind = self._item.type
        if value is None:
            if (value := self._filled(given.default)) is None:
                hint = given.example or " or ".join(map(_word, given.choices or ["a value"]))
                raise InputError(f"a {kind} needs its {name}. Give it, like {hint}.")
            self._item.defaults[name] = (
                f"{value:.4g} {given.unit}" if given.unit and type(value) is float else _word(value)
            )
            if given.warning:
                message = f"A {kind} gives no {name}, so it is taken as {_word(value)}. {given.warning}"
                caution(INPUT("installation-default"), message)
        with _within(name):
            return _as_given(given, value, self._conventions.air.pressure)

    def _each(self, listed: Mapping[str, Mapping[str, Any]]) -> Iterator[tuple[str, dict[str, Any]]]:
        """Those whose ``when`` holds. One with ``each`` comes once for each entry, with that entry's values."""
        for name, written in listed.items():
            rest = {key: value for key, value in written.items() if key not in ("when", "each")}
            entries = self._filled(written.get("each", {"": {}}))
            if not isinstance(entries, dict) or not all(isinstance(each, dict) for each in entries.values()):
                raise InputError(f"each, in its template's '{name}', must give named values under each suffix.")
            for suffix, own in entries.items():
                if self._filled(written.get("when", True), own):
                    yield f"{name}-{suffix}" if suffix else name, self._filled(rest, own)

    def _build(self) -> None:
        whole, template, members = self._item, self._template, dict[str, Item]()
        listed = dict(self._each(template.items))
        for name in whole.spec.items.keys() - listed.keys():
            raise InputError(f"items: this {whole.type} has no item '{name}'. {suggestion(name, listed)}")
        for name, written in listed.items():
            with _within(f"its {name}"):
                members[name] = self._member(name, written, members)
        gone = {name for name, changes in whole.spec.items.items() if changes.remove}
        whole.members = [member for name, member in members.items() if name not in gone]
        whole.exposed = None if template.exposed in gone else members.get(template.exposed or "")
        held = [each for each in whole.members if each.spec.substance and each.spec.inventory]
        most = max(held, key=lambda each: each.spec.inventory or 0.0) if held else next(iter(whole.members), None)
        shown_as = {"substance": most.spec.substance, "inventory": most.spec.inventory} if most else {}
        shown_as |= {"inventory": self._names["inventory"]} if "inventory" in template.given else {}
        whole.spec = whole.spec.model_copy(update=shown_as)

    def _member(self, name: str, written: dict[str, Any], earlier: Mapping[str, Item]) -> Item:
        whole, template = self._item, self._template
        count = bounded(count := written.pop("count", 1), units.to_si(count, units.NUMBER), units.NUMBER, 0, 1e6)
        fields = dict(validated(ItemChanges, written))
        sourced = {"standing": template.standing, "origin": template.origin}
        own = {
            key: case.over(None).model_copy(update={} if "standing" in case.model_fields_set else sourced)
            for key, case in fields.pop("cases").items()
        }
        figures = fields["figures"] | whole.spec.figures
        for key in (*PASSED_ON, *(ON_THE_EXPOSED if name == template.exposed else ())):
            if getattr(whole.spec, key) is not None:
                fields[key] = getattr(whole.spec, key)
        if changes := whole.spec.items.get(name):
            fields |= {key: getattr(changes, key) for key in changes.model_fields_set - {"remove"}}
            figures |= changes.figures
        if (feeder := fields["fed_by"]) is not None and feeder not in earlier:
            raise InputError(f"fed_by names '{feeder}', which is no item before it. {suggestion(feeder, earlier)}")
        fields["substance"] = fields["substance"] or (earlier[feeder].spec.substance if feeder else None)
        spec = ItemSpec.model_construct(**(fields | {"figures": figures}))
        return Item(
            f"{whole.id}/{name}", spec, feeder=earlier.get(feeder), at=whole.id, count=count, own_cases=own or None
        )

    def incidents(self) -> list[Generated]:
        whole, template = self._item, self._template
        found, listed = (
            members_incidents(whole, self._catalogue, self._conventions),
            dict(self._each(template.incidents)),
        )
        for name, changes in whole.spec.cases.items():
            if name not in listed or changes.frequency is None or changes.model_fields_set != {"frequency"}:
                hint = f" It has {', '.join(listed)}." if listed else ""
                raise InputError(
                    f"cases: '{name}' must be one of this {whole.type}'s own incidents, with a frequency alone.{hint} "
                    "Change the cases of its items under items."
                )
        for name, written in listed.items():
            basis, sourced = (
                str(written.pop("basis", "as its template gives")),
                (template.standing, template.origin or "", f"{whole.type} {name}"),
            )
            if name in whole.spec.cases:
                written["frequency"], basis, sourced = (
                    whole.spec.cases[name].frequency,
                    "as given",
                    ("given", THE_STUDY, f"{whole.id}/{name}"),
                )
            if written.get("frequency") != 0:
                figures = {"figures": whole.spec.figures} if whole.spec.figures else {}
                written = {"id": f"{whole.id}/{name}", "at": whole.id} | written | figures
                found.append(Generated(written, name, basis, *sourced))
        if not found:
            caution(UNDERSTATED("item-without-incidents"), "An installation yields no incident, and adds no risk.")
        return found


def with_cargoes(route: Item) -> None:
    """Gives a route a member for each of its cargoes, and for its own substance."""
    spec, cargoes = route.spec, dict(route.spec.cargoes or {})
    if spec.substance is not None:
        if spec.substance in cargoes:
            raise InputError(f"{spec.substance} is both its substance and among its cargoes. Give it once.")
        cargoes = {spec.substance: route.needs("vehicles_per_year", "2000")} | cargoes
    elif spec.vehicles_per_year is not None:
        raise InputError("it has vehicles_per_year but no substance. Give each cargo's count under cargoes.")
    for name in spec.items.keys() - cargoes.keys():
        raise InputError(f"items: this route has no cargo '{name}'. {suggestion(name, cargoes)}")
    if spec.substance is None and (idle := [key for key in _OF_ONE_CARGO if getattr(spec, key) is not None]):
        caution(
            INPUT("field-not-read"),
            f"A route's {some_of(idle)} goes with its own substance, and it has only cargoes, so that was not used. "
            "Give it for each cargo under items.",
        )
    route.members = []
    for name, vehicles in cargoes.items():
        fields = {} if name == spec.substance else dict.fromkeys(_OF_ONE_CARGO)
        changes = spec.items.get(name)
        own = {key: getattr(changes, key) for key in changes.model_fields_set} if changes else {}
        member = spec.model_copy(update=fields | {"substance": name, "vehicles_per_year": vehicles} | own)
        if not member.remove:
            route.members.append(
                replace(route, id=f"{route.id}/{name}", spec=member, defaults={}, members=None, at=route.id)
            )
    route.spec = spec.model_copy(update={"substance": ", ".join(cargoes)})


def members_incidents(whole: Item, catalogue: Catalogue, conventions: Conventions) -> list[Generated]:
    found = []
    for member in (each for each in whole.members or () if each.count):
        name = member.id.removeprefix(f"{whole.id}/")
        with _within(f"its {name}"):
            found += [
                replace(each, case=f"{name} {each.case}") for each in incidents_of(member, catalogue, conventions)
            ]
        whole.defaults |= {f"{name}.{key}": text for key, text in member.defaults.items()}
    return found


def _word(value: object) -> str:
    return as_key(str(value)).removesuffix(".0") if isinstance(value, bool | int | float) else str(value)


def _as_given(given: GivenSpec, value: Any, ambient: float) -> Any:
    if given.choices is not None:
        if all(isinstance(choice, bool) for choice in given.choices):
            value = {"1": True, "0": False}.get(_word(value), yes_or_no(value))
        choices = {as_key(_word(choice)): choice for choice in given.choices}
        if (key := as_key(_word(value)).replace(",", ".").removesuffix(".0")) not in choices:
            raise InputError(f"{shown(value)} is not allowed here. Write {' or '.join(choices)}.")
        return choices[key]
    if given.is_name:
        return str(value)
    unit, example = given.unit or "dimensionless", given.example or "1"
    kind = units.SHARE if unit == "share" else units.Kind("value", unit, example)
    if unit == "Pa":
        pressure = value if isinstance(value, units.VesselPressure) else units.to_vessel_pressure(value)
        return bounded(pressure.absolute(ambient), pressure.absolute(ambient), kind, given.least, given.most)
    number, own = units.split_quantity(value, example)
    # What is counted by the year may be written without it.
    if unit.endswith("/year") and own and not units.is_kind(own, kind):
        value = f"{number!r} {own}/year"
    return bounded(value, units.to_si(value, kind), kind, given.least, given.most)
