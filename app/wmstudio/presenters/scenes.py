"""Ways of looking at a picture and its mark, as pixels that are ready to paint."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import cv2
import numpy as np

from wmcore.analysis.bench import inspection
from wmcore.base import Array
from wmcore.hosts import watson
from wmcore.library import Finding, Trace, with_original
from wmcore.marks import Settings, positions_of
from wmcore.pictures import Picture, to_rgb8
from wmstudio.presenters.wording import carried

_SMALLEST_LEVEL = 400
_DRAFT_PIXELS = 1_000_000
_FLICK_PIXELS = 8_000_000
TABLE_SIZE = (8, 8)
GREYS: Array = np.repeat(np.arange(256, dtype=np.uint8)[:, None], 3, axis=1)
HEAT: Array = cv2.applyColorMap(GREYS[:, None], cv2.COLORMAP_VIRIDIS)[:, 0, ::-1].copy()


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
    corners: tuple[tuple[int, int], ...]
    kind: Literal["chosen", "other", "change"] = "chosen"


@dataclass(frozen=True, eq=False)
class Scene:
    """`levels` is one RGB image at ever smaller sizes; `original` goes left of a divider."""

    size: tuple[int, int]
    levels: tuple[Array, ...]
    original: tuple[Array, ...] = ()
    scale: Scale | None = None
    outlines: tuple[Outline, ...] = ()


@dataclass(frozen=True)
class View:
    title: str
    draw: Callable[[Picture, Picture, Settings], Scene]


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
        return scene if scene.size == TABLE_SIZE else replace(scene, size=picture.size)
    whole = original_scene(picture).levels
    finer = tuple(level for level in whole if level.shape[1] > scene.size[0])
    return Scene(picture.size, finer + scene.levels, whole)


def _compare(original: Picture, marked: Picture, settings: Settings) -> Scene:
    before = original_scene(original)
    if marked is original:
        return before
    return Scene(original.size, plain(marked).levels, before.levels)


def _difference(original: Picture, marked: Picture, settings: Settings) -> Scene:
    change = inspection.difference(original, marked)
    reach = max(1, round(inspection.typical_range(np.abs(change))[1]))
    scale = Scale(f"Change of grey level, amplified {127 / reach:.0f} times", -reach, reach, GREYS)
    return _heat_map(change, scale, original.size)


def _frequency_mask(original: Picture, marked: Picture, settings: Settings) -> Scene:
    table = watson.SENSITIVITY
    caption = "Smallest visible change of each 8×8 DCT coefficient (DC at top left)"
    return _heat_map(table, Scale(caption, table.min(), table.max(), HEAT), TABLE_SIZE)


def _block_mask(mask: str) -> Callable[[Picture, Picture, Settings], Scene]:
    def draw(original: Picture, marked: Picture, settings: Settings) -> Scene:
        allowed = inspection.mask_map(original, mask, positions_of(settings))
        caption = "Smallest visible change in each block, mean over the chosen coefficients"
        scale = Scale(caption, *inspection.typical_range(allowed), HEAT)
        return _heat_map(allowed, scale, original.size)

    return draw


def _spectrum(domain: str, caption: str) -> Callable[[Picture, Picture, Settings], Scene]:
    def draw(original: Picture, marked: Picture, settings: Settings) -> Scene:
        decibels = inspection.spectrum(marked, domain)
        scale = Scale(caption, *inspection.typical_range(decibels), HEAT)
        return _heat_map(decibels, scale, original.size)

    return draw


VIEWS = {
    "compare": View("Original and marked", _compare),
    "difference": View("Amplified difference", _difference),
    "frequency": View("Frequency mask", _frequency_mask),
    "luminance": View("Luminance mask", _block_mask("luminance")),
    "contrast": View("Contrast mask", _block_mask("contrast")),
    "dct": View("DCT spectrum", _spectrum("dct", "Magnitude in dB, one tile for each coefficient")),
    "dft": View("DFT spectrum", _spectrum("dft", "Magnitude in dB, zero frequency at the centre")),
}


def _heat_map(values: Array, scale: Scale, size: tuple[int, int]) -> Scene:
    gain = 255 / (scale.high - scale.low)
    shades = cv2.convertScaleAbs(np.maximum(values - scale.low, 0, dtype=np.float32), alpha=gain)
    return Scene(size, _levels(cv2.applyColorMap(shades, scale.colours[:, None])), scale=scale)


def _levels(pixels: Array) -> tuple[Array, ...]:
    levels = [np.ascontiguousarray(pixels)]
    while max(levels[-1].shape) > _SMALLEST_LEVEL and min(levels[-1].shape[:2]) > 1:
        levels.append(cv2.resize(levels[-1], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    return tuple(levels)
