"""Marking and reading pictures in memory, with any scheme."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from wmcore import pictures
from wmcore.base import Array, Parameter, SettingsError
from wmcore.marks import robust
from wmcore.marks.budget import Budget
from wmcore.marks.canvas import Canvas
from wmcore.marks.detection import Detection
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.settings import MEASURES, ROBUST, Settings, form_of, forms
from wmcore.pictures import Change, Picture, PictureLike, as_picture

# The grid marks are imported where they are needed, so that the robust mark starts without them.
if TYPE_CHECKING:
    from wmcore.marks.grid import Reading

P_FALSE_ALARM = Parameter(
    "The false-alarm probability", "The chance of a false alarm to accept", 1e-6, 1e-100, 0.5
)
# A saved file must read back this surely: as surely as a reader asks for by default.
_READ_BACK_FALSE_ALARM = 1e-6
# The chance of warning wrongly that a picture is marked already.
_EARLIER_FALSE_ALARM = 1e-9


@dataclass(frozen=True)
class _Expectation:
    """What a reader must find for the mark to count as present."""

    key: Key
    payload: Payload
    settings: Settings
    carries_message: bool

    def is_met(self, picture: Picture, original: Picture | None = None) -> bool:
        if self.settings.scheme == ROBUST:
            return robust.reads_in_place(picture, self.key, self.payload, _READ_BACK_FALSE_ALARM)
        if self.settings.template and not robust.template.is_in_place(picture, self.key):
            return False
        found = detect(
            picture,
            self.key,
            settings=self.settings,
            decode=self.carries_message,
            quick=True,
            original=original,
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
    _dithered_change: Array | None = field(default=None, repr=False)
    _earlier_robust_mark: Detection | None = field(default=None, repr=False)

    @property
    def payload(self) -> Payload:
        return self._expectation.payload

    @cached_property
    def psnr(self) -> float:
        return pictures.psnr(self.original, self.picture)

    @cached_property
    def ssim(self) -> float:
        return pictures.ssim(self.original, self.picture)

    @cached_property
    def earlier(self) -> Detection | None:
        """This key's mark of the same scheme, if the original already had one.

        The robust mark finds it while embedding. For a grid mark, asking costs as much as reading.
        """
        if self.settings.scheme == ROBUST:
            return self._earlier_robust_mark
        found = detect(
            self.original,
            self._expectation.key,
            settings=self.settings,
            decode=self._expectation.carries_message,
            p_false_alarm=_EARLIER_FALSE_ALARM,
        )
        return found if found.detected else None

    def reads_back(self, picture: Picture) -> bool:
        """Whether an unmoved copy, such as the saved file, still gives this mark and message."""
        return self._expectation.is_met(picture, self.original if self.needs_original else None)

    @cached_property
    def needs_original(self) -> bool:
        """Whether the mark was asked to be so faint that only the original shows it (§1.3.1)."""
        settings, expected = self.settings, self._expectation
        is_stated = any(getattr(settings, each.name) is not None for each in MEASURES)
        if settings.scheme == ROBUST or not is_stated or expected.is_met(self.picture):
            return False
        return expected.is_met(self.picture, self.original)


def embed(
    picture: PictureLike,
    key: str | Key,
    *,
    message: str | None = None,
    id: str | None = None,
    settings: Settings | None = None,
) -> Marked:
    """Mark a picture, with a message, a 128-bit id (hex or UUID) or neither.

    The picture may also be a Pillow image or an array, whose fourth channel is then its alpha.
    With one of the dissertation's schemes, a message or an id selects its data-hiding form.
    """
    settings = checked_settings(settings)
    payload, key = checked_payload(settings, message, id), Key.of(key)
    canvas = Canvas.of(as_picture(picture), settings)
    if settings.scheme != ROBUST:
        return with_grid_mark(
            canvas, key, payload, settings, hiding=message is not None or id is not None
        )
    strength, psnr = settings.strength, settings.psnr
    plan = robust.plan_layers(canvas.markable, key, payload, strength=strength, psnr=psnr)
    return with_robust_mark(canvas, plan, plan.change(payload), key, payload, settings)


def with_robust_mark(
    canvas: Canvas,
    plan: "robust.LayerPlan",
    change: Array,
    key: Key,
    payload: Payload,
    settings: Settings,
    grain: Array | None = None,
) -> Marked:
    """Apply a planned robust mark.

    `grain` is a further change, on a finer plane, which a codec is allowed to drop.
    """
    final, grain = robust.final_change(canvas.markable, plan, change, settings.psnr, grain)
    marked = canvas.restored(robust.applied(canvas.markable, final, grain))
    warnings = _about_earlier(plan.earlier, replaced=plan.erasure is not None)
    expectation = _Expectation(Key(key.secret), payload, settings, True)
    dithered = final if robust.is_dithered(marked) else None
    return Marked(canvas.original, marked, settings, warnings, expectation, dithered, plan.earlier)


def with_grid_mark(
    canvas: Canvas, key: Key, payload: Payload, settings: Settings, *, hiding: bool
) -> Marked:
    from wmcore.marks import grid

    scheme, key = form_of(settings.scheme, hiding=hiding), Key(key.secret)
    expectation = _Expectation(key, payload, settings, scheme.hides_data)
    marked, _, _, warnings = grid.embed(
        canvas.markable, key, payload, scheme, settings, expectation.is_met
    )
    return Marked(canvas.original, canvas.restored(marked), settings, warnings, expectation)


def change_of(marked: Marked) -> Change:
    """Return what marking added, which a codec must keep."""
    return Change(marked.original, marked.picture, marked._dithered_change)


def blind_check_of(marked: Marked) -> Callable[[Picture], bool]:
    """Return a test for the mark in an unmoved copy, which keeps no pixels in memory."""
    return marked._expectation.is_met


def noting_earlier(marked: Marked) -> Marked:
    """Add a warning if the original already had this key's grid mark.

    A robust mark has that warning from the start.
    """
    if marked.settings.scheme == ROBUST:
        return marked
    warnings = (*marked.warnings, *_about_earlier(marked.earlier, replaced=False))
    return replace(marked, warnings=warnings)


def _about_earlier(earlier: Detection | None, *, replaced: bool) -> tuple[str, ...]:
    if earlier is None:
        return ()
    says = ""
    if earlier.message:
        says = f" “{earlier.message}”"
    elif earlier.id:
        says = f" with the id {earlier.id}"
    if not replaced:
        fate = "the new one lies on top, so mark the original"
    elif earlier.id:
        fate = "the new one takes its place, but if this is a recorded copy, its fingerprint stays"
    else:
        fate = "the new one replaces it"
    return (f"The picture already has this key's mark{says}; {fate}.",)


def detect(
    picture: PictureLike,
    key: str | Key,
    *,
    settings: Settings | None = None,
    decode: bool = False,
    p_false_alarm: float = 1e-6,
    quick: bool = False,
    original: PictureLike | None = None,
) -> Detection:
    """Look for a key's mark.

    `decode` selects the data-hiding form of one of the dissertation's schemes; the robust scheme
    always reads its message. `quick` spares it, or a template, the search for crops, scaling and
    rotation. Given the unmarked `original`, the dissertation's schemes subtract it and so find
    fainter marks.
    """
    picture, settings = as_picture(picture), checked_settings(settings)
    p_false_alarm, spellings = P_FALSE_ALARM.check(p_false_alarm), Key.of(key).spellings
    budget = Budget(p_false_alarm, tries=len(spellings))
    share = budget.share
    if original is not None:
        require_private(settings)
    if settings.scheme == ROBUST:
        tries = (
            robust.detect(picture, each, p_false_alarm=share, quick=quick) for each in spellings
        )
    else:
        host = None if original is None else as_picture(original)
        reading = _grid_reading(picture, settings, decode, host)
        tries = (reading.detect(each, share, quick=quick) for each in spellings)
    return budget.first_found(tries)


def wrong_key_scores(
    picture: Picture,
    key: str | Key,
    count: int,
    rng: "np.random.Generator",
    *,
    settings: Settings | None = None,
    decode: bool = False,
    original: Picture | None = None,
) -> Array:
    """Return the `Detection.score` that each of `count` other keys gets on this picture."""
    picture, settings = as_picture(picture), checked_settings(settings)
    if settings.scheme == ROBUST:
        return robust.wrong_key_scores(picture, Key.of(key), count, rng)
    reading = _grid_reading(picture, settings, decode, original)
    return reading.scores_of_others(Key.of(key), [Key.random(rng) for _ in range(count)])


def uncorrected_id(picture: Picture, key: Key, settings: Settings) -> Array:
    """Return the 128 bits of an id as a grid mark's decoder reads them, right or wrong."""
    return _grid_reading(picture, settings, hiding=True).uncorrected(key, size=16)


