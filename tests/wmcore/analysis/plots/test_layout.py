import numpy as np
from scipy import stats

from wmcore.analysis import Curve, Panel
from wmcore.analysis.figures import curve_styles
from wmcore.analysis.plots import Axis, Drawing, Line, Style, inks_for, shapes, ticks
from wmcore.marks import SCHEME_NAMES


def test_a_line_is_cut_where_it_crosses_the_edge():
    line = Line(np.array([0.0, 1, 2]), np.array([0.5, -0.5, 1.5]), Style(0))
    down, up = shapes(Drawing("", Axis("", False, 0, 2), Axis("", False, 0, 1), [line]))
    np.testing.assert_allclose([down.x, down.y], [[0, 0.5], [0.5, 0]])
    np.testing.assert_allclose([up.x, up.y], [[1.25, 1.75], [0, 1]])


def test_a_line_that_leaves_by_the_side_does_not_run_down_the_edge():
    line = Line(np.array([-1.0, 1, 3, 4]), np.array([1, 0.8, 0.4, 0]), Style(0))
    (path,) = shapes(Drawing("", Axis("", False, 0, 2), Axis("", False, 0, 1), [line]))
    np.testing.assert_allclose([path.x, path.y], [[0, 1, 2], [0.9, 0.8, 0.6]])


def test_on_probit_axes_the_roc_of_two_normal_laws_is_straight():
    axis, thresholds = Axis("", False, 1e-9, 0.99, probit=True), np.linspace(0, 4, 9)
    roc = Line(stats.norm.sf(thresholds), stats.norm.cdf(thresholds - 3), Style(0))
    (path,) = shapes(Drawing("", axis, axis, [roc]))
    np.testing.assert_allclose(path.x + path.y, -3)
    assert {text: round(place, 2) for place, text in ticks(axis, 3)}["10⁻³"] == -3.09


def test_a_scheme_keeps_its_colour_and_each_curve_has_its_own_symbol():
    names = ["mss", "mss", "cauchy", "ds-ass", "qim"]
    styles = curve_styles(Panel([Curve({"scheme": name}) for name in names]))
    assert [style.ink for style in styles] == [inks_for([name])[0] for name in names]
    assert len({style.symbol for style in styles}) == len({(s.ink, s.shade) for s in styles}) == 5
    assert len(set(inks_for(SCHEME_NAMES))) == len(SCHEME_NAMES)
