"""Marking a picture and reading it, for any scheme. `attacks.apply_chain` stands between them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from wmcore import marks
from wmcore.base import Array
from wmcore.marks import MEASURES, ROBUST, Detection, Key, Settings, form_of, grid
from wmcore.pictures import Picture
from wmcore.schemes import Decision, Scheme, Tuned, registry

# After a scheme's name, it stands for that scheme with a template.
WITH_TEMPLATE = "+template"
_USUAL_FALSE_ALARM = 1e-6


@dataclass(frozen=True)
class Contender:
    """One way to mark and to read a picture: everything but the picture and the key.

    With `watson`, the PSNR is chosen so that the mark has that Watson distance. A `private`
    detector has the original (§1.3.1).
    """

    settings: Settings
    message: str | None = None
    id: str | None = None
    watson: float | None = None
    private: bool = False
    # None for the robust mark. It is a field, so that a user's scheme differs once it is reloaded.
    scheme: Scheme | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        name = self.settings.scheme
        scheme = None if name == ROBUST else form_of(name, hiding=self.has_payload)
        object.__setattr__(self, "scheme", scheme)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Every look into the cache needs it, and that of the settings is slow."""
        return hash((self.settings, self.message, self.id, self.watson))

    @property
    def name(self) -> str:
        return name_of(self.settings)

    @property
    def has_payload(self) -> bool:
        return self.message is not None or self.id is not None

    @property
    def is_one_sum(self) -> bool:
        """Whether the detector computes one Σ ε·d, and neither searches nor decodes."""
        return bool(self.scheme) and not (self.settings.template or self._hides_data)

    @property
    def is_double_sided(self) -> bool:
        """Whether a large statistic of either sign speaks for the mark."""
        if self.scheme is None or not self.is_one_sum:
            return False
        if self.private:
            return self.scheme.rule.picks_side
        if self.scheme.decision is Decision.LATTICE:
            return self.settings.amplitude is None
        return self.scheme.decision is Decision.DOUBLE_SIDED

    @property
    def _hides_data(self) -> bool:
        return self.scheme is not None and self.scheme.hides_data

    def scores_of(self, statistics: Array) -> Array:
        """The evidence in a `Response`'s statistics, which is what thresholds apply to."""
        return np.abs(statistics) if self.is_double_sided else statistics

    def at_psnr(self, psnr: float) -> "Contender":
        strength: dict[str, Any] = {each.name: None for each in MEASURES} | {"psnr": psnr}
        return replace(self, settings=replace(self.settings, **strength), watson=None)


@dataclass(frozen=True, eq=False)
class Mark:
    """A marked picture. On a site, it has the scheme's numbers and the coefficients' change."""

    picture: Picture
    warnings: tuple[str, ...]
    tuned: Tuned | None = None
    change: Array | None = None


@dataclass(frozen=True, eq=False)
class Response:
    """What the detector makes of a picture with the right key, and with some wrong ones.

    A statistic is the detector's score, but with its sign where the detector is double-sided.
    """

    detection: Detection
    statistic: float
    wrong: Array


def settings_named(scheme: str | type) -> Settings:
    """Default settings, from a name, a user's class or "FILE.py:Name".

    Text may end in `WITH_TEMPLATE`.
    """
    bare = scheme.strip().removesuffix(WITH_TEMPLATE) if isinstance(scheme, str) else scheme
    name = registry.load(bare) if registry.is_source(bare) else str(bare)
    return Settings(scheme=name, template=isinstance(scheme, str) and bare != scheme.strip())


def name_of(settings: Settings) -> str:
    return settings.scheme + WITH_TEMPLATE if settings.template else settings.scheme


def mark(picture: Picture, contender: Contender, key: Key, site: grid.Site | None = None) -> Mark:
    """Mark as `wmcore.embed` does. A `site` of this picture spares the transform and the mask."""
    settings, message, id = contender.settings, contender.message, contender.id
    if site is None:
        marked = marks.embed(picture, key, message=message, id=id, settings=settings)
        return Mark(marked.picture, marked.warnings)

    def reads_back(copy: Picture) -> bool:
        return is_intact(read(copy, contender, key).detection)

    payload = marks.checked_payload(settings, message, id)
    made = grid.embed(picture, key, payload, site.scheme, settings, reads_back, site)
    return Mark(made.picture, made.warnings, made.tuned, made.change)


def read(
    picture: Picture,
    contender: Contender,
    key: Key,
    original: Picture | None = None,
    wrong_keys: int = 0,
    rng: np.random.Generator | None = None,
) -> Response:
    """Read as `wmcore.detect` does, and also with so many `wrong_keys` drawn from `rng`."""
    settings, scheme, rng = contender.settings, contender.scheme, rng or np.random.default_rng(0)
    if scheme and contender.is_one_sum and (original is None or original.size == picture.size):
        detector = grid.Detector(picture, scheme, settings, original)
        measure = detector.statistic if contender.is_double_sided else detector.score
        wrong = np.array([measure(Key.random(rng)) for _ in range(wrong_keys)])
        return Response(detector.detect(key, _USUAL_FALSE_ALARM), measure(key), wrong)
    options: dict[str, Any] = {
        "settings": settings,
        "decode": contender.has_payload,
        "original": original,
    }
    found = marks.detect(picture, key, **options)
    if found.verdict == "damaged" and not contender.has_payload:
        found = replace(found, verdict="present")
    wrong = np.zeros(0)
    if wrong_keys:
        wrong = np.asarray(marks.wrong_key_scores(picture, key, wrong_keys, rng, **options), float)
    return Response(found, found.score, wrong)


def is_intact(detection: Detection) -> bool:
    """Whether the mark was found, with its message if it has one."""
    return detection.verdict in ("read", "present")
