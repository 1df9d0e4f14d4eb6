import io
import struct
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from wmcore.pictures import Picture, decode, psnr, read, write
from wmcore.pictures.metadata import ifd, xmp

EVERYWHERE = {
    "IFD0:Artist": "Jane",
    "ExifIFD:DateTimeOriginal": "2020:01:02 03:04:05",
    "GPS:GPSAltitude": 12.5,
    "XMP-xmp:Label": "Zoë 照片",
    "ICC-header:ColorSpaceData": "RGB ",
}
SUFFIXES = [".jpg", ".png", ".tif", ".webp", ".avif"]


def with_metadata(picture, **changes):
    return replace(picture, metadata=replace(picture.metadata, **changes))


def jpeg_with(photo, *segments, trailer=b""):
    Image.fromarray(photo.pixels).save(buffer := io.BytesIO(), "JPEG")
    extra = b"".join(struct.pack(">BBH", 255, m, len(body) + 2) + body for m, body in segments)
    return buffer.getvalue()[:20] + extra + buffer.getvalue()[20:] + trailer


@pytest.mark.parametrize("first", [*SUFFIXES, ".heic"])
def test_metadata_passes_from_any_format_to_any_other(tmp_path, described, exiftool, first):
    if first == ".heic":
        pytest.importorskip("pillow_heif")
    lost = " ".join(write(described, source := tmp_path / f"source{first}"))
    picture = read(source)
    assert picture.warnings == ()
    copies = [tmp_path / f"copy{suffix}" for suffix in SUFFIXES]
    warnings = [lost + " ".join(write(picture, copy)) for copy in copies]
    for copy, tags, warned in zip(copies, exiftool(*copies), warnings, strict=True):
        assert tags.items() >= EVERYWHERE.items(), copy
        assert "ExifTool:Warning" not in tags
        assert (tags.get("IPTC:City") == "Paris") != ("IPTC" in warned), copy
        assert ("Hello" in tags.values()) != ("comments" in warned), copy
        assert read(copy).metadata.dpi == (300, 150)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif", ".bmp"])
def test_pillow_sees_the_resolution(tmp_path, described, suffix):
    write(described, tmp_path / f"a{suffix}")
    assert Image.open(tmp_path / f"a{suffix}").info["dpi"] == pytest.approx((300, 150), abs=0.02)


def test_a_turned_picture_turns_its_tags_and_thumbnail(tmp_path, described, exiftool):
    write(described, source := tmp_path / "a.jpg")
    Image.new("RGB", (16, 12), "red").save(tmp_path / "thumbnail.jpg")
    thumbnail = {"ThumbnailImage<": tmp_path / "thumbnail.jpg"}
    exiftool(
        source,
        EXIF__Orientation=6,
        XMP__Orientation=6,
        ExifImageWidth=256,
        ExifImageHeight=192,
        **thumbnail,
    )
    write(picture := read(source), copy := tmp_path / "b.jpg")
    (tags,) = exiftool(copy)
    assert (tags["IFD0:Orientation"], tags["XMP-tiff:Orientation"]) == (1, 1)
    assert (tags["ExifIFD:ExifImageWidth"], tags["JFIF:XResolution"]) == (192, 150)
    small = decode(
        copy.read_bytes()[tags["IFD1:ThumbnailOffset"] :][: tags["IFD1:ThumbnailLength"]]
    )
    expected = Image.fromarray(picture.pixels).resize((120, 160))
    assert psnr(small, Picture(np.asarray(expected))) > 28


@pytest.mark.parametrize("order", ["<", ">"])
@pytest.mark.parametrize("offset", [8, 21, 60, 900])
def test_a_maker_note_keeps_its_offset(order, offset):
    note = ifd.Tag(ifd.UNDEFINED, bytes(range(101)), offset)
    tags = ifd.Tags(order, {315: ifd.Tag(2, b"Jane Example\0"), ifd.EXIF: {ifd.MAKER_NOTE: note}})
    data = ifd.serialise(tags)
    exif = Image.Exif()
    exif.load(data)
    assert data[offset : offset + 101] == exif.get_ifd(ifd.EXIF)[ifd.MAKER_NOTE] == note.data
    assert exif[315] == "Jane Example"


def test_long_xmp_and_profile_are_split_for_jpeg(tmp_path, described, exiftool):
    packet = described.metadata.xmp.replace(
        b"xmp:Label=", b'xmp:Nickname="%b" xmp:Label=' % (b"n" * 150_000)
    )
    icc = described.metadata.icc + bytes(140_000)
    assert write(with_metadata(described, xmp=packet, icc=icc), tmp_path / "a.jpg") == ()
    write(read(tmp_path / "a.jpg"), tmp_path / "b.png")
    for tags in exiftool(tmp_path / "a.jpg", tmp_path / "b.png"):
        assert (len(tags["XMP-xmp:Nickname"]), tags["XMP-xmp:Label"]) == (150_000, "Zoë 照片")
    assert Image.open(tmp_path / "a.jpg").info["icc_profile"] == icc


