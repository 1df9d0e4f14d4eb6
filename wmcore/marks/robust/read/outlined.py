"""Look for the pilots within four edges, on the guess that they are the whole picture's.

That leaves only the picture's true shape and its turn unknown, so a mark is found here that is far
too faint to show its repeats. Lens and curl still move the pattern a little, so each block of the
picture may choose its own small shift. The pilots steer, so their response is no evidence.
"""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.format import layout
from wmcore.marks.robust.format.keyed import IS_PILOT
from wmcore.marks.robust.format.pattern import FREQUENCIES, waves
from wmcore.marks.robust.sync.guess import Guess
from wmcore.marks.robust.sync.straightening import Framed
from wmcore.pictures import geometry

# Set with `benchmarks/robust_survival.py camera`.

# The picture's true aspect over the one that it seems to have. A wider range allows steeper views.
_STRETCHES = np.geomspace(0.74, 1.35, 72)
# Blocks along each side. More follow a curl better, and hold less of the mark each.
_BLOCKS = 3
# The shifts that a block may choose, in tiles along each axis.
_SHIFTS = np.linspace(-0.1, 0.1, 11)
# Their usual size. Larger forgives worse edges, and gives chance more room.
_USUAL_SHIFT = 0.05
# Standard deviations by which a marked block is expected to respond.
_TYPICAL_RESPONSE = 2.8
# The chance that a block holds no mark, as in deep shadow.
_UNMARKED = 0.3

_PILOT_FREQUENCIES = FREQUENCIES[IS_PILOT]
_GRID = np.dstack(np.meshgrid(_SHIFTS, _SHIFTS)).reshape(-1, 2)
_PRIOR = np.exp(-np.square(_GRID / _USUAL_SHIFT).sum(axis=1) / 2).astype(np.float32)
_PRIOR /= _PRIOR.sum()
_TURNS = np.array([[[1, 0], [0, 1]], [[0, -1], [1, 0]]])


@dataclass(frozen=True)
class Fit:
    """`odds` is the logarithm of how much likelier the window is with a mark there than without."""

    odds: float
    guess: Guess


def fitted(framed: Framed, lattice: Array, pilots: Array) -> Fit:
    width, height = size = geometry.size_of(framed.window)
    aspects = width / height * _STRETCHES
    cells = np.array([layout.proportional_cell((round(1e4 * a), 10_000)) / 1e4 for a in aspects])
    # The window's samples in a cell along each axis, and so each tile's sides in samples.
    scales = np.column_stack([width / aspects, np.full_like(aspects, height)]) * cells[:, None]
    bases = (scales[:, None, :, None] * (_TURNS @ lattice)).reshape(-1, 2, 2)
    middles, values = _in_blocks(framed.window, _PILOT_FREQUENCIES @ np.linalg.inv(bases))
    # Half a turn more gives each sinusoid the opposite phase.
    products = np.stack([values, values.conj()]) * pilots.conj().astype(np.complex64)
    responses = np.minimum(products.view(np.float32) @ _shifting_waves(), 8)
    ratios = np.exp(_TYPICAL_RESPONSE * (responses - _TYPICAL_RESPONSE / 2)) * _PRIOR
    totals = _UNMARKED + (1 - _UNMARKED) * ratios.sum(axis=-1)
    odds = np.log(totals).sum(axis=1)
    half_turn, best = np.unravel_index(odds.argmax(), odds.shape)

    placement = geometry.centred(bases[best] * (-1 if half_turn else 1), size)
    shifts = (1 - _UNMARKED) * ratios[half_turn, :, best] @ _GRID / totals[half_turn, :, best, None]
    in_tiles = geometry.mapped(np.linalg.inv(placement), middles)
    bent = cv2.findHomography(in_tiles - shifts, middles)[0]
    return Fit(
        float(odds.max()), Guess(framed.size, framed.matrix @ (placement if bent is None else bent))
    )


def _in_blocks(window: Array, frequencies: Array) -> tuple[Array, Array]:
    """The blocks' middles, and each one's spectrum at these frequencies, in cycles a sample.

    Phases are those at the window's middle, and each part has a variance of 1 / (2 · pilots).
    """
    sides = np.array(geometry.size_of(window)) // _BLOCKS
    padded = np.array([cv2.getOptimalDFTSize(2 * side) for side in sides.tolist()])
    bins = (frequencies * padded % padded).astype(np.float32)
    corners = np.dstack(np.meshgrid(range(_BLOCKS), range(_BLOCKS))).reshape(-1, 2) * sides
    middles, spectra = corners + sides // 2, []
    for (left, top), middle in zip(corners, middles, strict=True):
        block = np.zeros(padded[::-1], np.float32)
        block[: sides[1], : sides[0]] = window[top : top + sides[1], left : left + sides[0]]
        # Centred on zero, its spectrum is smooth enough to be interpolated.
        spectrum = cv2.dft(
            np.roll(block, -(sides[::-1] // 2), (0, 1)), flags=cv2.DFT_COMPLEX_OUTPUT
        )
        values = cv2.remap(spectrum, bins, None, cv2.INTER_LINEAR, None, cv2.BORDER_WRAP)
        offset = middle - (np.array(geometry.size_of(window)) - 1) / 2
        spectra.append(values.view(np.complex64)[..., 0] * waves(-frequencies @ offset))
    result = np.array(spectra)
    power = np.square(np.abs(result)).mean(axis=(0, 1))
    result /= np.sqrt(power + 0.2 * power.mean() + 1e-30)
    result /= np.linalg.norm(result, axis=-1, keepdims=True) + 1e-30
    return middles.astype(float), result


@cache
def _shifting_waves() -> Array:
    """Real and imaginary parts times these give the responses, in standard deviations."""
    turns = waves(-_GRID @ _PILOT_FREQUENCIES.T) * np.float32(2**0.5)
    return np.ascontiguousarray(turns.view(np.float32).T)
