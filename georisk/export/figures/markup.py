"""XML and SVG elements, in which text is only ever text."""

import re
from html import escape

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Element(str):
    """Finished markup. Any other string is text, and is escaped."""


def element(tag: str, /, *children: object, **attributes: object) -> Element:
    """An underscore in an attribute's name is a hyphen, and a last one is dropped. None is left out."""
    written = "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_escaped(value)}"'
        for name, value in attributes.items()
        if value is not None
    )
    inside = "".join(child if isinstance(child, Element) else _escaped(child) for child in children)
    return Element(f"<{tag}{written}>{inside}</{tag}>")


def _escaped(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else escape(_NOT_IN_XML.sub("\ufffd", str(value)))
