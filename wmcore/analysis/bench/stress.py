"""One mark in one picture under attack: what is left of it, and where it breaks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wmcore import files, marks
from wmcore.analysis.bench.markers import name_of, settings_named
from wmcore.analysis.intervals import binomial
from wmcore.attacks import Step, apply_chain
from wmcore.base import Array, WatermarkError
from wmcore.marks import MEASURES, ROBUST, Detection, Key, Marked, Settings, forms
from wmcore.pictures import Picture

_GROWTH_POINTS = 9
_REFINEMENTS = 4
# Every copy has an id and a fingerprint of its own. These stand in for them.
_ANY_COPY = "0" * 32
_KEPT_BYTES = 120 << 20
# Fewer keys are tried on large pictures, so that the wait stays about the same.
_TRIAL_PIXELS, _FEWEST_TRIALS, _MOST_TRIALS = 12e6, 6, 24
_WRONG_KEYS_PIXELS, _FEWEST_WRONG_KEYS, _MOST_WRONG_KEYS = 150e6, 30, 300
_WRONG_KEYS_DECODED = 15


@dataclass(frozen=True, eq=False)
class Subject:
    """A marked picture, with all that is needed to read it and to make it again."""

    marked: Marked
    key: str | Key = field(repr=False)
    message: str | None
    id: str | None
    _under_other_keys: dict[int, "Subject"] = field(default_factory=dict, repr=False)

    @classmethod
    def of(
        cls,
        picture: Picture,
        key: str | Key,
        settings: Settings,
        message: str | None = None,
        id: str | None = None,
    ) -> "Subject":
        marked = marks.embed(picture, key, message=message, id=id, settings=settings)
        return cls(marked, key, message, id)

    @classmethod
    def as_delivered(
        cls,
        picture: Picture,
        key: str,
        settings: Settings,
        message: str | None,
        id: str | None,
        *,
        recorded: bool,
    ) -> "Subject":
        """With the export's size and format, and with a fingerprint if it is to be `recorded`."""
        if recorded:
            marked = marks.Master(picture, Key.of(key), settings).copy(
                _ANY_COPY, message=message, id=id
            )
            id = marked.payload.id
        else:
            marked = marks.embed(picture, key, message=message, id=id, settings=settings)
        return cls(files.as_saved(marked), key, message, id)

    @property
    def scheme(self) -> str:
        return name_of(self.marked.settings)

    @property
    def decodes(self) -> bool:
        return self.message is not None or self.id is not None

    @property
    def rival_psnr(self) -> float:
        """This mark's PSNR, or the nearest that can be asked for."""
        return round(min(max(self.marked.psnr, MEASURES[0].low), MEASURES[0].high), 2)

    def rival(self, scheme: str) -> "Subject":
        """Another scheme at its defaults and at the same PSNR, with the message if it can."""
        if scheme == self.scheme:
            return self
        settings = replace(settings_named(scheme), psnr=self.rival_psnr)
        carries = scheme == ROBUST or forms(settings.scheme)[-1].hides_data
        payload = (self.message, self.id) if carries else (None, None)
        return Subject.of(self.marked.original, self.key, settings, *payload)

    def attacked(self, steps: Sequence[Step]) -> Picture:
        # The same noise each time, so that a slider changes nothing but its own value.
        return apply_chain(self.marked.picture, steps, np.random.default_rng(0))

    def read(self, attacked: Picture) -> Detection:
        settings = self.marked.settings
        found = marks.detect(attacked, self.key, settings=settings, decode=self.decodes)
        has_nothing_to_lose = found.verdict == "damaged" and not self.decodes
        return replace(found, verdict="present") if has_nothing_to_lose else found

    def wrong_key_scores(self, attacked: Picture) -> Array:
        count = _scaled(attacked, _WRONG_KEYS_PIXELS, _FEWEST_WRONG_KEYS, _MOST_WRONG_KEYS)
        if self.scheme != ROBUST and (
            self.decodes or forms(self.marked.settings.scheme)[0].hides_data
        ):
            count = _WRONG_KEYS_DECODED
        rng, settings = np.random.default_rng(0), self.marked.settings
        return marks.wrong_key_scores(
            attacked, self.key, count, rng, settings=settings, decode=self.decodes
        )

    def under_other_key(self, number: int) -> "Subject":
        """The same mark made with a throwaway key; as many are kept as fit a modest budget."""
        if (other := self._under_other_keys.get(number)) is None:
            key, marked = Key.random(np.random.default_rng(number)), self.marked
            other = Subject.of(marked.original, key, marked.settings, self.message, self.id)
            if number * marked.picture.pixels.nbytes <= _KEPT_BYTES:
                self._under_other_keys[number] = other
        return other


