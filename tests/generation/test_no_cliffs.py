"""A seeded part of the sweep, and the orders that must hold."""

from itertools import pairwise

import numpy as np
import pytest
import sweep
from sweep import Step

BUTANE = {"substance": "butane", "inventory": 2e4, "pressure": 5e5, "diameter": 0.08, "hours_per_year": 400}
TANK = {"type": "atmospheric_tank", "substance": "gasoline", "inventory": 7.4e5}


def test_a_small_step_in_an_input_moves_no_rate_or_reach_far():
    steep, compared = sweep.cliffs(sweep.seeded_steps(30, seed=0))
    assert compared > 500
    assert steep == []


@pytest.mark.parametrize("kind", ["pressure_vessel", "pipe", "pipeline"])
def test_there_is_no_cliff_at_the_boiling_point_or_at_least_flash(kind):
    item = BUTANE | {"type": kind} | ({} if "vessel" in kind else {"length": 50})
    item |= {"inventory": None} if kind == "pipeline" else {}
    # Butane boils at 272.7 K, and a twentieth of it flashes at 281 K.
    assert sweep.cliffs([Step(item | {"temperature": kelvin}, "temperature") for kelvin in (272.2, 280.5)])[0] == []


def test_a_smaller_bund_that_overflows_never_lowers_the_reach_and_starts_to_overflow_gently():
    # 1,000 m3 fill 250 m2 to 4 m.
    assert sweep.cliffs([Step(TANK | {"bund_area": 247.6}, "bund_area")])[0] == []
    found = [cases for _, cases in sweep.assessed([TANK | {"bund_area": area} for area in (250, 230, 150, 30)])]
    for larger, smaller in pairwise(found):
        for case, name in np.broadcast(*np.ix_(["rupture", "emptying"], ["D5", "F1.5"])):
            assert smaller[case].reaches[name] >= larger[case].reaches[name]
