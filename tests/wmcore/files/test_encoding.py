import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import wmcore
from wmcore import Picture, detect_file, embed, embed_file, read, save
from wmcore.pictures import psnr, ssim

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
