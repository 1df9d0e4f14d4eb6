"""What a copy says stays true of its pixels, and hides nothing. ExifTool is the second reader."""

import io
import struct
import zlib
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageOps

import wmcore
from wmcore.pictures import Metadata, Picture, decode, read
from wmcore.pictures.metadata import GainMap, Origin, ifd


def jpeg(image, **options):
    image.save(file := io.BytesIO(), "JPEG", quality=95, **options)
    return file.getvalue()


def marked(path, suffix=None, **settings):
    output = path.with_name("copy" + (suffix or path.suffix))
    return wmcore.embed_file(
        path, output, "key", settings=wmcore.Settings(**settings), overwrite=True
    )


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("where", ["IFD0__Orientation", "XMP__Orientation"])
def test_regions_still_frame_their_subject(tmp_path, exiftool, orientation, where):
    pixels = np.full((200, 400), 60, np.uint8)
    pixels[30:70, 60:140] = 220
    Image.fromarray(pixels).save(path := tmp_path / "a.jpg")
    size, area = "{W=400,H=200,Unit=pixel}", "{X=0.25,Y=0.25,W=0.2,H=0.2}"
    region = f"{{AppliedToDimensions={size},RegionList=[{{Area={area}}}]}}"
    exiftool(path, **{where: orientation}, RegionInfo=region, ExifIFD__SubjectArea="100 50 80 40")
    output = marked(path, fit=200).output
    [tags], image = exiftool(output), Image.open(output)
    assert image.size == ((100, 200) if orientation >= 5 else (200, 100))
    y, x = np.nonzero(np.asarray(image) > 140)
    box = np.array([x.mean() + 0.5, y.mean() + 0.5, np.ptp(x) + 1, np.ptp(y) + 1])
    area = [tags[f"XMP-mwg-rs:RegionArea{name}"] for name in "XYWH"]
    assert area == pytest.approx(box / (image.size * 2), abs=0.011)
    assert list(map(int, tags["ExifIFD:SubjectArea"].split())) == pytest.approx(box, abs=1.1)
    assert tuple(tags[f"XMP-mwg-rs:RegionAppliedToDimensions{n}"] for n in "WH") == image.size


def with_gain_map(photo, tmp_path):
    notice = (
        b'<x:xmpmeta xmlns:x="adobe:ns:meta/" xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/"/>'
    )
    gains = Image.fromarray(photo.pixels[::2, ::2, 1])
    metadata = Metadata(gain_map=GainMap(jpeg(gains, xmp=notice), True, ()))
    wmcore.write(replace(photo, metadata=metadata), path := tmp_path / "hdr.jpg")
    return path, gains


@pytest.mark.parametrize("orientation", [1, 6])
def test_a_gain_map_stays_and_turns(photo, tmp_path, exiftool, orientation):
    path, gains = with_gain_map(photo, tmp_path)
    exiftool(path, IFD0__Orientation=orientation)
    saved = marked(path, metadata="none")
    [tags], data = exiftool(saved.output), saved.output.read_bytes()
    start, length = tags["MPImage2:MPImageStart"], tags["MPImage2:MPImageLength"]
    assert (tags["MPImage1:MPImageLength"], start + length, tags["XMP-hdrgm:Version"]) == (
        start,
        len(data),
        1.0,
    )
    assert f'Length="{length}"'.encode() in data[:start]
    assert b"hdr-gain-map" in data[start:]
    upright = gains.rotate(-90 * (orientation == 6), expand=True)
    assert (
        np.abs(np.asarray(Image.open(io.BytesIO(data[start:])), int) - np.asarray(upright)).mean()
        < 3
    )
    assert not any("gain map" in note for note in saved.warnings)
    assert any("gain map" in note for note in marked(path, ".png").warnings)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif", ".webp"])
