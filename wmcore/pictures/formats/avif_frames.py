"""Animated AVIF, through Pillow, since imagecodecs holds all frames at once and has no timing."""

import copy
import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import BinaryIO

from PIL import Image

from wmcore.pictures.contents import Contents, Still
from wmcore.pictures.formats import boxes
from wmcore.pictures.formats.pillow import image_of, opened, saved, take_image
from wmcore.pictures.header import bytes_at
from wmcore.pictures.metadata import Part
from wmcore.pictures.picture import Picture

_LARGEST_MOVIE = 32 << 20
# Frames lean on each other, which costs a faint mark more than the same quality does in a still.
_LEAST_QUALITY, _SPEED = 92, 8


def count(file: BinaryIO) -> int:
    place = next((place for name, *place in boxes.spans(file) if name == b"moov"), None)
    if place is None or place[1] > _LARGEST_MOVIE:
        return 1
    movie = bytes_at(file, *place)
    sizes = boxes.find(movie, b"trak", b"mdia", b"minf", b"stbl", b"stsz")
    return max([1, *(int.from_bytes(movie[each][8:12]) for each in sizes)])


def split(data: bytes, still: Contents) -> Iterator[Contents]:
    shared = replace(still, pixels=still.pixels[:0], alpha=None, cicp=None)
    shared.origin = replace(still.origin, bits=8, blocks=())
    if still.origin.bits > 8 or still.cicp or still.origin.blocks:
        shared.dropped.append("the animation's HDR colours, and its depth beyond 8 bits")
    with opened(data, "AVIF", boxes.Meta(io.BytesIO(data)).header().pixels) as image:
        for number in range(count(io.BytesIO(data))):
            image.seek(number)
            take_image(found := copy.deepcopy(shared), image)
            found.part = Part(milliseconds=image.info["duration"], plays=_plays(data))
            yield found


def join(stills: Iterable[Still]) -> bytes:
    frames = _Frames(iter(stills))
    first = frames.first
    assert first.picture
    metadata = first.picture.metadata
    data = saved(
        frames,
        "AVIF",
        save_all=True,
        duration=frames.durations,
        quality=max(first.quality or 100, _LEAST_QUALITY),
        subsampling=(first.quality and metadata.origin.subsampling) or "4:4:4",
        speed=_SPEED,
        max_threads=1,
        icc_profile=metadata.icc,
        exif=metadata.exif,
        xmp=metadata.xmp,
    )
    return _playing(data, first.part.plays) if first.part.plays else data


class _Frames(Image.Image):
    """What Pillow's encoder takes for an animation. It holds one frame at a time."""

    is_animated = True

    def __init__(self, stills: Iterator[Still]) -> None:
        super().__init__()
        self._stills, self._number, self.first = stills, 0, next(stills)
        self.durations: list[int] = []
        self._show(self.first)

    def tell(self) -> int:
        return self._number

    def seek(self, frame: int) -> None:
        if frame > self._number:
            if (still := next(self._stills, None)) is None:
                raise EOFError
            self._number = frame
            self._show(still)

    def _show(self, still: Still) -> None:
        assert isinstance(still.picture, Picture)
        image = image_of(still.picture).convert("RGB" if still.picture.alpha is None else "RGBA")
        self.im, self._mode, self._size = image.im, image.mode, image.size
        self.durations.append(max(round(still.part.milliseconds or 0), 1))


def _plays(data: bytes) -> int:
    """Return how often an animation plays.

    A track repeats its edit list for as long as the track lasts.
    """
    edits = next(boxes.find(data, b"moov", b"trak", b"edts", b"elst"), None)
    if edits is None or not data[edits][3] & 1:
        return int(edits is not None)
    whole = data[_duration(data, next(boxes.find(data, b"moov", b"trak", b"tkhd")), 20)]
    once = int.from_bytes(data[edits][8 : 16 if data[edits][0] else 12])
    return 0 if set(whole) == {255} or not once else -(-int.from_bytes(whole) // once)


def _playing(data: bytes, plays: int) -> bytes:
    """Make a file that would repeat for ever play `plays` times."""
    result = bytearray(data)
    for edits in boxes.find(data, b"moov", b"trak", b"edts", b"elst"):
        once = int.from_bytes(data[edits][8 : 16 if data[edits][0] else 12])
        result[edits.start + 3] = plays > 1
        places = [_duration(data, box, 20) for box in boxes.find(data, b"moov", b"trak", b"tkhd")]
        for place in (*places, _duration(data, next(boxes.find(data, b"moov", b"mvhd")), 16)):
            result[place] = (once * plays).to_bytes(place.stop - place.start)
    return bytes(result)


def _duration(data: bytes, box: slice, offset: int) -> slice:
    """Find the bytes of a box's duration.

    In a box of version 1, it and the two dates before it take 8 bytes in place of 4.
    """
    wide = 4 * data[box.start]
    return slice(box.start + offset + 2 * wide, box.start + offset + 3 * wide + 4)
