"""Take the original out of a suspect that is lined up with it, and test copies on what is left.

`evidence_in` knows no copy's signs. The false-alarm bound rests on that.
"""

import math
from collections.abc import Iterable

import cv2
import numpy as np

from wmcore.base import Array, checkpoint
from wmcore.marks.fingerprint import pattern
from wmcore.pictures import stages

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


def evidence_in(original: Array, suspect: Array, seen: Array, cell: float) -> Array:
    """For each cell, evidence of its sign; the squares add up to 1. `seen` is 1 on the suspect."""
    expected, gain = _toned(original, suspect, seen)
    difference = (suspect - expected) * seen
    stages.show("suspect less original", difference, signed=True)
    levels = [(expected, difference, seen)]
    while len(levels) <= _OCTAVES and min(levels[-1][0].shape) >= _SMALLEST_SIDE:
        host, difference, cover = (cv2.pyrDown(each) for each in levels[-1])
        levels.append((host, difference, cover))
    total = np.zeros_like(levels[-1][0])
    for number in reversed(range(len(levels) - 1)):
        (host, difference, _), coarser = levels[number], levels[number + 1]
        size = host.shape[::-1]
        host_band, band, cover = (cv2.pyrUp(each, dstsize=size) for each in coarser)
        inside = (cover > 0.97).astype(np.float32)
        # White noise puts a quarter as much into each octave as into the one before.
        share = 1 / 4**number
        weighted = _weighted(host - host_band, difference - band, inside, _LEAST_NOISE * share)
        total = cv2.pyrUp(total, dstsize=size) + weighted * share
    evidence = pattern.filtered(total * pattern.amplitude(original, cell) * np.float32(gain))
    stages.show("evidence of each sign", evidence, signed=True)
    return evidence / (np.linalg.norm(evidence.astype(float)) + 1e-30).astype(np.float32)


def responses(evidence: Array, copies: Iterable[pattern.Signs]) -> Array:
    """Σ sign · evidence. For independent signs it reaches z with probability under exp(−z²/2)."""
    flat, total = evidence.ravel(), float(evidence.sum(dtype=float))
    sums = []
    for signs in copies:
        checkpoint()
        sums.append(float(signs(flat.size).astype(np.float32) @ flat))
    return total - 2 * np.array(sums)


def probability(response: float) -> float:
    """Hoeffding's bound for one innocent copy on one try. Floats end near 1e-308."""
    return math.exp(-min(max(response, 0) ** 2 / 2, 690))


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
