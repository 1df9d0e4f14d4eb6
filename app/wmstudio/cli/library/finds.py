"""The command about the finds that are kept."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from wmcore.base import SettingsError
from wmstudio.cli import marking_options as options
from wmstudio.cli import output
from wmstudio.cli.library.common import Json, back_up, opened


def finds(
    context: typer.Context,
    id: Annotated[str | None, Argument(metavar="[ID]", help="One find.")] = None,
    state: Annotated[
        str | None, Option("--state", metavar="STATE", help="open, licensed, pursuing or closed.")
    ] = None,
    note: Annotated[str | None, Option("--note", metavar="TEXT", help="Your own note.")] = None,
    found_at: Annotated[
        str | None, Option("--found-at", metavar="TEXT", help="Where it was found.")
    ] = None,
    save: Annotated[
        Path | None, Option("--save", metavar="FILE", help="Write its file, as it was found.")
    ] = None,
    remove: Annotated[bool, Option("--remove", help="Remove it, on every computer.")] = False,
    library: options.LibraryFile = None,
    as_json: Json = False,
) -> None:
    """List the finds that `trace --keep` has kept, or change, save or remove one."""
    from wmcore.library import keeping
    from wmstudio.presenters import kept

    given = {"state": state, "note": note, "found_at": found_at}
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if id is None and (changes or save or remove):
        raise SettingsError("Say which find, by the id that `wmstudio library finds` gives.")
    records = opened(context, library)
    if id is not None:
        keeping.require_kept(records.path, id)
        if changes:
            records.change_find(id, **changes)
            back_up(records)
        if save:
            keeping.save(records.path, id, save)
        if remove:
            for warning in records.remove_find(id):
                output.warn(warning)
            output.note("Removed the find and its file.")
    for each in records.finds():
        if id not in (None, each.id):
            continue
        if as_json:
            output.print_json(asdict(each))
        else:
            output.say(kept.line(each))
