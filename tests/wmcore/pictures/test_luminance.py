import cv2
import numpy as np
import pytest

from wmcore.pictures import Picture, add_luminance, luminance, rough_luminance_at, to_rgb8


@pytest.mark.parametrize("size", [(256, 192), (100, 77), (300, 50)])
def test_luminance_agrees_with_opencv(photo, size):
    plane = (photo.pixels @ [0.299, 0.587, 0.114]).astype(np.float32)
    expected = cv2.resize(plane, size, interpolation=cv2.INTER_AREA)
    assert np.abs(luminance(photo, size) - expected).max() < 0.01


@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_change_of_luminance_arrives(channels, dtype):
    picture = Picture(np.full((900, 400, channels), np.iinfo(dtype).max // 4, dtype))
    change = np.random.default_rng(1).normal(0, 3, (70, 30)).astype(np.float32)
    moved = luminance(add_luminance(picture, change)) - luminance(picture)
    expected = cv2.resize(change, picture.size, interpolation=cv2.INTER_CUBIC)
    assert np.std(moved - expected) < 0.5


def test_clear_pixels_show_white_and_are_left_alone():
    picture = Picture(np.zeros((1, 3), np.uint8), np.uint8([[0, 51, 255]]))
    assert to_rgb8(picture)[0, :, 0].tolist() == [255, 204, 0]
    assert add_luminance(picture, np.full((1, 3), 5)).pixels.ravel().tolist() == [0, 5, 5]


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("height", [760, 759])
def test_rough_luminance_is_near_the_exact_one(photo, channels, height):
    picture = Picture(cv2.resize(photo.pixels, (1020, height))[..., :channels])
    error = rough_luminance_at(picture, (190, 141)) - luminance(picture, (190, 141))
    assert abs(error.mean()) < 0.2
    assert error.std() < 0.6


@pytest.mark.parametrize("shape", [(64, 64), (20, 20)])
@pytest.mark.parametrize("change", [-0.25, 0.4375, 1.125])
def test_dither_keeps_a_change_of_under_one_step(shape, change):
    picture = Picture(np.full((64, 64, 3), 100, np.uint8))
    assert add_luminance(picture, np.full(shape, change), dither=True).pixels.mean() == 100 + change
    assert add_luminance(picture, np.full(shape, change)).pixels.mean() == 100 + round(change)
