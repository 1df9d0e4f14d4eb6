import numpy as np
import pytest
from scipy import special, stats

from wmcore.analysis import miss_rates
from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.modelling import model_of
from wmcore.analysis.theory.exact import exact_of
from wmcore.hosts.laws import GGD

RATES = np.array([0.1, 1e-3, 1e-6, 1e-9, 1e-12])


def exact(**settings):
    return exact_of(model_of(fields.completed(settings), None, hiding=False))


def gamma_difference_exceeds(values, shape, plus, minus):
    """P(plus·G − minus·G' > value) for independent gamma variables."""
    z = np.linspace(-9.5, 9.5, 4001)
    low, high = stats.gamma.ppf(special.ndtr(z), shape), stats.gamma.isf(special.ndtr(-z), shape)
    beyond = stats.gamma.sf((values[:, None] + minus * np.where(z < 0, low, high)) / plus, shape)
    return np.average(beyond, axis=1, weights=stats.norm.pdf(z))


@pytest.mark.parametrize("length", [2, 100, 2000, 1_000_000])
@pytest.mark.parametrize("shape", [0.3, 2.0])
def test_mss_is_a_difference_of_gamma_variables(shape, length):
    a = min(0.5, 7 / np.sqrt(length * shape))
    laws = exact(scheme="mss", shape=shape, length=length, amplitude=a)
    thresholds, unit = laws.threshold(RATES), GGD(shape, 10).width ** shape / length
    count = length / 2 / shape
    assert gamma_difference_exceeds(thresholds, count, unit, unit) == pytest.approx(
        RATES, rel=2e-3, abs=0
    )
    misses = gamma_difference_exceeds(
        -thresholds, count, unit * (1 - a) ** shape, unit * (1 + a) ** shape
    )
    assert laws.miss(thresholds) == pytest.approx(misses, rel=2e-3, abs=0)


@pytest.mark.parametrize("name", ["ass-cor", "ds-ass", "ds-ass-hir", "stdm"])
def test_gaussian_hosts_have_the_law_of_the_theory(name):
    for point in miss_rates(
        RATES[1:], scheme=name, shape=2, length=2000, wnr=-15, show="theory and exact"
    ):
        assert point.p_miss_exact == pytest.approx(point.p_miss_theory, rel=5e-3, abs=0)
        assert point.p_false_alarm_of_theory == pytest.approx(point.p_false_alarm, rel=0.01, abs=0)


def test_a_heavy_tail_against_conditional_simulation():
    """Asmussen and Kroese's estimator integrates the largest term out."""
    host, length = GGD(0.3, 10), 20
    sums = exact(scheme="ass-cor", shape=0.3, length=length).threshold(RATES) * length
    others = host.sample(np.random.default_rng(0), (40_000, length - 1))
    needed = np.maximum(others.max(axis=1), sums[:, None] - others.sum(axis=1))
    estimates = length * stats.gennorm.sf(needed, 0.3, scale=host.width).mean(axis=1)
    assert estimates == pytest.approx(RATES, rel=0.03, abs=0)


def test_the_gaussian_threshold_fails_in_the_tail():
    (point,) = miss_rates([1e-6], scheme="ass-cor", shape=0.5, length=100, show="theory and exact")
    assert point.p_false_alarm_of_theory == pytest.approx(1.3e-5, abs=0.05e-5)


def test_terms_that_span_many_decades():
    settings = {"host": "weibull", "shape": 0.15, "length": 4, "dwr": 2.3, "order": 4}
    (point,) = miss_rates([0.3], scheme="mss-lrt", trials=40_000, **settings)
    assert point.p_miss_exact == pytest.approx(point.p_miss_simulated, abs=0.015)
