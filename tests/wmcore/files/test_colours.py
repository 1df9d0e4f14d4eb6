"""A copy looks like its original in a browser, and is marked by its own white."""

import io
import re

import cv2
import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageCms, PngImagePlugin

import wmcore
from wmcore import Picture, Settings, pictures
from wmcore.files import SourceFile
from wmcore.pictures import Metadata

WEB = Settings(fit=2048, format="jpg", metadata="no-location", srgb=True)
# From linear sRGB, as the standards print them.
TO_ADOBE = [[0.7152, 0.2848, 0], [0, 1, 0], [0, 0.0412, 0.9588]]
TO_P3 = [[0.8225, 0.1775, 0], [0.0332, 0.9668, 0], [0.0171, 0.0724, 0.9105]]
TO_2020 = [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.088, 0.8956]]


def light_of(pixels):
    signal = pixels / 255
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def in_a_browser(path):
    if path.suffix == ".jxl":
        return imagecodecs.jpegxl_decode(path.read_bytes())
    with Image.open(path) as image:
        assert image.mode != "CMYK"
        if icc := image.info.get("icc_profile"):
            image = ImageCms.profileToProfile(
                image, io.BytesIO(icc), ImageCms.createProfile("sRGB")
            )
        return np.asarray(image.convert("RGB"))


def delta_e(a, b):
    small = (cv2.resize(x, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA) for x in (a, b))
    first, second = (cv2.cvtColor(np.float32(x / 255), cv2.COLOR_RGB2Lab) for x in small)
    return np.linalg.norm(first - second, axis=2).mean()


def copied(source, output, settings=None):
    return wmcore.embed_file(source, output, "k", message="hi", settings=settings)


@pytest.fixture(scope="module")
def photo(samples):
    return np.asarray(Image.open(samples / "coffee.png").convert("RGB").resize((360, 240)))


@pytest.mark.parametrize(
    ("suffix", "settings"),
    [
        ("jpg", Settings(metadata="none")),
        ("jpg", WEB),
        ("png", None),
        ("webp", None),
        ("jxl", None),
    ],
)
def test_adobe_rgb_that_only_exif_declares_keeps_its_look(photo, tmp_path, suffix, settings):
    pixels = np.uint8(np.rint(255 * (light_of(photo) @ np.transpose(TO_ADOBE)) ** (1 / 2.2)))
    exif = Image.Exif()
    exif[34665] = {40961: 0xFFFF, 40965: {1: "R03"}}
    Image.fromarray(pixels).save(tmp_path / "a.jpg", exif=exif, quality=92)
    output = copied(tmp_path / "a.jpg", tmp_path / f"b.{suffix}", settings).output
    assert delta_e(in_a_browser(output), photo) < 2.5 < delta_e(pixels, photo) / 2
    assert wmcore.read(output).metadata.origin.is_adobe_rgb is False


@pytest.mark.parametrize("space", ["p3", "pq", "hlg"])
@pytest.mark.parametrize("is_in_memory", [False, True])
def test_named_colours_keep_their_look_in_a_jpeg(photo, tmp_path, space, is_in_memory):
    light = light_of(photo) @ np.transpose(TO_P3 if space == "p3" else TO_2020)
    if space == "p3":
        signal, codes = light ** (1 / 2.2), (12, 4)
    elif space == "pq":
        power = (light * 0.0203) ** 0.1593017578
        signal = ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375
        codes = (9, 16)
    else:
        shown = 0.203 * light
        scene = shown * ((shown @ [0.2627, 0.678, 0.0593])[..., None] + 1e-9) ** (-1 / 6)
        upper = 0.17883277 * np.log((12 * scene - 0.28466892).clip(1e-9)) + 0.55991073
        signal, codes = np.where(scene <= 1 / 12, np.sqrt(3 * scene), upper), (9, 18)
    picture = Picture(np.uint16(65535 * signal.clip(0, 1)), metadata=Metadata(cicp=codes))
    if is_in_memory:
        saved = wmcore.save(wmcore.embed(picture, "k"), tmp_path / "b.jpg")
    else:
        wmcore.write(picture, tmp_path / "a.png")
        saved = copied(tmp_path / "a.png", tmp_path / "b.jpg")
    assert delta_e(in_a_browser(saved.output), photo) < 3
    assert saved.psnr > 30


def test_highlights_are_pressed_under_white_and_not_cut_off():
    ramp = np.linspace(0.5, 0.75, 400)[None, :, None] * np.ones((8, 1, 3))
    mapped = pictures.in_srgb(Picture(np.uint16(65535 * ramp), metadata=Metadata(cicp=(9, 16))))
    assert (np.diff(mapped.pixels[0, :390:10, 1].astype(int)) > 0).all()


def test_a_picture_with_an_srgb_profile_is_not_converted(photo):
    icc = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    for profile in (icc, icc[:200], b""):
        assert (
            pictures.in_srgb(picture := Picture(photo, metadata=Metadata(icc=profile))) is picture
        )


def test_a_grey_profile_is_converted():
    linear = Metadata(icc=imagecodecs.cms_profile("gray", gamma=1.0))
    assert (
        pictures.in_srgb(Picture(np.full((4, 4), 55, np.uint8), metadata=linear)).pixels.max()
        == 128
    )


