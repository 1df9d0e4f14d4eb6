"""One curve at one value of the sweep: its theory, its exact law and its trials so far."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.fields import Values
from wmcore.analysis.experiments.modelling import model_of, pixel_trials_of, searched_model_of
from wmcore.analysis.experiments.quantities import Quantity
from wmcore.analysis.intervals import Estimate
from wmcore.analysis.simulation import Mean, Model, PixelTrials, Rate, Scores, Task, trials
from wmcore.analysis.theory import Hypotheses
from wmcore.base import Array, SettingsError
from wmcore.pictures import Picture
from wmcore.schemes import registry

_USUAL_TRIALS, _USUAL_COEFFICIENTS, _USUAL_KEYS = 100_000, 1_000_000_000, 40
# A fit takes some milliseconds, and a run can only stop between chunks.
_USUAL_FITS, _FITS_A_CHUNK = 100, 10


class Case:
    def __init__(self, values: Values, quantity: Quantity, pictures: Sequence[Picture]) -> None:
        self.values, self.quantity = values, quantity
        self.sources = fields.sources_of(values)
        self.subject = _subject(values, quantity, pictures)
        self.predictions: dict[str, Hypotheses | float | None] = {}
        if isinstance(self.subject, Model) and "theory" in self.sources:
            self.predictions["theory"] = quantity.theory(self.subject)
        self._trial = quantity.trial
        if quantity.fits:
            self._trial = trials.fitting(quantity.fits, marked=values["hypothesis"] == "H1")
        self.trials, self.planned = 0, self._planned()
        self.tally: Scores | Mean = Rate() if quantity.rate else Mean()
        if quantity.detects:
            self.tally = Scores(self.score, keep_statistics=not quantity.swept)
        self._thresholds: dict[tuple[str, bytes], Array] = {}

    def score(self, statistics: Array) -> Array:
        return (
            self.subject.detector.score(statistics)
            if isinstance(self.subject, Model)
            else statistics
        )

    def laws(self, source: str) -> Hypotheses | None:
        prediction = self.predictions.get(source)
        return prediction if isinstance(prediction, Hypotheses) else None

    def thresholds(self, source: str, p_false_alarm: Array) -> Array | None:
        laws, key = self.laws(source), (source, p_false_alarm.tobytes())
        if laws and key not in self._thresholds:
            self._thresholds[key] = laws.threshold(p_false_alarm)
        return self._thresholds.get(key)

    def predicted(self, source: str, p_false_alarm: Array) -> Array | None:
        """The quantity by "theory" or by the "exact" law, at each false-alarm probability."""
        prediction = self.predictions.get(source)
        if prediction is None or source not in self.sources:
            return None
        if not isinstance(prediction, Hypotheses):
            return np.array([prediction])
        thresholds = self.thresholds(source, p_false_alarm)
        return None if thresholds is None else prediction.miss(thresholds)

    def simulated(self, p_false_alarm: Array) -> Estimate | None:
        if not self.trials:
            return None
        if isinstance(self.tally, Scores):
            return self.tally.miss(p_false_alarm, self.thresholds("exact", p_false_alarm))
        return self.tally.estimate()

    def exact_tasks(self) -> Iterator[Task]:
        """The exact law, which also gives a simulation its thresholds for rare false alarms."""
        exact, model = self.quantity.exact, self.subject
        wanted = "exact" in self.sources or (self.planned and self.quantity.detects)
        if exact and wanted and isinstance(model, Model):
            yield lambda: partial(self.predictions.__setitem__, "exact", exact(model))

    def trial_tasks(self, stopped: Callable[[], bool]) -> Iterator[Task]:
        size = trials.chunk_size(self.subject) if isinstance(self.subject, Model) else 1
        size = min(size, _FITS_A_CHUNK) if self.quantity.fits else size
        for index, done in enumerate(range(0, self.planned, size)):
            yield partial(self._chunk, index, min(size, self.planned - done), stopped)

    def _chunk(self, index: int, count: int, stopped: Callable[[], bool]) -> Callable[[], None]:
        seed = np.random.SeedSequence(self.values["seed"], spawn_key=(index,))
        rng, subject = np.random.Generator(np.random.SFC64(seed)), self.subject
        if isinstance(subject, PixelTrials):
            outcome = (
                subject.scores(rng, stopped) if self.quantity.detects else subject.bit_errors(rng)
            )
        else:
            assert self._trial
            outcome = trials.in_batches(self._trial, subject, rng, count)

        def record() -> None:
            self.tally.add(outcome)
            self.trials += count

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
