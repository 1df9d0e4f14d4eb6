"""Classes and functions from a user's own file, named as "FILE.py:Name". Loading one runs it."""

import ast
import hashlib
import importlib.machinery
import importlib.util
import sys
import traceback
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from wmcore.base.errors import SettingsError, WatermarkError

# How the names of such modules begin.
_PREFIX = "_own_"


def names_code(text: object) -> bool:
    """Whether it has the form FILE.py:Name."""
    file, _, name = text.strip().rpartition(":") if isinstance(text, str) else ("", "", "")
    return file.lower().endswith(".py") and name.isidentifier()


def anchored(spec: str, folder: Path = Path()) -> str:
    """Give a "FILE.py:Name" its file's whole path, so that it means the same in any process."""
    file, _, name = spec.strip().rpartition(":")
    return f"{(folder / Path(file).expanduser()).absolute()}:{name}"


def loaded(spec: str, kind: str) -> Any:
    """Return the class or the function that a "FILE.py:Name" names.

    A file is run once, and again when it has changed. `kind` is for the error.
    """
    file, _, name = spec.rpartition(":")
    module = _module(file, _text_of(Path(file)))
    if not hasattr(module, name):
        raise SettingsError(f"{file} has no {kind} {name}.")
    return getattr(module, name)


def classes_in(file: Path) -> list[str]:
    """List the names of a file's classes, found without running it."""
    try:
        statements = ast.parse(_text_of(file), file.name).body
    except (SyntaxError, ValueError) as error:
        raise SettingsError(f"Cannot load {file}: {described(error)}.") from None
    return [each.name for each in statements if isinstance(each, ast.ClassDef)]


def described(error: BaseException) -> str:
    """Describe an error in one line, with the place in the user's file if it lies in one."""
    if isinstance(error, WatermarkError):
        return str(error)
    text = " ".join(f"{type(error).__name__}: {error}".split())[:300].rstrip(":")
    lines = [
        number
        for frame, number in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").startswith(_PREFIX)
    ]
    return f"{text} (line {lines[-1]})" if lines else text


def _text_of(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except (OSError, ValueError) as error:
        raise SettingsError(f"Cannot read {file}: {getattr(error, 'strerror', error)}.") from None


@lru_cache(maxsize=16)
def _module(file: str, text: bytes) -> ModuleType:
    """Run as Python runs a script, so that it can import the files beside it."""
    name = _PREFIX + hashlib.sha256(file.encode(errors="replace")).hexdigest()[:12]
    module = importlib.util.module_from_spec(
        importlib.machinery.ModuleSpec(name, None, origin=file)
    )
    module.__file__, sys.modules[name] = file, module
    if (folder := str(Path(file).parent)) not in sys.path:
        sys.path.append(folder)
    try:
        exec(compile(text, file, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise SettingsError(f"Cannot load {file}: {described(error).rstrip('.')}.") from None
    return module
