"""Numbers and degrees saved as text."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from georisk.tables.numerals import Numerals, degrees_and_side


@given(st.integers(-(10**12), 10**12), st.integers(0, 4), st.sampled_from([".", ",.", " .", "'.", ",", ".,", " ,"]))
def test_any_number_in_any_convention(digits, places, marks):
    number = digits / 10**places
    text = f"{number:,.{places}f}".translate({ord(","): marks[:-1], ord("."): marks[-1]})
    plain = Numerals("a", list, "point" if marks[-1] == "." else "comma").reader("c", [text])
    assert float(plain(text)) == approx(number)


@pytest.mark.parametrize(
    ("text", "degrees", "side"),
    [
        ("51,885", 51.885, ""),
        ("+51.885", 51.885, ""),
        ("5.1885E+01", 51.885, ""),
        ("51°53'06\"N", 51.885, "N"),
        ("S 33 54", -33.9, "S"),
        ("74.5° W", -74.5, "W"),
        ("-74.5°E", -74.5, "E"),
        ("−0:30", -0.5, ""),
    ],
)
def test_degrees(text, degrees, side):
    assert degrees_and_side(text) == (approx(degrees), side)


@pytest.mark.parametrize("text", ["-74.5 W", "N 51 S", "51 60", "51.5 30 10", "north", ""])
def test_degrees_that_could_mean_two_things_or_none(text):
    assert degrees_and_side(text) is None
