"""Reported false-alarm probabilities against how often wrong keys really reach them."""

import itertools

import numpy as np
import pytest
from scipy import stats

import wmcore
from wmcore import Picture, Settings
from wmcore.marks.grid import evidence
from wmcore.marks.grid.hiding import Decoder
from wmcore.marks.grid.presence import Detector
from wmcore.marks.keys import Key
from wmcore.schemes import DETECTION, HIDING


@pytest.fixture(scope="module")
def hosts(samples):
    photo = Picture(wmcore.read(samples / "astronaut.png").pixels[:192, 128:320])
    graphic = np.full((192, 192), 255, np.uint8)
    graphic[43:50, 20:61] = graphic[100:103, 75:78] = 0
    stripes = np.tile(np.arange(192) % 5 * 60, (192, 1)).astype(np.uint8)
    return [photo, wmcore.attack(photo, "jpeg:quality=20"), Picture(graphic), Picture(stripes)]


def assert_never_optimistic(reported):
    for level in (0.3, 0.1, 0.01, 0.001):
        assert np.sum(np.array(reported) <= level) <= stats.binom.isf(1e-5, len(reported), level)


@pytest.mark.parametrize("name", DETECTION)
def test_detectors(hosts, name):
    rng, scheme = np.random.default_rng(1), DETECTION[name]
    for picture in hosts:
        for domain in ("dct", "dft")[: 1 + scheme.suits_magnitudes]:
            detector = Detector(picture, scheme, Settings(scheme=name, domain=domain))
            found = [detector.detect(Key.random(rng), 1e-6) for _ in range(1000)]
            assert_never_optimistic([each.p_false_alarm for each in found])


@pytest.mark.parametrize("name", HIDING)
def test_decoders(hosts, name):
    rng = np.random.default_rng(2)
    decoders = [Decoder(picture, HIDING[name], Settings(scheme=name)) for picture in hosts]
    found = [each.detect(Key.random(rng), 1e-6) for each in decoders for _ in range(15)]
    assert_never_optimistic([each.p_false_alarm for each in found])
    assert {each.verdict for each in found} == {"nothing"}


def test_wrong_keys_score_like_a_standard_normal_on_a_photo(hosts):
    rng = np.random.default_rng(3)
    detector = Detector(hosts[0], DETECTION["ass-cor"], Settings(scheme="ass-cor"))
    assert (
        stats.kstest([detector.score(Key.random(rng)) for _ in range(2000)], "norm").pvalue > 0.001
    )


@pytest.mark.parametrize("weights", [[1, 1], [1] * 12, [5, 1, 1, 1], list(range(1, 13))])
def test_the_tail_bound_holds_for_every_choice_of_signs(weights):
    signs = np.array(list(itertools.product((-1, 1), repeat=len(weights))))
    scores = signs @ weights / np.linalg.norm(weights)
    for score in np.unique(scores[scores > 0]):
        assert np.mean(scores >= score - 1e-9) <= evidence.tail_bound(score, sides=1)


def test_the_sequence_is_balanced():
    w = evidence.sequence(evidence.pair_signs(Key.of("k"), "test", (3, 50)))
    assert set(w.ravel()) == {-1, 1}
    assert not w.sum(axis=1).any()