def test_png_text_and_colour_chunks_are_kept(tmp_path, photo):
    info = PngImagePlugin.PngInfo()
    info.add_text("Title", "café")
    info.add_text("Long", "word " * 999, zip=True)
    info.add_itxt("Author", "照片", "zh", "作者")
    info.add(b"gAMA", (100_000).to_bytes(4))
    Image.fromarray(photo.pixels).save(tmp_path / "a.png", pnginfo=info)
    assert write(read(tmp_path / "a.png"), tmp_path / "b.png") == ()
    copy = Image.open(tmp_path / "b.png")
    assert copy.text == {"Title": "café", "Long": "word " * 999, "Author": "照片"}
    assert (copy.text["Author"].tkey, copy.info["gamma"]) == ("作者", 1)
    assert "gamma" in " ".join(write(read(tmp_path / "a.png"), tmp_path / "c.jpg"))


def test_hdr_colours_are_kept_or_named(tmp_path, photo, exiftool):
    hdr = with_metadata(Picture(photo.pixels * np.uint16(257)), cicp=(9, 16))
    write(hdr, tmp_path / "a.avif", quality=80)
    write(read(tmp_path / "a.avif"), tmp_path / "b.png")
    assert exiftool(tmp_path / "a.avif")[0]["QuickTime:TransferCharacteristics"] == 16
    assert read(tmp_path / "b.png").metadata.cicp == (9, 16)
    assert "HDR" in " ".join(write(hdr, tmp_path / "c.jpg"))


def test_nothing_announces_a_dropped_part(tmp_path, described):
    announcing = described.metadata.xmp.replace(
        b"xmp:Label=",
        b'xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:Version="1.0" '
        b'xmlns:c="http://ns.google.com/photos/1.0/camera/" c:MotionPhoto="1" xmp:Label=',
    )
    segments = (0xE1, b"http://ns.adobe.com/xap/1.0/\0" + announcing), (0xE2, b"MPF\0II*\0")
    picture = decode(jpeg_with(described, *segments, (0xE5, b"Vendor"), trailer=b"....ftypmp42"))
    assert {"Not kept: the HDR gain map.", f"Not kept: {xmp.VIDEO}."} == set(picture.warnings)
    write(picture, tmp_path / "a.jpg")
    data = (tmp_path / "a.jpg").read_bytes()
    assert not [sign for sign in (b"gain-map", b"MotionPhoto", b"MPF", b"ftyp") if sign in data]
    assert "Zoë".encode() in data
    assert b"Vendor" in data


@pytest.mark.parametrize(
    ("marker", "body", "part"),
    [
        (0xE1, b"Exif\0\0rubbish", "EXIF"),
        (0xE1, b"Exif\0\0II*\0\xff\xff\xff\x7f", "EXIF"),
        (0xE1, b"Exif\0\0MM\0*\0\0\0\x08\xff\xff" + bytes(range(200)), "EXIF"),
        (0xE1, b"http://ns.adobe.com/xap/1.0/\0<x:xmpmeta", "XMP"),
        (0xE1, b'http://ns.adobe.com/xap/1.0/\0<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "XMP"),
        (0xE2, b"ICC_PROFILE\0\x01\x02rubbish", "colour profile"),
        (0xED, b"Photoshop 3.0\08BIM\x04\x04\0\0\xff\xff\xff\xff", "IPTC"),
    ],
)
def test_broken_metadata_is_a_warning(tmp_path, photo, marker, body, part):
    picture = decode(jpeg_with(photo, (marker, body)))
    assert part in picture.warnings[0]
    for suffix in SUFFIXES:
        write(picture, tmp_path / f"a{suffix}")
        assert psnr(picture, read(tmp_path / f"a{suffix}")) > 33


def test_the_sound_part_of_broken_exif_is_kept(described):
    exif = described.metadata.exif.replace(
        b"\x88\x25\0\x04\0\0\0\x01\0\0", b"\x88\x25\0\x04\0\0\0\x01\x7f\0"
    )
    picture = decode(jpeg_with(described, (0xE1, b"Exif\0\0" + exif)))
    assert "EXIF is damaged" in picture.warnings[0]
    assert b"Jane" in picture.metadata.exif
    assert b"2020:01:02" in picture.metadata.exif


def test_a_png_text_bomb_is_a_warning(photo):
    info = PngImagePlugin.PngInfo()
    info.add_text("Bomb", "0" * 70_000_000, zip=True)
    Image.fromarray(photo.pixels).save(buffer := io.BytesIO(), "PNG", pnginfo=info)
    assert "text is damaged" in decode(buffer.getvalue()).warnings[0]
