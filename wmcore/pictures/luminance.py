"""From a picture to its luminance, and a change of luminance back into the picture."""

from dataclasses import replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures.display import cmyk_to_rgb, shown
from wmcore.pictures.geometry import Size, resized, size_of
from wmcore.pictures.picture import Picture, strips

# How far the inks are moved, in 8-bit steps, to see how luminance answers.
_INK_PROBE = 10
# In deep shadows more ink changes next to nothing; without a floor it would be poured on.
_LEAST_INK_EFFECT = 0.4
# The four inks round at different points, which makes their joint steps four times finer.
_INK_ROUNDING = np.array([0.375, 0.625, 0.875, 0.125], np.float32)
_AVERAGED_ROWS = 4
# A picture that is this many times as high as the plane wanted may be halved first. Larger is more
# exact, and slower.
_HALVED_FROM = 3.8
# An 8-bit picture's change is enlarged in whole numbers of this many to a step. That takes half the
# time and memory of floats.
_FIXED_POINT = 256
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


def rough_luminance_at(picture: Picture, size: Size) -> Array:
    """Like `luminance_at`, but a much larger picture is first halved in 8 bits, which is quicker.

    That is also how a reader decodes a large JPEG.
    """
    width, height = picture.size
    is_plain = picture.bits == 8 and picture.channels != 4 and picture.alpha is None
    if not is_plain or width % 2 or height % 2 or height < _HALVED_FROM * size[1]:
        return luminance_at(picture, size)
    half = np.empty((height // 2, width // 2), np.uint8)
    for rows in strips(size_of(half)):
        part = picture.pixels[2 * rows.start : 2 * rows.stop]
        grey = cv2.cvtColor(part, cv2.COLOR_RGB2GRAY) if picture.channels == 3 else part
        half[rows] = resized(grey, size_of(half[rows]))
    return luminance_at(Picture(half), size)


def add_luminance(picture: Picture, change: Array, *, dither: bool = False) -> Picture:
    """Add `change` (in 8-bit steps; enlarged smoothly to fit) to each channel, round and clip.

    CMYK inks move by whatever gives that change of luminance. Alpha is kept, so a translucent
    pixel shows only its share of the change, and a fully transparent one is left alone.

    Rounding turns a smooth change of under one step into blotches with hard edges. With `dither`,
    8-bit pixels keep its shape, and the error goes into the finest grain.
    """
    change = np.asarray(change, np.float32)
    if picture.bits == 8 and picture.channels != 4:
        return replace(picture, pixels=_added_to_bytes(picture, change, dither))
    change, pixels = _enlarged(change, picture.size), np.empty_like(picture.pixels)
    for rows in strips(picture.size):
        part = _where_seen(change[rows], picture, rows)
        if picture.channels == 4:
            pixels[rows] = _add_to_inks(picture.pixels[rows], part, picture.metadata.icc)
        else:
            sums = picture.pixels[rows] + part[..., None] * np.float32(257)
            pixels[rows] = np.rint(sums).clip(0, 65535)
    return replace(picture, pixels=pixels)


def enlarged_rows(change: Array, size: tuple[int, int], rows: Array) -> Array:
    """These rows of the change that `add_luminance` means to make."""
    taps, weights = _taps(rows, len(change), size[1])
    chosen = (weights[:, None] @ change[taps])[:, 0]
    return cv2.resize(chosen, (size[0], len(rows)), interpolation=cv2.INTER_CUBIC)


def _grain(size: Size, tile: Array) -> Array:
    """Repeat a 4 × 4 dither, for the tallest strip of a picture and any row to start at."""
    tallest = next(strips(size)).stop
    return np.tile(tile, (tallest // 4 + 2, size[0] // 4 + 1))[:, : size[0]].copy()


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


def _enlarged(change: Array, size: Size) -> Array:
    if size_of(change) == size:
        return change
    return cv2.resize(change, size, interpolation=cv2.INTER_CUBIC)


def _where_seen(change: Array, picture: Picture, rows: slice) -> Array:
    return change if picture.alpha is None else change * (picture.alpha[rows] > 0)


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


def _added_to_bytes(picture: Picture, change: Array, dither: bool) -> Array:
    unit = 1 if size_of(change) == picture.size else _FIXED_POINT
    if unit != 1:
        change = _enlarged(
            cv2.addWeighted(change, unit, change, 0, 0, dtype=cv2.CV_16S), picture.size
        )
    grain = _grain(picture.size, (_DITHER * unit).astype(change.dtype))
    pixels, weights = np.empty_like(picture.pixels), (1 / unit, 1 / unit if dither else 0)
    for rows in strips(picture.size):
        part, its_grain = change[rows], grain[rows.start % 4 :][: rows.stop - rows.start]
        steps = cv2.addWeighted(part, weights[0], its_grain, weights[1], 0, dtype=cv2.CV_8S)
        _add_to_bytes(picture.pixels[rows], _where_seen(steps, picture, rows), pixels[rows])
    return pixels


def _add_to_bytes(pixels: Array, steps: Array, result: Array) -> None:
    # Saturating byte arithmetic is several times faster than going through floats. With their top
    # bit flipped, the pixels are signed bytes, to which a signed change can be added at once.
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
