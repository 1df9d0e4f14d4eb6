"""How large the pattern is on a picture.

A cell is the pattern's unit of length: about 64 make the side of a tile. A reader finds any size of
cell, but looks first for the one that is given here. A change would therefore slow the reading of
stored marks, and would misplace every stored fingerprint, whose plane has the same cell.
"""

import math

from wmcore.pictures import Size

# How many times larger the coarse layer's cells are than the main layer's, and those than the fine.
LAYER_RATIO = 2.2
# The broad layer is a coarse layer whose frame states a cell this many times the main one. That is
# a whole number of the steps in which a frame states it.
BROAD_RATIO = 2 ** (94 / 160)
# Cells along the weighted mean of a picture's sides. This gives 768 × 512 a cell of one pixel.
_CELLS_ACROSS = 694
# Pixels. Smaller cells would not outlast rounding and compression.
_SMALLEST_CELL = 0.7
# A tiny picture gets cells of under a pixel, so as to have this many along its mean side.
_FEWEST_CELLS_ACROSS = 300
# A panorama's long side counts as at most this many times its short one.
_LONGEST_ASPECT = 16
# Cells along the long side, at most. It bounds the size of the planes.
_MOST_CELLS_ALONG = 12_000


def proportional_cell(size: Size) -> float:
    """Pixels in a cell: 1 at 768×512. The long side counts most, as it limits a web copy."""
    short, long = sorted(size)
    cell = min(long, _LONGEST_ASPECT * short) ** 0.75 * short**0.25 / _CELLS_ACROSS
    return max(cell, long / _MOST_CELLS_ALONG)


def layer_cells(size: Size) -> list[float]:
    """The cell of the main layer and, where there is room, of a finer one that survives crops."""
    # Cells under a pixel suffer from compression, so only tiny pictures, short of tiles, get them.
    least = min(max(math.sqrt(size[0] * size[1]) / _FEWEST_CELLS_ACROSS, _SMALLEST_CELL), 1)
    cell = max(proportional_cell(size), least)
    return [cell, cell / LAYER_RATIO] if cell / LAYER_RATIO >= _SMALLEST_CELL else [cell]
