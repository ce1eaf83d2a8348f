"""Styles that QGIS applies by itself: beside a raster as .qml, and in a GeoPackage's table layer_styles."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from georisk.export import style
from georisk.export.figures.markup import Element, element
from georisk.export.files.rasters import BANDS
from georisk.export.style import INK, LEVEL_COLOURS, band_name, power_of_ten

# The oldest release that the styles are written for.
_VERSION = "3.22.0"
_OPACITY = 0.6
_LOADS = {"overpressure_pa": "#6a3d9a", "heat_flux_w_m2": "#d95f02", "concentration_ppm": "#1b9e77"}
_ARROWS = {0: "#eadfd6", 1e-7: "#f1a065", 1e-6: "#d9531e", 1e-5: "#8c1515"}
_TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME)"""


@dataclass(frozen=True)
class _Look:
    """``rules`` holds an entry of the legend, its filter and its colour. ``line`` is in millimetres."""

    rules: list[tuple[str, str, str]]
    filled: bool = True
    line: float = 0.2
    dashed: bool = False
    opacity: float = 1.0
    label: str | None = None


def _plain(name: str, colour: str = INK) -> list[tuple[str, str, str]]:
    return [(name, "", colour)]


def _classes(value: str, starts: Mapping[float, str], names: list[str]) -> list[tuple[str, str, str]]:
    ends = [f" AND {value} < {end!r}" for end in list(starts)[1:]]
    return [
        (name, f"{value} >= {start!r}{end}", colour)
        for name, (start, colour), end in zip(names, starts.items(), [*ends, ""], strict=True)
    ]


def _looks() -> dict[str, _Look]:
    verdicts = [(word, f"\"verdict\" = '{word}'", style.verdict_colour(word)) for word in style.VERDICT_TONES]
    levels = [(f"{power_of_ten(at)} a year", f'abs("level" / {at!r} - 1) < 0.01', c) for at, c in LEVEL_COLOURS.items()]
    risks = dict(sorted(({0: "#ffffff"} | LEVEL_COLOURS).items()))
    occupants = _classes('"occupant_risk"', risks, ["less", *map(band_name, BANDS.values())])
    people = _classes(
        '(max("people_day", "people_night") * 10000 / $area)',
        dict(style.DENSITY_COLOURS.items()),
        [f"from {start} a hectare" for start in style.DENSITY_COLOURS],
    )
    ranks = dict(enumerate(style.ZONE_COLOURS, 1))
    zones = _classes('"rank"', dict(ranks.items()), [f"zone {rank}" for rank in ranks])
    loads = [(name, f"\"quantity\" = '{name}'", colour) for name, colour in _LOADS.items()]
    return {
        "contours": _Look(levels, opacity=_OPACITY),
        "contours_before": _Look(levels, filled=False, line=0.5, dashed=True),
        "contours_after": _Look(levels, filled=False, line=0.5),
        "contour_bands": _Look(levels, filled=False, line=0.4, dashed=True),
        "place_verdicts": _Look([*verdicts, ("ruled out", "ELSE", style.verdict_colour(None))], opacity=_OPACITY),
        "best_places": _Look(_plain("place", "#00695c"), filled=False, line=0.6, label="place"),
        "effect_zones": _Look(_plain("effect zone", "#00584f"), filled=False, dashed=True),
        "releases": _Look(_plain("release"), line=0.6),
        "equipment": _Look(_plain("equipment", "#566070"), line=0.4, label="id"),
        "receptors": _Look(_plain("receptor", "#ffffff"), label="id"),
        "boundary": _Look(_plain("fence"), filled=False, line=0.6, dashed=True),
        "worst_kilometres": _Look(_plain("worst kilometre", style.VERDICT_COLOURS["bad"]), line=1.4),
        "population": _Look(people, line=0.05, opacity=0.8),
        "population_points": _Look(_plain("people", "#7b8696")),
        "planning_zones": _Look(zones, opacity=_OPACITY),
        "verdicts": _Look(verdicts, line=0.6, opacity=0.8),
        "land_use": _Look([*verdicts, ("not judged", "ELSE", style.verdict_colour(None))], opacity=0.8, label="id"),
        "escalation": _Look(
            _classes('"frequency"', _ARROWS, ["less", "from 10⁻⁷", "from 10⁻⁶", "from 10⁻⁵ a year"]), line=0.4
        ),
        "load_contours": _Look(loads, filled=False, line=0.5),
        "buildings": _Look(occupants, label="id"),
    }


def add_styles(geopackage: Path, layers: Mapping[str, tuple[str, int]]) -> None:
    """``layers`` gives, by each one's name in the file, the layer that it is part of and its dimension."""
    looks, rows = _looks(), []
    for title, (name, dimension) in layers.items():
        if look := looks.get(title) or looks.get(name):
            rows.append((title, _vector_style(look, dimension, arrows=name == "escalation")))
    try:
        with closing(sqlite3.connect(geopackage)) as database, database:
            database.execute("PRAGMA synchronous = OFF")
            database.execute(_TABLE)
            database.execute(
                "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
                "VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
            )
            database.executemany(
                "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
                "styleName, styleQML, useAsDefault) VALUES ('', '', ?, 'geom', 'georisk', ?, 1)",
                rows,
            )
    except sqlite3.Error as error:
        raise OSError(f"{geopackage.name}: {error}") from error


