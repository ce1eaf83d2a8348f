"""Units as they are typed in the names of columns: in any case, and with or without their punctuation."""

import re
import unicodedata
from functools import lru_cache

# For each kind, a unit as georisk reads it and then its other spellings. The first is what a bare number is read in.
# A closed list, because a unit library also finds units in id, min, rating and note.
_SPELLINGS = {
    "mass": "kg kgs kilogram kilograms, t te tonne tonnes metricton metrictons, g gram grams, lb lbs pound pounds, "
    "kilotonne kt, short_ton shorttons, ton tons, mt",
    "volume": "m3 cbm cum, L litre litres liter liters ltr, ft3 cuft, gallon gal gallons usgal, oil_barrel bbl",
    "length": "m metre metres meter meters, mm millimetre millimetres millimeter millimeters, cm, km, ft feet foot, "
    "in inch inches, yd, mi mile miles",
    "area": "m2 sqm, ft2 sqft, ha hectare hectares, km2 sqkm, acre acres, mm2, cm2, in2",
    "time": "s sec secs second seconds, min mins minute minutes, h hr hrs hour hours, day d days",
    "speed": "m/s mps, km/h kph kmph, mph, knot knots kn kts, ft/s fps",
    "temperature": "K kelvin degk, degC c celsius degreesc, degF f fahrenheit degreesf",
    "pressure": "Pa, barg bargauge, bara barabs, psig, psia, kPag, kPaa kpaabs, MPag, MPaa mpaabs, mbarg, mbara, "
    "Pag, Paa, atmg, atma, bar, psi, kPa, MPa, mbar, atm",
    "flow": "kg/s, kg/min, kg/h kghr, t/h tph, lb/s, lb/h lbhr, m3/s, m3/h m3hr, L/s, L/min",
    "share": "% pct percent",
}
_UNITS = {
    kind: {re.sub("[/_]", "", word).lower(): words[0] for words in map(str.split, text.split(",")) for word in words}
    for kind, text in _SPELLINGS.items()
}
_KINDS_BY_LAST_WORD = {
    "inventory": ("mass", "volume"),
    "capacity": ("mass", "volume"),
    "rate": ("flow",),
    "duration": ("time",),
    **dict.fromkeys(("diameter", "height", "head", "width", "radius", "depth", "elevation", "x", "y"), ("length",)),
    **{kind: (kind,) for kind in _UNITS},
}
# These leave something unsaid, so a layer's units setting may complete them.
INCOMPLETE = frozenset({"ton", "mt", "bar", "psi", "kPa", "MPa", "mbar", "atm", "Pa"})
ANY_KIND = tuple(_UNITS)
SHARE = ("share",)


def squeezed(text: object) -> str:
    """Letters, digits and % alone, in lower case."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", str(text).replace("º", "°"))).casefold()


def kinds_of(field: str) -> tuple[str, ...]:
    """What a field measures; empty for a plain number or a word."""
    return _KINDS_BY_LAST_WORD.get(field.rpartition("_")[2], ())


def base_unit(kinds: tuple[str, ...]) -> str:
    return next(iter(_UNITS[kinds[0]].values()))


@lru_cache(maxsize=4096)
def unit_named(text: str, kinds: tuple[str, ...] = ANY_KIND) -> str | None:
    word = squeezed(re.sub(r"(?i)^[\W_]*in[\s_]+(?=\S)|(?<=[\s_])per(?=[\s_])", "", text))
    return next((_UNITS[kind][word] for kind in kinds if word in _UNITS[kind]), None)


def cell_unit(text: str, kinds: tuple[str, ...], column_unit: str) -> str | None:
    """The unit after a cell's number, in any case. In a column of barg, bar is barg."""
    own = unit_named(text, kinds or ANY_KIND) if re.fullmatch(r"[\w%°º℃ ()/^]+", text) else None
    return column_unit if own and completes(column_unit, own) else own


def units_beginning(text: str, kinds: tuple[str, ...]) -> set[str]:
    """The units that a name which ends in this text may have held before it was cut."""
    return {unit for kind in kinds for word, unit in _UNITS[kind].items() if word.startswith(squeezed(text))}


def completes(unit: str, partial: str) -> bool:
    """Whether barg completes bar, or t completes ton."""
    if partial in {"ton", "mt"}:
        return unit in {"t", "short_ton", "long_ton"}
    return partial in INCOMPLETE and unit[:-1] == partial


def how_to_set(field: str, kinds: tuple[str, ...]) -> str:
    example = list(dict.fromkeys(_UNITS[kinds[0]].values()))[1] if kinds else "UNIT"
    return f"Give the column's unit on the layer, as in units: {{{field}: {example}}}."
