"""From a picture to its luminance, and a change of luminance back into the picture."""

from collections.abc import Iterator
from dataclasses import replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures.display import cmyk_to_rgb, shown
from wmcore.pictures.geometry import Size, resized
from wmcore.pictures.picture import Picture, strips

# How far the inks are moved, in 8-bit steps, to see how luminance answers.
_INK_PROBE = 10
# In deep shadows more ink changes next to nothing; without a floor it would be poured on.
_LEAST_INK_EFFECT = 0.4
# The four inks round at different points, which makes their joint steps four times finer.
_INK_ROUNDING = np.array([0.375, 0.625, 0.875, 0.125], np.float32)
_AVERAGED_ROWS = 4
_BAYER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]], np.float32)
_DITHER = (_BAYER - 7.5) / 16


def luminance(picture: Picture, size: tuple[int, int] | None = None) -> Array:
    """Unrounded float32 luminance from 0 to 255, as seen on white, area-averaged to `size`."""
    width, height = picture.size
    size = size or picture.size
    if size[0] <= width and size[1] < height:
        plane = _with_fewer_rows(picture, size[1])
    else:
        plane = np.empty((height, width), np.float32)
        for rows in strips(picture.size):
            plane[rows] = _weighted(shown(picture, rows))
    if plane.shape[::-1] == size:
        return plane
    return cv2.resize(plane, size, interpolation=cv2.INTER_AREA)


def luminance_at(picture: Picture, size: Size) -> Array:
    """Like `luminance`, at any size: enlarging is cubic."""
    if size[0] > picture.size[0] or size[1] > picture.size[1]:
        return resized(luminance(picture), size).clip(0, 255)
    return luminance(picture, size)


def add_luminance(picture: Picture, change: Array, *, dither: bool = False) -> Picture:
    """Add `change` (in 8-bit steps; enlarged smoothly to fit) to each channel, round and clip.

    CMYK inks move by whatever gives that change of luminance. Alpha is kept, so a translucent
    pixel shows only its share of the change, and a fully transparent one is left alone.

    Rounding turns a smooth change of under one step into blotches with hard edges. With `dither`,
    8-bit pixels keep its shape, and the error goes into the finest grain.
    """
    pixels = np.empty_like(picture.pixels)
    dither = dither and picture.bits == 8 and picture.channels != 4
    grain = _grain(picture.size) if dither else None
    for rows, part in _enlarged(np.asarray(change, np.float32), picture.size):
        if grain is not None:
            part = cv2.add(part, grain[rows.start % 4 :][: len(part)])
        if picture.alpha is not None:
            part = part * (picture.alpha[rows] > 0)
        if picture.channels == 4:
            pixels[rows] = _add_to_inks(picture.pixels[rows], part, picture.metadata.icc)
        else:
            _add_to_channels(picture.pixels[rows], part, pixels[rows])
    return replace(picture, pixels=pixels)


def enlarged_rows(change: Array, size: tuple[int, int], rows: Array) -> Array:
    """These rows of the change that `add_luminance` means to make."""
    taps, weights = _taps(rows, len(change), size[1])
    chosen = (weights[:, None] @ change[taps])[:, 0]
    return cv2.resize(chosen, (size[0], len(rows)), interpolation=cv2.INTER_CUBIC)


