"""The container of AVIF and HEIC (ISO/IEC 23008-12): items and their properties, in boxes."""

import io
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from wmcore.pictures.contents import CutShortError, UnreadableError
from wmcore.pictures.header import Header, bytes_at, length_of
from wmcore.pictures.metadata import Metadata

_LARGEST_META = 32 << 20
_XMP_TYPE = b"application/rdf+xml"
_ALPHA = re.compile(rb"auxiliary:alpha|auxid:1\b")
_CODING = (
    b"ispe",
    b"pixi",
    b"colr",
    b"av1C",
    b"hvcC",
    b"irot",
    b"imir",
    b"clap",
    b"a1op",
    b"a1lx",
    b"lsel",
)
_MOST_EXTENTS = 1 << 17


class Item(NamedTuple):
    """`extents` are (start, length), in the file or, if `inline`, in the idat box."""

    kind: bytes
    description: bytes
    inline: bool
    extents: list[tuple[int, int]]

    @property
    def is_xmp(self) -> bool:
        return self.kind == b"mime" and _XMP_TYPE in self.description


class Meta:
    """A file's meta box."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        place = next((place for name, *place in spans(file) if name == b"meta"), None)
        if place is None or place[1] > _LARGEST_META:
            raise UnreadableError("it holds no still picture")
        self.start, self.length = place
        self.boxes = dict(children(bytes_at(file, *place)[4:]))
        self.primary = int.from_bytes(self.boxes[b"pitm"][4:])
        groups = dict(children(self.boxes[b"iprp"]))
        self.properties = list(children(groups[b"ipco"]))
        self.associations = _associations(groups[b"ipma"])

    def primary_properties(self) -> list[tuple[bytes, bytes]]:
        numbers = (number for number, _ in self.associations.get(self.primary, []))
        return [self.properties[number - 1] for number in numbers if number]

    def header(self) -> Header:
        """Measure the largest of the file's pictures, since any of them may be decoded."""
        sizes = [struct.unpack(">4xII", body) for name, body in self.properties if name == b"ispe"]
        width, height = max(sizes, key=lambda size: size[0] * size[1])
        has_alpha = any(name == b"auxC" and _ALPHA.search(body) for name, body in self.properties)
        return Header(width, height, 12, 1, has_alpha)

    def descriptions(self) -> tuple[tuple[bytes, bytes], ...]:
        """The picture's properties that say more than how it is coded, such as its light levels."""
        return tuple(
            box for box in self.primary_properties() if box[0] not in _CODING and box[0].isalnum()
        )

    def items(self) -> dict[int, Item]:
        places, items = _locations(self.boxes[b"iloc"]), {}
        listing = self.boxes[b"iinf"]
        for _, body in children(listing[8 if listing[0] else 6 :]):
            end = 8 if body[0] > 2 else 6
            number = int.from_bytes(body[4:end])
            kind, description = body[end + 2 : end + 6], body[end + 6 :]
            items[number] = Item(kind, description, *places.get(number, (False, [])))
        return items

    def content(self, item: Item) -> bytes:
        source = io.BytesIO(self.boxes[b"idat"]) if item.inline else self.file
        if sum(length for _, length in item.extents) > length_of(source):
            raise CutShortError
        return b"".join(bytes_at(source, *extent) for extent in item.extents)


def spans(file: BinaryIO) -> Iterator[tuple[bytes, int, int]]:
    """Each box's name, and the start and length of its body."""
    start, end = 0, length_of(file)
    while start + 8 <= end:
        length, name = struct.unpack(">I4s", bytes_at(file, start, 8))
        body = start + 8
        if length == 1:
            length, body = int.from_bytes(bytes_at(file, body, 8)), body + 8
        start += length or end - start
        if start > end and name in (b"ftyp", b"meta", b"mdat", b"moov"):
            raise CutShortError
        if not body <= start <= end:
            return
        yield name, body, start - body


def has_credentials(data: bytes) -> bool:
    """Whether a box at the top holds Content Credentials."""
    own = bytes.fromhex("d8fec3d61b0e483c92975828877ec481")
    return any(
        name == b"uuid" and data[at : at + 16] == own for name, at, _ in spans(io.BytesIO(data))
    )


