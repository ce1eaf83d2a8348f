"""The report's maps."""

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.assessment.results import Results
from georisk.export import bands, style
from georisk.export.figures.charts import GREY, HALF, Drawing, Key
from georisk.export.figures.static_map import StaticMap
from georisk.export.report.blocks import Record
from georisk.export.style import INK, LEVEL_COLOURS
from georisk.risk.totals import EXPECTED_DEATHS
from georisk.site.drawing import SiteLayer

_DEATH_COLOURS = ("#feedde", "#fdd0a2", "#fdae6b", "#f1803c", "#c2410c")
_ARROW_COLOURS = ("#f3c9a8", "#f1a065", "#d9531e", "#8c1515")
_OUTLINE_COLOURS = ("#009e73", "#d55e00", "#cc79a7", "#56b4e9")
_MOST_NAMED = 25
_MOST_ARROWS = 12
# The site gets a map of its own if the first one is this many times as wide.
_CLOSE_UP = 3.5

_Features = list[tuple[Record, shapely.Geometry]]


def risk_map(results: Results, tallest: int) -> Drawing:
    page = StaticMap("Map of individual risk", _whole_view(results), tallest=tallest)
    add_people(page, results)
    _add_bands(page, results)
    # What the closer map will name would only crowd this one.
    crowded = shapely.box(*shapely.total_bounds(site_view(results))) if _needs_close_up(results) else None
    add_site(page, results, named=crowded is None)
    _add_receptors(page, results, crowded)
    return page.finish()


def close_up(results: Results) -> tuple[Drawing, str] | None:
    """A map and its caption, where the first map is too small in scale to show the site, or a long line's contours."""
    layers = results._layers
    if _needs_close_up(results):
        view, caption = site_view(results), "The site, closer."
    elif "worst_kilometres" in layers and _span(_whole_view(results)) > 10_000:
        worst = layers["worst_kilometres"]
        row = worst.table[EXPECTED_DEATHS].argmax()
        line = worst.table["line"].iloc[row]
        view = [worst.shapes[row].buffer(min(results._inputs.hazards.reach_of[line], 2000))]
        caption = f"The worst kilometre of {line}."
    else:
        return None
    page = StaticMap("Closer map of individual risk", view, tallest=380)
    add_people(page, results)
    _add_bands(page, results)
    add_site(page, results, named=True)
    _add_receptors(page, results)
    return page.finish(), caption


def deaths_map(results: Results, public: SiteLayer) -> Drawing:
    """``public`` holds the places in which deaths are expected, the most first, with each one's ``share``."""
    shares = public.table["share"].to_numpy()
    nearly_all = public.shapes[: np.searchsorted(np.cumsum(shares), 0.95) + 1]
    page = StaticMap("Map of expected deaths", [*nearly_all, *_sources(results)], tallest=360)
    people = results._layers["population"]
    spared = (people.table[EXPECTED_DEATHS] == 0).to_numpy() | people.table["on_site"].to_numpy(bool)
    others, _ = page.shade(people.shapes[spared], _most_present(people)[spared])
    page.draw(others, Key("other people", "#e6e9ed"), line=0.3)
    shapes, density = page.shade(public.shapes, public.table[EXPECTED_DEATHS].to_numpy())
    _add_decades(page, shapes, density, "Deaths a year on a hectare")
    points = shapely.get_dimensions(public.shapes) == 0
    _add_decades(page, public.shapes[points], public.table[EXPECTED_DEATHS].to_numpy()[points], "At a point", True)
    add_site(page, results, named=False)
    named = public.table["name"][shares >= 0.05].head(5).dropna()
    page.label(public.shapes[named.index], named, centred=True)
    return page.finish()


