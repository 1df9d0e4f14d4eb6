"""ICC profiles for colour spaces that a file only names."""

from collections.abc import Sequence

import imagecodecs
import numpy as np

from wmcore.base import Array
from wmcore.pictures.metadata.record import Metadata

D65 = (0.3127, 0.3290)
_BT709, _SMPTE_C = (0.64, 0.33, 0.3, 0.6, 0.15, 0.06), (0.63, 0.34, 0.31, 0.595, 0.155, 0.07)
_P3 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06)
# By ITU-T H.273's codes: the x and y of red, green and blue.
PRIMARIES = {
    1: _BT709,
    2: _BT709,
    5: (0.64, 0.33, 0.29, 0.6, 0.15, 0.06),
    6: _SMPTE_C,
    7: _SMPTE_C,
    9: (0.708, 0.292, 0.17, 0.797, 0.131, 0.046),
    11: _P3,
    12: _P3,
}
# By its codes too: the gamma of each transfer, or None for those that viewers show as sRGB's.
GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0, 17: 2.6} | dict.fromkeys((1, 2, 6, 7, 13, 14, 15))
_ADOBE_RGB, _ADOBE_GAMMA = (0.64, 0.33, 0.21, 0.71, 0.15, 0.06), 563 / 256
_DATE = slice(24, 36)


def of(metadata: Metadata) -> bytes:
    """Return a picture's own profile, or one for the space that it names, or else nothing."""
    if metadata.icc:
        return metadata.icc
    if metadata.origin.is_adobe_rgb:
        return made(_ADOBE_RGB, _ADOBE_GAMMA)
    if not metadata.cicp:
        return _of_png(dict(metadata.origin.blocks))
    primaries, transfer = metadata.cicp
    is_known = primaries in PRIMARIES and transfer in GAMMAS
    return made(PRIMARIES[primaries], GAMMAS[transfer]) if is_known else b""


def _of_png(chunks: dict[bytes, bytes]) -> bytes:
    """Make a profile of a PNG's gamma and primaries, unless they are about sRGB's or unsound."""
    gamma, places = chunks.get(b"gAMA", b""), chunks.get(b"cHRM", b"")
    if (
        b"sRGB" in chunks
        or len(gamma) != 4
        or not 0.1 < (power := int.from_bytes(gamma) / 1e5) < 10
    ):
        return b""
    usual = [*D65, *_BT709]
    stated = (np.frombuffer(places, ">u4") / 1e5).tolist() if len(places) == 32 else usual
    if np.allclose([power, *stated], [1 / 2.2, *usual], atol=0.01):
        return b""
    try:
        return made(stated[2:], 1 / power, stated[:2])
    except (imagecodecs.CmsError, ValueError):
        return b""


def made(primaries: Sequence[float], gamma: float | None, white: Sequence[float] = D65) -> bytes:
    """Make an RGB profile. Without a gamma, its curve is sRGB's."""
    signal = np.linspace(0, 1, 256)
    light = np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)
    profile = bytearray(
        imagecodecs.cms_profile(
            "rgb",
            whitepoint=white,
            primaries=primaries,
            gamma=gamma,
            transferfunction=None if gamma else np.rint(65535 * light).astype(np.uint16),
        )
    )
    # With today's date in it, a copy could not be made again byte for byte.
    profile[_DATE] = np.array([2000, 1, 1, 0, 0, 0], ">u2").tobytes()
    return bytes(profile)


def srgb_encoded(light: Array) -> Array:
    """Apply sRGB's curve to linear light, from 0 to 1."""
    light = light.clip(0, 1)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def to_xyz(primaries: int) -> Array:
    """Return the matrix from linear RGB to XYZ, for H.273's code and a white of D65."""
    x, y = np.reshape([*PRIMARIES[primaries], *D65], (4, 2)).T
    colours = np.array([x, y, 1 - x - y]) / y
    return colours[:, :3] * np.linalg.solve(colours[:, :3], colours[:, 3])
