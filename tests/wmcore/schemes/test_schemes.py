import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore.base.errors import SettingsError
from wmcore.hosts.laws import GGD, Weibull
from wmcore.schemes import DETECTION, HIDING
from wmcore.schemes.parts import size_power

HOST, N, A = GGD(0.8, 10), 400, 0.1
W = np.tile([1.0, -1.0], N // 2)
X = HOST.sample(np.random.default_rng(0), (1000, N))
x = X[0]
MASK = np.random.default_rng(1).uniform(0.5, 3, N)
EVERY = [*DETECTION.values(), *HIDING.values()]
IDS = [f"{scheme.name}{'-bits' * scheme.hides_data}" for scheme in EVERY]


def tuned(table, name, **options):
    return table[name].tune(HOST, N, amplitude=A, **options)


def nearest(value, dither):
    return A * np.round((value - dither) / A) + dither


def side(feature):
    return np.sign(feature @ W)


ETA = np.abs(x) ** 0.8 @ W / np.sum(np.abs(x) ** 0.8)
GAMMA = HOST.cauchy_scale


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ass-cor", x + A * W),
        ("mss", x + A * x * W),
        ("bmss", x + A * np.abs(x) ** 0.7 * W),
        ("emss", x * (1 + A * W - ETA * W / 0.8)),
        ("stdm", x + (nearest(x @ W / N, A / 2) - x @ W / N) * W),
        ("ds-ass", x + side(x) * A * W),
        ("ds-bmss", x + side(x) * A * np.abs(x) ** 0.7 * W),
        ("ds-mss", x + side(np.abs(x) ** 0.8) * A * x * W),
        ("ds-cauchy", x + side(x / (GAMMA**2 + x**2)) * A * W),
        ("ds-ass-hir", x + (side(x) * A - x @ W / N) * W),
    ],
)
def test_rules_follow_their_equations(name, expected):
    assert tuned(DETECTION, name).embed(x, W) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("ass-cor", {}, x - A * W),
        ("emss", {"rejection": 0.5}, x * (1 - A * W - 0.5 * ETA * W / 0.8)),
        ("iss", {"rejection": 0.5}, x + (-A - 0.5 * x @ W / N) * W),
        ("qim", {}, nearest(x * W, -A / 4) * W),
        ("dc-qim", {"rejection": 0.5}, (x + nearest(x * W, -A / 4) * W) / 2),
        ("stdm", {}, x + (nearest(x @ W / N, -A / 4) - x @ W / N) * W),
    ],
)
def test_the_bit_minus_one_follows_its_equation(name, options, expected):
    marked = tuned(HIDING, name, parameters=options).embed(x, W, bits=np.array(-1))
    assert marked == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "name", "terms"),
    [
        (DETECTION, "ass-cor", x * W),
        (DETECTION, "ass-opt", np.abs(x) ** 0.8 - np.abs(x - A * W) ** 0.8),
        (DETECTION, "cauchy", x * W / (GAMMA**2 + x**2)),
        (DETECTION, "mss", np.abs(x) ** 0.8 * W),
        (DETECTION, "mss-lrt", np.abs(x) ** 0.8 * (1 - (1 + A * W) ** -0.8)),
        (DETECTION, "mss-opn", x**2 / 109 - x**2 / (100 * (1 + A * W) ** 2 + 9)),
        (HIDING, "ass-opt", np.abs(x + A * W) ** 0.8 - np.abs(x - A * W) ** 0.8),
        (HIDING, "mss-lrt", np.abs(x) ** 0.8 * ((1 - A * W) ** -0.8 - (1 + A * W) ** -0.8)),
    ],
)
def test_statistics_follow_their_equations(table, name, terms):
    scheme = tuned(table, name, noise_power=9)
    assert scheme.terms(x, W) == pytest.approx(terms)
    assert scheme.statistic(x, W) == pytest.approx(terms.mean())


