"""The picture that is traced, as the planes on which the work is done."""

import math
from dataclasses import replace
from functools import cached_property

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import panels
from wmcore.library.matching.panels import Box
from wmcore.library.records import Region
from wmcore.pictures import Picture, geometry, luminance

# Pixels to which a suspect is reduced. Larger keeps more of a small inset, and needs more memory.
MOST_PIXELS = 12_600_000
# Pixels along its longer side, as many as OpenCV can resample.
_LONGEST_SIDE = 32_000
# Pixels in the chart. Larger tells smaller places apart, and is slower.
_CHART_PIXELS = 120_000
# Grey levels of detail on the chart, below which nothing is there to be found.
_BLANK_DETAIL = 1.0
# The share of the page's grey level from which a place is text. Larger searches bold text too.
_MOST_PAGE = 0.45


class Suspect:
    """`plane` is the luminance. The chart is a much smaller plane, on which places are noted."""

    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        factor = max(
            math.sqrt(math.prod(picture.size) / MOST_PIXELS), max(picture.size) / _LONGEST_SIDE, 1
        )
        self.size = geometry.divided(picture.size, factor)
        self.plane = luminance(picture, self.size)
        reduction = picture.metadata.origin.reduction
        self.file_size = (picture.size[0] * reduction, picture.size[1] * reduction)
        self.to_file = geometry.resizing(self.size, self.file_size)
        self.from_picture = geometry.resizing(picture.size, self.size)
        self.chart_step = max(math.sqrt(math.prod(self.size) / _CHART_PIXELS), 1)
        self._chart_size = geometry.divided(self.size, self.chart_step)
        self.to_chart = geometry.resizing(self.size, self._chart_size)

    @cached_property
    def panels(self) -> list[Box]:
        return panels.panels_of(self.plane)

    @cached_property
    def has_detail(self) -> Array:
        """On the chart. Text is not detail: between its letters is the page's own grey level."""
        sample = cv2.convertScaleAbs(self.plane[::2, ::2])
        is_page = (
            cv2.absdiff(sample, np.full_like(sample, np.bincount(sample.ravel()).argmax())) < 3
        )
        page = cv2.resize(
            is_page.astype(np.float32), self._chart_size, interpolation=cv2.INTER_AREA
        )
        small = geometry.resized(self.plane, self._chart_size)
        detail = np.abs(small - cv2.medianBlur(small, 5))
        has_detail = cv2.blur(np.minimum(detail, 4 * _BLANK_DETAIL), (5, 5)) > _BLANK_DETAIL
        return has_detail & (cv2.blur(page, (5, 5)) < _MOST_PAGE)

    def blank_chart(self) -> Array:
        return np.zeros(self._chart_size[::-1], bool)

    def charted(self, *polygons: Array) -> Array:
        """The chart, true within these polygons of the plane."""
        chart = self.blank_chart().view(np.uint8)
        for polygon in polygons:
            corners = geometry.mapped(self.to_chart, polygon).clip(-1e4, 1e4)
            cv2.fillPoly(chart, [np.rint(corners).astype(np.int32)], (1,))
        return chart.view(bool)

    def chart_at(self, chart: Array, places: Array) -> Array:
        x, y = np.rint(geometry.mapped(self.to_chart, places)).astype(int).T
        return chart[y.clip(0, len(chart) - 1), x.clip(0, chart.shape[1] - 1)]

    def region(self, polygon: Array) -> Region:
        """A polygon of the plane, in the file's pixels."""
        corners = np.rint(geometry.mapped(self.to_file, polygon) + 0.5).clip(0, self.file_size)
        return tuple((x, y) for x, y in corners.astype(int).tolist())

    def cropped(self, box: Box) -> tuple[Picture, Array]:
        """A part of the picture itself, and the map from its pixels to the plane."""
        corners = geometry.mapped(np.linalg.inv(self.from_picture), box.corners[::2]) + 0.5
        own = Box(*np.rint(corners).astype(int).ravel().tolist())
        alpha = None if self.picture.alpha is None else own.of(self.picture.alpha).copy()
        part = replace(self.picture, pixels=own.of(self.picture.pixels).copy(), alpha=alpha)
        return part, self.from_picture @ geometry.shifting((own.left, own.top))

    def without(self, chart: Array) -> Picture:
        """The picture, with what is true on the chart painted over."""
        if not chart.any():
            return self.picture
        covered = cv2.resize(chart.view(np.uint8), self.picture.size, None, 0, 0, cv2.INTER_NEAREST)
        pixels = self.picture.pixels.copy()
        pixels[covered.view(bool)] = np.median(pixels[::16, ::16])
        return replace(self.picture, pixels=pixels)


def overlap(one: Array, other: Array) -> float:
    """The share of the smaller of two places on a chart that lies within the other."""
    return float((one & other).sum() / max(min(one.sum(), other.sum()), 1))
