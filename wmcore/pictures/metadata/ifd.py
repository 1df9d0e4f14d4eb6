"""TIFF's directories of tags, which are also the structure of EXIF.

Values stay the bytes that they were, with their declared types, so a tag that no library knows is
copied as faithfully as any other.
"""

import struct
from collections.abc import Container
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

BYTE, SHORT, LONG, RATIONAL, UNDEFINED = 1, 3, 4, 5, 7
EXIF, GPS, INTEROPERABILITY, MAKER_NOTE = 34665, 34853, 40965, 37500
THUMBNAIL_START, THUMBNAIL_LENGTH = 513, 514
# Only the fact that there was a thumbnail matters: writing makes a new one.
STAND_IN_THUMBNAIL = b"\xff\xd8\xff\xd9"

_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 129: 1}
_BIG_SIZES = {16: 8, 17: 8, 18: 8}
_CHILDREN = {0: (EXIF, GPS), EXIF: (INTEROPERABILITY,)}
_WHOLE_NUMBERS = {1: "B", 3: "H", 4: "I", 8: "h", 9: "i"}
_LARGEST_EXIF = 65_000


class Tag(NamedTuple):
    kind: int
    data: bytes
    offset: int = 0


Directory: TypeAlias = "dict[int, Tag | Directory]"


@dataclass
class Tags:
    """The main directory, and the one after it, which in EXIF describes a thumbnail."""

    order: Literal["<", ">"] = "<"
    main: Directory = field(default_factory=dict)
    following: Directory = field(default_factory=dict)
    thumbnail: bytes = b""
    damaged: bool = False

    def child(self, code: int) -> Directory:
        found = self.main.get(code)
        return found if isinstance(found, dict) else {}

    def raw(self, code: int) -> bytes:
        tag = self.main.get(code)
        return tag.data if isinstance(tag, Tag) else b""

    def numbers(self, tag: "Tag | Directory | None") -> list[float]:
        """A tag's values if they are whole numbers or fractions, else none."""
        if not isinstance(tag, Tag):
            return []
        if tag.kind == RATIONAL:
            return [a / b for a, b in struct.iter_unpack(self.order + "II", tag.data) if b]
        letter = _WHOLE_NUMBERS.get(tag.kind)
        return [n for (n,) in struct.iter_unpack(self.order + letter, tag.data)] if letter else []

    def number(self, code: int, default: float = 0) -> float:
        return next(iter(self.numbers(self.main.get(code))), default)

    def make(self, kind: int, *values: int) -> Tag:
        letter = _WHOLE_NUMBERS.get(kind, "I")
        return Tag(kind, struct.pack(f"{self.order}{len(values)}{letter}", *values))


def parse(data: bytes, *, skip: Container[int] = (), follow: bool = True, start: int = 0) -> Tags:
    """Whatever can be read; `damaged` says whether that is all. `skip` names main tags to omit.

    `start` is where the main directory lies, if it is not the file's first.
    """
    if data[:2] not in (b"II", b"MM"):
        return Tags(damaged=True)
    parser = _Parser(data)
    tags = parser.tags
    tags.main, following = parser.directory(
        start or parser.pointer(8 if parser.big else 4), 0, skip
    )
    if follow and following:
        # A thumbnail is made afresh on writing, so damage to it loses nothing.
        damaged = tags.damaged
        tags.following, _ = parser.directory(following, -1)
        tags.damaged = damaged
    return tags


def serialise(tags: Tags) -> bytes:
    """Write tags as a TIFF structure.

    A maker note keeps its old offset, because many point into themselves by absolute offsets.
    """
    note = tags.child(EXIF).get(MAKER_NOTE)
    pinned = note if isinstance(note, Tag) and note.offset >= 8 else None
    if pinned and pinned.offset + len(pinned.data) > _LARGEST_EXIF:
        pinned = None
    writer = _Writer(tags, pinned)
    start, link = writer.directory(tags.main)
    writer.point(4, start)
    if tags.thumbnail:
        described = tags.following | {
            THUMBNAIL_START: tags.make(LONG, writer.place(tags.thumbnail)),
            THUMBNAIL_LENGTH: tags.make(LONG, len(tags.thumbnail)),
        }
        writer.point(link, writer.directory(described)[0])
    return bytes(writer.data)


