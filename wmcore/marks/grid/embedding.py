"""From a change of coefficients to pixels that still carry it after rounding and clipping."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wmcore.base import Array, Failure, SettingsError, checkpoint
from wmcore.marks.grid.hiding import STEPS, Hider, step_is_searched
from wmcore.marks.grid.presence import Marker
from wmcore.marks.grid.site import Site
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust import template
from wmcore.marks.settings import Settings
from wmcore.pictures import Picture, add_luminance, psnr
from wmcore.schemes import Scheme, Tuned

_PSNR_TOLERANCE = 0.1
_ROUNDS = 8
_RAISES_DB = (2, 4, 6, 9, 12)
# A multiplicative mark cannot outgrow its host. In a smooth picture a preset therefore takes the
# first of these shares of the host's power, and is raised no further than the second.
_HOST_SHARES = (0.25, 0.8)
# Below this mean square, in grey levels, plain rounding would erase most of the change.
_DITHERED_POWER = 0.3
# Of a PSNR that is asked for, a template takes half the error. Larger leaves more to the mark.
_TEMPLATE_DB = 3.0


class Embedded(NamedTuple):
    """A marked picture, with the scheme's numbers and its coefficients' change."""

    picture: Picture
    tuned: Tuned
    change: Array
    warnings: tuple[str, ...] = ()


def embed(
    picture: Picture,
    key: Key,
    payload: Payload,
    scheme: Scheme,
    settings: Settings,
    reads_back: Callable[[Picture], bool],
    site: Site | None = None,
) -> Embedded:
    """Mark a picture. A preset grows until the mark can be read back.

    A caller with many keys for one picture can make its `site` once. A template changes the host,
    so it needs a new one.
    """
    original = picture
    if settings.template:
        share = settings.psnr and settings.psnr + _TEMPLATE_DB
        picture = template.added(picture, key, strength=settings.strength, psnr=share)
    if site is None or settings.template:
        site = Site.of(picture, scheme, settings)
    writer = Hider(site, key, payload) if scheme.hides_data else Marker(site, key)
    if scheme.rule.multiplicative and not site.power:
        raise SettingsError(
            Failure(
                f"{scheme.name} scales a picture's detail, and this one is flat",
                detail="choose an additive scheme",
            )
        )
    painter = _Painter(picture, site, writer, original if settings.psnr else picture)
    if settings.dwr is not None or settings.amplitude is not None:
        return painter.paint(site.tune_as_stated(writer.length))
    if settings.psnr is not None:
        return painter.paint_at(settings.psnr)

    def paint_preset(raised_by: float) -> Embedded:
        share = min(_HOST_SHARES[0] * 10 ** (raised_by / 10), _HOST_SHARES[1])
        ceiling = share * site.power if scheme.rule.multiplicative else math.inf
        return painter.paint_at(site.psnr - raised_by, ceiling)

    first = paint_preset(0)
    if reads_back(first.picture):
        return first
    for stronger in map(paint_preset, _RAISES_DB):
        if reads_back(stronger.picture):
            warning = (
                f"The mark was made stronger than {settings.strength}, to a PSNR of "
                f"{psnr(original, stronger.picture):.0f} dB, so that it can be read from this "
                "picture."
            )
            return stronger._replace(warnings=(warning,))
    return first


def painted(picture: Picture, site: Site, change: Array) -> Picture:
    """Add a change of the site's coefficients to the pixels.

    A faint one is rounded at random, so that on average each pixel moves by its fraction of a
    grey level.
    """
    plane = site.carrier.to_pixels(change)
    if picture.bits == 8 and np.mean(np.square(plane)) < _DITHERED_POWER:
        plane += _dither(plane.shape)
        np.floor(plane, out=plane)
    return add_luminance(picture, plane)


@lru_cache(maxsize=1)
def _dither(shape: tuple[int, ...]) -> Array:
    return np.random.default_rng(0).random(shape, np.float32)


class _Painter:
    """Marks one picture with one key, at any strength. The PSNR is measured against `reference`."""

    def __init__(
        self, picture: Picture, site: Site, writer: Marker | Hider, reference: Picture
    ) -> None:
        self._picture, self._site, self._writer = picture, site, writer
        self._reference = reference
        self._is_searched = step_is_searched(site.scheme, site.settings)

    def paint(self, tuned: Tuned) -> Embedded:
        if self._is_searched:
            index = max(int(np.searchsorted(STEPS, tuned.amplitude, side="right")) - 1, 0)
            tuned = tuned.with_amplitude(float(STEPS[index]))
        change = self._writer.change(tuned)
        return Embedded(painted(self._picture, self._site, change), tuned, change)

    def paint_at(self, target: float, ceiling: float = math.inf) -> Embedded:
        """The strongest mark tried whose measured PSNR is not under the target.

        The distortion of the coefficients never exceeds `ceiling`.
        """
        tolerance = 20 * math.log10(STEPS[1]) if self._is_searched else _PSNR_TOLERANCE
        aim = target + _PSNR_TOLERANCE / 2
        asked = aim if self._reference is self._picture else aim + _TEMPLATE_DB
        too_strong, too_weak = -math.inf, math.inf
        best: Embedded | None = None
        for _ in range(_ROUNDS):
            checkpoint()
            distortion = min(self._site.distortion_for(asked), ceiling)
            marked = self.paint(self._site.tune(self._writer.length, distortion=distortion))
            measured = psnr(self._reference, marked.picture)
            if measured < target:
                too_strong = asked
            else:
                best, too_weak = marked, asked
                if distortion == ceiling or measured - target <= tolerance:
                    break
            asked += float(np.clip(aim - measured, -6, 6))
            if not too_strong < asked < too_weak:
                asked = (too_strong + too_weak) / 2
        return best or marked
