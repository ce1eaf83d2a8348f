"""Small studies, with layers placed by distance and bearing along the ellipsoid."""

import copy
import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import Geod

import georisk

CONFIGS = Path(__file__).parents[1] / "configs"
KANSAS = (-96.2, 38.45)
LEES_CHLORINE = {"a": -8.29, "b": 0.92, "n": 2, "concentration": "ppm"}
D5 = {"id": "D5", "stability": "D", "wind_speed": 5, "probability": 1}


def on_earth(shapes, centre=KANSAS):
    """Shapes in metres east and north of a centre, as longitude and latitude."""

    def place(east, north):
        start = [np.full(len(east), value) for value in centre]
        return Geod(ellps="WGS84").fwd(*start, np.degrees(np.arctan2(east, north)), np.hypot(east, north))[:2]

    return shapely.transform(np.array(shapes, dtype=object), place, interleaved=False)


def on_ground(longitude, latitude, centre=KANSAS):
    start = [np.full(np.shape(longitude), value) for value in centre]
    bearing, _, distance = Geod(ellps="WGS84").inv(*start, longitude, latitude)
    return distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))


def layer(shapes, centre=KANSAS, **columns):
    return gpd.GeoDataFrame(columns, geometry=on_earth(shapes, centre), crs=4326)


def points(centre=KANSAS, **positions):
    return layer(shapely.points(list(positions.values())), centre, id=list(positions))


def incident(*outcomes, **changes):
    numbered = [{"id": f"outcome-{i}"} | outcome for i, outcome in enumerate(outcomes)]
    return {"id": "leak", "at": "tank", "frequency": 1e-4, "outcomes": numbered} | changes


def circle(radius, **more):
    return {"zone": {"shape": "circle", "radius": radius} | more}


def chlorine_leak(rate=3, outcome=None, **changes):
    plume = {"effect": {"model": "gaussian_plume"}, "harm": {"probit": LEES_CHLORINE}} | (outcome or {})
    source = {"type": "continuous", "rate": rate, "duration": 600}
    return incident(plume, **{"substance": "chlorine", "source": source} | changes)


def study(*incidents, wind_from="uniform", **changes):
    return {
        "version": 1,
        "name": "Test",
        "substances": {"chlorine": {"molar_mass": 0.071}},
        "weather": {"wind_from": wind_from, "classes": [D5]},
        "method": {"shelter": "none"},
        "incidents": list(incidents),
    } | changes


def run(document, **layers):
    return georisk.run(document, **{"releases": points(tank=(0, 0))} | layers)


def problems(document, **layers):
    return "\n".join(georisk.check(document, **{"releases": points(tank=(0, 0))} | layers).problems)


def written(folder, document, **layers):
    """The study as a file, with its layers as GeoJSON beside it."""
    layers = {"releases": points(tank=(0, 0))} | layers
    for name, features in layers.items():
        features.to_file(folder / f"{name}.geojson")
    paths = {name: f"{name}.geojson" for name in layers} | document.get("layers", {})
    (folder / "study.yaml").write_text(json.dumps(document | {"layers": paths}, indent=1))
    return folder / "study.yaml"


def expected_deaths(result):
    return result.summary["societal_risk"]["expected_fatalities_per_year"]


def receptor_risks(result):
    return dict(zip(result.receptors["id"], result.receptors["individual_risk"], strict=True))


def one_effect(substance, source, effect, stability="D", wind=5, outcome=None, **weather):
    """A study of one modelled outcome in one weather class."""
    leak = incident({"effect": effect} | (outcome or {}), substance=substance, source=source)
    classes = [D5 | {"stability": stability, "wind_speed": wind}]
    return study(leak, substances={}, weather={"wind_from": "uniform", "classes": classes} | weather)


def values_at(document, *points):
    return georisk.effects_at(document, points)["value"].to_numpy()


def distance_to(document, threshold):
    own = [] if "lethality" in threshold or "zone" in threshold else [threshold]
    return georisk.effect_distances(document, own).set_index("threshold")["distance_m"][threshold]


def altered(result, **parts):
    other = copy.copy(result)
    vars(other).update(parts)
    return other
