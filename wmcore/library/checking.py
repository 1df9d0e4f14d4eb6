"""What checking a file means. Python, the command line and the window all come through here.

Each picture in the file is traced. If the settings name one of the dissertation's schemes, each of
the library's keys then looks for that mark too.
"""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from wmcore import marks, pictures
from wmcore.base import Failure, PathLike, PictureError, sha256_of
from wmcore.library import tracing
from wmcore.library.matching.panels import Box
from wmcore.library.records import Finding, Named, Trace, storable
from wmcore.library.report.exhibits import Exhibitor
from wmcore.library.tracing import Lineage, Shelf, Suspect
from wmcore.marks import Budget, Detection, Key, Settings, Unchecked, parts
from wmcore.pictures import Album, PictureLike

_Found = tuple[list[Finding], list[Unchecked]]
_TraceOne = Callable[[Suspect, float], _Found]


def check(
    library: Path,
    suspect: PathLike | PictureLike,
    settings: Settings,
    p_false_alarm: float,
    quick: bool,
    max_megapixels: float,
) -> Trace:
    shelf = Shelf(library)
    keys, has_grid_mark = shelf.keys, settings.scheme != marks.ROBUST
    schemes = Budget(p_false_alarm, tries=1 + has_grid_mark)
    trace_one = partial(tracing.traced, shelf, Lineage(shelf), quick=quick)
    if isinstance(suspect, str | os.PathLike):
        has_parts = pictures.holds_several(suspect, max_megapixels)
        name, sha256 = storable(Path(suspect).name), sha256_of(suspect)
        trace_one = partial(trace_one, sha256=sha256)
        detect = partial(marks.detect_file, suspect, max_megapixels=max_megapixels)
        one = None if has_parts else _read(suspect, max_megapixels)
    else:
        one, name, sha256 = Suspect(pictures.as_picture(suspect)), "", ""
        detect = partial(marks.detect, one.picture)
    if one:
        findings, unchecked = trace_one(one, schemes.share)
    else:
        assert isinstance(suspect, str | os.PathLike)
        findings, unchecked = _trace_parts(suspect, max_megapixels, trace_one, schemes.share)
    if has_grid_mark and not any(each.detection or each.copies for each in findings):
        findings = _with_grid_mark(findings, one, detect, keys, settings, schemes.share)
    findings = tracing.ranked(_charged(schemes, each) for each in findings)
    return replace(_summed_up(findings), suspect=name, sha256=sha256, unchecked=tuple(unchecked))


def _read(path: PathLike, max_megapixels: float) -> Suspect:
    """A large JPEG is decoded finely only if it is laid out as a page, with small pictures."""
    read = partial(pictures.read_reduced, path, max_megapixels=max_megapixels, colour=True)
    suspect = Suspect(read(marks.DETECTION_PIXELS))
    if suspect.picture.metadata.origin.reduction > 1 and len(suspect.panels) > 2:
        return Suspect(read(tracing.MOST_PIXELS // 2))
    return suspect


def _trace_parts(
    path: PathLike, max_megapixels: float, trace_one: _TraceOne, p_false_alarm: float
) -> _Found:
    walk = parts.Walk(Album(path, max_megapixels), "only other frames were traced")
    budget = Budget(p_false_alarm, tries=walk.most_searched)
    findings: list[Finding] = []
    unchecked: list[Unchecked] = []
    try:
        for label, picture, is_worth in walk:
            found, skipped = trace_one(Suspect(picture), budget.share) if is_worth else ([], [])
            findings += [_charged(budget, _in_part(each, label)) for each in found]
            unchecked += [replace(each, part=label) for each in skipped]
    except PictureError as error:
        raise PictureError(Failure.of(error).about("Cannot trace", path)) from None
    return _once_each(findings) if walk.is_animation else findings, [*walk.unchecked, *unchecked]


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
        said = (each.verdict, each.original, frozenset(n.copy.id for n in each.copies), carried)
        if first_parts.setdefault(said, each.part) == each.part:
            kept.append(each)
    return kept


def _charged(budget: Budget, finding: Finding) -> Finding:
    copies = (replace(n, p_false_alarm=budget.cost_of(n.p_false_alarm)) for n in finding.copies)
    found = finding.detection and budget.charged(finding.detection)
    return replace(finding, copies=tuple(copies), detection=found)


def _summed_up(findings: list[Finding]) -> Trace:
    if not findings or (verdict := findings[0].verdict) == "similar":
        return Trace(verdict="nothing", findings=tuple(findings))
    copies: dict[str, Named] = {}
    for named in sorted((n for each in findings for n in each.copies), key=lambda n: -n.score):
        copies.setdefault(named.copy.id, named)
    first = findings[0]
    marked = next((each for each in findings if each.detection), first)
    sightings = tuple(s for each in findings if each.detection for s in each.detection.marks)
    return Trace(
        verdict=verdict,
        original=first.original,
        undone=first.undone,
        copies=tuple(copies.values()),
        key=marked.key,
        detection=marked.detection and replace(marked.detection, marks=sightings),
        part=first.part,
        findings=tuple(findings),
    )


def _with_grid_mark(
    findings: list[Finding],
    suspect: Suspect | None,
    detect: Callable[..., Detection],
    keys: dict[str, Key],
    settings: Settings,
    p_false_alarm: float,
) -> list[Finding]:
    """A scheme that can carry a message is tried that way first. Its mark fills the picture."""
    forms = marks.forms(settings.scheme)[::-1]
    budget = Budget(p_false_alarm, tries=len(keys) * len(forms))
    looks = (
        (name, detect(key, settings=settings, decode=form.hides_data, p_false_alarm=budget.share))
        for name, key in keys.items()
        for form in forms
    )
    name, found = next(((name, each) for name, each in looks if each.detected), (None, None))
    if found is None:
        return findings
    mark = Finding(verdict="marked", region=(), part=found.part)
    if suspect:
        shown = Exhibitor(suspect.picture, suspect.file_size).alone()
        region = suspect.region(Box.around(suspect.plane).corners)
        mark = replace(mark, region=region, _exhibits=shown)
    mark = next((e for e in findings if (e.verdict, e.part) == ("matched", found.part)), mark)
    others = [each for each in findings if each is not mark]
    return [*others, replace(mark, key=name, detection=budget.charged(found))]
