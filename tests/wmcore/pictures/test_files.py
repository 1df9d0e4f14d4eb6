import contextlib
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps

import wmcore
from wmcore import Picture, Settings, detect_file, embed, embed_file, read, save
from wmcore.pictures import psnr, ssim

KEY = "files"


@pytest.fixture(scope="module")
def astronaut(samples):
    return Image.open(samples / "astronaut.png").convert("RGB")


@pytest.fixture(scope="module")
def marked(astronaut):
    return embed(Picture(np.asarray(astronaut)), KEY, message="Jane")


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


def test_the_figures_are_those_of_the_file(tmp_path, marked):
    saved = save(marked, tmp_path / "new" / "照片" / "é 1.JPG")
    decoded = Picture(np.asarray(Image.open(saved.output)))
    assert saved.psnr == pytest.approx(psnr(marked.original, decoded), abs=0.01)
    assert saved.ssim == pytest.approx(ssim(marked.original, decoded), abs=1e-4)
    assert saved.psnr < marked.psnr


@pytest.mark.parametrize(("quality", "growth"), [(30, 2), (60, 1.5), (85, 1.2), (95, 1.1)])
def test_jpeg_quality_rises_only_as_far_as_the_mark_needs(tmp_path, astronaut, quality, growth):
    astronaut.save(source := tmp_path / "a.jpg", quality=quality)
    saved = embed_file(source, tmp_path / "b.jpg", KEY, message="Jane")
    assert saved.output.stat().st_size < growth * source.stat().st_size
    before, after = (Image.open(path).quantization for path in (source, saved.output))
    assert (after[0][-1], after[1]) == (before[0][-1], before[1])
    Image.open(saved.output).save(again := io.BytesIO(), "JPEG", quality=70)
    assert wmcore.detect(wmcore.pictures.decode(again.getvalue()), KEY).message == "Jane"


def test_a_plain_write_does_not_round_the_mark_away(tmp_path, astronaut):
    astronaut.save(tmp_path / "a.jpg", quality=30)
    result = embed(read(tmp_path / "a.jpg"), KEY, message="Jane")
    wmcore.write(result.picture, tmp_path / "b.jpg")
    assert detect_file(tmp_path / "b.jpg", KEY).message == "Jane"
    with pytest.raises(wmcore.PictureError, match="save takes"):
        wmcore.write(result, tmp_path / "c.jpg")


def test_a_chosen_quality_stands_unless_it_erases_the_mark(tmp_path, marked, astronaut):
    assert save(marked, tmp_path / "a.jpg", quality=70).warnings == ()
    astronaut.save(tmp_path / "plain.jpg", quality=70)
    tables = [Image.open(tmp_path / name).quantization for name in ("a.jpg", "plain.jpg")]
    assert tables[0] == tables[1]
    assert "raised" in save(marked, tmp_path / "b.jpg", quality=1).warnings[0]
    assert detect_file(tmp_path / "b.jpg", KEY).message == "Jane"


@pytest.mark.parametrize("suffix", [".png", ".jpg"])
def test_an_unreadable_mark_is_an_error_and_replaces_nothing(tmp_path, marked, suffix):
    (path := tmp_path / f"a{suffix}").write_bytes(b"old")
    with pytest.raises(wmcore.VerificationError, match="cannot be read back"):
        save(replace(marked, picture=marked.original), path, overwrite=True, quality=95)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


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


def test_the_original_is_never_replaced(tmp_path, astronaut):
    astronaut.save(source := tmp_path / "a.png")
    before = source.read_bytes()
    (tmp_path / "hard.png").hardlink_to(source)
    # On Windows a symbolic link takes a privilege.
    with contextlib.suppress(OSError):
        (tmp_path / "link.png").symlink_to(source)
    for output in tmp_path.iterdir():
        with pytest.raises(wmcore.StorageError, match="it is the original"):
            embed_file(source, output, KEY, overwrite=True)
    assert source.read_bytes() == before


def test_a_misnamed_file_keeps_its_true_format(tmp_path, astronaut):
    astronaut.save(tmp_path / "a.jpg", "PNG")
    saved = embed_file(tmp_path / "a.jpg", tmp_path / "out" / "a.jpg", KEY)
    assert Image.open(saved.output).format == "PNG"
    assert "despite its name" in saved.warnings[0]


@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_a_gif_stays_a_gif(tmp_path, astronaut, mode):
    astronaut.convert(mode).save(tmp_path / "a.gif")
    saved = embed_file(tmp_path / "a.gif", tmp_path / "b.gif", KEY, message="Jane")
    assert Image.open(saved.output).format == "GIF"
    assert detect_file(saved.output, KEY).message == "Jane"
