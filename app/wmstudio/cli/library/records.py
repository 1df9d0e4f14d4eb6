"""The commands about keys, copies and recipients."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from wmcore.base import SettingsError
from wmstudio.cli import marking_options as options
from wmstudio.cli import output
from wmstudio.cli.library.common import Json, back_up, opened

if TYPE_CHECKING:
    from wmcore.library import Copy


def list_copies(
    context: typer.Context,
    search: Annotated[
        str, Argument(metavar="[TEXT]", help="Only copies whose record has this text.")
    ] = "",
    library: options.LibraryFile = None,
    as_json: Json = False,
) -> None:
    """List the recorded copies."""
    from wmstudio.presenters import wording

    for copy in opened(context, library).copies():
        values = asdict(copy)
        texts = [
            *filter(None, (values | {"remade": ""}).values()),
            *(e.sha256 for e in copy.remade),
        ]
        if not any(search.casefold() in text.casefold() for text in texts):
            continue
        if as_json:
            output.print_json({"copy": values.pop("id")} | values)
        else:
            parts = (
                copy.id,
                wording.date(copy.made),
                copy.original,
                f"for {wording.recipient(copy)}",
                copy.note,
            )
            output.say("  ".join(parts).rstrip())


def keys(
    context: typer.Context,
    add: Annotated[
        str | None,
        Option(
            "--add", metavar="NAME", help="Keep a key under this name: the one given, or a new one."
        ),
    ] = None,
    key: Annotated[str | None, Option("--key", metavar="TEXT", help="The key to add.")] = None,
    key_file: options.KeyFile = None,
    export: Annotated[
        tuple[str, Path] | None,
        Option("--export", metavar="NAME FILE", help="Write a key to a new key file."),
    ] = None,
    library: options.LibraryFile = None,
    as_json: Json = False,
) -> None:
    """List the keys' names, add a key, or export one. No secret is printed."""
    from wmcore.library import Library
    from wmstudio.presenters import wording
    from wmstudio.storage import write_key_file

    is_given = key is not None or key_file is not None
    if add is not None:
        secret = options.key_from(key, key_file) if is_given else None
        output.note(f"Kept as “{Library(library or context.obj).add_key(secret, name=add)}”.")
    elif is_given:
        raise SettingsError("A key is added with --add NAME.")
    records = opened(context, library)
    if add is not None:
        back_up(records)
    if export is not None:
        if export[1].exists():
            raise SettingsError(
                f"{export[1]} exists, and a key file is never replaced: choose another name."
            )
        write_key_file(export[1], records.key(export[0]))
    for each in records.keys():
        if as_json:
            output.print_json(asdict(each))
        else:
            state = "backed up" if each.backed_up else "in no backup yet"
            output.say(
                f"{each.name}  made {wording.date(each.made)}, {wording.copies(each.copies)}, "
                f"{state}"
            )


def rename(
    context: typer.Context,
    recipient: Annotated[str, Option("--recipient", metavar="NAME", help="The present name.")],
    to: Annotated[str, Option("--to", metavar="NAME", help="A new name, or another recipient's.")],
    library: options.LibraryFile = None,
) -> None:
    """Rename a recipient, or merge one into another."""
    from wmstudio.presenters import wording

    records = opened(context, library)
    is_merged = to != recipient and bool(records.copies(recipient=to))
    count = wording.copies(records.rename(recipient, to))
    verb, towards = ("Merged", "into") if is_merged else ("Renamed", "to")
    output.say(f"{verb} “{recipient}” {towards} “{to}”: {count}.")
    back_up(records)


def forget(
    context: typer.Context,
    what: Annotated[
        str | None, Argument(metavar="[WHAT]", help="A copy's id, a recipient or a picture's name.")
    ] = None,
    copy: Annotated[str | None, Option("--copy", metavar="ID", help="One copy.")] = None,
    recipient: Annotated[
        str | None, Option("--recipient", metavar="NAME", help="All their copies.")
    ] = None,
    picture: Annotated[
        str | None, Option("--picture", metavar="NAME", help="It and all its copies.")
    ] = None,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask.")] = False,
    library: options.LibraryFile = None,
) -> None:
    """Remove records for good, after asking. Those copies can then never be traced. Keys stay."""
    from wmstudio.presenters import safekeeping

    if [what, copy, recipient, picture].count(None) != 3:
        raise SettingsError(
            "Say what to forget in one way: --copy ID, --recipient NAME or --picture NAME."
        )
    records = opened(context, library)
    chosen = _chosen(
        records.copies(), id=copy or what, recipient=recipient or what, original=picture or what
    )
    if not yes:
        try:
            agreed = typer.confirm(output.printable(safekeeping.forgetting(chosen)), err=True)
        except typer.Abort:
            agreed = False
        if not agreed:
            raise SettingsError("Nothing was forgotten: answer y, or add --yes.")
    result = records.forget(chosen)
    output.say(safekeeping.forgot(result))
    for warning in result.warnings:
        output.warn(warning)


def _chosen(copies: list["Copy"], **wanted: str | None) -> list["Copy"]:
    ways = [
        [copy for copy in copies if getattr(copy, field) == value]
        for field, value in wanted.items()
        if value is not None
    ]
    name = next(filter(None, wanted.values()), "")
    if sum(map(bool, ways)) > 1:
        raise SettingsError(f"“{name}” is ambiguous: use --copy, --recipient or --picture.")
    if not any(ways):
        raise SettingsError(
            f"The library has no record of “{name}”: `wmstudio library list` shows what it has."
        )
    return max(ways, key=len)
