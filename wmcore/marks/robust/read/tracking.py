"""Follow the pattern through a smooth warp, from a place where it is roughly known.

Tiles are compared with the pilots, and with what the other tiles suggest for the remaining
sinusoids. The pilots steer, so nothing that is measured here may be judged by them. The key's other
streams play no part.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.marks.robust.format.keyed import IS_PILOT
from wmcore.marks.robust.format.pattern import FREQUENCIES, RADII, TILE_CELLS, at_every_shift, waves
from wmcore.marks.robust.read import beliefs
from wmcore.marks.robust.read.mesh import Mesh
from wmcore.marks.robust.sync import tiles
from wmcore.marks.robust.sync.guess import Guess
from wmcore.marks.robust.sync.residual import residual
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import stages

# Set with `benchmarks/robust_survival.py warps` and `camera`. Shifts are in tiles.

# Tiles that are followed. Larger gathers more evidence, and the work grows as its cube.
_TILES = 190
# The residual's noise floor, in squared 8-bit steps. Larger trusts flat areas less.
_FLOOR = 3.0
# Shifts that a leap tries along each side of a tile. Larger lands closer, and is slower.
_SHIFTS = 40
# Times that the picture is sampled again, at most. Larger follows stronger warps, slowly.
_ROUNDS = 6
# Small steps after each sampling. Larger settles more closely, slowly.
_NEWTON_STEPS = 3
# A round must multiply the excess by this to earn another. Larger gives up sooner.
_LEAST_PROGRESS = 1.03
# The probability from which a leap's shift is believed. Larger moves fewer tiles.
_SURE = 0.6
# The same for a quarter of a tile.
_SURE_OF_QUARTER = 0.2
# The usual error of its shift. Larger makes the mesh smoother.
_QUARTER_ERROR = 0.02
# The longest leap. Larger follows stronger warps, and slips by a whole tile more often.
_FARTHEST_SHIFT = 0.35
# The usual error of a leap. Larger makes the mesh smoother.
_SHIFT_ERROR = 0.018
# The longest Newton step of a well-measured tile. Larger may jump past the peak.
_LONGEST_STEP = 0.04
# The excess that is worth following. Larger spares time on unmarked pictures, and loses faint
# marks.
_LEAST_EXCESS = 2.0
# A sinusoid counts for at most this many times its noise. Larger lets a picture's own repeats,
# which put much power on a few frequencies, pass for a mark.
_MOST_POWER_RATIO = 12.0
_IS_PILOT_PART = np.repeat(IS_PILOT, 2)
# How sharply each part's correlation falls with a shift. It follows from the frequencies.
_STIFFNESS = np.repeat((2 * np.pi * RADII) ** 2 / 2, 2).astype(np.float32)


@dataclass(frozen=True)
class Track:
    """A mesh, and its tiles' spectra, each weighted by how much mark it seems to hold.

    `excess` is the power of the message's sinusoids above the noise's, in standard deviations.
    """

    mesh: Mesh
    weighted: Array
    excess: float

    def halves(self) -> Iterator["Track"]:
        """Yield the track's halves, for two messages side by side, as in spliced copies."""
        strengths = np.linalg.norm(self.weighted, axis=1) ** 2
        pixels = self.mesh.places(1, self.mesh.guess.size).reshape(-1, 2)
        sides = (pixels - strengths @ pixels / strengths.sum()).T
        for side in (*sides, *-sides):
            yield replace(self, weighted=self.weighted * (side > 0)[:, None])


def track(
    views: Views,
    guess: Guess,
    pilots: Array,
    *,
    warped: bool,
    quarters: beliefs.Expectation | None = None,
) -> Iterator[Track]:
    """Ever better tracks, while they improve.

    Unless `warped`, the first assumes a mild warp. With `quarters`, it assumes one so sharp that a
    whole tile is out of step with itself.
    """
    mesh = Mesh.around(guess, _TILES)
    if mesh is None or min(mesh.shape) < 2:
        return
    best, mesh = 0.0, _by_quarters(views, mesh, pilots, quarters) if quarters else mesh
    follower = _Follower(mesh, _roughly_measured(views, mesh), pilots, learning=False)
    if warped:
        follower.step() if quarters else follower.leap()
    follower.step()
    # So far only the pilots have steered, so the others are a fair test. Later they are not.
    found = follower.result()
    if found.excess < _LEAST_EXCESS:
        return
    for number in range(_ROUNDS):
        checkpoint()
        follower = _Follower(found.mesh, _measured(views, found.mesh), pilots, learning=True)
        if warped or number:
            follower.leap()
        for _ in range(_NEWTON_STEPS):
            follower.step()
        found = follower.result()
        if number > 1 and found.excess < _LEAST_PROGRESS * best:
            return
        if found.excess > best:
            best = found.excess
            yield found


