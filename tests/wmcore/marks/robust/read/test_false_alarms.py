import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from wmcore import Settings, attack, embed
from wmcore.base.errors import SettingsError
from wmcore.marks import robust
from wmcore.marks.keys import Key
from wmcore.marks.robust.format import keyed, pattern
from wmcore.marks.robust.read import bound, pilots
from wmcore.marks.robust.read.reader import Reader
from wmcore.marks.robust.sync import search
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import Picture, read

KEY = Key(b"k" * 32)


@pytest.fixture(scope="module")
def marked(samples):
    return embed(Picture(read(samples / "camera.png").pixels[:200, :200]), KEY).picture


@pytest.mark.parametrize("shape", [(1, 1), (1, 700), (700, 2), (30, 30), (150, 150), (20, 40_000)])
@pytest.mark.parametrize("levels", [1, 256])
def test_any_picture_gets_a_verdict(shape, levels):
    pixels = np.random.default_rng(1).integers(0, levels, shape, np.uint8)
    found = robust.detect(Picture(pixels), KEY)
    assert (found.scheme, found.verdict, found.undone) == ("robust", "nothing", "")
    assert 1e-6 < found.p_false_alarm <= 1


def test_the_bound_holds_on_a_picture_that_repeats_like_the_mark():
    rng = np.random.default_rng(2)
    texture = Picture(np.tile(rng.integers(120, 136, (45, 45), np.uint8), (3, 3)))
    bounds = np.array([robust.detect(texture, Key.random(rng)).p_false_alarm for _ in range(40)])
    for level in (0.5, 0.1, 0.01):
        assert np.mean(bounds <= level) <= level


def test_the_right_lattice_is_not_enough(marked, monkeypatch):
    """The search locks on to the mark, but only the key's pilots count as evidence."""
    lattice, rng = keyed.lattice(KEY), np.random.default_rng(3)
    monkeypatch.setattr(keyed, "lattice", lambda key: lattice)
    assert min(robust.detect(marked, Key.random(rng)).p_false_alarm for _ in range(15)) > 0.01


def test_the_best_pose_obeys_its_union_bound():
    rng = np.random.default_rng(4)
    lines = np.exp(2j * np.pi * rng.random(pattern.SINUSOID_COUNT))
    keys = (Key.random(rng) for _ in range(1000))
    best = np.array([pilots.match_anywhere(lines, keyed.pilot_values(k)).response for k in keys])
    for z in (4.9, 5.2, 5.6):
        assert np.mean(best >= z) <= 2 * pilots.POSES * np.exp(-z * z / 2)


@given(st.integers(1, 20_000), st.integers(1, 20_000))
def test_no_size_gets_more_tries_than_are_counted(width, height):
    guesses = list(search.whole((width, height), keyed.lattice(KEY), quick=False))
    assert len(guesses) <= search.MOST_WHOLE_GUESSES


def test_wrong_key_scores_are_like_those_of_real_wrong_keys(marked):
    rng = np.random.default_rng(5)
    cheap = robust.wrong_key_scores(marked, KEY, 2000, rng)
    real = [robust.detect(marked, Key.random(rng), quick=True).score for _ in range(150)]
    assert stats.ks_2samp(cheap, real).pvalue > 0.01
    assert stats.kstest(cheap, "halfnorm").pvalue > 0.01
    assert cheap.max() < robust.detect(marked, KEY).threshold


def test_a_message_is_withheld_if_its_evidence_is_less_than_asked_for(marked):
    found = robust.detect(marked, KEY, p_false_alarm=1e-200)
    assert (found.verdict, found.message) == ("nothing", None)
    assert robust.detect(marked, KEY, p_false_alarm=1e-15).message == ""


@pytest.mark.parametrize("probability", [0, 1, -1, float("nan")])
def test_impossible_probabilities(marked, probability):
    with pytest.raises(SettingsError, match="between 0 and 1"):
        robust.detect(marked, KEY, p_false_alarm=probability)


def test_the_codeword_bound_is_above_the_exact_tail():
    """With equal magnitudes, agreements among 512 random signs are binomial."""
    for agreeing in (440, 470, 500):
        score = bound.of_codeword(np.where(np.arange(512) < agreeing, 1.0, -1.0))
        exact = stats.binom.sf(agreeing - 1, 512, 0.5) * 2.0**140 * bound.MOST_TRACKED_READINGS
        assert exact <= 2 * np.exp(-(score**2) / 2) <= 100 * exact


def test_lucky_tags_spend_no_more_than_their_share():
    for level in (1e-6, 1e-8):
        words = np.arange(1, 3000)
        alarming = sum(bound.of_tag(count) > bound.threshold(level) for count in words)
        assert alarming == int(level / 8 * 2**32)


def test_tracking_gives_no_evidence_by_the_pilots_that_steered_it(samples, monkeypatch):
    """A key with the right lattice and pilots follows the warp, and must still find nothing."""
    picture = embed(read(samples / "coffee.png"), KEY, settings=Settings(strength="strong")).picture
    bent = attack(picture, "bend:percent=0.5", seed=2)
    assert robust.detect(bent, KEY).verdict == "read"
    values = keyed.pilot_values(KEY)
    guess, _ = next(search.whole(bent.size, keyed.lattice(KEY), quick=True))
    monkeypatch.setattr(keyed, "pilot_values", lambda key: values)
    own, other = (
        list(Reader(Views(bent), key)._tracked(guess, negative=False, warped=True))
        for key in (KEY, Key(b"o" * 32))
    )
    assert own
    assert not other
