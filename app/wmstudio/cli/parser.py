"""The parser of the command line. A worker process, which imports `app` again, needs none."""

from collections.abc import Mapping
from importlib import import_module
from typing import Annotated

import typer

from wmcore import base
from wmstudio.cli import output


def parser_for(commands: Mapping[str, str]) -> typer.Typer:
    """Build a parser for these commands, each given with the name of its module."""
    # Plain help, because Rich alone would double the time that --help takes.
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback(context_settings={"help_option_names": ["-h", "--help"]})(_program)
    for name, place in commands.items():
        module = import_module(f"wmstudio.cli.{place}")
        if name == "library":
            app.add_typer(module.app, name=name)
        else:
            app.command()(getattr(module, name))
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        output.say(f"wmstudio {base.version()}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Hide a keyed, invisible mark in a picture, attack it, and see how surely it is detected.

    With no command, or with just pictures, the window opens.
    """
