"""A map as inline SVG, true north up, from shapes in the site frame."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.export.figures.charts import FULL, Drawing, Key, picture, round_up, text
from georisk.export.figures.markup import Element, element
from georisk.export.style import INK, plain

_NARROWEST = 60.0
_MOST_LABELS, _LONGEST_LABEL, _LETTER = 40, 28, 6.2
# With more shapes than this, those smaller than a square of so many pixels are merged into such squares.
_MOST_SHAPES, _SQUARE = 3000, 6


class StaticMap:
    """Shapes are drawn in the order in which they are added; labels go on top, where they have room."""

    def __init__(self, title: str, in_view: Iterable[shapely.Geometry], width: int = FULL, tallest: int = 480) -> None:
        west, south, east, north = shapely.total_bounds(list(in_view))
        across, down = (max(span * 1.14, _NARROWEST) for span in (east - west, north - south))
        self._title, self._width = title, width
        self._height = round(min(max(width * down / across, tallest * 0.6), tallest))
        self.pixel = float(max(across / width, down / self._height))
        half = np.array([width, self._height]) * self.pixel / 2
        middle = np.array([west + east, south + north]) / 2
        self._low, self._high = middle - half, middle + half
        self._parts: list[Element] = []
        self._labels: list[tuple[str, float, float, bool]] = []
        self.keys: list[Key] = []
        self.remark = ""

    def shows(self, shapes: Array) -> Array:
        bounds = shapely.bounds(shapes).reshape(-1, 4)
        return ((bounds[:, :2] <= self._high) & (bounds[:, 2:] >= self._low)).all(axis=1)

    def holds(self, shape: shapely.Geometry) -> bool:
        return bool(shapely.box(*self._low, *self._high).covers(shape.envelope))

    def draw(self, shapes: Sequence[shapely.Geometry] | Array, key: Key, radius: float = 3.5, line: float = 1) -> None:
        """Polygons, lines and points in the manner of ``key``, which joins the legend if any of them is in view."""
        parts = shapely.get_parts(shapely.get_parts(np.asarray(shapes, dtype=object)))
        parts = parts[self.shows(parts)]
        if key.kind == "band":
            # The view may lie wholly in a band's hole.
            parts = parts[shapely.intersects(parts, shapely.box(*self._low, *self._high))]
        if not len(parts):
            return
        dimensions = shapely.get_dimensions(parts)
        fill = {"line": "none", "dashed": "none", "ring": "#ffffff"}.get(key.kind, key.colour)
        pen = {"stroke": key.colour, "stroke_dasharray": "6 3" if key.kind == "dashed" else None}
        if len(areas := parts[dimensions == 2]):
            detailed = shapely.get_num_coordinates(areas) > 10
            areas[detailed] = shapely.simplify(areas[detailed], self.pixel / 4)
            rings = shapely.get_rings(shapely.orient_polygons(areas))
            opacity = {"band": 0.45, "tint": 0.14}.get(key.kind)
            outline = self._path(rings)
            self._parts.append(element("path", d=outline, fill=fill, fill_opacity=opacity, stroke_width=line, **pen))
        if len(lines := parts[dimensions == 1]):
            route = self._path(shapely.simplify(lines, self.pixel / 4))
            self._parts.append(element("path", d=route, fill="none", stroke_width=max(line, 1.6), **pen))
        if len(points := np.unique(np.round(self._pixels(shapely.get_coordinates(parts[dimensions == 0]))), axis=0)):
            arcs = f"a{radius} {radius} 0 1 0 {2 * radius} 0a{radius} {radius} 0 1 0 {-2 * radius} 0"
            dots = "".join(f"M{x - radius:g} {y:g}{arcs}" for x, y in points.tolist())
            edge = key.colour if fill in ("none", "#ffffff") else "#ffffff"
            self._parts.append(element("path", d=dots, fill=fill, stroke=edge, stroke_width=2, paint_order="stroke"))
        if key.label and key not in self.keys:
            self.keys.append(key)

    def heading(self, words: str, wanted: bool = True) -> None:
        if wanted:
            self.keys.append(Key(words, "", "heading"))

    def shade(self, shapes: Array, amounts: Array) -> tuple[Array, Array]:
        """The polygons in view that hold any, each with its amount a hectare; very many are merged into squares."""
        areas = shapely.area(shapes)
        kept = self.shows(shapes) & (areas > 0) & (amounts > 0)
        shapes, amounts, hectares = shapes[kept], amounts[kept], areas[kept] / 1e4
        if len(shapes) <= _MOST_SHAPES:
            return shapes, amounts / hectares
        bounds, side = shapely.bounds(shapes), _SQUARE * self.pixel
        self.remark = f"Small places are averaged over squares of {plain(side)} m."
        small = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) < side
        cells = np.floor((bounds[small, :2] + bounds[small, 2:]) / 2 / side)
        squares, owner = np.unique(cells[:, 0] + 1j * cells[:, 1], return_inverse=True)
        x, y = squares.real * side, squares.imag * side
        merged = np.bincount(owner, amounts[small]) / np.bincount(owner, hectares[small])
        boxes = shapely.box(x, y, x + side, y + side)
        return np.append(boxes, shapes[~small]), np.append(merged, (amounts / hectares)[~small])

    def arrow(self, line: shapely.LineString, colour: str, width: float) -> None:
        start, end = self._pixels(shapely.get_coordinates(line)[[0, -1]]) @ np.array([1, 1j])
        if abs(end - start) > 1:
            # It stops short of the item's own mark, which would hide its head.
            end += (start - end) * min(5 / abs(end - start), 0.3)
            back = (start - end) / abs(end - start) * (5 + 1.5 * width)
            shaft, head = (start, end + back * 0.8), (end, end + back * (1 + 0.4j), end + back * (1 - 0.4j))
            shaft_at, head_at = (" ".join(f"{p.real:.1f},{p.imag:.1f}" for p in part) for part in (shaft, head))
            self._parts.append(element("polyline", points=shaft_at, stroke=colour, stroke_width=width))
            self._parts.append(element("polygon", points=head_at, fill=colour))

    def label(self, shapes: Array, names: Iterable[object], centred: bool = False) -> None:
        """Give the most important first: those with no room are left out."""
        rows = np.flatnonzero(self.shows(shapes))[:_MOST_LABELS]
        spots, on_line = shapely.centroid(shapes[rows]), shapely.get_dimensions(shapes[rows]) == 1
        spots[on_line] = shapely.line_interpolate_point(shapes[rows][on_line], 0.5, normalized=True)
        places = self._pixels(shapely.get_coordinates(spots))
        words = np.array(list(names), dtype=object)[rows]
        inside = (shapely.get_dimensions(shapes[rows]) == 2) & centred
        self._labels += zip(map(str, words), *places.T.tolist(), inside.tolist(), strict=True)

    def finish(self) -> Drawing:
        size = {"x": 1, "y": 1, "width": self._width - 2, "height": self._height - 2}
        ground = element("rect", fill="#fcfcfd", **size)
        border = element("rect", fill="none", stroke="#a7b0bc", **size)
        parts = [ground, *self._parts, *self._placed_labels(), *self._scale_and_north(), border]
        return Drawing(picture(self._title, self._width, self._height, *parts), self.keys, self.remark)

    def _pixels(self, points: Array) -> Array:
        return (points - (self._low[0], self._high[1])) * (1, -1) / self.pixel

    def _path(self, lines: Array) -> str:
        points, owner = shapely.get_coordinates(lines, return_index=True)
        starts = np.diff(owner, prepend=-1).astype(bool).tolist()
        pairs = zip(starts, *self._pixels(points).T.tolist(), strict=True)
        return "".join([f"{'M' if start else ' '}{x:.1f} {y:.1f}" for start, x, y in pairs])

    def _placed_labels(self) -> list[Element]:
        taken = [(x - 3, y - 3, x + 3, y + 3) for _, x, y, inside in self._labels if not inside]
        taken += [(0, self._height - 32, 130, self._height), (self._width - 36, 0, self._width, 50)]
        placed = []
        for name, x, y, centred in self._labels:
            words = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
            wide = len(words) * _LETTER
            sides = [(x - wide / 2, y - 6)] if centred else []
            sides += [(x + 7, y - 6), (x - 7 - wide, y - 6), (x - wide / 2, y - 18), (x - wide / 2, y + 6)]
            for left, top in [*sides, (x + 5, y - 17), (x + 5, y + 5), (x - 5 - wide, y - 17), (x - 5 - wide, y + 5)]:
                right, bottom = left + wide, top + 12
                inside = left > 2 and top > 2 and right < self._width - 2 and bottom < self._height - 2
                if inside and not any(left < r and right > a and top < b and bottom > t for a, t, r, b in taken):
                    taken.append((left, top, right, bottom))
                    at, anchor = (left, "start") if left > x else (right, "end") if right < x else (x, "middle")
                    placed.append(text(words, at, bottom - 2.5, anchor, font_size=10.5, halo=True))
                    break
        return placed

    def _scale_and_north(self) -> list[Element]:
        metres = round_up(self.pixel * 45)
        length, foot, x = metres / self.pixel, self._height - 12, self._width - 20
        words = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        return [
            element("path", d=f"M14 {foot - 5}v5h{length:.1f}v-5", fill="none", stroke=INK, class_="scale"),
            text(words, 14 + length / 2, foot - 6, class_="scale", halo=True),
            element("path", d=f"M{x} 24l6 18l-6 -4l-6 4z"),
            text("N", x, 20, halo=True),
        ]
