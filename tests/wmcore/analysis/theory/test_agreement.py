"""Theory, exact laws and simulation, against each other and against independent values."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from wmcore.analysis import bit_error_rate, miss_rates
from wmcore.schemes import DETECTION, HIDING, Scheme
from wmcore.schemes.parts import Correlation, Statistic
from wmcore.schemes.spread import Additive

Q, Q_INVERSE = stats.norm.sf, stats.norm.isf
NO_THEORY = {"cauchy", "ds-cauchy"}
NO_THEORY_IN_NOISE = NO_THEORY | {"emss", "ds-mss"}
NO_EXACT = {"emss", "ds-bmss", "ds-mss", "ds-cauchy"}


def assert_covers(interval, value):
    """Within twice the 95% interval, which hundreds of comparisons need."""
    low, high = interval
    assert low - (high - low) / 2 <= value <= high + (high - low) / 2


@pytest.mark.parametrize("wnr", [None, -12])
@pytest.mark.parametrize("name", DETECTION)
def test_every_detection_scheme(name, wnr):
    shape = 2 if name == "mss-opn" else 1.2
    points = miss_rates(
        [0.1, 0.01], scheme=name, shape=shape, length=400, dwr=21, wnr=wnr, trials=15_000
    )
    for point in points:
        assert (point.p_miss_theory is None) == (name in (NO_THEORY_IN_NOISE if wnr else NO_THEORY))
        assert (point.p_miss_exact is None) == (name in NO_EXACT)
        if point.p_miss_exact is not None:
            assert_covers(point.interval, point.p_miss_exact)
        if point.p_miss_theory is not None:
            low, high = point.interval
            assert low - 0.03 < point.p_miss_theory < high + 0.03


@pytest.mark.parametrize("wnr", [None, -4])
@pytest.mark.parametrize("name", HIDING)
def test_every_hiding_scheme(name, wnr):
    rate = bit_error_rate(scheme=name, shape=0.9, length=100, dwr=23, wnr=wnr, trials=30_000)
    with_theory = {"ass-cor", "ass-opt", "mss"} | (set() if wnr else {"emss"})
    assert (rate.p_error_theory is not None) == (name in with_theory)
    assert (rate.p_error_exact is None) == (name == "emss")
    if rate.p_error_exact is not None:
        assert_covers(rate.interval, rate.p_error_exact)
    if rate.p_error_theory is not None:
        assert rate.p_error_theory == pytest.approx(rate.p_error_simulated, abs=0.015)


@settings(max_examples=20)
@given(
    name=st.sampled_from(["ass-cor", "ass-opt", "cauchy", "mss", "bmss", "ds-ass", "stdm"]),
    shape=st.floats(0.3, 4),
    length=st.sampled_from([16, 50, 120]),
    wnr=st.none() | st.floats(-20, 10),
    noise=st.sampled_from(["gaussian", "ggd", "absolute"]),
    watermark=st.sampled_from(["fixed", "random"]),
)
def test_exact_laws_hold_at_any_settings(name, length, **others):
    dwr = 10 * math.log10(length) - 2
    (point,) = miss_rates([0.05], scheme=name, length=length, dwr=dwr, trials=20_000, **others)
    assert_covers(point.interval, point.p_miss_exact)


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "mss", "host": "weibull", "shape": 1.5, "dwr": 23, "wnr": -10},
        {"scheme": "mss-lrt", "host": "weibull", "shape": 1.8, "dwr": 23},
        {"scheme": "bmss", "host": "weibull", "shape": 1.5, "dwr": 23, "wnr": -10},
        {"scheme": "ds-bmss", "host": "weibull", "shape": 1.5, "dwr": 25, "wnr": -15},
        {"scheme": "mss", "shape": 2, "wnr": -14},
        {"scheme": "mss", "watermark": "random", "order": 1.5},
        {"scheme": "emss", "shape": 2, "dwr": 23, "wnr": -18},
        {"scheme": "emss", "order": 1.3, "embedding_order": 0.7, "rejection": 0.5},
    ],
    ids=str,
)
def test_the_other_formulas(options):
    (point,) = miss_rates([0.05], length=400, trials=30_000, **options)
    assert 0.02 < point.p_miss_theory < 0.9
    assert point.interval[0] - 0.025 < point.p_miss_theory < point.interval[1] + 0.025


def test_jpeg_has_an_exact_law_unless_it_leaves_too_few_values():
    (fine,) = miss_rates([0.05], scheme="mss", shape=0.8, length=400, jpeg=50, trials=20_000)
    assert fine.p_miss_theory is None
    assert_covers(fine.interval, fine.p_miss_exact)
    (flat,) = miss_rates([0.05], scheme="ass-cor", sigma=0.01, jpeg=50, trials=500)
    assert (flat.p_miss_exact, flat.p_miss_simulated) == (None, 1)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"scheme": "ass-cor"}, (0.030, 0.202, 0.48)),
        ({"scheme": "ds-ass", "wnr": -5}, (0, 0, 0.16)),
        ({"scheme": "mss", "dwr": 23, "wnr": -10}, (0.194, 0.571, 0.83)),
        ({"scheme": "ds-mss", "dwr": 23, "wnr": -10}, (0.005, 0.337, 0.76)),
        ({"scheme": "emss", "dwr": 21, "wnr": -12}, (0.006, 0.450, 0.95)),
        ({"scheme": "stdm", "shape": 2, "wnr": -17}, (0.007, 0.275, 0.84)),
        (
            {"scheme": "ds-bmss", "host": "weibull", "shape": 1.5, "dwr": 28, "wnr": -10},
            (0.005, 0.539, 0.85),
        ),
    ],
    ids=str,
)
def test_miss_rates_of_an_independent_simulation(options, expected):
    """Those have 200,000 trials each, so they are good to the `errors` below."""
    points = miss_rates([0.1, 0.01, 0.001], length=1000, trials=100_000, **options)
    for point, value, error in zip(points, expected, (0.003, 0.015, 0.03), strict=True):
        assert point.interval[0] - error <= value <= point.interval[1] + error
        if point.p_miss_exact is not None:
            assert point.p_miss_exact == pytest.approx(value, abs=error)


def theory(rate, **options):
    return miss_rates([rate], show="theory", **options)[0].p_miss_theory


@given(st.floats(1e-12, 0.5), st.floats(15, 30), st.floats(0.4, 3))
def test_closed_forms(rate, dwr, shape):
    rho, given = math.sqrt(1000) / 10 ** (dwr / 20), {"dwr": dwr, "shape": shape}
    single, double = Q_INVERSE(rate), Q_INVERSE(rate / 2)
    assert theory(rate, scheme="ass-cor", **given) == pytest.approx(Q(rho - single))  # 3.89
    assert theory(rate, scheme="mss", **given) == pytest.approx(
        Q(rho * shape**0.5 - single)
    )  # 3.90
    assert theory(rate, scheme="mss", host="weibull", **given) == pytest.approx(
        Q(rho * shape - single)
    )  # 7.8
    expected = max(1 - 2 * Q(double - rho), 0)  # 6.31
    assert theory(rate, scheme="ds-ass", **given) == pytest.approx(expected, rel=2e-3, abs=1e-5)


@pytest.mark.parametrize("wnr", [10, -5, -20])
@pytest.mark.parametrize("rate", [1e-2, 1e-3, 1e-6])
def test_ds_ass_in_noise_is_the_integral_6_12(rate, wnr):
    host, noise = 10 / math.sqrt(1000), 10 ** (-wnr / 20) / math.sqrt(1000)
    threshold = Q_INVERSE(rate / 2) * math.hypot(host, noise)

    def integrand(x):
        inside = Q((x + 1 - threshold) / noise) - Q((x + 1 + threshold) / noise)
        return 2 * stats.norm.pdf(x, scale=host) * inside

    expected = integrate.quad(integrand, 0, 3, points=[0.001, 0.01, 0.1, 0.5], epsabs=0)[0]
    assert theory(rate, scheme="ds-ass", wnr=wnr) == pytest.approx(expected, rel=5e-3, abs=1e-15)


def test_gaussian_bits_in_noise():
    given = {"shape": 2, "length": 100, "dwr": 20, "noise_sigma": 5, "show": "theory"}
    for name, z in [
        ("ass-cor", 10 / 125**0.5),
        ("ass-opt", 10 / 125**0.5),
        ("mss", 200**0.5 * 10 / 125),
    ]:
        assert bit_error_rate(scheme=name, **given).p_error_theory == pytest.approx(Q(z), rel=1e-4)


class Signs(Correlation):
    def feature(self, received, tuning):
        return np.tanh(received / 5)


class Normalised(Statistic):
    def terms(self, received, w, mask, tuning):
        return received * w / np.sqrt(np.mean(received**2, axis=-1, keepdims=True))


def test_a_new_scheme_needs_only_its_catalogue_line(monkeypatch):
    for name, statistic in [("signs", Signs()), ("normalised", Normalised())]:
        monkeypatch.setitem(DETECTION, name, Scheme(name, "", "", "", Additive(), statistic))
    signs, normalised = (
        miss_rates([0.05], scheme=name, length=200, trials=10_000)[0]
        for name in ("signs", "normalised")
    )
    assert signs.p_miss_theory is None
    assert_covers(signs.interval, signs.p_miss_exact)
    assert normalised.p_miss_exact is None
    assert normalised.p_miss_simulated == pytest.approx(Q(2**0.5 - Q_INVERSE(0.05)), abs=0.03)
