"""`wmstudio figure`."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wmcore.base import SettingsError, WatermarkError
from wmstudio import gui
from wmstudio.cli import output

if TYPE_CHECKING:
    from wmcore.analysis import Experiment, Snapshot


def figure(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NUMBER|FILE.toml",
            help="A preset such as 6.2a (`wmstudio figures` lists them), or a saved experiment.",
        ),
    ],
    target: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .png, .svg or .csv file.")
    ],
    picture: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The host of figures on a picture; default: a sample."),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(help="Trials for each curve, in place of the experiment's own.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the output.")] = False,
) -> None:
    """Compute one of the dissertation's figures, or a saved experiment."""
    import wmcore
    from wmcore import analysis, base
    from wmstudio.views import gallery

    suffix = target.suffix.lower()
    if suffix not in (".png", ".svg", ".csv"):
        raise SettingsError(f"Cannot write {target}: its name must end in .png, .svg or .csv.")
    experiment = gallery.load(name)
    if trials is not None:
        experiment = _with_trials(experiment, trials)
    base.require_writable(target, overwrite=overwrite)
    if suffix != ".csv" and (packages := gui.missing_packages(x11=False)):
        raise WatermarkError(gui.install_advice(packages))
    pictures = gallery.pictures(wmcore.read(picture) if picture else None)
    snapshots = [analysis.finish(panel, pictures) for panel in experiment.panels]
    for note in dict.fromkeys(note for snapshot in snapshots for note in snapshot.notes):
        output.warn(note)
    if suffix == ".csv":
        data = analysis.to_csv(snapshots).encode()
    else:
        data = _drawn(experiment, snapshots, suffix)
    base.write_bytes(target, data, overwrite=overwrite)
    output.say(str(target))


def _with_trials(experiment: "Experiment", trials: int) -> "Experiment":
    panels = [
        replace(panel, curves=[curve.with_settings(trials=trials) for curve in panel.curves])
        for panel in experiment.panels
    ]
    return replace(experiment, panels=panels)


def _drawn(experiment: "Experiment", snapshots: "list[Snapshot]", suffix: str) -> bytes:
    from PySide6.QtWidgets import QApplication

    from wmstudio.gui import rendered
    from wmstudio.views import panel_drawing

    # Elsewhere there is always a display, and Qt's offscreen platform finds no fonts.
    if sys.platform.startswith("linux"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if QApplication.instance() is None:
        QApplication([])
    drawings = list(map(panel_drawing, experiment.panels, snapshots))
    return rendered(experiment.title, drawings, suffix)
