"""A picture in memory."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from wmcore.base import Array, PictureError
from wmcore.pictures.metadata import Metadata

# Work on this many pixels at a time stays in the processor's cache.
_STRIP_PIXELS = 1 << 17


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """Pixels as displayed: (height, width, 1 grey | 3 RGB | 4 CMYK), uint8 or uint16.

    A (height, width) array is taken as grey. Transparency is never a channel of `pixels`: it is
    `alpha`, of shape (height, width) and the same type, not premultiplied. `warnings` name what
    the file held and this picture does not.
    """

    pixels: Array
    alpha: Array | None = None
    warnings: tuple[str, ...] = ()
    metadata: Metadata = field(default_factory=Metadata)

    def __post_init__(self) -> None:
        pixels, alpha = self.pixels, self.alpha
        if not isinstance(pixels, np.ndarray) or pixels.dtype not in (np.uint8, np.uint16):
            found = getattr(pixels, "dtype", type(pixels).__name__)
            raise PictureError(f"Pixels must be a NumPy array of uint8 or uint16, not {found}.")
        if pixels.ndim == 2:
            pixels = pixels[..., None]
        if pixels.ndim != 3 or pixels.shape[2] not in (1, 3, 4) or not pixels.size:
            raise PictureError(
                "Pixels must have the shape (height, width) or (height, width, 1, 3 or 4), "
                f"not {self.pixels.shape}."
            )
        # Besides packing the array, this mends the odd stride of a lone channel.
        object.__setattr__(self, "pixels", pixels.ravel().reshape(pixels.shape))
        object.__setattr__(self, "warnings", tuple(self.warnings))
        if alpha is None:
            return
        matches = isinstance(alpha, np.ndarray) and alpha.dtype == pixels.dtype
        if not matches or alpha.shape != pixels.shape[:2]:
            raise PictureError(
                f"Alpha must be an array of {pixels.dtype} with the shape {pixels.shape[:2]}."
            )
        object.__setattr__(self, "alpha", np.ascontiguousarray(alpha))

    def __repr__(self) -> str:
        return f"<Picture: {self.description}>"

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.pixels.shape[1], self.pixels.shape[0]

    @property
    def channels(self) -> int:
        """1 for grey, 3 for RGB, 4 for CMYK."""
        return self.pixels.shape[2]

    @property
    def bits(self) -> int:
        """8 or 16."""
        return 8 * self.pixels.itemsize

    @property
    def description(self) -> str:
        """Such as "640 × 480, 16-bit RGB with alpha"."""
        colours = {1: "grey", 3: "RGB", 4: "CMYK"}[self.channels]
        alpha = "" if self.alpha is None else " with alpha"
        return f"{self.size[0]} × {self.size[1]}, {self.bits}-bit {colours}{alpha}"

    def interleaved(self) -> Array:
        """The pixels, with alpha as one more channel if there is any."""
        return self.pixels if self.alpha is None else np.dstack((self.pixels, self.alpha))


def strips(size: tuple[int, int]) -> Iterator[slice]:
    """Ranges of rows, so that no step needs a floating-point copy of a whole picture."""
    width, height = size
    step = max(_STRIP_PIXELS // width, 1)
    return (slice(top, min(top + step, height)) for top in range(0, height, step))


def to_8_bits(samples: Array) -> Array:
    if samples.dtype == np.uint8:
        return samples
    return rescale(samples, 16, 8)


def rescale(samples: Array, bits: int, new_bits: int) -> Array:
    """Samples of one depth at another, rounded so that black stays black and white stays white."""
    if bits == new_bits:
        return samples
    levels = np.minimum(np.arange(1 << 16) / (2**bits - 1), 1) * (2**new_bits - 1)
    return np.rint(levels).astype(np.uint8 if new_bits <= 8 else np.uint16)[samples]
