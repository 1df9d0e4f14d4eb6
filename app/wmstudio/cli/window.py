"""`wmstudio [PICTURE]...`."""

from pathlib import Path
from typing import Annotated

import typer

from wmcore.base import WatermarkError
from wmstudio.gui import window_obstacle


def window(
    pictures: Annotated[
        list[Path] | None, typer.Argument(metavar="[PICTURE]...", help="Pictures or a folder.")
    ] = None,
) -> None:
    """Open the window."""
    raise typer.Exit(show(pictures or []))


def show(pictures: list[Path]) -> int:
    if obstacle := window_obstacle():
        raise WatermarkError(obstacle)
    from wmstudio.gui import launch

    return launch(pictures)
