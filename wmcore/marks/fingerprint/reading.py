"""Take the original out of a suspect that is lined up with it, and test copies on what is left.

The evidence is made with no copy's signs. The false-alarm bound rests on that.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.marks.fingerprint import pattern
from wmcore.pictures import geometry, stages

# Set with `benchmarks/tracing.py`. None affects the bound. Lengths are in each octave's own pixels.

# Octaves that are weighted apart. These cover the fingerprint's band.
_OCTAVES = 4
# A plane with a shorter side than this is not halved again.
_SMALLEST_SIDE = 8
# The levels at which the tone curve may bend. More follow a harder grade, and more noise.
_TONE_KNOTS = np.linspace(0, 255, 9, dtype=np.float32)
# Over how far the original's local gain is fitted. Larger leaves more of a local edit in; smaller
# takes out some fingerprint too.
_GAIN_REACH = 4.0
# Squared 8-bit steps of detail below which that gain is held back. Larger fits it in fewer places.
_GAIN_STIFFNESS = 10.0
# Over how far the noise is measured. Larger is steadier, and lets an edge spoil more around it.
_NOISE_REACH = 2.0
# The usual noise is added this many times to the local one, so that calm areas get little more
# weight than others: where a codec has wiped an area flat, the mark is in the steps between its
# bands. Larger weights all areas more alike.
_NOISE_FLOOR = 3.0
# Squared 8-bit steps that are added too, for a copy with next to no noise.
_LEAST_NOISE = 4.0
# Squared 8-bit steps that are added to the picture's own finest detail. Larger trusts smooth areas
# less, where a codec may have wiped the fine band.
_FINE_FLOOR = 3.0
# Without an original to subtract, detail coarser than this blur is the picture's own.
_BLIND_BLUR = 1.5
# Squared 8-bit steps that are then added to the local detail. Larger trusts smooth areas less.
_BLIND_FLOOR = 0.5
# Blocks along each side of the plane, of which its parts are made.
_BLOCKS = 6

# The chance of a match by luck from which a case proves nothing.
CONVINCING = 1e-3
# The ways in which a dishonest owner could make a case: 2¹³⁴ first maps, times 2⁶⁴ nonces and
# files.
_OWNERS_FREEDOM = 1e60


def evidence_in(original: Array, suspect: Array, seen: Array) -> Array:
    """For each cell, evidence of the pattern there. `seen` is 1 on the suspect."""
    expected, gain = _toned(original, suspect, seen)
    left = (suspect - expected) * seen
    stages.show("suspect less original", left, signed=True)
    levels = [(expected, left, seen)]
    while len(levels) <= _OCTAVES and min(levels[-1][0].shape) >= _SMALLEST_SIDE:
        host, left, cover = (cv2.pyrDown(each) for each in levels[-1])
        levels.append((host, left, cover))
    total = np.zeros_like(levels[-1][0])
    for number in reversed(range(len(levels) - 1)):
        (host, left, _), coarser = levels[number], levels[number + 1]
        size = host.shape[::-1]
        host_band, band, cover = (cv2.pyrUp(each, dstsize=size) for each in coarser)
        inside = (cover > 0.97).astype(np.float32)
        # White noise puts a quarter as much into each octave as into the one before.
        share = 1 / 4**number
        weighted = _weighted(host - host_band, left - band, inside, _LEAST_NOISE * share)
        total = cv2.pyrUp(total, dstsize=size) + weighted * share
    evidence = total * np.float32(gain)
    stages.show("evidence of the pattern", evidence, signed=True)
    return evidence


def difference(original: Array, suspect: Array, seen: Array) -> Array:
    """Subtract the original, under the suspect's tones, where the suspect is `seen`."""
    return (suspect - _toned(original, suspect, seen)[0]) * seen


@dataclass(frozen=True)
class Response:
    """Each is Σ sign · x / √(Σ x²), which for independent signs reaches z with a chance under
    exp(−z²/2): over the `whole` plane, over the best of its parts, and in the `fine` band."""

    format: int
    whole: float
    part: float = 0.0
    fine: float = 0.0

    @property
    def score(self) -> float:
        """The response that would be as unlikely on a single test as the best of these is."""
        if self.format == 1:
            return self.whole
        tests = ((self.whole, 1 / 2), (self.fine, 1 / 4), (self.part, 1 / 4 / len(_parts())))
        return math.sqrt(max(0, *(max(z, 0) ** 2 + 2 * math.log(share) for z, share in tests)))


def responses(
    evidence: Array, original: Array, cell: float, copies: Iterable[pattern.Signs]
) -> list[Response]:
    """Parts are tested too, since a copy that gave a patchwork one strip is lost in the whole."""

    @cache
    def of_each_sign(format: int) -> tuple[Array, Array]:
        weighted = evidence * pattern.amplitude(original, cell, format)
        values = _normalised(pattern.filtered(weighted, format))
        return values, np.sqrt(_summed_by_part(values * values)) + 1e-9

    found = []
    for signs in copies:
        values, spreads = of_each_sign(signs.format)
        whole, *parts = _summed_by_part(_signed(signs.bits(values.size), values)) / spreads
        found.append(Response(signs.format, float(whole), float(max(parts))))
    return found


def fine_responses(
    original: Array, suspect: Array, seen: Array, copies: Iterable[pattern.Signs]
) -> list[float]:
    """The responses in the fine band, for a suspect that is lined up on its plane.

    The library keeps no original so fine, so here the picture's own detail is noise.
    """
    size, detail = geometry.size_of(suspect), pattern.finely_filtered(suspect)
    weights = pattern.fine_amplitude(original, size) * cv2.resize(cv2.erode(seen, None), size)  # type: ignore[call-overload]
    noise = cv2.blur(detail * detail, (5, 5)) + np.float32(_FINE_FLOOR)
    evidence = _normalised(pattern.finely_filtered(detail * weights / noise))
    bits = (pattern.fine_bits(each, original.size, evidence.size) for each in copies)
    return [float(_signed(each, evidence).sum()) for each in bits]


