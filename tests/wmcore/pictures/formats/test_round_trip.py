import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps

from wmcore.base.errors import PictureError, SettingsError
from wmcore.pictures import Picture, decode, psnr, read, suffix_for, to_rgb8, write


@st.composite
def pictures(draw, channels=(1, 3), bits=(8, 16)):
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    shape = draw(st.integers(1, 40)), draw(st.integers(1, 40))
    dtype = np.dtype(f"uint{draw(st.sampled_from(bits))}")
    top = np.iinfo(dtype).max
    pixels = rng.integers(0, top, (*shape, draw(st.sampled_from(channels))), dtype, endpoint=True)
    return Picture(pixels, rng.integers(0, top, shape, dtype) if draw(st.booleans()) else None)


@pytest.mark.parametrize(
    ("suffix", "kinds"),
    [
        (".png", pictures()),
        (".tif", pictures((1, 3, 4))),
        (".webp", pictures((3,), (8,))),
        (".avif", pictures((1, 3), (8,))),
        (".bmp", pictures((3,), (8,))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@given(data=st.data())
def test_lossless_formats_return_every_sample(tmp_path, suffix, kinds, data):
    picture, path = data.draw(kinds), tmp_path / f"照片 é{suffix}"
    assert write(picture, path, overwrite=True) == ()
    copy = read(path)
    assert copy.pixels.dtype == picture.pixels.dtype
    assert np.array_equal(copy.interleaved(), picture.interleaved())


@pytest.mark.parametrize(
    "suffix", [".jpg", ".png", ".tif", ".webp", ".avif", ".bmp", ".gif", ".heic"]
)
@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("translucent", [False, True])
def test_every_kind_of_picture_looks_the_same_in_every_format(
    tmp_path, photo, suffix, channels, bits, translucent
):
    if suffix == ".heic":
        pytest.importorskip("pillow_heif")
    image = Image.fromarray(photo.pixels[:65, :71]).convert({1: "L", 3: "RGB", 4: "CMYK"}[channels])
    scale = np.uint16(257) if bits == 16 else np.uint8(1)
    alpha = np.tri(65, 71, dtype=np.uint8) * 255 * scale if translucent else None
    picture = Picture(np.asarray(image) * scale, alpha)
    warnings = " ".join(write(picture, tmp_path / f"a{suffix}"))
    copy = read(tmp_path / f"a{suffix}")
    assert psnr(picture, copy) > 34
    assert ("flattened on white" in warnings) == (translucent and copy.alpha is None)
    assert ("CMYK" in warnings) == (channels == 4 != copy.channels)
    assert "depth" in warnings or copy.bits == bits or channels == 4
    assert suffix_for(copy) == suffix


@pytest.mark.parametrize("format", ["JPEG", "PNG", "TIFF", "WEBP", "AVIF"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation_is_applied_once(tmp_path, photo, format, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray(photo.pixels[:48, :64]).save(source := tmp_path / "a", format, exif=exif)
    expected = np.asarray(ImageOps.exif_transpose(Image.open(source)))
    picture = read(source)
    assert psnr(picture, Picture(expected)) > 42
    write(picture, copy := tmp_path / f"b{suffix_for(picture)}")
    assert psnr(picture, Picture(np.asarray(ImageOps.exif_transpose(Image.open(copy))))) > 33


@pytest.mark.parametrize("orientation", [3, 6])
def test_orientation_of_a_fax_tiff(tmp_path, orientation):
    image = Image.fromarray(np.tri(16, 24, dtype=bool))
    image.save(tmp_path / "a.tif", compression="group4", tiffinfo={274: orientation})
    expected = np.rot90(np.tri(16, 24) * 255, {3: 2, 6: -1}[orientation])
    assert np.array_equal(read(tmp_path / "a.tif").pixels[..., 0], expected)


def tiff_of(samples, **options):
    tifffile.imwrite(buffer := io.BytesIO(), samples, **options)
    return decode(buffer.getvalue())


@pytest.mark.parametrize(
    "options",
    [
        {"bigtiff": True},
        {"byteorder": ">"},
        {"tile": (16, 16), "compression": "zstd"},
        {"compression": "packbits"},
        {"compression": "lzw", "predictor": True},
    ],
    ids=str,
)
def test_tiff_layouts(photo, options):
    deep = photo.pixels * np.uint16(256) + 7
    assert np.array_equal(tiff_of(deep, **options).pixels, deep)
    planes = tiff_of(deep.transpose(2, 0, 1), photometric="rgb", planarconfig="separate", **options)
    assert np.array_equal(planes.pixels, deep)


def test_tiff_sample_kinds():
    ramp = np.array([[0, 0.2, 1]], np.float32)
    assert tiff_of(ramp).pixels.ravel().tolist() == [0, 13107, 65535]
    assert "16 bits" in tiff_of(ramp).warnings[0]
    assert tiff_of(np.uint8([[0, 200]]), photometric="miniswhite").pixels.ravel().tolist() == [
        255,
        55,
    ]
    premultiplied = tiff_of(np.uint8([[[10, 20, 51, 51]]]), photometric="rgb", extrasamples=[1])
    assert premultiplied.interleaved().ravel().tolist() == [50, 100, 255, 51]
    with pytest.raises(PictureError, match="beyond black and white"):
        tiff_of(ramp * 9)


def test_a_saved_selection_is_not_transparency():
    picture = tiff_of(np.uint8([[[10, 20, 30, 0]]]), photometric="rgb", extrasamples=[0])
    assert to_rgb8(picture).ravel().tolist() == [10, 20, 30]
    assert picture.warnings == ("Not kept: the extra channels.",)


@pytest.mark.parametrize("quality", [92, 100])
def test_a_jpeg_of_noise_is_written_without_complaint(tmp_path, capfd, quality):
    noise = Picture(np.random.default_rng(0).integers(0, 256, (300, 400, 3), np.uint8))
    write(noise, tmp_path / "a.jpg", quality=quality)
    assert psnr(noise, read(tmp_path / "a.jpg")) > 28
    assert capfd.readouterr().err == ""


def test_a_24_bit_tiff_keeps_its_brightness(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.uint32([[0xFFFFFFFF]]), byteorder="<")
    with tifffile.TiffFile(tmp_path / "a.tif", mode="r+") as tiff:
        tiff.pages[0].tags["BitsPerSample"].overwrite(24)
        tiff.pages[0].tags["StripByteCounts"].overwrite(3)
    assert read(tmp_path / "a.tif").pixels.item() == 65535


def test_jpeg_in_tiff_with_alpha(tmp_path, photo):
    picture = replace(photo, alpha=photo.pixels[..., 1])
    Image.fromarray(picture.interleaved()).save(tmp_path / "a.tif", compression="jpeg", quality=95)
    assert psnr(picture, read(tmp_path / "a.tif")) > 38


def test_a_gif_is_clear_around_its_frame():
    Image.new("L", (2, 1), 9).save(buffer := io.BytesIO(), "GIF")
    widened = buffer.getvalue().replace(b"\2\0\1\0", b"\3\0\1\0", 1)
    assert to_rgb8(decode(widened))[0, :, 0].tolist() == [9, 9, 255]


def test_a_raw_file_is_not_taken_for_its_preview(photo):
    with pytest.raises(PictureError, match="raw file"):
        tiff_of(photo.pixels, extratags=[(50706, "B", 4, (1, 4, 0, 0))])


def test_lab_tiff_becomes_rgb(tmp_path, photo):
    Image.fromarray(photo.pixels).convert("LAB").save(tmp_path / "a.tif")
    picture = read(tmp_path / "a.tif")
    assert psnr(photo, picture) > 35
    assert "Lab" in picture.warnings[0]


@pytest.mark.parametrize(
    "options",
    [{"progressive": True}, {"keep_rgb": True}, {"restart_marker_rows": 1}, {"subsampling": 1}],
    ids=str,
)
def test_jpeg_codings_agree_with_pillow(tmp_path, photo, options):
    Image.fromarray(photo.pixels).save(tmp_path / "a.png", "JPEG", **options)
    picture = read(tmp_path / "a.png")
    assert psnr(picture, Picture(np.asarray(Image.open(tmp_path / "a.png")))) > 50
    write(picture, tmp_path / "b.jpg")
    assert psnr(picture, read(tmp_path / "b.jpg")) > 33


def test_a_jpeg_that_ends_in_middle_grey_is_whole(tmp_path):
    Image.new("RGB", (99, 70), (128, 128, 128)).save(tmp_path / "a.jpg")
    assert np.all(read(tmp_path / "a.jpg").pixels == 128)


@pytest.mark.parametrize("format", ["GIF", "PNG", "WEBP", "AVIF", "TIFF", "MPO"])
def test_further_frames_are_named(photo, format):
    first = Image.fromarray(photo.pixels[:32, :32])
    first.save(
        buffer := io.BytesIO(), format, save_all=True, append_images=[ImageOps.invert(first)]
    )
    picture = decode(buffer.getvalue())
    assert psnr(picture, Picture(np.asarray(first))) > 25
    assert any(warning.startswith("Not kept") for warning in picture.warnings)


def test_bmp_alpha_is_seen_by_a_second_reader(tmp_path, described, magick):
    picture = replace(described, alpha=described.pixels[..., 0])
    write(picture, tmp_path / "a.bmp")
    assert np.array_equal(magick(tmp_path / "a.bmp", picture.size) // 257, picture.interleaved())


@pytest.mark.parametrize("suffix", [".jpg", ".gif", ".bmp", ".webp"])
def test_pillows_own_limit_does_not_interfere(tmp_path, photo, monkeypatch, suffix):
    big = Picture(np.tile(photo.pixels[..., 0], (4, 4)))
    write(big, tmp_path / f"a{suffix}")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 200_000)
    assert to_rgb8(read(tmp_path / f"a{suffix}")).shape == (768, 1024, 3)
    assert Image.MAX_IMAGE_PIXELS == 200_000


def test_heic_without_the_extra_is_read_and_its_copy_is_a_jpeg(tmp_path, photo):
    pytest.importorskip("pillow_heif")
    write(photo, source := tmp_path / "a.heic", quality=90)
    script = f"""if True:
        import sys; sys.modules["pillow_heif"] = None
        import wmcore
        saved = wmcore.embed_file({str(source)!r}, {str(tmp_path / "b.heic")!r}, "key")
        print(saved.output.name, *saved.warnings)
        wmcore.write(wmcore.read(saved.output), {str(tmp_path / "c.heic")!r})
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.startswith("b.jpg")
    assert "heic extra" in done.stdout
    assert "pip install pillow-heif" in done.stderr


def test_impossible_outputs_are_refused(tmp_path, photo):
    with pytest.raises(PictureError, match=r"must end in \.jpg"):
        write(photo, tmp_path / "a.txt")
    with pytest.raises(SettingsError, match="1 to 100"):
        write(photo, tmp_path / "a.jpg", quality=0)
    with pytest.raises(PictureError, match="16,383"):
        write(Picture(np.zeros((1, 20_000), np.uint8)), tmp_path / "a.webp")
    assert not list(tmp_path.iterdir())
