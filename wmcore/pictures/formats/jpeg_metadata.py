"""The application and comment segments of a JPEG file."""

import struct
from collections.abc import Iterator

from wmcore.pictures.contents import CREDENTIALS, Contents
from wmcore.pictures.formats import jpeg_gain_map
from wmcore.pictures.metadata import Text, exif, photoshop, previews, xmp
from wmcore.pictures.picture import Picture

LONGEST_BODY = 65_533

_APP0, _APP1, _APP2, _APP11, _APP13, _COMMENT = 0xE0, 0xE1, 0xE2, 0xEB, 0xED, 0xFE
_JFIF = b"JFIF\0"
_XMP = b"http://ns.adobe.com/xap/1.0/\0"
_EXTENSION = b"http://ns.adobe.com/xmp/extension/\0"
_ICC = b"ICC_PROFILE\0"
_PHOTOSHOP = b"Photoshop 3.0\0"
_DIGEST_LENGTH = 32
_PER_INCH = {1: 1.0, 2: 2.54}
# Segments that describe or hold a part which the copy lacks. MPF only indexes the trailer.
_DROPPED = {
    b"MPF\0": None,
    b"urn:iso:std:iso:ts:21496": xmp.GAIN_MAP,
    b"AROT\0": xmp.GAIN_MAP,
    b"JFXX\0": xmp.PREVIEW,
    b"FPXR\0": xmp.PREVIEW,
}


def read(
    found: Contents, segments: list[tuple[int, bytes]], trailer: bytes
) -> tuple[tuple[bytes, bytes], ...]:
    """Fill in `found`, and return the segments that only another JPEG can hold."""
    profile, extension, blocks = {}, {}, []
    for marker, body in segments:
        if marker == _COMMENT:
            found.text.append(Text.comment(body))
        elif marker == _APP0 and body.startswith(_JFIF):
            found.dpi = found.dpi or _density(body)
        elif marker == _APP1 and body.startswith(exif.PREFIX[:5]):
            _add_exif(found, body[len(exif.PREFIX) :])
        elif marker == _APP1 and body.startswith(_XMP):
            found.xmp = xmp.merged(found.xmp, body[len(_XMP) :]) if found.xmp else body[len(_XMP) :]
        elif marker == _APP1 and body.startswith(_EXTENSION):
            start = len(_EXTENSION) + _DIGEST_LENGTH + 8
            extension[body[start - 4 : start]] = body[start:]
        elif marker == _APP2 and body.startswith(_ICC):
            profile[body[len(_ICC) : len(_ICC) + 1]] = body[len(_ICC) + 2 :]
        elif marker == _APP13 and body.startswith(_PHOTOSHOP):
            found.photoshop += body[len(_PHOTOSHOP) :]
        elif marker == _APP11 and body.startswith(b"JP"):
            found.dropped.append(CREDENTIALS if _is_signed(segments) else "a JPEG extension layer")
        elif sign := next((sign for sign in _DROPPED if body.startswith(sign)), None):
            found.dropped += filter(None, [_DROPPED[sign]])
        else:
            blocks.append((bytes([marker]), body))
    found.icc = b"".join(part for _, part in sorted(profile.items()))
    found.extended_xmp = b"".join(part for _, part in sorted(extension.items()))
    if found.origin.reduction == 1:
        found.gain_map, trailer = jpeg_gain_map.taken_from(segments, trailer)
    found.dropped += _parts_in(trailer)
    # A large preview runs on through further segments of its kind.
    spoilt = {marker for marker, body in blocks if previews.holds_one(body)}
    if spoilt:
        found.dropped.append(xmp.PREVIEW)
    return tuple(block for block in blocks if block[0] not in spoilt)


