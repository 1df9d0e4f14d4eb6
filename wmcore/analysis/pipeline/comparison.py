"""Several schemes on one picture, under the same conditions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from wmcore.analysis.pipeline.forms import Unpredictable
from wmcore.analysis.pipeline.pipeline import Pipeline
from wmcore.analysis.pipeline.roc import Roc
from wmcore.analysis.pipeline.stages import Contender, name_of
from wmcore.attacks import Step
from wmcore.hosts import DOMAINS
from wmcore.marks import MEASURES, ROBUST, Key, Settings, forms

MOST_SCHEMES = 4
# Real keys for each scheme: so many pixels' worth, within these counts. One that searches or
# decodes takes several times as long, and gets that share of them.
_KEY_PIXELS, _FEWEST_KEYS, _MOST_KEYS, _SHARE_IF_SLOW = 80e6, 8, 200, 0.3


@dataclass(frozen=True)
class Comparison:
    """Each of `schemes` has only its name, its template and its parameters. They share the rest.

    All marks have the `strength`, as a PSNR or as a Watson distance. If the first scheme has an
    `own_strength` instead, such as {"strength": "balanced"}, the others get its PSNR. A scheme that
    has no use for the mask or for the message goes without.
    """

    schemes: tuple[Settings, ...]
    strength: float
    measure: Literal["psnr", "watson"] = "psnr"
    own_strength: Mapping[str, Any] | None = field(default=None, hash=False)
    steps: tuple[Step, ...] = ()
    domain: str = "dct"
    positions: tuple[int, ...] | None = None
    ring: tuple[float, float] | None = None
    level: int | None = None
    mask: str | None = None
    message: str | None = None

    @property
    def names(self) -> list[str]:
        """Each scheme's name, numbered where it stands more than once."""
        plain = [name_of(each) for each in self.schemes]
        return [
            f"{name} ({plain[: index + 1].count(name)})" if plain.count(name) > 1 else name
            for index, name in enumerate(plain)
        ]

    def unscaled(self, index: int) -> Contender:
        """One scheme with the shared settings, and as yet without a strength."""
        settings = self.schemes[index]
        if settings.scheme == ROBUST:
            return Contender(settings, self.message)
        first, last = forms(settings.scheme)[0], forms(settings.scheme)[-1]
        chooser = DOMAINS[self.domain]
        mask = self.mask if first.suits_masks and self.domain == "dct" else None
        place = {"domain": self.domain, chooser: getattr(self, chooser), "mask": mask}
        return Contender(replace(settings, **place), self.message if last.hides_data else None)

    def contender(self, index: int, pipeline: Pipeline, key: Key) -> Contender:
        """One scheme at the common strength."""
        plain = self.unscaled(index)
        if self.own_strength is not None and index == 0:
            return replace(plain, settings=replace(plain.settings, **self.own_strength))
        if self.own_strength is not None:
            return plain.at_psnr(self.common_psnr(pipeline, key))
        if self.measure == "watson":
            return replace(plain, watson=self.strength)
        return plain.at_psnr(self.strength)

    def common_psnr(self, pipeline: Pipeline, key: Key) -> float:
        """The first scheme's PSNR with this key, or the nearest that can be asked for."""
        psnr = pipeline.psnr(self.contender(0, pipeline, key), key)
        return round(min(max(psnr, MEASURES[0].low), MEASURES[0].high), 2)

    def at(self, strength: float) -> "Comparison":
        return replace(self, strength=strength, own_strength=None)


def roc_of(
    pipeline: Pipeline, contender: Contender, steps: tuple[Step, ...], *, rough: bool = False
) -> Roc:
    """The ROC as far as it is known without real keys."""
    try:
        return Roc(contender, pipeline.all_keys(contender, steps, rough=rough))
    except Unpredictable as reason:
        return Roc(contender, unpredicted=str(reason))


def keys_for(pipeline: Pipeline, contender: Contender) -> int:
    """How many real keys take a few seconds on this picture."""
    count = min(_KEY_PIXELS / math.prod(pipeline.picture.size), _MOST_KEYS)
    return max(round(count if contender.is_one_sum else count * _SHARE_IF_SLOW), _FEWEST_KEYS)
