"""Print the public Python interface, in the form of the signature fixtures in tests/fixtures/api.

Each release stores this output, and a test holds every later version to it.
"""

import dataclasses
import inspect
import json
from collections.abc import Callable, Iterator

import wmcore
import wmcore.analysis

# A parameter's name, how it may be passed, and its default as text, or None if it has none.
Signature = list[tuple[str, str, str | None]]


def interface() -> dict[str, Signature | None]:
    """Every public function, class and member. What cannot be called has no signature."""
    found: dict[str, Signature | None] = {}
    for module in (wmcore, wmcore.analysis):
        for name in module.__all__:
            public, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = _signature(public)
            if inspect.isclass(public):
                found |= {f"{path}.{member}": each for member, each in _members(public)}
    return found


def _members(owner: type) -> Iterator[tuple[str, Signature | None]]:
    own = [each for each in owner.__mro__ if each.__module__.startswith("wmcore")]
    names = {name for each in own for name in vars(each)}
    if dataclasses.is_dataclass(owner):
        names |= {field.name for field in dataclasses.fields(owner)}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(owner, name, None)
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        yield name, _signature(member) if is_method else None


def _signature(function: Callable[..., object]) -> Signature | None:
    if inspect.isclass(function) and issubclass(function, Exception):
        return None
    try:
        parameters = inspect.signature(function).parameters.values()
    except TypeError:
        return None
    return [
        (each.name, each.kind.name.lower(), _default(each))
        for each in parameters
        if each.name != "self" and not each.name.startswith("_")
    ]


def _default(parameter: inspect.Parameter) -> str | None:
    if parameter.default is parameter.empty:
        return None
    return "a function" if inspect.isfunction(parameter.default) else repr(parameter.default)


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(each)}" for name, each in interface().items()]
    print("{\n" + ",\n".join(lines) + "\n}")
