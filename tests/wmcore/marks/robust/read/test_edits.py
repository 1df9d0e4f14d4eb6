"""The message survives edits made with Pillow and OpenCV, and the detector names them truly."""

import io
from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps

import wmcore
from wmcore.marks import robust
from wmcore.marks.keys import Key
from wmcore.pictures import Metadata, Picture, psnr, read, to_rgb8

KEY = Key(b"k" * 32)
TEXT = "sixteen letters!"
BICUBIC = Image.Resampling.BICUBIC


def mark(image):
    picture = Picture(np.asarray(image))
    return Image.fromarray(to_rgb8(wmcore.embed(picture, KEY, message=TEXT).picture))


def check(image, **options):
    return robust.detect(Picture(np.asarray(image)), KEY, **options)


def recoded(image, codec, quality):
    file = io.BytesIO()
    image.save(file, codec, quality=quality)
    return Image.open(file).convert("RGB")


@pytest.fixture(scope="module")
def photo(samples):
    return Image.open(samples / "coffee.png").convert("RGB")


@pytest.fixture(scope="module")
def marked(photo):
    return mark(photo)


EDITS = {
    "": lambda image: recoded(image, "JPEG", 25),
    "made negative": ImageOps.invert,
    "mirrored": ImageOps.mirror,
    "flipped upside down": ImageOps.flip,
    "rotated 90°": lambda image: image.rotate(90, expand=True),
    "rotated 180°": lambda image: image.rotate(180),
    "rotated -30°": lambda image: image.rotate(-30, BICUBIC),
    "scaled to 50%": lambda image: image.resize((300, 200)),
    "scaled to 200%": lambda image: image.resize((1200, 800)),
    "scaled to 80% in width and 100% in height": lambda image: image.resize((480, 400)),
    "cropped or shifted": lambda image: image.crop((31, 17, 371, 257)),
    "rotated 5°, scaled to 85%, mirrored": lambda image: ImageOps.mirror(
        image.rotate(5, BICUBIC).resize((510, 340))
    ),
}


@pytest.mark.parametrize("words", EDITS)
def test_edits_are_undone_and_named(marked, words):
    found = check(EDITS[words](marked))
    assert (found.verdict, found.message, found.undone) == ("read", TEXT, words)
    assert found.p_false_alarm < 1e-12


@settings(max_examples=15)
@given(st.floats(0.55, 2), st.floats(1, 1.5), st.floats(0, 360), st.floats(0, 180), st.booleans())
def test_any_affine_map(marked, scale, stretch, angle, axis, mirror):
    turn, slant = (cv2.getRotationMatrix2D((0, 0), degrees, 1)[:, :2] for degrees in (angle, axis))
    matrix = scale * turn @ np.diag([-stretch if mirror else stretch, 1]) @ slant
    size = np.abs(matrix) @ marked.size
    matrix = np.column_stack([matrix, (size - matrix @ marked.size) / 2])
    assert check(cv2.warpAffine(np.asarray(marked), matrix, size.astype(int))).message == TEXT


@pytest.mark.parametrize(
    "moves", [[(30, 0), (-30, 0), (0, 0), (0, 0)], [(-25, 20), (10, -18), (28, 15), (-5, -20)]]
)
def test_perspective(marked, moves):
    corners = np.float32([(0, 0), (600, 0), (600, 400), (0, 400)])
    matrix = cv2.getPerspectiveTransform(corners, corners + np.float32(moves))
    found = check(cv2.warpPerspective(np.asarray(marked), matrix, marked.size))
    assert found.message == TEXT
    assert "perspective" in found.undone


def test_a_small_part_of_a_collage(marked, samples):
    collage = Image.open(samples / "astronaut.png").convert("RGB").resize((1500, 900))
    collage.paste(marked.resize((540, 360)), (901, 77))
    found = check(collage)
    assert (found.message, found.undone) == (TEXT, "scaled to 90%, cropped or shifted")


def test_a_large_picture_survives_both_shrinking_and_a_small_crop(photo):
    large = mark(photo.resize((3000, 2000)))
    small = check(recoded(large.resize((600, 400)), "JPEG", 75), quick=True)
    assert (small.message, small.undone) == (TEXT, "scaled to 20%")
    assert check(large.crop((1900, 300, 2700, 900))).message == TEXT


