"""A finding's pictures in the evidence, with its outlines drawn on them."""

import io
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
# The JPEG quality.
_QUALITY = 88
# The colour around the picture that was found.
_YELLOW = (255, 200, 0)
# The colour around what was changed.
_RED = (230, 30, 60)


def table_of(finding: Finding, width: float, *, alone: bool) -> list[Any]:
    """So many points wide. If it is shown `alone`, what lies around it cannot be made out."""
    if (shown := finding._exhibits) is None:
        return []
    found = reduction.decoded(shown.suspect, colour=True)
    to_found = geometry.resizing(shown.size, geometry.size_of(found))
    if alone:
        corners = np.rint(geometry.mapped(to_found, np.array(finding.region, float))).astype(
            np.int32
        )
        inside = cv2.fillPoly(np.zeros(found.shape[:2], np.uint8), [corners], (1,))
        found = np.where(inside[..., None], found, np.uint8(225))
    plates = {"What was found": _outlined(found, [finding.region], to_found, _YELLOW)}
    if shown.original:
        plates["The recorded original"] = reduction.decoded(shown.original, colour=True)
    if shown.placement and finding.verdict != "similar":
        straight, back = exhibits.lined_up(shown, finding.region)
        changed = [each.region for each in finding.changes or ()]
        caption = "What was found, lined up" + ", with its changes" * bool(changed)
        plates[caption] = _outlined(straight, changed, back, _RED)
    width, images = width / len(plates), []
    for pixels in plates.values():
        across, down = geometry.size_of(pixels)
        scale = min((width - _GAP) / across, _TALLEST / down)
        file = io.BytesIO(reduction.jpeg(pixels, _QUALITY))
        images.append(platypus.Image(file, across * scale, down * scale, hAlign="LEFT"))
    captions = [paragraphs(caption, 7.5, textColor=GREY) for caption in plates]
    style = [("LEFTPADDING", (0, 0), (-1, -1), 0), ("VALIGN", (0, 0), (-1, 0), "BOTTOM")]
    return [platypus.Table([images, captions], width, style=style, hAlign="LEFT")]


def _outlined(
    pixels: Array, regions: Iterable[Region], matrix: Array, colour: tuple[int, ...]
) -> Array:
    drawn, thickness = np.ascontiguousarray(pixels), max(max(pixels.shape) // 200, 1)
    for region in filter(None, regions):
        corners = np.rint(geometry.mapped(matrix, np.array(region, float)).clip(-1e4, 1e4))
        cv2.polylines(drawn, [corners.astype(np.int32)], True, colour, thickness, cv2.LINE_AA)
    return drawn
