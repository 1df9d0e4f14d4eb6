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


def signs_of(key: Key, length: int) -> Array:
    """The key's sign ε for each pair of `length` coefficients."""
    return evidence.pair_signs(key, _LABEL, (length,))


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
        self._w = evidence.sequence(signs_of(key, self.length))

    def change(self, tuned: Tuned) -> Array:
        host = self._site.carrier.host
        return tuned.embed(host.ravel(), self._w, mask=self._site.mask).reshape(host.shape) - host


class Detector:
    """Does the work that depends on the picture once, for any number of keys.

    `weights` are the d of Σ ε·d, and `spread` is their norm. With the `tuned` numbers of another
    detector on a like picture, it spares itself the fitting of laws.
    """

    def __init__(
        self,
        picture: Picture,
        scheme: Scheme,
        settings: Settings,
        original: Picture | None = None,
        tuned: Tuned | None = None,
    ) -> None:
        if original:
            site = Site.of(original, scheme, settings)
        else:
            site = Site.to_detect(picture, scheme, settings)
        received = site.carrier.host.ravel()
        self._scheme, self._length = scheme, received.size
        self._lattice: Tuned | None = None
        self.tuned, self.weights = tuned, np.zeros(0, np.float32)
        if received.size:
            # A user's detector finds its numbers as it needs them, each in its own picture.
            if tuned is None or scheme.statistic.asks_late:
                self.tuned = tuned = site.tune_to_read(received.size)
            if original:
                tuned, received = tuned.private(), np.multiply(*site.difference(picture))
                self._scheme = tuned.scheme
            self.weights = evidence.pair_weights(tuned, received, site.mask)
            if self._scheme.decision is Decision.LATTICE and settings.amplitude is not None:
                self._lattice = tuned
        self.spread = float(evidence.spread(self.weights))

    @property
    def decision(self) -> Decision:
        """For a lattice of unknown step, the likeliest step has a centroid at the statistic."""
        is_unknown = self._scheme.decision is Decision.LATTICE and self._lattice is None
        return Decision.DOUBLE_SIDED if is_unknown else self._scheme.decision

    @property
    def sides(self) -> int:
        """How many tails of the statistic the bound pays for."""
        return 1 if self._scheme.decision is Decision.ONE_SIDED else 2

    def statistic(self, key: Key) -> float:
        """Σ ε·d with its sign, in standard deviations of what other keys give."""
        if not self._length:
            return 0.0
        return float(evidence.signed_sum(signs_of(key, self._length), self.weights)) / self.spread

    def scores_at(self, statistics: Array) -> Array:
        """The evidence in these values of `statistic`."""
        if self._lattice is None:
            return statistics if self.decision is Decision.ONE_SIDED else np.abs(statistics)
        # How far the statistic has come from zero towards a centroid; never more than |L|.
        unit = self.spread / self._length
        return (self._lattice.dither + self._lattice.score(statistics * unit)) / unit

    def score(self, key: Key) -> float:
        """The response, in standard deviations of what other keys give."""
        return float(self.scores_at(np.array(self.statistic(key))))

    def detect(self, key: Key, p_false_alarm: float) -> Detection:
        score = self.score(key)
        bound = evidence.tail_bound(score, self.sides)
        return Detection(
            scheme=self._scheme.name,
            verdict="present" if bound <= p_false_alarm else "nothing",
            p_false_alarm=bound,
            score=score,
            threshold=evidence.score_needed(p_false_alarm, self.sides),
        )
