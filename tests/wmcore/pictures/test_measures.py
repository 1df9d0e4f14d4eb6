import cv2
import numpy as np
import pytest
from scipy.ndimage import uniform_filter

from wmcore.base.errors import PictureError
from wmcore.pictures import Picture, add_luminance, luminance, psnr, ssim, to_rgb8


def noisy(picture, sigma=4):
    return add_luminance(picture, np.random.default_rng(0).normal(0, sigma, picture.size[::-1]))


def textbook_ssim(a, b):
    def mean(values):
        return uniform_filter(values, (7, 7, 1))[3:-3, 3:-3]

    a, b = a.pixels.astype(float), b.pixels.astype(float)
    ma, mb = mean(a), mean(b)
    spreads = (mean(a * a) - ma**2 + mean(b * b) - mb**2) * 49 / 48
    joint = (mean(a * b) - ma * mb) * 49 / 48
    levels = (2 * ma * mb + 2.55**2) / (ma**2 + mb**2 + 2.55**2)
    return np.mean(levels * (2 * joint + 7.65**2) / (spreads + 7.65**2))


def test_psnr_of_a_known_error():
    grey = Picture(np.full((9, 9), 100, np.uint8))
    assert psnr(grey, Picture(np.full((9, 9, 3), 101 * 257, np.uint16))) == pytest.approx(
        48.1308, abs=1e-3
    )
    assert psnr(grey, grey) == np.inf
    with pytest.raises(PictureError, match="different sizes"):
        psnr(grey, Picture(grey.pixels[1:]))


def test_ssim_agrees_with_its_definition(photo):
    assert ssim(photo, noisy(photo)) == pytest.approx(textbook_ssim(photo, noisy(photo)), abs=1e-5)


def test_sampled_ssim_of_a_large_picture_is_close(photo):
    large = Picture(cv2.resize(photo.pixels[..., 1], (1900, 1400), interpolation=cv2.INTER_CUBIC))
    copy = noisy(large, 1.5)
    assert ssim(large, copy) == pytest.approx(textbook_ssim(large, copy), abs=1e-3)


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
