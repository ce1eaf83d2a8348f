"""What a page is made of. All of it is plain text, which the template escapes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from jinja2 import Environment, PackageLoader, StrictUndefined

from georisk.export.figures.charts import Drawing
from georisk.export.style import plain, power_of_ten, scientific, verdict_colour

Record = Mapping[str, Any]


@dataclass(frozen=True)
class Cell:
    """``note`` goes below the text, ``colour`` makes a swatch before it, and ``bar`` is a share drawn beside it.

    ``shade`` is the colour of its ground.
    """

    text: str
    note: str = ""
    colour: str = ""
    bar: float | None = None
    shade: str = ""


@dataclass(frozen=True)
class Column:
    heading: str
    cell: Callable[[Record], Cell]
    kind: Literal["words", "name", "number", "share"] = "words"


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    rows: list[list[Cell]]
    note: str = ""
    kind: Literal["", "narrow", "matrix"] = ""

    @property
    def is_short(self) -> bool:
        """Whether it can be kept on one page without leaving a large gap on the one before."""
        return len(self.rows) < 13 and sum(len(cell.text + cell.note) for row in self.rows for cell in row) < 1000


@dataclass(frozen=True)
class Text:
    """A lead stays on the page of what follows it."""

    text: str
    kind: Literal["", "lead", "note", "heading"] = ""


@dataclass(frozen=True)
class Items:
    """A list, or a row of headline figures."""

    cells: list[Cell]
    kind: Literal["", "small", "alert", "figures"] = ""


@dataclass(frozen=True)
class Facts:
    pairs: Mapping[str, str]
    kind: Literal["", "hashes"] = ""


@dataclass(frozen=True)
class Verdict:
    verdict: str
    text: str


@dataclass(frozen=True)
class Figure:
    drawing: Drawing
    caption: str = ""
    title: str = ""


@dataclass(frozen=True)
class SideBySide:
    blocks: Sequence["Block"]


Block = Table | Text | Items | Facts | Verdict | Figure | SideBySide


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: list[Block] = field(default_factory=list)


def heading(words: str) -> Text:
    return Text(words, "heading")


def note(words: str) -> Text:
    return Text(words, "note")


def percent(part: float) -> str:
    """Never rounded to none or to all."""
    if 0 < part < 0.001:
        return "< 0.1 %"
    if 0.995 <= part < 1 - 1e-9:
        return "> 99 %"
    return f"{part * 100:.2g} %" if part < 0.095 else f"{part * 100:.0f} %"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def rendered(template: str, name: str, whole: bool = True, **content: object) -> str:
    """A whole page, with ``name`` at the foot of each sheet in print; or a part of a notebook."""
    loader = PackageLoader("georisk.export")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters |= {form.__name__: form for form in (plain, power_of_ten, scientific, verdict_colour)}
    environment.filters["kind"] = lambda block: type(block).__name__
    # Every character is written as its code, so that no name can end the style sheet's string.
    footer = "".join(f"\\{ord(letter):06x}" for letter in name[:90])
    return environment.get_template(template).render(footer=footer, whole=whole, **content)
