"""Where the pattern may lie, cheapest and likeliest first.

The guesses depend on the picture and on the key's lattice, never on the pilots or the message.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.marks.robust import layout, repeats, straightening, tiles
from wmcore.marks.robust.guess import Guess
from wmcore.marks.robust.layout import Size
from wmcore.marks.robust.quadrilaterals import Edges, edges_of
from wmcore.marks.robust.raster_map import raster_map
from wmcore.marks.robust.views import Views

# The eight ways to turn and mirror a square; each odd one is the one before it, half turned.
SYMMETRIES = [
    sign * np.array(matrix)
    for matrix in ([[1, 0], [0, 1]], [[-1, 0], [0, 1]], [[0, 1], [-1, 0]], [[0, 1], [1, 0]])
    for sign in (1, -1)
]
# Three for each of two cell sizes, and seven turned.
MOST_WHOLE_GUESSES = 2 * 3 + len(SYMMETRIES) - 1

# Cell sizes to try, in half-octaves from the one that the picture's size suggests.
_NEAR_LEVELS = (0, 1, -1, 2, 3)
_CROPPED_LEVELS = (4, 5)
_INSET_LEVELS = (-2, -3, -4.5)
_SMALLEST_SHRUNK_CELL = 0.25
# Repeats show as well on the plane of the next level, which has half the pixels.
_FLAT_STEP = math.sqrt(2)
_WINDOW = 480
_EDGE_LEVEL = 1
# Ordinary photos seldom hold a quadrilateral with this much support.
_PLAIN = 0.54
_CONVINCING, _CONVINCING_TILTED = 7.5, 6.2


@dataclass(frozen=True)
class _Effort:
    """How many outlines, which grid of tilts, and how many unconvincing lattices of each kind."""

    outlines: int
    tilted_levels: tuple[float, ...]
    tilts: tuple[float, float]
    weak: int


_USUAL = _Effort(0, (-0.3,), (0.16, 0.6), 0)
# For a second mark, beside one that has been read.
_FURTHER = _Effort(4, (), (0, 0), 0)
_OUTLINE = _Effort(10, (-0.3, -1.3, -2.3), (0.145, 0.62), 3)
_RASTER = _Effort(10, (-0.5, -1.5, 0.5, -2.5), (0.125, 0.7), 3)


def in_place(size: Size, basis: Array, cell: float) -> Guess:
    """The pattern as the embedder centres it, for a `basis` in cells of `cell` pixels."""
    reduced = layout.size_in_cells(size, cell)
    return Guess(reduced, layout.resizing(size, reduced) @ layout.centred(basis * cell, size))


def whole(size: Size, lattice: Array, quick: bool) -> Iterator[tuple[Guess, Guess | None]]:
    """Where a layer lies if nothing was cut off, with the coarse layer to add to it, if any."""
    main = layout.layer_cells(size)[0]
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


class Search:
    """Lattices found in the picture, aligned but for a shift and a symmetry of the tile.

    Signs of a photographed screen or print earn a longer search, and straight edges one for insets.
    """

    def __init__(self, views: Views, lattice: Array) -> None:
        self._views, self._lattice = views, lattice
        self._levels = self._available(_NEAR_LEVELS + _CROPPED_LEVELS + _INSET_LEVELS)
        self._weak: list[Guess] = []

    def near(self) -> Iterator[Guess]:
        """What a crop, a turn or a screenshot leaves."""
        return self._aligned(self._flat(_NEAR_LEVELS))

    def far(self) -> Iterator[Guess]:
        """Convincing lattices as soon as they are seen, and then the best of the others."""
        return self._aligned(self._far() if self._levels else ())

    def _far(self) -> Iterator[Guess]:
        views, edges = self._views, self._edges()
        effort = _RASTER if views.descreened else _OUTLINE if edges.support >= _PLAIN else _USUAL
        if views.open is not None:
            effort = _FURTHER
        if effort is _RASTER and (shape := raster_map(views.picture)):
            found = straightening.by_raster(views, shape, self._available(effort.tilted_levels))
            yield from _likeliest(found, _CONVINCING_TILTED, effort.weak)
        outlines = edges.quadrilaterals[: effort.outlines]
        found = straightening.by_edges(views, self._lattice, self._levels, outlines)
        yield from _likeliest(found, _CONVINCING, effort.weak)
        yield from self._flat(_CROPPED_LEVELS)
        if edges.ruled or effort is not _USUAL:
            yield from self._flat(_INSET_LEVELS)
        tilted: list[Guess] = []
        for level in self._available(effort.tilted_levels):
            # A small picture that is seen whole has cells of one pixel, whatever its size.
            if level > -1 and views.size_at(level)[0] > views.picture.size[0]:
                level = 0
            found = straightening.by_tilts(views, level, *effort.tilts)
            yield from _convincing(found, tilted, _CONVINCING_TILTED)
        yield from _best(self._weak, 1)
        yield from _best(tilted, effort.weak)

    def _edges(self) -> Edges:
        size, views = self._views.picture.size, self._views
        small = views.size_at(min(self._levels, key=lambda level: abs(level - _EDGE_LEVEL)))
        edges = edges_of(views.plane(small), _RASTER.outlines)
        enlarged = [layout.mapped(layout.resizing(small, size), q) for q in edges.quadrilaterals]
        return replace(edges, quadrilaterals=enlarged)

    def _flat(self, levels: Iterable[float]) -> Iterator[Guess]:
        for level in self._available(levels):
            yield from _convincing(
                _flat(self._views, self._lattice, level), self._weak, _CONVINCING
            )

    def _available(self, levels: Iterable[float]) -> list[float]:
        return [level for level in levels if self._views.has_level(level)]

    def _aligned(self, guesses: Iterable[Guess]) -> Iterator[Guess]:
        views = self._views
        for rough in guesses:
            cell = rough.cell * views.picture.size[0] / rough.size[0]
            guess = rough.on_plane(views.size_at(views.level_of(cell, self._levels)))
            for placement in _with_other_sides(guess.placement):
                yield replace(guess, placement=tiles.aligned(views.residual(guess.size), placement))


def _convincing(guesses: Iterable[Guess], others: list[Guess], least: float) -> list[Guess]:
    """The best two, if they are convincing. The rest are added to `others`."""
    ranked = _best(guesses)
    taken = sum(guess.score >= least for guess in ranked[:2])
    others += ranked[taken:]
    return ranked[:taken]


def _likeliest(guesses: Iterable[Guess], convincing: float, weak: int) -> list[Guess]:
    others: list[Guess] = []
    return _convincing(guesses, others, convincing) + others[:weak]


def _best(guesses: Iterable[Guess], count: int | None = None) -> list[Guess]:
    return sorted(guesses, key=lambda guess: -guess.score)[:count]


def _flat(views: Views, lattice: Array, level: float) -> Iterator[Guess]:
    size = views.size_at(level + 1)
    residual = views.residual(size, step=_FLAT_STEP)
    spans = list(product(_spans(size[1]), _spans(size[0])))
    for (top, bottom), (left, right) in spans:
        checkpoint()
        window, thorough = residual[top:bottom, left:right], len(spans) == 1
        for score, sides in repeats.lattices(window, _FLAT_STEP, lattice, thorough=thorough):
            in_window = layout.centred(sides / _FLAT_STEP, layout.size_of(window))
            yield Guess(size, layout.shifting((left, top)) @ in_window, score)


def _spans(length: int) -> list[tuple[int, int]]:
    """Overlapping windows, so that a marked picture among others fills most of one."""
    if length <= 1.3 * _WINDOW:
        return [(0, length)]
    count = math.ceil((length - _WINDOW) / (0.7 * _WINDOW)) + 1
    starts = np.linspace(0, length - _WINDOW, count).astype(int)
    return [(start, start + _WINDOW) for start in starts.tolist()]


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
