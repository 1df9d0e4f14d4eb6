import io
import struct

import imagecodecs
import numpy as np
import pytest
from PIL import Image

import wmcore
from wmcore.pictures import decode
from wmcore.pictures.formats import jpeg


def by_pillow(samples, format, **options):
    Image.fromarray(samples).save(file := io.BytesIO(), format, **options)
    return file.getvalue()


WRITERS = {
    "jxl": lambda samples: imagecodecs.jpegxl_encode(samples, lossless=True),
    "jp2": lambda samples: by_pillow(samples, "JPEG2000"),
    "j2k": lambda samples: by_pillow(samples, "JPEG2000", no_jp2=True),
    "tga": lambda samples: by_pillow(samples, "TGA", rle=True),
    "qoi": imagecodecs.qoi_encode,
    "pam": lambda s: (
        b"P7\nWIDTH 256\nHEIGHT 192\nDEPTH %d\nMAXVAL 255\nENDHDR\n" % s.shape[2] + s.tobytes()
    ),
}


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("clear", [False, True])
def test_they_are_read_exactly_and_get_a_copy(photo, tmp_path, kind, clear):
    samples = np.dstack([photo.pixels, photo.pixels[..., 0] | 128]) if clear else photo.pixels
    (path := tmp_path / f"a.{kind}").write_bytes(WRITERS[kind](samples))
    assert np.array_equal(wmcore.read(path).interleaved(), samples)
    saved = wmcore.embed_file(path, tmp_path / f"b.{kind}", "key")
    assert saved.output.name == ("b.jxl" if kind == "jxl" else "b.png")
    assert any("only read" in note for note in saved.warnings) == (kind != "jxl")
    with pytest.raises(wmcore.PictureError):
        decode(path.read_bytes()[:5000])


def test_netpbm_in_text_and_at_any_depth():
    assert decode(b"P2 # grey\n2 1\n10\n0 10\n").pixels.ravel().tolist() == [0, 255]
    assert decode(b"P6\n1 1\n65535\n\1\2\3\4\5\6").pixels.ravel().tolist() == [258, 772, 1286]


@pytest.mark.parametrize("quality", [None, 90])
def test_jpeg_xl_keeps_depth_and_metadata(described, tmp_path, quality):
    deep = wmcore.Picture(described.pixels * np.uint16(257), metadata=described.metadata)
    wmcore.write(deep, path := tmp_path / "a.jxl", quality=quality)
    back = wmcore.read(path)
    assert (back.bits, back.metadata.xmp, back.warnings) == (16, described.metadata.xmp, ())
    assert b"Jane" in back.metadata.exif
    assert wmcore.pictures.psnr(deep, back) > (35 if quality else 200)


@pytest.mark.parametrize(
    ("masks", "word"),
    [((0x7C00, 0x3E0, 0x1F, 0x8000), 0x7C00), ((0xF00, 0xF0, 0xF, 0xF000), 0x0F00)],
)
def test_a_16_bit_bmp_keeps_its_alpha(masks, word):
    header = struct.pack("<2sI4xIIiiHHI20x4I", b"BM", 74, 70, 56, 2, 1, 1, 16, 3, *masks)
    picture = decode(header + struct.pack("<2H", word, word | masks[3]))
    assert picture.interleaved().tolist() == [[[255, 0, 0, 0], [255, 0, 0, 255]]]


def test_a_damaged_fax_prints_nothing(photo, capfd):
    data = bytearray(by_pillow(photo.pixels[..., 1] > 128, "TIFF", compression="group4"))
    remarks, rng = [], np.random.default_rng(1)
    for start in range(20, 400, 40):
        damaged = data[:start] + rng.bytes(40) + data[start + 40 :]
        try:
            remarks += decode(bytes(damaged)).warnings
        except wmcore.PictureError as error:
            remarks.append(str(error))
    assert "damaged" in " ".join(remarks)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("share", [0.3, 0.6, 0.93, 1])
def test_a_progressive_jpeg_that_was_cut_and_closed_is_noticed(photo, share):
    data = by_pillow(photo.pixels, "JPEG", progressive=True, quality=90)[:-2]
    warnings = decode(data[: int(share * len(data))] + b"\xff\xd9").warnings
    assert any("cut short" in each for each in warnings) == (share < 1)


@pytest.mark.parametrize("subsampling", ["4:4:4", "4:2:2", "4:2:0"])
def test_a_jpeg_coded_in_bands_has_the_same_pixels(photo, monkeypatch, subsampling):
    samples = np.tile(photo.pixels, (4, 1, 1))[:701, :250]
    picture = decode(by_pillow(samples, "JPEG", subsampling=subsampling))
    whole = jpeg.encode(picture, None)
    monkeypatch.setattr(jpeg, "_TWO_PASS_CAMERA_PIXELS", 0)
    banded = jpeg.encode(picture, None)
    assert b"\xff\xdd" in banded
    assert np.array_equal(*(np.asarray(Image.open(io.BytesIO(each))) for each in (whole, banded)))
