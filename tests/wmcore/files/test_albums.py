"""Frames, pages and the pictures of a PDF, with Pillow and pikepdf as second readers."""

import io
import zlib

import numpy as np
import pikepdf
import pytest
from PIL import Image, ImageSequence

import wmcore
from wmcore.pictures import Album, header

KEY = "several"


@pytest.fixture(scope="module")
def frames(samples):
    image = Image.open(samples / "coffee.png")
    return [image.crop((left, 40, left + 320, 280)) for left in (0, 100, 100)]


def shown(path):
    with Image.open(path) as image:
        return [
            (each.convert("RGBA"), each.info.get("duration"))
            for each in ImageSequence.Iterator(image)
        ]


@pytest.mark.parametrize("clear", [False, True])
@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("gif", "gif"),
        ("webp", "webp"),
        ("png", "png"),
        ("avif", "avif"),
        ("gif", "webp"),
        ("webp", "png"),
    ],
)
def test_every_frame_is_marked_and_keeps_its_timing(frames, tmp_path, source, target, clear):
    frames = [frame.convert("RGBA" if clear else "RGB") for frame in frames]
    for number, frame in enumerate(frames):
        frame.paste((0, 0, 0, 0), (40 * number, 0, 40 * number + 30, 30))
    options = {"duration": [100, 200, 400], "loop": 3, "disposal": 2 if source == "gif" else 0}
    frames[0].save(
        path := tmp_path / f"a.{source}", save_all=True, append_images=frames[1:], **options
    )
    saved = wmcore.embed_file(path, tmp_path / f"b.{target}", KEY, message="hi")
    assert saved.parts == ("frame 1", "frame 2", "frame 3")
    for (before, lasts), (after, still_lasts) in zip(shown(path), shown(saved.output), strict=True):
        assert lasts == still_lasts
        assert np.abs(np.asarray(before)[..., 3] - np.asarray(after)[..., 3].astype(int)).mean() < 1
        assert wmcore.detect(after, KEY).message == "hi"
    assert next(iter(Album(saved.output)))[0].plays == next(iter(Album(path)))[0].plays
    if source == target != "avif":
        assert Image.open(saved.output).info["loop"] == 3


@pytest.mark.parametrize("plays", [1, 4])
def test_an_avif_keeps_how_often_it_plays(frames, tmp_path, plays):
    frames[0].save(
        path := tmp_path / "a.webp",
        save_all=True,
        append_images=frames[1:2],
        loop=plays,
        duration=50,
    )
    wmcore.embed_file(path, copy := tmp_path / "b.avif", KEY)
    assert [part.plays for part, _ in Album(copy)] == [plays] * 2


def test_pages_of_any_size_and_colours(frames, tmp_path):
    pages = [
        frames[0].convert("CMYK"),
        frames[0].resize((40, 30)),
        frames[1].convert("L").rotate(90, expand=True),
    ]
    pages[0].save(
        path := tmp_path / "a.tif", save_all=True, append_images=pages[1:], dpi=(300, 300)
    )
    saved = wmcore.embed_file(path, copy := tmp_path / "b.tif", KEY, message="hi")
    assert saved.parts == ("page 1", "page 3")
    assert "too small" in saved.warnings[0]
    read = [
        (each.mode, each.size, each.info["dpi"], each.tobytes())
        for each in ImageSequence.Iterator(Image.open(copy))
    ]
    assert [each[:3] for each in read] == [(page.mode, page.size, (300, 300)) for page in pages]
    assert read[1][3] == pages[1].tobytes()
    assert "pages after the first" in wmcore.embed_file(path, tmp_path / "b.jpg", KEY).warnings[0]


def test_a_mark_on_a_later_page_is_found(frames, tmp_path):
    marked = Image.fromarray(wmcore.embed(frames[1], KEY, message="two").picture.pixels)
    frames[0].save(path := tmp_path / "a.tif", save_all=True, append_images=[marked])
    found, alone = wmcore.detect_file(path, KEY), wmcore.detect(marked, KEY)
    assert (found.message, found.part) == ("two", "page 2")
    assert found.p_false_alarm == pytest.approx(2 * alone.p_false_alarm, abs=0)


