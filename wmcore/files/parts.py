"""Checking the frames or pages of one file, and saying which of them were not checked in full."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from wmcore.base import Array, PictureError, checkpoint
from wmcore.marks import Budget, Detection, Unchecked
from wmcore.pictures import Album, Picture, formats, luminance

# An animation is edited as a whole, so a few of its frames stand for all in a long search.
_SPREAD_FRAMES = 6
# Frames that are searched in all, with those that show a new scene, as in a slide show.
_MOST_FRAMES = 48
# Pixels along the thumbnail by which scenes are told apart.
_THUMBNAIL_SIDE = 16
# The correlation of two thumbnails below which they show different scenes. Larger searches more.
_SAME_SCENE = 0.8


class Walk:
    """A file's readable pictures, each with its label and whether it is worth a full search.

    `shortfall` says what the others got. After the walk, `unchecked` lists them and the unreadable.
    """

    def __init__(self, album: Album, shortfall: str) -> None:
        self._album, self._shortfall = album, shortfall
        self.is_animation = album.format.part == "frame"
        self.most_searched = min(len(album), _MOST_FRAMES) if self.is_animation else len(album)
        self._reasons: list[tuple[str, str]] = []

    def __iter__(self) -> Iterator[tuple[str, Picture, bool]]:
        count = len(self._album)
        spread = set(np.linspace(0, count - 1, min(count, _SPREAD_FRAMES)).round().tolist())
        scenes: list[Array] = []
        spare, is_any_read = self.most_searched - len(spread), False
        for number, (part, picture) in enumerate(self._album):
            checkpoint()
            if picture is None:
                self._reasons.append((part.label, part.obstacle))
                continue
            is_worth, is_any_read = not self.is_animation or number in spread, True
            if self.is_animation:
                scene = _thumbnail(picture)
                if not is_worth and spare and all(scene @ e < _SAME_SCENE for e in scenes):
                    is_worth, spare = True, spare - 1
                if is_worth:
                    scenes.append(scene)
            self._reasons.append((part.label, "" if is_worth else self._shortfall))
            yield part.label, picture, is_worth
        if not is_any_read:
            raise PictureError("None of its pictures can be read.")

    def note_checked(self) -> None:
        """Note that the latest picture needed no full search."""
        self._reasons[-1] = (self._reasons[-1][0], "")

    @property
    def unchecked(self) -> tuple[Unchecked, ...]:
        """Neighbours with one reason are one stretch."""
        runs = ((why, [label for label, _ in run]) for why, run in groupby(self._reasons, _reason))
        stretches = (
            Unchecked(part=" to ".join(dict.fromkeys([labels[0], labels[-1]])), reason=reason)
            for reason, labels in runs
            if reason
        )
        advice = "it is attached to the PDF, so save it and check it by itself"
        names = (
            formats.PDF.codec.attachments(self._album.data)
            if self._album.format is formats.PDF
            else ()
        )
        return (*stretches, *(Unchecked(part=name, reason=advice) for name in names))


def further_pictures(picture: Picture) -> tuple[Unchecked, ...]:
    """Name what a file holds beside its one picture that is read, such as layers."""
    if not picture.metadata.origin.has_unread:
        return ()
    reason = "only its main picture is read, so export the others and check them"
    return (Unchecked(part="its further pictures or layers", reason=reason),)


def detect(
    album: Album, look: Callable[..., Detection], p_false_alarm: float, quick: bool, searches: bool
) -> Detection:
    """Return the strongest verdict, and the marks of every picture. The bound counts them all.

    `searches` says that the scheme has a long search, which not every frame gets.
    """
    found: list[Detection] = []
    unchecked: list[Unchecked] = []
    budget = Budget(p_false_alarm, tries=len(album))
    shortfall = "only other frames were searched for crops and turns"
    walk = Walk(album, shortfall if searches and not quick else "")
    for label, picture, is_worth in walk:
        one = look(picture, p_false_alarm=budget.share, quick=quick or not is_worth)
        marks = tuple(replace(mark, part=label) for mark in one.marks)
        found.append(replace(one, marks=marks, part=label if one.detected else ""))
        unchecked += [replace(each, part=label) for each in one.unchecked]
        if one.verdict == "read":
            walk.note_checked()
    return budget.charged(replace(strongest(found), unchecked=(*walk.unchecked, *unchecked)))


def strongest(found: list[Detection]) -> Detection:
    """Return the strongest detection, with the marks of all the others after its own."""
    best = min(found, key=lambda each: (each.verdict in ("damaged", "nothing"), each.p_false_alarm))
    others = (mark for each in found if each is not best for mark in each.marks)
    return replace(best, marks=(*best.marks, *others))


def _reason(noted: tuple[str, str]) -> str:
    return noted[1]


def _thumbnail(picture: Picture) -> Array:
    """Return a thumbnail of unit length, so that the product of two is their correlation."""
    values = luminance(picture, (_THUMBNAIL_SIDE, _THUMBNAIL_SIDE)).ravel()
    values = values - values.mean() + 1e-3
    return values / np.linalg.norm(values)
