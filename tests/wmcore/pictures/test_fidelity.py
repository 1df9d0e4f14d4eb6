import cv2
import numpy as np
import pytest
from scipy.ndimage import uniform_filter

from wmcore.base.errors import PictureError
from wmcore.pictures import Picture, add_luminance, psnr, ssim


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