def _grid_reading(
    picture: Picture, settings: Settings, hiding: bool, original: Picture | None = None
) -> "Reading":
    from wmcore.marks import grid

    return grid.Reading(picture, form_of(settings.scheme, hiding=hiding), settings, original)


def capacity(picture: PictureLike, settings: Settings | None = None) -> int:
    """Return the longest message that this scheme puts into this picture, in bytes of UTF-8."""
    picture, settings = as_picture(picture), checked_settings(settings)
    if settings.scheme == ROBUST:
        return robust.CAPACITY
    from wmcore.marks import grid

    return grid.capacity(picture, settings) if forms(settings.scheme)[-1].hides_data else 0


def checked_payload(settings: Settings, message: str | None, id: str | None) -> Payload:
    """Refuse what no picture could carry with these settings."""
    payload = Payload.of(message, id)
    if settings.scheme == ROBUST:
        payload.require_fit(robust.CAPACITY, "the robust mark")
    elif message is not None or id is not None:
        from wmcore.marks import grid

        payload.require_fit(grid.LONGEST, form_of(settings.scheme, hiding=True).name)
    return payload


def require_private(settings: Settings) -> None:
    """Refuse an original where it has no use."""
    if settings.scheme == ROBUST:
        raise SettingsError(
            "The robust scheme is read without the original: leave it out, or name the scheme."
        )


def checked_settings(settings: object) -> Settings:
    if not isinstance(settings, Settings | None):
        raise SettingsError(f"settings must be a Settings, not {type(settings).__name__}.")
    return settings or Settings()
