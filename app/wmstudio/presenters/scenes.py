"""Ways of looking at a picture and its mark, as pixels that are ready to paint."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import cv2
import numpy as np

from wmcore.analysis.pipeline import inspection
from wmcore.base import Array
from wmcore.library import Finding, Trace, with_original
from wmcore.pictures import Picture, to_rgb8
from wmstudio.presenters.wording import carried

_SMALLEST_LEVEL = 400
_DRAFT_PIXELS = 1_000_000
_FLICK_PIXELS = 8_000_000
GREYS: Array = np.repeat(np.arange(256, dtype=np.uint8)[:, None], 3, axis=1)
HEAT: Array = cv2.applyColorMap(GREYS[:, None], cv2.COLORMAP_VIRIDIS)[:, 0, ::-1].copy()
# From blue through black to orange and yellow, for values of either sign.
_SIGNED_STOPS = np.array(
    [[120, 190, 255], [30, 80, 170], [12, 12, 16], [205, 80, 20], [255, 235, 130]]
)
SIGNED: Array = np.stack(
    [np.interp(np.arange(256), np.linspace(0, 255, 5), each) for each in _SIGNED_STOPS.T], axis=1
).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Scale:
    """What the colours of a heat map mean."""

    caption: str
    low: float
    high: float
    colours: Array


@dataclass(frozen=True)
class Outline:
    label: str
    corners: tuple[tuple[float, float], ...]
    kind: Literal["chosen", "other", "change"] = "chosen"


@dataclass(frozen=True, eq=False)
class Scene:
    """`levels` is one RGB image at ever smaller sizes; `original` goes left of a divider.

    The image covers `size`, or only the `extent` at its top left. It was made from `values`, or
    from the `shown` picture. If it `has_blocks`, it lies on the original's grid of 8×8 blocks.
    """

    size: tuple[int, int]
    levels: tuple[Array, ...]
    original: tuple[Array, ...] = ()
    scale: Scale | None = None
    outlines: tuple[Outline, ...] = ()
    sides: tuple[str, str] = ("Original", "Marked")
    extent: tuple[int, ...] | None = None
    values: Array | None = None
    shown: Picture | None = None
    has_blocks: bool = False

    def value_at(self, x: float, y: float) -> float | None:
        width, height = self.extent or self.size
        if self.values is None or not (0 <= x < width and 0 <= y < height):
            return None
        rows, columns = self.values.shape
        return float(self.values[int(y * rows / height), int(x * columns / width)])


def plain(picture: Picture) -> Scene:
    return Scene(picture.size, _levels(to_rgb8(picture)))


def outlined(picture: Picture, trace: Trace | None, chosen: int = 0) -> tuple[Scene, Scene | None]:
    """With each finding in this picture outlined and numbered, and the chosen one's changes.

    The second scene has that finding's original in its place, if it shows one.
    """
    scene = plain(picture)
    if not trace or not trace.findings:
        return scene, None
    finding, is_one = trace.findings[chosen], len(trace.findings) == 1
    outlines = [
        Outline(
            _label(each) if is_one else str(number + 1),
            each.region,
            "chosen" if number == chosen else "other",
        )
        for number, each in enumerate(trace.findings)
        if each.part == finding.part and each.region
    ]
    outlines += [Outline("", each.region, "change") for each in finding.changes or ()]
    scene = replace(scene, outlines=tuple(outlines))
    found = next((p for p in scene.levels if p.size <= 3 * _FLICK_PIXELS), scene.levels[-1])
    if (laid_over := with_original(found, finding)) is None:
        return scene, None
    return scene, replace(scene, levels=_levels(laid_over))


def _label(finding: Finding) -> str:
    return finding.original or (carried(finding.detection) if finding.detection else "")


# Every change of setting shows the same original, and the same draft of it, again.
original_scene = lru_cache(maxsize=2)(plain)


@lru_cache(maxsize=1)
def draft_source(picture: Picture) -> Picture | None:
    """A reduced copy on which a preview is quick, if the picture is large enough to need one."""
    levels = original_scene(picture).levels
    if math.prod(picture.size) <= 2 * _DRAFT_PIXELS:
        return None
    return Picture(next((p for p in levels if p.size <= 3 * _DRAFT_PIXELS), levels[-1]))


def drafted(scene: Scene, picture: Picture) -> Scene:
    """A draft's scene in the picture's frame. Zoomed in beyond the draft, the original shows."""
    if not scene.original:
        return replace(scene, size=picture.size)
    whole = original_scene(picture).levels
    finer = tuple(level for level in whole if level.shape[1] > scene.size[0])
    return Scene(picture.size, finer + scene.levels, whole)


def compared(original: Picture, marked: Picture) -> Scene:
    """The two on either side of a divider."""
    before = original_scene(original)
    if marked is original:
        return before
    return Scene(original.size, plain(marked).levels, before.levels)


def difference(original: Picture, marked: Picture) -> Scene:
    change = inspection.difference(original, marked)
    reach = max(1, round(inspection.typical_range(np.abs(change))[1]))
    scale = Scale(f"Change of grey level, amplified {127 / reach:.0f} times", -reach, reach, GREYS)
    return heat_map(change, scale, original.size)


def heat_map(values: Array, scale: Scale, size: tuple[int, int]) -> Scene:
    gain = 255 / (scale.high - scale.low)
    shades = cv2.convertScaleAbs(np.maximum(values - scale.low, 0, dtype=np.float32), alpha=gain)
    levels = _levels(cv2.applyColorMap(shades, scale.colours[:, None]))
    return Scene(size, levels, scale=scale, values=values)


def in_a_cell(value: float) -> str:
    """A number in at most five characters."""
    decimals = (
        0 if abs(value) >= 100 or round(value, 2) == round(value) else 1 if abs(value) >= 10 else 2
    )
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def _levels(pixels: Array) -> tuple[Array, ...]:
    levels = [np.ascontiguousarray(pixels)]
    while max(levels[-1].shape) > _SMALLEST_LEVEL and min(levels[-1].shape[:2]) > 1:
        levels.append(cv2.resize(levels[-1], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    return tuple(levels)
