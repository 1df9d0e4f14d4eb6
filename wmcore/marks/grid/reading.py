"""Reading a grid mark: as the picture lies and, with a template, once its geometry is undone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wmcore import pictures
from wmcore.base import Array, PictureError
from wmcore.marks.budget import Budget
from wmcore.marks.canvas import exported
from wmcore.marks.detection import Detection
from wmcore.marks.grid.hiding import Decoder
from wmcore.marks.grid.presence import Detector
from wmcore.marks.keys import Key
from wmcore.marks.robust import template
from wmcore.marks.settings import Settings
from wmcore.pictures import Picture
from wmcore.schemes import Scheme


class Reading:
    """The template has a key of its own, so every try keeps its scheme's bound."""

    def __init__(
        self, picture: Picture, scheme: Scheme, settings: Settings, original: Picture | None = None
    ) -> None:
        self._picture, self._scheme, self._settings = picture, scheme, settings
        self._original = original and exported(original, settings)
        self._as_it_lies = self._reader(picture)
        if self._original and not (self._as_it_lies or settings.template):
            sizes = ["{} × {}".format(*each.size) for each in (picture, self._original)]
            raise PictureError(
                f"The picture has {sizes[0]} pixels and the original {sizes[1]}, but {scheme.name} "
                "needs them pixel for pixel."
            )

    def detect(self, key: Key, p_false_alarm: float, *, quick: bool = False) -> Detection:
        budget = Budget(
            p_false_alarm, tries=1 + template.MOST_SHIFTS if self._settings.template else 1
        )
        return budget.first_found(
            replace(reader.detect(key, budget.share), undone=undone)
            for reader, undone in self._tries(key, quick)
        )

    def scores_of_others(self, key: Key, others: list[Key]) -> Array:
        """What other keys score where `key`'s template, if there is one, has led."""
        readers = [reader for reader, _ in self._tries(key, quick=False)]
        return np.array([max(reader.score(other) for reader in readers) for other in others])

    def uncorrected(self, key: Key, size: int) -> Array:
        """The bits of a message of `size` bytes, as they are read before its check."""
        reader = max(
            (each for each, _ in self._tries(key, False)), key=lambda each: each.score(key)
        )
        assert isinstance(reader, Decoder)
        return reader.uncorrected(key, size)

    def _tries(self, key: Key, quick: bool) -> Iterator[tuple[Detector | Decoder, str]]:
        found = []
        if self._settings.template:
            for each in template.realigned(self._picture, key, quick=quick):
                if reader := self._reader(self._completed(each)):
                    found.append((reader, each.undone))
        # An unmoved copy is read best without being sampled again.
        is_moved = any(undone for _, undone in found)
        lying = self._as_it_lies or self._new_reader(self._picture, None)
        yield from [*found, (lying, "")] if is_moved else [(lying, ""), *found]

    def _completed(self, part: template.Realigned) -> Picture:
        """What is missing must not differ from the original."""
        if self._original is None or self._original.size != part.picture.size:
            return part.picture
        own = np.rint(pictures.luminance(self._original) * 257).astype(np.uint16)
        return Picture(np.where(part.seen, part.picture.pixels[..., 0], own))

    def _reader(self, picture: Picture) -> Detector | Decoder | None:
        fits = self._original is None or self._original.size == picture.size
        return self._new_reader(picture, self._original) if fits else None

    def _new_reader(self, picture: Picture, original: Picture | None) -> Detector | Decoder:
        kind = Decoder if self._scheme.hides_data else Detector
        return kind(picture, self._scheme, self._settings, original)
