"""Where the pattern may lie, cheapest and likeliest first.

The guesses depend on the picture and on the key's lattice, never on the pilots or the message.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.marks.robust.format import layout
from wmcore.marks.robust.sync import repeats, straightening, tiles
from wmcore.marks.robust.sync.guess import Guess
from wmcore.marks.robust.sync.quadrilaterals import Edges, edges_of
from wmcore.marks.robust.sync.raster_map import raster_map
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import Size, geometry, stages

# The eight ways to turn and mirror a square; each odd one is the one before it, half turned.
SYMMETRIES = [
    sign * np.array(matrix)
    for matrix in ([[1, 0], [0, 1]], [[-1, 0], [0, 1]], [[0, 1], [-1, 0]], [[0, 1], [1, 0]])
    for sign in (1, -1)
]
# The most that `whole` gives: three for each of two cell sizes, and seven turned.
MOST_WHOLE_GUESSES = 2 * 3 + len(SYMMETRIES) - 1

# The rest were set with `benchmarks/robust_survival.py` and `robust_speed.py`. A level is a cell
# size, in half-octaves from the one that the picture's size suggests. Each further level finds more
# marks, and slows every search that finds none.

# For a mild crop, a turn or a screenshot, the likeliest first.
_NEAR_LEVELS = (0, 1, -1, 2, 3)
# For a small crop, whose cells are large for its size.
_CROPPED_LEVELS = (4, 5)
# For a small picture within a page. These planes are the largest, and cost the most.
_INSET_LEVELS = (-2, -3, -4.5)
# The level on which straight edges are looked for. Larger is quicker, and misses thin frames.
_EDGE_LEVEL = 1
# Pixels. A thumbnail whose cells would be smaller has lost the mark, and gets no try for it.
_SMALLEST_SHRUNK_CELL = 0.25
# Cells in a pixel when looking for repeats. They show as well with half the pixels.
_FLAT_STEP = math.sqrt(2)
# Pixels along a window in which repeats are looked for. Larger finds fainter marks that fill it,
# and drowns smaller ones.
_WINDOW = 480
# The support, from 0 to 1, from which four edges are taken for a screen's or a print's. Larger
# gives fewer ordinary photos the long search, and misses more photographed ones.
_PLAIN_OUTLINE = 0.54
# A lattice's score, in standard deviations, from which it is tried at once. Larger leaves more of
# them to wait for the end, when only the best few are tried.
_CONVINCING = 7.5
# The same after straightening, where chance has fewer lattices to choose from.
_CONVINCING_TILTED = 6.2


@dataclass(frozen=True, kw_only=True)
class _Effort:
    """How hard perspective is searched for.

    So many `outlines` of four edges are straightened. At each of `tilted_levels` a grid of tilts is
    tried, whose sines lie `tilt_step` apart and go up to `most_tilt`. Of each kind of lattice, so
    many `weak` ones are tried although they are not convincing.
    """

    outlines: int = 0
    tilted_levels: tuple[float, ...] = ()
    tilt_step: float = 0
    most_tilt: float = 0
    weak: int = 0


# For a picture with no sign of a camera.
_USUAL = _Effort(tilted_levels=(-0.3,), tilt_step=0.16, most_tilt=0.6)
# For a second mark, beside one that has been read.
_FURTHER = _Effort(outlines=4)
# For a picture with a plain outline in it.
_OUTLINE = _Effort(
    outlines=10, tilted_levels=(-0.3, -1.3, -2.3), tilt_step=0.145, most_tilt=0.62, weak=3
)
# For a picture with a screen's or a halftone's raster.
_RASTER = _Effort(
    outlines=10, tilted_levels=(-0.5, -1.5, 0.5, -2.5), tilt_step=0.125, most_tilt=0.7, weak=3
)


def in_place(size: Size, basis: Array, cell: float) -> Guess:
    """The pattern as the embedder centres it, for a `basis` in cells of `cell` pixels."""
    reduced = geometry.divided(size, cell)
    return Guess(reduced, geometry.resizing(size, reduced) @ geometry.centred(basis * cell, size))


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

    The full search takes seconds, so parts of it are made only on a sign that they may pay. A
    raster or four plain edges suggest a camera, and bring more perspectives. Edges that are exactly
    level suggest a page or a collage, and bring the levels for small insets.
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
        effort = _effort_for(views, edges)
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
            found = straightening.by_tilts(views, level, effort.tilt_step, effort.most_tilt)
            yield from _convincing(found, tilted, _CONVINCING_TILTED)
        yield from _best(self._weak, 1)
        yield from _best(tilted, effort.weak)

    def _edges(self) -> Edges:
        size, views = self._views.picture.size, self._views
        small = views.size_at(min(self._levels, key=lambda level: abs(level - _EDGE_LEVEL)))
        edges = edges_of(views.plane(small), _RASTER.outlines)
        name = f"outlines, support {edges.support:.2f}"
        stages.show(name, views.plane(small), outlines=edges.quadrilaterals)
        enlarged = [
            geometry.mapped(geometry.resizing(small, size), q) for q in edges.quadrilaterals
        ]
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


def _effort_for(views: Views, edges: Edges) -> _Effort:
    if views.unclaimed is not None:
        return _FURTHER
    if views.descreened:
        return _RASTER
    return _OUTLINE if edges.support >= _PLAIN_OUTLINE else _USUAL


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
            in_window = geometry.centred(sides / _FLAT_STEP, geometry.size_of(window))
            yield Guess(size, geometry.shifting((left, top)) @ in_window, score)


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
