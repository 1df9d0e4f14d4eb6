"""A simulated phone that photographs a screen or a print. No real device was measured for it.

Each of the sensor's pixels is traced back to the thing. The raster is drawn there as its lowest
harmonics, weakened by the lens, so that moiré arises as it does in a camera: by sampling.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.attacks import geometry, signal
from wmcore.base import Array

Rng = np.random.Generator
_SCREEN_PIXELS, _PRINTED_DOTS = 1080, 480
_SENSOR_PIXELS = (64, 2048)
_GAMMA = 2.2
_DISTANCE, _MOST_ROLL, _BARREL, _CURL_PERCENT = 1.4, 4.0, 0.02, 0.2
_LENS_BLUR, _VIGNETTE, _VEIL, _PHOTONS = 0.6, 0.25, 0.025, 2500
_TABLE, _INK, _PAPER = 0.06, 0.04, 0.85
_SCREEN_ANGLES = (15, 75, 0)


@dataclass(frozen=True)
class _Pose:
    """For each of the sensor's pixels: its place on the thing, in long sides from the middle.

    `span` is about how many of those pixels a long side covers.
    """

    places: Array
    span: float
    off_axis: Array


def screen_photo(pixels: Array, rng: Rng, *, tilt: float, fill: float) -> Array:
    shown = np.atleast_3d(geometry.resize(pixels, rng, scale=_shrinking(pixels, _SCREEN_PIXELS)))
    pose, count = _pose(pixels, rng, tilt, fill, curl=0), max(shown.shape[:2])
    light, covered = _seen(_linear(shown), pose)
    across, down = cv2.split(pose.places * np.float32(2 * np.pi * count))
    contrast = _contrast(count / pose.span)
    for stripe in range(3):
        light[..., stripe] *= 1 + 1.65 * contrast * np.cos(across - stripe * 2 * math.pi / 3)
    light *= (1 + 0.2 * contrast * np.cos(down))[..., None]
    return _developed(0.8 * light, covered, pose, rng)


def print_photo(pixels: Array, rng: Rng, *, tilt: float, fill: float) -> Array:
    printed = np.atleast_3d(geometry.resize(pixels, rng, scale=_shrinking(pixels, _SCREEN_PIXELS)))
    pose = _pose(pixels, rng, tilt, fill, curl=_CURL_PERCENT)
    bare, covered = _seen(_linear(printed), pose)
    across, down = cv2.split(pose.places * np.float32(2 * np.pi * _PRINTED_DOTS))
    contrast = _contrast(_PRINTED_DOTS / pose.span)
    for ink, angle in enumerate(map(math.radians, _SCREEN_ANGLES)):
        cos, sin = math.cos(angle), math.sin(angle)
        dots = np.cos(across * cos + down * sin) + np.cos(down * cos - across * sin)
        # Dots show most at half cover, and not at all on bare paper or in solid ink.
        bare[..., ink] += 0.4 * contrast * np.sin(np.pi * bare[..., ink]) * dots
    return _developed(_INK + (_PAPER - _INK) * bare, covered, pose, rng)


def _shrinking(pixels: Array, longest: int) -> float:
    return min(longest / max(pixels.shape[:2]), 1)


def _linear(pixels: Array) -> Array:
    light = ((np.arange(256, dtype=np.float32) / 255) ** _GAMMA)[pixels]
    return np.repeat(light, 3 // light.shape[2], axis=2)


def _contrast(cycles_a_pixel: float) -> float:
    return math.exp(-2 * (math.pi * _LENS_BLUR * cycles_a_pixel) ** 2)


def _pose(pixels: Array, rng: Rng, tilt: float, fill: float, curl: float) -> _Pose:
    """The phone is held along the picture, and leans in a random direction."""
    extent = np.array(pixels.shape[1::-1]) / max(pixels.shape[:2])
    long = int(np.clip(2.5 * max(pixels.shape[:2]), *_SENSOR_PIXELS)) // 8 * 8
    width, height = (long, long * 3 // 4)[:: 1 if extent[0] >= extent[1] else -1]
    towards = rng.uniform(0, 2 * np.pi)
    lean = cv2.Rodrigues(math.radians(tilt) * np.array([math.cos(towards), math.sin(towards), 0]))
    roll = cv2.Rodrigues(np.array([0, 0, math.radians(rng.uniform(-_MOST_ROLL, _MOST_ROLL))]))
    view = roll[0] @ lean[0]
    view[:, 2] = 0, 0, _DISTANCE
    corners = np.array([[(-1, -1), (1, -1), (1, 1), (-1, 1)]]) * extent / 2
    reach = np.abs(cv2.perspectiveTransform(corners, view)).max(axis=(0, 1))
    focal = float(fill * np.min((width / 2, height / 2) / reach))
    x, y = np.meshgrid(*(np.arange(n, dtype=np.float32) - (n - 1) / 2 for n in (width, height)))
    off_axis = (x * x + y * y) / np.float32((width**2 + height**2) / 4)
    rays = cv2.merge([x, y]) * ((1 + _BARREL * off_axis) / focal)[..., None]
    places = cv2.perspectiveTransform(rays, np.linalg.inv(view)).clip(-2, 2)
    if curl:
        places += geometry.smooth_field(rng, (width, height), knots=3) * np.float32(curl / 100)
    return _Pose(places, focal / _DISTANCE, off_axis)


def _seen(light: Array, pose: _Pose) -> tuple[Array, Array]:
    """The thing's light at each of the sensor's pixels, and how much of each it covers."""
    height, width = light.shape[:2]
    side = max(width, height)
    with_cover = np.dstack([light, np.ones((height, width), np.float32)])
    blurred = cv2.GaussianBlur(with_cover, (0, 0), _LENS_BLUR * side / pose.span)
    places = pose.places * np.float32(side) + (np.array([width, height], np.float32) - 1) / 2
    seen = cv2.remap(blurred, places, None, cv2.INTER_LINEAR)
    return seen[..., :3], seen[..., 3:]


def _developed(light: Array, covered: Array, pose: _Pose, rng: Rng) -> Array:
    """Through a colour mosaic with shot noise, then sharpened and saved as a phone would."""
    light = light * covered + _TABLE * (1 - covered)
    mosaic = light[..., 1].copy()
    mosaic[::2, ::2], mosaic[1::2, 1::2] = light[::2, ::2, 0], light[1::2, 1::2, 2]
    mosaic = np.maximum(mosaic, 0) * (1 - _VIGNETTE * pose.off_axis) + _VEIL
    mosaic += np.sqrt(mosaic / _PHOTONS) * rng.standard_normal(mosaic.shape, np.float32)
    raw = cv2.convertScaleAbs(mosaic.clip(0, 1) ** np.float32(1 / _GAMMA), alpha=255)
    photo = signal.sharpen(cv2.cvtColor(raw, cv2.COLOR_BayerRGGB2RGB), rng, amount=0.5)
    return signal.jpeg(photo, rng, quality=90)
