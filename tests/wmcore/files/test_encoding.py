import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import wmcore
from wmcore import Picture, detect_file, embed, embed_file, read, save
from wmcore.pictures import psnr, ssim
from wmcore.pictures.formats.jpeg_stripes import Stripes
from wmcore.pictures.stripes import in_sampled_bands

KEY = "files"


@pytest.fixture(scope="module")
def marked(astronaut):
    return embed(Picture(np.asarray(astronaut)), KEY, message="Jane")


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


@pytest.fixture(scope="module")
def large(astronaut):
    """Ten megapixels, with a sensor's noise, and sides that fill no whole block."""
    pixels = np.asarray(astronaut.resize((3701, 2803), Image.BICUBIC))
    noise = np.random.default_rng(3).integers(0, 6, (2803, 3701, 1), np.uint8)
    return Image.fromarray(np.minimum(pixels, 250) + noise)


@pytest.mark.parametrize(
    ("options", "quality"),
    [({}, None), ({"subsampling": "4:2:2"}, 80), ({"subsampling": 0, "optimize": True}, None)],
)
def test_the_figures_of_a_large_jpeg_are_near_those_of_all_of_it(tmp_path, large, options, quality):
    large.save(source := tmp_path / "a.jpg", quality=92, **options)
    saved = embed_file(source, tmp_path / "b.jpg", KEY, message="Jane", quality=quality)
    before, after = (Picture(np.asarray(Image.open(path))) for path in (source, saved.output))
    assert saved.psnr == pytest.approx(psnr(before, after), abs=0.15 if quality else 0.05)
    assert saved.ssim == pytest.approx(ssim(before, after), abs=0.002 if quality else 0.0005)
    assert detect_file(saved.output, KEY, quick=True).message == "Jane"


def test_a_large_jpeg_is_judged_by_its_own_bytes(tmp_path, large, monkeypatch):
    marked, encode = embed(large, KEY), wmcore.pictures.encode
    unmarked = encode(marked.original, wmcore.pictures.formats.JPEG, 95, "a.jpg")
    whole = encode(marked.picture, wmcore.pictures.formats.JPEG, 95, "a.jpg")
    for data in (unmarked, whole[: len(whole) * 9 // 10]):
        monkeypatch.setattr(wmcore.pictures, "encode", lambda *_, data=data: data)
        with pytest.raises(wmcore.VerificationError):
            save(marked, tmp_path / "a.jpg", quality=100)
    assert not list(tmp_path.iterdir())


def test_a_large_jpeg_whose_bands_do_not_read_is_judged_whole(tmp_path, large):
    marked = embed(large, KEY, message="Jane")
    height = marked.picture.size[1]
    is_sampled = np.repeat(in_sampled_bands(-(-height // 16)), 16)[:height, None, None]
    for is_marked in (is_sampled, ~is_sampled):
        pixels = np.where(is_marked, marked.picture.pixels, marked.original.pixels)
        partly = replace(marked, picture=replace(marked.picture, pixels=pixels))
        saved = save(partly, tmp_path / "a.jpg", quality=95, overwrite=True)
        assert not [each for each in saved.warnings if "raised" in each]
        assert detect_file(saved.output, KEY, quick=True).message == "Jane"


@pytest.mark.parametrize("subsampling", ["4:4:4", "4:2:2", "4:2:0"])
def test_the_stripes_that_are_kept_decode_as_in_the_whole_file(tmp_path, large, subsampling):
    large.save(source := tmp_path / "a.jpg", subsampling=subsampling)
    data = wmcore.pictures.encode(read(source), wmcore.pictures.formats.JPEG, 90, "b.jpg")
    stripes = Stripes.of(data)
    is_kept = in_sampled_bands(len(stripes.coded))
    whole, part = (Image.open(io.BytesIO(each)) for each in (data, stripes.with_only(is_kept)))
    for image in (whole, part):
        image.draft("L", None)
    rows = np.repeat(is_kept, 16)[: large.height]
    assert rows.mean() == pytest.approx(0.25, abs=0.02)
    assert np.array_equal(np.asarray(part)[rows], np.asarray(whole)[rows])
    # An empty stripe's first unit is decoded from no bits.
    assert (np.asarray(part)[~rows, 16:] == 128).all()