def _by_quarters(views: Views, mesh: Mesh, pilots: Array, expected: beliefs.Expectation) -> Mesh:
    """The mesh after a leap in which each quarter of a tile chooses its own shift."""
    (rows, columns), side = mesh.shape, tiles.SAMPLES
    sheet = mesh.sheet(views.residual(mesh.guess.size), side).reshape(rows, side, columns, side)
    halves = (np.arange(side) * 2 // side == np.arange(2)[:, None]).astype(np.float32)
    quarters = np.einsum("rycx,ay,bx->racbyx", sheet, halves, halves, order="C")
    products = (
        _whitened(tiles.spectra_of(quarters)[:, IS_PILOT]) * pilots.conj() / len(pilots) ** 0.5
    )
    responses = at_every_shift(products, FREQUENCIES[IS_PILOT], _SHIFTS)
    shifts, sureness = beliefs.likeliest_shifts(
        responses.reshape(2 * rows, 2 * columns, _SHIFTS, _SHIFTS), expected
    )
    weights = (
        (sureness > _SURE_OF_QUARTER) * (np.abs(shifts).max(axis=1) < _FARTHEST_SHIFT) * sureness**2
    )
    sums = np.column_stack([shifts * weights[:, None], weights]).reshape(rows, 2, columns, 2, 3)
    x, y, total = sums.sum(axis=(1, 3)).reshape(-1, 3).T
    offsets = mesh.fitted(
        np.column_stack([x, y]) / (total[:, None] + 1e-9), total / _QUARTER_ERROR**2
    )
    return replace(mesh, offsets=offsets.reshape(mesh.offsets.shape))


def _roughly_measured(views: Views, mesh: Mesh) -> Array:
    return _spectra(views, mesh, mesh.sheet(views.residual(mesh.guess.size), tiles.SAMPLES))


def _measured(views: Views, mesh: Mesh) -> Array:
    """Measure the sinusoids of each tile of a mesh.

    The residual is taken after straightening, so that it suits near and far tiles alike.
    """
    sheet = mesh.sheet(views.plane(mesh.guess.size), TILE_CELLS)
    stages.show("straightened by tracking", sheet)
    return _spectra(views, mesh, residual(sheet, _FLOOR))


def _spectra(views: Views, mesh: Mesh, sheet: Array) -> Array:
    rows, columns = mesh.shape
    spectra = tiles.spectra_of(sheet.reshape(rows, len(sheet) // rows, columns, -1).swapaxes(1, 2))
    unclaimed = np.ones((8, 8), np.float32) if views.unclaimed is None else views.unclaimed
    places = mesh.places(1, unclaimed.shape[::-1]).astype(np.float32)
    spectra *= cv2.remap(unclaimed, places, None, cv2.INTER_NEAREST).reshape(-1, 1) > 0.5
    return _whitened(spectra)


def _whitened(spectra: Array) -> Array:
    """Scale spectra so that the noise has variance 1 in each part."""
    for axis, floor in ((0, 0.1), (1, 0.05)):
        power = np.square(np.abs(spectra)).mean(axis=axis, keepdims=True) / 2
        spectra /= np.sqrt(power + floor * power.mean() + 1e-30)
    return spectra


class _Follower:
    """Moves a mesh without sampling again: a shift of a tile only turns its phases."""

    def __init__(self, mesh: Mesh, spectra: Array, pilots: Array, *, learning: bool) -> None:
        self._mesh, self._spectra, self._learning = mesh, spectra, learning
        self._offsets = mesh.offsets.reshape(-1, 2)
        self._signs = np.sign(pilots.view(float)).astype(np.float32)
        # What each tile should hold, by the pilots and by the other tiles: between −1 and 1.
        self._expected = np.zeros((len(spectra), 2 * len(FREQUENCIES)), np.float32)
        self._expected[:, _IS_PILOT_PART] = self._signs
        self._amplitudes = np.zeros(len(spectra), np.float32)
        self._learn()

    def leap(self) -> None:
        """Move the tiles to their likeliest shifts, however far those are."""
        products = self._spectra * self._expected.view(np.complex64).conj()
        products /= np.linalg.norm(self._expected, axis=1, keepdims=True)
        responses = at_every_shift(products, FREQUENCIES, _SHIFTS)
        shifts, sureness = beliefs.likeliest_shifts(
            responses.reshape(*self._mesh.shape, _SHIFTS, _SHIFTS), beliefs.OF_TILES
        )
        sure = (sureness > _SURE) & (np.abs(shifts).max(axis=1) < _FARTHEST_SHIFT)
        self._move(shifts, sure * sureness**2 / _SHIFT_ERROR**2)

    def step(self) -> None:
        """One Newton step for every tile."""
        products = self._spectra * self._expected.view(np.complex64).conj()
        gradients = -2 * np.pi * self._amplitudes[:, None] * (products.imag @ FREQUENCIES)
        precisions = self._amplitudes**2 * (np.square(self._expected) @ _STIFFNESS)
        shifts = gradients / (precisions[:, None] + 1e-9)
        longest = _LONGEST_STEP + 3 / np.sqrt(precisions[:, None] + 1e-9)
        self._move(shifts.clip(-longest, longest), precisions.astype(float))

    def result(self) -> Track:
        mesh = replace(self._mesh, offsets=self._offsets.reshape(self._mesh.offsets.shape))
        weighted = self._spectra * self._amplitudes[:, None]
        parts = weighted[:, ~IS_PILOT]
        noise = np.square(np.abs(parts)).sum(axis=0)
        ratios = np.square(np.abs(parts.sum(axis=0))) / (noise + np.float32(1e-30))
        excess = (np.minimum(ratios, _MOST_POWER_RATIO).mean() - 1) * np.sqrt(len(ratios))
        return Track(mesh, weighted, float(excess))

    def _move(self, shifts: Array, precisions: Array) -> None:
        offsets = self._mesh.fitted(self._offsets + shifts, precisions)
        self._spectra = self._spectra * waves((offsets - self._offsets) @ FREQUENCIES.T)
        self._offsets = offsets
        self._learn()

    def _learn(self) -> None:
        parts = self._spectra.view(np.float32)
        for _ in range(2):
            own = (parts * self._expected).sum(axis=1) / np.square(self._expected).sum(axis=1)
            around = cv2.GaussianBlur(own.reshape(self._mesh.shape), (5, 5), 0.75)
            self._amplitudes = np.maximum(around.ravel(), 0)
            if not self._learning:
                return
            weighted = parts * self._amplitudes[:, None]
            # Leaving each tile out keeps it from following its own noise.
            self._expected = np.tanh(weighted.sum(axis=0) - weighted)
            self._expected[:, _IS_PILOT_PART] = self._signs
