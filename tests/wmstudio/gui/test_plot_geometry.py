import numpy as np

from wmstudio.gui.plotting.scales import cut
from wmstudio.views.drawing import inks_for


def test_a_line_is_cut_where_it_crosses_the_edge():
    x, y = cut(np.array([0.0, 1, 2]), np.array([0.5, -0.5, 1.5]), 0, 1)
    np.testing.assert_allclose(x, [0, 0.5, 1, 1.25, 1.75, 2])
    np.testing.assert_allclose(y, [0.5, 0, np.nan, 0, 1, np.nan])


def test_a_scheme_keeps_its_colour_and_no_two_curves_share_one():
    inks = inks_for(["mss", "mss", "cauchy", "ds-ass", "qim"])
    assert len(set(inks)) == 5
    assert [inks[0], inks[3]] == inks_for(["mss"]) + inks_for(["ds-ass"])
