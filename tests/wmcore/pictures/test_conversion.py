import io

import numpy as np
import pytest
from PIL import Image

import wmcore


def test_bytes_and_open_files_are_read(samples):
    data = (samples / "chelsea.png").read_bytes()
    assert {wmcore.read(each).size for each in (data, bytearray(data), io.BytesIO(data))} == {
        (451, 300)
    }
    for bad in (data[:100], io.StringIO("text"), 7):
        with pytest.raises(wmcore.PictureError):
            wmcore.read(bad)


def test_images_and_arrays_are_marked(photo):
    alpha = np.full((192, 256), 200, np.uint8)
    clear = np.dstack([photo.pixels, alpha])
    for value in (Image.fromarray(photo.pixels), photo.pixels / 255, Image.fromarray(clear), clear):
        marked = wmcore.embed(value, "key", message="hi").picture
        assert wmcore.detect(marked.interleaved(), "key").message == "hi"
    assert np.array_equal(marked.alpha, alpha)
    assert wmcore.Picture(clear).channels == 4


@pytest.mark.parametrize("value", [1.5, -0.2, np.nan])
def test_floats_are_never_clipped_in_silence(value):
    with pytest.raises(wmcore.PictureError, match="from 0 to 1"):
        wmcore.detect(np.full((100, 100), value), "key")
