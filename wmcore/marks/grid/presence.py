"""Detection: one vector of all the coefficients, and the question whether it is marked."""

import numpy as np

from wmcore.base import Array, Failure, PictureError
from wmcore.marks.detection import Detection
from wmcore.marks.grid import evidence
from wmcore.marks.grid.site import Site
from wmcore.marks.keys import Key
from wmcore.marks.settings import Settings
from wmcore.pictures import Picture
from wmcore.schemes import Decision, Scheme, Tuned

_LABEL = "blind/1/presence"
# With fewer pairs, even a perfect mark could not reach a false-alarm probability of 1e-6.
_FEWEST_COEFFICIENTS = 128


class Marker:
    """Puts a key's sequence into a site."""

    def __init__(self, site: Site, key: Key) -> None:
        self._site = site
        self.length = site.carrier.host.size
        if self.length < _FEWEST_COEFFICIENTS:
            raise PictureError(
                Failure(
                    f"The picture is too small for {site.scheme.name}",
                    detail=f"it takes at least {site.side_for(_FEWEST_COEFFICIENTS)} pixels a side "
                    "with these settings",
                )
            )
        self._w = evidence.sequence(evidence.pair_signs(key, _LABEL, (self.length,)))

    def change(self, tuned: Tuned) -> Array:
        host = self._site.carrier.host
        return tuned.embed(host.ravel(), self._w, mask=self._site.mask).reshape(host.shape) - host


class Detector:
    """Does the work that depends on the picture once, for any number of keys."""

    def __init__(
        self, picture: Picture, scheme: Scheme, settings: Settings, original: Picture | None = None
    ) -> None:
        site = Site.of(original or picture, scheme, settings)
        received = site.carrier.host.ravel()
        self._scheme, self._length = scheme, received.size
        self._lattice: Tuned | None = None
        self._weights = np.zeros(0, np.float32)
        if received.size:
            tuned = site.tune_to_read(received.size)
            if original:
                tuned, received = tuned.private(), np.multiply(*site.difference(picture))
                self._scheme = tuned.scheme
            self._weights = evidence.pair_weights(tuned, received, site.mask)
            if self._scheme.decision is Decision.LATTICE and settings.amplitude is not None:
                self._lattice = tuned
        self._spread = float(evidence.spread(self._weights))

    def score(self, key: Key) -> float:
        """The response, in standard deviations of what other keys give."""
        if not self._length:
            return 0.0
        signs = evidence.pair_signs(key, _LABEL, (self._length,))
        total = evidence.signed_sum(signs, self._weights)
        if self._lattice is not None:
            # How far the statistic has come from zero towards a centroid; never more than |L|.
            nearness = self._lattice.dither + self._lattice.score(total / self._length)
            total = nearness * self._length
        elif self._scheme.decision is not Decision.ONE_SIDED:
            # For a lattice of unknown step, the likeliest step has a centroid at the statistic.
            total = np.abs(total)
        return float(total) / self._spread

    def detect(self, key: Key, p_false_alarm: float) -> Detection:
        sides = 1 if self._scheme.decision is Decision.ONE_SIDED else 2
        score = self.score(key)
        bound = evidence.tail_bound(score, sides)
        return Detection(
            scheme=self._scheme.name,
            verdict="present" if bound <= p_false_alarm else "nothing",
            p_false_alarm=bound,
            score=score,
            threshold=evidence.score_needed(p_false_alarm, sides),
        )
