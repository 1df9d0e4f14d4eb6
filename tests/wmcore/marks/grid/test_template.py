"""A template undoes geometry, and the verdict stays the scheme's."""

import numpy as np
import pytest
from PIL import Image
from scipy import stats

import wmcore
from wmcore import Settings, attack
from wmcore.marks import Key, wrong_key_scores
from wmcore.marks.robust import template

KEY = Key(b"k" * 32)
DS_ASS = Settings(scheme="ds-ass", template=True, psnr=38)


@pytest.fixture(scope="module")
def photo(samples):
    return wmcore.read(samples / "coffee.png")


@pytest.fixture(scope="module")
def marked(photo):
    return wmcore.embed(photo, KEY, settings=DS_ASS)


@pytest.mark.parametrize(
    "steps",
    [
        "rotate:degrees=7",
        "rotate:degrees=90",
        "crop:area=0.4",
        "resize:scale=0.7",
        "resize:scale=2.5",
        "flip",
        "negative",
    ],
)
def test_geometry_is_undone(marked, steps):
    copy = attack(marked.picture, steps, "jpeg:quality=70")
    found = wmcore.detect(copy, KEY, settings=DS_ASS)
    assert (found.scheme, found.verdict, bool(found.undone)) == ("ds-ass", "present", True)
    assert 38 <= marked.psnr < 38.2


def test_a_corner_comes_back_to_its_own_pixels(photo, marked):
    corner = wmcore.Picture(marked.picture.pixels[13:290, 251:].copy())
    first = template.realigned(corner, KEY)[0]
    assert first.seen.mean() == pytest.approx(277 * 349 / (600 * 400), abs=0.005)
    planes = (
        wmcore.pictures.luminance(each)[20:280, 260:590] for each in (first.picture, marked.picture)
    )
    assert np.subtract(*planes).std() < 1.5


@pytest.mark.parametrize(
    "options",
    [
        {"scheme": "ds-mss", "domain": "dft"},
        {"scheme": "ds-cauchy", "domain": "dwt"},
        {"scheme": "mss", "domain": "full-dct"},
    ],
    ids=str,
)
def test_any_domain(photo, options):
    settings = Settings(template=True, **options)
    copy = attack(
        wmcore.embed(photo, KEY, settings=settings).picture, "rotate:degrees=4", "crop:area=0.8"
    )
    assert wmcore.detect(copy, KEY, settings=settings).detected


def test_a_message_and_a_large_picture(samples):
    large = Image.open(samples / "coffee.png").resize((2400, 1600), Image.Resampling.BICUBIC)
    settings = Settings(scheme="ass-cor", template=True)
    marked = wmcore.embed(large, KEY, message="Ada", settings=settings)
    copy = attack(marked.picture, "rotate:degrees=3", "crop:area=0.6")
    assert wmcore.detect(copy, KEY, settings=settings, decode=True).message == "Ada"


def test_the_template_alone_is_no_mark(photo):
    bare = template.added(photo, KEY, strength="strong", psnr=None)
    copy = attack(bare, "rotate:degrees=5")
    assert template.realigned(copy, KEY)
    assert not wmcore.detect(copy, KEY, settings=DS_ASS, p_false_alarm=1e-3).detected


def test_other_keys_respond_as_chance_would_and_every_shift_is_paid_for(marked):
    copy = attack(marked.picture, "crop:area=0.5", "jpeg:quality=70")
    scores = wrong_key_scores(copy, KEY, 300, np.random.default_rng(0), settings=DS_ASS)
    for z in (1, 2, 3):
        assert np.mean(scores > z) <= 4 * 2 * stats.norm.sf(z) + 0.01
    found = wmcore.detect(copy, KEY, settings=DS_ASS)
    one_try = 2 * 3.1787 * stats.norm.sf(found.score)
    assert found.p_false_alarm == pytest.approx(4 * one_try, rel=1e-6, abs=0)
    assert not wmcore.detect(copy, Key(b"x" * 32), settings=DS_ASS, p_false_alarm=1e-3).detected


def test_beside_the_original_a_crop_is_read_too(photo, marked):
    copy = attack(marked.picture, "crop:area=0.5")
    blind, private = (
        wmcore.detect(copy, KEY, settings=DS_ASS, original=o).score for o in (None, photo)
    )
    assert private > 1.5 * blind > 20


def test_the_robust_mark_needs_none():
    with pytest.raises(wmcore.SettingsError, match="no template"):
        Settings(template=True)


def test_a_stored_template_is_read(fixtures):
    copy = attack(
        wmcore.read(fixtures / "grid/v1-template/ds-ass.png"), "rotate:degrees=10", "crop:area=0.8"
    )
    assert wmcore.detect(
        copy, "fixture key", settings=Settings(scheme="ds-ass", template=True)
    ).detected


@pytest.mark.parametrize("suffix", ["png", "jpg"])
def test_a_mark_that_needs_the_original_is_saved_with_a_warning(photo, tmp_path, suffix):
    settings = Settings(scheme="ass-cor", mask="none", psnr=63)
    saved = wmcore.save(wmcore.embed(photo, KEY, settings=settings), tmp_path / f"a.{suffix}")
    assert any("only beside the original" in each for each in saved.warnings)
    copy = wmcore.read(saved.output)
    assert not wmcore.detect(copy, KEY, settings=settings).detected
    assert wmcore.detect(copy, KEY, settings=settings, original=photo).detected