def children(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    return ((name, data[at : at + length]) for name, at, length in spans(io.BytesIO(data)))


def find(data: bytes, *path: bytes, start: int = 0, end: int | None = None) -> Iterator[slice]:
    """The bodies of the boxes that a path of names leads to."""
    for name, at, length in spans(io.BytesIO(data[start:end]) if start else io.BytesIO(data)):
        if name == path[0] and path[1:]:
            yield from find(data, *path[1:], start=start + at, end=start + at + length)
        elif name == path[0]:
            yield slice(start + at, start + at + length)


def with_metadata(data: bytes, metadata: Metadata) -> bytes:
    """Add a profile, properties, EXIF and XMP to a bare still picture as libavif writes it."""
    meta, exif, xmp = Meta(io.BytesIO(data)), metadata.exif, metadata.xmp
    items, references = meta.items(), meta.boxes.get(b"iref", bytes(4))
    profile = [(b"colr", b"prof" + metadata.icc)] if metadata.icc else []
    for box in (*profile, *metadata.origin.blocks):
        meta.properties.append(box)
        meta.associations[meta.primary].append((len(meta.properties), False))
    appended = b""
    for kind, description, content in (
        (b"Exif", b"Exif\0", exif and bytes(4) + exif),
        (b"mime", b"XMP\0" + _XMP_TYPE + b"\0", xmp),
    ):
        if content:
            number, extent = max(items) + 1, (len(data) + 8 + len(appended), len(content))
            items[number] = Item(kind, description, False, [extent])
            references += packed(b"cdsc", struct.pack(">3H", number, 1, meta.primary))
            appended += content
    growth = len(_meta_body(meta, items, references, 0)) - meta.length
    rebuilt = packed(b"meta", _meta_body(meta, items, references, growth))
    tail = packed(b"mdat", appended) if appended else b""
    return data[: meta.start - 8] + rebuilt + data[meta.start + meta.length :] + tail


def _meta_body(meta: Meta, items: dict[int, Item], references: bytes, shift: int) -> bytes:
    places, listing = struct.pack(">4xBBH", 0x44, 0, len(items)), struct.pack(">4xH", len(items))
    for number, item in items.items():
        places += struct.pack(">3H", number, 0, len(item.extents))
        places += b"".join(struct.pack(">II", at + shift, length) for at, length in item.extents)
        listing += packed(
            b"infe", struct.pack(">B3xHH", 2, number, 0) + item.kind + item.description
        )
    links = struct.pack(">4xI", len(meta.associations))
    for number, linked in meta.associations.items():
        links += struct.pack(">HB", number, len(linked))
        links += bytes(index | essential << 7 for index, essential in linked)
    properties = packed(b"ipco", b"".join(packed(*box) for box in meta.properties))
    boxes = meta.boxes | {b"iloc": places, b"iinf": listing}
    boxes[b"iprp"] = properties + packed(b"ipma", links)
    if references[4:]:
        boxes[b"iref"] = references
    return bytes(4) + b"".join(packed(*box) for box in boxes.items())


def packed(name: bytes, body: bytes) -> bytes:
    return (len(body) + 8).to_bytes(4) + name + body


def _number(stream: BinaryIO, length: int) -> int:
    return int.from_bytes(bytes_at(stream, stream.tell(), length))


def _associations(body: bytes) -> dict[int, list[tuple[int, bool]]]:
    """For each item, the numbers of its properties and whether each is essential."""
    stream, found = io.BytesIO(body[4:]), {}
    width = 2 if body[3] & 1 else 1
    essential = 1 << 8 * width - 1
    for _ in range(_number(stream, 4)):
        item = _number(stream, 4 if body[0] else 2)
        links = [_number(stream, width) for _ in range(_number(stream, 1))]
        found[item] = [(link & ~essential, link >= essential) for link in links]
    return found


def _locations(body: bytes) -> dict[int, tuple[bool, list[tuple[int, int]]]]:
    version, stream, found = body[0], io.BytesIO(body[6:]), {}
    (offset, length), (base, index) = divmod(body[4], 16), divmod(body[5], 16)
    width, allowance = 4 if version > 1 else 2, _MOST_EXTENTS
    for _ in range(_number(stream, width)):
        item = _number(stream, width)
        inline = version > 0 and _number(stream, 2) & 15 == 1
        _, origin, count = _number(stream, 2), _number(stream, base), _number(stream, 2)
        if (allowance := allowance - count) < 0:
            raise UnreadableError("its header is damaged")
        extents = []
        for _ in range(count):
            _number(stream, index if version else 0)
            extents.append((origin + _number(stream, offset), _number(stream, length)))
        found[item] = inline, extents
    return found
