"""The commands, gathered under one program."""

import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from wmcore import base
from wmcore.base import WatermarkError
from wmstudio.cli import (
    attack,
    bench,
    detect,
    embed,
    figure,
    library,
    listings,
    output,
    rates,
    survey,
    trace,
    verify,
    window,
)

_COMMANDS = (
    embed.embed,
    detect.detect,
    trace.trace,
    verify.verify,
    attack.attack,
    rates.roc,
    rates.ber,
    figure.figure,
    bench.bench,
    survey.survey,
    listings.schemes,
    listings.attacks,
    listings.figures,
    listings.presets,
    listings.keygen,
    window.window,
)

# Plain help, because Rich alone would double the time that --help takes.
app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in _COMMANDS:
    app.command()(command)
app.add_typer(library.app, name="library")


def _show_version(wanted: bool) -> None:
    if wanted:
        output.say(f"wmstudio {base.version()}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Hide a keyed, invisible mark in a picture, attack it, and see how surely it is detected.

    With no command, or with just pictures, the window opens.
    """


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    _prepare_streams()
    # The matrices are small: more threads would only spin, and reserve memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        if not _means_window(arguments):
            app(arguments, "wmstudio")
        elif any(argument.startswith("-") for argument in arguments):
            app([window.window.__name__, *arguments], "wmstudio")
        else:
            # Setting up the parser would delay the window by a tenth of a second.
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
    if first.startswith("-") or first in ("library", *(each.__name__ for each in _COMMANDS)):
        return False
    return "." in first or os.sep in first or os.path.lexists(first)
