import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import stats

import wmcore
from wmcore.analysis import run_bench
from wmcore.analysis.bench import bits, drawings
from wmcore.analysis.bench.estimates import Pool
from wmcore.analysis.bench.scores import THRESHOLDS, AttackScores, Prediction
from wmcore.marks import Key


def pool(marked, unmarked):
    pairs = zip(marked, unmarked, strict=True)
    return Pool({n: AttackScores([*with_], [*without]) for n, (with_, without) in enumerate(pairs)})


def normal(mean, real=()):
    """A picture whose scores are normal, as its laws say."""
    return AttackScores(
        list(real),
        list(np.random.default_rng(round(99 * mean)).normal(size=500)),
        false_alarms=stats.norm.sf(THRESHOLDS),
        prediction=Prediction(stats.norm.sf(THRESHOLDS - mean), 0.0),
    )


def test_pooled_laws_give_the_normal_theorys_rates_and_area():
    means, rates = np.array([1.0, 2.5, 4.0]), np.array([0.1, 0.01, 0.001])
    pooled = Pool(dict(enumerate(map(normal, means))), is_ours=True)
    expected = stats.norm.sf(stats.norm.isf(rates)[:, None] - means).mean(axis=1)
    assert pooled.found(rates).value == pytest.approx(expected, abs=1e-3)
    assert pooled.auc == pytest.approx(stats.norm.cdf(means / 2**0.5).mean(), abs=1e-3)


def test_a_law_goes_when_real_keys_contradict_it():
    real = np.random.default_rng(1).normal(size=200)
    assert not Pool({0: normal(3, real + 3)}, is_ours=True).is_refuted
    assert Pool({0: normal(3, real + 2)}, is_ours=True).is_refuted


@pytest.mark.parametrize("lead", [0.0, 1.0])
def test_the_paired_interval_holds_the_true_difference_95_times_in_100(lead):
    """Pictures differ far more than the markers do, so only pairing can tell those apart."""
    rng, truth = np.random.default_rng(2), np.diff(stats.norm.cdf(np.array([1, 1 + lead]) / 6**0.5))
    ends = []
    for _ in range(400):
        ease = 1 + 2 * rng.normal(size=(24, 1))
        first, second = (
            pool(ease + shift + rng.normal(size=(24, 4)), rng.normal(size=(24, 8)))
            for shift in (0, lead)
        )
        ends.append(second.versus(first)[1])
    low, high = np.transpose(ends)
    assert 0.92 < np.mean((low <= truth) & (truth <= high)) < 0.98
    assert np.mean(low > 0) > 0.9 if lead else np.mean(low > 0) < 0.06


@given(st.integers(0, 999), st.integers(2, 6))
def test_a_difference_is_that_of_the_two_areas_on_the_pictures_that_both_have(seed, count):
    scores = np.random.default_rng(seed).integers(0, 5, (4, count + 1, 3)).astype(float)
    first, second = pool(*scores[:2]), pool(*scores[2:, :count])
    areas = [
        stats.mannwhitneyu(marked.ravel(), unmarked.ravel()).statistic / marked.size**2
        for marked, unmarked in (scores[:2, :count], scores[2:, :count])
    ]
    difference, (low, high), pictures = first.versus(second)
    assert (difference, pictures) == (pytest.approx(areas[0] - areas[1]), count)
    assert second.versus(first)[1] == pytest.approx([-high, -low])


@given(st.integers(1, 64), st.integers(0, 64), st.integers(0, 9))
def test_the_chance_of_right_bits_is_binomial_in_those_that_were_read(right, wrong, unread):
    read = np.repeat([1, -1, 0], [right, wrong, unread])
    expected = stats.binom.sf(right - 1, right + wrong, 0.5)
    assert bits.chance(np.ones_like(read), read) == pytest.approx(expected)


def test_unfair_bits_are_told_from_fair_ones():
    rng = np.random.default_rng(3)
    sent, fair = rng.choice([-1, 1], (2, 20, 5, 48))

    def doubt(read):
        return bits.unfairness(
            [[*zip(*each, strict=True)] for each in zip(sent, read, strict=True)]
        )

    assert doubt(fair) == ""
    assert "are right" in doubt(np.where(rng.random(sent.shape) < 0.2, sent, fair))
    assert "are ones" in doubt(np.where(rng.random(sent.shape) < 0.4, 1, fair))
    # Half of them are right, but in runs of six.
    together = sent * rng.permutation(np.resize([-1, 1], 800)).reshape(20, 5, 8).repeat(6, axis=2)
    assert "variance" in doubt(together)


@pytest.fixture
def folder(samples, tmp_path):
    for name in ("astronaut", "coffee", "chelsea"):
        Image.open(samples / f"{name}.png").crop((100, 60, 260, 220)).save(tmp_path / f"{name}.png")
    return tmp_path


@pytest.mark.parametrize("scheme", ["ass-cor", "ds-ass"])
def test_the_rate_over_all_keys_is_that_of_real_keys_and_lies_on_the_roc(folder, scheme):
    settings, edit = wmcore.Settings(scheme=scheme, psnr=52), "jpeg:quality=30"
    options = {"attacks": edit, "keys": 1, "tries": 1, "p_false_alarm": 0.01}
    _, row = run_bench(folder, schemes=[settings], **options).rows
    rng, found = np.random.default_rng(4), []
    for picture in map(wmcore.read, sorted(folder.iterdir())):
        for key in (Key.random(rng) for _ in range(100)):
            copy = wmcore.attack(wmcore.embed(picture, key, settings=settings).picture, edit)
            found.append(wmcore.detect(copy, key, settings=settings).p_false_alarm <= 0.01)
    (entry,) = row.detection
    assert (row.predicted, entry["basis"]) == (3, "bound")
    assert 0.1 < np.mean(found) < 0.9
    assert entry["rate"] == pytest.approx(np.mean(found), abs=0.07)
    assert np.interp(0.01, *row.roc()) == pytest.approx(entry["rate"])


def test_the_table_and_the_drawn_roc_agree_for_any_marker(folder):
    class Rough:
        def embed(self, pixels, seed):
            return pixels | 1

        def score(self, pixels, seed):
            return np.random.default_rng(seed).normal() + (pixels & 1).all()

    result = run_bench(folder, schemes=["ass-cor"], markers=[Rough], attacks=[])
    curves = drawings.roc(result.rows, "none").marks
    for row in result.rows:
        curve = next(each for each in curves if getattr(each, "name", "") == row.marker)
        for entry in row.detection[:2]:
            assert np.interp(entry["p_false_alarm"], curve.x, curve.y) == entry["rate"]
