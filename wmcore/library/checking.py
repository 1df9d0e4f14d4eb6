"""What checking a file means. Python, the command line and the window all come through here.

Each picture in the file is traced. If the settings name one of the dissertation's schemes, each of
the library's keys then looks for that mark too.
"""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from wmcore import files, finds, marks, pictures
from wmcore.base import Failure, PathLike, PictureError, sha256_of
from wmcore.files import documents, parts
from wmcore.finds import Find, Member
from wmcore.library import summaries, tracing
from wmcore.library.matching.panels import Box
from wmcore.library.records import Finding, Trace, storable
from wmcore.library.report.exhibits import Exhibitor
from wmcore.library.tracing import Lineage, Shelf, Suspect
from wmcore.marks import Budget, Detection, Settings, Unchecked
from wmcore.pictures import Album, Picture, PictureLike

_Found = tuple[list[Finding], list[Unchecked]]


class Checker:
    def __init__(
        self, library: Path, settings: Settings, quick: bool, max_megapixels: float
    ) -> None:
        self._shelf = Shelf(library)
        self._keys, self._settings, self._max_megapixels = (
            self._shelf.keys,
            settings,
            max_megapixels,
        )
        self._trace = partial(tracing.traced, self._shelf, Lineage(self._shelf), quick=quick)

    def check(self, suspect: PathLike | PictureLike, p_false_alarm: float) -> Trace:
        if not isinstance(suspect, str | os.PathLike):
            picture = pictures.as_picture(suspect)
            return _summed_up(*self._in_file(picture, p_false_alarm), source=picture)
        if finds.is_address(suspect) or finds.is_document(suspect):
            return self.check_find(Find(suspect), p_false_alarm)
        try:
            pictures.read_header(suspect, self._max_megapixels)
            sha256 = sha256_of(suspect)
            found = self._in_file(suspect, p_false_alarm, sha256)
        except PictureError as error:
            raise PictureError(Failure.of(error).about("Cannot trace", suspect)) from None
        trace = _summed_up(*found, source=Path(suspect).absolute())
        return replace(trace, suspect=storable(Path(suspect).name), sha256=sha256)

    def check_find(self, find: Find, p_false_alarm: float) -> Trace:
        source = Path(find.title).absolute() if find.data is None else find.data
        trace = _summed_up(*self._in_document(find, p_false_alarm), source=source)
        trace = replace(trace, address=storable(find.address), fetched=find.fetched)
        return replace(trace, suspect=storable(find.name), sha256=find.sha256)

    def _in_document(self, find: Find, p_false_alarm: float) -> _Found:
        def check(data: bytes, share: float) -> _Found:
            return self._in_file(data, share, hashlib.sha256(data).hexdigest())

        visit, findings = documents.Visit(find, check, p_false_alarm, self._max_megapixels), []
        for member, budget, (found, skipped) in visit:
            findings += [_charged(budget, _in_member(each, member)) for each in found]
            visit.unchecked += [replace(e, part=documents.within(member, e.part)) for e in skipped]
        if not findings:
            visit.note_nothing_found()
        return findings, visit.unchecked

    def _in_file(
        self, file: PathLike | bytes | Picture, p_false_alarm: float, sha256: str = ""
    ) -> _Found:
        has_grid_mark = self._settings.scheme != marks.ROBUST
        schemes, one = Budget(p_false_alarm, tries=1 + has_grid_mark), None
        if isinstance(file, Picture) or not pictures.holds_several(file, self._max_megapixels):
            one = Suspect(file) if isinstance(file, Picture) else read(file, self._max_megapixels)
            findings, unchecked = self._trace(one, schemes.share, sha256=sha256)
            unchecked = [*unchecked, *parts.further_pictures(one.picture)]
        else:
            findings, unchecked = self._in_album(
                Album(file, self._max_megapixels), schemes.share, sha256
            )
        if has_grid_mark and not any(each.detection or each.copies for each in findings):
            findings = _with_grid_mark(findings, one, *self._grid_mark(file, schemes.share))
        return [_charged(schemes, each) for each in findings], unchecked

    def _in_album(self, album: Album, p_false_alarm: float, sha256: str) -> _Found:
        walk = parts.Walk(album, "only other frames were traced")
        budget = Budget(p_false_alarm, tries=walk.most_searched)
        findings: list[Finding] = []
        unchecked: list[Unchecked] = []
        for label, picture, is_worth in walk:
            if is_worth:
                found, skipped = self._trace(Suspect(picture), budget.share, sha256=sha256)
                findings += [_charged(budget, _in_part(each, label)) for each in found]
                unchecked += [replace(each, part=label) for each in skipped]
        findings = _once_each(findings) if walk.is_animation else findings
        return findings, [*walk.unchecked, *unchecked]

    def _grid_mark(
        self, file: PathLike | bytes | Picture, p_false_alarm: float
    ) -> tuple[str | None, Detection | None]:
        """The first key that finds it. A scheme is first tried with a message, if it has one."""
        forms = marks.forms(self._settings.scheme)[::-1]
        budget = Budget(p_false_alarm, tries=len(self._keys) * len(forms))
        for (name, key), form in product(self._keys.items(), forms):
            look = partial(marks.detect, key=key, settings=self._settings, decode=form.hides_data)
            if isinstance(file, Picture):
                found = look(file, p_false_alarm=budget.share)
            else:
                found = files.detect_in(
                    file,
                    budget.share,
                    look=look,
                    is_robust=False,
                    quick=False,
                    max_megapixels=self._max_megapixels,
                )
            if found.detected:
                return name, budget.charged(found)
        return None, None