def test_the_place_or_everything_can_be_left_out(described, tmp_path, exiftool, suffix):
    wmcore.write(described, path := tmp_path / "a.jpg")
    exiftool(
        path,
        GPSAreaInformation="Oldtown",
        XMP__City="Oldtown",
        LocationShown="{City=Oldtown}",
        XMP__GPSLatitude=12,
    )
    assert b"Oldtown" in marked(path, suffix).output.read_bytes()
    output = marked(path, suffix, metadata="no-location").output
    [tags] = exiftool(output)
    assert not [name for name in tags if any(word in name for word in ("GPS", "City", "Location"))]
    assert not [word for word in (b"Oldtown", b"Paris") if word in output.read_bytes()]
    assert (tags["IFD0:Artist"], tags["XMP-xmp:Label"]) == ("Jane", "Zoë 照片")
    bare = marked(path, suffix, metadata="none").output
    assert not [word for word in (b"Jane", b"Label", b"Hello") if word in bare.read_bytes()]
    assert read(bare).metadata.icc == described.metadata.icc


@pytest.mark.parametrize("around", [b"", b"OLYMP\0\1\0settings"])
def test_no_preview_stays_in_a_maker_note(photo, tmp_path, around):
    preview, exif = jpeg(ImageOps.contain(Image.fromarray(photo.pixels), (90, 90))), Image.Exif()
    exif[315] = "Jane"
    exif.get_ifd(ifd.EXIF)[ifd.MAKER_NOTE] = around + preview + around
    (path := tmp_path / "a.jpg").write_bytes(jpeg(Image.fromarray(photo.pixels), exif=exif))
    saved = marked(path)
    data = saved.output.read_bytes()
    assert preview[-300:-2] not in data
    assert b"Jane" in data
    assert not around or data.count(around) == 2
    assert "preview" in saved.warnings[0]


def test_a_narrow_range_keeps_its_black_and_white():
    Image.fromarray(np.uint8([[16, 235]])).save(file := io.BytesIO(), "PNG")
    chunk = b"cICP" + bytes([9, 16, 0, 0])
    data = file.getvalue()
    picture = decode(
        data[:33] + struct.pack(">I", 4) + chunk + zlib.crc32(chunk).to_bytes(4) + data[33:]
    )
    assert (picture.pixels.ravel().tolist(), picture.metadata.cicp) == ([0, 255], (9, 16))


def test_light_levels_are_kept_or_named(photo, tmp_path):
    origin = Origin(format="AVIF", blocks=((b"clli", struct.pack(">2H", 1000, 400)),))
    wmcore.write(
        Picture(photo.pixels, metadata=Metadata(origin=origin)), path := tmp_path / "a.avif"
    )
    assert b"clli\x03\xe8\x01\x90" in marked(path).output.read_bytes()
    assert any("clli" in note for note in marked(path, ".jpg").warnings)


def test_any_threefold_growth_is_told(tmp_path):
    Image.new("RGB", (200, 200), "teal").save(path := tmp_path / "a.png")
    assert "times as large" in marked(path).warnings[-1]


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".avif", ".tif", ".webp", ".jxl"])
def test_damaged_metadata_gives_an_error_or_a_file(described, tmp_path, suffix):
    """Bytes are changed where our own parsers work: IFD, XMP, boxes, segments and MPF."""
    gain_map = read(with_gain_map(described, tmp_path)[0]).metadata.gain_map
    tags = ifd.parse(described.metadata.exif)
    tags.main[274] = tags.make(ifd.SHORT, 6)
    metadata = replace(described.metadata, gain_map=gain_map, exif=ifd.serialise(tags), icc=b"")
    wmcore.write(
        Picture(described.pixels[:16, :24], metadata=metadata), path := tmp_path / f"a{suffix}"
    )
    data, rng, outcomes = path.read_bytes(), np.random.default_rng(12), set()
    for _ in range(250):
        damaged = bytearray(data)
        for place in rng.integers(0, min(len(data), 2400), rng.integers(1, 5)):
            damaged[place] = rng.choice([0, 255, 128, rng.integers(256)])
        try:
            picture = decode(bytes(damaged), max_megapixels=1)
            kept, _ = wmcore.pictures.privacy.chosen(picture.metadata, "no-location")
            wmcore.pictures.encode(
                wmcore.pictures.fitted(
                    replace(picture, metadata=kept), wmcore.pictures.formats.JPEG
                ),
                wmcore.pictures.formats.JPEG,
                80,
                "x",
            )
            outcomes.add("read")
        except wmcore.PictureError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
