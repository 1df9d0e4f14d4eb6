"""A frame from each shot or slow pan of a video, which OpenCV's FFmpeg decodes."""

import io
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import cv2
import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.finds.members import Member
from wmcore.pictures import VIDEO_FRAME, Metadata, Picture, encode, formats

# The limits are stated in docs/reference/tracing.md.
LONGEST_SECONDS, MOST_SHOTS, _MOST_FRAMES, _MOST_PIXELS = 600, 300, 72_000, 36_000_000
# A case names a frame by its time, so a change in which frames are chosen must keep the old ones.
# Seconds between the frames that are compared. A slide must last for two of them.
_INTERVAL = 0.1
# Frames are compared as grey thumbnails of this many cells.
_CELLS = (64, 64)
# Grey levels by which a cell differs if it shows something else, and if it has moved at all.
_CHANGED, _MOVED = 12, 2
# The share of cells that has moved in a frame that stands still.
_STILL = 0.002
# The share of cells that a new slide changes. Smaller notices smaller pictures, and pointers.
_NEW_SLIDE = 0.015
# A cut changes this many times the cells that the movement before it did.
_CUT = 3
# A pan gives another frame once it has changed this share of the cells, and lasted so many seconds.
# Smaller tries more frames.
_NEW_VIEW, _PAN_SECONDS = 0.15, 1.5
# Seconds for which an encoder goes on sharpening a new slide.
_SETTLING = 1.0
_UNREAD = "its video is damaged, or in a coding that is not read, so check screenshots of it"


@dataclass(frozen=True)
class _Frame:
    """`moved` and `changed` are shares of the cells, against the frame that was compared before."""

    seconds: float
    pixels: Array
    cells: Array
    moved: float
    changed: float


@dataclass
class _Shot:
    """Frames that show the same, and the steadiest of them, which is least blurred or blended."""

    first: _Frame
    best: _Frame
    last: _Frame

    def ends_before(self, frame: _Frame) -> bool:
        if self.best.moved <= _STILL:
            return _share(self.best.cells, frame.cells, _CHANGED) > _NEW_SLIDE
        is_cut = frame.changed > max(_NEW_SLIDE, _CUT * self.last.changed)
        is_long = frame.seconds - self.first.seconds >= _PAN_SECONDS
        return is_cut or (is_long and _share(self.first.cells, frame.cells, _CHANGED) > _NEW_VIEW)

    def add(self, frame: _Frame) -> None:
        is_settling = frame.seconds - self.first.seconds <= _SETTLING
        if frame.moved < self.best.moved or (frame.moved == self.best.moved and is_settling):
            self.best = frame
        self.last = frame


class _Stream(io.BufferedIOBase):
    """A file for OpenCV, which cannot take an exception. With no name, it leads to no other."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def read(self, size: int | None = -1) -> bytes:
        try:
            return self._file.read(-1 if size is None else size)
        except (OSError, ValueError):
            return b""

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return self._file.seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1


def frames_in(file: BinaryIO) -> Iterator[Member]:
    """Yield the chosen frames, labelled with their times, and then say what was left out."""
    # FFmpeg and OpenCV would print their complaints about a damaged file.
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)  # type: ignore[attr-defined]
    stream = _Stream(file)
    capture = cv2.VideoCapture(stream, cv2.CAP_FFMPEG, [])  # type: ignore[call-overload]
    try:
        yield from _Reel(capture).members()
    finally:
        capture.release()


class _Reel:
    def __init__(self, capture: cv2.VideoCapture) -> None:
        self._capture, self._count, self._seconds, self._shortfall = capture, 0, 0.0, ""
        capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)

    def members(self) -> Iterator[Member]:
        get, taken = self._capture.get, 0
        if get(cv2.CAP_PROP_FRAME_WIDTH) * get(cv2.CAP_PROP_FRAME_HEIGHT) > _MOST_PIXELS:
            yield Member("", obstacle="its frames are larger than the limit of 8K")
            return
        for frame in _steadiest(self._frames()):
            if taken == MOST_SHOTS:
                self._shortfall = (
                    f"it lies beyond the limit of {MOST_SHOTS} shots, so cut the video"
                )
                self._seconds = frame.seconds
                break
            taken += 1
            picture = Picture(frame.pixels[..., ::-1], metadata=Metadata(text=(VIDEO_FRAME,)))
            data = encode(picture, formats.PNG, None, "the frame")
            yield Member(f"frame at {_clock(frame.seconds)}", data)
        if not self._count:
            yield Member("", obstacle=_UNREAD)
        elif taken < self._count:
            reason = (
                f"only {taken} of {self._count:,} frames were checked, one for each shot or pan"
            )
            yield Member("the other frames", obstacle=reason)
        if self._count and self._shortfall:
            yield Member(f"the video after {_clock(self._seconds)}", obstacle=self._shortfall)

    def _frames(self) -> Iterator[_Frame]:
        """Decode every frame, and yield one in each interval."""
        capture, before = self._capture, None
        rate = capture.get(cv2.CAP_PROP_FPS) or math.inf
        while capture.grab():
            checkpoint()
            # Some containers state no times.
            self._seconds = capture.get(cv2.CAP_PROP_POS_MSEC) / 1000 or self._count / rate
            if self._seconds > LONGEST_SECONDS or self._count == _MOST_FRAMES:
                minutes = LONGEST_SECONDS // 60
                self._shortfall = f"it lies beyond the limit of {minutes} minutes, so cut the video"
                return
            self._count += 1
            if before and 0 <= self._seconds - before.seconds < 0.99 * _INTERVAL:
                continue
            is_read, pixels = capture.retrieve()
            if not is_read:
                break
            grey = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY)
            cells = cv2.resize(grey, _CELLS, interpolation=cv2.INTER_AREA)
            moved, changed = (
                _share(before.cells, cells, levels) if before else 1.0
                for levels in (_MOVED, _CHANGED)
            )
            yield (before := _Frame(self._seconds, pixels, cells, moved, changed))
        declared = capture.get(cv2.CAP_PROP_FRAME_COUNT)
        if self._count < declared and self._seconds + 1 < (declared - 1) / rate:
            self._shortfall = "no frame of it can be read"


def _steadiest(frames: Iterator[_Frame]) -> Iterator[_Frame]:
    """Yield the best frame of each shot. Blank frames lie between shots."""
    shot: _Shot | None = None
    for frame in frames:
        is_blank = np.ptp(frame.cells) < _CHANGED
        if shot and (is_blank or shot.ends_before(frame) or _is_lone_slide(shot, frame)):
            yield shot.best
            shot = None
        if shot:
            shot.add(frame)
        elif not is_blank:
            shot = _Shot(frame, frame, frame)
    if shot:
        yield shot.best


def _is_lone_slide(shot: _Shot, frame: _Frame) -> bool:
    """Tell whether a shot is one frame that stays up long, as slideshows of a low rate have."""
    is_long = frame.seconds - shot.last.seconds > 2 * _INTERVAL
    return is_long and frame.changed > _NEW_SLIDE


def _share(a: Array, b: Array, levels: int) -> float:
    return float(np.mean(cv2.absdiff(a, b) > levels))


def _clock(seconds: float) -> str:
    minutes, tenths = divmod(int(seconds * 10 + 1e-6), 600)
    return f"{minutes}:{tenths / 10:04.1f}"
