import numpy as np
import pytest

from wmcore.analysis.bench.independence import independent_scores

RNG = np.random.default_rng(0)
OWN = RNG.normal(size=(10, 1))


@pytest.mark.parametrize(
    ("scores", "worth"),
    [
        (RNG.normal(size=(10, 20)), 200),
        (RNG.normal(size=(10, 20)) * np.exp(OWN), 200),
        (RNG.binomial(64, 0.5, (10, 20)), 200),
        (OWN + np.zeros(20), 10),
        (np.ones((10, 20)), 10),
        (OWN + RNG.normal(0, 1e-6, (10, 20)), 10),
        (np.tile(RNG.normal(size=(10, 2)), 10), 20),
        (np.ones((1, 50)), 1),
    ],
    ids=["free", "scaled", "counts", "no seed", "constant", "jitter", "two seeds", "one picture"],
)
def test_what_scores_are_worth(scores, worth):
    assert independent_scores(list(scores)) == worth
