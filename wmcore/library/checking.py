"""What checking a file means. Python, the command line and the window all come through here.

Each picture in the file is traced. If the settings name one of the dissertation's schemes, each of
the library's keys then looks for that mark too.
"""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from wmcore import marks, pictures
from wmcore.base import PathLike, sha256_of
from wmcore.library.records import Trace, storable
from wmcore.library.store import database, queries
from wmcore.library.tracing import Tracer
from wmcore.marks import Budget, Detection, Key, Settings, albums
from wmcore.pictures import Album, PictureLike

_STRONGEST_FIRST = ("traced", "moved", "matched", "marked", "nothing")


def check(
    library: Path,
    suspect: PathLike | PictureLike,
    settings: Settings,
    p_false_alarm: float,
    quick: bool,
    max_megapixels: float,
) -> Trace:
    with database.opened(library) as rows:
        keys = queries.secrets(rows)
    has_grid_mark = settings.scheme != marks.ROBUST
    schemes = Budget(p_false_alarm, tries=1 + has_grid_mark)
    if isinstance(suspect, str | os.PathLike):
        trace = _trace_file(library, suspect, schemes.share, quick, max_megapixels)
        detect = partial(marks.detect_file, suspect, max_megapixels=max_megapixels)
    else:
        picture = pictures.as_picture(suspect)
        trace = Tracer(library, picture, schemes.share).trace(quick=quick)
        detect = partial(marks.detect, picture)
    if has_grid_mark and not trace.detection and trace.verdict in ("nothing", "matched"):
        trace = _with_grid_mark(trace, detect, keys, settings, schemes.share)
    return replace(trace, detection=trace.detection and schemes.charged(trace.detection))


def _trace_file(
    library: Path, path: PathLike, p_false_alarm: float, quick: bool, max_megapixels: float
) -> Trace:
    if pictures.holds_several(path, max_megapixels):
        trace = _trace_parts(library, Album(path, max_megapixels), p_false_alarm, quick)
    else:
        picture = pictures.read_reduced(path, marks.DETECTION_PIXELS, max_megapixels, colour=True)
        trace = Tracer(library, picture, p_false_alarm).trace(quick=quick)
    return replace(trace, suspect=storable(Path(path).name), sha256=sha256_of(path))


def _trace_parts(library: Path, album: Album, p_false_alarm: float, quick: bool) -> Trace:
    chosen, traces = albums.searched(album), []
    budget = Budget(p_false_alarm, tries=len(chosen))
    for number, (part, picture) in enumerate(album):
        if picture and number in chosen:
            trace = Tracer(library, picture, budget.share).trace(quick=quick)
            traces.append(replace(trace, part=part.label * (trace.verdict != "nothing")))
    nothing = Trace(verdict="nothing")
    best = min(traces, key=lambda each: _STRONGEST_FIRST.index(each.verdict), default=nothing)
    ranked = sorted((named for each in traces for named in each.copies), key=lambda n: n.score)
    named = {n.copy.id: replace(n, p_false_alarm=budget.cost_of(n.p_false_alarm)) for n in ranked}
    copies = tuple(sorted(named.values(), key=lambda each: -each.score))
    return replace(best, copies=copies, detection=best.detection and budget.charged(best.detection))


def _with_grid_mark(
    trace: Trace,
    detect: Callable[..., Detection],
    keys: dict[str, Key],
    settings: Settings,
    p_false_alarm: float,
) -> Trace:
    """A scheme that can carry a message is tried that way first."""
    forms = marks.forms(settings.scheme)[::-1]
    budget = Budget(p_false_alarm, tries=len(keys) * len(forms))
    for name, key in keys.items():
        for form in forms:
            found = detect(
                key, settings=settings, decode=form.hides_data, p_false_alarm=budget.share
            )
            if found.detected:
                verdict = "marked" if trace.verdict == "nothing" else trace.verdict
                return replace(trace, verdict=verdict, key=name, detection=budget.charged(found))
    return trace
