"""Data hiding: each bit of a frame has a vector of its own, scattered over the picture."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wmcore.base import Array, Failure, PictureError
from wmcore.marks.detection import Detection, Verdict
from wmcore.marks.grid import evidence, frame
from wmcore.marks.grid.site import Site
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.settings import Settings, coefficients_in
from wmcore.pictures import Picture
from wmcore.schemes import Decision, Scheme, Tuned

_COEFFICIENTS_PER_BIT = 128
# A lattice is only ever given one of these steps, so that the reader can search for it.
STEPS = 2 ** (np.arange(145) / 16)
_STEPS_TRIED = 3
_VECTORS_TO_FIND_STEP = 8


def capacity(picture: Picture, settings: Settings) -> int:
    """The longest message in bytes; 0 if the picture is too small for any."""
    return max(_frame_sizes(coefficients_in(picture.size, settings)), default=0)


def step_is_searched(scheme: Scheme, settings: Settings) -> bool:
    """Whether the bits lie on a lattice whose step Δ the reader is not told."""
    return scheme.hides_data and scheme.rule.amplitude_symbol == "Δ" and settings.amplitude is None


def _frame_sizes(count: int) -> list[int]:
    return [size for size in frame.SIZES if _coefficients_for(size) <= count]


def _coefficients_for(size: int) -> int:
    return frame.bit_count(size) * _COEFFICIENTS_PER_BIT


@dataclass(frozen=True)
class _Vectors:
    """One row a bit: where its coefficients lie in the carrier, and what they are."""

    indices: Array
    signs: Array
    values: Array
    mask: Array | None

    @classmethod
    def of(cls, site: Site, key: Key, size: int) -> "_Vectors":
        bands, count = site.carrier.host.shape
        bits, pairs = frame.bit_count(size), count // 2
        order = key.permutation("blind/1/order", pairs).astype(np.int32)
        # Each band starts elsewhere in the order, so that a block serves many bits.
        starts = (key.words("blind/1/starts", bands) % np.uint64(pairs)).astype(np.int32)
        turns = np.arange(pairs // bits * bits, dtype=np.int32).reshape(bits, 1, -1)
        first = 2 * order[(turns + starts[:, None]) % pairs] + count * np.arange(bands)[:, None]
        indices = np.stack([first, first + 1], axis=-1).reshape(bits, -1)
        signs = evidence.pair_signs(key, f"blind/1/hiding/{size}", indices.shape)
        mask = None if site.mask is None else site.mask[indices]
        return cls(indices, signs, site.carrier.host.ravel()[indices], mask)

    def statistics(self, tuned: Tuned, rows: slice = slice(None)) -> Array:
        mask = None if self.mask is None else self.mask[rows]
        return tuned.statistic(self.values[rows], evidence.sequence(self.signs[rows]), mask=mask)


class Hider:
    """Puts a payload into a site."""

    def __init__(self, site: Site, key: Key, payload: Payload) -> None:
        sizes = _frame_sizes(site.carrier.host.size)
        if not sizes:
            side = site.side_for(_coefficients_for(frame.size_for(payload)))
            raise PictureError(
                Failure(
                    f"The picture is too small for {site.scheme.name}",
                    detail=f"this message takes at least {side} pixels a side with these settings",
                )
            )
        payload.require_fit(sizes[-1], f"this picture, with {site.scheme.name},")
        self._shape = site.carrier.host.shape
        self._vectors = _Vectors.of(site, key, frame.size_for(payload))
        self._bits = frame.pack(payload, key)
        self.length = self._vectors.indices.shape[1]

    def change(self, tuned: Tuned) -> Array:
        vectors = self._vectors
        w = evidence.sequence(vectors.signs)
        marked = tuned.embed(vectors.values, w, bits=self._bits, mask=vectors.mask)
        change = np.zeros(self._shape, np.float32)
        change.ravel()[vectors.indices] = marked - vectors.values
        return change


class Decoder:
    """Reads a frame of unknown size, and says how sure it is that there is one."""

    def __init__(
        self, picture: Picture, scheme: Scheme, settings: Settings, original: Picture | None = None
    ) -> None:
        self._site = Site.of(picture, scheme, settings)
        self._sizes = _frame_sizes(self._site.carrier.host.size)
        self._searches = step_is_searched(scheme, settings)
        self._hypotheses = max(len(self._sizes), 1) * (len(STEPS) if self._searches else 1)
        self._private: Array | None = None
        if original and self._sizes:
            self._private = np.multiply(*Site.of(original, scheme, settings).difference(picture))
            self._hypotheses += len(self._sizes)

    def score(self, key: Key) -> float:
        return max((score for score, _ in self._readings(key)), default=0.0)

    def detect(self, key: Key, p_false_alarm: float) -> Detection:
        best, payload = 0.0, None
        for score, soft in self._readings(key):
            best = max(best, score)
            if (payload := frame.unpack(soft, key)) is not None:
                break
        bound = self._hypotheses * math.exp(-(best**2) / 2)
        if payload is not None:
            tags = len(self._sizes) * (_STEPS_TRIED + (self._private is not None)) * frame.GUESSES
            bound = min(bound, tags / 2**frame.TAG_BITS)
        # Either of two tests can raise the alarm.
        bound = min(max(2 * bound, evidence.SMALLEST_PROBABILITY), 1.0)
        verdict: Verdict = "damaged" if payload is None else "read"
        if bound > p_false_alarm:
            verdict, payload = "nothing", None
        return Detection(
            scheme=self._site.scheme.name,
            verdict=verdict,
            p_false_alarm=bound,
            score=best,
            threshold=math.sqrt(2 * math.log(2 * self._hypotheses / p_false_alarm)),
            message=None if payload is None else payload.message,
            id=None if payload is None else payload.id,
        )

    def uncorrected(self, key: Key, size: int) -> Array:
        """Zeros and ones. A picture that is too small for `size` bytes gives zeros."""
        readings = [each for each in self._readings(key) if len(each[1]) == frame.bit_count(size)]
        soft = max(readings, key=lambda each: each[0])[1] if readings else np.zeros(8 + 8 * size)
        return (soft[8 : 8 + 8 * size] > 0).astype(np.uint8)

    def _readings(self, key: Key) -> Iterator[tuple[float, Array]]:
        """For each hypothesis worth trying: its score, and how far each bit leans to one."""
        for size in self._sizes:
            vectors = _Vectors.of(self._site, key, size)
            guess = self._site.tune_to_read(vectors.indices.shape[1])
            if self._private is not None:
                # The blind reading follows, for the rules whose bits lie in y and not in y − x.
                weights = evidence.pair_weights(
                    guess.private(), self._private[vectors.indices], None
                )
                leanings = evidence.signed_sum(vectors.signs, weights) / evidence.spread(weights)
                yield _joint_score(leanings), leanings
            for tuned in _likeliest_steps(guess, vectors) if self._searches else [guess]:
                weights = evidence.pair_weights(tuned, vectors.values, vectors.mask)
                leanings = evidence.signed_sum(vectors.signs, weights) / evidence.spread(weights)
                score = _joint_score(leanings)
                if tuned.scheme.decision is Decision.LATTICE:
                    leanings = tuned.score(vectors.statistics(tuned))
                yield score, leanings


def _likeliest_steps(guess: Tuned, vectors: _Vectors) -> list[Tuned]:
    """The steps under which the bits are least in doubt."""
    candidates = [guess.with_amplitude(float(step)) for step in STEPS]
    if guess.scheme.statistic.needs_amplitude:
        some = slice(_VECTORS_TO_FIND_STEP)
        scores = [tuned.score(vectors.statistics(tuned, some)) for tuned in candidates]
    else:
        statistics = vectors.statistics(guess)
        scores = [tuned.score(statistics) for tuned in candidates]
    clarity = np.abs(scores).mean(axis=1) / STEPS
    return [candidates[index] for index in np.argsort(-clarity)[:_STEPS_TRIED]]


def _joint_score(leanings: Array) -> float:
    """A score that other keys reach with probability exp(−score²/2) at most.

    Each leaning is sub-Gaussian, so the Chernoff bound of the χ² law holds for their squares.
    """
    excess = max(float(np.mean(np.square(leanings))), 1.0)
    return math.sqrt(len(leanings) * max(excess - 1 - math.log(excess), 0.0))
