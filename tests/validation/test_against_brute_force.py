"""The engine against a plain evaluator, on seeded random sites."""

from functools import cache

import brute_force
import numpy as np
import pytest
import shapely
import sites
from pyproj import Transformer

import georisk

SITES = [(seed, "continuous") for seed in range(4)] + [(seed, "sector_centres") for seed in (4, 5)]
STEEP_PROBIT = {"a": -22.0, "b": 1.85, "n": 2, "concentration": "ppm"}


def random_zone(rng, shape):
    size = rng.uniform(120, 350)
    sizes = {
        "circle": {"radius": size, "offset": size * rng.uniform(-0.3, 1.4)},
        "sector": {"radius": size * 1.5, "arc": rng.uniform(8, 120)},
        "ellipse": {"length": size * 2, "width": size * rng.uniform(0.3, 3), "offset": size * rng.uniform(-0.5, 0.4)},
    }
    return {"shape": shape, "lethality": rng.uniform(0.3, 1)} | sizes[shape]


def random_incident(rng, at, shape):
    probit = STEEP_PROBIT if shape == "sector" else sites.LEES_CHLORINE
    ignition = {"SW": rng.uniform(), "N": rng.uniform(), "other": rng.uniform()}
    return {
        "id": f"leak-{at}",
        "at": at,
        "frequency": 10 ** rng.uniform(-5, -4),
        "substance": "chlorine",
        "source": {"type": "continuous", "rate": rng.uniform(1, 6), "duration": 600, "height": rng.choice([0, 2, 8.0])},
        "event_tree": {
            "probability": 0.7,
            "then": "cloud",
            "else": {"probability": ignition, "then": "fire", "else": "none"},
        },
        "outcomes": [
            {"id": "cloud", "effect": {"model": "gaussian_plume"}, "harm": {"probit": probit}},
            {"id": "fire", "zone": random_zone(rng, shape)},
        ],
    }


@cache
def random_site(seed, directions):
    rng = np.random.default_rng(seed)
    releases = {name: tuple(rng.uniform(-150, 150, 2)) for name in "abc"}
    # With sector centres, no centre may fall on the edge between two compass points.
    sectors = [8, 12, 16, 36, 5] if directions == "continuous" else [8, 12, 5]
    classes = [
        {"id": name, "stability": name, "wind_speed": rng.uniform(1.5, 6), "probability": probability}
        | {"wind_from": rng.dirichlet(np.full(rng.choice(sectors), 1.5)).tolist()}
        for name, probability in ((str(rng.choice(list("ABCDE"))), 0.7), ("F", 0.3))
    ]
    method = {
        "directions": directions,
        "shelter": "none",
        "receptor_height": 1,
        "lethality_cutoff": [0.001, 0.01][seed % 2],
    }
    study = sites.study(
        *(random_incident(rng, *pair) for pair in zip(releases, ("circle", "sector", "ellipse"), strict=True)),
        weather={"classes": classes},
        method=method,
        grid={"cell_size": 10, "half_width": 1200},
    )
    corners = rng.integers(-4, 3, (3, 2)) * 100
    shapes = [shapely.box(x, y, x + 140, y + 100) for x, y in corners]
    shapes[0] -= shapely.box(*corners[0] + 40, *corners[0] + 80)
    shapes += list(shapely.points(rng.uniform(-400, 400, (4, 2))))
    people = rng.uniform(20, 300, len(shapes)) * [1, 1, 1, 0.1, 0.1, 0.1, 0.1]
    receptors = rng.uniform(-500, 500, (25, 2))
    result = georisk.run(
        study,
        releases=sites.points(**releases),
        population=sites.layer(shapes, people=people),
        receptors=sites.layer(shapely.points(receptors), id=range(len(receptors))),
    )
    return study, releases, shapes, people, receptors, result


@pytest.mark.parametrize(("seed", "directions"), SITES)
def test_receptors(seed, directions):
    study, releases, _, _, receptors, result = random_site(seed, directions)
    expected = brute_force.individual_risk(study, releases, *receptors.T)
    assert (expected > 0).sum() > 10
    assert result.receptors["individual_risk"].to_numpy() == pytest.approx(expected, rel=0.01, abs=0)


@pytest.mark.parametrize(("seed", "directions"), SITES)
def test_raster(seed, directions):
    study, releases, *_, result = random_site(seed, directions)
    row, column = np.random.default_rng(seed).integers(40, 200, (2, 120 if directions == "continuous" else 2000))
    x, y = result.transform.c + 10 * (column + 0.5), result.transform.f - 10 * (row + 0.5)
    east, north = sites.on_ground(*Transformer.from_crs(result.crs, 4326, always_xy=True).transform(x, y))
    expected = brute_force.individual_risk(study, releases, east, north, steps=36_000)
    clear = np.ones(len(row), dtype=bool)
    if directions == "sector_centres":
        # The brute force takes north at the site's centre for every release, which moves an edge by millimetres.
        for shift in (0.02, -0.02, 0.02j, -0.02j):
            beside = brute_force.individual_risk(study, releases, east + shift.real, north + shift.imag)
            clear &= np.isclose(beside, expected, rtol=0.05, atol=0)
    assert clear.mean() > 0.99
    assert (expected > 1e-9).sum() > 60
    assert result.individual_risk[row, column][clear] == pytest.approx(expected[clear], rel=0.02, abs=1e-12)


@pytest.mark.parametrize(("seed", "directions"), SITES)
def test_societal_risk(seed, directions):
    study, releases, shapes, people, _, result = random_site(seed, directions)
    spacing = 5 if directions == "continuous" else 1
    frequency, deaths = brute_force.accidents(study, releases, shapes, people, spacing)
    assert sites.expected_deaths(result) == pytest.approx(frequency @ deaths, rel=0.01)
    assert result.summary["societal_risk"]["max_fatalities"] == pytest.approx(deaths[frequency > 0].max(), rel=0.02)
    curve = result.fn_curve
    for n in (1, 10, 30):
        ours = curve["frequency"][curve["fatalities"] >= n].max()
        assert frequency[deaths >= n * 1.05].sum() * 0.98 <= ours <= frequency[deaths >= n * 0.95].sum() * 1.02