def placed(tags: Tags, base: int) -> tuple[bytes, int, int]:
    """For a further page, to stand at `base` in a file: its bytes, and where in that file its
    directory and its link to the next one are."""
    writer = _Writer(tags, None, base)
    start, link = writer.directory(tags.main)
    return bytes(writer.data), base + start, base + link


class _Parser:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.tags = Tags("<" if data[:2] == b"II" else ">")
        self.big = data[2:4] in (b"+\0", b"\0+")
        self.width = 8 if self.big else 4
        # Many tags could claim the same long value, to exhaust the memory.
        self.allowance = 2 * len(data)

    def whole(self, start: int, length: int) -> int:
        part = self.data[start : start + length]
        return int.from_bytes(part, "little" if self.tags.order == "<" else "big")

    def pointer(self, start: int) -> int:
        return self.whole(start, self.width)

    def directory(self, start: int, name: int, skip: Container[int] = ()) -> tuple[Directory, int]:
        found: Directory = {}
        head, step = (8, 20) if self.big else (2, 12)
        end = start + head + step * self.whole(start, head)
        if start < 8 or end > len(self.data) or end - start > step << 16:
            self.tags.damaged = True
            end = min(end, len(self.data) - step + 1, start + (step << 16)) if start >= 8 else 0
        for entry in range(start + head, end, step):
            code = self.whole(entry, 2)
            if code in _CHILDREN.get(name, ()):
                length = _BIG_SIZES.get(self.whole(entry + 2, 2), 4)
                child = self.whole(entry + 4 + self.width, length)
                if child and code not in found:
                    found[code], _ = self.directory(child, code)
            elif code not in skip and (tag := self.tag(entry)):
                found[code] = tag
        return found, self.pointer(end)

    def tag(self, entry: int) -> Tag | None:
        kind, start = self.whole(entry + 2, 2), entry + 4 + self.width
        length = _SIZES.get(kind, 0) * self.pointer(entry + 4)
        if length > self.width:
            start = self.pointer(start)
        if kind not in _SIZES or start + length > len(self.data) or length > self.allowance:
            self.tags.damaged |= kind not in _BIG_SIZES
            return None
        self.allowance -= length
        return Tag(kind, self.data[start : start + length], start)


class _Writer:
    def __init__(self, tags: Tags, pinned: Tag | None, base: int = 0) -> None:
        self.order, self.pinned, self.base = tags.order, pinned, base
        self.data = bytearray(b"II*\0\0\0\0\0" if tags.order == "<" else b"MM\0*\0\0\0\0")
        self.free = len(self.data)
        if pinned:
            self.put(pinned.offset, pinned.data)

    def put(self, start: int, value: bytes) -> None:
        self.data.extend(bytes(max(start - len(self.data), 0)))
        self.data[start : start + len(value)] = value

    def point(self, start: int, target: int) -> None:
        self.put(start, struct.pack(self.order + "I", self.base + target))

    def place(self, value: bytes) -> int:
        start = self.free
        if self.pinned and start + len(value) + start % 2 > self.pinned.offset:
            start = max(start, self.pinned.offset + len(self.pinned.data))
        start += start % 2
        self.put(start, value)
        self.free = start + len(value)
        return start

    def directory(self, directory: Directory) -> tuple[int, int]:
        """Where it starts, and where its link to the next directory is."""
        # An empty tag says nothing, and libtiff takes it for an error.
        entries = sorted(
            (code, item)
            for code, item in directory.items()
            if (item.data if isinstance(item, Tag) else item)
        )
        start = self.place(
            struct.pack(self.order + "H", len(entries)) + bytes(12 * len(entries) + 4)
        )
        for index, (code, item) in enumerate(entries):
            entry = start + 2 + 12 * index
            if isinstance(item, dict):
                self.put(entry, struct.pack(self.order + "HHI", code, LONG, 1))
                self.point(entry + 8, self.directory(item)[0])
                continue
            count = len(item.data) // _SIZES[item.kind]
            self.put(entry, struct.pack(self.order + "HHI", code, item.kind, count))
            if len(item.data) <= 4:
                self.put(entry + 8, item.data)
            else:
                self.point(entry + 8, item.offset if item is self.pinned else self.place(item.data))
        return start, start + 2 + 12 * len(entries)
