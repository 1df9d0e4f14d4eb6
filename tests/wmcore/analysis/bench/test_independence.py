import numpy as np
import pytest

from wmcore.analysis.bench.estimates import Pool
from wmcore.analysis.bench.independence import independent_scores
from wmcore.analysis.bench.scores import AttackScores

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
        (RNG.normal(1, 1e-9, (1, 50)), 1),
    ],
    ids=["free", "scaled", "counts", "no seed", "constant", "jitter", "two seeds", "one picture"],
)
def test_what_scores_are_worth(scores, worth):
    assert independent_scores(list(scores)) == worth


@pytest.mark.parametrize(("rate", "count"), [(0.01, 100), (0.1, 12), (0.1, 59)])
def test_a_marker_that_guesses_is_found_no_more_often_than_the_rate_says(rate, count):
    rng = np.random.default_rng(1)
    found = [
        Pool({0: AttackScores([*rng.normal(size=50)], [*rng.normal(size=count)])})
        .found(np.array([rate]))
        .value
        for _ in range(1000)
    ]
    assert 0.7 * rate < np.mean(found) < 1.1 * rate
