"""The edits to a found picture's geometry. They go into evidence, so only measured ones."""

from dataclasses import replace

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import cropping
from wmcore.library.matching.panels import Box
from wmcore.library.tracing.suspect import Suspect
from wmcore.library.tracing.tries import Match
from wmcore.pictures import distortion, geometry

# Degrees by which a bend alone may seem to turn a picture. Smaller names more turns, and false
# ones.
_TURN_OF_A_BEND = 2.0
# The share of blocks beyond the picture's end up to which the frame alone tells the crop.
_MOST_COVERED = 0.1


def shown_box(match: Match) -> Box | None:
    """Find the box of the original's plane that the suspect shows, if its edges can be measured."""
    if match.fills:
        return Box.around(match.original.plane)
    if match.whole.is_photographed or match.is_cut_out:
        return None
    return cropping.shown_box(match.whole, Box.around(match.suspect))


def outline_within(match: Match, box: Box | None, rough: Array) -> Array:
    """Give the outline of a measured crop, or else the `rough` one that follows whole blocks."""
    if box is None or box == Box.around(match.original.plane):
        return rough
    both = (geometry.mapped(match.whole.matrix, box.corners), Box.around(match.suspect).corners)
    corners, frame = (each.astype(np.float32) for each in both)
    area, shared = cv2.intersectConvexConvex(corners, frame)
    return shared[:, 0] if area > 0 else rough


def undone(match: Match, box: Box | None, outline: Array, suspect: Suspect) -> str:
    """Name the edits that lead from the original to the suspect."""
    original, lined_up = match.original, match.whole
    to_cells = geometry.resizing(original.size, geometry.size_of(original.plane))
    # The words are those for a lattice whose one tile is the whole picture.
    tile = max(original.size) * np.eye(2)
    placement = suspect.to_file @ lined_up.matrix @ to_cells @ geometry.centred(tile, original.size)
    around = geometry.mapped(suspect.to_file, outline.mean(axis=0))
    edits = distortion.measured(placement, tile, 1, suspect.file_size, around, bent=lined_up.bent)
    if edits.bent and edits.tilt is None and abs(edits.degrees) < _TURN_OF_A_BEND:
        edits = replace(edits, degrees=0)
    if not lined_up.is_measured:
        # A first map is good for the size and the turn, but fits any stretch or tilt to its errors.
        edits = replace(edits, tilt=None, scales=(float(np.sqrt(np.prod(edits.scales))),) * 2)
    return str(replace(edits, shifted=False, share_seen=_share_seen(match, box)))


def _share_seen(match: Match, box: Box | None) -> float:
    """It is 1, so that no crop is named, if it is not known where the picture ends."""
    seen, blocks = match.whole.seen, match.whole.agreement
    if box is not None:
        return float(box.of(seen).sum() / seen.size)
    is_all_there = (
        blocks.covered & ~blocks.shown_blocks()
    ).sum() <= _MOST_COVERED * blocks.seen.sum()
    return float(seen.mean()) if is_all_there else 1.0