def test_too_many_frames_are_refused_unread(tmp_path):
    dots = [Image.new("L", (2, 2), number % 200) for number in range(header.MOST_PICTURES + 1)]
    dots[0].save(path := tmp_path / "a.gif", save_all=True, append_images=dots[1:])
    with pytest.raises(wmcore.PictureError, match="more than 1,000 frames"):
        wmcore.embed_file(path, tmp_path / "b.gif", KEY)


@pytest.fixture
def brochure(frames):
    pdf, name = pikepdf.new(), pikepdf.Name
    frames[0].save(jpeg := io.BytesIO(), "JPEG", quality=90)
    indexed = frames[1].quantize(256)
    palette = pikepdf.Array([name.Indexed, name.DeviceRGB, 255, bytes(indexed.getpalette())])
    kinds = {
        "/A": (jpeg.getvalue(), name.DCTDecode, name.DeviceRGB, (320, 240)),
        "/B": (
            zlib.compress(frames[1].convert("CMYK").tobytes()),
            name.FlateDecode,
            name.DeviceCMYK,
            (320, 240),
        ),
        "/C": (zlib.compress(indexed.tobytes()), name.FlateDecode, palette, (320, 240)),
        "/D": (zlib.compress(bytes(100)), name.FlateDecode, name.DeviceGray, (10, 10)),
    }
    images = {
        key: pdf.make_stream(
            data,
            Subtype=name.Image,
            Filter=coding,
            ColorSpace=space,
            Width=w,
            Height=h,
            BitsPerComponent=8,
        )
        for key, (data, coding, space, (w, h)) in kinds.items()
    }
    for _ in range(2):
        page = pdf.add_blank_page()
        page.Resources = pikepdf.Dictionary(XObject=images)
        page.Contents = pdf.make_stream(b"BT (Hello) Tj ET /A Do /B Do /C Do /D Do")
        page.Thumb = images["/D"]
    return pdf


def test_a_pdfs_pictures_are_marked_and_its_text_stays(brochure, tmp_path):
    brochure.save(path := tmp_path / "a.pdf")
    saved = wmcore.embed_file(path, tmp_path / "b.pdf", KEY, message="hi")
    assert len(saved.parts) == 3
    assert "too small" in saved.warnings[0]
    with pikepdf.open(saved.output) as pdf:
        assert [page.Contents.read_bytes()[:13] for page in pdf.pages] == [b"BT (Hello) Tj"] * 2
        assert "/Thumb" not in pdf.pages[0]
        for key in ("/A", "/B", "/C"):
            before, after = (
                pikepdf.PdfImage(each.pages[1].Resources.XObject[key]).as_pil_image().convert("RGB")
                for each in (brochure, pdf)
            )
            assert np.abs(np.asarray(before, int) - np.asarray(after)).mean() < 3
            assert wmcore.detect(after, KEY).message == "hi"
    assert len(wmcore.detect_file(saved.output, KEY).marks) == 3


@pytest.mark.parametrize("cause", ["encrypted", "encrypted,", "signed", "no picture"])
def test_pdfs_that_cannot_be_marked(brochure, tmp_path, cause):
    if cause == "signed":
        brochure.Root.Perms = brochure.make_indirect(
            pikepdf.Dictionary(ByteRange=[0, 1], Contents="x")
        )
    encryption = (
        pikepdf.Encryption(owner="o", user="u" * ("," in cause)) if "encr" in cause else None
    )
    (pikepdf.new() if cause == "no picture" else brochure).save(
        tmp_path / "a.pdf", encryption=encryption
    )
    with pytest.raises(wmcore.PictureError, match=cause):
        wmcore.embed_file(tmp_path / "a.pdf", tmp_path / "b.pdf", KEY)
    assert not (tmp_path / "b.pdf").exists()
