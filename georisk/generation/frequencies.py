"""Whether a case applies to an item, and how often it happens."""

from georisk.findings import INPUT, RANGE, UNVERIFIED, InputError, caution, cautions_to
from georisk.frequency.pipelines import jo_ahn_frequency
from georisk.generation.contents import Contents, Item
from georisk.study.equipment import HOURS_A_YEAR
from georisk.study.rule_sets import BY_FIELD, THE_STUDY, CaseSpec
from georisk.substances import Substance

_UNITS = {
    "year": "a year", "item": "a year", "hour": "an hour", "metre": "a metre and year",
    "kilometre": "a kilometre and year", "vehicle_km": "a vehicle-kilometre",
}  # fmt: skip
# Each field that acts only through a key of a case.
_READ_BY = {"wall_thickness": "by_design", "depth": "by_design", "hot_bleve_ratio": "times"}
_READ_BY |= {"road": "by_road", "switches": "by_switches", "roof": "by_roof"}


def check_fields_are_read(item: Item, cases: dict[str, CaseSpec]) -> None:
    for name, key in _READ_BY.items():
        if getattr(item.spec, name) is not None and all(getattr(case, key) is None for case in cases.values()):
            caution(INPUT("field-not-read"), f"No case of this {item.type} has {key}, so its {name} changes nothing.")


def _by_field(item: Item, case: CaseSpec) -> float | None:
    """The case's own frequency, or that for the item's kind. None if it has none for that kind."""
    for key, (name, usual) in BY_FIELD.items():
        if (table := getattr(case, key)) is not None:
            value = getattr(item.spec, name)
            if value is None and usual is not None:
                item.defaults[name] = str(usual).lower()
            return table.get(usual if value is None else value)
    return case.frequency or 0.0


def _names(substance: Substance) -> set[str | None]:
    return {substance.name, substance.like}


def applies(item: Item, contents: Contents, case: CaseSpec, is_toxic: bool) -> bool:
    if _by_field(item, case) is None or case.hazard == ("flammable" if is_toxic else "toxic"):
        return False
    if case.substances is not None and not _names(contents.substance) & set(case.substances):
        return False
    if case.release in ("surface_fire", "boilover") and not contents.substance.burns:
        return False
    if case.only == "pressurised_fuel":
        return contents.is_pressurised and contents.substance.burns
    return case.only == "any" or contents.is_pressurised == (case.only == "pressurised")


def is_by_length(item: Item, case: CaseSpec) -> bool:
    return case.per in ("metre", "kilometre", "vehicle_km") and item.length > 0 and item.spec.length is None


def frequency_of(item: Item, contents: Contents, case: CaseSpec) -> tuple[float, str]:
    """A year, and for each kilometre of an item that is drawn as a line; and the sum in words."""
    rate = _by_diameter(item, case) if case.by_diameter is not None else _by_field(item, case) or 0.0
    rate, how = _by_design(item, contents, case, rate) if case.by_design else (rate, "")
    rate, words = _in_use(item, case, rate, f"{rate:g} {_UNITS[case.per]}{how}")
    factors = [
        (share, f"for {name}") for name, share in case.by_substance.items() if name in _names(contents.substance)
    ]
    factors += [(item.count, "that are alike")] * (item.count != 1)
    factors += [(getattr(item.spec, case.times) or 0.0, case.times)] if case.times else []
    for factor, what in factors:
        rate, words = rate * factor, f"{words} × {factor:g} {what}"
    return rate, words


def figure_of(item: Item, name: str, case: CaseSpec) -> str:
    """A name for the figure that a case's frequency comes from. Items that take the same one have the same name."""
    if case.origin == THE_STUDY or (name in item.spec.cases and item.spec.cases[name].error_factor):
        return f"{item.id}/{name}"
    if case.per == "item" and name.startswith("leak-"):
        return f"counted parts, {name}"
    with cautions_to(lambda message: None):
        rate = _by_diameter(item, case) if case.by_diameter is not None else _by_field(item, case)
    return f"{item.type} {name} ({rate:g} {_UNITS[case.per]})"


def _by_diameter(item: Item, case: CaseSpec) -> float:
    diameter = item.needs("diameter", "80 mm")
    band = next((band for band in case.by_diameter or () if band.holds(diameter)), None)
    if band is None:
        raise InputError(f"no frequency under by_diameter covers its {diameter * 1000:g} mm. Add one to the rule set.")
    if band.doubt:
        caution(
            UNVERIFIED("frequency-in-doubt"),
            f"The frequency of {band.frequency:g} for a {item.type} is in doubt: {band.doubt}.",
        )
    return band.frequency


def _by_design(item: Item, contents: Contents, case: CaseSpec, rate: float) -> tuple[float, str]:
    """Liquid lines corrode more than the gas lines of the records, so they keep their rate for the usual design."""
    spec, diameter, failure = item.spec, item.needs("diameter", "300 mm"), case.by_design or ""
    if spec.wall_thickness is None:
        item.defaults["wall_thickness"] = "the least that is usual for its diameter"
    elif spec.wall_thickness > diameter / 4:
        raise InputError(
            f"its wall_thickness of {spec.wall_thickness:g} m is too much for its bore. Write it like 9 mm."
        )
    if spec.depth is None:
        item.defaults["depth"] = "1 m of cover"
    if contents.flashes and not 0.09 <= diameter <= 1.25:
        caution(RANGE("pipeline-size-outside-records"), "A pipeline's frequency is used outside 100 to 1,200 mm.")
    own = float(jo_ahn_frequency(failure, diameter, spec.wall_thickness, spec.depth))
    own *= 1 if contents.flashes else rate / float(jo_ahn_frequency(failure, diameter))
    return float(f"{own:.4g}"), ", by its diameter, wall and depth (Jo and Ahn 2005)"


def _in_use(item: Item, case: CaseSpec, rate: float, words: str) -> tuple[float, str]:
    spec = item.spec
    if case.per == "hour":
        hours = item.needs("hours_per_year", "400")
        return rate * hours, f"{words} × {hours:g} hours a year"
    if case.per in ("metre", "kilometre", "vehicle_km"):
        length = spec.length or item.length or item.needs("length", "120 m; or draw it as a line")
        rate *= (1000 if case.per == "metre" else 1) * (1 if is_by_length(item, case) else length / 1000)
        words += f" × {length:,.1f} m"
    if case.per == "vehicle_km":
        vehicles = item.needs("vehicles_per_year", "2000, counting only those that are loaded")
        return rate * vehicles, f"{words} × {vehicles:g} vehicles a year"
    if spec.hours_per_year is None or case.per == "item":
        if spec.hours_per_year is None:
            item.defaults["hours_per_year"] = "all year"
        if spec.hours_per_year is None and item.type.endswith("tanker"):
            caution(
                INPUT("tanker-present-all-year"), "A tanker has no hours_per_year, so it is taken to be there all year."
            )
        return rate, words
    share = min(spec.hours_per_year / HOURS_A_YEAR, 1.0)
    return rate * share, f"{words} × {spec.hours_per_year:g} of {HOURS_A_YEAR:g} hours"
