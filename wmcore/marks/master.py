"""One picture, made ready once for any number of copies that each have a fingerprint."""

import math
from dataclasses import replace

import numpy as np

from wmcore.base import Array
from wmcore.marks import fingerprint, marking, robust
from wmcore.marks.canvas import Canvas
from wmcore.marks.keys import Key
from wmcore.marks.marking import Marked
from wmcore.marks.payload import Payload
from wmcore.marks.settings import ROBUST, Settings
from wmcore.pictures import Picture, geometry

# The two marks share one budget of visibility. Set with `benchmarks/tracing.py`.

# The robust mark's visibility in a copy, as a share of what it has alone. Larger helps reading
# with the key alone.
_ROBUST_SHARE = 0.85
# The fingerprint's, in the same unit. Larger names more colluders and smaller thumbnails.
_FINGERPRINT_SHARE = 0.43
# The fingerprint's beside one of the dissertation's schemes, in the units of `VisibilityModel`.
_LONE_VISIBILITY = 0.09


class Master:
    def __init__(self, picture: Picture, key: Key, settings: Settings) -> None:
        self._canvas, self._key, self._settings = Canvas.of(picture, settings), key, settings
        self.picture, picture = self._canvas.original, self._canvas.markable
        self.plane = fingerprint.plane_of(picture)
        cell = picture.size[0] / self.plane.shape[1]
        model, visibility = robust.VisibilityModel(self.plane, cell), _LONE_VISIBILITY
        if settings.scheme == ROBUST:
            strength, psnr = settings.strength, settings.psnr
            self._plan = robust.plan_layers(picture, key, Payload(), strength=strength, psnr=psnr)
            change = geometry.resized(self._plan.change(Payload()), geometry.size_of(self.plane))
            visibility = _FINGERPRINT_SHARE * model.visibility(change - change.mean())
        amplitude = fingerprint.amplitude(self.plane, cell)
        self._amplitude = amplitude * np.float32(
            math.sqrt(visibility / model.visibility(amplitude))
        )

    def copy(
        self,
        copy: str,
        format: int = fingerprint.FORMAT,
        *,
        message: str | None = None,
        id: str | None = None,
    ) -> Marked:
        """The robust mark carries the message or the id, or else the copy's own id.

        `format` is the fingerprint's.
        """
        canvas, key, settings = self._canvas, self._key, self._settings
        signs = fingerprint.signs_of(key, copy, format)
        own: Array = fingerprint.drawn(signs, self.plane.shape) * self._amplitude
        if settings.scheme != ROBUST:
            payload = marking.checked_payload(settings, message, id)
            host = replace(canvas, markable=robust.applied(canvas.markable, own))
            hiding = message is not None or id is not None
            return marking.with_grid_mark(host, key, payload, settings, hiding=hiding)
        payload = marking.checked_payload(settings, message, copy if message is id is None else id)
        change = self._plan.change(payload) * np.float32(math.sqrt(_ROBUST_SHARE))
        change += geometry.resized(own, self._plan.size)
        return marking.with_robust_mark(canvas, self._plan, change, key, payload, settings)
