import numpy as np

from wmcore.marks import Budget


def test_nested_shares_keep_the_promise_for_all_tries_together():
    keys = Budget(0.1, tries=4)
    parts = Budget(keys.share, tries=5)
    chances = np.random.default_rng(1).random((20_000, 20))
    alarms = (chances <= parts.share).any(axis=1)
    # Independent tries are nearly the worst case: 1 - (1 - 0.1/20)^20.
    assert 0.085 < alarms.mean() <= 0.1
    stated = np.array([keys.cost_of(parts.cost_of(best)) for best in chances.min(axis=1)])
    assert np.array_equal(stated <= 0.1, alarms)
    assert stated.max() == 1
