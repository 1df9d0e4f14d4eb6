"""Add the mark to a picture."""

import math
from dataclasses import replace

import cv2
import numpy as np

from wmcore import pictures
from wmcore.base import Array, Failure, PictureError, SettingsError
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust.embed.erasure import erasure
from wmcore.marks.robust.embed.plan import LayerPlan
from wmcore.marks.robust.embed.strengths import FOR_COPIES, PRESETS
from wmcore.marks.robust.embed.tuning import tuned
from wmcore.marks.robust.format import layout
from wmcore.marks.robust.format.frame import CAPACITY
from wmcore.marks.robust.read.detector import locate
from wmcore.pictures import Picture, add_luminance, geometry

STRENGTHS = tuple(PRESETS)

# Pixels along the smallest square that is marked. It holds about four tiles.
_SMALLEST_SQUARE = 96
# Pixels. A narrower strip cannot be read, however long it is.
_SHORTEST_SIDE = 24
# The false-alarm probability for an earlier mark. It is small, since erasing a mark that is not
# there would put one in.
_MISTAKEN_MARK = 1e-9
# Pixels in a cell, from which the change is dithered. Larger leaves more pictures with hard-edged
# patches.
_DITHERED_CELL = 1.4
# Decibels by which the result may miss a PSNR that is asked for. Wider needs fewer attempts.
_PSNR_WINDOW = (-0.01, 0.06)


def is_dithered(picture: Picture) -> bool:
    """Tell whether a picture's mark is rounded with dither.

    With smaller cells, the dither's grain would fall among the mark's own frequencies.
    """
    return layout.layer_cells(picture.size)[0] >= _DITHERED_CELL


def applied(picture: Picture, change: Array, grain: Array | None = None) -> Picture:
    """Add a change of luminance to a picture. `grain` is a further change, on a finer plane."""
    if grain is not None:
        change = geometry.resized(change, geometry.size_of(grain)) + grain
    return add_luminance(picture, change, dither=is_dithered(picture))


def plan_layers(
    picture: Picture,
    key: Key,
    payload: Payload,
    *,
    strength: str,
    psnr: float | None,
    for_copies: bool = False,
) -> LayerPlan:
    """The layers for this picture, once any earlier mark of the key is taken out of it."""
    if strength not in PRESETS:
        raise SettingsError(f"The strength must be one of {', '.join(STRENGTHS)}.")
    if psnr is not None and not 0 < psnr < math.inf:
        raise SettingsError("The PSNR must be a positive number of decibels.")
    payload.require_fit(CAPACITY, "the robust mark")
    _require_room(picture)
    preset = (FOR_COPIES if for_copies else PRESETS)["balanced" if psnr else strength]
    plan = tuned(picture, key, payload, preset)
    # A small picture may be a shrunk copy, whose mark does not lie where a new one would.
    if not plan.seems_marked and layout.proportional_cell(picture.size) >= 1:
        return plan
    earlier, located = locate(picture, key, p_false_alarm=_MISTAKEN_MARK, quick=True)
    if not located:
        return replace(plan, earlier=earlier if earlier.detected else None)
    change = erasure(picture, key, located[0])
    plan = tuned(applied(picture, _no_larger(picture, change)), key, payload, preset)
    return replace(plan, earlier=earlier, erasure=change)


def final_change(
    picture: Picture, plan: LayerPlan, change: Array, psnr: float | None, grain: Array | None = None
) -> tuple[Array, Array | None]:
    """The change, less any earlier mark, and its grain; scaled to the PSNR if one is asked for."""
    if psnr is not None:
        change = _no_larger(picture, change)
        factor = _factor_for(psnr, picture, change, grain)
        change, grain = _scaled(factor, change, grain)
    return _no_larger(picture, plan.with_erasure(change)), grain


def _no_larger(picture: Picture, change: Array) -> Array:
    if change.size > picture.size[0] * picture.size[1]:
        return cv2.resize(change, picture.size, interpolation=cv2.INTER_CUBIC)
    return change


def _scaled(factor: float, change: Array, grain: Array | None) -> tuple[Array, Array | None]:
    return change * np.float32(factor), None if grain is None else grain * np.float32(factor)


def _factor_for(psnr: float, picture: Picture, change: Array, grain: Array | None) -> float:
    """Rounding and clipping bend PSNR away from 20·log(scale), so measure and correct."""
    weak, strong = -80.0, 80.0
    decibels = 10 * math.log10(255**2 / (np.square(change).mean() + 1e-9)) - psnr
    for attempt in range(30):
        factor = 10 ** (decibels / 20)
        excess = pictures.psnr(picture, applied(picture, *_scaled(factor, change, grain))) - psnr
        if _PSNR_WINDOW[0] <= excess <= _PSNR_WINDOW[1]:
            return factor
        weak, strong = (decibels, strong) if excess > 0 else (weak, decibels)
        decibels += min(excess, 6) - sum(_PSNR_WINDOW) / 2
        if attempt > 3 or not weak < decibels < strong:
            decibels = (weak + strong) / 2
    return 10 ** (weak / 20)


def _require_room(picture: Picture) -> None:
    (width, height), square = picture.size, f"{_SMALLEST_SQUARE} × {_SMALLEST_SQUARE}"
    if width * height < _SMALLEST_SQUARE**2 or min(width, height) < _SHORTEST_SIDE:
        raise PictureError(
            Failure(
                "The picture is too small for the robust mark",
                detail=f"it has {width} × {height} pixels and needs at least {square}, or as many "
                f"pixels with no side under {_SHORTEST_SIDE}",
            )
        )
    if picture.alpha is not None and np.count_nonzero(picture.alpha) < _SMALLEST_SQUARE**2:
        raise PictureError(
            Failure(
                "Too little of the picture is visible for the robust mark",
                detail=f"it needs at least {square} pixels that are neither transparent nor "
                "kept white",
            )
        )
