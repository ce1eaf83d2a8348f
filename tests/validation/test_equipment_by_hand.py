"""Generated cases against arithmetic on the Purple Book's figures and handbook properties."""

import numpy as np
import plants
import pytest
import shapely
import sites
from pytest import approx
from scipy.stats import norm


def by_outcome(result, column):
    return result.outcomes.set_index(["incident", "outcome"])[column].to_dict()


def test_a_propane_sphere():
    # At 15 °C propane has a vapour pressure of 7.31 bar and a density of 507.5 kg/m3 (NIST).
    result = plants.run(plants.SPHERE, receptors=sites.points(beside=(0, -3), far=(0, 300)))
    # 40 t fill a sphere 5.32 m across, and the hole is at its bottom.
    head = (6 * 40_000 / 507.5 / np.pi) ** (1 / 3)
    leak = 0.62 * np.pi / 4 * 0.01**2 * 507.5 * np.sqrt(2 * ((7.31e5 - 101_325) / 507.5 + 9.81 * head))
    assert leak == approx(1.26, abs=0.01)
    incidents = result.tables["incidents"].set_index("incident")
    assert incidents["frequency"].to_dict() == approx({"S1/rupture": 5e-7, "S1/emptying": 5e-7, "S1/leak": 1e-5})
    assert list(incidents["rate_kg_s"][1:]) == approx([40_000 / 600, leak], rel=0.01)
    assert list(incidents["mass_kg"]) == approx([40_000, 40_000, leak * 1800], rel=0.01)
    # Immediate ignition is 0.7 above 10 t, 0.5 from 10 to 100 kg/s and 0.2 below; 0.7 of the first form a fireball.
    # With no ignition layer and no fence the rest always ignites later: 0.6 burns and 0.4 explodes.
    # A quarter of leaks hit something.
    assert by_outcome(result, "frequency") == approx(
        {
            ("S1/rupture", "fireball"): 5e-7 * 0.7 * 0.7,
            ("S1/rupture", "early-flash-fire"): 5e-7 * 0.7 * 0.3,
            ("S1/rupture", "flash-fire"): 5e-7 * 0.3 * 0.6,
            ("S1/rupture", "explosion"): 5e-7 * 0.3 * 0.4,
            ("S1/rupture", "burst"): 0,
            ("S1/emptying", "jet-fire"): 5e-7 * 0.5,
            ("S1/emptying", "flash-fire"): 5e-7 * 0.5 * 0.6,
            ("S1/emptying", "explosion"): 5e-7 * 0.5 * 0.4,
            ("S1/leak", "jet-fire"): 1e-5 * 0.2,
            ("S1/leak", "flash-fire"): 1e-5 * 0.8 * 0.75 * 0.6,
            ("S1/leak", "explosion"): 1e-5 * 0.8 * 0.75 * 0.4,
            ("S1/leak", "flash-fire-impinged"): 1e-5 * 0.8 * 0.25 * 0.6,
            ("S1/leak", "explosion-impinged"): 1e-5 * 0.8 * 0.25 * 0.4,
        },
        abs=1e-16,
    )
    # The fireball: D = 5.8 M^⅓, t = 2.6 M^⅙, its centre 0.75 D up, radiating 0.3 of 46.35 MJ/kg.
    # It holds three times what flashes: 2.41 kJ/kg/K × 57.1 K down to the boiling point, over 426 kJ/kg.
    fuel = 40_000 * 3 * 2.41 * 57.1 / 426
    diameter, seconds = 5.8 * fuel ** (1 / 3), 2.6 * fuel ** (1 / 6)
    surface = 0.3 * fuel * 46.35e6 / (np.pi * diameter**2 * seconds)
    slant = np.hypot(300, 0.75 * diameter)
    flux = surface * (diameter / 2 / slant) ** 2 * 2.02 * (0.7 * 1705 * (slant - diameter / 2)) ** -0.09
    lethality = norm.cdf(-36.38 + 2.56 * np.log(flux ** (4 / 3) * seconds) - 5)
    assert 0.05 < lethality < 0.5
    rows = result.outcomes.query("outcome == 'fireball'").index
    assert result._risks.receptors_by_scenario[rows[0]][1] == approx(5e-7 * 0.49 * lethality, rel=0.05)
    # Nobody dies twice, however many effects one accident has.
    assert 5e-7 < sites.receptor_risks(result)["beside"] < 1.1e-5
    for row in result.outcomes.query("incident == 'S1/rupture' and frequency > 0").itertuples():
        assert result._risks.receptors_by_scenario[row.Index][0] == approx(row.frequency, rel=1e-3)


