"""The commands that keep a library from being lost."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from wmcore.base import SettingsError, read_text
from wmstudio.cli import marking_options as options
from wmstudio.cli import output
from wmstudio.cli.library.common import Json, back_up, opened, upgrade_notes

# Bytes. A larger file was given by mistake.
_LONGEST_PASSPHRASE = 1 << 16
PassphraseFile = Annotated[
    Path | None,
    Option(
        "--passphrase-file",
        metavar="FILE",
        help="A file with the passphrase of a sealed folder. If that is lost, so is the backup.",
    ),
]


def status(
    context: typer.Context, library: options.LibraryFile = None, as_json: Json = False
) -> None:
    """Say where the library is, what it holds, and what no backup has."""
    from wmstudio.presenters import safekeeping, wording

    records = opened(context, library, synced=False)
    state = records.status()
    if as_json:
        output.print_json(asdict(state))
    else:
        kinds = {"key": state.keys, "picture": state.pictures, "recipient": state.recipients}
        counts = ", ".join(wording.counted(count, noun) for noun, count in kinds.items())
        output.say(f"{state.path}: {counts}, {wording.copies(state.copies)}.")
        keys_are_safe = all(key.backed_up for key in records.keys())
        output.say(safekeeping.backups(state, keys_are_safe=keys_are_safe))
        output.say(
            safekeeping.folder(state) or "No backup folder: `library backup --folder` sets one."
        )
        output.say(f"Without a timestamp: {wording.copies(state.not_stamped)}.")
        if state.not_indexed:
            output.say(f"For `library upgrade`: {wording.counted(state.not_indexed, 'picture')}.")
    for warning in state.warnings:
        output.warn(warning)


def backup(
    context: typer.Context,
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="A new file.")] = None,
    folder: Annotated[
        Path | None,
        Option("--folder", metavar="FOLDER", help="Back up here now, and after every change."),
    ] = None,
    no_folder: Annotated[
        bool, Option("--no-folder", help="Stop using the backup folder. It stays as it is.")
    ] = False,
    passphrase_file: PassphraseFile = None,
    library: options.LibraryFile = None,
) -> None:
    """Copy the library to a new file, or keep a folder up to date with it.

    With neither, the backup folder that was set is checked and brought up to date. Computers with
    the same folder share their records. A passphrase seals the folder, or opens a sealed one.
    """
    from wmcore.library import Library, location, lookups
    from wmstudio.presenters import safekeeping

    if (file is not None) + (folder is not None) + no_folder > 1:
        raise SettingsError("Give a FILE, --folder or --no-folder, but only one.")
    if file and file.exists():
        advice = "add --folder" if file.is_dir() else "choose another name"
        raise SettingsError(f"{file} exists, and a backup never replaces a file: {advice}.")
    if passphrase_file and (file or no_folder):
        raise SettingsError("Only a backup folder can be sealed: give --folder FOLDER.")
    records, passphrase = Library(library or context.obj), _passphrase(passphrase_file)
    if no_folder:
        records.set_backup_folder(None)
        output.say("The library has no backup folder now.")
        return
    if file:
        records.backup(file)
        output.say(f"Backed up to {file}. It holds your keys, so keep it private.")
        return
    if not (place := folder or lookups.last_status(records.path).backup_folder):
        raise SettingsError("Say where the backup goes: a new FILE, or --folder FOLDER.")
    records.set_backup_folder(place, passphrase=passphrase)
    state = records.status()
    output.say(safekeeping.backed_up(state))
    if not state.backup_sealed and (service := location.sync_service(Path(place))):
        output.warn(f"{safekeeping.in_the_clear(service)} --passphrase-file FILE seals it.")
    for warning in state.warnings:
        output.warn(warning)


def restore(
    context: typer.Context,
    source: Annotated[
        Path | None, Argument(metavar="[FILE|FOLDER]", help="A backup; else the library's folder.")
    ] = None,
    passphrase_file: PassphraseFile = None,
    library: options.LibraryFile = None,
    as_json: Json = False,
) -> None:
    """Bring the library back from a backup. Newer records stay, and a damaged one is set aside."""
    from wmcore.library import Library
    from wmstudio.presenters import safekeeping

    records = Library(library or context.obj)
    result = records.restore(source, upgrade_notes(), passphrase=_passphrase(passphrase_file))
    if as_json:
        output.print_json(asdict(result))
    else:
        output.say(safekeeping.restored(result))
    for warning in result.warnings:
        output.warn(warning)
    back_up(records)


def merge(
    context: typer.Context,
    file: Annotated[Path, Argument(metavar="FILE", help="Another library.")],
    library: options.LibraryFile = None,
) -> None:
    """Add what another library has. Nothing is replaced, and the other stays as it is."""
    from wmcore.library import Library
    from wmstudio.presenters import safekeeping

    records = Library(library or context.obj)
    output.say(safekeeping.merged(*records.merge(file, upgrade_notes())))
    back_up(records)


def upgrade(context: typer.Context, library: options.LibraryFile = None) -> None:
    """Bring an older library's index up to date. If it is interrupted, it goes on next time."""
    opened(context, library).upgrade(upgrade_notes())
    output.say("The library is up to date.")


def _passphrase(file: Path | None) -> str | None:
    """Read the file's one line. No error ever quotes it."""
    if file is None:
        return None
    if "\n" in (text := read_text(file, limit=_LONGEST_PASSPHRASE).strip()):
        raise SettingsError(f"Cannot read {file}: it has several lines, and a passphrase is one.")
    return text
