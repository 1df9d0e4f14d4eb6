"""Every scheme of the dissertation, through real files and with nothing but the key."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wmcore
from wmcore import Picture, PictureError, Settings, SettingsError, VerificationError
from wmcore.hosts.watson import MASKS
from wmcore.schemes import DETECTION, HIDING

KEY, MESSAGE = "a key", "© 照片 2026"


def in_every_domain(table):
    return [
        (name, domain)
        for name, scheme in table.items()
        for domain in ("dct", "dft")[: 1 + scheme.suits_magnitudes]
    ]


@pytest.fixture(scope="module")
def photo(samples):
    return wmcore.read(samples / "coffee.png")


@pytest.mark.parametrize(("scheme", "domain"), in_every_domain(DETECTION))
def test_each_detection_scheme_finds_its_own_key_alone(photo, tmp_path, scheme, domain):
    settings = Settings(scheme=scheme, domain=domain)
    saved = wmcore.save(wmcore.embed(photo, KEY, settings=settings), tmp_path / "out.png")
    assert 42 <= saved.psnr <= 42.2
    assert wmcore.detect_file(saved.output, KEY, settings=settings).verdict == "present"
    assert not wmcore.detect_file(saved.output, "another", settings=settings).detected
    assert not wmcore.detect(photo, KEY, settings=settings).detected


@pytest.mark.parametrize(("scheme", "domain"), in_every_domain(HIDING))
def test_each_hiding_scheme_returns_its_message(photo, tmp_path, scheme, domain):
    settings = Settings(scheme=scheme, domain=domain)
    marked = wmcore.embed(photo, KEY, message=MESSAGE, settings=settings)
    path = wmcore.save(marked, tmp_path / "out.png").output
    found = wmcore.detect_file(path, KEY, settings=settings, decode=True)
    assert (found.verdict, found.message) == ("read", MESSAGE)
    wrong = wmcore.detect_file(path, "another", settings=settings, decode=True)
    assert (wrong.verdict, wrong.message) == ("nothing", None)


@pytest.mark.parametrize("mask", MASKS)
@pytest.mark.parametrize("scheme", [name for name, s in DETECTION.items() if s.suits_masks])
def test_every_mask_works_where_it_suits(photo, scheme, mask):
    settings = Settings(scheme=scheme, mask=mask)
    marked = wmcore.embed(photo, KEY, settings=settings)
    assert wmcore.detect(marked.picture, KEY, settings=settings).detected


def test_ds_ass_survives_noise_and_jpeg_on_every_photo(corpus):
    settings = Settings(scheme="ds-ass")
    paths = sorted((corpus / "photos").glob("*.png"))
    assert paths
    for path in paths:
        marked = wmcore.embed(wmcore.read(path), KEY, settings=settings)
        attacked = wmcore.attack(marked.picture, "noise:sigma=5", "jpeg:quality=50")
        assert marked.psnr >= 40
        assert wmcore.detect(attacked, KEY, settings=settings).p_false_alarm < 1e-6
        assert not wmcore.detect(attacked, "another", settings=settings).detected
        assert not wmcore.detect(marked.original, KEY, settings=settings).detected


@pytest.mark.parametrize("psnr", [30, 44, 52])
@pytest.mark.parametrize("scheme", ["ds-ass", "stdm", "qim"])
def test_a_psnr_is_met_and_the_reader_need_not_know_it(photo, scheme, psnr):
    marked = wmcore.embed(photo, KEY, settings=Settings(scheme=scheme, psnr=psnr))
    error = np.mean((marked.picture.pixels.astype(float) - photo.pixels) ** 2)
    assert psnr <= 10 * np.log10(255**2 / error) <= psnr + 0.5
    assert wmcore.detect(marked.picture, KEY, settings=Settings(scheme=scheme)).detected


def test_a_change_far_below_one_grey_level_survives_rounding():
    flat = Picture(np.full((256, 256), 128, np.uint8))
    settings = Settings(scheme="ass-cor", mask="none", positions=[5], amplitude=1)
    assert wmcore.detect(
        wmcore.embed(flat, KEY, settings=settings).picture, KEY, settings=settings
    ).detected


def test_a_known_lattice_is_lost_when_the_contrast_doubles():
    rng = np.random.default_rng(0)
    picture = Picture(rng.integers(112, 144, (256, 256), np.uint8))
    settings = Settings(scheme="stdm", mask="none", amplitude=4)
    marked = wmcore.embed(picture, KEY, settings=settings).picture
    assert wmcore.detect(marked, KEY, settings=settings).detected
    doubled = wmcore.attack(marked, "contrast:factor=2")
    assert not wmcore.detect(doubled, KEY, settings=settings).detected


def test_the_stated_capacity_fits_and_one_byte_more_is_refused(photo):
    settings = Settings(scheme="ass-cor")
    capacity = wmcore.capacity(photo, settings)
    marked = wmcore.embed(photo, KEY, message="x" * capacity, settings=settings)
    assert (
        wmcore.detect(marked.picture, KEY, settings=settings, decode=True).message == "x" * capacity
    )
    with pytest.raises(SettingsError, match=f"{capacity + 1} bytes.*at most {capacity}"):
        wmcore.embed(photo, KEY, message="x" * (capacity + 1), settings=settings)


def test_a_mark_without_its_message_is_damaged_and_never_misread(photo):
    settings = Settings(scheme="ass-cor")
    marked = wmcore.embed(photo, KEY, message=MESSAGE, settings=settings)
    noisy = wmcore.attack(marked.picture, "noise:sigma=60")
    found = wmcore.detect(noisy, KEY, settings=settings, decode=True)
    assert (found.verdict, found.message) == ("damaged", None)


@pytest.mark.parametrize("domain", ["dct", "dft"])
@pytest.mark.parametrize("message", [None, "hello"])
def test_a_tiny_picture_is_refused_with_a_size_that_is_accepted(photo, domain, message):
    settings = Settings(scheme="mss", domain=domain)
    tiny = Picture(photo.pixels[:7, :9])
    assert not wmcore.detect(tiny, KEY, settings=settings, decode=bool(message)).detected
    with pytest.raises(PictureError, match="too small") as refusal:
        wmcore.embed(tiny, KEY, message=message, settings=settings)
    side = next(int(word) for word in str(refusal.value).split() if word.isdigit())
    marked = wmcore.embed(
        Picture(photo.pixels[:side, :side]), KEY, message=message, settings=settings
    )
    assert marked.psnr < np.inf


def test_impossible_requests_are_refused_with_the_reason(photo):
    flat = Picture(np.zeros((64, 64), np.uint8))
    for picture, options, reason in [
        (photo, {"message": "hi", "settings": Settings(scheme="ds-ass")}, "carries no message"),
        (photo, {"settings": Settings(scheme="mss", dwr=-3)}, "unreachable"),
        (photo, {"settings": Settings(scheme="mss-lrt", amplitude=1 - 1e-9)}, "unreachable"),
        (flat, {"settings": Settings(scheme="mss")}, "flat"),
        (flat, {"settings": Settings(scheme="ds-ass", dwr=20)}, "flat"),
    ]:
        with pytest.raises(SettingsError, match=reason):
            wmcore.embed(picture, KEY, **options)


def test_a_mark_too_weak_to_read_even_beside_the_original_is_not_saved(photo, tmp_path):
    marked = wmcore.embed(
        photo, KEY, settings=Settings(scheme="ds-ass", mask="none", amplitude=1e-4)
    )
    with pytest.raises(VerificationError):
        wmcore.save(marked, tmp_path / "out.png")
    assert not list(tmp_path.iterdir())


@given(
    width=st.integers(272, 330),
    height=st.integers(272, 330),
    message=st.text(max_size=4),
    scheme=st.sampled_from(["iss", "qim", "stdm"]),
)
def test_messages_come_back_at_any_size(photo, width, height, message, scheme):
    settings = Settings(scheme=scheme)
    marked = wmcore.embed(
        Picture(photo.pixels[:height, :width]), KEY, message=message, settings=settings
    )
    assert wmcore.detect(marked.picture, KEY, settings=settings, decode=True).message == message


def test_pictures_marked_by_format_1_are_still_read(fixtures):
    paths = sorted((fixtures / "grid" / "v1").glob("*.png"))
    assert len(paths) == 33
    expected = {
        "detection": ("present", None, None),
        "hiding": ("read", "é42", None),
        "id": ("read", None, "0123456789abcdef00ff00ff00ff00ff"),
    }
    for path in paths:
        kind, scheme, domain = path.stem.split("_")
        settings = Settings(scheme=scheme, domain=domain)
        found = wmcore.detect_file(
            path, "fixture key", settings=settings, decode=kind != "detection"
        )
        assert (found.verdict, found.message, found.id) == expected[kind], path.name
