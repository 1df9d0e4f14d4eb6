"""Watson's perceptual model of the 8×8 DCT (Zhong, §8.1).

Every function takes coefficients of shape (blocks, 8, 8), from luminance without a level shift.
"""

import numpy as np

from wmcore.base import Array
from wmcore.hosts.choices import MASKS

# Table 8.1: the smallest visible change of each coefficient.
SENSITIVITY = np.array(
    [
        [1.40, 1.01, 1.16, 1.66, 2.40, 3.43, 4.79, 6.56],
        [1.01, 1.45, 1.32, 1.52, 2.00, 2.71, 3.67, 4.93],
        [1.16, 1.32, 2.24, 2.59, 2.98, 3.64, 4.60, 5.88],
        [1.66, 1.52, 2.59, 3.77, 4.55, 5.30, 6.28, 7.60],
        [2.40, 2.00, 2.98, 4.55, 6.15, 7.46, 8.71, 10.17],
        [3.43, 2.71, 3.64, 5.30, 7.46, 9.62, 11.58, 13.51],
        [4.79, 3.67, 4.60, 6.28, 8.71, 11.58, 14.50, 17.29],
        [6.56, 4.93, 5.88, 7.60, 10.17, 13.51, 17.29, 21.15],
    ],
    np.float32,
)

_LUMINANCE_EXPONENT = 0.649
# The DC term is the block's brightness, which (8.1) has already counted.
_CONTRAST_EXPONENT = np.full((8, 8), 0.7, np.float32)
_CONTRAST_EXPONENT[0, 0] = 0
# The DC of a block at grey level 8. Without a floor, a black block would allow no change at all.
_DARKEST_DC = 64.0


def thresholds(blocks: Array, mask: str, mean_dc: float | None = None) -> Array:
    """How far each coefficient may move unseen. Each of `MASKS` includes those before it.

    `mean_dc` is the whole picture's, for when `blocks` are only a part of it.
    """
    depth = MASKS.index(mask)
    if depth == 0:
        return np.ones_like(blocks)
    if depth == 1:
        return np.broadcast_to(SENSITIVITY, blocks.shape)
    dc = blocks[:, :1, :1]
    reference = max(float(dc.mean()) if mean_dc is None else mean_dc, _DARKEST_DC)
    allowed = SENSITIVITY * (np.maximum(dc, _DARKEST_DC) / reference) ** _LUMINANCE_EXPONENT  # 8.1
    if depth == 2:
        return allowed
    return allowed * np.maximum(np.abs(blocks) / allowed, 1) ** _CONTRAST_EXPONENT  # 8.2


def distance(original: Array, changed: Array, mean_dc: float | None = None) -> float:
    """Watson's perceptual distance: the 4-norm of the change, in units of the full mask."""
    visible = np.square((changed - original) / thresholds(original, "contrast", mean_dc))
    return float(np.sum(np.square(visible), dtype=np.float64) ** 0.25)