def _normalised(values: Array) -> Array:
    return values / np.float32(cv2.norm(values) + 1e-30)


def _signed(bits: Array, values: Array) -> Array:
    checkpoint()
    return (1 - 2 * bits.view(np.int8)).reshape(values.shape) * values


def _summed_by_part(values: Array) -> Array:
    """Over the whole plane, and then over each part."""
    down, across = (
        (np.arange(side) * _BLOCKS // side == np.arange(_BLOCKS)[:, None]).astype(np.float32)
        for side in values.shape
    )
    blocks = (down @ values @ across.T).ravel().astype(float)
    return np.r_[blocks.sum(), _parts() @ blocks]


@cache
def _parts() -> Array:
    """Which blocks make each half, third, quarter and ninth of the plane."""
    block, parts = np.indices((_BLOCKS, _BLOCKS)).reshape(2, -1), []
    for rows, columns in ((1, 2), (2, 1), (1, 3), (3, 1), (2, 2), (3, 3)):
        numbers = block[0] * rows // _BLOCKS * columns + block[1] * columns // _BLOCKS
        parts += [numbers == number for number in range(rows * columns)]
    return np.array(parts, float)


def probability(response: float) -> float:
    """Hoeffding's bound for one innocent copy on one try. Floats end near 1e-308."""
    return math.exp(-min(max(response, 0) ** 2 / 2, 690))


def probability_against_owner(score: float) -> float:
    """Bound the chance that an owner who lies could reach this score with a tied fingerprint."""
    return min(_OWNERS_FREEDOM * probability(score), 1.0)


def response_of_original(original: Array, signs: pattern.Signs) -> float:
    """Score the signs, or their opposites, in the reduced original itself.

    An honest original was there before the signs, so this obeys twice the bound of `probability`.
    """
    detail = original - cv2.GaussianBlur(original, (0, 0), _BLIND_BLUR)
    weighted = detail / (_blurred(np.square(detail), _NOISE_REACH) + _BLIND_FLOOR)
    sharpened = weighted - cv2.GaussianBlur(weighted, (0, 0), _BLIND_BLUR)
    both = (responses(each, original, 1, [signs])[0] for each in (sharpened, -sharpened))
    return max(max(each.whole, each.score) for each in both)


def _toned(original: Array, suspect: Array, seen: Array) -> tuple[Array, float]:
    """The original under the tone curve that best explains the suspect's detail; and its sign."""
    small, target, cover = (cv2.pyrDown(each) for each in (original, suspect, seen))
    width = _TONE_KNOTS[1]
    ramps = [np.clip(small - knot, 0, width) for knot in _TONE_KNOTS[:-1]]
    *details, wanted = (each - cv2.GaussianBlur(each, (0, 0), 3) for each in (*ramps, target))
    inside = cv2.erode(cover, np.ones((9, 9), np.uint8)) > 0.97
    design, wanted = np.array([each[inside] for each in details]), wanted[inside]
    slopes, weights = np.ones(len(ramps)), np.ones_like(wanted)
    smoothing = np.diff(np.eye(len(ramps)), axis=0)
    for _ in range(4):
        weights = 1 / (2 + np.square(wanted - slopes.astype(np.float32) @ design))
        products = ((design * weights) @ design.T).astype(float)
        stiffness = (1e-3 * np.trace(products) + 1) * smoothing.T @ smoothing + np.eye(len(ramps))
        slopes = np.linalg.solve(products + stiffness, (design * weights) @ wanted + 1)
    curve = np.concatenate([[0], np.cumsum(slopes * width)])
    expected = np.interp(original, _TONE_KNOTS, curve).astype(np.float32)
    # Shading goes now, or it would show as a step where the suspect ends.
    offset = _blurred((suspect - expected) * seen, 12) / (_blurred(seen, 12) + 1e-6)
    return expected + offset, float(np.sign(slopes @ np.diag(products) + 1e-9))


def _weighted(host: Array, difference: Array, seen: Array, least_noise: float) -> Array:
    """One octave of the difference, less what the host explains, over its local noise."""
    softness = host - cv2.GaussianBlur(host, (5, 5), 0.8)
    trust = seen / (_blurred(np.square(difference), _NOISE_REACH) + 0.5)
    terms = np.array([host.ravel(), softness.ravel()])
    products = (terms * trust.ravel()) @ terms.T
    loss = np.linalg.solve(products + np.eye(2), terms @ (difference * trust).ravel())
    lost = (loss.astype(np.float32) @ terms).reshape(host.shape)
    host, rest = host + lost, (difference - lost) * seen
    slopes = [cv2.Sobel(host, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1))]
    for term in (host, softness, *slopes):
        power = _blurred(np.square(term) * seen, _GAIN_REACH) + _GAIN_STIFFNESS
        rest -= term * seen * _blurred(rest * term, _GAIN_REACH) / power
    noise = _blurred(np.square(rest), _NOISE_REACH)
    usual = float(np.median(noise[seen > 0])) if seen.any() else 0
    kept = np.clip(1 + loss @ products[0] / (products[0, 0] + 1), 0.05, 1.5)
    return rest * np.float32(kept) / (noise + np.float32(_NOISE_FLOOR * usual + least_noise))


def _blurred(values: Array, reach: float) -> Array:
    side = int(reach * 6**0.5) | 1
    return cv2.blur(cv2.blur(values, (side, side)), (side, side))