def zones_map(results: Results, criteria: str) -> Drawing | None:
    """One set's zones and verdicts."""
    zones, judged = (_of_set(results._layers.get(name), criteria) for name in ("planning_zones", "verdicts"))
    if not zones and not judged:
        return None
    page = StaticMap("Map of planning zones and verdicts", _planning_view(results, zones, judged), tallest=290)
    measures = list(dict.fromkeys(row["measure"] for row, _ in zones))
    page.heading("Zones", bool(zones))
    for row, shape in zones:
        # Zones of another measure may overlap these, so they are only outlined.
        if row["measure"] == measures[0]:
            page.draw([shape], Key(row["label"], style.zone_colour(row["rank"]), "band"))
        else:
            page.draw([shape], Key(row["label"], _OUTLINE_COLOURS[row["rank"] % len(_OUTLINE_COLOURS)], "line"))
    add_site(page, results, named=False, fence=not any(row["subject"] == "fence" for row, _ in judged))
    page.heading("Verdicts", bool(judged))
    for word in style.VERDICT_TONES:
        shapes = [shape for row, shape in judged if row["verdict"] == word]
        page.draw(shapes, Key(word, style.verdict_colour(word), "tint"), radius=4.5, line=1.8)
    places = [(row, shape) for row, shape in judged if row["subject"] == "land_use"]
    places = sorted(places, key=lambda place: place[0]["verdict"] == "acceptable")[:_MOST_NAMED]
    page.label(np.array([shape for _, shape in places], dtype=object), [row["id"] for row, _ in places], centred=True)
    if not all(page.holds(shape) for _, shape in [*zones, *judged]):
        page.remark = "Some zones or places lie beyond this map; map.html shows them whole."
    return page.finish()


def _planning_view(results: Results, zones: _Features, judged: _Features) -> list[shapely.Geometry]:
    """Neither a place that passes far beyond every zone, nor a zone far wider than all places, may shrink the rest."""
    site, places = site_view(results), [shape for row, shape in judged if row["subject"] == "land_use"]
    widest = 3 * _span([*site, *places]) if places else np.inf
    view = [shape for i, (_, shape) in enumerate(zones) if _span([shape]) < widest or i == 0]
    view += [*site, *(shape for row, shape in judged if row["verdict"] != "acceptable")]
    near = shapely.box(*shapely.total_bounds(view))
    return view + [shape for shape in places if shapely.distance(shape, near) < _span(view)]


def _span(shapes: list[shapely.Geometry]) -> float:
    west, south, east, north = shapely.total_bounds(shapes)
    return float(max(east - west, north - south))


def escalation_map(results: Results) -> Drawing:
    layer = results._layers["escalation"]
    lines, frequencies = layer.shapes[:_MOST_ARROWS], layer.table["frequency"].to_numpy()[:_MOST_ARROWS]
    page = StaticMap("Map of escalation", lines, tallest=300)
    add_site(page, results, named=True)
    page.heading("Escalations a year")
    decades, names = bands.decades(frequencies, len(_ARROW_COLOURS))
    for step, name in names.items():
        page.keys.append(Key(name, _ARROW_COLOURS[step], "line"))
        for line in lines[decades == step]:
            page.arrow(line, _ARROW_COLOURS[step], 0.8 + 0.6 * step)
    return page.finish()


def load_map(results: Results, title: str, levels: dict[str, shapely.Geometry]) -> Drawing:
    """``levels`` holds the ground on which each is exceeded, the lowest first."""
    page = StaticMap("Map of a load", [*levels.values(), *site_view(results)], HALF, 220)
    page.heading(title)
    for (level, shape), colour in zip(levels.items(), _spread_colours(len(levels)), strict=True):
        page.draw([shape], Key(level, colour))
    if "buildings" in results._layers:
        page.draw(results._layers["buildings"].shapes, Key("building", INK, "ring"), radius=2.5)
    add_site(page, results, named=False)
    return page.finish()


def _spread_colours(count: int) -> list[str]:
    """From light to dark, however few."""
    return [_DEATH_COLOURS[round(at)] for at in np.linspace(len(_DEATH_COLOURS) - 1, 0, count)[::-1]]


def _of_set(layer: SiteLayer | None, criteria: str) -> _Features:
    if layer is None:
        return []
    own = (layer.table["criteria"] == criteria).to_numpy()
    return list(zip(layer.table[own].to_dict("records"), layer.shapes[own], strict=True))


