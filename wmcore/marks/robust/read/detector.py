"""Look for a key's marks in a picture, and give the verdict."""

from dataclasses import dataclass, replace

import numpy as np

from wmcore.base import Array, SettingsError
from wmcore.marks.detection import Detection, Sighting, Unchecked
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust.format import keyed, layout
from wmcore.marks.robust.format.frame import Frame
from wmcore.marks.robust.read import bound, pilots
from wmcore.marks.robust.read.mesh import Mesh
from wmcore.marks.robust.read.reader import Reader, TryResult
from wmcore.marks.robust.read.regions import Region, region_of
from wmcore.marks.robust.sync import search, tiles
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import Picture, distortion

# Marks that are looked for in one picture. Each further one costs a search.
_MOST_SEARCHES = 10
_TOO_MANY = f"the search stops at {_MOST_SEARCHES} marks, so cut the picture up and check the rest"
# Tiles over which a mark's region is looked for. Larger outlines a fine layer further out, slowly.
_OUTLINED_TILES = 1500
# The share of a picture that another marked picture needs, to be worth a search. Larger spares
# time, and misses small ones.
_ROOM_FOR_ANOTHER = 0.06


@dataclass(frozen=True)
class LocatedMark:
    """A mark that was read, with the geometry that erasing and tracing need.

    Its `sighting` is the part that users are told. `placement` takes tiles to this picture's
    pixels, and `basis` was a tile's sides when it was embedded. If the mark is `bent`, the
    placement is only the nearest flat map.
    """

    sighting: Sighting
    region: Region
    placement: Array
    basis: Array
    frame: Frame
    negative: bool
    bent: bool


def detect(
    picture: Picture, key: Key, *, p_false_alarm: float = 1e-6, quick: bool = False
) -> Detection:
    """Look for `key`'s mark. `quick` tries only a picture that is whole, though perhaps resized."""
    return locate(picture, key, p_false_alarm=p_false_alarm, quick=quick)[0]


def locate(
    picture: Picture, key: Key, *, p_false_alarm: float, quick: bool, most: int = _MOST_SEARCHES
) -> tuple[Detection, list[LocatedMark]]:
    """The verdict, and the geometry of each mark that was read, up to `most`."""
    if not 0 < p_false_alarm < 1:
        raise SettingsError("The false-alarm probability must lie between 0 and 1.")
    views, threshold = Views(picture), bound.threshold(p_false_alarm)
    best = _best_try(views, key, threshold, quick)
    nothing = Detection(
        scheme="robust",
        verdict="nothing",
        p_false_alarm=bound.probability(best.score),
        score=best.score,
        threshold=threshold,
    )
    if best.score <= threshold:
        return nothing, []
    if best.frame is None:
        return replace(nothing, verdict="damaged", undone=_undone(best, None, key, picture)), []
    located, is_cut_short = _all_marks(views, key, best, 1 if quick else most)
    marks = tuple(each.sighting for each in located)
    first = marks[0]
    read = replace(
        nothing,
        verdict="read",
        message=first.message,
        id=first.id,
        undone=first.undone,
        marks=marks,
        unchecked=(Unchecked(part="", reason=_TOO_MANY),) if is_cut_short else (),
    )
    return read, located


def reads_in_place(picture: Picture, key: Key, payload: Payload, p_false_alarm: float) -> bool:
    """Whether a quick `detect` would read this payload. It spares finding the mark's region."""
    threshold = bound.threshold(p_false_alarm)
    best = _best_try(Views(picture), key, threshold, quick=True)
    return best.score > threshold and best.frame is not None and best.frame.payload == payload


def payloads_in(picture: Picture, key: Key, p_false_alarm: float) -> list[Payload]:
    """Read all of a key's marks that lie flat and plain in a picture, even over one another.

    Negative ones are passed over: that is how an erased mark shows beside the picture that had it.
    """
    threshold, tries = bound.threshold(p_false_alarm), Reader(Views(picture), key).glances()
    frames = (each.frame for each in tries if each.score > threshold and not each.negative)
    return list(dict.fromkeys(frame.payload for frame in frames if frame))


def wrong_key_scores(picture: Picture, key: Key, count: int, rng: "np.random.Generator") -> Array:
    """The scores of `count` wrong keys that share `key`'s lattice, on the detector's first try.

    Later tries pay for their number, so they seldom raise a wrong key's score.
    """
    guess = search.in_place(picture.size, keyed.lattice(key), layout.layer_cells(picture.size)[0])
    values = tiles.fold(tiles.cut(Views(picture).residual(guess.size), guess.placement))
    wrong = keyed.values_of(rng.integers(0, 2, (count, 2 * keyed.PILOT_COUNT)))
    return np.abs(pilots.response(values, wrong))


def _best_try(views: Views, key: Key, threshold: float, quick: bool) -> TryResult:
    """The first message with evidence enough, or else the strongest evidence."""
    seen = []
    for result in Reader(views, key).tries(quick=quick):
        if result.frame and result.score > threshold:
            return result
        seen.append(result)
    return max(seen, key=lambda result: result.score)


def _all_marks(
    views: Views, key: Key, result: TryResult, most: int
) -> tuple[list[LocatedMark], bool]:
    """The first message and any others, the strongest first; and whether there may be more.

    A wrong key gets here only after a false alarm, so these searches cost the bound nothing.
    """
    located = [_located(views, key, result)]
    while len(located) < most:
        if located[-1].region.unexplained < _ROOM_FOR_ANOTHER:
            break
        views = views.without(located[-1].region.taken)
        result = _best_try(views, key, 0, quick=False)
        if result.frame is None:
            break
        located.append(_located(views, key, result))
    by_message: dict[tuple[str | None, str | None], LocatedMark] = {}
    for mark in sorted(located, key=lambda mark: -mark.region.response):
        by_message.setdefault((mark.sighting.message, mark.sighting.id), mark)
    has_room = located[-1].region.unexplained >= _ROOM_FOR_ANOTHER
    return list(by_message.values()), has_room and len(located) == _MOST_SEARCHES


def _located(views: Views, key: Key, result: TryResult) -> LocatedMark:
    mesh = result.mesh or Mesh.around(result.guess, _OUTLINED_TILES)
    assert result.frame
    assert mesh
    values = keyed.sinusoid_values(key, result.frame) * (-1 if result.negative else 1)
    region, picture = region_of(views, mesh, values), views.picture
    outline = np.rint((region.outline + 0.5) * picture.metadata.origin.reduction).astype(int)
    sighting = Sighting(
        message=result.frame.payload.message,
        id=result.frame.payload.id,
        undone=_undone(result, region, key, picture),
        region=tuple((x, y) for x, y in outline.tolist()),
    )
    placement, bent = distortion.flattened(
        result.guess.on_plane(picture.size).placement, *region.points
    )
    basis = keyed.lattice(key) * result.frame.drawn_cell
    return LocatedMark(sighting, region, placement, basis, result.frame, result.negative, bent)


def _undone(result: TryResult, region: Region | None, key: Key, picture: Picture) -> str:
    placement, bent = result.guess.on_plane(picture.size).placement, False
    if result.mesh and region:
        placement, bent = distortion.flattened(placement, *region.points)
    reduction = picture.metadata.origin.reduction
    cell = result.frame.drawn_cell / reduction if result.frame else None
    around = region.points[1].mean(axis=0) if region else None
    edits = distortion.measured(
        placement, keyed.lattice(key), cell, picture.size, around, bent=bent
    )
    return str(replace(edits, negative=result.negative))
