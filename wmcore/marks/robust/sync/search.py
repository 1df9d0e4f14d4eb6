"""Where the pattern may lie, cheapest and likeliest first.

The guesses depend on the picture and on the key's lattice, never on the pilots or the message.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.marks.robust.format import layout
from wmcore.marks.robust.sync import repeats, straightening, tiles
from wmcore.marks.robust.sync.guess import Guess
from wmcore.marks.robust.sync.poses import Poses
from wmcore.marks.robust.sync.quadrilaterals import Edges, edges_of
from wmcore.marks.robust.sync.raster_map import raster_map
from wmcore.marks.robust.sync.straightening import Framed
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import VIDEO_FRAME, Size, geometry, stages

# The eight ways to turn and mirror a square; each odd one is the one before it, half turned.
SYMMETRIES = [
    sign * np.array(matrix)
    for matrix in ([[1, 0], [0, 1]], [[-1, 0], [0, 1]], [[0, 1], [-1, 0]], [[0, 1], [1, 0]])
    for sign in (1, -1)
]
# The most that `whole` gives: three for each of two cell sizes, the broad layer, and seven turned.
MOST_WHOLE_GUESSES = 2 * 3 + 1 + len(SYMMETRIES) - 1

# The rest were set with `benchmarks/robust_survival.py` and `robust_speed.py`. A level is a cell
# size, in half-octaves from the one that the picture's size suggests. Each further level finds more
# marks, and slows every search that finds none.

# For a mild crop, a turn or a screenshot, the likeliest first.
_NEAR_LEVELS = (0, 1, -1, 2, 3)
# For a small crop, whose cells are large for its size.
_CROPPED_LEVELS = (4, 5)
# For a small picture within a page. These planes are the largest, and cost the most.
_INSET_LEVELS = (-2, -3, -4.5)
# Pixels. A thumbnail whose cells would be smaller has lost the mark, and gets no try for it.
_SMALLEST_SHRUNK_CELL = 0.25
# Cells in a pixel when looking for repeats. They show as well with half the pixels.
_FLAT_STEP = math.sqrt(2)
# Pixels along a window in which repeats are looked for. Larger finds fainter marks that fill it,
# and drowns smaller ones.
_WINDOW = 480
# The support, from 0 to 1, from which four edges are taken for a screen's or a print's. Larger
# gives fewer ordinary photos the long search, and misses more photographed ones.
_PLAIN_OUTLINE = 0.74
# The support from which they are at least looked into.
_FAINT_OUTLINE = 0.5
# Pixels along the smallest photograph that a chat app sends on. It has then lost the raster that
# would tell a camera.
_SMALLEST_SENT_ON = 1000
# Pixels along the copy in which edges are looked for. Larger finds smaller pictures in a room, and
# is slower.
_EDGE_SIDE = 900
# The same for a first glance at a large picture, which seldom has such edges.
_GLANCE_SIDE = 480
# A lattice's score, in standard deviations, from which it is tried at once. Larger leaves more of
# them to wait for the end, when only the best few are tried.
_CONVINCING = 7.5
# The same after straightening, where chance has fewer lattices to choose from.
_CONVINCING_TILTED = 6.2


@dataclass(frozen=True, kw_only=True)
class _Effort:
    """How hard perspective is searched for.

    So many `outlines` of four edges are straightened. At each of `pose_levels` every pose of an
    upright camera is tried. At each of `tilted_levels` a grid of tilts is tried, at any angle:
    their sines lie `tilt_step` apart and go up to `most_tilt`, and the window has `window_share` of
    its usual sides. Of each kind of lattice, so many `weak` ones are tried although they are not
    convincing, and of those without perspective `weak_flat`.
    """

    outlines: int = 0
    pose_levels: tuple[float, ...] = ()
    tilted_levels: tuple[float, ...] = ()
    tilt_step: float = 0.16
    most_tilt: float = 0.6
    window_share: float = 1.0
    weak: int = 0
    weak_flat: int = 1


# For a picture with no sign of a camera.
_USUAL = _Effort(outlines=2, tilted_levels=(-0.3,))
# The same for a large one, whose mark has suffered little, and shows in a small window.
_LARGE = _Effort(
    outlines=4, tilted_levels=(0,), tilt_step=0.22, most_tilt=0.45, window_share=0.6, weak_flat=0
)
# For a second mark, beside one that has been read.
_FURTHER = _Effort(outlines=4)
# For one that a chat app may have robbed of such a sign.
_MAYBE_SENT_ON = replace(_USUAL, outlines=6, pose_levels=(-0.3, -1.3, -2.3), weak=2)
# For a picture with a plain outline in it.
_OUTLINE = replace(_MAYBE_SENT_ON, outlines=8)
# For a picture with a screen's or a halftone's raster.
_RASTER = _Effort(
    outlines=8,
    pose_levels=(-0.3, -1.3, 0.7, -2.3),
    tilted_levels=(-0.5, -1.5, 0.5, -2.5),
    tilt_step=0.125,
    most_tilt=0.7,
    weak=3,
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
    yield in_place(size, lattice, shrunk * layout.BROAD_RATIO * layout.LAYER_RATIO), None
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

    @cached_property
    def framed(self) -> list[Framed]:
        """What lies within each likely set of four edges."""
        is_wanted = self._levels and (self._effort.weak or self._edges.support >= _FAINT_OUTLINE)
        outlines = self._edges.quadrilaterals[: self._effort.outlines] if is_wanted else []
        return list(straightening.by_edges(self._views, self._levels, outlines))

    def far(self) -> Iterator[Guess]:
        """Convincing lattices as soon as they are seen, and then the best of the others."""
        return self._aligned(self._far() if self._levels else ())

    def _far(self) -> Iterator[Guess]:
        views, effort = self._views, self._effort
        if effort is _RASTER and (shape := raster_map(views.picture)):
            found = straightening.by_raster(views, shape, self._available(effort.tilted_levels))
            yield from _likeliest(found, _CONVINCING_TILTED, effort.weak)
        found = (each.guess(self._lattice) for each in self.framed)
        yield from _likeliest(found, _CONVINCING, min(effort.weak, 1))
        yield from self._flat(_CROPPED_LEVELS)
        posed: list[Guess] = []
        poses = Poses(views, self._lattice)
        for level in self._available(effort.pose_levels):
            yield from _convincing(poses.at(level), posed, _CONVINCING)
        yield from _best(posed, effort.weak)
        is_page = self._edges.boxed if effort is _LARGE else self._edges.ruled
        if is_page or effort in (_OUTLINE, _RASTER, _FURTHER):
            yield from self._flat(_INSET_LEVELS)
        tilted: list[Guess] = []
        for level in self._available(effort.tilted_levels):
            # A small picture that is seen whole has cells of one pixel, whatever its size.
            if level > -1 and views.size_at(level)[0] > views.picture.size[0]:
                level = 0
            grid = (effort.tilt_step, effort.most_tilt, effort.window_share)
            found = straightening.by_tilts(views, level, *grid)
            yield from _convincing(found, tilted, _CONVINCING_TILTED)
        yield from _best(self._weak, effort.weak_flat)
        yield from _best(tilted, effort.weak if effort is _RASTER else 0)

    @cached_property
    def _effort(self) -> _Effort:
        if self._views.unclaimed is not None:
            return _FURTHER
        if self._views.descreened:
            return _RASTER
        if self._views.is_large:
            return _LARGE
        # A slide has a plain outline and a chat app's size too, and a video has dozens of them.
        if VIDEO_FRAME in self._views.picture.metadata.text:
            return _USUAL
        if self._edges.support >= _PLAIN_OUTLINE:
            return _OUTLINE
        return _MAYBE_SENT_ON if max(self._views.picture.size) >= _SMALLEST_SENT_ON else _USUAL

    @cached_property
    def _edges(self) -> Edges:
        if self._views.is_large and not self._views.descreened:
            glance = self._edges_at(_GLANCE_SIDE)
            if glance.support < _FAINT_OUTLINE:
                return glance
        return self._edges_at(_EDGE_SIDE)

    def _edges_at(self, longest: int) -> Edges:
        small = self._views.colours(longest)
        edges = edges_of(small, _RASTER.outlines)
        name = f"outlines, support {edges.support:.2f}"
        stages.show(name, small.mean(axis=2), outlines=edges.quadrilaterals)
        enlarging = geometry.resizing(geometry.size_of(small), self._views.picture.size)
        enlarged = [geometry.mapped(enlarging, each) for each in edges.quadrilaterals]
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
