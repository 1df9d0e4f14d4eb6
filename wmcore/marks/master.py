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

# For each strength: the fingerprint's visibility, in the units of `VisibilityModel`. Larger names
# more colluders and smaller thumbnails. Set with `benchmarks/tracing.py`.
_VISIBILITIES = {"subtle": 0.11, "balanced": 0.14, "strong": 0.4}


class Master:
    def __init__(self, picture: Picture, key: Key, settings: Settings) -> None:
        self._canvas, self._key, self._settings = Canvas.of(picture, settings), key, settings
        self.picture, picture = self._canvas.original, self._canvas.markable
        self.plane = fingerprint.plane_of(picture)
        if settings.scheme == ROBUST:
            strength, psnr = settings.strength, settings.psnr
            self._plan = robust.plan_layers(
                picture, key, Payload(), strength=strength, psnr=psnr, for_copies=True
            )
        cell = picture.size[0] / self.plane.shape[1]
        amplitude = fingerprint.amplitude(self.plane, cell)
        any_copy = fingerprint.drawn(fingerprint.seeded(b""), self.plane.shape) * amplitude
        usual = robust.VisibilityModel(self.plane, cell).visibility(any_copy)
        wanted = _VISIBILITIES["balanced" if settings.psnr else settings.strength]
        self._amplitude = amplitude * np.float32(math.sqrt(wanted / usual))
        fine = fingerprint.fine_size(picture.size, geometry.size_of(self.plane))
        self._fine_amplitude = fingerprint.fine_amplitude(self.plane, fine) if fine else None

    def copy(
        self,
        copy: str,
        signs: fingerprint.Signs | None = None,
        *,
        message: str | None = None,
        id: str | None = None,
    ) -> Marked:
        """Mark one copy. Its robust mark carries the message or the id, or else the copy's own id.

        `signs` are its fingerprint's. Without them it gets some that are tied to no record.
        """
        canvas, key, settings = self._canvas, self._key, self._settings
        signs = signs or fingerprint.signs_of(key, copy)
        own: Array = fingerprint.drawn(signs, self.plane.shape) * self._amplitude
        grain = None
        if signs.format > 1 and self._fine_amplitude is not None:
            size = geometry.size_of(self._fine_amplitude)
            grain = fingerprint.finely_drawn(signs, self.plane.size, size) * self._fine_amplitude
        if settings.scheme != ROBUST:
            payload = marking.checked_payload(settings, message, id)
            host = replace(canvas, markable=robust.applied(canvas.markable, own, grain))
            hiding = message is not None or id is not None
            return marking.with_grid_mark(host, key, payload, settings, hiding=hiding)
        payload = marking.checked_payload(settings, message, copy if message is id is None else id)
        change = self._plan.change(payload) + geometry.resized(own, self._plan.size)
        return marking.with_robust_mark(canvas, self._plan, change, key, payload, settings, grain)