def risk_style() -> str:
    """Each entry colours the values up to its own, so it carries the colour of the level below."""
    levels = list(BANDS.values())
    tops = [f"{level * (1 - 1e-6):.9g}" for level in levels] + ["inf"]
    items = [element("item", value=tops[0], color="#ffffff", alpha=0, label=f"below {power_of_ten(levels[0])}")]
    items += [
        element("item", value=top, color=LEVEL_COLOURS[level], alpha=255, label=band_name(level))
        for level, top in zip(levels, tops[1:], strict=True)
    ]
    return _stepped(items)


def chance_style() -> str:
    tops = [*(f"{at * (1 - 1e-6):.9g}" for at in style.CHANCE_COLOURS), "inf"]
    items = [element("item", value=tops[0], color="#ffffff", alpha=0, label="below 5 %")]
    classes = zip(tops[1:], style.CHANCE_COLOURS.values(), style.CHANCE_NAMES, strict=True)
    items += [element("item", value=top, color=colour, alpha=255, label=name) for top, colour, name in classes]
    return _stepped(items)


def _stepped(items: list[Element]) -> str:
    shader = element("rastershader", element("colorrampshader", *items, colorRampType="DISCRETE", clip=0))
    return _raster_style("singlebandpseudocolor", shader)


def bands_style() -> str:
    entries = [
        element("paletteEntry", value=band, color=LEVEL_COLOURS[level], alpha=255, label=band_name(level))
        for band, level in BANDS.items()
    ]
    return _raster_style("paletted", element("colorPalette", *entries))


def _raster_style(kind: str, colours: Element) -> str:
    return _document(
        element("pipe", element("rasterrenderer", colours, type=kind, band=1, alphaBand=-1, opacity=_OPACITY))
    )


def _vector_style(look: _Look, dimension: int, arrows: bool) -> str:
    rules = [
        element("rule", key=f"rule{i}", symbol=i, label=label, filter=test or None)
        for i, (label, test, _) in enumerate(look.rules)
    ]
    symbols = [_symbol(str(i), look, colour, dimension, arrows) for i, (_, _, colour) in enumerate(look.rules)]
    # The smallest contour and the most frequent arrow are drawn last.
    order = element("orderby", element("orderByClause", '"frequency"' if arrows else "-$area", asc=1, nullsFirst=0))
    renderer = element(
        "renderer-v2", element("rules", *rules, key="all"), element("symbols", *symbols), order,
        type="RuleRenderer", enableorderby=int(arrows or dimension == 2),
    )  # fmt: skip
    parts = [renderer, element("layerOpacity", look.opacity), element("layerGeometryType", dimension)]
    if look.label:
        halo = element("text-buffer", bufferDraw=1, bufferSize=0.7, bufferSizeUnits="MM", bufferColor="255,255,255,255")
        text = element(
            "text-style", halo, fieldName=look.label, fontSize=8, fontWeight=50, textColor=_colour(INK), textOpacity=1
        )
        place = element("placement", placement=2 if dimension == 1 else 0, dist=1, distUnits="MM", placementFlags=10)
        parts.append(element("labeling", element("settings", text, place), type="simple"))
    return _document(*parts, labelsEnabled=int(bool(look.label)))


def _symbol(name: str, look: _Look, colour: str, dimension: int, arrows: bool = False) -> Element:
    dash, paint = "dash" if look.dashed else "solid", _colour(colour)
    if dimension == 0:
        layers = [_layer("SimpleMarker", name="circle", color=paint, outline_color=_colour(INK), size=2.4)]
    elif dimension == 1:
        layers = [_layer("SimpleLine", line_color=paint, line_width=look.line, line_style=dash)]
    else:
        fill = "solid" if look.filled else "no"
        edge = {"outline_color": paint, "outline_width": look.line, "outline_style": dash}
        layers = [_layer("SimpleFill", color=paint, style=fill, **edge)]
    if arrows:
        head = _layer("SimpleMarker", name="filled_arrowhead", color=paint, outline_style="no", size=4)
        marker = element("symbol", head, type="marker", name=f"@{name}@1", alpha=1)
        layers.append(_layer("MarkerLine", marker, placement="lastvertex", rotate=1))
    return element("symbol", *layers, type=("marker", "line", "fill")[dimension], name=name, alpha=1)


def _layer(kind: str, *inside: Element, **options: object) -> Element:
    listed = [element("Option", type="QString", name=name, value=value) for name, value in options.items()]
    return element("layer", element("Option", *listed, type="Map"), *inside, class_=kind, enabled=1)


def _colour(colour: str) -> str:
    return ",".join(map(str, (*style.rgb(colour), 255)))


def _document(*parts: Element, **attributes: object) -> str:
    return f"<!DOCTYPE qgis>\n{element('qgis', *parts, version=_VERSION, **attributes)}\n"
