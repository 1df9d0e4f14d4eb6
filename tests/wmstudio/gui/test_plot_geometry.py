import numpy as np

from wmcore.analysis import Curve, Panel
from wmcore.analysis.figures import curve_styles
from wmcore.analysis.plots import cut, inks_for
from wmcore.marks import SCHEME_NAMES


def test_a_line_is_cut_where_it_crosses_the_edge():
    x, y = cut(np.array([0.0, 1, 2]), np.array([0.5, -0.5, 1.5]), 0, 1)
    np.testing.assert_allclose(x, [0, 0.5, 1, 1.25, 1.75, 2])
    np.testing.assert_allclose(y, [0.5, 0, np.nan, 0, 1, np.nan])


def test_a_scheme_keeps_its_colour_and_each_curve_has_its_own_symbol():
    names = ["mss", "mss", "cauchy", "ds-ass", "qim"]
    styles = curve_styles(Panel([Curve({"scheme": name}) for name in names]))
    assert [style.ink for style in styles] == [inks_for([name])[0] for name in names]
    assert len({style.symbol for style in styles}) == len({(s.ink, s.shade) for s in styles}) == 5
    assert len(set(inks_for(SCHEME_NAMES))) == len(SCHEME_NAMES)
