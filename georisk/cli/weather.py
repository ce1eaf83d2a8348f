"""``weather``."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from georisk.cli import terminal
from georisk.findings import Caution, InputError, caution, cautions_to

_AIR = {
    "temperature": lambda value: f"{value - 273.15:.1f} degC",
    "pressure": lambda value: f"{value / 100:.1f} hPa",
    "relative_humidity": lambda value: f"{value * 100:.1f} %",
    "roughness": "{:g} m".format,
    "wind_height": "{:g} m".format,
}


def _option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar)


def weather(
    file: Annotated[Path, typer.Argument(help="EPW, NOAA ISD, KNMI hourly, AERMET surface or CSV.", metavar="FILE")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Draw the rose here. Default: FILE's name with _rose.png.", metavar="PNG"),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON. Draws only with --output.")] = False,
    as_yaml: Annotated[bool, typer.Option("--yaml", help="Print a study's weather. Draws only with --output.")] = False,
    format: Annotated[str | None, _option("epw, isd, knmi, aermet or csv. Default: by its content.", "NAME")] = None,
    station: Annotated[str | None, _option("The station to read, where there are several.", "ID")] = None,
    latitude: Annotated[str | None, _option("The station's, where the file lacks it.", "DEGREES")] = None,
    longitude: Annotated[str | None, _option("The station's; west is negative.", "DEGREES")] = None,
    time_zone: Annotated[str | None, _option("Of the file's times, like UTC-5 or Europe/Paris.", "ZONE")] = None,
    local_time_zone: Annotated[str | None, _option("Of the clocks that tell day from night.", "ZONE")] = None,
    date_order: Annotated[str | None, _option("day_first, month_first or year_first.", "ORDER")] = None,
    columns: Annotated[list[str] | None, _option("Like wind_speed=FF. May repeat.", "QUANTITY=HEADING")] = None,
    units: Annotated[list[str] | None, _option("Like wind_speed=mph. May repeat.", "QUANTITY=UNIT")] = None,
    missing: Annotated[list[str] | None, _option("A code for no reading. May repeat.", "CODE")] = None,
    encoding: Annotated[str | None, _option("Like cp1252.", "NAME")] = None,
    cloud_cover: Annotated[
        str | None, _option('For hours with no cloud or radiation, like "5 oktas".', "COVER")
    ] = None,
    sectors: Annotated[int | None, _option("Of each rose. Default: 16.", "N")] = None,
    day: Annotated[str | None, _option("The hours of the day. Default: 08:00-18:30.", "FROM-TO")] = None,
    grouping: Annotated[str | None, _option("standard (six pairs at most) or detailed (18).", "NAME")] = None,
    wind_height: Annotated[str | None, _option("Of the anemometer. Default: the file's, or 10 m.", "LENGTH")] = None,
    roughness: Annotated[str | None, _option("Of the ground. Default: 0.1 m.", "LENGTH")] = None,
) -> None:
    """Turn hourly observations into weather classes, and draw their wind roses."""
    from georisk.api.weather import as_study_section, observed_weather

    if as_json and as_yaml:
        raise InputError("give either --json or --yaml, not both.")
    settings = {
        "format": format, "station": station, "latitude": latitude, "longitude": longitude, "time_zone": time_zone,
        "local_time_zone": local_time_zone, "date_order": date_order, "columns": _pairs("--columns", columns),
        "units": _pairs("--units", units), "missing": missing, "encoding": encoding, "cloud_cover": cloud_cover,
        "sectors": sectors, "day": day, "grouping": grouping, "wind_height": wind_height, "roughness": roughness,
    }  # fmt: skip
    with terminal.warnings_shown() as warnings:
        with _settings_as_options():
            spec = observed_weather(file, settings)
        if output is None and not (as_json or as_yaml):
            output = Path(f"{Path(file.name.removesuffix('.gz')).stem}_rose.png")
        if output:
            from georisk.export.figures.png import save_png
            from georisk.export.figures.roses import rose_chart

            save_png({file.name: rose_chart(spec.resolved(), radius=150)}, output)
        section = as_study_section(spec)
        if as_json:
            terminal.show_json(section | {"observations": spec.observations, "warnings": list(warnings)})
        elif as_yaml:
            _show_yaml(section)
        else:
            _show(section, spec.observations or {})
            print(terminal.printable(f"Wrote {output}"))


def _pairs(option: str, written: list[str] | None) -> dict[str, str]:
    if odd := [item for item in written or () if "=" not in item]:
        raise InputError(f"{option} {odd[0]}: give the quantity too, like wind_speed={odd[0]}.")
    return {key.strip(): value for key, value in (item.split("=", 1) for item in written or ())}


@contextmanager
def _settings_as_options() -> Iterator[None]:
    """Messages name settings as a study writes them."""

    def mapping(match: re.Match[str]) -> str:
        pairs = (pair.replace(": ", "=", 1) for pair in match[2].split(", "))
        return " ".join(f'--{match[1]} "{pair}"' if " " in pair else f"--{match[1]} {pair}" for pair in pairs)

    def reworded(message: str) -> str:
        message = re.sub(r"\b(columns|units): \{(.*?)\}", mapping, message)
        message = re.sub(r"\b(station|format|encoding|date_order): ", r"--\1 ", message)
        message = re.sub(
            r"(?<= )(local_time_zone|time_zone)\b|(?<=[Uu]nder )(columns|units|missing)", r"--\g<0>", message
        )
        message = re.sub(
            r"the (latitude) and (longitude) of the station among[^.]*", r"the station's --\1 and --\2", message
        )
        message = re.sub(r"(typical|the) cloud_cover", r"\1 --cloud-cover", message)
        return re.sub(r"--\w+", lambda match: match[0].replace("_", "-"), message)

    heard: list[Caution] = []
    try:
        with cautions_to(heard.append):
            yield
    except InputError as error:
        raise InputError(*map(reworded, error.problems)) from None
    for message in heard:
        caution(message.tag, reworded(message))


def _show(section: dict[str, Any], found: dict[str, Any]) -> None:
    from georisk.weather.rose import direction_name

    print(terminal.printable(f"{found['file']}, read as {found['format'].upper()}"))
    air = ", ".join(f"{key.replace('_', ' ')} {_AIR[key](value)}" for key, value in found["air_from_file"].items())
    terminal.show_pairs({name: text for name, text in (_findings(found) | {"Air": air}).items() if text})
    rows = []
    for item in section["classes"]:
        rose = item["wind_from"]
        likeliest = direction_name(rose.index(max(rose)) * 360 / len(rose)) if max(rose) > min(rose) else "any"
        cells = (item["stability"], f"{item['wind_speed']:.1f}", item.get("period", "any"))
        rows.append((item["id"], *cells, f"{item['probability']:.4f}", likeliest))
    print()
    terminal.show_table(("Class", "Stability", "Wind, m/s", "Period", "Probability", "Most often from"), rows, {2, 4})
    print()


def _findings(found: dict[str, Any]) -> dict[str, str]:
    station, period, day = found["station"], found["period"], found["day"]
    place = "" if station["latitude"] is None else "latitude {latitude:g}, longitude {longitude:g}".format(**station)
    span = period and (
        "a typical year" if period["typical_year"] else f"{period['start'][:10]} to {period['end'][:10]}"
    )
    return {
        "Station": ", ".join(part for part in (station["id"], station["name"], place) if part),
        "Columns": ", ".join(f"{quantity} = {heading}" for quantity, heading in found["columns"].items()),
        "Period": period and f"{span}, {period['hours']:,} hours",
        "Hours used": f"{found['hours_used']:,}, from {found['records']:,} records",
        "Set aside": "; ".join(f"{reason}: {count:,}" for reason, count in found["set_aside"].items()),
        "Wind": f"mean {found['mean_wind_speed']:.2f} m/s; calm in {found['calm_hours']:,} hours, variable in "
        f"{found['variable_hours']:,}, without a direction in {found['hours_without_direction']:,}",
        "Method": "; ".join(f"{method}: {count:,}" for method, count in found["stability_methods"].items()),
        "Stability": ", ".join(f"{name} {share:.1%}" for name, share in found["stability_shares"].items()),
        "Day": day and f"{day['hours']} in {day['clock']}, {day['share']:.1%} of the time",
    }


def _show_yaml(section: dict[str, Any]) -> None:
    print("weather:")
    for key, written in _AIR.items():
        if key in section:
            print(f"  {key}: {written(section[key])}")
    print("  classes:")
    for item in section["classes"]:
        scalars = {key: value for key, value in item.items() if key != "wind_from"}
        for position, (key, value) in enumerate(scalars.items()):
            print(f"    {' ' if position else '-'} {key}: {round(value, 8) if isinstance(value, float) else value}")
        print(f"      wind_from: {json.dumps(_rounded_to_one(item['wind_from']))}")


def _rounded_to_one(shares: list[float]) -> list[float]:
    rounded = [round(share, 5) for share in shares]
    largest = rounded.index(max(rounded))
    rounded[largest] = round(rounded[largest] + 1 - sum(rounded), 5)
    return rounded
