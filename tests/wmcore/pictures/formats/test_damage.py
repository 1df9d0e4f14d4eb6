"""Whatever is wrong with a file, the answer is a picture or one sentence."""

import contextlib
import os
import struct
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from wmcore.base.errors import PictureError
from wmcore.pictures import decode, read, suffix_for, write

SUFFIXES = [".jpg", ".png", ".tif", ".webp", ".avif", ".bmp", ".gif"]


@pytest.fixture(scope="module")
def small(described, tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    for suffix in SUFFIXES:
        write(replace(described, pixels=described.pixels[:48, :64]), folder / f"a{suffix}")
    return {suffix: (folder / f"a{suffix}").read_bytes() for suffix in SUFFIXES}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("share", [0.02, 0.1, 0.5, 0.9])
def test_a_file_cut_short_is_refused(tmp_path, small, suffix, share):
    (path := tmp_path / "cut").write_bytes(small[suffix][: int(share * len(small[suffix]))])
    with pytest.raises(PictureError) as refusal:
        read(path)
    assert str(refusal.value) == f"Cannot read {path}: the file ends before the picture does."


@pytest.mark.parametrize(
    "options", [{}, {"restart_marker_rows": 1}, {"progressive": True}], ids=str
)
@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
def test_a_jpeg_cut_short_is_refused_despite_an_end_marker(tmp_path, photo, mode, options):
    Image.fromarray(photo.pixels).convert(mode).save(tmp_path / "a.jpg", **options)
    data = (tmp_path / "a.jpg").read_bytes()
    ending = b"" if "progressive" in options else b"\xff\xd9"
    with pytest.raises(PictureError, match="ends before"):
        decode(data[: len(data) * 2 // 3] + ending)


def test_a_jpeg_that_lacks_only_its_end_marker_is_whole(small):
    assert (decode(small[".jpg"][:-2]).pixels == decode(small[".jpg"]).pixels).all()


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=80)
@given(edits=st.lists(st.tuples(st.integers(0, 1300), st.integers(0, 255)), min_size=1, max_size=6))
def test_changed_bytes_never_give_a_traceback(tmp_path, small, capfd, suffix, edits):
    data = bytearray(small[suffix])
    for place, value in edits:
        data[place % len(data)] = value
    picture = None
    with contextlib.suppress(PictureError):
        picture = decode(bytes(data), max_megapixels=0.1)
    if picture:
        write(picture, copy := tmp_path / f"b{suffix_for(picture)}", overwrite=True)
        assert read(copy).size == picture.size
    assert capfd.readouterr().err == ""


def huge(data, suffix):
    """The same file, declaring 16,000 × 16,000 pixels."""
    side = 16_000
    old, new = {
        ".jpg": (struct.pack(">BHH", 8, 48, 64), struct.pack(">BHH", 8, side, side)),
        ".png": (struct.pack(">II", 64, 48), struct.pack(">II", side, side)),
        ".avif": (struct.pack(">II", 64, 48), struct.pack(">II", side, side)),
        ".bmp": (struct.pack("<II", 64, 48), struct.pack("<II", side, side)),
        ".gif": (struct.pack("<4H", 0, 0, 64, 48), struct.pack("<4H", 0, 0, side, side)),
        ".webp": (b"\x3f\0\0\x2f\0\0", (side - 1).to_bytes(3, "little") * 2),
        ".tif": (
            struct.pack(">IHHII", 64, 257, 4, 1, 48),
            struct.pack(">IHHII", side, 257, 4, 1, side),
        ),
    }[suffix]
    return data.replace(old, new, 1)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_limit_is_applied_to_the_header(small, suffix):
    with pytest.raises(PictureError, match="16000 × 16000 pixels, above the limit of 250 mega"):
        decode(huge(small[suffix], suffix))
    with pytest.raises(PictureError, match="above the limit"):
        decode(small[suffix], max_megapixels=0.003)
    assert decode(small[suffix], max_megapixels=0.0031).size == (64, 48)


def test_what_is_no_picture_is_named_with_its_cause(tmp_path):
    (tmp_path / "empty.jpg").touch()
    (tmp_path / "text.jpg").write_text("BMW drivers' club")
    causes = {
        "empty.jpg": "the file is empty",
        "text.jpg": "it is not a picture",
        "missing.jpg": "there is no such file",
        "x" * 300: "its name is too long",
        "a\0b": "its name is not valid",
        ".": "it is a folder",
    }
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.jpg")
        causes["pipe.jpg"] = "it is not an ordinary file"
    for name, cause in causes.items():
        with pytest.raises(PictureError) as refusal:
            read(tmp_path / name)
        assert str(refusal.value).startswith(f"Cannot read {tmp_path / name}: {cause}")
