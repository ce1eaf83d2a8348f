"""Parts of an incident as a study would hold them."""

from typing import Any

from georisk.generation.contents import Contents
from georisk.weather.conditions import Air

Written = dict[str, Any]


def amount(value: float, unit: str) -> str:
    return f"{value:.6g} {unit}"


def state_of(contents: Contents, air: Air) -> Written:
    is_open = contents.pressure <= air.pressure * (1 + 1e-5)
    pressure = "0 barg" if is_open else amount(contents.pressure / 1e5, "bara")
    return {"temperature": amount(contents.temperature, "K"), "pressure": pressure}
