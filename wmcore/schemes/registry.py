"""The catalogue's schemes, and those that the user has loaded into this process.

Only `load` runs a file. A name in a recipe, an experiment or a library can therefore never do so.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import count

from wmcore.base import SettingsError, spelt, user_code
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


def load(source: str | type, taken: Collection[str] = ()) -> str:
    """From a class or "FILE.py:Name". It returns the name under which the scheme is now known.

    A file that has changed, or a notebook's class that is defined anew, keeps its name, unless its
    parameters are now others: curves may still be set to the old ones. None may be named as in
    `taken`.
    """
    if not is_source(source):
        raise SettingsError(
            f"A scheme is loaded from its class or as FILE.py:Name, and {str(source)[:80]} is "
            "neither."
        )
    source = user_code.anchored(source) if isinstance(source, str) else source
    kind = user_code.loaded(source, "class") if isinstance(source, str) else source
    own = source.rpartition(":")[2] if isinstance(source, str) else source.__name__
    made = forms_from(kind, own, taken)
    known = (
        n for n, e in _LOADED.items() if _identity(e.source, e.forms) == _identity(source, made)
    )
    candidates = (own if number == 1 else f"{own} ({number})" for number in count(1))
    name = next(known, "") or next(n for n in candidates if not spelt(n, (*names(), *_RESERVED)))
    _LOADED[name] = _Loaded(source, kind, [replace(form, name=name) for form in made])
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


def _identity(source: str | type, made: list[Scheme]) -> object:
    place = source if isinstance(source, str) else (source.__module__, source.__qualname__)
    return place, [parameter.name for parameter in made[0].parameters]
