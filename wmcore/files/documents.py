"""Checking each picture of a document or a web page, and saying which of them were not checked."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Generic, TypeVar

from wmcore import finds, pictures
from wmcore.base import Failure, PictureError, checkpoint
from wmcore.files import parts
from wmcore.finds import Member
from wmcore.marks import Budget, Detection, Unchecked

# Pixels along the shorter side of an icon, in which there is nothing to find.
_ICON_SIDE = 32
_Result = TypeVar("_Result")


class Visit(Generic[_Result]):
    """Gives what `check` makes of each picture file, from its bytes and its share of the bound.

    After that, `unchecked` lists those that could not be read.
    """

    def __init__(
        self,
        find: "finds.Find",
        check: Callable[[bytes, float], _Result],
        p_false_alarm: float,
        max_megapixels: float,
    ) -> None:
        self._find, self._check = find, check
        self._p_false_alarm, self._max_megapixels = p_false_alarm, max_megapixels
        self.unchecked: list[Unchecked] = []

    def __iter__(self) -> Iterator[tuple[Member, Budget, _Result]]:
        tried = checked = 0
        for member in self._find:
            checkpoint()
            try:
                if member.obstacle:
                    raise PictureError(Failure(member.obstacle))
                header = pictures.inspect(member.data, self._max_megapixels)[1]
                if member.label and min(header.width, header.height) < _ICON_SIDE:
                    continue
                # A find that is itself a picture has no other.
                budget = Budget.of_one_more(self._p_false_alarm, tried := tried + 1)
                budget = budget if member.label else replace(budget, tries=1)
                result = self._check(member.data, budget.share)
            except PictureError as error:
                if (failure := Failure.of(error)).kind != "no picture":
                    self.unchecked.append(Unchecked(part=member.label, reason=failure.clause))
                continue
            checked += 1
            yield member, budget, result
        if not checked:
            raise PictureError(self._why_none())

    def note_nothing_found(self) -> None:
        if self._find.advice:
            self.unchecked.append(Unchecked(part="", reason=self._find.advice))

    def _why_none(self) -> Failure:
        find, lead = self._find, "Cannot check"
        if not self.unchecked:
            return Failure("it holds no picture", lead, find.title, find.advice, kind="no picture")
        first = self.unchecked[0]
        if first.part in ("", "the rest"):
            return Failure(first.reason, lead, find.title, find.advice)
        cause = f"none of its files can be read, such as {first.part}"
        return Failure(
            cause, lead, find.title, "; ".join(filter(None, (first.reason, find.advice)))
        )


def within(member: Member, part: str) -> str:
    """Return the label of a frame or a page of a member."""
    return ", ".join(filter(None, (member.label, part)))


def detect(visit: Visit[Detection]) -> Detection:
    """Return the strongest verdict, and the marks of every picture."""
    found = []
    for member, budget, one in visit:
        marks = tuple(replace(mark, part=within(member, mark.part)) for mark in one.marks)
        part = within(member, one.part) if one.detected else ""
        found.append(budget.charged(replace(one, marks=marks, part=part)))
        visit.unchecked += [replace(each, part=within(member, each.part)) for each in one.unchecked]
    if not (best := parts.strongest(found)).detected:
        visit.note_nothing_found()
    return replace(best, unchecked=tuple(visit.unchecked))
