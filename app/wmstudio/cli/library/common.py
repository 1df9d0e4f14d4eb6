"""What the commands that use a library share."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wmcore.base import StorageError
from wmstudio.cli import output

if TYPE_CHECKING:
    from wmcore.library import Library

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
_SECONDS_BETWEEN_NOTES = 3


def opened(context: typer.Context, path: Path | None, *, synced: bool = True) -> "Library":
    from wmcore.library import Library, require_sound

    library = Library(path or context.obj)
    require_sound(library.path)
    if synced:
        catch_up(library)
    return library


def catch_up(library: "Library") -> None:
    """Take in what other computers wrote. Whatever follows says if the folder is away."""
    with contextlib.suppress(StorageError):
        library.update_backup()


def back_up(library: "Library") -> None:
    """After a change. The work stands even if the backup folder is away."""
    try:
        library.update_backup()
    except StorageError as error:
        output.warn(str(error))


def upgrade_notes() -> Callable[[int, int], None]:
    """Progress on standard error, now and then."""
    from wmstudio.presenters import safekeeping

    last = -float("inf")

    def note(done: int, total: int) -> None:
        nonlocal last
        if done == total or time.monotonic() - last > _SECONDS_BETWEEN_NOTES:
            last = time.monotonic()
            output.note(safekeeping.upgrading(done, total))

    return note
