"""Colour spaces: a profile for one that is only named, and the way from any of them to sRGB."""

from dataclasses import replace
from functools import lru_cache

import imagecodecs
import numpy as np

from wmcore.base import Array
from wmcore.pictures.display import flattened
from wmcore.pictures.formats import Format
from wmcore.pictures.metadata import Metadata, exif, profiles
from wmcore.pictures.picture import Picture, strips, to_8_bits

# ITU-T H.273's codes for the two transfers of HDR.
_PQ, _HLG = 16, 18
# The luminance of diffuse white in HDR, in cd/m² (ITU-R BT.2408), and HLG's nominal peak.
_HDR_WHITE, _HLG_PEAK = 203, 1000
# The share of white up to which tone mapping changes nothing. Smaller leaves highlights more room.
_KNEE = 0.6
# Grey levels by which two profiles of sRGB may differ.
_SAME_PROFILE = 3
_BLOCKS_OF_COLOUR = (b"gAMA", b"cHRM", b"mDCV", b"cLLI", b"clli", b"mdcv", b"cclv")


def needs_converting(picture: Picture) -> bool:
    """Tell whether a picture is in a known colour space other than sRGB.

    One from a PDF is not, since its page states its colours.
    """
    metadata, channels = picture.metadata, picture.channels
    if metadata.origin.format == "PDF":
        return False
    return channels == 4 or _is_hdr(metadata) or _differs_from_srgb(profiles.of(metadata), channels)


def in_srgb(picture: Picture) -> Picture:
    """Convert a picture to sRGB, with a warning that says so.

    It is the same picture unless it `needs_converting`.
    """
    if not needs_converting(picture):
        return picture
    metadata, alpha = picture.metadata, picture.alpha
    origin = metadata.origin
    if picture.channels == 4:
        pixels, source = flattened(replace(picture, alpha=None)), "converted from CMYK"
        alpha = None if alpha is None else to_8_bits(alpha)
        origin = replace(origin, bits=8, tables=(), subsampling="")
    elif _is_hdr(metadata):
        pixels, source = _tone_mapped(picture), "tone-mapped from HDR"
    else:
        pixels, source = _through(profiles.of(metadata), picture.pixels), "converted"
    blocks = tuple(block for block in origin.blocks if block[0] not in _BLOCKS_OF_COLOUR)
    origin = replace(origin, blocks=blocks, is_adobe_rgb=False)
    metadata = replace(
        metadata, icc=b"", cicp=None, exif=exif.in_srgb(metadata.exif), origin=origin
    )
    return Picture(
        pixels, alpha, (*picture.warnings, f"The picture was {source} to sRGB."), metadata
    )


def in_colours_for(picture: Picture, format: Format) -> Picture:
    """Convert a picture to sRGB if the format has no way to state its colour space."""
    metadata = picture.metadata
    if picture.channels == 4 or (metadata.cicp and format.can_hold("cicp")):
        return picture
    return picture if format.can_hold("icc") and not _is_hdr(metadata) else in_srgb(picture)


def _is_hdr(metadata: Metadata) -> bool:
    primaries, transfer = metadata.cicp or (0, 0)
    return transfer in (_PQ, _HLG) and primaries in profiles.PRIMARIES


@lru_cache(maxsize=4)
def _differs_from_srgb(profile: bytes, channels: int) -> bool:
    levels = np.meshgrid(*[np.arange(0, 256, 17, dtype=np.uint8)] * channels)
    probe = np.stack(levels, axis=-1).reshape(4, -1, channels)
    try:
        return (
            bool(profile)
            and np.abs(_through(profile, probe) - probe.astype(int)).max() > _SAME_PROFILE
        )
    except (imagecodecs.CmsError, ValueError):
        return False


def _through(profile: bytes, pixels: Array) -> Array:
    is_grey = pixels.shape[2] == 1
    converted = imagecodecs.cms_transform(
        pixels[..., 0] if is_grey else pixels,
        profile,
        imagecodecs.cms_profile("srgb"),
        colorspace="gray" if is_grey else "rgb",
        outcolorspace="rgb",
    )
    return converted[..., 1:2] if is_grey else converted


def _tone_mapped(picture: Picture) -> Array:
    """Keep all below the knee, and press the rest, up to the picture's peak, under white.

    The curve is Reinhard's with a white point. It scales the channels alike, which keeps the hue.
    """
    assert picture.metadata.cicp
    top, (primaries, transfer) = 2**picture.bits - 1, picture.metadata.cicp
    to_xyz = profiles.to_xyz(primaries)
    to_srgb = (np.linalg.inv(profiles.to_xyz(1)) @ to_xyz).astype(np.float32)
    signal = np.linspace(0, 1, top + 1)
    levels = (_pq_light(signal) if transfer == _PQ else _hlg_light(signal)).astype(np.float32)

    def light_of(pixels: Array) -> Array:
        light = np.broadcast_to(levels[pixels], (*pixels.shape[:2], 3))
        if transfer == _HLG:
            light = _HLG_PEAK * light * (light @ to_xyz[1].astype(np.float32))[..., None] ** 0.2
        return light @ to_srgb.T / _HDR_WHITE

    peak = np.percentile(light_of(picture.pixels[::4, ::4]).max(axis=2), 99.9)
    room = 1 - _KNEE
    reach = max((float(peak) - _KNEE) / room, 1)
    result = np.empty_like(picture.pixels)
    for rows in strips(picture.size):
        light = light_of(picture.pixels[rows])
        brightest = light.max(axis=2, keepdims=True).clip(_KNEE)
        over = (brightest - _KNEE) / room
        pressed = _KNEE + room * over * (1 + over / reach**2) / (1 + over)
        shown = profiles.srgb_encoded(light * (pressed / brightest))
        result[rows] = np.rint(top * shown[..., : picture.channels])
    return result


def _pq_light(signal: Array) -> Array:
    """Return cd/m², by SMPTE ST 2084."""
    root = signal ** (32 / 2523)
    return 10_000 * ((root - 107 / 128).clip(0) / (2413 / 128 - 2392 / 128 * root)) ** (8192 / 1305)


def _hlg_light(signal: Array) -> Array:
    """Return the scene's light from 0 to 1, by ITU-R BT.2100."""
    upper = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    return np.where(signal <= 0.5, signal**2 / 3, upper)
