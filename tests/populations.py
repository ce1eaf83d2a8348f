"""Small studies round a population layer, and rasters to put in them."""

import numpy as np
import rasterio
import shapely
import sites
from affine import Affine
from pyproj import Transformer

import georisk
from georisk.findings import Findings
from georisk.gis.frame import SiteFrame
from georisk.scenarios.expansion import rules_of
from georisk.site.layers import GivenLayers
from georisk.site.population import place_people, read_populations
from georisk.study.loading import load_study


def study_of(population, radius=300):
    fire = sites.incident(sites.circle(radius))
    return sites.study(fire, grid={"cell_size": radius / 5}, layers={"population": population})


def run(population, radius=300, centre=sites.KANSAS):
    """A fire that kills everyone within the radius."""
    return georisk.run(study_of(population, radius), releases=sites.points(centre, tank=(0, 0)))


def check(population, radius=300, centre=sites.KANSAS):
    return georisk.check(study_of(population, radius), releases=sites.points(centre, tank=(0, 0)))


def problems(population, **site):
    return "\n".join(check(population, **site).problems)


def warnings(population, **site):
    report = check(population, **site)
    assert report.problems == []
    return "\n".join(report.warnings)


def deaths(result):
    return result.summary["societal_risk"]["max_fatalities"]


def total(result):
    return result.summary["population"]["total"]


def placed(population, radius=300, centre=sites.KANSAS, sources=None):
    """The people as the engine gets them."""
    findings, sources = Findings(), sources or shapely.Point(0, 0)
    study = load_study(study_of(population), findings)
    layers = read_populations(study, GivenLayers())
    findings.raise_problems()
    return place_people(layers, SiteFrame(*centre), rules_of(study, findings), sources, sources.buffer(radius))


def within(population, zone, period="night"):
    """People inside a zone of the site frame, by plain overlay."""
    shapes = population.people.shapes
    is_point = shapely.area(shapes) == 0
    part = shapely.area(shapely.intersection(shapes, zone)) / np.where(is_point, 1, shapely.area(shapes))
    return float(population.people.present[period] @ np.where(is_point, shapely.intersects(shapes, zone), part))


def vector(folder, name, shapes, centre=sites.KANSAS, **columns):
    sites.layer(shapes, centre, **columns).to_file(folder / name)
    return str(folder / name)


def raster(path, values, crs=32614, cell=100, centre=sites.KANSAS, turn=0, **profile):
    """A raster with its middle on the centre. ``values`` has rows and columns, or bands of them."""
    bands = np.array(values, ndmin=3)
    count, height, width = bands.shape
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(*centre)
    cos, sin = cell * np.cos(np.radians(turn)), cell * np.sin(np.radians(turn))
    corner = x - (cos * width + sin * height) / 2, y - (sin * width - cos * height) / 2
    settings = {
        "driver": "GTiff",
        "crs": rasterio.CRS.from_user_input(crs),
        "transform": Affine(cos, sin, corner[0], sin, -cos, corner[1]),
    } | profile
    with rasterio.open(path, "w", width=width, height=height, count=count, dtype=bands.dtype, **settings) as file:
        file.write(bands)
    return str(path)
