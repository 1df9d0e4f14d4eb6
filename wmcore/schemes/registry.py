"""The catalogue's schemes, and those that the user has loaded into this process.

Only `load` runs a file. A name in a recipe, an experiment or a library can therefore never do so.
"""

from dataclasses import dataclass
from itertools import count

from wmcore.base import spelt, user_code
from wmcore.schemes.catalogue import DETECTION, HIDING
from wmcore.schemes.own import forms_from
from wmcore.schemes.scheme import Scheme

# Names that the packages above this one give a meaning.
_RESERVED = ("robust",)


@dataclass(frozen=True)
class _Loaded:
    source: str | type
    kind: object
    forms: list[Scheme]


_LOADED: dict[str, _Loaded] = {}


def load(source: str | type) -> str:
    """From a class or "FILE.py:Name". It returns the name under which the scheme is now known.

    A file that has changed, or a notebook's class that is defined anew, keeps its name.
    """
    source = user_code.anchored(source) if isinstance(source, str) else source
    kind = user_code.loaded(source, "class") if isinstance(source, str) else source
    name = next((n for n, each in _LOADED.items() if _place(each.source) == _place(source)), None)
    if name is None:
        own = source.rpartition(":")[2] if isinstance(source, str) else source.__name__
        candidates = (own if number == 1 else f"{own} ({number})" for number in count(1))
        name = next(each for each in candidates if not spelt(each, (*names(), *_RESERVED)))
    if name not in _LOADED or _LOADED[name].kind is not kind:
        _LOADED[name] = _Loaded(source, kind, forms_from(kind, name))
    return name


def unload(name: str) -> None:
    del _LOADED[name]


def is_source(scheme: object) -> bool:
    """Whether it is something that `load` takes, and not a name."""
    return isinstance(scheme, type) or user_code.names_code(scheme)


def source_of(name: str) -> str | type | None:
    """What a user's scheme was loaded from."""
    return _LOADED[name].source if name in _LOADED else None


def changes() -> tuple[object, ...]:
    """It differs whenever a scheme has been loaded, changed or unloaded."""
    return names(), tuple(each.kind for each in _LOADED.values())


def names() -> tuple[str, ...]:
    return (*(DETECTION | HIDING), *_LOADED)


def forms(name: str) -> list[Scheme]:
    """A scheme's detection form, its data-hiding form, or both. An unknown name has neither."""
    if name in _LOADED:
        return _LOADED[name].forms
    return [table[name] for table in (DETECTION, HIDING) if name in table]


def table(*, hiding: bool) -> dict[str, Scheme]:
    """Every form of one kind, by name."""
    own = {
        n: form for n, each in _LOADED.items() for form in each.forms if form.hides_data == hiding
    }
    return (HIDING if hiding else DETECTION) | own


def _place(source: str | type) -> object:
    return source if isinstance(source, str) else (source.__module__, source.__qualname__)
