"""Look for a key's marks in a picture, and give the verdict."""

from dataclasses import dataclass, replace

import numpy as np

from wmcore.base import Array, SettingsError
from wmcore.marks.detection import Detection, Sighting
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust import evidence, layout, pattern, pilots, search, tiles, wording
from wmcore.marks.robust.mesh import Mesh
from wmcore.marks.robust.message import Frame
from wmcore.marks.robust.reader import Reader, Reading
from wmcore.marks.robust.regions import Region, region_of
from wmcore.marks.robust.views import Views
from wmcore.pictures import Picture

_MOST_SEARCHES = 10
_OUTLINED_TILES = 1500
# The share of a picture that another marked picture needs, to be worth a search.
_ROOM_FOR_ANOTHER = 0.06


@dataclass(frozen=True)
class Find:
    """`placement` takes tiles to this picture's pixels. `basis` was a tile's sides when
    embedded."""

    sighting: Sighting
    region: Region
    placement: Array
    basis: Array
    frame: Frame
    negative: bool


def detect(
    picture: Picture, key: Key, *, p_false_alarm: float = 1e-6, quick: bool = False
) -> Detection:
    """Look for `key`'s mark. `quick` tries only a picture that is whole, though perhaps resized."""
    return locate(picture, key, p_false_alarm=p_false_alarm, quick=quick)[0]


def locate(
    picture: Picture, key: Key, *, p_false_alarm: float, quick: bool
) -> tuple[Detection, list[Find]]:
    """The verdict, and the geometry of each mark that was read."""
    if not 0 < p_false_alarm < 1:
        raise SettingsError("The false-alarm probability must lie between 0 and 1.")
    views, threshold = Views(picture), evidence.threshold(p_false_alarm)
    best = _best_reading(views, key, threshold, quick)
    nothing = Detection(
        scheme="robust",
        verdict="nothing",
        p_false_alarm=evidence.probability(best.score),
        score=best.score,
        threshold=threshold,
    )
    if best.score <= threshold:
        return nothing, []
    if best.frame is None:
        return replace(nothing, verdict="damaged", undone=_undone(best, None, key, picture)), []
    finds = _finds(views, key, best, quick)
    marks = tuple(find.sighting for find in finds)
    first = marks[0]
    read = replace(
        nothing,
        verdict="read",
        message=first.message,
        id=first.id,
        undone=first.undone,
        marks=marks,
    )
    return read, finds


def reads_in_place(picture: Picture, key: Key, payload: Payload, p_false_alarm: float) -> bool:
    """Whether a quick `detect` would read this payload. It spares finding the mark's region."""
    threshold = evidence.threshold(p_false_alarm)
    best = _best_reading(Views(picture), key, threshold, quick=True)
    return best.score > threshold and best.frame is not None and best.frame.payload == payload


def wrong_key_scores(picture: Picture, key: Key, count: int, rng: np.random.Generator) -> Array:
    """The scores of `count` wrong keys that share `key`'s lattice, on the detector's first try.

    Later tries pay for their number, so they seldom raise a wrong key's score.
    """
    guess = search.in_place(picture.size, pattern.lattice(key), layout.layer_cells(picture.size)[0])
    values = tiles.fold(tiles.cut(Views(picture).residual(guess.size), guess.placement))
    wrong = pattern.values_of(rng.integers(0, 2, (count, 2 * pattern.PILOT_COUNT)))
    return np.abs(pilots.response(values, wrong))


def _best_reading(views: Views, key: Key, threshold: float, quick: bool) -> Reading:
    """The first message with evidence enough, or else the strongest evidence."""
    seen = []
    for reading in Reader(views, key).readings(quick=quick):
        if reading.frame and reading.score > threshold:
            return reading
        seen.append(reading)
    return max(seen, key=lambda reading: reading.score)


def _finds(views: Views, key: Key, reading: Reading, quick: bool) -> list[Find]:
    """The first message, and any others in the rest of the picture; the strongest comes first.

    A wrong key gets here only after a false alarm, so these searches cost the bound nothing.
    """
    finds = [_found(views, key, reading)]
    while not quick and len(finds) < _MOST_SEARCHES:
        if finds[-1].region.unexplained < _ROOM_FOR_ANOTHER:
            break
        views = views.without(finds[-1].region.taken)
        reading = _best_reading(views, key, 0, quick)
        if reading.frame is None:
            break
        finds.append(_found(views, key, reading))
    by_message: dict[tuple[str | None, str | None], Find] = {}
    for find in sorted(finds, key=lambda find: -find.region.response):
        by_message.setdefault((find.sighting.message, find.sighting.id), find)
    return list(by_message.values())


def _found(views: Views, key: Key, reading: Reading) -> Find:
    mesh = reading.mesh or Mesh.around(reading.guess, _OUTLINED_TILES)
    assert reading.frame
    assert mesh
    values = pattern.line_values(key, reading.frame) * (-1 if reading.negative else 1)
    region, picture = region_of(views, mesh, values), views.picture
    outline = np.rint((region.outline + 0.5) * picture.metadata.origin.reduction).astype(int)
    sighting = Sighting(
        message=reading.frame.payload.message,
        id=reading.frame.payload.id,
        undone=_undone(reading, region, key, picture),
        region=tuple((x, y) for x, y in outline.tolist()),
    )
    placement = wording.flattened(reading.guess.on_plane(picture.size).placement, *region.points)[0]
    basis = pattern.lattice(key) * layout.drawn_cell(reading.frame)
    return Find(sighting, region, placement, basis, reading.frame, reading.negative)


def _undone(reading: Reading, region: Region | None, key: Key, picture: Picture) -> str:
    placement, bent = reading.guess.on_plane(picture.size).placement, False
    if reading.mesh and region:
        placement, bent = wording.flattened(placement, *region.points)
    reduction = picture.metadata.origin.reduction
    cell = layout.drawn_cell(reading.frame) / reduction if reading.frame else None
    around = region.points[1].mean(axis=0) if region else None
    words = wording.undone(placement, pattern.lattice(key), cell, picture.size, around, bent=bent)
    return ", ".join(words + ["made negative"] * reading.negative)