def _sources(results: Results) -> Array:
    return results._site_layers["releases"].shapes


def site_view(results: Results) -> list[shapely.Geometry]:
    layers = [own for name, own in results._site_layers.items() if name in ("releases", "equipment", "boundary")]
    return [shape for layer in layers for shape in layer.shapes]


def _whole_view(results: Results) -> list[shapely.Geometry]:
    contours = results._layers["contours"].shapes
    return [*site_view(results), *(contours if len(contours) else results._layers["effect_zones"].shapes)]


def _needs_close_up(results: Results) -> bool:
    return 0 < _CLOSE_UP * _span(site_view(results)) < _span(_whole_view(results))


def _most_present(people: SiteLayer) -> Array:
    return np.maximum(*people.table[["people_day", "people_night"]].to_numpy(float).T)


def add_people(page: StaticMap, results: Results) -> None:
    if (people := results._site_layers.get("population")) is None:
        return
    present = _most_present(people)
    shapes, density = page.shade(people.shapes, present)
    points = people.shapes[(shapely.get_dimensions(people.shapes) == 0) & (present > 0) & page.shows(people.shapes)]
    page.heading("People", bool(len(shapes) + len(points)))
    for i, (name, colour) in enumerate(zip(bands.DENSITY_NAMES, style.DENSITY_COLOURS.values(), strict=True)):
        page.draw(shapes[bands.density_band(density) == i], Key(name, colour), line=0.3)
    page.draw(points, Key("at a point", "#7b8696", "dot"), radius=2.5)


def _add_bands(page: StaticMap, results: Results) -> None:
    contours = results._layers["contours"]
    after, page.keys = page.keys, []
    for level, band in reversed(list(zip(contours.table["level"], bands.apart(contours.shapes), strict=True))):
        page.draw([band], Key(style.band_name(level), LEVEL_COLOURS[level], "band"))
    page.heading("Risk a year", bool(page.keys))
    page.keys = page.keys[::-1] + after


def add_site(page: StaticMap, results: Results, named: bool, fence: bool = True, unnamed: str = "") -> None:
    layers = results._site_layers
    page.heading("Site")
    if fence and "boundary" in layers:
        page.draw(layers["boundary"].shapes, Key("fence", INK, "dashed"), line=1.2)
    if named and "equipment" in layers:
        page.draw(layers["equipment"].shapes, Key("", GREY, "ring"), radius=2.5)
    kind = "line" if (shapely.get_dimensions(_sources(results)) == 1).all() else "dot"
    page.draw(_sources(results), Key("release", INK, kind), radius=3 if named else 1.8)
    if named:
        # An item with no incident of its own is only in the equipment layer.
        both = [layers[name] for name in ("releases", "equipment") if name in layers]
        places = {name: shape for layer in both for name, shape in zip(layer.table["id"], layer.shapes, strict=True)}
        places.pop(unnamed, None)
        shapes = np.array(list(places.values()), dtype=object)
        if page.shows(shapes).sum() <= _MOST_NAMED:
            page.label(shapes, places)


def _add_receptors(page: StaticMap, results: Results, unnamed: shapely.Geometry | None = None) -> None:
    receptors = results._layers["receptors"]
    order = np.argsort(-receptors.table["individual_risk"].to_numpy(), kind="stable")
    order = order[page.shows(receptors.shapes[order]) & ~shapely.intersects(receptors.shapes[order], unnamed)]
    page.draw(receptors.shapes, Key("receptor", INK, "ring"), radius=3)
    page.label(receptors.shapes[order[:_MOST_NAMED]], receptors.table["id"].iloc[order[:_MOST_NAMED]])


def _add_decades(page: StaticMap, shapes: Array, values: Array, title: str, points: bool = False) -> None:
    if not len(shapes):
        return
    page.heading(title)
    steps, names = bands.decades(values, len(_DEATH_COLOURS))
    for (step, name), colour in zip(names.items(), _spread_colours(len(names)), strict=True):
        key = Key(name, colour, "dot" if points else "area")
        page.draw(shapes[steps == step], key, radius=3 + step, line=0.3)
