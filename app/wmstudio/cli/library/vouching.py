"""The commands that give the evidence an owner and a date."""

from dataclasses import asdict
from typing import Annotated

import typer
from typer import Option

from wmcore.base import SettingsError
from wmstudio.cli import marking_options as options
from wmstudio.cli import output
from wmstudio.cli.library.common import Json, back_up, opened


def owner(
    context: typer.Context,
    name: Annotated[
        str | None, Option("--name", metavar="TEXT", help="Yours, or your firm's.")
    ] = None,
    contact: Annotated[
        str | None, Option("--contact", metavar="TEXT", help="How to reach you.")
    ] = None,
    library: options.LibraryFile = None,
    as_json: Json = False,
) -> None:
    """Set or show who speaks in the evidence."""
    from wmcore.library import Library

    if name is not None or contact is not None:
        (records := Library(library or context.obj)).set_owner(name=name, contact=contact)
        back_up(records)
    status = opened(context, library).status()
    if as_json:
        output.print_json({"name": status.owner, "contact": status.contact})
    else:
        output.say(f"Owner: {status.owner or 'not set'}. Contact: {status.contact or 'not set'}.")


def stamp(
    context: typer.Context,
    authority: Annotated[
        str | None,
        Option(
            "--authority", metavar="URL", help="A timestamp authority (RFC 3161); it is remembered."
        ),
    ] = None,
    library: options.LibraryFile = None,
    as_json: Json = False,
) -> None:
    """Get one timestamp for all the records that have none. Only one hash is sent.

    Records whose timestamp `verify` would not trust get a further one from another authority.
    """
    from wmstudio.presenters import safekeeping

    records = opened(context, library)
    if authority is None and not records.status().authority:
        raise SettingsError("Nothing was sent: name a timestamp authority with --authority URL.")
    result = records.stamp(authority)
    if as_json:
        output.print_json(asdict(result))
    else:
        output.say(safekeeping.stamped(result))
    for warning in result.warnings:
        output.warn(warning)
    back_up(records)