def test_a_chlorine_rail_tanker():
    # At 15 °C chlorine has a vapour pressure of 5.8 bar and a density of 1423 kg/m3 (Euro Chlor).
    house = shapely.Point(400, 0)
    result = plants.run(
        plants.CHLORINE_WAGON,
        receptors=sites.layer([house], id=["house"]),
        population=sites.layer([house], people=[100]),
    )
    present = 1500 / 8760
    # A tanker's barrel is 2.5 m across, which is the first head.
    rate = 0.62 * np.pi / 4 * 0.05**2 * 1423 * np.sqrt(2 * ((5.8e5 - 101_325) / 1423 + 9.81 * 2.5))
    assert rate == approx(46.5, abs=0.1)
    assert by_outcome(result, "frequency") == approx(
        {
            ("W1/rupture", "toxic-cloud"): 5e-7 * present,
            ("W1/connection", "toxic-cloud"): 5e-7 * present * 0.75,
            ("W1/connection", "toxic-cloud-impinged"): 5e-7 * present * 0.25,
        }
    )
    rupture, connection, _ = result.outcomes.itertuples()
    assert rupture.mass_kg == 50_000
    assert (connection.rate_kg_s, connection.mass_kg) == approx((rate, 50_000), rel=0.02)
    # The liquid cools and sinks, and its vapour follows it more slowly.
    assert 50_000 / rate < connection.duration_s < 1800
    assert "probit -6.35 + 0.5 ln(C^2.75 t), mg/m3" in connection.harm
    # Indoors the lethality is a tenth: 93 % are in by day, which is 44 % of the year, and 99 % by night.
    sheltered = 0.44 * (0.07 + 0.93 * 0.1) + 0.56 * (0.01 + 0.99 * 0.1)
    risk = sites.receptor_risks(result)["house"]
    assert 0 < risk < 1e-6 * present
    assert sites.expected_deaths(result) == approx(100 * sheltered * risk, rel=0.005)


@pytest.mark.parametrize(
    ("changes", "rules", "expected"),
    [
        ({"type": "process_vessel"}, "purple_book", {"rupture": 5e-6, "emptying": 5e-6, "leak": 1e-4}),
        ({"type": "Process Vessel"}, "ccps", {"rupture": 6.5e-6, "leak": 1e-5}),
        ({"type": "pump", "diameter": "80 mm"}, "purple_book", {"rupture": 1e-4, "leak": 5e-4}),
        ({"type": "pump", "diameter": "80 mm", "hours_per_year": 876}, "ccps", {"rupture": 1e-5, "leak": 5e-5}),
        (
            {"type": "compressor", "diameter": "80 mm", "pressure": "3 barg"},
            "purple_book",
            {"rupture": 1e-4, "leak": 4.4e-3},
        ),
        (plants.HOSE, "purple_book", {"rupture": 4e-6 * 400, "leak": 4e-5 * 400}),
        (plants.HOSE, "ccps", {"leak": 5e-4}),
        (plants.HOSE | {"type": "arm"}, "purple_book", {"rupture": 3e-8 * 400, "leak": 3e-7 * 400}),
        ({"type": "relief_valve", "diameter": "50 mm", "pressure": "16 barg"}, "purple_book", {"opens": 2e-5}),
        (
            {"type": "road_tanker", "hours_per_year": 876},
            "purple_book",
            {"rupture": 5e-8, "connection": 5e-8, "fire": 1e-7},
        ),
        (
            {"type": "road_tanker", "substance": "gasoline", "hours_per_year": 876},
            "purple_book",
            {"spill": 1e-6, "draining": 5e-8},
        ),
        ({"type": "pipe", "diameter": "74 mm", "length": 10}, "purple_book", {"rupture": 1e-5, "leak": 5e-5}),
        ({"type": "pipe", "diameter": "75 mm", "length": 10}, "purple_book", {"rupture": 3e-6, "leak": 2e-5}),
        ({"type": "pipe", "diameter": "150 mm", "length": 10}, "purple_book", {"rupture": 3e-6, "leak": 2e-5}),
        ({"type": "pipe", "diameter": "151 mm", "length": 10}, "purple_book", {"rupture": 1e-6, "leak": 5e-6}),
        ({"type": "pipe", "diameter": "150 mm", "length": 25}, "ccps", {"rupture": 6.5e-6, "leak": 25 * 5.3e-6}),
        ({"type": "pipe", "diameter": "500 mm", "length": 25}, "ccps", {"rupture": 2.2e-6, "leak": 6.5e-5}),
        (plants.TANK, "purple_book", {"rupture": 5e-6, "emptying": 5e-6, "leak": 1e-4}),
        (plants.TANK | {"containment": "Full containment"}, "purple_book", {"rupture": 1e-8}),
        (
            {"type": "refrigerated_tank", "substance": "ammonia", "containment": "double"},
            "purple_book",
            {
                "rupture": 1.25e-8,
                "emptying": 1.25e-8,
                "rupture-into-shell": 5e-8,
                "emptying-into-shell": 5e-8,
                "leak-into-shell": 1e-4,
            },
        ),
    ],
)
def test_frequencies(changes, rules, expected):
    found, _ = plants.incidents(plants.SPHERE | changes | {"id": "X"}, document=plants.study(rules=rules))
    assert {name[2:]: each["frequency"] for name, each in found.items()} == approx(expected)