def is_intact(detection: Detection) -> bool:
    """Found, with its message if it has one."""
    return detection.verdict in ("read", "present")


@dataclass(frozen=True)
class Growth:
    """Readings as one attack's first parameter runs from harmless to harsh, in that order."""

    values: tuple[float, ...] = ()
    readings: tuple[Detection, ...] = ()
    done: bool = False

    @property
    def progress(self) -> float:
        return 1.0 if self.done else len(self.values) / (_GROWTH_POINTS + _REFINEMENTS + 1)

    @property
    def margins(self) -> Array:
        """Each response over its threshold."""
        return np.array([each.score / each.threshold for each in self.readings])

    @property
    def first_break(self) -> int | None:
        return next((i for i, each in enumerate(self.readings) if not is_intact(each)), None)

    def _with(self, index: int, value: float, reading: Detection) -> "Growth":
        values, readings = list(self.values), list(self.readings)
        values.insert(index, value)
        readings.insert(index, reading)
        return Growth(tuple(values), tuple(readings))


def grow(subject: Subject, steps: Sequence[Step], index: int) -> Iterator[Growth]:
    """Ever more of the curve for `steps[index]`, closing in on the first break at the end."""
    step = steps[index]
    parameter, span = step.attack.parameters[0], step.attack.growth
    assert span is not None

    def tidy(value: float) -> float:
        return round(value) if parameter.whole else float(f"{value:.3g}")

    def read_at(value: float) -> Detection:
        grown = Step(step.name, {**step.values, parameter.name: value})
        return subject.read(subject.attacked([*steps[:index], grown, *steps[index + 1 :]]))

    growth = Growth()
    for value in map(tidy, np.linspace(*span, _GROWTH_POINTS)):
        yield (growth := growth._with(len(growth.values), value, read_at(value)))
    for _ in range(_REFINEMENTS):
        if not (broken := growth.first_break):
            break
        value = tidy((growth.values[broken - 1] + growth.values[broken]) / 2)
        if value not in growth.values:
            yield (growth := growth._with(broken, value, read_at(value)))
    yield replace(growth, done=True)


@dataclass(frozen=True)
class KeyTrials:
    """The false-alarm probability that each of several keys' marks was found with."""

    found_with: tuple[float, ...]
    planned: int

    def roc(self) -> tuple[Array, Array, Array, Array]:
        """Accepted false-alarm probabilities; the share of marks found, and its 95% interval."""
        decades = max(12, math.ceil(-1.15 * math.log10(max(min(self.found_with), 1e-260))))
        accepted = np.logspace(-decades, -0.01, 240)
        found = np.searchsorted(np.sort(self.found_with), accepted, side="right")
        return accepted, *binomial(found, len(self.found_with))


def try_keys(subject: Subject, steps: Sequence[Step]) -> Iterator[KeyTrials]:
    """Mark with key after key, attack through real pixels and read: the ROC, end to end."""
    planned = _scaled(subject.marked.picture, _TRIAL_PIXELS, _FEWEST_TRIALS, _MOST_TRIALS)
    found_with: list[float] = []
    for number in range(planned):
        try:
            other = subject.under_other_key(number) if number else subject
        except WatermarkError:
            # A key with which the picture cannot be marked is a miss.
            found_with.append(1.0)
        else:
            found_with.append(other.read(other.attacked(steps)).p_false_alarm)
        yield KeyTrials(tuple(found_with), planned)


def _scaled(picture: Picture, budget: float, fewest: int, most: int) -> int:
    return min(max(int(budget / math.prod(picture.size)), fewest), most)
