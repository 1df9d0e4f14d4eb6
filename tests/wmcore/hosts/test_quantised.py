import numpy as np
import pytest
from scipy import stats

import wmcore
from wmcore.hosts import GGD, Cauchy, block_dct, carrier_of, quantisation_step
from wmcore.pictures import luminance


def quantised(values, step, smear):
    return step * np.rint(values / step) + np.random.default_rng(1).normal(0, smear, values.size)


@pytest.mark.parametrize(("step", "smear"), [(10, 0), (7.5, 0), (10, 0.3), (4, 0.3), (25, 0.4)])
@pytest.mark.parametrize("shape", [0.5, 1.1])
def test_quantising_leaves_the_fitted_ggd_where_it_was(shape, step, smear):
    law = stats.gennorm(shape, scale=20 / stats.gennorm(shape).std())
    values = quantised(law.rvs(20_000, random_state=0), step, smear)
    assert quantisation_step(values) == step
    fit = GGD.fit(values)
    assert (fit.shape, fit.sigma) == pytest.approx((shape, 20), rel=0.07)


def test_quantising_leaves_the_cauchy_scale_where_it_was():
    values = quantised(stats.cauchy(scale=4).rvs(20_000, random_state=0), 10, 0)
    assert Cauchy.fit(values).scale == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("count", [10, 100, 5000])
@pytest.mark.parametrize("shape", [0.3, 1, 2])
def test_continuous_values_have_no_step(shape, count):
    rng = np.random.default_rng(0)
    for sigma in np.geomspace(0.1, 200, 20):
        assert quantisation_step(GGD(shape, sigma).sample(rng, count)) is None


@pytest.mark.parametrize("name", ["astronaut", "coffee", "stand-ins/ihc"])
@pytest.mark.parametrize("quality", [30, 50, 75])
def test_a_jpeg_file_gives_nearly_the_fit_of_its_source(samples, name, quality):
    picture = wmcore.read(samples / f"{name}.png")
    before, after = (
        carrier_of(luminance(each), positions=[5]).host
        for each in (picture, wmcore.attack(picture, f"jpeg:quality={quality}"))
    )
    assert quantisation_step(after) == block_dct.jpeg_steps(quality)[5]
    assert GGD.fit(after).shape == pytest.approx(GGD.fit(before).shape, abs=0.08)
    assert GGD.fit(after).sigma == pytest.approx(GGD.fit(before).sigma, rel=0.2)
    assert Cauchy.fit(after).scale == pytest.approx(Cauchy.fit(before).scale, rel=0.2)
