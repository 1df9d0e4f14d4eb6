"""One curve at one value of the sweep: its theory, its exact law and its trials so far."""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.fields import Values
from wmcore.analysis.experiments.modelling import model_of, pixel_trials_of, searched_model_of
from wmcore.analysis.experiments.quantities import Quantity
from wmcore.analysis.intervals import Estimate
from wmcore.analysis.laws import Hypotheses
from wmcore.analysis.pipeline import WITHDRAWN, AllKeys, Unpredictable, is_refuted, trial_generator
from wmcore.analysis.plots import ALL_KEYS
from wmcore.analysis.simulation import Chunk, Model, PixelTrials, trials
from wmcore.analysis.tallies import Mean, Rate, Scores, measured_miss
from wmcore.base import Array, SettingsError, cancellable
from wmcore.pictures import Picture
from wmcore.schemes import registry

_USUAL_TRIALS, _USUAL_COEFFICIENTS, _USUAL_KEYS = 100_000, 1_000_000_000, 40
# A fit takes some milliseconds, and a run can only stop between chunks.
_USUAL_FITS, _FITS_A_CHUNK, _SKETCHED_FITS = 100, 10, 2


class Point:
    def __init__(self, values: Values, quantity: Quantity, pictures: Sequence[Picture]) -> None:
        self.values, self.quantity = values, quantity
        self.sources = fields.sources_of(values)
        self.subject = _subject(values, quantity, pictures)
        self.predictions: dict[str, Hypotheses | float | None] = {}
        if isinstance(self.subject, Model) and "theory" in self.sources:
            self.predictions["theory"] = quantity.theory(self.subject)
        self._unpredicted = ""
        self._trial = quantity.trial
        if quantity.fits:
            self._trial = trials.fitting(quantity.fits, marked=values["hypothesis"] == "H1")
        self.trials, self.planned = 0, self._planned()
        self.tally: Scores | Mean = Rate() if quantity.rate else Mean()
        if quantity.detects:
            self.tally = Scores(self.score, keep_statistics=not quantity.swept)
        self._thresholds: dict[tuple[str, bytes], Array] = {}

    @property
    def unpredicted(self) -> str:
        """Why there is no curve over all keys, as a clause, once that is known."""
        laws = self.predictions.get(ALL_KEYS)
        if isinstance(laws, AllKeys) and isinstance(self.tally, Scores):
            return WITHDRAWN if is_refuted(laws, self.tally.marked) else ""
        return self._unpredicted

    @property
    def is_predicted(self) -> bool:
        """Whether it can be drawn without trials."""
        return any(
            each is not None and (not isinstance(each, Hypotheses) or each.marked is not None)
            for each in self.predictions.values()
        )

    def score(self, statistics: Array) -> Array:
        if isinstance(self.subject, Model):
            return self.subject.detector.score(statistics)
        return self.subject.contender.scores_of(statistics)

    def laws(self, source: str) -> Hypotheses | None:
        prediction = self.predictions.get(source)
        return prediction if isinstance(prediction, Hypotheses) else None

    def shows(self, source: str) -> bool:
        return source in self.sources and not (source == ALL_KEYS and self.unpredicted)

    def thresholds(self, source: str, p_false_alarm: Array) -> Array | None:
        laws, key = self.laws(source), (source, p_false_alarm.tobytes())
        if laws and key not in self._thresholds:
            self._thresholds[key] = laws.threshold(p_false_alarm)
        return self._thresholds.get(key)

    def predicted(self, source: str, p_false_alarm: Array) -> Array | None:
        """The quantity by "theory", by the "exact" law or over "all-keys", at each rate."""
        prediction = self.predictions.get(source)
        if prediction is None or not self.shows(source):
            return None
        if not isinstance(prediction, Hypotheses):
            return np.array([prediction])
        thresholds = self.thresholds(source, p_false_alarm)
        return None if thresholds is None else prediction.miss(thresholds)

    def simulated(self, p_false_alarm: Array) -> Estimate | None:
        if not self.trials:
            return None
        if not isinstance(self.tally, Scores):
            return self.tally.estimate()
        source = "exact" if isinstance(self.subject, Model) else ALL_KEYS
        thresholds = self.thresholds(source, p_false_alarm)
        return measured_miss(self.tally.null, self.tally.marked, p_false_alarm, thresholds)

    def exact_chunks(self) -> Iterator[Chunk]:
        """The exact law, or end to end the law over all keys.

        Either also gives a simulation its thresholds for rare false alarms.
        """
        exact, subject = self.quantity.exact, self.subject
        if isinstance(subject, PixelTrials):
            if self.quantity.detects and ALL_KEYS in self.sources:
                yield partial(self._over_all_keys, subject)
        elif exact and ("exact" in self.sources or (self.planned and self.quantity.detects)):
            yield lambda: partial(self.predictions.__setitem__, "exact", exact(subject))

    def trial_chunks(self, stop: threading.Event) -> Iterator[Chunk]:
        size = trials.chunk_size(self.subject) if isinstance(self.subject, Model) else 1
        size = min(size, _FITS_A_CHUNK) if self.quantity.fits else size
        for index, done in enumerate(range(0, self.planned, size)):
            yield partial(self._chunk, index, min(size, self.planned - done), stop)

    def sketch(self, coefficients: int, *, exact: bool) -> None:
        """Find a rough law or, if allowed, the `exact` one. Failing that, run a few trials."""
        subject, quantity = self.subject, self.quantity
        if isinstance(subject, PixelTrials):
            if quantity.detects:
                self._over_all_keys(subject, rough=True)()
            return
        if exact and quantity.exact:
            self.predictions["exact"] = quantity.exact(subject)
        if self.planned and not self.is_predicted:
            count = _SKETCHED_FITS if quantity.fits else coefficients // subject.length
            self._chunk(0, min(max(count, _SKETCHED_FITS), self.planned), threading.Event())()

    def _over_all_keys(self, subject: PixelTrials, *, rough: bool = False) -> Callable[[], None]:
        try:
            laws = subject.pipeline.all_keys(subject.contender, subject.steps, rough=rough)
        except Unpredictable as reason:
            return partial(setattr, self, "_unpredicted", str(reason))
        return partial(self.predictions.__setitem__, ALL_KEYS, laws)

    def _chunk(self, index: int, count: int, stop: threading.Event) -> Callable[[], None]:
        rng, subject = trial_generator(self.values["seed"], index), self.subject

        def record() -> None:
            self.tally.add(columns)
            self.trials += count

        # A run that has been stopped records nothing more.
        with cancellable(stop):
            if isinstance(subject, Model):
                assert self._trial
                columns = trials.in_batches(self._trial, subject, rng, count)
            elif self.quantity.detects:
                columns = subject.statistics(rng)
            else:
                columns = subject.bit_errors(rng)
        return record

    def _planned(self) -> int:
        asked = self.values["trials"]
        if isinstance(self.subject, PixelTrials):
            if (asked or 0) > fields.MOST_KEYS:
                raise SettingsError(
                    f"End to end, trials can be at most {fields.MOST_KEYS:,}, not {asked:,}."
                )
            asked = asked or _USUAL_KEYS
        if "simulated" not in self.sources or not self._trial:
            return 0
        if self.quantity.fits:
            return asked or _USUAL_FITS
        return asked or min(_USUAL_TRIALS, _USUAL_COEFFICIENTS // self.values["length"])


def _subject(
    values: Values, quantity: Quantity, pictures: Sequence[Picture]
) -> Model | PixelTrials:
    picture = None
    if values["host"] in ("picture", fields.END_TO_END):
        if not pictures:
            raise SettingsError("This experiment needs a picture: open one first.")
        picture = pictures[(values["picture"] - 1) % len(pictures)]
    if picture is None or values["host"] == "picture":
        hiding = quantity.hides or not (
            quantity.detects or values["scheme"] in registry.table(hiding=False)
        )
        return (searched_model_of if values["best"] else model_of)(values, picture, hiding=hiding)
    if not (quantity.detects or quantity.rate):
        raise SettingsError("End to end, only misses and bit errors can be measured.")
    return pixel_trials_of(values, picture, hiding=quantity.hides)
