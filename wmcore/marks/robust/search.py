"""Where the pattern may lie, cheapest and likeliest first.

The guesses depend on the picture and on the key's lattice, never on the pilots or the message.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust import layout, repeats, tiles
from wmcore.marks.robust.layout import Size
from wmcore.marks.robust.pattern import TILE_CELLS
from wmcore.marks.robust.residual import FLOORS, residual
from wmcore.pictures import Picture

# The eight ways to turn and mirror a square; each odd one is the one before it, half turned.
SYMMETRIES = [
    sign * np.array(matrix)
    for matrix in ([[1, 0], [0, 1]], [[-1, 0], [0, 1]], [[0, 1], [-1, 0]], [[0, 1], [1, 0]])
    for sign in (1, -1)
]
# Three for each of two cell sizes, and seven turned. A fine layer comes with one cell size only.
MOST_WHOLE_GUESSES = 2 * 3 + len(SYMMETRIES) - 1

# Cell sizes to try, in half-octaves from the one that the picture's size suggests.
_NEAR_LEVELS = (0, 1, -1, 2, 3)
_FAR_LEVELS = (-2, 4, -3, 5, -4.5)
_FINEST_CELL = 0.45
_FINEST_COSTLY_CELL = 0.7
_COSTLY_CELLS = 4_000_000
_SMALLEST_SHRUNK_CELL = 0.25
_FEWEST_CELLS = 100**2
_SIDES = (16, 30_000)
_WINDOW_CELLS = 700
_CONVINCING = 7.7
_WEAK_GUESSES = 3
_TILT_STEP = 0.06
_TILTS = [(x, y) for x in range(-3, 4) for y in range(-3, 4) if 0 < abs(x) + abs(y) <= 3]

# Part of a residual, and the map from its pixels to the whole's.
_Window = tuple[Array, Array]


@dataclass(frozen=True)
class Guess:
    """A placement on the picture's plane of `size`."""

    size: Size
    placement: Array
    score: float = 0.0


class Views:
    """One picture's luminance and residuals at several sizes, each computed once."""

    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        self._planes: dict[Size, Array] = {}
        self._residuals: dict[tuple[Size, float], Array] = {}

    def residual(self, size: Size, floor: float = FLOORS[0]) -> Array:
        if (size, floor) not in self._residuals:
            self._residuals[size, floor] = residual(self._plane(size), floor)
        return self._residuals[size, floor]

    def _plane(self, size: Size) -> Array:
        if size not in self._planes:
            ample = [have for have in self._planes if have[0] >= 1.9 * size[0]]
            self._planes[size] = (
                layout.resized(self._planes[min(ample)], size)
                if ample
                else layout.plane(self.picture, size)
            )
        return self._planes[size]


def in_place(size: Size, basis: Array, cell: float) -> Guess:
    """The pattern as the embedder centres it, for a `basis` in cells of `cell` pixels."""
    reduced = layout.size_in_cells(size, cell)
    return Guess(reduced, layout.resizing(size, reduced) @ layout.centred(basis * cell, size))


def whole(size: Size, lattice: Array, quick: bool) -> Iterator[tuple[Guess, Guess | None]]:
    """Where a layer lies if nothing was cut off, with the coarse layer to add to it, if any."""
    main, *finer = layout.layer_cells(size)
    shrunk = layout.proportional_cell(size)
    cells = [main, shrunk] if _SMALLEST_SHRUNK_CELL < shrunk < main else [main]
    for cell in cells:
        yield in_place(size, lattice, cell), None
    for cell in cells:
        coarse = in_place(size, lattice, cell * layout.LAYER_RATIO)
        yield in_place(size, lattice, cell), coarse
        yield coarse, None
    for turn in [] if quick else SYMMETRIES[1:]:
        yield in_place(size, turn @ lattice, main), None
    for cell in finer:
        yield in_place(size, lattice, cell), None


def anywhere(views: Views, lattice: Array) -> Iterator[Guess]:
    """Lattices found in the picture, aligned but for a shift and a symmetry of the tile."""
    for rough in _rough_guesses(views, lattice):
        guess = _at_best_size(rough, views.picture.size)
        for placement in _with_other_sides(guess.placement):
            yield replace(guess, placement=tiles.aligned(views.residual(guess.size), placement))


