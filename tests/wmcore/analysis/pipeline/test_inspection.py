import numpy as np
import pytest
from scipy import fft

import wmcore
from wmcore import Picture, Settings
from wmcore.analysis.pipeline import inspection
from wmcore.hosts import GGD, Weibull, watson
from wmcore.marks import Key, form_of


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
    assert inspection.fourier_magnitudes(np.float32(plane)) == pytest.approx(dft, abs=0.01)
    block = fft.dctn(plane[8:16, 16:24].astype(float), norm="ortho")
    in_place = inspection.block_coefficients(Picture(plane))
    assert in_place[8:16, 16:24] == pytest.approx(block, abs=0.01)
    assert inspection.block_at(Picture(plane), (2, 1)) == pytest.approx(block, abs=0.01)
    mosaic = inspection.by_frequency(in_place)
    assert mosaic[4 * 3 + 1, 1 * 5 + 2] == pytest.approx(block[4, 1], abs=0.01)


@pytest.mark.parametrize(("domain", "kind"), [("dct", GGD), ("dft", Weibull)])
def test_white_noise_has_a_gaussian_or_rayleigh_histogram(domain, kind):
    noise = np.random.default_rng(1).normal(128, 20, (512, 512)).round().clip(0, 255)
    settings = Settings(scheme="mss", domain=domain)
    found = inspection.histogram(Picture(noise.astype(np.uint8)), settings)
    law = found.laws[0]
    assert isinstance(law, kind)
    assert law.shape == pytest.approx(2, abs=0.06)
    fitted = law.pdf(found.centres)
    assert found.density == pytest.approx(fitted, abs=0.12 * float(fitted.max()))


def test_the_evidence_lies_where_the_mark_is_left_and_adds_up_to_its_score(small):
    settings, key = Settings(scheme="ass-cor", psnr=40), Key.of("key")
    marked = wmcore.embed(small, key, settings=settings).picture
    half = Picture(np.hstack([marked.pixels[:, :80], small.pixels[:, 80:]]))
    blocks = inspection.evidence_in_blocks(
        half, small, form_of("ass-cor", hiding=False), settings, key
    )
    with_mark, without = (
        wmcore.detect(each, key, settings=settings).score for each in (half, small)
    )
    assert not blocks[:, 10:].any()
    assert blocks.sum() == pytest.approx(with_mark - without, abs=0.1)
