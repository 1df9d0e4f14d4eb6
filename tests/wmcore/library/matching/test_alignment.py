"""A suspect is laid over its original where it truly lies."""

import numpy as np
import pytest

from wmcore.library.matching import agreement, alignment, changes, keypoints, sameness
from wmcore.pictures import geometry

MIDDLE = np.array([(150, 150), (350, 150), (350, 350), (150, 350)], float)


@pytest.mark.parametrize("mirrored", [False, True])
def test_keypoints_give_the_map_to_within_a_pixel(original, turned, mirrored):
    plane, truth = turned(25, 0.8)
    if mirrored:
        plane, truth = plane[:, ::-1], np.array([[-1, 0, 511], [0, 1, 0], [0, 0, 1]]) @ truth
    ours, theirs = (keypoints.keypoints_of(each, 500) for each in (original, plane))
    found = alignment.by_keypoints(ours, theirs, 512)
    assert geometry.mapped(found, MIDDLE) == pytest.approx(geometry.mapped(truth, MIDDLE), abs=1)


def test_the_flow_makes_up_for_a_first_map_that_is_some_cells_out(original, turned):
    plane, truth = turned(10, 1.0)
    lined_up = alignment.aligned(original, plane, truth @ geometry.shifting((3, -2)))
    places = lined_up.places[tuple(MIDDLE.astype(int).T[::-1])]
    assert places == pytest.approx(geometry.mapped(truth, MIDDLE), abs=0.3)
    assert sameness.leftovers(lined_up, fills_suspect=True).allow_one_picture


def test_another_photo_shares_no_detail(original, plane_of):
    lined_up = alignment.aligned(original, plane_of("camera"), np.eye(3))
    assert not lined_up.agreement.may_share_detail


@pytest.mark.parametrize(
    "matrix", [np.zeros((3, 3)), np.diag([1, 9, 1]), np.diag([99, 99, 1]), np.full((3, 3), np.nan)]
)
def test_a_map_that_no_edit_would_give_is_unsound(matrix):
    assert not alignment.is_sound(matrix, (512, 512))


def test_blocks_agree_where_the_picture_is_and_are_covered_where_another_is(original, plane_of):
    plane = np.hstack([original[:, :256], plane_of("stand-ins/gravel")[:512, :256]])
    blocks = agreement.compared(original, plane, np.ones_like(plane))
    assert blocks.agrees[:, :10].mean() > 0.9
    assert blocks.covered[:, 11:].mean() > 0.9
    assert np.flatnonzero(blocks.shown_blocks().any(axis=0))[-1] in (9, 10)


def test_an_erased_square_is_the_only_change(original):
    plane = original.copy()
    plane[200:270, 330:400] = plane[200:270, 330:400].mean()
    lined_up = alignment.aligned(original, plane, np.eye(3))
    colours = np.dstack([original.astype(np.uint8)] * 3)
    [outline] = changes.changes_in(lined_up, colours, np.ones_like(plane), has_surroundings=False)
    corners = [*outline.min(axis=0), *outline.max(axis=0)]
    assert corners == pytest.approx([330, 200, 400, 270], abs=20)
