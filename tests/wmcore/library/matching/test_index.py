"""The index votes for the picture that a suspect shows."""

from collections import defaultdict

import numpy as np
import pytest

from wmcore.library.matching import index, keypoints, panels, reduction
from wmcore.pictures import geometry

PHOTOS = ("coffee", "astronaut", "chelsea")


@pytest.fixture(scope="module")
def poll(plane_of):
    filed = defaultdict(list)
    for number, plane in enumerate(map(plane_of, PHOTOS)):
        for word, check, pose in index.entries(plane, keypoints.keypoints_of(plane, 700)).tolist():
            filed[word].append((number, check, pose))

    def look_up(words, _):
        return [(place, *row) for place, word in enumerate(words) for row in filed.get(word, ())]

    return lambda plane: index.Poll(look_up, None, plane, keypoints.keypoints_of(plane, 900))


def test_a_turned_picture_gets_the_votes_and_a_rough_map(poll, turned):
    plane, truth = turned(40, 1.3)
    answer, middle = poll(plane), np.array([(200.0, 200), (300, 280)])
    assert next(iter(answer.votes())) == PHOTOS.index("astronaut")
    found = geometry.mapped(answer.rough_map(PHOTOS.index("astronaut"), 512), middle)
    assert found == pytest.approx(geometry.mapped(truth, middle), abs=3)


def test_a_strangers_picture_gets_next_to_none(poll, plane_of):
    assert max(poll(plane_of("camera")).votes().values(), default=0) < 3


def test_a_page_is_cut_into_its_pictures_and_a_photo_is_not_cut(original, plane_of):
    page = np.full((600, 1200), 245, np.float32)
    page[40:552, 30:542], page[100:500, 570:1170] = original, plane_of("coffee")
    assert panels.panels_of(page) == [(30, 40, 542, 552), (570, 100, 1170, 500)]
    assert panels.panels_of(original) == []


def test_a_reduced_original_is_exact_if_it_fits_and_small_anyway(original):
    assert np.array_equal(reduction.decoded(reduction.packed(original)), original)
    noise = np.random.default_rng(0).uniform(0, 255, (600, 900)).astype(np.float32)
    assert len(reduction.packed(noise)) <= 215_000
