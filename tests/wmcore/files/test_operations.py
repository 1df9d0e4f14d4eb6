import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps

from wmcore import Picture, Settings, detect_file, embed, embed_file, read, save
from wmcore.pictures import psnr

KEY = "files"


@settings(max_examples=25)
@given(
    size=st.tuples(st.integers(200, 420), st.integers(200, 420)),
    mode=st.sampled_from(["L", "RGB", "CMYK"]),
    deep=st.booleans(),
    translucent=st.booleans(),
    suffix=st.sampled_from([".png", ".tif", ".jpg", ".webp", ".avif", ".bmp"]),
    message=st.text(max_size=4),
)
def test_any_picture_and_message_make_the_round_trip(
    tmp_path, astronaut, size, mode, deep, translucent, suffix, message
):
    scale = np.uint16(257) if deep else np.uint8(1)
    pixels = np.asarray(astronaut.crop((0, 0, *size)).convert(mode)) * scale
    alpha = np.full(size[::-1], 230, np.uint8) * scale if translucent else None
    result = embed(Picture(pixels, alpha), KEY, message=message)
    saved = save(result, tmp_path / f"a{suffix}", overwrite=True)
    assert detect_file(saved.output, KEY).message == message
    assert read(saved.output).size == size


@pytest.mark.parametrize("scheme", ["robust", "ds-ass"])
@pytest.mark.parametrize("orientation", [3, 5, 6])
def test_the_mark_is_found_with_the_orientation_applied_or_stripped(
    tmp_path, astronaut, scheme, orientation
):
    exif, chosen = Image.Exif(), Settings(scheme=scheme)
    exif[274] = orientation
    astronaut.crop((0, 0, 501, 403)).save(tmp_path / "a.jpg", exif=exif, quality=90)
    saved = embed_file(tmp_path / "a.jpg", tmp_path / "b.jpg", KEY, settings=chosen)
    shown = ImageOps.exif_transpose(Image.open(tmp_path / "a.jpg"))
    copy = Image.open(saved.output)
    for later in (ImageOps.exif_transpose(copy), Image.fromarray(np.asarray(copy))):
        later.save(tmp_path / "c.png")
        assert psnr(Picture(np.asarray(shown)), read(tmp_path / "c.png")) > 33
        assert detect_file(tmp_path / "c.png", KEY, settings=chosen).detected


def test_a_large_jpeg_is_read_at_reduced_size_without_seeming_scaled(tmp_path, astronaut):
    astronaut.resize((3601, 2903)).save(tmp_path / "a.jpg", quality=90)
    saved = embed_file(tmp_path / "a.jpg", tmp_path / "b.jpg", KEY, message="Jane")
    found = detect_file(saved.output, KEY)
    assert (found.message, found.undone) == ("Jane", "")
