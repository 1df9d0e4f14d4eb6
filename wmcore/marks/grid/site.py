"""Where in a picture a scheme works, and how strongly."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from wmcore.base import Array, Failure, SettingsError
from wmcore.hosts import Carrier, Cauchy, Observed
from wmcore.marks.settings import Settings, carrier_for, coefficients_in, mask_of
from wmcore.pictures import Picture, error_at
from wmcore.schemes import Scheme, Tuned

PRESET_PSNR = {"subtle": 45.0, "balanced": 42.0, "strong": 38.0}
# What every file suffers: rounding to 8 bits, and perhaps a fine JPEG.
_FILE_NOISE_POWER = 1.0
# A coefficient that JPEG set to zero comes back from 8-bit pixels as dust below this size.
_DUST = 0.8
# For a detector that has no use for the embedder's amplitude, or cannot find it.
_ANY_AMPLITUDE = 0.5


class _Band(Observed):
    @cached_property
    def cauchy_scale(self) -> float:
        # Fitted to the dust, the Cauchy detector would listen to nothing else.
        return max(Cauchy.fit(self.values * (abs(self.values) > _DUST)).scale, _DUST)


@dataclass(frozen=True)
class Site:
    """A picture's coefficients, as a scheme with these settings sees them."""

    scheme: Scheme
    settings: Settings
    carrier: Carrier
    # A copy with another strength shares these, and so the laws that were fitted to them.
    bands: tuple[Observed, ...]
    # Makes the site with its mask, where that was left out until a user's detector asks for it.
    masked: "Callable[[], Site] | None" = None

    @classmethod
    def of(cls, picture: Picture, scheme: Scheme, settings: Settings) -> "Site":
        carrier = carrier_for(picture, settings, mask_of(settings, scheme))
        bands = tuple(_Band(row, magnitudes=carrier.magnitudes) for row in carrier.host)
        return cls(scheme, settings, carrier, bands)

    @classmethod
    def to_detect(cls, picture: Picture, scheme: Scheme, settings: Settings) -> "Site":
        """Like `of`, but without the mask if a blind detector would make no use of it."""
        if scheme.statistic.asks_late and mask_of(settings, scheme) != "none":
            plain = cls.of(picture, scheme, replace(settings, mask="none"))
            return replace(plain, masked=cache(partial(cls.of, picture, scheme, settings)))
        if not (scheme.statistic.needs_mask or scheme.statistic.needs_amplitude):
            settings = replace(settings, mask="none")
        return cls.of(picture, scheme, settings)

    @cached_property
    def power(self) -> float:
        """E(X²) of the host."""
        return float(np.mean(np.square(self.carrier.host), dtype=np.float64))

    @property
    def mask(self) -> Array | None:
        """All bands' masks as one vector."""
        masked = mask_of(self.settings, self.scheme) != "none"
        return self.carrier.mask.ravel() if masked else None

    @property
    def psnr(self) -> float:
        """What to aim for, if the strength is given neither as a DWR nor as an amplitude."""
        return self.settings.psnr or PRESET_PSNR[self.settings.strength]

    def difference(self, received: Picture) -> tuple[Array, Array]:
        """With the original as this site: a copy's coefficients, less the original's, and g(x).

        A change of contrast is measured and taken out first. None of this depends on a key.
        """
        host = self.carrier.host.ravel()
        values = carrier_for(received, self.settings).host.ravel()
        energy = float(np.square(host).sum(dtype=np.float64))
        gain = float(np.sum(host * values, dtype=np.float64)) / energy if energy else 1.0
        if not host.size:
            return values, values
        shape = self.scheme.rule.envelope(host, self.mask, self.tune_to_read(host.size).tuning)
        return values - gain * host, np.ones_like(host) if shape is None else shape

    def side_for(self, coefficients: int) -> int:
        """The side of a square picture that surely has this many coefficients."""
        per_pixel = max(coefficients_in((512, 512), self.settings), 1) / 512**2
        return 8 * math.ceil(math.sqrt(coefficients / per_pixel) / 8 + 1)

    def distortion_for(self, psnr: float) -> float:
        """The distortion of each coefficient that gives this PSNR, rounding and clipping aside."""
        return error_at(psnr) / self.carrier.pixel_share

    def tune(
        self, length: int, *, distortion: float | None = None, amplitude: float | None = None
    ) -> Tuned:
        """For vectors of `length`, with a `distortion` or an `amplitude`."""
        return self.scheme.tune(
            self.bands,
            length,
            parameters=self.settings.parameters,
            mask=self.mask,
            noise_power=_FILE_NOISE_POWER,
            distortion=distortion,
            amplitude=amplitude,
            coefficients=self.carrier.host,
        )

    def tune_as_stated(self, length: int) -> Tuned:
        if self.settings.amplitude is not None:
            return self.tune(length, amplitude=self.settings.amplitude)
        if self.settings.dwr is None:
            return self.tune(length, distortion=self.distortion_for(self.psnr))
        if not self.power:
            raise SettingsError(
                Failure("This picture is flat, so it has no DWR", detail="give a PSNR instead")
            )
        return self.tune(length, distortion=self.power / 10 ** (self.settings.dwr / 10))

    def tune_to_read(self, length: int) -> Tuned:
        """The embedder's numbers, as far as the received picture tells them.

        A wrong guess costs power but never validity, because it does not depend on the key.
        """
        if not self.scheme.statistic.asks_late:
            return self._guessed_tuning(length)
        tuned, whole = self.tune(length, amplitude=_ANY_AMPLITUDE), self.masked or (lambda: self)
        late = {"amplitude": cache(lambda: whole()._guessed_tuning(length).amplitude)}
        mask = {"mask": lambda: whole().mask} if self.masked else {}
        values = {**tuned.tuning.values, **late, **mask}
        return replace(tuned, tuning=replace(tuned.tuning, values=values))

    def _guessed_tuning(self, length: int) -> Tuned:
        try:
            if "amplitude" in self.scheme.detector_needs:
                return self.tune_as_stated(length)
        except SettingsError:
            pass
        return self.tune(length, amplitude=_ANY_AMPLITUDE)
