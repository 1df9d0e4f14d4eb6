"""The watermarks on the bench: our schemes, and anyone's class with `embed` and `score`."""

import hashlib
import importlib.machinery
import importlib.util
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from wmcore import marks
from wmcore.base import Array, SettingsError
from wmcore.marks import ROBUST, Key, Settings
from wmcore.pictures import Picture


class Marker(Protocol):
    """A class that is built without arguments. Pixels are H × W × 3 arrays of uint8."""

    def embed(self, pixels: Array, seed: int) -> Array: ...

    def score(self, pixels: Array, seed: int) -> float:
        """Larger when the mark of this seed is there."""
        ...


@dataclass(frozen=True)
class Entrant:
    """A marker as it can be sent to another process: a scheme, "FILE.py:Class" or a class."""

    name: str
    source: Settings | str | type

    @property
    def searches(self) -> bool:
        """Whether an unmarked picture takes far longer to score than a marked one."""
        return isinstance(self.source, Settings) and self.source.scheme == ROBUST

    def build(self) -> Marker:
        if isinstance(self.source, Settings):
            return _SchemeMarker(self.source)
        return _instance(self.source)


def entrants(schemes: Iterable[str | Settings], markers: Iterable[str | type]) -> list[Entrant]:
    """Each under a name of its own. With none named, the robust mark."""
    found = []
    for scheme in dict.fromkeys(schemes):
        settings = scheme if isinstance(scheme, Settings) else Settings(scheme=scheme)
        domain = "" if settings.domain == "dct" else f" in {settings.domain}"
        found.append(Entrant(settings.scheme + domain, settings))
    for marker in dict.fromkeys(markers):
        if isinstance(marker, str):
            file, _, name = marker.rpartition(":")
            if not file or not name.isidentifier():
                raise SettingsError(f"A marker is named as FILE.py:Class, and {marker} is not.")
            marker = f"{Path(file).expanduser().absolute()}:{name}"
        found.append(Entrant(_checked(marker).__name__, marker))
    names = [each.name for each in found]
    return [
        replace(each, name=f"{each.name} ({names[: index + 1].count(each.name)})")
        if names.count(each.name) > 1
        else each
        for index, each in enumerate(found)
    ] or [Entrant(ROBUST, Settings())]


def described(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:300].rstrip(":")


class _SchemeMarker:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def embed(self, pixels: Array, seed: int) -> Array:
        marked = marks.embed(Picture(pixels), self._key(seed), settings=self._settings)
        return marked.picture.pixels

    def score(self, pixels: Array, seed: int) -> float:
        return marks.detect(Picture(pixels), self._key(seed), settings=self._settings).score

    @staticmethod
    def _key(seed: int) -> Key:
        return Key.random(np.random.default_rng(seed))


def _checked(marker: str | type) -> type:
    kind = _loaded(marker) if isinstance(marker, str) else marker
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


def _loaded(spec: str) -> Any:
    file, _, name = spec.rpartition(":")
    try:
        text = Path(file).read_bytes()
    except OSError as error:
        raise SettingsError(f"Cannot read {file}: {error.strerror}.") from None
    module = _module(file, text)
    if not hasattr(module, name):
        raise SettingsError(f"{file} has no class {name}.")
    return getattr(module, name)


@lru_cache(maxsize=16)
def _module(file: str, text: bytes) -> Any:
    """Run as Python runs a script, so that it can import the files beside it."""
    name = "_marker_" + hashlib.sha256(file.encode(errors="replace")).hexdigest()[:12]
    module = importlib.util.module_from_spec(
        importlib.machinery.ModuleSpec(name, None, origin=file)
    )
    module.__file__, sys.modules[name] = file, module
    if (folder := str(Path(file).parent)) not in sys.path:
        sys.path.append(folder)
    try:
        exec(compile(text, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise SettingsError(f"Cannot load {file}: {described(error)}.") from None
    return module
