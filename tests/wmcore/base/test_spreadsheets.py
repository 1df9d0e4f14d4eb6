import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore.base import csv_text


def cells(text, separator=","):
    return [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]


@pytest.mark.parametrize(
    ("given_cell", "written"),
    [
        ("=1+1", "'=1+1"),
        ("a;=1+1", "a;'=1+1"),
        ("-3+A1", "'-3+A1"),
        ("+49 30 1234", "'+49 30 1234"),
        ("＝1", "'＝1"),
        ("\t=1", "\\t=1"),
        ("Ann-Marie", "Ann-Marie"),
        (-3, "-3"),
        ("-3", "-3"),
        ("-1.5e-07", "-1.5e-07"),
        (-np.inf, "-inf"),
        (np.float64(-0.25), "-0.25"),
        (None, ""),
    ],
)
def test_text_stays_text_and_a_number_a_number(given_cell, written):
    assert cells(csv_text([["first", given_cell]])) == ["first", written]


@given(st.lists(st.text('=+-@;,"\t\r\n a'), min_size=1, max_size=3), st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_whichever_separator_the_spreadsheet_uses(row, separator):
    read = cells(csv_text([row]), separator)
    assert not [cell for cell in read if cell.lstrip().startswith(tuple("=+-@"))]