def test_a_jpeg_xl_that_was_a_jpeg_keeps_its_profile(photo):
    icc = imagecodecs.cms_profile("adobergb")
    Image.fromarray(photo).save(jpeg := io.BytesIO(), "JPEG", icc_profile=icc)
    assert wmcore.read(imagecodecs.jpegxl_encode_jpeg(jpeg.getvalue())).metadata.icc == icc


@pytest.mark.parametrize(
    ("name", "most"), [("adobe-rgb.jpg", 4), ("cmyk.jpg", 4), ("profile.jxl", 4), ("pq.heic", 12)]
)
def test_files_from_other_programs_look_right_on_the_web(corpus, tmp_path, name, most):
    if not (folder := corpus.parent / "inputs/colour").exists():
        pytest.skip("there are no inputs beside the pictures")
    output = copied(folder / name, tmp_path / "b.jpg", WEB).output
    assert delta_e(in_a_browser(output), in_a_browser(folder / "reference.png")) < most


@pytest.mark.parametrize(("bits", "suffix"), [(10, "png"), (12, "tif"), (14, "png")])
def test_low_bits_are_marked_by_their_own_white(photo, tmp_path, bits, suffix):
    white = 2**bits - 1
    samples = np.uint16(photo[..., 0] / 255 * white)
    cv2.imwrite(str(source := tmp_path / f"a.{suffix}"), samples)
    saved = copied(source, tmp_path / f"b.{suffix}")
    copy = cv2.imread(str(saved.output), cv2.IMREAD_UNCHANGED)
    psnr = 10 * np.log10(white**2 / np.mean((copy - samples.astype(float)) ** 2))
    assert (psnr > 36, copy.max() <= white) == (True, True)
    assert saved.psnr == pytest.approx(psnr, abs=0.1)
    assert f"uses {bits} bits" in " ".join(saved.warnings)
    assert wmcore.detect_file(saved.output, "k", quick=True).message == "hi"


def test_a_grid_mark_in_unstretched_low_bits_is_still_read(photo, tmp_path):
    settings = Settings(scheme="qim", amplitude=1)
    marked = wmcore.embed(np.uint16(photo[..., 0]) * 50 + 900, "k", message="hi", settings=settings)
    cv2.imwrite(str(path := tmp_path / "a.png"), marked.picture.pixels)
    assert wmcore.detect_file(path, "k", settings=settings, decode=True).message == "hi"


def test_a_dark_picture_with_a_profile_or_of_8_bits_is_not_stretched(photo, tmp_path):
    srgb = Metadata(icc=imagecodecs.cms_profile("srgb"))
    for picture in (
        Picture(np.uint16(photo) * 9, metadata=srgb),
        Picture(np.uint16(photo // 9) * 257),
    ):
        wmcore.write(picture, tmp_path / "a.png", overwrite=True)
        assert np.array_equal(wmcore.read(tmp_path / "a.png").pixels, picture.pixels)


def test_a_panoramas_tags_shrink_with_it():
    xmp = (
        b'<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Description '
        b'xmlns:G="http://ns.google.com/photos/1.0/panorama/" G:FullPanoWidthPixels="1200" '
        b'G:CroppedAreaImageWidthPixels="800" G:CroppedAreaLeftPixels="100" '
        b'G:PoseHeadingDegrees="90">'
        b"<G:CroppedAreaTopPixels>60</G:CroppedAreaTopPixels></r:Description></r:RDF>"
    )
    small = pictures.shrunk(
        Picture(np.zeros((400, 800), np.uint8), metadata=Metadata(xmp=xmp)), 200
    )
    assert re.findall(rb'[">](\d+)["<]', small.metadata.xmp) == [
        b"300",
        b"200",
        b"25",
        b"90",
        b"15",
    ]


def test_a_strip_that_is_left_narrow_gets_a_warning():
    strip, square = (Picture(np.zeros(shape, np.uint8)) for shape in ((4000, 175), (900, 900)))
    assert "only 90 pixels" in pictures.shrunk(strip, 2048).warnings[0]
    assert pictures.shrunk(square, 300).warnings == ()


@pytest.mark.parametrize("settings", [None, WEB])
def test_a_pngs_gamma_keeps_its_look_in_a_jpeg(photo, tmp_path, settings):
    (chunks := PngImagePlugin.PngInfo()).add(b"gAMA", (70_000).to_bytes(4))
    Image.fromarray(np.uint8(np.rint(255 * light_of(photo) ** 0.7))).save(
        tmp_path / "a.png", pnginfo=chunks
    )
    assert (
        delta_e(
            in_a_browser(copied(tmp_path / "a.png", tmp_path / "b.jpg", settings).output), photo
        )
        < 3
    )


def test_srgb_is_no_choice_of_a_copy_that_it_leaves_alone(photo):
    wide = Picture(photo, metadata=Metadata(cicp=(12, 13)))
    chosen = [SourceFile(each, WEB, 9).choices for each in (Picture(photo), wide)]
    assert ["srgb" in each for each in chosen] == [False, True]
