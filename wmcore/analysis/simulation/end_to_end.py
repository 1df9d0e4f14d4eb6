"""Trials through real pixels, on the stages of the pipeline."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wmcore.analysis.pipeline import Contender, Pipeline
from wmcore.analysis.simulation.trials import random_bits
from wmcore.analysis.tallies import Columns
from wmcore.attacks import Step, apply_chain
from wmcore.base import Array, SettingsError
from wmcore.hosts import Carrier, observe
from wmcore.marks import Settings, carrier_for, form_of, mask_of
from wmcore.pictures import Picture, add_luminance, error_at
from wmcore.schemes import Tuned


@dataclass(frozen=True, eq=False)
class PixelTrials:
    """A picture's pipeline, a way to mark it and the attacks to put it through."""

    pipeline: Pipeline
    contender: Contender
    steps: tuple[Step, ...]
    length: int

    @property
    def picture(self) -> Picture:
        return self.pipeline.picture

    @property
    def settings(self) -> Settings:
        return self.contender.settings

    def statistics(self, rng: np.random.Generator) -> Columns:
        """Those of some wrong keys, and that of a fresh key whose mark went through the attack."""
        response = self.pipeline.trial(self.contender, self.steps, rng)
        return response.wrong, np.array([response.statistic])

    def bit_errors(self, rng: np.random.Generator) -> Columns:
        """Which bits come back wrong when the picture is filled with bits of N coefficients each.

        The bits have no error correction, and the decoder is told the scheme's numbers.
        """
        carrier, tuned = self._hiding
        count = carrier.host.size // self.length
        places = rng.permutation(carrier.host.size)[: count * self.length].reshape(count, -1)
        w, bits = np.tile(np.array([1, -1], np.float32), self.length // 2), random_bits(rng, count)

        def vectors(source: Carrier) -> tuple[Array, Array | None]:
            masked = tuned.target.mask is not None
            return source.host.take(places), source.mask.take(places) if masked else None

        host, mask = vectors(carrier)
        change = np.zeros(carrier.host.shape, np.float32)
        change.put(places, tuned.embed(host, w, bits=bits, mask=mask) - host)
        marked = add_luminance(self.picture, carrier.to_pixels(change))
        attacked = apply_chain(marked, self.steps, rng)
        if attacked.size != self.picture.size:
            raise SettingsError("These attacks change the picture's size, so no bit can be found.")
        received, mask = vectors(self._carrier(attacked))
        return ((tuned.decode(received, w, mask=mask) != bits).astype(float),)

    def _carrier(self, picture: Picture) -> Carrier:
        scheme = form_of(self.settings.scheme, hiding=True)
        return carrier_for(picture, self.settings, mask_of(self.settings, scheme))

    @cached_property
    def _hiding(self) -> tuple[Carrier, Tuned]:
        settings, carrier = self.settings, self._carrier(self.picture)
        scheme = form_of(settings.scheme, hiding=True)
        if self.length % 2 or self.length > carrier.host.size:
            raise SettingsError(
                f"N must be even and at most the {carrier.host.size:,} coefficients that this "
                f"picture has, and {self.length:,} is not."
            )
        (host,) = observe(carrier.host.reshape(1, -1), magnitudes=carrier.magnitudes)
        distortion = None
        if settings.psnr is not None:
            distortion = error_at(settings.psnr) / carrier.pixel_share
        elif settings.amplitude is None:
            distortion = host.power / 10 ** ((20 if settings.dwr is None else settings.dwr) / 10)
        return carrier, scheme.tune(
            host,
            self.length,
            distortion=distortion,
            amplitude=settings.amplitude,
            parameters=settings.parameters,
            mask=None if mask_of(settings, scheme) == "none" else carrier.mask,
        )
