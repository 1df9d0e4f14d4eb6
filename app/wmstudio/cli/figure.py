"""`wmstudio figure`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from wmcore.base import SettingsError, WatermarkError, parse_pairs
from wmstudio import gui
from wmstudio.cli import output

if TYPE_CHECKING:
    from wmcore.analysis import Experiment


def figure(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NUMBER|FILE.toml",
            help="A preset such as 6.2a (`wmstudio figures` lists them), or a saved experiment.",
        ),
    ],
    target: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A .pdf, .png, .svg or .csv file.")
    ],
    pictures: Annotated[
        list[Path] | None,
        Option(
            "--picture",
            metavar="FILE",
            help="Your picture in place of the figure's first; repeat it for the next panels.",
        ),
    ] = None,
    own_contrast: Annotated[
        bool,
        Option(
            "--own-contrast", help="Do not scale the stand-in pictures to the dissertation's σ."
        ),
    ] = False,
    schemes: Annotated[
        list[str] | None,
        Option("--scheme", metavar="NAME", help="A further curve: one of ours, or FILE.py:Name."),
    ] = None,
    run_code: Annotated[
        bool, Option("--run-code", help="Run the schemes' files that a saved experiment names.")
    ] = False,
    trials: Annotated[
        int | None, Option(help="Trials for each curve, in place of the experiment's own.")
    ] = None,
    seed: Annotated[
        int | None, Option(metavar="S", help="The same seed gives the same result.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="A setting for every curve; may be repeated."),
    ] = None,
    size: Annotated[
        str | None,
        Option("--size", metavar="SIZE", help="one-column, two-column, 120mm or 3.5x3in."),
    ] = None,
    font_size: Annotated[
        float | None, Option(metavar="POINTS", help="8 by default on paper.")
    ] = None,
    bare: Annotated[
        bool, Option("--bare", help="Leave out all titles and the settings, for your caption.")
    ] = False,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the output.")] = False,
) -> None:
    """Compute one of the dissertation's figures, or a saved experiment."""
    from wmcore import base
    from wmcore import pictures as files
    from wmcore.analysis.figures import adapted, computed, gallery
    from wmstudio.presenters import Sheet, figures

    suffix, own = figures.require_kind(target), pictures or []
    experiment = gallery.load(name, run_code=run_code or _may_run)
    changes: dict[str, Any] = parse_pairs(settings or [])
    for flag, value in (("trials", trials), ("seed", seed)):
        if value is not None and changes.setdefault(flag, value) != value:
            raise SettingsError(f"Give --{flag} or --set {flag}, not both.")
    experiment = adapted(experiment, changes, own, schemes or (), own_contrast)
    panels = experiment.panels
    for unused in changes.keys() - {
        p.name for e in panels for c in e.curves for p in e.parameters(c)
    }:
        output.warn(f"{unused} has no effect on this figure.")
    sheet = Sheet.of(suffix, len(panels), size, font_size, bare)
    base.require_writable(target, overwrite=overwrite)
    for path in own:
        files.read_header(path, files.MAX_MEGAPIXELS)
        if base.is_same_file(path, target):
            raise SettingsError(f"{target} has another use in this command: choose another name.")
    _warn_of_unused(experiment, len(own))
    if suffix != ".csv":
        start_qt()
    result = computed(experiment)
    for note in dict.fromkeys(note for snapshot in result.snapshots for note in snapshot.notes):
        output.warn(note)
    used = [host for panel in panels for host in gallery.used_by(panel, experiment.pictures)]
    if scaled := [gallery.caption(host) for host in dict.fromkeys(used) if host.sigma]:
        output.note(f"On {'; '.join(scaled)}. --own-contrast leaves them as they are.")
    if suffix == ".csv":
        figures.write_table(result.to_csv(), figures.record(result), target, overwrite=overwrite)
    else:
        gui.export_figure(result, sheet, target, overwrite=overwrite)
    output.say(str(target))


def _may_run(file: Path) -> bool:
    question = f"The experiment names the program {output.printable(str(file))}. Run it?"
    return bool(sys.stdin and sys.stdin.isatty() and typer.confirm(question, err=True))


def _warn_of_unused(experiment: "Experiment", given: int) -> None:
    from wmcore.analysis.figures import gallery

    hosts = experiment.pictures
    used = {host for panel in experiment.panels for host in gallery.used_by(panel, hosts)}
    if names := [host.name for host in hosts[:given] if host not in used]:
        output.warn(f"This figure has no place for {', '.join(names)}, so it is not used.")


def require_qt() -> None:
    if packages := gui.missing_packages(x11=False):
        raise WatermarkError(gui.install_advice(packages))


def start_qt() -> None:
    require_qt()
    from PySide6.QtWidgets import QApplication

    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if system := os.environ.get("SYSTEMROOT"):
        # For the letters that our own font lacks. Off screen, Qt does not look there by itself.
        os.environ.setdefault("QT_QPA_FONTDIR", str(Path(system, "Fonts")))
    if QApplication.instance() is None:
        QApplication([])
