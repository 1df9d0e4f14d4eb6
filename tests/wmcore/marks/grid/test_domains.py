"""The whole picture's DCT, wavelets, and detection with the original."""

import numpy as np
import pytest
from scipy import stats

import wmcore
from wmcore import Picture, Settings
from wmcore.hosts import carrier_of, coefficient_count
from wmcore.marks import wrong_key_scores
from wmcore.schemes import DETECTION, HIDING

DOMAINS = ["full-dct", "dwt"]


@pytest.fixture(scope="module")
def photo(samples):
    return Picture(wmcore.read(samples / "coffee.png").pixels[33:370, 101:550])


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("shape", [(64, 64), (75, 101), (3, 200)])
def test_the_transform_is_orthonormal(domain, shape):
    rng = np.random.default_rng(0)
    plane = rng.uniform(0, 255, shape).astype(np.float32)
    carrier = carrier_of(plane, domain=domain)
    count = coefficient_count(shape, domain=domain, positions=(), ring=(0.12, 0.36))
    assert carrier.host.size == count
    if count:
        change = rng.normal(size=carrier.host.shape).astype(np.float32)
        pixels = carrier.to_pixels(change)
        assert np.sum(pixels**2) == pytest.approx(np.sum(change**2), rel=1e-3)
        after = carrier_of(plane + pixels, domain=domain).host
        np.testing.assert_allclose(after - carrier.host, change, atol=5e-3)


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("name", ["astronaut", "camera", "chelsea", "coffee"])
def test_ds_ass_survives_jpeg_60(samples, domain, name):
    settings = Settings(scheme="ds-ass", domain=domain)
    marked = wmcore.embed(wmcore.read(samples / f"{name}.png"), "key", settings=settings)
    worn = wmcore.attack(marked.picture, "jpeg:quality=60")
    assert wmcore.detect(worn, "key", settings=settings).detected
    assert not wmcore.detect(worn, "other", settings=settings).detected


@pytest.mark.parametrize("domain", DOMAINS)
@pytest.mark.parametrize("scheme", HIDING)
def test_every_scheme_carries_a_message_with_or_without_the_original(photo, domain, scheme):
    settings = Settings(scheme=scheme, domain=domain)
    marked = wmcore.embed(photo, "key", message="Ann", settings=settings).picture
    for original in (None, photo):
        found = wmcore.detect(marked, "key", settings=settings, decode=True, original=original)
        assert found.message == "Ann"


@pytest.mark.parametrize("domain", DOMAINS)
def test_stored_marks_still_read(fixtures, domain):
    settings = Settings(scheme="ass-cor", domain=domain)
    path = fixtures / "grid" / "v1-domains" / f"{domain}.png"
    assert wmcore.detect_file(path, "fixture", settings=settings, decode=True).message == "kept"


@pytest.mark.parametrize(
    "given",
    [{"domain": "dwt", "ring": (0.1, 0.2)}, {"level": 2}, {"domain": "dwt", "mask": "contrast"}],
)
def test_another_domains_setting_is_refused(given):
    with pytest.raises(wmcore.SettingsError, match="belong"):
        Settings(scheme="ds-ass", **given)


@pytest.mark.parametrize("scheme", DETECTION)
def test_the_original_finds_a_mark_too_faint_for_the_blind(photo, scheme):
    settings = Settings(scheme=scheme, psnr=57 if scheme == "emss" else 64)
    worn = wmcore.attack(
        wmcore.embed(photo, "key", settings=settings).picture, "contrast:factor=0.9"
    )
    blind, private = (
        wmcore.detect(worn, "key", settings=settings, original=o) for o in (None, photo)
    )
    assert private.detected
    assert private.score > 1.3 * blind.score


def test_the_original_reads_a_message_too_faint_for_the_blind(photo):
    settings = Settings(scheme="ass-cor", psnr=56)
    marked = wmcore.embed(photo, "key", message="Ann", settings=settings).picture
    found = [
        wmcore.detect(marked, "key", settings=settings, decode=True, original=o)
        for o in (None, photo)
    ]
    assert [each.message for each in found] == [None, "Ann"]


@pytest.mark.parametrize("scheme", ["ass-cor", "ds-mss", "stdm"])
@pytest.mark.parametrize("edit", ["jpeg:quality=30", "flip", "gamma"])
def test_the_bound_holds_with_any_original(photo, scheme, edit):
    scores = wrong_key_scores(
        wmcore.attack(photo, edit),
        "key",
        400,
        np.random.default_rng(0),
        settings=Settings(scheme=scheme),
        original=photo,
    )
    sides = 1 if scheme == "ass-cor" else 2
    assert np.mean(scores**2) == pytest.approx(1, abs=0.25)
    assert np.mean(scores > 2) <= sides * 3.18 * stats.norm.sf(2)


def test_the_original_itself_has_no_mark_and_must_fit(photo):
    settings = Settings(scheme="ds-ass")
    assert not wmcore.detect(photo, "key", settings=settings, original=photo).detected
    with pytest.raises(wmcore.PictureError, match="449 × 337"):
        wmcore.detect(photo, "key", settings=settings, original=photo.pixels[:100])
    with pytest.raises(wmcore.SettingsError, match="without the original"):
        wmcore.detect(photo, "key", original=photo)