def test_masks_shape_the_mark():
    assert tuned(DETECTION, "ds-ass", mask=MASK).embed(x, W, mask=MASK) == pytest.approx(
        x + side(x) * A * MASK * W
    )
    stdm = tuned(DETECTION, "stdm", mask=MASK).embed(x, W, mask=MASK)
    assert stdm @ W / N == pytest.approx(nearest(x @ W / N, A / 2))
    assert np.ptp((stdm - x) * W / MASK) < 1e-12


@pytest.mark.parametrize("scheme", EVERY, ids=IDS)
def test_every_scheme_spends_the_distortion_asked_for(scheme):
    bits = np.resize([1, -1], len(X)) if scheme.hides_data else None
    for mask in [None, MASK][: 1 + scheme.suits_masks]:
        marked = scheme.tune(HOST, N, distortion=1.5, mask=mask, noise_power=2).embed(
            X, W, bits=bits, mask=mask
        )
        assert np.mean((marked - X) ** 2) == pytest.approx(1.5, rel=0.07)


@pytest.mark.parametrize("scheme", EVERY, ids=IDS)
def test_a_batch_is_its_rows_and_keeps_its_precision(scheme):
    ready, batch, w = (
        scheme.tune(HOST, N, distortion=2.0),
        X[:3].astype(np.float32),
        W.astype(np.float32),
    )
    marked = ready.embed(batch, w)
    assert marked.dtype == np.float32
    assert marked[1] == pytest.approx(ready.embed(batch[1], w), rel=1e-4, abs=1e-4)
    assert np.array_equal(batch, X[:3].astype(np.float32))


@pytest.mark.parametrize("name", HIDING)
def test_strong_bits_come_back(name):
    ready, bits = HIDING[name].tune(HOST, N, distortion=16.0), np.resize([1, -1, -1], len(X))
    assert np.array_equal(ready.decode(ready.embed(X, W, bits=bits), W), bits)


def test_stdm_step_is_the_dissertations():
    step = DETECTION["stdm"].tune(GGD(2, 10), 2000, distortion=1.0).amplitude
    assert step == pytest.approx(2.34, abs=0.005)


@pytest.mark.parametrize(("length", "best"), [(100, 0.69), (40, 0.276), (1000, 1)])
def test_emss_rejection_is_that_of_5_16_capped(length, best):
    ready = HIDING["emss"].tune(GGD(0.69, 10), length, distortion=1.0)
    assert ready.tuning.values["rejection"] == pytest.approx(best)


def test_emss_cancels_each_band_by_itself():
    bands = [GGD(0.5, 10), GGD(1.5, 3)]
    host = np.hstack([band.sample(np.random.default_rng(2), (300, 1000)) for band in bands])
    ready, w = DETECTION["emss"].tune(bands, 2000, amplitude=0.02), np.tile([1.0, -1.0], 1000)
    assert ready.statistic(ready.embed(host, w), w).std() < 0.06 * ready.statistic(host, w).std()


@given(st.floats(0.05, 8))
def test_fast_powers_are_right(order):
    values = np.r_[0, X[0]].astype(np.float32)
    assert size_power(values, order) == pytest.approx(
        np.abs(values.astype(float)) ** order, rel=1e-4
    )


@pytest.mark.parametrize(
    ("name", "host", "options", "reason"),
    [
        ("ds-ass", Weibull(), {"amplitude": 0.1}, "additive"),
        ("mss", HOST, {"distortion": 200.0}, "unreachable"),
        ("emss", HOST, {"distortion": 0.1}, "unreachable"),
        ("ds-ass-hir", HOST, {"distortion": 0.01}, "unreachable"),
        ("mss", HOST, {"amplitude": 0.1, "mask": MASK}, "no mask"),
        ("mss", HOST, {}, "either"),
        ("mss", HOST, {"amplitude": 0.1, "parameters": {"rejection": 1}}, "no parameter"),
        ("bmss", Weibull(), {"amplitude": 0.1, "parameters": {"exponent": 0.5}}, "negative"),
    ],
)
def test_impossible_tunings_say_why(name, host, options, reason):
    with pytest.raises(SettingsError, match=reason):
        DETECTION[name].tune(host, N, **options)