def read(file: PathLike | bytes, max_megapixels: float) -> Suspect:
    """A large JPEG is decoded finely only if it is laid out as a page, with small pictures."""
    reduced = partial(pictures.read_reduced, file, max_megapixels=max_megapixels, colour=True)
    suspect = Suspect(reduced(files.DETECTION_PIXELS))
    if suspect.picture.metadata.origin.reduction > 1 and len(suspect.panels) > 2:
        return Suspect(reduced(tracing.MOST_PIXELS // 2))
    return suspect


def _in_member(finding: Finding, member: Member) -> Finding:
    label = storable(documents.within(member, finding.part))
    # The first step of a label is the name of the loose file itself.
    own = documents.within(replace(member, label=member.label.partition(" > ")[2]), finding.part)
    return replace(_in_part(finding, label), _loose=(member.loose, own) if member.loose else None)


def _in_part(finding: Finding, label: str) -> Finding:
    if found := finding.detection:
        sightings = tuple(replace(each, part=label) for each in found.marks)
        found = replace(found, part=label, marks=sightings)
    return replace(finding, part=label, detection=found)


def _once_each(findings: Iterable[Finding]) -> list[Finding]:
    """What a frame has in common with one that says it more strongly is not said again."""
    first_parts: dict[object, str] = {}
    kept = []
    for each in tracing.ranked(findings):
        mark = each.detection and each.verdict == "marked" and each.detection
        carried = mark and (mark.message, mark.id)
        named = frozenset(n.copy.id for n in each.copies)
        said = (each.verdict, each.original, named, carried, each.unexplained)
        if first_parts.setdefault(said, each.part) == each.part:
            kept.append(each)
    return kept


def _charged(budget: Budget, finding: Finding) -> Finding:
    copies = (replace(n, p_false_alarm=budget.cost_of(n.p_false_alarm)) for n in finding.copies)
    found = finding.detection and budget.charged(finding.detection)
    return replace(finding, copies=tuple(copies), detection=found)


def _summed_up(
    findings: list[Finding], unchecked: list[Unchecked], *, source: Path | bytes | Picture
) -> Trace:
    bare = Trace(verdict="nothing", unchecked=tuple(unchecked), _source=source)
    return summaries.summed_up(bare, tracing.ranked(findings))


def _with_grid_mark(
    findings: list[Finding], suspect: Suspect | None, name: str | None, found: Detection | None
) -> list[Finding]:
    """Such a mark fills its picture."""
    if found is None:
        return findings
    mark = Finding(verdict="marked", region=(), part=found.part)
    if suspect:
        shown = Exhibitor(suspect.picture, suspect.file_size).alone()
        region = suspect.region(Box.around(suspect.plane).corners)
        mark = replace(mark, region=region, _exhibits=shown)
    mark = next((e for e in findings if (e.verdict, e.part) == ("matched", found.part)), mark)
    others = [each for each in findings if each is not mark]
    return [*others, replace(mark, key=name, detection=found)]
