import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from wmcore.base.errors import SettingsError
from wmcore.base.roots import falling_root
from wmcore.hosts import carrier_of
from wmcore.hosts.laws import GGD, Cauchy, Weibull, observe
from wmcore.pictures import luminance, read


@given(st.floats(0.2, 6), st.floats(0.1, 100))
def test_ggd_is_scipys_generalised_normal(shape, sigma):
    host = GGD(shape, sigma)
    reference = stats.gennorm(shape, scale=host.width)
    x = sigma * np.array([-2, 0.01, 0.7])
    assert reference.std() == pytest.approx(sigma)
    assert host.pdf(x) == pytest.approx(reference.pdf(x))
    assert host.size_exceeded(1e-9) == pytest.approx(reference.isf(0.5e-9))
    assert host.moment(4) == pytest.approx(reference.moment(4))


@given(st.floats(0.3, 6), st.floats(0.01, 100))
def test_weibull_is_scipys(shape, scale):
    host, reference = Weibull(shape, scale), stats.weibull_min(shape, scale=scale)
    x = scale * np.array([0.1, 1, 2])
    assert host.pdf(x) == pytest.approx(reference.pdf(x))
    assert (host.power, host.variance) == pytest.approx((reference.moment(2), reference.var()))


@given(st.sampled_from([GGD, Weibull]), st.floats(0.2, 6), st.floats(0.3, 3))
def test_nodes_integrate_moments(law, shape, order):
    host = law(shape, 3.0)
    values, weights = host.nodes(2048)
    assert weights @ np.abs(values) ** order == pytest.approx(host.moment(order), rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "order", "mvr"),
    [
        (0.69, 0.5, 0.823),
        (0.69, 0.69, 0.831),
        (0.69, 1, 0.814),
        (0.69, 1.5, 0.734),
        (0.5, 0.5, 0.707),
        (0.5, 1, 0.655),
    ],
)
def test_mvr_has_the_dissertations_values(shape, order, mvr):
    assert GGD(shape, 10).mvr(order) == pytest.approx(mvr, abs=6e-4)


@given(st.floats(0.2, 4))
def test_mvr_peaks_at_the_shape(shape):
    for host, height in [(GGD(shape), math.sqrt(shape)), (Weibull(shape), shape)]:
        assert host.mvr(shape) == pytest.approx(height)
        assert max(host.mvr(0.97 * shape), host.mvr(1.03 * shape)) < height


def test_fits_agree_with_scipy():
    rng = np.random.default_rng(0)
    x = GGD(0.7, 12).sample(rng, 5000)
    shape, _, width = stats.gennorm.fit(x, floc=0)
    assert (GGD.fit(x).shape, GGD.fit(x).width) == pytest.approx((shape, width), rel=2e-3)
    assert Cauchy.fit(x).scale == pytest.approx(stats.cauchy.fit(x, floc=0)[1], rel=2e-3)
    assert GGD.fit_moments(x).shape == pytest.approx(0.7, abs=0.05)
    y = Weibull(1.6, 0.05).sample(rng, 5000)
    shape, _, scale = stats.weibull_min.fit(y, floc=0)
    assert (Weibull.fit(y).shape, Weibull.fit(y).scale) == pytest.approx((shape, scale), rel=2e-3)


@pytest.mark.parametrize(
    ("name", "expected"), [("kodim01", (0.517, 56.89, 14.444)), ("kodim23", (0.389, 20.27, 3.161))]
)
def test_fits_of_reference_photos(corpus, name, expected):
    plane = luminance(read(corpus / "photos" / f"{name}.png"))
    (host,) = observe(carrier_of(plane, positions=[5]).host)
    assert (host.shape, host.law.sigma, host.cauchy_scale) == pytest.approx(expected, rel=3e-3)


def test_piled_zeros_lower_the_power_and_leave_the_shape():
    x = GGD(1, 10).sample(np.random.default_rng(0), 4000)
    fit = GGD.fit(np.r_[x, np.zeros(12_000)])
    assert (fit.shape, fit.sigma) == pytest.approx((1, 5), rel=0.06)


@pytest.mark.parametrize("values", [[], [0.0] * 9, [0, 0, 8.0], [16.0, -16.0] * 5])
@pytest.mark.parametrize("fit", [GGD.fit, GGD.fit_moments, Weibull.fit, Cauchy.fit])
def test_fits_stay_finite_on_degenerate_data(fit, values):
    assert all(0 < value < 100 for value in vars(fit(np.array(values))).values())


def test_impossible_hosts_are_refused():
    with pytest.raises(SettingsError, match="positive"):
        GGD(0, 1)
    with pytest.raises(SettingsError, match="not finite"):
        GGD.fit(np.array([1, np.nan]))


def test_root_or_the_nearer_bound():
    assert falling_root(lambda x: 2 - x * x, 0.1, 9) == pytest.approx(math.sqrt(2), rel=1e-4)
    assert falling_root(lambda x: 1, 0.1, 9) == pytest.approx(9, rel=1e-4)