def test_decoding_at_reduced_size_is_not_called_an_edit(photo):
    half = mark(photo.resize((1800, 1200))).reduce(2)
    metadata = Metadata(origin=replace(Metadata().origin, reduction=2))
    found = robust.detect(Picture(np.asarray(half), metadata=metadata), KEY)
    assert (found.message, found.undone) == (TEXT, "")


def test_quick_does_not_search(marked):
    assert check(marked.rotate(10, BICUBIC), quick=True).verdict == "nothing"


def test_growing_noise_goes_from_read_through_damaged_to_nothing(marked):
    grey = np.asarray(marked.convert("L"), float)
    noise = np.random.default_rng(1).normal(size=grey.shape)
    copies = [(grey + sigma * noise).clip(0, 255).astype(np.uint8) for sigma in range(0, 120, 6)]
    found = [check(copy, quick=True) for copy in copies]
    assert list(dict.fromkeys(one.verdict for one in found)) == ["read", "damaged", "nothing"]
    for one in found:
        assert one.message == (TEXT if one.verdict == "read" else None)
        assert one.detected == (one.p_false_alarm <= 1e-6) == (one.score > one.threshold)


def test_public_photos_survive_the_harshest_everyday_edits(corpus):
    lost, psnrs = [], []
    for path in sorted((corpus / "photos").glob("*.png")):
        original = read(path)
        image = mark(original.pixels)
        psnrs.append(psnr(original, Picture(np.asarray(image))))
        crop = image.crop((101, 121, 101 + image.width // 2, 121 + image.height // 2))
        copies = {"JPEG": recoded(image, "JPEG", 25), "WebP": recoded(image, "WEBP", 60), "¼": crop}
        lost += [(path.name, name) for name, copy in copies.items() if check(copy).message != TEXT]
    assert not lost
    assert np.mean(psnrs) >= 44
    assert min(psnrs) >= 40


def small_for_the_web(image):
    return recoded(ImageOps.contain(image, (600, 600), Image.Resampling.LANCZOS), "WEBP", 75)


@pytest.mark.xfail(
    cv2.__version__.startswith("4."),
    reason="With the oldest libraries, this key's message is damaged in one photo.",
    strict=False,
)
def test_large_public_pictures_survive_a_small_webp(corpus):
    paths = [*(corpus / "large").glob("*.jpg"), corpus / "graphics/chart.jpg"]
    for path in [*paths, corpus / "graphics/ui_screenshot.png"]:
        copy = small_for_the_web(mark(to_rgb8(read(path))))
        assert check(copy, quick=True).message == TEXT, path.name


def test_most_small_webps_are_read_whatever_the_key(corpus):
    """One of them is at the limit, where the key and the codec's version decide."""
    paths = [*(corpus / "large").glob("*.jpg"), corpus / "graphics/chart.jpg"]
    messages = []
    for path in [*paths, corpus / "graphics/ui_screenshot.png"]:
        picture = Picture(to_rgb8(read(path)))
        for key in (KEY, "second", "third"):
            marked = Image.fromarray(wmcore.embed(picture, key, message=TEXT).picture.pixels)
            found = wmcore.detect(small_for_the_web(marked), key, quick=True)
            assert found.detected, path.name
            messages.append(found.message)
    assert messages.count(TEXT) >= 5 / 6 * len(messages)


def test_a_broad_layer_saves_a_thumbnail_and_is_erased_with_the_others(photo):
    strong, large = wmcore.Settings(strength="strong"), photo.resize((2400, 1600))
    first = wmcore.embed(large, KEY, message="first", settings=strong).picture
    second = wmcore.embed(first, KEY, message=TEXT, settings=strong).picture
    for picture, text in ((first, "first"), (second, TEXT)):
        thumbnail = Image.fromarray(picture.pixels).resize((240, 160), Image.Resampling.LANCZOS)
        assert check(recoded(thumbnail, "JPEG", 90), quick=True).message == text
