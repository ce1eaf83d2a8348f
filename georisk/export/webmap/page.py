"""A folium page that needs no network, and in which users' text is only ever text.

Folium runs whatever it is given through Jinja and into script literals. So it makes the page and the map, and all
that is drawn travels apart, as JSON that the page shows with ``textContent``.
"""

import html
import json
import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import folium
import numpy as np
import shapely
from branca.element import Element
from xstatic.pkg import leaflet

from georisk.arrays import Array
from georisk.export.webmap.packing import packed, packed_shapes
from georisk.export.webmap.site_plan import plan_overlay
from georisk.gis.frame import SiteFrame
from georisk.study.pages import MapSpec

# Leaflet's path options. One with a radius is a point's; "arrow" puts a head on a line.
Style = dict[str, Any]
Label = Sequence[str]
Key = Sequence[tuple[str, Style]]

_SCRIPTS = ("map_data.js", "map_layers.js", "map_panel.js", "map_risk.js", "map_accidents.js", "map.js")
# Where the page's own text goes, once folium has rendered the rest.
_HEAD, _BODY = "<!--georisk head-->", "<!--georisk body-->"
# OpenStreetMap's and CARTO's servers are reported to refuse pages opened from disk, which send no Referer.
_ESRI = "https://server.arcgisonline.com/ArcGIS/rest/services/{}/MapServer/tile/{{z}}/{{y}}/{{x}}"
_BACKGROUNDS = {
    "streets": ("Streets (online)", "World_Street_Map", "Esri, HERE, Garmin, USGS, © OpenStreetMap contributors"),
    "satellite": ("Satellite (online)", "World_Imagery", "Esri, Maxar, Earthstar Geographics"),
}


class WebMap:
    """Layers are drawn in the order in which they are added; shapes are in the site frame."""

    def __init__(self, title: str, frame: SiteFrame, spec: MapSpec | None = None) -> None:
        self._title, self._frame = title, frame
        self._layers: list[dict[str, Any]] = []
        self._shapes: list[dict[str, Any]] = []
        self._last_shapes: Array | None = None
        self._notes: list[str] = []
        self._data: dict[str, Any] = _backgrounds(spec)
        if spec is not None and spec.site_plan is not None:
            overlay, self._notes = plan_overlay(spec.site_plan, frame)
            if overlay is not None:
                self.add_drawn(spec.site_plan.name, "image", group="Site", **overlay)

    def add(
        self,
        name: str,
        shapes: Array,
        styles: Sequence[Style],
        labels: Sequence[Label],
        show: bool = True,
        *,
        group: str = "Layers",
        key: Key = (),
        tags: Sequence[str] = (),
        role: str = "",
    ) -> None:
        """A label is a heading and further lines, shown on pointing. A tag is written on the map where there is room.

        ``key`` stands under the layer's switch while it is on. ``role`` tells the page's script what the layer is.
        """
        distinct = {id(style): style for style in styles}
        number = {identity: i for i, identity in enumerate(distinct)}
        chosen = np.array([number[id(style)] for style in styles])
        details = {"labels": [list(label) for label in labels], "tags": list(tags), "role": role}
        self.add_many(name, shapes, list(distinct.values()), chosen, show=show, group=group, key=key, **details)

    def add_many(self, name: str, shapes: Array, palette: Sequence[Style], chosen: Array, **details: Any) -> None:
        """``chosen`` numbers each shape's style, or is -1 to leave it out.

        Thousands of shapes take ``headings``, ``figures`` and a ``line`` in place of ``labels``. The page completes
        the line: {0} and {1} stand for those columns of the shape's row of figures.
        """
        if not len(shapes):
            return
        if shapes is not self._last_shapes:
            self._shapes.append(packed_shapes(shapes))
            self._last_shapes = shapes
        details |= {"shapes": len(self._shapes) - 1, "palette": list(palette), "chosen": packed(chosen, "int32")}
        self.add_drawn(name, "shapes", **details)

    def add_drawn(self, name: str, kind: str, show: bool = True, key: Key = (), **details: Any) -> None:
        """A layer, in a ``group``, that the page's script knows how to draw by its ``kind``."""
        self._layers.append({"name": name, "kind": kind, "show": show, "key": list(key)} | details)

    def note(self, *notes: str) -> None:
        self._notes += notes

    def embed(self, **data: Any) -> None:
        """Further data for the page's script."""
        self._data |= data

    def save(
        self, path: Path, in_view: Sequence[shapely.Geometry], notes: Sequence[str], warnings: Sequence[str]
    ) -> None:
        chart = folium.Map(
            location=(self._frame.latitude, self._frame.longitude),
            zoom_start=15,
            tiles=None,
            zoom_snap=0.25,
            zoom_control=False,
            fade_animation=False,
        )
        chart.default_js, chart.default_css = [], []
        page = chart.get_root()
        page.header.add_child(Element(_HEAD))
        page.html.add_child(Element(_BODY))
        bounds = shapely.total_bounds(list(in_view) or [None])
        data = self._data | {
            "map": chart.get_name(),
            "title": self._title,
            "centre": [self._frame.latitude, self._frame.longitude],
            "view": bounds.tolist() if np.isfinite(bounds).all() else [-100, -100, 100, 100],
            "shapes": self._shapes,
            "layers": self._layers,
            "notes": [*self._notes, *notes],
            "warnings": list(warnings),
        }
        escaped = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        scripts = "\n".join(map(_template, _SCRIPTS))
        own = {
            _HEAD: f'<title>{html.escape(self._title)}</title><link rel="icon" href="data:,">'
            f"<style>{_leaflet_css()}\n{_template('map.css')}</style>"
            f"<script>{_leaflet_file('leaflet.js').split('//# source')[0]}</script>",
            _BODY: "<noscript>This map needs JavaScript. Open it in a web browser.</noscript>"
            f'<script type="application/json" id="georisk-data">{escaped}</script>'
            f'<script>(() => {{\n"use strict";\n{scripts}}})();</script>',
        }
        path.write_text(re.sub(f"{_HEAD}|{_BODY}", lambda found: own[found[0]], page.render()), encoding="utf-8")


def _backgrounds(spec: MapSpec | None) -> dict[str, Any]:
    found = {
        key: {"name": name, "url": _ESRI.format(service), "attribution": f"Powered by Esri. {sources}", "max_zoom": 18}
        for key, (name, service, sources) in _BACKGROUNDS.items()
    }
    if spec is not None and spec.tiles is not None:
        found["tiles"] = spec.tiles.model_dump()
    return {"backgrounds": found, "background": "none" if spec is None else spec.background}


def _template(name: str) -> str:
    return resources.files("georisk.export").joinpath("templates", name).read_text(encoding="utf-8")


def _leaflet_file(name: str) -> str:
    return Path(leaflet.BASE_DIR, name).read_text(encoding="utf-8")


def _leaflet_css() -> str:
    """Without the icons of controls and markers that the page does not use."""
    return re.sub(r"url\(images/[^)]*\)", "none", _leaflet_file("leaflet.css"))