def _grain(size: Size) -> Array:
    """The ordered dither, for the tallest strip of a picture and any row to start at."""
    tallest = next(strips(size)).stop
    return np.tile(_DITHER, (tallest // 4 + 2, size[0] // 4 + 1))[:, : size[0]].copy()


def _weighted(values: Array) -> Array:
    """Return the luminance of RGB values: 0.299 R + 0.587 G + 0.114 B."""
    values = values.astype(np.float32, copy=False)
    return values[..., 0] if values.shape[2] == 1 else cv2.cvtColor(values, cv2.COLOR_RGB2GRAY)


def _with_fewer_rows(picture: Picture, count: int) -> Array:
    """Shrink a picture to `count` rows.

    Each new row is the mean of the rows it covers, weighted by how much of them it covers.
    """
    width, height = picture.size
    edges = np.arange(count + 1) * height / count
    plane = np.zeros((count, width), np.float32)
    # Where many pixels are averaged, rounding each costs nothing and is twice as fast.
    is_averaged = height >= _AVERAGED_ROWS * count
    for rows in strips(picture.size):
        first, last = rows.start * count // height, -(-rows.stop * count // height)
        covered = np.clip(edges[first : last + 1, None] - np.arange(rows.start, rows.stop), 0, 1)
        weights = (np.diff(covered, axis=0) * (count / height)).astype(np.float32)
        values = shown(picture, rows)
        if is_averaged and values.dtype == np.uint8 and values.shape[2] == 3:
            values = cv2.cvtColor(values, cv2.COLOR_RGB2GRAY)[..., None]
        plane[first:last] += weights @ _weighted(values)
    return plane


def _enlarged(change: Array, size: tuple[int, int]) -> Iterator[tuple[slice, Array]]:
    """The strips of OpenCV's bicubic resize, without the whole of it ever being in memory."""
    width, height = size
    count = len(change)
    if change.shape[1] != width:
        change = cv2.resize(change, (width, count), interpolation=cv2.INTER_CUBIC)
    if count == height:
        yield from ((rows, change[rows]) for rows in strips(size))
        return
    taps, weights = _taps(np.arange(height), count, height)
    for rows in strips(size):
        first, last = taps[rows.start, 0], taps[rows.stop - 1, -1]
        matrix = np.zeros((rows.stop - rows.start, last + 1 - first), np.float32)
        np.add.at(matrix, (np.arange(len(matrix))[:, None], taps[rows] - first), weights[rows])
        yield rows, matrix @ change[first : last + 1]


def _taps(rows: Array, count: int, height: int) -> tuple[Array, Array]:
    """For these of `height` rows, the four nearest of `count` rows and their weights."""
    centres = (rows + 0.5) * (count / height) - 0.5
    taps = np.floor(centres).astype(int)[:, None] + np.arange(-1, 3)
    return taps.clip(0, count - 1), _cubic(np.abs(centres[:, None] - taps))


def _cubic(distance: Array) -> Array:
    """Keys' kernel with a = -0.75."""
    near = (1.25 * distance - 2.25) * distance**2 + 1
    far = -0.75 * (distance - 1) * (distance - 2) ** 2
    return np.where(distance < 1, near, far * (distance < 2)).astype(np.float32)


def _add_to_channels(pixels: Array, change: Array, result: Array) -> None:
    if pixels.dtype == np.uint16:
        result[:] = np.rint(pixels + change[..., None] * np.float32(257)).clip(0, 65535)
        return
    # Saturating byte arithmetic is several times faster than going through floats. With their top
    # bit flipped, the pixels are signed bytes, to which a signed change can be added at once.
    steps = cv2.addWeighted(change, 1, change, 0, 0, dtype=cv2.CV_8S)
    if pixels.shape[2] == 3:
        steps = cv2.cvtColor(steps.view(np.uint8), cv2.COLOR_GRAY2RGB).view(np.int8)
    flat = result.reshape(len(pixels), -1)
    np.bitwise_xor(pixels.reshape(flat.shape), 0x80, out=flat)
    cv2.add(flat.view(np.int8), steps.reshape(flat.shape), flat.view(np.int8))
    flat ^= 0x80


def _add_to_inks(inks: Array, change: Array, icc: bytes) -> Array:
    top = np.iinfo(inks.dtype).max
    step = np.float32(top / 255)
    probe = np.clip(inks - np.sign(change)[..., None] * (_INK_PROBE * step), 0, top)
    answer = _weighted(cmyk_to_rgb(probe.astype(inks.dtype), icc))
    effect = np.abs(answer - _weighted(cmyk_to_rgb(inks, icc))) / _INK_PROBE
    move = change * step / np.maximum(effect, _LEAST_INK_EFFECT)
    return np.floor(inks - move[..., None] + _INK_ROUNDING).clip(0, top)
