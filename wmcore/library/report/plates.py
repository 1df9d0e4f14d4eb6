"""A finding's pictures in the evidence, with its outlines drawn on them."""

import io
import math
from collections.abc import Iterable
from typing import Any

import cv2
import numpy as np
from reportlab import platypus

from wmcore.base import Array
from wmcore.library.matching import reduction
from wmcore.library.records import Finding, Region
from wmcore.library.report import exhibits
from wmcore.library.report.typesetting import GREY, paragraphs
from wmcore.pictures import geometry

# Points between pictures.
_GAP = 8
# Points. Larger pushes the record onto a second page.
_TALLEST = 190
# The same for a page on which the picture was found, which has a row to itself.
_TALLEST_PAGE = 280
# The share of the found picture up to which a finding is taken to lie on a page.
_MOST_OF_A_PAGE = 0.6
# The JPEG quality.
_QUALITY = 88
# The colour around the picture that was found.
_YELLOW = (255, 200, 0)
# The colour around what was changed.
_RED = (230, 30, 60)
# The grey level over another recipient's picture.
_HIDDEN = 200


def table_of(finding: Finding, width: float, *, hidden: Iterable[Finding]) -> list[Any]:
    """Lay its pictures out, so many points wide, with the `hidden` findings painted over."""
    if (shown := finding._exhibits) is None:
        return []
    found = reduction.decoded(shown.suspect, colour=True)
    to_found = geometry.resizing(shown.size, geometry.size_of(found))
    others = [each.region for each in hidden if each.part == finding.part]
    found = _without(found, others, finding.region, to_found)
    title = "What was found, without other recipients' pictures" if others else "What was found"
    plates = {title: _outlined(found, [finding.region], to_found, _YELLOW)}
    if shown.original:
        plates["The recorded original"] = reduction.decoded(shown.original, colour=True)
    if shown.placement and finding.verdict != "similar":
        straight, back = exhibits.lined_up(found, shown, finding.region)
        changed = [each.region for each in finding.changes or ()]
        caption = "Lined up, with its changes" if changed else "What was found, lined up"
        plates[caption] = _outlined(straight, changed, back, _RED)
    area = cv2.contourArea(_corners(finding.region, to_found)) if finding.region else math.inf
    if len(plates) == 1 or area > _MOST_OF_A_PAGE * math.prod(found.shape[:2]):
        return [_row(plates, width, _TALLEST)]
    # The use that was made of a picture must be large enough to read.
    return [
        _row({title: plates.pop(title)}, width, _TALLEST_PAGE),
        _row(plates, width, _TALLEST / 1.5),
    ]


def _row(plates: dict[str, Array], width: float, tallest: float) -> Any:
    width, images = width / len(plates), []
    for pixels in plates.values():
        across, down = geometry.size_of(pixels)
        scale = min((width - _GAP) / across, tallest / down)
        file = io.BytesIO(reduction.jpeg(pixels, _QUALITY))
        images.append(platypus.Image(file, across * scale, down * scale, hAlign="LEFT"))
    captions = [paragraphs(caption, 7.5, textColor=GREY) for caption in plates]
    style = [("LEFTPADDING", (0, 0), (-1, -1), 0), ("VALIGN", (0, 0), (-1, 0), "BOTTOM")]
    return platypus.Table([images, captions], width, style=style, hAlign="LEFT", splitByRow=0)


def _without(pixels: Array, others: list[Region], own: Region, matrix: Array) -> Array:
    """Paint the other regions over, but not our own where it is an inset of one."""
    covered = np.zeros(pixels.shape[:2], np.uint8)
    layers = [(_corners(each, matrix), each is not own) for each in (*others, own) if each]
    for corners, is_other in sorted(layers, key=lambda layer: -cv2.contourArea(layer[0])):
        # Of two that only overlap, the other recipient's stays hidden.
        if is_other or _lies_within(corners, covered):
            cv2.fillPoly(covered, [corners], (int(is_other),))
    return np.where(covered[..., None], np.uint8(_HIDDEN), pixels)


def _lies_within(corners: Array, covered: Array) -> bool:
    inside = cv2.fillPoly(np.zeros_like(covered), [corners], (1,))
    return bool((covered & inside).sum() > inside.sum() / 2)


def _corners(region: Region, matrix: Array) -> Array:
    corners = geometry.mapped(matrix, np.array(region, float)).clip(-1e4, 1e4)
    return np.rint(corners).astype(np.int32)


def _outlined(
    pixels: Array, regions: Iterable[Region], matrix: Array, colour: tuple[int, ...]
) -> Array:
    drawn, thickness = pixels.copy(), max(max(pixels.shape) // 200, 1)
    for region in filter(None, regions):
        cv2.polylines(drawn, [_corners(region, matrix)], True, colour, thickness, cv2.LINE_AA)
    return drawn
