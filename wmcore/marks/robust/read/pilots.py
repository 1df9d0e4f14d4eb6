"""Test measured sinusoids against the key's pilots, and find the tile's origin and turn."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from wmcore.base import Array
from wmcore.marks.robust.format.keyed import IS_PILOT
from wmcore.marks.robust.format.pattern import FREQUENCIES, at_every_shift
from wmcore.marks.robust.sync.search import SYMMETRIES
from wmcore.marks.robust.sync.tiles import Tiles
from wmcore.pictures import geometry

# Shifts that are tried along each side of a tile. Larger loses less between two of them, and the
# bound pays for its square.
_SHIFTS = 64
# The same when only choosing among neighbourhoods. Larger chooses better, and is slower.
_ROUGH_SHIFTS = 48
# The radius of a neighbourhood, in tiles. Larger gathers more mark, if the warp is mild enough.
_NEIGHBOURHOOD = 1.4
# Neighbourhoods that are tried, from the middle outwards. Larger is slower.
_MOST_NEIGHBOURHOODS = 36
# The tries that one `match_anywhere` makes.
POSES = len(SYMMETRIES) * _SHIFTS**2
_PILOT_FREQUENCIES = FREQUENCIES[IS_PILOT]


@dataclass(frozen=True)
class Match:
    """`values` are the sinusoids as embedded; `pose` maps the embedded tile to the measured one."""

    response: float
    values: Array
    pose: Array
    negative: bool


def response(values: Array, pilots: Array) -> Array:
    """Σ ±x / √(Σ x²) over the pilots' real and imaginary parts, for each row of `pilots`.

    For random signs it exceeds z in size with probability at most 2·exp(−z²/2) (Hoeffding).
    """
    return (pilots.conj() @ _normalised(values[IS_PILOT])).real


def match_in_place(values: Array, pilots: Array) -> Match:
    signed = float(response(values, pilots))
    return Match(abs(signed), values if signed >= 0 else -values, np.eye(3), signed < 0)


def match_anywhere(values: Array, pilots: Array) -> Match:
    """The best of all `POSES`, of either sign."""
    turned = np.concatenate([values, values.conj()])[_turned_sinusoids()]
    products = _normalised(turned[:, IS_PILOT]) * pilots.conj()
    responses = at_every_shift(products, _PILOT_FREQUENCIES, _SHIFTS)
    turn, y, x = np.unravel_index(np.abs(responses).argmax(), responses.shape)
    best = float(responses[turn, y, x])
    sign = -1 if best < 0 else 1
    shift = _polished(sign * products[turn], np.array([x, y]) / _SHIFTS)
    pose = np.eye(3)
    pose[:2, :2] = SYMMETRIES[turn]
    values = sign * turned[turn] * np.exp(2j * np.pi * FREQUENCIES @ shift)
    return Match(abs(best), values, pose @ geometry.shifting(shift), best < 0)


def best_neighbourhood(tiles: Tiles, pilots: Array) -> Array:
    """The sinusoids of the group of neighbouring tiles in which the pilots respond most.

    A warped pattern is in step only over a few tiles. The pilots choose here, so their response to
    the result is no evidence.
    """
    anchors = np.flatnonzero(~np.any(np.floor(tiles.centres) % 2, axis=1))[:_MOST_NEIGHBOURHOODS]
    if not len(anchors):
        return np.zeros(len(FREQUENCIES), complex)
    distances = np.square(tiles.centres[anchors, None] - tiles.centres).sum(axis=-1)
    sums = np.exp(-distances / (2 * _NEIGHBOURHOOD**2)).astype(np.float32) @ tiles.spectra
    power = np.square(np.abs(sums))
    sums /= np.sqrt(power.mean(axis=0) + 0.1 * power.mean() + 1e-30)
    turned = np.hstack([sums, sums.conj()])[:, _turned_sinusoids()[:, IS_PILOT]]
    products = (_normalised(turned) * pilots.conj()).reshape(-1, len(pilots))
    responses = np.abs(at_every_shift(products, _PILOT_FREQUENCIES, _ROUGH_SHIFTS))
    return sums[responses.reshape(len(sums), -1).max(axis=1).argmax()]


def _polished(products: Array, shift: Array) -> Array:
    """One Newton step to the top of the peak. The response stays that of the counted grid."""
    turned = products * np.exp(2j * np.pi * _PILOT_FREQUENCIES @ shift)
    curvature = 2 * np.pi * (
        _PILOT_FREQUENCIES.T * turned.real
    ) @ _PILOT_FREQUENCIES + 1e-6 * np.eye(2)
    step = np.linalg.solve(curvature, turned.imag @ _PILOT_FREQUENCIES)
    return shift - step.clip(-1 / _SHIFTS, 1 / _SHIFTS)


def _normalised(values: Array) -> Array:
    return values * np.sqrt(2) / (np.linalg.norm(values, axis=-1, keepdims=True) + 1e-30)


@cache
def _turned_sinusoids() -> Array:
    """Where each symmetry takes each frequency, as an index into them and their opposites."""
    places = {
        (x, y): index
        for index, (x, y) in enumerate(np.vstack([FREQUENCIES, -FREQUENCIES]).tolist())
    }
    return np.array(
        [[places[x, y] for x, y in (FREQUENCIES @ turn.T).tolist()] for turn in SYMMETRIES]
    )