def joined(picture: Picture, coded: memoryview) -> bytes:
    """The whole file, from the segments that code its pixels."""
    parts: list[bytes | memoryview] = [b"\xff\xd8", *_segments(picture)]
    if not (gain_map := picture.metadata.gain_map):
        return b"".join((*parts, coded))
    parts += [_segment(marker, body) for marker, body in gain_map.segments]
    before = sum(map(len, parts)) + 4
    length = before + len(jpeg_gain_map.index(0, 0, 0)) + len(coded)
    index = jpeg_gain_map.index(length, before + len(jpeg_gain_map.MPF), len(gain_map.data))
    return b"".join((*parts, _segment(_APP2, index), coded, gain_map.data))


def _segments(picture: Picture) -> Iterator[bytes]:
    metadata = picture.metadata
    # JFIF declares grey or YCbCr.
    if picture.channels != 4:
        x, y = (min(max(round(value), 1), 0xFFFF) for value in metadata.dpi or (1, 1))
        yield _segment(_APP0, _JFIF + struct.pack(">BBBHHH", 1, 2, bool(metadata.dpi), x, y, 0))
    yield from _series(_APP1, exif.PREFIX, metadata.exif)
    gain_map, room = metadata.gain_map, LONGEST_BODY - len(_XMP) - _DIGEST_LENGTH
    notice = len(xmp.announcing_gain_map(b"", 10**9)) if gain_map else 0
    main, extension, digest = xmp.split(metadata.xmp, metadata.extended_xmp, room - notice)
    if gain_map and gain_map.in_xmp:
        main = xmp.announcing_gain_map(main, len(gain_map.data))
    yield from _series(_APP1, _XMP, main)
    for start, part in _parts(extension, len(_EXTENSION) + _DIGEST_LENGTH + 8):
        yield _segment(
            _APP1, _EXTENSION + digest + struct.pack(">II", len(extension), start) + part
        )
    profile = list(_parts(metadata.icc, len(_ICC) + 2))
    for number, (_, part) in enumerate(profile, 1):
        yield _segment(_APP2, _ICC + bytes([number, len(profile)]) + part)
    yield from _series(_APP13, _PHOTOSHOP, photoshop.pack(metadata.iptc, metadata.photoshop))
    for marker, body in metadata.origin.blocks:
        yield _segment(marker[0], body)
    for text in metadata.text:
        yield from _series(_COMMENT, b"", text.as_comment())


def _add_exif(found: Contents, data: bytes) -> None:
    """Take in one EXIF segment.

    A further segment either continues the first or starts a rival to it.
    """
    if not found.exif or data[:4] not in (b"II*\0", b"MM\0*"):
        found.exif += data
    elif data != found.exif:
        found.dropped.append("a second block of EXIF")


def _density(jfif: bytes) -> tuple[float, float] | None:
    scale = _PER_INCH.get(int.from_bytes(jfif[7:8]))
    x, y = int.from_bytes(jfif[8:10]), int.from_bytes(jfif[10:12])
    return (x * scale, y * scale) if scale else None


def _is_signed(segments: list[tuple[int, bytes]]) -> bool:
    return any(marker == _APP11 and b"c2pa" in body for marker, body in segments[:256])


def _parts_in(trailer: bytes) -> list[str]:
    if not trailer.strip(b"\0\xff\r\n "):
        return []
    parts = [xmp.GAIN_MAP] if any(sign in trailer for sign in jpeg_gain_map.SIGNS) else []
    if b"ftypmp4" in trailer or b"ftypisom" in trailer or b"ftypqt" in trailer:
        parts.append(xmp.VIDEO)
    if not parts and b"\xff\xd8\xff" in trailer:
        parts.append("the file's further pictures (a stereo view, frame, preview or gain map)")
    return parts or [f"{len(trailer):,} bytes of other data after the picture"]


def _segment(marker: int, body: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body


def _parts(data: bytes, overhead: int) -> Iterator[tuple[int, bytes]]:
    step = LONGEST_BODY - overhead
    return ((start, data[start : start + step]) for start in range(0, len(data), step))


def _series(marker: int, prefix: bytes, data: bytes) -> Iterator[bytes]:
    return (_segment(marker, prefix + part) for _, part in _parts(data, len(prefix)))
