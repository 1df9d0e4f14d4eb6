"""What is said of a bound is never less than the bound."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore.library import odds

UNITS = {"million": 1e6, "billion": 1e9, "trillion": 1e12}
PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


@pytest.mark.parametrize(
    ("chance", "said"),
    [
        (3e-7, "at most one in 3 million (3.0×10⁻⁷)"),
        (1e-6, "at most one in 1 million (10⁻⁶)"),
        (1.01e-6, "at most one in 900,000 (1.1×10⁻⁶)"),
        (0.1, "at most one in 10 (0.1)"),
        (0.104, "at most one in 9 (0.11)"),
        (0.601, "at most 61% (0.61)"),
        (9.91e-21, "less than one in a trillion (10⁻²⁰)"),
        (1e-200, "less than one in a trillion (under 10⁻⁹⁹)"),
    ],
)
def test_a_bound_is_stated_in_words_and_figures(chance, said):
    assert odds.stated(chance) == said


@given(st.floats(-12, -0.31))
def test_neither_words_nor_figures_promise_more_than_the_bound(exponent):
    chance = 10**exponent
    number, *unit = odds.in_words(chance).removeprefix("at most one in ").split()
    cases = int(number.replace(",", "")) * (UNITS[unit[0]] if unit else 1)
    assert 0.49 < cases * chance < 1 + 1e-12
    figure = odds.in_figures(chance).replace("×10⁻", "e-").replace("10⁻", "1e-").translate(PLAIN)
    assert chance <= float(figure) < 1.11 * chance
