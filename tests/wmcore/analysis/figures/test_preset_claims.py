"""What each preset's description says, checked on its own curves."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from wmcore.analysis import finish
from wmcore.analysis.figures import gallery
from wmcore.hosts import GGD, carrier_of
from wmcore.pictures import luminance

TRIALS = 3000
FOUR = "abcd"
BOTH_PAIRS = "1<0 3<2"
# Panel, place on the horizontal axis, and how the curves lie there: below (<), or alike (~).
CLAIMS = [
    ("1.3-private a", 0.01, "2<1<0"),
    ("1.3-private b", 40, "2~0"),
    ("1.3-private c", 0.01, "2<1<0"),
    ("3.1", 2, "0~1~2~3"),
    ("3.2", 1, "0<1<2<3<4"),
    ("3.3 a", 1.2, "0<1 2<3"),
    ("3.3 a", 1.4, "1<0 3<2"),
    ("3.3 b", 24, "0~1"),
    ("3.4 a", -24, "0<1 2<3 4<5"),
    ("3.4 b", 1.5, "1<0 3<2"),
    ("3.5 ab", 1.1, "0<1 2<3"),
    ("3.5 ab", 1.5, "1<0 3<2"),
    ("3.6 a", 100, "0<1"),
    ("3.7 a", 100, "0~1 2~3"),
    ("3.8", 1, "0<1 2<3"),
    ("3.9 ab", 10, "0<1 2<3"),
    ("3.10 a", 1e-3, "0<1 2<3 4~5 7<6"),
    ("3.11", 9, "1<0"),
    ("3.11", 11, "0<1"),
    ("3.12 a", 1e-3, "0<1"),
    ("3.12 b", 1e-3, "1<0 3<2"),
    ("3.13 ab", 1e-3, "0<1<2"),
    ("3.14 ab", 0.01, "0~1 2~3"),
    ("3.15 a", 0.01, "0<1<3<2"),
    ("3.15 b", 0.01, "1<0 1<2 1<4 5<4<3"),
    ("4.1 a", 3e-5, "2<1 2<3"),
    ("4.1 b", 3e-5, "0<1 0<2 0<3 0<4"),
    ("4.3 a", 1e-6, "4<2<1<0 4<3"),
    ("4.3 a", 1e-3, "3<2"),
    ("4.3 b", 1e-9, "0<1"),
    ("4.4 a", 1e-3, "2<1 2<3"),
    ("4.4 a", 0.01, "2<0"),
    ("4.4 b", 1e-4, "3<2<1<0"),
    ("4.5 a", 500, "0<1<2"),
    *((f"{number} ab", 0.01, "1<0 2<0") for number in ("4.8", "4.9", "4.10")),
    ("5.1", 1, "1<0 3~2"),
    ("5.2 b", 500, "1<2"),
    ("5.3 ab", 0.5, "0<1"),
    ("5.4 ab", 200, "1<0 1~2"),
    ("5.5", 200, "1<0 3<2"),
    ("5.6 ab", 0, "2<0"),
    ("5.6 a", 10, "0<2"),
    ("5.7 a", 80, "2<0"),
    ("6.2 ab", 1e-5, "1<0 2<1"),
    ("6.3 a", 0.01, "1<2<0"),
    ("6.3 a", 1e-4, "0<1<2"),
    ("6.5 ab", 1e-3, BOTH_PAIRS),
    ("6.6 ab", 0.05, f"{BOTH_PAIRS} 5<4"),
    ("6.7 a", 1e-4, "4<3<0<1 0<2"),
    (f"6.8 {FOUR}", 0.01, "3<2<0 4<2"),
    ("6.8 a", 0.002, "1<2"),
    *((f"{number} ab", 0.03, BOTH_PAIRS) for number in ("6.9", "6.10", "6.12", "6.13")),
    (f"6.11 {FOUR}", 0.02, "2<0 2<1"),
    ("7.1 ab", 1e-4, "3<1<2<0"),
    ("7.2 ab", 0.03, BOTH_PAIRS),
    ("7.3", 1.5, "0<1 0~1"),
    ("7.4 ab", 1e-3, "2<0 3<1 1<0"),
    ("7.5", 0.01, BOTH_PAIRS),
    ("7.6", 0.01, "1<0"),
    *((f"{number} bcd", 0.05, "3<0 4<2") for number in ("8.1", "8.2", "8.3")),
    *((f"{number} ab", 0.02, "1<0 2<0 3<0") for number in ("8.1", "8.4")),
    ("8.3 a", 0.03, "0<1"),
    ("8.3 d", 0.1, "0<2"),
    *((f"{number} ab", 0.02, "3<0 4<2") for number in ("8.5", "8.6")),
    ("8.7 a", 0.02, "1<0"),
    ("8.7 b", 0.02, "0~1 2~3"),
    *((f"{number} ab", 0.01, "0~1 2~3") for number in ("8.8", "8.9")),
    *((f"{number} {FOUR}", 0.01, "3<0<1 0<2") for number in ("8.10", "8.11", "8.12")),
    ("8.2-table ab", 0, "0~1~2 3~4~5"),
    ("8.3-table ab", 0, "0~1 2~3"),
    ("9.2-domains a", 0.01, "2<0 3<1"),
    ("9.2-domains b", 0.05, "1<2<0 0~3"),
    ("9.2-watson c", 5, "0<1"),
    ("9.2-watson c", 30, "1<0"),
    ("E-appendix a", 0.01, "0~1 1<2"),
    ("E-appendix b", 0.01, "1~2"),
]
DENSITIES = {"4.2", "6.1", "6.4"}


@cache
def result(name, at=None):
    """With no more than one point of a sweep, and simulated only where nothing else would do."""
    experiment = gallery.load(name)
    (panel,) = experiment.panels
    if panel.sweep and at is not None:
        nearest = min(panel.sweep.values, key=lambda value: abs(value - at))
        panel = replace(panel, sweep=replace(panel.sweep, values=[nearest]))
    trials = {"order": 300, "fitted_shape": 10, "fitted_scale": 10}.get(panel.quantity, TRIALS)
    trials *= 10 if panel.quantity == "bit_error" else 1
    panel = replace(panel, curves=[curve.with_settings(trials=trials) for curve in panel.curves])
    return finish(panel, gallery.Pictures(gallery.hosts_of(experiment)))


def height(name, curve, at):
    is_swept = gallery.load(name).panels[0].sweep is not None
    snapshot = result(name, at if is_swept else None)
    lines = {each.source: each for each in snapshot.series if each.curve == curve}
    line = lines.get("exact") or lines.get("theory") or lines["simulated"]
    y = line.y if line.bound is None else np.where(line.bound, 0, line.y)
    return float(y[0] if is_swept else np.interp(np.log(at), np.log(line.x), y))


@pytest.mark.parametrize(("panels", "at", "orders"), CLAIMS, ids=str)
def test_the_curves_lie_as_described(panels, at, orders):
    number, _, letters = panels.partition(" ")
    for name in [number + letter for letter in letters] or [number]:
        for order in orders.split():
            for index in range(1, len(order), 2):
                first, second = (height(name, int(order[index + side]), at) for side in (-1, 1))
                if order[index] == "<":
                    assert first < second, (name, order)
                else:
                    assert first == pytest.approx(second, rel=0.15, abs=0.02), (name, order)


def test_every_preset_has_its_claim_checked():
    checked = {claim[0].split()[0] for claim in CLAIMS} | DENSITIES
    assert checked == {preset.number for preset in gallery.presets()}


@pytest.mark.parametrize(("name", "narrow", "wide"), [("4.2", 1, 0), ("6.4", 1, 0)])
def test_rejecting_the_host_narrows_the_statistic(name, narrow, wide):
    peaks = {each.curve: each.h1.max() for each in result(name).densities}
    assert peaks[narrow] > 1.2 * peaks[wide]


def test_a_double_sided_mark_leaves_a_gap_at_zero():
    laws = result("6.1b").densities[0]
    assert np.interp(0, laws.x, laws.h1) == 0 < np.interp(0, laws.x, laws.h0)


@pytest.mark.parametrize(("curve", "shape"), [(0, 0.5), (1, 1), (2, 1.5)])
def test_the_best_order_is_the_hosts_shape(curve, shape):
    errors, ratios = (result(name).series[curve] for name in ("3.1", "3.2"))
    assert errors.x[errors.y.argmin()] == ratios.x[ratios.y.argmax()] == shape


def test_the_stand_ins_meet_their_rule():
    hosts = gallery.load("8.1").pictures
    for picture, sigma in zip(gallery.Pictures(hosts), (19.74, 16.04, 24.32, 32.12), strict=True):
        values = carrier_of(luminance(picture), positions=[5]).host
        assert values.size >= 4000
        assert 0.69 - 0.3 <= GGD.fit(values).shape <= 1.11 + 0.3
        assert values.std() == pytest.approx(sigma, rel=0.01)
