"""Files from many programs, checked by ImageMagick and ExifTool."""

import re

import numpy as np
import pytest
from PIL import Image, ImageOps

import wmcore
from wmcore.pictures import psnr, read, to_rgb8

KEY = "corpus"
HEIF = (".avif", ".heic", ".heif")
LOSSY = (".jpg", ".mpo", ".webp", "662260-color.tif")
GROUPS = re.compile(r"(IFD0|ExifIFD|GPS|IPTC|ICC_Profile|Apple|Fujifilm|FujiFilm|XMP-(?!x:)\w+):")
# What describes the coding, the orientation, or a part that is dropped with a warning.
CHANGING = re.compile(
    "Orientation|Image(Width|Height)|Strip|Tile|Compression|BitsPerSample|SamplesPerPixel|Planar"
    "|Photometric|ColorMap|FillOrder|T4Options|PageNumber|SubfileType|Predictor|SampleFormat|JPEG"
    "|YCbCr|ReferenceBlackWhite|ExtraSamples|SampleValue|OtherImage|Thumbnail|PreviewImage"
    "|HasExtendedXMP|XMP-(hdrgm|Container)|Thresholding"
)


@pytest.fixture(scope="module")
def files(corpus):
    found = sorted(path for path in (corpus / "formats").glob("*/*"))
    try:
        import pillow_heif  # noqa: F401
    except ImportError:
        return [path for path in found if path.suffix not in (".heic", ".heif")]
    return found


@pytest.fixture(scope="module")
def marked(files, corpus, tmp_path_factory):
    """Each source with its saved copy, or with the error that refused it."""
    folder, results = tmp_path_factory.mktemp("marked"), {}
    # The 12-megapixel HEIC alone would take longer to encode than all the others.
    for path in [*files, *(corpus / "large").glob("[dU]*.jpg")]:
        name = path.stem + ".jpg" if path.suffix == ".heic" else path.name
        try:
            results[path] = wmcore.embed_file(path, folder / name, KEY, message="Zoë")
        except wmcore.PictureError as error:
            results[path] = error
    return results


@pytest.fixture(scope="module")
def saved(marked):
    return {path: result for path, result in marked.items() if isinstance(result, wmcore.Saved)}


def as_rgba16(picture):
    scale = np.int32(257 if picture.bits == 8 else 1)
    if picture.channels == 4:
        return picture.pixels * scale
    colours = np.broadcast_to(picture.pixels, (*picture.pixels.shape[:2], 3)) * scale
    opaque = np.full(colours.shape[:2], 65535)
    return np.dstack([colours, opaque if picture.alpha is None else picture.alpha * scale])


def levels_from_magick(magick, path):
    picture = read(path)
    theirs = magick(path, picture.size, "cmyk" if picture.channels == 4 else "rgba")
    difference = np.abs(as_rgba16(picture) - theirs) / 257
    return difference if picture.alpha is None else difference[picture.alpha > 0]


def test_pixels_agree_with_imagemagick(files, saved, magick):
    paths = [*files, *(s.output for path, s in saved.items() if path.parent.name != "large")]
    for path in paths:
        # libtiff refuses the original house.tif, but reads our copy of it.
        is_refused = path.match("exampletiffs/house.tif")
        if path.suffix not in HEIF and path.stem != "arrow" and not is_refused:
            difference = levels_from_magick(magick, path)
            lossy = path.name.endswith(LOSSY)
            assert difference.mean() < 1 if lossy else difference.max() <= 1, path


def test_avif_agrees_with_pillow(files, saved):
    for path in [*files, *(result.output for result in saved.values())]:
        if path.suffix == ".avif":
            picture, theirs = read(path), ImageOps.exif_transpose(Image.open(path))
            ours = as_rgba16(picture) / 257
            assert np.abs(ours - np.asarray(theirs.convert("RGBA"))).mean() < 1, path


def test_only_small_pictures_are_refused(marked):
    for path, result in marked.items():
        if isinstance(result, Exception):
            assert re.search(f"{re.escape(path.name)}.*too small.*at least", str(result))
            assert max(read(path).size) < 100


def test_copies_keep_size_depth_colours_and_alpha(saved):
    for path, result in saved.items():
        before, after = read(path), read(result.output)
        assert (after.size, after.bits, after.channels) == (
            before.size,
            before.bits,
            before.channels,
        ), path
        assert after.metadata.icc == before.metadata.icc, path
        if before.alpha is not None:
            kept = 255 if after.alpha is None else after.alpha
            assert np.all(before.alpha == kept), path
        is_estimated = after.metadata.origin.format == "JPEG" and np.prod(after.size) > 6e6
        exact = pytest.approx(psnr(before, after), abs=0.2 if is_estimated else None)
        assert result.parts or result.psnr == exact, path
        assert result.psnr > 35, path
        assert wmcore.detect_file(result.output, KEY).message == "Zoë", path


def test_exiftool_finds_the_same_metadata_and_no_new_faults(saved, exiftool):
    sources, copies = exiftool(*saved), exiftool(*(result.output for result in saved.values()))
    for before, after in zip(sources, copies, strict=True):
        named = (name for name in before if GROUPS.match(name) and not CHANGING.search(name))
        wanted = {name: before[name] for name in named if before[name] != ""}
        if before.get("IFD0:Orientation") == 6 and "ExifIFD:SubjectArea" in wanted:
            # The copy is stored upright, so the area has taken the same quarter turn.
            x, y, width, height = map(int, wanted.pop("ExifIFD:SubjectArea").split())
            turned = [read(after["SourceFile"]).size[0] - y, x, height, width]
            assert list(map(int, after["ExifIFD:SubjectArea"].split())) == turned
        assert {name: after.get(name) for name in wanted} == wanted, before["SourceFile"]
        assert after.get("IFD0:Orientation", 1) == 1
        announces = any(re.match("MPF|XMP-(hdrgm|Container)", name) for name in after)
        assert announces == bool(read(after["SourceFile"]).metadata.gain_map)
        assert after.get("ExifTool:Warning") in (None, before.get("ExifTool:Warning")), after


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("frozenpond.mpo", "further pictures"),
        ("G31D_MULTI.TIF", "1-bit"),
        ("devatest.png", "palette"),
        ("poppies.tif", "palette"),
    ],
)
def test_what_is_dropped_is_named(saved, name, words):
    (result,) = (result for path, result in saved.items() if path.name == name)
    assert words in " ".join(result.warnings)


def test_every_frame_page_and_gain_map_is_kept(saved):
    several = [path for path, result in saved.items() if result.parts]
    assert len(several) >= 4
    for path in several:
        assert (
            len(saved[path].parts)
            == Image.open(path).n_frames
            == Image.open(saved[path].output).n_frames
        )
    with_maps = {
        path.name for path, result in saved.items() if read(result.output).metadata.gain_map
    }
    assert {"apple_gainmap_old.jpg", "Ultra_HDR_Samples_Originals_01.jpg"} <= with_maps


def test_camera_jpegs_stay_near_their_size(saved):
    for path, result in saved.items():
        if path.suffix == ".jpg" and np.prod(Image.open(path).size) > 900_000:
            assert result.output.stat().st_size < 1.3 * path.stat().st_size, path


def test_cmyk_is_found_after_conversion_to_rgb(saved):
    outputs = [result.output for path, result in saved.items() if "CMYK" in path.name]
    assert len(outputs) == 2
    for output in outputs:
        for rgb in (np.asarray(Image.open(output).convert("RGB")), to_rgb8(read(output))):
            assert wmcore.detect(wmcore.Picture(rgb), KEY).message == "Zoë"
