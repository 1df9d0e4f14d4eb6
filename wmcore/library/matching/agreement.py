"""Where a suspect that is lined up with an original agrees with it, block by block."""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.pictures import geometry

# Set with `benchmarks/tracing.py`.

# Cells along a block that is compared. Larger judges more surely, and loses small crops.
BLOCK = 24
# Grey levels of detail, below which a block is plain and tells nothing. Larger ignores more noise.
_PLAIN_DETAIL = 1.2
# The correlation from which a block agrees. Larger loses worn copies.
_AGREES = 0.75
# The correlation below which it differs. Larger counts more of a worn copy against it.
_DIFFERS = 0.4
# How many times the suspect's noise a differing block's detail must be to count as covered. Larger
# overlooks a plain inset; smaller searches a noisy sky for one.
_ABOVE_NOISE = 4.0
# Squared grey levels of detail, up to which what the original does not explain may be noise.
_MOST_NOISE = 16.0
# How many differing blocks one agreeing block outweighs in finding the edges of a crop. Larger
# keeps more of a picture that is partly covered.
_WORTH_OF_AGREEING = 4.0
# The same for a plain block, which keeps a sky with its picture.
_WORTH_OF_PLAIN = 0.05
# Agreeing blocks in a subject that was cut out. Smaller spends tries on what chance lines up.
_SMALLEST_ISLAND = 12


@dataclass(frozen=True)
class Agreement:
    """For each block of the original, whether it is `seen`, and the `correlation` of coarse detail.

    The correlation is NaN where a block is not seen, or is plain on both sides. `covered` blocks
    differ by more than noise could make them.
    """

    correlation: Array
    seen: Array
    covered: Array

    @property
    def agrees(self) -> Array:
        return self.correlation > _AGREES

    @property
    def differs(self) -> Array:
        return self.correlation < _DIFFERS

    @property
    def likeness(self) -> float:
        """The mean correlation, drawn towards 0 where few blocks tell."""
        return float(np.nansum(self.correlation) / (np.isfinite(self.correlation).sum() + 1))

    @property
    def shares_detail(self) -> bool:
        return bool(self.agrees.sum() >= max(4, 0.2 * self.differs.sum()))

    @property
    def may_share_detail(self) -> bool:
        """Plain sky or a backdrop has no detail that could agree."""
        slack = self.agrees.sum() + 0.03 * self.seen.sum()
        return self.shares_detail or bool(self.differs.sum() <= slack)

    def island(self) -> Array | None:
        """Choose the blocks of the largest patch that agrees, if it is as large as a subject."""
        count, labels = cv2.connectedComponents(self.agrees.view(np.uint8), connectivity=4)
        sizes = np.bincount(labels[self.agrees], minlength=count + 1)
        if sizes.max() < _SMALLEST_ISLAND:
            return None
        near = cv2.dilate((labels == sizes.argmax()).view(np.uint8), np.ones((3, 3), np.uint8))
        return near.view(bool) & ~self.differs

    def shown_blocks(self) -> Array:
        """The rectangle of blocks that the suspect shows, without the neighbours of a crop."""
        worth = _WORTH_OF_AGREEING * self.agrees - self.covered + _WORTH_OF_PLAIN
        sums = cv2.integral(worth)
        # The sums of all rectangles at once: top, bottom, left, right.
        bands = sums[None] - sums[:, None]
        areas = bands[..., None, :] - bands[..., None]
        areas[np.tril_indices(len(sums))] = -np.inf
        areas[(..., *np.tril_indices(sums.shape[1]))] = -np.inf
        top, bottom, left, right = np.unravel_index(areas.argmax(), areas.shape)
        # The outermost blocks mix with the page around a picture, and are no sign of a crop.
        top, left = (start if start > 1 else np.intp(0) for start in (top, left))
        bottom, right = bottom + (bottom == len(worth) - 1), right + (right == worth.shape[1] - 1)
        shown = np.zeros(worth.shape, bool)
        shown[top:bottom, left:right] = True
        return shown


def compared(original: Array, suspect: Array, seen: Array) -> Agreement:
    one, other = (
        half - cv2.GaussianBlur(half, (0, 0), 4) for half in map(cv2.pyrDown, (original, suspect))
    )
    ones, others, both, cover = (
        in_blocks(each, original) for each in (one * one, other * other, one * other, seen)
    )
    telling = (cover > 0.9) & (np.maximum(ones, others / 2) > _PLAIN_DETAIL**2)
    correlation = np.where(telling, both / np.sqrt(ones * others + 1e-3), np.nan)
    unexplained = (others - both * both / (ones + 1e-3))[cover > 0.9]
    noise = min(np.quantile(unexplained, 0.25), _MOST_NOISE) if telling.any() else 0
    covered = (correlation < _DIFFERS) & (
        np.maximum(ones, others) > _ABOVE_NOISE * noise + _PLAIN_DETAIL**2
    )
    return Agreement(correlation, cover > 0.9, covered)


def in_blocks(values: Array, original: Array) -> Array:
    """The mean over each of the original's blocks."""
    blocks = geometry.divided(geometry.size_of(original), BLOCK)
    return cv2.resize(values.astype(np.float32, copy=False), blocks, interpolation=cv2.INTER_AREA)


def in_cells(blocks: Array, original: Array) -> Array:
    """A choice of blocks, as 0 or 1 for each cell."""
    size = geometry.size_of(original)
    return cv2.resize(blocks.astype(np.float32), size, interpolation=cv2.INTER_NEAREST_EXACT)
