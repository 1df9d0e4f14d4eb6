import numpy as np
import pytest
from scipy import fft

import wmcore
from wmcore import Picture, Settings
from wmcore.analysis.bench import inspection
from wmcore.hosts import watson


def test_watson_distance_of_a_brightness_step_follows_from_table_8_1():
    before, after = (Picture(np.full((400, 800), level, np.uint8)) for level in (100, 103))
    blocks = 50 * 100
    expected = 8 * 3 / watson.SENSITIVITY[0, 0] * blocks**0.25
    assert inspection.watson_distance(before, after) == pytest.approx(expected, rel=1e-4)


def test_the_mask_map_has_the_reference_mean(corpus):
    allowed = inspection.mask_map(wmcore.read(corpus / "photos" / "kodim23.png"), "contrast", [5])
    assert allowed.shape == (64, 96)
    assert allowed.mean() == pytest.approx(4.3102, abs=2e-3)


def test_spectra_agree_with_scipy():
    plane = np.random.default_rng(0).integers(0, 256, (24, 40), np.uint8)
    dft = fft.fftshift(abs(fft.fft2(plane - plane.mean(), norm="ortho")))
    assert inspection.spectrum(Picture(plane), "dft") == pytest.approx(
        20 * np.log10(dft + 0.1), abs=0.02
    )
    coefficient = abs(fft.dctn(plane[8:16, 16:24].astype(float), norm="ortho")[4, 1])
    mosaic = inspection.spectrum(Picture(plane), "dct")
    assert mosaic[4 * 3 + 1, 1 * 5 + 2] == pytest.approx(20 * np.log10(coefficient + 0.1), abs=0.01)


@pytest.mark.parametrize(("domain", "law"), [("dct", "GGD c 2.0"), ("dft", "Weibull δ 2.0")])
def test_white_noise_has_a_gaussian_or_rayleigh_histogram(domain, law):
    noise = np.random.default_rng(1).normal(128, 20, (512, 512)).round().clip(0, 255)
    found = inspection.histogram(
        Picture(noise.astype(np.uint8)), Settings(scheme="mss", domain=domain)
    )
    name, fitted = next(iter(found.fits.items()))
    assert name.split()[:2] == law.split()[:2]
    assert float(name.split()[2].rstrip(",")) == pytest.approx(2, abs=0.06)
    assert found.density == pytest.approx(fitted, abs=0.12 * float(fitted.max()))
