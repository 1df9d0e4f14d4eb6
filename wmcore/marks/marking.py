"""Marking and reading pictures in memory, with any scheme."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from wmcore import pictures
from wmcore.base import Array, Parameter, PictureError, SettingsError
from wmcore.marks import grid, robust
from wmcore.marks.detection import Detection
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.settings import ROBUST, Settings, form_of, forms
from wmcore.pictures import Picture

P_FALSE_ALARM = Parameter(
    "The false-alarm probability", "The chance of a false alarm to accept", 1e-6, 1e-100, 0.5
)


@dataclass(frozen=True)
class _Expectation:
    """What a reader must find for the mark to count as present."""

    key: Key
    payload: Payload
    settings: Settings
    carries_message: bool

    def is_met(self, picture: Picture) -> bool:
        found = detect(
            picture, self.key, settings=self.settings, decode=self.carries_message, quick=True
        )
        if not self.carries_message:
            return found.detected
        expected = ("read", self.payload.message, self.payload.id)
        return (found.verdict, found.message, found.id) == expected


@dataclass(frozen=True, eq=False)
class Marked:
    """A marked picture beside its original. `wmcore.save` writes it and proves it readable."""

    original: Picture
    picture: Picture
    settings: Settings
    warnings: tuple[str, ...]
    _expectation: _Expectation = field(repr=False)
    _dithered_design: Array | None = field(default=None, repr=False)

    @property
    def payload(self) -> Payload:
        return self._expectation.payload

    @cached_property
    def psnr(self) -> float:
        return pictures.psnr(self.original, self.picture)

    @cached_property
    def ssim(self) -> float:
        return pictures.ssim(self.original, self.picture)

    def reads_back(self, picture: Picture) -> bool:
        """Whether an unmoved copy, such as the saved file, still gives this mark and message."""
        return self._expectation.is_met(picture)


def embed(
    picture: Picture,
    key: str | Key,
    *,
    message: str | None = None,
    id: str | None = None,
    settings: Settings | None = None,
) -> Marked:
    """Mark a picture, with a message, a 128-bit id (hex or UUID) or neither.

    With one of the dissertation's schemes, a message or an id selects its data-hiding form.
    """
    settings = _checked(picture, settings)
    payload, key = checked_payload(settings, message, id), Key.of(key)
    if settings.scheme == ROBUST:
        design = robust.design(
            picture, key, payload, strength=settings.strength, psnr=settings.psnr
        )
        expectation = _Expectation(key, payload, settings, True)
        dithered = design if robust.is_dithered(picture) else None
        return Marked(picture, robust.applied(picture, design), settings, (), expectation, dithered)
    scheme = form_of(settings.scheme, hiding=message is not None or id is not None)
    expectation = _Expectation(key, payload, settings, scheme.hides_data)
    marked, warnings = grid.embed(picture, key, payload, scheme, settings, expectation.is_met)
    return Marked(picture, marked, settings, warnings, expectation)


def detect(
    picture: Picture,
    key: str | Key,
    *,
    settings: Settings | None = None,
    decode: bool = False,
    p_false_alarm: float = 1e-6,
    quick: bool = False,
) -> Detection:
    """Look for a key's mark.

    `decode` selects the data-hiding form of one of the dissertation's schemes; the robust scheme
    always reads its message. `quick` spares it the search for crops, scaling and rotation.
    """
    settings = _checked(picture, settings)
    p_false_alarm, key = P_FALSE_ALARM.check(p_false_alarm), Key.of(key)
    if settings.scheme == ROBUST:
        return robust.detect(picture, key, p_false_alarm=p_false_alarm, quick=quick)
    return _reader(picture, settings, decode).detect(key, p_false_alarm)


def wrong_key_scores(
    picture: Picture,
    key: str | Key,
    count: int,
    rng: np.random.Generator,
    *,
    settings: Settings | None = None,
    decode: bool = False,
) -> Array:
    """The `Detection.score` that each of `count` other keys gets on this picture."""
    settings = _checked(picture, settings)
    if settings.scheme == ROBUST:
        return robust.wrong_key_scores(picture, Key.of(key), count, rng)
    reader = _reader(picture, settings, decode)
    return np.array([reader.score(Key.random(rng)) for _ in range(count)])


def capacity(picture: Picture, settings: Settings | None = None) -> int:
    """The longest message that this scheme puts into this picture, in bytes of UTF-8."""
    settings = _checked(picture, settings)
    if settings.scheme == ROBUST:
        return robust.CAPACITY
    return grid.capacity(picture, settings) if forms(settings.scheme)[-1].hides_data else 0


def checked_payload(settings: Settings, message: str | None, id: str | None) -> Payload:
    """Refuse what no picture could carry with these settings."""
    payload = Payload.of(message, id)
    if settings.scheme == ROBUST:
        payload.require_fit(robust.CAPACITY, "the robust mark")
    elif message is not None or id is not None:
        payload.require_fit(grid.LONGEST, form_of(settings.scheme, hiding=True).name)
    return payload


def _reader(picture: Picture, settings: Settings, decode: bool) -> grid.Detector | grid.Decoder:
    scheme = form_of(settings.scheme, hiding=decode)
    return (grid.Decoder if scheme.hides_data else grid.Detector)(picture, scheme, settings)


def _checked(picture: object, settings: object) -> Settings:
    if not isinstance(picture, Picture):
        raise PictureError(
            f"A Picture is needed, not {type(picture).__name__}: use read(path) or Picture(array)."
        )
    if not isinstance(settings, Settings | None):
        raise SettingsError(f"settings must be a Settings, not {type(settings).__name__}.")
    return settings or Settings()
