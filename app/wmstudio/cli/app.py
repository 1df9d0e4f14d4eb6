"""The commands, gathered under one program."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path

from wmcore import base
from wmcore.base import WatermarkError
from wmstudio.cli import output

# Each command, and the module that holds it. Only the one that is run is loaded.
_COMMANDS = {
    "embed": "embed",
    "detect": "detect",
    "trace": "trace",
    "verify": "verify",
    "attack": "attack",
    "roc": "rates",
    "ber": "rates",
    "figure": "figure",
    "bench": "bench",
    "survey": "survey",
    "schemes": "listings",
    "attacks": "listings",
    "figures": "listings",
    "presets": "listings",
    "keygen": "listings",
    "window": "window",
    "library": "library",
}
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    _prepare_streams()
    # The matrices are small: more threads would only spin, and reserve memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        if not _means_window(arguments):
            _parse_and_run(arguments)
        elif any(argument.startswith("-") for argument in arguments):
            _parse_and_run(["window", *arguments])
        else:
            # Setting up the parser would only delay the window.
            from wmstudio.cli import window

            sys.exit(window.show([Path(argument) for argument in arguments]))
    except WatermarkError as error:
        output.fail(str(error))
        sys.exit(2)
    except OSError as error:
        # The parser prints its help by itself, and that may fail too.
        output.fail(f"Cannot go on: {base.cause_of(error)}.")
        output.give_up(sys.stdout)
        sys.exit(2)
    except MemoryError:
        output.fail("There is not enough memory for this.")
        sys.exit(2)


def main_window() -> None:
    """Open the window on the pictures given. Windows starts this entry without a console."""
    main([os.path.abspath(argument) for argument in sys.argv[1:]])  # noqa: PTH100


def _parse_and_run(arguments: list[str]) -> None:
    from wmstudio.cli.parser import parser_for

    # Searches for garbage among the libraries' objects, while they load and at the end, would be a
    # sixth of a short command.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    first = arguments[0]
    parser = parser_for({first: _COMMANDS[first]} if first in _COMMANDS else _COMMANDS)
    parser(arguments, "wmstudio")


def _prepare_streams() -> None:
    """Make the standard streams safe to write to.

    A console may lack a letter, and a program without a console has no streams at all.
    """
    for name in ("stdout", "stderr"):
        if (stream := getattr(sys, name)) is None:
            setattr(sys, name, Path(os.devnull).open("w", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _means_window(arguments: list[str]) -> bool:
    """Tell whether the arguments ask for the window.

    A mistyped command should get its suggestion, so a bare word is no picture.
    """
    if not arguments:
        return True
    first = arguments[0]
    if first.startswith("-") or first in _COMMANDS:
        return False
    return "." in first or os.sep in first or os.path.lexists(first)
