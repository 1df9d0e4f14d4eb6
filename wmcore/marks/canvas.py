"""The picture that is marked: in the size and colours asked for, with its white areas set aside."""

from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np

from wmcore.marks.settings import Settings
from wmcore.pictures import Picture, in_srgb, shrunk

# Smaller specks of white, such as highlights, are marked like their surroundings.
_WHITE_AREA = np.ones((7, 7), np.uint8)
_EDGE = np.ones((3, 3), np.uint8)


def preparation_of(choices: Any) -> dict[str, Any]:
    """Return those choices of an export that change a picture before it is marked."""
    return {name: getattr(choices, name) for name in ("fit", "keep_white", "srgb")}


def exported(picture: Picture, settings: Settings) -> Picture:
    """Return a picture in the size and the colours that its copies get."""
    picture = shrunk(picture, settings.fit)
    return in_srgb(picture) if settings.srgb else picture


@dataclass(frozen=True)
class Canvas:
    """In `markable`, the white to be kept is transparent: it looks the same, and no mark goes
    there."""

    original: Picture
    markable: Picture

    @classmethod
    def of(cls, picture: Picture, settings: Settings) -> "Canvas":
        picture = exported(picture, settings)
        if not settings.keep_white:
            return cls(picture, picture)
        top = 2**picture.bits - 1
        level = (0 if picture.channels == 4 else top,) * picture.channels
        white = cv2.inRange(picture.pixels, level, level)
        # White that touches such an area belongs to it, or the area would get a fringe.
        areas = cv2.dilate(
            cv2.morphologyEx(white, cv2.MORPH_OPEN, _WHITE_AREA), _EDGE, iterations=4
        )
        if not (spared := cv2.bitwise_and(areas, white) > 0).any():
            return cls(picture, picture)
        alpha = np.where(spared, 0, top if picture.alpha is None else picture.alpha)
        return cls(picture, replace(picture, alpha=alpha.astype(picture.pixels.dtype)))

    def restored(self, marked: Picture) -> Picture:
        return (
            marked if self.markable is self.original else replace(marked, alpha=self.original.alpha)
        )
