"""The watermarks on the bench: our schemes, and anyone's class with `embed` and `score`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from wmcore import marks
from wmcore.analysis.pipeline import Contender, name_of, settings_named, stages
from wmcore.base import Array, PictureError, SettingsError, user_code
from wmcore.marks import ROBUST, Detection, Key, Settings, grid
from wmcore.pictures import Picture
from wmcore.schemes import registry

_USUAL_FALSE_ALARM = 1e-6


class Marker(Protocol):
    """A class that is built without arguments. Pixels are H × W × 3 arrays of uint8.

    One that carries bits also has `bits(seed)` and `read(pixels, seed)`.
    """

    def embed(self, pixels: Array, seed: int) -> Array: ...

    def score(self, pixels: Array, seed: int) -> float:
        """Larger when the mark of this seed is there."""
        ...


@dataclass(frozen=True)
class Entrant:
    """A marker as it can be sent to another process: a scheme, "FILE.py:Class" or a class.

    `own_scheme` is where a user's scheme is loaded from. `psnr` is what the mark is scaled to.
    """

    name: str
    source: Settings | str | type
    own_scheme: str | type | None = None
    psnr: float | None = None

    @property
    def is_ours(self) -> bool:
        return isinstance(self.source, Settings)

    @property
    def searches(self) -> bool:
        """Whether an unmarked picture takes far longer to score than a marked one."""
        source = self.source
        return isinstance(source, Settings) and (source.scheme == ROBUST or source.template)

    @property
    def is_one_sum(self) -> bool:
        return isinstance(self.source, Settings) and Contender(self.source).is_one_sum

    def build(self, p_false_alarm: float) -> Marker:
        """One of ours searches until it has evidence enough for this false-alarm rate."""
        if not isinstance(self.source, Settings):
            return _instance(self.source)
        changes: dict[str, Any] = {}
        if self.own_scheme:
            changes["scheme"] = registry.load(self.own_scheme)
        if self.psnr is not None:
            changes |= {"psnr": self.psnr, "dwr": None, "amplitude": None}
        settings = replace(self.source, **changes)
        return (RobustMarker if settings.scheme == ROBUST else GridMarker)(settings, p_false_alarm)


def entrants(
    schemes: Iterable[str | type | Settings], markers: Iterable[str | type]
) -> list[Entrant]:
    """Each under a name of its own. With none named, the robust mark."""
    found = []
    for scheme in dict.fromkeys(schemes):
        settings = scheme if isinstance(scheme, Settings) else settings_named(scheme)
        domain = "" if settings.domain == "dct" else f" in {settings.domain}"
        found.append(
            Entrant(name_of(settings) + domain, settings, registry.source_of(settings.scheme))
        )
    for marker in dict.fromkeys(markers):
        if isinstance(marker, str):
            file, _, name = marker.rpartition(":")
            if not file or not name.isidentifier():
                raise SettingsError(f"A marker is named as FILE.py:Class, and {marker} is not.")
            marker = user_code.anchored(marker)
        found.append(Entrant(_checked(marker).__name__, marker))
    names = [each.name for each in found]
    return [
        replace(each, name=f"{each.name} ({names[: index + 1].count(each.name)})")
        if names.count(each.name) > 1
        else each
        for index, each in enumerate(found)
    ] or [Entrant(ROBUST, Settings())]


class SchemeMarker(ABC):
    """One of our schemes. Its bits are those of an id."""

    def __init__(self, settings: Settings, p_false_alarm: float) -> None:
        self._settings, self._p_false_alarm = settings, min(p_false_alarm, _USUAL_FALSE_ALARM)
        self.contender = Contender(settings)

    @abstractmethod
    def embed(self, pixels: Array, seed: int) -> Array: ...

    def bits(self, seed: int) -> Array:
        return np.random.default_rng([seed, 1]).integers(2, size=128, dtype=np.uint8)

    def _with_id(self, pixels: Array, seed: int) -> Array:
        return self._marked(pixels, seed, np.packbits(self.bits(seed)).tobytes().hex())

    def _marked(self, pixels: Array, seed: int, id: str | None = None) -> Array:
        contender = Contender(self._settings, id=id)
        return stages.mark(Picture(pixels), contender, key_of(seed)).picture.pixels

    def detect(self, pixels: Array, seed: int) -> Detection:
        return marks.detect(
            Picture(pixels),
            key_of(seed),
            settings=self._settings,
            p_false_alarm=self._p_false_alarm,
        )

    def detector(self, pixels: Array) -> grid.Detector | None:
        """What scores this picture with any number of keys, unless the scheme must search."""
        if self.contender.scheme is None or not self.contender.is_one_sum:
            return None
        return grid.Detector(Picture(pixels), self.contender.scheme, self._settings)

    def score(self, pixels: Array, seed: int) -> float:
        return self.detect(pixels, seed).score


class RobustMarker(SchemeMarker):
    def embed(self, pixels: Array, seed: int) -> Array:
        return self._with_id(pixels, seed)

    def bits_in(self, found: Detection) -> Array:
        """Its code gives all the bits or none, and zeros are then right by chance."""
        return np.unpackbits(np.frombuffer(bytes.fromhex(found.id or "00" * 16), np.uint8))


class GridMarker(SchemeMarker):
    """Its bits need the data-hiding form, and so a marked picture of their own."""

    def embed(self, pixels: Array, seed: int) -> Array:
        return self._marked(pixels, seed)

    def embed_bits(self, pixels: Array, seed: int) -> Array | None:
        """None if the scheme carries no bits, or the picture has no room for them."""
        try:
            return self._with_id(pixels, seed)
        except (SettingsError, PictureError):
            return None

    def read(self, pixels: Array, seed: int) -> Array:
        return marks.uncorrected_id(Picture(pixels), key_of(seed), self._settings)


@lru_cache(maxsize=4096)
def key_of(seed: int) -> Key:
    return Key.random(np.random.default_rng(seed))


def _checked(marker: str | type) -> type:
    kind = user_code.loaded(marker, "class") if isinstance(marker, str) else marker
    if not isinstance(kind, type):
        raise SettingsError(f"A marker must be a class, and {marker} is not one.")
    for method in ("embed", "score"):
        if not callable(getattr(kind, method, None)):
            raise SettingsError(f"The marker {kind.__name__} lacks the method {method}.")
    return kind


def _instance(marker: str | type) -> Any:
    """A file's class is built once in each process, since that may load a model."""
    return _kept(_checked(marker)) if isinstance(marker, str) else marker()


@lru_cache(maxsize=16)
def _kept(kind: type) -> Any:
    return kind()