def _rough_guesses(views: Views, lattice: Array) -> Iterator[Guess]:
    """Convincing lattices as soon as they are seen, and at last the best of the others."""
    weak: list[Guess] = []
    for size, windows in chain(
        _flat(views, _NEAR_LEVELS), _tilted(views), _flat(views, _FAR_LEVELS)
    ):
        thorough = len(windows) == 1  # too slow to repeat on many
        guesses = [
            Guess(size, to_plane @ layout.centred(sides, layout.size_of(window)), score)
            for window, to_plane in windows
            for score, sides in repeats.lattices(window, lattice, thorough=thorough)
        ]
        guesses.sort(key=lambda guess: -guess.score)
        taken = sum(guess.score >= _CONVINCING for guess in guesses[:2])
        yield from guesses[:taken]
        weak += guesses[taken:]
    yield from sorted(weak, key=lambda guess: -guess.score)[:_WEAK_GUESSES]


def _at_best_size(guess: Guess, size: Size) -> Guess:
    """The guess on the plane where its cells are nearest to one pixel."""
    cell = math.sqrt(abs(np.linalg.det(guess.placement))) / TILE_CELLS
    sizes = _level_sizes(size, _NEAR_LEVELS + _FAR_LEVELS)
    best = min(sizes, key=lambda other: abs(math.log(cell * other[0] / guess.size[0])))
    return replace(guess, size=best, placement=layout.resizing(guess.size, best) @ guess.placement)


def _flat(views: Views, levels: tuple[float, ...]) -> Iterator[tuple[Size, list[_Window]]]:
    for size in _level_sizes(views.picture.size, levels):
        full = views.residual(size)
        windows = [
            (full[top:bottom, left:right], layout.shifting((left, top)))
            for top, bottom in _spans(size[1])
            for left, right in _spans(size[0])
        ]
        yield size, windows


def _tilted(views: Views) -> Iterator[tuple[Size, list[_Window]]]:
    """Perspective blurs the repeats, so undo a grid of perspectives and look again."""
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    for size in _level_sizes(views.picture.size, (0,)):
        full, centre = views.residual(size), layout.centred(np.eye(2), size)
        windows = []
        for tilt in _TILTS:
            lean = np.eye(3)
            lean[2, :2] = _TILT_STEP * np.array(tilt) / size
            matrix = centre @ lean @ np.linalg.inv(centre)
            windows.append((cv2.warpPerspective(full, matrix, size, flags=flags), matrix))
        yield size, windows


def _level_sizes(size: Size, levels: tuple[float, ...]) -> list[Size]:
    sizes = []
    for level in levels:
        cell = layout.layer_cells(size)[0] * 2 ** (level / 2)
        width, height = layout.size_in_cells(size, cell)
        finest = _FINEST_COSTLY_CELL if width * height > _COSTLY_CELLS else _FINEST_CELL
        fits = _SIDES[0] <= min(width, height) <= max(width, height) <= _SIDES[1]
        if fits and cell >= finest and width * height >= _FEWEST_CELLS:
            sizes.append((width, height))
    return sizes


def _spans(length: int) -> list[tuple[int, int]]:
    """Overlapping windows, so that a marked picture among others fills most of one."""
    if length <= 1.3 * _WINDOW_CELLS:
        return [(0, length)]
    count = math.ceil((length - _WINDOW_CELLS) / (0.65 * _WINDOW_CELLS)) + 1
    starts = np.linspace(0, length - _WINDOW_CELLS, count).astype(int)
    return [(start, start + _WINDOW_CELLS) for start in starts.tolist()]


def _with_other_sides(placement: Array) -> Iterator[Array]:
    """Under a strong shear, the tile's true sides are not the lattice's two shortest vectors."""
    yield placement
    sides = placement[:2, :2] - np.outer(placement[:2, 2], placement[2, :2])
    products = sides.T @ sides
    short = int(products[1, 1] < products[0, 0])
    lean = products[0, 1] / products[short, short]
    if abs(lean) > 0.35:
        change = np.eye(3)
        change[short, 1 - short] = -np.sign(lean)
        yield placement @ change
